"""The equipment check: up to three recordings in, a verdict a channel out."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import datetime

import numpy as np

from neurotrain import __version__
from neurotrain.analysis.scan import Progress, unreported
from neurotrain.analysis.trends import Floats
from neurotrain.equipment.locating import Layout, NotTestSignalError, locate
from neurotrain.equipment.measuring import ChannelMeter, common_mode_tone
from neurotrain.equipment.results import ChannelCheck, Check, worst
from neurotrain.equipment.verdict import LIMITS, faults_of, finding, odd_ones
from neurotrain.errors import InputError
from neurotrain.formats.model import GAP, Recording
from neurotrain.i18n import _

LONGEST_S = 600
MOST_SAMPLES = 10_000_000
"""In one channel."""
SHORTEST_S = 2


class _Take:
    """One of the three recordings: its EMG channels, or all if it names none."""

    def __init__(self, recording: Recording, fallback_name: str) -> None:
        self.recording = recording
        self.name = recording.path.name if recording.path else fallback_name
        everything = range(len(recording.channels))
        self.indices = [n for n in everything if recording.channels[n].kind in ("emg", "envelope")] or list(everything)
        self.channels = [recording.channels[index] for index in self.indices]
        self.mended = False
        shortest = min((channel.duration for channel in self.channels), default=0)
        if shortest < SHORTEST_S or min(channel.length for channel in self.channels) < 100:
            message = _("{name} lasts {seconds:.3g} s, which is too short for a test.")
            raise InputError(message.format(name=self.name, seconds=shortest))
        if any(channel.duration > LONGEST_S or channel.length > MOST_SAMPLES for channel in self.channels):
            message = _("{name} is too long for a recording of the 22 s test signal. The limit is 10 minutes.")
            raise InputError(message.format(name=self.name))

    def values(self, position: int) -> Floats:
        values = self.recording.window([self.indices[position]], 0, self.channels[position].length)[:, 0]
        lost = ~np.isfinite(values)
        if lost.any():
            self.mended = True
            values[lost] = 0 if lost.all() else np.interp(np.flatnonzero(lost), np.flatnonzero(~lost), values[~lost])
        return values

    def match(self, first: "_Take") -> None:
        if len(self.channels) != len(first.channels):
            message = _("{name} has {count} EMG channels and {first} has {expected}. Record the same ones in each.")
            fields = {"count": len(self.channels), "expected": len(first.channels)}
            raise InputError(message.format(name=self.name, first=first.name, **fields))
        if [channel.unit for channel in self.channels] != [channel.unit for channel in first.channels]:
            raise InputError(_("{name} and {first} are in different units.").format(name=self.name, first=first.name))
        names, wanted = ([channel.name for channel in take.channels] for take in (self, first))
        if sorted(names) == sorted(wanted):  # The same channels, perhaps in another order.
            self.indices = [self.indices[names.index(name)] for name in wanted]
            self.channels = [self.recording.channels[index] for index in self.indices]

    def refuse_test_signal(self) -> None:
        for position, channel in enumerate(self.channels[:2]):
            with suppress(NotTestSignalError):
                locate(self.values(position), channel.rate)
                message = _("{name} holds the pulses and the test noise. Record it with the DIF switch off.")
                raise InputError(message.format(name=self.name))


def _layouts(take: _Take, tick: Callable[[], None]) -> list[Layout | NotTestSignalError]:
    found: list[Layout | NotTestSignalError] = []
    for position, channel in enumerate(take.channels):
        try:
            found.append(locate(take.values(position), channel.rate))
        except NotTestSignalError as error:
            found.append(error)
        tick()
    errors = [entry for entry in found if isinstance(entry, NotTestSignalError)]
    if len(errors) == len(found):
        nearest = max(errors, key=lambda error: error.stage)
        raise NotTestSignalError(
            _("{name} is not a recording of the test signal.").format(name=take.name) + f" {nearest}"
        )
    return found


def _refuse_gaps(take: _Take, layout: Layout, stated_rate: float) -> None:
    start, end = (
        min(layout.pulses.values(), default=layout.noise_from) / stated_rate,
        layout.noise(MOST_SAMPLES).stop / stated_rate,
    )
    if any(note.text == GAP and start < note.onset < end for note in take.recording.annotations):
        raise InputError(
            _("Signal was lost during {name}. Check the connection and record it again.").format(name=take.name)
        )


def _measure_signal(take: _Take, tick: Callable[[], None]) -> list[ChannelMeter]:
    layouts = _layouts(take, tick)
    found = {c.rate: entry for c, entry in zip(take.channels, layouts, strict=True) if isinstance(entry, Layout)}
    for rate, layout in found.items():
        _refuse_gaps(take, layout, rate)
    meters = []
    for position, (channel, own) in enumerate(zip(take.channels, layouts, strict=True)):
        meter, values = ChannelMeter(channel.name, channel.unit, channel.rate), take.values(position)
        if isinstance(own, Layout):
            meter.test_signal(values, own, own_pulses=bool(own.pulses))
            if not own.pulses:
                code = "low_gain" if (meter.result.gain or 0) < 0.9 else "noise"
                meter.result.findings.append(finding(code, "fail", _("The pulses are lost in the background.")))
        else:
            meter.result.findings.append(finding("no_signal", "fail", f"{_('No test signal was found.')} {own}"))
            if channel.rate in found and len(values) > found[channel.rate].noise_from + channel.rate:
                meter.test_signal(values, found[channel.rate], own_pulses=False)
        meters.append(meter)
        tick()
    return meters


def _refuse_common_mode(take: _Take, meters: list[ChannelMeter]) -> None:
    """The noise recording must not be the common-mode one."""
    values, rate = take.values(0), meters[0].true_rate(take.channels[0].rate)
    tone = common_mode_tone(values, rate)
    if tone.present and abs(tone.frequency - 40) < 0.6 and tone.amplitude**2 / 2 > 0.1 * values.var():
        raise InputError(
            _("{name} holds the 40 Hz signal. Record the noise with both switches off.").format(name=take.name)
        )


def _notes(channels: list[ChannelCheck], takes: dict[str, _Take], spikes: bool) -> Iterator[str]:
    for take in takes.values():
        yield from take.recording.notes
        if take.mended:
            yield _("{name} lacks some values, which were bridged.").format(name=take.name)
    if any(channel.unit != "uV" for channel in channels):
        yield _(
            "The recording is not in volts, so gain and offset cannot be judged. Noise and hum are scaled by the test "
            "signal, and a later check will show if the gain drifts."
        )
    if any(channel.type == "envelope" for channel in channels):
        yield _("An envelope shows no polarity, frequencies or CMRR. Its gain is measured against a mean of 160 µV.")
    if "common_mode" not in takes and any(channel.type == "raw" for channel in channels):
        yield _("There was no common-mode recording, so the CMRR was not checked.")
    if "noise" not in takes:
        yield _("There was no noise recording, so the noise was not measured.")
    if spikes:
        yield _("A stray spike was left out of the noise.")


def judge(check: Check) -> Check:
    """Add each channel's findings and the verdicts."""
    for channel in check.channels:
        named = {found.code for found in channel.findings}
        if "no_signal" in named:  # Advice to turn a dead channel's gain up would mislead.
            named.add("low_gain")
        channel.findings += [found for found in faults_of(channel) if found.code not in named]
    for channel, found in odd_ones(check.channels):
        channel.findings.append(found)
    for channel in check.channels:
        channel.findings.sort(key=lambda found: found.status != "fail")
        channel.status = worst([found.status for found in channel.findings])
    check.status = worst([channel.status for channel in check.channels])
    check.limits = {name: {"warn": limit.warn, "fail": limit.fail} for name, limit in LIMITS.items()}
    return check


