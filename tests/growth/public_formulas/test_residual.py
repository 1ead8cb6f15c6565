"""K of residual stress. A weld's profile is set against its published form, given as a fine table."""

import numpy as np
import pytest
from numpy.polynomial import Polynomial
from pytest import approx

from crackgrow import stress_intensity
from outside_values import k_in_metres

GIRTH = [
    Polynomial([1, -6.80, 24.30, -28.68, 11.18]),
    Polynomial([1, -4.33, 13.53, -16.93, 7.03]),
    Polynomial([1, -0.22, -3.06, 1.88]),
]
PIPE = {"kind": "pipe-circumferential", "inner_radius": 300}


def assert_has_profile(weld, shape, thickness, **body):
    z = np.linspace(0, 1, 1001)
    table = {"depths": z * thickness, "stresses": 400 * shape(z)}
    sizes = np.array([0.1, 0.3, 0.7]) * thickness, thickness, thickness
    found = stress_intensity(*sizes, residual=weld | {"yield_strength": 400}, **body)
    assert np.array(found) == approx(np.array(stress_intensity(*sizes, residual=table, **body)), abs=0.02)


def test_a_seam_weld():
    assert k_in_metres(6, 15, 20, residual={"weld": "seam", "yield_strength": 400}) == approx(
        [10.305, 35.781], abs=5e-4
    )
    assert k_in_metres(6, 15, 20, membrane=100, solution="fitted") == approx([13.719, 10.387], abs=1e-3)
    assert_has_profile({"weld": "seam"}, Polynomial([1.230, -9.269, 17.641, -8.660]), 20)
    assert_has_profile({"weld": "seam", "direction": "along"}, np.ones_like, 20)


@pytest.mark.parametrize(("heat", "shape"), [(30, 0), (50, 0), (51, 1), (120, 1), (121, 2)])
def test_a_girth_weld_starts_at_the_bore(heat, shape):
    weld = {"weld": "girth", "heat_input": heat * 20}
    assert_has_profile(weld, GIRTH[shape], 20, side="inner", **PIPE)
    assert_has_profile(weld, lambda z: GIRTH[shape](1 - z), 20, side="outer", **PIPE)


@pytest.mark.parametrize(("thickness", "bore"), [(10, 1), (45, 0.571), (90, 0)])
def test_along_a_girth_weld(thickness, bore):
    weld, pipe = {"weld": "girth", "direction": "along"}, {"kind": "pipe-axial", "inner_radius": 900}
    assert_has_profile(weld, Polynomial([bore, 1 - bore]), thickness, side="inner", **pipe)
    assert_has_profile(weld, Polynomial([1, bore - 1]), thickness, side="outer", **pipe)


@pytest.mark.parametrize(("thickness", "least"), [(6, 1), (15, 0.536), (30, 0)])
def test_a_t_joint(thickness, least):
    assert_has_profile(
        {"weld": "t-joint"}, lambda z: np.interp(z, [0, 0.275, 1], [1, least, (1 + least) / 2]), thickness
    )


@pytest.mark.parametrize("weld", [{"weld": "girth", "heat_input": 1500}, {"weld": "t-joint"}])
def test_each_thickness_takes_its_own_profile(weld):
    given = {"residual": weld | {"yield_strength": 400}, "side": "outer", **PIPE}
    walls = [10, 20, 40]
    alone = np.transpose([stress_intensity(4, 10, wall, **given) for wall in walls])
    assert np.array(stress_intensity(4, 10, walls, **given)) == approx(alone)


@pytest.mark.parametrize("kind", ["surface", "corner", "embedded", "edge", "centre", "hole", "corner-hole"])
def test_a_uniform_stress_adds_to_the_load(kind):
    body = {"kind": kind, "width": 200, "hole_radius": 10}
    found = stress_intensity(2, 4, 10, membrane=30, residual=[-20, 70], **body)
    assert np.array(found) == approx(np.array(stress_intensity(2, 4, 10, membrane=[10, 100], **body)))
