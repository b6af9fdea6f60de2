"""A second make of the test signal and an amplifier, from the manual, sharing no code with the product."""

import numpy as np
from scipy import signal

from neurotrain.equipment.check import check_equipment
from support.analysis import recording_of

FINE = 8192


def whisper(seed, pulses=(1, 2, 3, 4, 5), spikes=False):
    """The differential and common-mode outputs at a fine rate, with a noise sequence that the product has not seen."""
    white = np.random.default_rng(seed).normal(size=15 * 1024)
    noise = signal.lfilter(0.035719 * np.array([1, 1.0022, -1.0022, -1]), [1, -1.9792, 1.2948, -0.2804], white)
    differential, common = np.zeros((2, 22 * FINE))
    differential[6 * FINE : 21 * FINE] = signal.resample(noise * 200 / noise.std(), 15 * FINE)
    common[6 * FINE : 21 * FINE] = 1e6 * np.sin(2 * np.pi * 40 * np.arange(15 * FINE) / FINE)
    for second in pulses:
        differential[second * FINE : second * FINE + 8] = 500
    if spikes:
        differential[5 * FINE + FINE // 2 :][:8], differential[8:24] = 900, -2500
    return differential, common


def amplified(
    values, *, rate=1000, gain=1.0, high_pass=None, order=2, low_pass=450, noise=2.0, hum=0.0, mains=50, offset=0.0,
    clip=np.inf, envelope=None, notch=None, notch_q=20, seed=0,
):  # fmt: skip
    values = gain * signal.sosfilt(signal.butter(4, low_pass, fs=FINE, output="sos"), values)
    if high_pass:
        values = signal.sosfilt(signal.butter(order, high_pass, "high", fs=FINE, output="sos"), values)
    if notch:
        values = signal.lfilter(*signal.iirnotch(notch, notch_q, FINE), values)
    if envelope:
        values = signal.sosfilt(signal.butter(2, envelope, fs=FINE, output="sos"), np.abs(values))
    times = np.arange(0, len(values) / FINE, 1 / rate)
    values = np.interp(times, np.arange(len(values)) / FINE, values) + offset
    values += np.random.default_rng(seed).normal(0, noise, len(times)) + hum * 2**0.5 * np.sin(
        2 * np.pi * mains * times
    )
    return np.clip(values, -clip, clip)


def three_takes(*, seed=0, cmrr=95.0, pulses=(1, 2, 3, 4, 5), spikes=False, **amplifier):
    differential, common = whisper(seed, pulses, spikes)
    leak, silence = common * 10 ** (-cmrr / 20), np.zeros(12 * FINE)
    silence[8:24] = -2500 * spikes
    takes = (differential + leak, leak, silence)
    return [amplified(values, seed=3 * seed + n, **amplifier) for n, values in enumerate(takes)]


def checked(*, stated=None, unit="uV", **faults):
    """The check of one channel."""
    rate = stated or faults.get("rate", 1000)
    return check_equipment(*(recording_of(take, rate, unit=unit) for take in three_takes(**faults))).channels[0]


def codes(channel):
    return {finding.code for finding in channel.findings}
