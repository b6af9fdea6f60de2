"""Where the shipped files are."""

from functools import cache
from importlib import import_module
from pathlib import Path


@cache
def _folder() -> Path:
    return Path(import_module("neurotrain_assets").__path__[0])


def asset(*parts: str) -> Path:
    """A path under `assets/`, in a checkout or an installed copy."""
    return _folder().joinpath(*parts)
