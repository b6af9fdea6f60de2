"""The analog channels and events of a C3D motion-capture file."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np

from neurotrain.errors import InputError, import_extra
from neurotrain.formats.binary import check_size, cut_short
from neurotrain.formats.labels import guess_kind, standard_unit
from neurotrain.formats.model import Annotation, Channel, Recording, array_store
from neurotrain.i18n import _


def read_c3d(path: Path) -> Recording:
    """Read the analog channels; marker positions are left out."""
    c3d = import_extra("c3d", "c3d")
    check_size(path.stat().st_size)
    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        try:
            reader = c3d.Reader(file)
            frames = [analog.T for _number, _points, analog in reader.read_frames()] if reader.analog_used else []
            rate, promised = float(reader.analog_rate), reader.frame_count
            names, units, described = (_texts(reader, f"ANALOG:{key}") for key in ("LABELS", "UNITS", "DESCRIPTIONS"))
            events = _events(reader)
        except Exception as error:  # The library checks a file with assertions and bare unpacking.
            raise InputError(_("It is damaged: {reason}.").format(reason=str(error).strip()[:200])) from error
    if not frames or frames[0].ndim != 2 or not rate > 0:
        raise InputError(_("It holds no analog channels."))
    values = np.concatenate(frames)
    width, store = values.shape[1], array_store(values)
    names, units, described = ((texts + [""] * width)[:width] for texts in (names, units, described))
    kinds = [guess_kind(name, standard_unit(unit)[0]) for name, unit in zip(names, units, strict=True)]
    # A laboratory's spare inputs are in volts too, so where some channels say that they are EMG, the others are not.
    says_emg = ["emg" in f"{name} {words}".lower() for name, words in zip(names, described, strict=True)]
    if any(says_emg):
        kinds = ["aux" if kind == "emg" and not says else kind for kind, says in zip(kinds, says_emg, strict=True)]
    channels = tuple(Channel(names[n], kinds[n], units[n], rate, len(values), store, n) for n in range(width))
    notes = (cut_short(len(values) / rate),) if len(frames) < promised else ()
    return Recording(channels, events, notes, format="C3D")


def _texts(reader: Any, key: str) -> list[str]:
    """A list of texts, which goes on in a second parameter after 255."""
    parameters = (reader.get(key + suffix) for suffix in ("", "2", "3"))
    return [str(text).strip(" \0") for found in parameters if found and found.bytes for text in found.string_array]


def _events(reader: Any) -> tuple[Annotation, ...]:
    times = reader.get("EVENT:TIMES")
    if not times or not times.bytes:
        return ()
    start = (reader.first_frame - 1) / float(reader.point_rate)
    labels, contexts = _texts(reader, "EVENT:LABELS"), _texts(reader, "EVENT:CONTEXTS")
    moments = np.reshape(times.float_array, (-1, 2)).astype(float) @ [60.0, 1.0] - start
    texts = (
        f"{context} {label}".strip() for context, label in zip(contexts or [""] * len(labels), labels, strict=False)
    )
    return tuple(Annotation(round(float(at), 6), 0.0, text) for at, text in zip(moments, texts, strict=False))
