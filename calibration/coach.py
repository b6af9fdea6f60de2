"""Leads a person through prompted steps to a verdict, on the sample clock and with no key pressed."""

from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field

import numpy as np

from neurotrain.decoding.calibration import Calibration
from neurotrain.decoding.control import TICK_S, TICKS_PER_SECOND, Signal
from neurotrain.errors import InputError
from neurotrain.recording.events import Event, Scalar
from neurotrain.recording.records import RunRecord
from neurotrain.session.procedures import Calibrator, Plan
from neurotrain.simulation.pilot import REST, Efforts, Pilot, efforts_for

from .scene import Phase, Scene, Verdict
from .takes import REACTION_S, Meter, Take, trim
from .wording import OF_SENSORS

_LULL_TICKS = 60
_UNPROMPTED_VERDICT_S = 4.0


@dataclass(frozen=True)
class Outcome:
    verdict: Verdict
    calibration: Calibration | None = None
    measures: dict[str, Scalar] = field(default_factory=dict)


class Obedient(Pilot[Scene]):
    """Does what each prompt says."""

    def decide(self, scene: Scene) -> Efforts:
        return efforts_for(scene.state) if scene.phase == "hold" else REST


class Coach(Calibrator):
    """Subclasses say how the takes are assessed, and how long the verdict needs."""

    def __init__(self, plan: Plan, steps: Sequence[int], ready_s: float, hold_s: float) -> None:
        super().__init__(plan.tap.rate)
        self.plan = plan
        self.prompted = plan.patterns is None
        self.takes = {state: Take(samples) for state, samples in sorted((plan.patterns or {}).items())}
        self.steps = tuple(steps if self.prompted else self.takes)
        self.lulls: deque[Signal] = deque(maxlen=7)
        """The ends of the latest rests between steps."""
        self.rounds = 0
        """How often steps have been repeated since the start."""
        self.repeated: list[int] = []
        self.outcome: Outcome | None = None
        self._ready_s, self._hold_s = ready_s, hold_s
        self._meter = Meter(plan.tap)
        self._to_do = self.steps if self.prompted else ()
        self._phase: Phase = "ready" if self.prompted else "checking"
        self._elapsed = self._length = self._repeats = 0
        self._samples: list[Signal] = []
        self._assessment: Future[Outcome] | None = None
        self._will_repeat = self._begun = False

    def assessment(self) -> Callable[[], Outcome]:
        """The slow work that judges the takes. It runs on another thread, so it must hold copies."""
        raise NotImplementedError

    def verdict_s(self, verdict: Verdict) -> float:
        raise NotImplementedError

    def wants_repeat(self, verdict: Verdict) -> bool:
        return False

    def step(self, samples: Signal) -> None:
        if not self._begun:
            self._begun = True
            self._next()
        self._elapsed += 1
        left = self._length - self._elapsed
        if self._phase == "checking":
            self._await_verdict()
        elif self._phase == "verdict":
            if left <= 0:
                self.command("repeat" if self._will_repeat else "continue")
        else:
            self._meter.add(samples)
            self._samples.append(samples)
            if left <= 0:
                self._begin_hold() if self._phase == "ready" else self._end_hold()
            elif self._phase == "ready" and self._to_do[0] and left == TICKS_PER_SECOND:
                self.cues.append("count")

    def on_pause(self) -> None:
        if self._to_do:
            self._meter.restart()
            self._enter("ready", self._ready_s)
            self._begun = False

    def command(self, name: str, value: Scalar = None) -> None:
        if self._phase != "verdict" or self.outcome is None or self.ending:
            return
        if name == "continue":
            self._finish(self.outcome)
        elif name == "repeat" and self.prompted and self.outcome.verdict.again:
            self._to_do = self.outcome.verdict.again
            self.repeated += self._to_do
            self.rounds += 1
            self._again("repeat")
        elif name == "restart" and self.prompted:
            self._to_do, self.rounds, self.repeated, self.takes = self.steps, 0, [], {}
            self._again("restart")

    def scene(self) -> Scene:
        level, marks = self._meter.read(self._to_do[0], self._to_do) if self._to_do else (0.0, ())
        shown = self._phase == "verdict" and self.outcome
        mending = self.outcome.verdict.findings if self.outcome and self.rounds else ()
        return Scene(
            self._phase,
            self.steps,
            self._to_do,
            self.plan.muscles,
            seconds_left=(self._length - self._elapsed) * TICK_S if self._length else self._ready_s,
            progress=self._elapsed / self._length if self._length else 0.0,
            level=level,
            marks=marks,
            repeating=bool(shown) and self._will_repeat,
            last_time=next((each for each in mending if each.state in self._to_do[:1]), None),
            verdict=shown.verdict if shown else None,
            prompted=self.prompted,
            note=self.plan.note,
            kind=self.plan.tap.kind,
        )

    def pilot(self) -> Pilot[Scene]:
        return Obedient()

    def conclude(self, record: RunRecord) -> None:
        super().conclude(record)
        outcome = self.outcome if self.ending == "completed" else None
        record.measures = {
            "usable": self.calibration is not None,
            "verdict": outcome.verdict.grade if outcome else "unfinished",
            "repeats": self._repeats,
            **(outcome.measures if outcome else {}),
        }
        if outcome and outcome.verdict.findings:
            record.measures["faults"] = " ".join(dict.fromkeys(each.name for each in outcome.verdict.findings))

    def _enter(self, phase: Phase, seconds: float) -> None:
        self._phase, self._elapsed, self._length = phase, 0, round(seconds * TICKS_PER_SECOND)
        self._samples = []

    def _next(self) -> None:
        if self._to_do:
            self._enter("ready", self._ready_s)
        else:
            self._enter("checking", 0)
            self._assessment = self.plan.background(self.assessment())
        if self.prompted:
            self.cues.append("relax")

    def _again(self, why: str) -> None:
        self._repeats += len(self._to_do)
        self.log(why, states=" ".join(map(str, self._to_do)))
        self._meter.restart()
        if self.outcome and any(finding.name in OF_SENSORS for finding in self.outcome.verdict.findings):
            self.lulls.clear()  # They say nothing of the sensor once it has been seen to.
        self._next()

    def _begin_hold(self) -> None:
        state = self._to_do[0]
        self.lulls.append(np.concatenate(self._samples[-_LULL_TICKS:]))
        self._enter("hold", self._hold_s + REACTION_S)
        self.log("prompt", state=state)
        self.cues.append("prompt" if state else "count")

    def _end_hold(self) -> None:
        state, rest = self._to_do[0], self.takes.get(0)
        onset_s = (self.ticks - self._elapsed) * TICK_S
        take = trim(np.concatenate(self._samples), state, rest.samples if rest else None, self.plan.tap, onset_s)
        self.takes[state], self._to_do = take, self._to_do[1:]
        self._meter.remember(state, take.samples)
        self.log("release", state=state)
        self._next()

    def _await_verdict(self) -> None:
        assert self._assessment
        if not self._assessment.done():
            return
        try:
            self.outcome = self._assessment.result()
        except InputError as error:
            self.outcome = Outcome(Verdict("unusable", again=self.steps, problem=str(error)))
        verdict = self.outcome.verdict
        self._will_repeat = self.prompted and self.wants_repeat(verdict)
        quick = not self.prompted and not verdict.findings and not verdict.problem
        self._enter("verdict", _UNPROMPTED_VERDICT_S if quick else self.verdict_s(verdict))
        for finding in verdict.findings:
            self.log("fault", fault=finding.name, state=finding.state)
        self.log("verdict", verdict=verdict.grade)
        self.cues.append("success" if self.outcome.calibration and not self._will_repeat else "miss")

    def _finish(self, outcome: Outcome) -> None:
        self.calibration, self.problem = outcome.calibration, outcome.verdict.problem
        if self.prompted:  # Named as a replayed file's are, so that this recording can itself be calibrated from.
            for state, take in sorted(self.takes.items(), key=lambda item: item[1].onset_s):
                seconds = len(take.samples) / self.plan.tap.rate
                self.events.append(Event(take.onset_s, f"state_{state}", {"state": state}, seconds))
        self.end("completed")
