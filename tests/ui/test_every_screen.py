"""Walks the whole launcher: nothing clipped, nothing that crashes, and always a way back."""

import os
import random
import sys
from dataclasses import asdict
from importlib.metadata import EntryPoints, entry_points
from typing import get_args

import pygame
import pytest

from neurotrain.clinic.protocol_files import find_protocol
from neurotrain.computer.settings import ComputerSettings
from neurotrain.i18n import LANGUAGES
from neurotrain.recording.profile import Comfort
from neurotrain.session.tools import all_tools
from neurotrain.ui.app import App
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.files import FilePicker
from neurotrain.ui.form import Form, FormScreen
from neurotrain.ui.theme import make_theme
from support.launcher import launch, set_up
from support.ui import SIZES, click, labels, make_app, press

SHORT_TOUR = "[calibration]\nhold_s = 3\nrest_s = 2\n" + "".join(
    f'[[steps]]\ntool = "{tool}"\nrest_s = 5\nsettings = {{ duration_s = 20 }}\n' for tool in all_tools()
)
KEYS = [
    getattr(pygame, f"K_{name}")
    for name in [
        "RETURN",
        "SPACE",
        "TAB",
        "ESCAPE",
        "UP",
        "DOWN",
        "LEFT",
        "RIGHT",
        "BACKSPACE",
        "HOME",
        "END",
        "PAGEUP",
        "DELETE",
        "a",
        "d",
        "l",
        "PLUS",
    ]
]


@pytest.fixture(autouse=True)
def stays_in_the_test(monkeypatch, tmp_path):
    """Random clicks must start no program, touch no real port or network, and browse only the test's folder."""
    generated = EntryPoints(e for e in entry_points(group="neurotrain.devices") if e.name in ("sim", "keys", "whisper"))
    enter = FilePicker._enter
    monkeypatch.setattr("neurotrain.devices.address.entry_points", lambda group: generated)
    monkeypatch.setattr("neurotrain.ui.device_setup.sources.find_ports", list)
    monkeypatch.setattr(App, "launch", lambda app, command: None)
    monkeypatch.setattr("os.startfile", lambda path: None, raising=False)
    monkeypatch.setattr("shutil.which", lambda name: None)
    monkeypatch.setattr(
        FilePicker, "_enter", lambda self, to: enter(self, to if to.absolute().is_relative_to(tmp_path) else tmp_path)
    )
    for module in ("pynput", "pynput.mouse", "pynput.keyboard"):
        monkeypatch.setitem(sys.modules, module, None)
    monkeypatch.chdir(tmp_path)


def clipped_everywhere(app):
    """What does not fit on the top screen, in any language, text size or window size."""
    clipped = set()
    app.draw()
    for language in LANGUAGES:
        for large_text in (False, True):
            app.apply_comfort(Comfort(language=language, large_text=large_text))
            for size in SIZES:
                surface = pygame.Surface((1, 1))  # Layout needs the scale, not the pixels.
                for focus in [None, *(range(len(app.canvas.targets)) if isinstance(app.screen, FormScreen) else ())]:
                    canvas = Canvas(surface, app.theme, pygame.Rect(0, 0, *size))
                    canvas.focus = focus
                    app.screen.draw(canvas)
                    clipped |= {(app.screen.name, language, text) for text in canvas.clipped}
    app.apply_comfort(app.profile.comfort)
    return clipped


def test_no_text_is_clipped_in_a_whole_session(tmp_path):
    set_up(tmp_path, protocol=SHORT_TOUR, hands_free=True)
    app, clipped, seen = launch(tmp_path), set(), set()
    while app.stack:
        screen = app.screen
        moment = (screen.name, int(screen.age / 3.6) if screen.age < 11 or screen.name == "calibration" else 0)
        if moment not in seen and screen.age > 0.5:
            seen.add(moment)
            clipped |= clipped_everywhere(app)
        app.turn(0.1, draw=False)
    app.shut_down()
    assert {f"{tool}-how-to" for tool in all_tools()} | {"rest", "session-summary"} <= {name for name, _ in seen}
    assert clipped == set()


@pytest.mark.parametrize(
    "path",
    [
        "Comfort",
        "More/Send to the clinic",
        "Therapist/Participant/New participant",
        "Therapist/Sensors/Simulated patient",
        "Therapist/Sensors/My sensors",
        "Therapist/Sensors/A recording/Type a path",
        "Therapist/Protocol/Daily session/Add a step",
        "Therapist/Reports and data",
        "Therapist/Equipment check",
        "Signal viewer/Start/Pause",
        "Myo-Pong/Skip calibration",
    ],
)
def test_no_text_is_clipped_in_the_menus(tmp_path, path):
    set_up(tmp_path, "keys")
    app = launch(tmp_path)
    clipped = clipped_everywhere(app)
    for label in path.split("/"):
        click(app, label)
        app.turn()
        clipped |= clipped_everywhere(app)
    app.shut_down()
    assert clipped == set()


