"""Small general screens: a message, a question, a list to choose from, a typed line, and a wait."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from neurotrain.errors import InputError
from neurotrain.i18n import _
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.geometry import BODY, Box
from neurotrain.ui.screen import Screen
from neurotrain.ui.theme import HEADING
from neurotrain.ui.widgets import Action, Pager, button_row, card, dialog, notice, text_field

if TYPE_CHECKING:
    from neurotrain.ui.app import App


class Message(Screen):
    """Closes with the value of the chosen answer. Hands-free, the first answer is taken after a while."""

    name = "message"

    def __init__(
        self,
        app: "App",
        title: str,
        text: str,
        answers: Sequence[tuple[str, Any]] = (),
        icon: str = "info",
        *,
        auto_s: float | None = 15,
    ):
        super().__init__(app)
        self.title, self.text, self.icon, self.auto_s = title, text, icon, auto_s
        self.answers = answers or [(_("OK"), True)]
        self.cue = "warning" if icon == "warning" else "prompt"

    def go_on(self) -> None:
        self.close(self.answers[0][1])

    def draw(self, canvas: Canvas) -> None:
        actions = [
            Action(label, self._answer(value), primary=not index, by_muscle=True)
            for index, (label, value) in enumerate(self.answers)
        ]
        dialog(canvas, self.title, self.text, actions, self.icon)

    def _answer(self, value: Any) -> Callable[[], None]:
        return lambda: self.close(value)


@dataclass(frozen=True)
class Option:
    value: Any
    label: str
    detail: str = ""
    icon: str = ""
    marked: bool = False


class Choose(Screen):
    """Closes with the value of the chosen option."""

    name = "choose"

    def __init__(
        self,
        app: "App",
        title: str,
        subtitle: str,
        options: Sequence[Option],
        *,
        columns: int = 2,
        rows: int = 4,
        by_muscle: bool = False,
    ):
        super().__init__(app)
        self.title, self.subtitle, self.options = title, subtitle, options
        self._columns, self._rows, self._by_muscle = columns, rows, by_muscle
        self._pager = Pager(columns * rows)
        self.actions: list[Action] = []
        """Buttons for the footer."""
        self.elide = False
        """Set it where the options are users' own text, which may be too long."""

    def draw(self, canvas: Canvas) -> None:
        self.header(canvas, self.title, self.subtitle)
        places = [place for row in BODY.rows(self._rows) for place in row.columns(self._columns)]
        for place, index in zip(places, self._pager.visible(len(self.options)), strict=False):
            option = self.options[index]
            action = Action(option.label, self._chooser(option), option.icon, by_muscle=self._by_muscle)
            card(canvas, place, action, option.detail, marked=option.marked, elide=self.elide)
        self._pager.draw(canvas, len(self.options))
        back = [Action(_("Back"), self.back, "left", by_muscle=True)] if self._by_muscle and self.app.hands_free else []
        button_row(canvas, [*back, *self.actions], Box(330, 632, 902, 60))

    def _chooser(self, option: Option) -> Callable[[], None]:
        return lambda: self.close(option.value)


class Ask(Screen):
    """Closes with what `accept` makes of the typed line. An `InputError` from it is shown, and the line is kept."""

    name = "ask"

    def __init__(
        self,
        app: "App",
        title: str,
        subtitle: str,
        accept: Callable[[str], Any] = str,
        *,
        text: str = "",
        hint: str = "",
        most: int = 200,
    ):
        super().__init__(app)
        self.title, self.subtitle, self.text, self.problem = title, subtitle, text, ""
        self._accept, self._hint, self._most = accept, hint, most

    def draw(self, canvas: Canvas) -> None:
        self.header(canvas, self.title, self.subtitle)
        self.draw_field(canvas, Box(240, 260, 800, 72), Box(240, 352, 800, 110))
        button_row(canvas, [Action(_("OK"), self.submit, "tick", primary=True)])

    def draw_field(self, canvas: Canvas, box: Box, problem: Box) -> None:
        text_field(
            canvas,
            box,
            self.title,
            self.text,
            self._change,
            hint=self._hint,
            most=self._most,
            enter=self.submit,
            primary=True,
        )
        if self.problem:
            notice(canvas, problem, self.problem, "warning", elide=True)

    def _change(self, text: str) -> None:
        self.text, self.problem = text, ""

    def submit(self) -> None:
        try:
            value = self._accept(self.text)
        except InputError as error:
            self.problem = str(error)
        else:
            self.close(value)


class Wait(Screen):
    """Closes with the future once it is done, or with None if the user goes back first."""

    name = "wait"

    def __init__(self, app: "App", title: str, future: Future[Any]):
        super().__init__(app)
        self.title, self._future = title, future

    def update(self, seconds: float) -> None:
        if self._future.done():
            self.close(self._future)

    def draw(self, canvas: Canvas) -> None:
        theme = canvas.theme
        self.header(canvas, "")
        canvas.circle((640, 300), 56, theme.raised, 10)
        canvas.arc((640, 300), 56, 0.25 if theme.reduced_motion else 1 - 1 / (1 + self.age), theme.accent, 10)
        canvas.text(self.title, Box(140, 390, 1000, 90), HEADING, align="centre", valign="top")
