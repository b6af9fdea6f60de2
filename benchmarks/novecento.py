"""Ten Bio96 probes (960 channels at 2 kHz) from the emulator to disk, alone and then under Myo-Pong.

python benchmarks/novecento.py [--minutes 10] [--pong-seconds 60] [--folder DIR]

Ten minutes take 3.9 GB of disk while it runs. The emulator has a process of its own, whose CPU is not counted. With no
screen, frames are drawn but not shown. Exits 1 if a target is missed. Needs the dev extra (psutil).
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import psutil

from neurotrain.decoding.control import states_for
from neurotrain.devices.address import make_device
from neurotrain.recording.bdf import CountReader
from neurotrain.recording.dataset import Dataset
from neurotrain.recording.events import read_events
from neurotrain.recording.profile import Wiring
from neurotrain.session.capture import TimedCapture
from neurotrain.session.engine import Engine, Run
from neurotrain.session.tools import find_tool
from neurotrain.session.training import Training
from neurotrain.simulation.muscles import MuscleSignal
from neurotrain.simulation.pilot import efforts_for
from neurotrain.simulation.profiles import Physiology

PROBES, RATE = 10, 2000
MOST_CPU, MOST_GROWTH_MB, LEAST_FRAMES_PER_S, MOST_LAG_S = 0.25, 20, 59, 0.1
SETTLING_S = 15  # The traces' history fills first.
MUSCLE_CHANNELS = [0, 48]


@contextmanager
def amplifier() -> Iterator[str]:
    command = [sys.executable, "-m", "neurotrain", "emulate", "novecento", "--probes", ",".join(["bio96"] * PROBES)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        try:
            assert process.stdout
            yield process.stdout.readline().strip()
        finally:
            process.terminate()


def report(name: str, value: str, met: bool = True) -> bool:
    print(f"  {name:<40}{value}{'' if met else '   MISSED'}", flush=True)
    return met


def report_losses(run: Run) -> bool:
    """Go by the probes' own counters in the file, not by what the driver says."""
    files = run.recorder.files
    counters = [index for index, channel in enumerate(run.recorder.info.channels) if channel.name.endswith("-counter")]
    assert len(counters) == PROBES
    reader, breaks, last = CountReader(files.raw("emg.bdf"), counters), 0, np.zeros((0, PROBES), np.int32)
    for first in range(0, reader.records, 20):
        counts = np.vstack([last, reader.read(first, 20)])
        breaks, last = breaks + int((np.diff(counts, axis=0) % 65536 != 1).sum()), counts[-1:]
    lost_s = sum(event.duration for event in read_events(files.raw("events.tsv")) if event.name == "gap")
    samples = reader.records * reader.per_record
    return report("Samples, counter breaks, seconds lost", f"{samples}, {breaks}, {lost_s:g}", not breaks + lost_s)


def record_alone(source: str, dataset: Dataset, seconds: float) -> list[bool]:
    engine, process = Engine(make_device(source), Wiring(source=source), held=True), psutil.Process()
    try:
        info = engine.start().result()
        print(f"Recording {sum(channel.kind == 'emg' for channel in info.channels)} channels for {seconds:g} s")
        capture = TimedCapture(info.rate, seconds)
        run = Training(dataset, dataset.add_participant("bench"), engine).capture("record", capture)
        began, cpu = time.perf_counter(), time.process_time()
        memory, offsets = [], []
        while not capture.ending:
            time.sleep(0.5)
            if capture.ending or capture.ticks < 100 * min(SETTLING_S, seconds / 2):
                continue
            memory.append(process.memory_info().rss / 1e6)
            offsets.append(time.perf_counter() - engine.seconds)
        share = (time.process_time() - cpu) / (time.perf_counter() - began)
        run.saved.result()
    finally:
        engine.close()
    ends = max(1, len(memory) // 5)
    growth, lag = (float(np.median(values[-ends:]) - np.median(values[:ends])) for values in (memory, offsets))
    return [
        report_losses(run),
        report("CPU, share of one core", f"{share:.1%}", share < MOST_CPU),
        report("Memory, and its growth", f"{max(memory):.0f} MB, {growth:+.1f} MB", growth < MOST_GROWTH_MB),
        report("Lag built up", f"{1000 * lag:+.0f} ms", lag < MOST_LAG_S),
    ]


def play_on_top(source: str, dataset: Dataset, seconds: int) -> list[bool]:
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        os.environ.setdefault("SDL_VIDEODRIVER", "dummy")
    os.environ.setdefault("SDL_AUDIODRIVER", "dummy")
    from neurotrain.ui.app import App, Launch
    from neurotrain.ui.launcher.run_screen import RunScreen

    frames: list[tuple[float, float]] = []

    class TimedApp(App):
        def draw(self) -> None:
            super().draw()
            frames.append((time.perf_counter(), arrived))

    class TimedScreen(RunScreen):
        def update(self, seconds: float) -> None:
            nonlocal arrived
            arrived = engine.arrived
            super().update(seconds)

    print(f"Myo-Pong at 1920 x 1080 on top, for {seconds} s")
    app, arrived = TimedApp(dataset, Launch((1920, 1080), strict=True)), 0.0
    app.select_participant("bench", remember=False)
    engine = app.connect(Wiring(source=source, channels=MUSCLE_CHANNELS))
    engine.opened.result()
    training = app.training = Training(dataset, app.participant, engine)
    muscles = MuscleSignal(Physiology(), RATE, np.random.default_rng(0))
    patterns = {state: muscles.emit(5 * RATE, efforts_for(state)) for state in states_for(2, 3)}
    engine.wait(training.calibrate("full", patterns=patterns))
    tool = find_tool("pong")
    view = tool.make_view()
    run = training.play(tool, tool.settings(duration_s=seconds))
    app.push(TimedScreen(app, run, tool.title, view))
    began, cpu = time.perf_counter(), time.process_time()
    app.run()
    share = (time.process_time() - cpu) / (time.perf_counter() - began)
    shown, newest = np.array(frames[: 60 * seconds]).T
    rate = (len(shown) - 1) / (shown[-1] - shown[0])
    return [
        report_losses(run),
        report("Frames a second", f"{rate:.1f}", rate >= LEAST_FRAMES_PER_S),
        report("Frame interval, 99th percentile", f"{1000 * np.quantile(np.diff(shown), 0.99):.1f} ms"),
        report("Newest bytes to drawn frame, median", f"{1000 * np.median(shown - newest):.1f} ms"),
        report("CPU with drawing, share of one core", f"{share:.1%}"),
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--minutes", type=float, default=10, help="of recording alone; 0 skips it")
    parser.add_argument("--pong-seconds", type=int, default=60, help="of play; 0 skips it")
    parser.add_argument("--folder", type=Path, help="where the temporary dataset goes")
    options = parser.parse_args()
    met = []
    with tempfile.TemporaryDirectory(dir=options.folder) as folder, amplifier() as source:
        os.environ["NEUROTRAIN_HOME"] = str(Path(folder, "home"))
        dataset = Dataset(Path(folder, "data"))
        if options.minutes:
            met += record_alone(source, dataset, max(5, 60 * options.minutes))
        if options.pong_seconds:
            met += play_on_top(source, dataset, max(5, options.pong_seconds))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
