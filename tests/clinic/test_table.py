import numpy as np
import pytest
from scipy import stats

from neurotrain.clinic.cohort import fatigue_curves, kaplan_meier
from neurotrain.clinic.dictionary import describe
from neurotrain.clinic.table import export_table
from neurotrain.recording.dataset import Dataset
from neurotrain.recording.records import RunRecord
from neurotrain.session.tools import all_tools
from support.clinic import edit, fatigued, prescription, read_csv, store_run
from support.sessions import play, sitting


def test_simulated_runs_are_left_out_and_counted_unless_asked_for(played, cli, tmp_path):
    out = tmp_path / "trial.csv"
    assert cli("export", "--data", played.root, "--out", out, "--json").json["simulated_left_out"] == 2
    assert read_csv(out) == []
    assert cli("export", "--data", played.root, "--out", out, "--include-simulated").code == 0
    row, record = read_csv(out)[0], RunRecord.load(played.derived_files("result.json")[0])
    assert (row["participant"], row["run"], row["tool"], row["simulated"]) == ("P01", "2", "pong", "true")
    assert float(row["success_rate"]) == record.measures["success_rate"]
    assert (row["protocol_hash"], row["difficulty"]) == (record.protocol.sha256, "speed 1 paddle 0.28")
    assert (row["fatigue_time_s"], row["fatigue_reached"], row["record_intact"]) == ("", "", "true")
    assert "too few attempts" in row["null_reasons"]
    assert [entry["column"] for entry in read_csv(tmp_path / "trial_dictionary.csv")] == list(row)


def test_the_dictionary_explains_every_measure_of_every_tool(tmp_path):
    with sitting(tmp_path) as training:
        for tool in all_tools():
            play(training, tool, duration_s=5)
    done = export_table(training.dataset, tmp_path / "t.csv", include_simulated=True)
    assert [e["column"] for e in read_csv(done.dictionary) if "see its manual" in e["description"]] == []


@pytest.mark.parametrize(
    "damage",
    [
        lambda path: path.write_bytes(b"\0\xff" * 50),
        lambda path: path.write_text("[]"),
        lambda path: edit(path, lambda record: record.update(format_version=9)),
        lambda path: edit(path, lambda record: record.pop("tool")),
        lambda path: edit(path, lambda record: record["measures"].update(success_rate="high")),
        lambda path: edit(path, lambda record: record["measures"].update(fatigue_time_s=-4)),
        lambda path: edit(path, lambda record: record["measures"].update(successes=41)),
        lambda path: edit(path, lambda record: record["measures"].update(attempts=10**400)),
    ],
)
def test_a_damaged_run_is_named_and_skipped(tmp_path, cli, damage):
    store_run(tmp_path, 0)
    damage(path := store_run(tmp_path, 1))
    outcome = cli("export", "--data", tmp_path, "--out", tmp_path / "t.csv")
    assert (outcome.code, len(read_csv(tmp_path / "t.csv"))) == (0, 1)
    assert path.name in outcome.err
    summary = (tmp_path / "t_summary.html").read_text(encoding="utf-8")
    assert path.name in summary and str(tmp_path) not in summary


def test_an_edited_result_is_flagged(tmp_path, cli):
    edit(store_run(tmp_path), lambda record: record["measures"].update(success_rate=1.0))
    assert "neurotrain verify" in cli("export", "--data", tmp_path, "--out", tmp_path / "t.csv").err
    assert read_csv(tmp_path / "t.csv")[0]["record_intact"] == "false"


@pytest.mark.parametrize(
    ("typed", "cell"),
    [
        ("=1+1", "'=1+1"),
        ("\t@SUM(A1)", "'@SUM(A1)"),
        ('one,\r\n"two"\tthree\0', 'one, "two" three'),
        ("a;=1+1", "a;'=1+1"),
        ("<script>Muñeca</script>", "<script>Muñeca</script>"),
    ],
)
def test_typed_text_stays_text(tmp_path, typed, cell):
    store_run(tmp_path, protocol=prescription(typed), device=typed, measures={typed: typed, "slope": -0.5})
    done = export_table(Dataset(tmp_path), tmp_path / "t.csv")
    (row,) = read_csv(done.table)
    assert (row["protocol"], row["device"], row[cell], row["slope"]) == (cell, cell, cell, "-0.5")
    assert len(done.table.read_bytes().splitlines()) == 2


def test_a_plug_ins_measure_takes_no_other_columns_place(tmp_path):
    store_run(tmp_path, tool="darts", measures={"participant": 7}, session={"pain_rating": 0})
    (row,) = read_csv(export_table(Dataset(tmp_path), tmp_path / "t.csv").table)
    assert (row["participant"], row["measure_participant"], row["pain_rating"]) == ("P01", "7", "0")


def test_a_setting_that_two_tools_mean_differently_is_explained_for_each():
    column = describe([{"tool": "navigator", "setting_hold_s": 1.5}, {"tool": "trapezoid", "setting_hold_s": 5}])[-1]
    assert "navigator: " in column.meaning and "trapezoid: " in column.meaning
    assert (column.kind, column.unit, column.tools) == ("number", "s", "navigator trapezoid")


def test_kaplan_meier_matches_a_sum_by_hand():
    curve = kaplan_meier([10, 20, 20, 30, 40, 50], [True, True, False, False, True, False])
    assert curve.share == pytest.approx([5 / 6, 5 / 6 * 4 / 5, 2 / 3, 1 / 3, 1 / 3])
    assert (curve.half_time(curve.share), curve.at_risk(20)) == (40, 5)


@pytest.mark.filterwarnings("ignore:The confidence interval is undefined")
@pytest.mark.parametrize("seed", range(8))
def test_kaplan_meier_and_its_interval_match_scipy(seed):
    rng = np.random.default_rng(seed)
    seconds, reached = rng.integers(1, 25, 30).astype(float), rng.random(30) < 0.6
    ours, theirs = kaplan_meier(seconds, reached), stats.ecdf(stats.CensoredData.right_censored(seconds, ~reached)).sf
    interval = theirs.confidence_interval(method="log-log")
    expected = [curve.probabilities for curve in (theirs, interval.low, interval.high)]
    np.testing.assert_allclose([ours.share, ours.low, ours.high], expected, atol=1e-12)


def test_a_participant_counts_once_in_a_curve_however_many_runs_they_have():
    rows = [{"participant": "A", **fatigued(seconds)} for seconds in range(50, 100)]
    first, latest = fatigue_curves([*rows, {"participant": "B", **fatigued(300, reached=False)}]).values()
    assert (first.seconds.tolist(), first.share.tolist(), latest.seconds.tolist()) == ([50, 300], [0.5, 0.5], [99])


@pytest.mark.parametrize("reached", [True, False])
def test_the_summary_draws_a_curve_even_of_one_run(tmp_path, reached):
    store_run(tmp_path, measures=fatigued(80, reached))
    page = export_table(Dataset(tmp_path), tmp_path / "t.csv").summary.read_text(encoding="utf-8")
    assert "<svg" in page and ("not reached" in page) != reached


def test_no_file_of_the_dataset_can_be_overwritten(played, cli):
    assert cli("export", "--data", played.root, "--out", played.root / "participants.tsv").code == 2
    assert cli("report", "--data", played.root, "--out", played.root / "dataset_description.json").code == 2
