"""Calibration patterns made ready for fitting, and the parts that every way of reading states shares."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import linalg, signal

from neurotrain.decoding.conditioning import Sections, condition_settled
from neurotrain.decoding.control import Signal, muscle_of
from neurotrain.decoding.leads import Leads
from neurotrain.decoding.ticks import TINY, Array, moving_mean, tick_means

Tap = tuple[int, Sections]
"""A lead, and a filter to run on it after conditioning."""

_WHITENING_ORDER = 4


class StateReader(Protocol):
    """The part of a decoder that decides the state."""

    taps: list[Tap]

    def step(self, samples: Array, sizes: Array, effort: list[float]) -> tuple[int, float]:
        """The state and confidence after one tick, from its taps x samples and each tap's mean absolute value."""


@dataclass(frozen=True)
class Training:
    """Each state's conditioned leads."""

    rate: float
    kind: str
    leads: Leads
    clean: dict[int, Signal]

    @classmethod
    def prepare(cls, patterns: Mapping[int, Signal], leads: Leads, rate: float, kind: str, mains: float) -> "Training":
        clean = {state: condition_settled(leads.of(raw), rate, kind, mains) for state, raw in patterns.items()}
        return cls(rate, kind, leads, clean)

    @property
    def muscles(self) -> int:
        return muscle_of(max(self.clean)) + 1

    def efforts_of(self, muscle: int) -> list[int]:
        """This muscle's states, weakest first."""
        return [state for state in self.clean if state and muscle_of(state) == muscle]

    def sizes(self, taps: list[Tap]) -> dict[int, Array]:
        """For each state, ticks x taps of mean absolute value."""
        return {
            state: tick_means(abs(np.column_stack([signal.sosfilt(sos, clean[:, i]) for i, sos in taps])), self.rate)
            for state, clean in self.clean.items()
        }

    def whitening(self, lead: int) -> Sections:
        """A linear-prediction filter that flattens this lead's spectrum, so that every sample brings news.

        The noisier the lead, the less its weak frequencies are raised.
        """
        states = self.efforts_of(self.leads.muscle[lead])
        correlation = np.zeros(_WHITENING_ORDER + 1)
        for state in states:
            values = np.ascontiguousarray(self.clean[state][:, lead])
            lags = np.array([values[lag:] @ values[: len(values) - lag] for lag in range(len(correlation))])
            correlation += lags / (lags[0] + TINY)
        noise = self.clean[0][:, lead].var() / (self.clean[states[-1]][:, lead].var() + TINY)
        correlation[0] = correlation[0] * (1.01 + min(noise, 1.0)) + TINY
        predictor = linalg.solve_toeplitz(correlation[:-1], correlation[1:])
        sections: Sections = signal.zpk2sos(np.roots([1.0, *-predictor]), np.zeros(_WHITENING_ORDER), 1.0)
        return sections


def typical(sizes: Array) -> Array:
    """The level of a pattern, unmoved by a twitch or by the join between two takes."""
    level: Array = np.median(moving_mean(sizes, 25), axis=0)
    return level
