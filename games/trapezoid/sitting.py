"""What one run hands to the next in a session: the measured maximum."""

import math
from collections.abc import Iterable

from neurotrain.decoding.control import TICK_S
from neurotrain.recording.records import RunRecord

from .path import TAIL_TICKS, Path
from .rules import STAGE_TICKS, opening_stages
from .settings import TrapezoidSettings


def carry_over(settings: TrapezoidSettings, earlier: Iterable[RunRecord]) -> TrapezoidSettings:
    """Settle where the maximum comes from, and bring the time limit down to the task's own length."""
    if settings.relative and settings.maximum_from in ("auto", "earlier"):
        measured = [maxima for record in earlier if (maxima := _maxima(record, settings))]
        best = [max(channel) for channel in zip(*measured, strict=False)]
        source = "earlier" if best else "calibration" if settings.practice else "measure"
        values = dict(zip(("maximum_value", "second_maximum_value"), best, strict=False))
        settings = settings.model_copy(update={"maximum_from": source, **values})
    if settings.practice:
        return settings
    ticks = sum(STAGE_TICKS[stage] for stage in opening_stages(settings))
    ticks += 2 * TAIL_TICKS - STAGE_TICKS["recover"] if settings.task == "maximum" else Path.of(settings).length
    return settings.model_copy(update={"duration_s": min(settings.duration_s, max(5, math.ceil(ticks * TICK_S)))})


def _maxima(record: RunRecord, settings: TrapezoidSettings) -> list[float]:
    """In today's unit. They are physical values, so a new calibration in between does not change them."""
    measures, conversion = record.measures, record.settings.get("conversion")
    if measures.get("maximum_source") != "measured" or not isinstance(conversion, int | float):
        return []
    values = [measures.get("maximum"), measures.get("second_maximum")]
    if record.settings.get("channel") != settings.channel:
        if record.settings.get("channel") != "both" or settings.channel == "mean":
            return []
        values = values[1:] if settings.channel == "second" else values[:1]
    return [value / conversion * settings.conversion for value in values if isinstance(value, int | float)]
