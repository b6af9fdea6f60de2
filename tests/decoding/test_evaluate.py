import numpy as np
import pytest

from neurotrain import calibrate
from neurotrain.decoding.decoders import DECODERS
from neurotrain.decoding.evaluation import score, split
from neurotrain.files import write_json
from neurotrain.recording.dataset import Dataset, RunFiles
from support.decoders import calibration, patterns


def short(states, samples=2000):
    return calibrate({state: patterns()[state][:samples] for state in states}, 1000)


def test_no_decoder_is_tested_on_samples_it_was_fitted_on():
    tested = []
    for fold in split(calibration()):
        stairs = fold.staircase(500)
        assert not np.isin(stairs, np.vstack(list(fold.fitted.patterns.values()))).any()
        tested.append(stairs)
    assert np.isin(np.vstack(list(patterns().values())), tested).all()


def test_scores_of_known_decisions():
    steps = np.array([[[0] * 100, [0] * 14 + [3] * 76 + [6] * 10, [3] * 100]])
    assert score(steps, (0, 3, 6), settle=50) == {
        "accuracy_percent": 60.0,
        "delay_ms": 150,
        "flicker_per_minute": round(6000 / 147, 1),
        "steps": 2,
        "steps_missed": 1,
        "confusion_percent": [[100, 0, 0], [0, 80, 20], [0, 100, 0]],
    }


def test_a_participants_latest_calibration_as_json_and_a_page(cli, tmp_path):
    Dataset(tmp_path).add_participant("P01")
    earlier, latest = (RunFiles(tmp_path, "P01", session, "full", 1) for session in ("1", "2"))
    short((0, 3)).save(earlier.derived("calibration.json"))
    short((0, 1, 3, 4, 6)).save(latest.derived("calibration.json"))
    write_json(latest.derived("capture.json"), {"simulated": True})
    figures = cli("evaluate", "--data", tmp_path, "--participant", "p01", "--json", "--out", tmp_path / "e.html").json
    assert (figures["participant"], figures["simulated"], figures["states"]) == ("P01", True, [0, 1, 3, 4, 6])
    assert tuple(figures["decoders"]) == DECODERS
    assert all(result["accuracy_percent"] > 95 for result in figures["decoders"].values())
    delays = {row["window_ms"]: row["delay_ms"] for row in figures["decoders"]["histogram"]["windows"]}
    assert delays[250] < delays[750] == figures["decoders"]["histogram"]["delay_ms"] < delays[2000]
    page = (tmp_path / "e.html").read_text(encoding="utf-8")
    assert page.count("<svg") == 2 + len(DECODERS)
    assert "Simulated." in page


def test_a_calibration_file_as_a_table(cli, tmp_path):
    short((0, 3)).save(tmp_path / "one.json")
    outcome = cli("evaluate", tmp_path / "one.json")
    assert outcome.code == 0
    assert [line.split()[:2] for line in outcome.out.splitlines()[2:6]] == [[name, "100.0"] for name in DECODERS]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--data", "nowhere"], "no dataset"),
        (["--data", "."], "Name a participant"),
        (["--data", ".", "--participant", "P03"], "no participant P03"),
        (["--data", ".", "--participant", "P01"], "no calibration yet"),
        (["missing.json"], "does not exist"),
        (["brief.json"], "at least 1 s"),
        (["brief.json", "--participant", "P01"], "either"),
        (["brief.json", "--out", "brief.json"], ".html"),
    ],
)
def test_bad_input_is_named(cli, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    for code in ("P01", "P02"):
        Dataset(tmp_path).add_participant(code)
    short((0, 3), samples=700).save("brief.json")
    outcome = cli("evaluate", *arguments)
    assert outcome.code == 2
    assert cause in outcome.err
