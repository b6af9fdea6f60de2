"""The screen, with the simulated patient's signal through the real engine."""

import sys

import pygame
import pytest

from neurotrain.clinic.protocol import Protocol
from neurotrain.computer.settings import ComputerSettings
from neurotrain.devices.base import Block, Outage
from neurotrain.recording.profile import Wiring
from neurotrain.session.training import Training
from neurotrain.ui.computer_control import ComputerControlScreen
from support.computer import NotedDesktop
from support.ui import click, labels, make_app, press

HELD_KEYS = ComputerSettings(mode="keys", hold_keys=True)


class Bench:
    def __init__(self, folder, source="sim", **comfort):
        self.app = app = make_app(folder, **comfort)
        self.engine = app.connect(Wiring(source=source))
        protocol = Protocol.model_validate({"calibration": {"hold_s": 3, "rest_s": 2}})
        app.training = Training(app.dataset, app.participant, self.engine, protocol, seed=1)
        self.engine.wait(app.training.calibrate("two_step"))
        self.desktop = None
        self.screen = ComputerControlScreen(app, self._open)
        app.push(self.screen)

    def _open(self, on_escape):
        self.desktop = NotedDesktop(on_escape)
        return self.desktop

    def do(self, seconds, *efforts):
        self.engine.device.patient.intend(efforts)
        for _ in range(round(seconds * 20)):
            self.app.turn(0.05, draw=False)

    def hold_space(self):
        self.screen.settings = HELD_KEYS
        self.do(1)
        click(self.app, "Start")
        self.do(0.5)
        self.do(1, 0.7)
        assert self.desktop.down == {"space"}


@pytest.fixture
def bench(tmp_path):
    bench = Bench(tmp_path)
    yield bench
    bench.app.shut_down()


def test_it_is_off_until_asked_for_and_then_moves_and_clicks(bench):
    bench.do(2, 1.0)
    assert bench.desktop is None
    click(bench.app, "Start")
    bench.do(1, 1.0)
    bench.do(3)
    assert (bench.desktop.place, bench.desktop.clicks) == ((0, 0), [])
    bench.do(2, 0.0, 0.8)
    for seconds, effort in [(1, 0), (0.2, 0.9), (0.35, 0), (0.2, 0.9), (1, 0)]:
        bench.do(seconds, effort)
    assert bench.desktop.place[0] == 0 and bench.desktop.place[1] > 300
    assert bench.desktop.clicks == ["left_button"]


WAYS_OUT = {
    "both muscles": lambda bench: bench.do(2.6, 0.7, 0.7),
    "one muscle": lambda bench: bench.do(8, 0.7),
    "Esc in another program": lambda bench: (bench.desktop.escape(), bench.do(0.05)),
    "Esc here": lambda bench: press(bench.app, pygame.K_ESCAPE),
    "the button": lambda bench: click(bench.app, "Stop"),
    "quitting": lambda bench: bench.app.unwind(0),
}


@pytest.mark.parametrize("way", WAYS_OUT)
def test_every_way_out_lets_go(bench, way):
    bench.hold_space()
    press(bench.app, pygame.K_SPACE)  # As the muscles' own key would arrive.
    assert not bench.desktop.closed
    WAYS_OUT[way](bench)
    assert bench.desktop.closed
    assert way == "quitting" or "Start" in labels(bench.app)


FAULTS = {
    "outage": lambda readings: [Outage("Plug it in.")],
    "silence": lambda readings: [],
    "flat": lambda readings: [Block((readings[0].counts[0] * 0,))],
    "railed": lambda readings: [Block((readings[0].counts[0] * 0 + 320_000,))],
}


@pytest.mark.parametrize("fault", FAULTS)
def test_bad_signal_lets_go_and_in_the_end_gives_up(bench, monkeypatch, fault):
    bench.hold_space()
    generate = bench.engine.device.generate
    monkeypatch.setattr(bench.engine.device, "generate", lambda count: FAULTS[fault](generate(count)))
    bench.do(0.7, 0.7)
    assert not bench.desktop.down and not bench.desktop.closed and bench.screen.takeover.trouble
    bench.do(15)
    assert bench.desktop.closed


def test_a_missing_extra_is_explained(bench, monkeypatch):
    monkeypatch.setitem(sys.modules, "pynput", None)
    screen = ComputerControlScreen(bench.app)
    bench.app.push(screen)
    click(bench.app, "Start")
    assert screen.takeover is None and "pip install" in screen._problem


def test_settings_are_remembered(bench):
    click(bench.app, "Press keys instead")
    click(bench.app, "Settings")
    click(bench.app, "Hold the key down")
    click(bench.app, "Done")
    assert ComputerControlScreen(bench.app).settings == HELD_KEYS


@pytest.mark.parametrize("language", ["en", "es"])
@pytest.mark.parametrize("source", ["sim", "sim:mms?muscles=1"])
def test_no_text_is_clipped(tmp_path, language, source):
    bench = Bench(tmp_path, source, language=language, large_text=True)
    bench.app.hands_free = True
    for settings in (ComputerSettings(second_click="drag"), HELD_KEYS.model_copy(update={"first_key": "left_button"})):
        bench.screen.settings = settings
        bench.do(0.6)
        for _started in range(2):
            label = labels(bench.app)[-1]
            assert bench.app.canvas.clipped == []
            click(bench.app, label)
        assert bench.desktop.closed
    bench.app.shut_down()
