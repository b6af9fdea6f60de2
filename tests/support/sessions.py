"""Sessions with the simulated patient through the real engine and recorder, with no window."""

from contextlib import contextmanager

from neurotrain.clinic.protocol import Protocol
from neurotrain.decoding.control import Control
from neurotrain.devices.address import make_device
from neurotrain.recording.dataset import Dataset
from neurotrain.recording.profile import Wiring
from neurotrain.session.engine import Engine
from neurotrain.session.tools import find_tool
from neurotrain.session.training import Training

QUICK = {"calibration": {"hold_s": 3, "rest_s": 2}, "stop": {"when_tired": "continue"}}


@contextmanager
def sitting(folder, source="sim", protocol=None, *, seed=1, block=0, participant="P01", calibrate=True, **options):
    """A `Training`, already calibrated. `protocol` is a `Protocol` or its content."""
    protocol = Protocol.model_validate(QUICK if protocol is None else protocol)
    dataset = Dataset(folder)
    engine = Engine(make_device(source), Wiring(source=source), live=False, block=block)
    try:
        engine.start().result()
        training = Training(dataset, dataset.add_participant(participant), engine, protocol, seed=seed, **options)
        if calibrate:
            run = training.calibrate(protocol.calibration.procedure)
            engine.wait(run)
            assert training.calibration, run.activity.problem
        yield training
    finally:
        engine.close()


def play(training, tool, **settings):
    """Play one run to its end. Returns its `Run`; the stored record is `run.saved.result()`."""
    tool = find_tool(tool)
    run = training.play(tool, tool.settings(**settings))
    training.engine.wait(run)
    return run


def measures(training, tool, **settings):
    record = play(training, tool, **settings).saved.result()
    assert record.ending != "error"
    return record.measures


def hold(rules, seconds, *effort, state=0):
    """Step rules with a scripted control."""
    for _ in range(round(seconds * 100)):
        if not rules.finished:
            rules.advance(Control(state, tuple(effort), 1.0))


def short_protocol(folder, steps='[[steps]]\ntool = "pong"\nsettings = { duration_s = 15 }\n', calibration=""):
    """The path of a protocol that takes little time."""
    path = folder / "short.toml"
    path.write_text(f"[calibration]\nhold_s = 3\nrest_s = 2\n{calibration}\n{steps}")
    return path
