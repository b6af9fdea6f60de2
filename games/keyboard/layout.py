"""The pages of keys. Every row is `COLUMNS` cells wide."""

from dataclasses import dataclass
from functools import cache
from typing import Literal

Page = Literal["letters", "more", "phrases", "save"]
Kind = Literal["character", "word", "delete", "shift", "page", "speak", "clear", "next", "phrase", "save"]

COLUMNS = 10
SUGGESTIONS = 5
SLOTS = 12

_LETTERS = {"en": "abcdefghijklmnopqrstuvwxyz'.", "es": "abcdefghijklmnñopqrstuvwxyz."}
_COMMONEST = {"en": "etoainhsrlduymwgcfpbkv.'jxqz", "es": "eaosnrilutdcmpqbhgvy.fjzñxkw"}
_MORE = {
    "en": ('!-:;"()@/', "1234567890", "éáíóúüñçèà"),
    "es": ("áéíóúü¿¡!", "1234567890", "-:;\"'()@/€"),
}


@dataclass(frozen=True, slots=True)
class Key:
    kind: Kind
    value: str = ""
    """The character, the page, or the number of the suggestion or slot."""
    start: int = 0
    width: int = 1


Rows = tuple[tuple[Key, ...], ...]


def key_at(rows: Rows, row: int, across: float) -> Key:
    return next(key for key in reversed(rows[row]) if key.start <= across)


@cache
def rows_of(page: Page, language: str, order: str, prediction: bool, free: bool) -> Rows:
    """`free` writing has speech and saved phrases, where the task has a key for the next phrase."""
    back = Key("page", "letters")
    if page == "more":
        first, *others = (_characters(row) for row in _MORE[language])
        rows = [[back, *first], *others]
    elif page in ("phrases", "save"):
        kind: Kind = "phrase" if page == "phrases" else "save"
        slots = [Key(kind, str(slot), width=(3, 3, 4)[slot % 3]) for slot in range(SLOTS)]
        tools = [Key("page", "letters", width=3), Key("page", "save", width=7)]
        rows = [tools if page == "phrases" else [Key("page", "letters", width=COLUMNS)]]
        rows += [slots[first : first + 3] for first in range(0, SLOTS, 3)]
    else:
        letters = _characters(_LETTERS[language] if order == "alphabet" else _nearest_first(_COMMONEST[language]))
        ending = [Key("speak", width=2), Key("page", "phrases", width=2), Key("clear", width=2)]
        rows = [[Key("word", str(number), width=2) for number in range(SUGGESTIONS)]] if prediction else []
        rows += [[Key("character", " "), Key("delete"), *letters[:8]], letters[8:18], letters[18:]]
        rows += [[Key("page", "more"), *_characters(",?"), Key("shift"), *(ending if free else [Key("next", width=6)])]]
    return tuple(_placed(row) for row in rows)


def _characters(text: str) -> list[Key]:
    return [Key("character", character) for character in text]


def _nearest_first(commonest: str) -> str:
    """The letters in reading order, with the commonest in the cells nearest to the top left."""
    cells = [(row, column) for row in range(3) for column in range(COLUMNS)][2:]
    placed = dict(zip(sorted(cells, key=sum), commonest, strict=True))
    return "".join(placed[cell] for cell in cells)


def _placed(row: list[Key]) -> tuple[Key, ...]:
    return tuple(
        Key(key.kind, key.value, sum(before.width for before in row[:index]), key.width)
        for index, key in enumerate(row)
    )
