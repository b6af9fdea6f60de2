"""The controls that all screens share. Each call draws one, and makes it reachable for this frame."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from neurotrain.i18n import _
from neurotrain.ui.canvas import Canvas, Target
from neurotrain.ui.geometry import FOOTER, Box, Point
from neurotrain.ui.theme import HEADING, SMALL, TEXT, TITLE, Colour, mix

Press = Callable[[], object]
_PAGER = FOOTER._replace(width=270)


@dataclass(frozen=True)
class Action:
    """A button, before it has a place. Without `press` it is shown greyed."""

    label: str
    press: Press | None
    icon: str = ""
    primary: bool = False
    by_muscle: bool = False
    """A patient can reach it hands-free."""


def _surface(canvas: Canvas, box: Box, colour: Colour) -> Colour:
    return mix(colour, canvas.theme.text, 0.1) if canvas.pointer and box.contains(canvas.pointer) else colour


def button(canvas: Canvas, box: Box, action: Action, *, size: float = TEXT, icon_only: bool = False) -> None:
    theme = canvas.theme
    bright = action.primary and action.press is not None
    ink = theme.on_bright if bright else theme.text if action.press else theme.muted
    fill = _surface(canvas, box, theme.accent if bright else theme.raised) if action.press else theme.panel
    canvas.panel(box, fill, 14)
    if bright and canvas.auto_share:
        with canvas.clip(box._replace(width=box.width * canvas.auto_share)):
            canvas.panel(box, mix(fill, theme.text, 0.6), 14)
    if icon_only:
        canvas.icon(action.icon, box.centre, 26, ink)
    else:
        room, lead = box.inset(14, 2), 36 if action.icon else 0
        width = min(canvas.text_width(action.label, size, bold=True), room.width - lead)
        left = room.centre[0] - (width + lead) / 2
        if action.icon:
            canvas.icon(action.icon, (left + 13, box.centre[1]), 26, ink)
        canvas.text(action.label, Box(left + lead, room.y, width, room.height), size, ink, bold=True, align="centre")
    if action.press:
        canvas.targets.append(
            Target(box, action.label, action.press, primary=action.primary, by_muscle=action.by_muscle)
        )


def button_row(
    canvas: Canvas, actions: Sequence[Action], box: Box = FOOTER, *, align: float = 1.0, size: float = TEXT
) -> Box:
    """Buttons as wide as their labels, side by side: on the right by default. Returns the room that they took."""
    gap = 16
    widths = [max(150, canvas.text_width(a.label, size, bold=True) + (96 if a.icon else 60)) for a in actions]
    gaps = gap * (len(actions) - 1)
    squeeze = min(1.0, (box.width - gaps) / max(1.0, sum(widths)))
    left = start = box.x + (box.width - sum(widths) * squeeze - gaps) * align
    for action, width in zip(actions, widths, strict=True):
        button(canvas, Box(left, box.y, width * squeeze, box.height), action, size=size)
        left += width * squeeze + gap
    return Box(start, box.y, left - gap - start, box.height)


def card(
    canvas: Canvas, box: Box, action: Action, detail: str = "", *, marked: bool = False, elide: bool = False
) -> None:
    """A large choice: an icon, a title and a line about it. `marked` ticks the one in use."""
    theme = canvas.theme
    canvas.panel(box, _surface(canvas, box, theme.panel) if action.press else theme.panel)
    room = box.inset(20, 8)
    if action.icon:
        radius = min(34, box.height / 2 - 12)
        badge, room = room.cut_left(2 * radius, 18)
        canvas.circle(badge.centre, radius, theme.accent if action.primary else theme.raised)
        canvas.icon(action.icon, badge.centre, radius * 1.15, theme.on_bright if action.primary else theme.accent)
    if marked:
        room, mark = room.cut_left(room.width - 36, 6)
        canvas.icon("tick", mark.centre, 28, theme.good)
    ink = theme.text if action.press else theme.muted
    if detail:
        scale, lines = theme.text_scale, 1 if canvas.text_width(detail, SMALL) <= room.width else 2
        room = room.inset(0, max(0, (room.height - (36 + 25 * lines) * scale) / 2))
        title, rest = room.cut_top(max(32, room.height * 36 / (36 + 25 * lines)))
        canvas.text(action.label, title, 26, ink, bold=True, valign="bottom", elide=elide)
        canvas.text(detail, rest, SMALL, theme.muted, valign="top", elide=elide)
    else:
        canvas.text(action.label, room, 26, ink, bold=True, elide=elide)
    if action.press:
        canvas.targets.append(
            Target(box, action.label, action.press, primary=action.primary, by_muscle=action.by_muscle, radius=18)
        )


def stepper(
    canvas: Canvas, box: Box, label: str, value: str, step: Callable[[int], object], *, choice: bool = False
) -> None:
    """A value between two buttons. `step` gets -1 or 1; `choice` shows arrows in place of minus and plus."""
    theme = canvas.theme
    canvas.panel(box, theme.raised, 14)
    less, more = box._replace(width=box.height), Box(box.right - box.height, box.y, box.height, box.height)
    for end, name in zip((less, more), ("left", "right") if choice else ("minus", "plus"), strict=True):
        canvas.panel(end, _surface(canvas, end, theme.raised), 14)
        canvas.icon(name, end.centre, 22, theme.accent)
    canvas.text(value, box.inset(box.height, 2), 22, align="centre", bold=True)

    def click(point: Point) -> None:
        if choice or less.contains(point) or more.contains(point):
            step(-1 if less.contains(point) else 1)

    canvas.targets.append(Target(box, label, lambda: step(1), adjust=step, click=click))


def toggle(
    canvas: Canvas, box: Box, label: str, on: bool, change: Callable[[bool], object], *, by_muscle: bool = False
) -> None:
    """A switch that also says On or Off. `label` names it for tests; the caller draws the caption."""
    theme = canvas.theme
    canvas.panel(box, _surface(canvas, box, theme.raised), 14)
    track = Box(box.right - 76, box.centre[1] - 15, 60, 30)
    canvas.panel(track, theme.accent if on else theme.line, 15)
    canvas.circle(track.at(0.75 if on else 0.25, 0.5), 11, theme.on_bright if on else theme.text)
    canvas.text(_("On") if on else _("Off"), Box(box.x + 18, box.y, box.width - 104, box.height), 22, bold=True)
    canvas.targets.append(Target(box, label, lambda: change(not on), by_muscle=by_muscle))


def text_field(
    canvas: Canvas,
    box: Box,
    label: str,
    value: str,
    change: Callable[[str], object],
    *,
    hint: str = "",
    most: int = 200,
    enter: Press | None = None,
    primary: bool = False,
) -> None:
    """One line of typed text. A long one shows its end."""
    theme, room = canvas.theme, box.inset(16, 2)
    canvas.panel(box, theme.background, 14)
    canvas.outline(box, theme.line, 2, 14)
    shown = value[-160:]
    while shown and canvas.text_width(shown) > room.width - 6:
        shown = shown[1:]
    taken = canvas.text(shown or hint, room, TEXT, theme.text if value else theme.muted, elide=bool(value))
    if canvas.focus == len(canvas.targets):
        canvas.panel(Box(taken.right + 1 if value else room.x - 4, box.centre[1] - 14, 2.5, 28), theme.accent, 0)
    typed = value

    def edit(text: str) -> None:
        nonlocal typed  # Several keys can arrive between two frames.
        typed = typed[:-1] if text == "\b" else (typed + "".join(filter(str.isprintable, text)))[:most]
        change(typed)

    canvas.targets.append(
        Target(box, label, enter or (lambda: None), click=lambda _point: None, edit=edit, primary=primary)
    )


def meter(canvas: Canvas, box: Box, share: float, colour: Colour, *, track: Colour | None = None) -> None:
    """A bar that fills from the left, or from the bottom if it is taller than wide."""
    share, radius = min(1.0, max(0.0, share)), min(box.width, box.height, 28) / 2
    canvas.panel(box, track or canvas.theme.raised, radius)
    upright = Box(box.x, box.bottom - box.height * share, box.width, box.height * share)
    with canvas.clip(upright if box.height > box.width else box._replace(width=box.width * share)):
        canvas.panel(box, colour, radius)


def badge(canvas: Canvas, right: float, middle: float, label: str, colour: Colour) -> Box:
    """A small outlined label that ends at `right`."""
    width = canvas.text_width(label, 18, bold=True) + 28
    box = Box(right - width, middle - 17, width, 34)
    canvas.outline(box, colour, 2, 17)
    canvas.text(label, box.inset(12, 2), 18, colour, bold=True, align="centre")
    return box


def notice(canvas: Canvas, box: Box, text: str, kind: str = "info", *, elide: bool = False) -> None:
    """A sentence with an icon: "info", "tick" or "warning"."""
    theme = canvas.theme
    canvas.panel(box, theme.raised, 14)
    mark, room = box.inset(16, 4).cut_left(30, 14)
    canvas.icon(kind, mark.centre, 28, {"tick": theme.good, "warning": theme.warn}.get(kind, theme.accent))
    canvas.text(text, room, 22, elide=elide)


def countdown(canvas: Canvas, centre: Point, seconds: float) -> None:
    """The whole seconds left, in a ring that empties once a second."""
    canvas.circle(centre, 84, canvas.theme.raised)
    canvas.arc(centre, 84, 1 - (-seconds % 1), canvas.theme.accent, 8)
    canvas.text(str(math.ceil(seconds - 1e-6)), Box.around(centre, 130, 130), 92, bold=True, align="centre")


def hint(canvas: Canvas, text: str) -> None:
    """A quiet line along the bottom edge, on how to work the screen."""
    canvas.text(text, Box(24, 695, 1232, 25), 18, canvas.theme.muted, align="centre")


def figure(canvas: Canvas, box: Box, value: str, caption: str, colour: Colour | None = None) -> None:
    """A tile with one large number."""
    canvas.panel(box)
    room = box.inset(14, max(8, (box.height - 110) / 2))
    top, bottom = room.cut_top(room.height * 0.56)
    canvas.text(value, top, min(44, top.height / 1.25), colour, bold=True, align="centre", valign="bottom")
    canvas.text(caption, bottom, SMALL, canvas.theme.muted, align="centre", valign="top")


def heading(
    canvas: Canvas, title: str, subtitle: str = "", *, left: float = 48, right: float = 1232, elide: bool = False
) -> None:
    """A screen's title, and a line under it."""
    canvas.text(title, Box(left, 20 if subtitle else 34, right - left, 52), TITLE, bold=True, elide=elide)
    if subtitle:
        canvas.text(subtitle, Box(left, 70, 1232 - left, 34), 22, canvas.theme.muted, elide=elide)


