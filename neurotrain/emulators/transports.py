"""The emulator's end of the cable: a pty, or a socket on loopback."""

import contextlib
import os
import select
import shutil
import socket
import sys
import tempfile
import time
from abc import ABC, abstractmethod
from pathlib import Path

from neurotrain.errors import DeviceError

LOOPBACK = "127.0.0.1"


class Transport(ABC):
    """Never blocks, except to wait for commands."""

    target: str
    """Where a source address finds it."""
    capacity: int
    """Bytes that the device can hold for a reader that is slow."""

    @abstractmethod
    def plug(self) -> None: ...

    @abstractmethod
    def unplug(self) -> None: ...

    @abstractmethod
    def poll(self, seconds: float) -> tuple[bool, bytes]:
        """Wait for the host. Gives whether it has just connected, and what it sent."""

    @property
    @abstractmethod
    def connected(self) -> bool: ...

    @abstractmethod
    def write(self, data: bytes | bytearray) -> int:
        """Send what fits, and say how much did."""

    def close(self) -> None:
        self.unplug()


class Pty(Transport):
    """A new pty at each plugging, behind a link that keeps its name, as /dev/serial/by-id does."""

    capacity = 4096

    def __init__(self) -> None:
        self._folder = Path(tempfile.mkdtemp(prefix="neurotrain-"))
        self._link = self._folder / "port"
        self.target = str(self._link)
        self.master: int | None = None
        self._open = False

    @property
    def connected(self) -> bool:
        return self._open

    def plug(self) -> None:
        if sys.platform != "win32":
            import tty

            self.master, slave = os.openpty()
            tty.setraw(slave)
            os.set_blocking(self.master, False)
            self._link.symlink_to(os.ttyname(slave))
            os.close(slave)

    def unplug(self) -> None:
        self._link.unlink(missing_ok=True)
        if self.master is not None:
            os.close(self.master)
        self.master, self._open = None, False

    def poll(self, seconds: float) -> tuple[bool, bytes]:
        was_open, data = self._open, b""
        if self.master is not None:
            try:
                if select.select([self.master], [], [], seconds)[0]:
                    data = os.read(self.master, 4096)
                    self._open = bool(data)
                else:
                    self._open = True
            except OSError:  # No program has the port open.
                self._open = False
        if not self._open:
            time.sleep(seconds)
        return self._open and not was_open, data

    def write(self, data: bytes | bytearray) -> int:
        with contextlib.suppress(OSError):
            if self.master is not None:
                return os.write(self.master, data)
        return 0

    def close(self) -> None:
        self.unplug()
        shutil.rmtree(self._folder, ignore_errors=True)


class Loopback(Transport):
    """Serves one client at a time, on 127.0.0.1 only. Unplugged, it keeps its port and refuses connections."""

    capacity = 1 << 22

    def __init__(self, port: int = 0, prefix: str = "") -> None:
        self._client: socket.socket | None = None
        self._listening = False
        self._bind(port)
        self.port: int = self._server.getsockname()[1]
        self.target = f"{prefix}{LOOPBACK}:{self.port}"

    @property
    def connected(self) -> bool:
        return self._client is not None

    def _bind(self, port: int) -> None:
        self._server = socket.socket()
        if sys.platform != "win32":
            self._server.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            self._server.bind((LOOPBACK, port))
        except OSError as error:
            self._server.close()
            raise DeviceError(f"Port {port} cannot be used: {error.strerror}. Choose another with --port.") from error

    def plug(self) -> None:
        self._server.listen()
        self._listening = True

    def unplug(self) -> None:
        self._server.close()
        self._listening = False
        self._hang_up()
        self._bind(self.port)

    def close(self) -> None:
        self._hang_up()
        self._server.close()

    def _hang_up(self) -> None:
        if self._client:
            self._client.close()
        self._client = None

    def poll(self, seconds: float) -> tuple[bool, bytes]:
        if not self._listening:
            time.sleep(seconds)
        elif select.select([self._client or self._server], [], [], seconds)[0]:
            try:
                if not self._client:
                    self._client = self._server.accept()[0]
                    self._client.setblocking(False)
                    self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    return True, b""
                if data := self._client.recv(4096):
                    return False, data
            except OSError:
                pass
            self._hang_up()
        return False, b""

    def write(self, data: bytes | bytearray) -> int:
        with contextlib.suppress(OSError):
            if self._client:
                return self._client.send(data)
        return 0
