"""Owns a device and sends its samples one way: to the recorder first, then to the activity."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeVar

from neurotrain.decoding.control import TICK_S, TICKS_PER_SECOND, Control, ticks_in
from neurotrain.devices.base import Block, Counts, Device, End, Gap, GeneratedDevice, Outage, Reading, StreamInfo
from neurotrain.devices.simulated import SimulatedDevice
from neurotrain.errors import NeurotrainError, StorageError
from neurotrain.i18n import _
from neurotrain.recording.events import Event
from neurotrain.recording.profile import Wiring
from neurotrain.recording.recorder import Recorder
from neurotrain.recording.records import Ending, RunRecord, Tap
from neurotrain.session.activity import RESUME_COUNTDOWN_S, Activity, Snapshot
from neurotrain.session.background import in_background, settle
from neurotrain.session.monitor import Monitor
from neurotrain.session.play import Play
from neurotrain.session.tapping import Tapper
from neurotrain.simulation.pilot import REST

if TYPE_CHECKING:
    from neurotrain.devices.lsl_out import LslOutlets

_T = TypeVar("_T")
_log = logging.getLogger(__name__)

DISPLAY_STALL_S = 0.5
_BRIEF_GAP_S, _BRIEF_PAUSE_S = 0.25, 0.5
_LONGEST_BLOCK_S = 0.1  # Less than any reaction time, so that the simulated patient never sees late.


@dataclass
class Run:
    """An activity being recorded. `saved` gives its record once it is on disk, or raises `StorageError`."""

    activity: Activity
    recorder: Recorder
    before_saving: Callable[["Run"], None] | None = None
    saved: Future[RunRecord] = field(default_factory=Future)
    drawn_at: float | None = None


class Engine:
    """Live, a reader thread drives it. Otherwise `advance` does, as fast as it can, with a `GeneratedDevice`.

    Other threads hold its locks only for moments, and never while drawing.
    """

    info: StreamInfo
    tap: Tap
    monitor: Monitor

    def __init__(
        self,
        device: Device,
        wiring: Wiring,
        *,
        live: bool = True,
        lsl_out: bool = False,
        held: bool = False,
        block: int = 0,
    ):
        """`held` reads nothing until the first run begins, so that it gets the source's first sample.

        `block` is the samples that `advance` asks for at a time; it changes no outcome.
        """
        self.device, self.wiring = device, wiring
        self.live = live or not isinstance(device, GeneratedDevice)
        self.opened: Future[StreamInfo] = Future()
        self.outage = ""
        """Advice, while no signal is arriving."""
        self.controls: deque[Control] = deque(maxlen=10 * TICKS_PER_SECOND)
        """The latest controls, for menus to take."""
        self.arrived = 0.0
        """When the newest processed block reached the computer, by `time.perf_counter`."""
        self._lsl_out, self._block = lsl_out, block
        self._outlets: LslOutlets | None = None
        self._lock = threading.RLock()
        self._activity_lock = threading.RLock()  # Never held while writing, so a slow disk freezes no frame.
        self._closing = threading.Event()
        self._ticked = threading.Event()
        self._may_read = threading.Event()
        if not held:
            self._may_read.set()
        self._thread: threading.Thread | None = None
        self._run: Run | None = None
        self._last_run: Run | None = None
        self._listener: Callable[[Any], list[Control]] | None = None
        self._samples = 0
        self._wanted_s = 0.0

    @property
    def is_open(self) -> bool:
        return self.opened.done() and not self.opened.exception() and not self._closing.is_set()

    @property
    def seconds(self) -> float:
        """Signal received so far."""
        return self._samples / self.info.rate

    def start(self) -> Future[StreamInfo]:
        """Open the device; live, without waiting for it."""
        if self.live:
            self._thread = threading.Thread(target=self._acquire, name="acquisition", daemon=True)
            self._thread.start()
        else:
            settle(self.opened, self._open)
        return self.opened

    def close(self) -> None:
        """Stop any run, wait until it is saved, and free the device."""
        self.stop("stopped")
        self._closing.set()
        self._may_read.set()
        if self._thread:
            if not self.opened.done():
                self.device.cancel()
            self._thread.join(timeout=10 if self.opened.done() else 1)
        else:
            self._finish_run()
            self._release_device()
        if self._last_run:
            with suppress(TimeoutError):
                self._last_run.saved.exception(timeout=120)

    def advance(self, seconds: float) -> None:
        """Let this much signal pass. Live, that means waiting."""
        if self.live:
            time.sleep(seconds)
            return
        assert isinstance(self.device, GeneratedDevice)
        longest = max(1, int(_LONGEST_BLOCK_S * self.info.rate))
        self._wanted_s += seconds
        samples = round(self._wanted_s * self.info.rate)
        self._wanted_s -= samples / self.info.rate
        while samples > 0:
            count = min(samples, self._block or longest, longest)
            self._process(self.device.generate(count))
            samples -= count

    def wait_for_tick(self, timeout: float) -> None:
        """Return as soon as the next tick of signal has been dealt with."""
        self._ticked.clear()
        self._ticked.wait(timeout)

    def wait(self, run: Run) -> RunRecord:
        """With no window: let signal pass until the run is saved."""
        while not run.saved.done():
            self.advance(0.1)
        return run.saved.result()

    def background(self, work: Callable[[], _T]) -> Future[_T]:
        """Do slow work without holding up acquisition. Off line it is done at once, so that outcomes repeat."""
        return in_background(work) if self.live else settle(Future(), work)

    def begin(self, run: Run) -> Run:
        """Start recording an activity with the next sample."""
        with self._lock:
            self.stop("stopped")
            self._finish_run()
            self._run = self._last_run = run
            self.controls.clear()
            if isinstance(self.device, GeneratedDevice):
                self.device.rewind()
            if isinstance(self.device, SimulatedDevice):
                self._show_to_patient(self.device, run.activity)
            if self.outage:
                run.activity.hold("link", self.outage)
            if self._closing.is_set():
                self._finish_run()
        self._may_read.set()
        return run

    def act(self, action: Callable[[Activity], None]) -> None:
        """Do something to the running activity between two blocks."""
        with self._lock:
            if self._run and not self._run.activity.ending:
                self._guarded(self._run, action)

    def stop(self, ending: Ending) -> None:
        self.act(lambda activity: activity.end(ending))

    def snapshot(self, run: Run) -> Snapshot:
        """The newest state, for drawing. A window that stops asking pauses the activity."""
        with self._activity_lock:
            run.drawn_at = time.perf_counter()
            run.activity.release("display")
            return run.activity.snapshot()

    def listen(self, decode: Callable[[Any], list[Control]] | None) -> None:
        """Keep `controls` coming whenever no run is decoding."""
        with self._lock:
            self._listener = decode

    def _open(self) -> StreamInfo:
        self.info = self.device.open()
        self._tapper = Tapper(self.info, self.wiring)
        self.tap = self._tapper.tap
        self.monitor = Monitor(self.tap)
        if self._lsl_out:
            from neurotrain.devices.lsl_out import LslOutlets

            self._outlets = LslOutlets(self.info)
        return self.info

    def _acquire(self) -> None:
        try:
            if settle(self.opened, self._open).exception():
                return
            self._may_read.wait()
            self.arrived = time.perf_counter()
            while not self._closing.is_set() or self._run:
                before = self._tick()
                self._process(self.device.read())
                if self._tick() != before:
                    self._ticked.set()
        except Exception as error:
            _log.exception("The source failed")
            known = isinstance(error, NeurotrainError)
            self.outage = str(error) if known else _("The source stopped working. Choose it again.")
            self.stop("error")
        finally:
            with self._lock:
                self._closing.set()
                self._finish_run()
            self._release_device()

    def _tick(self) -> int:
        """A run counts ticks from its own first sample, so they end at other moments than the source's."""
        run = self._run
        return run.activity.ticks if run else ticks_in(self._samples, self.info.rate)

    def _release_device(self) -> None:
        self.device.close()
        if self._outlets:
            self._outlets.close()

    def _process(self, readings: list[Reading]) -> None:
        with self._lock:
            for reading in readings:
                match reading:
                    case Block():
                        self._on_block(reading)
                    case Outage(advice):
                        self.outage = advice
                        self.act(lambda activity: activity.hold("link", self.outage))
                    case Gap():
                        self._on_gap(reading)
                    case End() if self._run:
                        self.stop("source_ended")
                        self._finish_run()
                    case End() if isinstance(self.device, GeneratedDevice):
                        self.device.rewind()
            silent = self.outage or (self.live and time.perf_counter() - self.arrived > 1)
            if self._run and self._run.activity.ending and silent:
                self._finish_run()

    def _on_block(self, block: Block) -> None:
        counts = block.counts
        if self.outage:
            self.outage = ""
            self.act(lambda activity: activity.release("link"))
        if self._outlets:
            self._outlets.signal(block)
        while len(counts[0]):
            # No piece crosses the end of a BDF record, so a run ends on one whatever the block sizes.
            signal = self._run.recorder.signal if self._run else None
            size = (signal.missing or signal.record_samples) if signal else len(counts[0])
            cuts = [round(size * len(part) / len(counts[0])) for part in counts]
            self._on_piece(tuple(part[:cut] for part, cut in zip(counts, cuts, strict=True)))
            counts = tuple(part[cut:] for part, cut in zip(counts, cuts, strict=True))
        self.arrived = block.arrived

    def _on_piece(self, counts: tuple[Counts, ...]) -> None:
        run, samples = self._run, self._tapper.take(counts)
        self._samples += len(counts[0])
        self.monitor.add(samples)
        controls: list[Control] | None = None
        if run:
            if self.live and run.drawn_at and time.perf_counter() - run.drawn_at > DISPLAY_STALL_S:
                self.act(lambda activity: activity.hold("display"))
            self._guarded(run, lambda activity: activity.feed(samples) if not activity.ending else None, counts)
            controls = run.activity.take_controls()
            if run.activity.ending and not run.recorder.signal.missing:
                self._finish_run()
        if controls is None:
            controls = self._listener(samples) if self._listener else []
        self.controls.extend(controls)
        if self._outlets:
            for control in controls:
                self._outlets.control(control)

    def _on_gap(self, gap: Gap) -> None:
        countdown = _BRIEF_PAUSE_S if gap.seconds < _BRIEF_GAP_S and not self.outage else RESUME_COUNTDOWN_S
        self.outage = ""
        if run := self._run:

            def mark(activity: Activity) -> None:
                activity.events.append(Event(run.recorder.seconds, "gap", {"reason": gap.reason}, gap.seconds))
                activity.hold("link")
                activity.release("link", countdown)

            self._guarded(run, mark)

    def _guarded(self, run: Run, action: Callable[[Activity], None], counts: tuple[Counts, ...] = ()) -> None:
        """Record any counts, act, and record the events that came of it.

        Nothing that goes wrong in a tool, or on the disk, may stop acquisition or cost what was recorded.
        """
        if run.saved.done():
            return
        try:
            if counts:
                run.recorder.append(counts)
            try:
                with self._activity_lock:
                    action(run.activity)
            finally:
                self._write_events(run)
        except StorageError as error:
            run.activity.end("storage")
            run.recorder.abandon()
            run.saved.set_exception(error)
            self._run = None
        except Exception:
            _log.exception("%s failed", run.recorder.files.stem)
            run.activity.end("error")

    def _write_events(self, run: Run) -> None:
        with self._activity_lock:
            events, run.activity.events = run.activity.events, []
        for event in events:
            run.recorder.log(event)
            if self._outlets:
                self._outlets.marker(event.name)

    def _finish_run(self) -> None:
        run, self._run = self._run, None
        if run is None:
            return
        if self.outage:
            lost = time.perf_counter() - self.arrived
            run.activity.events.append(Event(run.recorder.seconds, "gap", {"reason": "never_returned"}, lost))
        if isinstance(self.device, SimulatedDevice):
            self.device.patient.intend(REST, self.seconds)
        self.background(lambda: settle(run.saved, lambda: self._save(run)))

    def _save(self, run: Run) -> RunRecord:
        ending = run.activity.ending or "stopped"
        try:
            self._write_events(run)
            run.activity.conclude(run.recorder.record)
            if run.before_saving:
                run.before_saving(run)
        except StorageError:
            run.recorder.abandon()
            raise
        except Exception:
            _log.exception("%s could not be scored", run.recorder.files.stem)
            ending = "error"
        return run.recorder.close(ending)

    def _show_to_patient(self, device: SimulatedDevice, activity: Activity) -> None:
        if isinstance(activity, Play) and not device.patient.body.plays:
            return
        pilot, start = activity.pilot(), self.seconds

        def glance() -> None:
            efforts = REST if activity.held else pilot.decide(activity.scene())
            device.patient.intend(efforts, start + activity.ticks * TICK_S)

        activity.on_glance = glance
