"""What a short stretch of raw signal shows of the sensor's health, in the signal's own unit."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from neurotrain.decoding.control import Signal

Values = NDArray[np.float64]
"""One number a channel."""
Limits = Sequence[tuple[float, float]]
"""For each channel, the values at which it clips."""

WINDOW_S = 0.4
"""A whole number of cycles at both 50 and 60 Hz."""
_SLOW_HZ = {"emg": 14.0, "mmg": 8.0, "envelope": 14.0}
_TOP_HZ = 450.0
_HARMONICS = 5
_NOTCH_LEAK = 0.1
"""The share of the fundamental that passes the notch when the mains is a tenth of a hertz off."""
_RAIL_MARGIN = 0.001
_FINE_STEPS = 60


@dataclass(frozen=True)
class Symptoms:
    """Amplitudes are RMS."""

    level: Values
    """The median of the newer half."""
    still: NDArray[np.bool_]
    """The newer half holds one value."""
    railed: NDArray[np.bool_]
    """The newer half lies at one end of the range."""
    clipped: Values
    """The share of samples at an end of the range."""
    slow: Values
    """Below the muscle's band, without steady drift."""
    muscle: Values
    """Within the muscle's band, without hum."""
    hum: Values
    passing_hum: Values
    """The part of `hum` that the notch does not remove."""


class Examiner:
    """Finds the symptoms in windows of `length` samples."""

    def __init__(self, rate: float, kind: str, mains: float, limits: Limits) -> None:
        self.length = max(4, round(WINDOW_S * rate))
        self._kind = kind
        low, high = np.sort(np.array(limits, dtype=float).reshape(-1, 2), axis=1).T
        margin = np.where(np.isfinite(high - low), _RAIL_MARGIN * (high - low), 0.0)
        self._low, self._high = low + margin, high - margin
        time = (np.arange(self.length) - (self.length - 1) / 2) / rate
        self._ramp = (time / np.linalg.norm(time))[:, None]
        # Both mains frequencies are watched, since the set-up may name the wrong one.
        lines = sorted({base * n for base in (50, 60) for n in range(1, _HARMONICS + 1) if base * n < 0.49 * rate})
        self._lines = np.array([wave(2 * np.pi * hz * time) for hz in lines for wave in (np.cos, np.sin)])
        self._lines = self._lines.reshape(-1, self.length) * np.sqrt(2 / self.length)
        self._passed = np.repeat([_NOTCH_LEAK**2 if hz == mains else 1.0 for hz in lines], 2)
        taper = np.hanning(self.length + 2)[1:-1]
        self._taper = (taper * np.sqrt(2 / self.length / (taper @ taper)))[:, None]
        hz = np.fft.rfftfreq(self.length, 1 / rate)
        self._bands = np.array([hz <= _SLOW_HZ[kind], (hz > _SLOW_HZ[kind]) & (hz <= _TOP_HZ)], dtype=float)

    def examine(self, window: Signal) -> Symptoms:
        newer = np.sort(window[self.length // 2 :], axis=0)
        centred = window - window.mean(axis=0)
        centred -= self._ramp @ (self._ramp.T @ centred)
        lines = self._lines @ centred
        spectrum = np.fft.rfft((centred - self._lines.T @ lines) * self._taper, axis=0)
        slow, muscle = np.sqrt(self._bands @ (spectrum.real**2 + spectrum.imag**2))
        line_power = lines**2 / self.length
        return Symptoms(
            level=newer[len(newer) // 2],
            still=newer[0] == newer[-1],
            railed=(newer[0] >= self._high) | ((newer[-1] <= self._low) & (self._kind != "envelope")),
            clipped=self.clipped_share(window),
            slow=slow,
            muscle=muscle,
            hum=np.sqrt(line_power.sum(axis=0)),
            passing_hum=np.sqrt(self._passed @ line_power),
        )

    def survey(self, samples: Signal, most: int = 24) -> Symptoms:
        """The symptoms of windows spread over a longer stretch, each field as windows x channels."""
        if len(samples) < self.length:
            samples = np.resize(samples, (self.length, samples.shape[1]))
        count = min(most, 2 * len(samples) // self.length - 1)
        starts = np.linspace(0, len(samples) - self.length, count).astype(int)
        found = [vars(self.examine(samples[start : start + self.length])) for start in starts]
        return Symptoms(**{name: np.array([each[name] for each in found]) for name in found[0]})

    def clipped_share(self, samples: Signal) -> Values:
        """An amplifier can saturate inside its converter's range, so flat tops count too, in a finely graded signal."""
        ordered = np.sort(samples, axis=0)
        fine = np.count_nonzero(ordered[1:] != ordered[:-1], axis=0) > _FINE_STEPS
        tops = (samples >= self._high) | (fine & (samples == ordered[-1]) & (ordered[-1] == ordered[-2]))
        if self._kind != "envelope":  # An envelope may well rest on the bottom of its range.
            tops |= (samples <= self._low) | (fine & (samples == ordered[0]) & (ordered[0] == ordered[1]))
        share: Values = tops.mean(axis=0)
        return share
