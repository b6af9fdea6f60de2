"""Turns columns of numbers, from text or from MATLAB, into channels: finds the time columns and settles the rates."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from neurotrain.errors import InputError
from neurotrain.formats.binary import cut_short
from neurotrain.formats.labels import guess_kind, is_time_name, standard_unit, time_unit_seconds
from neurotrain.formats.model import GAP, Annotation, Channel, MissingRateError, Recording, Samples, array_store
from neurotrain.formats.timing import Timing, across_midnight, first_step_back, measure
from neurotrain.i18n import _

_AGREEMENT = 0.02
_NO_VALUE_FROM = 1e30
"""Some programs write the largest float where they have no value."""
_SLOWEST_UNSTATED_HZ = 20
"""Times with no unit are taken for seconds only if that gives this rate; as milliseconds they would mean 20 kHz."""


@dataclass(eq=False)
class Column:
    """A column's values, NaN where it has none, and what the file says about it."""

    values: Samples
    name: str = ""
    unit: str = ""
    rate: float | None = None
    count: int | None = None
    limits: tuple[float, float] | None = None
    kind: str = ""
    clock: bool = False
    text: bool = False


@dataclass(eq=False)
class _Time:
    column: Column
    rows: range
    timing: Timing | None
    seconds: float | None
    """How long one unit lasts, if that is known."""
    fault: str = ""


def assemble(columns: Sequence[Column], stated_rates: Sequence[float], given_rate: float | None) -> Recording:
    """Channels from the columns that are not times. `stated_rates` are what the header says of the whole file."""
    times = {index: time for index, column in enumerate(columns) if (time := _as_time(column, index))}
    first = columns[0]
    if not times and len(columns) > 1 and not first.unit and not re.search("(?i)emg|ch", first.name):
        # Under a name in another language, or a word of a title, only a long and steady rise shows a column of times.
        time = _as_time(replace(first, name=""), 0) if len(first.values) > 50 else None
        times = {0: time} if time and time.timing and time.timing.step < 1 / _SLOWEST_UNSTATED_HZ else {}
    _refuse_stacked_channels(columns, times)
    signals = [(n, column) for n, column in enumerate(columns) if n not in times and not column.text]
    named = any(column.name for _n, column in signals)
    follows = len(times) > 1 and min(times) == 1 and max(times) == len(columns) - 1
    notes: list[str] = []
    channels, empty, gaps, promised = [], [], {}, False
    for index, column in signals:
        time = _time_for(index, times, follows)
        rows = _filled_rows(column.values, time.rows if time else range(len(column.values)))
        if not rows and column.name and guess_kind(column.name, standard_unit(column.unit)[0]) == "emg":
            empty.append(column.name)
        if not rows or (named and not column.name and len(rows) < len(column.values) / 2):
            continue
        own = [column.rate] if column.rate else _rates_of_equals(column, columns) or stated_rates
        rate = _settle(own, given_rate, time, rows, column.rate is not None, notes)
        values = column.values[rows.start : rows.stop : rows.step]
        kind = "counter" if _counts_rows(column, values, notes) else column.kind
        if missing := len(values) - int((known := np.abs(values) < _NO_VALUE_FROM).sum()):
            values = np.where(known, values, np.nan)
            if guess_kind(column.name, "") not in ("trigger", "misc"):
                message = _("{channel} has no value in {count} of its rows. Those samples are NaN.")
                notes.append(message.format(channel=column.name or index + 1, count=missing))
        store = array_store(values[:, None])
        channels.append(Channel(column.name, kind, column.unit, rate, len(values), store, limits=column.limits))
        promised |= (column.count or 0) > len(values)
        if time and time.timing and (time.timing.even or not own):
            per_row = 1 / (rate * rows.step)
            for row, lost in time.timing.gaps:
                gaps[round(row * per_row, 9)] = round(lost / time.timing.step * per_row, 9)
    if not channels:
        raise InputError(_("It holds no samples."))
    recording = Recording(tuple(channels))
    if empty := [name for name in empty if not re.match("(?i)comment|remark|note", name)]:
        notes.append(_("These columns are empty and were left out: {names}.").format(names=", ".join(empty[:10])))
    if promised:
        notes.append(cut_short(recording.duration))
    if gaps:
        notes.append(_("Its times jump at {count} places, which are marked as gaps.").format(count=len(gaps)))
    starts = [np.nanmin(t.column.values) * t.seconds for t in times.values() if t.seconds and t.column.unit]
    if starts and 0.1 < max(starts) - min(starts) < 1e5:
        notes.append(_("Its channels start at different times. Each is timed from its own first sample."))
    events = tuple(Annotation(onset, lost, GAP) for onset, lost in gaps.items())
    return Recording(recording.channels, events, tuple(dict.fromkeys(notes)))


