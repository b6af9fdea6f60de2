"""The sampling rate and the gaps that a column of times shows."""

import math
from dataclasses import dataclass

import numpy as np

from neurotrain.formats.model import Samples

_DAY = 86400.0


@dataclass(frozen=True)
class Timing:
    """How a column of times advances, in the column's own unit."""

    step: float
    precision: float
    """The relative error that rounding of the printed times leaves in `step`."""
    gaps: tuple[tuple[int, float], ...]
    """The first row after each gap, and the time lost."""
    even: bool

    def rate(self, seconds: float) -> float:
        """The roundest rate in Hz that the times allow, if one unit of them lasts `seconds`."""
        exact = 1 / (self.step * seconds)
        rounded = (round(exact, decimals) for decimals in range(7))
        return next((rate for rate in rounded if abs(rate - exact) <= exact * self.precision), exact)


def across_midnight(times: Samples) -> Samples:
    """Times of day made to keep rising when a recording runs into the next day."""
    return np.asarray(times + _DAY * np.cumsum(np.diff(times, prepend=times[:1]) < -0.9 * _DAY))


def _resolution(times: Samples) -> float:
    """The last decimal place that the times were printed to."""
    sample = times[-2000:]
    noise = float(np.abs(sample).max()) * 4e-16
    for decimals in range(10):
        if np.abs(sample - np.round(sample, decimals)).max() <= noise:
            return 10.0**-decimals
    single = (sample == sample.astype(np.float32)).all() and noise < 1e20
    return max(1e-10, noise * (3e8 if single else 1))


def first_step_back(times: Samples) -> int | None:
    """The first row whose time is earlier than the one before, by more than a computer's clock jitters."""
    steps = np.diff(times)
    back = np.flatnonzero(steps < -20 * np.abs(steps).mean())
    if not len(back) and (steps < 0).any() and (times[-1] <= times[0] or (steps < 0).mean() > 0.3 or len(times) < 100):
        back = np.flatnonzero(steps < 0)
    return int(back[0]) + 1 if len(back) else None


def measure(times: Samples) -> Timing | None:
    """The timing of finite times that rise; None if they do not advance."""
    span = float(times[-1] - times[0]) if len(times) > 1 else 0.0
    if not 0 < span < math.inf:
        return None
    steps, resolution = np.diff(times), _resolution(times)
    mean, usual = span / len(steps), float(np.median(steps))
    long, short = steps > 1.5 * usual, steps < 0.5 * usual
    wander = float(np.abs(times - times[0] - mean * np.arange(len(times))).max())
    # Rounded times stay near a straight line. So do those that skip one row, but rounding would do it more often.
    if wander <= max(0.3 * mean, 1.01 * resolution) and not (0 < long.sum() < 3 and usual > 0):
        lost, even = np.zeros(len(steps), bool), True
    elif usual > 0 and long.mean() < 0.25 and short.sum() <= long.sum() / 10 and np.ptp(steps[~long]) <= usual / 2:
        lost, even = long, True
    else:
        lost, even = steps > 4 * max(float(np.quantile(steps, 0.99)), mean), False
    kept = steps[~lost]
    step = float(kept.mean())
    if even and not lost.any():  # A line through all the times is less thrown by rounding than one through the ends.
        rows = np.arange(len(times)) - len(steps) / 2
        step = float(rows @ (times - times[0]) / (rows @ rows))
    if step <= 0:
        return None
    gaps = tuple((int(row) + 1, float(steps[row]) - step) for row in np.flatnonzero(lost))
    exact = np.ptp(kept) < 1e-6 * step and len(kept) > 1
    return Timing(step, 1e-7 if exact else min(0.01, resolution * (1 + len(gaps)) / float(kept.sum())), gaps, even)
