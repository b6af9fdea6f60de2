"""A board like the UVa-NTS. Its makers published no framing: this one is neurotrain's own (see docs/devices.md)."""

from dataclasses import replace

import numpy as np

from neurotrain.devices.base import ChannelInfo, Counts
from neurotrain.devices.crc import crc8
from neurotrain.devices.serial_boards.dialect import Board, Dialect, Line, converter_channels
from neurotrain.devices.serial_boards.framing import CountedFramer, Frames
from neurotrain.errors import DeviceError
from neurotrain.i18n import _

SYNC = 0xD5
VERSION = 1
GAINS_DB = (74, 89)
LOW_SUPPLY_V = 7.5
_VOLTS_PER_STEP = 0.1
_SETTINGS, _POSITIVE, _NEGATIVE, _VERSION = range(4)


class UvaFramer(CountedFramer):
    """`D5`, a counter, two pairs of 10-bit samples, one of four status bytes in turn, and a CRC-8."""

    size = 9
    samples_per_frame = 2
    run_to_lock = 4  # One of each status byte.

    def __init__(self, status: dict[int, int] | None = None) -> None:
        super().__init__()
        self.status = dict(status or {})
        self._settings = self.status.get(_SETTINGS)

    def counter(self, frame: bytes) -> int | None:
        return frame[1] if frame[0] == SYNC and crc8(frame) == 0 else None

    def varies(self, frames: Frames) -> bool:
        return bool(np.ptp(frames[:, 2:7], axis=0).any())

    def decode(self, frames: Frames) -> Counts:
        packed = (frames[:, 2:7].astype(np.int64) << np.arange(32, -1, -8)).sum(axis=1, keepdims=True)
        signal = (packed >> np.arange(30, -1, -10) & 1023).reshape(-1, 2)
        supply = []
        for counter, status in frames[:, [1, 7]].tolist():
            self.status[counter % 4] = status
            if self._settings not in (None, self.status.get(_SETTINGS)):
                raise DeviceError(_("The board's gain or sensor switch was moved. Put it back, or start again."))
            supply += 2 * [(self.status.get(_POSITIVE, 0), -self.status.get(_NEGATIVE, 0))]
        return np.hstack([signal, supply]).astype(np.int32)


def read_status(heard: bytes) -> dict[int, int]:
    """The four status bytes, or none if these bytes hold no run of frames."""
    framer = UvaFramer()
    framer.feed(heard[-1024:])
    return framer.status


class Uva(Dialect):
    name = "uva"
    title = "UVa-NTS class"
    bauds = (57600,)
    options = ("kind",)

    def recognise(self, heard: bytes) -> bool:
        return bool(read_status(heard))

    def start(self, line: Line) -> Board:
        status = read_status(line.heard)
        if status[_VERSION] != VERSION:
            raise DeviceError(_("The board uses a newer framing than this neurotrain knows. Update neurotrain."))
        settings = status[_SETTINGS]
        gains = [GAINS_DB[settings >> index & 1] for index in range(2)]
        channels = [
            replace(
                converter_channels(2, 10, 5e6 / 1024 / 10 ** (gain / 20))[index],
                kind="mmg" if settings >> (2 + index) & 1 else "emg",
            )
            for index, gain in enumerate(gains)
        ]
        channels += [ChannelInfo(name, "misc", "V", _VOLTS_PER_STEP, 0, -256, 256) for name in ("Supply+", "Supply-")]
        positive, negative = status[_POSITIVE] * _VOLTS_PER_STEP, status[_NEGATIVE] * _VOLTS_PER_STEP
        note = _("The board's supply is low (+{positive:.1f} V and -{negative:.1f} V). Change its batteries.")
        return Board(
            f"{self.title}, {' / '.join(map(str, dict.fromkeys(gains)))} dB, +{positive:.1f} / -{negative:.1f} V",
            UvaFramer(status),
            tuple(channels),
            rate=1000,
            rate_is_certain=True,
            notes=(note.format(positive=positive, negative=negative),)
            if min(positive, negative) < LOW_SUPPLY_V
            else (),
        )
