"""The patient's further choices, and the therapist's."""

from typing import TYPE_CHECKING

from neurotrain.devices.address import Address
from neurotrain.home import exchange_folder
from neurotrain.i18n import _
from neurotrain.ui.dialogs import Choose, Message, Option, Wait
from neurotrain.ui.files import FilePicker, open_with_system
from neurotrain.ui.launcher import sittings
from neurotrain.ui.launcher.protocols import choose_protocol
from neurotrain.ui.launcher.sources import choose_participant
from neurotrain.ui.screen import Steps

if TYPE_CHECKING:
    from neurotrain.ui.launcher.visit import Visit


def more(visit: "Visit") -> Steps:
    app = visit.app
    options = [
        Option("calibrate", _("Calibrate again"), _("If the control no longer feels right"), "target"),
        Option("pack", _("Send to the clinic"), _("Pack your new sessions into one file"), "send"),
        Option("computer", _("Control the computer"), _("Move the pointer or press keys by muscle"), "pointer"),
    ]
    screen = Choose(app, _("More"), "", options, rows=3, by_muscle=True)
    screen.name = "more"
    choice = yield screen
    if choice == "pack":
        yield from _pack(visit)
    elif choice:
        ready = yield from sittings.ready(app, visit.wiring, visit.todays_protocol(), afresh=choice == "calibrate")
        if ready and choice == "computer":
            from neurotrain.ui.computer_control import ComputerControlScreen

            yield ComputerControlScreen(app)


def _pack(visit: "Visit") -> Steps:
    from neurotrain.clinic.bundle import pack_new_sessions

    app = visit.app
    packing = yield Wait(
        app, _("Packing…"), app.background(lambda: pack_new_sessions(app.dataset, app.participant, exchange_folder()))
    )
    if packing and (path := packing.result()):
        words = _("Give or send the file {name} to your clinic.").format(name=path.name)
        answers = [(_("OK"), False), *([] if app.hands_free and not app.attended else [(_("Show the file"), True)])]
        if (yield Message(app, _("Ready to send"), words, answers, "tick")):
            open_with_system(app, path.parent)
    elif packing:
        yield Message(app, _("Nothing new to send"), _("All your sessions have been packed already."), icon="tick")


def therapist(visit: "Visit") -> Steps:
    app, focus = visit.app, None
    while app.participant and visit.wiring.source:
        app.hands_free = False
        hands_free = _("On: the program starts today's session by itself") if app.profile.hands_free else _("Off")
        options = [
            Option("participant", _("Participant"), app.participant, "person"),
            Option("source", _("Sensors"), _source_words(visit.wiring.source), "plug"),
            Option("protocol", _("Protocol"), _(visit.todays_protocol().name), "page"),
            Option("hands_free", _("Hands-free"), hands_free, "hand", app.profile.hands_free),
            Option("records", _("Reports and data"), _("Progress, trial table, import and export"), "chart"),
            Option("review", _("Review a recording"), _("Scroll, measure and watch again"), "eye"),
            Option("equipment", _("Equipment check"), _("Test an amplifier with a known signal"), "signal"),
            Option("folder", _("Data folder"), _("Open it in the file manager"), "folder"),
        ]
        screen = Choose(app, _("Therapist"), "", options)
        screen.name, screen.focus = "therapist", focus
        choice = yield screen
        focus = screen.focus
        if not choice:
            return
        yield from _therapist_choice(visit, choice)


def _therapist_choice(visit: "Visit", choice: str) -> Steps:
    app = visit.app
    if choice == "participant":
        yield from choose_participant(app)
    elif choice == "source":
        yield from visit.change_source()
    elif choice == "protocol":
        if (yield from choose_protocol(app, visit.wiring)):
            visit.protocol = None
    elif choice == "hands_free":
        app.profile.hands_free = not app.profile.hands_free
        app.save_profile()
    elif choice == "records":
        from neurotrain.ui.records_screen import RecordsScreen

        yield RecordsScreen(app)
        if app.participant:  # An import may have brought sessions, or another protocol.
            app.select_participant(app.participant)
    elif choice == "review":
        from neurotrain.ui.review import ReviewScreen

        own = app.dataset.root / f"sub-{app.participant}"
        if path := (yield FilePicker(app, _("Review a recording"), folder=own if own.is_dir() else None)):
            yield ReviewScreen(app, path)
    elif choice == "equipment":
        from neurotrain.ui.equipment import EquipmentScreen

        yield EquipmentScreen(app)
    else:
        open_with_system(app, app.dataset.root)


def _source_words(source: str) -> str:
    address = Address.parse(source)
    names = {"sim": _("Simulated patient"), "keys": _("Keyboard and mouse"), "file": _("A recording")}
    return names.get(address.scheme, f"{address.scheme} {address.target}"[:70])
