"""The simulated patient, through the signal alone."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from neurotrain.devices.address import Address
from neurotrain.devices.base import Block, ChannelInfo, Group, quantise
from neurotrain.devices.simulated import SimulatedDevice
from neurotrain.session.replay import Replay
from support import sessions
from support.sessions import measures, play, sitting

TWO_STEP = {"calibration": {"procedure": "two_step", "hold_s": 3, "rest_s": 2}, "stop": {"when_tired": "continue"}}
SHORT = {"repetitions": 1, "ramp_up_s": 2, "ramp_down_s": 2, "null_offset": False}


@pytest.mark.parametrize("source", ["sim", "sim:mms?muscles=1"])
def test_it_follows_the_path_and_the_run_replays(tmp_path, source):
    with sitting(tmp_path, source, TWO_STEP) as training:
        run = play(training, "trapezoid", repetitions=1, channel="mean")
    record = run.saved.result()
    assert record.measures["success_rate"] == 1
    assert record.measures["maximum_over_strong"] == approx(1.7, rel=0.2)
    assert record.settings["duration_s"] == approx(record.measures["active_s"], abs=1)
    assert Replay(run.recorder.files, record).outcome() == (record.measures, record.reasons)


def test_a_patient_at_rest_succeeds_in_nothing(tmp_path):
    with sitting(tmp_path, "sim:idle", TWO_STEP) as training:
        assert measures(training, "trapezoid")["successes"] == 0
        assert measures(training, "trapezoid", maximum_from="calibration", **SHORT)["success_rate"] == 0


def test_a_maximum_lasts_for_its_session_even_across_a_calibration(tmp_path):
    with sitting(tmp_path, "sim", TWO_STEP) as training:
        first = measures(training, "trapezoid", task="maximum")
        patient = training.engine.device.patient
        patient.body = replace(patient.body, imprecision=0.2)
        training.engine.wait(training.calibrate("two_step"))
        patient.body = replace(patient.body, imprecision=0.05)
        held = measures(training, "trapezoid", task="endurance", unit="mV", conversion=0.001, **SHORT)
        assert (held["maximum_source"], held["maximum"]) == ("earlier", approx(first["maximum"] / 1000))
        assert held["maximum_over_strong"] != approx(first["maximum_over_strong"], rel=0.01)
        assert held["endurance_s"] == approx(6, abs=0.5)
        other = play(training, "trapezoid", channel="second", duration_s=5).saved.result()
        training.start_session(None)
        later = play(training, "trapezoid", duration_s=5).saved.result()
    assert other.settings["maximum_from"] == later.settings["maximum_from"] == "measure"


class LoadCell(SimulatedDevice):
    """Reads 40 N at rest, and rises or falls as the patient pushes."""

    def __init__(self, sign):
        super().__init__(Address.parse("sim?kind=envelope&muscles=1"))
        cell = ChannelInfo("Cell", "force", "N", 0.001, 0, -2_000_000, 2_000_000)
        self.info, self.sign, self.sent = replace(self.info, groups=(Group(1000, (cell,)),)), sign, []

    def generate(self, samples):
        self.sent.append(40 + self.sign * self.patient.signal(samples)[:, :1] / 2)
        return [Block((quantise(self.sent[-1], self.info.channels),))]


@pytest.mark.parametrize("sign", [1, -1])
def test_a_load_cell_of_either_sign_gives_its_own_newtons(tmp_path, monkeypatch, sign):
    cell = LoadCell(sign)
    monkeypatch.setattr(sessions, "make_device", lambda source: cell)
    with sitting(tmp_path, "sim", TWO_STEP) as training:
        cell.sent.clear()
        found = measures(training, "trapezoid", repetitions=1)
    force = sign * np.concatenate(cell.sent)[:, 0]
    truth = np.convolve(force, np.ones(500) / 500, "valid").max() - np.median(force[1500:3000])
    assert (found["unit"], found["maximum"]) == ("N", approx(truth, rel=0.02))
    assert found["success_rate"] == 1
