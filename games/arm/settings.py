"""What a therapist can tune in the virtual arm."""

from typing import Any, Literal

from neurotrain.i18n import N_
from neurotrain.session.settings import ToolSettings, setting

Choice = Literal["auto", "close", "open", "flex", "extend", "supinate", "pronate", "none"]

ACTION_NAMES = {
    "close": N_("Close the hand"),
    "open": N_("Open the hand"),
    "flex": N_("Bend the elbow"),
    "extend": N_("Straighten the elbow"),
    "supinate": N_("Turn the palm up"),
    "pronate": N_("Turn the palm down"),
}


def _action(title: str) -> Any:
    about = N_("What this state does. A joint that is given only one direction turns back at each new contraction.")
    return setting("auto", title, about, labels={"auto": N_("Automatic"), **ACTION_NAMES, "none": N_("Nothing")})


class ArmSettings(ToolSettings):
    task: Literal["posture", "carry"] = setting(
        "posture",
        N_("Task"),
        N_("Match a ghost's posture and hold it, or grasp, carry and release a ball."),
        labels={"posture": N_("Match a posture"), "carry": N_("Carry a ball")},
    )
    targets: int = setting(7, N_("Targets"), N_("How many postures or balls."), low=1, high=300)
    side: Literal["right", "left"] = setting(
        "right", N_("Arm"), N_("Which arm is shown."), labels={"right": N_("Right arm"), "left": N_("Left arm")}
    )
    skin: Literal["light", "medium", "brown", "dark"] = setting(
        "medium",
        N_("Skin tone"),
        N_("Choose the one nearest the player's own."),
        labels={
            "light": N_("Light skin"),
            "medium": N_("Medium skin"),
            "brown": N_("Brown skin"),
            "dark": N_("Dark skin"),
        },
    )
    speed: float = setting(
        0.3,
        N_("Joint speed"),
        N_("How much of its range a joint covers in a second."),
        low=0.05,
        high=1.5,
        step=0.05,
        unit="share",
    )
    speed_follows_effort: bool = setting(
        False, N_("Speed follows effort"), N_("Within a state, more effort moves the joint faster.")
    )
    joints: int = setting(2, N_("Joints to move"), N_("How many joints each posture changes."), low=1, high=3)
    tolerance: float = setting(
        0.1,
        N_("Joint tolerance"),
        N_("How far each joint may be from its target, as a share of its range."),
        low=0.02,
        high=0.2,
        step=0.01,
        unit="share",
    )
    hold_s: float = setting(
        1.5, N_("Hold time"), N_("How long to keep the posture."), low=0.25, high=30, step=0.25, unit="s"
    )
    timeout_s: float = setting(
        20.0, N_("Time allowed"), N_("The time for each posture or ball."), low=2, high=300, step=1, unit="s"
    )
    rest_s: float = setting(
        1.5, N_("Rest between targets"), N_("How long to relax before the next."), low=0.5, high=60, step=0.5, unit="s"
    )
    state1: Choice = _action(N_("State 1: first muscle, weak"))
    state2: Choice = _action(N_("State 2: first muscle, medium"))
    state3: Choice = _action(N_("State 3: first muscle, strong"))
    state4: Choice = _action(N_("State 4: second muscle, weak"))
    state5: Choice = _action(N_("State 5: second muscle, medium"))
    state6: Choice = _action(N_("State 6: second muscle, strong"))
    movable_circles: bool = setting(
        True, N_("Movable circles"), N_("Circles can be moved to a more comfortable place during play.")
    )
