"""Draws the stages of a run, the chart and the bar-only window."""

import math
from functools import partial

from neurotrain.decoding.control import TICK_S
from neurotrain.i18n import _
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.geometry import STAGE, Box
from neurotrain.ui.theme import HEADING, HUGE, SMALL, TITLE, Colour
from neurotrain.ui.view import Live, View
from neurotrain.ui.widgets import Action, button_row, meter

from . import bars
from .chart import draw_chart
from .scene import Scene

_MOST_DOTS = 10
_CELEBRATE_S = 1.5


class TrapezoidView(View[Scene]):
    def draw(self, canvas: Canvas, scene: Scene, live: Live) -> None:
        top, body = STAGE.cut_top(64, 8)
        channels = _channels(canvas, scene, live)
        canvas.panel(body, radius=24)
        if scene.stage != "path":
            _draw_stage(canvas, top, body, scene, channels)
            return
        _draw_instruction(canvas, top, scene, live)
        if scene.task == "bar" or (scene.practice and scene.task == "maximum"):
            _draw_window(canvas, body, scene, channels)
        else:
            _draw_path(canvas, body, scene, channels)


def _channels(canvas: Canvas, scene: Scene, live: Live) -> list[tuple[str, Colour]]:
    if scene.channel == "mean":
        return [(_("Mean of the two"), canvas.theme.accent)]
    muscles = {"first": (0,), "second": (1,), "both": (0, 1)}[scene.channel]
    return [(live.muscle_names[muscle], canvas.theme.muscle(muscle)) for muscle in muscles]


def _draw_stage(canvas: Canvas, top: Box, body: Box, scene: Scene, channels: list[tuple[str, Colour]]) -> None:
    theme = canvas.theme
    title, detail = {
        "zero": (_("Relax completely"), _("Stay still while the zero is set.")),
        "ready": (_("Get ready"), _("Next comes your strongest effort. Stop if it hurts.")),
        "maximum": (_("As hard as you can!"), _("Keep breathing. Your best moment counts.")),
        "recover": (_("Well done. Now rest"), _("Your maximum has been measured.")),
        "unseen": (_("No effort was seen"), _("Check the sensor, then try again.")),
    }[scene.stage]
    canvas.text(title, top.inset(8, 0), TITLE, bold=True)
    left, right = body.inset(40, 28).cut_left(620, 40)
    centre, colour = left.at(0.5, 0.4), theme.second if scene.stage == "maximum" else theme.accent
    canvas.circle(centre, 132, theme.raised, 16)
    canvas.arc(centre, 132, 1 - scene.done, colour, 16)
    if scene.stage == "unseen":
        canvas.icon("warning", centre, 96, theme.warn)
    else:
        count = str(max(1, math.ceil(scene.seconds_left - 1e-6)))
        canvas.text(count, Box.around(centre, 200, 140), HUGE * 1.3, bold=True, align="centre")
    canvas.text(detail, Box(left.x, left.bottom - 96, left.width, 96), HEADING, theme.muted, align="centre")
    for channel, (place, (name, ink)) in enumerate(zip(right.columns(len(channels)), channels, strict=True)):
        measured = scene.stage == "recover"
        best = scene.maxima[channel] if measured else scene.highest[channel] if scene.stage == "maximum" else 0.0
        reach = max(2.4 * scene.strong[channel], 1.1 * scene.highest[channel])
        bar = Box(place.centre[0] - 60, place.y + 56, 120, place.height - 104)
        meter(canvas, bar, scene.readings[channel] / reach, ink)
        if best > 0:
            canvas.panel(Box.around(bar.at(0.5, 1 - best / reach), bar.width + 24, 5), theme.text, 2)
        shown = bars.reading_text(scene, channel, max(0.0, best if measured else scene.readings[channel]))
        canvas.text(shown, place._replace(height=48), TITLE, bold=True, align="centre")
        label = Box(place.x, place.bottom - 38, place.width, 38)
        canvas.text(name, label, colour=ink, bold=True, align="centre", elide=True)


def _instruction(scene: Scene) -> str:
    if scene.over:
        return _("Finished. Relax")
    if scene.part == "rest":
        return _("Get ready") if scene.repetition < 0 or scene.seconds_left < 1.5 else _("Rest now")
    if scene.part == "up":
        return _("Build up slowly") if scene.path.ramps else _("Reach the band")
    if scene.part == "down":
        return _("Let go slowly")
    if scene.task == "endurance":
        return _("Back up to the band!") if scene.slipping > 0.2 else _("Hold as long as you can")
    return _("Follow the wave") if scene.path.wave else _("Hold steady")


