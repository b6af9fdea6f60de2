"""Boards on a serial port: `serial:PORT?protocol=NAME`. With no protocol, it is recognised."""

import contextlib
import math
import statistics
import time
from dataclasses import replace
from itertools import pairwise

from neurotrain.analysis.limits import spectral_obstacle
from neurotrain.devices.address import Address
from neurotrain.devices.base import MUSCLE_KINDS, ChannelInfo, Device, Group, StreamInfo
from neurotrain.devices.continuity import Lost, Piece
from neurotrain.devices.link import WAIT_S, Link, LinkedDevice
from neurotrain.devices.serial_boards.bitalino import Bitalino
from neurotrain.devices.serial_boards.chords import Chords
from neurotrain.devices.serial_boards.detection import RATE_TOLERANCE, detect, is_steady, measure_rate, tidy_rate
from neurotrain.devices.serial_boards.dialect import MAX_CHANNELS, Board, Dialect, Line
from neurotrain.devices.serial_boards.framing import samples_in
from neurotrain.devices.serial_boards.olimex import Olimex
from neurotrain.devices.serial_boards.ports import Port, SerialWire, find_ports, listed_port
from neurotrain.devices.serial_boards.spikerbox import SpikerBox
from neurotrain.devices.serial_boards.text import Text
from neurotrain.devices.serial_boards.uva import Uva
from neurotrain.devices.wires import TcpWire, Wire, host_and_port
from neurotrain.errors import DeviceError, InputError, choices_hint
from neurotrain.i18n import _

# A BITalino takes any byte as a command, so it is asked before the others' questions can reach it.
DIALECTS: dict[str, type[Dialect]] = {kind.name: kind for kind in (Bitalino, Chords, Olimex, Uva, SpikerBox, Text)}
_AUTO_BAUDS = (115200, 230400, 57600, 9600, 222222, 500000, 250000, 38400, 19200, 1000000)
_BRIDGE = "socket://"
_MEASURE_S, _MEASURE_TRIES = 1.5, 3
_SLOWEST_RAW_HZ = 100


