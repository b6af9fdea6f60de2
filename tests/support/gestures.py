"""Makes a simulated `Patient` perform gestures. Each plans intents from now on, and returns the seconds it takes."""

from neurotrain.decoding.decoders import make_decoder
from neurotrain.decoding.gestures import PauseGesture
from neurotrain.simulation.patient import Patient
from neurotrain.simulation.profiles import PROFILES
from support.calibration import calibrated


def squeezes(patient, count, start_s, *, muscle=0, beat_s=0.7, effort=0.9, held=(0.0, 0.0)):
    """Even squeezes on top of the `held` efforts. `start_s` is a time of the patient's signal."""
    raised = [level + effort * (index == muscle) for index, level in enumerate(held)]
    for index in range(count):
        patient.intend(raised, start_s + index * beat_s)
        patient.intend(held, start_s + (index + 0.45) * beat_s)
    return count * beat_s


def ask_for_pause(patient, now_s, **manner):
    """Relax, squeeze, relax. With an engine, `now_s` is `engine.seconds`; first set `activity.on_glance = None`."""
    patient.intend((0.0, 0.0), now_s)
    return 2.0 + squeezes(patient, PauseGesture.SQUEEZES, now_s + 2.0, **manner) + 2.0


def co_contract(patient, now_s, *, effort=0.8, seconds=0.8):
    patient.intend((effort, effort), now_s + 0.5)
    patient.intend((0.0, 0.0), now_s + 0.5 + seconds)
    return seconds + 2.0


def wired_patient(body="healthy", kind="emg", seed=1):
    """A calibrated patient, and a function that decodes their next seconds."""
    patient, decoder = Patient(PROFILES[body], seed=seed, kind=kind), make_decoder("envelope", calibrated(body, kind))
    return patient, lambda seconds: decoder.process(patient.signal(round(1000 * seconds)))


def firings(gesture, controls):
    """The ticks on which it fires."""
    return [tick for tick, control in enumerate(controls) if gesture.step(control)]
