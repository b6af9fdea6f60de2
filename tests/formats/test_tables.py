import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from neurotrain.errors import InputError
from neurotrain.formats.model import MissingRateError
from support.formats import ROWS, A, B, described, read_text, rows

# Each layout holds A then B at 1000 Hz: (text, name of A, factor from the file's unit to ours, unit).
LAYOUTS = {
    "plain": ("time,left (mV),right (mV)\n" + rows("{t},{a},{b}"), "left", 1e3, "uV"),
    "no header": (rows("{t:.3f};{a};{b}"), "Channel 1", 1, ""),
    "units row": ("Time\tleft\tright\nms\tuV\tuV\n" + rows("{ms:g}\t{a}\t{b}"), "left", 1, "uV"),
    "snake case": ("time_ms,left_mv,right_mv\n" + rows("{ms:g},{a},{b}"), "left", 1e3, "uV"),
    "time last": ("left,right,Time [s]\n" + rows("{a},{b},{t}"), "left", 1, ""),
    "spaces": ("Time (s)  EMG 1 (V)  EMG 2 (V)\n" + rows("  {t:8.3f} {a:9} {b:9}"), "EMG 1", 1e6, "uV"),
    "single spaces": ("Time (s) EMG 1 (V) EMG 2 (V)\n" + rows("{t} {a} {b}"), "EMG 1", 1e6, "uV"),
    "numpy": ("# fs = 1 kHz\n# left right\n" + rows("{a:e} {b:e}"), "left", 1, ""),
    "pandas": ("# rate: 1000\n,0,1\n" + rows("{n},{a},{b}"), "0", 1, ""),
    "R": ('Sampling rate;1000\n"left";"right"\n' + rows('"{n}";{a};{b}'), "left", 1, ""),
    "keys above": ("Subject,P1\nSample Rate (Hz),1000\nUnits,mV\nleft,right\n" + rows("{a},{b}"), "left", 1e3, "uV"),
    "filters above": (
        "Notch frequency: 50 Hz\nLow pass: 450 Hz\nFrequency: 1,000 Hz\nl,r\n" + rows("{a},{b}"),
        "l",
        1,
        "",
    ),
    "spanish": (
        "Frecuencia de muestreo: 1000 Hz\nizq. [µV];der. [µV]\n" + rows("{a};{b}").replace(".", ","),
        "izq.",
        1,
        "uV",
    ),
    "epoch": ("timestamp,left,right\n" + rows("1700000000{n:03},{a},{b}"), "left", 1, ""),
    "clock": ("when,left,right\n" + rows("2026-01-05 10:00:00.{n:03},{a},{b}"), "left", 1, ""),
    "labelled rows": ("t,left,right,label,who\n" + rows("{t},{a},{b},rest,P1"), "left", 1, ""),
    "Trigno Discover": (
        "Application:, Trigno Discover (1.7.0)\nDate/Time:, 1/5/2026 10:58:32 AM\nLength (seconds):, 0.12\n"
        "Biceps (71459), , Triceps (71273)\nsensor mode: 40, , sensor mode: 40\n"
        "EMG 1 Time Series (s), EMG 1 (mV), EMG 1 Time Series (s), EMG 1 (mV)\n, 1000 Hz, , 1000 Hz\n"
        ", 0.001 s, , 0.001 s, , Type, Name, Label, Time (s), , Pair\n"
        + rows("{t}, {a}, {t}, {b}, , , , , , , ").replace(", , , , , , , ", ", , General, E1, E1, 0.05, , ", 1),
        "Biceps (71459): EMG 1",
        1e3,
        "uV",
    ),
    "Trigno Discover, no times": (
        "Collection Length (seconds):, 0.12\nBiceps, Triceps, VO2\nsensor mode: 40, sensor mode: 40, sensor mode: 0\n"
        "EMG 1 (mV), EMG 1 (mV), FeO2 (%)\n1000 Hz, 1000 Hz, -1 Hz\n" + rows("{a}, {b}, "),
        "Biceps: EMG 1",
        1e3,
        "uV",
    ),
    "Trigno Discover 1.4": ("A, \nEMG 1 (1000Hz), EMG 2 (1000Hz), \n" + rows("{a}, {b}"), "EMG 1", 1, ""),
    "Vicon": (
        "Devices\n1000\n,,Myon - Voltage,\nFrame,Sub Frame,TA,GM\n,,V,V\n"
        + rows("1,{n},{a},{b}")
        + "\nTrajectories\n100\n,,LASI,,\nFrame,Sub Frame,X,Y,Z\n,,mm,mm,mm\n"
        + rows("{n},0,1.5,2.5,3.5", 12),
        "TA",
        1e6,
        "uV",
    ),
    "LabChart": (
        "Interval=\t0.001 s\nExcelDateTime=\t4.3749e+04\t10/11/19 11:08:37.48\nDateFormat=\t\n"
        "ChannelTitle=\tleft\tright\nRange=\t2.000 mV\t2.000 mV\nUnitName=\t*\t*\nTopValue=\t*\t*\n"
        + rows("{t}\t{a}\t{b}").replace("\n0.05\t", "\t#* squeeze\n0.05\t"),
        "left",
        1e3,
        "uV",
    ),
    "AcqKnowledge": (
        "grip.acq\n1 msec/sample\n2 channels\nEMG (5 - 250 Hz w/notch)\nmV\nEMG100C\nmV\n"
        "milliSec\tCH1\tCH2\t\n\t120\t120\t\n" + rows("{ms:g}\t{a}\t{b}\t"),
        "EMG (5 - 250 Hz w/notch)",
        1e3,
        "uV",
    ),
    "Shimmer": (
        '"sep=\t"\nS_68ED_TimestampSync_Unix_CAL\tS_68ED_EMG_CH1_24BIT_CAL\tS_68ED_EMG_CH2_24BIT_CAL\t\nms\tmV\tmV\t\n'
        + rows("1.690000000{n:03}E12\t{a}\t{b}\t"),
        "S_68ED_EMG_CH1_24BIT_CAL",
        1e3,
        "uV",
    ),
    "Noraxon": (
        'Name\tSquat\nFrequency\t1000\nDate\t05.01.2026\n\n"Time,s"\t"RT VMO,uV"\t"RT VLO,uV"\n'
        + rows("{t}\t{a}\t{b}"),
        "RT VMO",
        1,
        "uV",
    ),
    "Qualisys": (
        "FILE_VERSION\t2.0.0\nNO_OF_SAMPLES\t120\nTOT_NO_OF_CHAN\t2\nFREQUENCY\t1000\nCHANNEL_NAMES\tTA\tGM\n"
        "CHANNEL_GAIN\t1\t1\n" + rows("{a}\t{b}"),
        "TA",
        1,
        "",
    ),
    "Cortex": (
        "File_Type:\tAnalog R/C ASCII\nBitDepth:\t16\tPreciseRate:\t1000.000\nName\tTA\tGM\nRate\t1000\t1000\n"
        "Range\t5000\t5000\n" + rows("{t}\t{a}\t{b}"),
        "TA",
        1,
        "",
    ),
    "LabVIEW": (
        "LabVIEW Measurement\t\nSeparator\tTab\n***End_of_Header***\t\nChannels\t2\t\t\nSamples\t120\t120\t\n"
        "Y_Unit_Label\tVolts\tVolts\t\nX0\t0.0E+0\t0.0E+0\t\nDelta_X\t0.001000\t0.001000\t\n***End_of_Header***\t\t\t\n"
        "X_Value\tEMG_0\tEMG_1\tComment\n" + rows("{t:.6f}\t{a}\t{b}"),
        "EMG_0",
        1e6,
        "uV",
    ),
    "PhysioNet": ("'Elapsed time','a','b'\n'hh:mm:ss.mmm','mV','mV'\n" + rows("'0:00.{n:03}',{a},{b}"), "a", 1e3, "uV"),
    "Arduino monitor": (rows("12:00:01.{n:03} -> {a},{b}"), "Channel 1", 1, ""),
    "sections": ("SamplingFreq=1000\n[SOURCE NAMES]\nl\nr\n[UNITS]\nuV\nuV\n[DATA]\n" + rows("{a}\t{b}"), "l", 1, "uV"),
    "prose": ("Recorded at 10:30\nSampled at 1 kHz; values in mV\nl,r\n" + rows("{a},{b}"), "l", 1e3, "uV"),
    "rate in a column": ("l,r,fs\n" + rows("{a},{b},1000"), "l", 1, ""),
    "another language": ("Czas,lewy,prawy\n" + rows("{t},{a},{b}"), "lewy", 1, ""),
    "old OpenBCI": (
        "%OpenBCI Raw EEG Data\n%Number of channels = 2\n%Sample Rate = 1000.0 Hz\n%First Column = SampleIndex\n"
        + rows("{n}, {a}, {b}, 0.02, 12:00:53.{n:03}"),
        "EXG Channel 0",
        1,
        "uV",
    ),
    "Biometrics": (
        "File Name: a.log\nChannel 1: 'RF', 120 values, engineering units: mV, no filters.\n"
        "Channel 2: 'BF', 120 values, engineering units: mV, no filters.\n"
        "Channel 5: 'FX', 6 values, engineering units: deg, extrapolated from 50 to 1000 samples per second.\n"
        "Digitals combined (event=16, d=8, c=4, b=2, a=1): 120 values, .\n" + rows("{a}\t{b}\t57.6\t0"),
        "RF",
        1e3,
        "uV",
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts_of_other_programs(tmp_path, layout):
    text, name, factor, unit = LAYOUTS[layout]
    recording = read_text(tmp_path, text)
    first, second = (channel for channel in recording.channels if channel.kind == "emg")
    assert (first.name, first.unit, first.rate, recording.notes) == (name, unit, 1000, ())
    np.testing.assert_allclose([first.samples, second.samples], [A * factor, B * factor])


@given(
    marks=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", "|.", " .", " ,", ",,"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    ending=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    title=st.sampled_from(["", "Patient 12, visit 3", "Exported 2026-01-05", "Force study"]),
    case=st.sampled_from([str, str.upper, str.lower]),
    quoted=st.booleans(),
    trailing=st.booleans(),
)
def test_how_a_table_is_saved_makes_no_difference(
    tmp_path_factory, marks, encoding, ending, title, case, quoted, trailing
):
    separator, decimal = marks
    cells = [[case(name) for name in ("Time[s]", "Bíceps[mV]", "Triceps[µV]")]]
    cells += [[str(value).replace(".", decimal) for value in (n / 2000, A[n], B[n])] for n in range(ROWS)]
    quote = '"' if quoted or marks == ",," else ""
    lines = [separator.join(quote + cell + quote for cell in row) + separator * trailing for row in cells]
    text = ending.join([title, *lines, separator * 2, ""]).replace("Μ", "µ")
    recording = read_text(tmp_path_factory.mktemp("table"), text, encoding=encoding)
    assert described(recording) == [(case("Bíceps"), "emg", "uV", 2000), (case("Triceps"), "emg", "uV", 2000)]
    np.testing.assert_allclose(recording.window([0, 1], 0, ROWS + 1), np.c_[A * 1000, B])


@pytest.mark.parametrize(("rate", "decimals"), [(2048, 4), (2048, 3), (1259.26, 6), (600, 3), (10240, 5), (1000, 3)])
def test_rounded_times_give_the_rate_and_no_gaps(tmp_path, rate, decimals):
    recording = read_text(tmp_path, "time,emg\n" + "".join(f"{n / rate:.{decimals}f},{n % 7}\n" for n in range(9000)))
    assert (recording.channels[0].rate, recording.annotations, recording.notes) == (rate, (), ())


@pytest.mark.parametrize("lost", [1, 30])
def test_missing_rows_become_a_gap_and_leave_the_rate_alone(tmp_path, lost):
    lines = rows("{t:.3f},{a}").splitlines(keepends=True)
    recording = read_text(tmp_path, "time,emg\n" + "".join(lines[:60] + lines[60 + lost :]))
    (gap,) = recording.annotations
    assert (recording.channels[0].rate, gap.text, gap.onset, gap.duration) == (1000, "gap", 0.06, lost / 1000)


def test_times_of_arrival_give_an_average_rate_with_a_note(tmp_path):
    times = np.sort(np.arange(4000) // 4 * 20 + np.random.default_rng(1).integers(0, 9, 4000))
    recording = read_text(tmp_path, "time (ms),emg\n" + "".join(f"{time},{time % 5}\n" for time in times))
    assert recording.channels[0].rate == pytest.approx(200, rel=0.002)
    assert not recording.annotations
    assert "uneven" in recording.notes[0]


@pytest.mark.parametrize("ending", [",,", ""])
def test_each_channel_follows_its_own_time_column(tmp_path, ending):
    lines = [f"{n / 1000},{A[n]}" + (f",{n / 250},{B[n]}" if n < 30 else ending) for n in range(ROWS)]
    recording = read_text(tmp_path, "\n".join(["X[s],EMG,X[s],Force (N)", *lines, ""]))
    assert described(recording) == [("EMG", "emg", "", 1000), ("Force", "force", "N", 250)]
    np.testing.assert_array_equal(recording.channels[1].samples, B[:30])


def test_a_slower_channel_may_fill_every_nth_row(tmp_path):
    lines = [f"{n / 1000},{A[n]},{'' if n % 4 else B[n]}\n" for n in range(ROWS)]
    slow = read_text(tmp_path, "time,emg,angle\n" + "".join(lines)).channels[1]
    assert slow.rate == 250
    np.testing.assert_array_equal(slow.samples, B[::4])


def test_an_empty_cell_is_nan_and_shifts_nothing(tmp_path):
    recording = read_text(tmp_path, "t,a,b\n" + rows("{t},{a},{b}").replace(f"0.05,{A[50]},", "0.05,,"))
    np.testing.assert_array_equal(recording.channels[0].samples, np.where(np.arange(ROWS) == 50, np.nan, A))
    assert "no value in 1" in recording.notes[0]


def test_labels_and_remarks_become_events(tmp_path):
    text = "t,emg,phase\n" + "".join(f"{n / 1000},{A[n]},{'rest' if n < 40 else 'grip'}\n" for n in range(ROWS))
    assert [(e.onset, e.duration, e.text) for e in read_text(tmp_path, text).annotations] == [
        (0, 0.04, "rest"),
        (0.04, 0.08, "grip"),
    ]
    assert [(e.onset, e.text) for e in read_text(tmp_path, LAYOUTS["LabChart"][0]).annotations] == [(0.049, "squeeze")]


def test_blocks_with_a_repeated_header_are_joined_aloud(tmp_path):
    recording = read_text(tmp_path, LAYOUTS["LabChart"][0] * 2)
    np.testing.assert_allclose(recording.channels[0].samples, np.tile(A, 2) * 1000)
    assert "joined at 0.12 s" in recording.notes[0]


def test_a_footer_is_left_out_aloud(tmp_path):
    recording = read_text(tmp_path, LAYOUTS["plain"][0] + "Mean,0.01,0.02\nEnd of export\n")
    assert recording.channels[0].length == ROWS
    assert "line 122" in recording.notes[0]


@pytest.mark.parametrize("cut", range(2, 19))
def test_a_truncated_table_gives_its_whole_rows(tmp_path, cut):
    recording = read_text(tmp_path, ("t,a,b\n" + rows("{t:.3f},{a:.4f},{b:.4f}"))[:-cut])
    np.testing.assert_array_equal(recording.window([0, 1], 0, ROWS), np.c_[A, B][:-1])
    assert "cut short" in recording.notes[0]


def test_channels_in_rows(tmp_path):
    values = np.random.default_rng(0).normal(size=(2, 3000)).round(3)
    text = "".join(f"{name},{','.join(map(str, row))}\n" for name, row in zip(("left", "right"), values, strict=True))
    recording = read_text(tmp_path, text, 1000)
    assert [channel.name for channel in recording.channels] == ["left", "right"]
    np.testing.assert_array_equal(recording.window([0, 1], 0, 3000), values.T)


def test_thousands_are_told_from_decimals(tmp_path):
    for text in ('"1,234.5",2.5\n"12.25",3.5\n', "1.234,5;2,5\n12,25;3,5\n", "1 234,5\t2,5\n12,25\t3,5\n"):
        assert read_text(tmp_path, text * 5, 100).channels[0].samples[:2].tolist() == [1234.5, 12.25]


def test_one_column_with_a_decimal_comma(tmp_path):
    recording = read_text(tmp_path, "EMG, mV\n" + rows("{a}").replace(".", ","), 500)
    assert described(recording) == [("EMG", "emg", "uV", 500)]
    np.testing.assert_allclose(recording.channels[0].samples, A * 1000)


def test_what_could_be_one_column_or_two_is_asked(tmp_path):
    text = "512,498\n520,311\n507,640\n"
    with pytest.raises(InputError, match="--decimal"):
        read_text(tmp_path, text, 100)
    assert read_text(tmp_path, text, 100, decimal="comma").channels[0].samples[0] == 512.498
    assert len(read_text(tmp_path, text, 100, decimal="point").channels) == 2
    assert len(read_text(tmp_path, "a,b\n" + text, 100).channels) == 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("left,right\n" + rows("{a},{b}"), "no sampling rate"),
        ("Trial with 50 Hz stimulation\nsample,emg\n" + rows("{n},{a}"), "no sampling rate"),
        (rows("{n}\t{a}"), "no sampling rate"),
        ("time,emg\n" + rows("{ms},{a}"), "in what unit"),
        ("Rate: 2000 Hz\ntime (s),emg\n" + rows("{t},{a}"), "says 2000 Hz, but its times give 1000"),
        ("time,emg\n" + rows("{t},{a}") * 2, "go back from 0.119 to 0"),
    ],
)
def test_a_rate_is_asked_for_and_never_assumed(tmp_path, text, cause):
    with pytest.raises(MissingRateError, match=f"{cause}.*--rate"):
        read_text(tmp_path, text)
    emg = next(channel for channel in read_text(tmp_path, text, 1000).channels if channel.kind == "emg")
    assert emg.rate == 1000
    np.testing.assert_array_equal(emg.samples[:ROWS], A)


def test_what_the_file_states_comes_before_what_is_given(tmp_path):
    recording = read_text(tmp_path, LAYOUTS["plain"][0], 500, unit="V")
    assert (recording.channels[0].rate, recording.channels[0].samples[0]) == (1000, A[0] * 1000)
    assert len(recording.notes) == 2
    assert read_text(tmp_path, LAYOUTS["time last"][0], unit="mV").channels[0].samples[0] == A[0] * 1000


@pytest.mark.parametrize("row", [0, 1, 5, 70, ROWS - 1])
@pytest.mark.parametrize("spoil", [lambda line: line + ",7", lambda line: line + "x", lambda line: "?!" + line])
def test_a_bad_row_is_named_wherever_it_is(tmp_path, row, spoil):
    lines = rows("{t},{a},{b}").splitlines()
    lines[row] = spoil(lines[row])
    try:
        said = " ".join(read_text(tmp_path, "\n".join(["t,a,b", *lines, ""])).notes)
    except InputError as error:
        said = str(error)
    assert f"line {row + 2} " in said.lower()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("time,emg\n", "no rows of numbers"),
        ("time,emg\n" + rows("{t:.3f},{a:.4f}").replace(".", ","), "both its columns and its decimals"),
        ("time,muscle,value\n" + rows("{t},left,{a}\n{t},right,{b}"), "take turns"),
        ("a\tb\n" + "1,234\t2,345\n" * 5, "--decimal"),
        ("t,a\n#REF!" + rows("{t},{a}").removeprefix("0.0"), "Line 2 has '#REF!'"),
        ("# log\nabout " + rows("{t},{a},{b}"), "Line 2 has 'about 0.0'"),
        (rows("{a}", 60) + "reset\n" + rows("{a}", 60), "Line 61 has 'reset'"),
    ],
)
def test_refusals_name_their_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read_text(tmp_path, text, 1000)


@pytest.mark.parametrize("cell", ["", "NaN", "n/a"])
def test_a_first_row_with_no_time_is_still_a_row(tmp_path, cell):
    recording = read_text(tmp_path, "t,a\n" + cell + rows("{t},{a}").removeprefix("0.0"))
    assert recording.channels[0].rate == 1000
    np.testing.assert_array_equal(recording.channels[0].samples, A)


def test_times_may_follow_their_values(tmp_path):
    recording = read_text(tmp_path, "a,time,b,time\n" + rows("{a},{t},{b},{ms:g}e-2"))
    assert [channel.rate for channel in recording.channels] == [1000, 100]


def test_numbers_that_cannot_be_read_are_never_dropped_in_silence(tmp_path):
    assert "Column 3 holds text" in read_text(tmp_path, "t,a,b\n" + rows("{t},{a},{b}V")).notes[0]
    with pytest.raises(InputError, match="where a number should be"):
        read_text(tmp_path, "t,a,b\n" + rows("{t},{a},{b}").replace("-", "~"))
