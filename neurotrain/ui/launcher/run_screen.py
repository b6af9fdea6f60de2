"""A running tool or calibration, with the title bar, effort bars and pause menu that all share."""

import gc
import math
from functools import partial
from typing import Any, Literal

import pygame

from neurotrain.decoding.gestures import PauseGesture, PauseHold
from neurotrain.devices.keys import KeysDevice
from neurotrain.i18n import _
from neurotrain.recording.events import Scalar
from neurotrain.recording.records import Ending
from neurotrain.session.activity import Snapshot
from neurotrain.session.engine import Run
from neurotrain.session.play import Play
from neurotrain.session.scoring import PAUSE_GESTURE
from neurotrain.ui.app import App
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.geometry import STAGE, Box
from neurotrain.ui.launcher import key_muscles
from neurotrain.ui.plots import effort_bars
from neurotrain.ui.screen import Screen
from neurotrain.ui.theme import HEADING
from neurotrain.ui.view import Live, View, muscle_names
from neurotrain.ui.widgets import Action, badge, button, countdown, dialog, hint

GIVE_UP_S = {"user": 900.0, "link": 180.0, "signal": 180.0}
"""Hands-free, a pause this long ends the sitting, since nobody may be able to press Stop."""
_PRESSING = (pygame.K_RETURN, pygame.K_KP_ENTER, pygame.K_SPACE)
_POINTER: dict[int, Literal["down", "move", "up"]] = {
    pygame.MOUSEBUTTONDOWN: "down",
    pygame.MOUSEMOTION: "move",
    pygame.MOUSEBUTTONUP: "up",
}


def clock_text(seconds: float) -> str:
    minutes, rest = divmod(max(0, math.ceil(seconds - 1e-6)), 60)
    return f"{minutes}:{rest:02}"


