"""Raw sensor signal from muscle activation."""

from collections.abc import Sequence

import numpy as np

from neurotrain.decoding.control import Signal
from neurotrain.simulation.profiles import Physiology

_OFFSET_UV = (35.0, -20.0)
_FATIGUE_COMPRESSION = 0.4


class MuscleSignal:
    """Two sensors' signal in microvolts: shaped noise scaled by activation, with crosstalk, noise and hum.

    EMG has the spectrum f^2 / ((f^2 + l^2)(f^2 + h^2)^2) of Shwedyk et al. (1977); fatigue lowers l and h.
    MMG is the same shape an octave or two lower. An envelope sensor gives the amplitude itself.
    """

    def __init__(self, body: Physiology, rate: float, rng: np.random.Generator, kind: str = "emg", mains: int = 50):
        self._body, self._rate, self._rng, self._kind, self._mains = body, rate, rng, kind, mains
        self._hop = max(8, round(rate / 2))
        self._window = np.sin(np.pi * (np.arange(2 * self._hop) + 0.5) / (2 * self._hop))[:, None]
        self._mixing = np.array([[1.0, body.crosstalk], [body.crosstalk, 1.0]]) * np.array(body.strong_uv)[:, None]
        self._tail = self._shaped_noise((0.0, 0.0))[self._hop :]
        self._carrier = self._background = np.empty((0, 2))
        self._made = 0

    def emit(self, samples: int, activation: Sequence[float], fatigue: Sequence[float] = (0.0, 0.0)) -> Signal:
        """The next samples, at one activation (1 is strong) and fatigue (0 to 1) for each muscle."""
        while len(self._carrier) < samples:
            self._refill(fatigue)
        carrier, self._carrier = self._carrier[:samples], self._carrier[samples:]
        background, self._background = self._background[:samples], self._background[samples:]
        sources = carrier * activation
        signal: Signal = sources[:, :1] * self._mixing[0] + sources[:, 1:] * self._mixing[1] + background
        return signal

    def _refill(self, fatigue: Sequence[float]) -> None:
        frame = self._shaped_noise(fatigue)
        fresh, self._tail = self._tail + frame[: self._hop], frame[self._hop :]
        background = self._rng.normal(0, self._body.noise_uv, (self._hop, 2))
        if self._kind == "envelope":
            fresh, background = 1 + 0.06 * fresh, 0.2 * background + 3 * self._body.noise_uv
        else:
            background += _OFFSET_UV
        if self._kind == "emg":
            phase = 2 * np.pi * self._mains * (self._made + np.arange(self._hop))[:, None] / self._rate + (0.0, 0.7)
            background += self._body.hum_uv * np.sqrt(2) * (np.sin(phase) + 0.12 * np.sin(3 * phase))
        self._made += self._hop
        self._carrier = np.vstack([self._carrier, fresh])
        self._background = np.vstack([self._background, background])

    def _shaped_noise(self, fatigue: Sequence[float]) -> Signal:
        """One windowed frame of unit variance; overlapping halves add up to a steady carrier."""
        size = 2 * self._hop
        corners = {"emg": (55.0, 115.0), "mmg": (18.0, 32.0), "envelope": (0.5, 5.0)}[self._kind]
        low, high = np.outer(corners, 1 - _FATIGUE_COMPRESSION * np.array(fatigue)) ** 2
        squared = np.fft.fftfreq(size, 1 / self._rate)[:, None] ** 2
        power = squared / ((squared + low) * (squared + high) ** 2)
        spectrum = np.fft.fft(self._rng.standard_normal((size, 2)), axis=0) * np.sqrt(power / power.mean(axis=0))
        frame: Signal = np.fft.ifft(spectrum, axis=0).real * self._window
        return frame
