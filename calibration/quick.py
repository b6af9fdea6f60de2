"""The re-check: a rest and one strong effort a muscle, to see whether the last calibration still serves."""

from collections.abc import Callable, Mapping
from functools import partial

from neurotrain.decoding.calibration import Calibration
from neurotrain.decoding.control import muscle_of, states_for
from neurotrain.decoding.recheck import recheck
from neurotrain.i18n import _
from neurotrain.recording.events import Scalar
from neurotrain.recording.records import Tap
from neurotrain.session.procedures import Plan

from .coach import Coach, Outcome
from .faults import sensor_faults
from .levels import figures, measure
from .scene import Cloud, Finding, Verdict
from .takes import Take
from .wording import explain

_READY_S, _HOLD_S = 2.0, 2.3
_VERDICT_S = 3.5


class QuickCheck(Coach):
    def __init__(self, plan: Plan) -> None:
        muscles = plan.previous.muscles if plan.previous else plan.muscles
        super().__init__(plan, states_for(muscles, 1), _READY_S, _HOLD_S)
        if plan.previous is None:
            self._give_up(_("There is no earlier calibration to check."))

    def assessment(self) -> Callable[[], Outcome]:
        assert self.plan.previous
        return partial(_compare, self.plan.previous, dict(self.takes), self.plan.tap)

    def verdict_s(self, verdict: Verdict) -> float:
        return _VERDICT_S

    def command(self, name: str, value: Scalar = None) -> None:
        """Starting over means a full calibration."""
        if name == "restart" and self.scene().verdict and not self.ending:
            self._give_up(_("Let us make a new calibration."))
        else:
            super().command(name, value)

    def _give_up(self, problem: str) -> None:
        self.outcome, self.problem = Outcome(Verdict("changed", problem=problem)), problem
        self.end("completed")


def _compare(previous: Calibration, takes: Mapping[int, Take], tap: Tap) -> Outcome:
    steps = states_for(previous.muscles, 1)
    if any(state not in takes or len(takes[state].samples) < 0.5 * tap.rate for state in steps):
        return Outcome(Verdict("changed", problem=_("Let us make a new calibration.")))
    patterns = {state: takes[state].samples for state in steps}
    columns = [serving[0] for serving in previous.serving]
    findings = [
        finding for state in steps[1:] for finding in sensor_faults(patterns, columns[muscle_of(state)], [state], tap)
    ]
    findings += [Finding("brief", state, columns[muscle_of(state)]) for state in steps if takes[state].brief]
    result = recheck(previous, patterns)
    if result.obstacle and not findings:
        findings.append(Finding(result.obstacle, 3 * result.muscle + 3, columns[result.muscle]))
    measures: dict[str, Scalar] = {f"muscle{m + 1}_gain": round(gain, 3) for m, gain in enumerate(result.gains)}
    fitted = None if findings else result.calibration
    shown = fitted.patterns if fitted else patterns
    ladders = measure(shown, (fitted or previous).leads, previous.muscles, tap)
    faulty = {finding.state for finding in findings}
    clouds = tuple(
        Cloud(muscle, state, level.centre, level.spread, state in faulty)
        for muscle, ladder in enumerate(ladders)
        for state, level in ladder.items()
        if not state or muscle_of(state) == muscle
    )
    if fitted is None:
        verdict = Verdict("changed", tuple(findings[:1]), clouds, steps, problem=explain(findings[0]))
        return Outcome(verdict, None, measures)
    for muscle, ladder in enumerate(ladders):
        states = [state for state in fitted.states if state and muscle_of(state) == muscle]
        own = figures(shown, ladder, states, fitted.serving[muscle][0], tap.kind)
        measures |= {f"muscle{muscle + 1}_{name}": value for name, value in own.items()}
    return Outcome(Verdict("fits", (), clouds, steps, fitted.states, gains=result.gains), fitted, measures)
