"""The Whisper's front panel, and how it is connected."""

from neurotrain.i18n import _
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.geometry import Box
from neurotrain.ui.theme import SMALL, TEXT


def draw_whisper(canvas: Canvas, box: Box, mode: str) -> None:
    """The two switches as a mode needs them, and the Start button. The labels are those on the box itself."""
    theme = canvas.theme
    canvas.panel(box, theme.raised, 22)
    switches = [("DIF", mode in ("both", "emg")), ("COM", mode in ("both", "common-mode"))]
    *places, start = box.inset(30, 20).columns(3)
    for place, (label, on) in zip(places, switches, strict=True):
        canvas.text(label, place._replace(height=40), TEXT, bold=True, align="centre")
        slot = Box.around(place.centre, 60, 112)
        canvas.panel(slot, theme.accent if on else theme.background, 30)
        canvas.circle(slot.at(0.5, 0.27 if on else 0.73), 23, theme.on_bright if on else theme.muted)
        state = Box(place.x, place.bottom - 42, place.width, 42)
        canvas.text(
            _("On") if on else _("Off"), state, TEXT, theme.accent if on else theme.muted, bold=True, align="centre"
        )
    canvas.text("START", start._replace(height=40), TEXT, bold=True, align="centre")
    canvas.circle(start.centre, 46, theme.background)
    canvas.circle(start.centre, 35, theme.second)


def draw_connection(canvas: Canvas, box: Box) -> None:
    """Three leads from the Whisper to the amplifier."""
    theme = canvas.theme
    canvas.panel(box)
    left, right = Box.around(box.at(0.23, 0.5), 280, 230), Box.around(box.at(0.77, 0.5), 280, 230)
    for down, colour, label in ((0.25, theme.bad, "+"), (0.5, theme.muted, "−"), (0.75, theme.good, _("Ground"))):
        start, stop = left.at(1, down), right.at(0, down)
        canvas.line(start, stop, colour, 5)
        canvas.text(
            label, Box(start[0], start[1] - 38, stop[0] - start[0], 34), TEXT, colour, bold=True, align="centre"
        )
    for place, icon, label in ((left, "signal", "Whisper"), (right, "plug", _("Amplifier"))):
        canvas.panel(place, theme.raised, 22)
        canvas.icon(icon, place.at(0.5, 0.4), 84, theme.accent)
        canvas.text(label, Box(place.x + 10, place.y + 156, place.width - 20, 44), SMALL + 6, bold=True, align="centre")
