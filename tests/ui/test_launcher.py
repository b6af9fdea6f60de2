import pygame
import pytest

from neurotrain.clinic.protocol_files import find_protocol, own_folder
from neurotrain.home import log_file
from neurotrain.logs import start_logging
from neurotrain.recording.dataset import Dataset
from neurotrain.session.tools import all_tools
from neurotrain.ui.focus import settled_focus
from neurotrain.ui.geometry import Box
from neurotrain.ui.launcher.how_to import HowToScreen
from support.launcher import launch, outlined, pass_time, set_up
from support.ui import click, labels, make_app, press, type_text, wait_for


def hold_key(app, key, seconds):
    pygame.event.post(pygame.Event(pygame.KEYDOWN, key=key, mod=0))
    pass_time(app, seconds)
    efforts = app.engine.snapshot(app.screen.run).control.effort
    pygame.event.post(pygame.Event(pygame.KEYUP, key=key, mod=0))
    return efforts


def test_a_first_start_leads_to_a_game_by_keys(tmp_path):
    app = launch(tmp_path)
    type_text(app, "Ana López")
    press(app, pygame.K_RETURN)
    assert "letters and digits" in app.screen.problem
    for _ in range(6):
        press(app, pygame.K_BACKSPACE)
    press(app, pygame.K_RETURN)
    assert {"Keyboard and mouse", "Watch the demo"} <= set(labels(app))
    for label in ("Keyboard and mouse", "Myo-Pong", "Skip calibration"):
        click(app, label)
    wait_for(app, "pong-how-to")
    press(app, pygame.K_RETURN)
    assert hold_key(app, pygame.K_d, 1.5) == pytest.approx((1, 0), abs=0.2)
    assert hold_key(app, pygame.K_k, 1.5) == pytest.approx((0, 0.52), abs=0.12)
    press(app, pygame.K_ESCAPE)
    click(app, "Stop")
    wait_for(app, "pong-summary")
    assert "Data folder" in labels(app)
    app.shut_down()
    (record,) = Dataset(tmp_path).results("Ana")
    assert (record.simulated, record.ending, record.source) == (True, "stopped", "keys")
    assert launch(tmp_path).screen.name == "home"


def test_the_language_chosen_at_first_is_the_participants(tmp_path):
    app = launch(tmp_path)
    for label in ("Español", "Comenzar", "Teclado y ratón"):
        click(app, label)
    assert app.dataset.profile("P01", print).comfort.language == "es"


def test_the_demo_can_be_watched_and_leaves_the_participant_as_they_were(tmp_path):
    app = launch(tmp_path)
    press(app, pygame.K_RETURN)
    click(app, "Watch the demo")
    wait_for(app, "pong")
    press(app, pygame.K_ESCAPE)
    click(app, "Stop")
    wait_for(app, "sources")
    assert (app.participant, app.unattended, app.engine) == ("P01", False, None)
    assert [record.tool for record in app.dataset.results("demo")] == ["pong"]


def test_arrow_keys_reach_everything_on_the_home_screen(tmp_path):
    set_up(tmp_path)
    app = launch(tmp_path)
    reached, frontier = set(), [settled_focus(app.canvas.targets, None)]
    while frontier:
        index = frontier.pop()
        reached.add(index)
        for key in (pygame.K_UP, pygame.K_DOWN, pygame.K_LEFT, pygame.K_RIGHT):
            app.screen.focus = index
            press(app, key)
            frontier += {app.screen.focus} - reached
    assert reached == set(range(len(app.canvas.targets)))


def test_a_double_click_does_not_press_the_next_screens_button(tmp_path):
    set_up(tmp_path)
    app = launch(tmp_path)
    click(app, "Comfort")
    app.draw()
    done = app.canvas.targets[-1].box.centre
    for clicks in (1, 2):  # Quit is where Done was.
        pygame.event.post(pygame.Event(pygame.MOUSEBUTTONDOWN, pos=done, button=1, clicks=clicks))
        app.turn()
    assert app.screen.name == "home"


def test_comfort_is_remembered_for_the_participant(tmp_path):
    set_up(tmp_path)
    app = launch(tmp_path)
    for label in ("Comfort", "Larger text", "High contrast", "English"):
        click(app, label)
    app = launch(tmp_path)
    assert (outlined(app), app.theme.text_scale > 1, app.theme.background) == ("Empezar", True, (0, 0, 0))
    app.select_participant("P02")
    assert app.theme.text_scale == 1


def test_the_signal_viewer_freezes_and_latches_saturation(tmp_path):
    set_up(tmp_path)
    app = launch(tmp_path)
    for label in ("Signal viewer", "Start"):
        click(app, label)
    monitor = app.engine.monitor
    monitor.add(monitor.raw(0.01).astype(float) * [0, 1] + [5000, 0])
    pass_time(app, 12)
    assert monitor.saturated.tolist() == [True, False]
    click(app, "Clear lights")
    assert not monitor.saturated.any()
    pictures = []
    for label in ("Freeze", None, "Unfreeze"):
        if label:
            click(app, label)
        pass_time(app, 0.5)
        pictures.append(pygame.image.tobytes(app.surface.subsurface((40, 130, 800, 400)), "RGB"))
    assert pictures[0] == pictures[1] != pictures[2]
    app.shut_down()


