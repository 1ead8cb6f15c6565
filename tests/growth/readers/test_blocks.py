import pandas as pd
import pytest

from crackgrow.errors import InputError
from crackgrow.growth.readers.blocks import read_blocks
from crackgrow.growth.readers.load_columns import Loads
from reading import read

KSI = 6.894757293


def blocks(*rows):
    return [pytest.approx(dict(zip(("membrane_range", "stress_ratio", "cycles"), row, strict=True))) for row in rows]


@pytest.mark.parametrize(
    "content",
    [
        "membrane_range,stress_ratio,cycles\n80,0.2,12000\n",
        "Δσ (N/mm²),R,n\n80,0.2,1.2e4\n",
        'Stress range,R,No. of cycles\n80,0.2,"12,000"\n',
        "σmax;σmin;Cycles\n100,0;20,0;12.000\n",
        "Max stress (GPa),Min stress (GPa),Count\n0.1,0.02,12000\n",
        "amplitude,mean,cycles\n40,60,12000\n",
        "range,mean,cycles\n80,60,12000\n",
        "max,R,cycles\n100,0.2,12000\n",
        "block,max,min,range,mean,R,cycles\n1,100,20,80,60,0.2,12000\n",
        "Stress amplitude Sa (MPa),Mean stress σm [MPa],Number of cycles N\n40,60,12000\n",
        "Stress Smax (MPa),Stress Smin (MPa),n (10^3)\n100,20,12\n",
        "Stress range S,Stress ratio R,kcycles\n80,0.2,12\n",
        "range,R,Cycles (kcycles)\n80,0.2,12\n",
        "range,R,Reversals\n80,0.2,24000\n",
        "Cycle no.,max,min,count\n7,100,20,12000\n",
        "1 1\n100 20 12000\n",
        "range,R,Whole cycles,Half cycles\n80,0.2,11999,2\n",
        "range,R,Full,Half\n80,0.2,12000,\n",
        "range,R,Half cycles,Closed cycles,Total cycles\n80,0.2,2,11999,12000\n",
        "range,R,Cycles,Reversals\n80,0.2,12000,24000\n",
        "range,R,Cycles,Half cycles\n80,0.2,11999,2\n",
        "Range from,Range to,R,Count\n70,90,0.2,12000\n",
        "Lower range (GPa),Upper range (GPa),R,Count\n0.07,0.09,0.2,12000\n",
        "Units: N, m\nmax,min,cycles\n1e8,2e7,12000\n",
        "Start time,Date,max,min,cycles\n10:00,2025-01-02,100,20,12000\n".replace("Start time", "Time"),
        "max/min,20\n100,12000\n",
    ],
)
def test_one_block_in_many_forms(content):
    assert read(read_blocks, content)[:2] == (blocks((80, 0.2, 12000)), "")


@pytest.mark.parametrize(
    ("content", "counts"),
    [
        ("Range\n80\n60\n", [1, 1]),
        ("Half cycle range (MPa)\n80\n60\n", [0.5, 0.5]),
        ("Time (s),Range,Type\n1.5,80,half\n2.7,60,full\n", [0.5, 1]),
    ],
)
def test_a_list_of_counted_ranges(content, counts):
    assert [(block["membrane_range"], block["cycles"]) for block in read(read_blocks, content).found] == [
        (80, counts[0]),
        (60, counts[1]),
    ]


def test_naming_the_columns_settles_bins_against_cycles():
    content = "Lo,Min,Max,Cycles\n,0,10,900\n,10,20,700\n".replace("Lo", "")
    as_bins = read(read_blocks, content, columns={"range_from": "Min", "range_to": "Max"}).found
    as_cycles = read(read_blocks, content, columns={"min": "Min", "max": "Max"}).found
    assert [[block["membrane_range"] for block in found] for found in (as_bins, as_cycles)] == [[5, 15], [10, 10]]


