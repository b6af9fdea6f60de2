"""The events file of a run, appended as things happen."""

import json
import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from neurotrain.errors import InputError
from neurotrain.files import write_atomically
from neurotrain.i18n import _

Scalar = bool | int | float | str | None

_HEADER = "onset\tduration\ttrial_type\tdetails\n"
SIDECAR = {
    "trial_type": {
        "Description": "What happened. `gap`: `duration` seconds were lost here and nothing was filled in. "
        "`signal_gap`, `display_gap`: play was paused for `duration` by bad signal or a stalled window. "
        "`pause`, `resume`, `command`: inputs that the rules were given. `attempt`: one scored try. "
        "`padding`: the file's last samples repeat the final real one. Other names belong to the tool."
    },
    "details": {"Description": "The event's values, as a JSON object."},
}


@dataclass(frozen=True)
class Event:
    """Something that happened, in seconds of recorded signal."""

    onset: float
    name: str
    details: dict[str, Scalar] = field(default_factory=dict)
    duration: float = 0.0

    def row(self) -> str:
        details = json.dumps(self.details, allow_nan=False) if self.details else "n/a"
        name = "_".join(self.name.split()).lstrip('=+-@"') or "event"
        return f"{round(self.onset, 6):f}\t{round(self.duration, 6):f}\t{name}\t{details}\n"


class EventLog:
    """Each event reaches the operating system as one whole row."""

    def __init__(self, path: Path):
        write_atomically(path, _HEADER)
        self._file = path.open("ab")

    def append(self, event: Event) -> None:
        self._file.write(event.row().encode())
        self._file.flush()

    def sync(self) -> None:
        os.fsync(self._file.fileno())

    def close(self) -> None:
        if not self._file.closed:
            with self._file:
                self.sync()


def read_events(path: Path) -> list[Event]:
    """The events of a run. A last row that a crash cut short is left out."""
    events = []
    for number, row in enumerate(path.read_bytes().split(b"\n")[1:-1], 2):
        try:
            onset, duration, name, details = row.decode().rstrip("\r").split("\t")
            events.append(
                Event(float(onset), name, {} if details == "n/a" else dict(json.loads(details)), float(duration))
            )
        except (ValueError, TypeError) as error:
            raise InputError(_("{path} is damaged on line {line}.").format(path=path, line=number)) from error
    return events


def write_events(path: Path, events: Iterable[Event]) -> None:
    """Replace a whole events file."""
    write_atomically(path, _HEADER + "".join(event.row() for event in events))