def _filled_rows(values: Samples, within: range) -> range:
    """The rows that a column uses: it may end early, and a slower channel may fill every nth row."""
    filled = np.flatnonzero(~np.isnan(values[within.start : within.stop])) + within.start
    if not len(filled):
        return range(0)
    strides = np.diff(filled)
    if len(strides) > 2 and strides[0] > 1 and (strides == strides[0]).all():
        return range(int(filled[0]), int(filled[-1]) + 1, int(strides[0]))
    return range(within.start, int(filled[-1]) + 1)


def _as_time(column: Column, index: int) -> _Time | None:
    """The column as a clock, if its name, its unit or its steady rise say that it is one."""
    seconds = 1.0 if column.clock else time_unit_seconds(column.unit) or time_unit_seconds(column.name)
    unmistakable = column.clock or is_time_name(column.name)
    if column.text or not (unmistakable or seconds or (index == 0 and column.name.lower() in ("", "x"))):
        return None
    filled = np.flatnonzero(np.isfinite(column.values))
    if not len(filled):
        return _Time(column, range(len(column.values)), None, None) if unmistakable else None
    start, stop = int(filled[0]), int(filled[-1]) + 1
    times = np.interp(np.arange(start, stop), filled, column.values[filled])
    if start and len(times) > 1:
        times, start = np.r_[times[0] - (times[1] - times[0]) * np.arange(start, 0, -1), times], 0
    if times[-1] == 0 and times.min() == 0 and times.any():  # Some programs pad a shorter channel with zeros.
        times = np.trim_zeros(times, "b")
    times = across_midnight(times) if column.clock else times
    padded = len(times) < stop - start
    rows = range(start + len(times) if padded else len(column.values))
    back = first_step_back(times) if len(times) > 1 else None
    timing = measure(times) if back is None else None
    if not unmistakable:
        rises = timing is not None and (seconds is not None or (timing.even and len(times) > 2))
        if not rises or (not seconds and (times % 1 == 0).all() and not _epoch_unit(times[0])):
            return None
    fault = ""
    if back is not None:
        fault = _("Its times go back from {before:.10g} to {after:.10g}.")
        fault = fault.format(before=times[back - 1], after=times[back])
    return _Time(column, rows, timing, seconds or _epoch_unit(times[0]), fault)


def _epoch_unit(first: float) -> float | None:
    """The unit of times that count from 1970, which their size gives away."""
    return next((unit for unit in (1.0, 1e-3, 1e-6, 1e-9) if 9e8 < first * unit < 4e9), None)


def _time_for(index: int, times: dict[int, _Time], follows: bool) -> _Time | None:
    """The time column before a column, or after it where times follow values. Of several side by side, the best."""
    after = min((n for n in times if n > index), default=None)
    nearest = after if follows else max((n for n in times if n < index), default=after)
    if nearest is None:
        return None
    first = last = nearest
    while first - 1 in times:
        first -= 1
    while last + 1 in times:
        last += 1
    beside = [times[n] for n in range(first, last + 1)]
    return max(
        beside, key=lambda time: (time.timing is not None, bool(time.timing and time.timing.even), bool(time.seconds))
    )


