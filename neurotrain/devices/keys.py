"""The `keys` source: the keyboard or mouse sets two efforts, which become raw EMG. `keys[?muscles=2]`."""

import numpy as np

from neurotrain.decoding.control import Signal, states_for
from neurotrain.devices.address import Address
from neurotrain.devices.base import Block, GeneratedDevice, Reading, StreamInfo, quantise
from neurotrain.devices.simulated import simulated_stream
from neurotrain.i18n import _
from neurotrain.simulation.muscles import MuscleSignal
from neurotrain.simulation.pilot import efforts_for
from neurotrain.simulation.profiles import Physiology

_RATE = 1000
_BODY = Physiology(strong_uv=(300.0, 300.0), crosstalk=0.02)


class KeysDevice(GeneratedDevice):
    """The window writes `efforts`; the person at the keys brings the reaction time."""

    def __init__(self, address: Address):
        address.allow("muscles", "seed")
        self._rng = np.random.default_rng(address.integer("seed", 0, 0, 2**32 - 1))
        self._muscles = MuscleSignal(_BODY, _RATE, self._rng)
        self.efforts = (0.0, 0.0)
        self.info = simulated_stream(_("Keyboard and mouse"), _RATE, address.integer("muscles", 2, 1, 2))

    def open(self) -> StreamInfo:
        return self.info

    def generate(self, samples: int) -> list[Reading]:
        channels = self.info.channels
        return [Block((quantise(self._muscles.emit(samples, self.efforts)[:, : len(channels)], channels),))]

    def key_patterns(self) -> dict[int, Signal]:
        """What each level's key gives, so that trying the product need not start with a calibration."""
        muscles = len(self.info.channels)
        signal = MuscleSignal(_BODY, _RATE, self._rng.spawn(1)[0])
        return {state: signal.emit(5 * _RATE, efforts_for(state))[:, :muscles] for state in states_for(muscles, 3)}
