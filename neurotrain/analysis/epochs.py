"""Amplitude and frequency, of a stretch or epoch by epoch. Time runs along the first axis."""

import numpy as np
from numpy.typing import ArrayLike

from neurotrain.analysis.limits import measuring_band
from neurotrain.analysis.spectra import Spectrum, power_spectrum
from neurotrain.analysis.trends import Floats


def in_epochs(samples: ArrayLike, rate: float, epoch_s: float) -> Floats:
    """Whole epochs as samples x epochs (x channels), so that any measure of a stretch gives a value an epoch."""
    values = np.asarray(samples, dtype=float)
    length = max(1, round(epoch_s * rate))
    count = len(values) // length
    return values[: count * length].reshape(count, length, *values.shape[1:]).swapaxes(0, 1)


def average_rectified_value(samples: ArrayLike) -> Floats:
    """ARV = Σ |x| / N. The mean is not removed."""
    return np.asarray(np.abs(np.asarray(samples, dtype=float)).mean(axis=0))


def root_mean_square(samples: ArrayLike) -> Floats:
    """RMS = √(Σ x² / N). The mean is not removed."""
    return np.asarray(np.sqrt(np.square(np.asarray(samples, dtype=float)).mean(axis=0)))


def _emg_spectrum(samples: ArrayLike, rate: float) -> Spectrum:
    return power_spectrum(samples, rate).within(*measuring_band(rate))


def mean_frequency(samples: ArrayLike, rate: float) -> Floats:
    """MNF in Hz of the Welch spectrum within the EMG band."""
    return _emg_spectrum(samples, rate).mean_frequency()


def median_frequency(samples: ArrayLike, rate: float) -> Floats:
    """MDF in Hz of the Welch spectrum within the EMG band."""
    return _emg_spectrum(samples, rate).median_frequency()
