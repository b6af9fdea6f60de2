"""Whatever a release stored must open whole. Add an archive for each new format, and never change an old one.

Each holds a short simulated tour as `dataset/`, and the same participant exported as `bundle.zip`.
"""

import csv
import json
import zipfile
from pathlib import Path

import pytest

import neurotrain
from neurotrain.clinic.protocol_files import find_protocol
from neurotrain.decoding.calibration import Calibration
from neurotrain.recording.dataset import Dataset


@pytest.fixture(params=sorted(Path(__file__).with_name("stored").glob("*.zip")), ids=lambda path: path.stem)
def stored(request, tmp_path):
    with zipfile.ZipFile(request.param) as archive:
        archive.extractall(tmp_path)
    return Dataset(tmp_path / "dataset")


def test_settings_protocols_calibrations_and_recordings_open(stored):
    profile = stored.profile("P01", pytest.fail)
    assert (profile.wiring.muscles[0].name, profile.comfort.large_text, profile.hands_free) == ("Bíceps", True, True)
    assert len(find_protocol(profile.protocol, stored).steps) == 6
    calibration = Calibration.load(stored.latest_calibration("P01"))
    assert neurotrain.make_decoder("tracker", calibration).process(calibration.patterns[6])[-1].state == 6
    (path,) = stored.root.rglob("*task-pong*.bdf")
    assert neurotrain.read_recording(path).duration == 10


def test_results_keep_their_values_and_their_hashes(stored, tmp_path, cli):
    results = [json.loads(path.read_text("utf-8")) for path in stored.derived_files("result.json")]
    assert cli("export", "--data", stored.root, "--include-simulated", "--out", tmp_path / "t.csv").code == 0
    with (tmp_path / "t.csv").open(encoding="utf-8-sig", newline="") as table:
        rows = [(row["tool"], int(row["attempts"])) for row in csv.DictReader(table)]
    assert rows == [(result["tool"], result["measures"]["attempts"]) for result in results]
    assert len(rows) == 6
    assert cli("verify", "--data", stored.root).code == 0
    assert cli("report", "--data", stored.root, "--out", tmp_path / "r.html").code == 0


def test_a_bundle_imports_and_an_equipment_check_compares(stored, tmp_path, cli):
    assert cli("participant", "import", tmp_path / "bundle.zip", "--data", tmp_path / "clinic").code == 0
    assert list(Dataset(tmp_path / "clinic").results("P01")) == list(stored.results("P01"))
    (check,) = stored.derivatives.glob("equipment/*_check.json")
    assert cli("equipment", "compare", check, check).code == 0
