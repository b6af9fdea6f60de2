import hashlib
import json
import shutil
import zipfile

import numpy as np
import pytest

from neurotrain.clinic import manifest
from neurotrain.clinic.bundle import export_participant, pack_new_sessions
from neurotrain.clinic.erasure import erase_participant
from neurotrain.clinic.importing import import_bundle
from neurotrain.clinic.protocol_files import find_protocol, own_folder
from neurotrain.clinic.verify import verify_dataset
from neurotrain.errors import InputError, StorageError
from neurotrain.files import write_atomically
from neurotrain.home import exchange_folder
from neurotrain.recording.dataset import Dataset
from neurotrain.recording.profile import Comfort, Profile, Wiring
from neurotrain.recording.records import SessionRecord
from neurotrain.session.tools import find_tool
from neurotrain_games.keyboard.saved import SavedPhrases
from support.clinic import SHORT, edit, snapshot, store_run
from support.sessions import play, sitting

PROTOCOL = '# Go gently.\nname = "Wrist"\n[[steps]]\ntool = "pong"\nrepetitions = {}\n'


@pytest.fixture
def clinic(tmp_path):
    return Dataset(tmp_path / "clinic")


@pytest.fixture
def pack(tmp_path):
    return lambda dataset, **options: pack_new_sessions(dataset, "P01", tmp_path / "post", **options)


def sessions_in(dataset):
    return {name: content for name, content in snapshot(dataset.root).items() if "/ses-" in name}


def rewrite(path, change):
    """Repack a bundle with `change(files, listing)` applied, as another program might."""
    with zipfile.ZipFile(path) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    listing = json.loads(files.pop("bundle.json"))
    change(files, listing)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in {"bundle.json": json.dumps(listing), **files}.items():
            archive.writestr(name, content)


def adding(name, content=b"{}"):
    def change(files, listing):
        files[name], listing["sha256"][name] = content, hashlib.sha256(content).hexdigest()

    return change


def test_sessions_arrive_whole_and_a_repeat_changes_nothing(played, clinic, cli, tmp_path):
    path = cli("participant", "pack", "--data", played.root, "--to", tmp_path, "--json").json["file"]
    assert "2 new sessions" in cli("participant", "import", path, "--data", clinic.root).out
    assert sessions_in(clinic) == sessions_in(played)
    assert verify_dataset(clinic).fingerprint == verify_dataset(played).fingerprint
    before = snapshot(clinic.root)
    assert "sub-P01" in before["participants.tsv"].decode()
    assert "Nothing in it is new" in cli("participant", "import", path, "--data", clinic.root).out
    assert snapshot(clinic.root) == before
    assert cli("participant", "pack", "--data", played.root, "--json").json == {"file": None}


def test_a_lost_bundle_is_noticed_and_can_be_made_good(played, clinic, pack):
    pack(played)
    store_run(played.root)
    arrival = import_bundle(clinic, pack(played))
    assert (len(arrival.added), len(arrival.never_arrived)) == (1, 2)
    assert import_bundle(clinic, pack(played, everything=True)).warnings() == []
    assert sessions_in(clinic) == sessions_in(played)


def test_a_bundle_brings_the_calibration_that_its_runs_use(played, clinic, pack):
    pack(played)
    edit(
        played.session_path("P01", played.sessions("P01")[-1]),
        lambda session: session.update(pain_rating=2),
        reseal=True,
    )
    import_bundle(clinic, pack(played))
    assert verify_dataset(clinic).counts == {"verified": 2, "intact": 1}


def test_a_rating_added_by_hand_does_not_replace_the_clinics_record(played, clinic, pack):
    import_bundle(clinic, pack(played))
    session, before = played.sessions("P01")[-1], sessions_in(clinic)
    edit(played.session_path("P01", session), lambda record: record.update(pain_rating=2, effort_rating=2))
    assert import_bundle(clinic, pack(played)).conflicts == [session]
    assert sessions_in(clinic) == before