def check_equipment(
    emg: Recording,
    common_mode: Recording | None = None,
    noise: Recording | None = None,
    *,
    device: str | None = None,
    progress: Progress = unreported,
) -> Check:
    """Measure and judge every EMG channel, or raise `InputError` saying why a recording is not what it should be."""
    given = {
        "emg": (emg, _("The first recording")),
        "common_mode": (common_mode, _("The common-mode recording")),
        "noise": (noise, _("The noise recording")),
    }
    takes = {role: _Take(recording, name) for role, (recording, name) in given.items() if recording}
    others = [take for role, take in takes.items() if role != "emg"]
    for take in others:
        take.match(takes["emg"])
    steps = 2 * len(takes["emg"].channels)
    done = iter(range(1, steps + 1))
    meters = _measure_signal(takes["emg"], lambda: progress(next(done) / steps))
    for take in others:
        take.refuse_test_signal()
    if "noise" in takes:
        _refuse_common_mode(takes["noise"], meters)
    spikes = False
    for position, meter in enumerate(meters):
        if common := takes.get("common_mode"):
            meter.common_mode(common.values(position), common.channels[position].rate)
        if quiet := takes.get("noise"):
            spikes |= meter.noise(quiet.values(position), quiet.channels[position].rate)
    channels = [meter.result for meter in meters]
    check = Check(
        software_version=__version__,
        checked_at=datetime.now().astimezone().isoformat(),
        device=device,
        simulated=any(take.recording.simulated for take in takes.values()),
        files={role: take.name for role, take in takes.items() if take.recording.path},
        notes=list(dict.fromkeys(_notes(channels, takes, spikes))),
        channels=channels,
    )
    return judge(check)
