"""Two checks side by side, and what has drifted between them."""

from dataclasses import dataclass

from neurotrain.equipment.results import FORMAT_VERSION, ChannelCheck, Check
from neurotrain.errors import InputError
from neurotrain.i18n import N_, _


@dataclass(frozen=True)
class Measure:
    """A figure for a table. It has drifted if it moves by more than `share` of its first value plus `amount`."""

    name: str
    title: str
    decimals: int
    share: float | None = None
    amount: float = 0.0


MEASURES = [
    Measure("sample_rate_hz", N_("Sample rate (Hz)"), 2),
    Measure("rate_error_percent", N_("Rate error (%)"), 2, 0, 0.1),
    Measure("polarity", N_("Polarity"), 0, 0, 0),
    Measure("gain", N_("Gain"), 3, 0.02),
    Measure("units_per_uv", N_("File units a µV"), 4, 0.02),
    Measure("rms_uv", N_("RMS (µV)"), 1, 0.02),
    Measure("mean_uv", N_("Mean (µV)"), 1),
    Measure("median_frequency_hz", N_("Median frequency (Hz)"), 1, 0.03),
    Measure("mode_frequency_hz", N_("Mode frequency (Hz)"), 1),
    Measure("lower_3db_hz", N_("Lower −3 dB point (Hz)"), 1),
    Measure("upper_3db_hz", N_("Upper −3 dB point (Hz)"), 1),
    Measure("high_pass_hz", N_("Fitted high pass (Hz)"), 0),
    Measure("low_pass_hz", N_("Fitted low pass (Hz)"), 0),
    Measure("hum_uv", N_("Hum (µV)"), 1, 0.5, 2),
    Measure("cmrr_db", N_("CMRR (dB)"), 1, 0, 3),
    Measure("common_mode_frequency_hz", N_("Common-mode frequency (Hz)"), 2),
    Measure("noise_uv", N_("Noise (µV)"), 2, 0.2, 0.3),
    Measure("offset_uv", N_("Offset (µV)"), 1, 0, 10),
]


def value_of(channel: ChannelCheck, name: str) -> float | None:
    """A figure to show, or None where there is none or it would only repeat another."""
    if name == "rate_error_percent":
        measured, stated = channel.sample_rate_hz, channel.stated_rate_hz
        return (measured / stated - 1) * 100 if measured and stated else None
    value: float | None = getattr(channel, name)
    return None if name == "units_per_uv" and channel.unit == "uV" else value


@dataclass(frozen=True)
class Change:
    a: float | None
    b: float | None
    drift: bool


@dataclass(frozen=True)
class ChannelComparison:
    a: str
    b: str
    drift: bool
    measures: dict[str, Change]


@dataclass(frozen=True)
class Comparison:
    format_version: int
    drift: bool
    notes: list[str]
    channels: list[ChannelComparison]


def _other_sequence(a: ChannelCheck, b: ChannelCheck) -> bool:
    return abs((a.reference_median_hz or 0) - (b.reference_median_hz or 0)) > 0.5 and None not in (
        a.reference_median_hz,
        b.reference_median_hz,
    )


def _drifted(measure: Measure, a: ChannelCheck, b: ChannelCheck) -> bool:
    first, second = value_of(a, measure.name), value_of(b, measure.name)
    from_res = None in (a.stated_rate_hz, b.stated_rate_hz)
    if first is None or second is None:
        return measure.name == "polarity" and a.type == b.type == "raw" and first != second  # One has gone dead.
    if measure.name == "sample_rate_hz":  # Otherwise the rate's error is compared, which suits two rates too.
        return from_res and abs(second - first) > 0.001 * abs(first)
    if measure.share is None or (measure.name == "gain" and from_res):  # A .RES gain ignores filters; RMS stands in.
        return False
    if measure.name == "median_frequency_hz" and _other_sequence(a, b):
        second *= (a.reference_median_hz or 1) / (b.reference_median_hz or 1)
    if measure.name == "cmrr_db" and (a if first < second else b).cmrr_is_lower_bound:
        return False
    return abs(second - first) > measure.share * abs(first) + measure.amount


def compare_checks(a: Check, b: Check) -> Comparison:
    """Pair the channels by name where one check's are all in the other, and else in order."""
    by_name = {channel.name: channel for channel in b.channels}
    pairs = [(channel, by_name[channel.name]) for channel in a.channels if channel.name in by_name]
    if len(pairs) < min(len(a.channels), len(b.channels)):
        pairs = list(zip(a.channels, b.channels, strict=False))
    channels = []
    for first, second in pairs:
        changes = {
            m.name: Change(value_of(first, m.name), value_of(second, m.name), _drifted(m, first, second))
            for m in MEASURES
        }
        channels.append(ChannelComparison(first.name, second.name, any(c.drift for c in changes.values()), changes))
    if not any(None not in (change.a, change.b) for channel in channels for change in channel.measures.values()):
        raise InputError(_("The two checks have no measure in common."))
    notes = []
    if len(a.channels) != len(b.channels):
        message = _("One check has {a} channels and the other {b}, so only {count} are compared.")
        notes.append(message.format(a=len(a.channels), b=len(b.channels), count=len(pairs)))
    if any(_other_sequence(*pair) for pair in pairs):
        notes.append(_("The generators hold different noise, so each median frequency is set against its own."))
    if any(first.unit != second.unit for first, second in pairs):
        notes.append(_("The recordings are in different units, so their gains cannot be compared."))
    return Comparison(FORMAT_VERSION, any(channel.drift for channel in channels), notes, channels)
