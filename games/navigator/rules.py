"""Reach and hold prompted states."""

import math
from dataclasses import dataclass

from neurotrain.decoding.control import TICK_S, Control, muscle_of
from neurotrain.i18n import N_
from neurotrain.recording.events import Scalar
from neurotrain.session.rules import Measures, Rules, Setup, Unavailable

from .circles import Field, Place, Recogniser
from .settings import NavigatorSettings
from .trials import NO_ATTEMPT, NO_SUCCESS, Breather, Hold, mean_or

_LEAST_WIDTH = 0.01


@dataclass(frozen=True)
class NavigatorScene:
    seconds: float
    field: Field
    practice: bool
    target: int | None
    """None between trials."""
    hold: float
    time_left: float
    """Both are shares, 0 to 1."""
    results: tuple[bool, ...]
    targets: int
    last_target: int | None
    since_result_s: float


class Reach:
    """One trial, from its prompt."""

    def __init__(self, target: int, start: Place, state: int, settings: NavigatorSettings):
        self.target, self.start = target, start
        self.hold = Hold(settings.hold_s, settings.timeout_s)
        self.overshoots = 0
        self.left_rest = False
        self.path_efficiency = self.difficulty_bits = 0.0
        self.lesser_effort = self.greater_effort = 0.0
        self._pointer, self._state, self._path = start, state, 0.0

    def step(self, pointer: Place, state: int, efforts: tuple[float, ...]) -> None:
        self._path += math.dist(self._pointer, pointer)
        left = self._state == self.target and state != self.target
        self.overshoots += left or (self._beyond(state) and not self._beyond(self._state))
        self._pointer, self._state = pointer, state
        self.left_rest |= state != 0
        self.lesser_effort += min(efforts)
        self.greater_effort += max(efforts)
        self.hold.step(state == self.target)
        if self.hold.held == 1:
            self.path_efficiency = math.dist(self.start, pointer) / self._path if self._path else 1.0

    def _beyond(self, state: int) -> bool:
        return state > self.target and muscle_of(state) == muscle_of(self.target)


class NavigatorRules(Rules[NavigatorSettings, NavigatorScene]):
    def __init__(self, settings: NavigatorSettings, setup: Setup):
        super().__init__(settings, setup)
        self._recogniser = Recogniser(setup, settings.movable_circles)
        self._breather = Breather(settings.rest_s)
        self._reach: Reach | None = None
        self._done: list[Reach] = []
        self._bag: list[int] = []

    def step(self, control: Control) -> None:
        state = self._recogniser.step(control)
        if self.settings.practice:
            return
        if self._reach:
            self._reach.step(self._recogniser.pointer, state, control.effort)
            if self._reach.hold.done or self._reach.hold.expired:
                self._conclude(self._reach)
        elif self._breather.step(state == 0):
            self._prompt(state)

    def command(self, name: str, value: Scalar) -> None:
        self._recogniser.command(name, value)

    def scene(self) -> NavigatorScene:
        reach = self._reach
        return NavigatorScene(
            seconds=self.seconds,
            field=self._recogniser.field(),
            practice=self.settings.practice,
            target=reach.target if reach else None,
            hold=reach.hold.share if reach else 0.0,
            time_left=reach.hold.time_left if reach else 1.0,
            results=tuple(attempt.success for attempt in self.attempts),
            targets=self.settings.targets,
            last_target=self._done[-1].target if self._done else None,
            since_result_s=self._breather.ticks * TICK_S,
        )

    def measures(self) -> Measures:
        reached = [reach for reach in self._done if reach.hold.done]
        return {
            "states": len(self.setup.states),
            "time_to_target_s": mean_or((reach.hold.arrival_s for reach in reached), NO_SUCCESS),
            "overshoots": sum(reach.overshoots for reach in self._done) if self._done else NO_ATTEMPT,
            "overshoots_per_target": mean_or((reach.overshoots for reach in self._done), NO_ATTEMPT),
            "path_efficiency": mean_or((reach.path_efficiency for reach in reached), NO_SUCCESS),
            "throughput_bits_per_s": mean_or((r.difficulty_bits / r.hold.arrival_s for r in reached), NO_SUCCESS),
            "co_contraction": self._co_contraction(),
            "circles_moved": self._recogniser.circles_moved,
        }

    def _co_contraction(self) -> float | Unavailable:
        if self.setup.muscles < 2:
            return Unavailable(N_("It needs two muscles."))
        if not self._done:
            return NO_ATTEMPT
        greater = sum(reach.greater_effort for reach in self._done)
        if not greater or not any(reach.left_rest for reach in self._done):
            return Unavailable(N_("The muscles stayed at rest."))
        return sum(reach.lesser_effort for reach in self._done) / greater

    def _prompt(self, state: int) -> None:
        """Every state comes up once, in a shuffled order, before any comes up again."""
        if all(each == state for each in self._bag):
            others = [each for each in self.setup.states[1:] if each not in self._bag]
            self._bag += self.rng.permutation(others).tolist()
        choices = [each for each in self._bag if each != state]
        if not choices:
            return  # The only state is being held already, and asking for it would be a gift.
        previous = self._done[-1].target if self._done else None
        target = next((each for each in choices if each != previous), choices[0])
        self._bag.remove(target)
        self._reach = Reach(target, self._recogniser.pointer, state, self.settings)
        self.emit("prompt", target=target)
        self.cue("prompt")

    def _conclude(self, reach: Reach) -> None:
        details: dict[str, Scalar] = {"target": reach.target, "overshoots": reach.overshoots}
        if reach.hold.done:
            field = self._recogniser.field()
            distance = math.dist(reach.start, field.circle(reach.target).place)
            reach.difficulty_bits = math.log2(distance / max(_LEAST_WIDTH, field.width(reach.target)) + 1)
            details["time_to_target_s"] = round(reach.hold.arrival_s, 2)
            details["path_efficiency"] = round(reach.path_efficiency, 4)
            details["difficulty_bits"] = round(reach.difficulty_bits, 4)
        self.attempt(reach.hold.done, sound=None, **details)
        self._done.append(reach)
        self._reach, self._breather = None, Breather(self.settings.rest_s)
        self.finished = len(self._done) >= self.settings.targets
