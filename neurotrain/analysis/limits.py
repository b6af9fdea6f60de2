"""When a signal can carry spectral measures, and over which band."""

from neurotrain.i18n import _

EMG_BAND_HZ = (20.0, 450.0)
LOWEST_RATE_HZ = 500.0
"""Surface EMG has much of its power up to about 200 Hz; a slower converter cuts or folds it."""
NARROWEST_BAND_HZ = (60.0, 200.0)
"""The hardware must pass at least this much, or a median frequency describes the filter and not the muscle."""


def measuring_band(rate: float) -> tuple[float, float]:
    """The part of the EMG band that a rate can hold."""
    return EMG_BAND_HZ[0], min(EMG_BAND_HZ[1], 0.45 * rate)


def spectral_obstacle(kind: str, rate: float, band_hz: tuple[float, float] | None = None) -> str | None:
    """Why median frequency and the like are off for this signal, or None if they can be had."""
    if kind == "envelope":
        return _("This sensor gives only the envelope, which holds none of the muscle's frequencies.")
    if kind != "emg":
        return _("Frequency measures need raw EMG, and this is another kind of signal.")
    if rate < 0.99 * LOWEST_RATE_HZ:  # A measured rate falls a little either side of the nominal one.
        message = _("Frequency measures need at least {needed:g} samples a second, and this signal has {rate:g}.")
        return message.format(needed=LOWEST_RATE_HZ, rate=rate)
    if band_hz is not None and (band_hz[0] > NARROWEST_BAND_HZ[0] or band_hz[1] < NARROWEST_BAND_HZ[1]):
        message = _("This hardware passes only {low:g} to {high:g} Hz, too little for frequency measures.")
        return message.format(low=band_hz[0], high=band_hz[1])
    return None
