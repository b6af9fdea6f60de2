import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from neurotrain.devices.serial_boards.text import TextFramer, read_layout
from support.devices import feed_in_parts


def values_in(data):
    layout = read_layout(data)
    found = feed_in_parts(TextFramer(layout), data)
    return layout, [
        row if isinstance(row, int) else np.round(np.multiply(row, layout.steps), 9).tolist() for row in found
    ]


@pytest.mark.parametrize(
    ("line", "names", "values"),
    [
        (bytes.fromhex("72 61 77 3A 35 31 32 2C 65 6E 76 3A 33 37").decode(), ("raw", "env"), [512, 37]),
        ("512", ("CH1",), [512]),
        ("512 37", ("CH1", "CH2"), [512, 37]),
        ("512\t-37\t", ("CH1", "CH2"), [512, -37]),
        ("512;37;", ("CH1", "CH2"), [512, 37]),
        ("  512 ,   37", ("CH1", "CH2"), [512, 37]),
        ("512|37", ("CH1", "CH2"), [512, 37]),
        ("-1.25,0.50", ("CH1", "CH2"), [-1.25, 0.5]),
        ("1,25;0,50", ("CH1", "CH2"), [1.25, 0.5]),
        ("1.25e-03,2", ("CH1", "CH2"), [0.00125, 2]),
        ("Sensor 1: 512, Sensor 2: 37", ("Sensor_1", "Sensor_2"), [512, 37]),
        ("A0=512 A1=37", ("A0", "A1"), [512, 37]),
        ("Left arm:512\tRight arm:37", ("Leftarm", "Rightarm"), [512, 37]),
        ("bíceps:5,tríceps:6", ("bíceps", "tríceps"), [5, 6]),
        ("12.5mV, 3 mV", ("CH1", "CH2"), [12.5, 3]),
        ('{"emg1": 512, "emg2": 37}', ("emg1", "emg2"), [512, 37]),
        (">raw:512", ("raw",), [512]),
    ],
)
@pytest.mark.parametrize("ending", ["\r\n", "\n", "\r"])
def test_the_ways_that_sketches_print(line, names, values, ending):
    layout, found = values_in(("MyoWare Example_01_analogRead_SINGLE" + ending + (line + ending) * 8).encode())
    assert layout.names == names
    assert found == [values] * 8


def test_banners_with_numbers_are_not_samples_and_a_heading_names_the_columns():
    layout, found = values_in(b"2\r\nSketch 2.0 at 115200\r\n\r\nraw,envelope\r\n" + b"512,37\r\n" * 8)
    assert layout.names == ("raw", "envelope")
    assert found == [[512, 37]] * 8


@pytest.mark.parametrize(
    "line", [b"512", b"512,37,1", b"512,nan", b"ovf,3", b"5\xff2,37", b"512,,37", b"1.2.3,4", b"9" * 5000]
)
def test_a_damaged_line_is_a_lost_sample(line):
    good = b"512,37\r\n" * 6
    assert values_in(b"\n" + good + line + b"\r\n" + good)[1] == [[512, 37]] * 6 + [1] + [[512, 37]] * 6


def test_a_message_between_samples_is_no_loss():
    good = b"512,37\r\n" * 6
    assert values_in(b"\n" + good + b"Battery at 40 percent\r\n" + good)[1] == [[512, 37]] * 12


def test_a_quiet_start_leaves_room_for_a_contraction():
    layout = read_layout(b"\n" + b"0.25\r\n0.31\r\n" * 5)
    assert feed_in_parts(TextFramer(layout), b"\n4999.99\r\n") == [[499999]]


def test_many_decimals_at_rest_do_not_make_a_contraction_clip():
    layout = read_layout(b"\n" + b"0.250001\r\n-0.310002\r\n" * 5)
    assert feed_in_parts(TextFramer(layout), b"\n150.5\r\n")[0][0] * layout.steps[0] == pytest.approx(150.5)


@given(st.binary(max_size=400) | st.text("0123456789.,-+eE:;\t\r\n anV٣", max_size=200).map(str.encode))
def test_no_bytes_break_the_search_for_a_layout(data):
    repeated = b"\n" + (data + b"\n") * 8
    if layout := read_layout(repeated):
        rows = [row for row in feed_in_parts(TextFramer(layout), repeated) if isinstance(row, list)]
        assert len(rows) >= 5
        assert {len(row) for row in rows} == {len(layout.names)}
