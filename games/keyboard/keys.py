"""Draws the keys and what is lit."""

from neurotrain.i18n import _
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.geometry import Box
from neurotrain.ui.theme import HEADING, TEXT, TITLE, Colour, mix
from neurotrain.ui.widgets import meter

from .choosers import Cursor
from .layout import COLUMNS, Key
from .scene import Scene

_GAP = 8
_GLOW_S = 0.6


def draw_keys(canvas: Canvas, box: Box, scene: Scene, slots: list[str], *, can_speak: bool) -> None:
    theme, cursor = canvas.theme, scene.cursor
    cell, line = (box.width + _GAP) / COLUMNS, (box.height + _GAP) / len(scene.rows)
    for row, keys in enumerate(scene.rows):
        strip = Box(box.x, box.y + row * line, box.width, line - _GAP)
        row_lit = cursor.point is None and cursor.row == row and not scene.between
        for key in keys:
            place = strip._replace(x=box.x + key.start * cell, width=key.width * cell - _GAP)
            lit = cursor.row == row and cursor.key in (None, key) and not scene.between
            fill = theme.raised if key.kind in ("character", "phrase", "save") else theme.panel
            ink = theme.accent if key.kind == "word" else theme.text
            if lit:
                fill, ink = theme.accent, theme.on_bright
            elif scene.chosen == (row, key) and scene.chosen_s < _GLOW_S and not theme.reduced_motion:
                fill = mix(fill, theme.good, 0.35 * (1 - scene.chosen_s / _GLOW_S))
            elif row_lit:
                fill = mix(fill, theme.accent, 0.14)
            canvas.panel(place, fill, 14)
            _draw_face(canvas, place, key, scene, slots, ink, can_speak)
            if lit and cursor.key:
                _draw_choosing(canvas, place, cursor)
        if row_lit and cursor.key is None:
            canvas.outline(strip.inset(-4), theme.text, 3, 18)
    if cursor.point and not scene.between:
        x, y = box.x + cursor.point[0] * cell - _GAP / 2, box.y + cursor.point[1] * line - _GAP / 2
        _draw_markers(canvas, box, x, y, cursor)


def _draw_markers(canvas: Canvas, box: Box, x: float, y: float, cursor: Cursor) -> None:
    """The pointer's exact place, along the top and the left edge, where it covers no letter."""
    theme = canvas.theme
    across, down = (11 if cursor.muscle == muscle else 8 for muscle in (0, 1))
    canvas.polygon([(x - across, box.y - 8 - across), (x + across, box.y - 8 - across), (x, box.y - 6)], theme.accent)
    canvas.polygon([(box.x - 8 - down, y - down), (box.x - 8 - down, y + down), (box.x - 6, y)], theme.second)


def _draw_choosing(canvas: Canvas, place: Box, cursor: Cursor) -> None:
    theme = canvas.theme
    canvas.outline(place.inset(-4), theme.text, 3, 18)
    if cursor.point and cursor.progress:
        bar = Box(place.x + 12, place.bottom - 11, place.width - 24, 7)
        meter(canvas, bar, cursor.progress, theme.on_bright, track=mix(theme.accent, theme.on_bright, 0.2))
    if cursor.squeezes:
        canvas.circle((place.right - 30, place.y + 13), 6, theme.on_bright)
        canvas.circle((place.right - 14, place.y + 13), 6, theme.on_bright, 2)


def _draw_face(
    canvas: Canvas, place: Box, key: Key, scene: Scene, slots: list[str], ink: Colour, can_speak: bool
) -> None:
    room = place.inset(8, 2)
    quiet = canvas.theme.muted if ink == canvas.theme.text else ink
    if key.kind == "character" and key.value != " ":
        canvas.text(key.value.upper() if scene.capital else key.value, room, TITLE, ink, bold=True, align="centre")
    elif key.kind == "word":
        word = (*scene.suggestions[int(key.value) :], "")[0]
        canvas.text(word, room, HEADING, ink, bold=True, align="centre", elide=True)
    elif key.kind in ("phrase", "save"):
        phrase = slots[int(key.value)]
        canvas.text(phrase or _("Empty"), room, TEXT, ink if phrase else quiet, align="centre", elide=True)
    else:
        icon, label = _icon_and_label(key, scene, can_speak)
        width = min(canvas.text_width(label, TEXT, bold=True), room.width - 40 * bool(icon)) if label else -12
        left = room.centre[0] - (width + 40 * bool(icon)) / 2
        if icon:
            canvas.icon(icon, (left + 14, room.centre[1]), 28 if label else 40, ink)
        if label:
            canvas.text(label, Box(left + 40 * bool(icon), room.y, width, room.height), TEXT, ink, bold=True)


def _icon_and_label(key: Key, scene: Scene, can_speak: bool) -> tuple[str, str]:
    return {
        ("character", " "): ("", _("Space")),
        ("delete", ""): ("backspace", ""),
        ("shift", ""): ("", "abc" if scene.capital else "ABC"),
        ("speak", ""): ("speaker", _("Speak") if can_speak else _("No voice")),
        ("clear", ""): ("bin", _("Clear all")),
        ("next", ""): ("right", _("Skip this phrase")),
        ("page", "more"): ("", "á 1 !"),
        ("page", "letters"): ("left", _("Letters") if key.width > 1 else ""),
        ("page", "phrases"): ("star", _("Phrases")),
        ("page", "save"): ("plus", _("Save what I have written")),
    }[key.kind, key.value]
