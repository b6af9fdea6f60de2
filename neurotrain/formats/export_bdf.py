"""Any recording as BDF+: a file that stands alone, or a run in the dataset."""

import math
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

from neurotrain.devices.base import StreamInfo
from neurotrain.formats.counts import CountPlan, Progress
from neurotrain.formats.marks import PADDING
from neurotrain.formats.model import SIMULATED, Annotation, Channel, Recording
from neurotrain.i18n import _
from neurotrain.recording.bdf import BdfWriter
from neurotrain.recording.dataset import Dataset, RunFiles, local_now, sha256_of
from neurotrain.recording.events import Event
from neurotrain.recording.recorder import Recorder, discard
from neurotrain.recording.records import RunRecord, SessionRecord

_UNKNOWN_START = datetime(1985, 1, 1)
"""What EDF+ prescribes for a date that is not known."""
_TRANSDUCER_LENGTH = 80
_IMPORT = "import"


def _descriptions(channels: Sequence[Channel]) -> list[str]:
    """Each channel's kind and full name, which its label is too short for."""
    return [f"{c.kind}: {c.name[len(c.kind) + 2 - _TRANSDUCER_LENGTH :]}" for c in channels]


def _spread(events: Sequence[Annotation], records: int) -> list[bytes]:
    """Events shared out over the records, since a file that stands alone has no events file beside it."""
    texts = [_timed_list(event) for event in events]
    each = -(-len(texts) // records)
    return [b"".join(texts[at : at + each]) for at in range(0, len(texts), each or 1)]


def _timed_list(event: Annotation) -> bytes:
    text = "".join(character if character.isprintable() else " " for character in event.text[:200]) or "event"
    duration = f"\x15{event.duration:.7f}" if event.duration > 0 else ""
    return f"{event.onset:+.7f}{duration}\x14{text}\x14\0".encode()


def _halves(progress: Progress) -> tuple[Progress, Progress]:
    return (lambda share: progress(0.4 * share)), (lambda share: progress(0.4 + 0.6 * share))


def _notes(plan: CountPlan) -> list[str]:
    message = _(
        "BDF has no way to say that a value is missing. Other programs will show filling there, which is annotated."
    )
    return [message] if plan.has_holes else []


def write_bdf(recording: Recording, path: Path, progress: Progress) -> list[str]:
    """Write BDF+ with the recording's events. Returns what the user should know."""
    planning, writing = _halves(progress)
    plan = CountPlan(recording, planning)
    seconds, end, events = plan.record_s, max(plan.ends), plan.events()
    records = math.ceil(end / seconds - 1e-9)
    events += [Annotation(0.0, 0.0, SIMULATED)] if recording.simulated else []
    events += [Annotation(end, records * seconds - end, PADDING)] if records * seconds - end > 1e-7 else []
    started = recording.started or _UNKNOWN_START
    writer = BdfWriter(path, plan.groups, started, _descriptions(plan.channels), _spread(events, records))
    try:
        for counts in plan.counts(writing):
            writer.append(counts)
    finally:
        writer.close()
    return _notes(plan)


def import_recording(
    recording: Recording, dataset: Dataset, participant: str, progress: Progress
) -> tuple[Path, list[str]]:
    """Add a recording to the dataset as a session of its own. Neither its file's name nor its header is copied."""
    planning, writing = _halves(progress)
    plan = CountPlan(recording, planning)
    participant = dataset.add_participant(participant)
    started = (recording.started or local_now()).astimezone()
    record = RunRecord(
        kind="capture",
        tool=_IMPORT,
        simulated=recording.simulated,
        started=started,
        source=f"{_IMPORT}:sha256:{sha256_of(recording.path)}" if recording.path else _IMPORT,
        device=f"Imported {recording.format} file",
        notes=[*recording.notes, *_notes(plan)],
        settings={"channels": len(plan.channels), "rate": plan.groups[0].rate, "unit": plan.channels[0].unit},
    )
    if recording.path and (earlier := _earlier_import(dataset, participant, record)):
        return earlier, [_("This file was imported before, so nothing was added.")]

    session = dataset.new_session(
        participant,
        SessionRecord(started=started, simulated=record.simulated, ending="completed"),
    )
    recorder = Recorder(
        dataset, participant, session, StreamInfo(record.device, plan.groups), record, _descriptions(plan.channels)
    )
    try:
        for event in plan.events():
            recorder.log(Event(event.onset, event.text or "event", duration=event.duration))
        for counts in plan.counts(writing):
            recorder.append(counts)
    except BaseException:  # Half an import is of no use, since the file itself is still there.
        recorder.abandon()
        discard(recorder.files)
        dataset.session_path(participant, session).unlink()
        dataset.session_folder(participant, session).rmdir()
        raise
    recorder.close("completed")
    return recorder.files.raw("emg.bdf"), _notes(plan)


def _earlier_import(dataset: Dataset, participant: str, record: RunRecord) -> Path | None:
    for path in dataset.derived_files("capture.json", participant):
        if f"_task-{_IMPORT}_" in path.name:
            earlier = RunRecord.load(path)
            if (earlier.source, earlier.settings, earlier.ending) == (record.source, record.settings, "completed"):
                return RunFiles.of(dataset.root, path).raw("emg.bdf")
    return None
