"""The very first screen: a language, and the first participant's code."""

from collections.abc import Callable
from functools import partial

from neurotrain.i18n import LANGUAGES, _, language, set_language
from neurotrain.session.tools import all_tools
from neurotrain.ui.app import App
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.dialogs import Ask
from neurotrain.ui.geometry import FOOTER, Box
from neurotrain.ui.theme import HEADING, HUGE, SMALL
from neurotrain.ui.widgets import Action, button, button_row


class WelcomeScreen(Ask):
    """Closes with a code."""

    name = "welcome"

    def __init__(self, app: App, accept: Callable[[str], str], hint: str, most: int):
        super().__init__(app, "code", "", accept, hint=hint, most=most)

    def draw(self, canvas: Canvas) -> None:
        theme, tools = canvas.theme, list(all_tools().values())[:8]
        for index, tool in enumerate(tools):
            centre = (640 + 96 * (index - (len(tools) - 1) / 2), 104)
            canvas.circle(centre, 38, theme.panel)
            canvas.icon(tool.icon, centre, 44, theme.muscle(index))
        canvas.text("neurotrain", Box(48, 156, 1184, 100), HUGE, bold=True, align="centre")
        canvas.text(
            _("Train your muscles by playing with them."), Box(48, 252, 1184, 48), HEADING, theme.muted, align="centre"
        )
        prompt = _("Give the participant a code of letters and digits, never a name.")
        canvas.text(prompt, Box(140, 356, 1000, 44), align="centre")
        self.draw_field(canvas, Box(360, 412, 340, 68), Box(240, 500, 800, 96))
        button(canvas, Box(720, 412, 200, 68), Action(_("Begin"), self.submit, "right", primary=True))
        choices = [
            Action(name, partial(set_language, code), "tick" if code == language() else "")
            for code, name in LANGUAGES.items()
        ]
        button_row(canvas, choices, FOOTER, align=0, size=22)
        canvas.text(
            _("Research software. Not a medical device."), Box(500, 632, 560, 60), SMALL, theme.muted, align="right"
        )
        button_row(canvas, [Action(_("Quit"), self.back)], size=22)
