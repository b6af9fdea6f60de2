"""A grid's activity, played as a map."""

from collections.abc import Callable, Sequence

import numpy as np

from neurotrain.analysis.maps import MAP_MODES, raw_map, rms_map
from neurotrain.formats.model import Recording, Samples
from neurotrain.i18n import N_, _
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.geometry import Box
from neurotrain.ui.plots import unit_text
from neurotrain.ui.review.timeline import Player, Timeline
from neurotrain.ui.theme import SMALL, Colour, mix
from neurotrain.ui.widgets import stepper

WINDOW_S = 0.25
_RMS_SPEEDS = (0.25, 0.5, 1.0, 2.0, 4.0)
_RAW_SPEEDS = (0.001, 0.002, 0.005)
"""Slow enough to follow a potential along the fibres, and never to flash."""
_SCALE_SAMPLES = 40
_RISING = [(26, 32, 72), (36, 92, 140), (40, 160, 150), (140, 214, 110), (252, 240, 140)]
_SIGNED = [(120, 200, 255), (40, 96, 170), (48, 56, 74), (186, 104, 44), (255, 206, 120)]
_MODE_NAMES = (N_("Monopolar"), N_("Along"), N_("Across"))
_MAP, _SIDE = Box(48, 116, 900, 496), Box(964, 116, 268, 496)


def _colour(ramp: Sequence[Colour], share: float) -> Colour:
    place = min(0.9999, max(0.0, share)) * (len(ramp) - 1)
    return mix(ramp[int(place)], ramp[int(place) + 1], round(place % 1 * 16) / 16)


class MapPage(Player):
    """The grid lies on its side, with its first row on the left."""

    title, icon = N_("Map"), "target"

    def __init__(self, recording: Recording, timeline: Timeline, gaps: Sequence[float]):
        super().__init__(timeline, gaps, _RMS_SPEEDS)
        self.recording, self.grid = recording, recording.grids[0]
        self.raw, self.mode = False, 0
        self._tops: dict[tuple[object, int], float] = {}

    def _map(self, seconds: float, *, raw: bool) -> Samples:
        members = np.unique(self.grid.layout[self.grid.layout >= 0])
        layout = np.where(self.grid.layout >= 0, members.searchsorted(self.grid.layout), -1)
        channel = self.recording.channels[members[0]]
        size, now = max(2, round(WINDOW_S * channel.rate)), round(seconds * channel.rate)
        start = max(0, min(channel.length - size, now - size // 2))
        values = self.recording.window(members.tolist(), start, start + size)
        if raw:
            return raw_map(
                values[min(len(values) - 1, now - start)] - values.mean(axis=0), layout, MAP_MODES[self.mode]
            )
        return rms_map(values, layout, MAP_MODES[self.mode])

    def values(self) -> Samples:
        """Rows x columns at the present moment."""
        return self._map(self.timeline.position, raw=self.raw)

    def top(self) -> float:
        """The end of the colour scale. It is fixed for the whole recording, so that moments can be compared."""
        if (self.grid, self.mode) not in self._tops:
            maps = np.array([self._map(at, raw=False) for at in np.linspace(0, self.timeline.duration, _SCALE_SAMPLES)])
            known = maps[np.isfinite(maps)]
            self._tops[self.grid, self.mode] = float(f"{np.quantile(known, 0.99):.2g}") if len(known) else 0.0
        return (self._tops[self.grid, self.mode] or 1.0) * (2 if self.raw else 1)

    def _switch_kind(self, _step: int) -> None:
        self.raw = not self.raw
        self.speeds = _RAW_SPEEDS if self.raw else _RMS_SPEEDS
        self.speed = self.speeds[len(self.speeds) // 2]

    def _step_mode(self, step: int) -> None:
        self.mode = (self.mode + step) % (len(MAP_MODES) - (self.grid.layout.shape[1] == 1))

    def _step_grid(self, step: int) -> None:
        grids = self.recording.grids
        self.grid, self.mode = grids[(grids.index(self.grid) + step) % len(grids)], 0

    def draw(self, canvas: Canvas) -> None:
        theme, values, top = canvas.theme, self.values().T, self.top()
        ramp, unit = _SIGNED if self.raw else _RISING, self.recording.channels[self.grid.layout.max()].unit
        canvas.panel(_MAP)
        room, legend = _MAP.inset(24, 16).cut_top(404, 8)
        side = min(room.width / values.shape[1], room.height / values.shape[0], 96)
        area = Box.around(room.centre, side * values.shape[1], side * values.shape[0])
        for (row, column), value in np.ndenumerate(values):
            cell = Box(area.x + column * side, area.y + row * side, side, side).inset(side * 0.04)
            if not np.isfinite(value):
                canvas.outline(cell, theme.raised, 2, side * 0.18)
                continue
            colour = _colour(ramp, (value / top + 1) / 2 if self.raw else value / top)
            canvas.panel(cell, colour, side * 0.18)
            if not self.mode and side > 30:
                ink = (0, 0, 0) if np.dot(np.divide(colour, 255) ** 2.2, (0.21, 0.72, 0.07)) > 0.18 else (255, 255, 255)
                canvas.text(str(self.grid.layout[column, row] + 1), cell, 16, ink, align="centre", elide=True)
        bar = Box.around(legend.centre, 384, 16)
        for number, part in enumerate(bar.columns(64, 0)):
            canvas.panel(part, _colour(ramp, number / 63), 0)
        canvas.text(
            unit_text(-top if self.raw else 0, unit),
            Box(bar.x - 174, legend.y, 160, legend.height),
            SMALL,
            align="right",
        )
        canvas.text(unit_text(top, unit), Box(bar.right + 14, legend.y, 160, legend.height), SMALL)
        self._draw_choices(canvas)
        self.draw_transport(canvas)

    def _draw_choices(self, canvas: Canvas) -> None:
        grids, room = self.recording.grids, _SIDE
        choices: list[tuple[str, str, Callable[[int], None]]] = [
            (_("Shows"), _("Voltage") if self.raw else "RMS", self._switch_kind),
            (_("Derivation"), _(_MODE_NAMES[self.mode]), self._step_mode),
        ]
        if len(grids) > 1:
            choices.append((_("Grid"), f"{grids.index(self.grid) + 1}/{len(grids)}", self._step_grid))
        for label, value, step in choices:
            caption, room = room.cut_top(28, 4)
            box, room = room.cut_top(52, 14)
            canvas.text(label, caption, SMALL, canvas.theme.muted)
            stepper(canvas, box, label, value, step, choice=True)
        facts = [
            _("{code}, with {spacing:g} mm between electrodes.").format(
                code=self.grid.code, spacing=self.grid.spacing_mm
            )
        ]
        facts += [
            _("Each cell is the difference between two neighbours.") if self.mode else _("The numbers are channels.")
        ]
        canvas.text(" ".join(facts), room, 18, canvas.theme.muted, valign="top", elide=True)
