"""Drives the real window's loop, with no screen and no clock."""

import pygame

from neurotrain.recording.dataset import Dataset
from neurotrain.recording.profile import Comfort
from neurotrain.ui.app import App, Launch
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.screen import Screen
from neurotrain.ui.theme import make_theme

SIZES = [(1280, 720), (1366, 768), (1920, 1080), (3840, 2160)]


class Blank(Screen):
    def draw(self, canvas):
        pass


def make_app(folder, size=(1280, 720), participant="P01", **comfort):
    """An app with a participant, and a blank screen at the bottom of its stack."""
    app = App(Dataset(folder), Launch(size, headless=True, seed=1, strict=True))
    pygame.event.clear()
    if participant:
        app.select_participant(participant)
        app.profile.comfort = Comfort(**comfort)
        app.apply_comfort(app.profile.comfort)
    app.restart = lambda: app.push(Blank(app))
    app.restart()
    return app


def make_canvas(size=(1280, 720), **theme):
    """A canvas on a plain surface, for drawing a view alone."""
    canvas = Canvas(pygame.Surface(size), make_theme(**theme))
    canvas.surface.fill(canvas.theme.background)
    return canvas


def labels(app):
    app.draw()
    return [target.label for target in app.canvas.targets]


def click(app, label, across=0.5):
    """Click the target with this label, through real mouse events."""
    assert label in labels(app), f"{label!r} is not among {labels(app)} on {app.screen.name}"
    box = next(target.box for target in reversed(app.canvas.targets) if target.label == label)
    position = tuple(map(round, app.canvas.pixel(box.at(across, 0.5))))
    for kind in (pygame.MOUSEBUTTONDOWN, pygame.MOUSEBUTTONUP):
        pygame.event.post(pygame.Event(kind, pos=position, button=pygame.BUTTON_LEFT))
    app.turn()


def press(app, key, mod=0):
    for kind in (pygame.KEYDOWN, pygame.KEYUP):
        pygame.event.post(pygame.Event(kind, key=key, mod=mod, unicode=""))
    app.turn()


def type_text(app, text):
    pygame.event.post(pygame.Event(pygame.TEXTINPUT, text=text))
    app.turn()


def wait_for(app, name, seconds=600, draw=False):
    """Let signal pass until the screen of this name is on top."""
    for _ in range(int(seconds * 10)):
        if app.stack and app.screen.name == name:
            return app.screen
        app.turn(0.1, draw=draw)
    raise AssertionError(f"never reached {name}; on {[screen.name for screen in app.stack]}")


def screenshot(app, path):
    app.draw()
    pygame.image.save(app.surface, path)
