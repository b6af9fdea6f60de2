"""The coaching screen, the verdict and the arm picture."""

from dataclasses import replace
from functools import cache

import numpy as np
import pygame
import pytest

from neurotrain.i18n import set_language
from neurotrain.ui.geometry import STAGE, Box
from neurotrain.ui.pictures import limb
from neurotrain.ui.view import Live
from neurotrain_calibration import FULL, RECHECK, TWO_STEP
from neurotrain_calibration.scene import Finding
from neurotrain_calibration.wording import FINDINGS
from support.calibration import Sitting, calibrated, held_patterns
from support.ui import make_canvas

NAMES = ("Extensor radial del carpo", "Flexor cubital del carpo")
NOTE = "Este archivo no marca estados, así que se han usado sus tramos tranquilos y activos."


@cache
def scenes():
    seen = {}
    for number, sitting in enumerate(
        [
            Sitting(FULL, states=7),
            Sitting(TWO_STEP, muscles=1, habit=lambda *_: (0.0, 0.0)),
            Sitting(RECHECK, previous=calibrated(), patterns=held_patterns(), note=NOTE),
            Sitting(FULL, patterns={}, note=NOTE),
        ]
    ):
        while not sitting.calibrator.ending:
            scene = sitting.scene
            seen[number, scene.phase, scene.state, scene.repeating, bool(scene.last_time)] = scene
            sitting.feed()
    good, hold = seen[0, "verdict", 0, False, False], seen[0, "hold", 2, False, False]
    every = [Finding(name, 1 + index % 6) for index, name in enumerate(FINDINGS)]
    found = [*seen.values(), *(replace(hold, last_time=finding) for finding in every)]
    for findings in [*(every[start : start + 2] for start in range(0, len(every), 2)), every[3:10]]:
        verdict = replace(good.verdict, grade="reduced", findings=tuple(findings), kept=(0, 3), exchanged=True)
        found += [replace(good, verdict=verdict, repeating=True), replace(good, verdict=verdict)]
    return [*found, replace(found[-1], prompted=False, note=NOTE)]


def drawn(scene, live=None, size=(1280, 720), **theme):
    canvas = make_canvas(size, **theme)
    FULL.make_view().draw(canvas, scene, live or Live(NAMES))
    return canvas


@pytest.fixture(autouse=True)
def fonts():
    pygame.font.init()
    yield
    set_language("en")


@pytest.mark.parametrize(("language", "size"), [("en", (1280, 720)), ("es", (1280, 720)), ("es", (1920, 1080))])
def test_every_scene_fits_the_stage_with_large_text(language, size):
    every = scenes()
    set_language(language)
    for scene in every:
        canvas = drawn(scene, size=size, large_text=True)
        assert canvas.clipped == []
        canvas.surface.fill(canvas.theme.background, canvas.pixels(STAGE))
        background = pygame.mask.from_threshold(canvas.surface, canvas.theme.background, (1, 1, 1, 255))
        assert background.count() == size[0] * size[1]


def test_the_buttons_send_commands_and_a_file_cannot_be_repeated():
    sent = []
    good = next(scene for scene in scenes() if scene.verdict)
    targets = drawn(good, Live(NAMES, command=lambda name, _value: sent.append(name))).targets
    for target in targets:
        target.press()
    assert dict(zip((target.label for target in targets), sent, strict=True)) == {
        "Start over": "restart",
        "Repeat": "repeat",
        "Continue now": "continue",
    }
    assert [target.label for target in drawn(replace(good, prompted=False)).targets] == ["Continue now"]


@pytest.mark.parametrize("muscle", [0, 1])
def test_the_prompted_muscle_swells_in_its_own_colour(muscle):
    def coloured(lit, effort):
        canvas = make_canvas()
        limb(canvas, Box(0, 0, 400, 300), muscle=lit, effort=effort, electrodes=False)
        pixels = pygame.surfarray.array3d(canvas.surface)[:400, :300].astype(int)
        return np.sum(abs(pixels - canvas.theme.muscle(muscle)).max(axis=2) < 25)

    assert coloured(muscle, 5.0) > 1.3 * coloured(muscle, 0.0) > 1000
    assert coloured(1 - muscle, 1.0) == 0
