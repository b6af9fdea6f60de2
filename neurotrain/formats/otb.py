"""OT BioLab's files: `.otb4`, `.otb+`, `.otb` and `.sig`. Only signal headers are parsed, never the patient's form."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import NDArray

from neurotrain.errors import InputError
from neurotrain.formats.archive import Member, base_name, folder_members
from neurotrain.formats.binary import INT24, MAX_CHANNELS, Interleaved, cut_short
from neurotrain.formats.grids import GRID_CODE, make_grid
from neurotrain.formats.labels import guess_kind, standard_unit
from neurotrain.formats.model import Channel, Grid, MissingRateError, Options, Recording
from neurotrain.i18n import _

_TYPES = {2: "<i2", 3: INT24, 4: "<i4", 8: "<f8"}
_NOT_EMG = re.compile(r"\baux|load ?cell|quaternion|acceler|gyro|direct connection", re.IGNORECASE)
_PRIVATE = ("patient.xml", "abstract.xml")


@dataclass
class _Builder:
    """Collects the channels of an archive's members."""

    channels: list[Channel] = field(default_factory=list)
    grids: list[Grid] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def open(self, member: Member, width: int, size: int, rate: float, seconds: float = 0) -> tuple[Interleaved, int]:
        """A member's store and its number of samples. `seconds` is the length that the header promises."""
        if not 0 < width <= MAX_CHANNELS - len(self.channels) or size not in _TYPES or not rate > 0:
            raise InputError(
                _("The header of {name} gives no usable channel count, sample size or rate.").format(name=member.name)
            )
        store = Interleaved(*member.locate(), width, _TYPES[size])
        length, spare = divmod(member.size, store.frame_bytes)
        if spare or member.cut_short or length / rate < seconds - 0.25:
            self.notes.append(cut_short(length / rate))
        return store, length

    def add_grid(self, code: str, first: int, layout: NDArray[np.int64] | None = None, spacing: float = 0) -> None:
        """The channels from `first` on are one grid, if the code or the layout makes one."""
        if grid := make_grid(code, dict(enumerate(range(first, len(self.channels)))), layout, spacing):
            self.grids.append(grid)

    def finish(self, name: str, started: datetime | None = None) -> Recording:
        notes = tuple(dict.fromkeys(self.notes))
        return Recording(tuple(self.channels), (), notes, tuple(self.grids), name, started=started)


def _number(text: str | None, name: str, default: float = 0.0) -> float:
    try:
        if math.isfinite(value := float((text or "").strip().replace(",", ".") or default)):
            return value
    except ValueError:
        pass
    raise InputError(_("Its header is damaged: {field} is {value!r}.").format(field=name, value=text))


def _child(track: Element, name: str, default: float = 0.0) -> float:
    return _number(track.findtext(name), name, default)


def _attribute(element: Element, name: str, default: float = 0.0) -> float:
    return _number(element.get(name), name, default)


def _limits(bits: float, scale: float) -> tuple[float, float]:
    return -(2 ** (bits - 1)) * abs(scale), (2 ** (bits - 1) - 1) * abs(scale)


def read_members(members: dict[str, Member], options: Options) -> Recording:
    """Read an archive of any generation."""
    if any(re.fullmatch(r"tracks_\d+\.xml", name) for name in members):
        return _read_otb4(members)
    signals = sorted(name for name in members if name.endswith(".sig"))
    if not signals:
        raise InputError(
            _("It is an archive with no OT BioLab signal in it. If it holds a recording, unpack it first.")
        )
    numbered = {str(number): name for number, name in enumerate(signals, 1)}
    if not (chosen := numbered.get(options.variable or "1")):
        message = _("It has no {name}. It holds: {names}.")
        raise InputError(message.format(name=options.variable, names=", ".join(numbered)))
    builder = _Builder()
    if len(signals) > 1 and not options.variable:
        message = _("It holds {count} recordings, and the first was read. For the second, give --variable 2.")
        builder.notes.append(message.format(count=len(signals)))
    stem = chosen.removesuffix(".sig")
    header = members[f"{stem}.xml"].xml() if f"{stem}.xml" in members and f"{stem}.xml" not in _PRIVATE else None
    if header is None or header.get("DeviceTotalChannels") is None:
        return _read_bare(builder, members[chosen], options)
    _read_otb_plus(builder, members[chosen], header)
    if len(signals) == 1:
        _add_processed(builder, members)
    return builder.finish("OT BioLab+", _moment(stem[:14], "%Y%m%d%H%M%S"))


