"""Myo-Pong: rest puts the paddle at the top, and effort takes it down."""

from neurotrain.i18n import N_
from neurotrain.session.tools import Headline, Tool

from .difficulty import carry_over
from .pilot import PongPilot
from .rules import PongRules
from .settings import PongSettings

TOOL = Tool(
    name="pong",
    title=N_("Myo-Pong"),
    blurb=N_("Return the ball"),
    how_to=(
        N_("Relax, and your paddle goes up."),
        N_("Squeeze, and it goes down."),
        N_("Meet the ball with your paddle."),
    ),
    settings=PongSettings,
    rules=PongRules,
    pilot=PongPilot,
    view=f"{__name__}.view:PongView",
    headlines=(
        Headline("admissible_speed", N_("Top speed, widths a second"), "{:.2f}", "high"),
        Headline("precision_control", N_("Shortest paddle"), "{:.0%}", "low"),
        Headline("best_rally", N_("Longest rally"), best="high"),
        Headline("left_success_rate", N_("Left paddle"), "{:.0%}", beside="right_success_rate"),
        Headline("right_success_rate", N_("Right paddle"), "{:.0%}"),
        Headline("ball_speed", N_("Ball speed, widths a second"), "{:.2f}"),
    ),
    icon="pong",
    rung=30,
    carry_over=carry_over,
)
