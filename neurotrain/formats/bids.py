"""What the files beside a recording in a BIDS dataset add to it: kinds, muscles and events."""

import math
from dataclasses import replace
from pathlib import Path

from neurotrain.files import decode_text, read_json
from neurotrain.formats.labels import guess_kind
from neurotrain.formats.model import KINDS, Annotation, Channel, Recording

_KIND_OF_TYPE = {"EMG": "emg", "TRIG": "trigger", "ORNT": "orientation", "ACCEL": "aux", "GYRO": "aux", "ADC": "aux"}


def _rows(path: Path) -> list[dict[str, str]]:
    if not path.is_file():
        return []
    keys, *rows = (line.split("\t") for line in decode_text(path.read_bytes()).strip().split("\n"))
    return [{key: value for key, value in zip(keys, row, strict=False) if value not in ("", "n/a")} for row in rows]


def _described(channel: Channel, row: dict[str, str]) -> Channel:
    """BIDS has no type for a vibration sensor or an envelope, so neurotrain puts the kind in `description`."""
    kind = row["description"] if row.get("description") in KINDS else _KIND_OF_TYPE.get(row.get("type", "").upper())
    if not kind:
        kind = guess_kind(channel.name, channel.unit).replace("emg", "misc")
    muscle = row.get("target_muscle", "").lstrip("'")
    return replace(channel, kind=kind, muscle=muscle)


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
        channels = tuple(map(_described, channels, described))
    events = []
    for row in _rows(path.with_name(f"{stem}_events.tsv")):
        onset, duration = _seconds(row.pop("onset", "")), _seconds(row.pop("duration", "0"))
        if math.isfinite(onset + duration):
            events.append(Annotation(onset, duration, row.pop("trial_type", ""), " ".join(row.values())))
    sidecar = path.with_suffix(".json")
    simulated = sidecar.is_file() and read_json(sidecar).get("Simulated") is True
    annotations = tuple(dict.fromkeys([*recording.annotations, *events])) if recording.annotations else tuple(events)
    return replace(recording, channels=channels, annotations=annotations, simulated=simulated)
