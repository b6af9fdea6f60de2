from dataclasses import replace

import pygame
import pytest

from neurotrain.i18n import set_language
from neurotrain.session.rehearsal import Rehearsal
from neurotrain.session.replay import Replay
from neurotrain.session.rules import Setup
from neurotrain.ui.launcher.run_screen import RunScreen
from neurotrain.ui.view import Live
from neurotrain_games.navigator import TOOL
from support.sessions import hold, sitting
from support.ui import click, labels, make_app, make_canvas, press

NAMES = ("Biceps", "Triceps")


@pytest.mark.parametrize("language", ["en", "es"])
@pytest.mark.parametrize(("muscles", "settings"), [(2, {}), (1, {"targets": 300}), (2, {"practice": True})])
def test_no_text_is_clipped(language, muscles, settings):
    set_language(language)
    rehearsal, view = Rehearsal(TOOL, TOOL.settings(**settings), muscles, 3), TOOL.make_view()
    canvas, live = make_canvas(large_text=True), Live(NAMES, playing=True)
    for _ in range(30):
        rehearsal.advance(0.3)
        view.draw(canvas, rehearsal.scene(), live)
    canvas.targets[0].press()
    view.draw(canvas, replace(rehearsal.scene(), target=None, results=(False,), last_target=1), live)
    assert canvas.clipped == []


@pytest.mark.parametrize("reduced", [False, True])
def test_reduced_motion_keeps_the_picture_still(reduced):
    rules = TOOL.rules(TOOL.settings(), Setup.ideal())
    hold(rules, 2, 0, 0)
    pictures = []
    for seconds in (2.0, 2.3):
        canvas = make_canvas(reduced_motion=reduced)
        TOOL.make_view().draw(canvas, replace(rules.scene(), seconds=seconds), Live(NAMES))
        pictures.append(pygame.image.tobytes(canvas.surface, "RGB"))
    assert (pictures[0] == pictures[1]) == reduced


def test_a_how_to_or_a_replay_offers_no_controls():
    canvas = make_canvas()
    TOOL.make_view().draw(canvas, TOOL.rules(TOOL.settings(), Setup.ideal()).scene(), Live(NAMES))
    assert canvas.targets == []


def drag(app, start, stop):
    for kind, point in ((pygame.MOUSEBUTTONDOWN, start), (pygame.MOUSEMOTION, stop), (pygame.MOUSEBUTTONUP, stop)):
        pygame.event.post(pygame.Event(kind, pos=point, button=pygame.BUTTON_LEFT))
        app.turn()


def test_circles_moved_by_mouse_and_keyboard_are_played_to_and_replay(tmp_path):
    app = make_app(tmp_path)
    with sitting(tmp_path) as training:
        app.engine, app.training = training.engine, training
        run = training.play(TOOL, TOOL.settings(targets=4))
        app.push(RunScreen(app, run, "Navigator", TOOL.make_view()))
        app.turn()
        before = run.activity.scene().field
        across, down = before.circle(3).place
        start = (116 + 624 * across, 160 + 432 * down)
        drag(app, start, (start[0] - 0.2 * 624, start[1] + 0.3 * 432))
        assert run.activity.scene().field.circle(3).place == pytest.approx((across - 0.2, down + 0.3), abs=0.005)

        click(app, "Move circles")
        press(app, pygame.K_TAB)
        press(app, pygame.K_RIGHT)  # From circle 3 to circle 4.
        for key in (pygame.K_TAB, pygame.K_TAB, pygame.K_RIGHT, pygame.K_RIGHT):
            press(app, key)
        moved = run.activity.scene().field.circle(4).place
        assert moved[1] == pytest.approx(before.circle(4).place[1] + 0.04, abs=0.002)
        click(app, "Done")
        assert "Across" not in labels(app)

        training.engine.wait(run)
        record = run.saved.result()
        assert (record.measures["circles_moved"], record.measures["success_rate"]) == (2, 1)
        assert Replay(run.recorder.files, record).outcome()[0] == record.measures
