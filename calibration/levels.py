"""How far apart a muscle's levels lie, and which of them to blame when they do not."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np

from neurotrain.decoding.conditioning import condition_settled
from neurotrain.decoding.control import Signal, level_of
from neurotrain.decoding.leads import Leads
from neurotrain.decoding.ticks import TINY, Array, moving_mean, tick_means
from neurotrain.recording.events import Scalar
from neurotrain.recording.records import Tap

from .takes import USUAL_SHARE

LEAST_SEPARATION = 2.0
"""At this d', one window in six is nearer the wrong level."""
LEAST_STEP = math.log(1.2)
_LEAST_SPREAD = 0.03
_WINDOW_TICKS = {"emg": 25, "mmg": 50, "envelope": 25}


@dataclass(frozen=True)
class Level:
    """The median and the standard deviation of log RMS amplitude. Both ignore a twitch."""

    centre: float
    spread: float

    def separation(self, lower: "Level") -> float:
        """d': how many pooled standard deviations this level lies above another."""
        return (self.centre - lower.centre) / math.sqrt((self.spread**2 + lower.spread**2) / 2)

    def clears(self, lower: "Level") -> bool:
        return self.centre - lower.centre >= LEAST_STEP and self.separation(lower) >= LEAST_SEPARATION


Ladder = dict[int, Level]
"""What one muscle's sensor showed in each state."""


def measure(patterns: Mapping[int, Signal], leads: Leads, muscles: int, tap: Tap) -> list[Ladder]:
    """A ladder for each muscle."""
    powers = {}
    for state, raw in patterns.items():
        clean = condition_settled(leads.of(raw), tap.rate, tap.kind, tap.mains)
        powers[state] = moving_mean(tick_means(clean**2, tap.rate), _WINDOW_TICKS[tap.kind])
    ladders = []
    for muscle in range(muscles):
        own = {state: power[:, leads.serving(muscle)].mean(axis=1) for state, power in powers.items()}
        least = 1e-7 * max(power.mean() for power in own.values()) + TINY
        ladders.append({state: _level(power + least) for state, power in own.items()})
    return ladders


def _level(power: Array) -> Level:
    low, middle, high = np.quantile(np.log(power) / 2, [0.16, 0.5, 0.84]).tolist()
    return Level(middle, max(_LEAST_SPREAD, (high - low) / 2))


def best_chain(ladder: Ladder, states: Sequence[int], usual_strong: float, doubted: Sequence[int] = ()) -> list[int]:
    """The most of these states that rise clearly from rest, one above another.

    Among equally many it takes those spaced most like people's usual levels, with a strong effort near
    `usual_strong`. States in `doubted` were repeated to no avail, so their neighbours are suspected instead.
    """

    def misfit(chain: tuple[int, ...]) -> float:
        strongs = [ladder[state].centre - math.log(USUAL_SHARE[level_of(state)]) for state in chain]
        return max(strongs) - min(strongs) + 0.3 * abs(strongs[-1] - usual_strong) - sum(map(doubted.count, chain))

    for count in range(len(states), 0, -1):
        chains = [
            chain
            for chain in combinations(states, count)
            if all(ladder[upper].clears(ladder[lower]) for lower, upper in pairwise((0, *chain)))
        ]
        if chains:
            return list(min(chains, key=misfit))
    return []


def figures(
    patterns: Mapping[int, Signal], ladder: Ladder, states: Sequence[int], column: int, kind: str
) -> dict[str, Scalar]:
    """One muscle's summary, from its states in use."""
    rest, strong = math.exp(ladder[0].centre), math.exp(ladder[states[-1]].centre)
    ratio = strong / rest
    if kind == "envelope":  # Its baseline is arbitrary, so the signal is the rise, and the noise is the ripple at rest.
        rest, strong = (float(np.median(patterns[state][:, column])) for state in (0, states[-1]))
        rise = abs(strong - rest) + TINY
        ratio = rise / max(float(patterns[0][:, column].std()), 1e-4 * rise)
    separation = min(ladder[upper].separation(ladder[lower]) for lower, upper in pairwise((0, *states)))
    return {
        "rest": float(f"{rest:.4g}"),
        "strong": float(f"{strong:.4g}"),
        "snr_db": round(20 * math.log10(ratio), 1),
        "separation": round(separation, 2),
    }
