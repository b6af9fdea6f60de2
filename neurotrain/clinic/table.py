"""The trial table: a CSV with a row a run, its data dictionary and a cohort summary."""

import csv
import hashlib
import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from neurotrain.clinic.cohort import write_summary
from neurotrain.clinic.dictionary import COLUMNS, SETTING_PREFIX, Row, column_of, describe
from neurotrain.clinic.runs import (
    Progress,
    StoredRun,
    StoredSession,
    close_open_runs,
    no_progress,
    read_runs,
    read_session,
    without_root,
)
from neurotrain.errors import InputError
from neurotrain.files import as_cell, replacing
from neurotrain.i18n import _, in_english
from neurotrain.recording.dataset import Dataset
from neurotrain.recording.events import Scalar

_READING_SHARE = 0.8
_FROM_RECORD = [column.name for column in COLUMNS if column.origin == "record"]
# Where lists are separated by semicolons, a spreadsheet starts a new cell at one.
_FORMULA_AFTER_SEMICOLON = re.compile(r';(?=[\s"]*[=+\-@])')
_CONTROLS = re.compile(r"[\x00-\x1f\x7f]")


@dataclass(frozen=True)
class Export:
    table: Path
    dictionary: Path
    summary: Path
    runs: int
    simulated_left_out: int
    damaged: list[str]
    """A message for each file that was skipped."""
    edited: list[str]
    """Runs that are in the table although their record, or their session's, no longer matches its hash."""


def export_table(
    dataset: Dataset, path: Path, *, include_simulated: bool = False, progress: Progress = no_progress
) -> Export:
    """Write `path`, and beside it `*_dictionary.csv` and `*_summary.html`."""
    if path.suffix.lower() != ".csv":
        raise InputError(_("The table is a CSV file, so its name must end in .csv, unlike {path}.").format(path=path))
    damaged = close_open_runs(dataset.require())
    rows: list[Row] = []
    edited: list[str] = []
    session_of = lru_cache(maxsize=1)(lambda code, session: read_session(dataset, code, session, damaged))
    left_out, paths = 0, dataset.derived_files("result.json")
    for run in read_runs(dataset, paths, damaged, lambda share: progress(share * _READING_SHARE)):
        if run.record.simulated and not include_simulated:
            left_out += 1
            continue
        rows.append(_row(run, session_of(run.files.participant, run.files.session)))
        edited += [] if rows[-1]["record_intact"] else [run.files.stem]
    dictionary, summary = (path.with_name(path.stem + end) for end in ("_dictionary.csv", "_summary.html"))
    export = Export(path, dictionary, summary, len(rows), left_out, damaged, edited)
    with in_english():
        columns = describe(rows)
        names = [column.name for column in columns]
        _write_csv(path, names, ([row.get(name) for name in names] for row in rows))
        progress(0.9)
        entries = ([column.name, column.kind, column.unit, column.tools, column.meaning] for column in columns)
        _write_csv(dictionary, ["column", "type", "unit", "tools", "description"], entries)
        write_summary(summary, rows, export, without_root(dataset, damaged))
    progress(1.0)
    return export


def _row(run: StoredRun, stored: StoredSession | None) -> Row:
    record, protocol, session = run.record, run.record.protocol, stored and stored.record
    row: Row = {column_of(name): value for name, value in record.measures.items()}
    row |= {SETTING_PREFIX + name: value for name, value in record.settings.items()}
    row |= {name: getattr(record, name) for name in _FROM_RECORD}
    described: Row = {
        "participant": run.files.participant,
        "participant_id": f"sub-{run.files.participant}",
        "session": run.files.session,
        "run": run.files.run,
        "started": record.started.isoformat(),
        "difficulty": _difficulty(run),
        "settings_hash": hashlib.sha256(json.dumps(record.settings, sort_keys=True).encode()).hexdigest(),
        "protocol": protocol.name if protocol else None,
        "protocol_hash": protocol.sha256 if protocol else None,
        "protocol_step": protocol.step + 1 if protocol and protocol.step is not None else None,
        "signal_kind": record.tap.kind if record.tap else None,
        "effort_rating": session.effort_rating if session else None,
        "pain_rating": session.pain_rating if session else None,
        "session_ending": session.ending if session else None,
        "null_reasons": " | ".join(f"{name}: {reason}" for name, reason in record.reasons.items()),
        "record_intact": run.intact and (stored is None or stored.intact),
    }
    return row | described


def _difficulty(run: StoredRun) -> str | None:
    if run.fixed_pace:
        return f"speed {run.total('ball_speed'):g} paddle {run.total('paddle_length'):g}"
    return "adaptive" if run.record.measures.get("adaptive") else "varying" if run.number("ball_speed") else None


def _write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[Scalar]]) -> None:
    with replacing(path) as partial, partial.open("w", encoding="utf-8", errors="replace", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(_cell, header))
        writer.writerows([value if value is None else _cell(value) for value in row] for row in rows)


@lru_cache(maxsize=4096, typed=True)
def _cell(value: bool | int | float | str) -> int | float | str:
    if isinstance(value, str):
        return _FORMULA_AFTER_SEMICOLON.sub(";'", as_cell(_CONTROLS.sub(" ", value)))
    return ("true" if value else "false") if isinstance(value, bool) else value
