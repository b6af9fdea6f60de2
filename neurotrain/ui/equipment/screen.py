"""The guided equipment check: connect the Whisper, make three recordings, and read the verdict."""

from concurrent.futures import Future
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from neurotrain.devices.address import Address, make_device
from neurotrain.equipment.live import Capture
from neurotrain.errors import DeviceError, InputError
from neurotrain.formats.model import Recording
from neurotrain.i18n import N_, _
from neurotrain.recording.profile import Wiring
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.equipment.pictures import draw_connection, draw_whisper
from neurotrain.ui.geometry import BODY, Box
from neurotrain.ui.plots import round_reach, trace
from neurotrain.ui.screen import Screen
from neurotrain.ui.theme import HEADING, SMALL, TEXT
from neurotrain.ui.widgets import Action, badge, button_row, meter, notice

if TYPE_CHECKING:
    from neurotrain.equipment.results import Check
    from neurotrain.ui.app import App


@dataclass(frozen=True)
class Step:
    role: str
    mode: str
    seconds: float
    """The signal's own length, and time to reach for the button."""
    title: str
    instruction: str


STEPS = (
    Step("emg", "emg", 30, N_("Test signal"), N_("Switch DIF on and COM off.")),
    Step("common_mode", "common-mode", 30, N_("Common mode"), N_("Switch DIF off and COM on.")),
    Step("noise", "noise", 12, N_("Noise"), N_("Switch both DIF and COM off.")),
)
PRESS_WITHIN_S = 7
_NO_AMPLIFIER = ("", "sim", "keys")
_PICTURE, _WORDS = BODY.cut_top(340, 20)


def _checked(takes: dict[str, Recording], device: str) -> "Check":
    from neurotrain.equipment.check import check_equipment  # scipy loads here, off the drawing thread.

    return check_equipment(takes["emg"], takes.get("common_mode"), takes.get("noise"), device=device)