def read_sig(path: Path, options: Options) -> Recording:
    """Read a loose `.sig` file, with the header that lies beside it if there is one."""
    signal = path.with_suffix(".sig") if path.suffix.lower() == ".xml" else path
    members = folder_members([signal, path.with_suffix(".xml")])
    tracks = folder_members(sorted(path.parent.glob("Tracks_*.xml")))
    if any(base_name(t.findtext("SignalStreamPath", "")) in members for m in tracks.values() for t in m.xml()):
        members = tracks | folder_members([*path.parent.glob("*.sig"), *path.parent.glob("TrapezoidalTracks_*.xml")])
    return read_members(members, options)


def _moment(text: str, form: str) -> datetime | None:
    try:
        return datetime.strptime(text, form)
    except ValueError:
        return None


def _read_bare(builder: _Builder, member: Member, options: Options) -> Recording:
    """The oldest files have no header that can be read, so the user says what they hold."""
    if not options.channel_count or not options.rate:
        message = _(
            "It does not say what it holds. Give --channel-count and --rate, and for microvolts also --bits and --gain."
        )
        raise MissingRateError(message) if options.channel_count else InputError(message)
    if options.gain and not options.bits:
        raise InputError(_("--gain needs --bits: 12 for EMG-USB, EMG-USB2 and MEBA, 16 or 24 for later amplifiers."))
    bits = options.bits or 16
    store, length = builder.open(member, options.channel_count, 4 if bits > 16 else 2, options.rate)
    if member.size % store.frame_bytes and not member.cut_short:
        builder.notes.append(_("Its size does not fit {count} channels. Check that number.").format(count=store.width))
    unit, scale = ("V", (4.8 if bits > 16 else 5) / 2**bits / options.gain) if options.gain else ("counts", 1.0)
    limits = _limits(bits, scale) if options.bits else None
    builder.channels += [
        Channel("", "emg", unit, options.rate, length, store, column, scale, limits=limits)
        for column in range(store.width)
    ]
    return builder.finish("OT BioLab")


def _read_otb4(members: dict[str, Member]) -> Recording:
    lists = sorted(name for name in members if re.fullmatch(r"tracks_\d+\.xml", name))
    forces = sorted(name for name in members if re.fullmatch(r"trapezoidaltracks_\d+\.xml", name))
    builder, started = _Builder(), None
    for name in (lists[0], *forces[:1]):
        by_member: dict[str, list[Element]] = {}
        for track in members[name].xml().findall("TrackInfo"):
            by_member.setdefault(base_name(track.findtext("SignalStreamPath", "").strip()), []).append(track)
            started = started or _moment(track.findtext("StringsDescriptions/StartDate", ""), "%Y-%m-%d %H:%M:%S")
        for signal, tracks in by_member.items():
            if signal in members:
                _add_tracks(builder, members[signal], tracks, force=name in forces)
            else:
                builder.notes.append(_("A signal that its header lists is missing, so those channels were left out."))
    if len(lists) > 1:
        builder.notes.append(_("Only the first of its {count} track lists was read.").format(count=len(lists)))
    if not builder.channels:
        raise InputError(" ".join([_("It holds no samples."), *builder.notes]))
    return builder.finish("OT BioLab 4", started)


