"""Myoelectric fatigue: how the median frequency moves while the muscle works. Needs only numpy."""

from array import array
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from neurotrain.analysis.limits import measuring_band
from neurotrain.analysis.spectra import Spectrum, power_spectrum
from neurotrain.analysis.trends import Floats, Slope, slope

__all__ = ["FrequencyTrend", "Slope"]

WINDOW_S = 1.0
LEAST_WINDOWS = 8
RMS, MEDIAN, BROADBAND, FLATNESS = range(4)
"""What `window_features` gives, in order."""

CONTRAST = 3.0
"""A signal holds both rest and activity if its loud RMS is this many times its quiet RMS."""
_QUIET_UV, _LOUD_UV = 8.0, 30.0
_SMOOTHING_BINS = 9  # 18 Hz: wide enough that a line of hum does not move the median.


def window_features(spectrum: Spectrum) -> Floats:
    """Sum up a window's spectrum, already cut to the EMG band, in four numbers a channel.

    They are its RMS, its median frequency, the share of its power that is not in narrow lines (hum has little), and
    its flatness once the lines are gone (amplifier noise is near 1).
    """
    density = spectrum.density
    groups = len(density) // _SMOOTHING_BINS
    if not groups:
        return np.full((4, *density.shape[1:]), np.nan)
    grouped = density[: groups * _SMOOTHING_BINS].reshape(groups, _SMOOTHING_BINS, *density.shape[1:])
    smooth = np.sort(grouped, axis=1)[:, _SMOOTHING_BINS // 2]
    with np.errstate(invalid="ignore", divide="ignore"):
        broadband = smooth.mean(axis=0) / grouped.mean(axis=(0, 1))
        flatness = np.exp(np.log(smooth).mean(axis=0)) / smooth.mean(axis=0)
    return np.stack([np.sqrt(spectrum.power()), spectrum.median_frequency(), broadband, flatness])


def hum_free_rms(features: Floats) -> Floats:
    """The RMS that is left without narrow lines, from features along the last axis."""
    return np.asarray(np.nan_to_num(features[..., RMS] * np.sqrt(np.minimum(1, features[..., BROADBAND]))))


def activity_threshold(quiet: float, loud: float) -> float:
    """The RMS that parts rest from activity: midway in decibels, at most a fifth of loud, at least twice quiet."""
    return max(2 * quiet, min(float(np.sqrt(quiet * loud)), loud / 5))


def _weak_step(features: Floats) -> float | None:
    """The RMS between two close but distinct levels, of which the lower looks more like noise or hum."""
    features = features[np.argsort(features[:, RMS])]
    logs, lower = np.log(features[:, RMS]), np.arange(1, len(features))
    if len(logs) < LEAST_WINDOWS:
        return None
    below = np.cumsum(logs)[:-1] / lower
    above = (logs.sum() - below * lower) / lower[::-1]
    between = lower * lower[::-1] * (above - below) ** 2 / len(logs) ** 2
    best = int(between.argmax())  # Otsu's split.
    step, spread = above[best] - below[best], np.sqrt(max(0, logs.var() - between[best]))
    quiet, loud = np.median(features[: best + 1], axis=0), np.median(features[best + 1 :], axis=0)
    noisier = quiet[FLATNESS] > loud[FLATNESS] + 0.1 or quiet[BROADBAND] < loud[BROADBAND] - 0.2
    return float(np.exp(below[best] + step / 2)) if noisier and step > max(np.log(1.3), 4.5 * spread) else None


def active_windows(features: Floats, *, unit: str = "", rest_rms: float | None = None) -> NDArray[np.bool_]:
    """Which of one channel's windows (windows x 4, from `window_features`) hold muscle activity.

    Activity stands above rest, and has at least half the median RMS of the work, brief pauses included. Rest is
    `rest_rms` where that is known, else the quietest windows. A signal with one level throughout is all rest or all
    contraction, and its size in microvolts, or failing that the shape of its spectrum, says which.
    """
    level = np.nan_to_num(features[:, RMS])
    active = level > 0
    if not active.any():
        return active
    known = np.sort(level[active])
    quiet, loud = np.quantile(known, 0.02), known[-min(3, len(known))]
    if rest_rms is not None:
        active = hum_free_rms(features) > 2 * rest_rms
    elif loud >= CONTRAST * quiet:
        active = level > activity_threshold(quiet, loud)
    elif threshold := _weak_step(features[active]):
        active = level > threshold
    else:
        shaped = np.median(features[active, FLATNESS]) < 0.4 or (unit == "uV" and quiet > _LOUD_UV)
        active &= shaped and np.median(features[active, BROADBAND]) > 0.6
    if unit == "uV" and rest_rms is None:
        active &= level > _QUIET_UV
    active &= features[:, BROADBAND] > 0.25
    if active.any():
        near = np.pad(active, 2)
        working = active | ((near[:-4] | near[1:-3]) & (near[3:-1] | near[4:]))
        active &= level >= np.median(level[working]) / 2
    return np.asarray(active)


class FrequencyTrend:
    """Follows the median frequency of a stream in 1 s windows, keeping four numbers a channel and window.

    Give `rest_rms` (one a channel, without hum) where a calibration knows it, or else `unit="uV"` where that
    is the unit: both make rest surer to tell from a steady hold.
    """

    def __init__(self, rate: float, channels: int, *, unit: str = "", rest_rms: Sequence[float] | None = None) -> None:
        self._rate, self._unit = rate, unit
        self._rest: Sequence[float | None] = [None] * channels if rest_rms is None else rest_rms
        self._window = np.empty((max(4, round(rate * WINDOW_S)), channels))
        self._filled = self._seen = 0
        self._times, self._features = array("d"), array("d")

    def feed(self, samples: ArrayLike) -> None:
        """Take raw samples x channels. How they are chunked makes no difference."""
        values = np.asarray(samples).reshape(-1, self._window.shape[1])
        while len(values):
            taken = min(len(values), len(self._window) - self._filled)
            self._window[self._filled : self._filled + taken] = values[:taken]
            values, self._filled, self._seen = values[taken:], self._filled + taken, self._seen + taken
            if self._filled == len(self._window):
                self._close_window()

    def skip(self, samples: int = 0) -> None:
        """Mark a break, so that no window spans it, and let the time of `samples` pass unmeasured."""
        self._filled, self._seen = 0, self._seen + samples

    def _close_window(self) -> None:
        self._filled = 0
        if np.isfinite(self._window).all():
            spectrum = power_spectrum(self._window, self._rate).within(*measuring_band(self._rate))
            self._times.append((self._seen - len(self._window) / 2) / self._rate)
            self._features.frombytes(window_features(spectrum).tobytes())

    def slopes(self) -> list[Slope | None]:
        """The slope in Hz a second of each channel, over its active windows so far; None with too few of them."""
        times = np.array(self._times)
        features = np.array(self._features).reshape(len(times), 4, len(self._rest))
        found = []
        for channel, rest in enumerate(self._rest):
            active = active_windows(features[:, :, channel], unit=self._unit, rest_rms=rest)
            found.append(slope(times[active], features[active, MEDIAN, channel], LEAST_WINDOWS))
        return found
