"""The `whisper:` source: the test signal, over and over, through a modelled amplifier."""

import numpy as np

from neurotrain.devices.address import Address
from neurotrain.devices.base import Block, ChannelInfo, Counts, GeneratedDevice, Group, Reading, StreamInfo, quantise
from neurotrain.equipment.amplifier import Amplifier
from neurotrain.equipment.signal import RATE_HZ, generate, mode_named
from neurotrain.i18n import _

_STEP_UV = 0.05


class WhisperDevice(GeneratedDevice):
    """`clock` is the true rate over the stated one."""

    def __init__(self, mode: str, amplifier: Amplifier, rate: float, clock: float, channels: int, seed: int) -> None:
        kind = "envelope" if amplifier.envelope else "emg"
        reach = int(min(amplifier.clip_uv / _STEP_UV, 2**23 - 1))
        described = [ChannelInfo(f"EMG {n + 1}", kind, "uV", _STEP_UV, low=-reach, high=reach) for n in range(channels)]
        self.info = StreamInfo(_("Whisper test signal"), (Group(rate, tuple(described)),), simulated=True)
        self._amplifier, self._true_rate = amplifier, rate * clock
        self._random = np.random.default_rng(seed)
        self._wanted = self._playing = (mode, 0)
        self._left: Counts = np.empty((0, channels), dtype=np.int32)

    def press_start(self, mode: str) -> None:
        """Set the switches and begin again, as a person would on the real box. Any thread may call this."""
        self._wanted = (mode, self._wanted[1] + 1)

    def rewind(self) -> None:
        self.press_start(self._wanted[0])

    def open(self) -> StreamInfo:
        self._left = self._cycle()
        return self.info

    def _cycle(self) -> Counts:
        signal = generate(self._playing[0], self._true_rate)
        recorded = [self._amplifier.record(signal, self._true_rate, self._random) for _channel in self.info.channels]
        return quantise(np.stack(recorded, axis=1), self.info.channels)

    def generate(self, samples: int) -> list[Reading]:
        if self._wanted != self._playing:
            self._playing, self._left = self._wanted, self._left[:0]
        while len(self._left) < samples:
            self._left = np.concatenate([self._left, self._cycle()])
        counts, self._left = self._left[:samples], self._left[samples:]
        return [Block((counts,))]


def make_device(address: Address) -> WhisperDevice:
    """`whisper:MODE?gain=0.8&hum=20`; the mode is `both` unless it is named."""
    address.allow(
        *("channels", "rate", "clock", "seed", "gain", "cmrr", "noise", "offset"),
        *("hum", "mains", "clip", "highpass", "lowpass", "output"),
    )
    rate = address.number("rate", RATE_HZ, 200, 20_000)
    clock = address.number("clock", 1, 0.5, 2)
    amplifier = Amplifier(
        gain=address.number("gain", 1, -100, 100),
        cmrr_db=address.number("cmrr", 100, 0, 200),
        noise_uv=address.number("noise", 2, 0, 10_000),
        offset_uv=address.number("offset", 0, -100_000, 100_000),
        hum_uv=address.number("hum", 0, 0, 10_000),
        mains_hz=float(address.choice("mains", "50", ("50", "60"))),
        clip_uv=address.number("clip", np.inf, 1, 400_000),
        high_pass_hz=address.number("highpass", 0, 0.1, 0.49 * rate * clock),
        low_pass_hz=address.number("lowpass", 0, 1, 0.49 * rate * clock),
        envelope=address.choice("output", "raw", ("raw", "envelope")) == "envelope",
    )
    channels, seed = address.integer("channels", 2, 1, 64), address.integer("seed", 0, 0, 2**32)
    return WhisperDevice(mode_named(address.target or "both"), amplifier, rate, clock, channels, seed)
