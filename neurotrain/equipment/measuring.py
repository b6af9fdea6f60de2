"""One channel's figures from each of the three test recordings."""

import numpy as np
from scipy import signal

from neurotrain.analysis.epochs import in_epochs
from neurotrain.analysis.trends import Floats
from neurotrain.equipment.locating import Layout
from neurotrain.equipment.response import Response, clipped_share, fit_response, frequencies_of, pulse_response
from neurotrain.equipment.results import ChannelCheck
from neurotrain.equipment.signal import COMMON_MODE_HZ, COMMON_MODE_UV, NOISE_S, NOISE_UV, noise_burst
from neurotrain.equipment.tones import Tone, hum_in, strongest_tone, without_tones

WHISPER_MEDIAN_HZ, WHISPER_MODE_HZ = 59.0, 31.0
"""The manual's figures for the one sequence that every real Whisper holds."""
ENVELOPE_UV = NOISE_UV * np.sqrt(2 / np.pi)
"""The mean of the rectified noise."""
LOWEST_SPECTRAL_RATE_HZ = 200
_ENVELOPE_SETTLES_S = 0.5
_SPIKE_STEP_S, _MOST_SPIKE_STEPS = 0.25, 4


def _is_our_sequence(burst: Floats, rate: float) -> bool:
    head = burst[: round(2 * rate)]
    ours = noise_burst(rate)[: len(head)]
    return bool(np.abs(signal.correlate(head, ours)).max() > 0.4 * np.linalg.norm(head) * np.linalg.norm(ours))


def _envelope_level(burst: Floats, quiet: Floats, rate: float) -> float:
    """The envelope of the test noise alone.

    The baseline is part offset, which adds to it, and part rectified noise, which adds only in power. That part shows
    by wavering slowly, about half as much for its size as the test noise does, since it is about four times as wide.
    """
    baseline, rise = float(np.median(quiet)), max(0.0, float(burst.mean() - np.median(quiet)))
    steps = in_epochs(quiet.T, rate, 0.1)
    slow = steps.mean(axis=0).var() - np.diff(quiet).var() / 2 / len(steps)
    wavering = in_epochs(burst, rate, 0.1).mean(axis=0).std()
    noise = min(max(0.0, baseline), 2 * rise * np.sqrt(max(0.0, slow)) / wavering) if wavering else 0.0
    return float(np.sqrt((rise + noise) ** 2 - noise**2))


