"""The screens of a visit, from choosing a participant to the last summary."""
