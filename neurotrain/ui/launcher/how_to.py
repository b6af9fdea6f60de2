"""Shows a tool playing itself, one instruction at a time, before the player starts it."""

from neurotrain.i18n import _
from neurotrain.session.monitor import Monitor
from neurotrain.session.rehearsal import Rehearsal
from neurotrain.session.settings import ToolSettings
from neurotrain.session.tools import Tool
from neurotrain.ui.app import App
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.form import Form, FormScreen
from neurotrain.ui.geometry import STAGE, Box
from neurotrain.ui.plots import effort_bars
from neurotrain.ui.screen import Screen
from neurotrain.ui.theme import HEADING
from neurotrain.ui.view import Live
from neurotrain.ui.widgets import Action, button_row

_CAPTION_S = 3.5
_SCREEN = Box(200, 116, 880, 436)


class HowToScreen(Screen):
    """Closes with the settings to play with. Under a protocol they cannot be changed here."""

    cue = "prompt"

    def __init__(self, app: App, tool: Tool, settings: ToolSettings, subtitle: str = "", *, prescribed: bool = False):
        super().__init__(app)
        self.name, self.auto_s = f"{tool.name}-how-to", max(2, len(tool.how_to)) * _CAPTION_S
        self.tool, self.settings, self._subtitle, self._prescribed = tool, settings, subtitle, prescribed
        self._view = tool.make_view()
        self._rehearse()

    def update(self, seconds: float) -> None:
        self._monitor.add(self._rehearsal.advance(seconds))

    def go_on(self) -> None:
        self.close(self.settings)

    def on_close(self) -> None:
        self._view.close()

    def draw(self, canvas: Canvas) -> None:
        theme, captions = canvas.theme, self.tool.how_to or (self.tool.blurb,)
        self.header(canvas, _(self.tool.title), self._subtitle or _("How it works"))
        live = Live(self.app.muscle_names, self._rehearsal.control, self._monitor)
        page = STAGE._replace(height=STAGE.height + 54)
        miniature = canvas.miniature(_SCREEN, page)
        self._view.draw(miniature, self._rehearsal.scene(), live)
        effort_bars(miniature, Box(48, 652, 1184, 38), self._rehearsal.control.effort, live.muscle_names)
        caption = _(captions[int(self.age / _CAPTION_S) % len(captions)])
        canvas.text(caption, Box(48, 556, 1184, 68), HEADING + 3, bold=True, align="centre")
        for dot in range(len(captions)):
            current = dot == int(self.age / _CAPTION_S) % len(captions)
            canvas.circle((60 + 26 * dot, 662), 8 if current else 5, theme.accent if current else theme.line)
        actions = [Action(_("Start"), self.go_on, "play", primary=True, by_muscle=True)]
        if not self._prescribed and self.tool.control != "none":
            practice = self.settings.model_copy(update={"practice": True})
            actions.insert(0, Action(_("Free practice"), lambda: self.close(practice), by_muscle=True))
        if not self._prescribed:
            actions.insert(0, Action(_("Settings"), self._edit, "sliders"))
        if self.app.hands_free:
            actions.insert(0, Action(_("Stop") if self._prescribed else _("Back"), self.back, by_muscle=True))
        button_row(canvas, actions, Box(200, 632, 1032, 60))

    def _edit(self) -> None:
        form = Form(self.settings, skip=["practice"])
        self.app.push(FormScreen(self.app, _(self.tool.title), form, _("Settings")), self._take)

    def _take(self, settings: ToolSettings) -> None:
        self.settings = settings
        self._rehearse()

    def _rehearse(self) -> None:
        training = self.app.training
        calibration = training.calibration if training else None
        muscles = calibration.muscles if calibration else training.muscles if training else 2
        levels = (len(calibration.states) - 1) // muscles if calibration else 2
        settings = self.tool.carry_over(self.settings, ()) if self.tool.carry_over else self.settings
        self._rehearsal = Rehearsal(self.tool, settings, muscles, max(1, levels))
        self._monitor = Monitor(self._rehearsal.tap)
