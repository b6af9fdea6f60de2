"""How a text file writes its cells: the separator, the decimal mark, and the ways of saying "no value"."""

import csv
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from neurotrain.errors import InputError
from neurotrain.formats.labels import is_unit
from neurotrain.i18n import _

BLANKS = " "
"""The separator of a file whose cells are parted by any run of spaces or tabs."""
ONE_COLUMN = "\x1f"
SEPARATORS = ("\t", ";", "|", ",", ONE_COLUMN, BLANKS)
COMMENT_MARKS = ("#", "%", "//")
MISSING = {"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "?", "."}

_DIGITS = r"(?:\d+(?:[.,'’ ]\d+)*\.?|[.,]\d+)(?:[eE][+-]?\d+)?"
_NUMBER = re.compile(rf"[+−-]?(?:{_DIGITS}|(?i:inf(?:inity)?))")
_GROUPED = {
    mark: re.compile(rf"[+−-]?[1-9]\d{{0,2}}(?:[{other}'’ ]\d{{3}})+(?:[{mark}]\d*)?")
    for mark, other in ((".", ","), (",", "."))
}
_CLOCK = re.compile(
    r"(?:(\d{1,4}[-/.](?:\d\d?|[A-Za-z]{3})[-/.]\d{1,4}),?[T ]+)?(?:(\d{1,3}):)?(\d\d?):(\d\d?(?:[.,]\d+)?)"
    r"(?::(\d{3}))? ?([AaPp][Mm])?(?:Z| ?[+-]\d\d:?\d\d)?"
)


def split(line: str, separator: str) -> list[str]:
    """The cells of a line, without their quotes and the spaces around them."""
    if separator == BLANKS:
        return [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)] if '"' in line else line.split()
    cells = line.split(separator)
    if '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line.rstrip("\n")], delimiter=separator, skipinitialspace=True))
    if "'" in line:
        cells = [re.sub(r"^\s*'([^']*)'\s*$", r"\1", cell) for cell in cells]
    return [cell.strip().strip('"') if cell.count('"') in (0, 2) else cell.strip() for cell in cells]


def is_blank(line: str) -> bool:
    """Whether a line is an empty row."""
    return not line.strip(' \t\n,;|"\xa0\x1a\0\ufeff')


def is_clock(cell: str) -> bool:
    """Whether a cell is a time of day, with or without a date."""
    return ":" in cell and _CLOCK.fullmatch(cell) is not None


def clock_seconds(cell: str) -> float:
    """A time of day in seconds. A date counts only when its year comes first, since 01/02 may be either of two."""
    cell = cell.strip(" '")
    if cell.lower() in MISSING:
        return math.nan
    if not (match := _CLOCK.fullmatch(cell)):
        raise ValueError(cell)
    day, hours, minutes, seconds, thousandths, half = match.groups()
    hour = int(hours or 0) % 12 + 12 * (half.lower() == "pm") if half else int(hours or 0)
    if day and re.fullmatch(r"\d{4}\D\d+\D\d+", day):
        hour += 24 * (date(*map(int, re.split(r"\D", day))) - date(2020, 1, 1)).days
    return hour * 3600 + int(minutes) * 60 + float(seconds.replace(",", ".")) + int(thousandths or 0) / 1000


@dataclass(frozen=True)
class Dialect:
    """A separator and a decimal mark. With `grouped`, the other mark parts thousands; without, it is decimal too."""

    separator: str
    decimal: str = "."
    grouped: bool = True

    @cached_property
    def other_mark(self) -> str:
        return "," if self.decimal == "." else "."

    def split(self, line: str) -> list[str]:
        return split(line, self.separator)

    def number(self, cell: str) -> float:
        """The value of a cell, NaN for none. Raises ValueError for text."""
        if self.other_mark not in cell and "_" not in cell:
            try:
                return float(cell.replace(",", "."))
            except ValueError:
                pass
        cell = re.sub("[\xa0\u202f]", " ", cell).removeprefix("'")
        if cell.lower() in MISSING:
            return math.nan
        if self.grouped and _GROUPED[self.decimal].fullmatch(cell):
            cell = re.sub(f"[{self.other_mark}'’ ]", "", cell)
        elif (self.grouped and self.other_mark in cell) or "_" in cell:
            raise ValueError(cell)
        return float(cell.replace(",", ".").replace("−", "-"))

    def classify(self, cell: str) -> str:
        """Gives "n" for a number, "c" for a time of day, "-" for no value and "t" for text."""
        try:
            return "-" if math.isnan(self.number(cell)) else "n"
        except ValueError:
            return "c" if is_clock(cell) else "t"


