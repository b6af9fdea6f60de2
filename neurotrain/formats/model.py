"""What every reader returns: channels whose samples are loaded only when they are asked for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from neurotrain.errors import InputError
from neurotrain.i18n import _

Samples = NDArray[np.float64]
Store = Callable[[Sequence[int], int, int], NDArray[Any]]
"""Gives the stored numbers of some columns from one sample to another, as samples x columns."""

GAP = "gap"
"""The text of an annotation at a join where `duration` seconds were lost and nothing was filled in."""
SIMULATED = "simulated signal"
"""Marks an exported file whose signal came from no person."""
KINDS = ("emg", "mmg", "envelope", "force", "aux", "orientation", "trigger", "counter", "misc")


class MissingRateError(InputError):
    """The file states no sampling rate, and none was given."""


@dataclass(frozen=True)
class Options:
    """What the user supplies for a file that does not say it. `read_recording` explains each."""

    rate: float | None = None
    decimal: str | None = None
    variable: str | None = None
    channel_count: int | None = None
    bits: int | None = None
    gain: float | None = None


def array_store(values: NDArray[Any]) -> Store:
    """A store over samples x columns that are already in memory."""
    return lambda columns, start, stop: values[start:stop, list(columns)]


@dataclass(frozen=True, eq=False)
class Channel:
    """One signal. Its value in `unit` is `stored * scale + offset`; a value that the file lacks is NaN."""

    name: str
    kind: str
    """One of `KINDS`."""
    unit: str
    """"uV" for every voltage, "counts" for a converter's raw output, "" where the file does not say."""
    rate: float
    length: int
    store: Store = field(repr=False)
    column: int = field(default=0, repr=False)
    scale: float = field(default=1.0, repr=False)
    offset: float = field(default=0.0, repr=False)
    limits: tuple[float, float] | None = None
    """The values at which the channel clips, where the file states them."""
    muscle: str = ""
    """The muscle under the sensor, where a dataset names it."""

    @cached_property
    def samples(self) -> Samples:
        """The whole signal, loaded on first use."""
        return _load([self], 0, self.length)[:, 0]

    @property
    def duration(self) -> float:
        return self.length / self.rate

    def holding(self, samples: Samples) -> "Channel":
        """The same channel with other samples."""
        return replace(self, length=len(samples), store=array_store(samples[:, None]), column=0, scale=1.0, offset=0.0)


@dataclass(frozen=True)
class Annotation:
    """Something that happened, in seconds from the first sample."""

    onset: float
    duration: float
    text: str
    detail: str = ""
    """What else the file says about it, such as the reason for a gap."""


@dataclass(frozen=True, eq=False)
class Grid:
    """An electrode grid."""

    code: str
    spacing_mm: float
    layout: NDArray[np.int64]
    """Rows x columns of channel indices, -1 where there is no electrode. Rows run along the long side."""


@dataclass(frozen=True, eq=False)
class Recording:
    """A file's signals and events. Times count from the first sample."""

    channels: tuple[Channel, ...]
    annotations: tuple[Annotation, ...] = ()
    notes: tuple[str, ...] = ()
    """What the user should know about the file, such as that it was cut short."""
    grids: tuple[Grid, ...] = ()
    format: str = ""
    path: Path | None = None
    started: datetime | None = None
    simulated: bool = False

    @property
    def duration(self) -> float:
        """Seconds of signal in the longest channel."""
        return max((channel.duration for channel in self.channels), default=0.0)

    def window(self, channel_indices: Sequence[int], start: int, stop: int) -> Samples:
        """Samples x channels from sample `start` up to `stop`, cut to the shortest channel. Only that is read."""
        channels = [self.channels[index] for index in channel_indices]
        if len({channel.rate for channel in channels}) > 1:
            raise InputError(_("These channels have different sampling rates, so they cannot be read together."))
        stop = max(0, min([int(stop), *(channel.length for channel in channels)]))
        return _load(channels, min(max(0, int(start)), stop), stop)


def _load(channels: Sequence[Channel], start: int, stop: int) -> Samples:
    by_store: dict[Store, list[int]] = {}
    for position, channel in enumerate(channels):
        by_store.setdefault(channel.store, []).append(position)
    values = np.empty((stop - start, len(channels)))
    if stop > start:
        for store, positions in by_store.items():
            place = slice(None) if len(by_store) == 1 else positions
            values[:, place] = store([channels[position].column for position in positions], start, stop)
    values *= [channel.scale for channel in channels]
    if any(channel.offset for channel in channels):
        values += [channel.offset for channel in channels]
    return values
