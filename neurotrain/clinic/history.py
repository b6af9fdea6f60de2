"""A made-up course of therapy, so that there is a report to look at. Every run in it is really played and recorded."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta

import numpy as np

from neurotrain.clinic.protocol import Protocol
from neurotrain.clinic.runs import Progress, no_progress
from neurotrain.devices.address import make_device
from neurotrain.devices.simulated import SimulatedDevice
from neurotrain.errors import InputError
from neurotrain.i18n import _
from neurotrain.recording.dataset import Dataset
from neurotrain.recording.profile import Wiring
from neurotrain.session.engine import Engine
from neurotrain.session.tools import find_tool
from neurotrain.session.training import Training
from neurotrain.simulation.patient import Patient
from neurotrain.simulation.profiles import Physiology

MAX_WEEKS = 52
_MISSED = 0.18
_RECOVERY_WEEKS = 3.0
_CALIBRATION = {"procedure": "two_step", "muscles": 1, "hold_s": 3, "rest_s": 2}
_FIRST_TRAINING = {"pace": "adaptive", "duration_s": 60}
_LATER_TRAINING = {"pace": "adaptive", "duration_s": 90, "fastest": 1.6}
# A faster ball than the built-in assessment's fits enough attempts into half the time.
_ASSESSMENT = {"mode": "fatigue", "ball_speed": 0.9, "paddle_length": 0.26, "warm_up_s": 5, "duration_s": 200}


@dataclass(frozen=True)
class _Visit:
    day: date
    week: float
    protocol: Protocol


def simulate_history(
    dataset: Dataset,
    participant: str,
    weeks: int,
    *,
    seed: int = 0,
    source: str = "sim",
    progress: Progress = no_progress,
) -> None:
    """Add `weeks` of short simulated sessions, up to yesterday, by a patient who starts impaired and recovers."""
    if not 1 <= weeks <= MAX_WEEKS:
        raise InputError(_("A simulated history lasts from 1 to {most} weeks.").format(most=MAX_WEEKS))
    _simulated(source)
    code, rng = dataset.add_participant(participant), np.random.default_rng(seed)
    visits = list(_visits(weeks, rng))
    for done, visit in enumerate(visits, 1):
        _attend(dataset, code, source, visit, rng)
        progress(done / len(visits))


def _simulated(source: str) -> SimulatedDevice:
    device = make_device(source)
    if not isinstance(device, SimulatedDevice):
        raise InputError(_("A simulated history needs a simulated patient, such as sim or sim:weak."))
    return device


def _protocol(name: str, days_per_week: int, settings: Mapping[str, object]) -> Protocol:
    steps = [{"tool": "pong", "settings": settings}]
    goals = {"days_per_week": days_per_week, "contractions_per_day": 30}
    return Protocol.model_validate({"name": name, **goals, "calibration": _CALIBRATION, "steps": steps})


def _visits(weeks: int, rng: np.random.Generator) -> Iterator[_Visit]:
    """Training on weekdays, some of them missed, and an assessment in its place on the last of each week."""
    first = date.today() - timedelta(weeks=weeks)
    for week in range(weeks):
        days = [first + timedelta(weeks=week, days=offset) for offset in range(7)]
        *training, assessed = [day for day in days if day.weekday() < 5]
        for day in training:
            elapsed = (day - first).days / 7
            if day in training[:1] or rng.random() > _MISSED:
                settings = _LATER_TRAINING if elapsed >= weeks / 2 else _FIRST_TRAINING
                yield _Visit(day, elapsed, _protocol("Short home session", 5, settings))
        yield _Visit(assessed, (assessed - first).days / 7, _protocol("Short assessment", 1, _ASSESSMENT))


def _body(recovered: Physiology, week: float, rng: np.random.Generator) -> Physiology:
    """Weaker, slower and sooner tired at first. The sensors also sit a little differently each day."""
    deficit = float(np.exp(-week / _RECOVERY_WEEKS))
    first, second = (uv * (1 - 0.55 * deficit) * float(rng.lognormal(0, 0.08)) for uv in recovered.strong_uv)
    return replace(
        recovered,
        strong_uv=(first, second),
        reaction_s=recovered.reaction_s * (1 + 0.4 * deficit),
        imprecision=recovered.imprecision * (1 + deficit),
        endurance_s=min(recovered.endurance_s, 30 / max(deficit, 0.05)),
    )


def _attend(dataset: Dataset, code: str, source: str, visit: _Visit, rng: np.random.Generator) -> None:
    device = _simulated(source)
    body, kind = _body(device.patient.body, visit.week, rng), device.info.channels[0].kind
    device.patient = Patient(body, device.info.rate, int(rng.integers(2**32)), kind=kind)
    engine = Engine(device, Wiring(source=source), live=False)
    start = datetime.combine(visit.day, time(int(rng.integers(9, 19)), int(rng.integers(60)))).astimezone()
    try:
        engine.start().result()
        training = Training(
            dataset,
            code,
            engine,
            visit.protocol,
            seed=int(rng.integers(2**32)),
            now=lambda: start + timedelta(seconds=round(engine.seconds)),
        )
        engine.wait(training.calibrate(visit.protocol.calibration.procedure))
        record = training.record
        for index, step in visit.protocol.runs() if training.calibration else []:
            engine.wait(training.play(find_tool(step.tool), step.tool_settings(), index))
            record.steps_done += 1
        tired = max(device.patient.fatigue)
        record.effort_rating = _rating(2 + 7 * tired + rng.normal(0, 0.7))
        record.pain_rating = _rating(3 * tired + rng.normal(0, 1))
        training.end_session("completed" if training.calibration else "stopped")
    finally:
        engine.close()


def _rating(value: float) -> int:
    return min(10, max(0, round(value)))