class SerialLink(Link):
    """Opens the port, finds the board's protocol and speed, and times its samples."""

    def __init__(self, address: Address) -> None:
        super().__init__()
        if not address.target or "\0" in address.target:
            raise InputError(_("Name the port, as in serial:COM3 or serial:/dev/ttyACM0."))
        protocol = address.choice("protocol", "auto", ("auto", *DIALECTS))
        kinds = list(DIALECTS.values()) if protocol == "auto" else [DIALECTS[protocol]]
        address.allow("protocol", "baud", *dict.fromkeys(name for kind in kinds for name in kind.options), "simulated")
        self.simulated = address.choice("simulated", "no", ("no", "yes")) == "yes"
        self._address = address
        self._bridge = None
        if address.target.startswith(_BRIDGE):
            self._bridge = host_and_port("serial:socket", address.target.removeprefix(_BRIDGE), None)
        self._dialects = [kind(address) for kind in kinds]
        if protocol != "auto":
            self._dialects[0].settings()
        baud = address.integer("baud", 0, 300, 12_000_000)
        self._bauds = (baud,) if baud else _AUTO_BAUDS if protocol == "auto" else kinds[0].bauds
        self._stated_rate = address.number("rate", 0, 1, 100_000)
        self._count = address.integer("channels", 0, 1, MAX_CHANNELS)
        self._gain = address.number("uv_per_count", 0, 1e-6, 1e6)
        address.integer("bits", 0, 6, 23)
        self._kinds = [kind for kind in address.options.get("kind", "").lower().split(",") if kind]
        for kind in self._kinds:
            if kind not in MUSCLE_KINDS:
                message = _("The source option {name} cannot be {value}.").format(name="kind", value=kind)
                raise InputError(f"{message} {choices_hint(kind, MUSCLE_KINDS)}")
        self._port: Port | None = None
        self._wire: Wire | None = None
        self._started: Dialect | None = None
        self._rate = 0.0
        self._rate_notes: list[str] = []

    @property
    def recognised(self) -> Address:
        """The address with what was found out written in, so that next time nothing has to be searched for."""
        found = {"protocol": self._dialects[0].name, "baud": str(self._bauds[0])}
        options = {**self._address.options, "rate": f"{self._rate:g}"}
        kept = {name: value for name, value in options.items() if name in (*self._dialects[0].options, "simulated")}
        return replace(self._address, options={**found, **kept})

    def connect(self) -> StreamInfo:
        line, dialect = self._find_board()
        self._started = dialect
        board = dialect.start(line)
        self._framer = board.framer
        self.counter_span = board.framer.counter_span
        if self._count > len(board.channels):
            message = _("{board} sends {sent} channels, not {wanted}.")
            raise DeviceError(message.format(board=board.name, sent=len(board.channels), wanted=self._count))
        if not self._rate and board.rate_is_certain and self._stated_rate in (0, board.rate):
            self._rate = board.rate or 0
        self._rate = self._rate or self._settle_rate(board, self._measure(line))
        self._frame_arrivals(line)
        return self._describe(board)

    def receive(self) -> list[Piece]:
        assert self._wire
        try:
            return self._frame(self._wire.receive())
        except OSError:
            if last := self._frame(b""):
                return last  # The next call fails again.
            raise

    def disconnect(self) -> None:
        wire, started, self._wire, self._started = self._wire, self._started, None, None
        if wire:
            if started and started.stop:
                with contextlib.suppress(OSError):
                    wire.send(started.stop)
            wire.close()

    def _frame(self, data: bytes) -> list[Piece]:
        pieces = self._framer.feed(data) if data else self._framer.pause()
        if self._count:
            return [piece if isinstance(piece, Lost) else (piece[0][:, : self._count],) for piece in pieces]
        return pieces

    def _frame_arrivals(self, line: Line) -> tuple[list[float], list[int]]:
        """Keep the samples heard since the last call. Gives when they came, and how many had been sent by then."""
        times, totals, total = [], [], 0
        end = math.inf if line.broken else time.perf_counter()
        for (when, data), (until, _next) in pairwise([*line.arrivals, (end, b"")]):
            pieces = self._frame(data) + (self._frame(b"") if until - when > WAIT_S else [])
            self.early.append((when, pieces))
            total += sum(piece.samples if isinstance(piece, Lost) else len(piece[0]) for piece in pieces)
            if samples_in(pieces):
                times.append(when)
                totals.append(total)
        line.forget()
        return times, totals

    def _measure(self, line: Line) -> float | None:
        """The true rate, timed afresh while the stream is disturbed."""
        rates = []
        for _try in range(_MEASURE_TRIES):
            line.listen(_MEASURE_S)
            times, totals = self._frame_arrivals(line)
            if rate := measure_rate(times, totals):
                if is_steady(times, totals, rate):
                    return rate
                rates.append(rate)
            elif not times or times[-1] < time.perf_counter() - _MEASURE_S / 2:
                break
        return statistics.median(rates) if rates else None

    def _find_board(self) -> tuple[Line, Dialect]:
        wire = self._wire = TcpWire(*self._bridge) if self._bridge else SerialWire(self._locate(), self._bauds[0])
        line = Line(wire, self.check_cancelled)
        set_baud = wire.set_baud if isinstance(wire, SerialWire) else lambda baud: None
        # An Uno, Nano or Mega restarts when its port opens, and must not be spoken to until it is up.
        boot_s = 2.0 if self._port and self._port.usb else 0.2
        found = detect(line, self._dialects, self._bauds, set_baud, boot_s)
        if not found:
            if not line.heard:
                message = _("Nothing is arriving on {port}. Check that the board is on and has its program loaded.")
            elif len(self._dialects) == 1:
                message = _("What arrives on {port} is not the {protocol} protocol. Check the protocol and the speed.")
            else:
                message = _("What arrives on {port} is in no protocol that neurotrain knows. Check the board's speed.")
            raise DeviceError(message.format(port=self._address.target, protocol=self._dialects[0].name))
        self._dialects, self._bauds = [found[0]], (found[1],)
        return line, found[0]

    def _locate(self) -> str:
        """The port's name now: a board that is plugged in again may be given another."""
        if self._port and self._port.identity:
            same = [port.device for port in find_ports() if port.identity == self._port.identity]
            if len(same) == 1:
                return same[0]
        self._port = self._port or listed_port(self._address.target)
        return self._address.target

    def _settle_rate(self, board: Board, measured: float | None) -> float:
        stated = self._stated_rate or board.rate
        if measured is None:
            if not stated:
                raise DeviceError(_("The samples come too unevenly to be timed. Give the rate, as in ?rate=500."))
            self._rate_notes = [
                _("The samples come unevenly, so {rate:g} Hz could not be confirmed.").format(rate=stated)
            ]
        elif not stated:
            return tidy_rate(measured)
        elif abs(measured / stated - 1) > RATE_TOLERANCE:
            rate = tidy_rate(measured)
            note = _("The true rate is {rate:g} Hz, not the stated {stated:g} Hz. The true rate is used.")
            self._rate_notes = [note.format(rate=rate, stated=stated)]
            return rate
        return stated

    def _describe(self, board: Board) -> StreamInfo:
        channels = [self._adjusted(index, channel) for index, channel in enumerate(board.channels)]
        channels = channels[: self._count or None]
        notes = [*self._rate_notes, *board.notes]
        if any(channel.unit == "counts" for channel in channels):
            notes.append(_("The board's gain is unknown, so the signal is in counts, not microvolts."))
        obstacles = [spectral_obstacle(c.kind, self._rate, board.band_hz) for c in channels if c.kind in MUSCLE_KINDS]
        if all(obstacles):
            notes += [obstacle for obstacle in dict.fromkeys(obstacles) if obstacle]
        return StreamInfo(board.name, (Group(self._rate, tuple(channels)),), band_hz=board.band_hz, notes=tuple(notes))

    def _adjusted(self, index: int, channel: ChannelInfo) -> ChannelInfo:
        """A channel with the user's kind and gain. The last kind listed stands for the channels after it."""
        if channel.kind not in MUSCLE_KINDS:
            return channel
        if self._kinds:
            channel = replace(channel, kind=self._kinds[min(index, len(self._kinds) - 1)])
        elif self._rate < _SLOWEST_RAW_HZ:
            channel = replace(channel, kind="envelope")
        if self._gain:
            channel = replace(channel, unit="uV", scale=self._gain * (channel.scale if channel.unit == "counts" else 1))
        return channel


def recognised_source(device: Device) -> str | None:
    """For a serial board that is open, its address with the protocol, speed and rate that were found."""
    link = device.link if isinstance(device, LinkedDevice) else None
    return str(link.recognised) if isinstance(link, SerialLink) else None


def make_device(address: Address) -> LinkedDevice:
    """The board that a `serial:` address names."""
    return LinkedDevice(SerialLink(address))
