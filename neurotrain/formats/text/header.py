"""Gives each column of a table its name, unit and rate, from whatever the lines above the samples say."""

import re
from collections.abc import Sequence

import numpy as np

from neurotrain.errors import InputError
from neurotrain.formats.columns import Column
from neurotrain.formats.labels import guess_kind, is_time_name, is_unit, split_unit, standard_unit, time_unit_seconds
from neurotrain.formats.text import preamble
from neurotrain.formats.text.body import Table
from neurotrain.formats.text.dialect import BLANKS, ONE_COLUMN, split
from neurotrain.formats.text.preamble import NUMBER, header_number
from neurotrain.i18n import _

_NAME_KEYS = r"labels?|columns?|(?:channel|column|signal)[ _]?(?:title|name|label)s?|channels|names?"
_UNIT_KEYS = r"units?|unit ?names?|y_unit_label"
_ALIGNED_ROWS = 12


def describe_columns(table: Table) -> tuple[list[Column], list[float]]:
    """The table's columns, and the rates that the header states for the file as a whole."""
    columns = [Column(table.values[:, n], clock=kind == "c", text=kind == "t") for n, kind in enumerate(table.types)]
    lines = [text.rstrip("\n").replace("\xa0", " ") for _number, text in table.header]
    stated = preamble.statements(lines, table.dialect)
    # Columns after the last that is mostly filled need no name: they are the odd remark, or a trailing separator.
    filled = [n for n, column in enumerate(columns) if not column.text and np.isfinite(column.values[:50]).mean() > 0.5]
    width = filled[-1] + 1 if filled else len(columns)

    _use_listed(columns[:width], lines, stated, table)
    _use_aligned_rows(columns, width, lines, table)
    _use_descriptions(columns, preamble.descriptions(stated[: len(lines)], table.dialect))
    _use_resolution(columns, lines)
    if any("openbci" in line.lower() for line in lines):
        _use_openbci_conventions(columns, stated)
    _check_unused_lines(columns[:width], table)

    unit, count = preamble.stated_unit(stated), preamble.stated_count(stated)
    words = list(table.words)
    has_own_units = any(column.unit and not time_unit_seconds(column.unit) for column in columns)
    for column, following in zip(columns, [*columns[1:], None], strict=True):
        if following and following.text and (following.values == following.values[0]).all():
            word = words[int(following.values[0])]  # Rows such as `12.5 mV`.
            column.unit = column.unit or (word if is_unit(word) or time_unit_seconds(word) else "")
        if unit and not column.unit and not is_time_name(column.name):
            fits = guess_kind(column.name, "") in ("emg", "envelope") or standard_unit(unit)[0] != "uV"
            column.unit = unit if fits and not has_own_units else ""
    if not any(column.count for column in columns):
        max(columns, key=lambda column: np.isfinite(column.values).sum()).count = count
    repeated = [c for c in columns if (c.values == c.values[0]).all() and preamble.names_the_rate(c.name)]
    rates = [float(column.values[0]) for column in repeated if column.values[0] > 0]
    rates = rates or preamble.stated_rates(stated, table.dialect) or _lone_rate(columns, stated, table)
    return [column for column in columns if column not in repeated] or columns, rates


def _lone_rate(columns: Sequence[Column], stated: Sequence[str], table: Table) -> list[float]:
    """Motion-capture exports count in frames, and give the rate as a line of its own."""
    if not columns[0].name.lower().startswith("frame"):
        return []
    return [header_number(line, table.dialect) for line in stated if re.fullmatch(NUMBER, line)][-1:]


def _is_row_of_keys(row: Sequence[str]) -> bool:
    """Whether a row names the facts in the row below it, as in Noraxon's exports, and not the columns."""
    return {"count", "frequency"} <= {cell.lower() for cell in row}


def _uncommented(line: str) -> str:
    return re.sub(r"^(?:#+|%+|//) ?", "", line)


