"""Rehabilitation training with EMG and vibration sensors. Only the names in `__all__` are public."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from neurotrain.clinic.fatigue import fatigue_time
    from neurotrain.decoding.calibration import calibrate
    from neurotrain.decoding.decoders import make_decoder
    from neurotrain.formats.reading import read_recording

__version__ = "0.1.0"
__all__ = ["calibrate", "fatigue_time", "make_decoder", "read_recording"]

# Loaded on first use, so that the command line starts without numpy and scipy.
_HOMES = {
    "calibrate": "decoding.calibration",
    "fatigue_time": "clinic.fatigue",
    "make_decoder": "decoding.decoders",
    "read_recording": "formats.reading",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'neurotrain' has no attribute {name!r}")
    return getattr(import_module(f"neurotrain.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
