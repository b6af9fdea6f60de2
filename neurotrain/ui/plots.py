"""Live traces and effort bars."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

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
    per_column = max(1, int(np.ceil(length / (box.width * min(canvas.scale, 1.5) / 1.5))))
    starts = np.arange((len(values) - written) % per_column, len(values), per_column)
    if per_column > 2 and len(starts) > 1:
        extremes = np.column_stack([np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)])
        places, heights = np.repeat(starts, 2) + np.tile([0, per_column / 2], len(starts)), extremes.ravel()
    else:
        places, heights = np.arange(len(values), dtype=float), values
    x = box.right - np.maximum(0, len(values) - 1 - places) / max(1, length - 1) * box.width
    y = box.centre[1] - np.clip(heights / reach, -1, 1) * box.height / 2
    canvas.polyline(np.column_stack([x, y]), colour, 1.2)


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
    return f"{float(f'{value:.3g}'):g} {unit}".strip()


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
