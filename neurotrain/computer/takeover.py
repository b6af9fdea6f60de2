"""One spell of controlling the computer, from its start to whatever ends it."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable

from neurotrain.computer.desktop import Desktop
from neurotrain.computer.mappings import KeyMapping, PointerMapping, WayOut
from neurotrain.computer.settings import ComputerSettings
from neurotrain.decoding.control import TICK_S, TICKS_PER_SECOND, Control, Signal
from neurotrain.decoding.decoders import make_decoder
from neurotrain.decoding.quality import Fault, QualityWatch
from neurotrain.i18n import _
from neurotrain.session.training import Training

SILENCE_S, GIVE_UP_S = 0.5, 15.0
_MOST_BACKLOG = TICKS_PER_SECOND
_WARN_FROM = 0.6


class Takeover:
    """Live, it has a thread of its own: a window that is minimised, dragged or stalled cannot leave a key down.

    Otherwise `pump` drives it. Nothing is recorded.
    """

    def __init__(
        self, training: Training, settings: ComputerSettings, open_desktop: Callable[[Callable[[], object]], Desktop]
    ):
        assert training.calibration is not None
        self._engine, self._calibration = training.engine, training.calibration
        options = {**training.protocol.decoder.model_dump(exclude={"name"}), "crosstalk": True}
        self._decoder = make_decoder("envelope", self._calibration, **options)
        self._watch = QualityWatch(self._calibration, [channel.limits for channel in self._engine.tap.channels])
        self._stopping = threading.Event()
        self._desktop = open_desktop(self._stopping.set)
        mapping = PointerMapping if settings.mode == "pointer" else KeyMapping
        self.mapping = mapping(settings, self._calibration.muscles, self._desktop)
        self.way_out = WayOut(settings)
        self.cues: deque[str] = deque(maxlen=4)
        self.trouble = ""
        """Advice, while the signal is bad or missing."""
        self.ended = False
        self._queue: deque[tuple[Control, Fault | None]] = deque(maxlen=2 * _MOST_BACKLOG)
        self._silent_s = self._troubled_s = 0.0
        self._warned = 0
        self._engine.listen(self._hear)
        self._thread = threading.Thread(target=self._run, name="computer", daemon=True) if self._engine.live else None
        if self._thread:
            self._thread.start()

    def stop(self) -> None:
        """Returns once everything has been let go."""
        self._stopping.set()
        if self._thread:
            self._thread.join(timeout=5)
        else:
            self.pump(0)

    def pump(self, seconds: float) -> None:
        """Act on the signal that has come in this time."""
        if self.ended:
            return
        try:
            self._follow(seconds)
        except Exception:
            logging.getLogger(__name__).exception("Control of the computer failed")
            self.trouble = _("This desktop does not let neurotrain move the pointer or press keys.")
            self._stopping.set()
        if self._stopping.is_set():
            self._end()

    def _run(self) -> None:
        last = time.perf_counter()
        while not self.ended:
            self._stopping.wait(TICK_S / 2)
            last, before = time.perf_counter(), last
            self.pump(last - before)

    def _hear(self, samples: Signal) -> list[Control]:
        """On the acquisition thread, which must not wait for the desktop."""
        controls = self._decoder.process(samples)
        self._queue.extend(zip(controls, self._watch.process(samples), strict=True))
        return controls

    def _follow(self, seconds: float) -> None:
        self._silent_s = 0.0 if self._queue else self._silent_s + seconds
        if self._engine.outage or self._silent_s > SILENCE_S or len(self._queue) > _MOST_BACKLOG:
            self._queue.clear()  # A backlog is never played out late.
            self._suspend(self._engine.outage or _("No signal is arriving. Check the cable."))
        while self._queue and not self._stopping.is_set():
            control, fault = self._queue.popleft()
            if fault:
                self._suspend(fault.advice)
            else:
                self._step(control)
        self._troubled_s = self._troubled_s + seconds if self.trouble else 0.0
        if self._troubled_s > GIVE_UP_S:  # With no signal there is no way out by muscle.
            self._stopping.set()

    def _step(self, control: Control) -> None:
        if self.trouble:
            self.trouble = ""
            self.cues.append("go")
        if self.way_out.step(control):
            self._stopping.set()
        elif cue := self.mapping.step(control):
            self.cues.append(cue)
        warned = max(0, int((self.way_out.progress - _WARN_FROM) * 8 + 1))
        if warned > self._warned:
            self.cues.append("count")
        self._warned = warned

    def _suspend(self, advice: str) -> None:
        if not self.trouble:
            self.cues.append("warning")
        self.trouble = advice
        self.mapping.let_go()
        self.way_out.reset()

    def _end(self) -> None:
        try:
            self._desktop.close()
        except Exception:
            logging.getLogger(__name__).exception("The keys could not be let go")
        self._engine.listen(make_decoder("envelope", self._calibration, crosstalk=True).process)
        self.ended = True
