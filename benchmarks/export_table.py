"""Times `neurotrain export` on copies of one really played run, stored under the daily protocol."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from neurotrain.clinic.protocol_files import find_protocol
from neurotrain.devices.address import make_device
from neurotrain.recording.dataset import Dataset, RunFiles
from neurotrain.recording.profile import Wiring
from neurotrain.recording.records import record_digest
from neurotrain.session.engine import Engine
from neurotrain.session.tools import find_tool
from neurotrain.session.training import Training

RUNS_A_SESSION, SESSIONS_EACH = 4, 50


def played(folder):
    engine, pong = Engine(make_device("sim"), Wiring(source="sim"), live=False), find_tool("pong")
    engine.start().result()
    training = Training(Dataset(folder), "P0", engine, find_protocol("daily"), seed=0)
    engine.wait(training.calibrate("two_step"))
    record = engine.wait(training.play(pong, pong.settings(duration_s=20)))
    engine.close()
    return record.model_dump(mode="json"), training.record.model_dump_json(indent=2)


def fill(dataset, runs, record, session_text):
    rng = np.random.default_rng(0)
    for index in range(runs):
        sitting, run = divmod(index, RUNS_A_SESSION)
        files = RunFiles(dataset.root, f"P{sitting // SESSIONS_EACH + 1:03}", f"{sitting:05}", "pong", run + 1)
        endurance = round(float(rng.gamma(4, 70)), 2)
        record["measures"] |= {"fatigue_time_s": min(endurance, 400.0), "fatigue_reached": endurance < 400}
        record |= {"participant": files.participant, "session": files.session, "run": files.run}
        record["record_sha256"] = record_digest(record)
        if not run:
            dataset.session_folder(files.participant, files.session).mkdir(parents=True)
            dataset.session_path(files.participant, files.session).write_text(session_text, encoding="utf-8")
        files.derived("result.json").write_text(json.dumps(record, indent=2), encoding="utf-8")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=10_000)
    parser.add_argument("--keep", type=Path, help="Work in this new folder, and leave it.")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep or Path(scratch)
        dataset = Dataset(folder / "data").create()
        fill(dataset, options.runs, *played(folder / "played"))
        command = ["export", "--data", dataset.root, "--out", folder / "trial.csv", "--include-simulated"]
        started, before = time.perf_counter(), os.times()
        subprocess.run([sys.executable, "-m", "neurotrain", *command], check=True)
        cpu = sum(os.times()[2:4]) - sum(before[2:4])
        print(f"{time.perf_counter() - started:.1f} s from start to exit ({cpu:.1f} s of CPU)")


if __name__ == "__main__":
    main()
