"""Checks of amplifiers and electrodes."""
