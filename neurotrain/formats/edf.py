"""EDF, EDF+, BDF and BDF+, read a window at a time (edfio decodes a BDF file whole, which an hour does not allow)."""

import math
import re
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from neurotrain.errors import InputError
from neurotrain.files import decode_text
from neurotrain.formats.binary import INT24, PIECE_BYTES, cut_short, decode, read_bytes, value_bytes
from neurotrain.formats.model import GAP, KINDS, Annotation, Channel, Recording
from neurotrain.i18n import _

_SIGNAL_FIELDS = {
    "label": 16, "transducer": 80, "unit": 8, "physical minimum": 8, "physical maximum": 8,
    "digital minimum": 8, "digital maximum": 8, "prefilter": 80, "samples per record": 8, "reserved": 32,
}  # fmt: skip
_ANNOTATION_LABELS = ("edf annotations", "bdf annotations")
_TIMED_LIST = re.compile(rb"([+-]\d{1,12}(?:\.\d*)?)(?:\x15(\d{1,12}(?:\.\d*)?))?\x14([^\0]*)")


@dataclass(frozen=True, eq=False)
class _Records:
    """The data records; signal `n` fills values `bounds[n]` to `bounds[n + 1]` of each."""

    path: Path
    position: int
    bounds: list[int]
    dtype: str

    @property
    def record_bytes(self) -> int:
        return self.bounds[-1] * value_bytes(self.dtype)

    def __call__(self, columns: Sequence[int], start: int, stop: int) -> NDArray[Any]:
        size = value_bytes(self.dtype)
        each = self.bounds[columns[0] + 1] - self.bounds[columns[0]]
        low, high = self.bounds[min(columns)], self.bounds[max(columns) + 1]
        first, last = start // each, -(-stop // each)
        values = np.empty((len(columns), last - first, each), np.int32)
        step = max(1, PIECE_BYTES // self.record_bytes)
        try:
            with self.path.open("rb", buffering=0) as file:
                for at in range(first, last, step):
                    parts = []
                    for record in range(at, min(at + step, last)):
                        file.seek(self.position + record * self.record_bytes + low * size)
                        parts.append(file.read((high - low) * size))
                    piece = decode(b"".join(parts), self.dtype).reshape(len(parts), high - low)
                    for row, column in enumerate(columns):
                        offset = self.bounds[column] - low
                        values[row, at - first : at - first + len(parts)] = piece[:, offset : offset + each]
        except (OSError, ValueError) as error:
            raise InputError(_("{path} was changed or removed after it was opened.").format(path=self.path)) from error
        return values.reshape(len(columns), -1)[:, start - first * each : stop - first * each].T


def _number(field: bytes, name: str) -> float:
    text = field.decode("latin-1").strip(" \0")
    try:
        if math.isfinite(value := float(text.replace(",", "."))):
            return value
    except ValueError:
        pass
    raise InputError(_("Its header is damaged: {field} is {value!r}.").format(field=name, value=text))


def _count(field: bytes, name: str) -> int:
    if (value := _number(field, name)) < 0 or value != int(value):
        raise InputError(_("Its header is damaged: {field} is {value!r}.").format(field=name, value=value))
    return int(value)


def _text(field: bytes) -> str:
    field = field.strip(b" \0")
    try:
        return field.decode()
    except UnicodeDecodeError:
        return field.decode("cp1252", errors="replace")


def _started(head: bytes) -> datetime | None:
    try:
        day, month, year, hour, minute, second = (int(head[at : at + 2]) for at in (168, 171, 174, 176, 179, 182))
        started = datetime(year + (1900 if year >= 85 else 2000), month, day, hour, minute, second)
    except ValueError:
        return None
    return None if head[88:100] == b"Startdate X " or started == datetime(1985, 1, 1) else started


def read_edf(path: Path) -> Recording:
    """Read the header and the annotations; samples stay in the file."""
    size = path.stat().st_size
    head = read_bytes(path, 0, min(size, 256))
    if size < 256 or size < 256 * (1 + (count := _count(head[252:256], "number of signals"))):
        raise InputError(_("It was cut short inside its header, so it holds no samples."))
    table = read_bytes(path, 256, 256 * count)
    signals: list[dict[str, bytes]] = [{} for _signal in range(count)]
    for (name, width), end in zip(_SIGNAL_FIELDS.items(), accumulate(_SIGNAL_FIELDS.values()), strict=True):
        for index, signal in enumerate(signals):
            at = (end - width) * count + index * width
            signal[name] = table[at : at + width]
    sizes = [_count(signal["samples per record"], "samples per record") for signal in signals]
    records = _Records(path, 256 * (count + 1), [0, *accumulate(sizes)], INT24 if head[0] == 0xFF else "<i2")
    seconds = _number(head[244:252], "record duration")
    if not records.record_bytes or seconds <= 0:
        raise InputError(_("It holds no samples."))

    notes = []
    stated = int(_number(head[236:244], "number of records"))
    held, spare = divmod(size - records.position, records.record_bytes)
    if stated > held or (spare and stated != held):
        notes.append(cut_short(held * seconds))
    elif 0 <= stated < held:
        notes.append(_("The file holds more signal than its header says. All of it was read."))

    channels, annotation_signals = [], []
    for index, signal in enumerate(signals):
        if _text(signal["label"]).lower() in _ANNOTATION_LABELS:
            annotation_signals.append(index)
        elif sizes[index]:
            rate = float(f"{sizes[index] / seconds:.12g}")
            channel = _channel(signal, records, index, rate, held * sizes[index], notes)
            kind, _colon, full_name = _text(signal["transducer"]).partition(": ")
            if kind in KINDS and b" neurotrain" in head[88:168]:
                channel = replace(channel, name=full_name or channel.name, kind=kind)
            channels.append(channel)
    annotations = _annotations(records, annotation_signals, held, seconds if head[196:197] == b"D" else None)
    name = "BDF" if records.dtype == INT24 else "EDF"
    return Recording(tuple(channels), annotations, tuple(notes), format=name, started=_started(head))


def _channel(
    signal: dict[str, bytes], records: _Records, index: int, rate: float, length: int, notes: list[str]
) -> Channel:
    name = _text(signal["label"])
    low, high, lowest, highest = (
        _number(signal[field], field)
        for field in ("physical minimum", "physical maximum", "digital minimum", "digital maximum")
    )
    if low == high or lowest == highest:
        notes.append(_("{channel} has no usable scale, so it is given in counts.").format(channel=name))
        return Channel(name, "", "counts", rate, length, records, index)
    scale = (high - low) / (highest - lowest)
    limits = (min(low, high), max(low, high))
    return Channel(name, "", _text(signal["unit"]), rate, length, records, index, scale, low - lowest * scale, limits)


def _annotations(
    records: _Records, signals: list[int], held: int, broken_record_s: float | None
) -> tuple[Annotation, ...]:
    """The annotations; in a discontinuous file, also a gap for each break, with times that leave the breaks out."""
    size, step = value_bytes(records.dtype), records.record_bytes
    found, starts = [], []
    with records.path.open("rb", buffering=0) as file:
        for signal in signals:
            first, count = records.bounds[signal] * size, (records.bounds[signal + 1] - records.bounds[signal]) * size
            contents = []
            for position in range(records.position + first, records.position + held * step, step):
                file.seek(position)
                contents.append(file.read(count).rstrip(b"\0"))
            if signal == signals[0]:
                stamps = map(_TIMED_LIST.match, contents if broken_record_s else contents[:1])
                starts = [float(stamp[1]) for stamp in stamps if stamp and stamp[3][:1] in (b"\x14", b"")]
            # Nearly every record holds only its own time.
            worded = (text for text in contents if not text.endswith(b"\x14\x14") or text.count(b"\x14") > 2)
            for onset, duration, texts in _TIMED_LIST.findall(b"\0".join(worded)):
                found += [(float(onset), float(duration or 0), text) for text in texts.split(b"\x14") if text]
    origin = starts[0] if starts else 0.0
    gaps, resumed, lost = [], [origin], [origin]
    if broken_record_s and len(starts) == held:
        for record in range(1, held):
            if (missing := starts[record] - starts[record - 1] - broken_record_s) > 1e-4:
                gaps.append(Annotation(record * broken_record_s, round(missing, 7), GAP))
                resumed.append(starts[record])
                lost.append(lost[-1] + missing)

    def on_sample_clock(onset: float) -> float:
        part = max(0, bisect_right(resumed, onset) - 1)
        return min(onset - lost[part], gaps[part].onset if part < len(gaps) else math.inf)

    events = [Annotation(on_sample_clock(onset), duration, decode_text(text)) for onset, duration, text in found]
    return (*gaps, *events)
