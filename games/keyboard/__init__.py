"""The virtual keyboard: copy phrases for a score, or write and speak freely."""

from collections.abc import Iterable

from neurotrain.i18n import N_, language
from neurotrain.recording.records import RunRecord
from neurotrain.session.tools import Headline, Tool

from .pilot import KeyboardPilot
from .rules import KeyboardRules
from .settings import KeyboardSettings

_FREE_WRITING_S = 3600


def _settle(settings: KeyboardSettings, _earlier: Iterable[RunRecord]) -> KeyboardSettings:
    """The run's record names its language, so that it replays alike on any computer."""
    changes: dict[str, object] = {"language": language()} if settings.language == "auto" else {}
    if settings.practice and settings.duration_s == KeyboardSettings().duration_s:
        changes["duration_s"] = _FREE_WRITING_S  # The task's limit would cut a message short, and it is kept nowhere.
    return settings.model_copy(update=changes)


TOOL = Tool(
    name="keyboard",
    title=N_("Keyboard"),
    blurb=N_("Write, and be heard"),
    how_to=(
        N_("Copy the phrase. A suggested word saves you keys."),
        N_("Two muscles: one goes across, one down. Squeeze twice to choose."),
        N_("One muscle: squeeze when your row lights up, then your key."),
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
    carry_over=_settle,
)