@pytest.mark.parametrize("part", ["step", "scene", "measures", "draw", "start"])
def test_a_fault_in_a_tool_saves_the_run_and_returns_to_the_launcher(tmp_path, monkeypatch, part):
    dataset, tool = set_up(tmp_path), all_tools()["pong"]
    start_logging()
    app = launch(tmp_path, strict=False)
    click(app, "Start")
    app.hands_free = True
    wait_for(app, "pong-how-to" if part == "start" else "pong")
    pass_time(app, 0 if part == "start" else 6)

    def broken(*_arguments):
        raise ZeroDivisionError("a plug-in's own mistake")

    if part == "start":
        monkeypatch.setattr(tool.rules, "__init__", broken)
    else:
        monkeypatch.setattr(type(app.screen.view) if part == "draw" else tool.rules, part, broken)
    assert "not your doing" in wait_for(app, "trouble", 30, draw=True).text
    click(app, "OK")
    assert app.screen.name == "home"
    app.shut_down()
    assert "a plug-in's own mistake" in log_file().read_text()
    if part != "start":
        (record,) = dataset.results("P01")
        assert (record.interrupted, record.ending, record.duration_s >= 6) == (True, "error", True)


def test_a_protocol_is_edited_tried_and_assigned_on_screen(tmp_path):
    dataset = set_up(tmp_path, "keys")
    app = launch(tmp_path)
    for label in ("Therapist", "Protocol", "Daily session", "2. Myo-Pong", "Settings"):
        click(app, label)
    click(app, "Ball speed", 0.98)
    for label in ("Done", "Earlier", "General"):
        click(app, label)
    click(app, "Name")
    type_text(app, ' "B" <i>')
    for label in ("Done", "Try it now", "Skip calibration"):
        click(app, label)
    assert wait_for(app, "pong-how-to").settings.ball_speed == 0.55
    press(app, pygame.K_ESCAPE)
    click(app, "Assign to P01")
    name = dataset.profile("P01", print).protocol
    protocol, text = find_protocol(name, dataset), (own_folder(dataset) / f"{name}.toml").read_text()
    assert (name, protocol.name) == ("daily-session-b-i-1", 'Daily session "B" <i>')
    assert protocol.steps[0].settings == {"pace": "adaptive", "muscle": 1, "ball_speed": 0.55}
    assert (
        text.index("# The game follows")
        < text.index('"pong"')
        < text.index("# Reach and hold")
        < text.index('"navigator"')
    )
    app.shut_down()


def test_a_patient_whose_protocol_went_bad_still_has_a_plan(tmp_path):
    set_up(tmp_path, protocol="[[steps]")
    app = launch(tmp_path)
    assert (app.screen.name, "could not be opened" in app.toasts[0]) == ("home", True)


def test_space_pauses_and_presses_no_unmarked_button(tmp_path):
    set_up(tmp_path, "keys")
    app = launch(tmp_path)
    click(app, "State navigator")
    click(app, "Skip calibration")
    wait_for(app, "navigator-how-to")
    click(app, "Start")
    press(app, pygame.K_SPACE)
    assert "It hurts" in labels(app)
    app.shut_down()


def test_pain_in_the_calibration_is_answered(tmp_path):
    set_up(tmp_path, "keys")
    app = launch(tmp_path)
    for label in ("Start", "Go on", "Pause", "It hurts"):
        click(app, label)
    assert "tell your therapist" in wait_for(app, "message", 5).text
    app.shut_down()


def test_a_mouse_at_rest_leaves_the_outline_on_start(tmp_path):
    set_up(tmp_path, "keys")
    app = launch(tmp_path)
    place = next(target.box.centre for target in app.canvas.targets if target.label == "Quit")
    for moved, label in (((0, 0), "Start"), ((1, 0), "Quit")):
        pygame.event.post(pygame.Event(pygame.MOUSEMOTION, pos=place, rel=moved, buttons=(0, 0, 0)))
        app.turn()
        assert outlined(app) == label
    app.shut_down()


def test_a_how_to_has_traces_on_its_first_frame(tmp_path):
    app, tool = make_app(tmp_path), all_tools()["navigator"]
    app.push(HowToScreen(app, tool, tool.settings()))
    app.turn(3)
    inside_the_second_trace = app.canvas.pixels(Box(800, 462, 200, 36))
    ink = pygame.mask.from_threshold(app.surface.subsurface(inside_the_second_trace), app.theme.muscle(1), (60,) * 3)
    assert ink.count() > 100
