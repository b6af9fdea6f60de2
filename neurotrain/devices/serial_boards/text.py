"""Lines of numbers, as an Arduino or MyoWare sketch prints them for the Serial Plotter."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from neurotrain.devices.continuity import Lost, Piece
from neurotrain.devices.floats import MOST_STEPS, real_channel, storage_step
from neurotrain.devices.serial_boards.dialect import MAX_CHANNELS, Board, Dialect, Line
from neurotrain.devices.serial_boards.framing import Framer
from neurotrain.errors import DeviceError
from neurotrain.i18n import _

_LONGEST_LINE = 1024
_LINES_TO_RECOGNISE = 5
_BREAK = re.compile(rb"[\r\n]")
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f\ufffd]")
_DIGITS = r"(?<![\w.])[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?(?=(?:[mµu]?V)?(?![\w.]))"
_NUMBER = re.compile(_DIGITS, re.ASCII)
# The number in "Sensor 1: 512" is part of the label.
_NUMBERED_LABEL = re.compile(r"(?<=[^\W\d])(?<!\dV)(?<![\d ][mµu]V) (\d+)(?= ?[:=])")
_DECIMAL_COMMAS = re.compile(r"-?\d+,\d+(?: ?[;\t] ?-?\d+,\d+)+")
_WORD = re.compile(r"[^\W\d_]{3,}")
_NOT_NUMBERS = {"nan", "inf", "ovf"}
_SLOT = "\0"
_SEPARATORS = " \t,;|:=\"'{}[]()<>"


def parse_line(line: bytes) -> tuple[str, list[str]] | None:
    """A line's wording, with a slot for each number, and the numbers. None if the line is not text."""
    text = line.decode(errors="replace").strip(" \t\ufeff")
    if len(line) > _LONGEST_LINE or _UNPRINTABLE.search(text):
        return None
    if _DECIMAL_COMMAS.fullmatch(text):
        text = text.replace(",", ".")
    text = _NUMBERED_LABEL.sub(r"_\1", text)
    return re.sub(r"\s+", "", _NUMBER.sub(_SLOT, text)), _NUMBER.findall(text)


@dataclass(frozen=True)
class Layout:
    """What every line of samples looks like."""

    wording: str
    names: tuple[str, ...]
    steps: tuple[float, ...]
    interleaved: bool = False
    """Lines of another wording take turns with these."""


def _decimals(number: str) -> int:
    digits, _e, exponent = number.lower().partition("e")
    return min(9, max(0, len(digits.partition(".")[2]) - int(exponent or 0)))


def _step(numbers: tuple[str, ...]) -> float:
    """Every printed decimal up to three is kept, and more where that leaves room for a contraction."""
    values, printed = np.array(numbers, float), 10.0 ** -max(map(_decimals, numbers))
    return storage_step(values, max(printed, min(0.001, storage_step(values))))


def read_layout(heard: bytes) -> Layout | None:
    """The layout that most of the newest lines share, if they do."""
    parsed = [parse_line(line) for line in _BREAK.split(heard[-8192:])[1:-1] if line.strip()]
    newest = Counter(line[0] for line in parsed[-2 * _LINES_TO_RECOGNISE :] if line and line[1])
    wording, count = newest.most_common(1)[0] if newest else ("", 0)
    if count < _LINES_TO_RECOGNISE or wording.count(_SLOT) > MAX_CHANNELS:
        return None
    columns = zip(*(line[1] for line in parsed if line and line[0] == wording), strict=True)
    steps = [_step(column) for column in columns]
    labels = [re.split(r"[,;|]", before)[-1].strip(_SEPARATORS) for before in wording.split(_SLOT)[:-1]]
    if not any(labels) or not re.search("[:=]", wording):
        labels = _heading(heard, len(steps))
    names = [label[:16] for label in labels]
    if len(set(names) - {""}) != len(steps):
        names = [f"CH{number}" for number in range(1, len(steps) + 1)]
    return Layout(wording, tuple(names), tuple(steps), interleaved=newest.total() - count >= _LINES_TO_RECOGNISE)


