"""Causal band-pass and mains notch, fitted to the kind of sensor and its rate."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import signal

from neurotrain.decoding.control import Signal
from neurotrain.errors import InputError, choices_hint
from neurotrain.i18n import _

Sections = NDArray[np.float64]
"""A filter as second-order sections, one a row."""

BANDS_HZ = {"emg": (20.0, 400.0), "mmg": (10.0, 100.0)}
MIN_RATE = {"emg": 100.0, "mmg": 100.0, "envelope": 5.0}
MAX_RATE = 100_000.0
MAX_MAGNITUDE = 1e30
"""Far above any unit's range, and low enough that squares and sums cannot overflow."""
PASS_THROUGH = np.array([[1.0, 0.0, 0.0, 1.0, 0.0, 0.0]])
_NOTCH_WIDTH_HZ = 4.0
"""A narrower notch rings for longer after a strong effort, and misses hum that is a little off frequency."""


def check_stream(rate: float, kind: str, mains: float) -> None:
    """Refuse a kind, rate or mains frequency that cannot be conditioned."""
    if kind not in MIN_RATE:
        message = _("{kind} is not a kind of muscle sensor.").format(kind=repr(kind))
        raise InputError(f"{message} {choices_hint(str(kind), MIN_RATE)}")
    if not _is_number(rate) or not MIN_RATE[kind] <= rate <= MAX_RATE:
        message = _("The sampling rate must be from {low:g} to {high:g} Hz for this sensor, not {rate}.")
        raise InputError(message.format(low=MIN_RATE[kind], high=MAX_RATE, rate=_shown(rate)))
    if not _is_number(mains) or mains not in (50, 60):
        raise InputError(_("The mains frequency must be 50 or 60 Hz, not {mains}.").format(mains=_shown(mains)))


def _is_number(value: object) -> bool:
    """A number out of an .npz or .mat file is an array with no axes."""
    if isinstance(value, np.ndarray | np.generic):
        return value.ndim == 0 and value.dtype.kind in "fiu"
    return isinstance(value, int | float)


def _shown(value: object) -> str:
    return str(value) if _is_number(value) else repr(value)


def as_signal(block: ArrayLike, channels: int | None = None) -> Signal:
    """Check samples before they reach any filter. A flat array is one channel."""
    try:
        given = np.asarray(block)
    except ValueError:  # Rows of unequal length.
        given = np.array(None)
    if given.dtype.kind not in "fiu" or given.ndim not in (1, 2):
        raise InputError(_("The signal must be a table of numbers, samples by channels."))
    samples = given.astype(np.float64, copy=False)
    if isinstance(block, np.ma.MaskedArray):
        samples = np.where(np.ma.getmaskarray(block), np.nan, samples)
    if samples.ndim == 1:
        samples = samples.reshape(len(samples), 1 if len(samples) else channels or 1)
    if channels is not None and samples.shape[1] != channels:
        message = _("The number of channels is {found}, but {wanted} was expected.")
        raise InputError(message.format(found=samples.shape[1], wanted=channels))
    if samples.size and not np.abs(samples).max() < MAX_MAGNITUDE:
        row, column = np.argwhere(~(np.abs(samples) < MAX_MAGNITUDE))[0]
        message = _("Sample {sample} of channel {channel} is {value}, which no sensor can measure.")
        raise InputError(message.format(sample=row + 1, channel=column + 1, value=samples[row, column]))
    return samples


def band_hz(rate: float, kind: str) -> tuple[float, float]:
    """The pass band of an EMG or MMG channel, kept below half the rate."""
    low, high = BANDS_HZ[kind]
    return low, min(high, 0.45 * rate)


def design(rate: float, kind: str, mains: float) -> Sections:
    """The conditioning filter. An envelope passes unchanged."""
    if kind == "envelope":
        return PASS_THROUGH
    low, high = band_hz(rate, kind)
    # Most of an MMG sensor's power is limb movement just under the band, so its edge is steeper.
    parts = [
        signal.butter(4 if kind == "mmg" else 2, low, "highpass", fs=rate, output="sos"),
        signal.butter(2, high, "lowpass", fs=rate, output="sos"),
    ]
    if mains < 0.48 * rate:
        parts.append(np.concatenate(signal.iirnotch(mains, mains / _NOTCH_WIDTH_HZ, rate))[None])
    return np.vstack(parts)


class Conditioner:
    """Filters a stream block by block. The output is the same however the input is cut."""

    def __init__(self, rate: float, channels: int, kind: str = "emg", mains: float = 50) -> None:
        check_stream(rate, kind, mains)
        self._channels = channels
        self._sections = None if kind == "envelope" else design(rate, kind, mains)
        self._state = np.zeros((0 if self._sections is None else len(self._sections), 2, channels))
        self._offset: Signal | None = None

    def process(self, block: ArrayLike) -> Signal:
        """Condition the next samples. A block that is refused leaves the filter as it was."""
        samples = as_signal(block, self._channels)
        if self._sections is None or not samples.size:
            return samples.copy()
        if self._offset is None:
            self._offset = samples[0].copy()  # Starting from the first sample keeps a DC offset from ringing.
        clean: Signal
        clean, self._state = signal.sosfilt(self._sections, samples - self._offset, axis=0, zi=self._state)
        return clean


def condition(samples: Signal, rate: float, kind: str, mains: float) -> Signal:
    """Condition a whole stretch of signal."""
    return Conditioner(rate, samples.shape[1], kind, mains).process(samples)


def condition_settled(samples: Signal, rate: float, kind: str, mains: float) -> Signal:
    """Condition a pattern with the notch already settled, so that hum does not swell its first half second."""
    lead_in = samples[: round(rate / 2)]  # A whole number of cycles at both 50 and 60 Hz.
    return condition(np.vstack([lead_in, samples]), rate, kind, mains)[len(lead_in) :]
