"""A grid's signals laid out as its electrodes are. A layout is rows x columns of channel indices, -1 for none."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from neurotrain.analysis.trends import Floats
from neurotrain.errors import InputError, choices_hint
from neurotrain.i18n import _

MAP_MODES = ("monopolar", "vertical", "horizontal")


def raw_map(samples: ArrayLike, layout: NDArray[np.int64], mode: str = "monopolar") -> Floats:
    """One value a channel as rows x columns, or samples x channels as a map a sample. NaN where there is no electrode.

    "vertical" and "horizontal" give single differentials down the columns and along the rows.
    """
    if mode not in MAP_MODES:
        raise InputError(_("There is no map called {name}.").format(name=mode) + f" {choices_hint(mode, MAP_MODES)}")
    placed = np.where(layout >= 0, np.asarray(samples, dtype=float)[..., layout], np.nan)
    return placed if mode == "monopolar" else np.diff(placed, axis=-2 if mode == "vertical" else -1)


def rms_map(samples: ArrayLike, layout: NDArray[np.int64], mode: str = "monopolar") -> Floats:
    """The RMS of samples x channels at each place, with its mean removed."""
    return np.asarray(raw_map(samples, layout, mode).std(axis=0))
