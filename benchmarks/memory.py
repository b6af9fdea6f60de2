"""Resident memory over two simulated hours of the tour, through the real screens at 1920x1080.

    python benchmarks/memory.py [--minutes 120] [--without arm]

One frame is drawn for each second of signal. Exits 1 if a target is missed. Needs the dev extra (psutil).
"""

import argparse
import os
import sys
import tempfile
from pathlib import Path

import psutil

from neurotrain.clinic.protocol_files import find_protocol
from neurotrain.recording.dataset import Dataset
from neurotrain.recording.profile import Wiring
from neurotrain.ui.app import App, Launch
from neurotrain.ui.launcher.sittings import follow_protocol

MOST_MB, MOST_GROWTH_MB = 250, 10


def measure(folder: Path, minutes: int, without: list[str]) -> list[float]:
    """The most memory in each minute."""
    app, process, tour = (
        App(Dataset(folder), Launch((1920, 1080), headless=True, seed=1)),
        psutil.Process(),
        find_protocol("tour"),
    )
    tour = tour.model_copy(update={"steps": tuple(step for step in tour.steps if step.tool not in without)})
    app.select_participant("bench", remember=False)
    app.unattended = True
    peaks = [0.0] * minutes
    for second in range(60 * minutes):
        for tenth in range(10):
            if not app.stack:
                app.run_flow(follow_protocol(app, Wiring(source="sim"), tour, []))
            app.turn(0.1, draw=not tenth)
        peaks[second // 60] = max(peaks[second // 60], process.memory_info().rss / 1e6)
    app.shut_down()
    return peaks


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=int, default=120)
    parser.add_argument("--without", nargs="*", default=[], metavar="TOOL")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["NEUROTRAIN_HOME"] = scratch
        peaks = measure(Path(scratch, "data"), options.minutes, options.without)
    quarter = max(1, len(peaks) // 4)
    by_quarter = [max(peaks[start : start + quarter]) for start in range(0, len(peaks), quarter)]
    print("Peak MB in each quarter:", *(f"{peak:.0f}" for peak in by_quarter), f"(target {MOST_MB}, and flat)")
    sys.exit(max(peaks) > MOST_MB or by_quarter[-1] - by_quarter[0] > MOST_GROWTH_MB)
