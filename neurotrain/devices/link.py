"""What every hardware driver shares: noticing a stall, reconnecting, and marking what was lost."""

import logging
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace

from neurotrain.devices.base import Device, Outage, Reading, StreamInfo
from neurotrain.devices.continuity import Continuity, Piece
from neurotrain.errors import DeviceError, NeurotrainError
from neurotrain.i18n import _

WAIT_S = 0.05
"""The longest that a link waits for bytes in one call."""
RESTART_AFTER_S = 3.0
_RETRY_S = 0.25

log = logging.getLogger(__name__)


class Link(ABC):
    """One kind of connection. A fault is `OSError` or `DeviceError`, and `LinkedDevice` does the rest."""

    counter_span = 0
    """Samples after which the stream's counter repeats itself; 0 where it has none."""
    patience_s = 0.25
    """A silence longer than this is a stall."""
    battery_percent: int | None = None
    simulated = False
    """The far end is an emulator, so the data are labelled as simulated."""

    def __init__(self) -> None:
        self.cancelled = threading.Event()
        self.early: list[tuple[float, list[Piece]]] = []
        """What arrived during `connect`, and when. With its times, a stall at start-up is marked like any other."""

    @abstractmethod
    def connect(self) -> StreamInfo:
        """Start the stream. Called again after a fault, when it should describe the same device in the same way."""

    @abstractmethod
    def receive(self) -> list[Piece]:
        """What has arrived, as soon as anything has, or nothing after `WAIT_S`."""

    @abstractmethod
    def disconnect(self) -> None:
        """Stop the stream and let go, whatever state the connection is in. Never raises."""

    def keep_early(self, pieces: list[Piece]) -> None:
        """From `connect`: these have just arrived, and are to be read first."""
        self.early.append((time.perf_counter(), pieces))

    def check_cancelled(self) -> None:
        """Leave a slow `connect` once nobody is waiting for it."""
        if self.cancelled.is_set():
            raise DeviceError(_("Connecting was cancelled."))


class LinkedDevice(Device):
    """A device at the far end of a link that can fail."""

    def __init__(self, link: Link, clock: Callable[[], float] = time.perf_counter) -> None:
        self.link = link
        self._clock = clock
        self._reconnecting: threading.Thread | None = None
        self._advice = self._advised = ""
        self._silent_s = 0.0

    def open(self) -> StreamInfo:
        try:
            self.info = self._connect()
        except BaseException:
            self.link.disconnect()
            raise
        self._patience_s = max(self.link.patience_s, 4 / self.info.rate)
        self._continuity = Continuity(self.info.rate, self.link.counter_span, self._patience_s)
        return self.info

    def read(self) -> list[Reading]:
        if self._reconnecting:
            self._reconnecting.join(WAIT_S)
            if self._reconnecting.is_alive():
                return self._advise(self._advice)
            self._reconnecting, self._silent_s = None, 0.0
            self._continuity.counter_span = self.link.counter_span
            return []
        if self.link.early:
            early, self.link.early = self.link.early, []
            return [reading for when, pieces in early for reading in self._continuity.take(pieces, when)]
        began = self._clock()
        try:
            pieces = self.link.receive()
        except (OSError, DeviceError) as error:
            log.info("The link to %s failed: %s", self.info.name, error)
            advice = _("The connection to the sensor was lost. Check its cable and its power.")
            return self._restart("disconnected", str(error) if isinstance(error, DeviceError) else advice)
        now = self._clock()
        self.battery_percent = self.link.battery_percent
        readings = self._continuity.take(pieces, now)
        if readings:
            self._advised = ""
        if any(isinstance(piece, tuple) for piece in pieces):
            self._silent_s = 0.0
            return readings
        # Only time spent listening counts: a computer that was busy or asleep proves nothing about the device.
        self._silent_s += min(now - began, 2 * WAIT_S)
        if self._silent_s > self._patience_s:
            advice = _("No signal is arriving from the sensor. Check its cable and its power.")
            if self._silent_s > self._patience_s + RESTART_AFTER_S:
                return readings + self._restart("stall", advice)
            if not self._advised:
                return readings + self._continuity.interrupt("stall") + self._advise(advice)
        return readings

    def cancel(self) -> None:
        """From any thread: make an `open` that is under way give up."""
        self.link.cancelled.set()

    def close(self) -> None:
        self.cancel()
        if self._reconnecting:
            self._reconnecting.join()
            self._reconnecting = None
        self.link.disconnect()
        self.link.cancelled.clear()

    def _connect(self) -> StreamInfo:
        self.link.early = []
        try:
            info = self.link.connect()
        except OSError as error:
            log.info("The link failed while connecting: %s", error)
            message = _("The connection broke while the device was starting. Check its cable and try again.")
            raise DeviceError(message) from error
        self.battery_percent = self.link.battery_percent
        return replace(info, simulated=self.link.simulated)

    def _advise(self, advice: str) -> list[Reading]:
        if advice == self._advised:
            return []
        self._advised = advice
        return [Outage(advice)]

    def _restart(self, reason: str, advice: str) -> list[Reading]:
        readings = self._continuity.interrupt(reason, restarted=True)
        if readings:
            self._advised = ""
        self._advice = advice
        self._reconnecting = threading.Thread(target=self._reconnect, name="reconnect", daemon=True)
        self._reconnecting.start()
        return readings + self._advise(advice)

    def _reconnect(self) -> None:
        """Keep trying, on a thread of its own because a handshake can take seconds and `read` must not."""
        while True:
            self.link.disconnect()
            if self.link.cancelled.wait(_RETRY_S):
                return
            try:
                if self._connect().groups == self.info.groups:
                    return
                self._advice = _(
                    "The sensor now has other channels or settings. Put it back as it was, or start again."
                )
            except BlockedError as error:
                self._advice = str(error)
            except NeurotrainError as error:
                log.debug("Reconnecting failed: %s", error)


class BlockedError(DeviceError):
    """The device is there, but the user has to do something before it can be opened."""
