"""What a therapist can tune in the navigator."""

from neurotrain.i18n import N_
from neurotrain.session.settings import ToolSettings, setting


class NavigatorSettings(ToolSettings):
    targets: int = setting(12, N_("Targets"), N_("How many circles are asked for."), low=1, high=300)
    hold_s: float = setting(
        1.5, N_("Hold time"), N_("How long to stay in the circle."), low=0.25, high=30, step=0.25, unit="s"
    )
    timeout_s: float = setting(
        8.0, N_("Time allowed"), N_("The hold must begin within this time."), low=1, high=120, step=1, unit="s"
    )
    rest_s: float = setting(
        1.5, N_("Rest between targets"), N_("How long to relax before the next."), low=0.5, high=60, step=0.5, unit="s"
    )
    movable_circles: bool = setting(
        True, N_("Movable circles"), N_("Circles can be moved to a more comfortable place during play.")
    )
