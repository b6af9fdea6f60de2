"""Time and memory of `neurotrain analyze` on long 64-channel BDF files.

python benchmarks/analysis_scale.py [--minutes 6 60] [--folder DIR]

An hour takes 1.4 GB of disk while it runs. Exits 1 if a target is missed. Needs the dev extra (psutil).
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from datetime import datetime
from pathlib import Path

import numpy as np
import psutil  # type: ignore[import-untyped,unused-ignore]

from neurotrain.devices.base import ChannelInfo, Group, quantise
from neurotrain.equipment.signal import noise_burst
from neurotrain.recording.bdf import BdfWriter

RATE, ROWS, COLUMNS, SPACING_MM, SPEED_M_PER_S = 2000, 16, 4, 8, 4.2
HOUR_LIMIT_S, MEMORY_LIMIT_MB = 60, 500


def write_recording(path: Path, minutes: float) -> None:
    """Contractions of 10 s and rests of 5 s, with potentials travelling down each column."""
    source = noise_burst(RATE)
    delays = np.tile(np.arange(ROWS), COLUMNS) * SPACING_MM / 1000 / SPEED_M_PER_S
    turn = np.exp(-2j * np.pi * np.outer(np.fft.rfftfreq(len(source), 1 / RATE), delays))
    values = np.fft.irfft(np.fft.rfft(source)[:, None] * turn, axis=0)
    values[10 * RATE :] = 0
    values += np.random.default_rng(0).normal(0, 3, values.shape)
    channels = tuple(ChannelInfo(f"EMG {number + 1}", scale=0.25) for number in range(ROWS * COLUMNS))
    counts = quantise(values, channels)
    writer = BdfWriter(path, [Group(RATE, channels)], datetime.now())
    for _cycle in range(round(minutes * 4)):
        writer.append([counts])
    writer.close()


def measure(path: Path) -> tuple[float, float, float, float]:
    """Seconds on the clock and of CPU, the peak resident MB, and the velocity found."""
    command = [sys.executable, "-m", "neurotrain", "analyze", str(path), "--json"]
    command += ["--spacing", str(SPACING_MM), "--columns", str(COLUMNS)]
    result, began, peak, cpu = path.with_suffix(".out"), time.perf_counter(), 0, 0.0
    with result.open("wb") as out, subprocess.Popen(command, stdout=out) as child:
        watched = psutil.Process(child.pid)
        while child.poll() is None:
            with suppress(psutil.Error):
                peak, cpu = max(peak, watched.memory_info().rss), sum(watched.cpu_times()[:2])
            time.sleep(0.02)
    seconds = time.perf_counter() - began
    if child.returncode:
        sys.exit("analyze failed")
    return seconds, cpu, peak / 1e6, json.loads(result.read_bytes())["conduction_velocity_m_per_s"]


def main() -> None:
    parser = argparse.ArgumentParser(description="Time and memory of analyze on long 64-channel BDF files.")
    parser.add_argument("--minutes", type=float, nargs="+", default=[6, 60])
    parser.add_argument("--folder", help="Where the recording is written.")
    arguments = parser.parse_args()
    print("minutes  clock (s)  CPU (s)  peak (MB)  velocity (m/s)")
    missed, rows = [], []
    for minutes in sorted(arguments.minutes):
        with tempfile.TemporaryDirectory(dir=arguments.folder) as folder:
            write_recording(Path(folder, "long.bdf"), minutes)
            seconds, cpu, megabytes, speed = measure(Path(folder, "long.bdf"))
        print(f"{minutes:7g}  {seconds:9.1f}  {cpu:7.1f}  {megabytes:9.0f}  {speed:14.3f}", flush=True)
        rows.append((minutes, cpu, megabytes))
        missed += ["time"] * (seconds > HOUR_LIMIT_S * max(1, minutes / 60)) + ["memory"] * (
            megabytes > MEMORY_LIMIT_MB
        )
        missed += ["velocity"] * (abs(speed / SPEED_M_PER_S - 1) > 0.01)
    length, cost, memory = np.divide(rows[-1], rows[0])
    print(f"{length:g} times the length took {cost:.1f} times the CPU and {memory:.2f} times the memory.")
    missed += ["growth of time"] * bool(cost > length) + ["growth of memory"] * bool(memory > 1.25)
    if missed:
        sys.exit(f"Missed: {', '.join(missed)}")


if __name__ == "__main__":
    main()
