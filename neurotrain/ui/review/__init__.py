"""Looking back at a recording: its signal and events, a grid's activity, and the game that was played."""

from neurotrain.ui.review.screen import ReviewScreen

__all__ = ["ReviewScreen"]
