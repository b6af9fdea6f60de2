"""The plain words for each step, fault and verdict."""

from collections.abc import Sequence

from neurotrain.decoding.control import level_of, muscle_of
from neurotrain.decoding.quality import ADVICE
from neurotrain.i18n import N_, _

from .scene import Finding, Verdict

LEVELS = (N_("Rest"), N_("Weak"), N_("Medium"), N_("Strong"))
FINDINGS = {
    "flat": ADVICE["flat"],
    "lifted": ADVICE["lifted"],
    "hum": ADVICE["hum"],
    "clipping": N_("The signal was too large for sensor {number}. Squeeze a little less hard."),
    "tense": N_("The muscle was still working. Let it go completely loose."),
    "no_contraction": N_("Sensor {number} felt no squeeze. Check that it sits on the muscle, and squeeze harder."),
    "brief": N_("The squeeze was too short. Hold it until the ring is empty."),
    "other_muscle": N_("The other muscle did the work. Squeeze the one under sensor {number}."),
    "swapped": N_("The two muscles seem swapped. Start with the muscle under sensor 1, or swap the sensors."),
    "out_of_order": N_("The levels were out of order."),
    "overlap": N_("This overlapped with the next level."),
    "weaker": N_("Sensor {number} reads much less than last time."),
    "stronger": N_("Sensor {number} reads much more than last time."),
    "moved": N_("The sensors seem to sit in a different place from last time."),
    "noisy": N_("Sensor {number} is less quiet at rest than last time."),
}


def step_name(state: int, names: Sequence[str]) -> str:
    level = _(LEVELS[level_of(state)])
    return f"{names[muscle_of(state)]} · {level}" if state else level


def explain(finding: Finding) -> str:
    """What went wrong, and what to do about it."""
    sentence = _(FINDINGS[finding.name]).format(number=finding.sensor + 1)
    if finding.name in ("out_of_order", "overlap"):
        return f"{sentence} {_('Make this one harder.') if finding.harder else _('Make this one gentler.')}"
    return sentence


def headline(verdict: Verdict, repeating: bool) -> str:
    if repeating:
        return _("Let us try that step again") if len(verdict.again) == 1 else _("Let us try some steps again")
    return {
        "good": _("Your levels are clear"),
        "fair": _("Good enough to go on"),
        "reduced": _("We will use what worked"),
        "unusable": _("That did not work this time"),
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
        return _("Every step can be told from the others. You are ready to train.")
    return " ".join(sentences)
