"""The Novecento+ commands."""

from dataclasses import dataclass
from enum import IntEnum

from neurotrain.devices.crc import crc8

PORT = 23456
PORT_IN_MANUAL = 54321
INPUTS = 10
REPLY_BYTES = 20
BLOCKS_PER_SECOND = 500
RATES = (500, 2000, 4000, 8000)
ANALOG_GAINS = (1, 2, 4, 16)
EXTRA_CHANNELS = 6
"""What every probe adds to its bioelectric channels: a quaternion, a buffer level and a counter."""


class Command(IntEnum):
    PROBES = 1
    FIRMWARE = 2
    BATTERY = 3
    TRIGGER_LOW = 6
    TRIGGER_HIGH = 7

    def encode(self) -> bytes:
        return _checked(bytes([self]))


@dataclass(frozen=True)
class Probe:
    name: str
    channels: int
    listed_modes: tuple[tuple[int, int], ...] = ()
    """The rates and widths that the manual lists for it."""


_GRID_MODES = ((2000, 16), (500, 24))
PROBES = {
    1: Probe("Bio8-BP", 8, ((2000, 16), (4000, 16), (8000, 16))),
    2: Probe("Bio16", 16),
    3: Probe("Bio32-HD", 32, _GRID_MODES),
    4: Probe("Bio40-IM", 40, ((4000, 24), (8000, 24))),
    5: Probe("Bio64-HD", 64, _GRID_MODES),
    6: Probe("Bio96-HD", 96, _GRID_MODES),
}


@dataclass(frozen=True)
class InputSettings:
    rate: int = 2000
    bits: int = 16
    gain_code: int = 0
    high_pass: bool = True

    @property
    def uv_per_count(self) -> float:
        gain = (8 if self.bits == 16 else 2, 4, 6, 8)[self.gain_code]
        return 4.8e6 * (8 if self.bits == 16 else 2) / (gain * 2**24)

    def encode(self) -> int:
        return self.gain_code << 4 | self.high_pass << 3 | (self.bits == 24) << 2 | RATES.index(self.rate)


@dataclass(frozen=True)
class Configuration:
    """The 15-byte command. Inputs and channels are numbered from 1, as on the panel."""

    inputs: dict[int, InputSettings]
    aux_rate: int = 2000
    analog_input: int = 1
    analog_channel: int = 1
    analog_gain: int = 1

    def start(self) -> bytes:
        return self._encode(0x80 | RATES.index(self.aux_rate) << 4 | self._enabled >> 8)

    def stop(self) -> bytes:
        return self._encode(0)

    @property
    def _enabled(self) -> int:
        return sum(1 << (number - 1) for number in self.inputs)

    def _encode(self, first: int) -> bytes:
        analog = ANALOG_GAINS.index(self.analog_gain) << 4 | self.analog_input - 1
        inputs = [self.inputs[number].encode() if number in self.inputs else 0 for number in range(1, INPUTS + 1)]
        return _checked(bytes([first, self._enabled & 0xFF, analog, self.analog_channel - 1, *inputs]))


def _checked(command: bytes) -> bytes:
    return command + bytes([crc8(command)])
