"""Before calibration: where the sensors go, and whether their signal is good."""

import numpy as np
import pygame

from neurotrain.decoding.quality import Fault, inspect_signal
from neurotrain.devices.keys import KeysDevice
from neurotrain.devices.simulated import SimulatedDevice
from neurotrain.i18n import _
from neurotrain.simulation.pilot import REST, efforts_for
from neurotrain.ui.app import App
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.geometry import BODY, FOOTER, Box
from neurotrain.ui.launcher import key_muscles
from neurotrain.ui.pictures import limb
from neurotrain.ui.plots import round_reach, trace, unit_text
from neurotrain.ui.screen import Screen
from neurotrain.ui.theme import HEADING, SMALL
from neurotrain.ui.view import muscle_names
from neurotrain.ui.widgets import Action, button_row, hint, notice

_LOOK_EVERY_S, _GOOD_FOR_S, _SHOWN_S, _MOST_SHOWN = 0.5, 4.0, 4.0, 4
_GO_ON_REGARDLESS_S = 300.0


class SensorsScreen(Screen):
    """Shows where each sensor goes."""

    name, cue, auto_s = "sensors", "prompt", 12.0

    def draw(self, canvas: Canvas) -> None:
        assert self.app.training is not None
        theme, tap, muscles = canvas.theme, self.app.training.engine.tap, self.app.training.muscles
        self.header(canvas, _("Put on your sensors"), _("On clean, dry skin, in the same places as last time."))
        picture, words = BODY.cut_left(680, 20)
        canvas.panel(picture)
        limb(canvas, picture.inset(20), muscle=None, effort=0.0, muscles=muscles, reference=tap.kind != "mmg")
        sides = {"left": _("On the left side"), "right": _("On the right side"), "": _("Over the middle of the muscle")}
        rows = words.rows(3, 20)
        lines = [
            (str(n + 1), muscle_names(tap)[n], sides[tap.muscles[n].side], theme.muscle(n)) for n in range(muscles)
        ]
        if tap.kind != "mmg":
            lines.append(("R", _("Reference"), _("On a bony spot nearby"), theme.muted))
        for row, (mark, title, where, colour) in zip(rows, lines, strict=False):
            canvas.panel(row)
            canvas.circle((row.x + 56, row.centre[1]), 30, colour)
            canvas.text(
                mark,
                Box.around((row.x + 56, row.centre[1]), 50, 50),
                HEADING,
                theme.on_bright,
                bold=True,
                align="centre",
            )
            top, bottom = row.inset(16, 12).cut_left(90)[1].cut_top(60)
            canvas.text(title, top, HEADING, bold=True, valign="bottom", elide=True)
            canvas.text(where, bottom, 22, theme.muted, valign="top")
        button_row(canvas, [Action(_("They are on"), self.go_on, "tick", primary=True, by_muscle=True)])


