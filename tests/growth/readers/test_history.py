import pytest

from crackgrow.errors import InputError
from crackgrow.growth.readers.history import read_history
from reading import read

SEQUENCE = [0, 1, 0.2, 0.9, -0.1, 0.8, 0.3]


@pytest.mark.parametrize(
    "content",
    [
        "0 1 0.2\n0.9 -0.1 0.8\n0.3\n",
        "0, 1, 0.2, 0.9,\n-0.1, 0.8, 0.3\n",
        "0;1;0,2;0,9;-0,1;0,8;0,3\n",
        "Wing sequence\n0 1 0.2 0.9\n-0.1 0.8 0.3\n",
        "Stress\n0 1 0.2 0.9\n-0.1 0.8 0.3\n",
        "7\n0 1 0.2 0.9\n-0.1 0.8 0.3\n",
    ],
)
def test_a_wrapped_sequence_is_read_aloud(content):
    channel, warnings, _ = read(read_history, content)
    assert channel.values.tolist() == SEQUENCE and "wrapped" in warnings


def test_a_wrapped_sequence_keeps_the_unit_of_its_heading():
    assert read(read_history, "Stress (ksi)\n0 10 0 10\n0 5\n").found.unit == "ksi"


def test_full_lines_may_be_wrapped_or_be_channels():
    content = "0 100 0\n50 0 70\n"
    with pytest.raises(InputError, match=r"`wrapped = true`.*`column`"):
        read(read_history, content)
    channel, warnings, _ = read(read_history, content, wrapped=True)
    assert channel.values.tolist() == [0, 100, 0, 50, 0, 70] and not warnings
    channel, warnings, _ = read(read_history, content, columns={"history": 2})
    assert channel.values.tolist() == [100, 0] and not warnings


def test_one_column_of_a_wrapped_sequence_is_refused():
    with pytest.raises(InputError, match="wrapped"):
        read(read_history, "0,100,0\n50,0,70\n0\n", columns={"history": 1})


@pytest.mark.parametrize(
    ("content", "values", "warning"),
    [
        ("4\n0\n1\n0.2\n0.8\n", [0, 1, 0.2, 0.8], "is left out"),
        ("400\n0\n1\n0.2\n", [400, 0, 1, 0.2], "if it is a count"),
        ("4\n0\n100\n20\n80\n", [4, 0, 100, 20, 80], "if it is a count"),
        ("t,stress\n0,0\n2,100\n1,50\n", [0, 50, 100], "'t' does not always rise, so the rows are sorted"),
        ("20 1000\n50 10\n200 30\n", [1000, 10, 30], "taken as the time, though its steps are uneven"),
    ],
)
def test_doubts(content, values, warning):
    channel, warnings, _ = read(read_history, content)
    assert channel.values.tolist() == values and warning in warnings


@pytest.mark.parametrize(
    "content", ["100\n0\n50\n20\n", "1\n0\n0.5\n", "time,stress\n0,0\n1,100\n", "cycles,gauge\n0,0\n0.5,90\n1,0\n"]
)
def test_an_ordinary_history_raises_none(content):
    assert read(read_history, content).warnings == ""


@pytest.mark.parametrize(
    "content",
    [
        "peak,valley\n100,0\n50,9\n",
        "stress,cycles\n100,5\n50,2\n",
        "stress,count\n90,1\n50,10\n20,900\n",
        "range\n9\n5\n",
        "Half cycle range (MPa)\n9\n5\n",
        "Peak-to-peak (MPa)\n9\n5\n",
        "Sa (MPa)\n9\n5\n",
        "Rainflow range\n9\n5\n",
        "Stress amplitude (MPa)\n9\n5\n",
        "Counted stress ranges\nValue\n9\n5\n",
        "Time (s),Δσ (MPa)\n1.5,9\n2.7,5\n",
    ],
)
def test_a_spectrum_is_no_history(content):
    with pytest.raises(InputError, match="blocks_file"):
        read(read_history, content)


@pytest.mark.parametrize(
    "header",
    ["Time,von Mises (MPa)", "Time,SEQV", "Time,S_Mises", "Time,Stress intensity", "Equivalent stress\nTime,Value"],
)
def test_a_stress_without_a_sign_is_refused_unless_it_is_named(header):
    content = f"{header}\n0,0\n0.5,80\n1,0\n"
    with pytest.raises(InputError, match="has no sign"):
        read(read_history, content)
    assert read(read_history, content, columns={"stress": 2}).found.values.tolist() == [0, 80, 0]


@pytest.mark.parametrize("header", ["Time,Signed von Mises", "Time,Amplitude", "Range: 500 MPa\nTime,Stress"])
def test_a_signal_that_only_sounds_like_none(header):
    assert read(read_history, f"{header}\n0,0\n0.5,80\n1,0\n").found.values.tolist() == [0, 80, 0]


def test_a_bending_stress_is_not_dropped():
    with pytest.raises(InputError, match="'bending stress' may act with the other load"):
        read(read_history, "t,membrane stress,bending stress\n0,0,0\n1,100,50\n")


def test_a_log_of_extremes_keeps_the_swing_between_its_rows():
    channel, warnings, _ = read(read_history, "Date,Min (ksi),Max (ksi)\n2025-05-01,2,4\n2025-05-02,6,9\n")
    assert (channel.values.tolist(), channel.unit) == ([2, 4, 6, 9], "ksi") and "smaller ones" in warnings


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        ("Outlet pressure psig", "psig"),
        ("PT101.PV PSIG avg", "PSIG"),
        ("P_discharge_barg", "barg"),
        ("Pressure [bar(g)]", "bar(g)"),
        ("Pressure (kPa g)", "kPa g"),
        ("Pressure mH2O", "mH2O"),
        ("Bar 3 stress", None),
        ("Pad 2", None),
    ],
)
def test_a_unit_anywhere_in_a_heading_is_kept(heading, unit):
    assert read(read_history, f"Time,{heading}\n0,5\n1,9\n2,3\n").found.unit == unit