def _rates_of_equals(column: Column, columns: Sequence[Column]) -> list[float]:
    """The stated rates of the columns that are as long as this one."""
    rated = [other for other in columns if other.rate]
    length = np.isfinite(column.values).sum() if rated else 0
    return list({other.rate for other in rated if other.rate and np.isfinite(other.values).sum() == length})


def _settle(
    stated: Sequence[float], given: float | None, time: _Time | None, rows: range, own: bool, notes: list[str]
) -> float:
    """A channel's rate. The header's word comes first, then the times, then the user's; contradictions are refused."""
    timing = time.timing if time else None
    if time and time.fault:
        if not given and not stated:
            raise MissingRateError(f"{time.fault} " + _("To read the rows in the order they stand, give --rate."))
        notes.append(f"{time.fault} " + _("The rows were read in the order they stand."))
    timed = None
    if time and timing:
        hints = [*stated, *([given] if given else [])]
        fitting = (u for u in (1.0, 1e-3, 1e-6, 1e-9, 60.0) for hint in hints if _agree(timing.rate(u), hint))
        seconds = time.seconds or next(fitting, 1.0 if timing.rate(1.0) >= _SLOWEST_UNSTATED_HZ else None)
        timed = timing.rate(seconds) if seconds else None
    stated = [rate for rate in stated if timed and _agree(rate, timed)][:1] or stated
    if len(stated) == 1:
        shares_a_faster_clock = own and time and len(rows) < np.isfinite(time.column.values).sum()
        if shares_a_faster_clock or not (timed and timing and timing.even) or _agree(stated[0], timed, timing):
            return stated[0] / (1 if own else rows.step)
        problem = _("Its header says {stated:g} Hz, but its times give {timed:g} Hz.")
        problem = problem.format(stated=stated[0], timed=timed)
    elif timed and timing and (timing.even or not given):
        if not timing.even:
            notes.append(_("Its times are uneven, so their average rate of {rate:.6g} Hz is used.").format(rate=timed))
        return (given if given and _agree(given, timed) else timed) / rows.step
    elif stated:
        problem = _("Its header gives several rates: {rates} Hz.").format(rates=", ".join(f"{r:g}" for r in stated))
    elif timing:
        problem = _("Its times rise by {step:.6g} a row, but it does not say in what unit.").format(step=timing.step)
    else:
        problem = _("It states no sampling rate.")
    if not given:
        raise MissingRateError(f"{problem} " + _("Give the rate in Hz, for example --rate 1000."))
    return given / rows.step


def _agree(one: float, other: float, timing: Timing | None = None) -> bool:
    return math.isclose(one, other, rel_tol=_AGREEMENT + (10 * timing.precision if timing else 0))


def _counts_rows(column: Column, values: Samples, notes: list[str]) -> bool:
    """Whether a column numbers the rows. Where such a counter skips, samples were lost on their way to the file."""
    named = guess_kind(column.name, "") == "counter"
    if (column.name and not named) or len(values) < 4 or not np.isfinite(values).all():
        return False
    steps = np.diff(values)
    usual = np.median(steps)
    if usual < 1 or usual % 1 or (steps == usual).mean() < 0.9:
        return False
    wraps = (values[:-1] == values.max()) & (values[1:] == values.min())
    if usual == 1 and (skips := int(((steps != 1) & ~wraps).sum())):
        notes.append(_("Its sample counter skips at {count} places, so samples may be missing.").format(count=skips))
    return True


def _refuse_stacked_channels(columns: Sequence[Column], times: dict[int, _Time]) -> None:
    """A table with a row for each channel at each time would otherwise pass for one fast channel."""
    for column in columns if times else ():
        if column.text or re.fullmatch(r"(?i)(channel|sensor|muscle|electrode|ch)([ _]?(id|no|number))?", column.name):
            first, time = column.values[:200], next(iter(times.values())).column.values[:200]
            if len(first) > 3 and (np.abs(np.diff(first)) > 0).mean() > 0.9 and (np.diff(time) == 0).mean() > 0.4:
                raise InputError(_("Its channels take turns in one column. Export it with a column for each channel."))
