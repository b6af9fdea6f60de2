"""How ball speed and paddle length change during a run, and the measures that come of it."""

from collections.abc import Iterable

from neurotrain.clinic.adaptive import Staircase
from neurotrain.i18n import N_
from neurotrain.recording.records import RunRecord
from neurotrain.session.rules import Measures, Unavailable

from .settings import LEAST_PADDLE, TOP_SPEED, PongSettings

_RISE, _SPEED_STEP, _PADDLE_STEP = 1.04, 1.2, 0.8


class Difficulty:
    """Fixed at the settings' values."""

    fixed = True
    done = False
    step = 0

    def __init__(self, settings: PongSettings):
        self.settings, self.speed, self.length = settings, settings.ball_speed, settings.paddle_length

    def update(self, success: bool, *, warm: bool) -> None:
        """An attempt has been made."""

    def measures(self) -> Measures:
        return {
            "adaptive": False,
            "admissible_speed": Unavailable(N_("Only a speed test measures it.")),
            "precision_control": Unavailable(N_("Only a precision test measures it.")),
        }


class Rising(Difficulty):
    """Faster with each hit, and back to the start after a miss."""

    fixed = False

    def update(self, success: bool, *, warm: bool) -> None:
        start = self.settings.ball_speed
        self.speed = min(self.speed * _RISE, max(start, self.settings.fastest)) if success else start


class Adaptive(Difficulty):
    fixed = False

    def __init__(self, settings: PongSettings):
        super().__init__(settings)
        self._stairs = Staircase(settings.target_success, settings.difficulty)
        self._follow()

    def update(self, success: bool, *, warm: bool) -> None:
        self._stairs.update(success)
        self._follow()

    def measures(self) -> Measures:
        return {**super().measures(), "adaptive": True, "final_difficulty": self._stairs.difficulty}

    def _follow(self) -> None:
        self.speed = self._stairs.between(self.settings.slowest, self.settings.fastest)
        self.length = self._stairs.between(self.settings.longest, self.settings.shortest)


class Stepped(Difficulty):
    """A harder step after each that is passed. The first that is failed ends the test."""

    fixed = False
    step = 1

    def __init__(self, settings: PongSettings):
        super().__init__(settings)
        self._by_speed = settings.mode == "speed_steps"
        self._attempts = self._misses = 0
        self._passed: float | None = None
        self._failed = False

    def update(self, success: bool, *, warm: bool) -> None:
        if not warm:
            return
        self._attempts += 1
        self._misses += not success
        if self._misses > self.settings.error_limit * self.settings.attempts_per_step + 1e-9:
            self.done = self._failed = True
        elif self._attempts == self.settings.attempts_per_step:
            self._passed = self.speed if self._by_speed else self.length
            self._attempts = self._misses = 0
            self.step += 1
            if self._by_speed:
                self.done, self.speed = self.speed >= TOP_SPEED, min(TOP_SPEED, self.speed * _SPEED_STEP)
            else:
                self.done, self.length = self.length <= LEAST_PADDLE, max(LEAST_PADDLE, self.length * _PADDLE_STEP)

    def measures(self) -> Measures:
        name = "admissible_speed" if self._by_speed else "precision_control"
        best = Unavailable(N_("No step was passed.")) if self._passed is None else self._passed
        return {**super().measures(), name: best, "limit_found": self._failed}


def difficulty_for(settings: PongSettings) -> Difficulty:
    if settings.is_assessment:
        return Difficulty(settings) if settings.mode == "fatigue" else Stepped(settings)
    if settings.adapts:
        return Adaptive(settings)
    return Rising(settings) if settings.pace == "rising" else Difficulty(settings)


def carry_over(settings: PongSettings, earlier: Iterable[RunRecord]) -> PongSettings:
    """An adaptive run starts where the last one with the same paddles and muscle ended."""
    if settings.adapts:
        for record in earlier:
            reached = record.measures.get("final_difficulty")
            alike = all(record.settings.get(key) == getattr(settings, key) for key in ("players", "muscle"))
            if alike and isinstance(reached, int | float) and 0 <= reached <= 1:
                return settings.model_copy(update={"difficulty": float(reached)})
    return settings
