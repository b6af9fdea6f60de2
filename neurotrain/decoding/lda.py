"""Hudgins' time-domain features with linear discriminant analysis. Only fitting needs scikit-learn."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from neurotrain.decoding.conditioning import PASS_THROUGH
from neurotrain.decoding.control import TICK_S
from neurotrain.decoding.ticks import TINY, Array
from neurotrain.decoding.training import Tap, Training

WINDOW_TICKS = 20
REFRESH_TICKS = 3
_SWITCH_ODDS = 20.0
"""Another state takes over when it is this many times as probable as the present one."""


@dataclass(frozen=True)
class LdaModel:
    floor: Array
    """Added to each lead's amplitude before its logarithm is taken."""
    weights: Array
    """States x features."""
    bias: Array


def features(window: Array, floor: Array, kind: str) -> Array:
    """Of leads x samples: log mean absolute value, log waveform length, zero crossings and slope sign changes.

    An envelope has no waveform, so it gives only the first.
    """
    size = np.log(abs(window).mean(axis=1) + floor)
    if kind == "envelope":
        level: Array = size
        return level
    slope = window[:, 1:] - window[:, :-1]
    crossings, turns = ((values[:, 1:] * values[:, :-1] < 0).mean(axis=1) for values in (window, slope))
    return np.concatenate([size, np.log(abs(slope).mean(axis=1) + floor), crossings, turns])


def fit_lda(training: Training) -> LdaModel:
    """Fit with shrinkage, which keeps short patterns and many leads from overfitting."""
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

    floor = np.max([abs(clean).mean(axis=0) for clean in training.clean.values()], axis=0) / 50 + TINY
    length = max(1, round(WINDOW_TICKS * TICK_S * training.rate))
    rows, labels = [], []
    for state, clean in training.clean.items():
        for start in range(0, len(clean) - length + 1, max(1, length // 4)):
            rows.append(features(clean[start : start + length].T, floor, training.kind))
            labels.append(state)
    count = len(training.clean)
    # A trace of noise keeps a feature that never varies, as on a flat channel, from making the fit singular.
    table = np.array(rows) + np.random.default_rng(0).normal(0, 1e-3, (len(rows), len(rows[0])))
    fitted = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto", priors=np.full(count, 1 / count))
    fitted.fit(table, labels)
    weights, bias = fitted.coef_, fitted.intercept_
    if count == 2:  # scikit-learn gives only the difference of two classes.
        weights, bias = np.vstack([0 * weights, weights]), np.array([0.0, bias[0]])
    return LdaModel(floor, np.ascontiguousarray(weights), bias)


class LdaReader:
    """Classifies a sliding window every 30 ms."""

    def __init__(self, model: LdaModel, states: Sequence[int], kind: str, window_ticks: int = WINDOW_TICKS) -> None:
        self.taps: list[Tap] = [(lead, PASS_THROUGH) for lead in range(len(model.floor))]
        self._model, self._states, self._kind = model, states, kind
        self._window: deque[Array] = deque(maxlen=window_ticks)
        self._ticks = self._index = 0
        self._confidence = 0.0

    def step(self, samples: Array, sizes: Array, effort: list[float]) -> tuple[int, float]:
        self._window.append(samples)
        self._ticks += 1
        if self._ticks >= WINDOW_TICKS and self._ticks % REFRESH_TICKS == 0:
            model = self._model
            scores = model.weights @ features(np.concatenate(self._window, axis=1), model.floor, self._kind)
            scores += model.bias
            odds = np.exp(scores - scores.max())
            if odds[self._index] * _SWITCH_ODDS < 1:
                self._index = int(odds.argmax())
            self._confidence = float(odds[self._index] / odds.sum())
        return self._states[self._index], self._confidence
