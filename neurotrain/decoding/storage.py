"""A calibration on disk: plain numbers in JSON, and the raw patterns beside it in NumPy's .npz."""

import hashlib
import json
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from neurotrain.decoding.control import Signal
from neurotrain.errors import InputError, describe_os_error
from neurotrain.files import read_json, replacing, write_json
from neurotrain.i18n import _

FORMAT_VERSION = 1
_CHECKED = ("decoder_version", "rate", "mains", "kind", "states", "models")


def _digest(content: Mapping[str, Any], patterns: Mapping[int, Signal]) -> str:
    """Covers the values rather than the text, so the JSON may be laid out or encoded anew."""
    digest = hashlib.sha256(json.dumps([content[key] for key in _CHECKED], sort_keys=True).encode())
    for state in sorted(patterns):
        digest.update(f"{state}{patterns[state].shape}".encode())
        digest.update(np.ascontiguousarray(patterns[state], dtype="<f8").tobytes())
    return digest.hexdigest()


def write_calibration(path: Path, content: Mapping[str, Any], patterns: Mapping[int, Signal]) -> None:
    """Write the patterns first, so that a JSON file is never without them."""
    if path.suffix.lower() == ".npz":
        raise InputError(_("A calibration is saved as a .json file, not as {path}.").format(path=path))
    arrays: dict[str, Any] = {f"state_{state}": pattern for state, pattern in patterns.items()}
    with replacing(path.with_suffix(".npz")) as partial, partial.open("wb") as file:
        np.savez(file, **arrays)
    write_json(path, {"format_version": FORMAT_VERSION, "sha256": _digest(content, patterns), **content})


def read_calibration(path: Path) -> tuple[dict[str, Any], dict[int, Signal]]:
    """The content and the patterns, exactly as they were written."""
    content = read_json(path, version=FORMAT_VERSION)
    if not {"sha256", *_CHECKED} <= content.keys():
        raise InputError(_("{path} is not a calibration.").format(path=path))
    sibling = path.with_suffix(".npz")
    try:
        with zipfile.ZipFile(sibling) as archive:
            patterns = {state: _read_pattern(archive, state) for state in content["states"]}
        intact = _digest(content, patterns) == content["sha256"]
    except (FileNotFoundError, PermissionError) as error:
        raise InputError(describe_os_error(error, sibling)) from error
    except Exception:  # A damaged archive or array header can raise nearly anything.
        intact = False
    if not intact:
        message = _("The calibration {path} or its patterns in {patterns} are damaged. Calibrate again.")
        raise InputError(message.format(path=path, patterns=sibling.name))
    return content, patterns


def _read_pattern(archive: zipfile.ZipFile, state: int) -> Signal:
    with archive.open(f"state_{state}.npy") as member:
        return np.lib.format.read_array(member, allow_pickle=False)
