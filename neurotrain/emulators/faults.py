"""Faults on request, written `NAME[@SECONDS][:AMOUNT]`."""

import re
from dataclasses import dataclass

from neurotrain.errors import InputError, choices_hint


@dataclass(frozen=True)
class _Kind:
    amount: float
    least: float
    most: float
    from_the_start: bool = False


KINDS = {
    "garbage": _Kind(40, 1, 100_000),
    "drop": _Kind(5, 1, 1_000_000),
    "repeat": _Kind(3, 1, 200),
    "stall": _Kind(2, 0.01, 3600),
    "delay": _Kind(1, 0.01, 60),
    "unplug": _Kind(2, 0.01, 3600),
    "split": _Kind(7, 1, 65536, from_the_start=True),
    "midframe": _Kind(1, 1, 65536, from_the_start=True),
    "drift": _Kind(0.5, -50, 50, from_the_start=True),
}
_DEFAULT_AT_S = 5.0
_NUMBER = r"\d+(?:\.\d+)?"


@dataclass(frozen=True)
class Fault:
    """What goes wrong, after how many seconds of streaming, and how much."""

    name: str
    at_s: float
    amount: float

    @classmethod
    def parse(cls, text: str) -> "Fault":
        found = re.fullmatch(rf"([a-z]+)(?:@({_NUMBER}))?(?::([-+]?{_NUMBER}))?", text.strip().lower())
        if not found:
            raise InputError(f"Write a fault as NAME[@SECONDS][:AMOUNT], such as stall@10:2, not {text}.")
        name, at, amount = found.groups()
        if name not in KINDS:
            raise InputError(f"There is no fault called {name}. {choices_hint(name, KINDS)}")
        kind = KINDS[name]
        fault = cls(name, float(at or (0 if kind.from_the_start else _DEFAULT_AT_S)), float(amount or kind.amount))
        if not kind.least <= fault.amount <= kind.most:
            raise InputError(f"The amount of {name} must be from {kind.least:g} to {kind.most:g}, not {amount}.")
        return fault
