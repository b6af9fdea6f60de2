"""Good real recordings with a calibration each, and ways to spoil a signal."""

import numpy as np

from neurotrain.decoding.calibration import calibrate
from neurotrain.decoding.conditioning import condition

FAULTS = ("lifted", "flat", "clipping", "hum", "movement")
REAL_SETS = ("wrist_levels", "wrist_levels_no_feedback", "fatigue", "mmg")


def spoil(name, signal, start, stop, strong, limits, *, column=0, rate=1000):
    """A copy with one fault in one column. `strong` is the RMS of a strong effort there."""
    spoilt, time = signal.copy(), np.arange(stop - start) / rate
    part, reach = spoilt[start:stop, column], limits[1]
    strong = min(strong, reach / 8)
    part[:] = {
        "lifted": lambda: 2 * reach * np.sin(2 * np.pi * 50.03 * time),
        "flat": lambda: np.zeros(len(time)),
        "clipping": lambda: np.random.default_rng(0).normal(0, 1.2 * reach, len(time)),
        "hum": lambda: part + strong * (4 * np.sin(2 * np.pi * 50.03 * time) + np.sin(2 * np.pi * 150.09 * time)),
        "movement": lambda: part + strong * (4 * np.sin(2 * np.pi * 3.1 * time) + 2 * np.sin(2 * np.pi * 5.3 * time)),
    }[name]()
    np.clip(part, *limits, out=part)
    return spoilt


def wrist_trials(path, array="signal"):
    """The whole signal, and each trial's patterns."""
    with np.load(path) as data:
        signal, state, trial = data[array].astype(float), data["state"], data["trial"]
    return signal, [{s: signal[(state == s) & (trial == t)] for s in range(7)} for t in range(4)]


def real_recordings(name, data):
    """Label, calibration, signal and limits. The calibration sees only a small part of the signal."""
    for path in sorted((data / name).glob("hold*.npz" if name == "fatigue" else "*.npz")):
        if name.startswith("wrist"):
            for array in ("signal", "all_channels"):
                signal, trials = wrist_trials(path, array)
                limits = [(-5.0, 5.0)] * signal.shape[1]
                yield f"{path.stem} {array}", calibrate(trials[0], 1000, 60), signal, limits
            continue
        with np.load(path) as content:
            signals, rate = content["signal"].astype(float), float(content["rate"])
        kind = "mmg" if name == "mmg" else "emg"
        for column, signal in enumerate(signals.T[:, :, None]):
            size = round(rate / 4)
            windows = np.arange(len(signal) // size * size).reshape(-1, size)
            order = np.argsort(condition(signal, rate, kind, 60)[windows, 0].std(axis=1))
            quiet, active = (signal[windows[np.sort(part)].ravel()] for part in (order[:6], order[-18:-10]))
            # The narrowest limits that the recording allows.
            limits = [(signal.min(), signal.max())]
            yield f"{path.stem} {column}", calibrate({0: quiet, 3: active}, rate, 60, kind=kind), signal, limits
