"""A modelled amplifier, with whatever faults it is given."""

from dataclasses import dataclass

import numpy as np

from neurotrain.analysis.filters import ENVELOPE_HZ, butterworth
from neurotrain.analysis.trends import Floats
from neurotrain.equipment.signal import Outputs


@dataclass(frozen=True)
class Amplifier:
    """A negative gain is reversed leads. Noise, hum, offset and clipping are in microvolts as recorded."""

    gain: float = 1.0
    cmrr_db: float = 100.0
    noise_uv: float = 2.0
    offset_uv: float = 0.0
    hum_uv: float = 0.0
    mains_hz: float = 50.0
    clip_uv: float = np.inf
    high_pass_hz: float | None = None
    low_pass_hz: float | None = None
    envelope: bool = False

    def record(self, signal: Outputs, rate: float, random: np.random.Generator) -> Floats:
        """What the amplifier makes of a signal that was generated at its true rate."""
        values = self.gain * (signal.differential + signal.common * 10 ** (-self.cmrr_db / 20))
        for kind, corner in (("highpass", self.high_pass_hz), ("lowpass", self.low_pass_hz)):
            if corner:
                values = butterworth(values, rate, kind, corner, zero_phase=False)
        hum = np.sqrt(2) * self.hum_uv * np.sin(2 * np.pi * self.mains_hz * np.arange(len(values)) / rate)
        values = values + hum + random.normal(0, self.noise_uv, len(values))
        if self.envelope:
            values = butterworth(np.abs(values), rate, "lowpass", ENVELOPE_HZ, zero_phase=False)
        return np.clip(values + self.offset_uv, -self.clip_uv, self.clip_uv)
