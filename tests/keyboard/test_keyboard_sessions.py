"""The simulated patient, through the signal alone."""

import pytest

from neurotrain.i18n import set_language
from neurotrain.session.replay import Replay
from neurotrain_games.keyboard import rules as rules_module
from support.sessions import measures, play, sitting

TWO_STEP = {"calibration": {"procedure": "two_step", "hold_s": 3, "rest_s": 2}, "stop": {"when_tired": "continue"}}


@pytest.mark.parametrize(
    ("source", "selection", "used"),
    [("sim", "dwell", "dwell"), ("sim:mms", "double", "double"), ("sim?muscles=1", "double", "scan")],
)
def test_it_copies_a_phrase_and_the_run_replays_in_another_language(tmp_path, monkeypatch, source, selection, used):
    monkeypatch.setattr(rules_module, "phrases_to_copy", lambda language: {"es": ("Hola mamá",)}[language])
    set_language("es")
    with sitting(tmp_path, source, TWO_STEP) as training:
        run = play(training, "keyboard", selection=selection, duration_s=90)
    record = run.saved.result()
    assert (record.measures["phrases_completed"], record.measures["selection_method"]) == (1, used)
    set_language("en")
    assert Replay(run.recorder.files, record).outcome() == (record.measures, record.reasons)


def test_a_patient_at_rest_types_nothing(tmp_path):
    with sitting(tmp_path, "sim:idle", TWO_STEP) as training:
        for selection in ("double", "dwell", "scan"):
            assert measures(training, "keyboard", selection=selection, duration_s=15)["selections"] == 0


def test_free_text_leaves_no_trace_in_the_dataset(tmp_path):
    with sitting(tmp_path, "sim", TWO_STEP) as training:
        run = play(training, "keyboard", practice=True, duration_s=35)
    assert run.activity.scene().text.startswith("Good morning")
    assert not any(b"morning" in path.read_bytes().lower() for path in tmp_path.rglob("*") if path.is_file())
    assert len(run.recorder.files.raw("events.tsv").read_text().splitlines()) <= 3  # Not even the times of the keys.
    assert run.saved.result().measures["characters"] is None
