"""What every emulated device has: a patient wired to its inputs, commands that it hears, and frames that it sends."""

from abc import ABC, abstractmethod

import numpy as np

from neurotrain.decoding.control import Signal
from neurotrain.devices.base import Counts
from neurotrain.simulation.patient import Patient
from neurotrain.simulation.profiles import PROFILES

_NOISE_SAMPLES = 4001
_NOISE_UV = 2.0


class Feed:
    """The simulated patient, exercising unprompted, as seen by any number of sensors."""

    def __init__(self, profile: str = "healthy", seed: int = 0, kind: str = "emg") -> None:
        self.kind = kind
        self._body, self._seed = PROFILES[profile], seed

    def sensors(self, rate: float, muscles: list[int]) -> "Sensors":
        """Sensors at one rate, each over the first (0) or second (1) muscle."""
        return Sensors(Patient(self._body, rate, self._seed, kind=self.kind, exercising=True), muscles, self._seed)

    def force(self, rate: float) -> Patient:
        """A patient whose signal is the size of the same contractions."""
        return Patient(self._body, rate, self._seed, kind="envelope", exercising=True)


class Sensors:
    """The first sensor over a muscle sees it best; the others see less of it, and add noise of their own."""

    def __init__(self, patient: Patient, muscles: list[int], seed: int) -> None:
        rng = np.random.default_rng(seed)
        self._patient = patient
        self._mixing = np.zeros((2, len(muscles)), np.float32)
        self._mixing[muscles, range(len(muscles))] = rng.uniform(0.2, 0.8, len(muscles))
        for muscle in set(muscles):
            self._mixing[muscle, muscles.index(muscle)] = 1
        self._noise = _NOISE_UV * rng.standard_normal((_NOISE_SAMPLES, len(muscles)), np.float32)
        self._made = 0

    def microvolts(self, samples: int) -> Signal:
        rows = np.arange(self._made, self._made + samples) % _NOISE_SAMPLES
        self._made += samples
        signal: Signal = self._patient.signal(samples).astype(np.float32) @ self._mixing + self._noise[rows]
        return signal

    def counts(self, samples: int, uv_per_count: float, bits: int, *, signed: bool = False) -> Counts:
        half = 2 ** (bits - 1)
        counts = np.clip(np.rint(self.microvolts(samples) / uv_per_count), -half, half - 1).astype(np.int32)
        return counts if signed else counts + half


def alternating(channels: int) -> list[int]:
    """Odd channels on the first muscle and even ones on the second."""
    return [index % 2 for index in range(channels)]


class Board(ABC):
    """A device's firmware. Its encoder is written apart from the driver's parser, so each checks the other."""

    scheme = "serial"
    frame_rate: float
    streaming = True
    streams_unasked = True

    def __init__(self) -> None:
        self.frame_number = 0
        self.log: list[Counts] | None = None
        """Set to a list to keep the bioelectric counts of every frame made, whether or not it was delivered."""

    @property
    def options(self) -> dict[str, str]:
        """What the source address needs to reach this board."""
        return {}

    def greet(self) -> bytes:
        """Start afresh, as on power-up or a new connection, and give what the device says first."""
        self.streaming = self.streams_unasked
        return b""

    def hear(self, data: bytes) -> bytes:
        """Take commands, and give the replies."""
        return b""

    @abstractmethod
    def frames(self, count: int) -> list[bytes]:
        """The next frames."""

    def advance(self, count: int, counts: Counts) -> range:
        """Log these counts, and give the numbers of the frames that carry them."""
        if self.log is not None:
            self.log.append(counts)
        self.frame_number += count
        return range(self.frame_number - count, self.frame_number)
