"""Gestures: how often the simulated patient's are noticed, and how often they fire unasked.

python benchmarks/gestures.py [MINUTES]   # of each activity for each patient; 10 by default
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from neurotrain.decoding.calibration import calibrate
from neurotrain.decoding.decoders import make_decoder
from neurotrain.decoding.gestures import CoContraction, DoubleContraction, PauseGesture, PauseHold
from neurotrain.session.tools import find_tool
from support import SHARED
from support.gestures import ask_for_pause, co_contract, firings, squeezes, wired_patient
from support.quality import wrist_trials
from support.sessions import sitting

PEOPLE = {"healthy": ("healthy", "emg"), "weak": ("weak", "emg"), "MMS": ("healthy", "mmg")}
SOURCES = ("sim", "sim:weak", "sim:mms")
PLAY = {
    "Myo-Pong": ("pong", {}),
    "navigator": ("navigator", {}),
    "arm": ("arm", {}),
    "trapezoid": ("trapezoid", {}),
    "keyboard, double": ("keyboard", {}),
    "keyboard, scan": ("keyboard", {"selection": "scan"}),
}
TRIES = 40


def detection():
    def pause(patient, now, rng):
        return ask_for_pause(patient, now, beat_s=rng.uniform(0.55, 1.1), effort=rng.uniform(0.5, 1.1))

    def hold(patient, now, rng):
        patient.intend((rng.uniform(0.5, 1.1), 0.0), now + 0.5)
        patient.intend((0.0, 0.0), now + 4)
        return 6

    def double(held):
        def act(patient, now, rng):
            patient.intend(held, now)
            manner = {"beat_s": rng.uniform(0.5, 0.9), "effort": rng.uniform(0.6, 1.0), "held": held}
            return 3 + squeezes(patient, 2, now + 1.5, **manner)

        return act

    def both(patient, now, rng):
        return co_contract(patient, now, effort=rng.uniform(0.55, 1.0), seconds=rng.uniform(0.6, 1.0))

    print(f"{'Noticed, of ' + str(TRIES):26}", *(f"{name:>8}" for name in PEOPLE))
    for name, gesture, act in (
        ("pause", PauseGesture, pause),
        ("pause, by holding", PauseHold, hold),
        ("double, from rest", DoubleContraction, double((0.0, 0.0))),
        ("double, holding 0.4", DoubleContraction, double((0.4, 0.4))),
        ("co-contraction", CoContraction, both),
    ):
        counts = []
        for person in PEOPLE.values():
            (patient, decode), rng, watcher = wired_patient(*person, seed=3), np.random.default_rng(0), gesture()
            now = noticed = 0
            for _ in range(TRIES):
                seconds = round(act(patient, now, rng), 2)
                noticed += len(firings(watcher, decode(seconds))) == 1
                now += seconds
                patient.fatigue = [0.0, 0.0]  # Each try is by someone fresh.
            counts.append(noticed)
        print(f"{name:26}", *(f"{count:8}" for count in counts), flush=True)


def played(source, tool, settings, minutes):
    controls, tool = [], find_tool(tool)
    with tempfile.TemporaryDirectory() as folder, sitting(Path(folder), source) as training:
        run = None
        for _second in range(round(60 * minutes)):
            if run is None or run.saved.done():
                run = training.play(tool, tool.settings(**settings))
            training.engine.advance(1)
            controls += training.engine.controls
            training.engine.controls.clear()
    return controls


def real_holds():
    for path in sorted(SHARED.glob("data/wrist_levels*/*.npz")):
        signal, trials = wrist_trials(path)
        yield make_decoder("envelope", calibrate(trials[0], 1000, 60)).process(signal)


def unasked(name, streams, pause=PauseGesture):
    gestures = (pause, DoubleContraction, CoContraction)
    streams = list(streams)
    if hours := sum(map(len, streams)) / 360_000:
        counts = [sum(len(firings(gesture(), controls)) for controls in streams) for gesture in gestures]
        print(f"{name:18} {60 * hours:7.0f}", *(f"{count / hours:8.1f}" for count in counts), flush=True)


if __name__ == "__main__":
    minutes = float(sys.argv[1]) if len(sys.argv) > 1 else 10
    detection()
    print(f"\n{'Firings an hour':18} minutes    pause   double co-contr")
    unasked("rest", (wired_patient(*person, seed=5)[1](60 * minutes) for person in PEOPLE.values()))
    unasked("real held levels", real_holds())
    for name, (tool, settings) in PLAY.items():
        pause = PauseHold if settings.get("selection") == "scan" else PauseGesture
        unasked(name, (played(source, tool, settings, minutes) for source in SOURCES), pause)
