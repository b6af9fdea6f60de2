"""Steady sine waves within a signal: hum, and the common-mode test."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage, signal

from neurotrain.analysis.filters import butterworth
from neurotrain.analysis.trends import Floats

MAINS_HZ = (50.0, 60.0)
_SURROUND_HZ = 8.0
_DRIFT_HZ = 0.8


@dataclass(frozen=True)
class Tone:
    frequency: float
    amplitude: float
    floor: float
    """The amplitude that noise alone must not be mistaken for: five times the median at nearby frequencies."""
    wave: Floats

    @property
    def present(self) -> bool:
        return self.amplitude > self.floor


def strongest_tone(values: Floats, rate: float, low: float, high: float) -> Tone:
    """The least-squares sine at the highest peak of the spectrum from `low` to `high` Hz."""
    centred = values - values.mean()
    size = fft.next_fast_len(4 * len(values), real=True)
    magnitude, frequencies = np.abs(fft.rfft(centred, size)) * 2 / len(values), fft.rfftfreq(size, 1 / rate)
    inside = np.flatnonzero((frequencies >= low) & (frequencies <= high) & (frequencies < 0.49 * rate))
    if not len(inside):
        return Tone(low, 0.0, 0.0, np.zeros_like(values))
    index = inside[np.argmax(magnitude[inside])]
    before, top, after = magnitude[index - 1 : index + 2]
    bend = before - 2 * top + after
    frequency = frequencies[index] + (np.clip((before - after) / (2 * bend), -1, 1) * rate / size if bend < 0 else 0)
    turn = 2 * np.pi * frequency * np.arange(len(values)) / rate
    basis = np.stack([np.cos(turn), np.sin(turn)])
    weights = np.linalg.lstsq(basis @ basis.T, basis @ centred, rcond=None)[0]
    floor = 5 * np.median(magnitude[np.abs(frequencies - frequency) < _SURROUND_HZ])
    return Tone(float(frequency), float(np.hypot(*weights)), float(floor), weights @ basis)


def hum_in(values: Floats, rate: float) -> tuple[float, float | None]:
    """The RMS of mains hum with its second and third harmonics, and the mains frequency; 0 and None without any."""
    found = []
    for mains in MAINS_HZ:
        tones = [strongest_tone(values, rate, n * (mains - 0.5), n * (mains + 0.5)) for n in (1, 2, 3)]
        found.append((float(np.sqrt(sum(tone.amplitude**2 / 2 for tone in tones if tone.present))), mains))
    return max(found) if max(found)[0] else (0.0, None)


def _levelled(values: Floats, rate: float) -> Floats:
    """Without the slow wander of a DC-coupled amplifier."""
    level = np.asarray(signal.detrend(values - values[0]))
    return level - butterworth(level, rate, "lowpass", _DRIFT_HZ) if len(level) > 2 * rate > 20 else level


def without_tones(values: Floats, rate: float, margin: float = 1.0, most: int = 6) -> Floats:
    """The signal less its drift and any lines that stand `margin` times above their floor, strongest first."""
    values = signal.detrend(values - values[0])
    for _tone in range(most):
        magnitude = np.abs(fft.rfft(values))
        width = max(9, round(2 * _SURROUND_HZ * len(values) / rate))
        bands = magnitude[: len(magnitude) // width * width].reshape(-1, width)
        usual = ndimage.maximum_filter1d(np.median(bands, axis=1), 3)  # The upper end of a slope is no line.
        excess = (bands - 4.6 * margin * usual[:, np.newaxis]).ravel()
        excess[: width // 2] = 0  # Drift is no line.
        if not len(excess) or excess.max() <= 0:
            break
        step = rate / len(values)
        values = values - strongest_tone(values, rate, (excess.argmax() - 1) * step, (excess.argmax() + 1) * step).wave
    return _levelled(values, rate)
