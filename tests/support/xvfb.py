"""An X server that a test starts for itself, so that it never touches the user's own."""

import os
import subprocess
from contextlib import contextmanager


@contextmanager
def own_display(size):
    """Gives the environment of a program that is to appear on it."""
    command = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-noreset", "-screen", "0", f"{size}x24"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            yield {**os.environ, "DISPLAY": f":{int(server.stdout.readline())}", "SDL_VIDEODRIVER": "x11"}
        finally:
            server.terminate()
