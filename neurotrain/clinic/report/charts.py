"""The report's charts. All share one span of days, and tell their series apart by shape as well as colour."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from statistics import fmean
from typing import TYPE_CHECKING, Any

from markupsafe import Markup

from neurotrain.clinic.report import wording
from neurotrain.clinic.report.course import Course
from neurotrain.clinic.report.outcomes import Condition, ToolSuccess, by_condition
from neurotrain.clinic.runs import StoredRun
from neurotrain.i18n import _
from neurotrain.pages import SERIES_COLOURS, as_svg, chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MARKERS = "osDvPXh"
_MOST_TICKS = 8
_GREY = "#57534e"


@dataclass(frozen=True)
class Span:
    """The days on every chart, and those on which the protocol changed."""

    first: date
    last: date
    changes: Sequence[date]

    @classmethod
    def of(cls, course: Course, changes: Sequence[date]) -> "Span":
        days = [run.day for run in course.runs] or [date.today()]
        return cls(min(days), max(days), changes)

    def x(self, day: date) -> int:
        return (day - self.first).days

    def panels(self, figure: "Figure", titles: Sequence[str], heights: Sequence[float] = ()) -> list["Axes"]:
        grid = figure.subplots(len(titles), sharex=True, squeeze=False, height_ratios=heights or None)
        panels: list[Axes] = list(grid[:, 0])
        length = self.x(self.last)
        stride = 1 if length < _MOST_TICKS else 7 * (length // (7 * _MOST_TICKS) + 1) if length > 14 else 2
        ticks = range(-self.first.weekday() % 7 if stride >= 7 else 0, length + 1, stride)
        labels = [wording.day(self.first + timedelta(tick), year=length > 300) for tick in ticks]
        for axes, title in zip(panels, titles, strict=True):
            axes.set_title(title, loc="left", fontsize=10, fontweight="bold")
            for day in self.changes:
                axes.axvline(self.x(day) - 0.5, color=_GREY, linestyle=":", linewidth=1.2)
        panels[-1].set_xticks(list(ticks), labels)
        panels[-1].set_xlim(-0.7 - 0.01 * length, length + 0.7 + 0.01 * length)
        return panels

    def style(self, index: int) -> dict[str, Any]:
        size = 5 if self.x(self.last) < 120 else 3
        colour, marker = SERIES_COLOURS[index % len(SERIES_COLOURS)], _MARKERS[index % len(_MARKERS)]
        return {"color": colour, "marker": marker, "markersize": size, "linewidth": 1.2}


def success(tool: ToolSuccess, span: Span) -> Markup:
    """Success rates, above the ball speed and paddle length where the tool has them."""
    titles = {
        "ball_speed": (_("Ball speed (court widths a second)"), 1),
        "paddle_length": (_("Paddle length (%)"), 100),
    }
    titles = {name: title for name, title in titles.items() if tool.conditions[0].days[0].mean(name) is not None}
    heights = [2.3, *[1.15] * len(titles)]
    with chart(height=sum(heights)) as figure:
        top, *below = span.panels(
            figure, [_("Success rate (%)"), *(title for title, _scale in titles.values())], heights
        )
        for index, condition in enumerate(tool.conditions):
            days, style = _shifted(condition, tool.conditions, span), span.style(index)
            shares = [100 * rate.share for rate in condition.days]
            arms = [[100 * abs(rate.interval[end] - rate.share) for rate in condition.days] for end in (0, 1)]
            top.errorbar(days, shares, arms, elinewidth=0.7, label=f"{index + 1} {condition.kind}", **style)
            for axes, (name, (_title, scale)) in zip(below, titles.items(), strict=True):
                axes.plot(days, [scale * (rate.mean(name) or 0) for rate in condition.days], **style)
        top.set_ylim(-3, 103)
        for axes in below:
            axes.margins(y=0.2)
        if 1 < len(tool.conditions) <= len(_MARKERS):
            _legend(top, 4)
        return as_svg(figure)


def fatigue(runs: Sequence[StoredRun], span: Span) -> Markup | None:
    if not runs:
        return None
    with chart(height=2.4) as figure:
        (axes,) = span.panels(figure, [_("Fatigue time (s)")])
        for alike in by_condition(runs).values():
            axes.plot(*_points(alike, "fatigue_time_s", span), color="#b8c2cc", linewidth=1)
        reached = [run for run in runs if run.record.measures.get("fatigue_reached")]
        censored = [run for run in runs if not run.record.measures.get("fatigue_reached")]
        axes.plot(
            *_points(reached, "fatigue_time_s", span), "o", color=SERIES_COLOURS[0], ms=7, label=_("Fatigue reached")
        )
        hollow: dict[str, Any] = {
            "color": SERIES_COLOURS[0],
            "markerfacecolor": "white",
            "markeredgewidth": 1.5,
            "ms": 9,
        }
        axes.plot(*_points(censored, "fatigue_time_s", span), "^", label=_("Not reached: at least this"), **hollow)
        axes.set_ylim(0, 1 + 1.15 * max(run.total("fatigue_time_s") for run in runs))
        _legend(axes, 2)
        return as_svg(figure)


def frequency_slopes(course: Course, span: Span) -> Markup | None:
    return _by_muscle(course.results, span, {"frequency_slope_hz_per_s": _("Slope of median frequency (Hz/s)")}, 2.0)


def signal_quality(course: Course, span: Span) -> Markup | None:
    """Strength is drawn only for the sensors now in use, since others' units do not compare."""
    taps = [run.record.tap for run in course.calibrations if run.record.tap and run.record.tap.channels]
    if not taps:
        return None
    sensors = (taps[-1].kind, taps[-1].channels[0].unit)
    runs = [
        run
        for run in course.calibrations
        if (tap := run.record.tap) and tap.channels and (tap.kind, tap.channels[0].unit) == sensors
    ]
    titles = {
        "strong": _("Strong effort ({unit})").format(unit=sensors[1].replace("uV", "µV") or "–"),
        "snr_db": _("Strong effort above rest (dB)"),
        "separation": _("Separation of the levels"),
    }
    return _by_muscle(runs, span, titles, 1.45)


