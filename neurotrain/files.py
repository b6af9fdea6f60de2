"""Whole-file writes that survive a crash, and text as people's editors save it."""

import codecs
import json
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from neurotrain.errors import InputError, StorageError, describe_os_error
from neurotrain.i18n import _

PARTIAL_SUFFIX = ".partial"
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a hidden path to write; it takes the place of `path` only once it is whole and on disk."""
    partial = path.with_name(f".{uuid.uuid4().hex[:12]}{PARTIAL_SUFFIX}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield partial
            with partial.open("rb+") as file:
                os.fsync(file.fileno())
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        error.filename = str(path)
        raise StorageError(describe_os_error(error)) from error


def write_atomically(path: Path, content: str | bytes) -> None:
    """Write a file so that a reader, or a crash, meets either the old content or the new."""
    with replacing(path) as partial:
        partial.write_bytes(content.encode() if isinstance(content, str) else content)


def write_json(path: Path, content: object) -> None:
    """Write strict JSON atomically."""
    write_atomically(path, json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False) + "\n")


def read_json(path: Path, *, version: int | None = None) -> dict[str, Any]:
    """Read a JSON object; with `version`, refuse one whose `format_version` is missing or newer."""
    try:
        content = json.loads(decode_text(path.read_bytes()))
    except OSError as error:
        raise InputError(describe_os_error(error, path)) from error
    except (ValueError, RecursionError) as error:
        raise InputError(_("{path} is damaged: {reason}").format(path=path, reason=error)) from error
    if not isinstance(content, dict) or (version is not None and not isinstance(content.get("format_version"), int)):
        raise InputError(_("{path} is damaged: it is not a file that neurotrain wrote.").format(path=path))
    if version is not None and content["format_version"] > version:
        raise NewerFormatError(_("{path} was written by a newer neurotrain. Update to open it.").format(path=path))
    return content


class NewerFormatError(InputError):
    """A sound file from a later release, which must be left as it is."""


def detect_encoding(head: bytes) -> str:
    """Name the encoding of text that starts with `head`: by its mark, else UTF-16, UTF-8 or Windows-1252."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    pairs = len(head) // 2
    even_zeros, odd_zeros = head[0::2].count(0), head[1::2].count(0)
    if max(even_zeros, odd_zeros) > pairs / 2 and min(even_zeros, odd_zeros) < pairs / 10:
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def decode_text(content: bytes) -> str:
    """Decode a whole text file, with plain line feeds."""
    text = content.decode(detect_encoding(content), errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def as_cell(text: str) -> str:
    """Keep a user's text as text in one cell of a table or spreadsheet."""
    flat = " ".join(text.split())
    return f"'{flat}" if flat.startswith(("=", "+", "-", "@")) else flat
