"""The two devices that are reached over TCP."""

import struct
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from neurotrain.devices.base import Counts
from neurotrain.devices.crc import crc8
from neurotrain.emulators.board import Board, Feed, Sensors, alternating

PROBE_CODES = {"none": 0, "bio8": 1, "bio32": 3, "bio40": 4, "bio64": 5, "bio96": 6}
_CHANNELS = {1: 8, 2: 16, 3: 32, 4: 40, 5: 64, 6: 96}
_SAMPLES_PER_BLOCK = (1, 4, 8, 16)
_UV_PER_COUNT = {16: (0.286102, 0.572205, 0.381470, 0.286102), 24: (0.286102, 0.143051, 0.095367, 0.071526)}
_ORIENTATION = (14189, 0, -8192, 0)  # Turned 60 degrees about Y.
_LOAD_COUNTS_PER_UV = 25


@dataclass
class _Input:
    number: int
    samples: int
    bits: int
    uv_per_count: float
    sensors: Sensors


class NovecentoBoard(Board):
    """A Novecento+. Load cell 1 follows the first muscle's effort, and the trigger input pulses once a second."""

    scheme = "novecento"
    frame_rate = 500
    streaming = streams_unasked = False

    def __init__(self, feed: Feed, probes: Sequence[int] = (1,), *, high_half_first: bool = False) -> None:
        super().__init__()
        self.probes = [*probes, *[0] * 10][:10]
        self.battery_percent = 87
        self.trigger_out = False
        self.commands: list[bytes] = []
        self._feed, self.high_half_first = feed, high_half_first
        self._typed = b""

    def greet(self) -> bytes:
        self._typed = b""
        return super().greet()

    def hear(self, data: bytes) -> bytes:
        self._typed += data
        reply = b""
        while self._typed and len(self._typed) >= (size := 2 if 1 <= self._typed[0] <= 7 else 15):
            command, self._typed = self._typed[:size], self._typed[size:]
            self.commands = [*self.commands[-99:], command]
            if size == 2:
                reply += self._answer(command)
            elif not crc8(command):
                self._configure(command)
        return reply

    def _answer(self, command: bytes) -> bytes:
        code = command[0]
        if crc8(command):
            return bytes([code]).ljust(19, b"\0") + b"\xff"
        if code in (6, 7):
            self.trigger_out = code == 7
        answers = {1: bytes(self.probes), 2: b"emulator", 3: bytes([self.battery_percent]), 5: b"0"}
        return (bytes([code]) + answers[code]).ljust(20, b"\0") if code in answers else b""

    def _configure(self, command: bytes) -> None:
        self.streaming = False
        if not command[0] & 0x80:
            return
        enabled = (command[0] & 3) << 8 | command[1]
        self._inputs = []
        for index, (code, setting) in enumerate(zip(self.probes, command[4:14], strict=True)):
            if enabled >> index & 1 and code in _CHANNELS:
                count, samples, bits = _CHANNELS[code], _SAMPLES_PER_BLOCK[setting & 3], 24 if setting & 4 else 16
                muscles = alternating(count) if count == 8 else sorted(alternating(count))
                sensors = self._feed.sensors(500 * samples, muscles)
                self._inputs.append(_Input(index + 1, samples, bits, _UV_PER_COUNT[bits][setting >> 4 & 3], sensors))
        self._aux_samples = _SAMPLES_PER_BLOCK[command[0] >> 4 & 3]
        self._force = self._feed.force(500 * self._aux_samples)
        self._analog_source = ((command[2] & 15) + 1, command[3] & 127, (1, 2, 4, 16)[command[2] >> 4 & 3])
        self.streaming = True

    def frames(self, count: int) -> list[bytes]:
        signals = [
            probe.sensors.counts(count * probe.samples, probe.uv_per_count, probe.bits, signed=True)
            for probe in self._inputs
        ]
        parts = [self._probe_part(probe, signal) for probe, signal in zip(self._inputs, signals, strict=True)]
        rear = np.zeros((count * self._aux_samples, 16), "<i2")
        rear[:, 0] = 6554  # One volt.
        rear[:, 4] = np.clip(_LOAD_COUNTS_PER_UV * self._force.signal(len(rear))[:, 0], -32768, 32767)
        parts += [rear, self._accessory_part(count, signals)]
        # The log has a row for each block: the first input's samples, then the second's, and so on.
        logged = [signal.reshape(count, -1) for signal in signals] if self.log is not None else []
        self.advance(count, np.hstack([np.zeros((count, 0), np.int32), *logged]))
        return [block.tobytes() for block in np.hstack([part.reshape(count, -1).view(np.uint8) for part in parts])]

    def _probe_part(self, probe: _Input, signal: Counts) -> NDArray[np.integer]:
        wire = np.zeros((len(signal), signal.shape[1] + 6), "<i4")
        wire[:, :-6], wire[:, -6:-2] = signal, _ORIENTATION
        wire[:, -1] = (self.frame_number * probe.samples + np.arange(len(signal))) % 65536
        if probe.bits == 16:
            return wire.astype("<i2")
        return wire.view("<i2").reshape(-1, 2)[:, ::-1].copy() if self.high_half_first else wire

    def _accessory_part(self, count: int, signals: list[Counts]) -> NDArray[np.integer]:
        sample = 16 * self.frame_number + np.arange(16 * count)
        status = (sample % 8000 < 80) | 1 << 2 | self.trigger_out << 6
        number, channel, gain = self._analog_source
        for probe, signal in zip(self._inputs, signals, strict=True):
            if probe.number == number and channel < signal.shape[1]:
                status |= np.clip(gain * signal[:, channel], -32768, 32767).repeat(16 // probe.samples) << 16
        timer = sample % 16 * 6250
        return np.column_stack([sample * 25 // 2, status, timer, timer]).astype("<u4")


class ConnectorBoard(Board):
    """OT BioLab's OT Connector, with a 12-bit amplifier at a gain of 1000 and one auxiliary channel."""

    scheme = "otconnector"
    streaming = streams_unasked = False

    def __init__(self, feed: Feed, channels: int = 8, rate: int = 2048) -> None:
        super().__init__()
        self.frame_rate, self._channels = rate, channels
        self._sensors = feed.sensors(rate, alternating(channels))

    @property
    def options(self) -> dict[str, str]:
        return {"bits": "12"}

    def greet(self) -> bytes:
        return super().greet() + b"OTBioLab"

    def hear(self, data: bytes) -> bytes:
        if data == b"config":
            return struct.pack(">4H", int(self.frame_rate), self._channels, 1, self._channels)
        if data == b"gain":
            return struct.pack(">H", 1000) * self._channels
        self.streaming = {b"start": True, b"stop": False}.get(data, self.streaming)
        return b""

    def frames(self, count: int) -> list[bytes]:
        counts = self._sensors.counts(count, 5e6 / 4096 / 1000, 12, signed=True)
        self.advance(count, counts)
        return [struct.pack(f">{self._channels + 1}h", *row, 0) for row in counts.tolist()]
