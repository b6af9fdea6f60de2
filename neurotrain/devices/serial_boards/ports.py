"""Serial ports: their friendly names, opening one, and why that can fail."""

import contextlib
import errno
import sys
from dataclasses import dataclass
from pathlib import Path

import serial
from serial.tools import list_ports

from neurotrain.devices.link import WAIT_S, BlockedError
from neurotrain.errors import DeviceError
from neurotrain.i18n import _

if sys.platform == "win32":
    _REFUSALS = (OSError, ValueError, NotImplementedError)
else:
    import termios

    _REFUSALS = (OSError, ValueError, NotImplementedError, termios.error)

_PRODUCTS = {
    (0x2E73, 0x0004): "Human SpikerBox",
    (0x2E73, 0x0006): "Muscle SpikerBox Pro",
    (0x2341, 0x0042): "Arduino Mega",
    (0x2341, 0x0043): "Arduino Uno",
    (0x2341, 0x0069): "Arduino Uno R4",
    (0x2341, 0x0243): "Genuino Uno",
    (0x2341, 0x0266): "Arduino Giga",
    (0x2341, 0x1002): "Arduino Uno R4 WiFi",
}


@dataclass(frozen=True)
class Port:
    """A serial port that the system lists."""

    device: str
    name: str
    usb: bool = False
    identity: tuple[int | None, int | None, str] | None = None
    """The USB ids and serial number, which stay the same when the board comes back under another port name."""


def find_ports() -> list[Port]:
    """The ports that are there, USB ones first. None is opened."""
    ports = []
    for found in list_ports.comports():
        described = "" if found.description in ("n/a", found.name) else found.description
        described = described.removesuffix(f" ({found.device})")
        name = _PRODUCTS.get((found.vid or 0, found.pid or 0)) or found.product or described or _("Serial port")
        identity = (found.vid, found.pid, found.serial_number) if found.serial_number else None
        ports.append(Port(found.device, name, found.vid is not None, identity))
    return sorted(ports, key=lambda port: (not port.usb, len(port.device), port.device))


def listed_port(device: str) -> Port | None:
    """What the system knows of this port, which may be named through a link."""
    # On Windows, resolving "COM3" would open it.
    names = {device.casefold(), str(Path(device).resolve() if device.startswith("/") else device).casefold()}
    return next((port for port in find_ports() if port.device.casefold() in names), None)


def explain(device: str, error: Exception, platform: str = sys.platform) -> DeviceError:
    """Say why a port did not open, and what to do. On Windows, pyserial gives the cause only in its text."""
    code, text = getattr(error, "errno", None), str(error)
    if code in (errno.EBUSY, errno.EAGAIN) or (platform == "win32" and "PermissionError" in text):
        message = _("{port} is in use. Close the program that has it open, such as the Arduino serial monitor.")
        return BlockedError(message.format(port=device))
    if code in (errno.EACCES, errno.EPERM):
        message = _("There is no permission to use {port}. Run this, then log out and in again: {command}")
        return BlockedError(message.format(port=device, command=f"sudo usermod -aG {_group_of(device)} $USER"))
    if code in (errno.ENOENT, errno.ENODEV, errno.ENXIO) or "FileNotFoundError" in text:
        message = _("There is no serial port {port}. Plug the board in and switch it on.")
        return DeviceError(message.format(port=device))
    return DeviceError(_("{port} cannot be used as a serial port: {reason}").format(port=device, reason=text))


def _group_of(device: str) -> str:
    with contextlib.suppress(OSError, KeyError, NotImplementedError):
        if (group := Path(device).group()) in ("uucp", "plugdev", "serial"):
            return group
    return "dialout"


class SerialWire:
    """A port held exclusively, 8N1."""

    def __init__(self, device: str, baud: int) -> None:
        try:
            self._port = serial.Serial(device, baud, timeout=WAIT_S, write_timeout=1, exclusive=True)
        except _REFUSALS as error:
            raise explain(device, error) from error
        if sys.platform == "win32":
            self._port.set_buffer_size(rx_size=1 << 18)
        elif sys.platform == "linux":
            # FTDI bridges otherwise hold bytes back for 16 ms.
            with contextlib.suppress(OSError, ValueError):
                self._port.set_low_latency_mode(True)

    def set_baud(self, baud: int) -> None:
        """Change speed without reopening, which would restart an Arduino. A speed that the port lacks is skipped."""
        with contextlib.suppress(*_REFUSALS):
            self._port.baudrate = baud

    def receive(self) -> bytes:
        data = self._port.read(1)
        if data:
            # If the board has gone, the next call says so, and this byte is not lost with it.
            with contextlib.suppress(OSError):
                data += self._port.read(self._port.in_waiting)
        return data

    def send(self, data: bytes) -> None:
        self._port.write(data)

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._port.close()
