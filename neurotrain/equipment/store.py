"""Where a dataset keeps its equipment checks. Light enough for the start of every run."""

import hashlib
import re
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from neurotrain.devices.address import Address
from neurotrain.files import write_json

FOLDER = Path("derivatives", "neurotrain", "equipment")
_IDENTIFYING = ("ip_address", "mac_address", "serial_number", "serial_port", "simulated", "source_id")
"""The options that say which device is meant. The others only set it up."""


def _names(device: str) -> list[str]:
    """What a device is known by, surest first: its USB serial number while it is plugged in, and its address."""
    address = Address.parse(device)
    options = {name: value for name in _IDENTIFYING if (value := address.options.get(name, "no")) != "no"}
    names = [str(Address(address.scheme, address.target, options))]
    if address.scheme == "serial" and "simulated" not in options:
        from neurotrain.devices.serial_boards.ports import listed_port

        if (port := listed_port(address.target)) and port.identity:
            names.insert(0, "usb:{}:{}:{}".format(*port.identity))
    return names


def _prefix(name: str) -> str:
    """The part of a file name that stands for a device."""
    words = re.sub(r"[^a-z0-9]", "", name.lower())[:24]
    return f"device-{words}{hashlib.sha256(name.lower().encode(errors='replace')).hexdigest()[:8]}"


def checks_of(dataset_root: Path, device: str) -> list[Path]:
    """A device's checks, oldest first."""
    folder = dataset_root / FOLDER
    names = _names(device) if folder.is_dir() else []  # Listing the ports takes a moment.
    found = [path for name in names for path in folder.glob(f"{_prefix(name)}_*_check.json")]
    return sorted(found, key=lambda path: path.name.partition("_")[2])


def latest_check(dataset_root: Path, device: str) -> str | None:
    """The newest check of the device with this source address, as a path relative to the root."""
    found = checks_of(dataset_root, device)
    return found[-1].relative_to(dataset_root).as_posix() if found else None


def save_check(dataset_root: Path, check: dict[str, Any]) -> Path:
    """Keep a check under its device and the time it was made."""
    stamp = datetime.fromisoformat(check["checked_at"]).astimezone(UTC).strftime("%Y%m%dT%H%M%S%f")
    path = dataset_root / FOLDER / f"{_prefix(_names(check['device'] or '')[0])}_{stamp}_check.json"
    write_json(path, check)
    return path
