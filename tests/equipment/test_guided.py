import time

import pytest

from neurotrain.devices.address import make_device
from neurotrain.equipment.live import Capture
from neurotrain.equipment.loading import load_check
from neurotrain.equipment.store import latest_check
from neurotrain.errors import InputError
from neurotrain.i18n import _
from neurotrain.recording.profile import Wiring
from neurotrain.ui.equipment import EquipmentScreen
from support.ui import click, labels, make_app


def wait_while_busy(app, screen):
    for _turn in range(200):
        app.turn(0.5, draw=False)
        if app.screen is not screen or screen.stage in ("intro", "ready"):
            return
    raise AssertionError(screen.stage)


def begin(app, source, button="It is connected"):
    app.profile.wiring = Wiring(source=source)
    app.push(screen := EquipmentScreen(app))
    press(app, screen, button)
    return screen


def press(app, screen, label):
    app.draw()
    assert not app.canvas.clipped
    click(app, _(label))
    assert not app.canvas.clipped
    wait_while_busy(app, screen)


@pytest.mark.parametrize("comfort", [{}, {"language": "es", "large_text": True}])
def test_three_steps_give_a_verdict_that_is_kept(tmp_path, comfort):
    app, source = make_app(tmp_path, **comfort), "whisper?gain=-0.8&cmrr=70&channels=1"
    screen = begin(app, source)
    for _step in range(3):
        press(app, screen, "Record")
    app.draw()
    assert (app.screen.name, app.canvas.clipped) == ("equipment_verdict", [])
    check = load_check(tmp_path / latest_check(tmp_path, source))
    (channel,) = check.channels
    assert (check.simulated, {found.code for found in channel.findings}) == (
        True,
        {"reversed_leads", "low_gain", "low_cmrr"},
    )
    assert (channel.gain, channel.cmrr_db, channel.noise_uv) == pytest.approx((0.8, 70, 2), rel=0.02)
    click(app, _("Done"))
    assert len(app.stack) == 1


def test_steps_can_be_skipped_and_a_second_check_is_set_against_the_first(tmp_path):
    app = make_app(tmp_path)
    for drift_lines in (0, 1):
        screen = begin(app, "sim", "Try it simulated")
        for label in ("Record", "Skip", "Skip"):
            press(app, screen, label)
        assert sum("drifted" in text for _icon, text in app.screen.lines) == drift_lines
        click(app, "Done")
    assert latest_check(tmp_path, "sim") is None


def test_a_take_without_the_signal_says_why_and_is_made_again(tmp_path):
    app = make_app(tmp_path)
    screen = begin(app, "whisper?gain=0")
    press(app, screen, "Record")
    assert ("not a recording of the test signal" in screen.problem, "Record" in labels(app)) == (True, True)
    assert latest_check(tmp_path, "whisper?gain=0") is None


def test_a_source_that_will_not_open_is_explained(tmp_path):
    screen = begin(make_app(tmp_path), f"file:{tmp_path / 'absent.bdf'}")
    assert (screen.stage, "does not exist" in screen.problem) == ("intro", True)


def test_a_thread_fills_a_live_take():
    capture = Capture(make_device("whisper:noise?offset=70"), Wiring(channels=[1]))
    capture.opened.result(timeout=60)
    capture.begin("noise", 0.1)
    while capture.share < 1 and not capture.trouble:
        time.sleep(0.01)
    capture.close()
    (channel,) = capture.recording().channels
    assert (channel.name, channel.length, channel.samples.mean()) == ("EMG 2", 102, pytest.approx(70, abs=1))


def test_the_source_names_its_modes():
    with pytest.raises(InputError, match="Did you mean noise"):
        make_device("whisper:nose")
