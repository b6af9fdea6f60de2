"""Finds where a table's samples start, and reads them."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice

import numpy as np

from neurotrain.errors import InputError
from neurotrain.formats.labels import is_time_name
from neurotrain.formats.model import Samples
from neurotrain.formats.text.dialect import BLANKS, COMMENT_MARKS, MISSING, Dialect, clock_seconds, detect_dialect
from neurotrain.i18n import _

Line = tuple[int, str]
"""A line that is not blank, with its number in the file."""

MAX_HEADER_LINES = 3000
_HEAD_CHARACTERS = 2 << 20
_CHUNK_CHARACTERS = 1 << 20
_STEADY_ROWS = 50
_CELL_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?]|¡)")
_KEY = re.compile(r"rate|freq|range|gain|scale|offset|sampl|count|resolution|channel|[:=]$", re.IGNORECASE)


@dataclass
class Table:
    """A header and the rows under it. A column of text holds indices into `words`."""

    dialect: Dialect
    header: list[Line]
    first_line: int
    types: str
    """For each column "n" (numbers), "c" (times of day), "t" (text) or "-" (nothing in the first rows)."""
    values: Samples = field(default_factory=lambda: np.empty((0, 0)))
    words: dict[str, int] = field(default_factory=dict)
    remarks: list[tuple[int, str]] = field(default_factory=list)
    """Text after the last cell of a row, by row."""
    notes: list[str] = field(default_factory=list)
    cut_short: bool = False
    ends_short: bool = False
    """The file ends with no line end, in a cell shorter than those above it."""


class NoTableError(InputError):
    """The text holds no rows of numbers."""


def not_a_number(line: Line, cell: str) -> InputError:
    """The error for text among the samples."""
    message = _("Line {line} has {text!r} where a number should be. Correct or remove it.")
    return InputError(message.format(line=line[0], text=cell.strip()[:40]))


def _take(lines: Iterator[Line], count: int, characters: int) -> list[Line]:
    taken = []
    for line in islice(lines, count):
        taken.append(line)
        if (characters := characters - len(line[1])) <= 0:
            break
    return taken


def first_lines(lines: Iterator[Line]) -> list[Line]:
    """Enough lines to hold any header and some rows."""
    return _take(lines, MAX_HEADER_LINES + _STEADY_ROWS, _HEAD_CHARACTERS)


def read_table(lines: Iterator[Line], decimal: str | None) -> tuple[Table, Iterator[Line]]:
    """Read one table, and return it with the lines that follow it."""
    head = first_lines(lines)
    dialect = detect_dialect([text for _number, text in head], decimal)
    start, types = _find_rows(head, dialect)
    table = Table(dialect, head[:start], head[start][0], types)
    return table, _Rows(table).read(chain(head[start:], lines))


def _is_comment(line: str) -> bool:
    return line.startswith(COMMENT_MARKS) and not _CELL_ERROR.match(line)


def _steadiest_run(head: list[Line], dialect: Dialect) -> tuple[range, list[str]]:
    """The longest run of lines that have numbers, and text in the same places; and the types of each line's cells."""
    shapes: list[str] = []
    best, start, previous = range(0), 0, None
    for index, (_number, text) in enumerate(head):
        shape = "t" if _is_comment(text) else "".join(map(dialect.classify, dialect.split(text)))
        shapes.append(shape)
        words = [n for n, cell in enumerate(shape.rstrip("t-")) if cell == "t"] if "n" in shape else None
        start, previous = start if words == previous else index, words
        # Of equal runs, one with no text wins: the other may be a list of `name, value` lines above the table.
        length = min(index + 1 - start, _STEADY_ROWS)
        if words is not None and length + (not words) > len(best):
            best = range(start, start + length)
        if words == [] and length == _STEADY_ROWS:
            break
    return best, shapes


