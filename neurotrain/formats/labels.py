"""Units and kinds of channel, from the words that recording programs use for them."""

import re
from collections.abc import Sequence
from dataclasses import replace

from neurotrain.formats.model import Channel

_MICROVOLTS = {
    **dict.fromkeys(["v", "volt", "volts", "voltios"], 1e6),
    **dict.fromkeys(["mv", "mvolt", "mvolts", "millivolt", "millivolts", "milivoltios"], 1e3),
    **dict.fromkeys(["uv", "uvolt", "uvolts", "microv", "microvolt", "microvolts", "microvoltios"], 1.0),
    **dict.fromkeys(["nv", "nanovolt", "nanovolts"], 1e-3),
}
_NO_UNIT = {"", "n/a", "na", "none", "unknown", "-", "?", "no units", "unitless"}
_COUNTS = {"count", "counts", "adc", "adu", "lsb", "bits", "adc counts"}
_OTHER_UNITS = {
    "force": r"n|kn|mn|n[.·* -]?m{1,2}|kgf?|lbf?|lbs|newtons?|%\s*\(?mvc\)?",
    "orientation": r"deg|degs|degrees?|°|rad|radians?",
    "aux": r"g|mg|mm?/s\^?[2²]?|(deg|°|rad)/s(ec)?\^?[2²]?|dps|[umn]?t|gauss|[cm]?m|°c|[kM]?ohms?|us|bpm|%|k?pa|mmhg",
    "misc": r"a\.?u\.?|boolean",
}
# The first that matches decides. Each is searched in the name split into lower-case words.
_NAMED_KINDS = [
    ("counter", r"\b(n ?seq|seq|sequence|counter|ramp|buffer|index|idx|package|packet)\b|^(sub ?)?(frame|sample)s?\b"),
    ("trigger", r"\b(status|trig|trigger|triggers|markers?|events?|sync|stim|digital|ttl|switch)\b|^[io] [1-4]$"),
    ("misc", r"\b(not used|unused|other|label|labels|class|gesture|battery|time ?stamp|decomposition|subject)\b"),
    ("envelope", r"\b(envelope|env|rms|rectified)\b"),
    ("mmg", r"\b(mmg|vmg)\b"),
    ("aux", r"\b(acc[xyz]?|accel\w*|gyro?\w*|mag[xyz]?|magnet\w*|imu|temp|temperature|impedance)\b"),
    ("orientation", r"\b(quat\w*|angle|gonio\w*|orientation|roll|pitch|yaw)\b"),
    ("emg", r"emg\b|\bexg\b"),
    ("force", r"\b(force|torque|load ?cell|dynamometer|moment|fuerza|[fm][xyz])\b"),
    ("misc", r"\b(eeg|ecg|ekg|eog|eda|gsr|ppg|resp\w*)\b"),
    ("aux", r"\b(aux|auxiliary|analog|voltage|control)\b"),
]


def _folded(unit: str) -> str:
    return re.sub("â?[µμ]|î¼", "u", unit.strip().lower())


def standard_unit(unit: str) -> tuple[str, float]:
    """The unit as neurotrain gives it, and the factor that turns the file's values into it."""
    folded = _folded(unit)
    if folded in _MICROVOLTS:
        return "uV", _MICROVOLTS[folded]
    if folded in _COUNTS:
        return "counts", 1.0
    return ("" if folded in _NO_UNIT else unit.strip()), 1.0


def _kind_of_unit(unit: str) -> str | None:
    return next((kind for kind, units in _OTHER_UNITS.items() if re.fullmatch(units, _folded(unit), re.I)), None)


def is_unit(text: str) -> bool:
    """Whether a word in a header is a unit that a signal could have."""
    return _folded(text) in _MICROVOLTS or _folded(text) in _COUNTS or _kind_of_unit(text) is not None


def _kind_of_name(name: str) -> str | None:
    words = " ".join(re.findall(r"[^\W\d_]+|\d+", name.lower()))
    return next((kind for kind, pattern in _NAMED_KINDS if re.search(pattern, words)), None)


def guess_kind(name: str, unit: str) -> str:
    """A channel is taken for EMG unless its name or its standard unit says that it is something else."""
    named = _kind_of_name(name)
    if unit in ("uV", "counts", ""):
        return named or "emg"
    if named == "emg" and _kind_of_unit(unit) in (None, "misc"):
        return "emg"
    if named in (None, "emg"):
        return "envelope" if named and "%" in unit else _kind_of_unit(unit) or "misc"
    return named


def in_standard_unit(channel: Channel) -> Channel:
    """The channel with voltages in microvolts, and with its kind guessed if the reader left that empty."""
    unit, factor = standard_unit(channel.unit)
    limits = channel.limits and (channel.limits[0] * factor, channel.limits[1] * factor)
    kind = channel.kind or guess_kind(channel.name, unit)
    return replace(
        channel, kind=kind, unit=unit, scale=channel.scale * factor, offset=channel.offset * factor, limits=limits
    )


def numbered(names: Sequence[str]) -> list[str]:
    """Names that are printable and all differ: a missing one is its number, and a repeat gets its count."""
    taken: set[str] = set()
    repeats: dict[str, int] = {}
    unique = []
    for number, given in enumerate(names, 1):
        name = base = " ".join("".join(c if c.isprintable() else " " for c in given).split()) or f"Channel {number}"
        while name in taken:
            repeats[base] = repeats.get(base, 1) + 1
            name = f"{base} ({repeats[base]})"
        taken.add(name)
        unique.append(name)
    return unique