def _is_number(cell: str) -> bool:
    """Whether a cell is a number with either decimal mark."""
    cell = re.sub("[\xa0\u202f]", " ", cell).removeprefix("'")
    if not _NUMBER.fullmatch(cell):
        return False
    return len(re.findall("[.,'’ ]", cell)) <= ("." in cell or "," in cell) or any(
        pattern.fullmatch(cell) for pattern in _GROUPED.values()
    )


def _explained(lines: Sequence[str], separator: str) -> int:
    """How many of the digits in these lines stand in cells that are numbers or times, if this is the separator."""
    cells = (cell for line in lines for cell in split(line, separator))
    return sum(sum(map(str.isdigit, cell)) for cell in cells if _is_number(cell) or is_clock(cell))


def detect_dialect(lines: Sequence[str], decimal: str | None) -> Dialect:
    """The dialect that makes numbers of the most of the lines, which are the start of a file, without blank ones."""
    numeric = [line for line in lines if sum(map(str.isdigit, line[:400])) > sum(map(str.isalpha, line[:400]))]
    rows = [line for line in numeric or lines if not line.startswith(COMMENT_MARKS)]
    rows = [line[:20_000] for line in rows[-1 :: -max(1, len(rows) // 60)]]
    present = [mark for mark in SEPARATORS if mark in (ONE_COLUMN, BLANKS) or any(mark in line for line in rows)]
    scores = {mark: _explained(rows, mark) for mark in present}
    best = [mark for mark in present if scores[mark] >= 0.98 * max(scores.values())]
    separator = best[0]
    if separator == "," and ONE_COLUMN in best and _is_one_column(lines, decimal):
        separator = ONE_COLUMN
    elif separator == ONE_COLUMN and BLANKS in best and all(" " in line.strip() for line in rows):
        separator = BLANKS
    cells = [cell for line in numeric[-300:] or rows for cell in split(line[:20_000], separator)]
    return Dialect(separator, *_decimal_mark([cell for cell in cells if _is_number(cell)], separator, decimal))


def _is_one_column(lines: Sequence[str], decimal: str | None) -> bool:
    """Whether lines such as `12,5` each hold one number with a decimal comma, rather than two whole numbers."""
    numbers = [line.strip() for line in lines if _is_number(line.strip())]
    pairs = [line.split(",") for line in numbers if "," in line]
    if not pairs or any(len(pair) != 2 or "." in pair[0] + pair[1] for pair in pairs):
        return False
    if decimal:
        return decimal == ","
    if any(whole in ("-0", "") or re.match(r"0\d|.*[eE]", part) for whole, part in pairs):
        return True
    first = next(index for index, line in enumerate(lines) if _is_number(line.strip()))
    names = [name for name in split(lines[first - 1], ",") if name] if first else []
    if len(names) == 2 and not is_unit(names[1]) and not _is_number(names[1]):
        return False
    if len(pairs) < len(numbers) - 2:  # Whole numbers among them; the first and last line may be cut.
        return True
    if len(pairs) > 2 and all(whole == str(n) for n, (whole, _part) in enumerate(pairs, int(pairs[0][0] == "1"))):
        return False
    raise InputError(
        _(
            "A line such as {line} could be one number with a decimal comma, or two columns. "
            "Say which with --decimal comma or --decimal point."
        ).format(line=",".join(pairs[0]))
    )


def _decimal_mark(numbers: Sequence[str], separator: str, given: str | None) -> tuple[str, bool]:
    """The decimal mark, and whether the other mark parts thousands."""
    if given:
        return given, True
    numbers = [re.sub("[\xa0\u202f]", " ", cell) for cell in numbers]
    commas, points = ([cell for cell in numbers if mark in cell] for mark in ",.")
    comma_is_decimal = any(not _GROUPED["."].fullmatch(cell) for cell in commas)
    point_is_decimal = any(not _GROUPED[","].fullmatch(cell) for cell in points)
    if comma_is_decimal:
        return ",", not point_is_decimal
    if commas and not point_is_decimal:
        if any(cell.count(",") > 1 for cell in commas):
            return ".", True
        if separator == ";" and not points:
            return ",", True
        raise InputError(
            _(
                "In a value such as {value}, the comma could be a decimal mark or part the thousands. "
                "Say which with --decimal comma or --decimal point."
            ).format(value=commas[0])
        )
    return ".", bool(points) or separator == ","
