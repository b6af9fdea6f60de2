"""A grid's conduction velocity, innervation zone and maps, with no channels picked by hand.

Most of a grid gives no true velocity: potentials set off both ways from the innervation zone, and fade at the tendon.
So a survey tries every line of electrodes, both ways across the grid, and the velocity comes from the best unbroken
run of accepted pairs that agree in direction.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from neurotrain.analysis import velocity
from neurotrain.analysis.channels import merged
from neurotrain.analysis.contractions import stretches
from neurotrain.analysis.fatigue import LEAST_WINDOWS
from neurotrain.analysis.limits import spectral_obstacle
from neurotrain.analysis.maps import raw_map
from neurotrain.analysis.results import GridResult, Pair, finite
from neurotrain.analysis.scan import VALUES_AT_ONCE, Progress, Span, across_joins
from neurotrain.analysis.trends import Floats, slope
from neurotrain.analysis.velocity import Lines, Velocities
from neurotrain.formats.model import Grid, Recording
from neurotrain.i18n import _

WINDOW_S = 0.5
"""Windows overlap by half."""
SURVEY_S = 120.0
Indices = NDArray[np.int64]


@dataclass(frozen=True)
class _Line:
    """Unbroken electrodes down a column or along a row, and what the survey found for their differentials."""

    along: str
    number: int
    first: int
    channels: Indices
    single: Velocities
    double: Velocities

    def best_run(self) -> tuple[float, slice]:
        """The run of accepted pairs with one direction that has the most correlation in all."""
        runs = [
            slice(first, last)
            for direction in (-1, 1)
            for first, last in stretches(self.double.accepted & (self.double.direction == direction))
        ]
        scored = [(float(self.double.correlation[run].sum()), run) for run in runs]
        return max(scored, key=lambda entry: entry[0], default=(0.0, slice(0, 0)))

    def zone(self) -> float | None:
        for pairs in (self.double, self.single):
            if (place := velocity.innervation_zone(pairs)) is not None:
                return self.first + place + (len(self.channels) - len(pairs.m_per_s)) / 2
        return None


def electrode_lines(layout: Indices, along: str, least: int) -> Iterator[tuple[int, int, Indices]]:
    """Each run of `least` or more electrodes: its column or row, where in that it starts, and its channels."""
    for number, line in enumerate(layout.T if along == "columns" else layout):
        for first, last in stretches(line >= 0):
            if last - first >= least:
                yield number, int(first), line[first:last]


def window_lines(
    recording: Recording, channels: Indices, span: Span
) -> Iterator[tuple[NDArray[np.intp], Floats, Lines]]:
    """Batches of sliding windows: their first samples, the frequencies, and windows x channels x frequencies.

    A window is all zero where signal was lost within it.
    """
    length = window_length(span)
    hop = max(1, length // 2)
    starts = np.arange(span.first, span.last - length + 1, hop)
    batch = max(1, VALUES_AT_ONCE // (length * max(16, len(channels))))
    for first in range(0, len(starts), batch):
        part = starts[first : first + batch]
        values = recording.window(channels.tolist(), part[0], part[-1] + length)
        values[np.isinf(values)] = np.nan
        windows = sliding_window_view(values, length, axis=0)[::hop]
        frequencies, lines = velocity.band_lines(np.moveaxis(windows, -1, 0), span.rate)
        lines[across_joins(recording, span.rate, part, length)] = 0
        yield part, frequencies, lines


def window_length(span: Span) -> int:
    return min(span.last - span.first, round(WINDOW_S * span.rate))


def in_epochs_of(span: Span, chosen: NDArray[np.bool_], starts: NDArray[np.intp]) -> NDArray[np.bool_]:
    """Which windows have their middle in a chosen epoch."""
    return chosen[np.minimum((starts + window_length(span) // 2 - span.first) // span.epoch, len(chosen) - 1)]


def _survey(recording: Recording, grid: Grid, span: Span, active: NDArray[np.bool_], order: int) -> list[_Line]:
    """Pool the cross-spectra of active stretches, spread evenly over the span, for every line."""
    channels = np.unique(grid.layout[grid.layout >= 0])
    places = [(way, *line) for way in ("columns", "rows") for line in electrode_lines(grid.layout, way, order + 2)]
    length = max(span.epoch, window_length(span))
    starts = np.minimum(span.starts[active], span.last - length)
    starts = starts[:: int(np.ceil(len(starts) * length / span.rate / SURVEY_S))]
    single = max(0, order - 1)
    sums: dict[tuple[int, int], tuple[Lines, Floats]] = {}
    for start in starts:
        for _starts, frequencies, lines in window_lines(recording, channels, Span(span.rate, start, start + length, 1)):  # noqa: B007
            for number, (*_place, members) in enumerate(places):
                own = lines[:, np.searchsorted(channels, members)]
                for degree in {single, order}:
                    signals = np.nan_to_num(np.diff(own, degree, axis=1))
                    cross = velocity.cross_spectra(signals).sum(axis=0)
                    energy = velocity.cross_spectra(signals, 0).real.sum(axis=(0, 2))
                    before = sums.get((number, degree), (0, 0))
                    sums[number, degree] = (before[0] + cross, before[1] + energy)
    return [
        _Line(
            *place,
            velocity.pair_velocities(frequencies, *sums[number, single], grid.spacing_mm),
            velocity.pair_velocities(frequencies, *sums[number, order], grid.spacing_mm),
        )
        for number, place in enumerate(places)
    ]


def _table(values: Floats) -> list[list[float | None]]:
    return [[finite(value) for value in row] for row in values]


def _maps(recording: Recording, grid: Grid, span: Span, rms: Floats, loudest: int) -> GridResult:
    """The RMS map, and the raw map at the instant of the loudest epoch when the electrodes differ most."""
    channels = np.unique(grid.layout[grid.layout >= 0])
    values = recording.window(channels.tolist(), loudest, loudest + span.epoch)
    known = np.isfinite(values)
    values = np.where(known, values, 0)
    values = np.where(known, values - values.sum(axis=0) / np.maximum(1, known.sum(axis=0)), np.nan)
    instant = int(np.argmax(np.nan_to_num(values).var(axis=1)))
    sample = np.full(len(rms), np.nan)
    sample[channels] = values[instant]
    layout = [[int(index) + 1 if index >= 0 else None for index in row] for row in grid.layout]
    tables = [_table(raw_map(shown, grid.layout)) for shown in (rms, sample)]
    return GridResult(grid.code, grid.spacing_mm, layout, tables[0], tables[1], (loudest + instant) / span.rate)


@dataclass(frozen=True)
class Activity:
    """What the channels' own measures say about a grid."""

    rms: Floats
    """Of every channel in the recording."""
    active: NDArray[np.bool_]
    loudest: int
    """The first sample of the loudest epoch."""