def test_no_setting_is_clipped(tmp_path):
    app, clipped, protocol = make_app(tmp_path), set(), find_protocol("daily")
    models = [ComputerSettings(), *(tool.settings() for tool in all_tools().values())]
    for model in [*models, protocol.calibration, protocol.decoder, protocol.stop, protocol.steps[0]]:
        form = Form(model)
        app.push(FormScreen(app, "", form))
        for _ in range(-(-len(type(model).model_fields) // 7)):
            clipped |= clipped_everywhere(app)
            if "Page" in labels(app):
                click(app, "Page")
        fields = type(model).model_fields
        for name, field in fields.items():
            for choice in get_args(field.annotation):
                alone = Form(model.model_copy(update={name: choice}), skip=set(fields) - {name})
                app.push(FormScreen(app, "", alone))
                clipped |= clipped_everywhere(app)
    assert clipped == set()


def random_event(rng, app):
    targets, width, height = app.canvas.targets, *app.surface.size
    place = (rng.randrange(width), rng.randrange(height))
    if targets and rng.random() < 0.8:
        place = tuple(map(round, app.canvas.pixel(rng.choice(targets).box.at(rng.random(), 0.5))))
    key, button = rng.choice(KEYS), rng.choice([1, 1, 1, 3])
    return rng.choice(
        [
            *[[pygame.Event(kind, pos=place, button=button) for kind in (pygame.MOUSEBUTTONDOWN, pygame.MOUSEBUTTONUP)]]
            * 4,
            *[[pygame.Event(kind, key=key, mod=0, unicode="") for kind in (pygame.KEYDOWN, pygame.KEYUP)]] * 3,
            [pygame.Event(pygame.MOUSEBUTTONDOWN, pos=place, button=button)],
            [pygame.Event(pygame.MOUSEMOTION, pos=place, rel=(3, 3), buttons=(1, 0, 0))],
            [pygame.Event(pygame.MOUSEWHEEL, x=0, y=rng.choice([-1, 1]), flipped=False)],
            [pygame.Event(pygame.TEXTINPUT, text=rng.choice(["7", "P2", "ñ 肌<b>", "=1;", "\0\t", "{x}", "w" * 70]))],
        ]
    )


@pytest.mark.parametrize("seed", range(int(os.environ.get("FUZZ_SEEDS", "1"))))
@pytest.mark.parametrize(
    "path",
    [
        "",
        "Start",
        "Comfort",
        "More/Control the computer/Skip calibration",
        "Therapist/Sensors/My sensors",
        "Therapist/Protocol/First steps",
        "Therapist/Reports and data",
        "Therapist/Equipment check",
        "Signal viewer/Start",
        *(f"{tool.title}/Skip calibration/Start" for tool in all_tools().values() if tool.control != "none"),
        "Myo-Pong/Skip calibration/Start/Pause/Stop/Review",
    ],
)
def test_random_input_crashes_nothing_and_leaves_a_way_back(tmp_path, path, seed):
    set_up(tmp_path / "data", "keys", SHORT_TOUR)
    app, rng = launch(tmp_path / "data", (640, 360)), random.Random(f"{path}{seed}")
    for label in filter(None, path.split("/")):
        click(app, label)
        for _ in range(80):
            app.turn(0.1, draw=False)
    home = app.screen
    for _ in range(250):
        if not app.stack:
            break
        for _burst in range(rng.choice([1, 1, 1, 3])):
            # Mostly stay, so that the screen under test gets its share of the input.
            leaving = app.screen is home and rng.random() < 0.97
            events = random_event(rng, app)
            if not (leaving and any(leaves(event, app) for event in events)):
                for event in events:
                    pygame.event.post(event)
        app.turn(0.1)
    app.apply_comfort(Comfort())
    for _ in range(40):
        if not app.stack or app.screen.name == "home":
            break
        way_out = [label for label in ("Stop", "Discard") if label in labels(app)]
        click(app, way_out[0]) if way_out else press(app, pygame.K_ESCAPE)
        app.turn(0.2)
    assert not app.stack or app.screen.name == "home"
    app.shut_down()
    assert not [
        record for code in app.dataset.participants() for record in app.dataset.results(code) if record.interrupted
    ]


def leaves(event, app):
    """Whether an event is Esc, or a click on the back or pause button in a top corner."""
    return getattr(event, "key", None) == pygame.K_ESCAPE or app.canvas.on_page(getattr(event, "pos", (0, 999)))[1] < 90


def contrast(first, second):
    def luminance(colour):
        linear = [c / 3294.6 if c <= 10 else ((c / 255 + 0.055) / 1.055) ** 2.4 for c in colour]
        return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2] + 0.05

    return max(luminance(first), luminance(second)) / min(luminance(first), luminance(second))


@pytest.mark.parametrize(("high_contrast", "least"), [(False, 4.5), (True, 6)])
def test_every_ink_has_enough_contrast(high_contrast, least):
    colours = asdict(make_theme(high_contrast=high_contrast))
    bright = [colours[name] for name in ("text", "muted", "accent", "second", "good", "warn", "bad")]
    dark = [colours[name] for name in ("background", "panel", "raised", "on_bright")]
    assert min(contrast(ink, surface) for ink in bright for surface in dark) >= least
