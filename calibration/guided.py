"""The full and the two-step calibration."""

from collections.abc import Callable
from functools import partial

from neurotrain.decoding.control import states_for
from neurotrain.session.procedures import Plan

from .coach import Coach, Outcome
from .judge import judge
from .scene import Verdict
from .wording import OF_SENSORS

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
        if verdict.grade == "good":
            return 5.0
        if not self.prompted:
            return 6.0
        if self.wants_repeat(verdict) and any(finding.name in OF_SENSORS for finding in verdict.findings):
            return 15.0
        return min(5.0 + 3 * len({finding.name for finding in verdict.findings}), 14.0)


def every_level(plan: Plan) -> Guided:
    return Guided(plan, 3 if plan.settings.states == 7 else 2)


def two_steps(plan: Plan) -> Guided:
    return Guided(plan, 1)
