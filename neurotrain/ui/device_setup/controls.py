"""What the set-up screens' controls share."""

from collections.abc import Sequence
from typing import TypeVar

from neurotrain.ui.canvas import Canvas
from neurotrain.ui.geometry import Box

_T = TypeVar("_T")


def following(choices: Sequence[_T], current: _T, step: int) -> _T:
    """The choice so many steps on, going round at the ends."""
    return choices[(choices.index(current) + step) % len(choices)]


def captioned(canvas: Canvas, box: Box, captions: list[str]) -> list[Box]:
    """Places for controls side by side, each under its caption."""
    places = []
    for column, caption in zip(box.columns(len(captions), 12), captions, strict=True):
        above, place = column.cut_top(28)
        canvas.text(caption, above.inset(6, 0), 18, canvas.theme.muted)
        places.append(place)
    return places
