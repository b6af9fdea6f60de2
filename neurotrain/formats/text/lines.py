"""Turns lines that are not yet a plain table into one: a serial plotter's log, and rows with markers beside them."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain

from neurotrain.formats.model import Annotation
from neurotrain.formats.text.body import Line, first_lines
from neurotrain.formats.text.dialect import is_blank, split

_STAMP = re.compile(r"\d\d:\d\d:\d\d\.\d{3}")
_PAIR = re.compile(
    r"[\s,;|>]*(?P<label>[^\W\d][\w .()\[\]/-]{0,40}?)\s?[:=]\s*(?P<value>[+-]?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?|nan)"
    r"(?: ?(?P<unit>[mµu]?V|ms))?(?=[\s,;|]|$)"
)
_TIME = "Time"
_JUDGED_LINES = 100
_MARKER_HEADING = re.compile(r'(?i)([,;\t])[ "]*type[ "]*\1[ "]*name[ "]*\1[ "]*label[ "]*\1[ "]*time ?\Ws\b')
_MARKER_HEADING_WITHIN = 50


def _pairs(line: str) -> dict[str, str]:
    """The values of a line such as `EMG:123,Envelope:4` by label, or nothing for any other line."""
    stamp = _STAMP.match(line)
    found, at = ({_TIME: stamp[0]}, stamp.end()) if stamp else ({}, 0)
    while match := _PAIR.match(line, at):
        label, at = match["label"].strip() + (f" ({match['unit']})" if match["unit"] else ""), match.end()
        if label in found:
            return {}
        found[label] = match["value"]
    return found if len(found) > bool(stamp) and is_blank(line[at:]) else {}


def without_labels(lines: Iterator[Line]) -> Iterator[Line]:
    """A log of labelled values as a row of names over rows of numbers. Any other text passes unchanged."""
    head = first_lines(lines)
    shapes = [tuple(_pairs(text)) for _number, text in head[-_JUDGED_LINES:]]
    usual = [shape for shape, count in Counter(shapes).items() if shape and count > 2]
    if not any(shapes[-2:]) or sum(shape in usual for shape in shapes) < len(shapes) / 2:
        return chain(head, lines)
    # What comes before is a greeting, or the tail of the line that the log began in.
    start = next(index for index, (_number, text) in enumerate(head) if tuple(_pairs(text)) == usual[0])
    labels = list(dict.fromkeys(chain.from_iterable(usual)))
    names = (head[start][0], "\t".join(labels) + "\n")
    return chain(head[:start], [names], _rows(chain(head[start:], lines), labels))


def _rows(lines: Iterator[Line], labels: list[str]) -> Iterator[Line]:
    """A row may take a line for each value, so it ends where a label comes again."""
    row: dict[str, str] = {}
    first, end = 0, "\n"
    for number, text in lines:
        pairs = _pairs(text)
        known = bool(pairs) and all(label in labels for label in pairs)
        if row and (not known or (pairs.keys() & row.keys()) - {_TIME}):
            yield first, "\t".join(row.get(label, "nan") for label in labels) + "\n"
            row = {}
        if known:
            first, row, end = first if row else number, pairs | row, "\n" * text.endswith("\n")
        else:
            yield number, text
    if row:
        yield first, "\t".join(row.get(label, "nan") for label in labels) + end


def without_markers(lines: Iterator[Line], markers: list[Annotation]) -> Iterator[Line]:
    """Moves a list of markers that stands beside the first rows, as in Trigno Discover's exports, to `markers`.

    Each has its own time, which has nothing to do with the row that it stands in.
    """
    for number, text in lines:
        if heading := _MARKER_HEADING.search(text):
            yield number, text[: heading.start()] + "\n"
            break
        yield number, text
        if number > _MARKER_HEADING_WITHIN:
            break
    else:
        return
    if not heading:
        yield from lines
        return
    separator, width = heading[1], text.count(heading[1], 0, heading.start()) + 1
    for number, text in lines:
        cells = split(text, separator)
        _type, name, label, time = [*cells[width:], "", "", "", ""][:4]
        if timed := re.fullmatch(r"\d+([.,]\d+)?", time):
            markers.append(Annotation(float(time.replace(",", ".")), 0.0, label or name))
        whole = len(cells) <= width or (not timed and any(cells[width:]))
        yield number, text if whole else separator.join(text.split(separator)[:width]) + "\n"
