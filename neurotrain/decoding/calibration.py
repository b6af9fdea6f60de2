"""What the decoders learn from a person's calibration patterns."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from neurotrain.decoding.conditioning import as_signal, check_stream, condition
from neurotrain.decoding.control import Signal
from neurotrain.errors import InputError
from neurotrain.files import read_json, replacing, write_json


@dataclass(eq=False)
class Calibration:
    rate: float
    mains: float
    kind: str
    patterns: dict[int, Signal]
    channel_count: int
    muscles: int
    states: tuple[int, ...]
    levels: dict[int, tuple[float, ...]]
    serving: tuple[tuple[int, ...], ...]
    floor: Signal
    span: Signal

    def save(self, path: Path) -> None:
        with replacing(path.with_suffix(".npz")) as partial, partial.open("wb") as file:
            np.savez(file, **{str(state): pattern for state, pattern in self.patterns.items()})
        write_json(path, {"format_version": 1, "rate": self.rate, "mains": self.mains, "kind": self.kind})

    @classmethod
    def load(cls, path: Path) -> "Calibration":
        content = read_json(path, version=1)
        try:
            with np.load(path.with_suffix(".npz")) as file:
                patterns = {int(name): file[name] for name in file}
            return calibrate(patterns, content["rate"], content["mains"], kind=content["kind"])
        except Exception as error:
            raise InputError(f"{path} is damaged: {error}") from error


def calibrate(patterns: Mapping[int, ArrayLike], rate: float, mains: float = 50, *, kind: str = "emg") -> Calibration:
    """Learn a person's levels from {state: raw samples x channels}."""
    check_stream(rate, kind, mains)
    raw = {state: as_signal(patterns[state]).copy() for state in sorted(patterns)}
    muscles = 2 if max(raw) > 3 else 1
    clean = {state: condition(pattern, rate, kind, mains) for state, pattern in raw.items()}
    size = {s: (p if kind == "envelope" else abs(p)).mean(axis=0) for s, p in clean.items()}
    columns = list(range(muscles))
    if raw[0].shape[1] > 2:
        columns = [int(np.argmax(size[3 + 3 * m] / (size[0] + size.get(6 - 3 * m, 0) + 1e-30))) for m in columns]
    floor = size[0][columns]
    span = np.maximum([size[3 + 3 * m][c] for m, c in enumerate(columns)] - floor, 0.25 * abs(floor) + 1e-30)
    levels = {s: tuple(np.maximum((a[columns] - floor) / span, 0).tolist()) for s, a in size.items()}
    serving = tuple((column,) for column in columns)
    return Calibration(rate, mains, kind, raw, raw[0].shape[1], muscles, tuple(raw), levels, serving, floor, span)
