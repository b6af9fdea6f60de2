"""The review screen: opens a recording, and switches between its pages."""

import math
from concurrent.futures import Future
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import pygame

from neurotrain.errors import InputError, NeurotrainError
from neurotrain.formats.model import MissingRateError, Recording
from neurotrain.formats.reading import MAX_RATE_HZ, read_recording
from neurotrain.i18n import _, ngettext
from neurotrain.session.tools import all_tools
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.dialogs import Ask, Message
from neurotrain.ui.geometry import Box, Point
from neurotrain.ui.review.game import GamePage, recorded_run
from neurotrain.ui.review.grid_map import MapPage
from neurotrain.ui.review.lanes import EventMarks
from neurotrain.ui.review.signal import SignalPage
from neurotrain.ui.review.timeline import Page, PointerEvent, Timeline, clock_text
from neurotrain.ui.screen import Screen, Steps
from neurotrain.ui.theme import HEADING, SMALL
from neurotrain.ui.widgets import Action, badge, button, notice

if TYPE_CHECKING:
    from neurotrain.ui.app import App

_POINTER: dict[int, PointerEvent] = {
    pygame.MOUSEBUTTONDOWN: "down",
    pygame.MOUSEMOTION: "move",
    pygame.MOUSEBUTTONUP: "up",
}
_TAB_WIDTH = 168


def _as_rate(text: str) -> float:
    try:
        rate = float(text.lower().removesuffix("hz").replace(",", "."))
    except ValueError:
        rate = math.nan
    if not 2 < rate <= MAX_RATE_HZ:
        raise InputError(_("Type the number of samples a second, such as 1000."))
    return rate


class ReviewScreen(Screen):
    """Reviews the recording at `path`, which is read in the background unless `recording` is given."""

    name = "review"
    shows_focus = False

    def __init__(self, app: "App", path: Path, recording: Recording | None = None):
        super().__init__(app)
        self.path, self.title, self.problem = path, path.name, ""
        self.recording: Recording | None = None
        self.pages: list[Page] = []
        self.page: Page | None = None
        self._pointer: Point | None = None
        self._opening: Future[Recording] | None = None
        if recording:
            self._show(recording)
        else:
            self._open(None)

    def _open(self, rate: float | None) -> None:
        self._opening = self.app.background(lambda: read_recording(self.path, rate))

    def _show(self, recording: Recording) -> None:
        self.recording = recording
        self.timeline = Timeline(recording.duration, max(channel.rate for channel in recording.channels))
        marks = EventMarks(recording.annotations)
        self.page = SignalPage(self.app, recording, self.timeline, marks)
        self.pages = [self.page]
        if recording.grids:
            self.pages.append(MapPage(recording, self.timeline, marks.faults))
        try:
            run = recorded_run(self.path)
        except NeurotrainError as error:  # The signal is worth seeing even if its result is damaged.
            self.recording, run = replace(recording, notes=(*recording.notes, str(error))), None
        if run:
            self.pages.append(GamePage(*run, self.timeline, marks.faults))
            tool = all_tools().get(run[1].tool)
            self.title = f"{_(tool.title) if tool else run[1].tool} · {run[1].participant}"

    def _choose(self, page: Page) -> None:
        if page is not self.page:
            self.page = page
            page.enter()

    def _notes(self) -> Steps:
        for note in self.recording.notes if self.recording else ():
            if not (yield Message(self.app, _("About this file"), note, icon="warning")):
                return

    def on_close(self) -> None:
        for page in self.pages:
            page.close()

    def update(self, seconds: float) -> None:
        if self._opening and self._opening.done():
            opening, self._opening = self._opening, None
            try:
                self._show(opening.result())
            except MissingRateError:
                question = Ask(
                    self.app,
                    _("Sampling rate"),
                    _("This file does not settle it. How many samples a second?"),
                    _as_rate,
                    hint="1000",
                    most=16,
                )
                self.app.push(question, lambda rate: self._open(rate) if rate else self.close())
            except NeurotrainError as error:
                self.problem = str(error)
        if self.page:
            self.page.update(seconds)

    def on_event(self, event: pygame.Event) -> bool:
        if not self.page:
            return False
        if event.type in _POINTER and getattr(event, "button", pygame.BUTTON_LEFT) == pygame.BUTTON_LEFT:
            self._pointer = self.app.canvas.on_page(event.pos)
            used = self.page.on_pointer(_POINTER[event.type], self._pointer)
            if used or event.type == pygame.MOUSEMOTION:
                self.focus = None  # The arrow keys go on moving the signal, wherever the mouse passes.
                return True
        if event.type == pygame.MOUSEWHEEL:
            self.page.on_wheel(event.x, event.y, self._pointer)
        return event.type == pygame.KEYDOWN and self.page.on_key(event)

    def draw(self, canvas: Canvas) -> None:
        theme, recording, right = canvas.theme, self.recording, 1232.0
        button(canvas, Box(48, 32, 56, 56), Action(_("Back"), self.back, "left", by_muscle=True), icon_only=True)
        tabs = self.pages if len(self.pages) > 1 else []
        for number, page in enumerate(tabs):
            box = Box(1232 - (len(tabs) - number) * (_TAB_WIDTH + 8) + 8, 32, _TAB_WIDTH, 56)
            button(canvas, box, Action(_(page.title), partial(self._choose, page), page.icon, by_muscle=True), size=22)
            if page is self.page:
                canvas.outline(box, theme.accent, 3, 14)
            right = min(right, box.x - 16)
        if recording and recording.notes:
            notes = Action(_("About this file"), lambda: self.app.run_flow(self._notes()), "warning")
            button(canvas, Box(right - 56, 32, 56, 56), notes, icon_only=True)
            right -= 72
        if recording and recording.simulated:
            right = badge(canvas, right, 60, _("Simulated"), theme.warn).x - 16
        canvas.text(self.title, Box(124, 24, right - 124, 44), HEADING + 3, bold=True, elide=True)
        if recording and self.page:
            line = recording.notes[0] if recording.notes else self._facts(recording)
            canvas.text(
                line, Box(124, 68, right - 124, 30), SMALL, theme.warn if recording.notes else theme.muted, elide=True
            )
            self.page.draw(canvas)
        elif self.problem:
            notice(canvas, Box(190, 250, 900, 180), self.problem, "warning", elide=True)
        else:
            canvas.text(_("Opening…"), Box(140, 300, 1000, 90), HEADING, theme.muted, align="centre")

    @staticmethod
    def _facts(recording: Recording) -> str:
        count, duration = len(recording.channels), recording.duration
        facts = [
            ngettext("{count} channel", "{count} channels", count).format(count=count),
            f"{max(channel.rate for channel in recording.channels):.6g} Hz",
            clock_text(duration, 0.1 if duration < 120 else 1, duration) + " min" * (duration >= 120),
        ]
        return " · ".join(facts + ([f"{recording.started:%Y-%m-%d %H:%M}"] if recording.started else []))
