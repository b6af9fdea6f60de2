"""The watch on signal quality: lifted electrode, flat line, clipping, hum and movement artefact."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from neurotrain.decoding.conditioning import as_signal
from neurotrain.decoding.control import Signal, samples_in, ticks_in
from neurotrain.decoding.symptoms import Examiner, Limits, Symptoms
from neurotrain.errors import InputError
from neurotrain.i18n import N_, _

if TYPE_CHECKING:
    from neurotrain.decoding.calibration import Calibration

ADVICE = {
    "lifted": N_("Sensor {number} has come loose. Press it back onto the skin."),
    "flat": N_("No signal from sensor {number}. Check its cable and battery."),
    "hum": N_("Sensor {number} is picking up electrical hum. Press it down, and move away from chargers and cables."),
    "clipping": N_("The signal from sensor {number} is too large. Squeeze less hard, or turn the sensor down."),
    "movement": N_("Sensor {number} is being shaken. Rest your arm, and keep the cable still."),
}
"""By name, the gravest first."""

_FRAME_TICKS = 10
_FRAMES_TO_CLEAR = 10
_FRAMES_TO_RAISE = {
    "emg": {"lifted": 2, "flat": 1, "hum": 3, "clipping": 4, "movement": 3},
    # A vibration sensor swings with the limb, and may touch its limits in any brisk movement.
    "mmg": {"lifted": 10, "flat": 5, "hum": 5, "clipping": 15, "movement": 5},
    "envelope": {"lifted": 3, "flat": 10, "hum": 3, "clipping": 40, "movement": 3},
}
_MUCH_CLIPPING = {"emg": 0.1, "mmg": 0.4, "envelope": 0.9}
_INSPECTED_S = 2.0

Flags = dict[str, NDArray[np.bool_]]


@dataclass(frozen=True)
class Fault:
    name: str
    """A key of `ADVICE`."""
    channel: int
    """The input column, from 0."""

    @property
    def advice(self) -> str:
        """What to do about it, for a patient."""
        return _(ADVICE[self.name]).format(number=self.channel + 1)


class QualityWatch:
    """Compares the decoded channels, ten times a second, with how they were at calibration."""

    def __init__(self, calibration: "Calibration", limits: Limits) -> None:
        self._rate, self._channels = calibration.rate, calibration.channel_count
        _check_limits(limits, self._channels)
        self._columns = np.unique(calibration.leads.columns)
        self._examiner = Examiner(self._rate, calibration.kind, calibration.mains, [limits[i] for i in self._columns])
        surveys = {state: self._examiner.survey(raw[:, self._columns]) for state, raw in calibration.patterns.items()}
        self._norms = _Norms(surveys, calibration.kind)
        self._needed = np.array([_FRAMES_TO_RAISE[calibration.kind][name] for name in ADVICE])[:, None]
        self._streaks = np.zeros((len(ADVICE), len(self._columns)), dtype=int)
        self._recent: list[Signal] = []
        self._seen = self._ticks = self._good_frames = self._absent_frames = 0
        self._cause: tuple[int, int] | None = None
        self._fault: Fault | None = None

    def process(self, samples: ArrayLike) -> list[Fault | None]:
        """The fault in force after each tick that these raw samples complete, however the stream is cut."""
        block = as_signal(samples, self._channels)
        self._recent.append(block.take(self._columns, axis=1))
        self._seen += len(block)
        faults = []
        for tick in range(self._ticks + 1, ticks_in(self._seen, self._rate) + 1):
            if tick % _FRAME_TICKS == 0:
                self._look(unused=self._seen - samples_in(tick, self._rate))
            faults.append(self._fault)
        self._ticks += len(faults)
        return faults

    def _look(self, unused: int) -> None:
        joined = self._recent[0] if len(self._recent) == 1 else np.concatenate(self._recent)
        start = len(joined) - unused - self._examiner.length
        self._recent = [joined[max(0, start) :]]
        if start < 0:
            return
        flags = self._norms.breaches(self._examiner.examine(joined[start : start + self._examiner.length]))
        self._streaks = (self._streaks + 1) * np.array([flags[name] for name in ADVICE])
        self._good_frames = 0 if self._streaks.any() else self._good_frames + 1
        self._absent_frames = 0 if self._cause and self._streaks[self._cause] else self._absent_frames + 1
        if raised := np.argwhere(self._streaks >= self._needed).tolist():
            # As a fault comes and goes it mimics lesser ones, which must not make the advice flicker.
            gravity, column = raised[0]
            if not self._cause or gravity < self._cause[0] or self._absent_frames >= _FRAMES_TO_CLEAR:
                self._cause, self._absent_frames = (gravity, column), 0
                self._fault = Fault(list(ADVICE)[gravity], int(self._columns[column]))
        elif self._good_frames >= _FRAMES_TO_CLEAR:
            self._cause = self._fault = None


class _Norms:
    """How far each symptom may go. Whatever the calibration itself showed is allowed."""

    def __init__(self, surveys: dict[int, Symptoms], kind: str) -> None:
        def most(name: str) -> NDArray[np.float64]:
            return np.array(np.max([np.quantile(vars(s)[name], 0.8, axis=0) for s in surveys.values()], axis=0))

        self._kind, rest = kind, surveys[0]
        self._level, quiet = np.median(rest.level, axis=0), np.median(rest.muscle, axis=0)
        shifts = np.array([np.median(survey.level, axis=0) - self._level for survey in surveys.values()])
        self._shift = shifts[abs(shifts).argmax(axis=0), np.arange(len(quiet))]
        self._strong = abs(self._shift) if kind == "envelope" else most("muscle")
        self._rests_still = np.any([survey.still.mean(axis=0) > 0.1 for survey in surveys.values()], axis=0)
        self._faintest = 0.04 * rest.muscle.min(axis=0) * (kind == "emg") * ~self._rests_still
        self._clipped = np.maximum(_MUCH_CLIPPING[kind], 0.05 + 2 * most("clipped"))
        self._hum = 5 * np.median(rest.hum, axis=0)
        # In a cuff, a channel that was quiet at calibration may lie on a muscle that was not asked for.
        self._wild = 15 * (self._strong.max() if len(quiet) > 2 else self._strong)
        self._slow = np.max([self._strong * (1 if kind == "emg" else 8), 15 * quiet, 4 * most("slow")], axis=0)

    def breaches(self, now: Symptoms) -> Flags:
        harmful = (now.hum > 0.6 * self._strong) | (now.passing_hum > 0.2 * self._strong)
        hum = harmful & (now.hum > 1.5 * now.muscle) & (now.hum > self._hum)
        clipping, moved = now.clipped > self._clipped, now.level - self._level
        # A coarse converter can hold one value all through a rest, but not one far from its resting level.
        flat = now.still & ~(self._rests_still & (abs(moved) <= 0.5 * self._strong))
        if self._kind == "envelope":
            sunk = moved * np.sign(self._shift) < -0.5 * self._strong
            flat &= ~now.railed & (sunk | ~self._rests_still)
            return {"lifted": sunk & ~flat, "flat": flat, "hum": hum, "clipping": clipping, "movement": hum & False}
        return {
            "lifted": now.railed | (hum & (clipping | (now.hum > 5 * self._strong))) | (now.muscle > self._wild),
            "flat": (flat | (now.muscle < self._faintest)) & ~now.railed,
            "hum": hum,
            "clipping": clipping,
            "movement": (now.slow > self._slow) & (now.slow > 2 * now.muscle),
        }


def inspect_signal(samples: ArrayLike, rate: float, kind: str, mains: float, limits: Limits) -> list[Fault | None]:
    """Each channel's fault in the last two seconds, with no calibration to compare with. It needs half a second."""
    recent = as_signal(samples, len(limits))[-round(_INSPECTED_S * rate) :]
    if len(recent) < max(4, 0.5 * rate):
        return [None] * len(limits)
    found = Examiner(rate, kind, mains, limits).survey(recent)
    still = np.ptp(recent, axis=0) == 0
    clipping = found.clipped > _MUCH_CLIPPING[kind]
    hum = (found.hum > 15 * found.muscle) | (clipping & (found.hum > 1.5 * found.muscle))
    if kind == "envelope":
        flags = {"clipping": found.railed, "flat": (still & (recent[0] > np.min(limits, axis=1)))[None]}
    else:
        flags = {
            "lifted": found.railed | (hum & clipping),
            "flat": still[None],
            "hum": hum & ~found.still,
            "clipping": clipping,
            "movement": (found.slow > 12 * found.muscle) & ~found.still & (kind == "emg"),
        }
    lasting = {name: flag.mean(axis=0) >= 0.5 for name, flag in flags.items()}
    return [next((Fault(name, i) for name in lasting if lasting[name][i]), None) for i in range(len(limits))]


def _check_limits(limits: Limits, channels: int) -> None:
    if len(limits) != channels:
        message = _("The number of channels is {found}, but {wanted} was expected.")
        raise InputError(message.format(found=len(limits), wanted=channels))
