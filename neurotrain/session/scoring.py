"""A tool's rules, with the measures that all tools share. Live play and replay both score through this."""

import math
from collections.abc import Mapping

import numpy as np

from neurotrain.analysis.limits import spectral_obstacle
from neurotrain.decoding.calibration import Calibration
from neurotrain.decoding.conditioning import Conditioner
from neurotrain.decoding.control import Control, Signal, ticks_in
from neurotrain.decoding.decoders import make_decoder
from neurotrain.i18n import N_, in_english
from neurotrain.recording.events import Scalar
from neurotrain.recording.records import RunRecord, Tap
from neurotrain.session.muscle_work import ContractionCounter, MuscleTrends
from neurotrain.session.rules import Measures, Setup, Unavailable, success_measures
from neurotrain.session.tools import Tool

SCORING_VERSION = 1
"""Raise it whenever the same run would get other values of the measures that all tools share."""
PAUSE_GESTURE = "pause_gesture"
"""The command that says how many of the last ticks were the pause gesture."""


class Scorer:
    """Made from what a run's record holds, so that a replay starts exactly as the run did."""

    def __init__(self, tool: Tool, record: RunRecord, calibration: Calibration | None):
        assert record.tap is not None
        self.tap = record.tap
        self.setup = _setup(self.tap, calibration, record.seed or 0)
        self.rules = tool.rules(tool.settings.model_validate(record.settings), self.setup)
        self._decoder = None
        if calibration and record.decoder:
            self._decoder = make_decoder(record.decoder, calibration, **record.decoder_options)
        self._idle = Control(0, (0.0,) * self.setup.muscles, 0.0)
        self._samples = self._paused_at = 0
        self._calibration = calibration
        with in_english():
            self.obstacle = spectral_obstacle(self.tap.kind, self.tap.rate, self.tap.band_hz)
        self._trend = self.new_trend()
        self._counters = [ContractionCounter() for _muscle in range(self.setup.muscles)]

    def new_trend(self) -> MuscleTrends | None:
        """A follower of each muscle's median frequency, where the sensors allow one."""
        if self.obstacle or not self._calibration:
            return None
        columns = [serving[0] for serving in self._calibration.serving]
        return MuscleTrends(self.tap.rate, columns, _amplitude(self.tap, self._calibration.patterns[0][:, columns]))

    def decode(self, samples: Signal) -> list[Control]:
        """One control for each tick that these samples complete. Paused signal is decoded too."""
        if self._decoder:
            return self._decoder.process(samples)
        before = ticks_in(self._samples, self.tap.rate)
        self._samples += len(samples)
        return [self._idle] * (ticks_in(self._samples, self.tap.rate) - before)

    def step(self, control: Control, samples: Signal) -> None:
        """One unpaused tick."""
        self.rules.advance(control)
        if self._trend:
            self._trend.step(control, samples)
        for counter, effort in zip(self._counters, control.effort, strict=True):
            counter.step(effort)

    def command(self, name: str, value: Scalar) -> None:
        if name != PAUSE_GESTURE:
            self.rules.command(name, value)
        elif isinstance(value, int):  # It may have begun in the countdown after an earlier pause.
            self.rules.take_back(min(value, self.rules.ticks - self._paused_at))

    def on_pause(self) -> None:
        self._paused_at = self.rules.ticks
        if self._trend:
            self._trend.on_pause()

    def outcome(self) -> tuple[dict[str, Scalar], dict[str, str]]:
        """The measures as they are stored, and the reason for each null."""
        measures: Measures = {
            **success_measures(self.rules.attempts),
            **self.rules.measures(),
            "active_s": self.rules.seconds,
        }
        if self._decoder:
            measures |= {
                "contractions": sum(counter.count for counter in self._counters),
                **self._myoelectric_fatigue(),
            }
        return as_stored(measures)

    def _myoelectric_fatigue(self) -> Measures:
        missing = Unavailable(self.obstacle or N_("The muscle was not active for long enough."))
        slopes = self._trend.slopes() if self._trend else [None] * self.setup.muscles
        measures: Measures = {}
        for muscle, slope in enumerate(slopes, 1):
            measures[f"muscle{muscle}_median_frequency_hz"] = slope.start if slope else missing
            measures[f"muscle{muscle}_frequency_slope_hz_per_s"] = slope.per_second if slope else missing
            measures[f"muscle{muscle}_frequency_slope_se"] = slope.standard_error if slope else missing
        return measures


def as_stored(measures: Mapping[str, object]) -> tuple[dict[str, Scalar], dict[str, str]]:
    """Split measures into plain values and the reasons for the null ones."""
    values: dict[str, Scalar] = {}
    reasons = {}
    for name, measure in measures.items():
        value = measure.item() if isinstance(measure, np.generic) else measure
        if isinstance(value, float):
            value = round(value, 9) if math.isfinite(value) else Unavailable(N_("It could not be computed."))
        if isinstance(value, Unavailable):
            values[name], reasons[name] = None, value.reason
        elif isinstance(value, bool | int | float | str):
            values[name] = value
        else:
            raise TypeError(f"The measure {name} is a {type(value).__name__}, not a number or text")
    return values, reasons


def _amplitude(tap: Tap, pattern: Signal) -> list[float]:
    if tap.kind == "envelope":
        return [float(level) for level in pattern.mean(axis=0)]
    conditioned = Conditioner(tap.rate, pattern.shape[1], tap.kind, tap.mains).process(pattern)
    return [float(level) for level in conditioned.std(axis=0)]


def _setup(tap: Tap, calibration: Calibration | None, seed: int) -> Setup:
    if calibration is None:
        return Setup(seed, min(len(tap.indices), len(tap.muscles)), kind=tap.kind)
    spans = []
    for muscle, serving in enumerate(calibration.serving):
        rest, strong = (_amplitude(tap, calibration.patterns[s][:, serving[:1]])[0] for s in (0, 3 * muscle + 3))
        spans.append(float(f"{abs(strong - rest):.6g}"))
    unit = tap.channels[calibration.serving[0][0]].unit
    return Setup(seed, calibration.muscles, dict(calibration.levels), tap.kind, tuple(spans), unit)
