"""Draws the arm through a real video driver, in a process of its own, and prints what happened as JSON."""

import json
import sys
from dataclasses import replace

import numpy as np
import pygame

from neurotrain.session.rules import Setup
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.theme import Theme
from neurotrain.ui.view import Live
from neurotrain.ui.window import open_window
from neurotrain_games.arm import TOOL
from neurotrain_games.arm.joints import Posture

surface = open_window((1280, 720), headless=True)


def picture(view, posture, side="left", frames=1):
    scene = replace(TOOL.rules(TOOL.settings(side=side), Setup.ideal()).scene(), posture=Posture(*posture))
    for _ in range(frames):
        view.draw(Canvas(surface, Theme()), scene, Live(("a", "b")))
        pygame.display.flip()
    return pygame.surfarray.array3d(surface).astype(np.int16)


def unlike(view, posture, side="left"):
    """How many pixels differ plainly from the software's."""
    return int((abs(picture(view, posture, side) - picture(software, posture, side)) > 24).any(axis=2).sum())


software = TOOL.make_view()
software.studio.painter.opengl.close()
report = {}
for fault in sys.argv[1:]:
    view = TOOL.make_view()
    opengl = view.studio.painter.opengl
    picture(view, (0, 0, 0), frames=7)
    started, other = opengl.ready, None
    if started and fault == "stolen":
        other = pygame.Window(opengl=True, hidden=True)
    elif started and fault == "error":
        from OpenGL import GL

        GL.glBindVertexArray(0)
    worst = max(unlike(view, *case) for case in (((0, 0, 1), "left"), ((1, 1, 0), "right"), ((0.5, 0.5, 0.5), "right")))
    report[fault] = {"started": started, "running": opengl.ready, "failure": opengl.failure, "unlike": worst}
    view.close()
    if other:
        other.destroy()
print(json.dumps(report))
