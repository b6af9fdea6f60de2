"""Picks, from all that a source sends, the channels that control the tools."""

from neurotrain.decoding.control import Signal
from neurotrain.devices.base import MUSCLE_KINDS, Counts, StreamInfo, physical
from neurotrain.errors import InputError
from neurotrain.i18n import _
from neurotrain.recording.profile import Wiring
from neurotrain.recording.records import Tap

MAX_TAPPED = 128
_DEFAULT_MOST = 64


class Tapper:
    """`tap` describes the chosen channels, and `take` gives their samples."""

    def __init__(self, info: StreamInfo, wiring: Wiring):
        channels = info.channels
        places = [(number, column) for number, group in enumerate(info.groups) for column in range(len(group.channels))]
        indices = wired_channels(info, wiring) or _default_channels(info, [group for group, _column in places])
        if not all(0 <= index < len(channels) for index in indices):
            message = _("The set-up uses a channel that this source lacks: it has {count}. Choose the channels again.")
            raise InputError(message.format(count=len(channels)))
        rates = {info.groups[places[index][0]].rate for index in indices}
        if len(rates) > 1 or len(indices) > MAX_TAPPED:
            raise InputError(_("Choose at most {most} channels, all of one sampling rate.").format(most=MAX_TAPPED))
        first = channels[indices[0]].kind
        own_kind = first if first in MUSCLE_KINDS else "envelope" if first == "force" else "emg"
        self.tap = Tap(
            indices=indices,
            channels=[channels[index] for index in indices],
            rate=rates.pop(),
            kind=own_kind if wiring.kind == "auto" else wiring.kind,
            mains=wiring.mains,
            muscles=wiring.muscles[: len(indices)],
            band_hz=info.band_hz,
        )
        self._channels = tuple(self.tap.channels)
        self._picks: list[tuple[int, list[int], list[int]]] = []
        for group in sorted({places[index][0] for index in indices}):
            positions = [position for position, index in enumerate(indices) if places[index][0] == group]
            self._picks.append((group, [places[indices[position]][1] for position in positions], positions))

    def take(self, counts: tuple[Counts, ...]) -> Signal:
        """The tapped channels of a block, in their units."""
        group, columns, _positions = self._picks[0]
        if len(self._picks) == 1:
            return physical(counts[group][:, columns], self._channels)
        joined = counts[group][:, :1].repeat(len(self._channels), axis=1)
        for group, columns, positions in self._picks:
            joined[:, positions] = counts[group][:, columns]
        return physical(joined, self._channels)


def wired_channels(info: StreamInfo, wiring: Wiring) -> list[int]:
    """Where the wiring's channels are in this stream; -1 for one that it lacks."""
    names = [channel.name for channel in info.channels]
    if not wiring.names or [names[index] for index in wiring.channels if 0 <= index < len(names)] == wiring.names:
        return wiring.channels
    return [names.index(name) if name in names else -1 for name in wiring.names]


def _default_channels(info: StreamInfo, group_of: list[int]) -> list[int]:
    channels = info.channels
    first = next((index for index, channel in enumerate(channels) if channel.kind in MUSCLE_KINDS), 0)
    alike = [
        index
        for index, channel in enumerate(channels)
        if channel.kind == channels[first].kind and group_of[index] == group_of[first]
    ]
    return alike[:_DEFAULT_MOST]
