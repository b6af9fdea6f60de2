from datetime import datetime

import edfio
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from neurotrain.devices.base import COUNT_MAX, COUNT_MIN, ChannelInfo, Group
from neurotrain.recording.bdf import BdfWriter, CountReader, labels_for, record_layout, repair

STARTED = datetime(2026, 1, 5, 10)


def group(rate, count, name="C"):
    return Group(rate, tuple(ChannelInfo(f"{name}{n}", scale=0.25) for n in range(count)))


@given(st.lists(st.integers(0, 130), min_size=1, max_size=12), st.integers(0, 1000))
def test_mixed_rates_read_back_exactly_however_they_were_chunked(tmp_path_factory, sizes, seed):
    path, rng = tmp_path_factory.mktemp("bdf") / "a.bdf", np.random.default_rng(seed)
    sizes.append(-sum(sizes) % 50 or 50)
    fast = rng.integers(COUNT_MIN, COUNT_MAX, (4 * sum(sizes), 2), np.int32, endpoint=True)
    slow = rng.integers(-5, 5, (sum(sizes), 1), np.int32)
    fast[0] = COUNT_MIN, COUNT_MAX
    writer, at = BdfWriter(path, [group(2000, 2), group(500, 1, "S")], STARTED), 0
    for size in sizes:
        writer.append([fast[4 * at : 4 * (at + size)], slow[at : at + size]])
        at += size
    writer.close()
    signals = edfio.read_bdf(path).signals
    assert [signal.sampling_frequency for signal in signals] == [2000, 2000, 500]
    assert np.array_equal(np.column_stack([signal.digital for signal in signals[:2]]), fast)
    assert np.array_equal(signals[2].digital, slow[:, 0])
    assert np.array_equal(CountReader(path, [1, 0]).read(0, 10**6), fast[:, ::-1])


@pytest.mark.parametrize("rate", [20, 250, 256, 1000, 1259.259, 2000.3556, 2048, 10050, 44100])
def test_a_record_is_short_and_states_the_rate_closely(rate):
    seconds, (size,) = record_layout([rate])
    assert seconds <= 0.5
    assert size / seconds == pytest.approx(rate, rel=1e-6)


def test_a_part_record_is_padded_with_the_last_sample(tmp_path):
    writer = BdfWriter(tmp_path / "a.bdf", [group(100, 1)], STARTED)
    writer.append([np.arange(13, dtype=np.int32)[:, None]])
    writer.close()
    assert edfio.read_bdf(tmp_path / "a.bdf").signals[0].digital.tolist() == [*range(13), *[12] * 7]


def test_repair_cuts_a_torn_record_and_corrects_the_count(tmp_path):
    path = tmp_path / "a.bdf"
    writer = BdfWriter(path, [group(1000, 2)], STARTED)
    writer.append([np.ones((500, 2), np.int32)])
    writer.close()
    path.write_bytes(path.read_bytes()[:-7])
    assert repair(path) == 400
    assert edfio.read_bdf(path).duration == pytest.approx(0.4)


def test_labels_are_distinct_ascii_and_short():
    names = ["Bíceps braquial derecho", "Bíceps braquial deltoides", "=cmd()", "", "肌肉", "BDF Annotations"]
    labels = labels_for([ChannelInfo(name) for name in names])
    assert labels == ["Biceps braquial", "Biceps braquia_2", "cmd()", "CH4", "CH5", "BDF Annotation_6"]