class EquipmentScreen(Screen):
    """It has the source to itself while it runs, so it disconnects the app's engine first."""

    name = "equipment"
    takes_muscles = False

    def __init__(self, app: "App"):
        super().__init__(app)
        self._wiring = app.engine.wiring if app.engine else app.profile.wiring
        self._capture: Capture | None = None
        self._takes: dict[str, Recording] = {}
        self._pending: Future[Check] | None = None
        self._check: Check | None = None
        self._number = 0
        self.stage = "intro"
        """Then "connecting", and for each step "ready", "recording" and "judging"."""
        self.problem = ""

    @property
    def _step(self) -> Step:
        return STEPS[self._number]

    def _connect(self, wiring: Wiring) -> None:
        self.app.disconnect()
        self._wiring, self.problem = wiring, ""
        self._capture = Capture(make_device(wiring.source), wiring, live=not self.app.launch_options.headless)
        self._go("connecting")

    def _go(self, stage: str) -> None:
        self.stage, self.focus = stage, None

    def _record(self) -> None:
        assert self._capture is not None
        self._capture.begin(self._step.mode, self._step.seconds)
        self.problem = ""
        self.app.sounds.play("go")
        self._go("recording")

    def _next(self) -> None:
        self.problem = ""
        if self._number + 1 < len(STEPS):
            self._number += 1
            self._go("ready")
            return
        from neurotrain.ui.equipment.verdict import VerdictScreen

        assert self._check is not None
        self.on_close()
        self.app.push(VerdictScreen(self.app, self._check), lambda _result: self.close(self._check))

    def update(self, seconds: float) -> None:
        if not (capture := self._capture):
            return
        if self.stage == "connecting" and capture.opened.done():
            try:
                capture.opened.result()
            except (DeviceError, InputError) as error:
                self.on_close()
                self.problem = str(error)
                self._go("intro")
            else:
                self._go("ready")
        elif self.stage == "recording":
            capture.advance(seconds)
            if capture.share >= 1:
                takes = self._takes | {self._step.role: capture.recording()}
                self._pending = self.app.background(lambda: _checked(takes, self._wiring.source))
                self._go("judging")
        elif self.stage == "judging" and self._pending and self._pending.done():
            try:
                self._check = self._pending.result()
            except InputError as error:
                self.problem = str(error)
                self.app.sounds.play("warning")
                self._go("ready")
            else:
                self._takes[self._step.role] = capture.recording()
                self.app.sounds.play("prompt")
                self._next()

    def back(self) -> None:
        if self.stage == "recording":
            self._go("ready")
        else:
            self.close()

    def on_close(self) -> None:
        capture, self._capture = self._capture, None
        if capture:
            capture.close()

    def draw(self, canvas: Canvas) -> None:
        if self.stage in ("intro", "connecting") or not self._capture:
            self._draw_intro(canvas)
            return
        step = _("Step {number} of {count}").format(number=self._number + 1, count=len(STEPS))
        self.header(canvas, _("Equipment check"), f"{step}: {_(self._step.title)}")
        if self._capture.info.simulated:
            badge(canvas, 1232, 48, _("Simulated"), canvas.theme.warn)
        if self.stage == "ready":
            self._draw_ready(canvas)
        else:
            self._draw_take(canvas, self._capture)

    def _say(self, canvas: Canvas, instruction: str, detail: str, problem: str) -> None:
        line, rest = _WORDS.cut_top(46, 6)
        canvas.text(instruction, line, HEADING, bold=True, align="centre")
        if problem:
            notice(canvas, rest, problem, "warning", elide=True)
        else:
            canvas.text(detail, rest, TEXT, canvas.theme.muted, align="centre", valign="top")

    def _draw_intro(self, canvas: Canvas) -> None:
        self.header(canvas, _("Equipment check"), _("Three short recordings show whether the amplifier measures true."))
        draw_connection(canvas, _PICTURE)
        real = Address.parse(self._wiring.source).scheme not in _NO_AMPLIFIER
        if self.stage == "connecting":
            self._say(canvas, _("Connecting to the amplifier…"), "", "")
            return
        if real:
            detail = _("Take the sensors off the skin first. Red goes to +, and the ground cable to ground.")
            self._say(canvas, _("Connect the Whisper to every channel, and switch it on."), detail, self.problem)
        else:
            detail = _("Choose your amplifier in the set-up first, or see how the check goes with a simulated one.")
            self._say(canvas, _("No amplifier is chosen."), detail, self.problem)
        simulate = Action(
            _("Try it simulated"), lambda: self._connect(Wiring(source="whisper")), "eye", primary=not real
        )
        start = Action(_("It is connected"), lambda: self._connect(self._wiring), "tick", primary=True)
        button_row(canvas, [simulate, start] if real else [simulate])

    def _draw_ready(self, canvas: Canvas) -> None:
        step = self._step
        canvas.panel(_PICTURE)
        draw_whisper(canvas, Box.around(_PICTURE.centre, 620, 260), step.mode)
        detail = (
            _("Then choose Record.")
            if step.role == "noise"
            else _("Then choose Record, and press Start on the Whisper.")
        )
        if step.role == "common_mode":
            detail += " " + _("Skip this for a monopolar amplifier or an envelope sensor.")
        self._say(canvas, _(step.instruction), detail, self.problem)
        skip = [Action(_("Skip"), self._next)] if self._number else []
        button_row(canvas, [*skip, Action(_("Record"), self._record, "play", primary=True)])

    def _draw_take(self, canvas: Canvas, capture: Capture) -> None:
        step, theme, values = self._step, canvas.theme, capture.samples()[:, :4]
        canvas.panel(_PICTURE)
        room, bar = _PICTURE.inset(24, 16).cut_top(_PICTURE.height - 58, 12)
        lanes = room.rows(max(1, values.shape[1]), 8)
        for number, lane in enumerate(lanes[: values.shape[1] * (len(values) > 1)]):
            label, lane = lane.cut_left(130, 8)
            canvas.text(capture.tap.channels[number].name, label, SMALL, theme.muscle(number), bold=True, elide=True)
            lane = lane._replace(width=max(2, lane.width * capture.share))
            shown = values[:, number] - np.median(values[:200, number])
            least = 500 if capture.tap.channels[number].unit == "uV" and step.role == "emg" else 0
            reach = round_reach(max(least, float(np.abs(shown).max())))
            trace(canvas, lane, shown, reach, theme.muscle(number))
        meter(canvas, bar, capture.share, theme.accent)
        if self.stage == "judging":
            self._say(canvas, _("Working it out…"), "", "")
            return
        press = step.role != "noise" and capture.share * step.seconds < PRESS_WITHIN_S
        left = _("{seconds} s to go").format(seconds=int(np.ceil(step.seconds * (1 - capture.share))))
        self._say(
            canvas,
            _("Press Start on the Whisper now, once.") if press else _("Recording. Leave the cables still."),
            left,
            capture.trouble,
        )
        button_row(canvas, [Action(_("Stop"), self.back, "stop")])
