"""When a muscle is working, and how far that stands above its rest."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from neurotrain.analysis.epochs import in_epochs
from neurotrain.analysis.fatigue import CONTRAST, activity_threshold
from neurotrain.analysis.trends import Floats

STEP_S = 0.05
SHORTEST_S = 0.2
"""Shorter bursts are not contractions, and shorter pauses do not end one."""
MARGIN_S = 0.25
"""Left out on each side of an onset or an end, where the power is changing."""


def stretches(mask: NDArray[np.bool_]) -> NDArray[np.intp]:
    """The runs of True as rows of first index and one past the last."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def running_median(values: Floats, reach: int) -> Floats:
    """The median of each value and `reach` neighbours a side, which smooths without moving an edge."""
    windows = sliding_window_view(np.pad(values, reach, mode="reflect"), 2 * reach + 1)
    parts = [np.sort(windows[first : first + 2**16])[:, reach].copy() for first in range(0, len(windows), 2**16)]
    return np.concatenate(parts)


def contractions_in(power: Floats, step_s: float, rest_power: float | None = None) -> Floats:
    """Rows of start and end in seconds, from the power of consecutive short steps. Empty if all is one level."""
    level = running_median(np.sqrt(np.nan_to_num(power)), 2) if len(power) else power
    known = level[level > 0]
    if not len(known):
        return np.empty((0, 2))
    quiet, loud = np.sqrt(rest_power) if rest_power else np.quantile(known, 0.02), known.max()
    if loud < CONTRAST * quiet and (power == 0).any():
        quiet = loud / 100  # Rest that is exactly flat, as from a coarse converter.
    if loud < CONTRAST * quiet:
        return np.empty((0, 2))
    threshold = activity_threshold(quiet, loud)
    active = level > threshold
    for first, last in stretches(~active):
        if first > 0 and last < len(active) and (last - first) * step_s < SHORTEST_S - 1e-9:
            active[first:last] = True
    found = [
        (first, last)
        for first, last in stretches(active)
        if (last - first) * step_s >= SHORTEST_S - 1e-9 and level[first:last].max() > 1.5 * threshold
    ]
    return np.asarray(np.reshape(found, (-1, 2)) * step_s, dtype=float)


def snr_in(power: Floats, step_s: float, contractions: Floats, rest_power: float | None = None) -> float | None:
    """10 log10 of the power within the contractions over the power at rest, in dB; None if either is lacking."""
    working, resting = np.zeros(len(power), dtype=bool), np.isfinite(power)
    margin = round(MARGIN_S / step_s)
    for first, last in np.rint(contractions / step_s).astype(int):
        inset = min(margin, (last - first) // 4)
        working[first + inset : last - inset] = True
        resting[max(0, first - margin) : last + margin] = False
    working &= np.isfinite(power)
    if rest_power is None and resting.sum() * step_s >= SHORTEST_S:
        rest_power = float(power[resting].mean())
    if not working.any() or rest_power is None or not rest_power > 0 or not power[working].any():
        return None
    return float(10 * np.log10(power[working].mean() / rest_power))


def detect_contractions(samples: ArrayLike, rate: float) -> Floats:
    """Rows of start and end in seconds for one raw channel, to the nearest 50 ms."""
    steps = in_epochs(samples, rate, STEP_S)
    return contractions_in(steps.var(axis=0), len(steps) / rate)


def signal_to_noise_db(active: ArrayLike, rest: ArrayLike) -> Floats:
    """SNR = 10 log10(P_active / P_rest), each stretch less its mean; a value a channel."""
    powers = [np.var(np.asarray(stretch, dtype=float), axis=0) for stretch in (active, rest)]
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(10 * np.log10(powers[0] / powers[1]))
