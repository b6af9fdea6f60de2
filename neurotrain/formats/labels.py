"""Units and kinds of channel, from the words that recording programs use for them."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace

from neurotrain.formats.grids import GRID_CODE
from neurotrain.formats.model import Channel

_MICROVOLTS = {
    **dict.fromkeys(["v", "volt", "volts", "voltios"], 1e6),
    **dict.fromkeys(["mv", "mvolt", "mvolts", "millivolt", "millivolts", "milivoltios"], 1e3),
    **dict.fromkeys(["uv", "uvolt", "uvolts", "microv", "microvolt", "microvolts", "microvoltios"], 1.0),
    **dict.fromkeys(["nv", "nanovolt", "nanovolts"], 1e-3),
}
_NO_UNIT = {"", "n/a", "na", "none", "unknown", "-", "?", "no units", "no_units", "unitless"}
_COUNTS = {"count", "counts", "adc", "adu", "lsb", "bits", "adc counts"}
_ARBITRARY = r"a\.? ?u\.?|arb(\.|itrary)?( units?)?"
_OTHER_UNITS = {
    "force": r"n|kn|mn|n[.·* -]?m{1,2}|kgf?|lbf?|lbs|newtons?|%\s*\(?mvc\)?",
    "orientation": r"deg|degs|degrees?|°|rad|radians?",
    "aux": r"g|mg|mm?/s\^?[2²]?|(deg|°|rad)/s(ec)?\^?[2²]?|dps|[umn]?t|gauss|[cm]?m|°c|[kM]?ohms?|us|bpm|%|k?pa|mmhg",
    "misc": rf"{_ARBITRARY}|boolean",
}
_SECONDS = {
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds", "seg", "segundos"], 1.0),
    **dict.fromkeys(["ms", "msec", "msecs", "millis", "millisec", "millisecs", "millisecond", "milliseconds"], 1e-3),
    **dict.fromkeys(["us", "usec", "micros", "microsec", "microsecond", "microseconds"], 1e-6),
    **dict.fromkeys(["ns", "nanoseconds"], 1e-9),
    **dict.fromkeys(["min", "minutes"], 60.0),
}
_TIME_NAME = re.compile(r"^(t|x value|elapsed)$|\b(times?|time ?stamps?\w*|tiempo|zeit|temps|tempo|tijd|datetime)\b")
# The first that matches decides. Each is searched in the name split into lower-case words.
_NAMED_KINDS = [
    ("counter", r"\b(n ?seq|seq|sequence|counter|ramp|buffer|index|idx|package|packet)\b|^(sub ?)?(frame|sample)s?\b"),
    (
        "trigger",
        r"\b(status|trig|triggers?|keyboard|markers?|events?|sync|stim|digitals?|ttl|switch)\b|^[io] [1-4]$|^di$",
    ),
    ("misc", r"\b(not used|unused|label|labels|class|gesture|battery|time ?stamp|decomposition|subject)\b|^other$"),
    ("envelope", r"\b(envelope|env|rms|rectified)\b"),
    ("mmg", r"\b(mmg|vmg)\b"),
    ("aux", r"\b(acc[xyz]?|accel\w*|gyro?\w*|mag[xyz]?|magnet\w*|imu|temp|temperature|impedance)\b"),
    ("orientation", r"\b(quat|quaternions?|angle|gonio\w*|orientation|roll|pitch|yaw)\b"),
    ("emg", r"emg\b|\bexg\b"),
    ("force", r"\b(force|torque|load ?cell|dynamometer|moment|fuerza)\b|\b[fm][xyz]( \d+)?$"),
    ("misc", r"\b(eeg|ecg|ekg|eog|eda|gsr|ppg|resp\w*)\b"),
    ("aux", r"\b(aux|auxiliary|analog|voltage|control (signal|\d+))\b"),
]


def _folded(unit: str) -> str:
    folded = re.sub("â?[µμ]|î¼", "u", unit.strip().lower())
    return re.sub(r"^([mun]) v$", r"\1v", unicodedata.normalize("NFKC", folded))


def standard_unit(unit: str) -> tuple[str, float]:
    """The unit as neurotrain gives it, and the factor that turns the file's values into it."""
    folded = _folded(unit)
    if folded in _MICROVOLTS:
        return "uV", _MICROVOLTS[folded]
    if folded in _COUNTS:
        return "counts", 1.0
    return ("" if folded in _NO_UNIT else printable(unit)), 1.0


def _kind_of_unit(unit: str) -> str | None:
    return next((kind for kind, units in _OTHER_UNITS.items() if re.fullmatch(units, _folded(unit), re.I)), None)


