"""From a participant's wiring to a calibrated sitting."""

from collections.abc import Callable
from functools import partial

import numpy as np

from neurotrain.clinic.protocol import Protocol
from neurotrain.decoding.control import Signal, states_for
from neurotrain.devices.keys import KeysDevice
from neurotrain.devices.replay import FileDevice
from neurotrain.devices.simulated import SimulatedDevice
from neurotrain.errors import DeviceError, NeurotrainError
from neurotrain.i18n import _
from neurotrain.recording.profile import Wiring
from neurotrain.session.engine import Run
from neurotrain.session.procedures import Calibrator, find_procedure
from neurotrain.session.training import Training
from neurotrain.ui.app import App
from neurotrain.ui.dialogs import Message, Wait
from neurotrain.ui.launcher.checks import SensorsScreen, SignalCheckScreen
from neurotrain.ui.launcher.run_screen import RunScreen
from neurotrain.ui.screen import Steps

_CONNECT_RETRY_S, _CONNECT_TRIES, _CALIBRATION_TRIES = 8.0, 40, 3


def connect(app: App, wiring: Wiring, protocol: Protocol) -> Steps:
    """Returns whether `app.training` is there, on that wiring."""
    if app.training and app.training.engine.is_open and app.training.engine.wiring == wiring:
        return True
    for attempt in range(1, _CONNECT_TRIES + 1):
        engine = app.connect(wiring)
        opened = (
            engine.opened
            if engine.opened.done()
            else (yield Wait(app, _("Connecting to your sensors…"), engine.opened))
        )
        if opened and not opened.exception():
            app.training = Training(
                app.dataset, app.participant, engine, protocol.without_steps(), seed=app.launch_options.seed
            )
            return True
        app.disconnect()
        if not opened:
            break
        error = opened.exception()
        assert error is not None
        if app.unattended or not isinstance(error, DeviceError):
            raise error
        answers = [(_("Try again"), True), (_("Back"), False)]
        if attempt == _CONNECT_TRIES or not (
            yield Message(app, _("No sensors yet"), str(error), answers, "warning", auto_s=_CONNECT_RETRY_S)
        ):
            break
    return False


def calibrated(app: App, *, afresh: bool = False) -> Steps:
    """Returns whether the sitting has a calibration for its protocol, making one if need be."""
    training = app.training
    assert training is not None
    if training.is_calibrated and not afresh:
        return True
    device, settings = training.engine.device, training.protocol.calibration
    on_skin = not isinstance(device, FileDevice | KeysDevice) and training.engine.tap.channels[0].kind != "force"
    if on_skin and not training.calibration and not (yield SensorsScreen(app)):
        return False
    for attempt in range(1, _CALIBRATION_TRIES + 1):
        choice = yield SignalCheckScreen(app)
        if not choice:
            return False
        patterns = yield from _ready_made_patterns(app, training, choice)
        rechecks = (
            settings.recheck and not afresh and attempt == 1 and not patterns and not isinstance(device, FileDevice)
        )
        if rechecks and (previous := training.previous_calibration(app.tell)):
            outcome = yield from _run(app, "recheck", partial(training.calibrate, "recheck", previous=previous))
            if outcome is None or outcome.calibration:
                return outcome is not None
            if not (yield Message(app, _("Let us calibrate afresh"), outcome.problem, auto_s=8)):
                return False
        outcome = yield from _run(
            app, settings.procedure, partial(training.calibrate, settings.procedure, patterns=patterns)
        )
        if outcome is None or outcome.calibration:
            return outcome is not None
        if app.unattended or isinstance(device, FileDevice):
            raise NeurotrainError(outcome.problem)
        answers = [(_("Try again"), True), (_("Back"), False)] if attempt < _CALIBRATION_TRIES else [(_("OK"), False)]
        if not (
            yield Message(app, _("That calibration cannot be used"), outcome.problem, answers, "warning", auto_s=25)
        ):
            break
    return False


def check_source(app: App) -> None:
    """Raise if the source has failed for good. Runs would otherwise end at once, and pass for done."""
    if app.engine and not app.engine.is_open:
        raise DeviceError(app.engine.outage)


def stop_for_pain(app: App) -> Steps:
    assert app.training is not None
    app.training.end_session("pain")
    yield Message(
        app, _("Stopped"), _("You were right to stop. Please tell your therapist about the pain."), icon="heart"
    )


def _run(app: App, name: str, start: Callable[[], Run]) -> Steps:
    """Returns the finished `Calibrator`, or None if the player stopped it."""
    procedure = find_procedure(name)
    screen = RunScreen(app, start(), _(procedure.title), procedure.make_view())
    record = yield screen
    check_source(app)
    if record.ending == "error":
        raise RuntimeError(f"The calibration {name} failed; see above")
    if record.ending == "pain":
        yield from stop_for_pain(app)
    assert isinstance(screen.run.activity, Calibrator)
    return screen.run.activity if record.ending == "completed" else None


def _ready_made_patterns(app: App, training: Training, choice: str) -> Steps:
    """Patterns that need no prompting, where there is nobody to prompt."""
    device, patterns = training.engine.device, None
    if choice == "skip" and isinstance(device, KeysDevice):
        wanted = states_for(training.muscles, training.protocol.calibration.levels)
        patterns = {state: pattern for state, pattern in device.key_patterns().items() if state in wanted}
    elif app.unattended and not isinstance(device, SimulatedDevice | FileDevice):
        from neurotrain.decoding.stretches import quiet_and_active
        from neurotrain.session.capture import TimedCapture

        heard: list[Signal] = []
        run = training.capture("listening", TimedCapture(training.engine.tap.rate, 24, heard.append))
        yield Wait(app, _("Listening…"), run.saved)
        tap = training.engine.tap
        patterns = quiet_and_active(np.concatenate(heard), tap.rate, tap.kind, tap.mains, training.muscles)
    return patterns
