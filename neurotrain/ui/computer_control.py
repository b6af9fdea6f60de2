"""The screen from which muscles are given the system's pointer or keys."""

import warnings
from collections.abc import Callable
from contextlib import suppress

import pygame

from neurotrain.computer.desktop import Desktop, SystemDesktop
from neurotrain.computer.mappings import BOTH_S, PointerMapping
from neurotrain.computer.settings import CLICK_LABELS, KEY_LABELS, ComputerFile, ComputerSettings, settings_path
from neurotrain.computer.takeover import Takeover
from neurotrain.devices.address import Address
from neurotrain.errors import NeurotrainError
from neurotrain.i18n import _
from neurotrain.ui.app import App
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.form import Form, FormScreen
from neurotrain.ui.geometry import BODY, Box
from neurotrain.ui.plots import effort_bars
from neurotrain.ui.screen import Screen
from neurotrain.ui.theme import HEADING, TEXT
from neurotrain.ui.widgets import Action, button_row, notice

_ARROWS = {(1, 0): "right", (-1, 0): "left", (0, 1): "down", (0, -1): "up"}
_STEP_ASIDE_S, _RESTART_AFTER_S = 1.5, 0.5


class ComputerControlScreen(Screen):
    """Needs a calibrated `app.training`. Control is off until Start is chosen, and whenever the screen closes."""

    name, cue = "computer-control", "prompt"

    def __init__(self, app: App, open_desktop: Callable[[Callable[[], object]], Desktop] = SystemDesktop):
        super().__init__(app)
        assert app.training is not None and app.training.calibration is not None
        self._training, self._open_desktop = app.training, open_desktop
        self._muscles = app.training.calibration.muscles
        self._file = ComputerFile.load_or_default(settings_path(), app.tell)
        self.settings = self._file.participants.get(app.participant) or ComputerSettings()
        self.takeover: Takeover | None = None
        self._problem = ""
        self._efforts: tuple[float, ...] = (0.0,) * self._muscles
        self._aside_at: float | None = None
        self._may_start_at = 0.0

    def update(self, seconds: float) -> None:
        engine, takeover = self._training.engine, self.takeover
        with suppress(IndexError):
            self._efforts = engine.controls[-1].effort
        if takeover is None:
            return
        if not engine.live:
            takeover.pump(seconds)
        while takeover.cues:
            self.app.sounds.play(takeover.cues.popleft())
        if takeover.ended:
            self._stop()
        elif self._aside_at is not None and self.age >= self._aside_at:
            self._aside_at = None
            self.app.step_aside()

    def on_event(self, event: pygame.Event) -> bool:
        """The keys that the muscles press must not work this window's own buttons."""
        return bool(self.takeover and event.type == pygame.KEYDOWN and event.key != pygame.K_ESCAPE)

    def back(self) -> None:
        if self.takeover:
            self._stop()
        else:
            self.close()

    def on_close(self) -> None:
        if self.takeover:
            self.takeover.stop()

    def _start(self) -> None:
        if self.age < self._may_start_at:  # The second half of a double click on Stop lands on Start.
            return
        self._problem = ""
        if Address.parse(self._training.engine.wiring.source).scheme in ("keys", "file"):
            self._problem = _("This needs live sensors. The keyboard or a recording cannot control the computer.")
            return
        try:
            self.takeover = Takeover(self._training, self.settings, self._open_desktop)
        except NeurotrainError as error:
            self._problem = str(error)
            return
        self.takes_muscles, self.focus, self._aside_at = False, None, self.age + _STEP_ASIDE_S
        self.app.sounds.play("go")

    def _stop(self) -> None:
        assert self.takeover is not None
        self.takeover.stop()
        self._problem, self.takeover = self.takeover.trouble, None
        self.takes_muscles, self.focus, self._may_start_at = True, None, self.age + _RESTART_AFTER_S
        self._training.engine.controls.clear()
        self.app.restart_menu()
        self.app.sounds.play("relax")
        _bring_window_back()

    def _edit(self) -> None:
        other_mode = {"pointer": ["first_key", "second_key", "hold_keys"], "keys": ["speed", "second_click", "dwell_s"]}
        skip = ["mode", *other_mode[self.settings.mode], *(["second_click", "second_key"] * (self._muscles == 1))]
        form = Form(self.settings, skip=[*skip, *(["squeeze_s"] * (self.settings.mode == "keys"))])
        self.app.push(FormScreen(self.app, _("Control the computer"), form, _("Settings")), self._keep)

    def _switch_mode(self) -> None:
        self._keep(self.settings.model_copy(update={"mode": "keys" if self.settings.mode == "pointer" else "pointer"}))

    def _keep(self, settings: ComputerSettings) -> None:
        self.settings = self._file.participants[self.app.participant] = settings
        self._file.save(settings_path())

    def draw(self, canvas: Canvas) -> None:
        takeover, names = self.takeover, self.app.muscle_names
        subtitle = _("Your muscles are in control.") if takeover else _("Use other programs with your muscles.")
        self.header(canvas, _("Control the computer"), subtitle)
        top, rest = BODY.cut_top(344, 12)
        message, bars = rest.cut_top(88, 10)
        state, guide = top.cut_left(320, 16)
        self._draw_state(canvas, state)
        canvas.panel(guide)
        for row, (icon, words) in zip(guide.inset(24, 12).rows(4, 0), self._guide(names), strict=False):
            mark, room = row.cut_left(56, 18)
            canvas.circle(mark.centre, 28, canvas.theme.raised)
            canvas.icon(icon, mark.centre, 30, canvas.theme.accent)
            canvas.text(words, room, TEXT)
        problem = takeover.trouble if takeover else self._problem
        notice(canvas, message, problem or self._way_out(), "warning" if problem else "power")
        effort_bars(canvas, bars, self._efforts, names)
        if takeover:
            button_row(canvas, [Action(_("Stop"), self._stop, "stop", primary=True)])
            return
        other = _("Press keys instead") if self.settings.mode == "pointer" else _("Move the pointer instead")
        actions = [
            Action(_("Settings"), self._edit, "sliders"),
            Action(other, self._switch_mode, by_muscle=True),
            Action(_("Start"), self._start, "play", primary=True, by_muscle=True),
        ]
        back = [Action(_("Back"), self.back, by_muscle=True)] if self.app.hands_free else []
        button_row(canvas, [*back, *actions])

    def _draw_state(self, canvas: Canvas, box: Box) -> None:
        theme, takeover, centre = canvas.theme, self.takeover, box.at(0.5, 0.42)
        working = takeover is not None and not takeover.trouble
        canvas.panel(box)
        canvas.circle(centre, 92, theme.accent if working else theme.raised)
        icon = "pointer" if self.settings.mode == "pointer" else "keyboard"
        canvas.icon(icon, centre, 96, theme.on_bright if working else theme.muted)
        if takeover and takeover.way_out.progress > 0.25:
            canvas.arc(centre, 112, takeover.way_out.progress, theme.second, 10)
        words = _("In control") if working else _("Waiting") if takeover else _("Not started")
        canvas.text(words, Box(box.x + 12, box.bottom - 76, box.width - 24, 56), HEADING, bold=True, align="centre")

    def _guide(self, names: tuple[str, ...]) -> list[tuple[str, str]]:
        settings = self.settings
        first, second = (name[:20] for name in names)
        if settings.mode == "keys":
            words = (
                _("Hold {muscle} to hold down: {key}.")
                if settings.hold_keys
                else _("Squeeze {muscle} to press: {key}.")
            )
            keys = [_(KEY_LABELS.get(key, key.upper())) for key in (settings.first_key, settings.second_key)]
            lines = [
                ("keyboard", words.format(muscle=m, key=key)) for m, key in zip((first, second), keys, strict=True)
            ]
            return [*lines[: self._muscles], ("info", _("The keys go to whichever program is in front."))]
        mapping = self.takeover.mapping if self.takeover else None
        headings = mapping.headings if isinstance(mapping, PointerMapping) else [(1, 0), (0, 1)]
        click = _("Two quick squeezes click.")
        if self._muscles > 1:
            other = _(CLICK_LABELS[settings.second_click]).lower()
            click = _("Two quick squeezes of {first} click. Two of {second}: {other}.")
            return [
                (_ARROWS[headings[0]], _("Hold {muscle} to move across. Harder is faster.").format(muscle=first)),
                (_ARROWS[headings[1]], _("Hold {muscle} to move up or down.").format(muscle=second)),
                ("again", _("One quick squeeze reverses that muscle's direction.")),
                ("target", click.format(first=first, second=second, other=other)),
            ]
        return [
            (_ARROWS[headings[0]], _("Hold to move. Harder is faster.")),
            ("again", _("One quick squeeze turns: right, down, left, up.")),
            ("target", click),
        ]

    def _way_out(self) -> str:
        if self._muscles == 1:
            return _("To stop: keep squeezing for {long} seconds, or press Esc.").format(long=self.settings.exit_s)
        words = _("To stop: squeeze both muscles for {short} seconds, or one for {long}, or press Esc.")
        return words.format(short=BOTH_S, long=self.settings.exit_s)


def _bring_window_back() -> None:
    """Someone with no hands could not fetch a minimised window."""
    with warnings.catch_warnings(), suppress(pygame.error, AttributeError):
        # It is the only way to restore a window that `set_mode` made.
        warnings.simplefilter("ignore", DeprecationWarning)
        window = pygame.Window.from_display_module()
        window.restore()
        window.focus()