def is_unit(text: str) -> bool:
    """Whether a word in a header is a unit that a signal could have."""
    return _folded(text) in _MICROVOLTS or _folded(text) in _COUNTS or _kind_of_unit(text) is not None


def time_unit_seconds(unit: str) -> float | None:
    """How long a unit of time lasts; None for any other word."""
    return _SECONDS.get(_folded(unit))


def _words(name: str) -> str:
    return " ".join(re.findall(r"[^\W\d_]+|\d+", name.lower()))


def is_time_name(name: str) -> bool:
    """Whether a column with this name holds times."""
    return _TIME_NAME.search(_words(re.sub(r"(?<=[a-z])(?=Time)", " ", name))) is not None


def split_unit(label: str) -> tuple[str, str]:
    """Part a label such as `Biceps (mV)`, `Biceps[uV]`, `biceps_mv` or `time, s` into its name and its unit."""
    label = label.strip().translate(str.maketrans("（）［］", "()[]"))
    if len(label) > 1 and _folded(label) in _MICROVOLTS:
        return "", label
    if match := re.fullmatch(r"(.*?)\s*\[([^\[\]]*)\]|(.*?)\s*\(((?:[^()]|\([^()]*\))*)\)", label[:500]):
        name, unit = match[1] or match[3] or "", (match[2] or match[4] or "").strip().removeprefix("in ")
        if not unit or is_unit(unit) or time_unit_seconds(unit) or _folded(unit) in _NO_UNIT:
            return name, unit
    elif match := re.fullmatch(r"(.*?)(\s*[,/]\s*|\s+in\s+|[_\s])([^\s,/_]+)", label[:500]):
        name, mark, unit = match.groups()
        voltage = _folded(unit) in _MICROVOLTS and (len(unit) > 1 or mark != " ")
        if voltage or (is_time_name(name) and time_unit_seconds(unit)) or ("," in mark and is_unit(unit)):
            return name, unit
        if mark == "_" and _folded(unit) in ("n", "nm", "kg", "deg", "counts") and _kind_of_name(name):
            return name, unit
    return label, ""


def _kind_of_name(name: str) -> str | None:
    words = _words(name)
    return next((kind for kind, pattern in _NAMED_KINDS if re.search(pattern, words)), None)


def guess_kind(name: str, unit: str) -> str:
    """A channel is taken for EMG unless its name or its standard unit says that it is something else."""
    named = _kind_of_name(name)
    if unit in ("uV", "counts", ""):
        if named == "aux" and re.search(rf"{GRID_CODE.pattern}|ELSCH|\(channel \d+->", name, re.IGNORECASE):
            return "emg"  # OT BioLab names an electrode after the socket that its adapter is plugged into.
        return named or "emg"
    if named == "emg" and _kind_of_unit(unit) in (None, "misc"):
        return "emg"
    if named in ("force", "orientation") and _kind_of_unit(unit) in ("force", "orientation"):
        return _kind_of_unit(unit) or named
    if named in (None, "emg"):
        return "envelope" if named and "%" in unit else _kind_of_unit(unit) or "misc"
    return named


def is_unscaled(unit: str) -> bool:
    """Whether a standard unit leaves the size of a signal open."""
    return not unit or re.fullmatch(_ARBITRARY, unit, re.I) is not None


def could_be_emg(name: str, unit: str) -> bool:
    """Whether a channel is EMG for want of any other: `Flexor [a.u.]`, or a plain `Voltage`."""
    plain = re.fullmatch(r"(voltage|analog( in(put)?)?)( \d+)*|samples?", _words(name))
    return bool(plain or not _kind_of_name(name)) and (unit in ("uV", "counts") or is_unscaled(unit))


def in_standard_unit(channel: Channel) -> Channel:
    """The channel with voltages in microvolts, and with its kind guessed if the reader left that empty."""
    unit, factor = standard_unit(channel.unit)
    limits = channel.limits and (channel.limits[0] * factor, channel.limits[1] * factor)
    kind = channel.kind or guess_kind(channel.name, unit)
    return replace(
        channel, kind=kind, unit=unit, scale=channel.scale * factor, offset=channel.offset * factor, limits=limits
    )


def printable(text: str) -> str:
    """Text from a file, on one line and with nothing that a terminal would obey."""
    return " ".join((text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)).split())


def numbered(names: Sequence[str]) -> list[str]:
    """Names that are printable and all differ: a missing one is its number, and a repeat gets its count."""
    taken: set[str] = set()
    repeats: dict[str, int] = {}
    unique = []
    for number, given in enumerate(names, 1):
        name = base = printable(given)[:300] or f"Channel {number}"
        while name in taken:
            repeats[base] = repeats.get(base, 1) + 1
            name = f"{base} ({repeats[base]})"
        taken.add(name)
        unique.append(name)
    return unique
