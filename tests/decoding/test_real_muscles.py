"""The targets, on real recordings and by the shared benches' own scoring."""

import runpy

import numpy as np
import pytest
from scipy import io, ndimage, signal

from neurotrain import calibrate
from support import shared
from support.decoders import decode


def bench(name):
    return runpy.run_path(str(shared("bench", name)))


@pytest.mark.parametrize(
    ("array", "targets"), [("signal", (94, 150, 5, 4)), ("all_channels", (98, 125, 3, 1))], ids=["two", "eight"]
)
def test_the_tracker_is_accurate_quick_and_steady(array, targets):
    scoring = bench("score_decoder.py")
    accuracy, *faults = scoring["score"](scoring["product"]("tracker"), shared("data", "wrist_levels"), array).values()
    assert accuracy >= targets[0]
    assert np.less_equal(faults, targets[1:]).all(), faults


def test_the_histogram_scores_as_the_papers_method_does():
    scoring = bench("score_decoder.py")
    score = scoring["score"](scoring["product"]("histogram"), shared("data", "wrist_levels"))
    assert score["accuracy_percent"] == pytest.approx(93.6, abs=1)
    assert 400 <= score["delay_ms"] <= 500


def test_effort_is_steady_quick_and_follows_force():
    scoring = bench("score_effort.py")
    score = scoring["score"](scoring["product"]("envelope"), shared("data", "wrist_levels"))
    assert score["jitter_percent"] <= 3
    assert score["delay_ms"] <= 40
    assert score["force_r"] >= 0.95


def test_pairs_found_on_a_real_grid_follow_force():
    data = io.loadmat(shared("data", "otb", "otb_testfile.mat"))["Data"][0, 0].astype(float)
    grid = data[:, :64]
    fitted = calibrate({0: grid[:2048], 3: grid[8 * 2048 : 14 * 2048]}, 2048)
    effort = decode("envelope", fitted, grid)[1][:, 0]
    assert fitted.leads.columns.shape[1] == 2
    assert np.corrcoef(effort, data[(np.arange(len(effort)) * 20.48).astype(int), 74])[0, 1] > 0.95


@pytest.mark.parametrize("name", [f"subject{n}_gesture{g}.npz" for n in (20, 23, 27) for g in (2, 5)])
def test_gestures_are_detected_in_real_mmg(name):
    """Calibrated on the quiet and active stretches of the first half, and checked on the second, 200 ms late."""
    with np.load(shared("data", "mmg", name)) as file:
        raw = file["signal"].astype(float)
    raw = raw[: len(raw) // 10 * 10]
    band = signal.sosfiltfilt(signal.butter(4, [10, 100], "band", fs=1000, output="sos"), raw, axis=0)
    size = np.sqrt(ndimage.uniform_filter1d((band**2).sum(axis=1), 200))
    first = np.arange(len(raw)) < len(raw) // 2
    quiet, active = size < np.percentile(size, 25), size > np.percentile(size, 80)
    steps = np.diff(raw, axis=0, prepend=raw[:1])  # Summing steps joins the stretches without jumps.
    fitted = calibrate({0: steps[first & quiet].cumsum(0), 3: steps[first & active].cumsum(0)}, 1000, kind="mmg")
    decided = decode("tracker", fitted, raw)[0]
    bursts = [where for (where,) in ndimage.find_objects(ndimage.label((active & ~first)[::10])[0])]
    found = [decided[burst.start : burst.stop + 20].any() for burst in bursts]
    resting = decided[20:][(quiet & ~first)[::10][:-20]] == 0
    assert len(found) >= 7
    assert np.mean(found) >= 0.85
    assert resting.mean() > 0.8
