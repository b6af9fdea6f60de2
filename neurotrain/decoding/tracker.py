"""The `tracker` decoder: it changes state as soon as there is enough evidence, and once the effort has arrived.

Each state has a Student-t likelihood over the compressed amplitude of two whitened bands a lead. A cumulative sum
(Page, 1954) gathers each rival's evidence against the believed state. `Arrival` then holds back levels that are
only being passed through.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import signal

from neurotrain.decoding.arrival import Arrival
from neurotrain.decoding.conditioning import band_hz
from neurotrain.decoding.leads import Indices
from neurotrain.decoding.ticks import TINY, Array, moving_mean
from neurotrain.decoding.training import Tap, Training, typical

_WINDOW_TICKS = 4
_TAIL = 5.0
"""Degrees of freedom of the Student-t: heavy tails keep one burst from deciding."""
_LEAST_SPREAD = 0.04


@dataclass(frozen=True)
class TrackerSettings:
    """Evidence is in log likelihood, and time in ticks. See benchmarks/decoder_settings.py."""

    power: float = 0.15
    """Amplitude is raised to this power: nearly a logarithm, but less touchy about how quiet rest is."""
    pooling: float = 1 / 32
    """For each feature, the share of covariance taken from all states together, and from its own diagonal."""
    independence: float = 0.7
    """With many leads, the share of the likelihood that treats features apart, so one odd lead cannot decide."""
    threshold: float = 21.0
    most_per_tick: float = 4.0
    loyalty: float = 0.3
    """Evidence that the believed state gets for nothing each tick."""
    rest_bias: float = 1.0


@dataclass(frozen=True)
class TrackerModel:
    leads: Indices
    filters: Array
    """One lead and one filter a feature."""
    pace: Array
    """How many times slower than wide-band EMG this signal tells its amplitude."""
    scale: Array
    quietest: Array
    mixing: Array
    """Muscles x features; gives amplitudes that are 1 at strong."""
    rest: Array
    means: Array
    factors: Array
    """For each state, the inverse Cholesky factor of its covariance."""
    variances: Array


def _taps(training: Training, whitening: Array) -> tuple[list[Tap], float]:
    if training.kind == "envelope":
        return list(enumerate(whitening)), 1.0
    if training.kind == "mmg":
        return list(enumerate(whitening)), 2.25
    low, high = band_hz(training.rate, "emg")
    bands = [signal.butter(2, low + 0.42 * (high - low), side, fs=training.rate, output="sos") for side in ("lp", "hp")]
    taps = [(lead, np.vstack([whitener, band])) for lead, whitener in enumerate(whitening) for band in bands]
    return taps, math.sqrt(380 / (high - low))


def fit_tracker(training: Training, whitening: Array, settings: TrackerSettings) -> TrackerModel:
    """Fit each state's mean and covariance, pooling more the more features there are."""
    taps, pace = _taps(training, whitening)
    leads = np.array([lead for lead, _ in taps])
    sizes = training.sizes(taps)
    levels = np.array([typical(size) for size in sizes.values()])
    scale = 1 / (levels.max(axis=0) + TINY)
    quietest = np.maximum(0.7 * levels.min(axis=0) * scale, 1e-4)
    window = round(_WINDOW_TICKS * pace)
    clouds = [np.maximum(moving_mean(size, window) * scale, quietest) ** settings.power for size in sizes.values()]
    own = np.array([np.atleast_2d(np.cov(cloud.T)) for cloud in clouds])
    share, identity = min(settings.pooling * len(taps), 0.9), np.eye(len(taps))
    covariances = (1 - share) * own + share * own.mean(axis=0)
    covariances *= 1 - max(0.0, share - 2 * settings.pooling) * (1 - identity)
    covariances += (_LEAST_SPREAD * settings.power) ** 2 * identity
    serving = np.array([np.isin(leads, training.leads.serving(muscle)) for muscle in range(training.muscles)])
    strong = np.array([typical(sizes[3 * muscle + 3]) for muscle in range(training.muscles)])
    mixing = serving / serving.sum(axis=1, keepdims=True) / (np.maximum(strong, levels[0]) + TINY)
    return TrackerModel(
        leads=leads,
        filters=np.array([sections for _, sections in taps]),
        pace=np.array(pace),
        scale=scale,
        quietest=quietest,
        mixing=mixing,
        rest=mixing @ levels[0],
        means=np.array([cloud.mean(axis=0) for cloud in clouds]),
        factors=np.linalg.inv(np.linalg.cholesky(covariances)),
        variances=covariances.diagonal(axis1=1, axis2=2),
    )


