"""`read_recording`: finds out what a file is from its content, and hands it to the reader for that."""

import math
import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from neurotrain.errors import InputError, choices_hint, describe_os_error
from neurotrain.formats.archive import archive_members, is_archive
from neurotrain.formats.bids import with_sidecars
from neurotrain.formats.c3d_files import read_c3d
from neurotrain.formats.dst import is_dst, read_dst
from neurotrain.formats.edf import read_edf
from neurotrain.formats.grids import grids_from_names
from neurotrain.formats.labels import could_be_emg, in_standard_unit, is_unscaled, numbered, printable, standard_unit
from neurotrain.formats.marks import without_filling
from neurotrain.formats.matlab import read_mat
from neurotrain.formats.model import Options, Recording
from neurotrain.formats.otb import read_members, read_sig
from neurotrain.formats.text.table import read_text
from neurotrain.formats.wav import read_wav
from neurotrain.i18n import _

MAX_RATE_HZ = 1e7
_DECIMALS = {"point": ".", "comma": ",", ".": ".", ",": ","}
_BINARY_SUFFIXES = (".edf", ".bdf", ".wav", ".c3d", ".otb4", ".otb+", ".otb")


def read_recording(
    path: str | os.PathLike[str],
    rate: float | None = None,
    *,
    unit: str | None = None,
    decimal: str | None = None,
    variable: str | None = None,
    channel_count: int | None = None,
    bits: int | None = None,
    gain: float | None = None,
) -> Recording:
    """Open a recording: EDF, BDF, OT BioLab, MATLAB, C3D, WAV or delimited text.

    The options are only for what a file does not say, and an `InputError` names the one that is needed:
    `rate` in Hz; the `unit` of its EMG ("V", "mV" or "uV"); the `decimal` mark ("point" or "comma"); the `variable` to
    read where there are several; and the `channel_count`, `bits` and `gain` of a `.sig` or `.otb` file.
    """
    path = Path(path)
    options = Options(rate and float(rate), _decimal_mark(decimal), variable, channel_count, bits, gain)
    _check(options, unit)
    try:
        with np.errstate(all="ignore"):
            recording = _read(path, options)
        if not any(channel.length for channel in recording.channels):
            raise InputError(_("It holds no samples."))
        if bad := [channel.rate for channel in recording.channels if not 1 / MAX_RATE_HZ < channel.rate <= MAX_RATE_HZ]:
            raise InputError(_("Its sampling rate of {rate:g} Hz cannot be right.").format(rate=bad[0]))
    except OSError as error:
        raise InputError(describe_os_error(error, path)) from error
    except MemoryError as error:
        raise InputError(_("{path} is too large for this computer's memory.").format(path=path)) from error
    except InputError as error:
        raise type(error)(_("{path} cannot be read. {reason}").format(path=path, reason=error)) from error
    return _finished(recording, path, options.rate, unit)


def _decimal_mark(name: str | None) -> str | None:
    if name is not None and name.lower() not in _DECIMALS:
        hint = choices_hint(name, ["point", "comma"])
        raise InputError(_("{name!r} is not a decimal mark.").format(name=name) + f" {hint}")
    return name and _DECIMALS[name.lower()]


def _check(options: Options, unit: str | None) -> None:
    limits = {"rate": MAX_RATE_HZ, "channel_count": 10_000, "bits": 32, "gain": 1e7}
    for name, limit in limits.items():
        if (value := getattr(options, name)) is not None and not 0 < value <= limit:
            message = _("{name} must be above 0 and at most {limit:.0f}, not {value}.")
            raise InputError(message.format(name=name.replace("_", " ").capitalize(), limit=limit, value=value))
    if unit is not None and standard_unit(unit)[0] != "uV":
        raise InputError(
            _("{name!r} is not a unit of voltage.").format(name=unit) + " " + choices_hint("", ["V", "mV", "uV"])
        )


def _read(path: Path, options: Options) -> Recording:
    if path.exists() and not path.is_file():
        raise InputError(_("It is a folder or a device. Name the recording's file."))
    with path.open("rb") as file:
        head = file.read(512)
    if not head:
        raise InputError(_("It is empty."))
    suffix = path.suffix.lower()
    is_edf = head.startswith(b"0       ") and b"\n" not in head[:256]
    readers: list[tuple[bool, Callable[[], Recording]]] = [
        (suffix == ".sig" or (suffix == ".xml" and path.with_suffix(".sig").exists()), lambda: read_sig(path, options)),
        (is_edf or head.startswith(b"\xffBIOSEMI"), lambda: without_filling(with_sidecars(read_edf(path), path))),
        (suffix == ".dst" or is_dst(head.decode("latin-1")), lambda: read_dst(path, options.rate)),
        (head[8:12] == b"WAVE", lambda: read_wav(path)),
        (head.startswith(b"MATLAB ") and b"MAT-file" in head[:30], lambda: read_mat(path, options)),
        (suffix == ".mat" and 0 in head[:4], lambda: read_mat(path, options)),
        (head[1:2] == b"P" and (0 < head[0] < 9 or suffix == ".c3d"), lambda: read_c3d(path)),
        (is_archive(head), lambda: read_members(archive_members(path, head), options)),
        (suffix.startswith(".otb") and 0 in head, lambda: read_members(archive_members(path, head), options)),
    ]
    for fits, read in readers:
        if fits:
            return read()
    if head.startswith((b"PK", b"\xd0\xcf\x11\xe0")) or suffix in _BINARY_SUFFIXES:
        raise InputError(_("It is not a kind of recording that neurotrain reads, or its start is damaged."))
    return read_text(path, options)


def _finished(recording: Recording, path: Path, rate: float | None, unit: str | None) -> Recording:
    """The recording as every reader's is given out: with distinct names, standard units, kinds and grids."""
    names = numbered([channel.name for channel in recording.channels])
    channels = [in_standard_unit(replace(c, name=name)) for c, name in zip(recording.channels, names, strict=True)]
    if not any(channel.kind in ("emg", "mmg") for channel in channels):
        channels = [
            replace(channel, kind="emg") if not read.kind and could_be_emg(channel.name, channel.unit) else channel
            for channel, read in zip(channels, recording.channels, strict=True)
        ]
    notes = list(recording.notes)
    events = [replace(e, text=printable(e.text), detail=printable(e.detail)) for e in recording.annotations]
    if unit:
        unknown = [is_unscaled(channel.unit) and channel.kind in ("emg", "envelope") for channel in channels]
        channels = [in_standard_unit(replace(c, unit=unit)) if u else c for c, u in zip(channels, unknown, strict=True)]
        if not any(unknown):
            notes.append(_("The file states its own units, so {unit} was not used.").format(unit=unit))
    if rate and not any(math.isclose(rate, channel.rate, rel_tol=0.02) for channel in channels):
        notes.append(_("The file states its own sampling rate, so {rate:g} Hz was not used.").format(rate=rate))
    return replace(
        recording,
        channels=tuple(channels),
        annotations=tuple(sorted(events, key=lambda event: event.onset)),
        notes=tuple(dict.fromkeys(notes)),
        grids=recording.grids or grids_from_names(channels),
        path=path,
    )
