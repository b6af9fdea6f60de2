"""One pass over channels that share a rate, a piece at a time, gathering all that their measures need."""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import IO

import numpy as np
from numpy.typing import NDArray

from neurotrain.analysis.contractions import STEP_S
from neurotrain.analysis.fatigue import window_features
from neurotrain.analysis.limits import measuring_band, spectral_obstacle
from neurotrain.analysis.spectra import SEGMENT_S, Spectrum, power_spectrum
from neurotrain.analysis.spill import Spill
from neurotrain.analysis.trends import Floats
from neurotrain.formats.model import GAP, Recording

Progress = Callable[[float], None]
"""Takes the share done, 0 to 1."""

VALUES_AT_ONCE = 2**20
SWINGING_KINDS = ("emg", "mmg")
"""Their mean is the amplifier's offset, not signal, and is removed before ARV and RMS."""
ARV, RMS, MEAN_FREQUENCY, FEATURES = 0, 1, 2, slice(3, 7)
"""The columns of an epoch's row; the last four are `window_features`."""


def unreported(_share: float) -> None:
    """Progress that nobody is watching."""


@dataclass(frozen=True)
class Span:
    """Samples from `first` up to `last`, cut into epochs."""

    rate: float
    first: int
    last: int
    epoch: int

    @classmethod
    def of(cls, rate: float, length: int, start_s: float, end_s: float, epoch_s: float) -> "Span":
        first, last = min(length, round(start_s * rate)), min(length, round(end_s * rate))
        return cls(rate, first, last, max(1, min(last - first, round(epoch_s * rate))))

    @property
    def starts(self) -> NDArray[np.intp]:
        """The first sample of each whole epoch."""
        return np.arange(self.first, self.last - self.epoch + 1, self.epoch)

    @property
    def times(self) -> Floats:
        """The middle of each whole epoch, in seconds."""
        return (self.starts + self.epoch / 2) / self.rate


def across_joins(recording: Recording, rate: float, starts: NDArray[np.intp], length: int) -> NDArray[np.bool_]:
    """Which windows have a join inside them, where signal was lost."""
    joins = np.sort([round(note.onset * rate) for note in recording.annotations if note.text == GAP])
    return np.searchsorted(joins, starts, side="right") < np.searchsorted(joins, starts + length)