def _draw_instruction(canvas: Canvas, top: Box, scene: Scene, live: Live) -> None:
    theme, path = canvas.theme, scene.path
    left, right = top.inset(8, 0).cut_left(560, 16)
    since_s = (scene.tick - path.start_of(len(scene.outcomes) - 1) - path.work) * TICK_S
    if scene.outcomes and scene.outcomes[-1] and 0 <= since_s < min(_CELEBRATE_S, path.rest * TICK_S / 2):
        canvas.icon("star", (left.x + 22, left.centre[1]), 42, theme.good)
        canvas.text(_("Well held!"), left.cut_left(58)[1], TITLE, theme.good, bold=True)
    else:
        canvas.text(_instruction(scene), left, TITLE, bold=True)
    if scene.practice:
        labels = {"zero": _("Set zero"), "maximum": _("Measure maximum")}
        labels |= {"reset": _("Reset figures")} if scene.task in ("bar", "maximum") else {}
        actions = [Action(label, partial(live.command, name, None)) for name, label in labels.items()]
        button_row(canvas, actions, right.inset(0, 7), size=SMALL)
    elif scene.task == "endurance":
        canvas.text(f"{scene.held_s:.0f} s", right, TITLE, theme.accent, bold=True, align="right")
    elif path.repetitions > _MOST_DOTS:
        count = _("{number} of {count}").format(number=max(0, scene.repetition) + 1, count=path.repetitions)
        canvas.text(count, right, HEADING, theme.muted, align="right")
    else:
        _draw_progress(canvas, right, scene)


def _draw_progress(canvas: Canvas, box: Box, scene: Scene) -> None:
    theme, path = canvas.theme, scene.path
    for index in range(path.repetitions):
        centre = (box.right - 20 - 50 * (path.repetitions - 1 - index), box.centre[1])
        if index < len(scene.outcomes):
            won = scene.outcomes[index]
            canvas.circle(centre, 20, theme.good if won else theme.raised)
            canvas.icon("tick" if won else "minus", centre, 24, theme.on_bright if won else theme.muted)
        else:
            canvas.circle(centre, 20, theme.line, 5)
            canvas.arc(centre, 20, (scene.tick - path.start_of(index)) / path.work, theme.accent, 5)


def _draw_path(canvas: Canvas, body: Box, scene: Scene, channels: list[tuple[str, Colour]]) -> None:
    room = 40 + 100 * len(channels) if scene.show_bar else 32
    plot = Box(body.x + 116, body.y + 62, body.width - 116 - room, body.height - 96)
    draw_chart(canvas, plot, scene, [colour for _name, colour in channels])
    left = plot.x
    unit = Box(plot.right - 220, body.y + 12, 220, 36)
    canvas.text(bars.unit_name(scene), unit, SMALL, canvas.theme.muted, align="right")
    for channel, (name, colour) in enumerate(channels):
        left = canvas.text(name, Box(left, body.y + 12, 300, 36), 22, colour, bold=True, elide=True).right + 32
        if scene.show_bar:
            bar = Box(plot.right + 44 + 100 * channel, plot.y, 56, plot.height)
            bars.draw_bar(canvas, bar, scene, scene.values[channel])
            label = Box.around((bar.centre[0], body.y + 30), 100, 36)
            canvas.text(bars.value_text(scene, channel, short=True), label, 22, colour, bold=True, align="centre")


def _draw_window(canvas: Canvas, body: Box, scene: Scene, channels: list[tuple[str, Colour]]) -> None:
    theme, places = canvas.theme, body.inset(28, 28).columns(len(channels), 24)
    for channel, (name, colour) in enumerate(channels):
        place = places[channel] if len(channels) > 1 else Box.around(body.centre, 800, places[0].height)
        value, side = scene.values[channel], scene.side(scene.values[channel])
        bar = Box(place.x + 104, place.y, place.width * (0.2 if len(channels) > 1 else 0.27), place.height)
        for mark in bars.grid(scene):
            label = Box(place.x - 8, bars.height_of(scene, bar, mark) - 16, 92, 32)
            canvas.text(bars.level_text(scene, mark), label, SMALL, theme.muted, align="right")
        bars.draw_bar(canvas, bar, scene, value)
        gap = 28 if len(channels) > 1 else 64
        text = Box(bar.right + gap, place.y, place.right - bar.right - gap, place.height)
        row, text = text.cut_top(40)
        canvas.text(name, row, HEADING, colour, bold=True, elide=True)
        row, text = text.cut_top(104)
        canvas.text(bars.value_text(scene, channel), row, HUGE, bold=True)
        row, text = text.cut_top(48, 28)
        if scene.target:
            canvas.circle((row.x + 22, row.centre[1]), 22, bars.side_colour(theme, side))
            canvas.icon(bars.side_icon(scene, side), (row.x + 22, row.centre[1]), 28, theme.on_bright)
            canvas.text(bars.side_text(side), row.cut_left(58)[1], HEADING, bars.side_colour(theme, side), bold=True)
        whole = scene.maxima[channel] if scene.relative else 1.0
        figures = {
            _("Target"): scene.path.level * whole,
            _("Now"): scene.readings[channel],
            _("Highest"): scene.highest[channel],
            _("Average"): scene.means[channel],
            _("Lowest"): scene.lowest[channel],
            _("Offset"): scene.offsets[channel],
        }
        for row, (caption, figure) in zip(text.rows(len(figures), 0), figures.items(), strict=True):
            canvas.text(caption, row, 22, theme.muted)
            canvas.text(bars.reading_text(scene, channel, figure), row, 22, align="right")
