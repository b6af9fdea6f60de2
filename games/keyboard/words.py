"""Word prediction, and the phrases to copy. assets/words/README.md says where each list comes from."""

import heapq
from bisect import bisect_left
from collections.abc import Collection, Iterable, Iterator
from functools import cache
from itertools import chain

from neurotrain.resources import asset

_PLAIN = str.maketrans("áéíóúüèàç", "aeiouueac", "'")
_MOST_CONSIDERED = 20


def fold(word: str) -> str:
    """Without case, accents or apostrophes, so that a suggestion can supply them."""
    return word.lower().translate(_PLAIN)


def _lines(name: str) -> list[str]:
    lines = asset("words", name).read_text(encoding="utf-8").splitlines()
    return [line for line in lines if line and not line.startswith("#")]


@cache
def phrases_to_copy(language: str) -> tuple[str, ...]:
    return tuple(_lines(f"{language}-phrases.txt"))


def starter_phrases(language: str) -> list[str]:
    return _lines(f"{language}-saved.txt")


class Lexicon:
    """A language's words, commonest first, and the words that often follow some of them."""

    def __init__(self, words: list[str], followers: dict[str, list[str]]):
        self._words, self._followers = words, followers
        ordered = sorted((fold(word), rank) for rank, word in enumerate(words))
        self._folded, self._ranks = [folded for folded, _rank in ordered], [rank for _folded, rank in ordered]

    def suggest(
        self, previous: str, begun: str, count: int, *, passed: Collection[str] = (), own: Iterable[str] = ()
    ) -> tuple[str, ...]:
        """The likeliest words that start as `begun` does, after the word `previous` ("" starts a sentence).

        Words just `passed` over go last. The writer's `own` words come before the list's.
        """
        prefix, found = fold(begun), list[str]()
        likely = chain(self._followers.get(previous.lower(), ()), own if prefix else (), self._starting(prefix))
        for word in chain((word for word in likely if word not in passed), passed):
            if fold(word).startswith(prefix) and word not in found:
                found.append(word)
                if len(found) == count:
                    break
        return tuple(found)

    def _starting(self, prefix: str) -> Iterator[str]:
        first, last = (bisect_left(self._folded, prefix + end) for end in ("", "\U0010ffff"))
        ranks = heapq.nsmallest(_MOST_CONSIDERED, self._ranks[first:last]) if prefix else range(len(self._words))
        return (self._words[rank] for rank in ranks)


@cache
def lexicon(language: str) -> Lexicon:
    followers: dict[str, list[str]] = {}
    for line in _lines(f"{language}-next.txt"):
        heads, _colon, tail = line.partition(":")
        followers |= {head.strip("^"): tail.split() for head in heads.split()}
    return Lexicon(_lines(f"{language}-words.txt"), followers)
