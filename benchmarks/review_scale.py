"""Time and memory of `neurotrain review` on long 64-channel BDF files.

python benchmarks/review_scale.py [--minutes 6 60] [--folder DIR]

An hour takes 1.4 GB of disk while it runs. Exits 1 if a target is missed. Needs the dev extra (psutil).
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

OPEN_LIMIT_S, MEMORY_LIMIT_MB = 2, 500


def look_through(path: Path) -> None:
    """In a new process: open the file, scroll, and zoom out to all of it. Prints the figures."""
    import psutil

    from neurotrain.recording.dataset import Dataset
    from neurotrain.ui.app import App, Launch
    from neurotrain.ui.review import ReviewScreen
    from neurotrain.ui.review.signal import SignalPage

    app, process = App(Dataset(path.parent), Launch(headless=True, strict=True)), psutil.Process()
    app.push(screen := ReviewScreen(app, path))
    peak = 0

    def turn_until_drawn() -> None:
        nonlocal peak
        while True:
            app.turn()
            peak = max(peak, process.memory_info().rss)
            if isinstance(screen.page, SignalPage) and screen.page.ready == 1:
                return

    turn_until_drawn()
    figures = {"opened": time.time(), "open_cpu": time.process_time()}
    screen.timeline.show(0, 10)
    for _frame in range(100):
        screen.timeline.scroll(0.1)
        turn_until_drawn()
    scrolled = time.process_time()
    screen.timeline.show(0, screen.timeline.duration)
    turn_until_drawn()
    figures |= {"frame": (scrolled - figures["open_cpu"]) * 10, "whole": time.process_time() - scrolled}
    print(json.dumps(figures | {"megabytes": peak / 1e6}))


def main() -> None:
    parser = argparse.ArgumentParser(description="Time and memory of review on long 64-channel BDF files.")
    parser.add_argument("--minutes", type=float, nargs="+", default=[6, 60])
    parser.add_argument("--folder", help="Where the recording is written.")
    parser.add_argument("--look", type=Path, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.look:
        look_through(arguments.look)
        return
    from analysis_scale import write_recording

    print("minutes  open (s)  of it CPU (s)  scroll frame (ms)  whole view (s)  peak (MB)")
    runs = []
    for minutes in sorted(arguments.minutes):
        with tempfile.TemporaryDirectory(dir=arguments.folder) as folder:
            write_recording(path := Path(folder, "long.bdf"), minutes)
            began, command = time.time(), [sys.executable, __file__, "--look", str(path)]
            output = subprocess.check_output(command, env=os.environ | {"NEUROTRAIN_HOME": folder})
        run = json.loads(output.splitlines()[-1])
        runs.append(run := run | {"minutes": minutes, "open": run["opened"] - began})
        row = "{minutes:7g}  {open:8.2f}  {open_cpu:13.2f}  {frame:17.1f}  {whole:14.2f}  {megabytes:9.0f}"
        print(row.format(**run), flush=True)
    growth = {key: runs[-1][key] / runs[0][key] for key in runs[0]}
    print("{minutes:g} times the length: {open_cpu:.1f} times the CPU, {megabytes:.2f} the memory.".format(**growth))
    missed = {
        "opening time": any(run["open"] > OPEN_LIMIT_S * max(1, run["minutes"] / 60) for run in runs),
        "memory": any(run["megabytes"] > MEMORY_LIMIT_MB for run in runs),
        "growth of time": growth["open_cpu"] > growth["minutes"],
        "growth of memory": growth["megabytes"] > 1.25,
    }
    if any(missed.values()):
        sys.exit(f"Missed: {', '.join(name for name, failed in missed.items() if failed)}")


if __name__ == "__main__":
    main()
