"""Where the shipped files are."""

from pathlib import Path

import neurotrain_assets


def asset(*parts: str) -> Path:
    """A path under `assets/`, in a checkout or an installed copy."""
    return Path(neurotrain_assets.__file__).parent.joinpath(*parts)
