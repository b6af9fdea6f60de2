"""The plain words for each step, fault and verdict."""

from collections.abc import Sequence

from neurotrain.decoding.control import level_of, muscle_of
from neurotrain.i18n import N_, _

from .scene import Finding, Verdict

LEVELS = (N_("Rest"), N_("Weak"), N_("Medium"), N_("Strong"))
_FULL_NEXT = N_("A new calibration will take care of it.")
FINDINGS = {
    "flat": (N_("No signal from sensor {number}"), N_("Check its cable and battery.")),
    "lifted": (N_("Sensor {number} has come loose"), N_("Press it back onto the skin.")),
    "hum": (N_("Electrical hum on sensor {number}"), N_("Press it down, and move away from chargers and cables.")),
    "clipping": (N_("Too much signal for sensor {number}"), N_("Squeeze a little less hard.")),
    "tense": (N_("The muscle was still working"), N_("Let it go completely loose.")),
    "no_contraction": (
        N_("No squeeze was felt"),
        N_("Squeeze harder, and check that sensor {number} is on the muscle."),
    ),
    "brief": (N_("The squeeze was too short"), N_("Hold it until the ring is empty.")),
    "other_muscle": (N_("The other muscle did the work"), N_("Squeeze the muscle under sensor {number}.")),
    "swapped": (N_("The two muscles seem swapped"), N_("Start with the muscle under sensor 1, or swap the sensors.")),
    "out_of_order": (N_("The levels were out of order"), ""),
    "overlap": (N_("Too close to another level"), ""),
    "weaker": (N_("Much less signal than last time"), _FULL_NEXT),
    "stronger": (N_("Much more signal than last time"), _FULL_NEXT),
    "moved": (N_("The sensors sit in a new place"), _FULL_NEXT),
    "noisy": (N_("Less quiet at rest than last time"), _FULL_NEXT),
}
"""What went wrong, and what to do about it."""
OF_SENSORS = ("flat", "lifted", "hum", "swapped")
"""Faults that take hands, and so time, to mend."""


def step_name(state: int, names: Sequence[str]) -> str:
    level = _(LEVELS[level_of(state)])
    return f"{names[muscle_of(state)]} · {level}" if state else level


def cause(finding: Finding) -> str:
    return _(FINDINGS[finding.name][0]).format(number=finding.sensor + 1)


def advice(finding: Finding) -> str:
    sentence = _(FINDINGS[finding.name][1]).format(number=finding.sensor + 1)
    return sentence or (_("Make this one harder.") if finding.harder else _("Make this one gentler."))


def explain(finding: Finding) -> str:
    return f"{cause(finding)}. {advice(finding)}"


def headline(verdict: Verdict, repeating: bool) -> str:
    if repeating:
        return _("One step to repeat") if len(verdict.again) == 1 else _("A few steps to repeat")
    return {
        "good": _("Your levels are clear"),
        "fair": _("Good enough to go on"),
        "reduced": _("We will use what worked"),
        "unusable": _("That did not work"),
        "fits": _("Your calibration still fits"),
        "changed": _("Time for a full calibration"),
    }[verdict.grade]


def consequence(verdict: Verdict, steps: Sequence[int], names: Sequence[str]) -> str:
    """What will be used from here on."""
    if verdict.grade in ("unusable", "changed"):
        return "" if verdict.findings else verdict.problem
    if verdict.grade == "fits":
        changed = any(not 0.8 < gain < 1.25 for gain in verdict.gains)
        return _("It has been adjusted to today's signal.") if changed else _("Everything is much like last time.")
    muscles = {muscle_of(state) for state in verdict.kept if state}
    dropped = [state for state in steps if state not in verdict.kept and muscle_of(state) in muscles]
    sentences = [_("The two muscles have changed places for today.")] if verdict.exchanged else []
    if len(muscles) <= muscle_of(max(steps)):
        sentences.append(_("Only {muscle} will be used today.").format(muscle=names[min(muscles)]))
    if dropped:
        sentences.append(_("You will have fewer levels today."))
    if not sentences and verdict.grade == "good":
        return _("You are ready to train.")
    return " ".join(sentences)
