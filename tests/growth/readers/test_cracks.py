import math
import re
from pathlib import Path

import pytest

import crackgrow
from crackgrow.errors import InputError
from crackgrow.growth.readers.cracks import read_cracks
from crackgrow.growth.readers.walls import Wall
from crackgrow.tables.source import Source
from growth_cases import case
from reading import read

GIRTH = "pipe-circumferential"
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


def test_an_inspectors_list_as_it_comes():
    (first, second), warnings, _ = read(read_cracks, INDICATIONS)
    shared = {"depth": 2, "half_length": 6, "position": 10, "sizing_error": 1}
    assert first == shared | {"name": "A1", "kind": "surface", "offset": 12}
    assert (second["kind"], second["depth"], second["ligament"]) == ("embedded", 2.5, 13)
    assert not warnings


@pytest.mark.parametrize(
    ("content", "geometry", "kinds", "warning"),
    [
        (
            "Type,Ligament,Height,2c\nsurface,,2,8\nslag,5,2,8\n",
            "surface",
            ["surface", "embedded"],
            "taken as embedded",
        ),
        ("Ligament,Height,2c\n,2,8\n5,2,8\n", "pipe-axial", ["surface", "embedded"], "taken as embedded"),
        ("Type,Ligament,Height,2c\nNon-surface-breaking,5,2,8\n", "surface", ["embedded"], ""),
        ("Type,a,c\npart-through surface,2,8\n", "surface", ["surface"], ""),
        ("Type,a,c\nlack of fusion,2,8\n", "surface", [None], "'Type' is not used"),
        ("Type,Ligament,Depth,2c\nburied,5,2,8\n", "surface", ["embedded"], "half the height"),
        ("Type,a,c\nCorner,1,2\n", "corner-hole", [None], ""),
        ("Type,a,c\nsurface,1,2\n", "corner", [None], "more severe"),
        ("Type,a\nThru,1\n", "hole", [None], ""),
        ("Type,Ligament,Height,2c\nembedded,5,2,8\n", "embedded", [None], ""),
        ("Offset,a,c\n4,1,2\n", "corner", [None], "'Offset' is not used"),
    ],
)
def test_kinds_and_blanks(content, geometry, kinds, warning):
    found, warnings, _ = read(read_cracks, content, geometry)
    assert [crack.get("kind") for crack in found] == kinds
    assert re.search(warning, warnings) if warning else not warnings


def test_a_ligament_is_only_warned_of_once_the_case_places_the_flaw():
    found, warnings, _ = read(read_cracks, "Ligament,Height,2c\n2,3,20\n", "embedded", is_placed=True)
    assert "'Ligament'" in warnings and "ligament" not in found[0]


def test_late_starts_and_stress_factors():
    (found,) = read(read_cracks, "a,c,Initiation cycles (10^3),Stress factor\n1,2,50,1.2\n").found
    assert (found["initiation_cycles"], found["stress_factor"]) == (5e4, 1.2)


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Position (deg)", "105"),
        ("Circumferential position (°)", "105"),
        ("Position", "105°"),
        ("Angular position", "105"),
        ("Clock position", "3:30"),
        ("Position (o'clock)", "03:30"),
        ("Position", "3:30:00"),
        ("O'clock", "3:30 h"),
        ("Position (mm)", "109.956"),
    ],
)
def test_places_round_a_pipe(heading, cell):
    pipe = {"kind": "pipe-circumferential", "side": "outer", "inner_radius": "5 cm", "thickness": 10}
    Path("list.csv").write_text(f"{heading},Height,2c\n{cell},2,8\n", encoding="utf-8")
    made = crackgrow.Case(**case(geometry=pipe, cracks=None, cracks_file="list.csv"))
    assert made.cracks[0].position == pytest.approx(60 * math.radians(105), rel=1e-5)
    assert not made.data_files[0].warnings


def test_a_flaws_ends_may_be_angles_and_a_bare_place_is_pointed_out():
    found = read(read_cracks, "Start (deg),End (deg),a\n80,100,2\n", GIRTH, radius=180 / math.pi).found
    assert found == [pytest.approx({"depth": 2, "half_length": 10, "position": 90})]
    assert "not as degrees" in read(read_cracks, "Position,a,c\n90,1,2\n", GIRTH, radius=200).warnings


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Type", ("ID surface", "OD surface")),
        ("ID/OD", ("Internal", "External")),
        ("Int/Ext", ("INT", "EXT")),
        ("Wall side", ("I", "E")),
        ("Surface location", ("inside", "outside")),
        ("Radial position", ("I.D.", "O.D.")),
        ("Internal", ("Y", "N")),
        ("Location", ("ID", "OD")),
        ("Wall", ("internal", "external")),
        ("Feature", ("Internal crack", "External crack")),
    ],
)
def test_a_flaw_lies_on_the_face_that_its_list_names(heading, cells):
    content = f"{heading},a,c\n{cells[0]},1,2\n{cells[1]},1,2\n"
    for own, sides in (("inner", [None, "outer"]), ("outer", ["inner", None])):
        found, warnings, _ = read(read_cracks, content, "pipe-axial", side=own)
        assert [crack.get("side") for crack in found] == sides and not warnings


def test_an_internal_flaw_with_a_ligament_may_be_measured_from_either_face():
    with pytest.raises(InputError, match="may mean embedded, or the inner face"):
        read(read_cracks, "Type,Ligament,2a,2c\ninternal,3,2,20\n", "pipe-axial", side="outer")


