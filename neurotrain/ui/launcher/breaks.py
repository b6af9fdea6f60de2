"""Between exercises: a timed rest, and ratings of effort and pain."""

from functools import partial

from neurotrain.i18n import _
from neurotrain.ui.app import App
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.geometry import Box
from neurotrain.ui.launcher.run_screen import clock_text
from neurotrain.ui.screen import Screen
from neurotrain.ui.theme import HUGE, TEXT, TITLE, mix
from neurotrain.ui.widgets import Action, button, button_row


class RestScreen(Screen):
    """Closes with "go_on", "pain", or None to stop."""

    name, cue = "rest", "relax"

    def __init__(self, app: App, seconds: int, coming: str):
        super().__init__(app)
        self._seconds, self._coming = seconds, coming

    def update(self, seconds: float) -> None:
        if self.age >= self._seconds:
            self.close("go_on")

    def draw(self, canvas: Canvas) -> None:
        theme, left = canvas.theme, self._seconds - self.age
        self.header(canvas, _("Time for a rest"), _("Next: {exercise}").format(exercise=self._coming))
        canvas.circle((640, 320), 170, theme.raised, 20)
        canvas.arc((640, 320), 170, left / self._seconds, theme.accent, 20)
        canvas.text(clock_text(left), Box.around((640, 320), 260, 120), HUGE + 10, bold=True, align="centre")
        canvas.text(_("Let your muscles go loose."), Box(48, 516, 1184, 70), TITLE, align="centre")
        actions = [
            Action(_("It hurts"), partial(self.close, "pain"), "heart", by_muscle=True),
            Action(_("Stop"), self.back, "stop", by_muscle=True),
            Action(_("I am ready"), partial(self.close, "go_on"), "right", primary=True, by_muscle=True),
        ]
        button_row(canvas, actions)


class RatingScreen(Screen):
    """Closes with 0 to 10, or None for no answer. No number is ever chosen by default."""

    cue, auto_s = "prompt", 60.0

    def __init__(self, app: App, name: str, question: str, lowest: str, highest: str):
        super().__init__(app)
        self.name, self._question, self._ends = name, question, (lowest, highest)
        self.auto_s = max(60.0, 26 * app.profile.comfort.scan_s)

    def go_on(self) -> None:
        self.close(None)

    def draw(self, canvas: Canvas) -> None:
        theme, scale = canvas.theme, Box(48, 330, 1184, 104)
        self.header(canvas, "")
        canvas.text(self._question, Box(48, 130, 1184, 90), TITLE + 8, bold=True, align="centre")
        for value, place in enumerate(scale.columns(11, 14)):
            height = 8 + 6 * value
            canvas.panel(
                Box(place.x + 24, place.y - 16 - height, place.width - 48, height),
                mix(theme.accent, theme.second, value / 10),
                4,
            )
            button(canvas, place, Action(str(value), partial(self.close, value), by_muscle=True), size=TITLE)
        ends = Box(scale.x, scale.bottom + 14, scale.width, 44)
        canvas.text(self._ends[0], ends, TEXT, theme.muted)
        canvas.text(self._ends[1], ends, TEXT, theme.muted, align="right")
        button_row(canvas, [Action(_("No answer"), self.go_on, primary=True, by_muscle=True)])
