"""Speed and errors of copying, after Soukoreff and MacKenzie's character counts."""

from dataclasses import dataclass

from neurotrain.decoding.control import TICK_S
from neurotrain.i18n import N_
from neurotrain.session.rules import Measures, Unavailable

_NAMES = ("words_per_minute", "total_error_rate", "uncorrected_error_rate", "selections_per_character")


def matching(text: str, phrase: str) -> int:
    """How many leading characters are right. Case does not count."""
    pairs = zip(text.lower(), phrase.lower(), strict=False)
    return next((index for index, (one, other) in enumerate(pairs) if one != other), min(len(text), len(phrase)))


def mistakes(text: str, phrase: str) -> int:
    """The fewest edits that make `text` a beginning of `phrase`, so that what was not reached is no error."""
    row = list(range(len(phrase) + 1))
    for count, typed in enumerate(text.lower(), 1):
        above, row = row, [count]
        for index, wanted in enumerate(phrase.lower()):
            row.append(min(above[index] + (typed != wanted), above[index + 1] + 1, row[index] + 1))
    return min(row)


@dataclass
class Copy:
    """The work on one phrase."""

    phrase: str
    text: str = ""
    ticks: int = 0
    selections: int = 0
    erased: int = 0

    @property
    def exact(self) -> bool:
        return self.text.rstrip().lower() == self.phrase.lower()

    @property
    def written(self) -> str:
        """Without the space that a suggestion adds after the last word."""
        return self.text.rstrip() if self.exact else self.text


def copy_measures(copies: list[Copy]) -> Measures:
    characters = sum(len(copy.written) for copy in copies)
    wrong = sum(mistakes(copy.written, copy.phrase) for copy in copies)
    erased, selections = sum(copy.erased for copy in copies), sum(copy.selections for copy in copies)
    minutes = sum(copy.ticks for copy in copies) * TICK_S / 60
    nothing = Unavailable(N_("Nothing was typed."))
    entered = characters + erased
    values = (
        (characters - wrong) / 5 / minutes if entered else nothing,
        (wrong + erased) / entered if entered else nothing,
        wrong / entered if entered else nothing,
        selections / characters if characters else nothing,
    )
    counts = {"characters": characters, "phrases_completed": sum(copy.exact for copy in copies)}
    return {**counts, **dict(zip(_NAMES, values, strict=True))}


def private_measures() -> Measures:
    reason = Unavailable(N_("Free writing is private, and is not scored."))
    return dict.fromkeys(("characters", "phrases_completed", *_NAMES), reason)