class SignalCheckScreen(Screen):
    """Closes with "calibrate", or "skip" for the keys source. Hands-free it goes on once the signal has been good."""

    name, cue = "signal-check", "prompt"

    def __init__(self, app: App):
        super().__init__(app)
        assert app.engine is not None
        self._engine, self._tap = app.engine, app.engine.tap
        device = app.engine.device
        self._keys = key_muscles.KeyMuscles(device, arrows=False) if isinstance(device, KeysDevice) else None
        self._faults: list[Fault | None] | None = None
        self._looked_s = self._good_s = 0.0
        self._reach = 0.0
        # A protocol for one muscle does not care about a second sensor.
        muscles = app.training.muscles if app.training else 2
        self._count = len(self._tap.indices) if len(self._tap.indices) > 2 else muscles

    def update(self, seconds: float) -> None:
        if self._keys:
            self._keys.update(seconds)
        if isinstance(self._engine.device, SimulatedDevice):  # It does as the screen asks, like anyone else.
            self._engine.device.patient.intend(efforts_for({1: 2, 3: 5}.get(int(self.age / 0.8) % 6, 0)))
        if self.age - self._looked_s >= _LOOK_EVERY_S:
            self._looked_s, tap = self.age, self._tap
            samples, limits = self._engine.monitor.raw(2), [channel.limits for channel in tap.channels]
            if len(samples) >= tap.rate:
                self._faults = inspect_signal(samples, tap.rate, tap.kind, tap.mains, limits)[: self._count]
        self._good_s = self._good_s + seconds if self._faults and not self._problem() else 0.0
        patience = _GOOD_FOR_S * 3 if self.app.unattended else _GO_ON_REGARDLESS_S
        if (self.app.hands_free or self.app.unattended) and (self._good_s >= _GOOD_FOR_S or self.age > patience):
            self.close("skip" if self._keys and self.app.unattended else "calibrate")

    def on_event(self, event: pygame.Event) -> bool:
        return bool(self._keys and self._keys.on_event(event, self.app.canvas))

    def on_close(self) -> None:
        if isinstance(self._engine.device, SimulatedDevice):
            self._engine.device.patient.intend(REST)
        if self._keys:
            self._keys.relax()

    def draw(self, canvas: Canvas) -> None:
        self.header(canvas, _("Signal check"), _("Squeeze, then relax. The line should grow, then go quiet."))
        monitor, tap = self._engine.monitor, self._tap
        shown = min(_MOST_SHOWN, self._count)
        values = monitor.conditioned(_SHOWN_S)[:, :shown]
        peak = float(np.abs(values).max(initial=0))
        if not 0.05 * self._reach < peak <= self._reach:
            self._reach = round_reach(max(1.5 * peak, 200.0 if tap.channels[0].unit == "uV" else 0.0))
        plots, message = BODY.cut_top(BODY.height - 84, 12)
        for channel, box in enumerate(plots.rows(shown, 12)):
            self._draw_channel(canvas, box, channel)
            plot = box.inset(16, 8).cut_left(250)[1]
            length = round(_SHOWN_S * tap.rate)
            trace(
                canvas,
                plot,
                values[:, channel],
                self._reach,
                canvas.theme.muscle(channel),
                length=length,
                written=monitor.written,
            )
        problem, notes = self._problem(), " ".join(self._engine.info.notes)
        if problem or notes:
            notice(canvas, message, problem or notes, "warning" if problem else "info", elide=not problem)
        else:
            notice(
                canvas,
                message,
                _("The signal is good.") if self._faults else _("Listening…"),
                "tick" if self._faults else "info",
            )
        scale = f"{self._engine.info.name}, {tap.rate:g} Hz, ± {unit_text(self._reach, tap.channels[0].unit)}"
        canvas.text(scale, FOOTER._replace(width=560), SMALL, canvas.theme.muted, elide=True)
        actions = [Action(_("Go on"), lambda: self.close("calibrate"), "right", primary=True, by_muscle=True)]
        if self._keys:
            actions.insert(0, Action(_("Skip calibration"), lambda: self.close("skip")))
            hint(canvas, _(key_muscles.LEVELS_HINT))
        button_row(canvas, actions)

    def _draw_channel(self, canvas: Canvas, box: Box, channel: int) -> None:
        theme, tap = canvas.theme, self._tap
        canvas.panel(box)
        top, bottom = Box(box.x + 20, box.centre[1] - 40, 236, 80).rows(2, 0)
        name = muscle_names(tap)[channel] if len(tap.indices) <= 2 else tap.channels[channel].name
        canvas.text(name, top, 26, theme.muscle(channel), bold=True, elide=True)
        if self._faults:
            bad = self._faults[channel] is not None or bool(self._engine.outage)
            canvas.icon(
                "warning" if bad else "tick", (bottom.x + 12, bottom.centre[1]), 24, theme.warn if bad else theme.good
            )
            canvas.text(
                _("Check it") if bad else _("Good"), bottom.cut_left(34)[1], 22, theme.warn if bad else theme.good
            )

    def _problem(self) -> str:
        faults = [fault for fault in self._faults or () if fault]
        # Calibration leaves the bad channels of a cuff or grid out, so a few of those are no obstacle.
        enough = len(faults) > (self._count // 2 if self._count > 2 else 0)
        return self._engine.outage or (faults[0].advice if enough else "")
