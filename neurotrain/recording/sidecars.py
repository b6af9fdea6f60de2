"""The BIDS files that describe a run's signal."""

from neurotrain import __version__
from neurotrain.devices.base import StreamInfo
from neurotrain.files import as_cell, decode_text, read_json, write_atomically, write_json
from neurotrain.recording import events
from neurotrain.recording.bdf import labels_for
from neurotrain.recording.dataset import RunFiles
from neurotrain.recording.records import RunRecord

_BIDS_TYPES = {"emg": "EMG", "trigger": "TRIG"}


def write_sidecars(files: RunFiles, info: StreamInfo, record: RunRecord) -> None:
    """Describe a run that is about to be recorded."""
    tap = record.tap
    write_json(
        files.raw("emg.json"),
        {
            "TaskName": files.task,
            "SamplingFrequency": info.rate,
            "PowerLineFrequency": tap.mains if tap else "n/a",
            "RecordingType": "continuous",
            "SoftwareFilters": "n/a",
            "EMGReference": "Bipolar" if len(info.channels) <= 16 else "n/a",
            "EMGPlacementScheme": "Other",
            "EMGPlacementSchemeDescription": "Placed by the user; target_muscle in channels.tsv, where it was given",
            "ManufacturersModelName": info.name,
            "SoftwareVersions": f"neurotrain {__version__}",
            "Simulated": record.simulated,
        },
    )
    kinds = dict.fromkeys(tap.indices, tap.kind) if tap else {}
    muscles = dict(zip(tap.indices, tap.muscles, strict=False)) if tap and len(tap.indices) <= 2 else {}
    rates = [group.rate for group in info.groups for _channel in group.channels]
    rows = ["name\ttype\tunits\tsampling_frequency\tdescription\ttarget_muscle"]
    for index, (label, channel) in enumerate(zip(labels_for(info.channels), info.channels, strict=True)):
        kind = channel.kind if channel.kind == "force" else kinds.get(index, channel.kind)
        muscle = as_cell(f"{muscles[index].side} {muscles[index].name}") if index in muscles else ""
        cells = [label, _BIDS_TYPES.get(kind, "MISC"), as_cell(channel.unit), f"{rates[index]:.10g}", kind, muscle]
        rows.append("\t".join(cell.replace('"', "'") or "n/a" for cell in cells))
    write_atomically(files.raw("channels.tsv"), "\n".join(rows) + "\n")
    write_json(files.raw("events.json"), events.SIDECAR)


def complete_sidecars(files: RunFiles, record: RunRecord, *, continuous: bool) -> None:
    """Add what is known only at the end, and list the run in its session's scans file."""
    if not continuous:
        write_json(files.raw("emg.json"), {**read_json(files.raw("emg.json")), "RecordingType": "discontinuous"})
    scans = files.raw("emg.bdf").parents[1] / f"sub-{files.participant}_ses-{files.session}_scans.tsv"
    rows = decode_text(scans.read_bytes()).splitlines() if scans.exists() else ["filename\tacq_time"]
    row = f"emg/{files.raw('emg.bdf').name}\t{record.started:%Y-%m-%dT%H:%M:%S}"
    if row not in rows:
        write_atomically(scans, "\n".join([*rows, row]) + "\n")
