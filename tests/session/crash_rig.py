"""Kills whole demo sessions with SIGKILL at seeded moments, recovers each, and prints what was lost.

Usage: crash_rig.py DATA PROTOCOL KILLS. Each session is a fork, so that the imports are paid for once.
"""

import json
import mmap
import os
import random
import signal
import sys
import time
from pathlib import Path

from neurotrain.clinic.protocol_files import find_protocol
from neurotrain.formats.reading import read_recording
from neurotrain.recording.dataset import Dataset, RunFiles
from neurotrain.recording.profile import Wiring
from neurotrain.recording.recorder import Recorder
from neurotrain.session.recovery import recover
from neurotrain.ui.app import App, Launch
from neurotrain.ui.launcher.demo import run_demo

dataset, protocol = Dataset(Path(sys.argv[1])), find_protocol(sys.argv[2])
notebook = mmap.mmap(-1, 200)
append = Recorder.append


def noting_append(self, counts):
    notebook[:] = f"{self.files.stem} {self.signal.samples + len(counts[0])}".ljust(200).encode()
    append(self, counts)


def start(participant):
    notebook[:] = b" " * 200
    if child := os.fork():
        return child
    Recorder.append = noting_append
    app = App(dataset, Launch(headless=True, seed=1))
    app.select_participant(participant, remember=False)
    run_demo(app, Wiring(source="sim"), protocol)
    os._exit(0)


began = time.perf_counter()
os.waitpid(start("whole"), 0)
whole_s, moments, kills = time.perf_counter() - began, random.Random(9), []
for number in range(int(sys.argv[3])):
    child = start(f"k{number}")
    time.sleep(moments.uniform(0, whole_s))
    os.kill(child, signal.SIGKILL)
    os.waitpid(child, 0)
    kill = {"interrupted": bool(recover(dataset)), "lost_s": 0.0, "task": None}
    if noted := notebook[:].decode().split():
        files = RunFiles.of(dataset.root, Path(noted[0]))
        kept = read_recording(files.raw("emg.bdf")).duration if files.raw("emg.bdf").exists() else 0
        kill |= {"lost_s": int(noted[1]) / 1000 - kept, "task": files.task}
        kill["interrupted"] &= bool(kept)
    kills.append(kill)
print(json.dumps(kills))
