"""The `file:PATH` source: any readable recording, played as if it were live.

Annotations `state N` mark the calibration patterns. Without them, quiet and active stretches serve. Each tool starts
after the marked part if ten seconds or more follow it, and otherwise from the beginning.
"""

import re
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np

from neurotrain.decoding.control import Signal
from neurotrain.decoding.stretches import quiet_and_active
from neurotrain.devices.address import Address
from neurotrain.devices.base import (
    COUNT_MAX,
    MUSCLE_KINDS,
    Block,
    ChannelInfo,
    Counts,
    End,
    Gap,
    GeneratedDevice,
    Group,
    Reading,
    StreamInfo,
    physical,
    quantise,
)
from neurotrain.errors import InputError
from neurotrain.formats.counts import converter_counts
from neurotrain.formats.model import GAP, Channel
from neurotrain.formats.reading import read_recording
from neurotrain.i18n import _
from neurotrain.recording.records import Tap

_STATE = re.compile(r"\s*state[\s_]*([0-6])\s*", re.IGNORECASE)
_FLAG = re.compile(r"(?<!\S)--(rate|unit|decimal|variable|channel-count|bits|gain)\b(?: (\d+|point|comma)\b)?")
_LEAST_PLAY_S, _SEARCHED_S, _LONGEST_PATTERN_S = 10, 300, 60


class FileDevice(GeneratedDevice):
    """Plays the channels that share the rate of the file's first muscle channel."""

    def __init__(self, address: Address):
        address.allow("rate", "unit", "decimal", "variable", "channel_count", "bits", "gain")
        if not address.target:
            raise InputError(_("Name the file to play, as in file:recording.edf."))
        self._path = Path(address.target).expanduser()
        self._read = partial(
            read_recording,
            self._path,
            address.number("rate", 0, 1, 1_000_000) or None,
            unit=address.options.get("unit"),
            decimal=address.options.get("decimal"),
            variable=address.options.get("variable"),
            channel_count=address.integer("channel_count", 0, 1, 10_000) or None,
            bits=address.integer("bits", 0, 1, 32) or None,
            gain=address.number("gain", 0, 0.001, 1_000_000) or None,
        )
        self._position = self._play_from = self._buffer_at = 0

    def open(self) -> StreamInfo:
        try:
            self._recording = self._read()
        except InputError as error:
            raise type(error)(_with_source_options(str(error))) from error
        channels = self._recording.channels
        first = next((channel for channel in channels if channel.kind in MUSCLE_KINDS), channels[0])
        self._rate = first.rate
        self._indices = [i for i, c in enumerate(channels) if c.rate == first.rate and c.length >= 0.9 * first.length]
        self._length = min(channels[index].length for index in self._indices)
        if not self._length:
            raise InputError(_("{path} holds no samples.").format(path=self._path))
        self._channels = tuple(map(_channel_info, (channels[index] for index in self._indices), self._peaks()))
        self._buffer: Signal = np.empty((0, len(self._indices)))
        self._gaps = {round(a.onset * self._rate): a.duration for a in self._recording.annotations if a.text == GAP}
        notes = tuple(note.replace(str(self._path), "").replace(self._path.name, "") for note in self._recording.notes)
        self.info = StreamInfo(_("Replayed file"), (Group(self._rate, self._channels),), simulated=True, notes=notes)
        return self.info

    def rewind(self) -> None:
        self._position = self._play_from

    def generate(self, samples: int) -> list[Reading]:
        start, stop = self._position, min(self._position + samples, self._length)
        if not self._buffer_at <= start <= stop <= self._buffer_at + len(self._buffer):
            self._buffer_at = start
            self._buffer = self._recording.window(self._indices, start, max(stop, start + int(2 * self._rate)))
        values = self._buffer[start - self._buffer_at : stop - self._buffer_at]
        self._position = stop
        readings: list[Reading] = []
        # A row with a missing value is lost signal, like a gap that the file marks.
        whole = np.asarray(np.isfinite(values).all(axis=1))
        joins = {at - start for at in self._gaps if start <= at < stop}
        cuts = sorted({0, len(values), *joins, *(np.flatnonzero(np.diff(whole)) + 1).tolist()})
        for first, last in pairwise(cuts):
            if first in joins:
                readings.append(Gap(self._gaps[start + first], "in_file"))
            part = values[first:last]
            readings.append(
                Block((quantise(part, self._channels),)) if whole[first] else Gap(len(part) / self._rate, "in_file")
            )
        return [*readings, End()] if stop == self._length else readings

    def patterns(self, tap: Tap) -> tuple[dict[int, Signal], str]:
        """Calibration patterns of the tapped channels, and a sentence on where they came from."""
        marks = sorted((a for a in self._recording.annotations if _STATE.fullmatch(a.text)), key=lambda a: a.onset)
        if not marks:
            self._play_from = 0
            opening = self._tapped(tap, 0, int(_SEARCHED_S * self._rate))
            patterns = quiet_and_active(opening, tap.rate, tap.kind, tap.mains, len(tap.muscles))
            return patterns, _("This file marks no states, so its quiet and active stretches were used.")
        takes: dict[int, list[Signal]] = {}
        end = 0
        for mark, following in zip(marks, [*(mark.onset for mark in marks[1:]), np.inf], strict=True):
            seconds = min(mark.duration or following - mark.onset, _LONGEST_PATTERN_S)
            start, stop = round(mark.onset * self._rate), round((mark.onset + seconds) * self._rate)
            takes.setdefault(int(mark.text.strip()[-1]), []).append(self._tapped(tap, start, stop))
            end = max(end, stop)
        self._play_from = end if self._length - end >= _LEAST_PLAY_S * self._rate else 0
        patterns = {state: np.concatenate(parts) for state, parts in takes.items()}
        return patterns, _("Calibrated from the states marked in the file.")

    def _tapped(self, tap: Tap, start: int, stop: int) -> Signal:
        values = self._recording.window([self._indices[index] for index in tap.indices], start, stop)
        counts: Counts = quantise(values[np.isfinite(values).all(axis=1)], tuple(tap.channels))
        return physical(counts, tuple(tap.channels))

    def _peaks(self) -> list[float]:
        peaks = np.zeros(len(self._indices))
        if not all(self._recording.channels[index].limits for index in self._indices):
            step = max(1, 2_000_000 // len(self._indices))
            for start in range(0, self._length, step):
                values = np.abs(self._recording.window(self._indices, start, start + step))
                peaks = np.maximum(peaks, np.where(np.isfinite(values), values, 0).max(axis=0))
        return [float(peak) for peak in peaks]


def _with_source_options(message: str) -> str:
    """A reader asks for `--rate 1000`, which a source address spells `?rate=1000`."""

    def respelt(flag: re.Match[str]) -> str:
        return f"{flag[1].replace('-', '_')}={flag[2] or '…'}"

    message, count = _FLAG.subn(respelt, message)
    return f"{message} {_('Options follow the name, as in file:grip.csv?rate=1000&unit=mV.')}" if count else message


def _channel_info(channel: Channel, peak: float) -> ChannelInfo:
    """Keep a converter's own counts where the file has them; otherwise use 24 bits, with room above the peak."""
    own = converter_counts(channel, channel.name, channel.unit)
    if own and own.high - own.low >= 255:  # Fewer steps would be a float format's range, not a converter's.
        return own
    reach = max(map(abs, channel.limits)) if channel.limits else 2 * peak
    return ChannelInfo(
        channel.name, channel.kind, channel.unit, 2.0 ** np.ceil(np.log2((reach or 1) / COUNT_MAX)).item()
    )
