"""The verdict: plain words, a picture of how the levels separate, and what happens next."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from neurotrain.decoding.control import level_of, muscle_of
from neurotrain.i18n import _
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.geometry import STAGE, Box
from neurotrain.ui.theme import SMALL, TEXT, TITLE, mix
from neurotrain.ui.view import Live
from neurotrain.ui.widgets import Action, button_row

from .scene import Cloud, Finding, Scene, Verdict
from .wording import LEVELS, OF_SENSORS, advice, cause, consequence, explain, headline, step_name

_CARD, _FOOT = STAGE.inset(0, 4).cut_top(480, 16)
_WORDS, _CHART = _CARD.inset(32, 24).cut_left(520, 32)


def draw_verdict(canvas: Canvas, scene: Scene, verdict: Verdict, live: Live) -> None:
    canvas.panel(_CARD, radius=26)
    _words(canvas, _WORDS if verdict.clouds else _CARD.inset(200, 60), scene, verdict, live.muscle_names)
    muscles = sorted({cloud.muscle for cloud in verdict.clouds})
    lanes = _CHART.inset(0, 70 if len(muscles) == 1 else 0).rows(len(muscles), 14)
    for muscle, lane in zip(muscles, lanes, strict=True):
        _hills(canvas, lane, [cloud for cloud in verdict.clouds if cloud.muscle == muscle], live.muscle_names[muscle])
    _footer(canvas, scene, verdict, live)


def _words(canvas: Canvas, box: Box, scene: Scene, verdict: Verdict, names: Sequence[str]) -> None:
    theme, title = canvas.theme, headline(verdict, scene.repeating)
    icon, colour = ("tick", theme.good) if verdict.grade in ("good", "fits") else ("warning", theme.warn)
    icon = "again" if scene.repeating or verdict.grade == "changed" else icon
    summary = f"{'' if scene.repeating else consequence(verdict, scene.steps, names)} {scene.note}".strip()
    causes = _grouped(verdict.findings)
    if not causes:
        badge, rest = box.inset(0, 10 if scene.note else 44).cut_top(124, 8)
        line, rest = rest.cut_top(104, 6)
        canvas.circle(badge.centre, 56, colour)
        canvas.icon(icon, badge.centre, 64, theme.on_bright)
        canvas.text(title, line, TITLE + 2, bold=True, align="centre")
        canvas.text(summary, rest, TEXT + 2, theme.muted, align="centre", valign="top")
        return
    lines = math.ceil(canvas.text_width(summary) / (0.9 * box.width)) if summary else 0
    said = min(128, lines * 32 * theme.text_scale + 10 * bool(lines))
    advised = scene.prompted and (scene.repeating or verdict.grade in ("unusable", "changed")) and len(causes) <= 2
    room = box.height - 84 - said
    causes = causes[: int(room // 62)]
    each = min(room / len(causes), 170 if advised else 96)
    top, rest = box.inset(0, (room - each * len(causes)) / 2).cut_top(76, 8)
    badge, line = top.cut_left(64, 18)
    canvas.circle(badge.centre, 32, colour)
    canvas.icon(icon, badge.centre, 36, theme.on_bright)
    canvas.text(title, line, TITLE - 3, bold=True)
    line, rest = rest.cut_top(said)
    if summary:
        canvas.text(summary, line, TEXT, valign="top")
    for place, group in zip(rest.rows(len(causes), 8), causes, strict=True):
        canvas.panel(place, theme.raised, 16)
        inner = place.inset(18, max(1, min(10, (place.height - 64) / 2)))
        label, inner = inner.cut_top(min(32, inner.height * 0.46))
        what, how = inner.cut_top(min(38, inner.height))
        canvas.text(_steps_named(group, names), label, SMALL, theme.warn, bold=True, elide=True)
        canvas.text(cause(group[0]), what, TEXT + 1, bold=True)
        if advised:
            canvas.text(advice(group[0]), how, TEXT, theme.muted, valign="top")


def _grouped(findings: Sequence[Finding]) -> list[list[Finding]]:
    """Findings that need the same words go together."""
    groups: dict[str, list[Finding]] = {}
    for finding in findings:
        groups.setdefault(explain(finding), []).append(finding)
    return list(groups.values())


def _steps_named(group: Sequence[Finding], names: Sequence[str]) -> str:
    muscles = sorted({muscle_of(finding.state) for finding in group if finding.state})
    if group[0].name in ("swapped", "moved"):
        return ", ".join(names)
    if group[0].name in OF_SENSORS and len(group) > 1:
        return _("Several steps")
    if len(group) > 2:
        return ", ".join(names[muscle] for muscle in muscles)
    return ", ".join(step_name(finding.state, names) for finding in group)


def _hills(canvas: Canvas, box: Box, clouds: Sequence[Cloud], name: str) -> None:
    """A hill for each level, along an axis of effort. Levels that can be told apart have a valley between them."""
    theme = canvas.theme
    colour = theme.muscle(clouds[0].muscle)
    canvas.panel(box, theme.background, 18)
    title, room = box.inset(22, 8).cut_top(36, 4)
    canvas.text(name, title._replace(width=title.width - 200), SMALL + 2, colour, bold=True, elide=True)
    axis = canvas.text(_("More effort"), Box(title.right - 196, title.y, 174, 36), 18, theme.muted, align="right")
    canvas.icon("right", (title.right - 8, axis.centre[1]), 16, theme.muted)
    plot, labels = room.cut_top(room.height - 40, 4)
    # The cube root of amplitude, since a logarithm would give the gap above rest most of the room.
    top = max(cloud.centre for cloud in clouds)
    reach = [math.exp((c.centre + side * 3 * c.spread - top) / 3) for c in clouds for side in (-1, 1)]
    middle, span = (min(reach) + max(reach)) / 2, max(0.5, 1.14 * (max(reach) - min(reach)))
    deviations = np.linspace(-3, 3, 41)
    bell = np.exp(-(deviations**2) / 2) - math.exp(-4.5)
    hills, places = [], []
    for cloud in clouds:
        centre = plot.centre[0] + (math.exp((cloud.centre - top) / 3) - middle) / span * plot.width
        width = max(7.0, math.exp((cloud.centre - top) / 3) * cloud.spread / 3 / span * plot.width)
        height = plot.height * (0.46 + 0.17 * level_of(cloud.state))
        across = np.clip(centre + width * deviations, plot.x, plot.right)
        hills.append(np.column_stack([across, plot.bottom - height * bell]))
        places.append(centre)
    inks = [theme.bad if cloud.faulty else colour if cloud.state else theme.muted for cloud in clouds]
    for hill, ink in reversed(list(zip(hills, inks, strict=True))):
        canvas.polygon(hill, mix(theme.background, ink, 0.42))
    for hill, ink in zip(hills, inks, strict=True):
        canvas.polyline(hill, ink, 2)
    canvas.panel(Box(plot.x, plot.bottom - 1, plot.width, 3), theme.line, 1)
    words = [_(LEVELS[level_of(cloud.state)]) for cloud in clouds]
    widths = [min(labels.width / 4, canvas.text_width(word, SMALL, bold=True) + 14 + 24 * cloud.faulty)
              for word, cloud in zip(words, clouds, strict=True)]  # fmt: skip
    for cloud, word, ink, x, width in zip(clouds, words, inks, _spaced(places, widths, labels), widths, strict=True):
        place = Box.around((x, labels.centre[1]), width, labels.height).cut_left(24 * cloud.faulty)[1]
        taken = canvas.text(word, place, SMALL, ink, bold=True, align="centre")
        if cloud.faulty:
            canvas.icon("warning", (taken.x - 14, labels.centre[1]), 20, ink)


def _spaced(places: Sequence[float], widths: Sequence[float], box: Box) -> list[float]:
    """Centres near these places, moved until labels of these widths neither overlap nor leave the box."""
    order, centres = sorted(range(len(places)), key=places.__getitem__), list(places)
    edge = box.x
    for index in order:
        centres[index] = max(centres[index], edge + widths[index] / 2)
        edge = centres[index] + widths[index] / 2
    edge = box.right
    for index in reversed(order):
        centres[index] = min(centres[index], edge - widths[index] / 2)
        edge = centres[index] - widths[index] / 2
    return centres


def _footer(canvas: Canvas, scene: Scene, verdict: Verdict, live: Live) -> None:
    def action(label: str, command: str, icon: str = "", *, primary: bool = False) -> Action:
        return Action(label, partial(live.command, command, None), icon, primary)

    actions = []
    if scene.prompted:
        if verdict.grade != "changed":
            actions.append(action(_("Full calibration") if verdict.grade == "fits" else _("Start over"), "restart"))
        actions.append(action(_("Repeat"), "repeat", "again", primary=scene.repeating))
    actions.append(action(_("Continue now"), "continue", "right", primary=not scene.repeating))
    before, canvas.auto_share = canvas.auto_share, scene.progress
    taken = button_row(canvas, actions, _FOOT.cut_left(340)[1])
    canvas.auto_share = before
    wait = _("Repeating in {seconds} s") if scene.repeating else _("Going on in {seconds} s")
    room = Box(_FOOT.x + 12, _FOOT.y, taken.x - _FOOT.x - 28, _FOOT.height)
    canvas.text(wait.format(seconds=max(1, math.ceil(scene.seconds_left))), room, TEXT, canvas.theme.muted)
