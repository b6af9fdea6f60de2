import json
import subprocess
import sys

import numpy as np
import pytest

from neurotrain import calibrate, make_decoder
from neurotrain.decoding import calibration as module
from neurotrain.decoding.calibration import Calibration
from neurotrain.decoding.decoders import DECODERS
from neurotrain.errors import InputError
from neurotrain.simulation.profiles import LEVEL_EFFORT
from support.decoders import act, aim, calibration, decode, patterns

STREAM = act([(aim(state), 0.6) for state in (0, 2, 6)])


def test_levels_are_the_efforts_that_were_made():
    levels = calibration().levels
    assert levels[0] == (0, 0)
    assert [levels[state][0] for state in range(4)] == pytest.approx(LEVEL_EFFORT, abs=0.07)
    assert [levels[state][1] for state in (0, 4, 5, 6)] == pytest.approx(LEVEL_EFFORT, abs=0.07)


@pytest.mark.parametrize(
    ("states", "columns", "muscles"),
    [((0, 1, 3, 4, 6), 2, 2), ((0, 3, 6), 2, 2), ((0, 1, 2, 3), 1, 1), ((0, 1, 3), 2, 1), ((0, 3), 1, 1)],
)
@pytest.mark.parametrize("name", DECODERS)
def test_fewer_states_and_muscles(name, states, columns, muscles):
    fitted = calibrate({state: patterns()[state][:, :columns] for state in reversed(states)}, 1000)
    assert (fitted.states, fitted.muscles, fitted.channel_count) == (states, muscles, columns)
    decided, effort = decode(name, fitted, act([(aim(state), 1.3) for state in states])[:, :columns])
    assert tuple(decided[129::130]) == states
    assert effort.shape[1] == muscles


def test_no_contraction_does_not_turn_noise_into_effort():
    rest = act([(aim(0), 9)])
    fitted = calibrate({0: rest[:3000], 3: rest[3000:6000]}, 1000)
    assert fitted.levels[3][0] < 0.1
    assert decode("envelope", fitted, rest[6000:])[1][50:].mean() < 0.05


@pytest.mark.parametrize("kind", ["emg", "envelope"])
@pytest.mark.parametrize("columns", [2, 9])
def test_flat_channels_are_left_for_the_verdict_to_name(kind, columns):
    fitted = calibrate({state: np.full((1000, columns), 3.0) for state in range(7)}, 1000, kind=kind)
    for name in DECODERS:
        decided, effort = decode(name, fitted, np.full((500, columns), 3.0))
        assert not decided.any()
        assert not effort.any()
        assert np.isfinite(decode(name, fitted, np.tile(STREAM[:500, :1], columns))[1]).all()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({0: None}, "state 0 is missing"),
        ({6: None}, "state 6 is missing"),
        ({7: np.zeros((900, 2))}, "0 to 6"),
        ({2: np.zeros((100, 2))}, "state 2 lasts 0.1 s"),
        ({2: []}, "state 2 lasts 0 s"),
        ({4: np.zeros((900, 3))}, "state 4.*channels is 3"),
        ({1: np.full((900, 2), np.nan)}, "state 1.*nan"),
        ({1: "weak"}, "table of numbers"),
        (dict.fromkeys(range(7), np.zeros(900)), "from 2 to"),
    ],
)
def test_unusable_patterns_are_named(change, cause):
    given = {state: pattern for state, pattern in {**patterns(), **change}.items() if pattern is not None}
    with pytest.raises(InputError, match=cause):
        calibrate(given, 1000)


@pytest.mark.parametrize("kind", ["emg", "envelope"])
def test_a_loaded_calibration_gives_the_very_same_controls(tmp_path, kind):
    fitted = calibrate(patterns(kind=kind), np.float32(1000), np.int64(50), kind=kind)
    stream = act([(aim(state), 0.6) for state in (0, 2, 6)], kind=kind)
    before = [make_decoder(name, fitted).process(stream) for name in DECODERS]
    fitted.save(tmp_path / "c.json")
    loaded = Calibration.load(tmp_path / "c.json")
    assert loaded.lda is not None
    assert [make_decoder(name, loaded).process(stream) for name in DECODERS] == before
    assert all(np.array_equal(loaded.patterns[state], fitted.patterns[state]) for state in fitted.states)


@pytest.fixture
def saved(tmp_path):
    calibration().save(tmp_path / "c.json")
    return tmp_path / "c.json"


def test_a_calibration_saved_again_by_an_editor_still_loads(saved):
    saved.write_text(json.dumps(json.loads(saved.read_text()), sort_keys=True), encoding="utf-16")
    assert Calibration.load(saved).levels == calibration().levels


def test_a_calibration_from_other_decoders_is_fitted_anew(saved, monkeypatch):
    monkeypatch.setattr(module, "DECODER_VERSION", 99)
    loaded = Calibration.load(saved)
    assert make_decoder("tracker", loaded).process(STREAM) == make_decoder("tracker", calibration()).process(STREAM)


@pytest.mark.parametrize(
    ("suffix", "spoil", "cause"),
    [
        (".json", lambda content: content[:300], "damaged"),
        (".json", lambda content: content.replace(b'"rate": 1000.0', b'"rate": 2000.0'), "damaged"),
        (".json", lambda content: content.replace(b'"floor"', b'"flour"'), "damaged"),
        (".json", lambda content: content.replace(b'"format_version": 1', b'"format_version": 9'), "newer"),
        (".json", lambda content: b'{"format_version": 1}', "not a calibration"),
        (".npz", lambda content: content[:5000], "damaged"),
        (".npz", lambda content: content[:5000] + b"spoilt" + content[5006:], "damaged"),
    ],
)
def test_damage_is_named(saved, suffix, spoil, cause):
    file = saved.with_suffix(suffix)
    file.write_bytes(spoil(file.read_bytes()))
    with pytest.raises(InputError, match=cause):
        Calibration.load(saved)


def test_missing_patterns_are_named(saved):
    saved.with_suffix(".npz").unlink()
    with pytest.raises(InputError, match=r"c\.npz does not exist"):
        Calibration.load(saved)


def test_heavy_libraries_load_only_when_needed(saved):
    script = f"""
import sys, neurotrain.decoding.options
assert "scipy" not in sys.modules
from neurotrain.decoding.calibration import Calibration
neurotrain.make_decoder("tracker", neurotrain.calibrate(Calibration.load({str(saved)!r}).patterns, 1000))
assert "sklearn" not in sys.modules and "pygame" not in sys.modules
"""
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_numbers_as_they_come_out_of_an_npz_file_are_taken_and_text_is_shown_as_text():
    fitted = calibrate(patterns(), np.array(1000.0), np.array(60))
    assert (fitted.rate, fitted.mains) == (1000, 60)
    with pytest.raises(InputError, match="not '1000'"):
        calibrate(patterns(), "1000")


def test_transposed_patterns_and_masked_samples_are_named():
    with pytest.raises(InputError, match="samples as rows"):
        calibrate({state: raw.T for state, raw in patterns().items()}, 1000)
    with pytest.raises(InputError, match="Sample 1 of channel 1 is nan"):
        make_decoder("envelope", calibration()).process(np.ma.masked_all((20, 2)))
