"""The order of a run: set zero, measure the maximum, recover, then the path."""

from collections import deque

import numpy as np

from neurotrain.decoding.control import TICK_S, TICKS_PER_SECOND, Control
from neurotrain.i18n import N_
from neurotrain.recording.events import Scalar
from neurotrain.session.rules import Measures, Rules, Setup, Unavailable

from .gauge import Gauge, Values
from .measures import NO_PATH, Array, Track
from .path import TAIL_TICKS, Part, Path, ticks_of
from .scene import TRAIL_EVERY, Scene, Stage
from .settings import TrapezoidSettings

STAGE_TICKS: dict[Stage, int] = {"zero": 300, "ready": 300, "maximum": 1000, "recover": 1000, "unseen": 400}
_NULL_TICKS = 150
_TRAIL_TICKS = 640
_STAGE_CUES = {"zero": "relax", "maximum": "go", "recover": "relax", "unseen": "miss", "path": "prompt"}
_PART_CUES = {"up": "go", "hold": "prompt", "down": "relax"}
_NO_CONTRACTION = Unavailable(N_("No contraction was seen while the maximum was measured."))


def opening_stages(settings: TrapezoidSettings) -> list[Stage]:
    """What comes before the path."""
    stages: list[Stage] = ["zero"] if settings.null_offset else []
    if settings.task == "maximum" or (settings.relative and settings.maximum_from == "measure"):
        stages += ["ready", "maximum", "recover"]
    return stages


