"""The page of traces: scroll, zoom, step through events, and select a stretch to measure."""

from collections.abc import Callable
from itertools import takewhile
from typing import TYPE_CHECKING

import pygame

from neurotrain.devices.base import MUSCLE_KINDS
from neurotrain.formats.model import Channel, Recording
from neurotrain.i18n import N_, _
from neurotrain.ui.canvas import Canvas, Target
from neurotrain.ui.geometry import FOOTER, Box, Point
from neurotrain.ui.plots import round_reach, unit_text
from neurotrain.ui.review.lanes import LABEL, EventMarks, Scale, draw_axis, fit_scales, paint_traces
from neurotrain.ui.review.measures import Measures
from neurotrain.ui.review.peaks import Peaks
from neurotrain.ui.review.timeline import Page, PointerEvent, Scrubber, Timeline, clock_text
from neurotrain.ui.theme import mix
from neurotrain.ui.widgets import Action, button, meter, stepper

if TYPE_CHECKING:
    from neurotrain.ui.app import App

LANES = 8
CHART = Box(48, 116, 856, 468)
PLOT = Box(212, 146, 676, 408)
_NAMES = Box(56, PLOT.y, 148, PLOT.height)
_EVENTS = Box(PLOT.x, 120, PLOT.width, 22)
_SCROLLBAR = Box(48, 590, 856, 30)
_PANEL = Box(920, 116, 312, 500)
_LEAST_DRAG = 4


def short_names(channels: list[Channel]) -> list[str]:
    """Names cut to what a lane has room for, which is what tells them apart."""
    names = [channel.muscle or channel.name for channel in channels]
    long = [name for name in names if len(name) > 20]
    words = zip(*(name.split(" ")[:-1] for name in long), strict=False) if len(long) > 1 else ()
    shared = "".join(f"{same[0]} " for same in takewhile(lambda same: len(set(same)) == 1, words))
    names = [name.removeprefix(shared) if len(name) - len(shared) > 6 else name for name in names]
    return [name if len(name) <= 20 else name.rpartition(" - ")[2][-20:] for name in names]


def _range_text(channel: Channel, scale: Scale) -> str:
    """A muscle's trace swings about its own baseline; for any other, the level matters too."""
    reach = unit_text(scale.reach, channel.unit)
    if channel.kind in ("emg", "mmg"):
        return f"± {reach}"
    centre = scale.centre / (1000 if reach.endswith(" mV") and channel.unit == "uV" else 1)
    return f"{float(f'{centre:.3g}'):g} ± {reach}"