def measure_grid(
    recording: Recording,
    grid: Grid,
    span: Span,
    activity: Activity,
    *,
    order: int,
    most_points: int,
    progress: Progress,
) -> GridResult:
    """Measure a grid whose channels become double differentials when differenced `order` times."""
    result = _maps(recording, grid, span, activity.rms, activity.loudest)
    active = activity.active if activity.active.any() else ~activity.active
    reason = spectral_obstacle(recording.channels[grid.layout.max()].kind, span.rate)
    if span.last - span.first < 0.1 * span.rate:
        reason = _("This stretch is too short for a conduction velocity.")
    lines = [] if reason else _survey(recording, grid, span, active, order)
    if not lines:
        reason = reason or _("Conduction velocity needs {count} electrodes in a line.").format(count=order + 2)
        result.reasons = dict.fromkeys(["conduction_velocity_m_per_s", "innervation_zone"], reason)
        return result

    best = max(lines, key=lambda line: line.best_run()[0])
    result.along = best.along
    result.innervation_zones = [None] * grid.layout.shape[best.along == "columns"]
    for line in (line for line in lines if line.along == best.along):
        if (zone := line.zone()) is not None:
            result.innervation_zones[line.number] = zone
        pairs = zip(line.double.m_per_s, line.double.correlation, line.double.accepted, strict=True)
        for n, (speed, correlation, accepted) in enumerate(pairs):
            numbers = (line.channels[n : n + order + 2] + 1).tolist()
            result.pairs.append(Pair(numbers, finite(speed), finite(correlation), bool(accepted)))
    run = best.best_run()[1]
    zones = [zone for zone in result.innervation_zones if zone is not None]
    if zones and run.stop:
        result.innervation_zone = float(np.median(zones))
    else:  # Without one accepted pair, a change of direction is chance.
        result.innervation_zones = [None] * len(result.innervation_zones)
        result.reasons["innervation_zone"] = _("Potentials were not seen to set off both ways under the grid.")
    if run.stop:
        channels = best.channels[run.start : run.stop + order + 1]
        result.channels_used = (channels[:: int(best.double.direction[run.start])] + 1).tolist()
        result.cross_correlation_velocity_m_per_s = float(np.median(best.double.m_per_s[run]))
        _follow(result, recording, channels, span, active, order, most_points, progress)
    if result.conduction_velocity_m_per_s is None:
        result.reasons["conduction_velocity_m_per_s"] = _(
            "No neighbouring signals correlate above 0.8 at 3 to 6 m/s. The muscle may be at rest, or the electrodes "
            "may not lie along its fibres."
        )
    return result


def _follow(
    result: GridResult,
    recording: Recording,
    channels: Indices,
    span: Span,
    active: NDArray[np.bool_],
    order: int,
    most_points: int,
    progress: Progress,
) -> None:
    """The multichannel velocity of the chosen electrodes in every window, and over the active ones together."""
    pooled: tuple[Lines, Floats] | None = None
    parts = []
    for starts, frequencies, lines in window_lines(recording, channels, span):
        lines[np.isnan(lines[..., 0]).any(axis=1)] = 0
        sums, energy = velocity.line_sums(np.diff(lines, order, axis=1))
        found = velocity.common_velocity(frequencies, sums, energy, result.spacing_mm)
        used = in_epochs_of(span, active, starts)
        before = pooled or (0, 0)
        pooled = (before[0] + sums[used].sum(axis=0), before[1] + energy[used].sum(axis=0))
        parts.append([starts, np.where(found.accepted & used, found.m_per_s, np.nan), used])
        progress((starts[-1] - span.first) / (span.last - span.first))
    assert pooled is not None
    whole = velocity.common_velocity(frequencies, *pooled, result.spacing_mm)
    result.correlation = finite(whole.correlation)
    result.conduction_velocity_m_per_s = float(whole.m_per_s) if whole.accepted else None

    firsts, speeds, working = np.concatenate(parts, axis=1)
    times = (firsts + window_length(span) / 2) / span.rate
    result.accepted_window_share = float(np.isfinite(speeds).sum() / max(1, working.sum()))
    # Every other window, because overlapping ones would make the standard error look smaller than it is.
    result.velocity_slope = slope(times[::2], speeds[::2], LEAST_WINDOWS)
    if result.velocity_slope is None:
        result.reasons["velocity_slope"] = _("Too few windows gave an accepted velocity.")
    group = -(-len(times) // most_points)
    result.windows = {"time_s": merged(times, group), "m_per_s": merged(speeds, group).astype(np.float32)}
