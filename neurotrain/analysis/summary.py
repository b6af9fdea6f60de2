"""`analyze`: every measure of a stretch of a recording, in memory that does not grow with its length."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from neurotrain.analysis.channels import Rest, measure_channel, rest_of
from neurotrain.analysis.fatigue import WINDOW_S
from neurotrain.analysis.grids import Activity, measure_grid
from neurotrain.analysis.processing import Processing
from neurotrain.analysis.results import FORMAT_VERSION, Analysis, ChannelResult
from neurotrain.analysis.scan import RMS, Progress, Span, scanned, unreported
from neurotrain.analysis.spectra import power_spectrum
from neurotrain.devices.base import MUSCLE_KINDS
from neurotrain.errors import InputError
from neurotrain.formats.model import GAP, Grid, Recording
from neurotrain.i18n import _

EPOCH_LIMITS_S = (0.1, 10.0)
DEFAULT_POINTS = 600
"""Unless the epoch is given, 1 s epochs are merged for the tables and charts until there are no more than this."""
MOST_EPOCHS = 10_000_000
"""Over all channels, when each epoch is kept."""


@dataclass(frozen=True)
class Options:
    """What to measure, and how. Times count from the first sample."""

    start_s: float | None = None
    end_s: float | None = None
    epoch_s: float | None = None
    rest_s: tuple[float, float] | None = None
    method: str = "welch"
    window: str | None = None
    processing: Processing = field(default_factory=Processing)
    single_differential_input: bool = False
    """The amplifier has already subtracted neighbouring electrodes."""


def _stretch(recording: Recording, start: float | None, end: float | None) -> tuple[float, float]:
    start, end = start or 0.0, recording.duration if end is None else end
    if not recording.duration:
        raise InputError(_("The recording holds no samples."))
    if not 0 <= start < min(end, recording.duration) or end != end:
        message = _("There is no stretch from {start:g} to {end:g} s: the recording runs from 0 to {duration:g} s.")
        raise InputError(message.format(start=start, end=end, duration=recording.duration))
    return start, min(end, recording.duration)


def _groups(recording: Recording) -> Iterator[list[int]]:
    """Channels that can be scanned together."""

    def likeness(index: int) -> tuple[str, float, int]:
        channel = recording.channels[index]
        return channel.kind, channel.rate, channel.length

    for _key, indices in groupby(sorted(range(len(recording.channels)), key=likeness), key=likeness):
        yield list(indices)


def _part(progress: Progress, done: float, size: float) -> Progress:
    return lambda share: progress(done + share * size)


class _Run:
    """One analysis under way."""

    def __init__(self, recording: Recording, options: Options) -> None:
        self.recording, self.options = recording, options
        self.start, self.end = _stretch(recording, options.start_s, options.end_s)
        self.rest = options.rest_s and _stretch(recording, *options.rest_s)
        self.points = MOST_EPOCHS if options.epoch_s else DEFAULT_POINTS
        self.results: dict[int, ChannelResult] = {}
        self.grids = [grid for grid in recording.grids if (grid.layout >= 0).any()]
        # For each grid and epoch, how many of its channels are active, and their summed RMS.
        self.tallies = [np.zeros((2, len(self.span(self.members(grid)).starts))) for grid in self.grids]

    @staticmethod
    def members(grid: Grid) -> list[int]:
        return [int(index) for index in grid.layout[grid.layout >= 0]]

    def span(self, indices: list[int], stretch: tuple[float, float] | None = None) -> Span:
        channels = [self.recording.channels[index] for index in indices]
        length = min(channel.length for channel in channels)
        return Span.of(channels[0].rate, length, *(stretch or (self.start, self.end)), self.options.epoch_s or WINDOW_S)

    def measure(self, indices: list[int], progress: Progress) -> None:
        rests: list[Rest | None] = [None] * len(indices)
        if self.rest:
            with scanned(self.recording, indices, self.span(indices, self.rest)) as scan:
                rests = [rest_of(scan, position) for position in range(len(indices))]
        method, window = self.options.method, self.options.window
        with scanned(self.recording, indices, self.span(indices), method, window, _part(progress, 0, 0.95)) as scan:
            for position, index in enumerate(indices):
                self.results[index], active = measure_channel(scan, position, rests[position], self.points)
                for grid, tally in zip(self.grids, self.tallies, strict=True):
                    if index in grid.layout:
                        self._count(tally, active, scan.epochs.channel(position)[:, RMS])
                progress(0.95 + 0.05 * (position + 1) / len(indices))

    @staticmethod
    def _count(tally: NDArray[np.float64], active: NDArray[np.bool_], rms: NDArray[np.float64]) -> None:
        shared = min(tally.shape[1], len(active))
        tally[:, :shared] += np.stack([active[:shared], np.nan_to_num(rms[:shared])])

    def activity(self, number: int) -> Activity:
        members, (votes, level) = self.members(self.grids[number]), self.tallies[number]
        rms = np.array([self.results[index].rms for index in sorted(self.results)], dtype=float)
        return Activity(rms, votes >= max(1, votes.max() / 2), int(self.span(members).starts[level.argmax()]))


def _check(recording: Recording, options: Options) -> None:
    power_spectrum(np.zeros(4), 1, method=options.method, window=options.window)  # Names are checked before any work.
    if options.epoch_s is None:
        return
    if not EPOCH_LIMITS_S[0] <= options.epoch_s <= EPOCH_LIMITS_S[1]:
        raise InputError(
            _("An epoch must last from {low:g} to {high:g} s.").format(low=EPOCH_LIMITS_S[0], high=EPOCH_LIMITS_S[1])
        )
    start, end = _stretch(recording, options.start_s, options.end_s)
    if (end - start) / options.epoch_s * len(recording.channels) > MOST_EPOCHS:
        raise InputError(
            _("That is too many epochs to list. Choose longer epochs, fewer channels or a shorter stretch.")
        )


def _notes(run: _Run) -> list[str]:
    notes = list(run.recording.notes)
    if (run.options.end_s or 0) > run.end + 1e-6:
        notes.append(_("The recording ends at {end:g} s, so the stretch does too.").format(end=run.end))
    if any(note.text == GAP and run.start < note.onset < run.end for note in run.recording.annotations):
        notes.append(_("Signal was lost in places. Epochs that span a join give no frequency or velocity."))
    if not any(channel.kind in MUSCLE_KINDS for channel in run.recording.channels):
        notes.append(_("No channel was taken for a muscle's signal. If they are EMG, add --kind emg."))
    if any(result.missing_samples for result in run.results.values()):
        notes.append(_("Some values are missing. They are left out, and their epochs give no frequency."))
    return notes


def analyze(recording: Recording, options: Options | None = None, progress: Progress = unreported) -> Analysis:
    """Measure every channel and grid."""
    options = options or Options()
    recording = options.processing.apply(recording)
    _check(recording, options)
    run = _Run(recording, options)
    groups = list(_groups(recording))
    work = [len(indices) * recording.channels[indices[0]].rate for indices in groups]
    work += [0.3 * grid.layout.size * recording.channels[grid.layout.max()].rate for grid in run.grids]
    parts = iter(_part(progress, sum(work[:n]) / sum(work), size / sum(work)) for n, size in enumerate(work))
    for indices in groups:
        run.measure(indices, next(parts))

    order = max(0, 2 - options.single_differential_input - options.processing.order)
    grids = []
    for number, grid in enumerate(run.grids):
        span, activity = run.span(run.members(grid)), run.tallies[number].size and run.activity(number)
        if activity:
            grids.append(
                measure_grid(recording, grid, span, activity, order=order, most_points=run.points, progress=next(parts))
            )
    progress(1.0)

    key = "conduction_velocity_m_per_s"
    speed = next((grid.conduction_velocity_m_per_s for grid in grids if grid.conduction_velocity_m_per_s), None)
    no_grid = _("The file names no electrode grid. For an array, give the distance between its electrodes.")
    return Analysis(
        format_version=FORMAT_VERSION,
        file=recording.path.name if recording.path else "",
        simulated=recording.simulated,
        start_s=run.start,
        end_s=run.end,
        processing=options.processing.steps(),
        notes=_notes(run),
        conduction_velocity_m_per_s=speed,
        reasons={} if speed else {key: grids[0].reasons[key] if grids else no_grid},
        grids=grids,
        channels=[run.results[index] for index in sorted(run.results)],
    )
