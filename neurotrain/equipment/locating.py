"""Finds the pulses and the noise in a recording of the test signal, without trusting its stated rate.

The noise is the one long loud stretch, and its length gives the pulses' spacing roughly. Each pulse is then sought only
near its place and must line up with the others, so stray spikes do no harm.
"""

from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
from scipy import ndimage, signal

from neurotrain.analysis.contractions import running_median, stretches
from neurotrain.analysis.epochs import in_epochs
from neurotrain.analysis.trends import Floats
from neurotrain.equipment.signal import NOISE_S, PULSES
from neurotrain.equipment.tones import without_tones
from neurotrain.errors import InputError
from neurotrain.i18n import _

LEAST_PULSES = 3
_STEP_S = 0.05


class NotTestSignalError(InputError):
    """A recording that is not of the test signal. The message says what is lacking."""

    def __init__(self, message: str, stage: int = 0) -> None:
        super().__init__(message)
        self.stage = stage
        """How much was recognised before that."""


@dataclass(frozen=True)
class Layout:
    """Where the test signal lies, in samples."""

    rate: float
    """Samples between pulses."""
    noise_from: float
    pulses: dict[int, float]
    """The place of each pulse found, by its number from 1. With none, `rate` is only the stated one."""
    polarity: int
    envelope: bool

    def noise(self, length: int, settle_s: float = 0.0) -> slice:
        return slice(
            round(self.noise_from + settle_s * self.rate), min(length, round(self.noise_from + NOISE_S * self.rate))
        )

    def quiet(self, values: Floats) -> Floats:
        """Stretches x samples from just before the pulses, when the one before has died away."""
        size, lead = round(0.4 * self.rate), (0.15 if self.envelope else 0.02) * self.rate
        ends = [round(self.noise_from - second * self.rate - lead) for second in range(1, PULSES)]
        return np.stack([values[end - size : end] for end in ends if end >= size])


