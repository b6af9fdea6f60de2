"""Conduction velocity from the delay between electrodes that lie along the fibres.

Signals are samples x channels, in the electrodes' order and already differentiated. Both methods work on spectra cut
to the EMG band, which is the band-pass filter, and from which the cross-correlation follows at any lag.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from neurotrain.analysis.limits import measuring_band
from neurotrain.analysis.trends import Floats
from neurotrain.errors import InputError
from neurotrain.i18n import _

Lines = NDArray[np.complex128]
LEAST_CORRELATION = 0.8
PLAUSIBLE_M_PER_S = (3.0, 6.0)
_SLOWEST_SEARCHED_M_PER_S = 1.5
_LAGS_A_SIDE = 40


@dataclass(frozen=True)
class Velocities:
    """Estimates, in arrays of one shape. NaN where a signal is flat or missing."""

    m_per_s: Floats
    correlation: Floats
    direction: Floats
    """1 where potentials travel from the first channel towards the last, -1 the other way."""

    @property
    def accepted(self) -> NDArray[np.bool_]:
        """Where the correlation is above 0.8 and the velocity from 3 to 6 m/s."""
        low, high = PLAUSIBLE_M_PER_S
        return np.asarray((self.correlation > LEAST_CORRELATION) & (self.m_per_s >= low) & (self.m_per_s <= high))


def band_lines(samples: ArrayLike, rate: float, weights: Floats | None = None) -> tuple[Floats, Lines]:
    """Frequencies, and the DFT within the EMG band as (windows x) channels x frequencies.

    Takes samples (x windows) x channels. The default taper is flat but for a tenth at each end.
    """
    values = np.asarray(samples, dtype=float)
    if values.ndim < 2 or values.shape[-1] < 2 or len(values) < 0.02 * rate:
        raise InputError(_("Conduction velocity needs at least two signals and 20 ms."))
    values = np.array(np.moveaxis(values, 0, -1), order="C")
    length = values.shape[-1]
    if weights is None:
        from_edge = np.minimum(np.arange(length), np.arange(length)[::-1]) / length
        weights = np.sin(np.pi / 2 * np.minimum(1, 10 * from_edge)) ** 2
    values -= values[..., :1].copy()
    values -= values.mean(axis=-1, keepdims=True)
    values *= weights
    frequencies = np.asarray(np.fft.rfftfreq(length, 1 / rate), dtype=float)
    band = slice(*np.searchsorted(frequencies, measuring_band(rate)))
    return frequencies[band], np.fft.rfft(values)[..., band]


def cross_spectra(lines: Lines, apart: int = 1) -> Lines:
    """The cross-spectrum of each channel with the one `apart` further on. At 0, the power spectrum."""
    return lines[..., apart:, :] * lines[..., : lines.shape[-2] - apart, :].conj()


def _correlations(frequencies: Floats, cross: Lines, delays: Floats) -> Floats:
    turn = 2 * np.pi * np.outer(frequencies, delays)
    flat = cross.reshape(-1, len(frequencies))
    found = np.ascontiguousarray(flat.real) @ np.cos(turn) - np.ascontiguousarray(flat.imag) @ np.sin(turn)
    return np.asarray(found.reshape(*cross.shape[:-1], len(delays)))


def _delays(spacing_mm: float, finer: int = 1) -> Floats:
    if not 0 < spacing_mm < np.inf:
        raise InputError(_("The distance between electrodes must be above 0 mm."))
    return np.linspace(-1, 1, 2 * _LAGS_A_SIDE * finer + 1) * spacing_mm / 1000 / _SLOWEST_SEARCHED_M_PER_S


def _peak(curve: Floats, delays: Floats) -> tuple[Floats, Floats]:
    """Where each curve is highest and how high, by a parabola through its top three points."""
    index = np.clip(np.argmax(np.nan_to_num(curve), axis=-1), 1, len(delays) - 2)
    before, top, after = (np.take_along_axis(curve, (index + n)[..., None], -1)[..., 0] for n in (-1, 0, 1))
    with np.errstate(divide="ignore", invalid="ignore"):
        shift = np.clip((before - after) / (2 * (before - 2 * top + after)), -1, 1)
    return delays[index] + shift * (delays[1] - delays[0]), top - (before - after) * shift / 4


def _velocities(delay: Floats, height: Floats, scale: Floats, spacing_mm: float) -> Velocities:
    with np.errstate(divide="ignore", invalid="ignore"):
        return Velocities(spacing_mm / 1000 / np.abs(delay), np.minimum(height / scale, 1), np.sign(delay))


def pair_velocities(frequencies: Floats, cross: Lines, energy: Floats, spacing_mm: float) -> Velocities:
    """From neighbours' cross-spectra and each channel's energy, which may both be sums over many windows."""
    delays = _delays(spacing_mm)
    delay, height = _peak(_correlations(frequencies, cross, delays), delays)
    return _velocities(delay, height, np.sqrt(energy[..., 1:] * energy[..., :-1]), spacing_mm)


def line_sums(lines: Lines) -> tuple[Lines, Floats]:
    """What the multichannel method needs: cross-spectra summed over all pairs 1, 2, ... apart, and the energies."""
    sums = [cross_spectra(lines, apart).sum(axis=-2) for apart in range(1, lines.shape[-2])]
    return np.stack(sums, axis=-2), cross_spectra(lines, 0).real.sum(axis=-1)


def common_velocity(frequencies: Floats, sums: Lines, energy: Floats, spacing_mm: float) -> Velocities:
    """The one delay that best aligns all channels, from `line_sums`. The correlation is that of neighbours."""
    delays = _delays(spacing_mm, finer=2)
    curves = [_correlations(frequencies, sums[..., n, :], delays * (n + 1)) for n in range(sums.shape[-2])]
    delay, _height = _peak(np.sum(curves, axis=0), delays)
    height = (sums[..., 0, :] * np.exp(2j * np.pi * delay[..., None] * frequencies)).real.sum(axis=-1)
    return _velocities(delay, height, np.sqrt(energy[..., 1:] * energy[..., :-1]).sum(axis=-1), spacing_mm)


def cross_correlation_velocity(signals: ArrayLike, rate: float, spacing_mm: float) -> Velocities:
    """CV = spacing / delay for each pair of neighbours, at the peak of their interpolated cross-correlation."""
    frequencies, lines = band_lines(signals, rate)
    return pair_velocities(frequencies, cross_spectra(lines), cross_spectra(lines, 0).real.sum(axis=-1), spacing_mm)


def multichannel_velocity(signals: ArrayLike, rate: float, spacing_mm: float) -> Velocities:
    """One CV for all channels: the delay θ that minimises Σ |X_k(f) - mean of X_m(f) e^(j2πf(m-k)θ)|².

    This is the frequency-domain method that OT BioLab takes from Farina et al., IEEE TBME 51(8), 2004. Minimising that
    error is the same as maximising the summed cross-correlations of all pairs, each at its own multiple of θ.
    """
    frequencies, lines = band_lines(signals, rate)
    return common_velocity(frequencies, *line_sums(lines), spacing_mm)


def windowed_velocity(
    signals: ArrayLike, rate: float, spacing_mm: float, centre_s: float, sigma_s: float = 0.03
) -> Velocities:
    """The multichannel CV at one instant, seen through a Gaussian window that travels with the potentials."""
    values = np.asarray(signals, dtype=float)
    if not (sigma_s > 0 and 0 <= centre_s <= len(values) / rate):
        raise InputError(_("The window must have a width, and its centre must lie within the signal."))
    reach = 5 * sigma_s + 0.03
    first = max(0, round((centre_s - reach) * rate))
    values = values[first : round((centre_s + reach) * rate)]
    times = (first + np.arange(len(values))) / rate - centre_s
    places = np.arange(values.shape[-1]) - (values.shape[-1] - 1) / 2
    delay = 0.0
    for _round in range(3):  # A window that stood still would pull the delay towards zero.
        weights = np.exp(-0.5 * ((times - delay * places[:, None]) / sigma_s) ** 2)
        frequencies, lines = band_lines(values, rate, weights)
        found = common_velocity(frequencies, *line_sums(lines), spacing_mm)
        delay = float(np.nan_to_num(found.direction * spacing_mm / 1000 / found.m_per_s))
    return found


def innervation_zone(pairs: Velocities) -> float | None:
    """Where potentials set off in both directions, from one line's neighbouring pairs; None if they do not.

    The place counts in pairs, and may lie between two. Near the zone potentials look fast and unlike, so pairs that
    would give no velocity still give a direction.
    """
    telling = np.flatnonzero((pairs.correlation > 0.5) & (pairs.m_per_s > 2) & (pairs.m_per_s < 15))
    votes = pairs.direction[telling] * pairs.correlation[telling]
    splits = [n for n in range(1, len(votes)) if votes[n - 1] < 0 < votes[n]]
    if not splits:
        return None
    agreement, split = max((votes[n:].sum() - votes[:n].sum(), n) for n in splits)
    if agreement < 0.6 * np.abs(votes).sum() or agreement <= abs(votes.sum()):
        return None
    return float(telling[split - 1] + telling[split]) / 2
