"""Success rates grouped by the difficulty that they were earned at, and the runs that measured fatigue."""

import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from statistics import fmean

from neurotrain.clinic.report.course import Course
from neurotrain.clinic.report.wording import fields_of, percent, setting_title, setting_value, tool_title
from neurotrain.clinic.runs import StoredRun
from neurotrain.i18n import _
from neurotrain.recording.events import Scalar
from neurotrain.session.rules import wilson_interval


@dataclass(frozen=True)
class Rate:
    """The attempts of some runs, pooled."""

    runs: Sequence[StoredRun]

    @property
    def day(self) -> date:
        return self.runs[-1].day

    @property
    def attempts(self) -> int:
        return round(sum(run.total("attempts") for run in self.runs))

    @property
    def successes(self) -> int:
        return round(sum(run.total("successes") for run in self.runs))

    @property
    def share(self) -> float:
        return self.successes / self.attempts

    @property
    def interval(self) -> tuple[float, float]:
        return wilson_interval(self.successes, self.attempts)

    @property
    def text(self) -> str:
        return f"{percent(self.share)} ({100 * self.interval[0]:.0f}–{100 * self.interval[1]:.0f})"

    def mean(self, measure: str) -> float | None:
        """Weighted by attempts."""
        known = [run for run in self.runs if run.number(measure) is not None]
        return fmean([run.total(measure) for run in known], [run.total("attempts") for run in known]) if known else None


@dataclass(frozen=True)
class Condition:
    """A tool's runs under one set of settings, day by day."""

    label: str
    adaptive: bool
    days: list[Rate]

    @property
    def kind(self) -> str:
        """A word for the legend."""
        run = self.days[0].runs[0]
        if run.number("ball_speed") is None:
            return ""
        return _("adaptive") if self.adaptive else _("fixed") if run.fixed_pace else _("varying")


@dataclass(frozen=True)
class ToolSuccess:
    title: str
    conditions: list[Condition]

    @property
    def latest(self) -> Rate:
        return max((condition.days[-1] for condition in self.conditions), key=lambda rate: rate.runs[-1].started)


def success_by_tool(course: Course) -> list[ToolSuccess]:
    """The tool with the most attempts comes first."""
    tools: dict[str, list[StoredRun]] = defaultdict(list)
    for run in course.results:
        if run.total("attempts") >= 1:
            tools[run.record.tool].append(run)
    ordered = sorted(tools.items(), key=lambda entry: -Rate(entry[1]).attempts)
    return [
        ToolSuccess(tool_title(tool), [_condition(runs) for runs in by_condition(own).values()])
        for tool, own in ordered
    ]


def fatigue_runs(course: Course) -> list[StoredRun]:
    return [run for run in course.results if run.number("fatigue_time_s") is not None]


def limit_runs(course: Course) -> list[StoredRun]:
    """The speed and precision tests."""
    return [run for run in course.results if run.number("admissible_speed") or run.number("precision_control")]


def by_condition(runs: Sequence[StoredRun]) -> dict[str, list[StoredRun]]:
    groups = defaultdict(list)
    for run in runs:
        groups[json.dumps([run.record.tool, _difficulty(run)], sort_keys=True)].append(run)
    return groups


def difficulty_label(run: StoredRun) -> str:
    """The settings that are not the tool's usual ones. Myo-Pong at a fixed pace always states speed and paddle."""
    fields = fields_of(run.record.tool)
    stated = ("ball_speed", "paddle_length") if run.fixed_pace else ()
    parts = [
        f"{setting_title(fields, key)}: {setting_value(fields, key, value)}"
        for key, value in _difficulty(run).items()
        if key in stated or key not in fields or fields[key].default != value
    ]
    return " · ".join(parts) or _("The usual settings")


def _difficulty(run: StoredRun) -> dict[str, Scalar]:
    """A time limit is no difficulty, and where the adaptive pace starts changes with every run."""
    aside = ("duration_s", "difficulty") if run.record.measures.get("adaptive") else ("duration_s",)
    return {key: value for key, value in run.record.settings.items() if key not in aside}


def _condition(runs: list[StoredRun]) -> Condition:
    days: dict[date, list[StoredRun]] = defaultdict(list)
    for run in runs:
        days[run.day].append(run)
    return Condition(
        difficulty_label(runs[0]), bool(runs[0].record.measures.get("adaptive")), [*map(Rate, days.values())]
    )
