import json
import os
import subprocess
import sys
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pygame
import pytest

from neurotrain.i18n import set_language
from neurotrain.session.rehearsal import Rehearsal
from neurotrain.session.rules import Setup
from neurotrain.ui.view import Live
from neurotrain_games.arm import TOOL
from neurotrain_games.arm.joints import Posture
from support.sessions import hold
from support.ui import make_app, make_canvas

LIVE = Live(("Biceps", "Triceps"), playing=True)
PANEL = pygame.Rect(32, 76, 856, 564)


def skin(view, posture, side):
    """Which pixels of the arm's panel are skin."""
    canvas = make_canvas()
    scene = TOOL.rules(TOOL.settings(side=side), Setup.ideal()).scene()
    view.studio.draw(canvas, replace(scene, posture=Posture(*posture)))
    pixels = pygame.surfarray.array3d(canvas.surface.subsurface(PANEL)).astype(np.int16)
    return pixels[..., 0] > pixels[..., 2] + 8


def test_the_arm_stays_in_its_frame_and_clear_of_the_gauges():
    view = TOOL.make_view()
    for posture in product((0, 1), (0, 0.8, 1), (0, 0.5, 1)):
        across, down = np.nonzero(skin(view, posture, "left"))
        assert len(across) > 18_000
        assert across.min() > 4 and across.max() < 638 and down.min() > 4 and down.max() < 560


def test_a_right_arm_is_the_mirror_of_a_left():
    view = TOOL.make_view()
    left, right = (skin(view, (0.3, 0.6, 0.7), side) for side in ("left", "right"))
    assert (left != right[::-1]).sum() < 0.005 * left.sum()


@pytest.mark.parametrize("language", ["en", "es"])
@pytest.mark.parametrize(
    ("muscles", "levels", "settings"),
    [(2, 3, {"joints": 3}), (1, 2, {"task": "carry", "side": "left", "targets": 300})],
)
def test_no_text_is_clipped(language, muscles, levels, settings):
    set_language(language)
    rehearsal, view = Rehearsal(TOOL, TOOL.settings(**settings), muscles, levels), TOOL.make_view()
    canvas, scenes = make_canvas(large_text=True), {}
    for _ in range(140):
        rehearsal.advance(0.1)
        scene = rehearsal.scene()
        scenes[scene.stage, scene.advice(), scene.results] = scene
    assert any(True in results for _stage, _advice, results in scenes)
    for scene in scenes.values():
        turned = tuple(replace(binding, direction=-binding.direction) for binding in scene.bindings)
        view.draw(canvas, scene, LIVE)
        view.draw(canvas, replace(scene, bindings=turned, results=(False,)), LIVE)
    canvas.targets[0].press()
    view.draw(canvas, replace(scene, settings=TOOL.settings(practice=True)), LIVE)
    assert canvas.clipped == []


@pytest.mark.parametrize("size", [(40, 30), (1366, 768), (3840, 2160)])
def test_a_dropped_ball_falls_out_of_sight_at_any_size(size):
    rules, view = TOOL.rules(TOOL.settings(task="carry"), Setup.ideal()), TOOL.make_view()
    hold(rules, 2, 0, 0)
    scene = rules.scene()
    scene = replace(scene, stage=None, ball=replace(scene.ball, fate="dropped", let_go_at=scene.posture))
    seen = []
    for seconds in (0.1, 1.0):
        canvas = make_canvas(size)
        view.draw(canvas, replace(scene, since_result_s=seconds), LIVE)
        seen.append(pygame.mask.from_threshold(canvas.surface, (190, 215, 70), (30, 30, 30)).count())
    assert seen[1] == 0 and (seen[0] > 300 or size == (40, 30))


def test_the_window_can_be_closed_while_a_hidden_one_exists(tmp_path):
    app = make_app(tmp_path)
    pygame.event.post(pygame.Event(pygame.WINDOWCLOSE))
    app.turn()
    assert app.stack == []


def drawn(*faults, **environment):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("SDL_")}
    command = [sys.executable, Path(__file__).with_name("drawing_rig.py"), *faults]
    environment = {**inherited, "NEUROTRAIN_OPENGL": "1", **environment}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120, check=True)
    return json.loads(done.stdout.splitlines()[-1])


def test_opengl_draws_the_same_arm_and_any_failure_falls_back():
    report = drawn("none", "error", "stolen")
    if report["none"]["failure"].startswith(("error:", "ImportError", "AttributeError", "RuntimeError: the dummy")):
        pytest.skip(f"no OpenGL here: {report['none']['failure']}")
    assert report["none"]["running"] and report["none"]["unlike"] < 250, report
    for fault in ("error", "stolen"):
        assert report[fault]["started"] and not report[fault]["running"] and report[fault]["unlike"] < 50, report


@pytest.mark.parametrize(
    "environment",
    [
        pytest.param(
            {"MESA_GL_VERSION_OVERRIDE": "2.1"}, marks=pytest.mark.skipif(sys.platform != "linux", reason="needs Mesa")
        ),
        {"SDL_VIDEODRIVER": "dummy"},
        {"SDL_FRAMEBUFFER_ACCELERATION": "1"},
        {"NEUROTRAIN_OPENGL": "0"},
    ],
)
def test_without_usable_opengl_the_arm_is_drawn_in_software(environment):
    report = drawn("none", **environment)["none"]
    assert report["failure"] and not report["started"] and report["unlike"] == 0
