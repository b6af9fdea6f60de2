"""Opens the one window."""

import os
import sys

import pygame

from neurotrain.errors import NeurotrainError
from neurotrain.i18n import _
from neurotrain.ui.icons import icon_image
from neurotrain.ui.theme import Theme


def open_window(size: tuple[int, int] | None, *, headless: bool = False) -> pygame.Surface:
    """A window of that size, or fullscreen. Headless, it is on no screen."""
    if sys.platform == "win32" or (sys.platform == "linux" and (headless or os.environ.get("DISPLAY"))):
        # Presenting through SDL's own OpenGL context is several times slower without a GPU.
        os.environ.setdefault("SDL_FRAMEBUFFER_ACCELERATION", "0")
    os.environ.setdefault("SDL_WINDOWS_DPI_AWARENESS", "permonitorv2")
    if headless and not pygame.display.get_init():
        os.environ.setdefault("SDL_VIDEODRIVER", "offscreen" if sys.platform == "linux" else "dummy")
    try:
        pygame.display.init()
        pygame.display.set_caption("neurotrain")
        pygame.display.set_icon(icon_image("signal", 64, Theme().accent))
        surface = pygame.display.set_mode(size or (0, 0), pygame.RESIZABLE if size else pygame.FULLSCREEN)
    except pygame.error as error:
        message = _("No window could be opened ({reason}). With no screen, try: neurotrain demo --headless")
        raise NeurotrainError(message.format(reason=error)) from error
    pygame.key.set_repeat(400, 70)
    pygame.key.start_text_input()
    return surface
