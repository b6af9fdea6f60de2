"""A BDF+ file that is whole after every record, so that a crash loses only the record under way."""

import math
import os
import unicodedata
from collections.abc import Sequence
from datetime import datetime
from fractions import Fraction
from pathlib import Path

import numpy as np

from neurotrain.devices.base import COUNT_MAX, COUNT_MIN, ChannelInfo, Counts, Group
from neurotrain.errors import InputError
from neurotrain.i18n import _

MAX_CHANNELS = 9998
_COUNT_OFFSET = 236
_STAMP_BYTES = 24
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")


def record_layout(rates: Sequence[float]) -> tuple[float, list[int]]:
    """Seconds a record, and each rate's samples in it: about 0.1 s, holding whole samples of every rate."""
    for seconds in (0.1, 0.125, 0.2, 0.25, 0.5, 1.0):
        if all(abs(rate * seconds - round(rate * seconds)) < 1e-9 and rate * seconds >= 1 for rate in rates):
            return seconds, [round(rate * seconds) for rate in rates]
    ratios = [Fraction(rate / rates[0]).limit_denominator(2000) for rate in rates]
    if any(abs(ratio * rates[0] / rate - 1) > 1e-6 for ratio, rate in zip(ratios, rates, strict=True)):
        raise InputError(_("These sample rates cannot share one BDF file: {rates} Hz.").format(rates=list(rates)))
    unit = math.lcm(*(ratio.denominator for ratio in ratios))
    # The header has eight characters for the duration, so take the length that they state best.
    first = max(1, round(0.1 * rates[0] / unit))
    lengths = [unit * count for count in range(first, 3 * first + 1)]
    length = min(lengths, key=lambda n: abs(float(_number(n / rates[0])) * rates[0] / n - 1))
    return float(_number(length / rates[0])), [int(length * ratio) for ratio in ratios]


def labels_for(channels: Sequence[ChannelInfo]) -> list[str]:
    """Channel names as a header can hold them: distinct, ASCII and at most 16 characters."""
    labels: dict[str, None] = {}
    for number, channel in enumerate(channels, 1):
        stem = _ascii(channel.name).strip(" =+-@\"'")[:16].strip() or f"CH{number}"
        label, attempt = stem, number
        while label in labels or label in ("BDF Annotations", "EDF Annotations"):
            label = f"{stem[: 15 - len(str(attempt))]}_{attempt}"
            attempt += 1
        labels[label] = None
    return list(labels)


