"""One participant's sitting: starts each run and keeps what passes between them. It needs no window."""

import secrets
from collections.abc import Callable
from datetime import datetime, timedelta
from itertools import takewhile
from pathlib import Path

import numpy as np

from neurotrain.clinic.protocol import Protocol
from neurotrain.decoding.calibration import Calibration
from neurotrain.decoding.control import Signal, states_for
from neurotrain.decoding.decoders import make_decoder
from neurotrain.decoding.options import DECODER_VERSION
from neurotrain.devices.address import Address
from neurotrain.devices.replay import FileDevice
from neurotrain.equipment.store import latest_check
from neurotrain.errors import InputError
from neurotrain.files import NewerFormatError
from neurotrain.i18n import _
from neurotrain.recording.dataset import Dataset, RunFiles, local_now
from neurotrain.recording.recorder import Recorder
from neurotrain.recording.records import RunRecord, SessionEnding, SessionRecord
from neurotrain.recording.stored import set_aside
from neurotrain.session.activity import Activity
from neurotrain.session.engine import Engine, Run
from neurotrain.session.play import Play
from neurotrain.session.procedures import Calibrator, Plan, find_procedure
from neurotrain.session.scoring import SCORING_VERSION
from neurotrain.session.settings import ToolSettings
from neurotrain.session.tools import Tool, all_tools

_CALIBRATIONS_SEARCHED = 20
_RESUME_WITHIN = timedelta(hours=12)


