"""Writes one run: signal and events as they come, and its record at the end."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from neurotrain.devices.base import Counts, StreamInfo
from neurotrain.errors import NeurotrainError, StorageError, describe_os_error
from neurotrain.files import PARTIAL_SUFFIX
from neurotrain.recording.bdf import BdfWriter
from neurotrain.recording.dataset import Dataset, RunFiles, file_lock, sha256_of
from neurotrain.recording.events import Event, EventLog, read_events
from neurotrain.recording.records import UNPLANNED_ENDINGS, Ending, RunRecord, record_digest
from neurotrain.recording.sidecars import complete_sidecars, write_sidecars

RAW_SUFFIXES = ("emg.bdf", "emg.json", "channels.tsv", "events.tsv", "events.json")
GAP_EVENTS = ("gap", "signal_gap", "display_gap")
_SYNC_EVERY_S = 0.5


class Recorder:
    """A draft of the record lies, locked, in the dataset's `.open` folder until the run is closed.

    A draft that nobody holds the lock of marks an interrupted run; see `neurotrain.session.recovery`.
    """

    def __init__(
        self,
        dataset: Dataset,
        participant: str,
        session: str,
        info: StreamInfo,
        record: RunRecord,
        transducers: Sequence[str] = (),
    ):
        self.dataset, self.info, self.record = dataset, info, record
        self._stop_syncing = threading.Event()
        self._sync_error: OSError | None = None
        with dataset.locked():
            used = [
                *dataset.session_folder(participant, session).glob("*_run-*"),
                *dataset.open_runs.glob(f"*_ses-{session}_*"),
            ]
            run = 1 + max((RunFiles.of(dataset.root, path).run for path in used), default=0)
            record.participant, record.session, record.run = participant, session, run
            self.files = RunFiles.for_record(dataset.root, record)
            dataset.open_runs.mkdir(exist_ok=True)
            self._lock = file_lock(draft_path(self.files).with_suffix(".lock"), timeout=0)
            self._lock.acquire()
        try:
            with self._writing():
                record.save(draft_path(self.files))
                self.files.raw("emg.bdf").parent.mkdir(parents=True, exist_ok=True)
                write_sidecars(self.files, info, record)
                self._events = EventLog(self.files.raw("events.tsv"))
                try:
                    self.signal = BdfWriter(self.files.raw("emg.bdf"), info.groups, record.started, transducers)
                except (OSError, NeurotrainError):
                    self._events.close()
                    raise
        except NeurotrainError:
            self._lock.release()
            with suppress(OSError):
                discard(self.files)
            raise
        # Syncing can take long, and acquisition must not wait for it.
        self._syncer = threading.Thread(target=self._keep_synced, name="sync", daemon=True)
        self._syncer.start()

    @property
    def seconds(self) -> float:
        return self.signal.samples / self.info.rate

    def append(self, counts: Sequence[Counts]) -> None:
        with self._writing():
            if self._sync_error:
                raise self._sync_error
            self.signal.append(counts)

    def log(self, event: Event) -> None:
        with self._writing():
            self._events.append(event)

    def close(self, ending: Ending) -> RunRecord:
        """Finish the files and store `record`. A run with no signal at all leaves nothing behind."""
        try:
            with self._writing():
                if self.signal.missing:
                    self._events.append(Event(self.seconds, "padding", duration=self.signal.missing / self.info.rate))
                self._close_files(pad=True)
                if self.signal.samples:
                    self.record.duration_s = round(self.seconds, 6)
                    seal(self.files, self.record, ending)
        finally:
            self.abandon()
        release(self.files) if self.signal.samples else discard(self.files)
        return self.record

    def abandon(self) -> None:
        """Let go of the files without writing more, as a crash would. Recovery closes the run."""
        with suppress(OSError):
            self._close_files(pad=False)
        self._lock.release()

    def _close_files(self, *, pad: bool) -> None:
        self._stop_syncing.set()
        self._syncer.join()
        try:
            self.signal.close(pad=pad)
        finally:
            self._events.close()

    def _keep_synced(self) -> None:
        while not self._stop_syncing.wait(_SYNC_EVERY_S):
            try:
                self.signal.sync()
                self._events.sync()
            except OSError as error:
                self._sync_error = error

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            error.filename = None
            raise StorageError(describe_os_error(error, self.dataset.root)) from error


def draft_path(files: RunFiles) -> Path:
    return Dataset(files.root).open_runs / f"{files.stem}.json"


def seal(files: RunFiles, record: RunRecord, ending: Ending) -> None:
    """Store the record of a run whose signal and events are complete, with the hashes of all that it rests on."""
    dataset = Dataset(files.root)
    gaps = [event for event in read_events(files.raw("events.tsv")) if event.name in GAP_EVENTS]
    complete_sidecars(files, record, continuous=all(gap.name != "gap" for gap in gaps))
    record.ending, record.interrupted = ending, ending in UNPLANNED_ENDINGS
    record.gaps, record.gap_s = len(gaps), round(sum(gap.duration for gap in gaps), 6)
    sources = [files.raw(suffix) for suffix in RAW_SUFFIXES]
    if record.calibration:
        calibration = dataset.resolve(record.calibration)
        sources += [path for path in (calibration, calibration.with_suffix(".npz")) if path.exists()]
    record.sha256 = {dataset.relative(path): sha256_of(path) for path in sources}
    record.record_sha256 = record_digest(record.model_dump(mode="json"))
    record.save(files.derived(f"{record.kind}.json"))


def release(files: RunFiles) -> None:
    """Forget that a run was open."""
    for path in (draft_path(files), draft_path(files).with_suffix(".lock")):
        with suppress(OSError):
            path.unlink()


def discard(files: RunFiles) -> None:
    """Remove the beginnings of a run that never recorded anything."""
    folder = files.raw("emg.bdf").parent
    for path in [*map(files.raw, RAW_SUFFIXES), *folder.glob(f".*{PARTIAL_SUFFIX}")]:
        path.unlink(missing_ok=True)
    for empty in (folder, *folder.parents[:2]):
        with suppress(OSError):
            empty.rmdir()
    release(files)