def _loud_stretch(level: Floats, step_s: float) -> tuple[int, int] | None:
    """The longest run of steps that stand clear of the quietest second."""
    level = running_median(level, min(8, len(level) - 1))
    ordered = np.sort(level)
    quiet, loud = ordered[round(0.8 / step_s)], ordered[-min(len(level) // 2, round(3 / step_s))]
    runs = stretches(running_median((level > quiet + 0.3 * (loud - quiet)) * 1.0, 8) > 0)
    if not len(runs) or loud <= 1.4 * quiet:
        return None
    first, last = runs[np.argmax(runs[:, 1] - runs[:, 0])]
    return int(first), int(last)


def _find_noise(values: Floats, rate: float) -> tuple[int, int, bool]:
    """The noise's first and last sample, and whether it shows as an envelope."""
    steps = in_epochs(values, rate, max(_STEP_S, 2 / rate))
    size, means = len(steps), steps.mean(axis=0)
    smooth = running_median(means, 8)
    if run := _loud_stretch(smooth - smooth.min(), size / rate):
        inside = values[run[0] * size : run[1] * size]
        before = means[max(0, run[0] - round(4 * rate / size)) : run[0]]
        # An envelope steps up from a level baseline by more than it wavers, which neither raw noise nor drift does.
        rise = inside.mean() - np.median(before) if len(before) else 0
        tilt = abs(inside[: len(inside) // 2 + 1].mean() - inside[len(inside) // 2 :].mean())
        if rise > max(inside.std(), 4 * tilt) and rise > 5 * np.subtract(*np.quantile(before, [0.75, 0.25])):
            return run[0] * size, run[1] * size, True
    power = steps.var(axis=0)
    if not (run := _loud_stretch(power, size / rate)):
        power = in_epochs(without_tones(values, rate, margin=3), rate, size / rate).var(axis=0)
        run = _loud_stretch(power, size / rate)
    if not run:
        raise NotTestSignalError(_("Its level never rises for the 15 s of test noise."))
    return run[0] * size, run[1] * size, False


def _centre(lead: Floats, peak: int, reach: int) -> tuple[float, int, int]:
    """The middle, the sign and the width of the first lobe near a peak that reaches half its height."""
    first = max(0, peak - reach)
    near = lead[first : peak + reach + 1]
    half = abs(lead[peak]) / 2
    sign = int(np.sign(near[np.argmax(np.abs(near) >= half)]))
    start, stop = stretches(sign * near >= half)[0]
    weights = sign * near[start:stop] - 0.99 * half
    return float(first + np.average(np.arange(start, stop), weights=weights)), sign, int(stop - start)


def _candidates(values: Floats, start: int, stop: int, envelope: bool) -> list[list[tuple[float, float]]]:
    """For each pulse, the places and signed heights of the few tallest peaks near where it should be."""
    second = (stop - start) / NOISE_S
    first = max(0, round(start - (PULSES + 0.4) * second))
    lead = values[first : max(first, round(start - 0.6 * second))]
    if len(lead) < second:
        return []
    if envelope:
        least = 0.004 * (values[start:stop].mean() - np.median(lead))
        lead = ndimage.uniform_filter1d(lead, max(1, round(0.03 * second)), mode="reflect")
        lead = np.maximum(0, lead - np.median(lead))
        spread = float(np.quantile(lead, 0.7)) / 0.52
    else:
        least = 0.05 * without_tones(values[start:stop], second, most=2).std()
        lead = without_tones(lead, second, margin=3)
        lead = lead - ndimage.median_filter(lead, 2 * round(0.05 * second) + 1, mode="reflect")
        spread = float(np.quantile(np.abs(lead), 0.68))
    apart = max(2, round((0.2 if envelope else 0.02) * second))
    peaks, _properties = signal.find_peaks(
        np.abs(lead), height=max(least, (3 if envelope else 4) * spread), distance=apart
    )
    found = []
    for number in range(1, PULSES + 1):
        near = peaks[np.abs(first + peaks - (start - (PULSES + 1 - number) * second)) < 0.35 * second]
        tallest = near[np.argsort(-np.abs(lead[near]))[:4]]
        if len(tallest) == 4:  # Among many peaks, as in a muscle's signal, a pulse must stand out.
            tallest = tallest[np.abs(lead[tallest]) > 2 * abs(lead[tallest[-1]])]
        shapes = [(*_centre(lead, peak, apart if envelope else apart // 2), abs(lead[peak])) for peak in tallest]
        widest = np.inf if envelope else 0.012 * second + 2
        found.append([(first + place, sign * height) for place, sign, width, height in shapes if width <= widest])
    return found


def _lined_up(
    candidates: list[list[tuple[float, float]]], second: float, slack: float
) -> dict[int, tuple[float, float]]:
    """The largest set of like peaks, one a pulse, that are evenly spaced."""
    best: dict[int, tuple[float, float]] = {}
    for one, other in combinations(range(len(candidates)), 2):
        for (place, height), (later, _height) in product(candidates[one], candidates[other]):
            spacing = (later - place) / (other - one)
            agreeing = {
                number + 1: peak
                for number, peaks in enumerate(candidates)
                for peak in reversed(peaks)
                if abs(peak[0] - place - (number - one) * spacing) <= slack and 0.2 < peak[1] / height < 5
            }
            scores = [(len(own), sum(abs(peak[1]) for peak in own.values())) for own in (agreeing, best)]
            if abs(spacing / second - 1) < 0.05 and scores[0] > scores[1]:
                best = agreeing
    return best


def _is_steady(burst: Floats, second: float, envelope: bool, baseline: float = 0.0) -> bool:
    """Whether every second is as loud as the next, as test noise is and a muscle seldom."""
    inner = burst[round(second / 2) : -round(second / 2)]
    seconds = in_epochs(inner if envelope else without_tones(inner, second), second, 1)
    levels = seconds.mean(axis=0) - baseline if envelope else seconds.std(axis=0)
    return len(levels) > 0 and bool(levels.max() < 1.5 * levels.min())


def _are_convincing(pulses: int, burst: Floats, second: float, envelope: bool, baseline: float, stated: float) -> bool:
    """A muscle can line up a few peaks by chance, so the fewer the pulses, the more else must be right."""
    rate_is_near = abs(second / stated - 1) < 0.05
    if pulses == PULSES and rate_is_near:
        return True
    return pulses >= LEAST_PULSES + (not rate_is_near) and _is_steady(burst, second, envelope, baseline)


def _pulses_buried(values: Floats, start: int, stop: int, rate: float) -> bool:
    """Whether this is steady noise of just the right length, too faint for its pulses to stand out."""
    if abs((stop - start) / rate - NOISE_S) > 0.3 or start < PULSES * rate:
        return False
    level = without_tones(values[start:stop], rate).std()
    if level < 0.5 * values[start:stop].std():  # The common-mode sine lasts 15 s too.
        return False
    background = without_tones(values[start - round(PULSES * rate) : start - round(0.6 * rate)], rate).std()
    return bool(1.2 * background < level < 4 * background) and _is_steady(values[start:stop], rate, envelope=False)


def locate(values: Floats, stated_rate: float) -> Layout:
    """Find the test signal in one channel, or raise `NotTestSignalError`."""
    if len(values) < max(100, 4 * stated_rate):
        message = _("It lasts {seconds:.3g} s, and the test signal takes 22 s.")
        raise NotTestSignalError(message.format(seconds=len(values) / stated_rate))
    if np.ptp(values) == 0:
        raise NotTestSignalError(_("It is flat."), -1)
    start, stop, envelope = _find_noise(values, stated_rate)
    unfinished = len(values) - stop < 0.2 * stated_rate
    guesses = [stop, start + round(NOISE_S * stated_rate)] if unfinished else [stop]
    pulses: dict[int, tuple[float, float]] = {}
    for end in guesses:
        second = (end - start) / NOISE_S
        if not pulses and second >= 10:
            slack = (0.04 if envelope else 0.002) * second + 1.5
            pulses = _lined_up(_candidates(values, start, end, envelope), second, slack)
            baseline = float(np.median(values[: start + 1][-round(PULSES * second) :]))
            if not _are_convincing(len(pulses), values[start:stop], second, envelope, baseline, stated_rate):
                pulses = {}
    if not pulses:
        seconds = (stop - start) / stated_rate
        if not envelope and _pulses_buried(values, start, stop, stated_rate):
            return Layout(stated_rate, start, {}, 1, envelope)
        if abs(seconds - NOISE_S) > 1.5:
            message = _("Its longest loud stretch lasts {seconds:.3g} s, not 15 s, and no five pulses come before it.")
            raise NotTestSignalError(message.format(seconds=seconds), 1)
        raise NotTestSignalError(
            _(
                "The five pulses before the noise are missing. Start recording before pressing Start, and check that "
                "the gain and the rate are high enough."
            ),
            2,
        )
    places, heights = np.array(list(pulses.values())).T
    rate, origin = np.polyfit(list(pulses), places, 1)
    noise_from = origin + (PULSES + 1) * rate
    if min(stop, len(values)) - noise_from < (NOISE_S - 0.5) * rate:
        message = _("The test noise stops after {seconds:.3g} s of its 15 s. Record for at least 22 s.")
        raise NotTestSignalError(message.format(seconds=(stop - noise_from) / rate), 3)
    found = {number: place for number, (place, _height) in pulses.items()}
    return Layout(float(rate), float(noise_from), found, int(np.sign(heights[0])), envelope)
