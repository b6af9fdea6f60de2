"""Which channels to decode. A lead is one channel, or the difference of two electrodes of a monopolar grid."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from neurotrain.decoding.conditioning import condition_settled
from neurotrain.decoding.control import Signal
from neurotrain.decoding.ticks import TINY, Array, moving_mean, tick_means

Indices = NDArray[np.int64]

MAX_LEADS = 8
MAX_SERVING = 4
_MIN_RESPONSE = np.log(1.3)
_MAX_CLIPPED = 0.05
_MAX_REST_OVER_PEERS = 8.0
_MIN_GRID = 8
_MONOPOLAR_CORRELATION = 0.85


@dataclass(frozen=True)
class Leads:
    """Lead i is `columns[i, 0]` minus `columns[i, 1]`, or that one column if there is no second."""

    columns: Indices
    muscle: Indices
    """The muscle that each lead follows best."""
    serves: Indices
    """The leads that give effort, best first."""
    zero: Array
    sign: Array
    """For envelopes, which have a baseline and may fall with effort. Empty for EMG and MMG."""

    def __len__(self) -> int:
        return len(self.columns)

    def of(self, samples: Signal) -> Signal:
        """Samples x leads."""
        values = _derive(samples, self.columns)
        return np.maximum((values - self.zero) * self.sign, 0.0) if len(self.sign) else values

    def serving(self, muscle: int) -> Indices:
        """The leads that give this muscle's effort, best first."""
        serving: Indices = self.serves[self.muscle[self.serves] == muscle]
        return serving


def choose_leads(patterns: Mapping[int, Signal], muscles: int, rate: float, kind: str, mains: float) -> Leads:
    """Take two columns as they come; among more, find those that serve each muscle."""
    strong = [3 * muscle + 3 for muscle in range(muscles)]
    zero, sign = (
        _baselines(patterns[0], [patterns[state] for state in strong]) if kind == "envelope" else np.empty((2, 0))
    )
    if patterns[0].shape[1] <= 2:
        own = np.arange(muscles)
        return Leads(own[:, None], own, own, zero[:muscles], sign[:muscles])
    clean = [
        (patterns[state] - zero) * sign if kind == "envelope" else condition_settled(patterns[state], rate, kind, mains)
        for state in (0, *strong)
    ]
    merit, rest, responds = _assess(clean, rate)
    good = responds & ~_clipped(patterns[0]) & ~np.any([_clipped(patterns[state]) for state in strong], axis=0)
    if kind != "envelope" and good.any():
        good &= rest < _MAX_REST_OVER_PEERS * np.median(rest[good])
    if good.sum() < muscles:  # Nothing usable: carry on with the least bad, and let the verdict say what is wrong.
        good = responds if responds.sum() >= muscles else np.ones_like(good)
    columns, merit = np.flatnonzero(good)[:, None], merit[:, good]
    if kind == "emg" and len(pairs := _neighbours(clean[1:], columns[:, 0])):
        pair_merit, _, responds = _assess([_derive(pattern, pairs) for pattern in clean], rate)
        if responds.sum() >= muscles and (pair_merit[:, responds].max(axis=1) > merit.max(axis=1) / 2).all():
            columns, merit = pairs[responds], pair_merit[:, responds]
    chosen, muscle, serves = _pick(columns, merit)
    if kind == "envelope":
        zero, sign = zero[chosen[:, 0]], sign[chosen[:, 0]]
    return Leads(chosen, muscle, serves, zero, sign)


def _derive(samples: Signal, columns: Indices) -> Signal:
    values = samples.take(columns[:, 0], axis=1)
    return values - samples.take(columns[:, 1], axis=1) if columns.shape[1] == 2 else values


