"""The first step: which port, amplifier or stream. Nothing is opened or contacted until it is chosen."""

from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from neurotrain.devices.address import Address
from neurotrain.devices.serial_boards.ports import Port, find_ports
from neurotrain.errors import NeurotrainError
from neurotrain.i18n import N_, _
from neurotrain.recording.profile import Wiring
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.device_setup.wiring import WiringScreen, checked_source
from neurotrain.ui.dialogs import Ask, Message
from neurotrain.ui.geometry import BODY, FOOTER, Box
from neurotrain.ui.screen import Screen
from neurotrain.ui.theme import SMALL
from neurotrain.ui.widgets import Action, Pager, card

if TYPE_CHECKING:
    from neurotrain.ui.app import App

_RESCAN_S = 1.0
_ROWS = 5


@dataclass(frozen=True)
class _Typed:
    """A source whose address the user has to give."""

    prefix: str
    title: str
    detail: str
    question: str
    icon: str


_HOST = N_("Type its network address. Add :PORT if the port is not the usual one.")
_TYPED = (
    _Typed("novecento://", "Novecento+", N_("Amplifier on a network cable"), _HOST, "signal"),
    _Typed("otconnector://", "OT BioLab", N_("Through OT Connector"), _HOST, "chart"),
    _Typed(
        "lsl:", "Lab Streaming Layer", N_("A stream from another program"), N_("Type the stream's name."), "receive"
    ),
    _Typed(
        "brainflow:",
        "BrainFlow",
        N_("OpenBCI and other boards"),
        N_("Type the board's name, as in cyton?serial_port=COM3"),
        "target",
    ),
    _Typed(
        "",
        N_("Something else"),
        N_("Any source, by its address"),
        N_("Type a source address, as in serial:COM3"),
        "keyboard",
    ),
)


class DeviceSetupScreen(Screen):
    """Saves the wiring in the current participant's profile, closes with it, and calls `on_done`."""

    name = "device_setup"

    def __init__(self, app: "App", on_done: Callable[[], object]):
        super().__init__(app)
        self._on_done = on_done
        self._ports: list[Port] = []
        self._scan: Future[list[Port]] | None = app.background(find_ports)
        self._scanned = 0.0
        self._pager = Pager(_ROWS)

    def update(self, seconds: float) -> None:
        if self._scan and self._scan.done():
            self._ports = self._ports if self._scan.exception() else self._scan.result()
            self._scan, self._scanned = None, self.age
        elif not self._scan and self.age - self._scanned > _RESCAN_S:
            self._scan = self.app.background(find_ports)

    def draw(self, canvas: Canvas) -> None:
        theme = canvas.theme
        about = _("This set-up is remembered for {participant}.").format(participant=self.app.participant)
        self.header(canvas, _("Which sensors?"), about)
        near, far = BODY._replace(height=BODY.height + 8).columns(2, 32)
        for column, caption in ((near, _("Plugged in or paired")), (far, _("Amplifiers and other programs"))):
            canvas.text(caption, column.cut_top(32)[0].inset(6, 0), SMALL, theme.muted, bold=True)
        places, choices = near.cut_top(36)[1].rows(_ROWS, 10), self._ready_choices()
        shown = self._pager.visible(len(choices))
        for place, index in zip(places, shown, strict=False):
            title, detail, source = choices[index]
            action = Action(title, partial(self._try, title, source), "plug", primary=index == 0)
            card(canvas, place, action, detail, marked=source == self.app.profile.wiring.source, elide=True)
        if len(shown) < _ROWS:
            self._draw_invitation(canvas, places[len(shown)])
        for place, typed in zip(far.cut_top(36)[1].rows(_ROWS, 10), _TYPED, strict=True):
            card(canvas, place, Action(_(typed.title), partial(self._ask, typed), typed.icon), _(typed.detail))
        self._pager.draw(canvas, len(choices), FOOTER._replace(width=280))

    def _draw_invitation(self, canvas: Canvas, box: Box) -> None:
        canvas.outline(box, canvas.theme.line, 2)
        text = _("Plug in a board, and it will appear here.")
        canvas.text(text, box.inset(20, 6), 22, canvas.theme.muted, align="centre")

    def _ready_choices(self) -> list[tuple[str, str, str]]:
        """The title, detail and address of the source in use and of each port."""
        source = self.app.profile.wiring.source
        address = Address.parse(source)
        choices = [(port.name, port.device, f"serial:{port.device}") for port in self._ports]
        if address.scheme in ("", "sim", "keys", "file"):
            return choices
        name = next((title for title, device, _source in choices if device == address.target), _("Current set-up"))
        return [(name, address.target, source), *(choice for choice in choices if choice[1] != address.target)]

    def _ask(self, typed: _Typed) -> None:
        def accept(text: str) -> str:
            return checked_source(typed.prefix + text.strip().removeprefix(typed.prefix))

        title = _(typed.title)
        self.app.push(Ask(self.app, title, _(typed.question), accept, most=500), partial(self._try, title))

    def _try(self, title: str, source: str | None) -> None:
        if not source:
            return
        self.app.disconnect()  # It may hold this very port.
        try:
            screen = WiringScreen(self.app, source, title)
        except NeurotrainError as error:
            self.app.push(Message(self.app, title, str(error), icon="warning"))
        else:
            self.app.push(screen, self._save)

    def _save(self, wiring: Wiring | None) -> None:
        if wiring:
            self.app.profile.wiring = wiring
            self.app.save_profile()
            self.close(wiring)
            self._on_done()