class Tracker:
    """Reads the state one tick at a time."""

    def __init__(self, model: TrackerModel, states: Sequence[int], settings: TrackerSettings) -> None:
        self.taps: list[Tap] = list(zip(model.leads.tolist(), model.filters, strict=True))
        self._model, self._states, self._settings = model, states, settings
        self._arrival = Arrival(model.rest, math.ceil(model.pace / 2))
        self._pace = float(model.pace)
        self._window = np.zeros((round(_WINDOW_TICKS * self._pace), len(self.taps)))
        self._scale = model.scale / len(self._window)
        self._mixing = model.mixing / len(self._window)
        self._factors = model.factors.reshape(-1, len(self.taps))
        self._centres = (model.factors @ model.means[:, :, None]).ravel()
        self._apart = settings.independence * max(0.0, 1 - 4 / len(self.taps))
        self._sharpness = 1 / (_TAIL * model.variances)
        together, apart = np.linalg.slogdet(model.factors)[1], -np.log(model.variances).sum(axis=1) / 2
        self._peaks: list[float] = ((1 - self._apart) * together + self._apart * apart).tolist()
        self._peaks[0] += settings.rest_bias
        self._evidence = [0.0] * len(states)
        self._chances = [1.0] + [0.0] * (len(states) - 1)
        self._ticks = self._index = 0

    def step(self, samples: Array, sizes: Array, effort: list[float]) -> tuple[int, float]:
        self._window[self._ticks % len(self._window)] = sizes
        self._ticks += 1
        fits = self._log_likelihoods()
        self._weigh(fits)
        contested = max(self._evidence) > self._settings.most_per_tick
        state = self._arrival.step(self._states[self._index], contested, self._model.mixing @ sizes)
        odds = [math.exp(fit) for fit in fits]
        share = 0.2 / sum(odds)
        self._chances = [0.8 * chance + share * odd for chance, odd in zip(self._chances, odds, strict=True)]
        return state, min(1.0, self._chances[self._states.index(state)])

    def _log_likelihoods(self) -> list[float]:
        """Each state's, less the best one's."""
        total = np.add.reduce(self._window)
        # Harder than strong is strong, and quieter than rest is rest, however unlike the patterns they are.
        excess = max(1.0, max((self._mixing @ total).tolist()) / 1.3)
        point = np.maximum(total * (self._scale / excess), self._model.quietest) ** self._settings.power
        offsets = (self._factors @ point - self._centres).reshape(len(self._states), -1)
        exponent = (1 - self._apart) * (_TAIL + len(point)) / 2
        distances = np.vecdot(offsets, offsets).tolist()
        fits = [peak - exponent * math.log1p(d / _TAIL) for peak, d in zip(self._peaks, distances, strict=True)]
        if self._apart:
            misfits = np.add.reduce(np.log1p((point - self._model.means) ** 2 * self._sharpness), axis=1).tolist()
            fits = [fit - self._apart * (_TAIL + 1) / 2 * misfit for fit, misfit in zip(fits, misfits, strict=True)]
        best = max(fits)
        return [fit - best for fit in fits]

    def _weigh(self, fits: list[float]) -> None:
        settings = self._settings
        least = -settings.most_per_tick
        to_beat = max(fits[self._index], least) + settings.loyalty
        evidence = [
            max(0.0, gathered + (max(fit, least) - to_beat) / self._pace)
            for gathered, fit in zip(self._evidence, fits, strict=True)
        ]
        if (most := max(evidence)) > settings.threshold:
            self._index = evidence.index(most)
            evidence = [0.0] * len(evidence)
        self._evidence = evidence
