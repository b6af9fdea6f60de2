"""What a therapist can set."""

from typing import Literal, Self

from pydantic import model_validator

from neurotrain.i18n import N_, _
from neurotrain.session.settings import ToolSettings, setting, time_limit


class TrapezoidSettings(ToolSettings):
    duration_s: int = time_limit(600)
    task: Literal["path", "bar", "endurance", "maximum"] = setting(
        "path",
        N_("Task"),
        N_("Follow ramps and plateaus, hold a bar on target, hold until exhausted, or only measure the maximum."),
        labels={
            "path": N_("Follow the path"),
            "bar": N_("Bar only"),
            "endurance": N_("Hold to exhaustion"),
            "maximum": N_("Maximum only"),
        },
    )
    channel: Literal["first", "second", "mean", "both"] = setting(
        "first",
        N_("Channel"),
        N_("Which muscle or force sensor is followed. With one sensor, it is always that one."),
        labels={
            "first": N_("First sensor"),
            "second": N_("Second sensor"),
            "mean": N_("Mean of the two"),
            "both": N_("Both, separately"),
        },
    )
    level: float = setting(
        0.3, N_("Plateau level"), N_("As a share of the maximum."), low=0.02, high=1, step=0.05, unit="share"
    )
    tolerance: float = setting(
        0.06,
        N_("Tolerance"),
        N_("The band reaches this share of the maximum above and below the path."),
        low=0.005,
        high=0.3,
        step=0.01,
        unit="share",
    )
    ramp_up_s: float = setting(
        3.0,
        N_("Ramp up"),
        N_("With the bar only, this is unscored time to reach the target."),
        low=0,
        high=120,
        step=0.5,
        unit="s",
    )
    plateau_s: float = setting(
        6.0, N_("Plateau"), N_("In a hold to exhaustion, the longest hold."), low=0, high=1800, step=1, unit="s"
    )
    ramp_down_s: float = setting(
        3.0, N_("Ramp down"), N_("The time to come back to rest."), low=0, high=120, step=0.5, unit="s"
    )
    repetitions: int = setting(4, N_("Repetitions"), N_("A hold to exhaustion is done once."), low=1, high=100)
    rest_s: float = setting(
        4.0, N_("Rest between"), N_("The rest between two repetitions."), low=1, high=600, step=1, unit="s"
    )
    pass_share: float = setting(
        0.6,
        N_("Needed in the band"),
        N_("A repetition succeeds when this share of its plateau is inside the band."),
        low=0.3,
        high=1,
        step=0.05,
        unit="share",
    )
    wave_amplitude: float = setting(
        0.0,
        N_("Wave height"),
        N_("A sinusoid on the plateau, as a share of its level either way. 0 is flat."),
        low=0,
        high=0.8,
        step=0.05,
        unit="share",
    )
    wave_cycles: int = setting(2, N_("Waves"), N_("How many whole waves each plateau has."), low=1, high=500)
    show_bar: bool = setting(True, N_("Bar beside the path"), N_("Shows below, within or above the target."))
    reverse: bool = setting(
        False, N_("Reversed"), N_("More effort moves down. A sensor's own sign is found by the calibration.")
    )
    null_offset: bool = setting(
        True, N_("Set zero first"), N_("What the sensor reads during a short rest is taken away from all that follows.")
    )
    maximum_from: Literal["auto", "measure", "typed", "calibration", "earlier"] = setting(
        "auto",
        N_("Maximum"),
        N_("Automatic reuses the best maximum of this session, and measures one if there is none."),
        labels={
            "auto": N_("Automatic"),
            "measure": N_("Measure for 10 s"),
            "typed": N_("The value below"),
            "calibration": N_("Calibrated strong level"),
            "earlier": N_("Earlier in this session"),
        },
    )
    maximum_value: float = setting(
        100.0, N_("Maximum value"), N_("A known maximum, in the unit shown."), low=1e-9, high=1e9, step=5
    )
    second_maximum_value: float = setting(
        100.0,
        N_("Second maximum value"),
        N_("The second sensor's, when both are shown separately."),
        low=1e-9,
        high=1e9,
        step=5,
    )
    give_up_s: float = setting(
        3.0,
        N_("Exhausted after"),
        N_("A hold to exhaustion ends after this long below the band."),
        low=1,
        high=10,
        step=0.5,
        unit="s",
    )
    scale: Literal["relative", "absolute"] = setting(
        "relative",
        N_("Scale"),
        N_("An absolute scale needs no maximum, and uses the two values below."),
        labels={"relative": N_("Share of maximum"), "absolute": N_("Absolute")},
    )
    target_value: float = setting(
        100.0, N_("Absolute target"), N_("The plateau, in the unit shown."), low=1e-9, high=1e9, step=5
    )
    tolerance_value: float = setting(
        20.0, N_("Absolute tolerance"), N_("Above and below it, in the unit shown."), low=1e-9, high=1e9, step=1
    )
    unit: str = setting("", N_("Unit shown"), N_("Such as N or kg. Empty shows the sensor's own."), max_length=8)
    conversion: float = setting(
        1.0,
        N_("Conversion factor"),
        N_("How many of the unit shown make one of the sensor's."),
        low=1e-9,
        high=1e9,
        step=0.5,
    )

    @model_validator(mode="after")
    def _check_the_path(self) -> Self:
        if self.task == "maximum":
            return self
        lowest_judged = min(1 - self.wave_amplitude, 0.5 if self.plateau_s < 1 else 1)
        if self.plateau * lowest_judged <= self.half_band:
            raise ValueError(_("The band would reach down to rest. Narrow the tolerance, or raise the level."))
        if self.plateau_s < 1 and (self.task != "path" or min(self.ramp_up_s, self.ramp_down_s) < 1):
            raise ValueError(_("The plateau needs 1 s or more, unless it is the tip of a path between two ramps."))
        if self.conversion != 1 and not self.unit.strip():
            raise ValueError(_("Name the unit shown before setting a conversion factor."))
        return self

    def for_how_to(self) -> Self:
        """Straight to the task, on a scale that suits the how-to's made-up player."""
        changes: dict[str, object] = {"null_offset": False, "maximum_from": "calibration", "scale": "relative"}
        if self.scale == "absolute":
            changes |= {"level": 0.5, "tolerance": 0.5 * self.tolerance_value / self.target_value}
        return self.model_copy(update=changes)

    @property
    def is_assessment(self) -> bool:
        return self.task in ("endurance", "maximum") and not self.practice

    @property
    def relative(self) -> bool:
        """Whether levels are shares of the maximum. Otherwise they are in the unit shown."""
        return self.scale == "relative" and self.task != "maximum"

    @property
    def plateau(self) -> float:
        return self.level if self.scale == "relative" else self.target_value

    @property
    def half_band(self) -> float:
        return self.tolerance if self.scale == "relative" else self.tolerance_value
