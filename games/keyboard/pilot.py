"""How the simulated patient types."""

from collections import deque

from neurotrain.simulation.pilot import GLANCE_S, REST, Efforts, Pilot

from .layout import COLUMNS, Key
from .measures import matching
from .scene import Scene

GREETINGS = {"en": "Good morning to you", "es": "Buenos días a todos"}
"""What it writes when it is free to choose."""

_SQUEEZE: Efforts = (0.9, 0.0)
_GENTLE = 0.27


def wanted_key(scene: Scene) -> tuple[int, Key] | None:
    """The row and key that a careful writer would choose next."""
    goal, text = scene.phrase or GREETINGS[scene.language], scene.text
    if scene.between or text.rstrip().lower() == goal.lower():
        return None
    keys = {(key.kind, key.value): (row, key) for row, keys in enumerate(scene.rows) for key in keys}
    wishes: list[tuple[str, str]] = [("delete", "")]
    if matching(text, goal) == len(text):
        word = goal[goal.rfind(" ", 0, len(text)) + 1 :].split(" ")[0].lower()
        wishes = [("word", str(number)) for number, each in enumerate(scene.suggestions) if each.lower() == word]
        wishes += [("character", goal[len(text)].lower()), ("page", "more")]
    return next(place for wish in [*wishes, ("page", "letters")] for name, place in keys.items() if name == wish)


def _for(seconds: float, efforts: Efforts = REST) -> list[Efforts]:
    return [efforts] * round(seconds / GLANCE_S)


class KeyboardPilot(Pilot[Scene]):
    """Goes down, then across, slowing as it nears the key; or squeezes when the scan comes to it."""

    def __init__(self) -> None:
        self._planned: deque[Efforts] = deque(_for(0.5))
        self._moving: int | None = None
        self._unheard_s = 0.0

    def decide(self, scene: Scene) -> Efforts:
        if not self._planned and (wanted := wanted_key(scene)):
            plan = self._scan(scene, *wanted) if scene.cursor.point is None else self._steer(scene, *wanted)
            self._planned.extend(plan)
        return self._planned.popleft() if self._planned else REST

    def _scan(self, scene: Scene, row: int, key: Key) -> list[Efforts]:
        cursor = scene.cursor
        lit = cursor.row == row and cursor.key in (None, key) and cursor.progress < 0.4 and cursor.muscle is None
        return _for(0.2, _SQUEEZE) + _for(0.55) if lit else []

    def _steer(self, scene: Scene, row: int, key: Key) -> list[Efforts]:
        cursor = scene.cursor
        assert cursor.point is not None
        across, down = cursor.point
        muscle = 1 if cursor.row != row else 0 if cursor.key != key else None
        if self._moving not in (None, muscle):
            self._moving, self._unheard_s = None, 0.0
            return _for(0.6)
        if muscle is not None:
            self._moving = muscle
            distance = (row - down) % len(scene.rows) if muscle else (key.start - across) % COLUMNS
            self._unheard_s = self._unheard_s + GLANCE_S if cursor.muscle is None else 0.0
            effort = min(1.0, _GENTLE + 0.2 * max(0.0, distance - 0.5) + max(0.0, self._unheard_s - 0.4))
            return [(0.0, effort) if muscle else (effort, 0.0)]
        if cursor.muscle is not None or cursor.squeezes:
            return []
        if scene.selection == "dwell":
            return [] if cursor.progress else _for(0.2, (0.4, 0.0)) + _for(0.8)
        return _for(0.2, _SQUEEZE) + _for(0.35) + _for(0.2, _SQUEEZE) + _for(0.8)
