"""One tolerant reader for tables of text, whichever program wrote them."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, pairwise
from pathlib import Path
from typing import TextIO

import numpy as np

from neurotrain.errors import InputError
from neurotrain.files import detect_encoding
from neurotrain.formats.binary import MAX_CHANNELS, check_size, cut_short
from neurotrain.formats.columns import Column, assemble
from neurotrain.formats.model import SIMULATED, Annotation, MissingRateError, Options, Recording
from neurotrain.formats.text.body import Line, NoTableError, Table, not_a_number, read_table
from neurotrain.formats.text.dialect import is_blank
from neurotrain.formats.text.header import describe_columns
from neurotrain.formats.text.lines import without_labels, without_markers
from neurotrain.i18n import _

MAX_LINE_CHARACTERS = 16 << 20
MAX_TABLES = 200
_MAX_LABELS = 1000


def read_text(path: Path, options: Options) -> Recording:
    """Read a delimited text file, which may hold several tables."""
    check_size(path.stat().st_size)
    with path.open("rb") as binary:
        head = binary.read(1 << 18)
    encoding = detect_encoding(head)
    sample = head[:4096].decode(encoding, errors="replace").rstrip("\0")
    if len(re.findall("[\0-\x08\x0e-\x19]", sample)) > len(sample) / 50:
        raise InputError(_("It is not a kind of recording that neurotrain reads."))
    with path.open(encoding=encoding, errors="replace") as file:
        markers: list[Annotation] = []
        recording = _read_tables(without_labels(without_markers(_lines(file), markers)), options)
    return replace(recording, annotations=(*recording.annotations, *markers))


def _lines(file: TextIO) -> Iterator[Line]:
    number = 0
    while line := file.readline(MAX_LINE_CHARACTERS):
        number += 1
        if len(line) == MAX_LINE_CHARACTERS:
            raise InputError(_("Line {line} is too long to be a row of samples.").format(line=number))
        if line[12:16] == " -> ":  # The Arduino serial monitor's time stamp.
            line = line[:12] + next((mark for mark in "\t;," if mark in line), " ") + line[16:]
        if not is_blank(line) and not (number == 1 and re.fullmatch(r'(?i)"?sep=.{1,2}"?\s*', line)):
            yield number, line.rstrip("\0\x1a")


def _read_tables(lines: Iterator[Line], options: Options) -> Recording:
    table, lines = read_table(lines, options.decimal)
    if len(table.values) == 1 and (stray := next(lines, None)):
        raise not_a_number(stray, stray[1])
    recording = _recording(table, options)
    for _count in range(MAX_TABLES):
        if not (stray := next(lines, None)):
            return recording
        left_out = _("From line {line} on, the file holds something else, which was left out.").format(line=stray[0])
        try:
            following, lines = read_table(chain([stray], lines), options.decimal or table.dialect.decimal)
        except NoTableError:
            return replace(recording, notes=(*recording.notes, left_out))
        repeated = {text.strip() for _n, text in following.header} & {text.strip() for _n, text in table.header}
        continues = following.types.rstrip("t-") == table.types.rstrip("t-")
        try:
            more = _recording(following, options if repeated else replace(options, rate=None))
        except MissingRateError:
            more = None
        if more and repeated and _layout(more) == _layout(recording):
            recording = _joined(recording, more, stray[0])
        elif more and len(following.header) > 1 and not {c.name for c in more.channels} <= _names(recording):
            channels, notes = (*recording.channels, *more.channels), (*recording.notes, *more.notes)
            recording = replace(recording, channels=channels, notes=notes)
        elif continues:
            raise not_a_number(stray, next(filter(None, table.dialect.split(stray[1]))))
        else:
            recording = replace(recording, notes=(*recording.notes, left_out))
    raise InputError(_("It holds more than {count} tables.").format(count=MAX_TABLES))


def _names(recording: Recording) -> set[str]:
    return {"", *(channel.name for channel in recording.channels)}


def _layout(recording: Recording) -> list[tuple[str, str, int]]:
    return [(channel.name, channel.unit, round(channel.rate)) for channel in recording.channels]


def _joined(first: Recording, second: Recording, line: int) -> Recording:
    """Two blocks of the same channels, one after the other."""
    pairs = zip(first.channels, second.channels, strict=True)
    channels = tuple(one.holding(np.concatenate([one.samples, two.samples])) for one, two in pairs)
    later = [replace(event, onset=event.onset + first.duration) for event in second.annotations]
    note = _("The header is repeated at line {line}. The blocks were joined at {seconds:.6g} s.")
    return Recording(
        channels,
        (*first.annotations, Annotation(first.duration, 0.0, "new block"), *later),
        (*first.notes, note.format(line=line, seconds=first.duration), *second.notes),
        format=first.format,
    )


def _recording(table: Table, options: Options) -> Recording:
    rows, width = table.values.shape
    if width > max(1000, rows) and table.types.count("n") >= width - 1:
        _turn(table)
    if not len(table.values):
        raise NoTableError(_("It holds no samples."))
    if len(table.types) > MAX_CHANNELS:
        raise InputError(_("It has more than {count} channels.").format(count=MAX_CHANNELS))
    if len(table.values) > 2 and np.isnan(table.values[0, 0]) and np.nanmin([np.inf, *table.values[0]]) >= rows - 1:
        lengths = np.isfinite(table.values[1:]).sum(axis=0)
        if (np.abs(table.values[0] - lengths) <= 1).any() or any("msec/sample" in text for _n, text in table.header):
            table.values = table.values[1:]  # AcqKnowledge gives each channel's length in a row above the samples.
    columns, rates = describe_columns(table)
    words = list(table.words)
    for number, column in enumerate(columns, 1):
        first = [words[int(code)] for code in np.unique(column.values[:50]) if code >= 0] if column.text else []
        if len(first) > min(10, rows / 2) and all(re.search(r"\d", word) for word in first):
            message = _("Column {column} holds text such as {text!r}, not numbers, so it is no channel.")
            table.notes.append(message.format(column=number, text=first[0][:40]))
    if table.ends_short and not table.cut_short and any((c.count or 0) > rows > 2 for c in columns):
        columns = [replace(column, values=column.values[:-1]) for column in columns]  # It may end inside a number.
    try:
        recording = assemble(columns, rates, options.rate)
    except InputError as error:
        raise type(error)(" ".join([*table.notes, str(error)])) from error
    rate = max(recording.channels, key=lambda channel: channel.length).rate
    events = [Annotation(row / rate, 0.0, text) for row, text in table.remarks]
    events += [event for column in columns if column.text for event in _labels(column, words, rate)]
    notes = [*table.notes, *recording.notes, *([cut_short(recording.duration)] if table.cut_short else [])]
    simulated = any(text.strip("# \n,;\t") == SIMULATED for _number, text in table.header)
    annotations = (*recording.annotations, *events)
    return Recording(recording.channels, annotations, tuple(notes), format="Text", simulated=simulated)


def _turn(table: Table) -> None:
    """Make columns of a table that has a channel on each line, perhaps after its name."""
    words = list(table.words)
    named = table.types[0] == "t" and np.isfinite(table.values[:, 0]).all()
    names = table.dialect.separator.join(words[int(code)] for code in table.values[:, 0]) if named else ""
    table.header = [*table.header, (table.first_line, names)] if named else table.header
    table.values = table.values[:, table.types[0] != "n" :].T
    table.types, table.ends_short = "n" * table.values.shape[1], False
    table.notes.append(_("Its lines are far longer than they are many, so each was read as a channel."))


def _labels(column: Column, words: list[str], rate: float) -> list[Annotation]:
    """An event for each run of one word in a column of text. A word that never changes is no event."""
    codes = np.nan_to_num(column.values, nan=-1).astype(int)
    edges = [0, *(np.flatnonzero(np.diff(codes)) + 1).tolist(), len(codes)]
    if len(edges) == 2 or len(np.unique(codes)) > _MAX_LABELS:
        return []
    return [Annotation(a / rate, (b - a) / rate, words[codes[a]]) for a, b in pairwise(edges) if codes[a] >= 0]