def ratings(course: Course, span: Span) -> Markup | None:
    efforts = [(span.x(sitting.day), sitting.effort) for sitting in course.sittings if sitting.effort is not None]
    pains = [(span.x(sitting.day), sitting.pain) for sitting in course.sittings if sitting.pain is not None]
    stops = [span.x(sitting.day) for sitting in course.sittings if sitting.stopped_for_pain]
    if not (efforts or pains or stops):
        return None
    with chart(height=2.2) as figure:
        (axes,) = span.panels(figure, [_("Rating (0 to 10)")])
        for index, (label, points) in enumerate([(_("Effort"), efforts), (_("Pain"), pains)]):
            if points:
                axes.plot(*zip(*points, strict=True), label=label, **span.style(index))
        if stops:
            axes.plot(stops, [10] * len(stops), "X", color="#b3261e", ms=9, label=_("Stopped for pain"))
        axes.set(ylim=(-0.6, 10.8), yticks=range(0, 11, 2))
        _legend(axes, 3)
        return as_svg(figure)


def _by_muscle(runs: Sequence[StoredRun], span: Span, titles: dict[str, str], height: float) -> Markup | None:
    """A panel for each measure that any run has, with each muscle's daily mean."""
    lines = {name: [_daily(runs, f"muscle{muscle}_{name}", span) for muscle in (1, 2)] for name in titles}
    lines = {name: muscles for name, muscles in lines.items() if any(muscles)}
    if not lines:
        return None
    with chart(height=height * len(lines) + 0.2) as figure:
        panels = span.panels(figure, [titles[name] for name in lines])
        for axes, muscles in zip(panels, lines.values(), strict=True):
            axes.axhline(0, color="#8793a1", linewidth=0.8)
            axes.margins(y=0.15)
            for index, means in enumerate(muscles):
                if means:
                    label = _("Muscle {number}").format(number=index + 1)
                    axes.plot(list(means), list(means.values()), label=label, **span.style(index))
        _legend(panels[0], 2)
        return as_svg(figure)


def _daily(runs: Sequence[StoredRun], measure: str, span: Span) -> dict[int, float]:
    days = defaultdict(list)
    for day, value in zip(*_points(runs, measure, span), strict=True):
        days[day].append(value)
    return {day: fmean(values) for day, values in days.items()}


def _points(runs: Sequence[StoredRun], measure: str, span: Span) -> tuple[list[int], list[float]]:
    known = [run for run in runs if run.number(measure) is not None]
    return [span.x(run.day) for run in known], [run.total(measure) for run in known]


def _shifted(condition: Condition, conditions: Sequence[Condition], span: Span) -> list[float]:
    """Series that share a day stand side by side in it, so that their intervals do not hide each other."""
    place = next(index for index, each in enumerate(conditions) if each is condition)
    return [span.x(rate.day) + 0.5 * ((place + 0.5) / len(conditions) - 0.5) for rate in condition.days]


def _legend(axes: "Axes", columns: int) -> None:
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=columns, borderaxespad=0, borderpad=0.2)
