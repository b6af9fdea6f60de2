"""The static tests of de la Rosa et al. (Sensors, 2010, sections 4.1 and 4.2) on one calibration.

Each pattern is cut in two. Decoders are fitted on one half and tested on a staircase of the other, then the
halves swap, so no decoder meets a sample that it was fitted on.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from neurotrain.decoding.calibration import MIN_PATTERN_S, Calibration, calibrate
from neurotrain.decoding.control import TICKS_PER_SECOND, Signal, samples_in, ticks_in
from neurotrain.decoding.decoders import Decoder, make_decoder
from neurotrain.decoding.histogram import WINDOW_TICKS, HistogramReader, level_gaussians
from neurotrain.decoding.lda import LdaReader
from neurotrain.decoding.options import DECODER_VERSION, DECODERS, DecoderOptions
from neurotrain.errors import InputError
from neurotrain.i18n import _

FORMAT_VERSION = 1
WINDOWS_MS = (250, 500, 750, 1000, 1500, 2000)
WINDOWED = ("histogram", "lda")
_TICK_MS = 1000 // TICKS_PER_SECOND
_SLACK_TICKS, _HOLD_TICKS = 5, 20
_SETTLE_TICKS = WINDOW_TICKS + _SLACK_TICKS
_SCORED_TICKS = (100, 1000)
"""The least and the most of each half pattern that is scored. A shorter one is played again from its start."""

Steps = NDArray[np.int64]
"""The state decided at each tick: halves x tested states x ticks."""


@dataclass(frozen=True)
class Fold:
    fitted: Calibration
    unseen: dict[int, Signal]

    def staircase(self, ticks: int) -> Signal:
        """The unseen halves in order of state, each lasting this many ticks."""
        ends = [samples_in(step * ticks, self.fitted.rate) for step in range(len(self.unseen) + 1)]
        steps = zip(self.unseen.values(), np.diff(ends), strict=True)
        return np.vstack([half[np.arange(length) % len(half)] for half, length in steps])


@dataclass(frozen=True)
class Evaluation:
    figures: dict[str, Any]
    """Ready for JSON."""
    decisions: dict[str, Steps]
    """Each decoder's cross-state graph."""


def split(calibration: Calibration) -> list[Fold]:
    """Fit on the first halves and keep the second ones unseen, and the other way round."""
    patterns, rate = calibration.patterns, calibration.rate
    if min(len(pattern) // 2 for pattern in patterns.values()) < MIN_PATTERN_S * rate:
        message = _("Each calibration pattern must last at least {needed:g} s to be split for testing.")
        raise InputError(message.format(needed=2 * MIN_PATTERN_S))
    first = {state: pattern[: len(pattern) // 2] for state, pattern in patterns.items()}
    second = {state: pattern[len(pattern) // 2 :] for state, pattern in patterns.items()}
    return [
        Fold(calibrate(seen, rate, calibration.mains, kind=calibration.kind), unseen)
        for seen, unseen in ((first, second), (second, first))
    ]


def evaluate(calibration: Calibration, progress: Callable[[float], None] = lambda share: None) -> Evaluation:
    """Test every decoder."""
    folds, states = split(calibration), calibration.states
    half = min(ticks_in(len(pattern) // 2, calibration.rate) for pattern in calibration.patterns.values())
    scored = int(np.clip(half, *_SCORED_TICKS))
    decisions, decoders = {}, {}
    for name in DECODERS:
        decisions[name] = _decide(folds, partial(make_decoder, name), _SETTLE_TICKS + scored)
        decoders[name] = score(decisions[name], states, _SETTLE_TICKS)
    done, total = len(DECODERS), len(DECODERS) + len(WINDOWED) * len(WINDOWS_MS)
    for name in WINDOWED:
        decoders[name]["windows"] = []
        for window_ms in WINDOWS_MS:
            progress(done / total)
            done += 1
            window = window_ms // _TICK_MS
            if (name, window) == ("histogram", WINDOW_TICKS):
                steps = decisions[name]
            else:
                steps = _decide(folds, partial(_with_window, name, window), window + _SLACK_TICKS + min(scored, 250))
            decoders[name]["windows"].append({"window_ms": window_ms, **score(steps, states, window + _SLACK_TICKS)})
    figures = {
        "format_version": FORMAT_VERSION,
        "decoder_version": DECODER_VERSION,
        "kind": calibration.kind,
        "rate": calibration.rate,
        "states": list(states),
        "pattern_s": [round(len(pattern) / calibration.rate, 2) for pattern in calibration.patterns.values()],
        "probability_functions": _probability_functions(calibration),
        "decoders": decoders,
    }
    return Evaluation(figures, decisions)


def _with_window(name: str, ticks: int, fitted: Calibration) -> Decoder:
    if name == "histogram":
        return Decoder(fitted, DecoderOptions(), HistogramReader(fitted.histogram, fitted.states, ticks))
    return Decoder(fitted, DecoderOptions(), LdaReader(fitted.fitted_lda(), fitted.states, fitted.kind, ticks))


def _decide(folds: list[Fold], make: Callable[[Calibration], Decoder], ticks: int) -> Steps:
    count = len(folds[0].unseen)
    decided = [make(fold.fitted).process(fold.staircase(ticks))[: count * ticks] for fold in folds]
    return np.array([[control.state for control in controls] for controls in decided]).reshape(len(folds), count, ticks)


def score(steps: Steps, states: tuple[int, ...], settle: int) -> dict[str, Any]:
    """Accuracy, flicker and confusion once `settle` ticks of each step have passed, and the mean delay of the steps."""
    confusion = 100 * (steps[:, :, settle:, None] == np.array(states)).mean(axis=(0, 2))
    right = (steps == np.array(states)[:, None])[:, 1:].reshape(-1, steps.shape[2])
    held = np.asarray(np.lib.stride_tricks.sliding_window_view(right, _HOLD_TICKS, axis=1).all(axis=2))
    delays = (held.argmax(axis=1) + 1)[held.any(axis=1)] * _TICK_MS
    return {
        "accuracy_percent": round(float(confusion.diagonal().mean()), 1),
        "delay_ms": round(float(delays.mean())) if len(delays) else None,
        "flicker_per_minute": round(float((np.diff(steps[:, :, settle:]) != 0).mean()) * 60 * TICKS_PER_SECOND, 1),
        "steps": len(right),
        "steps_missed": len(right) - len(delays),
        "confusion_percent": confusion.round(1).tolist(),
    }


def _probability_functions(calibration: Calibration) -> list[dict[str, Any]]:
    """These describe the whole calibration and test nothing, so all of it is used."""
    training, muscles = calibration.training(), []
    for muscle, boundaries in enumerate(calibration.histogram.boundaries.tolist()):
        gaussians = level_gaussians(training, muscle)
        levels = [{"state": state, "mean": mean, "deviation": spread} for state, (mean, spread) in gaussians.items()]
        muscles.append({"levels": levels, "boundaries": boundaries[: len(levels) - 1]})
    return muscles
