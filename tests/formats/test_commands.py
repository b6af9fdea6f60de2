import csv

import edfio
import numpy as np
import pytest
from scipy.io import loadmat

from neurotrain import read_recording
from neurotrain.formats import counts
from support import shared
from support.formats import ROWS, A, B, described, otb_plus, rows

COUNTS = np.random.default_rng(5).integers(-30000, 30000, (700, 65))


@pytest.fixture
def table(tmp_path):
    """Two muscles and an event, with 20 ms lost after the 60th row."""
    lines = [f"{(n + 20 * (n >= 60)) / 1000},{A[n]},{B[n]},{'go' * (n == 30)}\n" for n in range(ROWS)]
    (tmp_path / "in.csv").write_text("time,Extensor carpi radialis (mV),=Force (N),note\n" + "".join(lines))
    return tmp_path / "in.csv"


def test_info(cli, table):
    facts = cli("info", table, "--json").json
    assert facts["channels"][0] == {
        "name": "Extensor carpi radialis",
        "kind": "emg",
        "unit": "uV",
        "rate_hz": 1000,
        "samples": 120,
        "duration_s": 0.12,
    }
    assert [event["text"] for event in facts["events"]] == ["go", "gap"]
    assert "Gaps: 1, 0.02 s lost" in cli("info", table).out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["info", "absent.edf"], "does not exist"),
        (["info", "."], "folder"),
        (["info", "bare.txt"], "--rate"),
        (["info", "bare.txt", "--rate", "nan"], "above 0"),
        (["info", "bare.txt", "--rate", "0"], "above 0"),
        (["convert", "in.csv"], "--participant"),
        (["convert", "in.csv", "out.xls"], ".bdf"),
        (["convert", "in.csv", "in.csv", "--force"], "the recording itself"),
        (["convert", "bare.txt", "in.csv", "--rate", "100"], "--force"),
        (["convert", "in.csv", "out.csv", "--separator", ",", "--decimal", "comma"], "both"),
        (["convert", "in.csv", "--participant", "../x", "--data", "d"], "letters and digits"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(cli, table, monkeypatch, arguments, cause):
    monkeypatch.chdir(table.parent)
    (table.parent / "bare.txt").write_text(rows("{a}"))
    outcome = cli(*arguments)
    assert (outcome.code, cause in outcome.err) == (2, True)
    assert sorted(path.name for path in table.parent.iterdir()) == ["bare.txt", "in.csv"]


@pytest.mark.parametrize("target", [["a.bdf"], ["a.mat"], ["a.csv"], ["a.tsv"], ["a.csv", "--decimal", "comma"]])
def test_a_converted_file_reads_back_the_same(cli, table, target, monkeypatch):
    monkeypatch.setattr(counts, "_PIECE_VALUES", 50)
    assert cli("convert", table, table.with_name(target[0]), *target[1:]).code == 0
    recording = read_recording(table.with_name(target[0]))
    assert described(recording)[0] == ("Extensor carpi radialis", "emg", "uV", 1000)
    assert described(recording)[1][1:] == ("force", "N", 1000)
    np.testing.assert_allclose(recording.window([0, 1], 0, 999), np.c_[A * 1000, B], atol=1e-4)
    assert [(e.onset, e.duration) for e in recording.annotations if e.text == "gap"] == [(0.06, 0.02)]


def test_other_programs_read_what_is_written(cli, table):
    for name in ("a.bdf", "a.mat"):
        cli("convert", table, table.with_name(name))
    cli("convert", table, table.with_name("a.csv"), "--separator", "semicolon", "--decimal", "comma")
    bdf, mat = edfio.read_bdf(table.with_name("a.bdf")), loadmat(table.with_name("a.mat"), simplify_cells=True)
    np.testing.assert_allclose(bdf.signals[0].data[:ROWS], A * 1000, atol=1e-4)
    assert [event.text for event in bdf.annotations] == ["go", "gap", "padding"]
    assert (mat["Data"].shape, mat["Time"][1], mat["SamplingFrequency"], mat["OTBFile"]) == (
        (120, 2),
        0.001,
        1000,
        "unknown",
    )
    assert mat["Description"][0] == "Extensor carpi radialis[uV]"
    header, _first, second, *_rest = csv.reader(table.with_name("a.csv").read_text().splitlines(), delimiter=";")
    assert (header[2], second[0]) == ("'=Force [N]", "0,001")


@pytest.mark.parametrize("suffix", [".bdf", ".csv"])
def test_several_rates_survive(cli, tmp_path, suffix):
    source = shared("data", "formats", "delsys_trigno.csv")
    cli("convert", source, tmp_path / f"a{suffix}")
    after = {channel.name: channel for channel in read_recording(tmp_path / f"a{suffix}").channels}
    for channel in read_recording(source).channels:
        assert after[channel.name].rate == pytest.approx(channel.rate, rel=1e-6)
        assert after[channel.name].length == channel.length
        np.testing.assert_allclose(after[channel.name].samples, channel.samples, atol=1e-4)


def test_mat_says_which_channels_it_has_no_room_for(cli, tmp_path):
    assert "12 channels" in cli("convert", shared("data", "formats", "delsys_trigno.csv"), tmp_path / "a.mat").err


def test_missing_values_stay_missing_through_bdf(cli, tmp_path):
    (tmp_path / "a.csv").write_text("t,a\n" + rows("{t},{a}").replace(f"0.05,{A[50]}", "0.05,"))
    assert "filling" in cli("convert", tmp_path / "a.csv", tmp_path / "a.bdf").err
    recording = read_recording(tmp_path / "a.bdf")
    np.testing.assert_allclose(recording.channels[0].samples, np.where(np.arange(ROWS) == 50, np.nan, A), atol=1e-6)


def test_import_keeps_signal_and_grid_but_nothing_personal(cli, tmp_path):
    source, data = otb_plus(tmp_path / "Zubizarreta.otb+", COUNTS), tmp_path / "data"
    assert cli("convert", source, "--participant", "P01", "--data", data).code == 0
    assert "imported before" in cli("convert", source, "--participant", "P01", "--data", data).err
    (imported,) = data.glob("sub-P01/ses-20250505T105150*/emg/*_task-import_*_emg.bdf")
    before, after = read_recording(source), read_recording(imported)
    assert (described(after), after.duration, after.simulated) == (described(before), before.duration, False)
    np.testing.assert_allclose(after.window(range(65), 0, 999), before.window(range(65), 0, 999), atol=0.05)
    np.testing.assert_array_equal(after.grids[0].layout, before.grids[0].layout)
    assert not any(b"Zubi" in path.read_bytes() or "Zubi" in path.name for path in data.rglob("*") if path.is_file())


def test_import_keeps_events_and_gaps(cli, table):
    cli("convert", table, table.parent / "data", "--participant", "P01")
    (imported,) = table.parent.glob("data/sub-P01/*/emg/*.bdf")
    assert [(event.onset, event.text) for event in read_recording(imported).annotations] == [
        (0.03, "go"),
        (0.06, "gap"),
    ]


@pytest.mark.parametrize("suffix", [".bdf", ".csv", ".mat"])
def test_simulated_signal_stays_labelled(cli, table, suffix):
    table.write_text("# simulated signal\n" + table.read_text())
    cli("convert", table, table.with_name(f"a{suffix}"))
    assert cli("info", table.with_name(f"a{suffix}"), "--json").json["simulated"]
