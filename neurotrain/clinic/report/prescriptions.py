"""What the stored protocols prescribed, and how that changed."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from itertools import zip_longest
from typing import Any

from pydantic import BaseModel, Field, ValidationError
from pydantic.fields import FieldInfo

from neurotrain.clinic.protocol import Protocol, Step
from neurotrain.clinic.protocol_files import TABLES
from neurotrain.clinic.report.course import Course
from neurotrain.clinic.report.wording import fields_of, setting_title, setting_value, tool_title
from neurotrain.i18n import _
from neurotrain.recording.records import ProtocolUse
from neurotrain.session.tools import all_tools

_RESUMED_AFTER_DAYS = 14


class _StoredStep(BaseModel):
    tool: str
    repetitions: int = Field(default=1, ge=0, le=10_000)
    rest_s: float = 0
    settings: dict[str, Any] = {}


class _StoredProtocol(BaseModel):
    """Lenient, unlike `Protocol`: a run may be from another release, or use a tool that is not installed."""

    days_per_week: int = Field(default=0, ge=0, le=7)
    minutes_per_day: int = Field(default=0, ge=0)
    contractions_per_day: int = Field(default=0, ge=0)
    calibration: dict[str, Any] = {}
    decoder: dict[str, Any] = {}
    stop: dict[str, Any] = {}
    steps: list[_StoredStep] = []


@dataclass(frozen=True)
class Dose:
    days_per_week: int
    minutes: float
    """The protocol's goal, or else a session's time limits added up."""
    contractions: int
    is_assessment: bool


@dataclass(frozen=True)
class Change:
    day: date
    protocol: ProtocolUse
    lines: list[str]
    marks_charts: bool


def dose_of(use: ProtocolUse) -> Dose:
    protocol = _stored(use)
    seconds = sum(step.repetitions * _number(step.settings.get("duration_s")) for step in protocol.steps)
    minutes = protocol.minutes_per_day or min(seconds / 60, _number(protocol.stop.get("max_minutes")) or seconds)
    return Dose(
        protocol.days_per_week,
        minutes,
        protocol.contractions_per_day,
        bool(protocol.steps) and all(map(_is_assessment, protocol.steps)),
    )


def protocol_changes(course: Course) -> list[Change]:
    """Each protocol's first use, and every change to it. Protocols that take turns are no change."""
    changes: list[Change] = []
    latest: dict[str, tuple[date, ProtocolUse]] = {}
    training: ProtocolUse | None = None
    for sitting in course.sittings:
        if not (use := sitting.protocol):
            continue
        dose, (last_used, before) = dose_of(use), latest.get(use.name, (sitting.day, None))
        other = None if dose.is_assessment or training is None or training.name == use.name else training
        if before and before.sha256 != use.sha256:
            changes.append(Change(sitting.day, use, list(_differences(before, use)), marks_charts=True))
        elif not before or (other and (sitting.day - last_used).days > _RESUMED_AFTER_DAYS):
            tools = ", ".join(dict.fromkeys(tool_title(step.tool) for step in _stored(use).steps))
            line = _("Started: {tools}. Days a week: {days}.").format(tools=tools, days=dose.days_per_week)
            changes.append(Change(sitting.day, use, [line], marks_charts=other is not None))
        latest[use.name], training = (sitting.day, use), training if dose.is_assessment else use
    return changes


def _stored(use: ProtocolUse) -> _StoredProtocol:
    try:
        return _StoredProtocol.model_validate(use.content)
    except ValidationError:
        return _StoredProtocol()


def _number(value: object) -> float:
    return value if isinstance(value, int | float) and 0 <= value < 1e9 else 0.0


def _is_assessment(step: _StoredStep) -> bool:
    try:
        return all_tools()[step.tool].settings.model_validate(step.settings).is_assessment
    except (KeyError, ValidationError):
        return False


def _differences(before: ProtocolUse, after: ProtocolUse) -> Iterator[str]:
    old, new = _stored(before), _stored(after)
    top = {"days_per_week", "minutes_per_day", "contractions_per_day"}
    yield from _changed("", Protocol.model_fields, old.model_dump(include=top), new.model_dump(include=top))
    for table, model in TABLES.items():
        yield from _changed("", model.model_fields, getattr(old, table, {}), getattr(new, table, {}))
    if [step.tool for step in old.steps] != [step.tool for step in new.steps]:
        was, now = (", ".join(tool_title(step.tool) for step in each.steps) for each in (old, new))
        yield f"{_('Steps')}: {was} → {now}"
    for number, (first, second) in enumerate(zip_longest(old.steps, new.steps), 1):
        if first and second and first.tool == second.tool:
            where = _("Step {number}, {tool}").format(number=number, tool=tool_title(first.tool)) + ". "
            own = {"repetitions", "rest_s"}
            yield from _changed(where, Step.model_fields, first.model_dump(include=own), second.model_dump(include=own))
            yield from _changed(where, fields_of(first.tool), first.settings, second.settings)


def _changed(where: str, fields: Mapping[str, FieldInfo], old: dict[str, Any], new: dict[str, Any]) -> Iterator[str]:
    for key in new | old:
        if old.get(key) != new.get(key):
            was, now = (setting_value(fields, key, values.get(key)) for values in (old, new))
            yield f"{where}{setting_title(fields, key)}: {was} → {now}"
