"""A tool being played live: decoding, the watch on signal quality, rests and scoring."""

from dataclasses import replace
from typing import Any

from neurotrain.clinic.protocol import StopRules
from neurotrain.decoding.calibration import Calibration
from neurotrain.decoding.control import TICK_S, TICKS_PER_SECOND, Control, Signal
from neurotrain.decoding.quality import QualityWatch
from neurotrain.recording.events import Scalar
from neurotrain.recording.records import RunRecord
from neurotrain.session import pacing
from neurotrain.session.activity import Activity, Snapshot
from neurotrain.session.scoring import Scorer
from neurotrain.session.tools import Tool
from neurotrain.simulation.pilot import Pilot

_PACE_CHECK_TICKS = 5 * TICKS_PER_SECOND


class Play(Activity):
    """Whatever pauses it is logged as `pause` and `resume`, which is all that a replay needs to know of it."""

    def __init__(self, tool: Tool, record: RunRecord, calibration: Calibration | None, stop: StopRules):
        self.tool, self.scorer = tool, Scorer(tool, record, calibration)
        self.rules = self.scorer.rules
        super().__init__(self.scorer.tap.rate)
        self._controls: list[Control] = []
        limits = [channel.limits for channel in self.scorer.tap.channels]
        self._watch = QualityWatch(calibration, limits) if calibration else None
        self._stop = stop
        self._paced = bool(calibration) and stop.when_tired != "continue" and not self.rules.settings.is_assessment
        self._rest_until = self._next_look = 0
        self._start_pacing()

    def feed(self, samples: Signal) -> None:
        controls = self.scorer.decode(samples)
        faults = self._watch.process(samples) if self._watch else [None] * len(controls)
        self._controls.extend(controls)
        for piece, control, fault in zip(self._slicer.split(samples), controls, faults, strict=True):
            if self.ending:
                return
            self.control = control
            if fault:
                self.hold("signal", fault.advice)
            else:
                self.release("signal")
            if self.ticks >= self._rest_until:
                self.release("rest")
            self._tick(piece)

    def step(self, samples: Signal) -> None:
        assert self.control is not None
        self.scorer.step(self.control, samples)
        self._collect()
        if self._paced:
            self._pace(self.control, samples)

    def take_controls(self) -> list[Control] | None:
        controls, self._controls = self._controls, []
        return None if self.tool.control == "none" else controls

    def on_pause(self) -> None:
        self.scorer.on_pause()

    def command(self, name: str, value: Scalar = None) -> None:
        if not self.ending:
            self.log("command", command=name, value=value)
            self.scorer.command(name, value)
            self._collect()

    def scene(self) -> Any:
        return self.rules.scene()

    def snapshot(self) -> Snapshot:
        resting = max(0, self._rest_until - self.ticks) * TICK_S
        return replace(
            super().snapshot(), seconds_left=self.rules.settings.duration_s - self.rules.seconds, rest_s=resting
        )

    def pilot(self) -> Pilot[Any]:
        return self.tool.pilot()

    def conclude(self, record: RunRecord) -> None:
        super().conclude(record)
        record.measures, record.reasons = self.scorer.outcome()

    def _collect(self) -> None:
        rules = self.rules
        for name, details in rules.emitted:
            self.log(name, **details)
        self.cues.extend(rules.cues)
        rules.emitted.clear()
        rules.cues.clear()
        if rules.finished:
            self.end("completed")

    def _start_pacing(self) -> None:
        self._fresh_trend = self.scorer.new_trend() if self._paced else None
        self._fresh_tick, self._fresh_attempt = self.rules.ticks, len(self.rules.attempts)

    def _pace(self, control: Control, samples: Signal) -> None:
        trend, ticks, attempts = self._fresh_trend, self.rules.ticks - self._fresh_tick, self.rules.attempts
        if trend:
            trend.step(control, samples)
        # Only between attempts, so that a rest never spoils the one under way.
        if self.ending or not (
            attempts[-1].seconds == self.rules.seconds if attempts else self.rules.settings.practice
        ):
            return
        if self.rules.ticks < self._next_look:
            return
        self._next_look = self.rules.ticks + _PACE_CHECK_TICKS
        errors = pacing.errors_rising(attempts[self._fresh_attempt :])
        if errors or (trend and pacing.frequency_falling(trend, ticks * TICK_S)):
            self.log("tired", sign="errors" if errors else "median_frequency")
            if self._stop.when_tired == "stop":
                self.end("fatigue")
            else:
                self._rest_until = self.ticks + self._stop.rest_s * TICKS_PER_SECOND
                self.hold("rest")
                self._start_pacing()
