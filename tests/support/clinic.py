"""Datasets for the clinic's tests: a few really played runs, and made-up records where only the figures matter."""

import csv
import json
from datetime import UTC, date, datetime, time, timedelta

from neurotrain.clinic.protocol import Protocol
from neurotrain.recording.dataset import Dataset, RunFiles
from neurotrain.recording.records import RunRecord, SessionRecord, record_digest
from neurotrain.session.rules import Attempt, success_measures
from neurotrain.session.tools import find_tool

SHORT = {
    "name": "Short",
    "calibration": {"procedure": "two_step", "muscles": 1, "hold_s": 2, "rest_s": 2},
    "steps": [{"tool": "pong", "settings": {"duration_s": 8, "ball_speed": 1.0}}],
}
MONDAY = date(2026, 3, 2)


def snapshot(folder):
    """Every file's content, to show that nothing changed."""
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != ".lock")
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def edit(path, change, *, reseal=False):
    """Change a stored JSON file. `reseal` also mends a record's own hash, as a forger would."""
    content = json.loads(path.read_text(encoding="utf-8"))
    change(content)
    if reseal:
        content["record_sha256"] = record_digest(content)
    path.write_text(json.dumps(content), encoding="utf-8")


def read_csv(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def prescription(name="Home", days_per_week=5, **settings):
    steps = [{"tool": "pong", "settings": {"duration_s": 300, **settings}}]
    return Protocol.model_validate({"name": name, "days_per_week": days_per_week, "steps": steps})


def store_run(root, day=0, *, code="P01", protocol=None, hits=(30, 40), measures=None, session=None, **fields):
    """A session of one made-up Myo-Pong result, `day` days after MONDAY. Returns the result's path."""
    dataset = Dataset(root).create()
    started = datetime.combine(MONDAY + timedelta(day), time(10), UTC)
    settings = protocol.steps[0].tool_settings() if protocol else find_tool("pong").settings()
    use = protocol.use(0) if protocol else None
    fields = {"tool": "pong", "simulated": False, "ending": "completed", "interrupted": False, **fields}
    label = dataset.new_session(code, SessionRecord(started=started, protocol=use, **(session or {})))
    record = RunRecord(
        participant=code, session=label, run=1, started=started, protocol=use, settings=settings.model_dump(), **fields
    )
    record.measures = {
        **success_measures([Attempt(0, index < hits[0]) for index in range(hits[1])]),
        "active_s": 300.0,
        "contractions": 50,
        "adaptive": settings.adapts,
        "ball_speed": settings.ball_speed,
        "paddle_length": settings.paddle_length,
        **(measures or {}),
    }
    record.record_sha256 = record_digest(record.model_dump(mode="json"))
    path = RunFiles(dataset.root, code, label, record.tool, 1).derived(f"{record.kind}.json")
    record.save(path)
    return path


def fatigued(seconds, reached=True):
    return {"fatigue_time_s": float(seconds), "fatigue_reached": reached}
