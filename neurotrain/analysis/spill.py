"""Measures of a long recording, written in time order and read back a channel at a time."""

from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from neurotrain.analysis.trends import Floats


class Spill:
    """A table of channels x steps x values that lives in a file, so memory does not grow with the recording."""

    def __init__(self, file: IO[bytes], width: int) -> None:
        self._file, self._width = file, width
        self._parts: list[tuple[int, int]] = []

    def append(self, values: NDArray[Any]) -> None:
        """Add channels x steps (x values)."""
        part = np.ascontiguousarray(values, dtype=np.float64)
        self._parts.append((self._file.seek(0, 2), part[0].nbytes))
        self._file.write(part.tobytes())

    def channel(self, position: int) -> Floats:
        """Steps x values."""
        content = bytearray()
        for start, size in self._parts:
            self._file.seek(start + position * size)
            content += self._file.read(size)
        return np.frombuffer(content).reshape(-1, self._width)