class RunScreen(Screen):
    """Closes with the run's record once that is on disk. `wish` then says whether the player wants to go on."""

    def __init__(self, app: App, run: Run, title: str, view: View[Any], *, in_session: bool = False):
        super().__init__(app)
        assert app.engine is not None
        self.name, self.run, self.title, self.view = run.recorder.record.tool, run, title, view
        self.wish: Literal["go_on", "stop", "leave"] = "go_on"
        """"leave" gives up without ending the session, so that it can be resumed."""
        self._engine, self._in_session = app.engine, in_session
        device = app.engine.device
        self._keys = key_muscles.KeyMuscles(device) if isinstance(device, KeysDevice) else None
        self._new_gesture = PauseHold if isinstance(run.activity, Play) and run.activity.rules.scans else PauseGesture
        self._gesture, self._owner = self._new_gesture(), app.dataset.owner(app.participant)
        self._cause, self._paused_s = "", 0.0
        self._scored = isinstance(run.activity, Play) and run.activity.tool.control != "none"
        gc.freeze()  # A full collection over all that is loaded would stall a frame.
        self._refresh()

    def update(self, seconds: float) -> None:
        if self.run.saved.done():
            self.close(self.run.saved.result())
            return
        if self._keys:
            self._keys.update(seconds)
        self._refresh()
        self._paused_s += seconds
        if (self.app.hands_free or self.app.unattended) and self._paused_s > GIVE_UP_S.get(self._cause, math.inf):
            self._finish("stopped", "leave")
        while not self.takes_muscles and self._engine.controls:
            if self._gesture.step(self._engine.controls.popleft()) and not self._cause and self.app.hands_free:
                self._command(PAUSE_GESTURE, self._gesture.began_ticks_ago + len(self._engine.controls))
                self._pause()
        cues, control = self.run.activity.cues, self._snapshot.control
        while cues:
            self.app.sounds.play(cues.popleft())
        if control and self.app.profile.comfort.effort_sound and not self._cause:
            self.app.sounds.follow(max(control.effort))

    def on_event(self, event: pygame.Event) -> bool:
        released = event.type in (pygame.KEYUP, pygame.MOUSEBUTTONUP)
        if self._cause == "user" and not released:
            return False
        pressing = event.type == pygame.KEYDOWN and event.key in _PRESSING and self.focus is None
        if pressing and not any(target.primary for target in self.app.canvas.targets):
            self._pause()  # Rather than press a button that no outline marks.
            return True
        if event.type in _POINTER and getattr(event, "button", pygame.BUTTON_LEFT) == pygame.BUTTON_LEFT:
            point = self.app.canvas.on_page(event.pos)
            free = event.type != pygame.MOUSEBUTTONDOWN or not any(
                t.box.contains(point) for t in self.app.canvas.targets
            )
            if free and self.view.on_pointer(_POINTER[event.type], point, self._live()) and not released:
                return True
        return bool(self._keys and self._keys.on_event(event, self.app.canvas))

    def back(self) -> None:
        self._resume() if self._cause == "user" else self._pause()

    def on_close(self) -> None:
        if not self.run.activity.ending:
            self._engine.stop("stopped")
        if self._keys:
            self._keys.relax()
        gc.unfreeze()
        gc.collect()  # Earlier screens hold large images in cycles, and now a short stall harms nothing.
        self.view.close()

    def draw(self, canvas: Canvas) -> None:
        snapshot, live = self._snapshot, self._live()
        self._draw_title_bar(canvas, snapshot)
        self.view.draw(canvas, snapshot.scene, live)
        if snapshot.control and self._scored:
            effort_bars(canvas, Box(48, 652, 1184, 38), snapshot.control.effort, live.muscle_names)
        if self._cause:
            self._draw_pause(canvas, snapshot)
        elif snapshot.countdown_s > 0.6:
            countdown(canvas, STAGE.centre, snapshot.countdown_s)
        elif self._keys:
            hint(canvas, f"{_(key_muscles.LEVELS_HINT)} {_(key_muscles.ANY_LEVEL_HINT)}")
        elif self.app.hands_free and self.app.training and self.app.training.calibration:
            hint(canvas, _(self._gesture.HINT))

    def _draw_title_bar(self, canvas: Canvas, snapshot: Snapshot) -> None:
        theme = canvas.theme
        button(canvas, Box(1196, 12, 52, 52), Action(_("Pause"), self._pause, "pause"), icon_only=True)
        canvas.text(self.title, Box(48, 12, 600, 52), HEADING, bold=True)
        right = 1176.0
        if snapshot.seconds_left is not None:
            canvas.icon("clock", (right - 112, 38), 26, theme.muted)
            canvas.text(clock_text(snapshot.seconds_left), Box(right - 92, 12, 92, 52), 26, theme.muted, bold=True)
            right -= 146
        if self.app.simulated:
            badge(canvas, right, 38, _("Simulated"), theme.warn)

    def _draw_pause(self, canvas: Canvas, snapshot: Snapshot) -> None:
        if self._cause == "user":
            actions = [Action(_("Go on"), self._resume, "play", primary=True, by_muscle=True)]
            if self._in_session and isinstance(self.run.activity, Play):
                actions.append(Action(_("Skip this one"), partial(self._finish, "stopped", "go_on"), by_muscle=True))
            actions.append(Action(_("Stop"), partial(self._finish, "stopped", "stop"), "stop", by_muscle=True))
            actions.append(Action(_("It hurts"), partial(self._finish, "pain", "stop"), "heart", by_muscle=True))
            dialog(canvas, _("Paused"), _("Take all the time you need."), actions, "pause")
            return
        options = [Action(_("Stop or skip"), self._pause, "pause", by_muscle=True)]
        if self._cause == "rest":
            words = _("Your muscles have worked hard. Let them relax for {time}.").format(
                time=clock_text(snapshot.rest_s)
            )
            dialog(canvas, _("Time for a rest"), words, options, "heart")
        else:
            title = _("Waiting for the sensors") if self._cause == "link" else _("Check the sensors")
            dialog(canvas, title, snapshot.holds.get(self._cause, ""), options, "warning")

    def _follow_cause(self) -> None:
        cause = next((name for name in ("user", "link", "signal", "rest") if name in self._snapshot.holds), "")
        if cause != self._cause:
            self.focus, self._paused_s, self._gesture = None, 0.0, self._new_gesture()
            self.app.restart_menu()
        self._cause = cause
        # Bad signal must not choose from a menu either.
        self.takes_muscles = cause in ("user", "rest") and not {"link", "signal"} & self._snapshot.holds.keys()
        self.shows_focus = bool(cause)

    def _live(self) -> Live:
        engine = self._engine
        names = self.app.muscle_names if self._scored else muscle_names(engine.tap)
        return Live(names, self._snapshot.control, engine.monitor, self._command, playing=True, owner=self._owner)

    def _command(self, name: str, value: Scalar) -> None:
        self._engine.act(lambda activity: activity.command(name, value))

    def _pause(self) -> None:
        self._engine.act(lambda activity: activity.hold("user"))
        self._refresh()
        if self._keys:
            self._keys.relax()

    def _resume(self) -> None:
        self._engine.act(lambda activity: activity.release("user"))
        self._refresh()

    def _refresh(self) -> None:
        self._snapshot = self._engine.snapshot(self.run)
        self._follow_cause()

    def _finish(self, ending: Ending, wish: Literal["go_on", "stop", "leave"]) -> None:
        self.wish = wish
        self._engine.stop(ending)
