"""What the files beside a recording in a BIDS dataset add to it: kinds, full names and events."""

import csv
import io
import math
from dataclasses import replace
from pathlib import Path

from neurotrain.files import decode_text
from neurotrain.formats.model import Annotation, Recording

KINDS = ("emg", "mmg", "envelope", "force", "aux", "orientation", "trigger", "counter", "misc")
_KIND_OF_TYPE = {"EMG": "emg", "TRIG": "trigger", "ORNT": "orientation", "ACCEL": "aux", "GYRO": "aux", "ADC": "aux"}


def _rows(path: Path) -> list[dict[str, str]]:
    if not path.is_file():
        return []
    rows = csv.DictReader(io.StringIO(decode_text(path.read_bytes())), delimiter="\t", quoting=csv.QUOTE_NONE)
    return [{key: value for key, value in row.items() if key and value and value != "n/a"} for row in rows]


def _seconds(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def with_sidecars(recording: Recording, path: Path) -> Recording:
    """The recording with what its sidecars say, if it has any."""
    stem, _mark, suffix = path.stem.rpartition("_")
    if suffix not in ("emg", "eeg"):
        return recording
    channels = recording.channels
    described = _rows(path.with_name(f"{stem}_channels.tsv"))
    if len(described) == len(channels):
        channels = tuple(
            replace(
                channel,
                name=row.get("name", channel.name),
                kind=row["kind"] if row.get("kind") in KINDS else _KIND_OF_TYPE.get(row.get("type", ""), "misc"),
            )
            for channel, row in zip(channels, described, strict=True)
        )
    events = []
    for row in _rows(path.with_name(f"{stem}_events.tsv")):
        onset, duration = _seconds(row.pop("onset", "")), _seconds(row.pop("duration", "0"))
        if math.isfinite(onset + duration):
            events.append(Annotation(onset, duration, row.pop("trial_type", ""), " ".join(row.values())))
    return replace(recording, channels=channels, annotations=(*recording.annotations, *events))
