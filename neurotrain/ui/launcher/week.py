"""The week so far, as the home screen and the last summary show it."""

from datetime import date

from neurotrain.i18n import N_, _, ngettext
from neurotrain.session.achievements import Achievements
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.geometry import Box

_DAY_LETTERS = N_("Mo Tu We Th Fr Sa Su")


def draw_week(canvas: Canvas, box: Box, done: Achievements, today: date) -> None:
    """Seven days, ticked where there was training."""
    theme = canvas.theme
    for day, (place, trained) in enumerate(zip(box.columns(7, 2), done.week(today), strict=True)):
        dot, label = place.cut_top(place.height - 28)
        radius = min(dot.width, dot.height) / 2 - 3
        canvas.circle(dot.centre, radius, theme.good if trained else theme.raised)
        if trained:
            canvas.icon("tick", dot.centre, radius * 1.2, theme.on_bright)
        elif day == today.weekday():
            canvas.circle(dot.centre, radius, theme.accent, 3)
        current = day == today.weekday()
        canvas.text(
            _(_DAY_LETTERS).split()[day],
            label,
            18,
            theme.text if current else theme.muted,
            align="centre",
            bold=current,
        )


def week_words(days: int, prescribed: int) -> str:
    """Praise for regularity. A missed day is never mentioned."""
    if days >= prescribed:
        return _("Your week's goal is reached.")
    if days:
        return ngettext("{count} day this week. Well done.", "{count} days this week. Well done.", days).format(
            count=days
        )
    return _("Today is a good day to begin.")
