"""What is remembered about a participant: their sensors, their protocol and how they like the window."""

from typing import Literal

from pydantic import Field

from neurotrain.recording.stored import Part, Stored


class Muscle(Part):
    """Where a sensor sits."""

    name: str = Field(default="", max_length=60)
    side: Literal["", "left", "right"] = ""


class Wiring(Part):
    """Which of a source's channels control the tools. All channels are recorded regardless."""

    source: str = ""
    channels: list[int] = []
    """Indices among all channels, of one rate. With two, the first is the first muscle; with more, calibration
    chooses among them. Empty takes the source's muscle channels."""
    names: list[str] = []
    """Those channels' names, where known. They count before the indices, which a changed probe would shift."""
    kind: Literal["auto", "emg", "mmg", "envelope"] = "auto"
    """A force channel is decoded as an envelope."""
    mains: Literal[50, 60] = 50
    muscles: list[Muscle] = Field(default_factory=lambda: [Muscle(), Muscle()], min_length=1, max_length=2)

    def for_source(self, source: str) -> "Wiring":
        """This wiring if it was made for that source; otherwise the source's own channels and kind."""
        return self if source == self.source else Wiring(source=source, mains=self.mains)


class Comfort(Part):
    """How the window looks and sounds."""

    language: Literal["en", "es"] = "en"
    large_text: bool = False
    high_contrast: bool = False
    reduced_motion: bool = False
    mute: bool = False
    effort_sound: bool = False
    scan_s: float = Field(default=2.0, ge=0.8, le=6)
    """Seconds that a one-muscle menu rests on each choice."""


class Profile(Stored):
    """`sub-ID_profile.json`."""

    wiring: Wiring = Field(default_factory=Wiring)
    comfort: Comfort = Field(default_factory=Comfort)
    protocol: str = ""
    """The name of the assigned protocol, built in or kept in the dataset."""
    hands_free: bool = False
    """Starting the program goes straight to today's session."""