def test_a_face_that_is_not_known_is_refused_in_a_pipe_and_is_the_front_in_a_plate():
    with pytest.raises(InputError, match=r"line 3: .* must say inner or outer"):
        read(read_cracks, "Side,a,c\nID,1,2\nunknown,1,2\n", "pipe-axial", side="inner")
    found, _, notes = read(read_cracks, "Side,a,c\ncap,1,2\nroot,1,2\n")
    assert not any("side" in crack for crack in found) and "on the front one" in notes
    assert [crack.get("side") for crack in read(read_cracks, "Face,a,c\nfront,1,2\nback,1,2\n").found] == [None, "back"]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        *[(name, "25") for name in ("Depth [%]", "Depth %WT", "Depth (% wt)", "Peak depth (% of wall)", "% Depth")],
        *[(name, "25") for name in ("d/t (%)", "Depth in percent", "Depth_pct", "Height (%t)")],
        *[(name, "0.25") for name in ("a/t", "d/WT", "Depth ratio", "Relative depth", "Depth (-)", "Depth (a/t)")],
        ("Depth", "25%"),
        ("Depth (%),Depth (mm)", "25,2"),
        ("WT (mm),Depth (%)", "10,20"),
    ],
)
def test_depth_as_a_part_of_the_wall(heading, cell):
    found, warnings, _ = read(read_cracks, f"2c,{heading}\n30,{cell}\n", wall=Wall(8))
    assert found == [{"depth": pytest.approx(2), "half_length": 15}] and not warnings


@pytest.mark.parametrize("heading", ["Tiefe %WD", "T/t", "Profondeur (%)"])
def test_naming_a_part_of_the_wall_does_not_make_it_a_length(heading):
    content = f"{heading},2c\n{25 if '%' in heading else 0.25},30\n"
    assert read(read_cracks, content, wall=Wall(8), columns={"depth": heading}).found[0]["depth"] == pytest.approx(2)


@pytest.mark.parametrize(
    ("content", "wall", "message"),
    [
        ("a/t,2c\n25,30\n", Wall(8), "line 2: .* is over 1"),
        ("Depth (%),2c\n25,30\n", Wall(8, is_fixed=False), "needs one geometry.thickness"),
        ("WT,Depth,2c\n8,2,30\n6.4,2,30\n", Wall(8), "line 3: .* thinner than the geometry's 8 mm"),
        ("Tiefe,2c\n2,30\n", Wall(8), "no column gives depth.*'Tiefe'"),
        ("a,c,Tolerance UT\n2,30,1\n", Wall(8), "may be 'sizing_error'"),
    ],
)
def test_refusals_about_the_wall(content, wall, message):
    with pytest.raises(InputError, match=message):
        read(read_cracks, content, wall=wall)


def test_blank_cells_take_the_worst_that_the_list_suggests():
    found, _, notes = read(read_cracks, "a,c,x,Offset,Sizing error\n1,2,0,3,0.5\n1,2,90,,\n1,2,99,12,1.5\n")
    assert (found[1]["offset"], found[1]["sizing_error"]) == (12, 1.5)
    assert "the largest in the list" in notes and "nearest neighbour" in notes


def test_a_list_past_the_limit_is_refused_before_it_is_read():
    Path("list.csv").write_text("a,c,x\n" + "1,2,3\n" * 20_000 + "spoilt,2,3\n")
    with pytest.raises(ValueError, match="more than 10,000 rows"):
        crackgrow.Case(**case(cracks=None, cracks_file="list.csv"))


def test_where_chooses_rows():
    Path("list.csv").write_text("Feature,a,c\ncrack,1,2\ngirth weld,,\ndent,9,90\nCrack,3,4\n")
    assert [crack["depth"] for crack in read_cracks(Source("list.csv", where={"Feature": "crack"}))] == [1, 3]
    with pytest.raises(InputError, match="has no 'crak'"):
        read_cracks(Source("list.csv", where={"Feature": "crak"}))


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
        ("Type,a,c\ncorner,1,3\n", "pipe-axial", "line 2: .* would understate"),
        ("Type,a,c\nthrough,1,3\n", "corner-hole", "line 2: .* would understate"),
        ("Type,Ligament,a,c\nsurface,4,1,3\n", "surface", "line 2: a surface flaw has no metal over it"),
        ("Type,Ligament,2a,c\nsurface,,1,3\nembedded,,1,3\n", "surface", "line 3: an embedded flaw needs its ligament"),
        ("Type,2a,c\nembedded,1,3\n", "surface", "line 2: an embedded flaw needs its ligament"),
        ("Type,a,c\nsurface,1,3\nnear-surface,1,3\n", "surface", "line 3: .* must say surface or embedded"),
        ("a,c,Sizing error\n1,3,-1\n", "surface", "line 2: sizing_error must be at least 0"),
        ("a,c,Position (deg)\n1,3,90\n", "pipe-axial", "wrong dimension"),
        ("a,c,Position (deg)\n1,3,90\n", GIRTH, "needs one inner_radius"),
        ("a,c,Clock\n1,3,3.30\n", GIRTH, "line 2: .* such as 3 or 10:30"),
        ("a,c,Clock\n1,3,13\n", GIRTH, "line 2: .* such as 3 or 10:30"),
        ("a,c,Angle\n1,3,60\n", GIRTH, "may be 'position'"),
        ("a,Start (mm),End (mm)\n1,600,20\n", GIRTH, "line 2: the end is before the start"),
    ],
)
def test_refusals(content, geometry, message):
    with pytest.raises(InputError, match=message):
        read(read_cracks, content, geometry)
