"""Fatigue time: when the error rate rises for good. The method and its measured errors are in docs/fatigue-time.md."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from neurotrain.errors import InputError

LEAST_ATTEMPTS = 20
MOST_ATTEMPTS = 20_000
FALSE_ALARM_RATE = 0.03
_LEAST_STRETCH = 5  # attempts on either side of a change
_RECOVERY_LEVEL = 0.01
_TIE = 1e-9  # so that the last digit of a logarithm decides nothing

Counts = NDArray[np.int64]
Floats = NDArray[np.float64]


@dataclass(frozen=True)
class FatigueTime:
    """Seconds until the error rate rose for good. If not `reached`, the last attempt's time (right-censored)."""

    seconds: float
    reached: bool


def fatigue_time(times_s: ArrayLike, successes: ArrayLike) -> FatigueTime:
    """Find a lasting rise of the error rate in attempts at fixed difficulty, timed from the end of the warm-up.

    With a steady error rate, of any size and over any number of attempts, at most 3% of runs report one.
    Fewer than 20 attempts never do.
    """
    times, misses = _checked(times_s, successes)
    last = float(times[-1])
    while len(misses) >= LEAST_ATTEMPTS and (rise := _find_rise(misses, FALSE_ALARM_RATE)) is not None:
        recovery = _find_recovery(misses, rise)
        if recovery is None:
            return FatigueTime(float(times[rise]), reached=True)
        lapse = slice(rise, recovery)
        times, misses = np.delete(times, lapse), np.delete(misses, lapse)
    return FatigueTime(last, reached=False)


def _find_recovery(misses: Counts, rise: int) -> int | None:
    """Where the error rate falls most of the way back after `rise`, which was then a lapse and not fatigue."""
    fall = _find_rise(1 - misses[rise:], _RECOVERY_LEVEL)
    if fall is None:
        return None
    before, during, after = (float(part.mean()) for part in np.split(misses, [rise, rise + fall]))
    return rise + fall if after - before < (during - before) / 4 else None


def _find_rise(marks: Counts, level: float) -> int | None:
    """The index from which ones are more frequent, if chance explains that with a probability of at most `level`."""
    if len(marks) < 2 * _LEAST_STRETCH:
        return None
    test = _RiseTest(len(marks), int(marks.sum()))
    splits = np.arange(_LEAST_STRETCH, len(marks) - _LEAST_STRETCH + 1)
    evidence = test.log_ratio(splits, np.cumsum(marks)[splits - 1])
    strongest = float(evidence.max())
    if strongest <= _TIE or test.chance_of(strongest) > level:
        return None
    # The median of the likelihood lies closer to the true change than its peak does.
    weight = np.cumsum(np.exp(evidence - strongest))
    return int(splits[np.searchsorted(weight, weight[-1] * (0.5 - _TIE))])


class _RiseTest:
    """The one-sided likelihood-ratio test for one change in a Bernoulli rate, exact given the number of ones."""

    def __init__(self, length: int, ones: int) -> None:
        self._length, self._ones = length, ones
        whole = np.arange(length + 1)
        self._x_log_x = whole * np.log(np.maximum(whole, 1))

    def _log_likelihood(self, length: Counts | int, ones: Counts | int) -> Floats:
        return np.asarray(self._x_log_x[ones] + self._x_log_x[length - ones] - self._x_log_x[length])

    def log_ratio(self, split: Counts | int, ones_before: Counts) -> Floats:
        """How much better two rates fit than one; 0 where the second rate is not the higher."""
        two = self._log_likelihood(split, ones_before)
        two = two + self._log_likelihood(self._length - split, self._ones - ones_before)
        rises = ones_before * self._length < self._ones * split
        return np.where(rises, two - self._log_likelihood(self._length, self._ones), 0.0)

    def chance_of(self, log_ratio: float) -> float:
        """The share of all orderings of the same marks in which some split reaches `log_ratio`."""
        reached = 0.0
        share = np.zeros(self._ones + 1)  # of the orderings that have not reached it, by their ones so far
        share[0] = 1.0
        to_come = np.arange(self._ones, -1, -1)
        for split in range(1, self._length - _LEAST_STRETCH + 1):
            drawn = share * np.minimum(to_come / (self._length - split + 1), 1.0)
            share -= drawn
            share[1:] += drawn[:-1]
            if split >= _LEAST_STRETCH:
                possible = np.arange(max(0, self._ones - self._length + split), self._ones * split // self._length + 1)
                over = possible[self.log_ratio(split, possible) >= log_ratio - _TIE]
                reached += float(share[over].sum())
                share[over] = 0.0
        return reached


def _checked(times_s: ArrayLike, successes: ArrayLike) -> tuple[Floats, Counts]:
    try:
        times, outcomes = np.asarray(times_s, dtype=float), np.asarray(successes, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError("times_s must be a list of numbers, and successes a list of true or false.") from error
    if times.ndim != 1 or times.shape != outcomes.shape:
        raise InputError(
            f"times_s and successes must be flat lists of one length, not of shapes {times.shape} and {outcomes.shape}."
        )
    if not 0 < len(times) <= MOST_ATTEMPTS:
        raise InputError(f"Fatigue time takes from 1 to {MOST_ATTEMPTS} attempts, not {len(times)}.")
    if not np.isfinite(times).all() or times[0] < 0 or (np.diff(times) < 0).any():
        raise InputError("times_s must be finite seconds from the end of the warm-up: in order, and not negative.")
    if not np.isin(outcomes, (0, 1)).all():
        raise InputError("Each of successes must be true or false (1 or 0).")
    return times, (outcomes == 0).astype(np.int64)