@pytest.mark.parametrize("order", [(0, 1, 2), (2, 1, 0), (1, 2, 0)])
def test_a_session_packed_midway_resumed_and_rated_ends_the_same_in_any_order(tmp_path, clinic, pack, order):
    with sitting(tmp_path / "home", protocol=SHORT) as training:
        run = training.play(find_tool("pong"), find_tool("pong").settings(duration_s=5))
        training.engine.advance(1)
        bundles = [pack(training.dataset)]
        training.engine.wait(run)
        bundles.append(pack(training.dataset))
        training.record.effort_rating = 6
        training.save_session()
        bundles.append(pack(training.dataset))
    for index in order:
        assert not import_bundle(clinic, bundles[index]).conflicts
    assert sessions_in(clinic) == sessions_in(training.dataset)
    assert SessionRecord.load(clinic.session_path("P01", training.session)).effort_rating == 6


def test_two_homes_with_one_code_and_one_clock_both_arrive_with_a_warning(tmp_path, clinic, pack):
    for home in ("a", "b"):
        store_run(tmp_path / home)
        arrival = import_bundle(clinic, pack(Dataset(tmp_path / home)))
        assert arrival.second_home == (home == "b")
    assert len(clinic.derived_files("result.json")) == 2


def test_a_run_is_never_overwritten(played, clinic, pack, cli):
    import_bundle(clinic, pack(played))
    before = sessions_in(clinic)
    edit(played.derived_files("result.json")[0], lambda record: record["measures"].update(success_rate=0.123))
    store_run(played.root)
    outcome = cli("participant", "import", pack(played, everything=True), "--data", clinic.root)
    assert (outcome.code, "1 new session" in outcome.out, "is left out" in outcome.err) == (1, True, True)
    assert before.items() <= sessions_in(clinic).items()


def test_codes_that_differ_only_in_case_are_not_merged(played, clinic, pack):
    clinic.add_participant("p01")
    with pytest.raises(InputError, match="cannot tell them apart"):
        import_bundle(clinic, pack(played))


FAULTS = {
    "a parent folder": adding("../outside.json"),
    "a parent further in": adding("sub-P01/ses-1/../../../sub-P01_ses-1_x.json"),
    "backslashes": adding("..\\outside.json"),
    "an absolute path": adding("/sub-P01/ses-1/sub-P01_ses-1_x.json"),
    "a drive": adding("C:/outside.json"),
    "a shared file": adding("participants.tsv"),
    "another participant": adding("sub-P02/ses-1/sub-P02_ses-1_scans.tsv"),
    "a program": adding("sub-P01/ses-1/sub-P01_ses-1_x.exe"),
    "a changed file": lambda files, listing: files.update({next(iter(files)): b"other"}),
    "a missing file": lambda files, listing: files.popitem(),
    "an unlisted file": lambda files, listing: listing["sha256"].popitem(),
    "a bad code": lambda files, listing: listing.update(participant="../P01"),
    "a newer format": lambda files, listing: listing.update(format_version=2),
    "a bad protocol": lambda files, listing: listing.update(prescription={"profile": {}, "protocol_text": "steps = 1"}),
}


@pytest.mark.parametrize("fault", FAULTS.values(), ids=FAULTS)
def test_a_faulty_bundle_is_refused_whole(played, clinic, pack, cli, tmp_path, fault):
    rewrite(path := pack(played), fault)
    before = snapshot(tmp_path)
    outcome = cli("participant", "import", path, "--data", clinic.root)
    assert (outcome.code, path.name in outcome.err) == (2, True)
    assert snapshot(tmp_path) == before and not clinic.root.exists()


@pytest.mark.parametrize("limit", ["MAX_BYTES", "MAX_FILES", "MAX_TEXT_BYTES"])
def test_an_oversized_bundle_is_refused(played, clinic, pack, monkeypatch, limit):
    path = pack(played)
    monkeypatch.setattr(manifest, limit, 5)
    with pytest.raises(InputError, match=r"too large|far more"):
        import_bundle(clinic, path)


def test_a_bundle_that_swells_beyond_any_recording_is_refused(tmp_path, clinic, pack, monkeypatch):
    store_run(tmp_path / "home")
    rewrite(path := pack(Dataset(tmp_path / "home")), adding("sub-P01/ses-1/emg/sub-P01_ses-1_emg.bdf", bytes(2**23)))
    monkeypatch.setattr(manifest, "_ANY_RATIO_BYTES", 2**20)
    with pytest.raises(InputError, match="far more"):
        import_bundle(clinic, path)


