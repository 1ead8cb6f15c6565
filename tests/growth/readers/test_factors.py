import pytest
from numpy.testing import assert_allclose

from crackgrow.errors import InputError
from crackgrow.growth.readers.factors import read_geometry_factors
from reading import read


@pytest.mark.parametrize(
    "content",
    ["Y,a (cm)\n1.5,2\n1.12,0.1\n", "1 1.12\n20 1.5\n", "Crack length 2a (mm),Geometry factor Y\n2,1.12\n40,1.5\n"],
)
def test_geometry_factors(content):
    found, warnings, _ = read(read_geometry_factors, content)
    assert_allclose([found["sizes"], found["factors"]], [[1, 20], [1.12, 1.5]])
    assert not warnings


@pytest.mark.parametrize(
    "content",
    [
        "depth (mm),aspect_ratio,deepest,tip\n1,0.5,0.9,0.7\n",
        "a (cm);a/c;Y deepest;Y surface\n0,1;0,5;0,9;0,7\n",
        "Yc,Ya,a/2c,a\n0.7,0.9,0.25,1\n",
        "Depth,c/a,Beta A,Beta C\n1,2,0.9,0.7\n",
    ],
)
def test_factors_of_two_sizes(content):
    found, warnings, _ = read(read_geometry_factors, content)
    assert_allclose([found[key] for key in ("sizes", "aspect_ratio", "deepest", "tip")], [[1], [0.5], [0.9], [0.7]])
    assert not warnings


def test_sizes_without_a_heading_that_look_like_ratios():
    with pytest.raises(InputError, match="may be a ratio such as a/W"):
        read(read_geometry_factors, "0.1 1.12\n0.6 1.5\n")
    assert read(read_geometry_factors, "0.1 1.12\n0.6 1.5\n", columns={"size (mm)": 1, "factor": 2}).found


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a/W,Y\n0.1,1.1\n0.2,1.2\n", "'a/W' is a ratio"),
        ("a,Y\n1,1.1\n1,1.2\n", "line 3: this size is given twice"),
        ("a,a/c,Y\n1,0.5,1\n", "deepest"),
        ("half length,a/c,deepest,tip\n1,0.5,1,1\n", "goes by depth"),
    ],
)
def test_refusals(content, message):
    with pytest.raises(InputError, match=message):
        read(read_geometry_factors, content)
