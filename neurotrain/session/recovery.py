"""Closes the runs that a crash, a power cut or a full disk left open."""

import logging
from pathlib import Path

from neurotrain.decoding.control import ticks_in
from neurotrain.errors import InputError, NeurotrainError
from neurotrain.files import PARTIAL_SUFFIX, NewerFormatError, read_json
from neurotrain.recording import recorder
from neurotrain.recording.bdf import repair
from neurotrain.recording.dataset import Dataset, RunFiles, file_lock
from neurotrain.recording.events import read_events, write_events
from neurotrain.recording.records import RunRecord
from neurotrain.recording.stored import set_aside
from neurotrain.session.rules import Attempt, success_measures

_log = logging.getLogger(__name__)


def recover(dataset: Dataset) -> list[RunRecord]:
    """Close every open run that no living copy of the program holds, and return their records."""
    closed = []
    for draft in sorted(dataset.open_runs.glob("sub-*.json")):
        try:
            with file_lock(draft.with_suffix(".lock"), timeout=0):
                record = _close(dataset, draft) if draft.exists() else None
                draft.unlink(missing_ok=True)
            recorder.release(RunFiles.of(dataset.root, draft))
        except TimeoutError:
            continue
        except (OSError, NeurotrainError):
            _log.exception("%s could not be closed; the next start tries again", draft.stem)
        else:
            closed += [record] if record else []
    return closed


def _close(dataset: Dataset, draft: Path) -> RunRecord | None:
    files = RunFiles.of(dataset.root, draft)
    if files.derived("result.json").exists() or files.derived("capture.json").exists():
        return None
    samples = repair(files.raw("emg.bdf"))
    if not samples:
        recorder.discard(files)
        return None
    for partial in files.raw("emg.bdf").parents[1].rglob(f".*{PARTIAL_SUFFIX}"):
        partial.unlink()
    try:
        record = RunRecord.load(draft)
    except NewerFormatError:
        raise
    except InputError:
        set_aside(draft)
        raise
    rate = read_json(files.raw("emg.json"))["SamplingFrequency"]
    record.duration_s, record.ticks = round(samples / rate, 6), ticks_in(samples, rate)
    events = [event for event in read_events(files.raw("events.tsv")) if event.onset <= record.duration_s + 1e-6]
    write_events(files.raw("events.tsv"), events)
    if record.kind == "result":
        from neurotrain.session.replay import Replay  # These load scipy, which most starts never need here.
        from neurotrain.session.scoring import as_stored

        try:
            replay = Replay(files, record)
            record.measures, record.reasons = replay.outcome()
            record.ticks = replay.ticks
        except Exception:
            _log.exception("%s could not be replayed, so its result comes from its events", files.stem)
            tries = [
                Attempt(event.onset, bool(event.details.get("success"))) for event in events if event.name == "attempt"
            ]
            record.measures, record.reasons = as_stored(success_measures(tries))
    recorder.seal(files, record, "crash")
    return record
