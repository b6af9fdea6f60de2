"""WAV sound files, in which Backyard Brains and other sound-card amplifiers save EMG."""

import struct
from pathlib import Path

from neurotrain.errors import InputError
from neurotrain.files import decode_text
from neurotrain.formats.binary import INT24, Interleaved, cut_short, read_bytes
from neurotrain.formats.model import Annotation, Channel, Recording
from neurotrain.i18n import _

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_TYPES = {(_PCM, 1): "u1", (_PCM, 2): "i2", (_PCM, 3): "i3", (_PCM, 4): "i4", (_FLOAT, 4): "f4", (_FLOAT, 8): "f8"}
_MAX_CHUNKS = 1000


def read_wav(path: Path) -> Recording:
    """Read whole-number samples as counts, and floating-point samples with no unit."""
    size = path.stat().st_size
    order = ">" if read_bytes(path, 0, 4) == b"RIFX" else "<"
    position, layout, name, stated = 12, b"", b"", 0
    for _chunk in range(_MAX_CHUNKS):
        if position + 8 > size:
            break
        name, stated = struct.unpack(order + "4sI", read_bytes(path, position, 8))
        position += 8
        if name == b"data":
            break
        if name == b"fmt ":
            layout = read_bytes(path, position, min(stated, 40, size - position))
        position += stated + stated % 2
    if name != b"data" or len(layout) < 16:
        raise InputError(_("It was cut short inside its header, so it holds no samples."))
    coding, width, rate, _speed, frame, _bits = struct.unpack_from(order + "HHIIHH", layout)
    if coding == _EXTENSIBLE and len(layout) >= 28:
        (coding,) = struct.unpack_from(order + "I", layout, 24)
    dtype = order + _TYPES.get((coding, frame // max(width, 1)), "")
    if not width or not rate or dtype in (order, ">i3"):
        raise InputError(_("Its sound is compressed or damaged. Save it as uncompressed (PCM) WAV."))

    store = Interleaved(path, position, width, INT24 if dtype == "<i3" else dtype)
    unfinished = stated in (0, 0xFFFFFFFF)  # The recorder never came back to write the size.
    length = (size - position if unfinished else min(stated, size - position)) // store.frame_bytes
    notes = (cut_short(length / rate),) if stated == 0 or (not unfinished and stated > size - position) else ()
    full = 2.0 ** (8 * frame // width - 1)
    unit, limits = ("counts", (-full, full - 1)) if coding == _PCM else ("", None)
    offset = -128.0 if dtype.endswith("u1") else 0.0
    channels = [Channel("", "emg", unit, float(rate), length, store, n, 1.0, offset, limits) for n in range(width)]
    return Recording(tuple(channels), _markers(path), notes, format="WAV")


def _markers(path: Path) -> tuple[Annotation, ...]:
    """Spike Recorder keeps its markers beside the sound, one `name, seconds` a line."""
    beside = path.with_name(f"{path.stem}-events.txt")
    if not beside.is_file():
        return ()
    markers = []
    for line in decode_text(beside.read_bytes()).splitlines():
        name, _comma, seconds = line.rpartition(",")
        if not line.startswith("#") and seconds.strip().replace(".", "", 1).isdecimal():
            markers.append(Annotation(float(seconds), 0.0, name.strip()))
    return tuple(markers)
