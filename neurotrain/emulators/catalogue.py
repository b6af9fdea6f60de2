"""The devices that `neurotrain emulate` knows, and the options that each takes."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from neurotrain.emulators.amplifiers import PROBE_CODES, ConnectorBoard, NovecentoBoard
from neurotrain.emulators.board import Board, Feed
from neurotrain.emulators.faults import Fault
from neurotrain.emulators.serial_boards import (
    BitalinoBoard,
    ChordsBoard,
    OlimexBoard,
    SpikerShield,
    TextBoard,
    UvaBoard,
)
from neurotrain.emulators.server import Emulator
from neurotrain.emulators.transports import Loopback, Pty, Transport
from neurotrain.errors import InputError, choices_hint
from neurotrain.simulation.profiles import PROFILES


@dataclass(frozen=True)
class _Entry:
    make: Callable[..., Board]
    limits: dict[str, tuple[int, int]] = field(default_factory=dict)
    kinds: tuple[str, ...] = ("emg",)


DEVICES = {
    "text": _Entry(TextBoard, {"channels": (1, 32), "rate": (10, 5000)}, ("emg", "mmg", "envelope")),
    "spikerbox": _Entry(SpikerShield, {"channels": (1, 6), "rate": (100, 10050)}),
    "chords": _Entry(ChordsBoard, {"channels": (1, 16)}),
    "bitalino": _Entry(BitalinoBoard),
    "olimex": _Entry(OlimexBoard, {"rate": (100, 330)}),
    "uva": _Entry(UvaBoard, kinds=("emg", "mmg")),
    "novecento": _Entry(NovecentoBoard),
    "otconnector": _Entry(ConnectorBoard, {"channels": (1, 256), "rate": (100, 10240)}),
}


def _one_of(what: str, given: str, allowed: Sequence[str]) -> str:
    if given.strip().lower() not in allowed:
        raise InputError(f"There is no {what} called {given}. {choices_hint(given, allowed)}")
    return given.strip().lower()


def make_emulator(
    device: str,
    *,
    faults: Sequence[str] = (),
    port: int | None = None,
    probes: str | None = None,
    profile: str = "healthy",
    kind: str = "emg",
    seed: int = 0,
    **numbers: int | None,
) -> Emulator:
    """An emulator, not yet started. A serial board gets a pty, or a socket where there is a port or no ptys."""
    entry = DEVICES[_one_of("emulated device", device, list(DEVICES))]
    options: dict[str, Any] = {name: value for name, value in numbers.items() if value is not None}
    for name, value in options.items():
        if name not in entry.limits:
            raise InputError(f"The {device} emulator takes no --{name}.")
        least, most = entry.limits[name]
        if not least <= value <= most:
            raise InputError(f"For {device}, --{name} must be from {least} to {most}, not {value}.")
    if probes is not None:
        options["probes"] = [PROBE_CODES[_one_of("probe", name, list(PROBE_CODES))] for name in probes.split(",")]
        if entry.make is not NovecentoBoard or len(options["probes"]) > 10:
            raise InputError("--probes lists up to ten probes, and is for the novecento emulator only.")
    planned = [Fault.parse(fault) for fault in faults]
    feed = Feed(_one_of("simulated patient", profile, list(PROFILES)), seed, _one_of("signal kind", kind, entry.kinds))
    board = entry.make(feed, **options)
    transport: Transport
    if board.scheme != "serial":
        transport = Loopback(port or 0)
    elif port is not None or sys.platform == "win32":
        transport = Loopback(port or 0, "socket://")
    else:
        transport = Pty()
    return Emulator(board, transport, planned, seed)
