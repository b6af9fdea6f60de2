"""The amplitude histogram of de la Rosa et al. (Sensors, 2010, section 2.2.6), kept as the reference."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from neurotrain.decoding.conditioning import PASS_THROUGH
from neurotrain.decoding.leads import Indices
from neurotrain.decoding.ticks import TINY, Array
from neurotrain.decoding.training import Tap, Training

WINDOW_TICKS = 75
REFRESH_TICKS = 10


@dataclass(frozen=True)
class HistogramModel:
    leads: Indices
    """One a muscle."""
    boundaries: Array
    """Muscles x 3. With fewer than four levels the last is repeated, which leaves an empty bin."""
    references: Array
    """States x (4 bins a muscle)."""


def level_gaussians(training: Training, muscle: int) -> dict[int, tuple[float, float]]:
    """The mean and deviation of a Gaussian fitted to the samples of rest and of each of a muscle's levels."""
    lead = training.leads.serving(muscle)[0]
    samples = {state: training.clean[state][:, lead] for state in (0, *training.efforts_of(muscle))}
    least = 1e-3 * max(float(abs(values).mean()) for values in samples.values()) + TINY
    centred = training.kind != "envelope"
    return {s: (0.0 if centred else float(x.mean()), max(float(x.std()), least)) for s, x in samples.items()}


def crossing(lower: tuple[float, float], upper: tuple[float, float]) -> float:
    """The amplitude at which the upper of two Gaussians (mean, deviation) becomes the more probable."""
    distance, ratio = (upper[0] - lower[0]) / lower[1], upper[1] / lower[1]
    roots = np.roots([ratio**2 - 1, 2 * distance, -(distance**2) - 2 * ratio**2 * np.log(ratio)])
    return lower[0] + lower[1] * float(min((root.real for root in roots if root.real > 0), default=1.0))


def _count(samples: Array, boundaries: Array) -> Array:
    """Muscles x samples in; muscles x 4 bins out."""
    bins = [edges.searchsorted(abs(row)) for row, edges in zip(samples, boundaries, strict=True)]
    shares: Array = np.concatenate([np.bincount(row, minlength=4) for row in bins]) / samples.shape[1]
    return shares


def fit_histogram(training: Training) -> HistogramModel:
    """Put the boundaries where neighbouring levels' probability functions cross."""
    leads = np.array([training.leads.serving(muscle)[0] for muscle in range(training.muscles)])
    rows = []
    for muscle in range(training.muscles):
        edges = sorted(crossing(*pair) for pair in pairwise(sorted(level_gaussians(training, muscle).values())))
        rows.append(edges + edges[-1:] * (3 - len(edges)))
    boundaries = np.array(rows)
    references = [_count(clean[:, leads].T, boundaries) for clean in training.clean.values()]
    return HistogramModel(leads, boundaries, np.array(references))


class HistogramReader:
    """Every 100 ms, the reference nearest by Euclidean distance to the histogram of a sliding window."""

    def __init__(self, model: HistogramModel, states: Sequence[int], window_ticks: int = WINDOW_TICKS) -> None:
        self.taps: list[Tap] = [(lead, PASS_THROUGH) for lead in model.leads.tolist()]
        self._model, self._states = model, states
        self._window: deque[Array] = deque(maxlen=window_ticks)
        self._ticks = 0
        self._decision = (0, 0.0)

    def step(self, samples: Array, sizes: Array, effort: list[float]) -> tuple[int, float]:
        self._window.append(samples)
        self._ticks += 1
        if self._ticks % REFRESH_TICKS == 0:
            shares = _count(np.concatenate(self._window, axis=1), self._model.boundaries)
            distances = np.linalg.norm(self._model.references - shares, axis=1)
            nearest, second = np.sort(distances)[:2].tolist()
            self._decision = self._states[distances.argmin()], second / (nearest + second) if second else 0.5
        return self._decision
