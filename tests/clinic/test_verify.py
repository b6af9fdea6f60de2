import shutil
from dataclasses import replace

import pytest

from neurotrain.clinic.table import export_table
from neurotrain.clinic.verify import verify_dataset
from neurotrain.recording.dataset import RunFiles
from neurotrain.session.recovery import recover
from neurotrain.session.tools import all_tools, find_tool
from support.clinic import SHORT, edit, read_csv, snapshot
from support.sessions import play, sitting


@pytest.fixture
def run(played):
    return RunFiles.of(played.root, played.derived_files("result.json")[-1])


def finding_of(dataset, run):
    return next(finding for finding in verify_dataset(dataset).findings if finding.name == run.stem)


def flip_a_bit(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


def edit_result(run, change, **options):
    edit(run.derived("result.json"), change, **options)


def test_an_untouched_dataset_passes_and_is_not_written_to(played, cli):
    before = snapshot(played.root)
    outcome = cli("verify", "--data", played.root, "--json")
    assert outcome.code == 0
    assert {status: n for status, n in outcome.json["counts"].items() if n} == {"verified": 2, "intact": 1}
    assert snapshot(played.root) == before


def test_every_tool_is_recomputed(tmp_path):
    with sitting(tmp_path) as training:
        for tool in all_tools():
            play(training, tool, duration_s=6)
    assert verify_dataset(training.dataset).counts == {"verified": len(all_tools()), "intact": 1}


TAMPERING = {
    "a sample": (lambda run: flip_a_bit(run.raw("emg.bdf")), "emg.bdf was changed"),
    "an event": (lambda run: flip_a_bit(run.raw("events.tsv")), "events.tsv was changed"),
    "a score": (
        lambda run: edit_result(run, lambda r: r["measures"].update(successes=99)),
        "successes is stored as 99",
    ),
    "an idle setting": (lambda run: edit_result(run, lambda r: r["settings"].update(points_to_win=3)), "edited"),
    "the label": (lambda run: edit_result(run, lambda r: r.update(simulated=False)), "edited"),
    "the version": (lambda run: edit_result(run, lambda r: r.update(rules_version=0)), "edited"),
    "the format": (lambda run: edit_result(run, lambda r: r.update(format_version=2)), "edited"),
    "the hashes": (lambda run: edit_result(run, lambda r: r.update(sha256={}), reseal=True), "does not belong"),
    "a forged score": (
        lambda run: edit_result(run, lambda r: r["measures"].update(success_rate=0.123), reseal=True),
        "success_rate is stored as 0.123",
    ),
    "the calibration": (lambda run: flip_a_bit(next(run.root.rglob("*.npz"))), "calibration.npz was changed"),
    "no recording": (lambda run: run.raw("emg.bdf").unlink(), "emg.bdf is missing"),
    "no result": (lambda run: run.derived("result.json").unlink(), "result is missing"),
    "neither": (lambda run: [path.unlink() for path in list(run.root.rglob(f"{run.stem}_*"))], "result is missing"),
    "half a result": (lambda run: run.derived("result.json").write_text('{"tool": '), "damaged"),
    "a copied result": (
        lambda run: shutil.copy(run.derived("result.json"), run.derived("copy_result.json")),
        "stray copy",
    ),
}


@pytest.mark.parametrize(("tamper", "said"), TAMPERING.values(), ids=TAMPERING)
def test_tampering_fails_and_names_the_run(played, run, cli, tamper, said):
    tamper(run)
    outcome = cli("verify", "--data", played.root)
    assert outcome.code == 1
    assert run.stem in outcome.out
    assert said in outcome.out


def test_an_edited_rating_shows_everywhere_and_a_forged_one_in_the_fingerprint(played, run, cli, tmp_path):
    path, before = played.session_path(run.participant, run.session), verify_dataset(played).fingerprint
    edit(path, lambda session: session.update(pain_rating=1))
    outcome = cli("verify", "--data", played.root)
    assert outcome.code == 1
    assert f"ses-{run.session}: changed" in outcome.out
    table = cli("export", "--data", played.root, "--out", tmp_path / "t.csv", "--include-simulated", "--json")
    assert run.stem in table.json["edited"]
    cli("report", "--data", played.root, "--out", tmp_path / "r.html")
    assert "were edited" in (tmp_path / "r.html").read_text(encoding="utf-8")
    edit(path, lambda session: None, reseal=True)
    forged = verify_dataset(played)
    assert not forged.failures
    assert forged.fingerprint != before


def test_export_names_a_run_under_way_and_closes_a_crashed_one(tmp_path):
    with sitting(tmp_path / "live", protocol=SHORT) as training:
        files = training.play(find_tool("pong")).recorder.files
        training.engine.advance(5)
        crashed = type(training.dataset)(shutil.copytree(tmp_path / "live", tmp_path / "crashed"))
        [message] = export_table(training.dataset, tmp_path / "t.csv", include_simulated=True).damaged
    assert files.stem in message
    assert not export_table(crashed, tmp_path / "t.csv", include_simulated=True).damaged
    assert [(row["ending"], row["interrupted"]) for row in read_csv(tmp_path / "t.csv")] == [("crash", "true")]


def test_a_later_version_of_the_rules_is_no_tampering_but_hides_none(played, run, cli, monkeypatch):
    pong = find_tool("pong")

    def faster(settings, setup):
        return pong.rules(settings.model_copy(update={"ball_speed": 2.0}), setup)

    monkeypatch.setitem(all_tools(), "pong", replace(pong, rules=faster))
    assert finding_of(played, run).status == "differs"
    monkeypatch.setitem(all_tools(), "pong", replace(pong, rules=faster, rules_version=pong.rules_version + 1))
    assert finding_of(played, run).status == "other_version"
    assert cli("verify", "--data", played.root).code == 0
    edit_result(run, lambda record: record["measures"].update(success_rate=0.123))
    assert finding_of(played, run).status == "changed"


def test_a_tool_that_is_not_installed_is_said_and_does_not_fail(played, run, monkeypatch):
    monkeypatch.setattr("neurotrain.clinic.verify.all_tools", dict)
    assert finding_of(played, run).status == "not_recomputed"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_result_saved_unchanged_by_notepad_passes(played, run, encoding):
    path = run.derived("result.json")
    path.write_text(path.read_text(encoding="utf-8"), encoding=encoding, newline="\r\n")
    assert finding_of(played, run).status == "verified"


def test_another_computers_rounding_passes(played, run):
    edit_result(run, lambda r: r["measures"].update(active_s=r["measures"]["active_s"] + 1e-8), reseal=True)
    assert finding_of(played, run).status == "verified"


def test_the_fingerprint_shows_a_whole_session_removed(played, run):
    before = verify_dataset(played)
    for folder in list(played.root.rglob(f"ses-{run.session}")):
        shutil.rmtree(folder)
    assert verify_dataset(played).fingerprint != before.fingerprint


def test_a_crashed_run_is_unfinished_and_verifies_once_it_is_closed(tmp_path):
    with sitting(tmp_path / "live", protocol=SHORT) as training:
        files = training.play(find_tool("pong")).recorder.files
        training.engine.advance(7.03)
        crashed = type(training.dataset)(shutil.copytree(tmp_path / "live", tmp_path / "crashed"))
    assert finding_of(crashed, files).status == "unfinished"
    recover(crashed)
    assert finding_of(crashed, files).status == "verified"


def test_parallel_jobs_find_the_same(played, run):
    from joblib import parallel_config

    flip_a_bit(run.raw("emg.bdf"))
    with parallel_config(backend="threading"):
        assert verify_dataset(played, jobs=2) == verify_dataset(played)


@pytest.mark.parametrize("arguments", [["--jobs", 0], ["--participant", "nobody"], ["--data", "nowhere"]])
def test_bad_options_exit_2(played, cli, arguments):
    assert cli("verify", "--data", played.root, *arguments).code == 2
