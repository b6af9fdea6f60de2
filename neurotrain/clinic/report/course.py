"""A participant's sessions in order. Real and simulated ones are never mixed."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property

from neurotrain.clinic.runs import StoredRun, read_runs, read_session
from neurotrain.recording.dataset import Dataset
from neurotrain.recording.records import ProtocolUse, SessionRecord


@dataclass(frozen=True)
class Sitting:
    """A session's results and calibrations."""

    record: SessionRecord | None
    runs: list[StoredRun]
    intact: bool
    """No record of it was edited, ratings included."""

    @property
    def started(self) -> datetime:
        return self.runs[0].started

    @property
    def day(self) -> date:
        return self.runs[0].day

    @property
    def protocol(self) -> ProtocolUse | None:
        return self.runs[0].record.protocol

    @property
    def effort(self) -> int | None:
        return self.record.effort_rating if self.record else None

    @property
    def pain(self) -> int | None:
        return self.record.pain_rating if self.record else None

    @property
    def stopped_for_pain(self) -> bool:
        return "pain" in (self.record and self.record.ending, *(run.record.ending for run in self.runs))


@dataclass(frozen=True)
class Course:
    simulated: bool
    sittings: list[Sitting]

    @cached_property
    def runs(self) -> list[StoredRun]:
        return sorted((run for sitting in self.sittings for run in sitting.runs), key=lambda run: run.started)

    @cached_property
    def results(self) -> list[StoredRun]:
        return [run for run in self.runs if run.record.kind == "result"]

    @cached_property
    def calibrations(self) -> list[StoredRun]:
        return [run for run in self.runs if run.record.kind == "capture"]

    @property
    def unusable_calibrations(self) -> int:
        return sum(run.record.measures.get("usable") is False for run in self.calibrations)

    def since(self, day: date) -> "Course":
        return Course(self.simulated, [sitting for sitting in self.sittings if sitting.runs[-1].day >= day])


def read_courses(dataset: Dataset, participant: str, damaged: list[str]) -> list[Course]:
    """The real course and then the simulated one, each only if it has runs."""
    captures = [
        path for path in dataset.derived_files("capture.json", participant) if "_task-calibration_" in path.name
    ]
    sessions: dict[tuple[bool, str], list[StoredRun]] = defaultdict(list)
    for run in read_runs(dataset, [*captures, *dataset.derived_files("result.json", participant)], damaged):
        sessions[run.record.simulated, run.files.session].append(run)
    sittings: dict[bool, list[Sitting]] = {False: [], True: []}
    for (simulated, session), runs in sessions.items():
        stored = read_session(dataset, participant, session, damaged)
        intact = all(run.intact for run in runs) and (stored is None or stored.intact)
        runs.sort(key=lambda run: run.files.run)
        sittings[simulated].append(Sitting(stored.record if stored else None, runs, intact))
    return [
        Course(simulated, sorted(found, key=lambda sitting: sitting.started))
        for simulated, found in sittings.items()
        if found
    ]
