"""A writer's saved phrases. They stay on this computer, outside the dataset."""

from collections.abc import Callable

from neurotrain.home import phrases_file
from neurotrain.recording.stored import Stored

from .layout import SLOTS
from .words import starter_phrases


class _File(Stored):
    phrases: dict[str, dict[int, str]] = {}
    """By language and slot: only the slots that the writer has changed."""


class SavedPhrases:
    """`owner` is anything that tells one participant from another."""

    def __init__(self, owner: str, language: str, tell: Callable[[str], None]):
        self.path = phrases_file(owner)
        self._file, self._language = _File.load_or_default(self.path, tell), language
        own = self._file.phrases.get(language, {})
        self.slots = [own.get(slot, starter) for slot, starter in enumerate(usual_slots(language))]

    def save(self, slot: int, text: str) -> None:
        self.slots[slot] = self._file.phrases.setdefault(self._language, {})[slot] = text.strip()
        self._file.save(self.path)


def usual_slots(language: str) -> list[str]:
    return [*starter_phrases(language), *[""] * SLOTS][:SLOTS]
