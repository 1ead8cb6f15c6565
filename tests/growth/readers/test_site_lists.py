import math

import pytest

import crackgrow
from studies.cases import LAW

PIPE = {"geometry": {"kind": "pipe-axial", "inner_radius": 300}, "load": {"pressure_range": 4}, "law": LAW}
HEADER = "Feature ID,Distance (m),Clock,WT (mm),ID/OD,Depth (%WT),2c (mm),Tol (mm),load.pressure_range (bar)\n"
ROWS = [
    "a,12000.000,11:55,8,ID,20,40,0.3,40",
    "b,12000.060,12:05,7.5,ID,30,30,0.3,41",
    "c,12000.030,6:00,8,OD,25,50,0.3,40",
    "d,12005.000,12:00,10,ID,20,40,0.5,38",
]


@pytest.fixture
def sites(saved):
    def load(rows=ROWS, header=HEADER, case=PIPE, **keys):
        return crackgrow.Case.model_validate(case | {"sites": {"file": saved(header + "\n".join(rows)), **keys}})

    return load


def test_flaws_that_can_interact_form_one_site_with_the_worse_of_their_inputs(sites):
    found = sites().site_cases
    assert found.names == ("a + b", "c", "d")
    pair, outer, _ = found.cases
    assert (pair.geometry.thickness, pair.load.pressure_range) == pytest.approx((7.5, 4.1))
    assert [crack.depth for crack in pair.cracks] == pytest.approx([1.6, 2.25])
    assert (pair.cracks[1].position, pair.cracks[1].offset) == pytest.approx((60, 300 * math.radians(5)))
    assert outer.cracks[0].side == "outer"


def test_a_site_has_the_life_of_its_own_case(sites):
    result = crackgrow.run(sites())
    geometry = PIPE["geometry"] | {"thickness": 8, "side": "outer"}
    alone = PIPE | {"geometry": geometry, "cracks": [{"depth": 2, "half_length": 25, "sizing_error": 0.3}]}
    assert result.site("c").cycles[0] == pytest.approx(crackgrow.run(alone).cycles[0], rel=2e-4)
    assert result.sites_to_pandas().loc["c", ["distance", "clock", "side"]].tolist() == [12000.03, "6:00", "outer"]


@pytest.mark.parametrize(("reach", "names"), [(10, ("a", "b", "c", "d")), ("1 m", ("a + b + c", "d"))])
def test_the_reach_can_be_given(sites, reach, names):
    assert sites(reach=reach).site_cases.names == names


def test_a_column_of_sites_says_which_flaws_go_together(sites):
    rows = [f"{site},{row}" for site, row in zip("xyyz", ROWS, strict=True)]
    assert [len(case.cracks) for case in sites(rows, f"Site,{HEADER}").site_cases.cases] == [1, 2, 1]


def test_flaws_round_a_girth_weld_join_across_the_datum(sites):
    ring = PIPE | {"geometry": {"kind": "pipe-circumferential", "inner_radius": 300, "thickness": 8, "side": "inner"}}
    rows = ["a,10,11:55,2,20", "b,10,0:05,2,20", "c,10,6:00,2,20", "d,22,0:05,2,20"]
    found = sites(rows, "ID,Distance (m),Clock,Depth (mm),2c (mm)\n", ring).site_cases
    assert (found.names, found.faults) == (("a + b", "c", "d"), {})


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("e,13000,3:00,8,ID,,40,0.3,40", r"Depth (%WT)' holds no number"),
        ("e,13000,3:00,8,ID,-5,40,0.3,40", "depth must be above 0"),
        ("e,13000,25:00,8,ID,20,40,0.3,40", "must be a clock position"),
        ("e,13000,3:00,8,?,20,40,0.3,40", "must say inner or outer"),
        ("e,13000,3:00,,ID,20,40,0.3,40", "holds no number"),
        ("e,13000,3:00,8,ID,20,40,0.3,high", "'high' is not a number"),
    ],
)
def test_a_bad_row_is_a_site_without_an_answer(sites, row, cause):
    found = sites([row, *ROWS]).site_cases
    assert found.names == ("e", "a + b", "c", "d")
    assert list(found.faults) == [0] and found.faults[0].startswith("line 2") and cause in found.faults[0]


def test_a_distance_needs_its_unit(sites):
    with pytest.raises(ValueError, match="'Distance' has no unit"):
        sites(header=HEADER.replace("Distance (m)", "Distance"))
