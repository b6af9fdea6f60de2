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


class ChannelScreen(Screen):
    """Closes with a channel's index."""

    name = "channels"

    def __init__(self, app: "App", title: str, preview: Preview, draft: Draft, current: int):
        super().__init__(app)
        self._title, self._preview, self._draft, self._current = title, preview, draft, current
        self._columns, self._rows = (4, 4) if len(draft.usable) <= 16 else (6, 8)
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
            kind = self._draft.channels[index].kind
            self._levels[index] = activity(self._preview.recent(index, 2)[0], self._draft.is_slow(index))
            self._peaks[kind] = max(self._peaks.get(kind, 0), self._levels[index])
            quietest[kind] = min(quietest.get(kind, math.inf), self._levels[index])
        for kind, level in quietest.items():
            self._peaks[kind] = max(self._peaks[kind], level / _REST_SHARE)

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
            share = self._levels.get(index, 0) / (self._peaks.get(channel.kind) or 1)
            meter(canvas, Box(room.x, room.bottom - 15, room.width, 9), share, theme.accent, track=theme.background)
            canvas.targets.append(Target(tile, channel.name, partial(self.close, index), radius=12))
        self._pager.draw(canvas, len(self._draft.usable))