class TrapezoidRules(Rules[TrapezoidSettings, Scene]):
    def __init__(self, settings: TrapezoidSettings, setup: Setup):
        super().__init__(settings, setup)
        self._gauge, self._path = Gauge(settings, setup), Path.of(settings)
        self._track = Track(self._path, settings.half_band)
        self._maximum_only = settings.task == "maximum" and not settings.practice
        self._relative = settings.scale == "relative"
        self._stages = deque[Stage]([*opening_stages(settings), "path"])
        self._awaits_maximum = "maximum" in self._stages
        self._unseen = False
        self._readings: Values = (0.0,) * len(self._gauge.strong)
        self._gathered: list[Values] = []
        self._trail: deque[Values] = deque(maxlen=_TRAIL_TICKS // TRAIL_EVERY)
        self._stage_ticks = self._tick = 0
        self._part: Part = "rest"
        self._reached_at: int | None = None
        self._below = 0
        self._ended_at: int | None = None
        self._exhausted = False
        self._reset_figures()

    @property
    def _stage(self) -> Stage:
        return self._stages[0]

    @property
    def _stage_length(self) -> int:
        return 2 * TAIL_TICKS if self._stage == "recover" and self._maximum_only else STAGE_TICKS.get(self._stage, 1)

    @property
    def _values(self) -> Values:
        if not self._relative:
            return self._readings
        return tuple(reading / most for reading, most in zip(self._readings, self._gauge.maxima, strict=True))

    def step(self, control: Control) -> None:
        self._readings = self._gauge.read(control.effort)
        if not self._stage_ticks:
            self.emit("stage", stage=self._stage)
            if self._stage in _STAGE_CUES:
                self.cue(_STAGE_CUES[self._stage])
        if self._stage == "ready" and self._stage_ticks % TICKS_PER_SECOND == 0:
            self.cue("count")
        self._stage_ticks += 1
        if self._stage in ("maximum", "path"):
            self._update_figures()
        if self._stage == "path":
            self._follow()
            return
        self._gathered.append(self._readings)
        if self._stage_ticks >= self._stage_length:
            self._end_stage()

    def command(self, name: str, value: Scalar) -> None:
        """The buttons of free practice. A scored run cannot be rescaled half-way."""
        if not self.settings.practice or self._stage != "path":
            return
        stages: dict[str, list[Stage]] = {"zero": ["zero"], "maximum": ["ready", "maximum", "recover"]}
        if name in stages:
            self._stages.extendleft(reversed(stages[name]))
            self._stage_ticks = self._tick = 0
            self._trail.clear()
        self._reset_figures()

    def _end_stage(self) -> None:
        stage, gathered = self._stages.popleft(), self._gathered
        self._stage_ticks, self._gathered = 0, []
        if stage == "zero":
            self._gauge.null(gathered[-_NULL_TICKS:])
        elif stage == "maximum":
            self._unseen = not self._gauge.take_maximum(gathered)
            if self._unseen:
                self._stages[0] = "unseen"
            else:
                self._awaits_maximum = False
                self.emit("maximum", value=self._gauge.maxima[0], unit=self._gauge.unit)
            if self._maximum_only:
                self.attempt(not self._unseen)
        elif not self.settings.practice and (stage == "unseen" or (stage == "recover" and self._maximum_only)):
            self._stages.appendleft(stage)
            self._stage_ticks, self.finished = self._stage_length, True
        if stage != "maximum":
            self._reset_figures()

    def _follow(self) -> None:
        tick, values = self._tick, self._values
        self._tick += 1
        if tick % TRAIL_EVERY == 0:
            self._trail.append(values)
        if self._ended_at is not None:
            self.finished = self._tick >= self._ended_at + TAIL_TICKS
            return
        repetition, part, left = self._path.place(tick)
        if part != self._part:
            self._part = part
            self.emit("path", part=part, repetition=repetition + 1)
            if part in _PART_CUES:
                self.cue(_PART_CUES[part])
        if self.settings.practice:
            return
        self._track.rows.append(values)
        if self.settings.task == "endurance" and part == "hold":
            self._endure(tick, values)
        last_part = "down" if self._path.down else "hold"
        if self._exhausted or (part == last_part and left == 1):
            self._judge(repetition)

    def _endure(self, tick: int, values: Values) -> None:
        below = min(values) < float(self._path.at(tick)) - self.settings.half_band
        self._below = self._below + 1 if below else 0
        if not below and self._reached_at is None:
            self._reached_at = tick
        if self._below >= ticks_of(self.settings.give_up_s):
            self._exhausted = True
            del self._track.rows[-self._below :]  # The last fall is no part of the hold.

    def _judge(self, repetition: int) -> None:
        track, path = self._track, self._path
        span = track.span(repetition, plateau=True)
        if path.hold < TICKS_PER_SECOND:  # A peak has no plateau to speak of, so its upper half is judged.
            span = range(span.start - path.up // 2, span.stop + path.down // 2)
        share = track.share_in_band([span])
        share = 0.0 if isinstance(share, Unavailable) else share
        self.attempt(share >= self.settings.pass_share, repetition=repetition + 1, in_band=round(share, 4))
        if repetition + 1 == path.repetitions:
            self._ended_at, self._part = self._tick, "rest"

    def _reset_figures(self) -> None:
        self._lowest = self._highest = self._totals = (0.0,) * len(self._readings)
        self._counted = 0

    def _update_figures(self) -> None:
        now, first = self._readings, not self._counted
        self._lowest = now if first else tuple(map(min, self._lowest, now))
        self._highest = now if first else tuple(map(max, self._highest, now))
        self._totals = tuple(total + value for total, value in zip(self._totals, now, strict=True))
        self._counted += 1

    @property
    def _held_s(self) -> float:
        return 0.0 if self._reached_at is None else (len(self._track.rows) - self._reached_at) * TICK_S

    def scene(self) -> Scene:
        settings, gauge, on_path = self.settings, self._gauge, self._stage == "path"
        repetition, part, left = self._path.place(self._tick)
        over = self._ended_at is not None
        return Scene(
            task=settings.task,
            practice=settings.practice,
            stage=self._stage,
            part="rest" if over or not on_path else part,
            seconds_left=(left if on_path else self._stage_length - self._stage_ticks) * TICK_S,
            done=min(1.0, self._stage_ticks / self._stage_length),
            path=self._path,
            tick=self._tick,
            half_band=settings.half_band,
            relative=self._relative,
            channel=gauge.channel,
            values=self._values,
            readings=self._readings,
            unit=gauge.unit,
            strong=gauge.strong,
            maxima=gauge.maxima,
            offsets=gauge.offsets,
            lowest=self._lowest,
            highest=self._highest,
            means=tuple(total / max(1, self._counted) for total in self._totals),
            trail=tuple(self._trail),
            repetition=repetition,
            outcomes=tuple(attempt.success for attempt in self.attempts),
            held_s=self._held_s,
            slipping=0.0 if over else self._below * TICK_S / settings.give_up_s,
            over=over,
            show_bar=settings.show_bar,
            reverse=settings.reverse,
        )

    def measures(self) -> Measures:
        return {"unit": self._gauge.unit, **self._gauge_measures(), **self._path_measures(), **self._endurance()}

    def _gauge_measures(self) -> Measures:
        gauge = self._gauge
        missing = None
        if self._awaits_maximum:
            missing = _NO_CONTRACTION if self._unseen else Unavailable(N_("The run ended before the maximum was had."))
        elif not self._relative and gauge.source != "measured":
            missing = Unavailable(N_("An absolute scale uses no maximum."))
        single = Unavailable(N_("Only one channel was shown."))
        both = len(gauge.maxima) > 1
        return {
            "maximum": missing or gauge.maxima[0],
            "second_maximum": missing or (gauge.maxima[1] if both else single),
            "maximum_over_strong": missing or gauge.maxima[0] / gauge.strong[0],
            "maximum_source": missing or gauge.source,
            "maximum_saturated": missing or gauge.saturated,
            "offset": gauge.offsets[0],
            "second_offset": gauge.offsets[1] if both else single,
        }

    def _path_measures(self) -> Measures:
        track, errors = self._track, self._track.rms_errors()
        in_units: float | Unavailable = NO_PATH
        in_percent: float | Unavailable = NO_PATH
        if errors is not None and self._relative:
            in_percent, in_units = 100 * _pooled(errors), _pooled(errors * self._gauge.maxima)
        elif errors is not None:
            in_percent, in_units = Unavailable(N_("An absolute scale uses no maximum.")), _pooled(errors)
        return {
            "rms_error": in_units,
            "rms_error_percent": in_percent,
            "time_in_band": track.share_in_band(track.spans(plateau=False)),
            "plateau_time_in_band": track.share_in_band(track.spans(plateau=True)),
            "steadiness_cv_percent": track.steadiness(),
            "lag_s": track.lag() if self.settings.task == "path" else Unavailable(N_("This task has no path ahead.")),
        }

    def _endurance(self) -> Measures:
        if self._reached_at is not None:
            return {"endurance_s": self._held_s, "exhausted": self._exhausted}
        asked = self.settings.task == "endurance" and not self.settings.practice
        reason = N_("The band was never reached.") if asked else N_("This was not a hold to exhaustion.")
        return dict.fromkeys(("endurance_s", "exhausted"), Unavailable(reason))


def _pooled(errors: Array) -> float:
    return float(np.sqrt(np.mean(errors**2)))
