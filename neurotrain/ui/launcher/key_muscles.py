"""Keys and the mouse as two muscles, for the `keys` source."""

import pygame

from neurotrain.devices.keys import KeysDevice
from neurotrain.i18n import N_
from neurotrain.simulation.profiles import LEVEL_EFFORT
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.geometry import STAGE

LEVELS_HINT = N_("Weak, medium, strong: hold A, S or D for muscle 1, and J, K or L for muscle 2.")
ANY_LEVEL_HINT = N_("Any level: arrows, or drag the mouse.")

_LEVEL_KEYS = ((pygame.K_a, pygame.K_s, pygame.K_d), (pygame.K_j, pygame.K_k, pygame.K_l))
_GLIDE_KEYS = ((pygame.K_UP, pygame.K_DOWN), (pygame.K_LEFT, pygame.K_RIGHT))
_BUTTONS = (pygame.BUTTON_LEFT, pygame.BUTTON_RIGHT)
_GLIDE_PER_S = 1.1


class KeyMuscles:
    def __init__(self, device: KeysDevice, *, arrows: bool = True):
        self._device = device
        self._keys = {key for keys in (*_LEVEL_KEYS, *(_GLIDE_KEYS if arrows else ())) for key in keys}
        self._down: set[int] = set()
        self._glide = [0.0, 0.0]
        self._dragged: dict[int, float] = {}

    def on_event(self, event: pygame.Event, canvas: Canvas) -> bool:
        if event.type in (pygame.KEYDOWN, pygame.KEYUP) and event.key in self._keys:
            (self._down.add if event.type == pygame.KEYDOWN else self._down.discard)(event.key)
            return True
        if event.type == pygame.WINDOWFOCUSLOST:
            self.relax()
        elif event.type == pygame.MOUSEBUTTONUP:
            self._dragged.pop(event.button, None)
        elif event.type in (pygame.MOUSEBUTTONDOWN, pygame.MOUSEMOTION):
            point = canvas.on_page(event.pos)
            depth = min(1.2, max(0.0, (point[1] - STAGE.y - 110) / (STAGE.height - 190)))
            pressed = event.type == pygame.MOUSEBUTTONDOWN and event.button in _BUTTONS
            if pressed and not any(target.box.contains(point) for target in canvas.targets):
                self._dragged[event.button] = depth
            self._dragged = dict.fromkeys(self._dragged, depth)
            return bool(self._dragged)
        return False

    def update(self, seconds: float) -> None:
        efforts = []
        for muscle, (less, more) in enumerate(_GLIDE_KEYS):
            level = max((n for n, key in enumerate(_LEVEL_KEYS[muscle], 1) if key in self._down), default=0)
            glide = self._glide[muscle] + ((more in self._down) - (less in self._down)) * _GLIDE_PER_S * seconds
            self._glide[muscle] = 0.0 if level else min(1.1, max(0.0, glide))
            efforts.append(self._dragged.get(_BUTTONS[muscle], LEVEL_EFFORT[level] or self._glide[muscle]))
        self._device.efforts = (efforts[0], efforts[1])

    def relax(self) -> None:
        self._down.clear()
        self._dragged.clear()
        self._glide = [0.0, 0.0]
        self._device.efforts = (0.0, 0.0)
