"""One store for all ready-drawn images, limited by their bytes, so that memory stays flat."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import pygame

_P = ParamSpec("_P")
_T = TypeVar("_T")

_WINDOWS_KEPT, _LEAST_BYTES = 2.5, 20_000_000
"""The limit follows the window, whose size the images' does."""
_images: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
_held_bytes = 0


def kept(draw: Callable[_P, _T]) -> Callable[_P, _T]:
    """Like `lru_cache`, for a function that gives a surface, or a tuple of surfaces and arrays."""

    @wraps(draw)
    def drawn(*arguments: _P.args, **options: _P.kwargs) -> _T:
        key = (draw, arguments, *options.items())
        if key not in _images:
            _add(key, draw(*arguments, **options))
        _images.move_to_end(key)
        image: _T = _images[key][0]
        return image

    return drawn


def _add(key: Hashable, image: object) -> None:
    global _held_bytes
    window, size = pygame.display.get_surface(), _bytes_of(image)
    limit = max(_LEAST_BYTES, _WINDOWS_KEPT * _bytes_of(window))
    while _images and _held_bytes + size > limit:
        _held_bytes -= _images.popitem(last=False)[1][1]
    _images[key] = (image, size)
    _held_bytes += size


def _bytes_of(value: object) -> int:
    if isinstance(value, tuple):
        return sum(map(_bytes_of, value))
    return 4 * value.width * value.height + 1000 if isinstance(value, pygame.Surface) else getattr(value, "nbytes", 0)
