"""States drive the arm through a series of trials."""

from dataclasses import dataclass

from neurotrain.decoding.control import TICK_S, Control
from neurotrain.i18n import N_
from neurotrain.recording.events import Scalar
from neurotrain.session.rules import Measures, Rules, Setup, Unavailable

from ..navigator.circles import Field, Recogniser
from ..navigator.trials import NO_ATTEMPT, NO_SUCCESS, Breather, mean_or
from .joints import ELBOW, HAND, WRIST, Binding, Drive, Posture
from .settings import ArmSettings
from .tasks import Ball, Bands, Carry, Match, Stage, Trial, inside


@dataclass(frozen=True)
class ArmScene:
    seconds: float
    settings: ArmSettings
    field: Field
    bindings: tuple[Binding, ...]
    posture: Posture
    stage: Stage | None
    """None between trials."""
    bands: Bands
    ghost: Posture | None
    ball: Ball | None
    hold: float
    time_left: float
    """Both are shares, 0 to 1."""
    results: tuple[bool, ...]
    since_result_s: float

    def advice(self) -> tuple[Binding, int] | None:
        """The state that does most good now, and the direction that is wanted of its joint."""
        for joint in (ELBOW, WRIST, HAND):
            band, able = self.bands[joint], [binding for binding in self.bindings if binding.joint == joint]
            if band and not inside(self.posture[joint], band):
                way = 1 if self.posture[joint] < band[0] else -1
                return (max(able, key=lambda binding: binding.direction == way), way) if able else None
        return None


class ArmRules(Rules[ArmSettings, ArmScene]):
    def __init__(self, settings: ArmSettings, setup: Setup):
        super().__init__(settings, setup)
        self._recogniser = Recogniser(setup, settings.movable_circles)
        self._drive = Drive(settings, setup.levels)
        self._breather = Breather(settings.rest_s)
        self._trial: Trial | None = None
        self._done: list[Trial] = []

    def step(self, control: Control) -> None:
        state = self._recogniser.step(control)
        self._drive.step(state, control.effort)
        if self.settings.practice:
            return
        if trial := self._trial:
            before = trial.stage
            trial.step(resting=state == 0)
            if trial.outcome is not None:
                self._conclude(trial, trial.outcome)
            elif before == "grasp" and trial.stage == "carry":
                self.emit("grasp")
                self.cue("prompt")
            elif before != trial.stage and trial.stage in ("hold", "grasp", "release"):
                self.cue("select")
        elif self._breather.step(state == 0):
            self._trial = (Carry if self.settings.task == "carry" else Match)(self.settings, self._drive, self.rng)
            self.emit("prompt", **self._trial.details())
            self.cue("prompt")

    def command(self, name: str, value: Scalar) -> None:
        self._recogniser.command(name, value)

    def scene(self) -> ArmScene:
        trial = self._trial
        latest = trial or (self._done[-1] if self._done else None)
        return ArmScene(
            seconds=self.seconds,
            settings=self.settings,
            field=self._recogniser.field(),
            bindings=self._drive.bindings,
            posture=self._drive.posture,
            stage=trial.stage if trial else None,
            bands=trial.bands() if trial else (None, None, None),
            ghost=trial.ghost if isinstance(trial, Match) else None,
            ball=latest.ball() if isinstance(latest, Carry) else None,
            hold=trial.clock.share if trial else 0.0,
            time_left=trial.clock.time_left if trial else 1.0,
            results=tuple(attempt.success for attempt in self.attempts),
            since_result_s=self._breather.ticks * TICK_S,
        )

    def measures(self) -> Measures:
        done, completed = self._done, [trial for trial in self._done if trial.outcome]
        drops: int | Unavailable = Unavailable(N_("No ball is carried in this task."))
        if self.settings.task == "carry":
            drops = sum(isinstance(trial, Carry) and trial.dropped for trial in done) if done else NO_ATTEMPT
        return {
            "states": len(self.setup.states),
            "joints_driven": len(self._drive.driven),
            "completion_rate": mean_or((bool(trial.outcome) for trial in done), NO_ATTEMPT),
            "completion_time_s": mean_or((trial.completion_s for trial in completed), NO_SUCCESS),
            "path_efficiency": mean_or((trial.path_efficiency for trial in completed), NO_SUCCESS),
            "overshoots": sum(trial.overshoots for trial in done) if done else NO_ATTEMPT,
            "drops": drops,
            "circles_moved": self._recogniser.circles_moved,
        }

    def _conclude(self, trial: Trial, success: bool) -> None:
        details: dict[str, Scalar] = {"overshoots": trial.overshoots}
        if success:
            details["completion_time_s"] = round(trial.completion_s, 2)
            details["path_efficiency"] = round(trial.path_efficiency, 4)
        if isinstance(trial, Carry):
            details["dropped"] = trial.dropped
        self.attempt(success, sound=None, **details)
        self._done.append(trial)
        self._trial, self._breather = None, Breather(self.settings.rest_s)
        self.finished = len(self._done) >= self.settings.targets
