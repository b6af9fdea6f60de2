"""The arm's three joints, and how states move them."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from neurotrain.decoding.control import TICK_S, muscle_of

from .settings import ArmSettings

HAND, ELBOW, WRIST = range(3)
ELBOW_DEG = (5.0, 125.0)
"""The bend at either end of the range; 0 would be dead straight."""
TURN_DEG = 80.0
"""From thumb up to palm up, and as far again to palm down."""
GRIP = 0.55
"""How far closed the hand is when it holds the ball."""

ACTIONS = {
    "close": (HAND, 1),
    "open": (HAND, -1),
    "flex": (ELBOW, 1),
    "extend": (ELBOW, -1),
    "supinate": (WRIST, 1),
    "pronate": (WRIST, -1),
}
_USUAL = {1: "close", 2: "supinate", 3: "flex", 4: "open", 5: "pronate", 6: "extend"}
_BOUT_TICKS = 15
_REST_TICKS = 10
_SLOWEST, _FASTEST = 0.25, 2.0


class Posture(NamedTuple):
    """Each joint as a share of its range: 0 is open, straight and palm down."""

    hand: float
    elbow: float
    wrist: float

    @property
    def elbow_deg(self) -> float:
        return ELBOW_DEG[0] + self.elbow * (ELBOW_DEG[1] - ELBOW_DEG[0])

    @property
    def supination_deg(self) -> float:
        return (2 * self.wrist - 1) * TURN_DEG

    def distance(self, other: "Posture") -> float:
        """The joints move one at a time, so the shortest way between two postures is the sum over the joints."""
        return sum(abs(here - there) for here, there in zip(self, other, strict=True))

    def with_joint(self, joint: int, value: float) -> "Posture":
        return Posture(*(value if index == joint else now for index, now in enumerate(self)))


START = Posture(0.15, 0.35, 0.5)


@dataclass(frozen=True)
class Binding:
    """What a state does just now."""

    state: int
    joint: int
    direction: int
    alternates: bool


def action_of(joint: int, direction: int) -> str:
    return next(name for name, motion in ACTIONS.items() if motion == (joint, direction))


def usual_actions(states: tuple[int, ...]) -> dict[int, str]:
    """Weak efforts work the hand, strong ones the elbow, and medium ones the wrist, as far as the states go."""
    active = [state for state in states if state]
    if active == [1, 2, 3]:
        return {1: "close", 2: "flex", 3: "extend"}
    if 1 in active or 4 in active:
        return {state: _USUAL[state] for state in active}
    return {state: "close" if state == active[0] else _USUAL[state].replace("extend", "flex") for state in active}


def bind(settings: ArmSettings, states: tuple[int, ...]) -> list[Binding]:
    """The settings' mapping over the calibrated states. One that leaves the player nothing to do is passed over."""
    usual = usual_actions(states)
    choices = {state: getattr(settings, f"state{state}") for state in usual}
    actions = {s: usual[s] if choice == "auto" else choice for s, choice in choices.items() if choice != "none"}
    useful = {HAND, ELBOW} if settings.task == "carry" else {HAND, ELBOW, WRIST}
    if not any(ACTIONS[action][0] in useful for action in actions.values()):
        actions = usual
    motions = {state: ACTIONS[action] for state, action in actions.items()}
    return [Binding(s, joint, way, (joint, -way) not in motions.values()) for s, (joint, way) in motions.items()]


class Drive:
    """Moves a joint for as long as its state is held."""

    def __init__(self, settings: ArmSettings, levels: dict[int, tuple[float, ...]]):
        self._settings, self._levels = settings, levels
        self._bindings = {binding.state: binding for binding in bind(settings, tuple(sorted(levels)))}
        self.driven = sorted({binding.joint for binding in self._bindings.values()})
        self.posture = START
        self.most_closed = 1.0
        self.travelled = 0.0
        self._bout = [0, 0, 0]
        self._rested = 0

    @property
    def bindings(self) -> tuple[Binding, ...]:
        return tuple(self._bindings.values())

    def step(self, state: int, efforts: tuple[float, ...]) -> None:
        self._rested = 0 if state else self._rested + 1
        if self._rested == _REST_TICKS:
            self._turn_back()
        if binding := self._bindings.get(state):
            self._bout[binding.joint] += 1
            self.move(binding.joint, binding.direction * self._pace(state, efforts))

    def move(self, joint: int, pace: float) -> None:
        """One tick at this multiple of the set speed, within the joint's limits."""
        before = self.posture[joint]
        wanted = round(before + pace * self._settings.speed * TICK_S, 9)
        after = min(self.most_closed if joint == HAND else 1.0, max(0.0, wanted))
        self.posture = self.posture.with_joint(joint, after)
        self.travelled += abs(after - before)

    def point(self, joint: int, goal: float) -> None:
        """Have a joint that alternates go toward this place next."""
        self._bout[joint] = 0
        for state, binding in self._bindings.items():
            if binding.alternates and binding.joint == joint and goal != self.posture[joint]:
                self._bindings[state] = replace(binding, direction=1 if goal > self.posture[joint] else -1)

    def _pace(self, state: int, efforts: tuple[float, ...]) -> float:
        muscle = muscle_of(state)
        typical = self._levels[state][muscle]
        if not self._settings.speed_follows_effort or typical <= 0:
            return 1.0
        return min(_FASTEST, max(_SLOWEST, efforts[muscle] / typical))

    def _turn_back(self) -> None:
        """A state that was only passed through, on the way to another, keeps its direction."""
        longest = max(_BOUT_TICKS, max(self._bout) / 2)
        for state, binding in self._bindings.items():
            if binding.alternates and self._bout[binding.joint] >= longest:
                self._bindings[state] = replace(binding, direction=-binding.direction)
        self._bout = [0, 0, 0]
