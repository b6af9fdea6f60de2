"""Choosing who trains, and with what."""

from functools import partial

from neurotrain.devices.address import Address
from neurotrain.i18n import _
from neurotrain.recording.dataset import MAX_CODE_LENGTH, participant_code
from neurotrain.ui.app import App
from neurotrain.ui.dialogs import Ask, Choose, Option
from neurotrain.ui.launcher.welcome import WelcomeScreen
from neurotrain.ui.screen import Screen, Steps
from neurotrain.ui.widgets import Action

DEMO = object()
"""What `choose_source` returns when the user would rather watch."""
_NEW = object()


def choose_participant(app: App) -> Steps:
    """Returns whether one was chosen."""
    while True:
        options = [
            Option(code, code, icon="person", marked=code == app.participant) for code in app.dataset.participants()
        ]
        screen = Choose(
            app, _("Who is training?"), _("Each participant is a code, never a name."), options, columns=3, rows=5
        )
        screen.name, screen.elide = "participants", True
        screen.actions = [Action(_("New participant"), partial(screen.close, _NEW), "plus", primary=not options)]
        code = (yield screen) if options else _NEW
        if code is _NEW:
            code = yield _new_participant(app, first=not options)
            if code is None and options:
                continue
        if code is not None:
            app.select_participant(str(code))
        return code is not None


def _new_participant(app: App, *, first: bool) -> Screen:
    taken = {code.lower() for code in app.dataset.participants()}
    free = next(code for code in (f"P{number:02}" for number in range(1, len(taken) + 2)) if code.lower() not in taken)

    def accept(text: str) -> str:
        return participant_code(text or free)

    if first:
        return WelcomeScreen(app, accept, free, MAX_CODE_LENGTH)
    subtitle = _("Give the participant a code of letters and digits, never a name.")
    screen = Ask(app, _("New participant"), subtitle, accept, hint=free, most=MAX_CODE_LENGTH)
    screen.name = "new-participant"
    return screen


def choose_source(app: App) -> Steps:
    """Saves the choice in the participant's profile. Returns whether there was one, or `DEMO`."""
    while True:
        now = Address.parse(app.profile.wiring.source).scheme
        options = [
            Option(
                "device",
                _("My sensors"),
                _("A USB board, a Novecento+ or another amplifier"),
                "plug",
                now not in ("", "keys", "sim", "file"),
            ),
            Option("keys", _("Keyboard and mouse"), _("Try everything with no hardware"), "keyboard", now == "keys"),
            Option(DEMO, _("Watch the demo"), _("A simulated patient calibrates and plays"), "play"),
            Option("sim", _("Simulated patient"), _("Plays any tool or protocol for you"), "person", now == "sim"),
            Option("file", _("A recording"), _("Replay a file as if it were live"), "page", now == "file"),
        ]
        screen = Choose(
            app, _("Where does the signal come from?"), _("You can change this at any time."), options, rows=3
        )
        screen.name = "sources"
        choice = yield screen
        if choice is None or choice is DEMO:
            return choice or False
        if choice == "device":
            before = app.profile.wiring
            yield from _set_up_device(app)
            if app.profile.wiring is not before:
                return True
        elif source := (yield from _source_address(app, choice)):
            app.profile.wiring = app.profile.wiring.for_source(source)
            app.save_profile()
            return True


def _set_up_device(app: App) -> Steps:
    from neurotrain.ui.device_setup import DeviceSetupScreen

    app.disconnect()
    yield DeviceSetupScreen(app, lambda: None)


def _source_address(app: App, choice: str) -> Steps:
    if choice == "file":
        from neurotrain.ui.files import open_recording

        found = yield from open_recording(app, _("A recording"))
        return found and str(Address("file", str(found[0]), {"rate": f"{found[1]:g}"} if found[1] else {}))
    if choice == "sim":
        options = [
            Option("sim", _("Healthy"), _("Strong, quick and precise"), "person"),
            Option("sim:weak", _("Weak"), _("A faint signal, and slower reactions"), "person"),
            Option("sim:tiring", _("Quickly tiring"), _("Starts well, then makes more errors"), "person"),
            Option("sim:mms", _("Vibration sensors"), _("Healthy, with MMS in place of EMG"), "signal"),
        ]
        return (yield Choose(app, _("Simulated patient"), "", options, rows=3))
    return choice