def _baselines(rest: Signal, strong: list[Signal]) -> tuple[Array, Array]:
    """Put an envelope's zero a little short of its rest, so that it can be handled like any other amplitude."""
    base = np.median(rest, axis=0)
    changes = np.array([np.median(pattern, axis=0) - base for pattern in strong])
    change = changes[abs(changes).argmax(axis=0), np.arange(len(base))]
    sign = np.where(change < 0, -1.0, 1.0)
    noise = 1.5 * np.median(abs(rest - base), axis=0)
    return base - sign * np.maximum(0.05 * abs(change), 5 * noise), sign


def _clipped(pattern: Signal) -> NDArray[np.bool_]:
    """Channels that sit at both of their extremes, as a loose electrode does when it swings from rail to rail."""
    top, bottom = ((pattern == extreme).mean(axis=0) for extreme in (pattern.max(axis=0), pattern.min(axis=0)))
    clipped: NDArray[np.bool_] = np.minimum(top, bottom) > _MAX_CLIPPED
    clipped &= np.ptp(pattern, axis=0) > 0
    return clipped


def _assess(clean: list[Signal], rate: float) -> tuple[Array, Array, NDArray[np.bool_]]:
    """From rest and each strong pattern: merit (muscles x leads), rest amplitude, and whether a lead responds.

    Merit is how far the log amplitude stands above both rest and the other muscle, in units of its own spread.
    """
    sizes = [moving_mean(tick_means(abs(pattern), rate), 10) for pattern in clean]
    least = 1e-3 * np.max([size.mean(axis=0) for size in sizes], axis=0) + TINY
    logs = [np.log(size + least) for size in sizes]
    typical = np.array([np.median(values, axis=0) for values in logs])
    merit = [
        (typical[row] - np.delete(typical, row, axis=0).max(axis=0)) / (logs[row].std(axis=0) + 0.1)
        for row in range(1, len(logs))
    ]
    return np.array(merit), np.exp(typical[0]), typical[1:].max(axis=0) - typical[0] > _MIN_RESPONSE


def _neighbours(strong: list[Signal], good: Indices) -> Indices:
    """Pair each electrode with the two most like it, if they share as much signal as monopolar ones do."""
    none = np.empty((0, 2), dtype=np.int64)
    if len(good) < _MIN_GRID:
        return none
    products = sum(pattern[:, good].T @ pattern[:, good] for pattern in strong)
    scale = np.sqrt(np.diag(products)) + TINY
    likeness = products / np.outer(scale, scale)
    likeness[likeness > 1 - 1e-5] = 0  # Itself, or an electrode bridged to it: the difference would be empty.
    if np.median(likeness.max(axis=1)) < _MONOPOLAR_CORRELATION:
        return none
    pairs = {
        tuple(sorted((good[one], good[other])))
        for one, row in enumerate(likeness)
        for other in np.argsort(-row, kind="stable")[:2]
        if row[other] >= _MONOPOLAR_CORRELATION
    }
    return np.array(sorted(pairs), dtype=np.int64)


def _pick(columns: Indices, merit: Array) -> tuple[Indices, Indices, Indices]:
    """Let the muscles take turns at the best lead left, using no electrode twice."""
    free = np.ones(len(columns), dtype=bool)
    favours = merit.argmax(axis=0)
    chosen: list[int] = []
    muscles: list[int] = []
    serves: list[int] = []
    for turn in range(MAX_LEADS * len(merit)):
        muscle, first = turn % len(merit), turn < len(merit)
        offered = (free if free.any() else ~free) if first else free & (favours == muscle)
        if len(chosen) == MAX_LEADS or not offered.any():
            continue
        lead = int(np.where(offered, merit[muscle], -np.inf).argmax())
        if first or (muscles.count(muscle) < MAX_SERVING and merit[muscle, lead] > 0.7 * merit[muscle].max() > 0):
            serves.append(len(chosen))
        chosen.append(lead)
        muscles.append(muscle)
        free &= ~np.isin(columns, columns[lead]).any(axis=1)
    return columns[chosen], np.array(muscles), np.array(serves)
