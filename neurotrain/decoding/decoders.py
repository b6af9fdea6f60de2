"""Raw samples in, one `Control` a tick out."""

import numpy as np
from numpy.typing import ArrayLike

from neurotrain.decoding.calibration import Calibration
from neurotrain.decoding.conditioning import as_signal, design
from neurotrain.decoding.control import Control, Signal
from neurotrain.decoding.options import DECODER_VERSION, DECODERS, MAX_EFFORT, DecoderOptions
from neurotrain.decoding.ticks import TickCutter, TickFilter
from neurotrain.errors import InputError, choices_hint

__all__ = ["DECODERS", "DECODER_VERSION", "Decoder", "make_decoder"]


class Decoder:
    """Turns one stream into controls."""

    def __init__(self, name: str, calibration: Calibration, options: DecoderOptions) -> None:
        self.name, self.calibration, self.options = name, calibration, options
        self._cutter = TickCutter(calibration.rate)
        self._columns = [columns[0] for columns in calibration.serving]
        self._filter = TickFilter([design(calibration.rate, calibration.kind, calibration.mains)] * calibration.muscles)
        self._offset: Signal | None = None
        self._size = calibration.floor.copy()
        self._levels = np.array(list(calibration.levels.values()))

    def process(self, block: ArrayLike) -> list[Control]:
        """Decode raw samples x channels."""
        calibration, controls = self.calibration, []
        for tick in self._cutter.cut(as_signal(block, calibration.channel_count)[:, self._columns]):
            if len(tick) and calibration.kind == "envelope":
                self._size += 0.3 * (tick.mean(axis=0) - self._size)
            elif len(tick):
                if self._offset is None:
                    self._offset = tick[0].copy()
                self._size += 0.1 * (abs(self._filter.step((tick - self._offset).T)).mean(axis=1) - self._size)
            effort = (self._size - calibration.floor) / calibration.span
            effort = np.clip((effort - self.options.dead_zone) * self.options.gain, 0, MAX_EFFORT)
            state = calibration.states[int(((self._levels - effort) ** 2).sum(axis=1).argmin())]
            controls.append(Control(state, tuple(effort.tolist()), 1.0))
        return controls


def make_decoder(name: str, calibration: Calibration, **options: object) -> Decoder:
    """Make a decoder for one stream."""
    if name not in DECODERS:
        raise InputError(choices_hint(name, DECODERS))
    return Decoder(name, calibration, DecoderOptions.model_validate(options))