def _use_listed(columns: list[Column], lines: Sequence[str], stated: Sequence[str], table: Table) -> None:
    """Lists after a key, such as `Labels:= a b` or `"column": ["a", "b"]`. They may leave out a time column."""
    whole = " ".join(lines).replace('""', '"')

    def listed(keys: str) -> list[list[str]]:
        in_json = re.findall(rf'"(?:{keys})"\s*:\s*\[(\s*"[^\]]*)\]', whole, re.I)
        found = [[name for text in in_json for name in re.findall(r'"([^"]*)"', text)]] if in_json else []
        found += [re.findall(r'"([^"]*)"', text) for text in in_json]
        for line in stated[: len(lines)]:
            if match := re.fullmatch(rf"\W*(?:{keys})\s*(?:[:=]+\s*|\t)(.+)", line, re.I):
                found += [split(match[1], mark) for mark in ("\t", ",", ";", BLANKS)]
        sections = re.findall(rf"(?ims)^\[(?:\w+ )?(?:{keys})\]\n(.*?)\n\[", "\n".join(stated))
        found += [section.split("\n") for section in sections]
        fitting = [row for row in found if row and "n" not in map(table.dialect.classify, row)]
        fitting = [row for row in fitting if not _is_row_of_keys(row)]
        rises = len(columns[0].values) > 1 and columns[0].values[-1] > np.nanmax(columns[0].values[:-1], initial=-1e300)
        sizes = (len(columns), len(columns) - 1) if rises else (len(columns),)
        return [row for size in sizes for row in fitting if len(row) == size]

    for names in listed(_NAME_KEYS)[:1]:
        for column, name in zip(columns[-len(names) :], names, strict=True):
            column.name, column.unit = split_unit(name)
    # OpenSignals lists what is plugged into each input.
    inputs, sensors = (
        re.findall(r'"(.*?)"', "".join(re.findall(rf'"{key}": ?\[(.*?)\]', whole))) for key in ("label", "sensor")
    )
    for column, sensor in zip((column for column in columns if column.name in inputs), sensors, strict=False):
        column.kind = guess_kind(sensor.replace("BITREV", ""), "")
    # LabChart gives `*` for the unit of a plain voltage, which then stands after the channel's range.
    for units in (*listed(_UNIT_KEYS)[:1], *listed("range")[:1]):
        for column, unit in zip(columns[-len(units) :], units, strict=True):
            unit = re.sub(rf"^{NUMBER}\s+", "", unit)
            column.unit = column.unit or (unit if unit != "*" and not re.search(r"^[\W\d]*\d", unit) else "")
    for line in stated[: len(lines)]:
        key, *rates = line.split("\t")
        if (
            re.fullmatch(r"(?i)\W*(sampl\w+ ?)?(rates?|frequency)\W*(hz\W*)?", key)
            and len(rates) == len(columns) - 1 > 1
        ):
            for column, rate in zip(columns[1:], rates, strict=True):
                column.rate = header_number(rate.lower().removesuffix("hz").strip(), table.dialect) or None


def _cells(line: str, width: int, table: Table, *, is_last: bool) -> list[str]:
    """A header line's cells. It may be parted otherwise than the rows, and its names may hold spaces."""
    line, separator = _uncommented(line), table.dialect.separator
    ways = [split(line, separator)]
    if separator == BLANKS:
        ways = [split(line, mark) for mark in "\t,;"] + [re.split(r"\s{2,}", line.strip())] + ways
        ways += [re.split(rf"\s+(?![(\[{digit}])", line.strip()) for digit in ("", r"\d")]
    elif separator != ONE_COLUMN and len(ways[0]) == 1 and is_last and not preamble.DESCRIPTION.match(line):
        ways += [split(line, mark) for mark in "\t,;"]
    return next((cells for cells in ways if len(cells) == width), ways[0] if separator != BLANKS else line.split())


def _is_unit_cell(cell: str) -> bool:
    bare = cell.strip("[]() ")
    return is_unit(bare) or time_unit_seconds(bare) is not None or cell[0] + cell[-1] in ("[]", "()")