class Scan:
    """Totals, a row an epoch, the power of each short step, and the mean spectrum, for channels of one kind."""

    def __init__(self, recording: Recording, indices: Sequence[int], span: Span, file: IO[bytes]) -> None:
        self.recording, self.indices, self.span = recording, indices, span
        self.kind = recording.channels[indices[0]].kind
        self.epochs, self.steps = Spill(file, 7), Spill(file, 1)
        count = max(1, round(span.epoch / span.rate / STEP_S)) if span.rate * STEP_S >= 2 else 1
        self._edges = np.linspace(0, span.epoch, min(count, span.epoch) + 1).round().astype(int)
        self.step_s = span.epoch / span.rate / (len(self._edges) - 1)
        self.count, self._sum, self._squares, self._rectified, self._weight = np.zeros((5, len(indices)))
        self._origin = np.full(len(indices), np.nan)
        self._spectrum: Spectrum | None = None

    def run(self, method: str, window: str | None, progress: Progress) -> None:
        span = self.span
        piece = span.epoch * max(1, VALUES_AT_ONCE // (span.epoch * len(self.indices)))
        for first in range(span.first, span.last, piece):
            values = np.ascontiguousarray(self.recording.window(self.indices, first, min(first + piece, span.last)).T)
            whole = values.shape[1] // span.epoch * span.epoch
            if whole:
                epochs = values[:, :whole].reshape(len(values), -1, span.epoch)
                self.epochs.append(self._measure(epochs, first, method, window))
            if whole < values.shape[1]:  # The remainder counts in the totals, but is no epoch.
                self._measure(values[:, np.newaxis, whole:], first + whole, method, window)
            progress(min(1, (first + piece - span.first) / (span.last - span.first)))

    def _measure(self, values: Floats, first: int, method: str, window: str | None) -> Floats:
        """Take channels x epochs x samples, which is overwritten, and give each epoch's row."""
        length = values.shape[-1]
        lost = None if np.isfinite(values.sum()) else ~np.isfinite(values)
        counts = np.full(values.shape[:2], length) - (0 if lost is None else lost.sum(axis=-1))
        if lost is not None:
            values[lost] = 0
        means = values.sum(axis=-1) / np.maximum(counts, 1)
        plain_arv = None if self.kind in SWINGING_KINDS else np.abs(values).sum(axis=-1)
        values -= means[..., np.newaxis]
        if lost is not None:
            values[lost] = 0
        squares = np.einsum("ces,ces->ce", values, values)
        flat = squares <= 1e-26 * counts * means**2  # Rounding in the mean of a constant is not signal.
        values[flat], squares[flat] = 0, 0
        rectified = np.abs(values).sum(axis=-1) if plain_arv is None else plain_arv
        self._add_totals(counts, means, squares, rectified)
        self._add_steps(values, means, lost)

        rows = np.full((*values.shape[:2], 7), np.nan)
        with np.errstate(invalid="ignore"):
            rows[..., ARV] = rectified / counts
            rows[..., RMS] = np.sqrt(squares / counts + (0 if plain_arv is None else means**2))
        if self.kind in SWINGING_KINDS and length >= max(4, min(self.span.epoch, round(SEGMENT_S * self.span.rate))):
            joined = across_joins(self.recording, self.span.rate, first + length * np.arange(values.shape[1]), length)
            spectra = power_spectrum(np.moveaxis(values, -1, 0), self.span.rate, method=method, window=window)
            self._add_spectra(spectra, (counts == length) & ~joined, length, rows)
        return rows

    def _add_totals(self, counts: NDArray[np.int_], means: Floats, squares: Floats, rectified: Floats) -> None:
        """Sums are taken from a first mean, so that a large offset costs no precision."""
        seen = counts.sum(axis=1)
        fresh = np.isnan(self._origin) & (seen > 0)
        self._origin[fresh] = means[fresh, counts[fresh].argmax(axis=1)]
        shifted = means - np.nan_to_num(self._origin)[:, np.newaxis]
        self.count += seen
        self._sum += (shifted * counts).sum(axis=1)
        self._squares += (squares + shifted**2 * counts).sum(axis=1)
        self._rectified += rectified.sum(axis=1)

    def _add_steps(self, values: Floats, means: Floats, lost: NDArray[np.bool_] | None) -> None:
        edges = self._edges[self._edges <= values.shape[-1]]
        if len(edges) < 2 or self.kind not in (*SWINGING_KINDS, "envelope"):
            return
        values, sizes = values[..., : edges[-1]], np.diff(edges)
        level = np.add.reduceat(values, edges[:-1], axis=-1) / sizes
        if self.kind == "envelope":
            power = (level + means[..., np.newaxis]) ** 2
        else:
            squares = np.add.reduceat(values**2, edges[:-1], axis=-1) / sizes
            power = squares - level**2
            power[power <= 1e-12 * squares] = 0
        if lost is not None:
            power[np.logical_or.reduceat(lost[..., : edges[-1]], edges[:-1], axis=-1)] = np.nan
        self.steps.append(power.reshape(len(power), -1))

    def _add_spectra(self, spectra: Spectrum, sound: NDArray[np.bool_], length: int, rows: Floats) -> None:
        total = np.einsum("fce,ce->fc", spectra.density, sound * float(length))
        self._spectrum = Spectrum(spectra.frequencies, total + (self._spectrum.density if self._spectrum else 0))
        self._weight += sound.sum(axis=1) * length
        if spectral_obstacle(self.kind, self.span.rate) is None:
            band = spectra.within(*measuring_band(self.span.rate))
            rows[sound, MEAN_FREQUENCY] = band.mean_frequency()[sound]
            rows[sound, FEATURES] = np.moveaxis(window_features(band), 0, -1)[sound]

    def totals(self, position: int) -> tuple[float, float, float]:
        """A channel's mean, ARV and RMS over the whole span. It must have a sample."""
        shift = self._sum[position] / self.count[position]
        mean, variance = self._origin[position] + shift, self._squares[position] / self.count[position] - shift**2
        power = max(0, variance) + (0 if self.kind in SWINGING_KINDS else mean**2)
        return float(mean), float(self._rectified[position] / self.count[position]), float(np.sqrt(power))

    def spectrum(self, position: int) -> Spectrum | None:
        """A channel's mean spectrum over its unbroken epochs."""
        if self._spectrum is None or not self._weight[position]:
            return None
        return Spectrum(self._spectrum.frequencies, self._spectrum.density[:, position] / self._weight[position])


@contextmanager
def scanned(
    recording: Recording,
    indices: Sequence[int],
    span: Span,
    method: str = "welch",
    window: str | None = None,
    progress: Progress = unreported,
) -> Iterator[Scan]:
    """Scan channels of one kind, rate and length. The tables last until the block ends."""
    with tempfile.SpooledTemporaryFile(max_size=8 << 20) as file:
        scan = Scan(recording, indices, span, file)
        scan.run(method, window, progress)
        yield scan