def test_damage_anywhere_is_refused_or_harmless(tmp_path, clinic, pack):
    store_run(tmp_path / "home")
    home, rng = Dataset(tmp_path / "home"), np.random.default_rng(0)
    whole = (path := pack(home)).read_bytes()
    for trial, place in enumerate(rng.integers(len(whole), size=200)):
        path.write_bytes(whole[:place] + (rng.bytes(1) + whole[place + 1 :] if trial % 5 else b""))
        try:
            import_bundle(clinic, path)
        except InputError:
            assert not clinic.root.exists()
        else:
            assert sessions_in(clinic) == sessions_in(home)
            shutil.rmtree(clinic.root)


def test_a_disk_that_fills_up_leaves_no_half_import(played, clinic, pack, monkeypatch):
    path, before = pack(played), snapshot(clinic.create().root)

    def full(_descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(StorageError, match="disk is full"):
        import_bundle(clinic, path)
    assert snapshot(clinic.root) == before


def test_a_protocol_goes_home_and_leaves_the_homes_sensors_and_files_alone(played, clinic, tmp_path):
    def send(repetitions):
        write_atomically(own_folder(clinic) / "wrist-1.toml", PROTOCOL.format(repetitions))
        return export_participant(clinic, "P01", tmp_path, with_sessions=False)

    def assigned():
        return find_protocol(Profile.load(played.profile_path("P01")).protocol, played).steps[0].repetitions

    Profile(protocol="wrist-1", wiring=Wiring(source="serial:COM9")).save(clinic.create().profile_path("P01"))
    at_home = Profile(wiring=Wiring(source="serial:COM3"), comfort=Comfort(language="es"))
    at_home.save(played.profile_path("P01"))
    write_atomically(own_folder(played) / "wrist-1.toml", PROTOCOL.format(9))
    older, newer = send(2), send(3)
    assert (import_bundle(played, newer).protocol, assigned()) == ("Wrist", 3)
    before = snapshot(played.root)
    assert not any(import_bundle(played, path).changes_anything for path in (older, newer))
    assert snapshot(played.root) == before
    assert Profile.load(played.profile_path("P01")).model_copy(update={"protocol": ""}) == at_home
    assert find_protocol("wrist-1", played).steps[0].repetitions == 9


def test_an_exported_participant_moves_with_their_settings_but_no_port_or_path(played, clinic, cli, tmp_path):
    profile = Profile(protocol="ladder", hands_free=True, wiring=Wiring(source="file:/Ana/a.edf", mains=60))
    profile.save(played.profile_path("P01"))
    path = cli("participant", "export", "--data", played.root, "--to", tmp_path, "--json").json["file"]
    with zipfile.ZipFile(path) as archive:
        assert b"Ana" not in archive.read("bundle.json")
    assert cli("participant", "import", path, "--data", clinic.root).code == 0
    assert Profile.load(clinic.profile_path("P01")) == profile.model_copy(update={"wiring": Wiring(mains=60)})
    assert sessions_in(clinic) == sessions_in(played)


def test_erasing_leaves_no_trace_and_spares_others_and_the_export(played, cli):
    other = store_run(played.root, code="P011")
    phrases = SavedPhrases(f"{played.root.resolve()} P01", "en", print)
    phrases.save(0, "Something private")
    moving = export_participant(played, "P01", exchange_folder())
    assert cli("participant", "erase", "--participant", "P01", "--data", played.root).code == 2
    outcome = cli("participant", "erase", "--participant", "p01", "--yes", "--data", played.root)
    assert (outcome.code, moving.name in outcome.err) == (0, True)
    for name, content in snapshot(played.root).items():
        assert "P01" not in (name + content.decode()).replace("P011", "")
    assert (other.exists(), moving.exists(), phrases.path.exists()) == (True, True, False)


def test_nobody_is_erased_while_they_are_being_recorded(tmp_path):
    with sitting(tmp_path, calibrate=False) as training:
        training.play(find_tool("signal_viewer"))
        with pytest.raises(StorageError, match="being recorded"):
            erase_participant(training.dataset, "P01")
        assert play(training, "signal_viewer", duration_s=5).saved.result().ending == "completed"
