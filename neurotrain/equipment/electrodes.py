"""Compares electrodes or arrays by the recordings made with each, as the thesis on dry HD-EMG electrodes does."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from neurotrain.analysis import velocity
from neurotrain.analysis.grids import electrode_lines, window_length, window_lines
from neurotrain.analysis.processing import Processing, select
from neurotrain.analysis.results import Analysis, Series, finite
from neurotrain.analysis.scan import Progress, Span, unreported
from neurotrain.analysis.summary import Options, analyze
from neurotrain.analysis.trends import Floats
from neurotrain.errors import InputError
from neurotrain.formats.model import Recording
from neurotrain.i18n import _

FORMAT_VERSION = 1
CORRELATION_EDGES = np.linspace(0, 1, 21)
VELOCITY_EDGES = np.linspace(1, 10, 37)
"""In m/s. A window beyond either end of an axis counts in its last bin."""
DIFFERENTIALS = {"single": 1, "double": 2}
_SIGNAL_SUFFIXES = {".edf", ".bdf", ".otb", ".otb+", ".otb4", ".mat", ".c3d", ".wav", ".csv", ".tsv", ".txt", ".dst"}
_NOT_SIGNALS = re.compile(r"^(\.|~|readme|licen[cs]e|notes)|[_-](events|channels)\.\w+$", re.IGNORECASE)
_EFFORT = re.compile(r"(?<![\d.])(\d{1,3}(?:\.\d+)?)[ _-]?(?:%|pct|mvc(?![ _-]?\d{2}))|mvc[ _-]?(\d{1,3})(?!\d)", re.I)


@dataclass
class Windows:
    """Conduction velocity in every 0.5 s of contraction, for every pair of neighbours."""

    windows: int = 0
    valid: int = 0
    valid_share: float | None = None
    histogram: NDArray[np.int64] = field(
        default_factory=lambda: np.zeros((len(CORRELATION_EDGES) - 1, len(VELOCITY_EDGES) - 1), dtype=np.int64)
    )
    """Correlation bins x velocity bins."""

    def add(self, windows: int, valid: int, histogram: NDArray[np.int64]) -> None:
        self.windows, self.valid, self.histogram = (
            self.windows + windows,
            self.valid + valid,
            self.histogram + histogram,
        )
        self.valid_share = self.valid / self.windows if self.windows else None

    def count(self, found: velocity.Velocities) -> None:
        correlation = np.clip(np.nan_to_num(found.correlation.ravel()), *CORRELATION_EDGES[[0, -1]])
        speed = np.clip(np.nan_to_num(found.m_per_s.ravel()), *VELOCITY_EDGES[[0, -1]])
        histogram = np.histogram2d(correlation, speed, [CORRELATION_EDGES, VELOCITY_EDGES])[0]
        self.add(len(speed), int(found.accepted.sum()), histogram.astype(np.int64))


@dataclass
class Trial:
    """One recording. Slopes are medians over its channels."""

    file: str
    effort_percent: float | None
    unit: str
    snr_db: list[float | None]
    rms: list[float | None]
    """Of each channel, while it contracts, or throughout if no contraction was found."""
    conduction_velocity_m_per_s: float | None
    valid_share: dict[str, float | None]
    slopes: dict[str, float | None]
    """A second: of `median_frequency_hz`, `mean_frequency_hz`, `rms_percent` and `velocity_m_per_s`."""
    spectrum: dict[str, Series] | None
    notes: list[str]


@dataclass
class ElectrodeSet:
    name: str
    snr_db: float | None = None
    velocity: dict[str, Windows] = field(default_factory=lambda: {name: Windows() for name in DIFFERENTIALS})
    recordings: list[Trial] = field(default_factory=list)


@dataclass
class ElectrodeComparison:
    format_version: int
    processing: list[str]
    correlation_edges: Floats
    velocity_edges_m_per_s: Floats
    sets: list[ElectrodeSet]


def gather_sets(arguments: Sequence[str]) -> dict[str, list[Path]]:
    """Each argument is a folder of recordings or one recording, with an optional `NAME=` before it."""
    sets: dict[str, list[Path]] = {}
    for argument in arguments:
        name, equals, place = ("", "", argument) if Path(argument).exists() else argument.partition("=")
        path = Path(place if equals else argument)
        files = [path]
        if path.is_dir():
            files = sorted(file for file in path.iterdir() if file.suffix.lower() in _SIGNAL_SUFFIXES)
            files = [file for file in files if not _NOT_SIGNALS.search(file.name)]
            if not files:
                raise InputError(_("There are no recordings in {path}.").format(path=path))
        if not (equals and name):
            name = path.resolve().name if path.is_dir() else path.stem
            name = argument if name in sets else name  # Only a name that the user repeats joins two places.
        sets.setdefault(name, []).extend(files)
    return sets


def median_of(values: Sequence[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return float(np.median(known)) if known else None


def _effort(path: Path, recording: Recording) -> float | None:
    """From a name such as `biceps_30mvc`, or else the plateau of a force channel in % MVC."""
    if found := _EFFORT.search(path.stem):
        return float(found[1] or found[2])
    for index, channel in enumerate(recording.channels):
        if channel.kind == "force" and "mvc" in channel.unit.lower():
            force = np.nan_to_num(recording.window([index], 0, channel.length))
            return float(np.median(force[force >= force.max() / 2]).round()) if force.size and force.max() > 0 else None
    return None


def _working(analysis: Analysis, times: Floats) -> NDArray[np.bool_]:
    """When at least half of the channels that ever contract are doing so, with 0.25 s left out at each end."""
    votes = [
        (np.searchsorted(own[:, 0], times - 0.25, side="right") > np.searchsorted(own[:, 1], times + 0.25))
        for channel in analysis.channels
        if len(own := channel.contractions_s)
    ]
    return np.asarray(np.mean(votes, axis=0) >= 0.5) if votes else np.zeros(len(times), dtype=bool)


def _count_windows(recording: Recording, analysis: Analysis, already: int) -> dict[str, Windows]:
    counted = {name: Windows() for name in DIFFERENTIALS}
    for grid, result in zip(recording.grids, analysis.grids, strict=False):
        channels = np.unique(grid.layout[grid.layout >= 0])
        first = recording.channels[channels[0]]
        span = Span.of(first.rate, min(recording.channels[n].length for n in channels), 0, recording.duration, 1)
        if not result.pairs and window_length(span) < 0.1 * span.rate:
            continue
        for starts, frequencies, lines in window_lines(recording, channels, span):
            times = (starts + window_length(span) / 2) / span.rate
            lines = lines[_working(analysis, times) | (not any(len(c.contractions_s) for c in analysis.channels))]
            for name, order in DIFFERENTIALS.items():
                for _number, _first, members in electrode_lines(grid.layout, result.along, order - already + 2):
                    signals = np.diff(lines[:, np.searchsorted(channels, members)], order - already, axis=1)
                    energy = velocity.cross_spectra(signals, 0).real.sum(axis=-1)
                    cross = velocity.cross_spectra(signals)
                    counted[name].count(velocity.pair_velocities(frequencies, cross, energy, grid.spacing_mm))
    return counted


def _trial(path: Path, effort: float | None, analysis: Analysis, windows: dict[str, Windows]) -> Trial:
    channels, rms = analysis.channels, []
    for channel in channels:
        levels = channel.epochs.get("rms", np.empty(0))
        active = levels[channel.epochs["active"] > 0.99] if len(levels) else levels
        rms.append(finite(np.median(active)) if len(active) else channel.rms)
    lines = {name: [c.fatigue[name] for c in channels] for name in ("median_frequency_hz", "mean_frequency_hz", "rms")}
    slopes = {
        name: median_of([line.per_second for line in found if line]) for name, found in lines.items() if name != "rms"
    }
    slopes["rms_percent"] = median_of(
        [100 * line.per_second / line.start for line in lines["rms"] if line and line.start > 0]
    )
    slopes["velocity_m_per_s"] = median_of([g.velocity_slope.per_second for g in analysis.grids if g.velocity_slope])
    spectra = [c.spectrum for c in channels if c.spectrum and c.rate_hz == channels[0].rate_hz]
    spectrum = {**spectra[0], "density": np.mean([own["density"] for own in spectra], axis=0)} if spectra else None
    shares = {name: counted.valid_share for name, counted in windows.items()}
    snr = [channel.snr_db for channel in channels]
    notes = [*analysis.notes, *analysis.reasons.values()]
    if median_of(snr) is None:
        notes.append(_("SNR needs a recording with both rest and a contraction."))
    speed = analysis.conduction_velocity_m_per_s
    return Trial(path.name, effort, channels[0].unit, snr, rms, speed, shares, slopes, spectrum, notes)


def _measure(
    path: Path, whole: Recording, steps: Processing, differential_input: bool, progress: Progress
) -> tuple[Trial, dict[str, Windows]]:
    recording = select(whole, [index for index, channel in enumerate(whole.channels) if channel.kind == "emg"])
    if not recording.channels:
        raise InputError(_("It has no EMG channels."))
    slowest = min(channel.rate for channel in recording.channels)
    recording = replace(steps, low_pass_hz=min(steps.low_pass_hz or np.inf, 0.45 * slowest)).apply(recording)
    analysis = analyze(
        recording, Options(single_differential_input=differential_input), lambda share: progress(0.6 * share)
    )
    windows = _count_windows(recording, analysis, int(differential_input))
    return _trial(path, _effort(path, whole), analysis, windows), windows


def compare_electrodes(
    sets: dict[str, list[Path]],
    read: Callable[[Path], Recording],
    *,
    notches_hz: Sequence[float] = (),
    differential_input: bool = False,
    progress: Progress = unreported,
) -> ElectrodeComparison:
    """Measure every recording of every set, filtered from 15 to 350 Hz as in the thesis."""
    steps = Processing(high_pass_hz=15, low_pass_hz=350, notches_hz=tuple(notches_hz))
    results = {name: ElectrodeSet(name) for name in sets}
    jobs = [(results[name], path) for name, paths in sets.items() for path in paths]
    for done, (result, path) in enumerate(jobs):

        def advance(share: float, done: int = done) -> None:
            progress((done + share) / len(jobs))

        try:
            trial, windows = _measure(path, read(path), steps, differential_input, advance)
        except InputError as error:
            raise InputError(str(error) if path.name in str(error) else f"{path}: {error}") from error
        result.recordings.append(trial)
        for name, counted in windows.items():
            result.velocity[name].add(counted.windows, counted.valid, counted.histogram)
    for result in results.values():
        result.recordings.sort(key=lambda trial: (trial.effort_percent is None, trial.effort_percent or 0))
        result.snr_db = median_of([snr for trial in result.recordings for snr in trial.snr_db])
    return ElectrodeComparison(FORMAT_VERSION, steps.steps(), CORRELATION_EDGES, VELOCITY_EDGES, list(results.values()))
