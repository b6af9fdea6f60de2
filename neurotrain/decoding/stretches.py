"""Calibration patterns from signal in which nobody followed prompts."""

import numpy as np

from neurotrain.decoding.conditioning import Conditioner
from neurotrain.decoding.control import Signal
from neurotrain.errors import InputError
from neurotrain.i18n import _

_WINDOW_S = 0.25


def quiet_and_active(samples: Signal, rate: float, kind: str, mains: int, muscles: int) -> dict[int, Signal]:
    """Rest from the quietest windows, and each muscle's strong effort from its loudest."""
    size = max(1, round(_WINDOW_S * rate))
    count = len(samples) // size
    if count < 16:
        raise InputError(_("This signal is too short to calibrate from: it needs four seconds or more."))
    raw = samples[: count * size].reshape(count, size, -1)
    clean = Conditioner(rate, raw.shape[2], kind, mains).process(samples[: count * size]).reshape(raw.shape)
    level = clean.mean(axis=1) - clean.min(axis=(0, 1)) if kind == "envelope" else clean.std(axis=1)
    loud = max(0.95, 1 - 6 / count)  # A long signal may hold only a few brief efforts.
    level = level / np.maximum(np.quantile(level, loud, axis=0), 1e-30)
    varying = np.quantile(level, 0.05, axis=0) < 0.5  # Inputs with no sensor on them would hide rest from effort.
    overall = level[:, varying].mean(axis=1) if varying.any() else level.mean(axis=1)

    def best(score: Signal, windows: int) -> Signal:
        chosen = raw[np.sort(np.argsort(-score, kind="stable")[:windows])]
        if kind != "envelope":  # Slow drift would make a step at each join.
            chosen = chosen - chosen.mean(axis=1, keepdims=True) + samples.mean(axis=0)
        return chosen.reshape(-1, raw.shape[2])

    active = int(np.clip((overall > 0.6).sum(), 6, 60))
    rest = best(-overall, int(np.clip((overall < 1.5 * np.quantile(overall, 0.03)).sum(), 4, 60)))
    if raw.shape[2] == muscles == 2:
        lead = level[:, 0] - level[:, 1]
        first, second = int((lead > 0.35).sum()), int((lead < -0.35).sum())
        if min(first, second) >= 6:
            return {0: rest, 3: best(lead, min(first, 60)), 6: best(-lead, min(second, 60))}
    return {0: rest, 3: best(overall, active)}
