"""One source, live: which channel is which muscle, the kind of signal, and the mains frequency."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Literal

import numpy as np

from neurotrain.devices.address import Address, make_device
from neurotrain.devices.serial_boards import DIALECTS
from neurotrain.errors import InputError, NeurotrainError
from neurotrain.i18n import N_, _
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.device_setup.amplifier import AmplifierScreen
from neurotrain.ui.device_setup.channels import ChannelScreen
from neurotrain.ui.device_setup.controls import captioned, following
from neurotrain.ui.device_setup.draft import Draft
from neurotrain.ui.device_setup.preview import HISTORY_S, Preview
from neurotrain.ui.dialogs import Ask, Choose, Option
from neurotrain.ui.geometry import FOOTER, Box
from neurotrain.ui.plots import round_reach, trace, unit_text
from neurotrain.ui.screen import Screen
from neurotrain.ui.theme import HEADING, SMALL
from neurotrain.ui.widgets import Action, badge, button, button_row, notice, stepper, text_field

if TYPE_CHECKING:
    from neurotrain.ui.app import App

_SIDES: dict[Literal["", "left", "right"], str] = {
    "": N_("Not set"),
    "left": N_("Left side"),
    "right": N_("Right side"),
}
_KINDS: dict[Literal["auto", "emg", "mmg", "envelope"], str] = {
    "auto": N_("As the sensor says"),
    "emg": N_("Raw EMG"),
    "mmg": N_("Muscle vibration"),
    "envelope": N_("Envelope or force"),
}
_MAINS: tuple[Literal[50, 60], ...] = (50, 60)
_MUSCLES = Box(48, 116, 1184, 340)
_SETTINGS = Box(48, 462, 1184, 80)
_NOTE = Box(48, 554, 1184, 66)
_NOTE_S = 6
_CONTROLS_A_MUSCLE = 3
_LOW_BATTERY_PERCENT = 20


def checked_source(text: str) -> str:
    """An address whose options are in order. Nothing is connected."""
    try:
        make_device(text.strip())
    except NeurotrainError as error:  # A missing extra, too, is shown beside the line.
        raise InputError(str(error)) from error
    return text.strip()


class WiringScreen(Screen):
    """Closes with the `Wiring`."""

    name = "wiring"

    def __init__(self, app: "App", source: str, title: str):
        super().__init__(app)
        self._title = title
        self._before = app.profile.wiring
        self.preview = Preview(source)
        self.draft: Draft | None = None
        self._earlier: Draft | None = None
        self._refusal = ""
        self._hum: int | None = None
        self._hum_judged = 0.0

    def on_close(self) -> None:
        self.preview.close()

    def update(self, seconds: float) -> None:
        if self.preview.info and not self.draft:
            self.draft, self.focus = Draft(self.preview.info, self.preview.source, self._before), None
            if self._earlier:
                self.draft.carry_over(self._earlier)
        if self.draft and self.age - self._hum_judged > 1:
            self._hum, self._hum_judged = self.preview.mains_heard(self.draft.picks[0]) or self._hum, self.age

    def draw(self, canvas: Canvas) -> None:
        extras = [Action(_("Address"), self._edit_address, "sliders")]
        scheme = Address.parse(self.preview.source).scheme
        if scheme == "serial":
            extras.insert(0, Action(_("Board type"), self._choose_protocol, "plug"))
        elif scheme == "novecento":
            extras.insert(0, Action(_("Load cells and rate"), self._edit_amplifier, "signal"))
        if self.draft and not self.preview.problem:
            self._draw_live(canvas, self.draft)
            main = Action(_("Save"), self._save, "tick", primary=True)
        else:
            self._draw_waiting(canvas)
            again = partial(self._reopen, self.preview.source) if self.preview.problem else None
            main = Action(_("Try again"), again, "again", primary=True)
        button_row(canvas, extras, FOOTER._replace(width=800), align=0)
        button_row(canvas, [main])

    def _draw_waiting(self, canvas: Canvas) -> None:
        theme = canvas.theme
        self.header(canvas, self._title, elide=True)
        if self.preview.problem:
            canvas.circle((640, 250), 56, theme.raised)
            canvas.icon("warning", (640, 250), 58, theme.warn)
        else:
            canvas.circle((640, 250), 56, theme.raised, 10)
            canvas.arc((640, 250), 56, 0.25 if theme.reduced_motion else 1 - 1 / (1 + self.age), theme.accent, 10)
        text = self.preview.problem or _("Listening for the sensor…")
        canvas.text(text, Box(170, 340, 940, 250), HEADING, align="centre", valign="top", elide=True)

    def _draw_live(self, canvas: Canvas, draft: Draft) -> None:
        theme, info = canvas.theme, draft.info
        facts = _("Channels: {count}  ·  {rate:g} samples a second").format(count=len(draft.channels), rate=info.rate)
        self.header(canvas, "", facts)
        right = 1232.0
        if info.simulated:
            right = badge(canvas, right, 48, _("Simulated"), theme.warn).x - 12
        if (battery := self.preview.device.battery_percent) is not None:
            colour = theme.bad if battery < _LOW_BATTERY_PERCENT else theme.good
            right = badge(canvas, right, 48, _("Battery {percent}%").format(percent=battery), colour).x - 12
        canvas.text(info.name, Box(124, 20, right - 124, 52), 38, bold=True, elide=True)
        for muscle, box in enumerate(_MUSCLES.rows(draft.count, 12)):
            canvas.panel(box)
            plot, controls = box.inset(16, 10).cut_left(590, 20)
            self._draw_trace(canvas, plot, draft, muscle)
            self._draw_muscle(canvas, Box.around(controls.centre, controls.width, 144), draft, muscle)
        self._draw_settings(canvas, draft)
        notice(canvas, _NOTE, *self._note(draft), elide=True)

    def _draw_trace(self, canvas: Canvas, box: Box, draft: Draft, muscle: int) -> None:
        theme, index = canvas.theme, draft.picks[muscle]
        channel = draft.channels[index]
        values, written = self.preview.recent(index, HISTORY_S)
        caption, plot = box.cut_top(30, 4)
        title = _("Muscle {number}").format(number=muscle + 1)
        canvas.text(title, caption._replace(width=240), 22, theme.muscle(muscle), bold=True)
        canvas.panel(plot, theme.background, 10)
        if len(values) < 2:
            return
        low, high = sorted(channel.limits)
        slow, margin = draft.is_slow(index), abs(channel.scale) / 2
        shown = values - (values.min() if slow else values.mean())
        # One scale for both muscles, or the noise of the resting one would look like effort.
        alike = [other for other in draft.picks[: draft.count] if draft.channels[other].unit == channel.unit]
        least = abs(channel.scale) * (1000 if channel.kind == "force" else 50)
        reach = round_reach(max(least, *(self._peak(draft, other) for other in alike)))
        amount = unit_text(reach, _("counts") if channel.unit == "counts" else channel.unit)
        status, colour = (amount if slow else f"± {amount}"), theme.muted
        if channel.kind == "force":
            now = values[-max(1, len(values) // 20) :].mean()
            status, colour = _("Now {force}").format(force=unit_text(now, channel.unit)), theme.text
        if values.max() >= high - margin or (not slow and values.min() <= low + margin):
            status, colour = _("Clipping: lower the gain"), theme.bad
        elif not np.ptp(values) and not slow:
            status, colour = _("Flat: check the sensor"), theme.warn
        canvas.text(status, caption.cut_left(240)[1], SMALL, colour, align="right")
        length = round(HISTORY_S * self.preview.rate_of(index))
        heights = 2 * shown - reach if slow else shown
        trace(canvas, plot.inset(8, 6), heights, reach, theme.muscle(muscle), length=length, written=written)

    def _peak(self, draft: Draft, index: int) -> float:
        values = self.preview.recent(index, HISTORY_S)[0]
        if not len(values):
            return 0.0
        return float(np.ptp(values) if draft.is_slow(index) else np.abs(values - values.mean()).max())

    def _draw_muscle(self, canvas: Canvas, box: Box, draft: Draft, muscle: int) -> None:
        state, index = draft.muscles[muscle], draft.picks[muscle]
        upper, lower = box.cut_top(54, 10)
        name = _("Name of muscle {number}").format(number=muscle + 1)
        text_field(
            canvas, upper, name, state.name, partial(setattr, state, "name"), hint=_("Type the muscle's name"), most=60
        )
        left, right = captioned(canvas, lower, [_("Channel"), _("Side")])
        label = draft.channels[index].name
        if draft.automatic:
            label = _("Best of {probe}").format(probe=draft.probe(index)) if draft.probe(index) else _("Best of all")
        button(canvas, left, Action(label, partial(self._choose_channel, draft, muscle), "signal"), size=22)

        def turn_side(step: int) -> None:
            state.side = following(list(_SIDES), state.side, step)

        side = _("Side of muscle {number}").format(number=muscle + 1)
        stepper(canvas, right, side, _(_SIDES[state.side]), turn_side, choice=True)

    def _draw_settings(self, canvas: Canvas, draft: Draft) -> None:
        def turn(name: str, choices: Sequence[object], step: int) -> None:
            before = draft.count
            setattr(draft, name, following(choices, getattr(draft, name), step))
            if self.focus is not None:  # It stays on this control when a muscle's controls come or go above it.
                self.focus += _CONTROLS_A_MUSCLE * (draft.count - before)
            self._refusal = ""

        rows = [
            (_("Muscles"), _("Two") if draft.count == 2 else _("One"), partial(turn, "count", (1, 2))),
            (_("Kind of signal"), _(_KINDS[draft.kind]), partial(turn, "kind", list(_KINDS))),
            (_("Mains frequency"), f"{draft.mains} Hz", partial(turn, "mains", _MAINS)),
        ]
        if draft.can_be_automatic:
            chooser = _("Calibration") if draft.automatic else _("You")
            rows.append((_("Channels chosen by"), chooser, partial(turn, "automatic", (False, True))))
        for box, (label, value, step) in zip(captioned(canvas, _SETTINGS, [row[0] for row in rows]), rows, strict=True):
            stepper(canvas, box, label, value, step, choice=True)

    def _note(self, draft: Draft) -> tuple[str, str]:
        if urgent := self.preview.outage or self._refusal:
            return urgent, "warning"
        if self._hum not in (None, draft.mains):
            return _("The hum in this signal is at {mains} Hz. Set the mains frequency to match.").format(
                mains=self._hum
            ), "warning"
        notes = [*draft.info.notes, _("Squeeze each muscle in turn, and check that its own trace grows.")]
        shown = int(self.age / _NOTE_S) % len(notes)
        return (f"{notes[shown]}  ({shown + 1}/{len(notes)})" if len(notes) > 1 else notes[0]), "info"

    def _choose_channel(self, draft: Draft, muscle: int) -> None:
        def chosen(index: int | None) -> None:
            if index is not None:
                draft.pick(muscle, index)
                self._refusal = ""

        name = draft.muscles[muscle].name.strip() or _("Muscle {number}").format(number=muscle + 1)
        self.app.push(ChannelScreen(self.app, name, self.preview, draft, draft.picks[muscle]), chosen)

    def _choose_protocol(self) -> None:
        address = Address.parse(self.preview.source)
        titles = {"auto": _("Recognise it for me"), **{name: kind.title for name, kind in DIALECTS.items()}}
        kept = {name: value for name, value in address.options.items() if name == "simulated"}
        options = [
            Option(
                str(replace(address, options={"protocol": name, **kept})),
                title,
                marked=name == address.options.get("protocol", "auto"),
            )
            for name, title in titles.items()
        ]
        self.app.push(Choose(self.app, _("Board type"), "", options), self._reopen)

    def _edit_amplifier(self) -> None:
        self.app.push(AmplifierScreen(self.app, self.preview.source), self._reopen)

    def _edit_address(self) -> None:
        about = _("Options go after a question mark, as in ?rate=500&channels=2")
        self.app.push(
            Ask(self.app, _("Address"), about, checked_source, text=self.preview.source, most=500), self._reopen
        )

    def _reopen(self, source: str | None) -> None:
        if source is None:
            return
        if self.draft:
            self._earlier = self.draft
        self.preview.close()
        self.preview, self.draft, self.focus = Preview(source), None, None
        self.age = self._hum_judged = 0.0
        self._refusal, self._hum = "", None

    def _save(self) -> None:
        assert self.draft
        try:
            wiring = self.draft.wiring()
        except InputError as error:
            self._refusal = str(error)
        else:
            self.close(wiring)
