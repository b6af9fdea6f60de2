"""How the simulated patient plays the navigator."""

from neurotrain.decoding.control import muscle_of
from neurotrain.simulation.pilot import REST, Aim, Efforts, Pilot, efforts_for

from .circles import Field, efforts_at
from .rules import NavigatorScene

_PRACTICE_STEP_S = 2.0


class Steering:
    """Makes a state as it was made in calibration, then trims the effort by where the pointer is seen."""

    def __init__(self) -> None:
        self._aims: dict[int, tuple[Aim, Aim]] = {}

    def toward(self, state: int, field: Field) -> Efforts:
        for other, aims in self._aims.items():
            if other != state:
                for aim in aims:
                    aim.toward(0.0, 0.0)
        if not state:
            return REST
        circle, seen = field.circle(state), efforts_at(field.pointer)
        wanted = efforts_at(circle.place)
        aims = self._aims.setdefault(state, (Aim(patience_s=0.7), Aim(patience_s=0.7)))
        first, second = (aim.toward(*pair) for aim, *pair in zip(aims, wanted, seen, strict=True))
        if circle.moved:
            return first, second
        muscle = muscle_of(state)
        trim = (first, second)[muscle] / wanted[muscle] if wanted[muscle] else 1.0
        learnt = efforts_for(state)
        return learnt[0] * trim, learnt[1] * trim


def wandering_state(field: Field, seconds: float) -> int:
    """For free practice: each state in turn, with a rest before it."""
    turn, active = divmod(int(seconds / _PRACTICE_STEP_S), 2)
    return field.circles[1 + turn % (len(field.circles) - 1)].state if active else 0


class NavigatorPilot(Pilot[NavigatorScene]):
    def __init__(self) -> None:
        self._steering = Steering()

    def decide(self, scene: NavigatorScene) -> Efforts:
        state = wandering_state(scene.field, scene.seconds) if scene.practice else scene.target or 0
        return self._steering.toward(state, scene.field)
