"""A recording seen through filters and arithmetic. Samples are worked out only when they are asked for."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from neurotrain.analysis import filters
from neurotrain.analysis.scan import SWINGING_KINDS
from neurotrain.analysis.trends import Floats
from neurotrain.devices.base import MUSCLE_KINDS
from neurotrain.errors import InputError, choices_hint
from neurotrain.formats.model import Channel, Grid, Recording
from neurotrain.i18n import _

DIFFERENTIALS = {"single": 1, "double": 2}
LONGEST_SETTLING_S = 60.0


def channel_indices(recording: Recording, text: str) -> list[int]:
    """The channels that a list such as `1-4,7,Biceps` names. Numbers count from 1."""
    names = [channel.name.casefold() for channel in recording.channels]
    found: list[int] = []
    for word in [text.strip()] if text.strip().casefold() in names else map(str.strip, text.split(",")):
        ends = [end.strip() for end in word.split("-")]
        numbers = [int(end) for end in ends if end.isdecimal() and len(end) < 9]
        if len(numbers) == len(ends) <= 2 and all(1 <= number <= len(names) for number in numbers):
            step = 1 if numbers[0] <= numbers[-1] else -1
            found += range(numbers[0] - 1, numbers[-1] - 1 + step, step)
        elif word.casefold() in names:
            found.append(names.index(word.casefold()))
        else:
            message = _('There is no channel "{name}". Give names, or numbers from 1 to {count}.')
            raise InputError(message.format(name=word, count=len(names)))
    return list(dict.fromkeys(found))


def select(recording: Recording, indices: Sequence[int]) -> Recording:
    """Only these channels, with what is left of each grid."""
    places = np.full(len(recording.channels) + 1, -1)
    places[list(indices)] = np.arange(len(indices))
    grids = [replace(grid, layout=places[grid.layout]) for grid in recording.grids]
    kept = tuple(grid for grid in grids if (grid.layout >= 0).sum() > 1)
    return replace(recording, channels=tuple(recording.channels[index] for index in indices), grids=kept)


def as_array(recording: Recording, spacing_mm: float, columns: int = 1) -> Recording:
    """Take the EMG channels, in order, for electrodes down each of `columns` columns."""
    indices = [index for index, channel in enumerate(recording.channels) if channel.kind == "emg"]
    if not 0.1 <= spacing_mm <= 100:
        raise InputError(_("The distance between electrodes must be from 0.1 to 100 mm."))
    if columns < 1 or not indices or len(indices) % columns:
        message = _("{count} EMG channels cannot be laid out in {columns} equal columns.")
        raise InputError(message.format(count=len(indices), columns=columns))
    return replace(recording, grids=(Grid("array", spacing_mm, np.array(indices).reshape(columns, -1).T),))


def arranged(
    recording: Recording,
    channels: str | None,
    spacing_mm: float | None = None,
    columns: int = 1,
    kind: str | None = None,
) -> Recording:
    """The recording with the user's choice of channels, of their kind and of layout."""
    if channels is not None:
        recording = select(recording, channel_indices(recording, channels))
    if kind is not None:
        recording = of_kind(recording, kind.lower())
    if spacing_mm is None and columns != 1:
        raise InputError(_("An array's columns need the distance between its electrodes too."))
    return recording if spacing_mm is None else as_array(recording, spacing_mm, columns)


def of_kind(recording: Recording, kind: str) -> Recording:
    """Take every channel for a muscle's signal of this kind, whatever its file suggested."""
    if kind not in MUSCLE_KINDS:
        raise InputError(
            _("There is no kind called {name}.").format(name=kind) + f" {choices_hint(kind, MUSCLE_KINDS)}"
        )
    return replace(recording, channels=tuple(replace(channel, kind=kind) for channel in recording.channels))


def in_microvolts(recording: Recording, per_unit: float) -> Recording:
    """Give a scale to the channels that are not in volts."""
    if not 0 < per_unit < 1e12:
        raise InputError(_("The microvolts in one unit must be a number above 0."))
    channels = [
        replace(c, unit="uV", scale=c.scale * per_unit, offset=c.offset * per_unit, limits=None)
        if c.unit != "uV"
        else c
        for c in recording.channels
    ]
    return replace(recording, channels=tuple(channels))


def _derived(channel: Channel, store: Callable[[Sequence[int], int, int], Floats], column: int) -> Channel:
    return replace(channel, store=store, column=column, scale=1.0, offset=0.0, limits=None)


def _through(recording: Recording, change: Callable[[Floats, float], Floats], margin_s: float = 0.0) -> Recording:
    """Change the muscle channels, or all if there are none. Each read takes a margin, so no seam shows."""

    def store(columns: Sequence[int], start: int, stop: int) -> Floats:
        rate = recording.channels[columns[0]].rate
        margin = math.ceil(margin_s * rate)
        first = max(0, start - margin)
        return change(recording.window(columns, first, stop + margin), rate)[start - first : stop - first]

    changed = _muscles(recording)
    channels = [_derived(c, store, n) if n in changed else c for n, c in enumerate(recording.channels)]
    return replace(recording, channels=tuple(channels))


def _muscles(recording: Recording) -> list[int]:
    muscles = [index for index, channel in enumerate(recording.channels) if channel.kind in SWINGING_KINDS]
    return muscles or list(range(len(recording.channels)))


