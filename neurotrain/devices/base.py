"""The interface that every source of signal implements."""

import time
from abc import ABC, abstractmethod
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

Counts = NDArray[np.int32]
"""Samples x channels, as the converter gave them. Values fit 24 bits, signed."""

COUNT_MIN, COUNT_MAX = -(2**23), 2**23 - 1
_PACE_S = 0.01  # One decoder tick: smaller blocks would only cost more.
MUSCLE_KINDS = ("emg", "mmg", "envelope")


@dataclass(frozen=True)
class ChannelInfo:
    """One channel. Its value in `unit` is `(count - zero) * scale`."""

    name: str
    kind: str = "emg"
    """One of `MUSCLE_KINDS`, or "force", "aux", "orientation", "trigger", "counter", "misc"."""
    unit: str = "uV"
    """"uV" for voltages of known gain, "counts" where the gain is unknown, "" for no known unit."""
    scale: float = 1.0
    zero: float = 0.0
    low: int = COUNT_MIN
    high: int = COUNT_MAX
    """`low` and `high` are the counts at which the converter clips."""

    @property
    def limits(self) -> tuple[float, float]:
        """The values at which the channel clips."""
        return (self.low - self.zero) * self.scale, (self.high - self.zero) * self.scale


@dataclass(frozen=True)
class Group:
    """Neighbouring channels that share a rate."""

    rate: float
    channels: tuple[ChannelInfo, ...]


@dataclass(frozen=True)
class StreamInfo:
    """What an open source delivers. The first group's samples are the clock; most sources have only that one."""

    name: str
    """The device in words, for the screen and the sidecar."""
    groups: tuple[Group, ...]
    simulated: bool = False
    band_hz: tuple[float, float] | None = None
    """The hardware's pass band, where it is known."""
    notes: tuple[str, ...] = ()
    """What the user should know about this stream, in plain words."""

    @property
    def rate(self) -> float:
        return self.groups[0].rate

    @property
    def channels(self) -> tuple[ChannelInfo, ...]:
        """Every channel, in the order in which they are recorded."""
        return tuple(channel for group in self.groups for channel in group.channels)


@dataclass(frozen=True)
class Block:
    """New samples: one array a group, all covering the same stretch of time."""

    counts: tuple[Counts, ...]
    arrived: float = field(default_factory=time.perf_counter)


@dataclass(frozen=True)
class Outage:
    """No signal is arriving and the device is trying to get it back. A `Gap` follows when it has."""

    advice: str


@dataclass(frozen=True)
class Gap:
    """Signal was lost between the block before and the block after. Nothing is made up to fill it."""

    seconds: float
    reason: str
    """A short fixed word for the events file, such as "lost_frames", "stall" or "disconnected"."""


@dataclass(frozen=True)
class End:
    """A finite source has no more signal."""


Reading = Block | Outage | Gap | End


class Device(ABC):
    """A source. One thread calls `open`, then `read` over and over, then `close`."""

    battery_percent: int | None = None

    @abstractmethod
    def open(self) -> StreamInfo:
        """Connect and start the stream, or raise `DeviceError` with what to do about it."""

    @abstractmethod
    def read(self) -> list[Reading]:
        """Return what has arrived, as soon as anything has, and within about 0.1 s in any case.

        A fault of the link is no exception: the device reports `Outage` and `Gap`, and reconnects by itself.
        """

    def cancel(self) -> None:
        """From another thread: give up an `open` that is under way, if that is possible."""

    def close(self) -> None:
        """Stop the stream and free the device. Safe to call twice."""


class GeneratedDevice(Device):
    """A source that makes its samples on request, so it can also run faster than real time."""

    info: StreamInfo
    _due_from: float | None = None
    _paced = 0

    @abstractmethod
    def generate(self, samples: int) -> list[Reading]:
        """The next `samples` of the first group; fewer, then `End`, if the source runs out."""

    def rewind(self) -> None:
        """A run is about to start, or the source ran out between runs. A recording goes back to its beginning."""

    def read(self) -> list[Reading]:
        if self._due_from is None:
            self._due_from = time.perf_counter()
        time.sleep(_PACE_S - (time.perf_counter() - self._due_from) % _PACE_S)
        due = int((time.perf_counter() - self._due_from) * self.info.rate) - self._paced
        self._paced += due
        # After a stall the source simply carries on: a backlog is never played out late.
        return self.generate(min(due, max(1, int(self.info.rate / 10)))) if due else []


def quantise(values: NDArray[np.floating], channels: tuple[ChannelInfo, ...]) -> Counts:
    """Turn finite values into the counts that are both recorded and decoded."""
    scale, zero, low, high = np.array([(c.scale, c.zero, c.low, c.high) for c in channels]).T
    counts: Counts = np.clip(np.rint(values / scale + zero), low, high).astype(np.int32)
    return counts


def physical(counts: Counts, channels: tuple[ChannelInfo, ...]) -> NDArray[np.float64]:
    """Turn counts into values in each channel's unit."""
    scale, zero = np.array([(c.scale, c.zero) for c in channels], dtype=float).T
    values: NDArray[np.float64] = (counts - zero) * scale
    return values
