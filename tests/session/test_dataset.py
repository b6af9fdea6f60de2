import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from neurotrain.devices.base import physical
from neurotrain.errors import InputError
from neurotrain.files import NewerFormatError
from neurotrain.recording.dataset import Dataset, RunFiles, local_now, participant_code
from neurotrain.recording.profile import Profile
from neurotrain.recording.records import RunRecord, SessionRecord
from neurotrain.session.recovery import recover
from neurotrain.session.tools import find_tool
from support import run_process
from support.bids import read_with_mne, validator_errors
from support.sessions import play, short_protocol, sitting

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="uses fork, signals or resource limits")


def test_a_dataset_validates_and_mne_reads_the_samples_that_were_sent(tmp_path):
    root = tmp_path / "Datos de María José"
    with sitting(root, "sim?rate=2048") as training:
        device, sent = training.engine.device, []
        generate = device.generate
        device.generate = lambda count: sent.extend(readings := generate(count)) or readings
        run = play(training, "pong", duration_s=8)
    counts = np.concatenate([block.counts[0] for block in sent])
    read, rate = read_with_mne(run.recorder.files.raw("emg.bdf"))
    assert (rate, len(read)) == (2048, 8 * 2048)
    assert np.abs(read - physical(counts[: len(read)], device.info.channels)).max() < 1e-6
    assert validator_errors(root) == []
    result = json.loads(run.recorder.files.derived("result.json").read_text())
    assert (result["format_version"], result["tool"], result["simulated"]) == (1, "pong", True)
    assert (root / result["calibration"]).is_file()
    assert not any(isinstance(value, dict | list) for value in result["measures"].values())


@posix_only
def test_killed_at_fifty_moments_the_dataset_validates_and_loses_under_a_second(tmp_path):
    rig = [sys.executable, Path(__file__).with_name("crash_rig.py"), tmp_path / "data", short_protocol(tmp_path), "50"]
    kills = json.loads(subprocess.run(rig, capture_output=True, check=True).stdout)
    under_way = [kill for kill in kills if kill["interrupted"]]
    assert len(kills) == 50
    assert {kill["task"] for kill in under_way} == {"calibration", "pong"}
    assert max(kill["lost_s"] for kill in kills) <= 0.2
    assert validator_errors(tmp_path / "data") == []
    assert run_process("verify", "--data", tmp_path / "data").returncode == 0
    assert not list(Dataset(tmp_path / "data").open_runs.glob("*.json"))


def test_recovery_keeps_the_partial_result_and_leaves_a_living_run_alone(tmp_path):
    with sitting(tmp_path) as training:
        run = training.play(find_tool("pong"))
        training.engine.advance(20)
        assert recover(training.dataset) == []
        attempts = len(run.activity.rules.attempts)
        run.recorder.abandon()
        with run.recorder.files.raw("events.tsv").open("a") as events:
            events.write("20.0\t0.0\tatt")
        (record,) = recover(training.dataset)
        training.engine._run = training.engine._last_run = None
    assert (record.interrupted, record.ending, record.duration_s) == (True, "crash", 20)
    assert record.measures["attempts"] == attempts > 2


@posix_only
def test_a_full_disk_is_named_and_spoils_nothing(tmp_path):
    import resource

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (600_000, 600_000))

    done = run_process("demo", "--headless", "--data", tmp_path, preexec_fn=small_disk)
    assert (done.returncode, "Traceback" in done.stderr) == (1, False)
    assert "disk is full" in done.stderr
    (record,) = recover(Dataset(tmp_path))
    assert record.interrupted
    assert record.duration_s > 90
    assert record.measures["attempts"] > 20
    assert validator_errors(tmp_path) == []


def test_a_folder_that_cannot_be_written_is_named(tmp_path, cli):
    (tmp_path / "file").touch()
    outcome = cli("demo", "--headless", "--data", tmp_path / "file" / "data")
    assert outcome.code == 1
    assert "file" in outcome.err


def test_two_copies_at_once_keep_their_runs_apart(tmp_path):
    arguments = ("demo", "--headless", "--data", tmp_path / "data", "--protocol", short_protocol(tmp_path))
    with ThreadPoolExecutor() as pool:
        done = list(pool.map(lambda seed: run_process(*arguments, "--seed", seed), (1, 2)))
    assert [each.returncode for each in done] == [0, 0]
    assert len({record.session for record in Dataset(tmp_path / "data").results("demo")}) == 2
    assert (tmp_path / "data" / "participants.tsv").read_text() == "participant_id\nsub-demo\n"