def _filtered(recording: Recording, design: Callable[[float], Floats]) -> Recording:
    sections = {rate: design(rate) for rate in {recording.channels[index].rate for index in _muscles(recording)}}
    margin_s = max(filters.settling_samples(own) / rate for rate, own in sections.items())
    if margin_s > LONGEST_SETTLING_S:
        raise InputError(_("That filter is too narrow or too low: it would take over a minute to settle."))
    return _through(recording, lambda values, rate: filters.apply_sections(values, sections[rate]), margin_s)


def _combined(
    recording: Recording, sets: list[list[int]], names: list[str], combine: Callable[[Floats], Floats]
) -> Recording:
    """A channel for each set of channels, and no others."""
    members = [recording.channels[index] for indices in sets for index in indices]
    if len({(channel.rate, channel.unit) for channel in members}) > 1:
        raise InputError(_("Channels can be added or subtracted only if they share a rate and a unit."))
    length = min(channel.length for channel in members)

    def store(columns: Sequence[int], start: int, stop: int) -> Floats:
        needed = np.unique([sets[column] for column in columns])
        values = recording.window(needed.tolist(), start, stop)
        return np.stack([combine(values[:, np.searchsorted(needed, sets[column])]) for column in columns], axis=1)

    channels = [replace(_derived(members[0], store, n), name=name, length=length) for n, name in enumerate(names)]
    return replace(recording, channels=tuple(channels), grids=())


def _differentials(recording: Recording, order: int) -> Recording:
    """Down each column of each grid, or between the muscle channels in order. A grid stays a grid."""
    layouts = [grid.layout for grid in recording.grids] or [np.array(_muscles(recording))[:, np.newaxis]]
    sets: list[list[int]] = []
    placed = []
    for layout in layouts:
        places = np.full((max(0, len(layout) - order), layout.shape[1]), -1)
        for column, row in np.ndindex(places.shape[::-1]):
            if (members := layout[row : row + order + 1, column]).min() >= 0:
                places[row, column] = len(sets)
                sets.append(members.tolist())
        placed.append(places)
    if not sets:
        raise InputError(_("This differential needs at least {count} channels.").format(count=order + 1))
    names = [("SD " if order == 1 else "DD ") + "-".join(str(index + 1) for index in members) for members in sets]
    result = _combined(recording, sets, names, lambda values: filters.differential(values, order)[:, 0])
    grids = [replace(grid, layout=places) for grid, places in zip(recording.grids, placed, strict=False)]
    return replace(result, grids=tuple(grid for grid in grids if (grid.layout >= 0).any()))


@dataclass(frozen=True)
class Processing:
    """Steps that come before measuring, done in the order of these fields. Filters shift no phase."""

    scale: float = 1.0
    offset: float = 0.0
    differential: str | None = None
    sum: bool = False
    high_pass_hz: float | None = None
    low_pass_hz: float | None = None
    stop_band_hz: tuple[float, float] | None = None
    notches_hz: tuple[float, ...] = ()
    rectify: bool = False
    envelope: bool = False

    @property
    def order(self) -> int:
        """How many times the channels are differenced."""
        if self.differential is not None and self.differential not in DIFFERENTIALS:
            message = _("There is no differential called {name}.").format(name=self.differential)
            raise InputError(f"{message} {choices_hint(self.differential, DIFFERENTIALS)}")
        return DIFFERENTIALS.get(self.differential or "", 0)

    def _passes(self) -> list[tuple[str, list[float]]]:
        corners = {"highpass": self.high_pass_hz, "lowpass": self.low_pass_hz}
        given = {kind: corner for kind, corner in corners.items() if corner is not None}
        passes = [("bandpass" if len(given) == 2 else next(iter(given)), list(given.values()))] if given else []
        return passes + ([("bandstop", list(self.stop_band_hz))] if self.stop_band_hz else [])

    def _sections(self, rate: float) -> Floats:
        passes = [filters.butterworth_sections(rate, kind, corners) for kind, corners in self._passes()]
        return np.concatenate(passes + [filters.notch_sections(rate, frequency) for frequency in self.notches_hz])

    def steps(self) -> list[str]:
        """What is done, in words."""
        steps = [f"scale by {self.scale:g}"] * (self.scale != 1) + [f"add {self.offset:g}"] * (self.offset != 0)
        steps += [f"{self.differential} differential"] * bool(self.order) + ["sum"] * self.sum
        steps += [f"{kind} {'-'.join(f'{corner:g}' for corner in corners)} Hz" for kind, corners in self._passes()]
        steps += [f"notch {frequency:g} Hz" for frequency in self.notches_hz]
        return steps + ["rectify"] * self.rectify + ["envelope"] * self.envelope

    def apply(self, recording: Recording) -> Recording:
        """The recording as these steps leave it."""
        if not (abs(self.scale) <= 1e12 and abs(self.offset) <= 1e12):
            raise InputError(_("The scale and the offset must be ordinary numbers."))
        if (self.scale, self.offset) != (1, 0):
            recording = _through(
                recording, lambda values, _rate: filters.scale_and_offset(values, self.scale, self.offset)
            )
        if self.order:
            recording = _differentials(recording, self.order)
        if self.sum:
            recording = _combined(recording, [_muscles(recording)], ["Sum"], filters.channel_sum)
        if self._passes() or self.notches_hz:
            recording = _filtered(recording, self._sections)
        if self.rectify or self.envelope:
            recording = _through(recording, lambda values, _rate: filters.rectify(values))
            if self.envelope:
                recording = _filtered(
                    recording, lambda rate: filters.butterworth_sections(rate, "lowpass", filters.ENVELOPE_HZ)
                )
            channels = [replace(c, kind="envelope") if c.kind in SWINGING_KINDS else c for c in recording.channels]
            recording = replace(recording, channels=tuple(channels))
        return recording
