"""Virtual arm: states move a hand, an elbow and a wrist, to match a posture or to carry a ball."""

from neurotrain.i18n import N_
from neurotrain.session.tools import Headline, Tool

from .pilot import ArmPilot
from .rules import ArmRules
from .settings import ArmSettings

TOOL = Tool(
    name="arm",
    title=N_("Virtual arm"),
    blurb=N_("Move an arm and its hand"),
    how_to=(
        N_("Each circle moves one joint of the arm."),
        N_("Bring each marker into its green band."),
        N_("Relax, and the arm stays where it is."),
    ),
    settings=ArmSettings,
    rules=ArmRules,
    pilot=ArmPilot,
    view=f"{__name__}.view:ArmView",
    control="states",
    headlines=(
        Headline("completion_time_s", N_("Time to complete"), "{:.1f} s", "low"),
        Headline("path_efficiency", N_("Path efficiency"), "{:.0%}", "high"),
    ),
    icon="hand",
    rung=50,
)
