"""Drives a calibration procedure with a simulated patient who may misbehave, on sensors that may fail."""

from concurrent.futures import Future
from functools import cache

import numpy as np

from neurotrain.decoding.calibration import calibrate
from neurotrain.decoding.control import states_for
from neurotrain.decoding.decoders import make_decoder
from neurotrain.devices.base import ChannelInfo
from neurotrain.recording.profile import Muscle
from neurotrain.recording.records import Tap
from neurotrain.session.background import settle
from neurotrain.session.procedures import CalibrationSettings, Plan
from neurotrain.simulation.patient import Patient
from neurotrain.simulation.pilot import REST, efforts_for
from neurotrain.simulation.profiles import PROFILES

REACH = 5000.0
LIMITS = [(-REACH, REACH)] * 2
PEOPLE = [("healthy", "emg"), ("weak", "emg"), ("tiring", "emg"), ("healthy", "mmg"), ("weak", "mmg"),
          ("healthy", "envelope"), ("weak", "envelope")]  # fmt: skip


def make_plan(*, kind="emg", rate=1000, columns=2, muscles=2, reach=REACH, mains=50, states=5, hold_s=3, **given):
    channels = [ChannelInfo(f"EMG{n}", kind, "uV", reach / 2**20, 0, -(2**20), 2**20) for n in range(columns)]
    tap = Tap(indices=[*range(columns)], channels=channels, rate=rate, kind=kind, mains=mains, muscles=[Muscle()] * 2)
    settings = CalibrationSettings(states=states, hold_s=hold_s, rest_s=2)
    return Plan(tap, settings, muscles, lambda work: settle(Future(), work), **given)


class Sitting:
    """`habit(state, attempt)` gives the efforts made for a prompt, or None to obey it.

    `sensors(samples, sitting)` stands between the muscles and the converter.
    """

    def __init__(self, procedure, *, habit=None, sensors=None, body="healthy", seed=0, block=100, **plan):
        self.plan = make_plan(**plan)
        self.calibrator = procedure.start(self.plan)
        self.patient = Patient(PROFILES.get(body, body), self.plan.tap.rate, seed, kind=self.plan.tap.kind)
        self._habit, self._sensors, self._block = habit, sensors, block
        self.calibrator.on_glance = self._glance

    @property
    def scene(self):
        return self.calibrator.scene()

    @property
    def prompts(self):
        return [event.details["state"] for event in self.calibrator.events if event.name == "prompt"]

    @property
    def faults(self):
        """Each fault named so far, with its step."""
        return [tuple(event.details.values()) for event in self.calibrator.events if event.name == "fault"]

    def until(self, reached=lambda scene: False):
        """Let signal pass until the scene is so, or the procedure ends."""
        while not self.calibrator.ending and not reached(self.scene):
            assert self.calibrator.ticks < 40_000, "it never ends"
            self.feed()
        return self

    def until_verdict(self):
        return self.until(lambda scene: scene.verdict)

    def feed(self):
        samples = self.patient.signal(self._block)
        samples = self._sensors(samples, self) if self._sensors else samples[:, : len(self.plan.tap.channels)]
        self.calibrator.feed(np.clip(samples, *self.plan.tap.channels[0].limits))

    def _glance(self):
        scene, efforts = self.scene, None
        if self._habit and scene.phase == "hold":
            efforts = self._habit(scene.state, self.prompts.count(scene.state))
        efforts = efforts or self.calibrator.pilot().decide(scene)
        self.patient.intend(REST if self.calibrator.held else efforts, self.calibrator.ticks / 100)


def held_patterns(body="healthy", kind="emg", *, rate=1000, seed=0, muscles=2, levels=3):
    """Three seconds of each state, after the effort has settled."""
    patient, patterns = Patient(PROFILES.get(body, body), rate, seed, kind=kind), {}
    for state in states_for(muscles, levels):
        patient.intend(efforts_for(state))
        patterns[state] = patient.signal(round(4.2 * rate))[round(1.2 * rate) :]
    return patterns


@cache
def calibrated(body="healthy", kind="emg", rate=1000, seed=0):
    return calibrate(held_patterns(body, kind, rate=rate, seed=seed), rate, kind=kind)


def accuracy(calibration, patterns):
    """The share of ticks that `tracker` gets right, from 750 ms into each pattern."""

    def right(state):
        return [control.state == state for control in make_decoder("tracker", calibration).process(patterns[state])]

    return np.mean([np.mean(right(state)[75:]) for state in patterns])
