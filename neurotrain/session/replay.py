"""Plays a recorded run again from its raw signal, calibration, seed and events."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from pydantic import ValidationError

from neurotrain.decoding.calibration import Calibration
from neurotrain.decoding.control import TICKS_PER_SECOND, Control, Signal
from neurotrain.devices.base import physical
from neurotrain.errors import InputError
from neurotrain.i18n import _
from neurotrain.recording.bdf import CountReader
from neurotrain.recording.dataset import Dataset, RunFiles
from neurotrain.recording.events import Event, Scalar, read_events
from neurotrain.recording.records import RunRecord
from neurotrain.session.activity import TickSlicer
from neurotrain.session.scoring import Scorer
from neurotrain.session.tools import find_tool

_RECORDS_AT_ONCE = 10


class Replay:
    """Step it with `advance`, and draw `scene()` with the tool's view. To go back, make another."""

    def __init__(self, files: RunFiles, record: RunRecord):
        if record.tap is None:
            raise InputError(_("{name} has no decoded channels, so it cannot be played again.").format(name=files.stem))
        self.tool, self._tap = find_tool(record.tool), record.tap
        path = Dataset(files.root).resolve(record.calibration) if record.calibration else None
        try:
            self.calibration = Calibration.load(path) if path else None
            self._scorer = Scorer(self.tool, record, self.calibration)
        except ValidationError as error:
            reason = error.errors()[0]["msg"]
            raise InputError(_("{path} is damaged: {reason}").format(path=files.stem, reason=reason)) from error
        self._reader = CountReader(files.raw("emg.bdf"), record.tap.indices)
        self._inputs: dict[int, list[Event]] = defaultdict(list)
        for event in read_events(files.raw("events.tsv")):
            if event.name in ("pause", "resume", "command"):
                self._inputs[round(event.onset * TICKS_PER_SECOND)].append(event)
        self._remaining = self._decoded()
        self.setup = self._scorer.setup
        self.control: Control | None = None
        self.total_ticks = record.ticks
        self.ticks = 0
        self.paused = False

    def advance(self, ticks: int) -> list[Signal]:
        """Play up to this many ticks. Returns the tapped samples of each; none means that the run is over."""
        rules, played = self._scorer.rules, []
        for _tick in range(ticks):
            self._apply_inputs()
            following = None if rules.finished or self.ticks >= self.total_ticks else next(self._remaining, None)
            if following is None:
                break
            self.control, samples = following
            self.ticks += 1
            if not self.paused:
                self._scorer.step(self.control, samples)
            played.append(samples)
        rules.emitted.clear()
        rules.cues.clear()
        return played

    def scene(self) -> Any:
        return self._scorer.rules.scene()

    def outcome(self) -> tuple[dict[str, Scalar], dict[str, str]]:
        """Play to the end, and give the measures with the reasons for the null ones."""
        while self.advance(1000):
            pass
        return self._scorer.outcome()

    def _apply_inputs(self) -> None:
        for event in self._inputs.pop(self.ticks, ()):
            if event.name == "command":
                self._scorer.command(str(event.details.get("command")), event.details.get("value"))
            else:
                self.paused = event.name == "pause"
                if self.paused:
                    self._scorer.on_pause()

    def _decoded(self) -> Iterator[tuple[Control, Signal]]:
        slicer = TickSlicer(self._tap.rate)
        for first in range(0, self._reader.records, _RECORDS_AT_ONCE):
            samples = physical(self._reader.read(first, _RECORDS_AT_ONCE), tuple(self._tap.channels))
            yield from zip(self._scorer.decode(samples), slicer.split(samples), strict=True)
