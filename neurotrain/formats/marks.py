"""Annotations with which neurotrain says in a BDF file what the format cannot, and their undoing on reading."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from neurotrain.formats.model import SIMULATED, Annotation, Channel, Recording, Samples

PADDING = "padding"
"""The samples from here on only fill the last record."""
ENDED = "ended"
"""`ended:2,3`: the samples of these channels, counted from 1, are filling from here on."""
NO_VALUE = "no_value"
"""`no_value:2,3`: the source had no value for these channels here."""
_CHANNELS_A_MARK = 30


def channel_marks(name: str, onset: float, duration: float, indices: Sequence[int]) -> Iterator[Annotation]:
    """`ENDED` or `NO_VALUE` annotations for these channels."""
    for at in range(0, len(indices), _CHANNELS_A_MARK):
        yield Annotation(onset, duration, f"{name}:{','.join(str(n + 1) for n in indices[at : at + _CHANNELS_A_MARK])}")


def _with_holes(channel: Channel, holes: list[tuple[int, int]]) -> Channel:
    bounds = np.array(holes)

    def store(_columns: Sequence[int], start: int, stop: int) -> Samples:
        values = channel.store([channel.column], start, stop).astype(float)
        for first, last in bounds[(bounds[:, 0] < stop) & (bounds[:, 1] > start)]:
            values[max(0, first - start) : last - start] = np.nan
        return np.repeat(values, len(_columns), axis=1)

    return replace(channel, store=store)


def without_filling(recording: Recording) -> Recording:
    """The recording as it was before it was written: filling is cut off or NaN again, and the marks are gone."""
    channels = recording.channels
    events, holes, ends = [], dict[int, list[tuple[int, int]]](), dict[int, float]()
    padded_from = recording.duration
    for event in recording.annotations:
        inside = 0 <= event.onset <= recording.duration and 0 <= event.duration <= recording.duration
        if inside and (mark := re.fullmatch(rf"({ENDED}|{NO_VALUE}):(\d{{1,4}}(?:,\d{{1,4}})*)", event.text)):
            for index in (int(number) - 1 for number in mark[2].split(",") if 0 < int(number) <= len(channels)):
                if mark[1] == ENDED:
                    ends[index] = event.onset
                else:
                    rate = channels[index].rate
                    first = round(event.onset * rate)
                    holes.setdefault(index, []).append((first, first + round(event.duration * rate)))
        elif inside and event.text == PADDING and event.onset + event.duration > recording.duration - 1e-3:
            padded_from = event.onset
        elif event.text not in (SIMULATED, PADDING):
            events.append(event)
    restored = []
    for index, channel in enumerate(channels):
        channel = replace(channel, length=min(channel.length, round(ends.get(index, padded_from) * channel.rate)))
        restored.append(_with_holes(channel, holes[index]) if index in holes else channel)
    simulated = recording.simulated or any(event.text == SIMULATED for event in recording.annotations)
    return replace(recording, channels=tuple(restored), annotations=tuple(events), simulated=simulated)
