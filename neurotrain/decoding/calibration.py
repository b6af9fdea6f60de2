"""What the decoders learn from a person's calibration patterns."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from neurotrain.decoding.conditioning import PASS_THROUGH, as_signal, check_stream
from neurotrain.decoding.control import Signal, muscle_of
from neurotrain.decoding.effort import EffortModel, fit_effort
from neurotrain.decoding.histogram import HistogramModel, fit_histogram
from neurotrain.decoding.lda import LdaModel, fit_lda
from neurotrain.decoding.leads import Leads, choose_leads
from neurotrain.decoding.options import DECODER_VERSION
from neurotrain.decoding.storage import read_calibration, write_calibration
from neurotrain.decoding.ticks import Array
from neurotrain.decoding.tracker import TrackerModel, TrackerSettings, fit_tracker
from neurotrain.decoding.training import Training
from neurotrain.errors import InputError
from neurotrain.i18n import _

MIN_PATTERN_S = 0.5
MAX_CHANNELS = 2048
_MODELS: dict[str, Any] = {
    "leads": Leads,
    "effort": EffortModel,
    "classic": EffortModel,
    "histogram": HistogramModel,
    "tracker": TrackerModel,
    "lda": LdaModel,
}


@dataclass(eq=False)
class Calibration:
    """One person's patterns, and the numbers fitted to them. Make one with `calibrate`."""

    rate: float
    mains: float
    kind: str
    patterns: dict[int, Signal] = field(repr=False)
    """The raw samples x channels of each state."""
    leads: Leads = field(repr=False)
    effort: EffortModel = field(repr=False)
    classic: EffortModel = field(repr=False)
    histogram: HistogramModel = field(repr=False)
    tracker: TrackerModel = field(repr=False)
    lda: LdaModel | None = field(default=None, repr=False)
    """Fitted when first asked for, since scikit-learn is slow to import."""

    @property
    def channel_count(self) -> int:
        return int(self.patterns[0].shape[1])

    @property
    def states(self) -> tuple[int, ...]:
        return tuple(self.patterns)

    @property
    def muscles(self) -> int:
        return muscle_of(self.states[-1]) + 1

    @property
    def levels(self) -> dict[int, tuple[float, ...]]:
        """The effort of each muscle that is typical of each state, with the default options."""
        return dict(zip(self.states, map(tuple, self.effort.levels.tolist()), strict=True))

    @property
    def serving(self) -> tuple[tuple[int, ...], ...]:
        """The input columns that give each muscle's effort, best first."""
        columns = (self.leads.columns[self.leads.serving(muscle)] for muscle in range(self.muscles))
        return tuple(tuple(each.ravel().tolist()) for each in columns)

    @property
    def second_only(self) -> bool:
        """Whether the second of two sensors is the only usable one, and so stands in for the first muscle."""
        return (self.channel_count, self.serving) == (2, ((1,),))

    def training(self) -> Training:
        """The patterns as the decoders see them."""
        return Training.prepare(self.patterns, self.leads, self.rate, self.kind, self.mains)

    def fitted_lda(self) -> LdaModel:
        if self.lda is None:
            self.lda = fit_lda(self.training())
        return self.lda

    def save(self, path: Path | str) -> None:
        """Write a .json file, and the patterns beside it as .npz."""
        content = {
            "decoder_version": DECODER_VERSION,
            **{key: getattr(self, key) for key in ("rate", "mains", "kind", "channel_count", "states")},
            "levels": self.levels,
            "serving": self.serving,
            "models": {
                name: {key: array.tolist() for key, array in vars(model).items()}
                for name in _MODELS
                if (model := getattr(self, name)) is not None
            },
        }
        write_calibration(Path(path), content, self.patterns)

    @classmethod
    def load(cls, path: Path | str) -> "Calibration":
        """Read a saved calibration. One from other decoders than this release's is fitted anew from its patterns."""
        content, patterns = read_calibration(Path(path))
        rate, mains, kind = content["rate"], content["mains"], content["kind"]
        if content["decoder_version"] != DECODER_VERSION:
            second_only = (content["channel_count"], content["serving"]) == (2, [[1]])
            return (calibrate_second if second_only else calibrate)(patterns, rate, mains, kind=kind)
        models = {
            name: _MODELS[name](**{key: np.array(values) for key, values in numbers.items()})
            for name, numbers in content["models"].items()
        }
        return cls(rate, mains, kind, patterns, **models)


