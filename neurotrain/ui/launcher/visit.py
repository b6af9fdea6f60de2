"""The launcher: leads from the first screen to the home screen, and from there to everything else."""

from dataclasses import dataclass, field
from importlib import import_module

from neurotrain.clinic.protocol import Protocol
from neurotrain.clinic.protocol_files import DEFAULT_PROTOCOL, find_protocol
from neurotrain.errors import InputError, NeurotrainError
from neurotrain.i18n import _
from neurotrain.recording.profile import Wiring
from neurotrain.session.settings import ToolSettings
from neurotrain.session.tools import Tool, all_tools
from neurotrain.ui.app import App
from neurotrain.ui.dialogs import Choose, Message, Option, Wait
from neurotrain.ui.launcher.comfort import ComfortScreen
from neurotrain.ui.launcher.home import HomeScreen
from neurotrain.ui.launcher.sources import DEMO, choose_participant, choose_source
from neurotrain.ui.screen import Steps

_MOST_FAILURES_ALONE = 3


@dataclass
class Visit:
    """`source` and `protocol` come from the command line, and stand in for the profile's until they are changed."""

    app: App
    source: str = ""
    protocol: Protocol | None = None
    _settings: dict[str, ToolSettings] = field(default_factory=dict)

    def start(self, participant: str = "") -> None:
        app = self.app
        self._loaded = app.after_first_frame(self._load)
        app.restart = self._restart
        remembered = app.remembered().participants.get(str(app.dataset.root), "")
        known = app.dataset.participants()
        try:
            if code := participant or (remembered if remembered in known else known[0] if len(known) == 1 else ""):
                app.select_participant(code)
        except NeurotrainError as error:
            app.fail(error)
        else:
            app.run_flow(self._lead("session" if self.wiring.source and app.profile.hands_free else None))

    @property
    def wiring(self) -> Wiring:
        wiring = self.app.profile.wiring
        return wiring.for_source(self.source) if self.source else wiring

    def todays_protocol(self) -> Protocol:
        """The assigned one. If its file has gone bad, the patient still gets a session."""
        try:
            return self.protocol or find_protocol(self.app.profile.protocol or DEFAULT_PROTOCOL, self.app.dataset)
        except InputError as error:
            self.app.report(
                error, _("Your plan could not be opened, so the usual one is shown. Please tell your therapist.")
            )
            return find_protocol(DEFAULT_PROTOCOL)

    def loaded(self) -> Steps:
        """Returns whether the slow start-up work is done; the user may go back before it is."""
        return self._loaded.done() or bool((yield Wait(self.app, _("Getting ready…"), self._loaded)))

    def _restart(self) -> None:
        """Hands-free, the home screen starts the session again, so a lasting fault would go round for ever."""
        app = self.app
        if not app.hands_free or app.attended or app.failures < _MOST_FAILURES_ALONE:
            app.run_flow(self._lead(None))

    def _load(self) -> None:
        from neurotrain.session.recovery import recover

        if any(record.kind == "result" for record in recover(self.app.dataset)):
            self.app.tell(_("The last exercise was interrupted. What was played is saved."))
            self.app.achievements = None
        import_module("neurotrain.ui.launcher.sittings")  # It brings in scipy, which takes a second.

    def _lead(self, wish: object) -> Steps:
        app = self.app
        while wish != "quit":
            if not app.participant and not (yield from choose_participant(app)):
                return
            app.hands_free = app.profile.hands_free
            if not self.wiring.source:
                if not (yield from self.change_source()):
                    app.participant = ""
                continue
            wish = wish or (yield HomeScreen(app, self.todays_protocol(), self.wiring.source))
            wish = wish if wish == "quit" else (yield from self._grant(wish))

    def change_source(self) -> Steps:
        """Returns False if the user went back."""
        choice = yield from choose_source(self.app)
        if choice is DEMO and (yield from self.loaded()):
            from neurotrain.ui.launcher.demo import watch_demo

            yield from watch_demo(self.app)
        elif choice:
            self.source, self.app.achievements = "", None
            self.app.disconnect()
        return bool(choice)

    def _grant(self, wish: object) -> Steps:
        """Returns what to do next, if not to go home."""
        app = self.app
        if wish == "leave":
            return (yield Message(app, _("Quit neurotrain?"), "", [(_("Stay"), None), (_("Quit"), "quit")], "power"))
        if wish == "comfort":
            yield ComfortScreen(app)
            return None
        if wish == "tools":
            options = [Option(tool, _(tool.title), _(tool.blurb), tool.icon) for tool in all_tools().values()]
            return (yield Choose(app, _("More tools"), "", options, columns=3, rows=5, by_muscle=True))
        if not (yield from self.loaded()):
            return None
        from neurotrain.ui.launcher import menus, sittings

        if wish == "session":
            return (
                "quit" if (yield from sittings.follow_protocol(app, self.wiring, self.todays_protocol(), [])) else None
            )
        if isinstance(wish, Tool):
            protocol = self.todays_protocol()
            settings = self._settings.get(f"{app.participant} {wish.name}") or wish.settings()
            self._settings[f"{app.participant} {wish.name}"] = yield from sittings.play_freely(
                app, self.wiring, protocol, wish, settings
            )
        else:
            yield from menus.more(self) if wish == "more" else menus.therapist(self)
        return None
