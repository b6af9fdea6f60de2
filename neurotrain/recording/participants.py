"""participants.tsv, to which trials add columns of their own with spreadsheets and statistics programs."""

import csv
import re
from collections.abc import Iterator
from pathlib import Path

from neurotrain.files import decode_text, write_atomically

_KEY = "participant_id"


def set_listed(path: Path, code: str, listed: bool) -> None:
    """Add or drop a participant's row. Every other row keeps its very text, whatever its separator and quotes."""
    text = (decode_text(path.read_bytes()).strip("\n") if path.exists() else "") or _KEY
    heading = next((line for line in text.split("\n") if _KEY in _as_key(line)), text.partition("\n")[0])
    separator = next((mark for mark in "\t;," if mark in heading), "\t")
    names = [_as_key(name).strip('_"') for name in heading.split(separator)]
    column = names.index(_KEY) if _KEY in names else 0
    rows = list(_rows(text, separator))
    others = [row for row, cells in rows if not _is_theirs(cells, column, code)]
    if listed != (len(others) < len(rows)):
        added = [f"sub-{code}" if index == column else "n/a" for index in range(len(names))]
        write_atomically(path, "\n".join([*others, *([separator.join(added)] if listed else [])]) + "\n")


def _as_key(name: str) -> str:
    return re.sub(r"[ \xa0.-]+", "_", name.lower())


def _is_theirs(cells: list[str], column: int, code: str) -> bool:
    return column < len(cells) and cells[column].strip().lower().removeprefix("sub-") == code.lower()


def _rows(text: str, separator: str) -> Iterator[tuple[str, list[str]]]:
    """Each row's text and cells. A quoted cell may span lines; a stray quote must not swallow the rows after it."""
    lines, start = text.split("\n"), 0
    while start < len(lines):
        reader = csv.reader(lines[start:], delimiter=separator, strict=True)
        try:
            cells, length = next(reader), reader.line_num
        except csv.Error:
            cells, length = lines[start].split(separator), 1
        yield "\n".join(lines[start : start + length]), cells
        start += length