def calibrate(patterns: Mapping[int, ArrayLike], rate: float, mains: float = 50, *, kind: str = "emg") -> Calibration:
    """Learn a person's levels from {state: raw samples x channels}.

    State 0 is rest, 1 to 3 are weak, medium and strong of the first muscle, and 4 to 6 of the second. Rest and
    each muscle's strong are needed. With two columns, column 0 is the first muscle; among more, those that serve
    each muscle are found. `kind` is "emg", "mmg" or "envelope".
    """
    check_stream(rate, kind, mains)
    rate, mains = float(rate), int(mains)
    raw = _checked(patterns, rate)
    leads = choose_leads(raw, muscle_of(max(raw)) + 1, rate, kind, mains)
    training = Training.prepare(raw, leads, rate, kind, mains)
    whitening = fit_whitening(training)
    models = {
        "leads": leads,
        "effort": fit_effort(training, whitening[leads.serves]),
        "classic": fit_effort(training, np.array([PASS_THROUGH] * len(leads.serves))),
        "histogram": fit_histogram(training),
        "tracker": fit_tracker(training, whitening, TrackerSettings()),
    }
    # Rounding depends on memory layout, so give the arrays the layout that they will have after loading.
    plain = {name: _MODELS[name](**{k: a.copy() for k, a in vars(model).items()}) for name, model in models.items()}
    return Calibration(rate, mains, kind, raw, **plain)


def calibrate_second(patterns: Mapping[int, Signal], rate: float, mains: float, *, kind: str) -> Calibration:
    """Calibrate a lone muscle that is on the second of two columns, where `calibrate` would take the first."""
    alone = calibrate({state: raw[:, 1:] for state, raw in patterns.items()}, rate, mains, kind=kind)
    return replace(alone, patterns=dict(sorted(patterns.items())), leads=replace(alone.leads, columns=np.array([[1]])))


def fit_whitening(training: Training) -> Array:
    """One filter a lead."""
    leads = range(len(training.leads))
    return np.array([PASS_THROUGH if training.kind == "envelope" else training.whitening(lead) for lead in leads])


def _checked(patterns: Mapping[int, ArrayLike], rate: float) -> dict[int, Signal]:
    if not isinstance(patterns, Mapping) or not all(state in range(7) for state in patterns):
        raise InputError(_("Calibration patterns must be given by state, numbered 0 to 6."))
    muscles = 2 if max(patterns, default=0) > 3 else 1
    for state in (0, 3, 6)[: muscles + 1]:
        if state not in patterns:
            message = _("The pattern of state {state} is missing. Rest and each muscle's strong effort are needed.")
            raise InputError(message.format(state=state))
    raw: dict[int, Signal] = {}
    for state in sorted(map(int, patterns)):
        try:
            raw[state] = as_signal(patterns[state], raw[0].shape[1] if raw else None).copy()
        except InputError as error:
            message = _("The pattern of state {state} cannot be used. {reason}")
            raise InputError(message.format(state=state, reason=error)) from error
        if len(raw[state]) < MIN_PATTERN_S * rate:
            message = _("The pattern of state {state} lasts {found:.3g} s; at least {needed:g} s is needed.")
            if raw[state].shape[1] >= MIN_PATTERN_S * rate:
                message += " " + _("Give samples as rows and channels as columns.")
            raise InputError(message.format(state=state, found=len(raw[state]) / rate, needed=MIN_PATTERN_S))
    if not muscles <= raw[0].shape[1] <= MAX_CHANNELS:
        message = _("These states need from {low} to {high} channels, not {found}.")
        raise InputError(message.format(low=muscles, high=MAX_CHANNELS, found=raw[0].shape[1]))
    return raw
