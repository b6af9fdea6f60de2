"""The signal-quality watch: false alarms on good signal, the delay in naming each fault, and its cost.

python benchmarks/quality_watch.py
"""

import sys
import time
from itertools import pairwise
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from neurotrain.decoding.quality import QualityWatch, inspect_signal
from neurotrain.simulation.patient import Patient
from neurotrain.simulation.profiles import PROFILES
from support import SHARED
from support.calibration import LIMITS, PEOPLE, calibrated
from support.quality import FAULTS, REAL_SETS, real_recordings, spoil


def report(name, recordings):
    seconds, alarms, inspections, flagged = 0.0, [], 0, []
    for label, calibration, signal, limits in recordings:
        faults = [None, *QualityWatch(calibration, limits).process(signal)]
        alarms += [f"{label}: {now.name}" for old, now in pairwise(faults) if now and not old]
        seconds += len(signal) / calibration.rate
        step = round(calibration.rate)
        for stop in range(2 * step, len(signal), step):
            found = inspect_signal(signal[stop - 2 * step : stop], step, calibration.kind, calibration.mains, limits)
            inspections += 1
            flagged += [f"{label}: {fault.name}" for fault in found if fault]
    print(f"{name:28} {seconds / 60:5.1f} min  alarms {len(alarms)}  inspections flagged {len(flagged)}/{inspections}")
    for each in sorted({*alarms, *flagged}):
        print(f"    {each} ({alarms.count(each)} alarms, {flagged.count(each)} inspections)")


def simulated():
    for body, kind in PEOPLE:
        signal = Patient(PROFILES[body], seed=7, kind=kind, exercising=True).signal(300_000)
        yield f"{body} {kind}", calibrated(body, kind), signal, LIMITS


def delays():
    recordings = [next(simulated())]
    if (SHARED / "data").is_dir():
        recordings += [each for each in real_recordings("wrist_levels", SHARED / "data") if "signal" in each[0]]
    for name in FAULTS:
        found = []
        for _label, calibration, signal, limits in recordings:
            strong = calibration.patterns[3][:, 0].std()
            for start in range(5_030, 80_000, 7_770):
                spoilt = spoil(name, signal[start - 2000 : start + 3000], 2000, 5000, strong, limits[0])
                faults = QualityWatch(calibration, limits).process(spoilt)[200:]
                first = next((tick for tick, fault in enumerate(faults) if fault), np.inf)
                found.append((first / 100, bool(faults[-1]) and faults[-1].name == name))
        seconds, named = np.array(found).T
        print(
            f"{name:10} noticed {np.isfinite(seconds).sum()}/{len(found)}, named {named.sum():.0f}, "
            f"median {np.median(seconds):.2f} s, longest {seconds.max():.2f} s"
        )


def cost():
    _label, calibration, signal, limits = next(simulated())
    watch, blocks = QualityWatch(calibration, limits), np.split(signal, len(signal) // 4)
    started = time.process_time()
    for block in blocks:
        watch.process(block)
    print(f"Two channels in 4 ms blocks: {100 * (time.process_time() - started) / 300:.2f}% of one core")


if __name__ == "__main__":
    report("simulated", simulated())
    for folder in REAL_SETS if (SHARED / "data").is_dir() else ():
        report(folder, real_recordings(folder, SHARED / "data"))
    delays()
    cost()