def _use_aligned_rows(columns: list[Column], width: int, lines: Sequence[str], table: Table) -> None:
    """Rows with a cell for each column: names, units, rates, and the sensors that groups of columns belong to."""
    rows = [_cells(line, width, table, is_last=line is lines[-1]) for line in lines[-_ALIGNED_ROWS:]]
    name_rows: list[int] = []
    unit_rows: list[int] = []
    for index, row in enumerate(rows):
        cells = [cell for cell in row[:width] if cell]
        is_statement = row and re.search(r"[:=]$" if width > 1 else r"[:=]\s|=|^\W*$", row[0] or "a")
        if is_statement or _is_row_of_keys(row) or not any(standard_unit(cell)[0] for cell in cells):
            continue
        if width > 1 and all(re.fullmatch(rf"(?i)-?{NUMBER} ?hz", cell) for cell in cells) and len(row) >= width:
            for column, cell in zip(columns, row, strict=False):
                column.rate = header_number(cell[:-2].strip(), table.dialect) if cell[:1].isdigit() else None
        elif all(re.fullmatch(rf"(?i){NUMBER} ?(m?s|samples)", cell) for cell in cells):
            continue
        elif (name_rows or width == 1) and len(row) >= width and 2 * sum(map(_is_unit_cell, cells)) >= len(cells):
            unit_rows.append(index)
        elif preamble.is_unit_row(row) and (index - 1 in name_rows or (len(row) >= width and row is not rows[-1])):
            unit_rows.append(index)  # It stops short of the last columns, or stands above the names.
        elif _could_be_names(row, columns[:width], table) and not (
            width == 1 and lines[index - len(rows)] != _uncommented(lines[index - len(rows)])
        ):
            name_rows.append(index)
    if width == 1:  # Any line could name a lone column, so only one right above it does.
        name_rows = [index for index in name_rows if len(rows) - index - 1 <= len(unit_rows)]
    if name_rows and not any(column.name for column in columns[1:] or columns):

        def merit(index: int) -> tuple[bool, bool, int, int]:
            cells = rows[index]
            with_units = width > 1 and any(split_unit(cell)[1] for cell in cells)
            timed = width > 1 and any(is_time_name(split_unit(cell)[0]) for cell in cells)
            return timed, with_units, len(set(cells[:width]) - {""}), index

        chosen = max(name_rows, key=merit)
        unit_rows = [
            index for index in unit_rows if index > chosen or all(map(_is_unit_cell, filter(None, rows[index])))
        ]
        names = rows[chosen]
        if len(names) == width - 1:  # R leaves out the name of its column of row numbers.
            names = ["index", *names]
        for column, name in zip(columns, names, strict=False):
            if rate := re.search(rf"(?i)\s*[(\[]({NUMBER}) ?hz[)\]]$", name):
                name, column.rate = name[: rate.start()], header_number(rate[1], table.dialect)
            column.name, unit = split_unit(name)
            column.unit = unit or column.unit
        _tell_repeats_apart(columns, rows[max(0, chosen - 2) : chosen])
    units = rows[unit_rows[-1]] if unit_rows else []
    if 0 < len(units) < width and is_time_name(columns[0].name) and is_unit(units[0].strip("[]()")):
        units = ["", *units]
    for column, unit in zip(columns, units, strict=False):
        if not column.unit and not re.fullmatch(_UNIT_KEYS, unit, re.I):
            unit = unit[1:-1] if unit[:1] in ("[", "(") else unit
            column.unit = unit if standard_unit(unit)[0] else ""  # A dash must not hide a unit stated elsewhere.


def _could_be_names(row: list[str], columns: list[Column], table: Table) -> bool:
    if len(row) == len(columns) - 1 and len(row) > 1 and all(row):
        return bool((np.diff(columns[0].values) == 1).all())
    used = [n for n, column in enumerate(columns) if np.isfinite(column.values[:50]).any()]
    if len(row) < len(columns) or sum(not row[n] for n in used) > (len(used) > 1 and not row[0]):
        return False
    numbers = [cell for cell in row if table.dialect.classify(cell) in "nc"]
    counted = len(numbers) > 1 and numbers == [
        str(n) for n in range(numbers[0] == "1", len(numbers) + (numbers[0] == "1"))
    ]
    return not numbers or counted or (is_time_name(split_unit(row[0])[0]) and row[1:] == ["1"])


def _tell_repeats_apart(columns: list[Column], above: list[list[str]]) -> None:
    """Put the sensor's name, which stands over the first of its columns, before names that repeat."""
    names = [column.name for column in columns if column.name and not is_time_name(column.name)]
    groups = next((row for row in above if sum(map(bool, row)) > 1 and not any(": " in cell for cell in row)), None)
    groups = groups or next((row for row in above if sum(map(bool, row)) > 1 and not row[0]), None)
    if groups and len(set(names)) < len(names):
        group = ""
        for index, column in enumerate(columns):
            group = (groups[index] or group) if index < len(groups) else group
            if group and column.name and not is_time_name(column.name):
                column.name = f"{group}: {column.name}"


