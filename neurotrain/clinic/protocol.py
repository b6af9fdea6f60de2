"""A protocol: what a therapist prescribes."""

import hashlib
import json
from typing import Literal

from pydantic import Field

from neurotrain.decoding.options import DecoderOptions
from neurotrain.i18n import N_
from neurotrain.recording.records import ProtocolUse
from neurotrain.session.procedures import CalibrationSettings
from neurotrain.session.settings import Settings, ToolSettings, setting
from neurotrain.session.tools import Tool, find_tool

MAX_STEPS = 100


class DecoderSettings(DecoderOptions):
    """The `[decoder]` table."""

    name: Literal["auto", "envelope", "histogram", "tracker", "lda"] = setting(
        "auto",
        N_("Decoder"),
        N_("Automatic uses the tracker for states and the envelope for effort."),
        labels={
            "auto": N_("Automatic"),
            "envelope": N_("Envelope"),
            "histogram": N_("Histogram"),
            "tracker": N_("Tracker"),
            "lda": N_("LDA"),
        },
    )

    def name_for(self, tool: Tool) -> str:
        return self.name if self.name != "auto" else "tracker" if tool.control == "states" else "envelope"


class StopRules(Settings):
    """The `[stop]` table. Stopping for pain is always possible."""

    max_minutes: int = setting(
        30,
        N_("Most minutes of play"),
        N_("No further step starts after this much active play."),
        low=1,
        high=240,
        unit="min",
    )
    when_tired: Literal["rest", "stop", "continue"] = setting(
        "rest",
        N_("When the player tires"),
        N_("What a falling median frequency or a rising error rate leads to. Assessments always go on."),
        labels={"rest": N_("Take a rest"), "stop": N_("End the session"), "continue": N_("Go on")},
    )
    rest_s: int = setting(30, N_("Rest when tired"), N_("How long that rest lasts."), low=5, high=600, step=5, unit="s")


class Step(Settings):
    """One `[[steps]]` table."""

    tool: str
    repetitions: int = setting(1, N_("Repetitions"), N_("How many runs of this step."), low=1, high=50)
    rest_s: int = setting(15, N_("Rest after"), N_("The rest after each run."), low=0, high=1800, step=5, unit="s")
    settings: dict[str, bool | int | float | str] = Field(default_factory=dict)

    def tool_settings(self) -> ToolSettings:
        return find_tool(self.tool).settings.model_validate(self.settings)


class Protocol(Settings):
    """A whole protocol file."""

    format_version: Literal[1] = 1
    name: str = setting("", N_("Name"), N_("What the patient and the reports call it."), max_length=60)
    description: str = setting("", N_("Description"), N_("A line on what it is for."), max_length=400)
    days_per_week: int = setting(5, N_("Days a week"), N_("How often it is prescribed."), low=1, high=7)
    minutes_per_day: int = setting(
        0,
        N_("Minutes a day"),
        N_("The report's goal for active play. With 0, the steps' time limits."),
        low=0,
        high=240,
        unit="min",
    )
    contractions_per_day: int = setting(
        0,
        N_("Contractions a day"),
        N_("The report's goal for contractions. With 0, there is none."),
        low=0,
        high=5000,
        step=10,
    )
    calibration: CalibrationSettings = Field(default_factory=CalibrationSettings)
    decoder: DecoderSettings = Field(default_factory=DecoderSettings)
    stop: StopRules = Field(default_factory=StopRules)
    steps: tuple[Step, ...] = Field(default=(), max_length=MAX_STEPS)

    def runs(self) -> list[tuple[int, Step]]:
        """The steps with their repetitions unrolled, each with its index."""
        return [(index, step) for index, step in enumerate(self.steps) for _repetition in range(step.repetitions)]

    def without_steps(self) -> "Protocol":
        """Its calibration, decoder and stop rules, for play outside it."""
        return self.model_copy(update={"steps": ()})

    def use(self, step: int | None = None) -> ProtocolUse:
        """What a run stores. The hash covers every value, defaults included, but no comment, name or description."""
        content = self.model_dump(mode="json")
        for stored, source in zip(content["steps"], self.steps, strict=True):
            stored["settings"] = source.tool_settings().model_dump(mode="json")
        prescribed = {key: value for key, value in content.items() if key not in ("name", "description")}
        digest = hashlib.sha256(json.dumps(prescribed, sort_keys=True).encode()).hexdigest()
        return ProtocolUse(name=self.name, sha256=digest, content=content, step=step)
