"""Notices during training that the player is tiring."""

from collections.abc import Sequence

from neurotrain.clinic.fatigue import fatigue_time
from neurotrain.session.muscle_work import MuscleTrends
from neurotrain.session.rules import Attempt

_FREQUENCY_FALL = 0.15
_STANDARD_ERRORS = 4
_RECENT_ATTEMPTS = 8


def errors_rising(attempts: Sequence[Attempt]) -> bool:
    """The change test finds a rise, and most of the latest attempts failed.

    The second condition keeps false alarms rare although the test is looked at again and again.
    """
    recent = attempts[-_RECENT_ATTEMPTS:]
    if sum(not attempt.success for attempt in recent) <= _RECENT_ATTEMPTS / 2:
        return False
    return bool(fatigue_time([a.seconds for a in attempts], [a.success for a in attempts]).reached)


def frequency_falling(trend: MuscleTrends, seconds: float) -> bool:
    """A muscle's median frequency has surely fallen by 15% over the `seconds` that the trend has followed."""
    return any(
        slope.per_second < -_STANDARD_ERRORS * slope.standard_error
        and -slope.per_second * seconds > _FREQUENCY_FALL * slope.start
        for slope in trend.slopes()
        if slope
    )
