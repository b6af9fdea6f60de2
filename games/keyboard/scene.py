"""What the writer sees."""

from dataclasses import dataclass
from typing import Literal

from .choosers import Cursor
from .layout import Key, Page, Rows


@dataclass(frozen=True)
class Request:
    """Something for the view to do once, in real play only."""

    number: int
    action: Literal["speak", "save"]
    text: str
    slot: int = 0


@dataclass(frozen=True)
class Scene:
    language: str
    selection: str
    page: Page
    rows: Rows
    cursor: Cursor
    text: str
    """Private: a view shows it only in real play."""
    suggestions: tuple[str, ...]
    capital: bool
    phrase: str
    """What to copy; empty in free writing."""
    outcomes: tuple[bool, ...]
    phrases: int
    between: bool
    """A phrase has ended, and the next is not yet shown."""
    selections: int
    chosen: tuple[int, Key] | None
    """The row and key chosen a moment ago on this page."""
    chosen_s: float
    requests: tuple[Request, ...]
