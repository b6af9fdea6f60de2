"""pynput against an X server that the test starts for itself, and never the user's own."""

import shutil
import subprocess
import sys
from importlib.util import find_spec

import pytest

from support.xvfb import own_display

SCRIPT = """
import threading, time
from Xlib import X, XK, display
from Xlib.ext import xtest
from neurotrain.computer.desktop import SystemDesktop

server, escaped = display.Display(), threading.Event()
def state():
    time.sleep(0.1)
    pointer = server.screen().root.query_pointer()
    return pointer.root_x, pointer.root_y, bool(pointer.mask & X.Button1Mask), any(server.query_keymap())

desktop = SystemDesktop(escaped.set)
x, y, *_ = state()
desktop.move(30, -20)
desktop.press("left_button")
desktop.press("space")
assert state() == (x + 30, y - 20, True, True), state()
assert not escaped.is_set()
for _ in range(100):
    for kind in (X.KeyPress, X.KeyRelease):
        xtest.fake_input(server, kind, server.keysym_to_keycode(XK.XK_Escape))
    server.sync()
    if escaped.wait(0.1):
        break
assert escaped.is_set()
desktop.close()
assert state() == (x + 30, y - 20, False, False), state()
"""


@pytest.mark.skipif(not (shutil.which("Xvfb") and find_spec("pynput")), reason="needs Xvfb and the computer extra")
def test_the_pointer_keys_and_escape_are_real():
    with own_display("640x480") as environment:
        done = subprocess.run(
            [sys.executable, "-c", SCRIPT], env=environment, capture_output=True, text=True, timeout=120
        )
    assert done.returncode == 0, done.stderr
