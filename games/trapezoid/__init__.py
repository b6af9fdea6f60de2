"""Trapezoidal feedback: follow a path with effort or force, hold a level, or measure a maximum."""

from neurotrain.i18n import N_
from neurotrain.session.tools import Headline, Tool

from .pilot import TrapezoidPilot
from .rules import TrapezoidRules
from .settings import TrapezoidSettings
from .sitting import carry_over

TOOL = Tool(
    name="trapezoid",
    title=N_("Follow the path"),
    blurb=N_("Build up, hold, let go"),
    how_to=(
        N_("Squeeze to raise the level. Relax to lower it."),
        N_("The words at the top say when to work and when to rest."),
        N_("When you see a green band, stay inside it."),
    ),
    settings=TrapezoidSettings,
    rules=TrapezoidRules,
    pilot=TrapezoidPilot,
    view=f"{__name__}.view:TrapezoidView",
    control="effort",
    headlines=(
        Headline("time_in_band", N_("Time in the band"), "{:.0%}", "high"),
        Headline("rms_error_percent", N_("Error, as a share of maximum"), "{:.1f}%", "low"),
        Headline("endurance_s", N_("Time held"), "{:.0f} s", "high"),
        Headline("maximum_over_strong", N_("Maximum, against your strong level"), "{:.0%}"),
    ),
    physical=True,
    icon="trapezoid",
    rung=40,
    carry_over=carry_over,
    carries_within_session=True,
)
