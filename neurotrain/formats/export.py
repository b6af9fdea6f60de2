"""Writes a recording as BDF, CSV or MAT, chosen by the file's extension."""

import csv
import io
from pathlib import Path

import numpy as np

from neurotrain.errors import InputError, choices_hint
from neurotrain.files import as_cell, replacing
from neurotrain.formats.counts import Progress, by_rate, padded_window
from neurotrain.formats.model import GAP, SIMULATED, Channel, Recording, Samples
from neurotrain.i18n import _

SUFFIXES = (".bdf", ".csv", ".tsv", ".mat")
SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t"}
MAX_MAT_BYTES = 2**31 - 1024
_PIECE_VALUES = 200_000


def text_marks(path: Path, separator: str | None, decimal: str | None) -> tuple[str, str]:
    """The separator and the decimal mark for a table, from their names or the marks themselves."""
    marks = {"point": ".", "comma": ","}
    for given, known in ((separator, SEPARATORS), (decimal, marks)):
        if given is not None and given.lower().replace("\\t", "\t") not in (*known, *known.values()):
            raise InputError(
                _("{name!r} is not a mark that can be used here.").format(name=given) + f" {choices_hint(given, known)}"
            )
    decimal = marks.get((decimal or ".").lower(), decimal or ".")
    usual = "\t" if path.suffix.lower() == ".tsv" else ";" if decimal == "," else ","
    separator = SEPARATORS.get((separator or usual).lower(), separator or usual).replace("\\t", "\t")
    if separator == decimal:
        raise InputError(_("The comma cannot be both the separator and the decimal mark. Use --separator semicolon."))
    return separator, decimal


def check_destination(source: Path, path: Path) -> None:
    """Refuse a destination before any work is done."""
    if path.suffix.lower() not in SUFFIXES:
        message = _("The name of the file to write must end in a known extension.")
        raise InputError(f"{message} {choices_hint(path.suffix, SUFFIXES)}")
    if path.exists() and source.exists() and path.samefile(source):
        raise InputError(_("That would write over the recording itself. Choose another name."))


def write_recording(
    recording: Recording, path: Path, marks: tuple[str, str] = (",", "."), progress: Progress = lambda share: None
) -> list[str]:
    """Write the file whole or not at all. Returns what the user should know about it."""
    suffix = path.suffix.lower()
    with replacing(path) as partial:
        if suffix == ".bdf":
            from neurotrain.formats.export_bdf import write_bdf

            return write_bdf(recording, partial, progress)
        notes = _write_mat(recording, partial) if suffix == ".mat" else _write_csv(recording, partial, marks, progress)
    if any(event.text != GAP for event in recording.annotations):
        notes.append(_("Events are not written to this format. BDF keeps them."))
    return notes


def _label(channel: Channel, space: str) -> str:
    return f"{channel.name}{space}[{channel.unit}]" if channel.unit else channel.name


def _times(recording: Recording, rate: float, start: int, stop: int) -> Samples:
    """The time of each sample. It jumps at a gap, which is how a table shows one."""
    gaps = [event for event in recording.annotations if event.text == GAP]
    samples = np.arange(start, stop)
    passed = np.searchsorted([round(gap.onset * rate) for gap in gaps], samples, side="right")
    times: Samples = samples / rate + np.cumsum([0.0, *(gap.duration for gap in gaps)])[passed]
    return times


def _write_csv(recording: Recording, path: Path, marks: tuple[str, str], progress: Progress) -> list[str]:
    """Each rate has a time column of its own, and the slower columns end early."""
    separator, decimal = marks
    groups = by_rate(recording)
    names = [name for group in groups for name in ("Time [s]", *(_label(recording.channels[n], " ") for n in group))]
    row_format = separator.join(form for group in groups for form in ("%.13g", *["%.9g"] * len(group))) + "\r\n"
    lengths = [max(recording.channels[index].length for index in group) for group in groups]
    header = io.StringIO()
    csv.writer(header, delimiter=separator).writerow(map(as_cell, names))
    # Without the byte-order mark, Excel takes anything beyond ASCII for Windows-1252.
    with path.open("w", encoding="utf-8" if header.getvalue().isascii() else "utf-8-sig", newline="") as file:
        file.write(f"# {SIMULATED}\r\n" * recording.simulated + header.getvalue())
        step = max(1, _PIECE_VALUES // len(names))
        for start in range(0, max(lengths), step):
            stop, parts = min(start + step, max(lengths)), []
            for group, length in zip(groups, lengths, strict=True):
                times = _times(recording, recording.channels[group[0]].rate, start, stop)
                times[max(0, length - start) :] = np.nan
                parts += [times[:, None], padded_window(recording, group, start, stop)]
            text = row_format * (stop - start) % tuple(np.hstack(parts).ravel().tolist())
            file.write(text.replace("nan", "").replace(".", decimal))
            progress(stop / max(lengths))
    return []


def _write_mat(recording: Recording, path: Path) -> list[str]:
    """The variables of OT BioLab's export, which has room for one rate."""
    from scipy.io import savemat

    indices, *others = by_rate(recording)
    channels = [recording.channels[index] for index in indices]
    length, rate = max(channel.length for channel in channels), channels[0].rate
    if 8 * length * len(channels) > MAX_MAT_BYTES:
        raise InputError(_("A MAT file holds at most 2 GB of samples. Write BDF, or choose fewer with --channels."))
    variables = {
        "Data": padded_window(recording, indices, 0, length),
        "Time": _times(recording, rate, 0, length)[:, None],
        "Description": np.array([[f"{channel.name}[{channel.unit}]"] for channel in channels], dtype=object),
        "SamplingFrequency": rate,
        "OTBFile": SIMULATED if recording.simulated else "unknown",
    }
    with path.open("wb") as file:
        savemat(file, variables)
    message = _("A MAT file has one rate, so {count} channels at other rates were left out. Choose with --channels.")
    return [message.format(count=sum(map(len, others)))] if others else []
