"""The decoders' CPU cost, and how the tracker copes with efforts that ramp, on the simulated patient.

python benchmarks/decoders.py
"""

import sys
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from neurotrain import calibrate, make_decoder
from neurotrain.decoding.decoders import DECODERS
from support.decoders import act, aim, decode, patterns

PEOPLE, REPEATS = 5, 10


def cost(rate):
    """A new state every second is busier than real play."""
    given, stream = (
        patterns(rate=rate),
        act([(aim(state), 1) for state in (0, 1, 0, 5, 3, 0, 4, 2, 0, 6) * 3], rate=rate),
    )
    started = time.process_time()
    fitted = calibrate(given, rate)
    print(f"{rate} Hz, two channels: calibration {1000 * (time.process_time() - started):.0f} ms")
    for block_ms in (4, 25):
        blocks, shares = np.array_split(stream, 30_000 // block_ms), []
        for name in DECODERS:
            decoder = make_decoder(name, fitted)
            started = time.process_time()
            for block in blocks:
                decoder.process(block)
            shares.append(f"{name} {100 * (time.process_time() - started) / 30:.2f}%")
        print(f"  one core, {block_ms} ms blocks:", ", ".join(shares))


def trials(profile, kind, script):
    """The tracker's states, a row for each time that the script is acted."""
    rows = []
    for seed in range(PEOPLE):
        fitted = calibrate(patterns(profile, 1000, kind, seed=1000 + 10 * seed), 1000, kind=kind)
        rows.append(decode("tracker", fitted, act(script * REPEATS, profile, kind=kind, seed=seed))[0])
    return np.reshape(rows, (PEOPLE * REPEATS, -1))


def ramps(profile, kind):
    print(f"{profile} patient, {kind}:")
    for seconds in (0, 0.3, 1):
        ramp = [((effort, 0), 0.01) for effort in np.linspace(0, 1, round(100 * seconds) + 1)[1:]]
        rows = trials(profile, kind, [(aim(0), 0.3), *ramp, (aim(3), 0.8), *reversed(ramp), (aim(0), 1)])
        weak, other = (np.isin(rows, states).any(axis=1).sum() for states in ((1,), (2, 4, 5, 6)))
        print(
            f"  to strong and back, {seconds} s ramps: of {len(rows)}, weak fired in {weak}, another state in {other}"
        )
    for state in (1, 2, 3):
        reached = trials(profile, kind, [(aim(state), 1.2), (aim(0), 1)]) == state
        delay = 10 * np.median(np.where(reached.any(axis=1), reached.argmax(axis=1) + 1, np.inf))
        print(f"  rest to state {state}: median {delay:.0f} ms from the start of the contraction")


if __name__ == "__main__":
    for rate in (1000, 10000):
        cost(rate)
    for profile, kind in (("healthy", "emg"), ("weak", "emg"), ("healthy", "mmg")):
        ramps(profile, kind)
