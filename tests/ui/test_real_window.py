"""The real command in a real window, with real key and mouse events, on an X server of the test's own."""

import shutil
import subprocess
import sys
import time

import pytest

from neurotrain.recording.bdf import CountReader
from neurotrain.recording.dataset import Dataset
from support.launcher import set_up
from support.xvfb import own_display

ONE_GAME = '[[steps]]\ntool = "pong"\nsettings = { duration_s = 120 }\n'
SKIP, PLAY = ("930", "662"), ("1160", "662")


@pytest.mark.skipif(not (shutil.which("Xvfb") and shutil.which("xdotool")), reason="needs Xvfb and xdotool")
def test_keys_and_mouse_play_a_game_that_is_saved(tmp_path):
    data = tmp_path / "datos de José"
    set_up(data, "keys", ONE_GAME, hands_free=True)  # So no click can land on the home screen.
    with own_display("1280x720") as environment:

        def send(*words):
            subprocess.run(["xdotool", *words], env=environment, check=True, timeout=30)

        def until(reached, *words):
            """Repeat some input, which does no harm on the screens before, until it has its effect."""
            deadline = time.monotonic() + 120
            while not reached():
                assert app.poll() is None and time.monotonic() < deadline, f"nothing came of {words}"
                send(*words)
                time.sleep(0.3)

        def began(task):
            return list(data.rglob(f"*task-{task}*_events.tsv"))

        command = [sys.executable, "-m", "neurotrain", "--data", str(data)]
        with subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True) as app:
            try:
                until(lambda: began("calibration"), "mousemove", *SKIP, "click", "1")
                until(lambda: began("pong"), "mousemove", *PLAY, "click", "1")
                send("keydown", "d", "sleep", "1.5")
                app.terminate()  # SDL makes this the event of closing the window.
                assert (app.communicate(timeout=120)[1], app.returncode) == ("", 0)
            finally:
                app.kill()
    (record,) = Dataset(data).results("P01")
    assert record.ending == "stopped"
    signal = CountReader(next(data.rglob("*task-pong*_emg.bdf")), [0, 1])
    first, second = signal.read(0, signal.records).std(axis=0)
    assert first > 3 * second
