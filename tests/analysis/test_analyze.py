import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from neurotrain.analysis import filters, scan
from neurotrain.analysis.processing import Processing, as_array
from neurotrain.analysis.report import analysis_text, write_analysis_page
from neurotrain.analysis.results import json_pieces
from neurotrain.analysis.summary import Options, analyze
from neurotrain.formats.model import GAP, Annotation, Recording
from support.analysis import muscle_noise, recording_of, travelling, write_edf

RATE = 1000


def as_json(result):
    return json.loads("".join(json_pieces(result)))


@pytest.fixture
def burst(tmp_path):
    """Two channels with an offset and a contraction from 4 to 16 s."""
    values = np.random.default_rng(0).normal(100, 5, (20 * RATE, 2))
    values[4 * RATE : 16 * RATE] += muscle_noise(12, RATE, rms=250)[:, None] * [1, 0.5]
    return write_edf(tmp_path / "burst.edf", values, RATE, ["<b>EMG left", "EMG right"])


def test_a_stretch_is_measured_with_times_from_the_first_sample(cli, burst):
    whole = cli("analyze", burst, "--start", 2, "--json").json["channels"][0]
    assert whole["contractions_s"] == [pytest.approx([4, 16], abs=0.06)]
    assert whole["snr_db"] == pytest.approx(34, abs=0.3)
    assert whole["epochs"]["time_s"][0] == 2.5
    held = cli("analyze", burst, "--start", 4, "--end", 16, "--epoch", 0.5, "--rest", 0, 3, "--json").json
    left = held["channels"][0]
    assert (left["mean"], left["rms"], left["arv"], left["snr_db"]) == pytest.approx((100, 250, 199.5, 34), rel=0.01)
    assert len(left["epochs"]["rms"]) == left["fatigue"]["rms"]["windows"] == 24
    assert held["conduction_velocity_m_per_s"] is None
    assert "grid" in held["reasons"]["conduction_velocity_m_per_s"]


@pytest.mark.parametrize(
    ("options", "rms"),
    [
        (["--channels", "emg RIGHT"], 125),
        (["--sum"], 375),
        (["--differential", "single"], 125),
        (["--scale", 2, "--offset", 7], 500),
        (["--high-pass", 2, "--envelope"], 203),
        (["--high-pass", 2, "--rectify"], 250),
    ],
)
def test_processing_options_change_what_is_measured(cli, burst, options, rms):
    found = cli("analyze", burst, "--start", 4, "--end", 16, "--json", *options).json
    assert found["channels"][0]["rms"] == pytest.approx(rms, rel=0.02)


@given(st.integers(0, 9000), st.integers(1, 900))
def test_a_filtered_window_is_that_part_of_the_filtered_whole(start, length):
    values = muscle_noise(10, RATE)
    whole = filters.notch(filters.butterworth(values, RATE, "bandpass", (20, 300)), RATE, 50)
    seen = Processing(high_pass_hz=20, low_pass_hz=300, notches_hz=(50,)).apply(recording_of(values, RATE))
    assert seen.window([0], start, start + length)[:, 0] == pytest.approx(whole[start : start + length], abs=0.01)


def test_the_size_of_the_pieces_read_makes_no_difference_and_progress_only_rises(monkeypatch):
    recording = as_array(recording_of(travelling(12.7, RATE, 4, np.arange(4) * 8) + 1e6, RATE), 8)
    whole, shares = analyze(recording), []
    monkeypatch.setattr(scan, "VALUES_AT_ONCE", 9000)
    pieces = analyze(recording, progress=shares.append)
    assert pieces.channels[0].rms == pytest.approx(recording.channels[0].samples.std(), rel=1e-9)
    assert analysis_text(pieces) == analysis_text(whole)
    assert shares == sorted(shares)
    assert (len(shares) > 6, shares[-1]) == (True, 1)


def test_missing_values_and_joins_are_left_out_and_told():
    values = muscle_noise(20, RATE)
    values[2500:2600] = np.nan
    result = analyze(recording_of(values, RATE, annotations=(Annotation(7.5, 3, GAP),)))
    (channel,) = result.channels
    assert (channel.missing_samples, channel.rms) == (100, pytest.approx(np.nanstd(values)))
    assert np.flatnonzero(np.isnan(channel.epochs["median_frequency_hz"])).tolist() == [2, 7]
    assert len(result.notes) == 2


def test_a_long_recording_has_merged_epochs():
    (channel,) = analyze(recording_of(np.tile([3.0, -3.0], 65_000), 100)).channels
    assert (channel.epoch_s, len(channel.epochs["rms"]), channel.epochs["rms"].max()) == (3, 434, 3)
    assert channel.median_frequency_hz is None
    assert "100" in channel.reasons["median_frequency_hz"]


@given(
    st.lists(st.sampled_from([1, 3, 50, 700, 2500]), min_size=1, max_size=2),
    st.sampled_from([1, 30, 512.5, 2000]),
    st.sampled_from(["emg", "mmg", "envelope", "force"]),
    st.sampled_from([0.0, np.nan, np.inf, 0.1, None]),
    st.sampled_from([None, 0.1, 10]),
)
def test_any_odd_recording_gives_strict_json_and_text(lengths, rate, kind, filling, epoch):
    channels = []
    for length in lengths:
        values = np.random.default_rng(length).normal(size=(length, 4))
        if filling is not None:
            values[:, ::2] = filling
        channels += recording_of(values, rate, kind=kind).channels
    recording = Recording(tuple(channels))
    result = analyze(as_array(recording, 8) if kind == "emg" else recording, Options(epoch_s=epoch))
    assert len(as_json(result)["channels"]) == len(channels) < len(analysis_text(result).splitlines())


def test_the_page_keeps_names_as_text(cli, burst, tmp_path):
    assert cli("analyze", burst, "--channels", 1, "--out", tmp_path / "page.html").code == 0
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert ("&lt;b&gt;EMG left" in page, "<b>EMG" in page, page.count("<svg")) == (True, False, 1)


def test_a_flat_grid_still_gets_a_page(tmp_path):
    write_analysis_page(tmp_path / "page.html", analyze(as_array(recording_of(np.zeros((900, 4)), RATE), 8)))
    assert "No conduction velocity" in (tmp_path / "page.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--start", 30], "0 to 20 s"),
        (["--start", 5, "--end", 2], "no stretch"),
        (["--end", "nan"], "no stretch"),
        (["--epoch", 0], "0.1 to 10"),
        (["--channels", "3"], "1 to 2"),
        (["--notch", 600], "half the rate"),
        (["--high-pass", 0.001], "settle"),
        (["--method", "welsh"], "Did you mean welch"),
        (["--differential", "double"], "3 channels"),
        (["--spacing", 8, "--columns", 3], "equal columns"),
        (["--out", "burst.edf"], ".html"),
    ],
)
def test_bad_options_exit_2_with_the_cause(cli, burst, options, words):
    outcome = cli("analyze", burst, *options)
    assert (outcome.code, words in outcome.err) == (2, True)
