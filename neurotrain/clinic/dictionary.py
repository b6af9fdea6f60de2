"""The trial table's columns, and what each means."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from neurotrain.clinic.glossary import MEASURES
from neurotrain.recording.events import Scalar
from neurotrain.session.tools import all_tools

Row = dict[str, Scalar]
SETTING_PREFIX, _MEASURE_PREFIX = "setting_", "measure_"


@dataclass(frozen=True)
class Column:
    name: str
    kind: str
    unit: str
    meaning: str
    origin: Literal["record", "measure", "other"] = "other"
    tools: str = ""


def _stored(name: str, kind: str, unit: str, meaning: str) -> Column:
    return Column(name, kind, unit, meaning, "record")


def _measure(name: str, kind: str = "number") -> Column:
    return Column(name, kind, *MEASURES[name], "measure")


COLUMNS = (
    Column("participant", "text", "", "The participant's code."),
    Column("session", "text", "", "The session's label: its local start time and a random tag."),
    Column("run", "integer", "", "The run's number in its session. Calibrations are numbered too, but have no row."),
    _stored("tool", "text", "", "The tool that was played."),
    _stored("simulated", "boolean", "", "The signal came from the simulator, the keyboard or a replayed file."),
    Column("started", "text", "ISO 8601", "The start by the recording computer's clock, with its offset from UTC."),
    *map(_measure, ("success_rate", "success_rate_low", "success_rate_high")),
    _measure("attempts", "integer"),
    _measure("successes", "integer"),
    _measure("fatigue_time_s"),
    _measure("fatigue_reached", "boolean"),
    Column("difficulty", "text", "", "Myo-Pong: speed and paddle, adaptive, or varying. Others: see the settings."),
    _measure("adaptive", "boolean"),
    *map(_measure, ("ball_speed", "paddle_length", "admissible_speed", "precision_control", "active_s")),
    _measure("contractions", "integer"),
    _stored("duration_s", "number", "s", "The length of the recording, pauses included."),
    _stored("gaps", "integer", "", "Stretches of lost or bad signal, or of a stalled window. None of them was scored."),
    _stored("gap_s", "number", "s", "Their total length."),
    _stored("ending", "text", "", "completed, stopped, pain, fatigue, source_ended, error, storage or crash."),
    _stored("interrupted", "boolean", "", "An error, a full disk or a crash ended the run; what was saved is scored."),
    Column("effort_rating", "integer", "0 to 10", "Rated once a session, and repeated on each of its rows."),
    Column("pain_rating", "integer", "0 to 10", "Rated once a session, and repeated on each of its rows."),
    Column("session_ending", "text", "", "completed, stopped, pain, fatigue or time. Empty if it was never finished."),
    Column("protocol", "text", "", "The protocol's name. Empty for a tool that was started on its own."),
    Column("protocol_hash", "text", "SHA-256", "Of every value in the protocol, other than its name and description."),
    Column("protocol_step", "integer", "", "The protocol's step, counted from 1."),
    Column("settings_hash", "text", "SHA-256", "Of the tool's settings. Equal for runs under equal settings."),
    _stored("software_version", "text", "", "The release of neurotrain that recorded the run."),
    _stored("rules_version", "integer", "", "The version of the tool's rules."),
    _stored("decoder", "text", "", "The decoder that turned signal into control."),
    _stored("scoring_version", "integer", "", "The version of the measures that all tools share."),
    _stored("decoder_version", "integer", "", "The version of the decoders."),
    _stored("seed", "integer", "", "The seed of the run's random choices."),
    _stored("device", "text", "", "The signal's source."),
    Column("signal_kind", "text", "", "emg, mmg (vibration) or envelope."),
    _stored("calibration", "text", "", "The calibration's file, relative to the dataset."),
    Column("null_reasons", "text", "", "Why measures that this tool has are empty in this row."),
    Column("record_intact", "boolean", "", "The result and ratings match their hashes. `verify` checks the rest."),
    Column("participant_id", "text", "", "As in participants.tsv. Unlike a code such as 01, spreadsheets keep it."),
)
"""Always present, in this order. Further measures follow, and then the settings."""

_FIXED = {column.name for column in COLUMNS}
_RESERVED = {column.name for column in COLUMNS if column.origin != "measure"}
_KINDS = {frozenset([bool]): "boolean", frozenset([int]): "integer", frozenset([float]): "number"}
_KINDS |= {frozenset([int, float]): "number", frozenset(): "number"}


def column_of(measure: str) -> str:
    """A plug-in's measure may have any name, but takes no other column's place."""
    clashes = measure in _RESERVED or measure.startswith((SETTING_PREFIX, _MEASURE_PREFIX))
    return _MEASURE_PREFIX + measure if clashes else measure


def describe(rows: Sequence[Row]) -> list[Column]:
    """Every column of these rows, in order."""
    shapes = {(str(row["tool"]), tuple(row), tuple(map(type, row.values()))) for row in rows}
    tools: dict[str, set[str]] = defaultdict(set)
    types: dict[str, set[type]] = defaultdict(set)
    for tool, names, kinds in shapes:
        for name, kind in zip(names, kinds, strict=True):
            tools[name].add(tool)
            types[name] |= {kind} - {type(None)}
    columns = list(COLUMNS)
    for name in sorted(tools.keys() - _FIXED, key=lambda name: (name.startswith(SETTING_PREFIX), name)):
        explain = _explain_setting if name.startswith(SETTING_PREFIX) else _explain_measure
        units, meanings = zip(*(explain(name, tool) for tool in sorted(tools[name])), strict=True)
        if len(set(meanings)) > 1:
            meanings = tuple(f"{tool}: {meaning}" for tool, meaning in zip(sorted(tools[name]), meanings, strict=True))
        unit, meaning = " or ".join(filter(None, dict.fromkeys(units))), " ".join(dict.fromkeys(meanings))
        columns.append(Column(name, _KINDS.get(frozenset(types[name]), "text"), unit, meaning))
    return [replace(column, tools=" ".join(sorted(tools[column.name]))) for column in columns]


def _explain_measure(column: str, tool: str) -> tuple[str, str]:
    name = column.removeprefix(_MEASURE_PREFIX)
    for key in (f"{tool}.{name}", name):
        if key in MEASURES:
            return MEASURES[key]
    pattern, numbers = re.sub(r"\d+", "{}", name), re.findall(r"\d+", name)
    if pattern in MEASURES and numbers:
        return MEASURES[pattern][0], MEASURES[pattern][1].format(*numbers)
    for share in ("attempts", "successes", "success_rate", "success_rate_low", "success_rate_high", "error_rate"):
        if name.endswith(f"_{share}"):
            return MEASURES[share][0], f"As `{share}`, for {name.removesuffix(f'_{share}').replace('_', ' ')} alone."
    headlines = all_tools()[tool].headlines if tool in all_tools() else ()
    title = next((headline.title for headline in headlines if headline.measure == name), None)
    return "", f"{title}." if title else "The tool's own measure; see its manual."


def _explain_setting(column: str, tool: str) -> tuple[str, str]:
    fields = all_tools()[tool].settings.model_fields if tool in all_tools() else {}
    field = fields.get(column.removeprefix(SETTING_PREFIX))
    if field is None:
        return "", "A setting that the installed tool does not have."
    extra = field.json_schema_extra if isinstance(field.json_schema_extra, dict) else {}
    unit = str(extra.get("unit", ""))
    return "0 to 1" if unit == "share" else unit, f"{field.title}. {field.description}"
