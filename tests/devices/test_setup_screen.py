"""The set-up screen, with real events and real emulators."""

from types import SimpleNamespace

import numpy as np
import pygame
import pytest

from neurotrain.devices.base import ChannelInfo, Group, StreamInfo
from neurotrain.devices.serial_boards.ports import Port
from neurotrain.i18n import _
from neurotrain.recording.profile import Muscle, Wiring
from neurotrain.ui.device_setup import DeviceSetupScreen, sources
from neurotrain.ui.device_setup.channels import ChannelScreen
from neurotrain.ui.device_setup.draft import Draft
from support.devices import emulator, opened, wait_for
from support.ui import click, labels, make_app, press, type_text


@pytest.fixture
def ports(monkeypatch):
    found = []
    monkeypatch.setattr(sources, "find_ports", lambda: list(found))
    return found


@pytest.fixture
def app(tmp_path, ports):
    app = make_app(tmp_path)
    app.done = []
    yield app
    app.shut_down()


def begin(app):
    app.push(DeviceSetupScreen(app, lambda *_wiring: app.done.append(True)))
    app.turn()


def until(app, condition):
    wait_for(lambda: app.turn(0.1, draw=False) or condition())


def connect(app, choice, typed=None):
    click(app, choice)
    if typed is not None:
        type_text(app, typed)
        press(app, pygame.K_RETURN)
    until(app, lambda: app.screen.draft or app.screen.preview.problem)


def stored(app):
    return app.dataset.profile(app.participant, pytest.fail).wiring


def test_a_board_is_plugged_in_wired_and_remembered_for_this_participant_only(app, ports):
    with emulator("chords") as served:
        begin(app)
        ports.append(Port(served.transport.target, "Arduino Uno R4"))
        until(app, lambda: "Arduino Uno R4" in labels(app))
        connect(app, "Arduino Uno R4")
        click(app, "Name of muscle 1")
        type_text(app, "Biceps")
        click(app, "Side of muscle 1")
        click(app, "CH2")
        click(app, "CH5")
        click(app, "Mains frequency")
        click(app, "Kind of signal", across=0.05)
        click(app, "Save")
        wiring = stored(app)
        assert (wiring.channels, wiring.kind, wiring.mains) == ([0, 4], "envelope", 60)
        assert wiring.muscles == [Muscle(name="Biceps", side="left"), Muscle()]
        assert (app.done, len(app.stack)) == ([True], 1)
        with opened(wiring.source) as device:  # The preview has let go of the port.
            assert "protocol=chords" in wiring.source
            assert device.info.channels[0].kind == "envelope"
        begin(app)
        connect(app, "Arduino Uno R4")
        click(app, "Save")
        assert stored(app) == wiring
        begin(app)
        connect(app, "Arduino Uno R4")
        click(app, "Kind of signal")
        click(app, "Save")
        assert "kind" not in stored(app).source
    app.select_participant("P02")
    assert stored(app) == Wiring()


def test_the_host_is_never_filled_in_and_a_grid_is_left_to_calibration(app):
    with emulator("novecento", probes="bio96,bio96") as served:
        begin(app)
        click(app, "Novecento+")
        assert app.screen.text == ""
        press(app, pygame.K_RETURN)
        assert "HOST:PORT" in app.screen.problem
        press(app, pygame.K_ESCAPE)
        connect(app, "Novecento+", served.transport.target)
        click(app, "Best of IN1")
        click(app, "Page")
        click(app, "IN2-3")
        click(app, "Save")
        assert stored(app).channels == [*range(64), *range(96, 160)]
        wait_for(lambda: not served.board.streaming)


def test_a_load_cell_can_be_the_one_muscle_but_not_half_of_a_pair(app):
    with emulator("novecento") as served:
        begin(app)
        connect(app, "Novecento+", served.transport.target)
        click(app, "IN1-1")
        click(app, "LOAD1")
        click(app, "Save")
        assert (app.screen.name, app.done) == ("wiring", [])
        click(app, "Muscles")
        assert labels(app)[app.screen.focus] == "Muscles"
        click(app, "Save")
        assert (stored(app).channels, len(stored(app).muscles)) == ([18], 1)


