"""The firmware of each serial board."""

import re
import struct

from neurotrain.devices.crc import crc4, crc8
from neurotrain.emulators.board import Board, Feed, alternating


class _LineCommands(Board):
    _typed = b""

    def hear(self, data: bytes) -> bytes:
        *lines, self._typed = (self._typed[-256:] + data).split(b"\n")
        return b"".join(self.obey(line.strip()) for line in lines)

    def obey(self, command: bytes) -> bytes:
        raise NotImplementedError


class TextBoard(Board):
    """An Arduino sketch that prints a banner, then a line for each sample."""

    def __init__(self, feed: Feed, channels: int = 2, rate: int = 500) -> None:
        super().__init__()
        self.frame_rate, self._kind = rate, feed.kind
        self._sensors = feed.sensors(rate, alternating(channels))

    @property
    def options(self) -> dict[str, str]:
        return {"protocol": "text", "rate": f"{self.frame_rate:g}", "kind": self._kind}

    def greet(self) -> bytes:
        return super().greet() + b"Muscle sensor sketch 2.0 ready\r\n"

    def frames(self, count: int) -> list[bytes]:
        counts = self._sensors.counts(count, 2.5, 10, signed=self._kind == "envelope")
        self.advance(count, counts)
        return [",".join(map(str, row)).encode() + b"\r\n" for row in counts.tolist()]


class SpikerShield(_LineCommands):
    """Its channels share 10050 samples a second, unless it is given a rate of its own."""

    def __init__(self, feed: Feed, channels: int = 2, rate: int = 0) -> None:
        super().__init__()
        self._feed, self._rate = feed, rate
        self._set_channels(channels)

    @property
    def options(self) -> dict[str, str]:
        rate = {"rate": str(self._rate)} if self._rate else {}
        return {"protocol": "spikerbox", "channels": str(self._channels), **rate}

    def _set_channels(self, channels: int) -> None:
        self._channels, self.frame_rate = channels, self._rate or 10050 / channels
        self._sensors = self._feed.sensors(self.frame_rate, alternating(channels))

    def obey(self, command: bytes) -> bytes:
        if asked := re.fullmatch(rb"c:([1-6]);", command):
            self._set_channels(int(asked[1]))
        return b"\xff\xff\x01\x01\x80\xffHWT:MUSCLESS;\xff\xff\x01\x01\x81\xff" if command == b"b:;" else b""

    def frames(self, count: int) -> list[bytes]:
        counts = self._sensors.counts(count, 8.14, 10)
        self.advance(count, counts)
        return [encode_spikerbox(row) for row in counts.tolist()]


def encode_spikerbox(values: list[int]) -> bytes:
    frame = bytearray(part for value in values for part in divmod(value, 128))
    frame[0] |= 0x80
    return bytes(frame)


class ChordsBoard(_LineCommands):
    """An UNO R4 with the Chords firmware. Any byte halts its stream."""

    frame_rate = 500
    streaming = streams_unasked = False

    def __init__(self, feed: Feed, channels: int = 6) -> None:
        super().__init__()
        self._sensors = feed.sensors(self.frame_rate, alternating(channels))

    @property
    def options(self) -> dict[str, str]:
        return {"protocol": "chords"}

    def hear(self, data: bytes) -> bytes:
        self.streaming = False
        return super().hear(data)

    def obey(self, command: bytes) -> bytes:
        self.streaming = command == b"START"
        return {b"WHORU": b"UNO-R4\r\n", b"START": b"", b"STOP": b""}.get(command, b"UNKNOWN COMMAND\r\n")

    def frames(self, count: int) -> list[bytes]:
        counts = self._sensors.counts(count, 0.4, 14)
        return [encode_chords(*frame) for frame in zip(self.advance(count, counts), counts.tolist(), strict=True)]


def encode_chords(number: int, values: list[int]) -> bytes:
    return struct.pack(f">3B{len(values)}HB", 0xC7, 0x7C, number % 256, *values, 1)


class OlimexBoard(Board):
    """The demo sketch of the SHIELD-EKG-EMG."""

    def __init__(self, feed: Feed, rate: int = 250) -> None:
        super().__init__()
        self.frame_rate = rate
        self._sensors = feed.sensors(rate, alternating(6))

    @property
    def options(self) -> dict[str, str]:
        return {"protocol": "olimex"}

    def frames(self, count: int) -> list[bytes]:
        counts = self._sensors.counts(count, 1.71, 10)
        return [encode_olimex(*frame) for frame in zip(self.advance(count, counts), counts.tolist(), strict=True)]


def encode_olimex(number: int, values: list[int]) -> bytes:
    return struct.pack(">4B6HB", 0xA5, 0x5A, 2, number % 256, *values, 1)


class BitalinoBoard(Board):
    """It takes every byte as a command."""

    frame_rate = 1000
    streaming = streams_unasked = False

    def __init__(self, feed: Feed) -> None:
        super().__init__()
        self._feed = feed

    @property
    def options(self) -> dict[str, str]:
        return {"protocol": "bitalino"}

    def hear(self, data: bytes) -> bytes:
        reply = b""
        for command in data:
            if self.streaming:
                self.streaming = command != 0
            elif command == 7:
                reply += b"BITalino_v5.2\n"
            elif command & 0x3F == 3:
                self.frame_rate = 10 ** (command >> 6)
            elif command & 3 == 1 and command > 1:
                self._sensors = self._feed.sensors(self.frame_rate, alternating((command >> 2).bit_count()))
                self.streaming = True
        return reply

    def frames(self, count: int) -> list[bytes]:
        counts = self._sensors.counts(count, 3.194, 10)
        counts[:, 4:] >>= 4
        return [encode_bitalino(*frame) for frame in zip(self.advance(count, counts), counts.tolist(), strict=True)]


def encode_bitalino(number: int, values: list[int]) -> bytes:
    word = number % 16 << 60 | sum(value << shift for value, shift in zip(values, (42, 32, 22, 12, 6, 0), strict=False))
    frame = word.to_bytes(8, "little")[-(3, 4, 6, 7, 8, 8)[len(values) - 1] :]
    return frame[:-1] + bytes([frame[-1] | crc4(frame)])


class UvaBoard(Board):
    """A UVa-NTS-class board on batteries, in neurotrain's own framing."""

    frame_rate = 500

    def __init__(self, feed: Feed, gain_db: int = 74, supply_v: float = 8.1) -> None:
        super().__init__()
        self.gain_db, self.supply_v = gain_db, supply_v
        self._vibration = feed.kind == "mmg"
        self._sensors = feed.sensors(1000, alternating(2))

    @property
    def options(self) -> dict[str, str]:
        return {"protocol": "uva"}

    def frames(self, count: int) -> list[bytes]:
        counts = self._sensors.counts(2 * count, 5e6 / 1024 / 10 ** (self.gain_db / 20), 10)
        status = (0b0011 * (self.gain_db == 89) | 0b1100 * self._vibration, *2 * [round(10 * self.supply_v)], 1)
        numbered = zip(self.advance(count, counts), counts.reshape(-1, 4).tolist(), strict=True)
        return [encode_uva(number, values, status[number % 4]) for number, values in numbered]


def encode_uva(number: int, values: list[int], status: int) -> bytes:
    samples = int("".join(f"{value:010b}" for value in values), 2).to_bytes(5, "big")
    frame = bytes([0xD5, number % 256, *samples, status])
    return frame + bytes([crc8(frame)])