class BdfWriter:
    """Appends counts to a new file. Raises `OSError` as it comes; what was written before stays readable."""

    def __init__(
        self,
        path: Path,
        groups: Sequence[Group],
        started: datetime,
        transducers: Sequence[str] = (),
        annotations: Sequence[bytes] = (),
    ):
        """`transducers` describes each channel; `annotations` has EDF+ annotation lists for the first records."""
        if sum(len(group.channels) for group in groups) > MAX_CHANNELS:
            raise InputError(_("A BDF file holds at most {count} channels.").format(count=MAX_CHANNELS))
        self._seconds, self._sizes = record_layout([group.rate for group in groups])
        self._last: list[Counts] = [np.zeros((1, len(group.channels)), np.int32) for group in groups]
        self._waiting: list[list[Counts]] = [[] for _group in groups]
        self._filled = [0] * len(groups)
        self._annotations = annotations
        self._annotation_bytes = _STAMP_BYTES + -(-max(map(len, annotations), default=0) // 3) * 3
        self.record_samples = self._sizes[0]
        self.records = 0
        self.samples = 0
        """Samples of the first group that were appended, padding aside."""
        self._file = path.open("wb", buffering=0)
        try:
            self._write(_header(groups, self._sizes, self._seconds, started, transducers, self._annotation_bytes))
        except OSError:
            self._file.close()
            raise

    @property
    def missing(self) -> int:
        """Samples of the first group that would complete the record under way."""
        return -self.samples % self._sizes[0]

    def append(self, counts: Sequence[Counts]) -> None:
        """Add samples x channels for each group."""
        self.samples += len(counts[0])
        for index, part in enumerate(counts):
            self._waiting[index].append(part)
            self._filled[index] += len(part)
        ready = min(filled // size for filled, size in zip(self._filled, self._sizes, strict=True))
        if ready:
            self._write_records(ready)

    def sync(self) -> None:
        """Push what was written to the disk. May be called from another thread."""
        os.fsync(self._file.fileno())

    def close(self, *, pad: bool = True) -> None:
        """Finish the file. The format holds only whole records, so a last part is padded with its final sample."""
        if self._file.closed:
            return
        try:
            if pad and any(self._filled):
                records = max(-(-filled // size) for filled, size in zip(self._filled, self._sizes, strict=True))
                for index, size in enumerate(self._sizes):
                    last = np.concatenate([self._last[index], *self._waiting[index]])[-1:]
                    self._waiting[index].append(np.repeat(last, records * size - self._filled[index], axis=0))
                self._write_records(records)
            self.sync()
        finally:
            self._file.close()

    def _write_records(self, records: int) -> None:
        parts = []
        for index, size in enumerate(self._sizes):
            joined = np.concatenate(self._waiting[index])
            whole, rest = joined[: records * size], joined[records * size :]
            self._waiting[index], self._filled[index], self._last[index] = [rest], len(rest), whole[-1:].copy()
            by_channel = np.ascontiguousarray(whole.reshape(records, size, -1).transpose(0, 2, 1), dtype="<i4")
            octets = by_channel.view(np.uint8).reshape(-1, 4)
            packed = np.empty((len(octets), 3), np.uint8)
            for octet in range(3):
                packed[:, octet] = octets[:, octet]
            parts.append(packed.reshape(records, -1))
        stamps = b"".join(self._stamp(self.records + number) for number in range(records))
        parts.append(np.frombuffer(stamps, np.uint8).reshape(records, -1))
        self._write(np.hstack(parts).tobytes())
        self.records += records
        self._file.seek(_COUNT_OFFSET)
        self._write(_field(self.records, 8))
        self._file.seek(0, os.SEEK_END)

    def _stamp(self, record: int) -> bytes:
        onset = f"{record * self._seconds:.7f}".rstrip("0").rstrip(".")
        events = self._annotations[record] if record < len(self._annotations) else b""
        return (f"+{onset}\x14\x14\0".encode() + events).ljust(self._annotation_bytes, b"\0")

    def _write(self, content: bytes) -> None:
        view = memoryview(content)
        while view:
            view = view[self._file.write(view) :]


def _layout_of(path: Path) -> tuple[int, list[int]]:
    """The header's size, and each signal's samples in a record."""
    with path.open("rb") as file:
        signals = int(file.read(256)[252:])
        file.seek(256 + 216 * signals)
        return 256 * (signals + 1), [int(file.read(8)) for _signal in range(signals)]


def repair(path: Path) -> int:
    """Cut a half-written record and correct the count. Returns the samples of the first channel that remain."""
    try:
        header, sizes = _layout_of(path)
    except (ValueError, FileNotFoundError):
        return 0
    records = (path.stat().st_size - header) // (3 * sum(sizes))
    if records <= 0:
        return 0
    with path.open("rb+") as file:
        file.truncate(header + records * 3 * sum(sizes))
        file.seek(_COUNT_OFFSET)
        file.write(_field(records, 8))
    return records * sizes[0]


class CountReader:
    """The exact counts of some channels of one rate, from a file that `BdfWriter` made."""

    def __init__(self, path: Path, channels: Sequence[int]):
        self._path = path
        try:
            self._header, sizes = _layout_of(path)
            self._record_bytes, self.per_record = 3 * sum(sizes), sizes[channels[0]]
            self._starts = [3 * sum(sizes[:channel]) for channel in channels]
            self.records = (path.stat().st_size - self._header) // self._record_bytes
        except (ValueError, IndexError, ZeroDivisionError) as error:
            raise InputError(_("{path} is damaged: {reason}").format(path=path, reason=error)) from error

    def read(self, first_record: int, records: int) -> Counts:
        """Samples x channels of these records."""
        records = min(records, self.records - first_record)
        offset = self._header + first_record * self._record_bytes
        raw = np.fromfile(self._path, np.uint8, records * self._record_bytes, offset=offset).reshape(records, -1)
        wide = np.zeros((records * self.per_record, len(self._starts), 4), np.uint8)
        for column, start in enumerate(self._starts):
            wide[:, column, 1:] = raw[:, start : start + 3 * self.per_record].reshape(-1, 3)
        counts: Counts = wide.view("<i4")[:, :, 0] >> 8
        return counts


def _header(
    groups: Sequence[Group],
    sizes: Sequence[int],
    seconds: float,
    started: datetime,
    transducers: Sequence[str],
    annotation_bytes: int,
) -> bytes:
    channels = [channel for group in groups for channel in group.channels]
    per_record = [size for group, size in zip(groups, sizes, strict=True) for _channel in group.channels]
    rows = [
        (label, transducer, channel.unit, *map(_number, channel.limits), channel.low, channel.high, "", size, "")
        for label, transducer, channel, size in zip(
            labels_for(channels), transducers or [""] * len(channels), channels, per_record, strict=True
        )
    ]
    rows.append(("BDF Annotations", "", "", -1, 1, COUNT_MIN, COUNT_MAX, "", annotation_bytes // 3, ""))
    fixed = [
        ("X X X X", 80),
        (f"Startdate {started.day:02}-{_MONTHS[started.month - 1]}-{started.year} X X neurotrain", 80),
        (f"{started:%d.%m.%y}", 8),
        (f"{started:%H.%M.%S}", 8),
        (256 * (len(rows) + 1), 8),
        ("BDF+C", 44),
        (0, 8),
        (_number(seconds), 8),
        (len(rows), 4),
    ]
    widths = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
    signals = [(row[column], width) for column, width in enumerate(widths) for row in rows]
    return b"\xffBIOSEMI" + b"".join(_field(value, width) for value, width in fixed + signals)


def _number(value: float) -> str:
    """The nearest that eight characters come to a number."""
    fixed = (f"{value:.{decimals}f}" for decimals in range(7, -1, -1))
    forms = [text.rstrip("0").rstrip(".") if "." in text else text for text in fixed]
    forms += [
        f"{value:.{decimals}e}".replace("e-0", "e-").replace("e+0", "e").replace("e+", "e") for decimals in range(5)
    ]
    return min((form for form in forms if len(form) <= 8), key=lambda form: abs(float(form) - value))


def _ascii(text: str) -> str:
    plain = unicodedata.normalize("NFKD", text.replace("µ", "u").replace("μ", "u"))
    return "".join(character for character in plain if " " <= character <= "~")


def _field(value: object, width: int) -> bytes:
    return _ascii(str(value))[:width].ljust(width).encode()