class SignalPage(Page):
    title, icon = N_("Signal"), "signal"

    def __init__(self, app: "App", recording: Recording, timeline: Timeline, marks: EventMarks):
        self.recording, self.timeline, self._marks = recording, timeline, marks
        channels = recording.channels
        self._order = sorted(range(len(channels)), key=lambda index: channels[index].kind not in MUSCLE_KINDS)
        self.channel = self._order[0]
        self.measures = Measures(app, recording)
        self.ready = 0.0
        """The share of the stretch on screen that has been read."""
        self.scales: list[Scale] = []
        self._peaks = Peaks(recording, self._order[:LANES])
        self._page, self._columns = 0, round(PLOT.width)
        self._reach: float | None = None
        self._drag_from: float | None = None
        self._event: int | None = None
        self._scrubber = Scrubber(timeline, marks.faults, timeline.centre_on)
        self._painted: tuple[object, pygame.Surface] | None = None

    @property
    def shown(self) -> list[int]:
        """The channels on this page."""
        return self._peaks.indices

    def enter(self) -> None:
        if not self.timeline.start <= self.timeline.position <= self.timeline.stop:
            self.timeline.centre_on(self.timeline.position)

    def close(self) -> None:
        self.measures.follow(self.channel, None)

    def update(self, seconds: float) -> None:
        self.ready = self._peaks.work(self.timeline.start, self.timeline.stop, self._columns)
        if self._drag_from is None:
            self.measures.follow(self.channel, self.timeline.selection)

    def on_pointer(self, kind: PointerEvent, point: Point) -> bool:
        timeline = self.timeline
        if self._scrubber.on_pointer(kind, point):
            return True
        if kind == "down" and (PLOT.contains(point) or _NAMES.contains(point)):
            self.channel = self.shown[int((point[1] - PLOT.y) / PLOT.height * len(self.shown))]
            self._drag_from = timeline.seconds(PLOT, point[0]) if PLOT.contains(point) else None
            return True
        if kind == "down" or self._drag_from is None:
            return False
        here = timeline.seconds(PLOT, min(PLOT.right, max(PLOT.x, point[0])))
        if abs(here - self._drag_from) >= _LEAST_DRAG / PLOT.width * timeline.span:
            timeline.selection = (min(here, self._drag_from), max(here, self._drag_from))
            timeline.position = timeline.selection[0]
        elif kind == "up":
            timeline.position = here
        self._drag_from = None if kind == "up" else self._drag_from
        return True

    def on_wheel(self, across: float, down: float, point: Point | None) -> None:
        if point and _NAMES.contains(point):
            self._turn_page(-1 if down > 0 else 1)
        elif across or pygame.key.get_mods() & pygame.KMOD_SHIFT:
            self.timeline.scroll(0.1 * (across or -down))
        else:
            self.timeline.zoom(down / 2, (point[0] - PLOT.x) / PLOT.width if point and PLOT.contains(point) else 0.5)

    def on_key(self, event: pygame.Event) -> bool:
        timeline = self.timeline
        if event.unicode in ("+", "=", "-"):
            timeline.zoom(-1 if event.unicode == "-" else 1)
        elif event.key in (pygame.K_HOME, pygame.K_END):
            timeline.centre_on(0 if event.key == pygame.K_HOME else timeline.duration)
        elif event.key in (pygame.K_PAGEUP, pygame.K_PAGEDOWN):
            place = (self._order.index(self.channel) + (-1 if event.key == pygame.K_PAGEUP else 1)) % len(self._order)
            self._turn_page(place // LANES - self._page)
            self.channel = self._order[place]
        elif event.key in (pygame.K_DELETE, pygame.K_BACKSPACE):
            timeline.selection = None
        else:
            return False
        return True

    def _turn_page(self, step: int) -> None:
        if (page := (self._page + step) % -(-len(self._order) // LANES)) != self._page:
            self._page, self._peaks = page, Peaks(self.recording, self._order[page * LANES : (page + 1) * LANES])
            self.channel = self.shown[0]

    def _step_event(self, step: int) -> None:
        timeline, onsets = self.timeline, self._marks.onsets
        if self._event is None or timeline.position != timeline.clamp(onsets[self._event]):
            self._event = int(onsets.searchsorted(max(timeline.start, min(timeline.stop, timeline.position)))) - (
                step > 0
            )
        self._event = (self._event + step) % len(onsets)
        timeline.position = timeline.clamp(float(onsets[self._event]))
        timeline.centre_on(timeline.position)

    def _step_height(self, step: int) -> None:
        now = self._reach or self.scales[0].reach
        self._reach = min(1e9, max(1e-9, round_reach(round_reach(now) * 0.39 if step > 0 else now * 1.01)))

    def _select_view(self) -> None:
        self.timeline.selection = (self.timeline.start, self.timeline.stop)

    def _show_all(self) -> None:
        self._reach = None
        self.timeline.show(0, self.timeline.duration)

    def draw(self, canvas: Canvas) -> None:
        theme, timeline = canvas.theme, self.timeline
        channels = [self.recording.channels[index] for index in self.shown]
        canvas.panel(CHART)
        if timeline.selection:
            left, right = (min(PLOT.right, max(PLOT.x, timeline.x(PLOT, edge))) for edge in timeline.selection)
            canvas.panel(PLOT._replace(x=left, width=right - left), mix(theme.panel, theme.text, 0.12), 0)
        draw_axis(canvas, PLOT, timeline)
        self._marks.draw(canvas, PLOT, _EVENTS, timeline)
        canvas.image(self._traces(canvas, channels), PLOT)
        for moment in timeline.selection or ():
            if timeline.start <= moment <= timeline.stop:
                canvas.panel(Box(timeline.x(PLOT, moment) - 1, PLOT.y, 2, PLOT.height), theme.text, 0)
        if timeline.position and timeline.start <= timeline.position <= timeline.stop:
            x = timeline.x(PLOT, timeline.position)
            canvas.polygon([(x, PLOT.bottom - 11), (x + 7, PLOT.bottom), (x - 7, PLOT.bottom)], theme.text)
        if self.ready < 1:
            meter(canvas, Box(_NAMES.x + 10, _EVENTS.y + 9, _NAMES.width - 20, 6), self.ready, theme.accent)
        names = short_names(channels)
        for lane, index, name, scale in zip(_NAMES.rows(len(channels), 0), self.shown, names, self.scales, strict=True):
            label = Box.around(lane.centre, lane.width, 48)
            if index == self.channel:
                canvas.panel(label, theme.raised, 10)
            top, bottom = label.inset(8, 1).cut_top(25)
            canvas.text(name, top, 18, bold=index == self.channel, elide=True)
            canvas.text(_range_text(self.recording.channels[index], scale), bottom, LABEL, theme.muted, elide=True)
        self._scrubber.draw(canvas, _SCROLLBAR, timeline.start, timeline.stop)
        canvas.targets.append(
            Target(
                CHART,
                _("Signal"),
                self._select_view,
                lambda step: timeline.scroll(step / 8),
                lambda _point: None,
                primary=True,
                radius=18,
            )
        )
        self.measures.draw(canvas, _PANEL, names[self.shown.index(self.channel)])
        self._draw_controls(canvas, channels[0])

    def _traces(self, canvas: Canvas, channels: list[Channel]) -> pygame.Surface:
        timeline, size = self.timeline, canvas.pixels(PLOT).size
        self._columns = max(1, size[0])
        key = (timeline.start, timeline.span, size, canvas.theme, self.channel, self._reach, self._peaks.chunks_read)
        if not self._painted or self._painted[0] != key:
            outlines = self._peaks.outlines(timeline.start, timeline.stop, self._columns)
            self.scales = fit_scales(channels, outlines, self._reach)
            chosen = self.shown.index(self.channel) if timeline.selection else None
            self._painted = key, paint_traces(size, canvas.theme, timeline, channels, outlines, self.scales, chosen)
        return self._painted[1]

    def _draw_controls(self, canvas: Canvas, first: Channel) -> None:
        timeline, count = self.timeline, len(self._order)
        zoom, height, page, events = FOOTER._replace(y=646, width=CHART.width, height=50).columns(4, 12)
        span = (
            f"{timeline.span * 1000:.3g} ms"
            if timeline.span < 0.9995
            else clock_text(timeline.span, 0.1 if timeline.span < 20 else 1, timeline.span)
        )
        controls: list[tuple[Box, str, str, Callable[[int], None], bool]]
        controls = [(zoom, _("Zoom"), span, timeline.zoom, False)]
        if first.kind in MUSCLE_KINDS:
            reach = unit_text(self._reach, first.unit) if self._reach else _("Auto")
            controls.append((height, _("Height"), reach, self._step_height, False))
        if count > LANES:
            numbers = f"{self._page * LANES + 1}–{self._page * LANES + len(self.shown)}/{count}"
            controls.append((page, _("Channels"), numbers, self._turn_page, True))
        if self._marks.events:
            number = f"{'–' if self._event is None else self._event + 1}/{len(self._marks.events)}"
            controls.append((events if count > LANES else page, _("Events"), number, self._step_event, True))
        for box, label, value, step, is_choice in controls:
            canvas.text(label, Box(box.x, box.y - 26, box.width, 22), LABEL, canvas.theme.muted, align="centre")
            stepper(canvas, box, label, value, step, choice=is_choice)
        whole, measure = Box(_PANEL.x, 646, _PANEL.width, 50).columns(2, 12)
        button(canvas, whole, Action(_("Show all"), self._show_all), size=20)
        if (chosen := timeline.selection) and timeline.selection != (timeline.start, timeline.stop):
            action = Action(_("Zoom to it"), lambda: timeline.show(chosen[0], chosen[1] - chosen[0]))
        else:
            action = Action(_("Measure"), self._select_view)
        button(canvas, measure, action, size=20)