def test_columns_of_a_miners_sum_are_no_counts():
    found, warnings, _ = read(read_blocks, "range,cycles,Allowable cycles,Damage\n80,5,2e6,2.5e-6\n")
    assert found == [{"membrane_range": 80, "cycles": 5}] and "not used" in warnings


def test_blocks_hold_only_what_is_given():
    assert read(read_blocks, "bending_range,cycles\n50,3\n").found == [{"bending_range": 50, "cycles": 3}]


def test_a_compact_specimen_takes_forces():
    assert read(read_blocks, "ΔP (kN),cycles\n5,3\n", Loads("compact")).found == [{"force_range": 5000, "cycles": 3}]
    found = read(read_blocks, "Pmax (kN),Min load (kN),n\n5,1,3\n-1,-2,4\n", Loads("compact")).found
    assert found == [{"force_range": 4000, "stress_ratio": 0.2, "cycles": 3}, {"force_range": 0, "cycles": 4}]


@pytest.mark.parametrize(
    "content", ["max,min,n\n-10,-100,5\n", "range,mean,n\n90,-55,5\n", "max,R,n\n-10,10,5\n", "range,R,n\n90,10,5\n"]
)
def test_a_wholly_compressive_row_keeps_its_range(content):
    assert read(read_blocks, content).found == [{"membrane_range": 90, "peak_stress": -10, "cycles": 5}]


def test_a_row_that_peaks_at_zero_is_compressive():
    assert read(read_blocks, "max,min,n\n0,-50,1\n").found == [{"membrane_range": 50, "peak_stress": 0, "cycles": 1}]


@pytest.mark.parametrize("header", ["Cycle", "Cycle no", "No", ""])
def test_numbered_rows_are_one_cycle_each(header):
    found, warnings, _ = read(read_blocks, f"{header},Max,Min\n1,100,0\n2,50,25\n")
    assert found == blocks((100, 0, 1), (25, 0.5, 1)) and "each row is taken as one cycle" in warnings


@pytest.mark.parametrize(("role", "counts"), [("cycles", [1, 2, 3, 4]), ("cycle_number", [1, 1, 1, 1])])
def test_counts_that_could_be_row_numbers_need_a_word(role, counts):
    content = "N,range\n1,100\n2,50\n3,40\n4,30\n"
    with pytest.raises(InputError, match="'N' rises evenly"):
        read(read_blocks, content)
    found, warnings, _ = read(read_blocks, content, columns={role: "N"})
    assert [block["cycles"] for block in found] == counts and not warnings


@pytest.mark.parametrize(
    "content",
    [
        "range/mean,50,100\n50,8,0\n100,1,2\n",
        "Rainflow matrix\nRange \\ Mean (GPa);0,05;0,1\n0,05;8;\n0,1;1;2\n",
        "Amplitude (MPa) / Mean (MPa),50,100\n25,8,-\n50,1,2\n",
        "mean/range 50 100\n50 8 1\n100 0 2\n",
        pd.DataFrame({"range": [50, 100, 100], "mean": [50, 50, 100], "n": [8, 1, 2]}).pivot(
            index="range", columns="mean", values="n"
        ),
    ],
)
def test_matrices(content):
    found, warnings, notes = read(read_blocks, content)
    assert found == blocks((50, 1 / 3, 8), (100, 0, 1), (100, 1 / 3, 2))
    assert "matrix" in notes and not warnings


def test_a_matrix_says_what_it_assumes():
    assert "taken as 'range/mean'" in read(read_blocks, "range,50\n100,1\n").warnings
    assert "no order" in read(read_blocks, "range/mean,50\n100,1\n", in_order=True).warnings
    found, warnings, _ = read(read_blocks, "from/to,0,100\n0,0,1\n100,3,0\n")
    assert found == blocks((100, 0, 1), (100, 0, 3)) and "whole cycle" in warnings
    assert read(read_blocks, ",5,9\n10,1,0\n", columns={"range/mean (ksi)": 1}).found == blocks((10 * KSI, 0, 1))


