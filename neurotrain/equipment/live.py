"""Records the test signal straight from a source, for the guided check."""

import threading
from concurrent.futures import Future

import numpy as np

from neurotrain.analysis.trends import Floats
from neurotrain.devices.base import Block, Device, End, Gap, GeneratedDevice, Outage, Reading, StreamInfo
from neurotrain.equipment.source import WhisperDevice
from neurotrain.errors import NeurotrainError
from neurotrain.formats.model import GAP, Annotation, Channel, Recording, array_store
from neurotrain.i18n import _
from neurotrain.recording.profile import Wiring
from neurotrain.recording.records import Tap
from neurotrain.session.background import settle
from neurotrain.session.tapping import Tapper


class Capture:
    """Owns a device, and keeps the wired channels' samples during a take. Unless `live`, `advance` drives it."""

    tap: Tap
    info: StreamInfo

    def __init__(self, device: Device, wiring: Wiring, *, live: bool = True) -> None:
        self._device, self._wiring = device, wiring
        self.opened: Future[None] = Future()
        self.trouble = ""
        """Advice, while no signal is arriving."""
        self._lock, self._closing = threading.Lock(), threading.Event()
        self._values: Floats = np.empty((0, 0))
        self._filled = 0
        self._gaps: list[Annotation] = []
        self._thread: threading.Thread | None = None
        if live or not isinstance(device, GeneratedDevice):
            self._thread = threading.Thread(target=self._acquire, name="equipment", daemon=True)
            self._thread.start()
        else:
            settle(self.opened, self._open)

    def _open(self) -> None:
        self.info = self._device.open()
        self._tapper = Tapper(self.info, self._wiring)
        self.tap = self._tapper.tap

    def _acquire(self) -> None:
        try:
            if not settle(self.opened, self._open).exception():
                while not self._closing.is_set():
                    self._take(self._device.read())
        except Exception as error:
            known = isinstance(error, NeurotrainError)
            self.trouble = str(error) if known else _("The source stopped working. Choose it again.")
        finally:
            self._device.close()

    def _take(self, readings: list[Reading]) -> None:
        with self._lock:
            for reading in readings:
                match reading:
                    case Block(counts):
                        self.trouble = ""
                        samples = self._tapper.take(counts)[: len(self._values) - self._filled]
                        if len(samples):
                            self._values[self._filled : self._filled + len(samples)] = samples
                            self._filled += len(samples)
                    case Outage(advice):
                        self.trouble = advice
                    case Gap(seconds, reason) if self.share < 1:
                        self._gaps.append(Annotation(self._filled / self.tap.rate, seconds, GAP, reason))
                    case End() if self._filled:
                        self._values = self._values[: self._filled]

    def begin(self, mode: str, seconds: float) -> None:
        """Start a take. A simulated Whisper sets its own switches to the mode, and presses Start."""
        with self._lock:
            if isinstance(self._device, WhisperDevice):
                self._device.press_start(mode)
            elif isinstance(self._device, GeneratedDevice):
                self._device.rewind()
            self._values = np.zeros((round(seconds * self.tap.rate), len(self.tap.channels)))
            self._filled, self._gaps = 0, []

    def advance(self, seconds: float) -> None:
        """Let this much signal pass, where no thread does that."""
        if self._thread is None and isinstance(self._device, GeneratedDevice):
            self._take(self._device.generate(round(seconds * self.info.rate)))

    @property
    def share(self) -> float:
        """How much of the take is done, 0 to 1."""
        return self._filled / len(self._values) if len(self._values) else 1.0

    def samples(self) -> Floats:
        """The take so far."""
        with self._lock:
            return self._values[: self._filled]

    def recording(self) -> Recording:
        """The take as a file's reader would give it."""
        values, kind = self.samples(), "envelope" if self.tap.kind == "envelope" else "emg"
        store = array_store(values)
        channels = [
            Channel(c.name, kind, c.unit, self.tap.rate, len(values), store, n) for n, c in enumerate(self.tap.channels)
        ]
        return Recording(tuple(channels), tuple(self._gaps), simulated=self.info.simulated)

    def close(self) -> None:
        """Free the device, so that training can open it again."""
        self._closing.set()
        if self._thread:
            self._thread.join(timeout=5 if self.opened.done() else 0)
        else:
            self._device.close()
