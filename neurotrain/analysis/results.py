"""What `analyze` finds. Field names are the JSON keys, so they are promises."""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass, field, fields, is_dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from neurotrain.analysis.trends import Floats, Slope

FORMAT_VERSION = 1
Series = NDArray[np.floating[Any]]


def finite(value: Any) -> float | None:
    """A plain number, or None for one that could not be had."""
    return float(value) if value is not None and math.isfinite(value) else None


@dataclass
class ChannelResult:
    name: str
    kind: str
    unit: str
    rate_hz: float
    missing_samples: int = 0
    mean: float | None = None
    arv: float | None = None
    rms: float | None = None
    mean_frequency_hz: float | None = None
    median_frequency_hz: float | None = None
    snr_db: float | None = None
    contractions_s: Floats = field(default_factory=lambda: np.empty((0, 2)))
    fatigue: dict[str, Slope | None] = field(default_factory=dict)
    """Slopes over the active epochs of `median_frequency_hz`, `mean_frequency_hz` and `rms`."""
    trends: dict[str, dict[str, Floats | None]] = field(default_factory=dict)
    """For each measure in `epochs`, the mean, linear and parabolic fit's coefficients, constant first."""
    epoch_s: float = 0.0
    epochs: dict[str, Series] = field(default_factory=dict)
    spectrum: dict[str, Series] | None = None
    reasons: dict[str, str] = field(default_factory=dict)
    """Why a measure is null."""


@dataclass
class Pair:
    """Two neighbouring double differentials, which span four electrodes."""

    channels: list[int]
    m_per_s: float | None
    correlation: float | None
    accepted: bool


@dataclass
class GridResult:
    code: str
    spacing_mm: float
    layout: list[list[int | None]]
    """Channel numbers, counted from 1 in the order of `channels`."""
    rms_map: list[list[float | None]]
    raw_map: list[list[float | None]]
    raw_map_time_s: float
    conduction_velocity_m_per_s: float | None = None
    cross_correlation_velocity_m_per_s: float | None = None
    correlation: float | None = None
    channels_used: list[int] = field(default_factory=list)
    """In the order in which the potentials pass them."""
    along: str = "columns"
    pairs: list[Pair] = field(default_factory=list)
    innervation_zone: float | None = None
    """The row, or the column if the fibres run along the rows, counted from 0."""
    innervation_zones: list[float | None] = field(default_factory=list)
    accepted_window_share: float | None = None
    velocity_slope: Slope | None = None
    windows: dict[str, Series] = field(default_factory=dict)
    reasons: dict[str, str] = field(default_factory=dict)


@dataclass
class Analysis:
    format_version: int
    file: str
    simulated: bool
    start_s: float
    end_s: float
    processing: list[str]
    notes: list[str]
    conduction_velocity_m_per_s: float | None
    reasons: dict[str, str]
    grids: list[GridResult]
    channels: list[ChannelResult]


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        return {entry.name: getattr(value, entry.name) for entry in fields(value)}
    if isinstance(value, np.ndarray) and value.ndim == 1:
        digits = 7 if value.dtype == np.float32 else 12
        return [float(f"{number:.{digits}g}") if math.isfinite(number) else None for number in value.tolist()]
    if isinstance(value, np.ndarray):
        return list(value)
    raise TypeError(f"{type(value).__name__} has no JSON form")


def json_pieces(result: object) -> Iterator[str]:
    """Strict JSON, a piece at a time, so that a long result is never held whole as text."""
    return json.JSONEncoder(indent=2, allow_nan=False, default=_plain).iterencode(result)
