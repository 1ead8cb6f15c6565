import pytest

from crackgrow.errors import InputError
from crackgrow.growth.readers.cracks import read_cracks
from reading import read

INDICATIONS = (
    "No,ID,Type,x,Offset,Ligament,Height,2c,Sizing error (cm)\n"
    "1,A1,Surface-breaking,10,12,,2,12,0.1\n2,A3,embedded,90,0,13,5,40,0.1\n"
)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("a (in),a/c\n1,0.5\n", {"depth": 25.4, "aspect_ratio": 0.5}),
        ("a,c,2c,a/c\n1,3,6,0.33\n", {"depth": 1, "half_length": 3}),
        ("Crack depth d (mm),a/2c\n2,0.1\n", {"depth": 2, "aspect_ratio": 0.2}),
        ("Height,Depth,2c\n2,2,8\n", {"depth": 2, "half_length": 4}),
        ("Start,End,Height\n10,30,2\n", {"depth": 2, "half_length": 10, "position": 20}),
        ("Start (cm),2c,a\n1,20,2\n", {"depth": 2, "half_length": 10, "position": 20}),
    ],
)
def test_sizes(content, expected):
    assert read(read_cracks, content)[:2] == ([expected], "")


@pytest.mark.parametrize("heading", ["Height (mm)", "Through-wall extent", "2a", "Depth (2a) (mm)", "Flaw height h"])
def test_an_embedded_flaws_height_is_twice_its_depth(heading):
    assert read(read_cracks, f"{heading},2c\n4,30\n", "embedded").found == [{"depth": 2, "half_length": 15}]


def test_an_embedded_flaws_depth_is_a_and_says_so():
    found, _, notes = read(read_cracks, "depth,2c\n4,30\n", "embedded")
    assert found == [{"depth": 4, "half_length": 15}] and "half the height" in notes


def test_columns_that_a_crack_has_no_key_for_are_named_with_what_follows():
    found, warnings, _ = read(read_cracks, INDICATIONS)
    assert [crack["depth"] for crack in found] == [2, 5]
    for part in ("'ID' is not used", "'Type' is not used", "one plane", "'Ligament'", "may be too long", "1 embedded"):
        assert part in warnings
    assert "'No'" not in warnings


def test_they_are_used_once_it_has_the_keys():
    keys = ("name", "kind", "offset", "ligament", "sizing_error")
    (first, second), warnings, _ = read(read_cracks, INDICATIONS, keys=keys)
    shared = {"depth": 2, "half_length": 6, "position": 10, "sizing_error": 1}
    assert first == shared | {"name": "A1", "kind": "surface", "offset": 12}
    assert (second["kind"], second["depth"], second["ligament"]) == ("embedded", 2.5, 13)
    assert not warnings


def test_a_ligament_is_only_warned_of_once_the_case_places_the_flaw():
    assert "'Ligament'" in read(read_cracks, "Ligament,Height,2c\n2,3,20\n", "embedded", is_placed=True).warnings


@pytest.mark.parametrize(
    ("content", "geometry", "message"),
    [
        ("depth,Length (mm)\n1,3\n", "surface", "line 1: .* may be c or 2c"),
        ("depth,c\n1,3\n0,3\n", "surface", "line 3: depth must be above 0"),
        ("depth,c,2c\n1,3,3\n", "surface", "line 2: full_length is not twice"),
        ("Depth,Height,2c\n12,3,20\n", "surface", "line 2: depth and height disagree"),
        ("a,2c,start,end\n1,5,10,30\n", "surface", "not the distance from start to end"),
        ("a,2c,Distance from datum\n1,5,10\n", "surface", "may be 'position' .of the crack's centre"),
        ("Type,a,c\nsurface,1,3\nthrough-wall,1,3\n", "surface", "line 3: .* would understate"),
        ("Type,Height,2c\nsurface,3,20\n", "embedded", "line 2: .* would understate"),
        ("Ligament,Height,2c\n2,3,20\n", "embedded", "give geometry.centre_depth"),
    ],
)
def test_refusals(content, geometry, message):
    with pytest.raises(InputError, match=message):
        read(read_cracks, content, geometry)