def dialog(canvas: Canvas, title: str, text: str, actions: Sequence[Action], icon: str = "info") -> Box:
    """A message over a dimmed screen. Returns its box."""
    box = Box.around((640, 350), 940, 420)
    canvas.dim()
    canvas.panel(box, radius=26)
    canvas.circle((640, box.y + 74), 42, canvas.theme.raised)
    canvas.icon(icon, (640, box.y + 74), 46, canvas.theme.warn if icon == "warning" else canvas.theme.accent)
    canvas.text(title, Box(box.x + 40, box.y + 126, box.width - 80, 56), TITLE, bold=True, align="centre")
    room = Box(box.x + 48, box.y + 186, box.width - 96, 132)
    canvas.text(text, room, HEADING - 3, canvas.theme.muted, align="centre", valign="top")
    button_row(canvas, actions, Box(box.x + 32, box.bottom - 92, box.width - 64, 60), align=0.5)
    return box


class Pager:
    """Shows a long list a page at a time."""

    def __init__(self, per_page: int):
        self.per_page, self.page = per_page, 0

    def visible(self, count: int) -> range:
        self.page = min(self.page, max(0, count - 1) // self.per_page)
        return range(self.page * self.per_page, min(count, (self.page + 1) * self.per_page))

    def draw(self, canvas: Canvas, count: int, box: Box = _PAGER, *, short: bool = False) -> None:
        """The control that turns pages, if there is more than one."""
        pages = -(-count // self.per_page)

        def turn(step: int) -> None:
            self.page = (self.page + step) % pages

        if pages > 1:
            words = "{page}/{pages}" if short else _("Page {page} of {pages}")
            stepper(canvas, box, _("Page"), words.format(page=self.page + 1, pages=pages), turn, choice=True)
