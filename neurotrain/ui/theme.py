"""Colours and text sizes. Every ink has a contrast of 4.5:1 or better on every surface."""

from dataclasses import dataclass, replace

Colour = tuple[int, int, int]

HUGE, TITLE, HEADING, TEXT, SMALL = 72, 38, 29, 24, 20


@dataclass(frozen=True)
class Theme:
    # Surfaces
    background: Colour = (13, 22, 37)
    panel: Colour = (24, 37, 58)
    raised: Colour = (39, 56, 83)
    # For rules and grids, never for text
    line: Colour = (70, 91, 123)
    # Inks
    text: Colour = (241, 245, 251)
    muted: Colour = (174, 189, 211)
    accent: Colour = (88, 220, 200)
    second: Colour = (255, 190, 106)
    good: Colour = (134, 226, 150)
    warn: Colour = (255, 214, 110)
    bad: Colour = (255, 156, 146)
    # The ink on top of `accent` and the other bright colours
    on_bright: Colour = (8, 24, 32)
    text_scale: float = 1.0
    reduced_motion: bool = False
    """When set, leave out trails, particles, pulses and anything else that moves only for show."""

    def muscle(self, index: int) -> Colour:
        return self.second if index % 2 else self.accent


def make_theme(*, large_text: bool = False, high_contrast: bool = False, reduced_motion: bool = False) -> Theme:
    theme = Theme(text_scale=1.22 if large_text else 1.0, reduced_motion=reduced_motion)
    if not high_contrast:
        return theme
    return replace(
        theme,
        background=(0, 0, 0),
        panel=(22, 22, 22),
        raised=(52, 52, 52),
        line=(170, 170, 170),
        text=(255, 255, 255),
        muted=(236, 236, 236),
        accent=(70, 255, 235),
        second=(255, 222, 60),
        on_bright=(0, 0, 0),
    )


def mix(first: Colour, second: Colour, share: float) -> Colour:
    """`first` with this share of `second`."""
    share = min(1.0, max(0.0, share))
    red, green, blue = (round(a + (b - a) * share) for a, b in zip(first, second, strict=True))
    return red, green, blue
