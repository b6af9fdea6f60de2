"""Least-squares trends of a measure over time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from neurotrain.errors import InputError, choices_hint
from neurotrain.i18n import _

Floats = NDArray[np.float64]
TREND_DEGREES = {"mean": 0, "linear": 1, "parabolic": 2}


@dataclass(frozen=True)
class Slope:
    """A straight line through a measure, in the measure's unit a second."""

    per_second: float
    standard_error: float
    start: float
    """The line's value at the first window used."""
    windows: int


def slope(times: ArrayLike, values: ArrayLike, least: int = 3) -> Slope | None:
    """Ordinary least squares over the finite values; None with fewer than `least` of them."""
    x, y = np.asarray(times, dtype=float), np.asarray(values, dtype=float)
    x, y = x[np.isfinite(y)], y[np.isfinite(y)]
    if len(x) < max(least, 3) or np.ptp(x) == 0:
        return None
    x, level = x - x.mean(), y.mean()
    per_second = x @ (y - level) / (x @ x)
    residual = y - level - per_second * x
    error = np.sqrt(residual @ residual / (len(x) - 2) / (x @ x))
    return Slope(float(per_second), float(error), float(level + per_second * x.min()), len(x))


def trend(times: ArrayLike, values: ArrayLike, kind: str = "linear") -> Floats | None:
    """Coefficients c of c[0] + c[1] t + c[2] t², as far as `kind` goes; None with too few finite values."""
    if kind not in TREND_DEGREES:
        raise InputError(
            _("There is no trend called {name}.").format(name=kind) + f" {choices_hint(kind, TREND_DEGREES)}"
        )
    x, y = np.asarray(times, dtype=float), np.asarray(values, dtype=float)
    known, degree = np.isfinite(y), TREND_DEGREES[kind]
    if len(np.unique(x[known])) <= degree:
        return None
    if degree == 0:
        return np.array([y[known].mean()])
    found = np.polynomial.Polynomial.fit(x[known], y[known], degree).convert().coef
    return np.pad(np.asarray(found, dtype=float), (0, degree + 1 - len(found)))
