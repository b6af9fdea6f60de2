"""From a set of takes to a verdict, and to the best calibration that they allow."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from neurotrain.decoding.calibration import Calibration, calibrate, calibrate_second
from neurotrain.decoding.control import Signal, level_of, muscle_of
from neurotrain.decoding.leads import choose_leads
from neurotrain.recording.events import Scalar
from neurotrain.recording.records import Tap

from .coach import Outcome
from .faults import LEAST_RESPONSE, sensor_faults, was_tense, wrong_muscle
from .levels import LEAST_STEP, Ladder, best_chain, figures, measure
from .scene import Cloud, Finding, Grade, Verdict
from .takes import USUAL_SHARE, Take
from .wording import explain

_USUAL_STRONG_OVER_REST = math.log(25)
_SPOILING = ("flat", "lifted", "other_muscle", "brief")


def judge(takes: Mapping[int, Take], tap: Tap, lulls: Sequence[Signal] = (), repeated: Sequence[int] = ()) -> Outcome:
    """`lulls` are moments between the steps, and `repeated` the states done again so far."""
    # A first fit refuses patterns that are missing or too short.
    patterns = calibrate({s: take.samples for s, take in takes.items()}, tap.rate, tap.mains, kind=tap.kind).patterns
    brief = [state for state, take in takes.items() if take.brief]
    case = _Case(patterns, tap, lulls, brief, repeated)
    if not case.swapped:
        return case.outcome()
    # Should it stay so, each sensor's own muscle can still do that sensor's job.
    across = {state: (state + 3 if state <= 3 else state - 3) if state else 0 for state in patterns}
    turned = _Case({across[s]: raw for s, raw in patterns.items()}, tap, lulls, [across[s] for s in brief], ())
    outcome = turned.outcome()
    finding = Finding("swapped", min(state for state in patterns if state))
    verdict = replace(
        outcome.verdict,
        grade="fair" if outcome.verdict.grade == "good" else outcome.verdict.grade,
        findings=(finding, *outcome.verdict.findings),
        again=tuple(patterns),
        exchanged=True,
    )
    return replace(outcome, verdict=verdict)


class _Case:
    """Each step gets the first fault found in it, the sensors' before the person's."""

    def __init__(
        self,
        patterns: dict[int, Signal],
        tap: Tap,
        lulls: Sequence[Signal],
        brief: Sequence[int],
        repeated: Sequence[int],
    ) -> None:
        self._patterns, self._tap = dict(sorted(patterns.items())), tap
        self._muscles = range(muscle_of(max(patterns)) + 1)
        self._states = [[state for state in self._patterns if state and muscle_of(state) == m] for m in self._muscles]
        leads = choose_leads(self._patterns, len(self._muscles), tap.rate, tap.kind, tap.mains)
        self._columns = [int(leads.columns[leads.serving(muscle)[0], 0]) for muscle in self._muscles]
        self._ladders = measure(self._patterns, leads, len(self._muscles), tap)
        self._findings: dict[int, Finding] = {}
        self._dead: set[int] = set()
        self._check_sensors()
        if lulls and tap.kind != "envelope":
            self._check_rest(measure(dict(enumerate(lulls)), leads, len(self._muscles), tap))
        self.swapped = self._check_muscles()
        for state in brief:
            self._blame("brief", state)
        self._chains = [self._check_levels(muscle, repeated) for muscle in self._muscles]

    def outcome(self) -> Outcome:
        findings, chains = tuple(self._findings.values()), self._chains
        kept = (0, *(state for chain in chains for state in chain))
        grade: Grade = "reduced" if len(kept) < len(self._patterns) else "fair" if findings else "good"
        clouds = tuple(
            Cloud(muscle, state, ladder[state].centre, ladder[state].spread, self._is_faulty(state, muscle))
            for muscle, ladder in enumerate(self._ladders)
            for state in (0, *self._states[muscle])
        )
        verdict = Verdict(grade, findings, clouds, tuple(sorted(self._findings)) or (self._closest(),), kept)
        if len(kept) == 1:
            return Outcome(replace(verdict, grade="unusable", problem=explain(findings[0])))
        measures: dict[str, Scalar] = {"states": len(kept)}
        for muscle, chain in enumerate(chains):
            if chain:
                own = figures(self._patterns, self._ladders[muscle], chain, self._columns[muscle], self._tap.kind)
                measures |= {f"muscle{muscle + 1}_{name}": value for name, value in own.items()}
        return Outcome(verdict, self._fit(), measures)

    def _blame(self, name: str, state: int, *, harder: bool = True) -> None:
        self._findings.setdefault(state, Finding(name, state, self._columns[muscle_of(state)], harder))

    def _is_faulty(self, state: int, muscle: int) -> bool:
        finding = self._findings.get(state)
        if not state:
            return finding is not None and finding.sensor == self._columns[muscle]
        return finding is not None or state not in self._chains[muscle]

    def _check_sensors(self) -> None:
        for muscle, states in enumerate(self._states):
            for finding in sensor_faults(self._patterns, self._columns[muscle], states, self._tap):
                self._findings.setdefault(finding.state, finding)
                if finding.name in ("flat", "lifted") and finding.state not in states[:-1]:
                    self._dead.add(muscle)

    def _check_rest(self, lulls: list[Ladder]) -> None:
        for muscle, ladder in enumerate(self._ladders):
            if muscle not in self._dead and was_tense(ladder, [level.centre for level in lulls[muscle].values()]):
                self._findings.setdefault(0, Finding("tense", 0, self._columns[muscle]))

    def _check_muscles(self) -> bool:
        if len(self._muscles) < 2 or self._dead:
            return False
        wrong = wrong_muscle(self._ladders, [state for state in self._patterns if state])
        if 3 in wrong and 6 in wrong:
            return True
        for state in wrong:
            self._blame("other_muscle", state)
        return False

    def _check_levels(self, muscle: int, repeated: Sequence[int]) -> list[int]:
        if muscle in self._dead:
            return []
        ladder = self._ladders[muscle]
        spoilt = [
            state
            for state, finding in self._findings.items()
            if finding.name in _SPOILING and finding.sensor == self._columns[muscle]
        ]
        states = [state for state in self._states[muscle] if state not in spoilt]
        chain = best_chain(ladder, states, self._usual_strong(muscle), repeated)
        if 0 in self._findings and self._findings[0].sensor == self._columns[muscle]:
            return chain  # With a bad rest, nothing can be said of the levels above it.
        for state in (state for state in states if state not in chain):
            self._blame_level(ladder, state, chain)
        if len(chain) == 1 and states:  # A single level may as well be the clearest.
            return [max((s for s in states if ladder[s].clears(ladder[0])), key=lambda s: ladder[s].centre)]
        return chain

    def _blame_level(self, ladder: Ladder, state: int, chain: list[int]) -> None:
        here = ladder[state].centre
        if here - ladder[0].centre < LEAST_RESPONSE:
            self._blame("no_contraction", state)
            return
        below = max(other for other in (0, *chain) if other < state)
        above = min((other for other in chain if other > state), default=None)
        room_below = here - ladder[below].centre
        room_above = math.inf if above is None else ladder[above].centre - here
        if below == 0 and ladder[state].clears(ladder[0]):
            room_below = math.inf
        name = "out_of_order" if min(room_below, room_above) < -LEAST_STEP else "overlap"
        self._blame(name, state, harder=room_below < room_above)

    def _usual_strong(self, muscle: int) -> float:
        """A guess at this muscle's strong effort, for telling a weak step too hard from a strong one too gentle."""
        if len(self._muscles) == 2 and 1 - muscle not in self._dead:
            other = self._ladders[1 - muscle]
            strong = max(other[state].centre for state in self._states[1 - muscle])
            if strong - other[0].centre > -math.log(USUAL_SHARE[1]):
                return self._ladders[muscle][0].centre + strong - other[0].centre
        return self._ladders[muscle][0].centre + _USUAL_STRONG_OVER_REST

    def _closest(self) -> int:
        """The step that stands least clear of the one below it."""
        gaps = {
            upper: ladder[upper].separation(ladder[lower])
            for ladder, states in zip(self._ladders, self._states, strict=True)
            for lower, upper in zip((0, *states), states, strict=False)
        }
        return min(gaps, key=lambda state: gaps[state])

    def _fit(self) -> Calibration:
        """Calibrate with the steps that are kept, numbered so that each muscle has a strong effort."""
        tap, chains = self._tap, [chain for chain in self._chains if chain]
        patterns = {0: self._patterns[0]}
        for muscle, chain in enumerate(chains):
            whole = len(chain) == len(self._states[muscle_of(chain[0])])
            levels = [level_of(state) for state in chain] if whole else [1, 3][-len(chain) :]
            patterns |= {3 * muscle + level: self._patterns[state] for level, state in zip(levels, chain, strict=True)}
        fit = calibrate if self._chains[0] or patterns[0].shape[1] > 2 else calibrate_second
        return fit(patterns, tap.rate, tap.mains, kind=tap.kind)
