"""Signal in, signal out. Time runs along the first axis. These look ahead, so none is for a live path."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from neurotrain.analysis.trends import Floats
from neurotrain.errors import InputError, choices_hint
from neurotrain.i18n import _

FILTER_KINDS = ("lowpass", "highpass", "bandpass", "bandstop")
ENVELOPE_HZ = 5.0


def _check_frequencies(frequencies: Sequence[float], rate: float) -> None:
    for frequency in frequencies:
        if not 0 < frequency < rate / 2:
            message = _("A filter's frequency must be above 0 and below {limit:g} Hz, half the rate, not {value:g}.")
            raise InputError(message.format(limit=rate / 2, value=frequency))


def butterworth_sections(rate: float, kind: str, corners_hz: float | Sequence[float], order: int = 2) -> Floats:
    """A Butterworth filter as second-order sections. The band kinds take two corners."""
    from scipy import signal

    if kind not in FILTER_KINDS:
        raise InputError(
            _("There is no filter called {name}.").format(name=kind) + f" {choices_hint(kind, FILTER_KINDS)}"
        )
    corners = np.atleast_1d(np.asarray(corners_hz, dtype=float))
    _check_frequencies(corners.tolist(), rate)
    if len(corners) != 1 + kind.startswith("band") or (np.diff(corners) <= 0).any():
        raise InputError(_("A band needs two frequencies, the lower first; a low or high pass needs one."))
    return np.asarray(signal.butter(order, corners.squeeze(), kind, fs=rate, output="sos"))


def notch_sections(rate: float, frequency_hz: float, width_hz: float = 2.0) -> Floats:
    """A second-order notch as one section."""
    from scipy import signal

    _check_frequencies([frequency_hz, width_hz], rate)
    return np.concatenate(signal.iirnotch(frequency_hz, frequency_hz / width_hz, fs=rate))[np.newaxis]


def settling_samples(sections: Floats) -> int:
    """How long the slowest pole takes to decay to a millionth."""
    radius = max(float(np.abs(np.roots(section[3:])).max()) for section in sections)
    return int(np.log(1e-6) / np.log(np.clip(radius, 0.5, 1 - 1e-9))) + 1


def apply_sections(samples: ArrayLike, sections: Floats, *, zero_phase: bool = True) -> Floats:
    """Filter forwards and back, or only forwards. Missing values (NaN) are bridged for the filter and stay missing."""
    from scipy import signal

    values: Floats = np.array(samples, dtype=float)
    if not values.size:
        return values
    missing = ~np.isfinite(values)
    if missing.any():
        columns = values.reshape(len(values), -1).T.copy()
        for column, lost in zip(columns, missing.reshape(len(values), -1).T, strict=True):
            column[lost] = 0 if lost.all() else np.interp(np.flatnonzero(lost), np.flatnonzero(~lost), column[~lost])
        values = columns.T.reshape(values.shape)
    if zero_phase:
        padding = min(len(values) - 1, settling_samples(sections))
        values = signal.sosfiltfilt(sections, values, axis=0, padtype="even", padlen=padding)
    else:
        values = signal.sosfilt(sections, values, axis=0)
    values[missing] = np.nan
    return values


def butterworth(
    samples: ArrayLike,
    rate: float,
    kind: str,
    corners_hz: float | Sequence[float],
    *,
    order: int = 2,
    zero_phase: bool = True,
) -> Floats:
    """Low pass, high pass, band pass or band stop. A corner is 3 dB down in one pass, so 6 dB with `zero_phase`."""
    return apply_sections(samples, butterworth_sections(rate, kind, corners_hz, order), zero_phase=zero_phase)


def notch(samples: ArrayLike, rate: float, frequency_hz: float, *, width_hz: float = 2.0) -> Floats:
    """Remove one line, such as mains hum, with no shift of phase."""
    return apply_sections(samples, notch_sections(rate, frequency_hz, width_hz))


def rectify(samples: ArrayLike) -> Floats:
    """|x|."""
    return np.asarray(np.abs(np.asarray(samples, dtype=float)))


def envelope(samples: ArrayLike, rate: float, *, corner_hz: float = ENVELOPE_HZ, normalise: bool = False) -> Floats:
    """|x| through a second-order low pass; with `normalise`, as a share of each channel's peak."""
    smooth = butterworth(rectify(samples), rate, "lowpass", corner_hz)
    if not normalise:
        return smooth
    peak = np.nan_to_num(smooth).max(axis=0, initial=0)
    return np.asarray(smooth / np.where(peak > 0, peak, 1))


def channel_sum(samples: ArrayLike) -> Floats:
    """The sum of samples x channels, sample by sample."""
    return np.asarray(np.sum(np.asarray(samples, dtype=float), axis=1))


def scale_and_offset(samples: ArrayLike, scale: float = 1.0, offset: float = 0.0) -> Floats:
    """x * scale + offset, as in calibrating a load cell."""
    return np.asarray(np.asarray(samples, dtype=float) * scale + offset)


def differential(samples: ArrayLike, order: int = 1) -> Floats:
    """Each channel less the one before it: single differentials, or double with `order` 2."""
    values = np.asarray(samples, dtype=float)
    if values.ndim < 2 or values.shape[1] <= order:
        raise InputError(_("This differential needs at least {count} channels.").format(count=order + 1))
    return np.asarray(np.diff(values, n=order, axis=1))
