"""Starts the real launcher, and works it by muscle alone."""

import pygame

from neurotrain.clinic.protocol_files import own_folder
from neurotrain.recording.dataset import Dataset
from neurotrain.recording.profile import Comfort, Profile, Wiring
from neurotrain.ui.app import App, Launch
from neurotrain.ui.focus import settled_focus
from neurotrain.ui.launcher.visit import Visit

TWO_GAMES = """name = "Two games"
[calibration]
hold_s = 3
rest_s = 2
[[steps]]
tool = "pong"
repetitions = 2
rest_s = 5
settings = { duration_s = 20 }
"""


def set_up(folder, source="sim", protocol=TWO_GAMES, *, hands_free=False, **comfort):
    """A dataset with one participant, as a therapist would leave it."""
    dataset = Dataset(folder)
    code = dataset.add_participant("P01")
    own_folder(dataset).mkdir()
    (own_folder(dataset) / "mine.toml").write_text(protocol)
    profile = Profile(wiring=Wiring(source=source), comfort=Comfort(**comfort), protocol="mine", hands_free=hands_free)
    profile.save(dataset.profile_path(code))
    return dataset


def launch(folder, size=(1280, 720), *, strict=True):
    app = App(Dataset(folder), Launch(size, headless=True, seed=1, strict=strict))
    pygame.event.clear()
    Visit(app).start()
    app.turn()
    return app


def pass_time(app, seconds, *efforts):
    if efforts:
        app.engine.device.patient.intend(efforts)
    for _ in range(round(seconds * 10)):
        if app.stack:
            app.turn(0.1, draw=app.screen.takes_muscles)  # Muscles work only a menu that has been drawn.


def outlined(app):
    return app.canvas.targets[settled_focus(app.canvas.targets, app.screen.focus)].label


def choose_by_muscle(app, label):
    """Look at the outline, and squeeze as a person would."""
    screen, one_muscle = app.screen, app.training.calibration.muscles == 1
    pass_time(app, 1.2, 0, 0)
    for _ in range(600):
        assert app.screen is screen, f"{screen.name} went away before {label} was reached"
        if one_muscle:
            before = outlined(app)
            pass_time(app, 0.1)
            if before != label == outlined(app):
                break
        elif outlined(app) == label:
            break
        else:
            pass_time(app, 0.6, 0, 0.7)
            pass_time(app, 1.2, 0, 0)
    else:
        raise AssertionError(f"{label} cannot be reached by muscle on {screen.name}")
    pass_time(app, 1.3, 0.7, 0)
    if app.engine:
        app.engine.device.patient.intend((0, 0))