def test_a_load_cell_and_the_rate_are_set_without_the_address_and_the_choices_so_far_are_kept(app):
    with emulator("novecento", probes="bio8,bio8") as served:
        begin(app)
        connect(app, "Novecento+", f"{served.transport.target}?in2.rate=4000")
        for label in ("Muscles", "IN1-1", "LOAD1", "Load cells and rate", "Load cell 1: Capacity"):
            click(app, label)
        for typed, problem in [("fifty", "must be a number"), ("1,000", "thousands"), ("0", "must be a number")]:
            type_text(app, typed)
            click(app, "OK")
            assert problem in app.screen.problem
            click(app, "Load cell 1: Capacity")
            for _letter in typed:
                press(app, pygame.K_BACKSPACE)
        type_text(app, "50")
        click(app, "Load cell 1: Unit of force")
        click(app, "Load cell 1: Sensitivity (mV/V)")
        type_text(app, ",015")
        click(app, "Sampling rate")
        connect(app, "OK")
        click(app, "Save")
        wiring = stored(app)
        with opened(wiring.source) as device:
            (load,) = (device.info.channels[index] for index in wiring.channels)
        assert (load.name, load.unit, device.info.rate) == ("LOAD1", "kg", 4000)
        assert load.scale == pytest.approx(5 * 50 * 1000 / (65536 * 205 * 2.015 * 5))
        assert "in2.rate=4000" in wiring.source
        begin(app)
        connect(app, "Current set-up")
        click(app, "Load cells and rate")
        connect(app, "OK")
        click(app, "Save")
        assert stored(app) == wiring


@pytest.mark.parametrize(("pull", "full"), [(0, 0), (5000, 1), (-5000, 1)])
def test_a_load_cell_fills_its_bar_when_pulled_or_pushed_but_not_with_its_noise(app, pull, full):
    cells = (ChannelInfo("LOAD1", "force", "N", 0.02), ChannelInfo("LOAD2", "force", "uV", 0.37))
    counts = np.random.default_rng(0).normal(0, 4, (2000, 1)) * [1, 0] + [pull, 0] * (np.arange(2000) > 1500)[:, None]
    preview = SimpleNamespace(recent=lambda index, _seconds: (counts[:, index] * cells[index].scale, 2000))
    draft = Draft(StreamInfo("cells", (Group(1000, cells),)), "novecento://127.0.0.1", Wiring())
    app.push(ChannelScreen(app, "Grip", preview, draft, 0))
    app.turn(0.2)
    assert app.screen.share(0) == pytest.approx(full, abs=0.1)


def test_hum_at_the_other_mains_frequency_is_pointed_out(app):
    begin(app)
    connect(app, "Something else", "sim:idle?mains=60")
    screen = app.screen
    screen.preview.device.patient.exercising = False
    until(app, lambda: "60 Hz" in screen._note(screen.draft)[0])
    click(app, "Mains frequency")
    assert "60 Hz" not in screen._note(screen.draft)[0]


def test_a_failure_is_explained_and_going_back_saves_nothing(app, ports, tmp_path):
    ports.append(Port(str(tmp_path / "gone"), "Gone"))
    begin(app)
    connect(app, "Gone")
    assert "no serial port" in app.screen.preview.problem
    click(app, "Board type")
    click(app, "Olimex EKG-EMG")
    assert app.screen.preview.source.endswith("?protocol=olimex")
    press(app, pygame.K_ESCAPE)
    press(app, pygame.K_ESCAPE)
    assert (stored(app), app.done, len(app.stack)) == (Wiring(), [], 1)


@pytest.mark.parametrize("comfort", [{}, {"language": "es", "large_text": True}])
def test_every_text_fits(tmp_path, ports, comfort):
    app = make_app(tmp_path, **comfort)
    with emulator("novecento") as served:
        begin(app)
        assert app.canvas.clipped == []
        connect(app, "Novecento+", served.transport.target)
        for label in [*4 * [_("Kind of signal")], _("Channels chosen by"), _("Muscles"), _("Address")]:
            click(app, label)
            assert app.canvas.clipped == []
        press(app, pygame.K_ESCAPE)
        click(app, _("Load cells and rate"))
        assert (app.screen.name, app.canvas.clipped) == ("amplifier", [])
        app.shut_down()
