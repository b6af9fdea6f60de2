"""The kinds of simulated patient. The numbers are plausible, not fitted to people."""

from dataclasses import dataclass, replace

LEVEL_EFFORT = (0.0, 0.22, 0.52, 1.0)
"""What the simulated patient means by rest, weak, medium and strong."""
MAXIMUM_EFFORT = 1.7


@dataclass(frozen=True)
class Physiology:
    """Amplitudes are RMS microvolts."""

    strong_uv: tuple[float, float] = (320.0, 240.0)
    noise_uv: float = 4.0
    hum_uv: float = 6.0
    crosstalk: float = 0.05
    reaction_s: float = 0.22
    rise_s: float = 0.05
    """The time constant with which a muscle follows the intent."""
    imprecision: float = 0.05
    """The slow wander of effort, as a share of it."""
    endurance_s: float = 900.0
    """Seconds of strong effort that bring fatigue to 63% of its limit."""
    recovery_s: float = 240.0
    plays: bool = True
    """False follows the calibration and then does nothing."""


PROFILES = {
    "healthy": Physiology(),
    "weak": Physiology(
        strong_uv=(42.0, 30.0),
        noise_uv=2.5,
        crosstalk=0.12,
        reaction_s=0.36,
        rise_s=0.12,
        imprecision=0.11,
        endurance_s=450.0,
    ),
    "tiring": Physiology(strong_uv=(180.0, 140.0), reaction_s=0.25, endurance_s=50.0, recovery_s=600.0),
    "idle": replace(Physiology(), plays=False),
}
