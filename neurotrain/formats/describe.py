"""What `neurotrain info` says about a recording. The keys of `summary` are promises."""

from collections import Counter
from typing import Any

from neurotrain.formats.model import GAP, Recording

_EVENT_KINDS_SHOWN = 8


def summary(recording: Recording) -> dict[str, Any]:
    """The facts that a file's header holds. No samples are read."""
    channels = [
        {
            "name": channel.name,
            "kind": channel.kind,
            "unit": channel.unit,
            "rate_hz": channel.rate,
            "samples": channel.length,
            "duration_s": channel.duration,
        }
        for channel in recording.channels
    ]
    grids = [
        {
            "code": grid.code,
            "spacing_mm": grid.spacing_mm,
            "layout": [[index + 1 if index >= 0 else None for index in row] for row in grid.layout.tolist()],
        }
        for grid in recording.grids
    ]
    return {
        "format_version": 1,
        "format": recording.format,
        "duration_s": recording.duration,
        "started": recording.started and recording.started.isoformat(),
        "simulated": recording.simulated,
        "channels": channels,
        "grids": grids,
        "events": [{"onset_s": e.onset, "duration_s": e.duration, "text": e.text} for e in recording.annotations],
        "notes": list(recording.notes),
    }


def summary_text(recording: Recording) -> str:
    """The same for a terminal."""
    count = len(recording.channels)
    facts = [recording.format, f"{count} channel{'s' * (count != 1)}", f"{recording.duration:.6g} s"]
    facts += [f"started {recording.started:%Y-%m-%d %H:%M:%S}"] if recording.started else []
    rows = [("#", "Name", "Kind", "Unit", "Hz", "Samples")]
    rows += [
        (str(number), channel.name, channel.kind, channel.unit or "unknown", f"{channel.rate:.8g}", str(channel.length))
        for number, channel in enumerate(recording.channels, 1)
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [", ".join(facts + ["simulated"] * recording.simulated), ""]
    lines += ["  ".join(f"{c:{side}{w}}" for c, side, w in zip(row, "><<<>>", widths, strict=True)) for row in rows]
    lines.append("")
    for grid in recording.grids:
        lines.append(f"Grid {grid.code}: {' x '.join(map(str, grid.layout.shape))}, {grid.spacing_mm:g} mm apart")
    if gaps := [event.duration for event in recording.annotations if event.text == GAP]:
        lines.append(f"Gaps: {len(gaps)}, {sum(gaps):.6g} s lost")
    if events := Counter(event.text for event in recording.annotations if event.text != GAP):
        listed = ", ".join(f"{text} ({times})" for text, times in events.most_common(_EVENT_KINDS_SHOWN))
        lines.append(f"Events: {listed}{', ...' * (len(events) > _EVENT_KINDS_SHOWN)}")
    return "\n".join(lines + [f"Note: {note}" for note in recording.notes]).rstrip()
