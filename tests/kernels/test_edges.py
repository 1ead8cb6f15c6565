"""Cracks that reach a side of the plate and go on."""

import numpy as np
import pytest
from scipy.integrate import quad

import crackgrow

PLATE = {"thickness": 10, "width": 100}
LAW = {"C": 1e-12, "m": 3, "rate_unit": "mm/cycle", "k_unit": "MPa*mm^0.5"}
LOAD = {"membrane_range": 80, "bending_range": 60}


def case(cracks, geometry=PLATE, load=LOAD, **model):
    tables = {"geometry": geometry, "cracks": cracks, "load": load, "law": LAW, "model": model}
    return crackgrow.Case.model_validate(tables)


@pytest.mark.parametrize("sign", [-1, 1])
def test_a_crack_at_a_side_has_the_corner_cracks_life(sign):
    placed = crackgrow.run(case([{"depth": 0.5, "half_length": 0.5, "position": sign * 49.5}], past_edges=True))
    corner = crackgrow.run(case([{"depth": 0.5, "half_length": 1}], PLATE | {"kind": "corner"}))
    assert placed.cycles == pytest.approx(corner.cycles, rel=2e-4)
    assert list(placed.table("changes")["change"]) == ["reaches an edge"]


def test_a_crack_across_the_width_has_a_straight_front():
    cracks = [{"depth": 1, "half_length": 26, "position": position} for position in (-24, 24)]

    def pace(a):
        return 1e12 * crackgrow.stress_intensity(a, kind="edge", width=10, membrane=80, bending=60).tip ** -3

    result = crackgrow.run(case(cracks, past_edges=True))
    assert (result.cycles[0], result.stop_reason[0]) == (pytest.approx(quad(pace, 1, 8)[0], rel=2e-4), "depth")


def test_a_corner_crack_breaks_through_as_an_edge_crack():
    load = {"membrane_range": 80}
    placed = case([{"depth": 1, "half_length": 0.5, "position": 49.5}], load=load, past_edges=True, breakthrough=True)
    corner = case([{"depth": 1, "half_length": 1}], PLATE | {"kind": "corner"}, load, breakthrough=True)
    result = crackgrow.run(placed)
    assert (result.cycles, result.stop_reason[0]) == (pytest.approx(crackgrow.run(corner).cycles, rel=2e-4), "edge")


def test_rows_that_fill_the_plate_go_on_to_the_depth_and_agree_with_the_reference():
    rng = np.random.default_rng(2)
    inputs = {"cracks.position": rng.uniform(-50, 50, (5, 8)), "cracks.depth": rng.uniform(0.2, 1, (5, 8))}
    cracks = [{"depth": 0.5, "aspect_ratio": 0.5}]
    kernel, reference = (
        crackgrow.run(case(cracks, past_edges=True), inputs=inputs, backend=name) for name in ("kernel", "reference")
    )
    assert kernel.cycles == pytest.approx(reference.cycles, rel=1e-4)
    assert set(kernel.stop_reason) == {"depth"}
    assert np.all(kernel.cycles >= crackgrow.run(case(cracks), inputs=inputs).cycles * (1 - 2e-4))


@pytest.mark.parametrize(("geometry", "row"), [({"thickness": 10}, "complete"), (PLATE, "published")])
def test_it_needs_sides_and_the_complete_model(geometry, row):
    with pytest.raises(ValueError, match=r"model\.past_edges"):
        case([{"depth": 1, "half_length": 2}], geometry, past_edges=True, row=row)
