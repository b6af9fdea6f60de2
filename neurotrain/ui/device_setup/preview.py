"""The last seconds of every channel of a source, without recording anything."""

import logging
import threading

import numpy as np
from numpy.typing import NDArray

from neurotrain.decoding.control import Signal
from neurotrain.devices.address import make_device
from neurotrain.devices.base import Block, Counts, End, GeneratedDevice, Outage, StreamInfo, physical
from neurotrain.devices.serial_boards import recognised_source
from neurotrain.devices.simulated import SimulatedDevice
from neurotrain.errors import NeurotrainError
from neurotrain.i18n import _

HISTORY_S = 4
_HUM_S = 2
_HUM_PROMINENCE = 30

_log = logging.getLogger(__name__)


class Preview:
    """Opens the source on a thread of its own. `info` is set once it has, and `problem` if it cannot."""

    def __init__(self, source: str):
        self.source = source
        self.device = make_device(source)
        self.info: StreamInfo | None = None
        self.problem = self.outage = ""
        self._rings: list[Counts] = []
        self._written: list[int] = []
        self._places: list[tuple[int, int]] = []
        self._lock = threading.Lock()
        self._closing = threading.Event()
        if isinstance(self.device, SimulatedDevice):
            self.device.patient.exercising = True
        self._thread = threading.Thread(target=self._listen, name="preview", daemon=True)
        self._thread.start()

    def close(self) -> None:
        """Free the device. One that is still connecting is left to give up by itself."""
        self._closing.set()
        self.device.cancel()
        self._thread.join(5 if self.info else 0.5)

    def rate_of(self, index: int) -> float:
        assert self.info
        return self.info.groups[self._places[index][0]].rate

    def recent(self, index: int, seconds: float) -> tuple[Signal, int]:
        """A channel's newest values, and how many it has had in all."""
        assert self.info
        group, column = self._places[index]
        ring, rate = self._rings[group], self.info.groups[group].rate
        with self._lock:
            written = self._written[group]
            counts = ring[
                np.arange(written - min(written, len(ring), round(seconds * rate)), written) % len(ring), column
            ]
        return physical(counts[:, None], (self.info.groups[group].channels[column],))[:, 0], written

    def mains_heard(self, index: int) -> int | None:
        """50 or 60, if hum at that frequency stands clear of this channel's spectrum."""
        values, rate = self.recent(index, _HUM_S)[0], self.rate_of(index)
        if len(values) < round(_HUM_S * rate) or rate < 200:
            return None
        power = np.abs(np.fft.rfft((values - values.mean()) * np.hanning(len(values)))) ** 2
        hertz = np.fft.rfftfreq(len(values), 1 / rate)
        peaks = {mains: power[abs(hertz - mains) <= 1].max() for mains in (50, 60)}
        loudest = max(peaks, key=peaks.__getitem__)
        return loudest if peaks[loudest] > _HUM_PROMINENCE * np.median(power[abs(hertz - 55) < 15]) else None

    def _listen(self) -> None:
        try:
            self._prepare(self.device.open())
            while not self._closing.is_set():
                for reading in self.device.read():
                    if isinstance(reading, Block):
                        self._keep(reading)
                    elif isinstance(reading, Outage):
                        self.outage = reading.advice
                    elif isinstance(reading, End) and isinstance(self.device, GeneratedDevice):
                        self.device.rewind()
        except NeurotrainError as error:
            self.problem = str(error)
        except Exception:
            _log.exception("The preview failed")
            self.problem = _("The source stopped working. Choose it again.")
        finally:
            self.device.close()

    def _prepare(self, info: StreamInfo) -> None:
        self.source = recognised_source(self.device) or self.source
        self._places = [(number, column) for number, g in enumerate(info.groups) for column in range(len(g.channels))]
        self._rings = [np.zeros((max(2, round(HISTORY_S * g.rate)), len(g.channels)), np.int32) for g in info.groups]
        self._written = [0] * len(info.groups)
        self.info = info

    def _keep(self, block: Block) -> None:
        self.outage = ""
        with self._lock:
            for group, (ring, counts) in enumerate(zip(self._rings, block.counts, strict=True)):
                self._written[group] += len(counts)
                newest = counts[-len(ring) :]
                ring[np.arange(self._written[group] - len(newest), self._written[group]) % len(ring)] = newest


def activity(values: NDArray[np.float64], slow: bool) -> float:
    """How active a channel is now: the spread of a raw signal, or the rise of an envelope or a force."""
    if not len(values):
        return 0.0
    newest = values[-max(2, len(values) // 8) :]
    return float(newest.mean() - values.min() if slow else newest.std())
