"""A plain recording of a set length."""

import math
import time
from collections.abc import Callable

from neurotrain.decoding.control import TICKS_PER_SECOND, Signal
from neurotrain.devices.address import make_device
from neurotrain.errors import InputError
from neurotrain.i18n import _
from neurotrain.recording.dataset import Dataset, RunFiles, participant_code
from neurotrain.recording.records import RunRecord
from neurotrain.session.activity import Activity
from neurotrain.session.engine import Engine
from neurotrain.session.recovery import recover
from neurotrain.session.training import Training

GIVE_UP_AFTER_S = 30


class TimedCapture(Activity):
    """Ends after so many seconds of signal, whatever gaps there were."""

    def __init__(self, rate: float, seconds: float, keep: Callable[[Signal], None] | None = None):
        super().__init__(rate)
        self._keep = keep
        self.total_ticks = math.ceil(seconds * TICKS_PER_SECOND - 1e-6)

    def feed(self, samples: Signal) -> None:
        if self._keep:
            self._keep(samples)
        self.ticks += len(self._slicer.split(samples))
        if self.ticks >= self.total_ticks:
            self.end("completed")


def record_for(
    dataset: Dataset,
    participant: str,
    source: str,
    seconds: float,
    lsl_out: bool,
    progress: Callable[[float], None],
    tell: Callable[[str], None],
) -> tuple[RunFiles, RunRecord, str]:
    """Record from the source's first sample on. Returns the run, and why it ended early if the device failed."""
    if not math.isfinite(seconds):
        raise InputError(_("The number of seconds must be a number."))
    device, participant = make_device(source), participant_code(participant)
    recover(dataset)
    wiring = dataset.profile(participant, tell).wiring.for_source(source)
    engine = Engine(device, wiring, lsl_out=lsl_out, held=True)
    try:
        for note in engine.start().result().notes:
            tell(note)
        capture = TimedCapture(engine.tap.rate, seconds)
        run = Training(dataset, dataset.add_participant(participant), engine).capture("record", capture)
        told = ""
        while not run.saved.done():
            try:
                time.sleep(0.05)
            except KeyboardInterrupt:
                engine.stop("stopped")
            progress(capture.ticks / capture.total_ticks)
            if engine.outage and engine.outage != told:
                tell(engine.outage)
            told = engine.outage
            if engine.outage and time.perf_counter() - engine.arrived > GIVE_UP_AFTER_S:
                engine.stop("error")
        record = run.saved.result()
        failure = engine.outage or _("The source stopped working. Choose it again.")
        return run.recorder.files, record, failure if record.interrupted else ""
    finally:
        engine.close()