def test_groups_of_rows_under_lines_that_count_them():
    found = read(read_blocks, "Wing root\n1 2\n100 0 1\n50 10 8\n2 1\n70 0 3\n").found
    assert found == blocks((100, 0, 1), (40, 0.2, 8), (70, 0, 3))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("range,n_i x\n80,5\n", "no column gives cycles"),
        ("Min,Max,Cycles\n0,10,900\n10,20,700\n", "edges of a histogram"),
        ("Min,Max,Cycles\n40,49,9\n0,9,900\n10,19,700\n", "edges of a histogram"),
        ("Day,Min,Max\n1,20,40\n2,35,62\n3,60,88\n", "between the rows"),
        ("Min,Max\n20,40\n35,62\n60,88\n", "between the rows"),
        ("When,Min,Max,Count\n01/05/2025,20,40,1440\n02/05/2025,35,62,1440\n", "between the rows"),
        ("range,Cycles >\n40,100\n80,5\n", "cumulative"),
        ("Range ≥,N\n40,100\n80,5\n", "cumulative"),
        ("Exceedance spectrum\nrange,cycles\n40,100\n80,5\n", "cumulative"),
        ("range,Half cycles,Ganze\n40,1,30\n80,1,5\n", "'Ganze' may add to the cycles"),
        ("range,cycles,Flights\n40,3,300\n80,1,50\n", "'Flights' may add to the cycles"),
        ("range,full,half,total cycles\n40,3,1,9\n", "line 2: the cycles are not the whole ones"),
        ("Spectrum in ksi\nrange,n\n10,5\n", "'ksi' may be the unit"),
        ("von Mises stress\nMax,Min,n\n80,0,5\n", "has no sign"),
        ("Max (ksi),Min,n\n10,2,5\n", "'Min' has no unit"),
        ("max,min,Anzahl\n80,0,5\n", "no column gives cycles"),
        ("range,cumulative cycles\n80,5\n", "is cumulative"),
        ("range,Cycles (cumulative) (-)\n80,5\n", "is cumulative"),
        ("max,cycles\n80,5\n", "no column gives the range"),
        ("Stress (MPa),cycles\n80,5\n", "may be 'membrane_range' .* 'amplitude'"),
        ("Range (amplitude) (MPa),n\n80,5\n", "may be 'membrane_range' .* 'amplitude'"),
        ("Stress range Sa (MPa),n\n80,5\n", "may be 'membrane_range' .* 'amplitude'"),
        ("range,bendng range,cycles\n80,5,5\n", "'bendng range' is not known"),
        ("ΔP,cycles\n80,5\n", "cannot load this geometry"),
        ("max,min,cycles\n10,20,5\n", "line 2: the maximum is below"),
        ("max,min,range,cycles\n100,20,40,5\n", "line 2: membrane_range disagrees"),
        ("range,R,cycles\n80,1,5\n", "line 2: stress_ratio must be below 1"),
        ("100 0 1\n50 0 8\n", "add a header, or name the columns"),
        ("1 3\n100 0 1\n50 0 8\n", "line 1: this line announces 3 rows"),
        ("1 1\n100 0 1\n50 0 8\n", "line 3: there are more rows"),
        (",50,100\n50,8,0\n100,1,0\n", "if this is a matrix"),
        ("range (ksi)/mean (MPa),50\n10,1\n", "must share a unit"),
        ("range/mean,(20),50\n10,1,2\n", "is not headed by a number"),
        ("range/mean,20,50\n10,1,2\n20,#REF!,2\n", "'#REF!' is not a count"),
        ("range/mean;-2,5;50\n25;1.200;8\n", "ambiguous"),
        ("range/mean;-2,5;50\n25.5;1.200;8\n", "use one of the two"),
        ("range/mean,50\n10,-1\n", "line 2: cycles must be at least 0"),
    ],
)
def test_refusals(content, message):
    with pytest.raises(InputError, match=message):
        read(read_blocks, content)


