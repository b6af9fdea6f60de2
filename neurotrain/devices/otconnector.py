"""Signal served by OT BioLab on the computer that has the amplifier: `otconnector://HOST:PORT`."""

import contextlib
import struct

import numpy as np

from neurotrain.devices.address import Address
from neurotrain.devices.base import ChannelInfo, Group, StreamInfo
from neurotrain.devices.continuity import Piece
from neurotrain.devices.link import Link, LinkedDevice
from neurotrain.devices.wires import TcpWire, drain, gather, host_and_port
from neurotrain.errors import DeviceError, InputError
from neurotrain.i18n import _

PORT = 31000
_REPLY_S = 2.0
_RANGE_UV = 5e6
_AUX_GAIN = 0.5
_MOST_CHANNELS = 2048
_LIGHT_EMG, _LIGHT_AUX, _LIGHT_CONTROL, _LIGHT_GAIN = 384, 16, 8, 150


class SampleParser:
    """Unframed 16-bit samples, one channel after another. Only counting bytes keeps them in step."""

    def __init__(self, channels: int, dtype: str) -> None:
        self._channels, self._dtype = channels, dtype
        self._buffer = b""

    def feed(self, data: bytes) -> list[Piece]:
        buffer = self._buffer + data
        values = len(buffer) // (2 * self._channels) * self._channels
        self._buffer = buffer[2 * values :]
        if not values:
            return []
        return [(np.frombuffer(buffer, self._dtype, values).reshape(-1, self._channels).astype(np.int32),)]


def _channels(prefix: str, kind: str, gains: list[float], bits: int) -> list[ChannelInfo]:
    """In microvolts where both the gain and the converter are known, and otherwise in counts."""
    half = 2 ** ((bits or 16) - 1)
    return [
        ChannelInfo(f"{prefix}{number}", kind, "uV", _RANGE_UV / 2**bits / gain, 0, -half, half - 1)
        if gain and bits
        else ChannelInfo(f"{prefix}{number}", kind, "counts", 1, 0, -half, half - 1)
        for number, gain in enumerate(gains, 1)
    ]


class ConnectorLink(Link):
    """Speaks OT Connector, or with `protocol=light` the different protocol of OT BioLab Light."""

    patience_s = 1.0  # The program sends in bursts.

    def __init__(self, address: Address) -> None:
        super().__init__()
        self._host, self._port = host_and_port("otconnector", address.target, PORT)
        self._light = address.choice("protocol", "connector", ("connector", "light")) == "light"
        address.allow("protocol", "rate" if self._light else "bits", "simulated")
        self.simulated = address.choice("simulated", "no", ("no", "yes")) == "yes"
        self._bits = int(address.choice("bits", "", ("12", "16"))) if "bits" in address.options else 0
        self._rate = address.integer("rate", 0, 1, 100_000)
        if self._light and not self._rate:
            raise InputError(_("OT BioLab Light does not tell its rate. Give it, as in ?protocol=light&rate=2048."))
        self._wire: TcpWire | None = None

    def connect(self) -> StreamInfo:
        hint = _("Check that OT BioLab is open and showing signals.")
        wire = self._wire = TcpWire(self._host, self._port, hint)
        greeting = gather(wire, _REPLY_S, lambda data: len(data.replace(b" ", b"")) >= 8)
        if not greeting.replace(b" ", b"").lower().startswith(b"otbiolab"):
            raise self._stranger()
        drain(wire)
        info = self._describe_light() if self._light else self._query(wire)
        self._parser = SampleParser(len(info.channels), "<i2" if self._light else ">i2")
        wire.send(b"startTX" if self._light else b"start")
        first = gather(wire, _REPLY_S + 1, bool)
        if not first:
            raise DeviceError(f"{_('OT BioLab sent no signal.')} {hint}")
        self.keep_early(self._parser.feed(first))
        return info

    def receive(self) -> list[Piece]:
        assert self._wire
        return self._parser.feed(self._wire.receive())

    def disconnect(self) -> None:
        wire, self._wire = self._wire, None
        if wire:
            with contextlib.suppress(OSError):
                wire.send(b"stopTX" if self._light else b"stop")
            wire.close()

    def _stranger(self) -> DeviceError:
        message = _("{host} accepted the connection but does not answer as OT BioLab. Check the address and port.")
        return DeviceError(message.format(host=self._host))

    def _words(self, wire: TcpWire, command: bytes, least: int) -> tuple[int, ...]:
        self.check_cancelled()
        wire.send(command)
        reply = gather(wire, _REPLY_S, lambda data: len(data) >= 2 * least) + drain(wire)
        return struct.unpack_from(f">{len(reply) // 2}H", reply)

    def _query(self, wire: TcpWire) -> StreamInfo:
        # The manual describes three words; the program is known to send a fourth, the length of its lists.
        words = self._words(wire, b"config", 3)
        if len(words) not in (3, 4) or not words[0] or not 0 < words[1] + words[2] <= _MOST_CHANNELS:
            raise self._stranger()
        rate, emg, aux = words[:3]
        listed = self._words(wire, b"gain", words[3] if len(words) == 4 else 1) if self._bits else ()
        gains: list[float] = [0] * emg
        if len(listed) in (emg, emg + aux):
            gains = list(listed[:emg])
        elif len(set(listed)) == 1:
            gains = [listed[0]] * emg
        channels = _channels("EMG", "emg", gains, self._bits) + _channels("AUX", "aux", [_AUX_GAIN] * aux, self._bits)
        unknown = any(channel.unit == "counts" for channel in channels)
        notes = (_("The board's gain is unknown, so the signal is in counts, not microvolts."),) if unknown else ()
        return StreamInfo("OT BioLab (OT Connector)", (Group(rate, tuple(channels)),), notes=notes)

    def _describe_light(self) -> StreamInfo:
        channels = (
            *_channels("EMG", "emg", [_LIGHT_GAIN] * _LIGHT_EMG, 16),
            *_channels("AUX", "aux", [_AUX_GAIN] * _LIGHT_AUX, 16),
            *_channels("Control", "misc", [0] * _LIGHT_CONTROL, 16),
        )
        return StreamInfo("OT BioLab Light", (Group(self._rate, channels),))


def make_device(address: Address) -> LinkedDevice:
    """The stream that an `otconnector://` address names."""
    return LinkedDevice(ConnectorLink(address))
