"""An amplifier's gain, filters and pulse response, from its recording of the test signal."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import fft, optimize, signal

from neurotrain.analysis.spectra import Spectrum
from neurotrain.analysis.trends import Floats
from neurotrain.equipment.signal import NOISE_UV, RATE_HZ, noise_density
from neurotrain.equipment.tones import MAINS_HZ

SPECTRUM_S = 2.0
"""The manual takes its frequencies from this much of the noise."""
_SMOOTHING_LAG_S = 0.25
_FIT_HZ = (3.0, 400.0)


@dataclass(frozen=True)
class Response:
    """The gain in the pass band, a Butterworth high and low pass to either side of it, and any mains notch."""

    gain: float
    high_pass_hz: float
    high_order: float
    low_pass_hz: float
    low_order: float
    notch_width_hz: float = 0.0
    notch_order: float = 1.0
    notch_hz: float = 0.0

    def passed(self, frequencies: Floats) -> Floats:
        """The share of power that the filters let through."""
        below = (self.high_pass_hz / frequencies) ** (2 * self.high_order)
        above = (frequencies / self.low_pass_hz) ** (2 * self.low_order)
        apart = np.abs(frequencies - self.notch_hz**2 / frequencies) + 1e-9
        return np.asarray(1 / (1 + below) / (1 + above) / (1 + (self.notch_width_hz / apart) ** (2 * self.notch_order)))


def _periodogram(values: Floats, rate: float) -> Spectrum:
    return Spectrum(*signal.periodogram(values, rate, window=("tukey", 0.02)))


def _notches(frequencies: Floats, passed: Floats) -> list[float]:
    """The mains frequencies and harmonics at which the amplifier passes next to nothing, deepest first."""
    depths = {}
    for line in (mains * harmonic for mains in MAINS_HZ for harmonic in (1, 2, 3)):
        apart = np.abs(frequencies - line)
        if line + 10 < frequencies[-1] and (at := passed[apart < 0.4].mean()) < 0.25 * passed[apart < 10].mean():
            depths[line] = at
    return sorted(depths, key=depths.__getitem__)


def fit_response(burst: Floats, rate: float, noise_power: float) -> Response:
    """Compare the noise's spectrum, with lines already removed, to the spectrum that the generator sends.

    RMS / 200 uV alone would blame the gain for what the filters take: a 20 Hz high pass takes 3% of it. So the gain is
    the recorded RMS over the RMS that the fitted filters would leave.
    """
    spectrum = _periodogram(burst, rate).within(0.5, 0.49 * min(rate, RATE_HZ))
    frequencies, sent = spectrum.frequencies, noise_density(spectrum.frequencies)
    floor = min(noise_power, 0.5 * burst.var()) / (rate / 2)
    usable = np.ones(len(frequencies), dtype=bool)
    notches = _notches(frequencies, spectrum.density / sent)
    for line in notches:
        usable &= np.abs(frequencies - line) > 6
    # A notch at the mains frequency itself can be wide enough to take a third of the power, so its skirts are fitted.
    notch_hz = next((line for line in notches if line in MAINS_HZ), 0.0)
    fitted = usable & (frequencies >= _FIT_HZ[0]) & (frequencies <= min(_FIT_HZ[1], 0.4 * rate))
    seen = spectrum.density[fitted] / burst.var()
    # The small constant stands for leakage, below which no filter's skirt can be followed.
    least = floor / burst.var() + 1e-6

    def response(logs: Floats) -> Response:
        return replace(Response(*map(float, np.exp(logs))), notch_hz=notch_hz)

    def misfit(logs: Floats) -> float:
        guess = response(logs)
        expected = guess.gain**2 * sent[fitted] / NOISE_UV**2 * guess.passed(frequencies[fitted]) + least
        return float(np.sum(np.log(expected) + seen / expected))  # Whittle's likelihood.

    count = 7 if notch_hz else 5
    bounds = np.log([(0.3, 30), (0.1, 200), (1, 8), (20, 5000), (1, 8), (0.5, 100), (1, 4)])[:count]
    starts = [np.log([1, high_pass, 2, low_pass, 2, 10, 1])[:count] for high_pass, low_pass in ((10, 400), (30, 120))]
    best = min((optimize.minimize(misfit, start, bounds=bounds) for start in starts), key=lambda found: found.fun)
    bounds[2] = best.x[2] = np.log(np.exp(best.x[2]).round())  # A real filter's order is whole, which steadies the fit.
    best = optimize.minimize(misfit, best.x, bounds=bounds)
    shape = response(best.x)
    recorded = np.sum(spectrum.density[usable] - floor)
    gain = np.sqrt(max(0, recorded) / np.sum((sent * shape.passed(frequencies))[usable]))
    return replace(shape, gain=float(gain))


@dataclass(frozen=True)
class Frequencies:
    median: float
    mode: float
    lower: float
    upper: float
    """Outside `lower` to `upper`, the smoothed spectrum never reaches half its peak."""


def frequencies_of(burst: Floats, rate: float) -> Frequencies:
    """The manual's four frequencies, from the first 2 s, smoothed by a Papoulis (Bohman) lag window."""
    values = burst[: round(SPECTRUM_S * rate)] - burst.mean()
    power = np.abs(fft.rfft(values, 2 * len(values))) ** 2
    hertz = fft.rfftfreq(2 * len(values), 1 / rate)
    lags = np.arange(2 * len(values))
    reach = np.minimum(1, np.minimum(lags, len(lags) - lags) / (_SMOOTHING_LAG_S * rate))
    smooth = fft.rfft(fft.irfft(power) * ((1 - reach) * np.cos(np.pi * reach) + np.sin(np.pi * reach) / np.pi)).real
    lower, upper = hertz[smooth >= smooth.max() / 2][[0, -1]]
    median = Spectrum(hertz, power).median_frequency()
    return Frequencies(float(median), float(hertz[smooth.argmax()]), float(lower), float(upper))


