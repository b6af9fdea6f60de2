"""Start-up time, frame work in every tool, and the delay from a byte on a pty to the frame that shows it.

    xvfb-run -s "-screen 0 1920x1080x24" python benchmarks/responsiveness.py [--seconds 30] [start|frames|latency ...]

Run it on an idle machine. POSIX only, for the pty. Exits 1 if a target is missed.
"""

import argparse
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
import tty
from pathlib import Path
from typing import Any

import numpy as np

from neurotrain.clinic.protocol import Protocol
from neurotrain.decoding.control import states_for
from neurotrain.recording.dataset import Dataset
from neurotrain.recording.profile import Muscle, Profile, Wiring
from neurotrain.session.tools import Tool, all_tools
from neurotrain.session.training import Training
from neurotrain.simulation.muscles import MuscleSignal
from neurotrain.simulation.patient import Patient
from neurotrain.simulation.pilot import efforts_for
from neurotrain.simulation.profiles import Physiology
from neurotrain.ui.app import App, Launch
from neurotrain.ui.launcher.run_screen import RunScreen

SIZE, RATE, UV_PER_COUNT = (1920, 1080), 1000, 8.0
UNTIL_FIRST_FRAME = """
import os, pygame
flip = pygame.display.flip
pygame.display.flip = lambda: (flip(), os._exit(0))
from neurotrain.cli.main import main
main()
"""


def report(name: str, value: float, limit: float, unit: str = "ms", more: str = "") -> bool:
    print(f"{name:<44}{value:7.1f} {unit}  (target {limit:g}){more}{'' if value <= limit else '   MISSED'}", flush=True)
    return value <= limit


def start_up(folder: Path, _seconds: float) -> list[bool]:
    def median_ms(*arguments: str) -> float:
        times = []
        for _ in range(9):
            began = time.perf_counter()
            subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
            times.append(time.perf_counter() - began)
        return 1000 * float(np.median(times))

    dataset = Dataset(folder)
    Profile(wiring=Wiring(source="sim")).save(dataset.profile_path(dataset.add_participant("bench")))
    return [
        report("neurotrain --help, median of 9", median_ms("-m", "neurotrain", "--help"), 300),
        report(
            "Command to the home screen, median of 9", median_ms("-c", UNTIL_FIRST_FRAME, "--data", str(folder)), 1000
        ),
    ]


def calibrated_app(folder: Path, wiring: Wiring, scale: float = 1.0) -> App:
    app = App(Dataset(folder), Launch(SIZE, strict=True))
    app.select_participant("bench", remember=False)
    engine = app.connect(wiring)
    engine.opened.result()
    protocol = Protocol.model_validate({"stop": {"when_tired": "continue"}})
    app.training = Training(app.dataset, "bench", engine, protocol, seed=1)
    signal, muscles = MuscleSignal(Physiology(), RATE, np.random.default_rng(0)), app.training.muscles
    patterns = {
        state: scale * signal.emit(4 * RATE, efforts_for(state))[:, :muscles] for state in states_for(muscles, 3)
    }
    engine.wait(app.training.calibrate("full", patterns=patterns))
    return app


def start_tool(app: App, tool: Tool) -> RunScreen:
    assert app.training
    screen = RunScreen(app, app.training.play(tool, tool.settings(duration_s=3600)), tool.title, tool.make_view())
    app.push(screen)
    return screen


def frames(folder: Path, seconds: float) -> list[bool]:
    app, met = calibrated_app(folder, Wiring(source="sim")), []
    turn, times = app.turn, []

    def timed_turn(elapsed: float) -> None:
        began = time.perf_counter()
        turn(elapsed)
        times.append(1000 * (time.perf_counter() - began))

    app.turn = timed_turn
    for tool in all_tools().values():
        screen = start_tool(app, tool)
        times.clear()
        while app.stack and screen.age < seconds:
            app.paced_turn()
        more = f"  median {np.median(times):.1f} ms, {len(times) / screen.age:.0f} frames/s"
        met.append(report(f"Frame work in {tool.name}, p99", float(np.percentile(times, 99)), 16.7, more=more))
        app.unwind(0)
        screen.run.saved.result()
    app.shut_down()
    return met


def board(pty: int, sent_at: Any, count: Any) -> None:
    """SpikerBox frames, one a millisecond: EMG, and the frame's own number."""
    emg = np.clip(Patient(exercising=True).signal(len(sent_at))[:, 0] / UV_PER_COUNT + 512, 0, 1023).astype(int)
    began = time.perf_counter()
    for number, value in enumerate(emg.tolist()):
        time.sleep(max(0.0, began + number / RATE - time.perf_counter()))
        sent_at[number], count.value = time.perf_counter(), number + 1
        os.write(pty, bytes([0x80 | value >> 7, value & 127, number % 1024 >> 7, number & 127]))


def latency(folder: Path, seconds: float) -> list[bool]:
    far, near = os.openpty()
    tty.setraw(near)
    context = multiprocessing.get_context("fork")
    sent_at, count = context.RawArray("d", int((seconds + 40) * RATE)), context.RawValue("i", 0)
    writer = context.Process(target=board, args=(far, sent_at, count), daemon=True)
    writer.start()
    while not count.value:
        time.sleep(0.01)
    source = (
        f"serial:{os.ttyname(near)}?protocol=spikerbox&baud=230400&channels=2&rate={RATE}&uv_per_count={UV_PER_COUNT}"
    )
    app = calibrated_app(folder, Wiring(source=source, channels=[0], muscles=[Muscle()]))
    assert app.engine
    screen, snapshot, shown = start_tool(app, all_tools()["pong"]), app.engine.snapshot, [0]
    first_number: list[int] = []
    append = screen.run.recorder.append

    def noting_append(counts: Any) -> None:
        newest = count.value - 1 - (count.value - 1 - int(counts[0][0, 1])) % 1024
        first_number[:] = [newest - screen.run.recorder.signal.samples]
        append(counts)

    def noting_snapshot(run: Any) -> Any:
        shown[0] = run.activity.ticks * RATE // 100  # Read first: a tick that slips in is counted a frame late.
        return snapshot(run)

    screen.run.recorder.append, app.engine.snapshot = noting_append, noting_snapshot
    flips = []
    while screen.age < seconds:
        app.paced_turn()
        flips.append((shown[0], time.perf_counter()))
    app.shut_down()
    writer.terminate()
    samples_shown, flipped_at = np.array(flips).T
    samples = np.arange(int(samples_shown[0]), int(samples_shown[-1]))
    delays = 1000 * (
        flipped_at[np.searchsorted(samples_shown, samples, "right")] - np.array(sent_at)[first_number[0] + samples]
    )
    assert delays.min() > 0 and not screen.run.saved.result().gaps
    return [
        report(f"Byte to flip, median of {len(delays)} samples", float(np.median(delays)), 15),
        report("Byte to flip, p99", float(np.percentile(delays, 99)), 30),
    ]


if __name__ == "__main__":
    parts = {"start": start_up, "latency": latency, "frames": frames}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--seconds", type=float, default=30)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["NEUROTRAIN_HOME"] = scratch
        results = [met for name in options.parts for met in parts[name](Path(scratch, name), options.seconds)]
    sys.exit(not all(results))
