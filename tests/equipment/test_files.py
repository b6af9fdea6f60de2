import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import neurotrain
from neurotrain.devices.serial_boards import ports
from neurotrain.equipment.loading import load_check
from neurotrain.equipment.store import latest_check, save_check
from neurotrain.errors import InputError
from neurotrain.formats.dst import read_dst, write_dst
from support import shared
from support.analysis import write_edf
from support.equipment import three_takes

DST = (
    "#!DST-1.0 EXP-1.0 01/10/95 Málaga\n$EXPeriment\nChannels tested: 3 4\n!AdcSampleRate\n1024\n"
    "$EmgPreProcessing\nraw\n$EmgUnits\nmicrovolts\n!AdcRESolution\n12\n!EMG-2\n7\t-8\n1200\t2\n\x1a"
)
RES = "#!DST-1.0 EXP-1.0\n!Results-1[10101]\n2.0E+2\n0.5\n1.0E+3\n2\n-490\n55\n1.9\n0.3\n"


@pytest.mark.parametrize(
    "content",
    [
        DST.replace("\n", "\r\n").encode("cp1252"),
        DST.encode("utf-16"),
        DST.replace("\t", "   ").replace("\n", "\n\n").encode("utf-8-sig"),
        DST.replace("\t", ";").upper().encode() + b"left over",
        DST.replace("\t", ",").removesuffix("\x1a").encode(),
    ],
)
def test_dst_reads_the_same_however_it_was_saved(tmp_path, content):
    (tmp_path / "a.dst").write_bytes(content)
    recording = neurotrain.read_recording(tmp_path / "a.dst")
    described = [(c.name, c.kind, c.unit, c.rate, c.samples.tolist()) for c in recording.channels]
    assert described == [("EMG 3", "emg", "uV", 1024, [7, 1200]), ("EMG 4", "emg", "uV", 1024, [-8, 2])]
    assert not recording.notes


def test_dst_is_written_as_the_manual_lays_down(tmp_path):
    write_dst(tmp_path / "a.dst", [[1.4, -2], [3, 4]], 1000, envelope=True, comments=["!EMG-9\nx"])
    content = (tmp_path / "a.dst").read_bytes()
    assert content.endswith(b"!EMG-2\r\n1\t-2\r\n3\t4\r\n\x1a")
    assert content.count(b"\n") == content.count(b"\r\n")
    assert [(c.kind, c.samples.tolist()) for c in read_dst(tmp_path / "a.dst").channels] == [
        ("envelope", [1, 3]),
        ("envelope", [-2, 4]),
    ]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [("1024", "", "--rate"), ("7\t-8", "7", "Row 1"), ("1200", "1,200", "Row 2"), ("!EMG-2", "!Other", "no !EMG")],
)
def test_a_bad_dst_names_its_fault(tmp_path, old, new, words):
    (tmp_path / "a.dst").write_text(DST.replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=words):
        read_dst(tmp_path / "a.dst")


@given(st.sampled_from([DST, RES]), st.integers(0, 190), st.integers(0, 200), st.text("!$-,[019e\n\t", max_size=3))
def test_damaged_files_are_read_or_refused_and_never_crash(tmp_path_factory, text, start, length, filling):
    path = tmp_path_factory.getbasetemp() / "damaged.dst"
    path.write_text(text[:start] + filling + text[start + length :], encoding="utf-8")
    try:
        assert (read_dst if text is DST else load_check)(path).channels
    except InputError as error:
        assert str(error)


def test_a_cut_dst_gives_what_it_holds_and_says_so(tmp_path):
    (tmp_path / "a.dst").write_text(DST[: DST.index("00\t2")], encoding="utf-8")
    recording = read_dst(tmp_path / "a.dst")
    assert (recording.channels[0].samples.tolist(), "cut short" in recording.notes[0]) == ([7], True)


def test_res_with_some_tests_left_out(tmp_path):
    (tmp_path / "a.res").write_text(RES)
    (found,) = load_check(tmp_path / "a.res").channels
    assert (found.gain, found.sample_rate_hz, found.polarity, found.cmrr_db, found.noise_uv) == (1, 1000, -1, None, 1.9)
    (tmp_path / "a.res").write_text(RES.removesuffix("0.3\n"))
    with pytest.raises(InputError, match="cut short"):
        load_check(tmp_path / "a.res")


def test_the_manuals_own_res(cli, tmp_path):
    manual = shared("sources", "whisper-manual.txt").read_text(encoding="utf-8")
    (tmp_path / "a.res").write_text(manual[manual.index("!#!DST") : manual.rindex("\nAppendix A2\n")], encoding="utf-8")
    first, *_others, last = load_check(tmp_path / "a.res").channels
    frequencies = (first.median_frequency_hz, first.lower_3db_hz, first.mode_frequency_hz, first.upper_3db_hz)
    assert frequencies == pytest.approx((57.94, 22.48, 30.97, 70.43), abs=0.01)
    assert (first.sample_rate_hz, first.impulse_response_uv[10], len(first.impulse_response_uv)) == (1024.75, 490, 33)
    assert (last.rms_uv, last.cmrr_db, last.noise_uv, last.offset_uv) == pytest.approx(
        (201.45, 96.73, 1.86, 0.21), abs=0.01
    )
    assert cli("equipment", "compare", tmp_path / "a.res", tmp_path / "a.res").code == 0