def _first_columns(tracks: Sequence[Element], sizes: Sequence[int], width: int) -> list[int]:
    """Where each track starts. Two elements claim to say so, and which is right depends on the device."""
    names = ["AcquisitionChannel", "ChannelOffsetInSubPacket"]
    for name in reversed(names) if "novecento" in tracks[0].findtext("Device", "").lower() else names:
        firsts = [int(_child(track, name)) for track in tracks]
        spans = sorted(zip(firsts, sizes, strict=True))
        limits = [first for first, _size in spans[1:]] + [width]
        if all(0 <= first <= first + size <= limit for (first, size), limit in zip(spans, limits, strict=True)):
            return firsts
    raise InputError(_("Its header is damaged: the tracks overlap or do not fit in the signal."))


def _add_tracks(builder: _Builder, member: Member, tracks: list[Element], *, force: bool) -> None:
    sizes = [int(_child(track, "NumberOfChannels", force)) for track in tracks]
    widths = (int(_child(tracks[0], name)) for name in ("TotalChannelsInFile", "ChannelsInBlock"))
    width = next((width for width in widths if width > 0), sum(sizes))
    rate = _child(tracks[0], "SamplingFrequency")
    size = int(_child(tracks[0], "SampleSize")) or (8 if force else 4 if _child(tracks[0], "ADC_Nbits") > 16 else 2)
    store, length = builder.open(member, width, size, rate, 0 if force else _child(tracks[0], "TimeDuration"))
    for track, first, count in zip(tracks, _first_columns(tracks, sizes, width), sizes, strict=True):
        bits, gain, unit = _child(track, "ADC_Nbits"), _child(track, "Gain"), track.findtext("UnitOfMeasurement", "")
        title, subtitle = (track.findtext(name, "").strip() for name in ("Title", "SubTitle"))
        scale, limits = 1.0, None
        if 0 < bits <= 32 and gain and size != 8:
            per_volt = 1e6 / standard_unit(unit)[1] if standard_unit(unit)[0] == "uV" else 1.0
            scale = _child(track, "ADC_Range") / 2**bits / gain * (_child(track, "UnitOfMeasurementFactor") or per_volt)
            if not scale:
                raise InputError(_("Its header is damaged: {field} is {value!r}.").format(field="ADC_Range", value=0))
            limits = _limits(bits, scale)
        elif size != 8 and standard_unit(unit)[0] == "uV":
            unit = "counts"
        code = track.findtext("Description/Name", "").strip()
        code = next((match[0] for text in (code, subtitle, title) if (match := GRID_CODE.search(text))), code)
        label = " - ".join(filter(None, dict.fromkeys([track.findtext("Muscle", "").strip(), title, subtitle])))
        is_control = track.findtext("IsControl", "").strip().lower() == "true"
        is_emg = not is_control and bits > 0 and unit.strip().lower() in ("mv", "uv", "µv") and not force
        is_emg = is_emg and bool(GRID_CODE.search(code) or not _NOT_EMG.search(label))
        kind = "emg" if is_emg else "force" if force else _other_kind(label, unit, "misc" if is_control else "aux")
        if is_emg and GRID_CODE.search(code) and code not in label:
            label = f"{label} - {code}"
        start = len(builder.channels)
        for n in range(count):
            name = f"{label} ({n + 1})" if count > 1 else label
            builder.channels.append(Channel(name, kind, unit, rate, length, store, first + n, scale, limits=limits))
        if is_emg:
            builder.add_grid(code, start, _header_map(track), _child(track, "Description/IED"))


def _other_kind(label: str, unit: str, otherwise: str) -> str:
    kind = guess_kind(label, standard_unit(unit)[0])
    return otherwise if kind in ("emg", "misc", "aux") else kind


def _header_map(track: Element) -> NDArray[np.int64] | None:
    rows = [[_number(cell.text, "Map", -1) for cell in row] for row in track.findall("Description/Map/ArrayOfInt")]
    if not rows or not rows[0] or len({len(row) for row in rows}) > 1:
        return None
    return np.array(np.clip(rows, -1, MAX_CHANNELS), dtype=np.int64)


