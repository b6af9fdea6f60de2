"""A screen on the app's stack, and flows that lead through several."""

from collections.abc import Callable, Generator
from typing import TYPE_CHECKING, Any

import pygame

from neurotrain.i18n import _
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.geometry import Box
from neurotrain.ui.widgets import Action, badge, button, heading

if TYPE_CHECKING:
    from neurotrain.ui.app import App


class Screen:
    """Only the top screen is updated and drawn. It ends with `close(result)`; going back gives None."""

    name = "screen"
    """For screenshots and logs."""
    cue = ""
    """The sound that announces it."""
    auto_s: float | None = None
    """Hands-free, `go_on` is called after this long."""
    takes_muscles = True
    """Whether muscles work its menu just now."""
    shows_focus = True
    """False hides the focus ring until a key or the mouse moves it."""

    def __init__(self, app: "App"):
        self.app = app
        self.age = 0.0
        self.focus: int | None = None
        self.then: Callable[[Any], object] | None = None

    def update(self, seconds: float) -> None:
        """Called once a frame with the time since the last."""

    def draw(self, canvas: Canvas) -> None:
        raise NotImplementedError

    def on_event(self, event: pygame.Event) -> bool:
        """See an event before the widgets do. Return whether it was used."""
        return False

    def back(self) -> None:
        """Esc, or the back button."""
        self.close()

    def go_on(self) -> None:
        """What happens after `auto_s`."""
        self.close(True)

    def on_resume(self) -> None:
        """The screen above it has closed."""

    def on_close(self) -> None:
        """It is leaving the stack, for whatever reason."""

    def close(self, result: Any = None) -> None:
        self.app.pop(self, result)

    def header(self, canvas: Canvas, title: str, subtitle: str = "", *, elide: bool = False) -> None:
        """The back button, the title, and the label of simulated data."""
        button(canvas, Box(48, 32, 56, 56), Action(_("Back"), self.back, "left"), icon_only=True)
        right = 1232.0
        if self.app.simulated:
            right = badge(canvas, right, 48, _("Simulated"), canvas.theme.warn).x - 16
        heading(canvas, title, subtitle, left=124, right=right, elide=elide)


Steps = Generator[Screen, Any, Any]
"""Yields screens one after another, and is sent each one's result."""


class Flow(Screen):
    """Runs `Steps` as one entry of the stack, and closes with what they return."""

    name = "flow"

    def __init__(self, app: "App", steps: Steps):
        super().__init__(app)
        self._steps = steps

    def proceed(self, result: Any = None) -> None:
        try:
            screen = self._steps.send(result)
        except StopIteration as end:
            self.close(end.value)
        else:
            self.app.push(screen, self.proceed)

    def on_close(self) -> None:
        self._steps.close()
