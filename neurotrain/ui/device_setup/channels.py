"""Choosing a channel by watching which one answers a squeeze."""

import math
from functools import partial
from typing import TYPE_CHECKING

from neurotrain.i18n import _
from neurotrain.ui.canvas import Canvas, Target
from neurotrain.ui.device_setup.draft import Draft
from neurotrain.ui.device_setup.preview import Preview, activity
from neurotrain.ui.geometry import BODY, Box
from neurotrain.ui.screen import Screen
from neurotrain.ui.theme import SMALL
from neurotrain.ui.widgets import Pager, meter

if TYPE_CHECKING:
    from neurotrain.ui.app import App

_REFRESH_S = 0.1
_PEAK_HALF_LIFE_S = 8
_REST_SHARE = 0.2  # With every muscle at rest, no bar should look full.
_LEAST_PULL_COUNTS = 300  # Half a percent of the rear panel's range: less is noise, and must not fill a bar.
_GRIDS = ((4, 4), (6, 4), (6, 8))


class ChannelScreen(Screen):
    """Closes with a channel's index."""

    name = "channels"

    def __init__(self, app: "App", title: str, preview: Preview, draft: Draft, current: int):
        super().__init__(app)
        self._title, self._preview, self._draft, self._current = title, preview, draft, current
        self._columns, self._rows = next((grid for grid in _GRIDS if math.prod(grid) >= len(draft.usable)), _GRIDS[-1])
        self._pager = Pager(self._columns * self._rows)
        self._pager.page, place = divmod(draft.usable.index(current), self._pager.per_page)
        self.focus = 1 + place
        self._levels: dict[int, float] = {}
        self._peaks: dict[str, float] = {}
        self._refreshed = -_REFRESH_S

    def update(self, seconds: float) -> None:
        if self.age - self._refreshed < _REFRESH_S:
            return
        fading, self._refreshed = 0.5 ** ((self.age - self._refreshed) / _PEAK_HALF_LIFE_S), self.age
        self._peaks = {kind: peak * fading for kind, peak in self._peaks.items()}
        quietest: dict[str, float] = {}
        for place in self._pager.visible(len(self._draft.usable)):
            index = self._draft.usable[place]
            channel, values = self._draft.channels[index], self._preview.recent(index, 2)[0]
            kind = channel.kind
            if kind == "force":
                # It may fall with effort, and two load cells may differ in their units.
                self._levels[index] = max(activity(values, True), activity(-values, True)) / abs(channel.scale)
                self._peaks[kind] = max(self._peaks.get(kind, 0), _LEAST_PULL_COUNTS)
            else:
                self._levels[index] = activity(values, self._draft.is_slow(index))
            self._peaks[kind] = max(self._peaks.get(kind, 0), self._levels[index])
            quietest[kind] = min(quietest.get(kind, math.inf), self._levels[index])
        for kind in quietest.keys() - {"force"}:
            self._peaks[kind] = max(self._peaks[kind], quietest[kind] / _REST_SHARE)

    def share(self, index: int) -> float:
        """How full a channel's bar is."""
        return self._levels.get(index, 0) / (self._peaks.get(self._draft.channels[index].kind) or 1)

    def draw(self, canvas: Canvas) -> None:
        theme = canvas.theme
        self.header(canvas, self._title, _("Squeeze the muscle, and choose the channel that rises most."), elide=True)
        tiles = [tile for row in BODY.rows(self._rows, 8) for tile in row.columns(self._columns, 8)]
        for tile, place in zip(tiles, self._pager.visible(len(self._draft.usable)), strict=False):
            index = self._draft.usable[place]
            channel = self._draft.channels[index]
            canvas.panel(tile, theme.raised if index == self._current else theme.panel, 12)
            room = tile.inset(14, max(2, (tile.height - 66) / 2))
            label = Box(room.x, room.y, room.width - 26, room.height - 16)
            canvas.text(channel.name, label, SMALL if self._rows > 4 else 26, bold=True, elide=True)
            if index == self._current:
                canvas.icon("tick", (room.right - 10, label.centre[1]), 22, theme.good)
            share = self.share(index)
            meter(canvas, Box(room.x, room.bottom - 15, room.width, 9), share, theme.accent, track=theme.background)
            canvas.targets.append(Target(tile, channel.name, partial(self.close, index), radius=12))
        self._pager.draw(canvas, len(self._draft.usable))