def _volts_per_count(device: str, adapter: Element, bits: float) -> float:
    """An `.otb+` header leaves out the converter's range, which depends on the device and the adapter."""
    identity = f"{adapter.get('ID', '')} {adapter.get('Description', '')}".lower()
    if device in ("DUE+", "QUATTRO+") or re.search(r"due\+|quattro\+", identity):
        volts, usual_gain = 3.3, 202.0
    elif "direct connection" in identity and device.startswith(("QUATTRO", "SYNCSTATION")):
        return 5 / 2**16 / 0.5
    elif "loadcell" in identity and device == "SYNCSTATION":
        return 5 / 2**16 / 205
    elif device in ("QUATTROCENTO", "QUATTRO", "DUE"):
        volts, usual_gain = 5.0, 200.0 if device == "DUE" else 150.0
    else:  # The wireless probes send the same 0.286 uV steps, whichever gain the header gives.
        return 4.8 / 2**24
    return float(volts / 2**bits / (_attribute(adapter, "Gain") or usual_gain))


def _read_otb_plus(builder: _Builder, member: Member, header: Element) -> None:
    device = header.get("Name", "").partition(";")[0].strip().upper()
    width, rate = int(_attribute(header, "DeviceTotalChannels")), _attribute(header, "SampleFrequency")
    bits = _attribute(header, "ad_bits")
    store, length = builder.open(member, width, {12: 2, 16: 2, 24: 4}.get(int(bits), 0), rate)
    taken: set[int] = set()
    for adapter in sorted(header.iterfind("Channels/Adapter"), key=lambda a: _attribute(a, "ChannelStartIndex")):
        identity = f"{adapter.get('ID', '')} {adapter.get('Description', '')}"
        raw = re.search("control|quaternion", identity, re.IGNORECASE)
        is_emg = not raw and not _NOT_EMG.search(identity)
        volts = _volts_per_count(device, adapter, bits)
        if is_emg and volts == 4.8 / 2**24 and _attribute(adapter, "Gain") not in (0, 1 if bits == 24 else 256):
            message = _("The scale of this amplifier at a gain of {gain} is not confirmed. Check its amplitudes.")
            builder.notes.append(message.format(gain=adapter.get("Gain")))
        for entry in sorted(adapter.iterfind("Channel"), key=lambda entry: _attribute(entry, "Index")):
            index = int(_attribute(entry, "Index"))
            column = int(_attribute(adapter, "ChannelStartIndex")) + index
            if not 0 <= column < width or column in taken:
                raise InputError(_("Its header is damaged: the tracks overlap or do not fit in the signal."))
            taken.add(column)
            role, muscle = entry.get("ID", "").strip(), entry.get("Muscle", "").strip()
            muscle = "" if muscle.lower() in ("not a muscle", "none", "undefined") or not is_emg else muscle
            name = " - ".join(filter(None, [muscle, role or adapter.get("ID", "")]))
            name = f"{name} ({index + 1})" if is_emg else re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
            kind = (
                "emg"
                if is_emg
                else _other_kind(f"{name} {identity.replace('Adapter', '')}", "", "misc" if raw else "aux")
            )
            scale = 1.0 if raw else volts / (_attribute(entry, "Gain") or 1)
            limits = None if raw else _limits(bits, scale)
            builder.channels.append(
                Channel(name, kind, "" if raw else "V", rate, length, store, column, scale, limits=limits)
            )


def _add_processed(builder: _Builder, members: dict[str, Member]) -> None:
    """`.sip` traces, such as a target force, where they run beside the signal sample for sample."""
    first = builder.channels[0] if builder.channels else None
    for number, name in enumerate(sorted(name for name in members if name.endswith(".sip")), 1):
        if first and abs(members[name].size / 8 - first.length) <= first.rate:
            store, length = builder.open(members[name], 1, 8, first.rate)
            builder.channels.append(Channel(f"Processed {number}", "misc", "", first.rate, length, store))
        else:
            builder.notes.append(_("A processed trace with a rate of its own was left out."))