def _use_descriptions(columns: list[Column], described: list[preamble.Description]) -> None:
    signals = [c for c in columns if not (c.text or c.clock or is_time_name(c.name) or time_unit_seconds(c.unit))]
    signals = [column for column in signals if column.name or np.isfinite(column.values).any()]
    by_name = {split_unit(item.name)[0].casefold(): item for item in described}
    pairs = [(column, by_name[column.name.casefold()]) for column in signals if column.name.casefold() in by_name]
    if described and len(signals) == len(described) + 1 and (np.diff(signals[0].values[1:]) > 0).all():
        signals = signals[1:]
    if len(pairs) < len(described) == len(signals):
        pairs = list(zip(signals, described, strict=True))
    for column, item in pairs:
        name, unit = split_unit(item.name)
        if not column.name or re.fullmatch(r"(?i)ch\s?\d+", column.name):
            column.name = name
        column.unit, column.rate, column.count = column.unit or item.unit or unit, column.rate or item.rate, item.count


def _use_resolution(columns: list[Column], lines: Sequence[str]) -> None:
    """A header that gives the converter's bits says that whole numbers are its counts."""
    stated = re.findall(
        r"(?i)resolution\W*?(?:\(bits?\))?[\s:=\",;]+(?:\[([\d,;\s]+)\]|(\d+)(?![.,]?\d))", "\n".join(lines)
    )
    bits = [int(number[:3]) for listed, single in stated for number in re.findall(r"\d+", listed or single)]
    signals = [column for column in columns if np.isfinite(column.values).any() and not is_time_name(column.name)]
    bits = bits * len(signals) if len(bits) == 1 else bits
    for column, size in zip(reversed(signals), reversed(bits), strict=False):
        values = column.values[np.isfinite(column.values)]
        if not column.unit and 6 <= size <= 32 and (values % 1 == 0).all():
            column.unit = "counts"
            column.limits = (0.0, 2.0**size - 1) if values.min() >= 0 and values.max() < 2**size else None


def _use_openbci_conventions(columns: list[Column], stated: Sequence[str]) -> None:
    """OpenBCI writes its electrodes in microvolts without saying so, and before version 5 named no columns."""
    count = re.search(r"(?i)number of channels\W+(\d+)", "\n".join(stated))
    if count and not any(column.name for column in columns):
        for index, column in enumerate(columns):
            column.name = f"EXG Channel {index - 1}" if index <= int(count[1]) else f"Aux {index - int(count[1])}"
        columns[0].name = "Sample Index"
    for column in columns:
        if column.name.lower().startswith("exg"):
            column.unit = column.unit or "uV"


def _check_unused_lines(columns: list[Column], table: Table) -> None:
    """Speak up about a last header line that looks like names or samples, but does not fit the rows."""
    number, line = table.header[-1] if table.header else (0, "")
    cells = [cell for cell in table.dialect.split(line) if cell]
    unnamed = not any(column.name for column in columns)
    if table.dialect.separator == "," and unnamed and len(columns) > 1:
        first = table.values[:200, : len(columns)]
        minus_zero = ((first == 0) & np.signbit(first)).any()
        if (np.nan_to_num(first) % 1 == 0).all() and (minus_zero or 1 < len(cells) == len(columns) / 2):
            raise InputError(
                _("Commas seem to part both its columns and its decimals. Export it again with semicolons or tabs.")
            )
    if line == _uncommented(line) and cells:
        kinds = set(map(table.dialect.classify, cells))
        if kinds == {"n"} and not columns[-1].name.isdecimal():
            table.notes.append(_("Line {line} is not a whole row, so it was left out.").format(line=number))
        elif unnamed and kinds == {"t"} and len(cells) > 1 and table.dialect.separator != BLANKS:
            message = _("Line {line} has {names} names for {columns} columns, so the names were not used.")
            table.notes.append(message.format(line=number, names=len(cells), columns=len(columns)))
