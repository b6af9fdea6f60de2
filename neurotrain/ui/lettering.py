"""Text set to fit a box: wrapped, then made smaller, and cut short only as a last resort."""

from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path

import pygame

from neurotrain.ui.image_cache import kept
from neurotrain.ui.theme import Colour

_LINE_HEIGHT = 1.2
_MOST_CHARACTERS = 1500


@lru_cache(maxsize=48)
def font(pixels: int, bold: bool) -> pygame.Font:
    if not pygame.font.get_init():
        pygame.font.init()
    package = find_spec("fontpkg_atkinson_hyperlegible")
    assert package is not None and package.origin is not None
    path = Path(package.origin).parent / "files" / f"AtkinsonHyperlegible-{'Bold' if bold else 'Regular'}.ttf"
    return pygame.Font(path, max(1, pixels))


@kept
def set_text(
    text: str, pixels: int, least: int, bold: bool, colour: Colour, width: int, height: int, align: float
) -> tuple[pygame.Surface, bool]:
    """The text as an image no larger than width x height, and whether all of it fitted."""
    text = "".join(character if character.isprintable() or character == "\n" else " " for character in text)
    fits = True
    while True:
        face, step = font(pixels, bold), round(pixels * _LINE_HEIGHT)
        lines = _wrap(text[:_MOST_CHARACTERS], face, width)
        room = max(1, height // max(1, step))
        if len(lines) <= room and step <= height + 2 and all(face.size(line)[0] <= width for line in lines):
            break
        if pixels <= least:
            lines = _wrap(text[:_MOST_CHARACTERS], face, width, split_words=True)
            if len(lines) > room:
                lines = [*lines[: room - 1], _shorten(" ".join(lines[room - 1 :]), face, width)]
            fits = False
            break
        pixels = max(least, pixels - max(1, pixels // 20))
    images = [face.render(line or " ", True, colour) for line in lines]
    if len(images) == 1:
        return images[0], fits
    widest = max(image.width for image in images)
    block = pygame.Surface((widest, step * (len(images) - 1) + images[-1].height), pygame.SRCALPHA)
    for number, image in enumerate(images):
        block.blit(image, (round((widest - image.width) * align), number * step))
    return block, fits


def _wrap(text: str, face: pygame.Font, width: int, *, split_words: bool = False) -> list[str]:
    lines = []
    for paragraph in text.split("\n"):
        line = None
        for word in paragraph.split(" "):
            longer = word if line is None else f"{line} {word}"
            if line and face.size(longer)[0] > width:
                lines.append(line)
                longer = word
            while split_words and len(longer) > 1 and face.size(longer)[0] > width:
                cut = max(1, _fitting(longer, face, width))
                lines.append(longer[:cut])
                longer = longer[cut:]
            line = longer
        lines.append(line or "")
    return lines


def _fitting(text: str, face: pygame.Font, width: int) -> int:
    """How many leading characters fit."""
    return next((count for count in range(len(text)) if face.size(text[: count + 1])[0] > width), len(text))


def _shorten(text: str, face: pygame.Font, width: int) -> str:
    return text[: _fitting(text, face, width - face.size("…")[0])].rstrip() + "…"
