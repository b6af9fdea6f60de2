"""Reads a dataset's stored runs and sessions for tables and reports. What is damaged is named, never fatal."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

from neurotrain.errors import InputError
from neurotrain.i18n import _
from neurotrain.recording.dataset import Dataset, RunFiles, participant_code
from neurotrain.recording.events import Scalar
from neurotrain.recording.records import RunRecord, SessionRecord, record_digest
from neurotrain.session.recovery import recover

Progress = Callable[[float], None]
"""Takes the share done, 0 to 1."""

_YEARS = range(1970, 2200)
_HUGE = 1e9
_HIGHEST = {
    **dict.fromkeys(("success_rate", "success_rate_low", "success_rate_high"), 1.0),
    **dict.fromkeys(("attempts", "successes", "active_s", "contractions", "fatigue_time_s"), _HUGE),
}


def no_progress(share: float) -> None:
    """For callers that show none."""


@dataclass(frozen=True)
class StoredRun:
    """A run's record, and whether it still matches its own hash."""

    files: RunFiles
    record: RunRecord
    intact: bool

    @property
    def started(self) -> datetime:
        """By the clock on the participant's wall."""
        return self.record.started.replace(tzinfo=None)

    @property
    def day(self) -> date:
        return self.record.started.date()

    @property
    def fixed_pace(self) -> bool:
        """Whether it was played at one ball speed and paddle length, those of its settings."""
        pairs = [(self.number(name), self.record.settings.get(name)) for name in ("ball_speed", "paddle_length")]
        return not self.record.measures.get("adaptive") and all(
            played and isinstance(chosen, int | float) and abs(played - chosen) < 1e-6 for played, chosen in pairs
        )

    def number(self, measure: str) -> float | None:
        """A measure, if the run has it and it is a number."""
        value = self.record.measures.get(measure)
        return float(value) if isinstance(value, int | float) and abs(value) <= _HUGE else None

    def total(self, measure: str) -> float:
        """A measure that adds up, and so is 0 where the run has none."""
        return self.number(measure) or 0.0


@dataclass(frozen=True)
class StoredSession:
    """A session's record, and the hash of its values as they now stand."""

    record: SessionRecord
    digest: str

    @property
    def intact(self) -> bool:
        return self.digest == self.record.record_sha256


def find_participant(dataset: Dataset, text: str | None) -> str:
    """The code as the dataset spells it. With one participant, none need be given."""
    known = dataset.require().participants()
    if not known:
        raise InputError(_("There are no participants in {path}.").format(path=dataset.root))
    choices = ", ".join(known[:20]) + (", …" if len(known) > 20 else "")
    if text is None:
        if len(known) > 1:
            raise InputError(_("Choose a participant with --participant: {choices}.").format(choices=choices))
        return known[0]
    code = participant_code(text)
    if found := code if code in known else next((each for each in known if each.lower() == code.lower()), None):
        return found
    raise InputError(
        _("There is no participant {code}. The dataset has: {choices}.").format(code=code, choices=choices)
    )


def read_runs(
    dataset: Dataset, paths: Sequence[Path], damaged: list[str], progress: Progress = no_progress
) -> Iterator[StoredRun]:
    """The runs whose records these are. A message that names each unusable one is added to `damaged`."""
    for done, path in enumerate(paths):
        progress(done / len(paths))
        try:
            yield _read_run(dataset, path)
        except InputError as error:
            damaged.append(str(error))


def read_session(dataset: Dataset, participant: str, session: str, damaged: list[str]) -> StoredSession | None:
    """A session's record, or None with a message in `damaged`."""
    path = dataset.session_path(participant, session)
    try:
        content = SessionRecord.read(path)
        record = SessionRecord.from_content(content, path)
        _require(path, "started", record.started.year in _YEARS)
    except InputError as error:
        damaged.append(str(error))
        return None
    return StoredSession(record, record_digest(content))


def close_open_runs(dataset: Dataset, participant: str = "*") -> list[str]:
    """Close the runs that a crash left open. Returns a message for each that is still open, and so has no result."""
    recover(dataset)
    message = _("{run} has no result yet: it is being recorded, or could not be closed after a crash.")
    return [message.format(run=draft.stem) for draft in sorted(dataset.open_runs.glob(f"sub-{participant}_*.json"))]


def without_root(dataset: Dataset, messages: Sequence[str]) -> list[str]:
    """For pages, which are passed on: the dataset's own folder may well name a person."""
    return [message.replace(f"{dataset.root}{os.sep}", "") for message in messages]


def _read_run(dataset: Dataset, path: Path) -> StoredRun:
    files, content = RunFiles.of(dataset.root, path), RunRecord.read(path)
    record = RunRecord.from_content(content, path)
    place = (f"sub-{files.participant}", f"ses-{files.session}", f"{files.stem}_{record.kind}.json")
    if path.parts[-3:] != place:
        raise InputError(_("{path} is a stray copy: its name does not fit its place.").format(path=path))
    _require(path, "started", record.started.year in _YEARS)
    for name, highest in _HIGHEST.items():
        _require(path, name, _within(record.measures.get(name), highest))
    run = StoredRun(files, record, record_digest(content) == record.record_sha256)
    _require(path, "successes", run.total("successes") <= run.total("attempts"))
    return run


def _within(value: Scalar, highest: float) -> bool:
    return value is None or (not isinstance(value, str) and 0 <= value <= highest)


def _require(path: Path, key: str, possible: bool) -> None:
    if not possible:
        raise InputError(_("{path} is damaged: {key} has an impossible value.").format(path=path, key=key))
