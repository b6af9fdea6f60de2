"""State navigator: steer a pointer to numbered states, and hold it there."""

from neurotrain.i18n import N_
from neurotrain.session.tools import Headline, Tool

from .pilot import NavigatorPilot
from .rules import NavigatorRules
from .settings import NavigatorSettings

TOOL = Tool(
    name="navigator",
    title=N_("State navigator"),
    blurb=N_("Steer to each circle"),
    how_to=(
        N_("The harder you squeeze, the further the pointer goes."),
        N_("Reach the marked circle, and stay until its ring fills."),
        N_("Then relax, and the pointer goes back to rest."),
    ),
    settings=NavigatorSettings,
    rules=NavigatorRules,
    pilot=NavigatorPilot,
    view=f"{__name__}.view:NavigatorView",
    control="states",
    headlines=(
        Headline("time_to_target_s", N_("Time to target"), "{:.1f} s", "low"),
        Headline("path_efficiency", N_("Path efficiency"), "{:.0%}", "high"),
        Headline("overshoots_per_target", N_("Overshoots a target"), "{:.1f}", "low"),
    ),
    icon="navigator",
    rung=20,
)