def pulse_response(values: Floats, place: float, rate: float, envelope: bool) -> Floats:
    """One pulse from 10 samples before it arrives until it has fallen to 1% of its height, or into the noise."""
    first = max(0, round(place - (0.2 if envelope else 0.005) * rate) - 10)
    near = values[first : round(place + (0.45 if envelope else 0.1) * rate)]
    around = values[max(0, first - round(0.2 * rate)) : round(place + 0.45 * rate)]
    near, noise = near - np.median(around), 1.5 * np.median(np.abs(around - np.median(around)))
    height = np.abs(near).max()
    arrives = int(np.argmax(np.abs(near) >= min(height / 2, max(0.1 * height, 4 * noise))))
    lasts = np.flatnonzero(np.abs(near) >= min(height / 2, max(0.01 * height, 4 * noise)))[-1]
    return np.asarray(near[max(0, arrives - 10) : lasts + 4])


def clipped_share(burst: Floats, envelope: bool, *, mostly_sine: bool = False) -> float:
    """The share of samples piled up at the top or the bottom, where noise should thin out and a sine does not."""
    levels, counts = np.unique(burst, return_counts=True)
    if len(levels) < 2:
        return 1.0
    width = max(0.015 * np.ptp(levels), 0.999 * np.diff(levels).min())
    piled = 0
    for depth in (levels[-1] - burst,) if envelope else (levels[-1] - burst, burst - levels[0]):
        edge, within = np.sum(depth < width), np.sum((depth >= width) & (depth < 4 * width)) / 3
        piled += (
            edge
            if not mostly_sine and edge > (0.03 if envelope else 0.0008) * len(burst) and edge > 2.5 * within
            else 0
        )
    if not piled and not envelope:  # Light clipping shows only as one extreme value, repeated exactly.
        for edge, within in ((counts[0], counts[1:4]), (counts[-1], counts[-4:-1])):
            piled += edge if edge > max(4, 0.0003 * len(burst), 3 * within.mean()) else 0
    return float(piled / len(burst))
