"""The training tools, a folder each. Installed as `neurotrain_games`."""
