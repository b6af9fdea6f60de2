"""Spectra and the frequencies that sum them up. Time, and frequency, run along the first axis. Needs only numpy."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from neurotrain.analysis.trends import Floats
from neurotrain.errors import InputError, choices_hint
from neurotrain.i18n import _

WINDOWS: dict[str, Callable[[int], ArrayLike]] = {
    "rectangular": np.ones,
    "hann": np.hanning,
    "hamming": np.hamming,
    "blackman": np.blackman,
}
METHODS = {"welch": 0.5, "bartlett": 0.0}
"""How much neighbouring segments overlap."""
SEGMENT_S = 0.5
_VALUES_AT_ONCE = 2**18


@dataclass(frozen=True)
class Spectrum:
    """One-sided power density in unit²/Hz on an even grid: a value a frequency, or frequencies x channels."""

    frequencies: Floats
    density: Floats

    @property
    def step(self) -> float:
        return float(self.frequencies[1] - self.frequencies[0]) if len(self.frequencies) > 1 else 0.0

    def within(self, low: float, high: float) -> "Spectrum":
        """The part from `low` to `high` Hz, both included."""
        inside = slice(np.searchsorted(self.frequencies, low), np.searchsorted(self.frequencies, high, side="right"))
        return Spectrum(self.frequencies[inside], self.density[inside])

    def power(self) -> Floats:
        """The area under the spectrum: the variance of that part of the signal."""
        return np.asarray(self.density.sum(axis=0) * self.step)

    def mean_frequency(self) -> Floats:
        """MNF = Σ f P(f) / Σ P(f). NaN where there is no power."""
        with np.errstate(invalid="ignore", divide="ignore"):
            return np.asarray(np.tensordot(self.frequencies, self.density, axes=1) / self.density.sum(axis=0))

    def median_frequency(self) -> Floats:
        """MDF: the frequency with half the power on each side, interpolated within its bin. NaN with no power."""
        if not len(self.frequencies):
            return np.full(self.density.shape[1:], np.nan)
        below = np.cumsum(self.density, axis=0)
        half = below[-1] / 2
        index = np.expand_dims(np.argmax(below >= half, axis=0), 0)
        with np.errstate(invalid="ignore", divide="ignore"):
            past = (np.take_along_axis(below, index, 0)[0] - half) / np.take_along_axis(self.density, index, 0)[0]
        return np.asarray(self.frequencies[index[0]] + (0.5 - past) * self.step)


def taper(name: str, length: int) -> Floats:
    """One of the four windows, in the periodic form that suits a DFT."""
    if name not in WINDOWS:
        raise InputError(_("There is no window called {name}.").format(name=name) + f" {choices_hint(name, WINDOWS)}")
    return np.asarray(WINDOWS[name](length + 1), dtype=float)[:-1]


def _enough(samples: ArrayLike) -> Floats:
    values = np.asarray(samples, dtype=float)
    if values.ndim == 0 or len(values) < 4:
        raise InputError(_("This stretch is too short for a spectrum."))
    return values


def amplitude_spectrum(samples: ArrayLike, rate: float, *, window: str = "rectangular") -> tuple[Floats, Floats]:
    """Frequencies and one-sided FFT magnitudes, scaled so that a sine on a bin reads its own amplitude."""
    values = _enough(samples)
    weights = taper(window, len(values))
    magnitude = np.abs(np.fft.rfft(values.T * weights)).T / weights.sum()
    magnitude[1 : (len(values) + 1) // 2] *= 2
    return np.asarray(np.fft.rfftfreq(len(values), 1 / rate), dtype=float), magnitude


def power_spectrum(
    samples: ArrayLike,
    rate: float,
    *,
    method: str = "welch",
    window: str | None = None,
    segment_s: float = SEGMENT_S,
) -> Spectrum:
    """The mean periodogram of segments, each less its own mean.

    Welch's segments overlap by half and default to a Hann window; Bartlett's abut and default to none.
    """
    if method not in METHODS:
        raise InputError(
            _("There is no method called {name}.").format(name=method) + f" {choices_hint(method, METHODS)}"
        )
    values = _enough(samples)
    length = min(len(values), max(4, round(segment_s * rate)))
    weights = taper(window or ("hann" if method == "welch" else "rectangular"), length)
    segments = sliding_window_view(values, length, axis=0)[:: length - int(length * METHODS[method])]
    total = np.zeros((*values.shape[1:], length // 2 + 1))
    batch = max(1, _VALUES_AT_ONCE // max(1, segments[0].size))
    for first in range(0, len(segments), batch):
        part = np.array(segments[first : first + batch], order="C")
        part -= part[..., :1].copy()  # Exact for a constant, which so has no spectrum at all.
        part -= part.mean(axis=-1, keepdims=True)
        part *= weights
        lines = np.fft.rfft(part)
        total += (lines.real**2 + lines.imag**2).sum(axis=0)
    total /= len(segments) * rate * (weights @ weights)
    total[..., 1 : (length + 1) // 2] *= 2
    return Spectrum(np.asarray(np.fft.rfftfreq(length, 1 / rate), dtype=float), np.moveaxis(total, -1, 0))
