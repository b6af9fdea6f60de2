from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from neurotrain import calibrate, make_decoder
from neurotrain.decoding.control import ticks_in
from neurotrain.decoding.decoders import DECODERS
from neurotrain.errors import InputError
from support.decoders import act, aim, calibration, decode, patterns

STREAMS = [(1000, "emg"), (250, "emg"), (1925.926, "emg"), (1000, "mmg"), (20, "envelope")]


@cache
def whole(name, rate, kind):
    stream = act([(aim(state), 0.5) for state in (0, 1, 6)], rate=rate, kind=kind)
    return stream, make_decoder(name, calibration("healthy", rate, kind)).process(stream)


@settings(max_examples=100)
@given(st.sampled_from(DECODERS), st.sampled_from(STREAMS), st.lists(st.floats(0, 1), max_size=30))
def test_controls_keep_the_sample_clock_however_the_input_is_cut(name, source, cuts):
    stream, expected = whole(name, *source)
    decoder, controls, fed = make_decoder(name, calibration("healthy", *source)), [], 0
    for part in np.split(stream, sorted(int(cut * len(stream)) for cut in cuts)):
        reused = np.array(part, order="F")
        controls += decoder.process(reused)
        reused[:] = np.nan  # Devices fill the same buffer again.
        fed += len(part)
        assert len(controls) == ticks_in(fed, source[0])
    assert controls == expected
    assert all(0 <= control.confidence <= 1 for control in controls)


@pytest.mark.parametrize(("rate", "kind"), [*STREAMS, (10000, "emg")])
def test_every_decoder_reads_every_state_of_every_sensor(rate, kind):
    order = [0, 5, 1, 3, 4, 0, 6, 2]
    stream = act([(aim(state), 1.5) for state in order], rate=rate, kind=kind)
    for name in DECODERS:
        decided, effort = decode(name, calibration("healthy", rate, kind), stream)
        assert decided[149::150].tolist() == order, name
        assert effort[149::150] == pytest.approx(np.array([aim(state) for state in order]), abs=0.2)


@pytest.mark.parametrize("name", DECODERS)
def test_a_refused_block_changes_nothing(name):
    stream, expected = whole(name, 1000, "emg")
    decoder = make_decoder(name, calibration())
    controls = decoder.process([]) + decoder.process(stream[:703])
    for block, cause in [
        ([[0, 0]] * 30 + [[0, np.nan]], "Sample 31 of channel 2 is nan"),
        ([[-np.inf, 0]], "inf"),
        ([[1e300, 0]], "1e\\+300"),
        (np.zeros((20, 3)), "channels is 3, but 2"),
        (np.zeros(20), "channels is 1, but 2"),
        ([[1, 2], [3]], "table of numbers"),
        (None, "table of numbers"),
    ]:
        with pytest.raises(InputError, match=cause):
            decoder.process(block)
    assert controls + decoder.process(np.empty((0, 2))) + decoder.process(stream[703:]) == expected


@pytest.mark.parametrize("name", DECODERS)
def test_decoders_recover_from_a_huge_spike_and_a_dropout(name):
    stream = act([(aim(0), 3), (aim(2), 1.5)])
    stream[200], stream[400:900] = 1e6, 0
    decided, effort = decode(name, calibration(), stream)
    assert (decided[299], decided[-1]) == (0, 2)
    assert effort[-1, 0] == pytest.approx(0.52, abs=0.12)


@pytest.mark.parametrize("name", DECODERS)
def test_units_and_offsets_do_not_matter(name):
    stream, expected = whole(name, 1000, "emg")
    in_volts = calibrate({state: 1e-6 * pattern + 1.65 for state, pattern in patterns().items()}, 1000)
    decided, effort = decode(name, in_volts, 1e-6 * stream + 1.65)
    assert np.mean(decided == [control.state for control in expected]) > 0.97
    assert np.allclose(effort, [control.effort for control in expected], atol=1e-4)


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("traker", {}, "Did you mean tracker"),
        ("tracker", {"gian": 2}, "Did you mean gain"),
        ("envelope", {"gain": 0}, "gain.*0.25"),
        ("envelope", {"dead_zone": np.nan}, "dead_zone"),
        ("lda", {"smoothing": "none"}, "bayes"),
    ],
)
def test_bad_names_and_options_are_named(name, options, cause):
    with pytest.raises(InputError, match=cause):
        make_decoder(name, calibration(), **options)
