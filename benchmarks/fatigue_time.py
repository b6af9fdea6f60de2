"""How often `neurotrain.fatigue_time` is wrong, and by how much, on simulated attempts."""

import argparse
import time

import numpy as np

import neurotrain


def onsets(error_rates, runs, rng):
    """The attempt at which fatigue was reported, for the runs in which it was."""
    attempts = np.arange(len(error_rates))
    outcomes = [neurotrain.fatigue_time(attempts, rng.random(len(attempts)) >= error_rates) for _ in range(runs)]
    return np.array([outcome.seconds for outcome in outcomes if outcome.reached])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    runs, rng, attempts = options.runs, np.random.default_rng(options.seed), np.arange(120)

    print("Steady error rate: runs in which fatigue was reported")
    for count in (20, 40, 120, 400):
        shares = {rate: len(onsets(np.full(count, rate), runs, rng)) / runs for rate in (0.05, 0.1, 0.2, 0.3, 0.4)}
        print(f"  {count:3} attempts:", *(f"{share:5.1%} at {rate:.0%};" for rate, share in shares.items()))

    print("120 attempts, from 15% errors: found; median attempt reported; median distance from the rise's middle")
    for peak, start, length in [
        *((0.55, 70, 0), (0.55, 30, 0), (0.55, 100, 0), (0.55, 110, 0), (0.35, 70, 0)),
        *((0.55, 60, 20), (0.55, 50, 40), (0.55, 40, 80), (0.55, 0, 120)),
    ]:
        risen = np.clip((attempts - start + 0.5) / max(length, 1e-9), 0, 1)
        found = onsets(0.15 + (peak - 0.15) * risen, runs, rng)
        share, middle = len(found) / runs, np.median(found)
        error = np.median(abs(found - start - length / 2))
        print(f"  to {peak:.0%} at {start:3}-{start + length:3}: {share:5.1%}; {middle:3.0f}; {error:.0f}")

    for peak, first, last in [(0.55, 50, 65), (0.9, 50, 65), (0.55, 50, 80)]:
        found = onsets(np.where((attempts >= first) & (attempts < last), peak, 0.15), runs, rng)
        print(f"A lapse to {peak:.0%} at {first}-{last}, then 15% again: reported in {len(found) / runs:.1%}")

    for count, repeats in ((120, 100), (2000, 5)):
        started = time.process_time()
        onsets(np.full(count, 0.25), repeats, rng)
        print(f"{count} attempts take {1000 * (time.process_time() - started) / repeats:.1f} ms of CPU")


if __name__ == "__main__":
    main()
