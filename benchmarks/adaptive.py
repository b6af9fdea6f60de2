"""Where the adaptive pace settles: five days of two Myo-Pong runs, for five seeds of each simulated patient.

    python benchmarks/adaptive.py

The figure is the success rate from the second day on. Exits 1 if any is more than 10 points from the 75% target.
"""

import sys
import tempfile
from datetime import UTC, datetime, timedelta
from pathlib import Path

from neurotrain.devices.address import make_device
from neurotrain.recording.dataset import Dataset
from neurotrain.recording.profile import Wiring
from neurotrain.session.engine import Engine
from neurotrain.session.tools import find_tool
from neurotrain.session.training import Training


def settled_rate(dataset: Dataset, profile: str, seed: int) -> float:
    participant, pong, counted = dataset.add_participant(f"{profile}{seed}"), find_tool("pong"), []
    for day in range(5):
        source, today = f"sim:{profile}?seed={10 * seed + day}", datetime(2026, 1, 5, tzinfo=UTC) + timedelta(days=day)
        engine = Engine(make_device(source), Wiring(source=source), live=False)
        engine.start().result()
        training = Training(dataset, participant, engine, seed=10 * seed + day, now=lambda today=today: today)
        engine.wait(training.calibrate("full"))
        runs = [engine.wait(training.play(pong, pong.settings(pace="adaptive"))).measures for _ in range(2)]
        counted += runs if day else []
        engine.close()
    return sum(run["successes"] for run in counted) / sum(run["attempts"] for run in counted)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        rates = {
            name: [settled_rate(Dataset(Path(scratch)), name, seed) for seed in range(5)]
            for name in ("healthy", "weak")
        }
    for name, values in rates.items():
        print(f"{name:<8}", *(f"{value:.1%}" for value in values))
    sys.exit(any(abs(value - 0.75) > 0.1 for values in rates.values() for value in values))
