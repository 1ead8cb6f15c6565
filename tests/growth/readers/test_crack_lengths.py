import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

from crackgrow.errors import InputError
from crackgrow.growth.readers.crack_lengths import read_crack_lengths, read_surface_cracks
from reading import read


@pytest.mark.parametrize(
    "content",
    [
        "specimen,cycles,a\nA,0,9\nA,100,10\nB,0,9\nB,150,10\nB,200,11\n",
        "Specimen,N,2a (cm)\nA,0,1.8\n,100,2\nB,0,1.8\n,150,2\n,200,2.2\n",
        "a_mm,s1,s2\n9,0,0\n10,100,150\n11,,200\n",
        "half_length,1,2\n9,0,0\n10,100,150\n11,n/a,200\n",
        "N (kcycles),A (cm),B (cm)\n0,0.9,0.9\n0.1,1,\n0.15,,1\n0.2,,1.1\n",
        "cycles,A,B\n0,9,9\n100,10,\n150,,10\n200,,11\n",
        "cycles,Crack A (mm),Crack B (mm)\n0,9,9\n100,10,\n150,,10\n200,,11\n",
        "cycles,Specimen A (mm),Specimen B (mm)\n0,9,9\n100,10,\n150,,10\n200,,11\n",
        "N1,a1,N2,a2\n0,9,0,9\n100,10,150,10\n,,200,11\n",
        "No,a,CT-01,CT-02\n1,9,0,0\n2,10,100,150\n3,11,,200\n",
    ],
)
def test_two_specimens(content):
    (first, second), warnings, _ = read(read_crack_lengths, content)
    assert_allclose([first.cycles, first.size], [[0, 100], [9, 10]])
    assert_allclose([second.cycles, second.size], [[0, 150, 200], [9, 10, 11]])
    assert not warnings


@pytest.mark.parametrize(
    "heading",
    [
        *("N (10^3)", "N (10³)", "N (x1000)", "N [1e3 cycles]", "N (k)", "N/1000", "N x 1000 (cycles)", "kcycles"),
        *("Cycles ×10^3", "Cycles (thousands)", "Cycles (000s)", "Cycles (kcycles)", "Number of cycles N (10^3)"),
    ],
)
def test_thousands_of_cycles(heading):
    assert read(read_crack_lengths, f"{heading},a\n0,5\n2.5,7\n").found[0].cycles.tolist() == [0, 2500]


@pytest.mark.parametrize(
    ("content", "specimens", "warning"),
    [
        ("Cycles,Crack,Kmax\n0,5,12\n90,7,14\n", 1, "'Crack' is taken as 'size'.*\n.*'Kmax' is not used"),
        ("Lastwechsel,a\n0,5\n90,7\n", 1, "'Lastwechsel' is taken as 'cycles'"),
        ("a,s1,s2,mean\n5,0,0,0\n7,80,100,90\n", 2, "'mean' is not used"),
        ("a,North,South\n5,0,0\n7,80,100\n", 2, "are each taken as 'cycles'"),
    ],
)
def test_no_column_is_taken_or_dropped_in_silence(content, specimens, warning):
    found, warnings, _ = read(read_crack_lengths, content)
    assert len(found) == specimens and re.search(warning, warnings)


def test_row_numbers_beside_cycles_are_no_specimen():
    (only,), warnings, _ = read(read_crack_lengths, "N,a,Cycles\n1,5,0\n2,7,90\n")
    assert only.cycles.tolist() == [0, 90] and not warnings


def test_a_bare_length_can_be_explained():
    content = "cycles,crack length\n0,18\n10,20\n"
    assert read(read_crack_lengths, content, "2a").found[0].size.tolist() == [9, 10]
    assert read(read_crack_lengths, content, "a").found[0].size.tolist() == [18, 20]
    assert read(read_crack_lengths, content, columns={"2a": "crack length"}).found[0].size.tolist() == [9, 10]


def test_a_surface_crack_may_lack_either_size():
    (only,) = read(read_surface_cracks, "N,Depth a (mm),Surface length 2c (mm)\n0,1,4\n50,,6\n").found
    assert_allclose([only.size, only.half_length], [[1, np.nan], [2, 3]])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("cycles,length\n0,9\n", "may be a or 2a"),
        ("cycles,a\n0,9\n10,10\n0,9\n", "line 4: the cycle count falls"),
        ("a,s1,s2\n9,0,0\n,5,6\n", "line 3: column 'a' has no number"),
        ("Hours,a\n0,5\n9,7\n", "no column gives 'cycles'"),
        ("N,a\n1,5\n2,7\n3,9\n", "may number the rows"),
        ("N (10^-3),a\n0,5\n9,7\n", "may multiply or divide"),
        ("Cycles,Crack,Gauge\n0,5,120\n90,7,140\n", "no column gives 'size'.*'Gauge'"),
        ("Cycles,depth,half_length\n0,5,6\n90,7,8\n", "each give size"),
        ("ΔK,da/dN\n10,1e-8\n20,8e-8\n", "without a geometry"),
    ],
)
def test_refusals(content, message):
    with pytest.raises(InputError, match=message):
        read(read_crack_lengths, content)
