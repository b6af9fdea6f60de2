"""Raw samples in, one `Control` a tick out."""

import numpy as np
from numpy.typing import ArrayLike
from pydantic import ValidationError

from neurotrain.decoding.calibration import Calibration
from neurotrain.decoding.conditioning import as_signal, design
from neurotrain.decoding.control import Control, Signal
from neurotrain.decoding.effort import Effort, EffortSettings
from neurotrain.decoding.envelope import NearestLevel
from neurotrain.decoding.histogram import HistogramReader
from neurotrain.decoding.lda import LdaReader
from neurotrain.decoding.options import DECODER_VERSION, DECODERS, DecoderOptions
from neurotrain.decoding.ticks import TickCutter, TickFilter
from neurotrain.decoding.tracker import Tracker, TrackerSettings
from neurotrain.decoding.training import StateReader
from neurotrain.errors import InputError, choices_hint
from neurotrain.i18n import _

__all__ = ["DECODERS", "DECODER_VERSION", "Decoder", "make_decoder"]


class Decoder:
    """Decodes one stream. Every decoder finds effort in the same way; they differ in the reader of the state."""

    def __init__(
        self,
        calibration: Calibration,
        options: DecoderOptions,
        reader: StateReader | None = None,
        settings: EffortSettings | None = None,
    ) -> None:
        self.calibration, self.options = calibration, options
        model = calibration.classic if options.smoothing == "classic" else calibration.effort
        self._effort = Effort(model, calibration.states, calibration.kind, options, settings or EffortSettings())
        levels = map(self._effort.shape, model.levels.tolist())
        self._reader = reader or NearestLevel(dict(zip(calibration.states, levels, strict=True)))
        taps = [*zip(calibration.leads.serves.tolist(), model.filters, strict=True), *self._reader.taps]
        conditioning = design(calibration.rate, calibration.kind, calibration.mains)
        self._filter = TickFilter([np.vstack([conditioning, sections]) for _lead, sections in taps])
        self._leads = np.array([lead for lead, _sections in taps])
        self._serving = len(model.filters)
        self._cutter = TickCutter(calibration.rate)
        self._offset: Signal | None = np.zeros(1) if calibration.kind == "envelope" else None

    def process(self, block: ArrayLike) -> list[Control]:
        """Decode raw samples x channels: one control for each 10 ms completed, however the stream is cut.

        A block with NaN, an infinity or the wrong number of channels raises `InputError` and changes nothing.
        """
        leads = self.calibration.leads.of(as_signal(block, self.calibration.channel_count))
        if not len(leads):
            return []
        if self._offset is None:
            self._offset = leads[0].copy()  # Starting from the first sample keeps a DC offset from ringing.
        controls, serving = [], self._serving
        for tick in self._cutter.cut(leads - self._offset):
            samples = self._filter.step(tick.T.take(self._leads, axis=0))
            sizes = np.add.reduce(abs(samples), axis=1) / len(tick)
            effort = self._effort.step(sizes[:serving])
            state, confidence = self._reader.step(samples[serving:], sizes[serving:], effort)
            controls.append(Control(state, tuple(effort), confidence))
        return controls


def make_decoder(name: str, calibration: Calibration, **options: object) -> Decoder:
    """Make an "envelope", "histogram", "tracker" or "lda" decoder for one stream.

    The options, which shape effort, are `gain`, `dead_zone`, `crosstalk` and `smoothing`.
    """
    if name not in DECODERS:
        message = _("There is no decoder called {name}.").format(name=repr(name))
        raise InputError(f"{message} {choices_hint(str(name), DECODERS)}")
    if not isinstance(calibration, Calibration):
        raise InputError(_("A decoder needs the calibration that neurotrain.calibrate returns."))
    checked = _checked(options)
    reader: StateReader | None = None
    if name == "tracker":
        reader = Tracker(calibration.tracker, calibration.states, TrackerSettings())
    elif name == "histogram":
        reader = HistogramReader(calibration.histogram, calibration.states)
    elif name == "lda":
        reader = LdaReader(calibration.fitted_lda(), calibration.states, calibration.kind)
    return Decoder(calibration, checked, reader)


def _checked(options: dict[str, object]) -> DecoderOptions:
    try:
        return DecoderOptions.model_validate(options)
    except ValidationError as error:
        fault = error.errors()[0]
        name = str(fault["loc"][0])
        known = DecoderOptions.model_fields
        reason = f"{fault['msg']}." if name in known else choices_hint(name, known)
        message = _("The decoder option {name} cannot be used. {reason}")
        raise InputError(message.format(name=name, reason=reason)) from error