AXIAL, GIRTH, HOLE = Loads("pipe-axial"), Loads("pipe-circumferential"), Loads("hole")


@pytest.mark.parametrize(
    ("content", "loads", "expected"),
    [
        ("Max pressure (bar),Min pressure (bar),n\n100,20,5\n", AXIAL, {"pressure_range": 8, "stress_ratio": 0.2}),
        ("Pmax,Pmin,n\n10,2,5\n", GIRTH, {"pressure_range": 8, "stress_ratio": 0.2}),
        ("ΔP (bar),n\n80,5\n", GIRTH, {"pressure_range": 8}),
        ("ΔP (kN),n\n80,5\n", GIRTH, {"force_range": 8e4}),
        ("Range (MPa),n\n8,5\n", AXIAL, {"pressure_range": 8}),
        ("Stress range (MPa),n\n80,5\n", AXIAL, {"membrane_range": 80}),
        ("Smax,Smin,n\n80,0,5\n", AXIAL, {"membrane_range": 80, "stress_ratio": 0}),
        ("Amplitude (kN·m),n\n3,5\n", GIRTH, {"moment_range": 6e6}),
        ("range/mean (bar),60\n80,5\n", AXIAL, {"pressure_range": 8, "stress_ratio": 0.2}),
        (
            "Pressure range (bar),Axial force range (kN),Bending moment range (kNm),R,n\n80,2,3,0.1,5\n",
            GIRTH,
            {"pressure_range": 8, "force_range": 2000, "moment_range": 3e6, "stress_ratio": 0.1},
        ),
        ("Bypass stress range,Pin load range (kN),n\n40,2,5\n", HOLE, {"membrane_range": 40, "force_range": 2000}),
        ("Max pin load,Min pin load,n\n500,0,5\n", HOLE, {"force_range": 500, "stress_ratio": 0}),
        ("Factor,n\n0.5,5\n", Loads(profile="profile"), {"profile_scale": 0.5}),
        ("max (%),min (%),n\n100,50,5\n", Loads(profile="profile"), {"profile_scale": 0.5, "stress_ratio": 0.5}),
        ("Range (bar),n\n80,5\n", Loads(profile="pressure"), {"pressure_range": 8}),
    ],
)
def test_other_kinds_of_load(content, loads, expected):
    assert read(read_blocks, content, loads)[:2] == ([pytest.approx(expected | {"cycles": 5})], "")


def test_what_a_pipe_or_a_hole_takes_a_column_for_is_said():
    assert "ranges of pressure" in read(read_blocks, "range,n\n8,5\n", AXIAL).notes
    assert "force of a pin" in read(read_blocks, "Load range (kN),n\n8,5\n", HOLE).warnings


@pytest.mark.parametrize(
    ("content", "loads", "message"),
    [
        ("Max pressure,Min pressure,Max moment,Min moment,n\n9,1,9,1,5\n", GIRTH, "give the range of each"),
        ("Max pressure,Min pressure,Moment range,n\n9,1,9,5\n", GIRTH, "with moment_range, give pressure_range"),
        ("Pressure range,Moment (kN·m),n\n9,9,5\n", GIRTH, "may be 'moment_range'"),
        ("Pressure (bar),n\n9,5\n", AXIAL, "may be 'pressure_range' .* 'amplitude'"),
        ("Max (kN·m),Min (kN·m),n\n-1,-9,5\n", GIRTH, "line 2: a cycle that is never above 0"),
        ("Range (bar),n\n80,5\n", Loads(), "cannot load this geometry"),
        ("Max (kN),Min (kN),n\n80,0,5\n", AXIAL, "cannot load this geometry"),
    ],
)
def test_refusals_of_other_kinds(content, loads, message):
    with pytest.raises(InputError, match=message):
        read(read_blocks, content, loads)
