"""One channel's measures, from a scan."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from neurotrain.analysis.contractions import contractions_in, snr_in, stretches
from neurotrain.analysis.fatigue import LEAST_WINDOWS, MEDIAN, active_windows, hum_free_rms, window_features
from neurotrain.analysis.limits import measuring_band, spectral_obstacle
from neurotrain.analysis.results import ChannelResult, Series, finite
from neurotrain.analysis.scan import ARV, FEATURES, MEAN_FREQUENCY, RMS, Scan
from neurotrain.analysis.trends import TREND_DEGREES, Floats, slope, trend
from neurotrain.i18n import _


@dataclass(frozen=True)
class Rest:
    """A channel during a stretch that the user named as rest."""

    power: float
    band_rms: float | None


def rest_of(scan: Scan, position: int) -> Rest | None:
    """Sum up a scan of rest."""
    power, spectrum = scan.steps.channel(position), scan.spectrum(position)
    if not np.isfinite(power).any():
        return None
    in_band = (
        float(hum_free_rms(window_features(spectrum.within(*measuring_band(scan.span.rate))))) if spectrum else None
    )
    return Rest(float(np.nanmean(power)), in_band)


def merged(values: Floats, group: int) -> Series:
    """The mean of each `group` of values, leaving out those that are missing."""
    starts = np.arange(0, len(values), group)
    known = np.isfinite(values)
    with np.errstate(invalid="ignore"):
        return np.add.reduceat(np.where(known, values, 0), starts) / np.add.reduceat(known, starts, dtype=int)


def measure_channel(
    scan: Scan, position: int, rest: Rest | None, most_points: int
) -> tuple[ChannelResult, NDArray[np.bool_]]:
    """The channel's result, and which of its epochs are active."""
    channel, span = scan.recording.channels[scan.indices[position]], scan.span
    missing = span.last - span.first - int(scan.count[position])
    result = ChannelResult(channel.name, channel.kind, channel.unit, channel.rate, missing)
    result.fatigue = dict.fromkeys(["median_frequency_hz", "mean_frequency_hz", "rms"])
    rows, times = scan.epochs.channel(position), span.times
    active = np.zeros(len(rows), dtype=bool)
    if not scan.count[position]:
        result.reasons["rms"] = _("This channel has no samples in the stretch.")
        return result, active
    result.mean, result.arv, result.rms = map(finite, scan.totals(position))
    series = {"arv": rows[:, ARV], "rms": rows[:, RMS]}
    spectrum = scan.spectrum(position)
    if spectrum:
        result.spectrum = {"frequency_hz": spectrum.frequencies, "density": spectrum.density}

    obstacle = spectral_obstacle(channel.kind, channel.rate)
    if not obstacle and spectrum:
        band = spectrum.within(*measuring_band(channel.rate))
        result.mean_frequency_hz, result.median_frequency_hz = map(
            finite, (band.mean_frequency(), band.median_frequency())
        )
        series |= {"mean_frequency_hz": rows[:, MEAN_FREQUENCY], "median_frequency_hz": rows[:, FEATURES][:, MEDIAN]}
        active = active_windows(rows[:, FEATURES], unit=channel.unit, rest_rms=rest.band_rms if rest else None)
        result.fatigue = {name: slope(times[active], series[name][active], LEAST_WINDOWS) for name in result.fatigue}
    if result.median_frequency_hz is None:
        reason = obstacle or _("The signal is flat, broken or too short for a spectrum.")
        result.reasons = dict.fromkeys(["mean_frequency_hz", "median_frequency_hz", "fatigue"], reason)
    elif result.fatigue["median_frequency_hz"] is None:
        message = _("A slope needs {needed} epochs of muscle activity, and {found} were found.")
        result.reasons["fatigue"] = message.format(needed=LEAST_WINDOWS, found=active.sum())

    _add_contractions(result, scan, position, rest, active)
    group = -(-len(rows) // most_points)
    result.epoch_s = group * span.epoch / span.rate
    result.epochs = {"time_s": merged(times, group), "active": merged(active * 1.0, group).astype(np.float32)}
    for name, values in series.items():
        shown = np.sqrt(merged(values**2, group)) if name == "rms" else merged(values, group)
        if name.endswith("_hz"):  # Merged epochs that hold any activity are described by that alone.
            shown = np.where(result.epochs["active"] > 0, merged(np.where(active, values, np.nan), group), shown)
        result.epochs[name] = shown.astype(np.float32)
        used = active if name.endswith("_hz") else slice(None)  # The frequency of rest is that of noise.
        result.trends[name] = {kind: trend(times[used], values[used], kind) for kind in TREND_DEGREES}
    return result, active


def _add_contractions(
    result: ChannelResult, scan: Scan, position: int, rest: Rest | None, active: NDArray[np.bool_]
) -> None:
    power = scan.steps.channel(position)[:, 0]
    if not len(power):
        result.reasons["snr_db"] = _("This is not a muscle's signal.")
        return
    found = contractions_in(power, scan.step_s, rest.power if rest else None)
    if not len(found):  # One hold from end to end, or one too weak to show in steps this short.
        found = np.asarray(stretches(active) * (scan.span.epoch / scan.span.rate), dtype=float)
        found[found == len(active) * (scan.span.epoch / scan.span.rate)] = len(power) * scan.step_s
    result.contractions_s = found + scan.span.first / scan.span.rate
    result.snr_db = finite(snr_in(power, scan.step_s, found, rest.power if rest else None))
    if result.snr_db is None:
        result.reasons["snr_db"] = _("SNR needs both a contraction and rest. Widen the stretch, or name the rest.")
