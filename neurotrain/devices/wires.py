"""Byte pipes to a device, and the TCP one."""

import contextlib
import socket
import time
from collections.abc import Callable
from typing import Protocol
from urllib.parse import urlsplit

from neurotrain.devices.link import WAIT_S
from neurotrain.errors import DeviceError, InputError
from neurotrain.i18n import _

_CONNECT_S = 3.0
_MOST_BYTES = 1 << 20


class Wire(Protocol):
    """A pipe whose faults are `OSError`."""

    def receive(self) -> bytes:
        """What has arrived, as soon as anything has, or nothing after `WAIT_S`."""

    def send(self, data: bytes) -> None: ...

    def close(self) -> None: ...


def gather(wire: Wire, seconds: float, enough: Callable[[bytes], object]) -> bytes:
    """Receive until there is enough, or the time is up."""
    data = b""
    deadline = time.perf_counter() + seconds
    while not enough(data) and time.perf_counter() < deadline:
        data += wire.receive()
    return data


def drain(wire: Wire, seconds: float = 1.0) -> bytes:
    """Receive until the wire falls quiet, or the time is up."""
    parts = []
    deadline = time.perf_counter() + seconds
    while time.perf_counter() < deadline and (data := wire.receive()):
        parts.append(data)
    return b"".join(parts)


def host_and_port(scheme: str, target: str, default_port: int | None) -> tuple[str, int]:
    """Split `HOST:PORT`. There is never a default host."""
    try:
        parts = urlsplit(f"//{target.rstrip('/')}")
        host, port = parts.hostname, default_port if parts.port is None else parts.port
        if host and port and not parts.path and "@" not in target and " " not in host:
            host.encode("idna")
            return host, port
    except ValueError:
        pass
    message = _("Give the device's address as {scheme}://HOST:PORT, with a port from 1 to 65535.")
    raise InputError(message.format(scheme=scheme))


class TcpWire:
    """A connection to the one host and port that the user named."""

    def __init__(self, host: str, port: int, hint: str = "") -> None:
        place = f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
        try:
            self._socket = socket.create_connection((host, port), _CONNECT_S)
        except OSError as error:
            if isinstance(error, ConnectionRefusedError):
                message = _("{place} refused the connection.")
            elif isinstance(error, socket.gaierror):
                message = _("The name in {place} is not known on this network.")
            else:
                message = _("{place} cannot be reached. Check the cable and the address.")
            raise DeviceError(f"{message.format(place=place)} {hint}".strip()) from error
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._socket.settimeout(WAIT_S)
        self._buffer = memoryview(bytearray(_MOST_BYTES))

    def receive(self) -> bytes:
        try:
            size = self._socket.recv_into(self._buffer)
        except TimeoutError:
            return b""
        if not size:
            raise ConnectionResetError("The other end closed the connection.")
        return bytes(self._buffer[:size])

    def send(self, data: bytes) -> None:
        self._socket.sendall(data)

    def close(self) -> None:
        # Closing with bytes unread resets the connection, and the device might then miss the stop command.
        with contextlib.suppress(OSError):
            self._socket.shutdown(socket.SHUT_WR)
            drain(self, 0.3)
        self._socket.close()
