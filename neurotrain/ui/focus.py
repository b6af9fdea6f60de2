"""Sends the mouse and keyboard to the targets of the last frame."""

import pygame

from neurotrain.ui.canvas import Canvas, Target
from neurotrain.ui.screen import Screen

_DIRECTIONS = {pygame.K_LEFT: (-1, 0), pygame.K_RIGHT: (1, 0), pygame.K_UP: (0, -1), pygame.K_DOWN: (0, 1)}


def settled_focus(targets: list[Target], focus: int | None) -> int | None:
    """The focus to draw: as it was, else the primary target, else the first after the back button."""
    if not targets:
        return None
    if focus is not None:
        return min(focus, len(targets) - 1)
    return next((index for index, target in enumerate(targets) if target.primary), min(1, len(targets) - 1))


def route(event: pygame.Event, canvas: Canvas, screen: Screen) -> bool:
    """Let a target take an event. Returns whether one was pressed."""
    targets = canvas.targets
    focus = settled_focus(targets, screen.focus)
    if focus is None:
        return False
    target = targets[focus]
    if event.type in (pygame.MOUSEMOTION, pygame.MOUSEBUTTONDOWN):
        point = canvas.on_page(event.pos)
        under = next((index for index in reversed(range(len(targets))) if targets[index].box.contains(point)), None)
        # A window that opens under a mouse at rest is told of a motion too, of no distance.
        moved = event.type == pygame.MOUSEMOTION and getattr(event, "rel", None) != (0, 0)
        if under is not None and moved and not target.edit:
            screen.focus = under
        elif under is not None and event.type == pygame.MOUSEBUTTONDOWN and event.button == pygame.BUTTON_LEFT:
            screen.focus, target = under, targets[under]
            target.click(point) if target.click else target.press()
            return True
    elif event.type == pygame.TEXTINPUT and target.edit:
        target.edit(event.text)
    elif event.type == pygame.KEYDOWN:
        return _on_key(event, targets, focus, screen)
    return False


def _on_key(event: pygame.Event, targets: list[Target], focus: int, screen: Screen) -> bool:
    target, direction = targets[focus], _DIRECTIONS.get(event.key)
    if event.key in (pygame.K_RETURN, pygame.K_KP_ENTER) or (event.key == pygame.K_SPACE and not target.edit):
        screen.focus = focus
        target.press()
        return True
    if event.key == pygame.K_TAB:
        screen.focus = (focus + (-1 if event.mod & pygame.KMOD_SHIFT else 1)) % len(targets)
    elif event.key == pygame.K_BACKSPACE and target.edit:
        target.edit("\b")
    elif event.key == pygame.K_v and event.mod & (pygame.KMOD_CTRL | pygame.KMOD_META) and target.edit:
        target.edit(pygame.scrap.get_text())
    elif direction and direction[0] and target.adjust:
        target.adjust(direction[0])
    elif direction:
        screen.focus = _nearest(targets, focus, direction)
    return False


def _nearest(targets: list[Target], focus: int, direction: tuple[int, int]) -> int:
    here = targets[focus].box
    distances = {}
    for index, target in enumerate(targets):
        there = target.box
        across = max(0.0, there.x - here.right, here.x - there.right)
        down = max(0.0, there.y - here.bottom, here.y - there.bottom)
        offset = (there.centre[0] - here.centre[0], there.centre[1] - here.centre[1])
        ahead, aside = (across, down) if direction[0] else (down, across)
        if offset[0] * direction[0] + offset[1] * direction[1] > 0 and ahead > 0:
            distances[index] = ahead + (3 if direction[0] else 0.15) * aside + 0.01 * (abs(offset[0]) + abs(offset[1]))
    return min(distances, key=distances.__getitem__, default=focus)
