"""The OT Bioelettronica Novecento+ amplifier: `novecento://HOST:PORT`."""

import contextlib
import time
from functools import partial

from neurotrain.analysis.limits import spectral_obstacle
from neurotrain.devices.address import Address
from neurotrain.devices.base import StreamInfo
from neurotrain.devices.continuity import Piece
from neurotrain.devices.link import Link, LinkedDevice
from neurotrain.devices.novecento.layout import Layout
from neurotrain.devices.novecento.protocol import (
    INPUTS,
    PORT,
    PORT_IN_MANUAL,
    PROBES,
    REPLY_BYTES,
    Command,
    Configuration,
    Probe,
)
from neurotrain.devices.novecento.settings import read_settings
from neurotrain.devices.novecento.stream import BlockParser
from neurotrain.devices.wires import TcpWire, drain, gather, host_and_port
from neurotrain.errors import DeviceError
from neurotrain.i18n import _

_REPLY_S = 0.7
_PROBE_QUERIES = 6
_BETWEEN_QUERIES_S = 0.2
_FIRST_BLOCKS_S = 5.0
_HIGH_PASS_DIVISOR = 190
_LOW_BATTERY_PERCENT = 20
_LARGE_BLOCK_BYTES, _LARGE_READ_EVERY_S = 3000, 0.003


class NovecentoLink(Link):
    """Asks what is plugged in, configures it, and reads blocks."""

    def __init__(self, address: Address) -> None:
        super().__init__()
        self._host, self._port = host_and_port("novecento", address.target, PORT)
        self._settings = read_settings(address)
        self._trigger = self._settings.trigger_while_streaming
        self._wire: TcpWire | None = None
        self._streaming: Configuration | None = None
        self._read_at = 0.0

    def connect(self) -> StreamInfo:
        hint = _(
            "Check that the amplifier is on and that no other program is using it. Its port is {usual} or {other}."
        )
        wire = self._wire = TcpWire(self._host, self._port, hint.format(usual=PORT, other=PORT_IN_MANUAL))
        probes = self._query_probes(wire)
        firmware = (self._query(wire, Command.FIRMWARE) or b"")[1:-1].split(b"\0")[0]
        self.simulated = firmware == b"emulator"
        battery = self._query(wire, Command.BATTERY)
        self.battery_percent = battery[1] if battery and battery[1] <= 100 else None
        configuration = self._settings.configure(probes)
        make_layout = partial(Layout, configuration, probes, self._settings.rear)
        self._parser = BlockParser(make_layout, frozenset(configuration.inputs), self._settings.halves)
        # Alignment is counted from the first byte after the start command, so no late reply may precede it.
        drain(wire)
        self._streaming = configuration
        wire.send(configuration.start())
        deadline = time.perf_counter() + _FIRST_BLOCKS_S
        while not self._parser.ready:
            self.check_cancelled()
            if time.perf_counter() > deadline:
                message = _("{board} answered but sent no signal. Switch it off and on, and try again.")
                raise DeviceError(message.format(board="Novecento+"))
            self.keep_early(self._parser.feed(wire.receive()))
        if self._trigger:
            wire.send(Command.TRIGGER_HIGH.encode())
        self.counter_span = self._parser.counter_span
        return self._describe(configuration, probes, "".join(filter(str.isprintable, firmware.decode(errors="ignore"))))

    def receive(self) -> list[Piece]:
        assert self._wire
        if self._parser.layout.block_bytes > _LARGE_BLOCK_BYTES:
            # Such a block comes as several packets, and waking for each would double the CPU time.
            time.sleep(max(0.0, self._read_at + _LARGE_READ_EVERY_S - time.perf_counter()))
        data, self._read_at = self._wire.receive(), time.perf_counter()
        return self._parser.feed(data)

    def set_trigger(self, high: bool) -> None:
        self._trigger = high
        if (wire := self._wire) and self._streaming:
            with contextlib.suppress(OSError):  # The level is set again on reconnecting.
                wire.send((Command.TRIGGER_HIGH if high else Command.TRIGGER_LOW).encode())

    def disconnect(self) -> None:
        wire, streaming, self._wire, self._streaming = self._wire, self._streaming, None, None
        if not wire:
            return
        with contextlib.suppress(OSError):
            if streaming and self._trigger:
                wire.send(Command.TRIGGER_LOW.encode())
                time.sleep(0.01)  # The amplifier may tell commands apart only by their packets.
            if streaming:
                wire.send(streaming.stop())
        wire.close()

    def _query(self, wire: TcpWire, command: Command) -> bytes | None:
        self.check_cancelled()
        wire.send(command.encode())
        reply = gather(wire, _REPLY_S, lambda data: len(data) >= REPLY_BYTES)
        accepted = len(reply) == REPLY_BYTES and reply[-1] != 0xFF
        return reply if accepted else None

    def _query_probes(self, wire: TcpWire) -> dict[int, Probe]:
        """Ask until two answers agree, because the first can be wrong."""
        before = None
        for _attempt in range(_PROBE_QUERIES):
            reply = self._query(wire, Command.PROBES)
            if reply and reply == before:
                return {number: PROBES[reply[number]] for number in range(1, INPUTS + 1) if reply[number] in PROBES}
            if not reply:
                # It may still be streaming for a connection that was cut.
                wire.send(Configuration({}).stop())
            before = reply
            time.sleep(_BETWEEN_QUERIES_S)
            drain(wire)
        message = _("{host} accepted the connection but does not answer as a Novecento+. Check the address and port.")
        raise DeviceError(message.format(host=self._host))

    def _describe(self, configuration: Configuration, probes: dict[int, Probe], firmware: str) -> StreamInfo:
        inputs = configuration.inputs
        notes = [] if inputs else [_("No probe is plugged in, so only the rear panel is recorded.")]
        for number, settings in inputs.items():
            probe = probes[number]
            if probe.listed_modes and (settings.rate, settings.bits) not in probe.listed_modes:
                note = _("The manual does not list {rate} Hz with {bits} bits for the {probe}.")
                notes.append(note.format(rate=settings.rate, bits=settings.bits, probe=probe.name))
            if number not in self._parser.trusted_inputs:
                note = _("The counter of IN{number} is not counting, so its signal may be invalid. Plug it in again.")
                notes.append(note.format(number=number))
        if not self.counter_span:
            notes.append(_("No counter is running, so short losses cannot be seen."))
        if self.battery_percent is not None and self.battery_percent < _LOW_BATTERY_PERCENT:
            notes.append(_("The battery is at {percent}%. Charge it soon.").format(percent=self.battery_percent))
        band = None
        if inputs:
            first = inputs[min(inputs)]
            band = (first.rate / _HIGH_PASS_DIVISOR if first.high_pass else 0.0, first.rate / 2)
            notes += filter(None, [spectral_obstacle("emg", first.rate, band)])
        name = f"Novecento+ ({firmware.strip()})" if firmware.strip() else "Novecento+"
        return StreamInfo(name, self._parser.layout.groups, band_hz=band, notes=tuple(dict.fromkeys(notes)))


class Novecento(LinkedDevice):
    """The amplifier, with its trigger output."""

    link: NovecentoLink

    def set_trigger(self, high: bool) -> None:
        """Set the trigger output. The `Trigger-out` channel shows the sample at which it changed."""
        self.link.set_trigger(high)


def make_device(address: Address) -> Novecento:
    """The amplifier that a `novecento://` address names."""
    return Novecento(NovecentoLink(address))
