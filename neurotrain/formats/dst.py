"""CAMARC DST text files in the Whisper's lexicon: a `#!DST` line, `$` text sections and `!` data sections."""

import re
from collections.abc import Sequence
from datetime import date
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from neurotrain.errors import InputError, describe_os_error
from neurotrain.files import decode_text, write_atomically
from neurotrain.formats.model import Channel, MissingRateError, Recording, array_store
from neurotrain.i18n import _

MAX_BYTES = 256 << 20
END_OF_FILE = "\x1a"
SIMULATED = "EMG source: neurotrain (simulated)"
_HEADING = re.compile(r"^[ \t]*([$!])([^\n]*)\n?", re.MULTILINE)


def is_dst(text: str) -> bool:
    """Whether decoded text starts as a DST file does."""
    return re.match(r"[\s!]*#!DST", text, re.IGNORECASE) is not None


def read_sections(path: Path) -> tuple[dict[str, str], bool]:
    """Each section's text by its heading in lower case, and whether the file has its end mark."""
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(
                _("It is larger than the {limit} MB that a DST file may be.").format(limit=MAX_BYTES >> 20)
            )
        text, mark, _rest = decode_text(path.read_bytes()).partition(END_OF_FILE)
    except OSError as error:
        raise InputError(describe_os_error(error, path)) from error
    if not is_dst(text):
        raise InputError(_("It does not start with #!DST, so it is not a DST file."))
    parts = _HEADING.split(text)
    sections: dict[str, str] = {}
    for heading, body in zip(parts[2::3], parts[3::3], strict=True):
        name = re.sub(r"[\s;,]", "", heading).lower()
        if name in sections:
            raise InputError(_("It has two sections called {name}.").format(name=heading.strip()[:40]))
        sections[name] = body
    return sections, bool(mark)


def read_table(body: str, width: int) -> tuple[NDArray[np.float64], bool]:
    """Rows of `width` numbers, and whether an unfinished last row was dropped."""
    lines = [line for line in body.split("\n") if line.strip()]
    values = np.empty((len(lines), width)) if len(lines) * width <= len(body) else np.empty((1, 0))
    for number, line in enumerate(lines):
        cells = line.replace(";", " ").replace("\u2212", "-").split()
        if len(cells) < width and "," in line and line.count(",") == width - 1:
            cells = line.split(",")
        if len(cells) < width and 0 < number == len(lines) - 1:
            return values[:number], True
        try:
            if len(cells) != width or values.shape[1] != width:
                raise ValueError(line)
            if any(re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", cell) for cell in cells if "," in cell):
                raise ValueError(line)  # Thousands or decimals: there is no telling.
            values[number] = [float(cell.replace(",", ".")) for cell in cells]
        except ValueError:
            message = _('Row {number} of its data should be {width} plain numbers, but is "{line}".')
            raise InputError(message.format(number=number + 1, width=width, line=line.strip()[:60])) from None
    return values[: len(lines)], False


def read_dst(path: Path, rate: float | None = None) -> Recording:
    """Read a test recording. `rate` is only for a file that states none."""
    sections, ended = read_sections(path)
    heading = next((name for name in sections if re.fullmatch(r"emg(-[1-9]\d{0,3})?", name)), None)
    if heading is None:
        if any(name.startswith("results") for name in sections):
            raise InputError(_("It holds a check's results, not a signal. Open it with: neurotrain equipment compare"))
        raise InputError(_("It has no !EMG section, so it holds no signal."))
    if stated := sections.get("adcsamplerate", "").strip():
        rate = float(read_table(stated, 1)[0][0, 0])
    if rate is None:
        raise MissingRateError(_("It states no sampling rate. Give one with --rate."))
    if not 0 < rate < 1e8:
        raise InputError(_("Its sampling rate cannot be {rate:g}.").format(rate=rate))
    body = sections[heading]
    if not ended and heading == list(sections)[-1] and not body.endswith("\n") and len(body.split("\n")) > 1:
        notes: tuple[str, ...] = (_("The file has no end mark, so it may have been cut short."),)
    else:
        notes = ()
    values, dropped = read_table(body, int(heading[4:] or 1))
    if not len(values):
        raise InputError(_("It has no !EMG section, so it holds no signal."))
    if dropped:
        notes = (_("The file was cut short within its last row, which was left out."),)
    values[~np.isfinite(values)] = np.nan
    kind = "emg" if sections.get("emgpreprocessing", "").strip().lower() in ("raw", "", "none") else "envelope"
    unit, experiment = sections.get("emgunits", "").strip(), sections.get("experiment", "")
    tested = re.search(r"^\s*channels tested:(.*)$", experiment, re.IGNORECASE | re.MULTILINE)
    labels = tested[1].replace(",", " ").split() if tested else []
    labels = labels if len(labels) == values.shape[1] else [str(n + 1) for n in range(values.shape[1])]
    store = array_store(values)
    channels = [Channel(f"EMG {label}", kind, unit, rate, len(values), store, n) for n, label in enumerate(labels)]
    return Recording(tuple(channels), notes=notes, format="DST", path=path, simulated=SIMULATED in experiment)


def write_dst(
    path: Path, microvolts: ArrayLike, rate: float, *, envelope: bool = False, comments: Sequence[str] = ()
) -> None:
    """Write samples x channels as whole microvolts, with tabs, CRLF and a closing Ctrl-Z."""
    values = np.rint(np.asarray(microvolts, dtype=float))
    values = values.reshape(len(values), -1)
    if not (np.abs(values) < 2**53).all():
        raise InputError(_("A DST file cannot hold missing values."))
    plain = [" ".join(comment.replace(END_OF_FILE, "").split()).lstrip("$!# ") for comment in comments]
    lines = [
        f"#!DST-1.0 EXP-1.0 {date.today():%d/%m/%y} neurotrain",
        "$EXPeriment",
        *plain,
        "Channels tested: " + " ".join(str(number + 1) for number in range(values.shape[1])),
        *("!AdcSampleRate", f"{rate:.10g}"),
        *("$EmgPreProcessing", "smoothed, rectified" if envelope else "raw"),
        *("$EmgUnits", "microvolts"),
        *("!AdcRESolution", str(max(12, int(np.abs(values).max()).bit_length() + 1))),
        f"!EMG-{values.shape[1]}",
        *("\t".join(map(str, row)) for row in values.astype(np.int64).tolist()),
    ]
    write_atomically(path, ("\r\n".join(lines) + f"\r\n{END_OF_FILE}").encode("ascii", errors="replace"))
