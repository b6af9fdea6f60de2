"""Draws a page of channels, one above another, with the time axis and the events."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pygame

from neurotrain.devices.base import MUSCLE_KINDS
from neurotrain.formats.model import GAP, Annotation, Channel
from neurotrain.i18n import N_, _
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.geometry import Box
from neurotrain.ui.plots import round_reach
from neurotrain.ui.review.peaks import Outline
from neurotrain.ui.review.timeline import Timeline, clock_text
from neurotrain.ui.theme import Colour, Theme, mix

LABEL = 16
_FAULTS = {GAP: N_("Gap"), "signal_gap": N_("Bad signal"), "display_gap": N_("Screen stalled")}
_NAMES = {"pause": N_("Pause"), "resume": N_("Resume"), "new block": N_("New block")}
_CLOCK_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600)


@dataclass(frozen=True)
class Scale:
    """A lane runs from `centre - reach` to `centre + reach`."""

    centre: float
    reach: float


def _rounded_up(reach: float) -> float:
    if not 1e-30 < reach < math.inf:
        return 1.0
    decade = 10.0 ** math.floor(math.log10(reach))
    return next((step for step in (1, 1.5, 2, 3, 4, 5, 6, 8) if step * decade >= reach), 10) * decade


def fit_scales(channels: Sequence[Channel], outlines: Sequence[Outline], fixed: float | None) -> list[Scale]:
    """Muscle channels of one unit share a reach, so that they can be compared; any other has its own."""
    scales = []
    for channel, (_times, low, high) in zip(channels, outlines, strict=True):
        low, high = low[np.isfinite(low)], high[np.isfinite(high)]
        if not len(low):
            scales.append(Scale(0.0, 0.0))
            continue
        swings = channel.kind in ("emg", "mmg")
        centre = float(np.median(low + high) if swings else low.min() + high.max()) / 2
        scales.append(Scale(centre, float(max(high.max() - centre, centre - low.min()))))
    shared: dict[str, float] = {}
    for channel, scale in zip(channels, scales, strict=True):
        if channel.kind in MUSCLE_KINDS:
            shared[channel.unit] = max(shared.get(channel.unit, 0.0), scale.reach)
    return [
        Scale(s.centre, (fixed or _rounded_up(shared[c.unit])) if c.kind in MUSCLE_KINDS else _rounded_up(s.reach))
        for c, s in zip(channels, scales, strict=True)
    ]


def paint_traces(
    size: tuple[int, int],
    theme: Theme,
    timeline: Timeline,
    channels: Sequence[Channel],
    outlines: Sequence[Outline],
    scales: Sequence[Scale],
    chosen: int | None,
) -> pygame.Surface:
    """The traces on a clear image, which is kept until the view changes. A bar marks where a channel clipped."""
    image = pygame.Surface(size, pygame.SRCALPHA)
    lane, thick = size[1] / len(channels), max(1, round(size[1] / 400))
    for row, (channel, (times, low, high), scale) in enumerate(zip(channels, outlines, scales, strict=True)):
        colour = theme.accent if channel.kind in MUSCLE_KINDS else theme.second
        colour = colour if row == chosen or chosen is None else mix(colour, theme.panel, 0.3)
        x = np.clip((times - timeline.start) / timeline.span * size[0], -20_000, 20_000)
        bottom, top = (
            lane * (row + 0.5 - 0.47 * np.clip((v - scale.centre) / scale.reach, -1, 1)) for v in (low, high)
        )
        runs = np.flatnonzero(np.diff(np.isfinite(low), prepend=False, append=False)).reshape(-1, 2)
        for first, last in runs.tolist():
            if len(times) > size[0] / 2:
                path = np.column_stack([x, bottom, x, top])[first:last].reshape(-1, 2).tolist()
                pygame.draw.lines(image, colour, False, path)
            else:
                path = np.column_stack([x, top])[[first, *range(first, last)]].tolist()
                pygame.draw.lines(image, colour, False, path, thick)
                pygame.draw.aalines(image, colour, False, path)
        if channel.limits and channel.kind in MUSCLE_KINDS:
            margin = 1e-6 * (channel.limits[1] - channel.limits[0])
            at_floor = (low <= channel.limits[0] + margin) & (channel.kind != "envelope")
            for place in x[at_floor | (high >= channel.limits[1] - margin)].tolist():
                pygame.draw.rect(image, theme.bad, (place - thick, lane * row, 3 * thick, 4 * thick))
    return image


def draw_axis(canvas: Canvas, plot: Box, timeline: Timeline) -> None:
    """Lines across the plot at round times, and their labels under it."""
    rough = timeline.span / 7
    step = (
        round_reach(rough)
        if rough < 1
        else next((s for s in _CLOCK_STEPS if s >= rough), 3600 * round_reach(rough / 3600))
    )
    for count in range(math.ceil(timeline.start / step - 1e-9), math.floor(timeline.stop / step + 1e-9) + 1):
        x = timeline.x(plot, count * step)
        canvas.panel(Box(x, plot.y, 1, plot.height), mix(canvas.theme.panel, canvas.theme.line, 0.5), 0)
        label = Box(min(x - 50, plot.right - 72), plot.bottom + 2, 100, 24)
        canvas.text(clock_text(count * step, step, timeline.duration), label, LABEL, canvas.theme.muted, align="centre")


def _look(event: Annotation, theme: Theme) -> tuple[str, Colour]:
    if event.text in _FAULTS:
        return f"{_(_FAULTS[event.text])} {event.duration:.3g} s", theme.warn
    if event.text == "attempt" and event.detail.startswith("{"):
        try:
            return (_("Hit"), theme.good) if json.loads(event.detail).get("success") else (_("Miss"), theme.bad)
        except ValueError:
            pass
    return _(_NAMES[event.text]) if event.text in _NAMES else event.text.replace("_", " ")[:24], theme.muted


class EventMarks:
    """The events, as a line each with its name above. Where they crowd, faults are drawn and named first."""

    def __init__(self, events: Sequence[Annotation]):
        self.events = events
        self.onsets = np.array([event.onset for event in events])
        # A gap's duration is time that is not in the file.
        self._ends = self.onsets + [0.0 if event.text == GAP else event.duration for event in events]
        self._is_fault = np.array([event.text in _FAULTS for event in events], bool)
        self._is_attempt = np.array([event.text == "attempt" for event in events], bool)
        self.faults: list[float] = self.onsets[self._is_fault].tolist()

    def draw(self, canvas: Canvas, plot: Box, strip: Box, timeline: Timeline) -> None:
        theme = canvas.theme
        visible = (self._ends >= timeline.start) & (self.onsets <= timeline.stop)
        named: list[tuple[float, float]] = []
        others = ~self._is_fault & ~self._is_attempt
        for chosen in (self._is_fault, self._is_attempt, others):
            indices = np.flatnonzero(visible & chosen)
            places = (np.maximum(self.onsets[indices], timeline.start) - timeline.start) / timeline.span * plot.width
            for index in indices[np.unique(places // 6, return_index=True)[1]].tolist():
                event, fault = self.events[index], bool(self._is_fault[index])
                text, colour = _look(event, theme)
                x, end = (
                    max(plot.x, timeline.x(plot, event.onset)),
                    min(plot.right, timeline.x(plot, self._ends[index])),
                )
                if end > x + 1:
                    band = Box(x, plot.y, end - x, plot.height if fault else 4)
                    canvas.panel(band, mix(theme.panel, colour, 0.2 if fault else 0.6), 0)
                line = Box(x - fault, plot.y - 4, 2.5 if fault else 1, plot.height + 4)
                canvas.panel(line, colour if fault else mix(theme.panel, colour, 0.55), 0)
                width = canvas.text_width(text, LABEL)
                left = min(x, strip.right - width)
                if all(left > right + 8 or left + width + 8 < start for start, right in named):
                    canvas.text(text, Box(left, strip.y, width, strip.height), LABEL, colour, elide=True)
                    named.append((left, left + width))
