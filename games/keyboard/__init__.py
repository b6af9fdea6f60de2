"""The virtual keyboard: copy phrases for a score, or write and speak freely."""

from collections.abc import Iterable

from neurotrain.i18n import N_, language
from neurotrain.recording.records import RunRecord
from neurotrain.session.tools import Headline, Tool

from .pilot import KeyboardPilot
from .rules import KeyboardRules
from .settings import KeyboardSettings


def _settle_language(settings: KeyboardSettings, _earlier: Iterable[RunRecord]) -> KeyboardSettings:
    """The run's record names its language, so that it replays alike on any computer."""
    return settings.model_copy(update={"language": language()}) if settings.language == "auto" else settings


TOOL = Tool(
    name="keyboard",
    title=N_("Keyboard"),
    blurb=N_("Write and speak with your muscles."),
    how_to=(
        N_("Copy the phrase. A suggested word saves you keys."),
        N_("With two muscles, hold one to go across and the other to go down. Squeeze twice to choose."),
        N_("With one muscle, squeeze when your row lights up, then your key."),
    ),
    settings=KeyboardSettings,
    rules=KeyboardRules,
    pilot=KeyboardPilot,
    view=f"{__name__}.view:KeyboardView",
    control="effort",
    headlines=(
        Headline("words_per_minute", N_("Words a minute"), "{:.1f}", "high"),
        Headline("total_error_rate", N_("Wrong letters"), "{:.0%}", "low"),
        Headline("selections_per_character", N_("Keys for each letter"), "{:.2f}", "low"),
    ),
    icon="keyboard",
    rung=60,
    carry_over=_settle_language,
)