class Training:
    """Needs an open engine. The session's folder is made with its first run."""

    def __init__(
        self,
        dataset: Dataset,
        participant: str,
        engine: Engine,
        protocol: Protocol | None = None,
        *,
        seed: int | None = None,
        now: Callable[[], datetime] = local_now,
    ):
        self.dataset, self.participant, self.engine = dataset, participant, engine
        self.protocol = protocol or Protocol()
        self.calibration: Calibration | None = None
        self.calibration_path: Path | None = None
        self._asked: tuple[int, ...] = ()
        self._calibration_notes: list[str] = []
        self._now = now
        self._seeds = np.random.default_rng(secrets.randbits(64) if seed is None else seed)
        self.start_session(protocol)

    @property
    def muscles(self) -> int:
        return min(self.protocol.calibration.muscles, len(self.engine.tap.muscles))

    def start_session(self, protocol: Protocol | None) -> None:
        """Let the following runs make a new session, under this protocol or none. The calibration is kept."""
        self.protocol = protocol or Protocol()
        self.session = ""
        use = protocol.use() if protocol and protocol.steps else None
        self.record = SessionRecord(started=self._now(), simulated=self.engine.info.simulated, protocol=use)

    def continue_freely(self, protocol: Protocol) -> None:
        """Play outside any protocol from here on, with this one's calibration, decoder and stop rules."""
        if self.record.protocol or self.record.ending:
            self.start_session(None)
        self.protocol = protocol.without_steps()

    def resume(self) -> bool:
        """Take up the latest session under this protocol, if it was interrupted in the last hours."""
        assert self.record.protocol is not None
        for session in reversed(self.dataset.sessions(self.participant)):
            try:
                record = SessionRecord.load(self.dataset.session_path(self.participant, session))
            except InputError:
                continue
            if self._now() - record.started > _RESUME_WITHIN:
                break
            if record.protocol and (record.protocol.sha256, record.simulated) == (
                self.record.protocol.sha256,
                self.record.simulated,
            ):
                in_use = any(self.dataset.open_runs.glob(f"*_ses-{session}_*.json"))
                if record.ending or in_use:
                    break
                self.session, self.record = session, record
                return True
        return False

    def results(self) -> list[RunRecord]:
        """The stored results of this session, of the tools that are installed."""
        latest = takewhile(
            lambda r: r.session >= self.session, self.dataset.results(self.participant, newest_first=True)
        )
        return [record for record in latest if record.session == self.session and record.tool in all_tools()][::-1]

    def end_session(self, ending: SessionEnding) -> None:
        self.record.ending = ending
        self.save_session()

    def save_session(self) -> None:
        if self.session:
            self.record.save(self.dataset.session_path(self.participant, self.session))

    @property
    def is_calibrated(self) -> bool:
        """Whether the calibration in hand will do: it suits, or it is the best that came of asking for this one."""
        return self.calibration is not None and (self._asked == self._wanted() or self._suits(self.calibration))

    def _wanted(self) -> tuple[int, ...]:
        return states_for(self.muscles, self.protocol.calibration.levels)

    def _suits(self, calibration: Calibration) -> bool:
        if self.protocol.calibration.procedure == "two_step":
            return calibration.muscles == self.muscles
        return calibration.states == self._wanted()

    def previous_calibration(self, tell: Callable[[str], None]) -> Calibration | None:
        """The latest suitable calibration with these sensors. A damaged one is set aside, and `tell` hears of it."""
        tap, scheme = self.engine.tap, Address.parse(self.engine.wiring.source).scheme
        for path in self.dataset.derived_files("calibration.json", self.participant)[::-1][:_CALIBRATIONS_SEARCHED]:
            try:
                made = RunRecord.load(RunFiles.of(self.dataset.root, path).derived("capture.json"))
            except InputError:
                continue
            sensors = made.tap and (made.tap.indices, made.tap.channels, made.tap.rate, made.tap.kind, made.tap.mains)
            if Address.parse(made.source).scheme != scheme or sensors != (
                tap.indices,
                tap.channels,
                tap.rate,
                tap.kind,
                tap.mains,
            ):
                continue
            try:
                calibration = Calibration.load(path)
            except NewerFormatError:
                continue
            except InputError:
                set_aside(path)
                tell(_("The last calibration was damaged and has been set aside. Let us make a new one."))
                return None
            if self._suits(calibration):
                return calibration
        return None

    def calibrate(
        self, procedure: str, *, previous: Calibration | None = None, patterns: dict[int, Signal] | None = None
    ) -> Run:
        """Start a calibration procedure. When its run is saved, `calibration` is the new one if it succeeded."""
        device, note = self.engine.device, ""
        if isinstance(device, FileDevice):
            patterns, note = device.patterns(self.engine.tap)
        plan = Plan(
            self.engine.tap, self.protocol.calibration, self.muscles, self.engine.background, previous, patterns, note
        )
        record = self._draft("calibration", kind="capture")
        record.settings = {**self.protocol.calibration.model_dump(), "procedure": procedure}
        record.notes += [note] if note else []
        return self._begin(find_procedure(procedure).start(plan), record, self._keep_calibration)

    def play(self, tool: Tool, settings: ToolSettings | None = None, step: int | None = None) -> Run:
        """Start a tool. `step` is its index in the protocol."""
        settings = settings or tool.settings()
        if tool.carry_over:
            simulated, results = self.engine.info.simulated, self.dataset.results(self.participant, newest_first=True)
            if tool.carries_within_session:
                since = takewhile(lambda result: result.started >= self.record.started, results)
                results = (result for result in since if result.session == self.session)
            settings = tool.carry_over(
                settings, (r for r in results if r.tool == tool.name and r.simulated == simulated)
            )
        record = self._draft(tool.name, step=step)
        record.rules_version, record.settings = tool.rules_version, settings.model_dump(mode="json")
        record.scoring_version = SCORING_VERSION
        record.seed = int(self._seeds.integers(2**31))
        calibration = None
        if tool.control != "none":
            if not self.calibration or not self.calibration_path:
                raise InputError(_("Calibrate before starting this tool."))
            calibration, decoder = self.calibration, self.protocol.decoder
            record.calibration = self.dataset.relative(self.calibration_path)
            record.decoder, record.decoder_version = decoder.name_for(tool), DECODER_VERSION
            record.notes += self._calibration_notes
            if calibration.second_only:
                record.notes.append("Only the second sensor was usable, so it is muscle 1 in this run.")
            record.decoder_options = decoder.model_dump(
                exclude={"name", "gain", "dead_zone"} if tool.physical else {"name"}
            )
        return self._begin(Play(tool, record, calibration, self.protocol.stop), record)

    def capture(self, task: str, activity: Activity) -> Run:
        """Start a recording that is no tool's."""
        return self._begin(activity, self._draft(task, kind="capture"))

    def _draft(self, tool: str, *, kind: str = "result", step: int | None = None) -> RunRecord:
        info, source = self.engine.info, self.engine.wiring.source
        address = Address.parse(source)
        return RunRecord.model_validate(
            {
                "kind": kind,
                "tool": tool,
                "simulated": info.simulated,
                "started": self._now(),
                # A file's name and folder may well name a person.
                "source": "file" if address.scheme == "file" else source,
                "device": info.name,
                "notes": list(info.notes),
                "equipment_check": latest_check(self.dataset.root, source),
                "protocol": self.record.protocol and self.record.protocol.model_copy(update={"step": step}),
                "tap": self.engine.tap,
            }
        )

    def _begin(self, activity: Activity, record: RunRecord, before_saving: Callable[[Run], None] | None = None) -> Run:
        self.session = self.session or self.dataset.new_session(self.participant, self.record)
        recorder = Recorder(self.dataset, self.participant, self.session, self.engine.info, record)
        return self.engine.begin(Run(activity, recorder, before_saving))

    def _keep_calibration(self, run: Run) -> None:
        assert isinstance(run.activity, Calibrator)
        calibration = run.activity.calibration
        if calibration is None or run.activity.ending != "completed":
            return
        if self.protocol.decoder.name == "lda":
            make_decoder("lda", calibration)  # Fits the weights, so that they are saved too.
        path = run.recorder.files.derived("calibration.json")
        calibration.save(path)
        run.recorder.record.calibration = self.dataset.relative(path)
        self.calibration, self.calibration_path = calibration, path
        self._asked = self._wanted()
        self._calibration_notes = [note for note in run.recorder.record.notes if note not in self.engine.info.notes]
        self.engine.listen(make_decoder("envelope", calibration, crosstalk=True).process)
