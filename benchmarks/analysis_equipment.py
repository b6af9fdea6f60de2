"""How truly the equipment check gives back a modelled amplifier's faults.

python benchmarks/analysis_equipment.py [--amplifiers 200]

Each amplifier and each noise sequence is new. They come from the tests' own model, which shares no code with the
check. Exits 1 if a target is missed.
"""

import argparse
import sys
from importlib import import_module
from pathlib import Path

import numpy as np

TARGETS = {"gain (%)": 2, "rate (%)": 0.1, "CMRR (dB)": 1, "noise (%)": 5}


def errors(seed: int) -> list[float]:
    random = np.random.default_rng(seed)
    stated = random.choice([1000, 1024, 2000, 2048, 4000])
    gain, rate = random.uniform(0.5, 2) * random.choice([1, -1]), stated * random.uniform(0.97, 1.03)
    cmrr, noise = random.uniform(55, 110), random.uniform(1, 12)
    found = import_module("support.equipment").checked(
        seed=seed,
        stated=stated,
        gain=gain,
        rate=rate,
        cmrr=cmrr,
        noise=noise,
        offset=random.uniform(-300, 300),
        high_pass=random.choice([0, 5, 10, 20]),
        order=random.integers(1, 5),
        spikes=seed % 2,
    )
    shares = np.array([found.gain * found.polarity / gain, found.sample_rate_hz / rate, found.noise_uv / noise])
    percent = 100 * (shares - 1)
    return [percent[0], percent[1], found.cmrr_db - cmrr, percent[2]]


def main() -> None:
    parser = argparse.ArgumentParser(description="Errors of the equipment check on modelled amplifiers.")
    parser.add_argument("--amplifiers", type=int, default=200)
    sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
    found = np.abs([errors(1000 + seed) for seed in range(parser.parse_args().amplifiers)])
    print("error       median   worst  target")
    for (name, target), column in zip(TARGETS.items(), found.T, strict=True):
        print(f"{name:10} {np.median(column):7.3f} {column.max():7.3f} {target:7g}")
    sys.exit(int((found > list(TARGETS.values())).any()))


if __name__ == "__main__":
    main()
