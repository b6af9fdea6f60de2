"""A recording as the 24-bit counts that BDF holds, a piece at a time."""

import math
import re
from collections.abc import Callable, Iterator
from string import ascii_uppercase

import numpy as np
from numpy.typing import NDArray

from neurotrain.devices.base import COUNT_MAX, COUNT_MIN, ChannelInfo, Counts, Group, quantise
from neurotrain.formats.grids import GRID_CODE
from neurotrain.formats.marks import ENDED, NO_VALUE, channel_marks
from neurotrain.formats.model import Annotation, Channel, Recording, Samples
from neurotrain.recording.bdf import record_layout

Progress = Callable[[float], None]
_PIECE_VALUES = 1 << 20
_LABEL_LENGTH = 16


def by_rate(recording: Recording) -> list[list[int]]:
    """Channel indices for each rate, starting with that of the first EMG channel."""
    channels = recording.channels
    rates = dict.fromkeys([*(c.rate for c in channels if c.kind == "emg"), *(c.rate for c in channels)])
    return [[index for index, channel in enumerate(channels) if channel.rate == rate] for rate in rates]


def padded_window(recording: Recording, indices: list[int], start: int, stop: int) -> Samples:
    """Samples x channels, with NaN where a channel has ended."""
    if all(recording.channels[index].length >= stop for index in indices):
        return recording.window(indices, start, stop)
    values = np.full((stop - start, len(indices)), np.nan)
    for column, index in enumerate(indices):
        part = recording.window([index], start, stop)[:, 0]
        values[: len(part), column] = part
    return values


def pieces(recording: Recording, groups: list[list[int]], progress: Progress) -> Iterator[list[tuple[int, Samples]]]:
    """For one stretch of time after another, each group's first sample number and its values."""
    rates = [recording.channels[indices[0]].rate for indices in groups]
    lengths = [max(recording.channels[index].length for index in indices) for indices in groups]
    seconds = _PIECE_VALUES / sum(rate * len(indices) for rate, indices in zip(rates, groups, strict=True))
    count = math.floor(recording.duration / seconds) + 1
    for number in range(count):
        parts = []
        for indices, rate, length in zip(groups, rates, lengths, strict=True):
            start, stop = (min(length, math.ceil(edge * seconds * rate)) for edge in (number, number + 1))
            parts.append((start, padded_window(recording, indices, start, stop)))
        yield parts
        progress((number + 1) / count)


class CountPlan:
    """The scale of every channel, and marks for what BDF cannot hold. Making one reads the whole recording."""

    def __init__(self, recording: Recording, progress: Progress):
        self.recording, self.indices = recording, by_rate(recording)
        rates = [recording.channels[group[0]].rate for group in self.indices]
        self.record_s, self.record_sizes = record_layout(rates)
        self._order = [index for group in self.indices for index in group]
        self._holes: dict[tuple[float, float], list[int]] = {}
        lowest, highest = np.zeros((2, len(recording.channels)))
        whole = np.ones(len(recording.channels), bool)
        for parts in pieces(recording, self.indices, progress):
            for indices, size, (start, values) in zip(self.indices, self.record_sizes, parts, strict=True):
                known = np.isfinite(values)
                for column in np.flatnonzero(~known.all(axis=0)):
                    self._add_holes(indices[column], ~known[:, column], start, size / self.record_s)
                values[~known] = 0
                lowest[indices] = np.minimum(lowest[indices], values.min(axis=0, initial=0))
                highest[indices] = np.maximum(highest[indices], values.max(axis=0, initial=0))
                whole[indices] &= (values == np.rint(values)).all(axis=0)
        labels = _short_labels(recording)
        infos = [_info(c, labels[n], lowest[n], highest[n], whole[n]) for n, c in enumerate(recording.channels)]
        self.groups = tuple(
            Group(rate, tuple(infos[n] for n in group)) for rate, group in zip(rates, self.indices, strict=True)
        )
        sizes = [size for size, group in zip(self.record_sizes, self.indices, strict=True) for _index in group]
        self.ends = [c.length / size * self.record_s for c, size in zip(self.channels, sizes, strict=True)]
        """Where each written channel ends, on the clock of the written file."""

    def _add_holes(self, index: int, missing: NDArray[np.bool_], start: int, rate: float) -> None:
        missing = missing[: max(0, self.recording.channels[index].length - start)]
        position = self._order.index(index)
        for first, last in np.flatnonzero(np.diff(missing, prepend=False, append=False)).reshape(-1, 2).tolist():
            self._holes.setdefault(((start + first) / rate, (last - first) / rate), []).append(position)

    @property
    def has_holes(self) -> bool:
        return bool(self._holes) or max(self.ends) - min(self.ends) > self.record_s

    def events(self) -> list[Annotation]:
        """The recording's own events, and the marks, in order."""
        events = list(self.recording.annotations)
        for (onset, duration), positions in self._holes.items():
            events += channel_marks(NO_VALUE, onset, duration, positions)
        for end in set(self.ends) if len(set(self.ends)) > 1 else ():
            events += channel_marks(ENDED, end, 0.0, [n for n, other in enumerate(self.ends) if other == end])
        return sorted(events, key=lambda event: event.onset)

    @property
    def channels(self) -> list[Channel]:
        """The channels in the order in which they are written."""
        return [self.recording.channels[index] for index in self._order]

    def counts(self, progress: Progress) -> Iterator[list[Counts]]:
        for parts in pieces(self.recording, self.indices, progress):
            yield [
                quantise(np.nan_to_num(values, copy=False, posinf=0, neginf=0), group.channels)
                for (_start, values), group in zip(parts, self.groups, strict=True)
            ]


def converter_counts(channel: Channel, name: str, unit: str) -> ChannelInfo | None:
    """The converter's own counts, where the file has them and they fit 24 bits."""
    if not channel.limits or channel.scale <= 0:
        return None
    zero = -channel.offset / channel.scale
    low, high = (round(limit / channel.scale + zero) for limit in channel.limits)
    return (
        ChannelInfo(name, channel.kind, unit, channel.scale, zero, low, high)
        if low >= COUNT_MIN and high <= COUNT_MAX
        else None
    )


def _info(channel: Channel, label: str, lowest: float, highest: float, whole: bool) -> ChannelInfo:
    """The converter's own counts where the file has them, else whole numbers as they are, else the finest steps."""
    named = (label, channel.kind, channel.unit.replace("°", "deg"))
    own = converter_counts(channel, label, named[2])
    if own and own.limits[0] - own.scale / 2 <= lowest and highest <= own.limits[1] + own.scale / 2:
        return own
    peak = max(-lowest, highest)
    if whole and peak <= COUNT_MAX:
        return ChannelInfo(*named)
    # One digit, so that the header's eight characters state it exactly; and above the peak, which is no clipping.
    power = 10.0 ** math.floor(math.log10(peak))
    return ChannelInfo(*named, (math.floor(1.05 * peak / power) + 1) * power / COUNT_MAX, low=-COUNT_MAX)


def _short_labels(recording: Recording) -> list[str]:
    """Labels of 16 characters that keep what tells channels apart, which is mostly at the end of a name."""
    labels = [
        name if len(name := channel.name) <= _LABEL_LENGTH else f"{name[:6]}~{name[-9:]}"
        for channel in recording.channels
    ]
    for letter, grid in zip(ascii_uppercase, recording.grids, strict=False):
        for index in grid.layout[grid.layout >= 0].tolist():
            if GRID_CODE.fullmatch(grid.code) and (number := re.search(r"(\d+)\)?$", recording.channels[index].name)):
                labels[index] = f"{letter} {grid.code} {number[1]}"
    return labels