def _find_rows(head: list[Line], dialect: Dialect) -> tuple[int, str]:
    """The index of the first row of samples, and the type of each column."""
    best, shapes = _steadiest_run(head, dialect)
    if not best:
        message = _("No rows of numbers were found in its first {count} lines.")
        raise NoTableError(message.format(count=MAX_HEADER_LINES) if len(head) > MAX_HEADER_LINES else _no_rows())

    steady = [shapes[index] for index in best]
    counts: defaultdict[int, Counter[str]] = defaultdict(Counter)
    for shape in steady:
        for column, cell in enumerate(shape):
            counts[column][cell] += cell != "-"
    width = sorted(map(len, steady))[len(steady) * 3 // 4]
    types = "".join(_column_type(counts[column]) for column in range(width))
    numeric = [column for column, kind in enumerate(types) if kind in "nc"]
    if not numeric:
        raise NoTableError(_no_rows())

    def is_full(shape: str) -> bool:
        return len(shape) > numeric[-1] and all(shape[column] in "nc" for column in numeric)

    def is_spoilt_row(index: int) -> bool:
        """A row with a bad cell is still a row: it must be reported, and not become the header."""
        shape, cells = shapes[index], dialect.split(head[index][1])
        if len(cells) < width or _begins_a_row(head[index][1], numeric[0], dialect):
            return len(cells) >= width
        first = cells[numeric[0]]
        if len(numeric) < 2 or any(dialect.classify(cells[column]) not in "nc" for column in numeric[1:]):
            return False
        under_names = index > 0 and shapes[index - 1].rstrip("-") == "t" * len(types.rstrip("-"))
        under_names = under_names and (len(numeric) > 2 or is_time_name(dialect.split(head[index - 1][1])[0]))
        likely = under_names or (len(numeric) > 2 and any(map(str.isdigit, first)))
        return shape[numeric[0]] == "-" or bool(_CELL_ERROR.match(first)) or (likely and not _KEY.search(first))

    start = best.start
    while start and is_spoilt_row(start - 1):
        start -= 1
    earlier = [index for index in range(start) if is_full(shapes[index]) and len(shapes[index]) == width]
    earlier = [index for index in earlier if "t" not in types or shapes[index] == types]
    if len(earlier) >= (1 if len(numeric) > 2 else 2):
        start = earlier[0]
    while start < best.stop - 2 and len(shapes[start]) <= numeric[-1] and is_full(shapes[best.stop - 1]):
        start += 1  # A lone number, or the tail of a line that a serial log began in.
    if start < best.stop - 1 and _numbers_the_columns(head[start][1], head[start + 1][1], dialect):
        above = shapes[start - 1] if start else ""
        start += len(above) != width or width == 1
    return start, types


def _column_type(counts: Counter[str]) -> str:
    """A column of numbers stays one, and is refused, even if most of its cells are spoilt."""
    if not counts.total():
        return "-"
    return "n" if counts["n"] > counts.total() / 5 else counts.most_common(1)[0][0]


def _begins_a_row(line: str, column: int, dialect: Dialect) -> bool:
    """Whether a line's first cell of numbers is one, or would be but for a stray character or two."""
    cell = "".join(dialect.split(line)[column : column + 1])
    digits, letters = sum(map(str.isdigit, cell)), sum(map(str.isalpha, cell))
    is_text = " " in cell or letters >= digits or re.search(r"\d[-/.]\d+[-/.]\d|[^\W\d]$|^[^\W\d]", cell)
    return not line.startswith(COMMENT_MARKS) and (dialect.classify(cell) in "nc" or not is_text)


def _no_rows() -> str:
    return _("It holds no rows of numbers, so it is not a recording.")


def _numbers_the_columns(line: str, next_line: str, dialect: Dialect) -> bool:
    """Whether a row such as `0,1,2,3` is a header, as pandas writes one for a bare matrix."""
    cells = dialect.split(line)
    cells = cells[1:] if cells and not cells[0] else cells
    counting = any(cells == [str(n) for n in range(first, first + len(cells))] for first in (0, 1))
    return counting and (len(cells) > 3 or (len(cells) > 1 and next_line.count(dialect.decimal) >= len(cells)))


class _Rows:
    """Reads rows in chunks with numpy, and goes through a chunk cell by cell only if numpy cannot read it."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.dialect = table.dialect
        self.width = len(table.types)
        self.count = 0
        self.recent: list[Line] = []
        readers: dict[str, Callable[[str], float]] = {"c": clock_seconds, "t": self.word, "-": self.number_or_word}
        self.readers = [readers.get(kind, self.dialect.number) for kind in table.types]

    def word(self, cell: str) -> float:
        words = self.table.words
        return math.nan if cell.strip().lower() in MISSING else words.setdefault(cell.strip(), len(words))

    def number_or_word(self, cell: str) -> float:
        """A column that starts empty may turn out to hold numbers, or remarks."""
        try:
            return self.dialect.number(cell)
        except ValueError:
            self.table.remarks.append((self.count, cell))
            return math.nan

    def read(self, lines: Iterator[Line]) -> Iterator[Line]:
        pieces = []
        rest: list[Line] = []
        while not rest and (chunk := _take(lines, 50_000, _CHUNK_CHARACTERS)):
            values = self.quickly(chunk)
            if values is None:
                values, rest = self.carefully(chunk)
            pieces.append(values)
            self.recent = [*self.recent, *chunk[: len(chunk) - len(rest)]][-20:]
        self.table.values = np.concatenate(pieces)
        if not rest and not self.table.cut_short and not self.recent[-1][1].endswith("\n"):
            *before, last = (len(self.dialect.split(text)[-1].lstrip("-")) for _number, text in self.recent)
            self.table.ends_short = last < min(before, default=0)
            if self.last_row_is_cut():
                self.table.values, self.table.cut_short = self.table.values[:-1], True
        return chain(rest, lines)

    def last_row_is_cut(self) -> bool:
        """Whether a last row with no line end lacks cells or decimals that the rows before it all have."""
        *before, last = (self.dialect.split(text) for _number, text in self.recent)
        if len(before) < 3:
            return False
        if len(last) < min(map(len, before[-3:])) or (all(row[-1] for row in before) and last[-1] in ("", "-", ".")):
            return True
        endings = {re.sub(r"^[+-]?0*", "", re.sub(r"\d", "0", row[-1])).replace("-", "+") for row in before}
        ending = re.sub(r"^[+-]?0*", "", re.sub(r"\d", "0", last[-1]))
        return len(before) > 10 and len(endings) == 1 and len(ending) < len(endings.pop())

    def quickly(self, chunk: list[Line]) -> Samples | None:
        separator, dialect = self.dialect.separator, self.dialect
        text = "".join(text for _number, text in chunk).rstrip("\n")
        converters: dict[int | str, Callable[[str], float]]
        converters = {n: self.readers[n] for n, kind in enumerate(self.table.types) if kind in "ct"}
        if dialect.decimal == ",":
            if "." in text or separator == "," or "t" in self.table.types:
                return None
            text = text.replace(",", ".")
        if separator != BLANKS:
            text = f"\n{text}\n".replace(f"{separator} ", separator)
            for left, right in ((separator, separator), (separator, separator), (separator, "\n"), ("\n", separator)):
                text = text.replace(left + right, f"{left}nan{right}")
        try:
            values = np.loadtxt(
                text.strip("\n").split("\n"),
                delimiter=None if separator == BLANKS else separator,
                converters=converters,
                comments=None,
                quotechar='"',
                ndmin=2,
            )
        except ValueError:
            return None
        if values.shape != (len(chunk), self.width):
            return None
        self.count += len(values)
        return values

    def carefully(self, chunk: list[Line]) -> tuple[Samples, list[Line]]:
        """The rows up to the first line that is none, and the lines from there on."""
        rows: list[list[float]] = []
        rest: list[Line] = []
        for index, line in enumerate(chunk):
            if _is_comment(line[1]):
                continue
            cells = self.dialect.split(line[1])
            try:
                rows.append(self.row(line, cells))
                self.count += 1
            except InputError:
                first = next(column for column, kind in enumerate(self.table.types) if kind in "nc")
                starts_as_row = _begins_a_row(line[1], first, self.dialect)
                if not line[1].endswith("\n") and not re.search(
                    "[a-df-zA-DF-Z]", cells[-1] if starts_as_row else line[1]
                ):
                    self.table.cut_short = True
                elif starts_as_row or not self.count:
                    raise
                else:
                    rest = chunk[index:]
                break
        return np.array(rows).reshape(len(rows), self.width), rest

    def row(self, line: Line, cells: list[str]) -> list[float]:
        row = []
        for read, cell in zip(self.readers, cells, strict=False):
            try:
                row.append(read(cell))
            except ValueError:
                raise not_a_number(line, cell) from None
        extra = [cell for cell in cells[self.width :] if cell]
        too_few = self.dialect.separator == BLANKS and len(cells) < len(self.table.types.rstrip("t-"))
        if too_few or (extra and self.dialect.classify(extra[0]) == "n"):
            message = _("Line {line} has {found} values where the other rows have {usual}. Correct or remove it.")
            raise InputError(message.format(line=line[0], found=len(cells), usual=self.width))
        if extra:
            self.table.remarks.append((self.count, " ".join(extra).lstrip("#*0123456789 ")))
        return row + [math.nan] * (self.width - len(row))