def _heading(heard: bytes, columns: int) -> list[str]:
    """The names in a line of labels only, such as `raw,envelope`."""
    for line in _BREAK.split(heard[:1024])[:-1]:
        labels = [label.strip(_SEPARATORS) for label in re.split("[,;\t]", line.decode(errors="replace"))]
        if len(labels) == columns > 1 and all(re.fullmatch(r"[^\W\d][\w ]*", label) for label in labels):
            return labels
    return []


class TextFramer(Framer):
    """One sample a line. A line with other wording is a message if it reads like one, and otherwise a lost sample."""

    def __init__(self, layout: Layout, *, from_line_start: bool = False) -> None:
        self._layout = layout
        self._partial = b""
        self._joined, self._started = from_line_start, False

    def feed(self, data: bytes) -> list[Piece]:
        *lines, partial = _BREAK.split(self._partial + data)
        self._partial = partial[: _LONGEST_LINE + 1]
        if lines and not self._joined:
            # "12" may be the end of "512".
            lines, self._joined = lines[1:], True
        pieces: list[Piece] = []
        rows: list[list[str]] = []
        for line in filter(None, lines):
            parsed = parse_line(line)
            if parsed and parsed[0] == self._layout.wording:
                rows.append(parsed[1])
                self._started = True
            elif self._started and not (parsed and self._is_message(parsed[0])):
                pieces += [*self._samples(rows), Lost(1, "damaged_frames")]
                rows = []
        return pieces + self._samples(rows)

    def _is_message(self, wording: str) -> bool:
        words = _WORD.findall(wording)
        known = _WORD.findall(self._layout.wording)
        if _NOT_NUMBERS.intersection(words) or any(label in wording for label in known):
            return False
        return not wording or any(word not in self._layout.wording for word in words)

    def _samples(self, rows: list[list[str]]) -> list[Piece]:
        if not rows:
            return []
        counts = np.rint(np.clip(np.array(rows, float), -1e30, 1e30) / self._layout.steps)
        return [(np.clip(counts, -MOST_STEPS, MOST_STEPS).astype(np.int32),)]


def _first_line_fits(layout: Layout, heard: bytes) -> bool:
    """Whether the first number is like those after it, as the tail of a number would not be."""
    pieces = TextFramer(layout, from_line_start=True).feed(heard[:8192])
    numbers = [number for piece in pieces if not isinstance(piece, Lost) for number in piece[0][:, 0].tolist()]
    return len(numbers) > 1 and min(numbers[1:]) <= numbers[0] <= max(numbers[1:])


class Text(Dialect):
    name = "text"
    title = "Arduino / MyoWare"
    bauds = (115200, 9600, 57600, 230400, 500000, 250000, 38400, 19200, 1000000)
    options = (*Dialect.options, "bits")
    _layout: Layout | None = None

    def recognise(self, heard: bytes) -> bool:
        return read_layout(heard) is not None

    def start(self, line: Line) -> Board:
        layout = read_layout(line.heard)
        if not layout:
            raise DeviceError(_("The board's lines of text hold no regular columns of numbers."))
        if not self._layout or self._layout.wording != layout.wording:
            # A little more signal shows how many decimals the sketch prints.
            line.listen(0.3)
            self._layout = read_layout(line.heard) or layout
        if self._layout.interleaved:
            raise DeviceError(_("The board prints its channels on separate lines. Make it print one line a sample."))
        channels = [
            real_channel(name, "envelope" if re.search("env|rect|rms", name, re.IGNORECASE) else "emg", "counts", step)
            for name, step in zip(self._layout.names, self._layout.steps, strict=True)
        ]
        if bits := self.address.integer("bits", 0, 6, 23):
            channels = [
                replace(channel, low=0, high=2**bits - 1) if channel.scale == 1 else channel for channel in channels
            ]
        whole = line.began_quiet and _first_line_fits(self._layout, line.heard)
        return Board(self.title, TextFramer(self._layout, from_line_start=whole), tuple(channels), rate=None)
