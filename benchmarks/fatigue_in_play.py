"""How often the protocol `assessment` reports fatigue, played through the signal by simulated patients.

A patient who cannot tire gives the false reports. Takes about five seconds a run.
"""

import argparse
import math
import tempfile
from dataclasses import replace
from pathlib import Path
from statistics import median

from neurotrain.clinic.protocol_files import find_protocol
from neurotrain.devices.address import make_device
from neurotrain.recording.dataset import Dataset
from neurotrain.recording.profile import Wiring
from neurotrain.session.engine import Engine
from neurotrain.session.tools import find_tool
from neurotrain.session.training import Training
from neurotrain.simulation.patient import Patient
from neurotrain.simulation.profiles import PROFILES

PATIENTS = {
    "healthy, cannot tire": (replace(PROFILES["healthy"], endurance_s=math.inf), 18),
    "weak, cannot tire": (replace(PROFILES["weak"], endurance_s=math.inf), 18),
    "tiring": (PROFILES["tiring"], 8),
}


def assess(body, seed):
    device = make_device("sim")
    device.patient = Patient(body, device.info.rate, seed)
    engine = Engine(device, Wiring(source="sim"), live=False)
    with tempfile.TemporaryDirectory() as folder:
        dataset = Dataset(Path(folder))
        protocol = find_protocol("assessment", dataset)
        try:
            engine.start().result()
            training = Training(dataset, "P01", engine, protocol, seed=seed)
            engine.wait(training.calibrate(protocol.calibration.procedure))
            [(index, step)] = protocol.runs()
            engine.wait(training.play(find_tool(step.tool), step.tool_settings(), index))
        finally:
            engine.close()
        return training.results()[0].measures


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    first = parser.parse_args().seed
    for name, (body, count) in PATIENTS.items():
        runs = [assess(body, seed) for seed in range(first, first + count)]
        times = sorted(round(run["fatigue_time_s"]) for run in runs if run["fatigue_reached"])
        success = median(run["success_rate"] for run in runs)
        print(f"{name}: median success {success:.0%}; fatigue in {len(times)} of {count}, at {times} s", flush=True)


if __name__ == "__main__":
    main()