def test_record_keeps_exactly_the_seconds_asked_for(tmp_path, cli):
    outcome = cli("record", "--source", "sim", "--seconds", "0.5", "--data", tmp_path, "--json")
    assert (outcome.code, outcome.json["seconds"], outcome.json["gaps"]) == (0, 0.5, 0)
    assert read_with_mne(outcome.json["file"])[0].shape == (500, 2)


@pytest.mark.parametrize("text", ["", "Ana María", "../x", "a_b", "x" * 25, "P01\n=1"])
def test_a_code_is_plain_letters_and_digits(text):
    with pytest.raises(InputError, match="letters and digits"):
        participant_code(text)


@pytest.mark.parametrize(("tool", "task"), [("signal_viewer", "signalviewer"), ("piñata", "piata"), ("球", "tool")])
def test_a_records_files_have_a_plain_task_label(tmp_path, tool, task):
    record = RunRecord(tool=tool, simulated=True, started=local_now(), participant="A", session="1", run=2)
    assert RunFiles.for_record(tmp_path, record).stem == f"sub-A_ses-1_task-{task}_run-02"


def test_sessions_of_one_second_keep_their_order(tmp_path):
    dataset, record = Dataset(tmp_path), SessionRecord(started=local_now())
    assert [dataset.new_session("A", record) for _ in range(8)] == dataset.sessions("A")


def test_adding_a_participant_keeps_a_trials_own_columns(tmp_path):
    dataset = Dataset(tmp_path).create()
    (tmp_path / "participants.tsv").write_bytes("participant_id\tarm\r\nsub-A\tsí\r\n".encode("utf-16"))
    assert [dataset.add_participant(code) for code in ("sub-B", "b")] == ["B", "B"]
    assert (tmp_path / "participants.tsv").read_text("utf-8") == "participant_id\tarm\nsub-A\tsí\nsub-B\tn/a\n"


@pytest.mark.parametrize(
    ("head", "theirs", "other", "added"),
    [
        ('"participant_id"\t"age"', '"sub-A"\t41', '"sub-B"\t37', "sub-C\tn/a"),
        ("age\tParticipant ID", "41\t sub-a ", "37\tsub-B", "n/a\tsub-C"),
        ("participant_id;age", "A;41", "sub-B;37", "sub-C;n/a"),
        ("Trial 7\nparticipant_id,note", 'sub-A,"fell,\ntwice"', "sub-B,A", "sub-C,n/a"),
        ("participant_id\tnote", 'sub-A\t"unclosed', "sub-B\tfine", "sub-C\tn/a"),
    ],
)
def test_rows_are_found_however_the_list_was_saved(tmp_path, head, theirs, other, added):
    dataset, path = Dataset(tmp_path), tmp_path / "participants.tsv"
    path.write_text(f"{head}\n{theirs}\n{other}\n")
    dataset.list_participant("B")
    dataset.list_participant("C")
    dataset.list_participant("A", listed=False)
    assert path.read_text() == f"{head}\n{other}\n{added}\n"


@pytest.mark.parametrize("content", ["", "{", "[]", '{"format_version": 1, "wiring": 3}'])
def test_a_damaged_profile_is_set_aside_with_a_message(tmp_path, content):
    dataset, told = Dataset(tmp_path), []
    path = dataset.profile_path(dataset.add_participant("A"))
    path.write_text(content)
    assert dataset.profile("A", told.append) == Profile()
    assert "damaged" in told[0]
    assert [kept.read_text() for kept in path.parent.glob("*.damaged-*")] == [content]


def test_a_profile_from_a_later_release_is_left_alone(tmp_path):
    dataset = Dataset(tmp_path)
    path = dataset.profile_path(dataset.add_participant("A"))
    path.write_text('{"format_version": 2}')
    with pytest.raises(NewerFormatError):
        dataset.profile("A", print)
    assert path.exists()


def test_a_damaged_calibration_is_set_aside_with_a_message(tmp_path):
    with sitting(tmp_path) as training:
        told = []
        assert training.previous_calibration(told.append).states == (0, 1, 3, 4, 6)
        training.calibration_path.write_text("{")
        assert training.previous_calibration(told.append) is None
    assert "damaged" in told[0]
    assert not training.calibration_path.exists()