@pytest.mark.parametrize(("name", "options"), [("a.dst", []), ("a.wav", ["--uv-per-unit", 1 / 16])])
def test_the_signals_own_files_pass(cli, tmp_path, name, options):
    assert cli("equipment", "signal", tmp_path / name, "--rate", 2000).code == 0
    found = cli("equipment", "check", "--emg", tmp_path / name, "--json", "--data", tmp_path / "data", *options).json
    (channel,) = found["channels"]
    assert (found["status"], channel["polarity"]) == ("pass", 1)
    assert (channel["rms_uv"], channel["sample_rate_hz"], channel["gain"]) == pytest.approx((200, 2000, 1), rel=0.01)


def test_a_mode_with_common_mode_has_it_in_a_second_column(cli, tmp_path):
    cli("equipment", "signal", tmp_path / "a.dst", "--mode", 2)
    assert [channel.samples.max() for channel in read_dst(tmp_path / "a.dst").channels] == [0, 1e6]


def test_checks_are_kept_found_and_compared(cli, tmp_path):
    device, kept = "serial:COM3?rate=1000&protocol=text", []
    for faults, code in [({}, 0), ({"noise": 2.1}, 0), ({"gain": 0.85, "noise": 3}, 1)]:
        takes = zip(("--emg", "--common-mode", "--noise"), three_takes(**faults), strict=True)
        files = [
            word
            for flag, take in takes
            for word in (flag, write_edf(tmp_path / f"{flag[2:]}.edf", take, 1000, ["<i>EMG"]))
        ]
        page = ["--out", tmp_path / "check.html"] * code
        assert cli("equipment", "check", *files, "--data", tmp_path / "data", "--device", device, *page).code == code
        kept.append(tmp_path / "data" / latest_check(tmp_path / "data", "serial:COM3?protocol=text&rate=1000"))
    assert latest_check(tmp_path / "data", "serial:COM4") is None
    assert cli("equipment", "compare", *kept[:2]).code == 0
    outcome = cli("equipment", "compare", kept[0], kept[2], "--json")
    drifted = {name for name, change in outcome.json["channels"][0]["measures"].items() if change["drift"]}
    assert (outcome.code, drifted) == (1, {"gain", "rms_uv", "noise_uv"})
    cli("equipment", "compare", kept[0], kept[2], "--out", tmp_path / "compare.html")
    for name, words in [("check.html", "too little gain"), ("compare.html", "Drift in 1 of 1")]:
        page = (tmp_path / name).read_text(encoding="utf-8")
        assert (words in page, "<i>" in page) == (True, False)

    stored = json.loads(kept[0].read_text(encoding="utf-8"))
    for change, words in [({"format_version": 99}, "newer"), ({"channels": [{"name": "a", "gain": "x"}]}, "gain")]:
        kept[0].write_text(json.dumps(stored | change))
        outcome = cli("equipment", "compare", *kept[:2])
        assert (outcome.code, words in outcome.err) == (2, True)
    assert np.isfinite(stored["channels"][0]["impulse_response_uv"]).all()


def test_a_check_follows_its_device_across_settings_and_ports(tmp_path, monkeypatch):
    def plug_in(**boards):
        found = [ports.Port(port, "Board", True, (0x2341, 0x43, number)) for port, number in boards.items()]
        monkeypatch.setattr(ports, "find_ports", lambda: found)

    def keep(device, day):
        path = save_check(tmp_path, {"device": device, "checked_at": f"2026-01-0{day}T10:00:00+00:00"})
        return path.relative_to(tmp_path).as_posix()

    plug_in()
    from_files, cyton = keep("serial:com3", 1), keep("brainflow:cyton?serial_port=COM8", 1)
    assert latest_check(tmp_path, "brainflow:cyton?kind=emg&serial_port=COM8") == cyton
    assert latest_check(tmp_path, "brainflow:cyton?serial_port=COM9") is None
    assert latest_check(tmp_path, "serial:COM3?simulated=yes") is None
    plug_in(COM3="A1")
    assert latest_check(tmp_path, "serial:COM3?protocol=text&baud=9600") == from_files
    live = keep("serial:COM3?protocol=text&rate=998", 2)
    assert latest_check(tmp_path, "serial:COM3") == live
    plug_in(COM4="B2", COM7="A1")
    assert (latest_check(tmp_path, "serial:COM7?rate=1001"), latest_check(tmp_path, "serial:COM4")) == (live, None)
