"""Reading stored samples a piece at a time. Files are read, not mapped, so memory stays flat and none is held open."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from neurotrain.errors import InputError, describe_os_error
from neurotrain.i18n import _

PIECE_BYTES = 4 << 20
MAX_CHANNELS = 10_000
MAX_LOADED_BYTES = 4 << 30
"""The most that is read into memory at once: text, MAT and C3D files, and compressed archives."""
INT24 = "<i3"


def check_size(size: int, limit: int = MAX_LOADED_BYTES) -> None:
    """Refuse, before reading it, what is larger than any real recording of its kind."""
    if size > limit:
        message = _("It holds {size:.0f} MB where the limit for this kind of content is {limit:.0f} MB.")
        raise InputError(message.format(size=size / 2**20, limit=limit / 2**20))


def read_bytes(source: Path | bytes, position: int, count: int) -> bytes:
    """Exactly these bytes of a file, or of content in memory."""
    if isinstance(source, bytes):
        return source[position : position + count]
    try:
        with source.open("rb") as file:
            file.seek(position)
            content = file.read(count)
    except OSError as error:
        raise InputError(describe_os_error(error, source)) from error
    if len(content) < count:
        raise InputError(_("{path} has become shorter since it was opened.").format(path=source))
    return content


def value_bytes(dtype: str) -> int:
    """The size of one value of a numpy type, or of `INT24`."""
    return int(dtype[2:])


def decode(content: bytes, dtype: str) -> NDArray[Any]:
    """The numbers in `content`."""
    if dtype != INT24:
        return np.frombuffer(content, dtype)
    # Each value is read as four bytes that start one early; the shift drops that byte and keeps the sign.
    return np.asarray(np.ndarray(len(content) // 3, "<i4", b"\0" + content, strides=(3,)) >> 8)


@dataclass(frozen=True, eq=False)
class Interleaved:
    """A store of frames that each hold one value of every channel."""

    source: Path | bytes
    position: int
    width: int
    dtype: str

    @property
    def frame_bytes(self) -> int:
        return self.width * value_bytes(self.dtype)

    def __call__(self, columns: Sequence[int], start: int, stop: int) -> NDArray[Any]:
        step = max(1, PIECE_BYTES // self.frame_bytes)
        pieces = []
        for first in range(start, stop, step):
            count = min(step, stop - first) * self.frame_bytes
            content = read_bytes(self.source, self.position + first * self.frame_bytes, count)
            pieces.append(decode(content, self.dtype).reshape(-1, self.width)[:, list(columns)])
        return np.concatenate(pieces)


def cut_short(seconds: float) -> str:
    """The note for a truncated file."""
    return _("The file was cut short. The {seconds:.6g} s that it holds were read.").format(seconds=seconds)
