"""Where a dataset keeps its equipment checks. Light enough for the start of every run."""

import hashlib
import re
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from neurotrain.devices.address import Address
from neurotrain.files import write_json

FOLDER = Path("derivatives", "neurotrain", "equipment")


def _prefix(device: str) -> str:
    """The part of a file name that stands for a device. The order of an address's options makes no difference."""
    address = Address.parse(device)
    plain = str(Address(address.scheme, address.target, dict(sorted(address.options.items()))))
    words = re.sub(r"[^a-z0-9]", "", plain.lower())[:24]
    return f"device-{words}{hashlib.sha256(plain.encode(errors='replace')).hexdigest()[:8]}"


def checks_of(dataset_root: Path, device: str) -> list[Path]:
    """A device's checks, oldest first."""
    return sorted((dataset_root / FOLDER).glob(f"{_prefix(device)}_*_check.json"))


def latest_check(dataset_root: Path, device: str) -> str | None:
    """The newest check of the device with this source address, as a path relative to the root."""
    found = checks_of(dataset_root, device)
    return found[-1].relative_to(dataset_root).as_posix() if found else None


def save_check(dataset_root: Path, check: dict[str, Any]) -> Path:
    """Keep a check under its device and the time it was made."""
    stamp = datetime.fromisoformat(check["checked_at"]).astimezone(UTC).strftime("%Y%m%dT%H%M%S%f")
    path = dataset_root / FOLDER / f"{_prefix(check['device'] or '')}_{stamp}_check.json"
    write_json(path, check)
    return path
