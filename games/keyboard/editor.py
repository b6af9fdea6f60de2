"""The text being written, and the words suggested for it. It stays in memory."""

import re
from copy import copy

from .layout import SLOTS, SUGGESTIONS
from .words import Lexicon

MOST_CHARACTERS = 2000
_FIRST_SLOT = 0xE000
_WORDS = re.compile(r"(?:([\w']+) )?([\w']*)$")
_SENTENCE_START = re.compile(r"(^|[.?!] |[\ue000-\ue0ff] )[¿¡\"(]*$")
_CLOSING = ".,?!:;"
_LEAST_OWN_LETTERS = 4


def slot_mark(slot: int) -> str:
    """One character that stands for a saved phrase. Only the view knows what is saved."""
    return chr(_FIRST_SLOT + slot)


def with_phrases(text: str, phrases: list[str]) -> str:
    return text.translate({_FIRST_SLOT + slot: phrases[slot] for slot in range(SLOTS)})


class Editor:
    """Starts sentences with a capital, and puts spaces after suggested words and punctuation."""

    def __init__(self, language: str, lexicon: Lexicon | None):
        self._language, self._lexicon = language, lexicon
        self.text = ""
        self.suggestions: tuple[str, ...] = ()
        self._shifted = False
        self._undo: str | None = None
        self._own: dict[str, None] = {}
        self._change("")

    @property
    def capital(self) -> bool:
        """Whether the next letter is a capital."""
        return bool(_SENTENCE_START.search(self.text[-8:])) != self._shifted

    def duplicate(self) -> "Editor":
        other = copy(self)
        other._own = dict(self._own)
        return other

    def shown(self, word: str) -> str:
        """A suggestion as it would be written."""
        begun = self._split()[1]
        return word[:1].upper() + word[1:] if (begun[0].isupper() if begun else self.capital) else word

    def shift(self) -> None:
        self._shifted = not self._shifted

    def type(self, character: str) -> None:
        text, begun = self.text, self._split()[1]
        if character in _CLOSING + " ":
            if self._language == "en" and begun == "i":
                text = text[:-1] + "I"
            if len(begun) >= _LEAST_OWN_LETTERS:
                self._own[begun.lower()] = None
        if character == " ":
            self._change(text.rstrip() + " " if text else "")
        elif character in _CLOSING and not text[-1:].isdigit():
            self._change(text.rstrip() + character + " ", undoable=True)
        else:
            self._change(text + (character.upper() if self.capital else character))

    def accept(self, number: int) -> None:
        if number < len(self.suggestions):
            kept = self.text[: len(self.text) - len(self._split()[1])]
            self._change(f"{kept}{self.shown(self.suggestions[number])} ", undoable=True)

    def add_phrase(self, slot: int) -> None:
        self._change(f"{self.text.rstrip()} {slot_mark(slot)} ".lstrip(), undoable=True)

    def delete(self) -> None:
        """Take back a whole suggestion, phrase or clearing if that came last; otherwise one character."""
        self._change(self.text[:-1] if self._undo is None else self._undo)

    def clear(self, *, undoable: bool = True) -> None:
        if self.text:
            self._change("", undoable=undoable)

    def _split(self) -> tuple[str, str]:
        """The word before, and the word begun."""
        match = _WORDS.search(self.text[-80:])
        return (match[1] or "", match[2]) if match else ("", "")

    def _change(self, text: str, *, undoable: bool = False) -> None:
        if len(text) > MOST_CHARACTERS:
            return
        lengthened = text[:-1] == self.text
        self._undo, self.text, self._shifted = self.text if undoable else None, text, False
        if self._lexicon:
            previous, begun = self._split()
            # A word that was passed over makes room, but comes back a letter later in case it was only missed.
            passed = self.suggestions if lengthened and begun else ()
            self.suggestions = self._lexicon.suggest(
                previous, begun, SUGGESTIONS, passed=passed, own=reversed(self._own)
            )
