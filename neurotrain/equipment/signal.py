"""The Whisper test signal, in microvolts."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from neurotrain.analysis.trends import Floats
from neurotrain.errors import InputError, choices_hint
from neurotrain.i18n import _

RATE_HZ = 1024
PULSES, PULSE_S, PULSE_UV = 5, 0.001, 500.0
NOISE_FROM_S, NOISE_S, NOISE_UV = 6, 15, 200.0
COMMON_MODE_HZ, COMMON_MODE_UV = 40.0, 1e6
SECONDS = 22
MODES = ("both", "emg", "common-mode", "noise")
"""In the order of the Whisper's own mode numbers."""
RATE_LIMITS_HZ = (100, 96_000)

_NUMERATOR = 0.035719 * np.array([1, 1.0022, -1.0022, -1])
_DENOMINATOR = np.array([1, -1.9792, 1.2948, -0.2804])


@dataclass(frozen=True)
class Outputs:
    """What the generator puts between the two leads, and on both together."""

    differential: Floats
    common: Floats


def mode_named(text: str) -> str:
    """A mode from its name or its number."""
    name = {str(number): mode for number, mode in enumerate(MODES)}.get(text, text.lower())
    if name not in MODES:
        raise InputError(_("There is no test mode called {name}.").format(name=text) + f" {choices_hint(name, MODES)}")
    return name


def noise_density(frequencies: ArrayLike) -> Floats:
    """The noise's power spectrum in uV²/Hz: white noise through the manual's filter, scaled to 200 uV RMS."""

    def shape(hertz: Floats) -> Floats:
        z = np.exp(2j * np.pi * hertz / RATE_HZ)
        return np.where(hertz < RATE_HZ / 2, np.abs(np.polyval(_NUMERATOR, z) / np.polyval(_DENOMINATOR, z)) ** 2, 0)

    return np.asarray(
        NOISE_UV**2 * shape(np.asarray(frequencies, dtype=float)) / shape(np.arange(0.5, RATE_HZ / 2)).sum()
    )


@cache
def _noise_lines() -> np.ndarray[tuple[int], np.dtype[np.complex128]]:
    # Raw bits, because numpy promises that stream for ever, and checks made years apart must share one sequence.
    uniform = (np.random.PCG64(0).random_raw((2, RATE_HZ * NOISE_S)) >> 11) / 2.0**53
    white = np.sqrt(-2 * np.log1p(-uniform[0])) * np.cos(2 * np.pi * uniform[1])
    z = np.exp(2j * np.pi * np.fft.rfftfreq(len(white)))
    lines = np.fft.rfft(white) * np.polyval(_NUMERATOR, z) / np.polyval(_DENOMINATOR, z)
    return np.asarray(lines * NOISE_UV / np.fft.irfft(lines).std() / len(white))


def noise_burst(rate: float) -> Floats:
    """The 15 s of noise as an ideal converter at this rate would record it."""
    return np.asarray(np.fft.irfft(_noise_lines(), round(NOISE_S * rate), norm="forward"), dtype=float)


def generate(mode: str, rate: float = RATE_HZ) -> Outputs:
    """The 22 s from a press of Start."""
    mode = mode_named(mode)
    if not RATE_LIMITS_HZ[0] <= rate <= RATE_LIMITS_HZ[1]:
        message = _("The test signal's rate must be from {low} to {high} Hz.")
        raise InputError(message.format(low=RATE_LIMITS_HZ[0], high=RATE_LIMITS_HZ[1]))
    differential, common = np.zeros((2, round(SECONDS * rate)))
    first = round(NOISE_FROM_S * rate)
    during = slice(first, first + round(NOISE_S * rate))
    if mode in ("both", "emg"):
        differential[during] = noise_burst(rate)
        for second in range(1, PULSES + 1):
            start = round(second * rate)
            # A pulse shorter than one sample keeps its area.
            differential[start : start + max(1, round(PULSE_S * rate))] = PULSE_UV * min(1, PULSE_S * rate)
    if mode in ("both", "common-mode"):
        common[during] = COMMON_MODE_UV * np.sin(2 * np.pi * COMMON_MODE_HZ * np.arange(during.stop - first) / rate)
    return Outputs(differential, common)
