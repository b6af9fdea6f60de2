"""A simulated patient who acts through raw signal alone."""