class ChannelMeter:
    """Fills in a `ChannelCheck`. The test signal comes first, since the rest depends on its rate and gain."""

    def __init__(self, name: str, unit: str, stated_rate: float) -> None:
        self.result = ChannelCheck(name=name, unit=unit, stated_rate_hz=stated_rate)
        self._clock = 1.0
        self._response: Response | None = None

    @property
    def _per_uv(self) -> float | None:
        """What a microvolt reads as. Where the unit is unknown, the test signal itself sets the scale."""
        return 1.0 if self.result.unit == "uV" else self.result.units_per_uv

    def true_rate(self, stated_rate: float) -> float:
        return stated_rate * self._clock

    def test_signal(self, values: Floats, layout: Layout, *, own_pulses: bool) -> None:
        """Measure with this channel's layout, or with another's where its own pulses were not found."""
        result, quiet = self.result, layout.quiet(values)
        burst = values[layout.noise(len(values), _ENVELOPE_SETTLES_S * layout.envelope)]
        result.type = "envelope" if layout.envelope else "raw"
        self._clock = layout.rate / (result.stated_rate_hz or layout.rate)
        if layout.envelope:
            background = float(np.median(quiet.var(axis=1)))
            level = _envelope_level(burst, quiet, layout.rate)
            result.units_per_uv = level / float(ENVELOPE_UV)
        else:
            background = float(np.median([without_tones(part, layout.rate, most=3).var() for part in quiet]))
            steady = without_tones(burst, layout.rate)
            level = float(np.sqrt(max(0, steady.var() - background)))
            result.units_per_uv = level / NOISE_UV
            if own_pulses and layout.rate >= LOWEST_SPECTRAL_RATE_HZ:
                self._spectrum(steady, layout.rate, background)
        # A coarse converter can hide its noise, but not the size of its steps.
        step = float(np.diff(np.unique(burst)).min()) if np.ptp(burst) else 0.0
        if level and (floor := max(background, step**2 / 12)):
            result.signal_to_noise_db = float(10 * np.log10(level**2 / floor))
        if result.unit == "uV":
            result.gain, result.mean_uv = result.units_per_uv, float(burst.mean())
            result.rms_uv = float(np.sqrt(np.mean(burst**2)) if layout.envelope else burst.std())
        if own_pulses:
            self._pulses(values, layout, burst)
        else:
            result.units_per_uv = result.gain

    def _spectrum(self, steady: Floats, rate: float, background: float) -> None:
        result = self.result
        response = self._response = fit_response(steady, rate, background)
        result.units_per_uv = response.gain
        result.high_pass_hz = response.high_pass_hz if response.high_pass_hz > 5 else None
        result.low_pass_hz = response.low_pass_hz if response.low_pass_hz < min(400, 0.4 * rate) else None
        found = frequencies_of(steady, rate)
        result.median_frequency_hz, result.mode_frequency_hz = found.median, found.mode
        result.lower_3db_hz, result.upper_3db_hz = found.lower, found.upper
        result.reference_median_hz, result.reference_mode_hz = WHISPER_MEDIAN_HZ, WHISPER_MODE_HZ
        if _is_our_sequence(steady, rate):
            ours = frequencies_of(without_tones(noise_burst(rate), rate), rate)
            result.reference_median_hz, result.reference_mode_hz = ours.median, ours.mode

    def _pulses(self, values: Floats, layout: Layout, burst: Floats) -> None:
        result = self.result
        result.sample_rate_hz, result.pulses = layout.rate, len(layout.pulses)
        result.polarity = None if layout.envelope else layout.polarity
        mostly_sine = not layout.envelope and burst.std() > 3 * NOISE_UV * (result.units_per_uv or 0)
        result.clipped_share = clipped_share(burst, layout.envelope, mostly_sine=bool(mostly_sine))
        if not (per_uv := self._per_uv):
            return
        first = min(layout.pulses.values())
        begin = max(0, round(first - 0.5 * layout.rate))
        lead = values[begin : round(layout.noise_from - 0.55 * layout.rate)]
        if not layout.envelope:
            self._hum(
                _without_pulses(lead, [place - begin for place in layout.pulses.values()], layout.rate), layout.rate
            )
            self._hum(burst, layout.rate, margin=2)  # The test noise blurs it, so it counts only if it is far worse.
            lead = without_tones(lead, layout.rate, margin=3)
        response = pulse_response(lead, first - begin, layout.rate, layout.envelope) / per_uv
        result.impulse_response_uv = response.round(2).tolist()

    def _hum(self, values: Floats, rate: float, margin: float = 1) -> None:
        level, mains = hum_in(values, rate)
        if self._per_uv and level / self._per_uv >= margin * (self.result.hum_uv or 0):
            self.result.hum_uv, self.result.hum_frequency_hz = level / self._per_uv, mains

    def common_mode(self, values: Floats, stated_rate: float) -> None:
        """CMRR = 20 log10(differential gain at 40 Hz x 1 V / the amplitude recorded)."""
        result = self.result
        if result.type != "raw" or not result.units_per_uv or result.pulses is None:
            return
        tone = common_mode_tone(values, self.true_rate(stated_rate))
        passed = self._response.passed(np.array([COMMON_MODE_HZ]))[0] if self._response else 1
        # A flat recording shows only that the signal was under half a step of the converter, or of a microvolt.
        amplitude = tone.amplitude if tone.present else tone.floor or 0.5 * max(1, result.units_per_uv)
        result.cmrr_db = float(20 * np.log10(result.units_per_uv * np.sqrt(passed) * COMMON_MODE_UV / amplitude))
        result.cmrr_is_lower_bound = not tone.present
        result.common_mode_frequency_hz = tone.frequency if tone.present else None

    def noise(self, values: Floats, stated_rate: float) -> bool:
        """Measure noise and offset, and say whether a spike was left out."""
        rate = self.true_rate(stated_rate)
        steps = in_epochs(values, rate, _SPIKE_STEP_S)
        power = np.mean((steps - np.median(values)) ** 2, axis=0)
        spikes = power > (10 if self.result.type == "envelope" else 2) * np.median(power)
        if spikes.sum() > min(_MOST_SPIKE_STEPS, len(power) // 4):  # So many are the equipment's own.
            spikes[:] = False
        kept = steps[:, ~spikes]
        if per_uv := self._per_uv:
            self.result.noise_uv = float(kept.std() / per_uv)
            self.result.offset_uv = float(kept.mean()) if self.result.unit == "uV" else None
            if self.result.type == "raw":
                self._hum(np.where(spikes, kept.mean(), steps).T.ravel(), rate)
        return bool(spikes.any())


def _without_pulses(lead: Floats, places: list[float], rate: float) -> Floats:
    """Evenly spaced pulses have a line at every whole hertz, which would pass for hum."""
    blanked = lead.copy()
    for place in places:
        blanked[max(0, round(place - 0.004 * rate)) : round(place + 0.012 * rate) + 1] = np.median(lead)
    return blanked


def common_mode_tone(values: Floats, rate: float) -> Tone:
    """The sine near 40 Hz, over the stretch where it is strongest, since it is off for the first 6 s."""
    low, high = 0.9 * COMMON_MODE_HZ, 1.1 * COMMON_MODE_HZ
    frequency = strongest_tone(values, rate, low, high).frequency
    turned = (values - values.mean()) * np.exp(-2j * np.pi * frequency * np.arange(len(values)) / rate)
    step = max(1, round(rate / 4))
    sums = np.concatenate([[0], np.cumsum(turned)])[::step]
    fits = [  # A matched filter for a burst of each length from 2 to 15 s.
        (float(strength.max() / np.sqrt(steps)), int(strength.argmax()), steps)
        for steps in range(min(8, len(sums) - 1), min(4 * NOISE_S + 1, len(sums)))
        for strength in [np.abs(sums[steps:] - sums[:-steps])]
    ]
    end = len(sums) - 1  # The recording may stop soon after the sine has begun.
    fits += [
        (float(abs(sums[end] - sums[end - steps]) / np.sqrt(steps)), end - steps, steps)
        for steps in range(4, min(8, end))
    ]
    _strength, first, steps = max(fits)
    return strongest_tone(values[(first + 1) * step : (first + steps - 1) * step], rate, low, high)
