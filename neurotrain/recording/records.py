"""The stored account of a run and of a session."""

import hashlib
import json
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Literal

from pydantic import Field

from neurotrain import __version__
from neurotrain.devices.base import ChannelInfo
from neurotrain.recording.events import Scalar
from neurotrain.recording.profile import Muscle
from neurotrain.recording.stored import Part, Stored

Ending = Literal["completed", "stopped", "pain", "fatigue", "source_ended", "error", "storage", "crash"]
SessionEnding = Literal["completed", "stopped", "pain", "fatigue", "time"]
UNPLANNED_ENDINGS = ("error", "storage", "crash")


class Tap(Part):
    """The recorded channels that were decoded, with their exact scales."""

    indices: list[int]
    channels: list[ChannelInfo]
    rate: float
    kind: str
    mains: int
    muscles: list[Muscle]
    band_hz: tuple[float, float] | None = None


class ProtocolUse(Part):
    """The protocol that a run or session ran under."""

    name: str
    sha256: str
    content: dict[str, object]
    """The whole protocol, with every default filled in."""
    step: int | None = None
    """Counted from 0, before repetitions are unrolled."""


class RunRecord(Stored):
    """`*_result.json` for a tool; `*_capture.json` for a calibration, an import or a plain recording."""

    kind: Literal["result", "capture"] = "result"
    tool: str
    simulated: bool
    software_version: str = __version__
    participant: str = ""
    session: str = ""
    run: int = 0
    started: datetime
    source: str = ""
    device: str = ""
    notes: list[str] = []
    equipment_check: str | None = None
    protocol: ProtocolUse | None = None
    tap: Tap | None = None
    rules_version: int | None = None
    scoring_version: int | None = None
    settings: dict[str, Scalar] = {}
    seed: int | None = None
    decoder: str | None = None
    decoder_version: int | None = None
    decoder_options: dict[str, Scalar] = {}
    calibration: str | None = None
    """Relative to the dataset's root, like the keys of `sha256`."""
    ticks: int = 0
    """10 ms ticks that the run lasted, pauses included."""
    duration_s: float = 0.0
    gaps: int = 0
    gap_s: float = 0.0
    ending: Ending = "crash"
    interrupted: bool = True
    measures: dict[str, Scalar] = {}
    reasons: dict[str, str] = {}
    """Why each null measure could not be had."""
    sha256: dict[str, str] = {}
    record_sha256: str = ""
    """`record_digest` of all the rest, so that an edit shows even where a replay cannot show it."""


def record_digest(content: Mapping[str, object]) -> str:
    """The hash of a stored record's values, whatever the file's layout. Every format version keeps this definition."""
    values = {key: value for key, value in content.items() if key != "record_sha256"}
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()


class SessionRecord(Stored):
    """`*_session.json`: one sitting."""

    started: datetime
    simulated: bool = False
    protocol: ProtocolUse | None = None
    steps_done: int = 0
    """Counted after repetitions are unrolled."""
    ending: SessionEnding | None = None
    """None while the session is under way, and if it was interrupted."""
    effort_rating: int | None = Field(default=None, ge=0, le=10)
    pain_rating: int | None = Field(default=None, ge=0, le=10)
    record_sha256: str = ""
    """As in a run's record. It is renewed at every save."""

    def save(self, path: Path) -> None:
        self.record_sha256 = record_digest(self.model_dump(mode="json"))
        super().save(path)
