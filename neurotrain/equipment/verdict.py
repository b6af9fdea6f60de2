"""The limits that a check is held to, and each fault in plain words."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import median

from neurotrain.equipment.results import ChannelCheck, Finding, Status
from neurotrain.equipment.signal import COMMON_MODE_HZ, PULSES
from neurotrain.i18n import N_, _


@dataclass(frozen=True)
class Limit:
    """Past `warn` is a warning and past `fail` a failure. Where `fail` is the lower, less is worse."""

    title: str
    warn: float
    fail: float

    def status(self, value: float | None) -> Status:
        sign = 1 if self.fail > self.warn else -1
        if value is None or sign * value <= sign * self.warn:
            return "pass"
        return "fail" if sign * value > sign * self.fail else "warn"


LIMITS = {
    "gain_error_percent": Limit("Gain error (%)", 5, 10),
    "rate_error_percent": Limit("Rate error (%)", 0.25, 1),
    "clipped_percent": Limit("Clipped samples (%)", 0, 0.1),
    "signal_to_noise_db": Limit("Test signal above the background (dB)", 20, 14),
    "median_frequency_error_percent": Limit("Median frequency error (%)", 25, 40),
    "high_pass_hz": Limit("High pass (Hz)", 35, 60),
    "low_pass_hz": Limit("Low pass (Hz)", 200, 120),
    "hum_uv": Limit("Hum (µV RMS)", 5, 20),
    "cmrr_db": Limit("CMRR (dB)", 85, 80),
    "noise_uv": Limit("Noise (µV RMS)", 5, 15),
    "offset_uv": Limit("Offset (µV)", 20, 200),
}

_CAUSES = {
    "no_signal": N_("Check this channel's leads and the ground cable."),
    "reversed_leads": N_("The leads are reversed. Swap the two signal leads."),
    "clipping": N_("The gain is too high for the converter. Turn it down, or choose a wider input range."),
    "low_gain": N_("There is too little gain. Turn it up, or correct the scale in the recording program."),
    "high_gain": N_("There is too much gain. Turn it down, or correct the scale in the recording program."),
    "wrong_rate": N_("The sample rate is wrong. Correct it in the recording program, or have the clock checked."),
    "missing_pulse": N_("The recording began late, or its rate is too low to catch a 1 ms pulse."),
    "narrow_band": N_("A filter is cutting into the signal. Set the filters as wide as they go."),
    "hum": N_("Check the ground cable and the leads, and move away from mains cables and chargers."),
    "low_cmrr": N_("The two inputs are unbalanced, or not differential. Check both leads and the ground."),
    "no_common_mode": N_("Either the rejection is very good, or the common-mode switch was off."),
    "common_mode_frequency": N_("The CMRR may be wrong. Check the sample rate and the generator's batteries."),
    "noise": N_("Check the leads and the ground, and move away from screens and motors."),
    "offset": N_("The amplifier's zero is off. Zero it in the recording program, or have it serviced."),
    "odd_channel": N_("This channel is unlike the rest. Swap its lead with another to see if the fault follows."),
}


def finding(code: str, status: Status, message: str) -> Finding:
    return Finding(code=code, status=status, message=message, cause=_(_CAUSES[code]))


def _past(code: str, limit: str, value: float | None, message: str, **fields: object) -> Iterator[Finding]:
    if (status := LIMITS[limit].status(value)) != "pass":
        yield finding(code, status, message.format(value=value, **fields))


def _error(value: float | None, reference: float | None) -> float | None:
    return None if value is None or not reference else abs(value / reference - 1) * 100


def _timing(channel: ChannelCheck) -> Iterator[Finding]:
    if channel.polarity == -1:
        yield finding("reversed_leads", "fail", _("The pulses point downwards."))
    if channel.pulses is not None and channel.pulses < PULSES:
        yield finding(
            "missing_pulse", "warn", _("A pulse is missing: {count} of 5 were found.").format(count=channel.pulses)
        )
    measured, stated = channel.sample_rate_hz, channel.stated_rate_hz
    message = _("The pulses show {measured:.1f} samples a second, not {stated:g}.")
    yield from _past(
        "wrong_rate", "rate_error_percent", _error(measured, stated), message, measured=measured, stated=stated
    )


def _size(channel: ChannelCheck) -> Iterator[Finding]:
    clipped = None if channel.clipped_share is None else 100 * channel.clipped_share
    yield from _past("clipping", "clipped_percent", clipped, _("Clipping flattens {value:.2g}% of the signal."))
    if channel.gain is not None:
        code = "low_gain" if channel.gain < 1 else "high_gain"
        if code == "high_gain" or not clipped or clipped < 1:  # Heavy clipping makes any gain read low.
            message = _("The gain is {gain:.3g} where it should be 1.")
            yield from _past(code, "gain_error_percent", _error(channel.gain, 1), message, gain=channel.gain)
    if channel.gain is None or (channel.gain >= 0.95 and channel.noise_uv is None):
        message = _("The test signal stands only {value:.0f} dB above the background.")
        code = "low_gain" if channel.gain is None else "noise"
        yield from _past(code, "signal_to_noise_db", channel.signal_to_noise_db, message)


def _band(channel: ChannelCheck) -> Iterator[Finding]:
    message = _("The median frequency is {median:.0f} Hz where it should be {reference:.0f} Hz.")
    shown = {"median": channel.median_frequency_hz, "reference": channel.reference_median_hz}
    error = _error(channel.median_frequency_hz, channel.reference_median_hz)
    found = [
        *_past("narrow_band", "high_pass_hz", channel.high_pass_hz, _("Frequencies below {value:.0f} Hz are lost.")),
        *_past("narrow_band", "low_pass_hz", channel.low_pass_hz, _("Frequencies above {value:.0f} Hz are lost.")),
    ]
    yield from found or _past("narrow_band", "median_frequency_error_percent", error, message, **shown)


def _interference(channel: ChannelCheck) -> Iterator[Finding]:
    message = _("There is {value:.1f} µV of mains hum at {mains:g} Hz.")
    yield from _past("hum", "hum_uv", channel.hum_uv, message, mains=channel.hum_frequency_hz)
    if channel.cmrr_is_lower_bound:
        message = _("No 40 Hz signal was found, so the CMRR is at least {value:.0f} dB.")
        yield finding("no_common_mode", "warn", message.format(value=channel.cmrr_db))
    else:
        yield from _past("low_cmrr", "cmrr_db", channel.cmrr_db, _("Common-mode rejection is only {value:.1f} dB."))
    if (_error(channel.common_mode_frequency_hz, COMMON_MODE_HZ) or 0) > 1.5:
        message = _("The common-mode signal is at {value:.1f} Hz, not 40 Hz.")
        yield finding("common_mode_frequency", "warn", message.format(value=channel.common_mode_frequency_hz))
    yield from _past("noise", "noise_uv", channel.noise_uv, _("The noise is {value:.1f} µV."))
    offset = channel.mean_uv if channel.offset_uv is None and channel.type == "raw" else channel.offset_uv
    yield from _past("offset", "offset_uv", offset and abs(offset), _("The offset is {shown:.0f} µV."), shown=offset)


def faults_of(channel: ChannelCheck) -> list[Finding]:
    """What is wrong with one channel by itself."""
    return [*_timing(channel), *_size(channel), *_band(channel), *_interference(channel)]


# A measure, how far from the others is unlike them (a share and an amount), and the best value it could have.
_LIKENESS = [
    ("units_per_uv", N_("Its gain is {own:.3g}, and the others' {others:.3g}."), 0.05, 0, 1),
    ("median_frequency_hz", N_("Its median frequency is {own:.0f} Hz, and the others' {others:.0f} Hz."), 0.1, 0, 60),
    ("noise_uv", N_("Its noise is {own:.1f} µV, and the others' {others:.1f} µV."), 1, 1, 0),
    ("cmrr_db", N_("Its CMRR is {own:.0f} dB, and the others' {others:.0f} dB."), 0, 15, 200),
]


def odd_ones(channels: Sequence[ChannelCheck]) -> Iterator[tuple[ChannelCheck, Finding]]:
    """Channels that stand apart from the median of their like. Between two, the better one is the standard."""
    for channel in channels:
        peers = [other for other in channels if (other.type, other.unit) == (channel.type, channel.unit)]
        for name, message, share, amount, best in _LIKENESS:
            own = getattr(channel, name)
            values = [value for other in peers if (value := getattr(other, name)) is not None]
            if own is None or len(values) < 2 or (name == "cmrr_db" and channel.cmrr_is_lower_bound):
                continue
            usual = median([*values, best] if len(values) % 2 == 0 else values)
            if abs(own - usual) > share * abs(usual) + amount and not (name == "cmrr_db" and own > usual):
                others = median(getattr(p, name) for p in peers if p is not channel and getattr(p, name) is not None)
                if abs(own - others) > share * abs(others) + amount:
                    yield channel, finding("odd_channel", "warn", _(message).format(own=own, others=others))
                    break
