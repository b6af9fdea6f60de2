"""Live traces and effort bars."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from neurotrain.i18n import _
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.geometry import Box
from neurotrain.ui.theme import SMALL, Colour
from neurotrain.ui.widgets import meter

_BAR_REACH = 1.25


def trace(
    canvas: Canvas, box: Box, values: NDArray[Any], reach: float, colour: Colour, *, length: int = 0, written: int = 0
) -> None:
    """One channel from `-reach` to `reach`, newest on the right. Every peak shows, however many samples there are.

    `length` is how many samples the full width stands for. `written`, the count of samples ever received, keeps
    the grouping of samples fixed as they scroll, so that the trace does not shimmer.
    """
    length = length or len(values)
    if len(values) < 2:
        return
    per_column = length / max(1, canvas.pixels(box).width)
    heights = box.centre[1] - np.clip(values * (box.height / 2 / reach), -box.height / 2, box.height / 2)
    if per_column < 2:
        x = box.right - np.arange(len(values))[::-1] / max(1, length - 1) * box.width
        canvas.polyline(np.column_stack([x, heights]), colour, 1.2)
        return
    first = (written or len(values)) - len(values)
    columns = np.arange(np.ceil(first / per_column), (first + len(values)) / per_column)
    starts = np.minimum((columns * per_column - first).astype(int), len(values) - 1)
    if len(starts) > 1:
        # Each column also reaches the first sample of the next, so that the line is unbroken.
        tops = np.minimum(np.minimum.reduceat(heights, starts)[:-1], heights[starts[1:]])
        bottoms = np.maximum(np.maximum.reduceat(heights, starts)[:-1], heights[starts[1:]])
        canvas.band(box.right, tops, bottoms, colour)


def round_reach(value: float) -> float:
    """The least of 1, 2, 5, 10, ... times a power of ten that is not below `value`."""
    if not np.isfinite(value) or value <= 0:
        return 1.0
    decade: float = 10.0 ** float(np.floor(np.log10(value)))
    return next(step * decade for step in (1, 2, 5, 10) if step * decade >= value * (1 - 1e-9))


def unit_text(value: float, unit: str) -> str:
    """An amplitude with its unit, as people write it."""
    if unit == "uV":
        return f"{value / 1000:.3g} mV" if abs(value) >= 999.5 else f"{value:.3g} µV"
    return f"{float(f'{value:.3g}'):g} {_('counts') if unit == 'counts' else unit}".strip()


def effort_bars(canvas: Canvas, box: Box, efforts: Sequence[float], names: Sequence[str]) -> None:
    """Each muscle's effort, with a mark at calibrated strong."""
    theme = canvas.theme
    for index, (place, effort) in enumerate(zip(box.columns(max(2, len(efforts)), 40), efforts, strict=False)):
        if len(efforts) == 1:
            place = place._replace(x=box.centre[0] - place.width / 2)
        label, bar = place.cut_left(min(place.width * 0.4, canvas.text_width(names[index], SMALL, bold=True)), 14)
        canvas.text(names[index], label, SMALL, theme.muscle(index), bold=True, elide=True)
        bar = bar.inset(0, (bar.height - 18) / 2)
        meter(canvas, bar, effort / _BAR_REACH, theme.muscle(index))
        canvas.panel(Box.around(bar.at(1 / _BAR_REACH, 0.5), 3, 28), theme.text, 1)
