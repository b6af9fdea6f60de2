"""The full and the two-step calibration."""

from collections.abc import Callable
from functools import partial

from neurotrain.decoding.control import states_for
from neurotrain.session.procedures import Plan

from .coach import Coach, Outcome
from .judge import judge
from .scene import Verdict

MOST_ROUNDS = 2


class Guided(Coach):
    """Repeats faulty steps up to `MOST_ROUNDS` times, then goes on with what is usable."""

    def __init__(self, plan: Plan, levels: int) -> None:
        super().__init__(plan, states_for(plan.muscles, levels), plan.settings.rest_s, plan.settings.hold_s)

    def assessment(self) -> Callable[[], Outcome]:
        return partial(judge, dict(self.takes), self.plan.tap, tuple(self.lulls), tuple(self.repeated))

    def wants_repeat(self, verdict: Verdict) -> bool:
        # Swapped sensors spoil every step, which is too much to ask for twice.
        return bool(verdict.findings) and self.rounds < (1 if verdict.exchanged else MOST_ROUNDS)

    def verdict_s(self, verdict: Verdict) -> float:
        if any(finding.name in ("flat", "lifted", "hum", "swapped") for finding in verdict.findings):
            return 15.0 if self.prompted else 8.0  # Time to see to a sensor.
        causes = len({finding.name for finding in verdict.findings})
        return 5.0 if verdict.grade == "good" else min(6.0 + 4 * causes, 16.0) if self.prompted else 6.0


def every_level(plan: Plan) -> Guided:
    return Guided(plan, 3 if plan.settings.states == 7 else 2)


def two_steps(plan: Plan) -> Guided:
    return Guided(plan, 1)
