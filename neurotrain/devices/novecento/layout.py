"""Where each channel lies in the amplifier's 2 ms block, and the order in which channels are recorded."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from neurotrain.devices.base import COUNT_MAX, COUNT_MIN, ChannelInfo, Counts, Group
from neurotrain.devices.novecento.protocol import BLOCKS_PER_SECOND, EXTRA_CHANNELS, Configuration, Probe

Words = NDArray[np.int16]
"""Blocks x 16-bit words."""

ACCESSORY_RATE = 8000
ACCESSORY_BYTES = 256
_QUATERNION_ONE = 2**14
_WORD_MAX = 0xFFFF


@dataclass(frozen=True)
class Column:
    """One channel. It starts at word `first` of a block and recurs every `stride` words."""

    channel: ChannelInfo
    rate: int
    first: int
    stride: int
    high_half: int = 0
    """For a 32-bit value, where its high half is, counting from the low one."""
    shift: int = 0
    mask: int = -1

    @property
    def places(self) -> NDArray[np.intp]:
        return self.first + self.stride * np.arange(self.rate // BLOCKS_PER_SECOND)


class _Gatherer:
    """Picks one group's channels out of whole blocks."""

    def __init__(self, columns: list[Column]) -> None:
        self._places = np.stack([column.places for column in columns], axis=1)
        self._wide = np.flatnonzero([column.high_half for column in columns])
        self._high_places = self._places[:, self._wide] + np.array([columns[i].high_half for i in self._wide], np.intp)
        self._masked = np.flatnonzero([column.mask != -1 for column in columns])
        self._shifts = np.array([columns[index].shift for index in self._masked], np.int32)
        self._masks = np.array([columns[index].mask for index in self._masked], np.int32)

    def __call__(self, words: Words) -> Counts:
        counts = words.take(self._places, axis=1).astype(np.int32).reshape(-1, self._places.shape[1])
        if len(self._wide):
            high = words.take(self._high_places, axis=1).astype(np.int32).reshape(len(counts), -1)
            whole = high << 16 | counts[:, self._wide] & _WORD_MAX
            counts[:, self._wide] = np.minimum(np.maximum(whole, COUNT_MIN), COUNT_MAX)
        if len(self._masked):
            counts[:, self._masked] = counts[:, self._masked] >> self._shifts & self._masks
        return counts


class Layout:
    """The block for one configuration. `high_first` holds the inputs whose 24-bit samples send the high half first."""

    def __init__(
        self,
        configuration: Configuration,
        probes: dict[int, Probe],
        rear: tuple[ChannelInfo, ...],
        high_first: frozenset[int] = frozenset(),
    ) -> None:
        signals: list[Column] = []
        extras: list[Column] = []
        self.counters: dict[int, Column] = {}
        at = 0
        for number, settings in sorted(configuration.inputs.items()):
            count, width = probes[number].channels, 1 if settings.bits == 16 else 2
            stride = (count + EXTRA_CHANNELS) * width
            swapped = width == 2 and number in high_first
            channels = _probe_channels(number, count, settings.bits, settings.uv_per_count)
            *columns, counter = (
                Column(channel, settings.rate, at + index * width + swapped, stride, -1 if swapped else width - 1)
                for index, channel in enumerate(channels)
            )
            self.counters[number] = Column(counter.channel, counter.rate, counter.first, stride, mask=_WORD_MAX)
            signals += columns[:count]
            extras += [*columns[count:], self.counters[number]]
            at += stride * settings.rate // BLOCKS_PER_SECOND
        extras += [Column(channel, configuration.aux_rate, at + index, len(rear)) for index, channel in enumerate(rear)]
        at += len(rear) * configuration.aux_rate // BLOCKS_PER_SECOND
        self.block_bytes = 2 * at + ACCESSORY_BYTES
        # The other channels join the last bioelectric group where they can, and each other after that.
        joining = signals[-1].rate if signals else configuration.aux_rate
        extras = sorted(extras + _accessory_columns(at), key=lambda column: (column.rate != joining, column.rate))
        runs = [list(run) for _rate, run in groupby(signals + extras, lambda column: column.rate)]
        self.groups = tuple(Group(float(run[0].rate), tuple(column.channel for column in run)) for run in runs)
        self._gatherers = [_Gatherer(run) for run in runs]

    def decode(self, words: Words) -> tuple[Counts, ...]:
        """One array a group."""
        return tuple(gather(words) for gather in self._gatherers)


def _probe_channels(number: int, count: int, bits: int, uv_per_count: float) -> list[ChannelInfo]:
    low, high = -(2 ** (bits - 1)), 2 ** (bits - 1) - 1
    return [
        *(ChannelInfo(f"IN{number}-{index}", "emg", "uV", uv_per_count, 0, low, high) for index in range(1, count + 1)),
        *(ChannelInfo(f"IN{number}-Q{axis}", "orientation", "", 1 / _QUATERNION_ONE, 0, low, high) for axis in "WXYZ"),
        ChannelInfo(f"IN{number}-buffer", "misc", "", 1, 0, low, high),
        ChannelInfo(f"IN{number}-counter", "counter", "", 1, 0, 0, _WORD_MAX),
    ]


def _accessory_columns(at: int) -> list[Column]:
    """The four 32-bit accessory channels, cut into parts that 24 bits can hold without loss."""

    def column(name: str, kind: str, word: int, shift: int = 0, mask: int = -1, high_half: int = 0) -> Column:
        limits = (COUNT_MIN, COUNT_MAX) if mask == -1 else (0, mask)
        return Column(ChannelInfo(name, kind, "", 1, 0, *limits), ACCESSORY_RATE, at + word, 8, high_half, shift, mask)

    return [
        column("Trigger-in", "trigger", 2, mask=1),
        column("Trigger-out", "trigger", 2, shift=6, mask=1),
        column("Clock-low", "counter", 0, mask=_WORD_MAX),
        column("Clock-high", "counter", 1, mask=_WORD_MAX),
        column("Status", "misc", 2, mask=_WORD_MAX),
        column("Analog-out", "misc", 3),
        column("Block-timer", "counter", 4, high_half=1),
        column("Analog-timer", "counter", 6, high_half=1),
    ]
