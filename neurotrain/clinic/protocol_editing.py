"""Changes a protocol's text, keeping its comments and layout."""

import re
from collections.abc import MutableMapping
from pathlib import Path
from typing import Any

import tomlkit
from pydantic import BaseModel
from tomlkit.exceptions import TOMLKitError

from neurotrain.clinic.protocol import Protocol
from neurotrain.clinic.protocol_files import parse_protocol

_TABLE_START = re.compile(r"(?m)^(?=(?:[ \t]*#.*\n)*[ \t]*\[)")
_HEADER = re.compile(r"(?m)^[ \t]*\[(\[?)\s*[\"']?(\w+)")


class ProtocolDraft:
    """Each step is kept as its own piece of text, so the comments above a step move with it."""

    def __init__(self, text: str, path: Path):
        self._path = path
        self.protocol = parse_protocol(text, path)
        self._head, self._steps = _split(text.rstrip("\n") + "\n")
        try:
            intact = len(self._steps) == len(self.protocol.steps) and self._parsed() == self.protocol
        except ValueError:
            intact = False
        if not intact:  # The steps were written inline, or a long string looks like a table.
            document = tomlkit.parse(text)
            steps = document.unwrap()["steps"]
            del document["steps"]
            self._head, self._steps = document.as_string(), [tomlkit.dumps({"steps": [step]}) for step in steps]

    @property
    def text(self) -> str:
        return "\n\n".join(filter(None, (part.strip("\n") for part in (self._head, *self._steps)))) + "\n"

    def change(self, table: str, value: BaseModel) -> None:
        """Take new values for "calibration", "decoder" or "stop", or for the top of the file with ""."""
        document = tomlkit.parse(self._head)
        _write_changes(document, table, getattr(self.protocol, table) if table else self.protocol, value)
        if "format_version" not in document:
            document["format_version"] = self.protocol.format_version
        self._head = document.as_string()
        self.protocol = self._parsed()

    def change_step(self, index: int, table: str, value: BaseModel) -> None:
        """Take new values for a step's "settings", or for the step itself with ""."""
        document: Any = tomlkit.parse(self._steps[index])
        step = self.protocol.steps[index]
        _write_changes(document["steps"][0], table, step.tool_settings() if table else step, value)
        self._steps[index] = document.as_string()
        self.protocol = self._parsed()

    def add_step(self, index: int, tool: str) -> None:
        self._steps.insert(index, tomlkit.dumps({"steps": [{"tool": tool}]}))
        self.protocol = self._parsed()

    def remove_step(self, index: int) -> None:
        del self._steps[index]
        self.protocol = self._parsed()

    def move_step(self, index: int, to: int) -> None:
        self._steps.insert(to, self._steps.pop(index))
        self.protocol = self._parsed()

    def _parsed(self) -> Protocol:
        try:
            return parse_protocol(self.text, self._path)
        except TOMLKitError as error:
            raise ValueError(error) from error


def _split(text: str) -> tuple[str, list[str]]:
    """The text outside the steps, and each step's text with the comments directly above it."""
    head: list[str] = []
    steps: list[str] = []
    comments = ""
    for piece in _TABLE_START.split(text):
        header = _HEADER.search(piece)
        if not header and piece.lstrip().startswith("#") and piece.count("\n") == 1:
            comments += piece
            continue
        piece, comments = comments + piece, ""
        if header and header[2] == "steps" and (header[1] or steps):
            steps.append(piece if header[1] else steps.pop() + piece)
        else:
            head.append(piece)
    return "".join(head), steps


def _write_changes(parent: MutableMapping[str, Any], table: str, old: BaseModel, new: BaseModel) -> None:
    for key, value in new:
        if isinstance(value, bool | int | float | str) and value != getattr(old, key):
            if table and table not in parent:
                parent[table] = tomlkit.table()
            (parent[table] if table else parent)[key] = value
