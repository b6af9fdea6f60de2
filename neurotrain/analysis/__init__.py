"""Offline measures of EMG recordings."""
