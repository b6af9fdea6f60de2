"""The signal viewer: the first rung of the ladder. It needs no calibration and scores nothing."""

from neurotrain.i18n import N_
from neurotrain.session.tools import Tool

from .rules import ViewerPilot, ViewerRules, ViewerSettings

TOOL = Tool(
    name="signal_viewer",
    title=N_("Signal viewer"),
    blurb=N_("See your muscles work"),
    how_to=(N_("Each line is the signal of one sensor."), N_("Squeeze and relax, and watch it grow and shrink.")),
    settings=ViewerSettings,
    rules=ViewerRules,
    pilot=ViewerPilot,
    view=f"{__name__}.view:SignalView",
    control="none",
    icon="signal",
    rung=10,
)
