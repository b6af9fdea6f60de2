"""What stands beside the field, here and in the arm: the traces and the tally."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from neurotrain.i18n import _
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.geometry import Box
from neurotrain.ui.plots import trace
from neurotrain.ui.theme import SMALL
from neurotrain.ui.view import Live
from neurotrain.ui.widgets import meter

from .circles import Field, Place

_TRACE_S = 3.0
_PEAK_TO_RMS = 3.2
_MOST_MARKS = 14


class History:
    """Where the pointer has been drawn in the last seconds of play."""

    def __init__(self) -> None:
        self._seen: deque[tuple[float, float, float]] = deque(maxlen=400)

    def add(self, seconds: float, pointer: Place) -> None:
        if self._seen and seconds < self._seen[-1][0]:
            self._seen.clear()  # A how-to or a replay has started again.
        if not self._seen or seconds > self._seen[-1][0]:
            self._seen.append((seconds, *pointer))

    def last(self, seconds: float) -> list[tuple[float, float, float]]:
        """Age, across and down, oldest first."""
        now = self._seen[-1][0] if self._seen else 0.0
        return [(now - then, across, down) for then, across, down in self._seen if now - then <= seconds]


def draw_traces(canvas: Canvas, box: Box, field: Field, history: History, live: Live) -> None:
    """Each muscle's signal, scaled to its strong effort. Lacking either, as in a replay, its effort instead."""
    theme, monitor = canvas.theme, live.monitor if field.strong else None
    canvas.panel(box)
    samples = monitor.conditioned(_TRACE_S) if monitor else None
    for muscle, lane in enumerate(box.inset(14, 8).rows(field.muscles, 4)):
        colour, (label, plot) = theme.muscle(muscle), lane.cut_top(24)
        canvas.text(live.muscle_names[muscle], label, 18, colour, bold=True, elide=True)
        if monitor and samples is not None:
            values = samples[:, min(muscle, samples.shape[1] - 1)]
            if monitor.tap.kind == "envelope" and len(values):
                values, reach = values - values.min() - field.strong[muscle] * 0.7, field.strong[muscle] * 0.7
            else:
                reach = field.strong[muscle] * _PEAK_TO_RMS
            length = round(_TRACE_S * monitor.tap.rate)
            trace(canvas, plot, values, reach or 1.0, colour, length=length, written=monitor.written)
        elif recent := history.last(_TRACE_S):
            seen = np.array(recent)
            x, y = plot.right - seen[:, 0] / _TRACE_S * plot.width, plot.bottom - seen[:, 1 + muscle] * plot.height
            canvas.polyline(np.column_stack([x, y]), colour, 1.5)


def draw_tally(canvas: Canvas, box: Box, results: Sequence[bool], targets: int) -> None:
    """A mark for each target: a tick, a dash for a miss, or an empty ring. Many targets get a bar instead."""
    theme = canvas.theme
    if targets > _MOST_MARKS:
        count, bar = box.cut_left(130, 10)
        text = _("{done} of {total}").format(done=len(results), total=targets)
        canvas.text(text, count, SMALL, theme.muted, bold=True)
        meter(canvas, bar.inset(0, bar.height / 2 - 5), len(results) / targets, theme.good)
        return
    pitch = min(38.0, box.width / targets)
    for index in range(targets):
        centre, radius = (box.centre[0] + (index - (targets - 1) / 2) * pitch, box.centre[1]), pitch * 0.39
        if index < len(results):
            fill, ink = (theme.good, theme.on_bright) if results[index] else (theme.raised, theme.muted)
            canvas.circle(centre, radius, fill)
            canvas.icon("tick" if results[index] else "minus", centre, radius * 1.3, ink)
        else:
            canvas.circle(centre, radius, theme.text if index == len(results) else theme.line, 2)
