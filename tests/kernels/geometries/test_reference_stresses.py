"""Lr in a case's history, against tabulated reference stresses and ones worked by hand."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad

import crackgrow
from outside_values import STEEL, first_cycle

STRONG = {"yield_strength": 1000, "tensile_strength": 1200, "modulus": 2e5}
AXIAL = {"kind": "pipe-axial", "side": "inner", "inner_radius": 100, "thickness": 10}
GIRTH = AXIAL | {"kind": "pipe-circumferential"}
DIAGRAM = {"fad": True, "toughness": 1e9}


def reference_stress(geometry, a, c, load, through=False, crack=None, **stop):
    """A crack at the stop in depth breaks through at once."""
    history = first_cycle(
        geometry=geometry,
        cracks=[{"depth": a, "half_length": c} | (crack or {})],
        load=load,
        material=STRONG,
        model={"breakthrough": through},
        stop=DIAGRAM | {"depth_fraction": a / geometry["thickness"] if through else 0.9} | stop,
    )
    return 1000 * history["lr"][np.argmax(history["through"]) if through else 0]


@pytest.mark.parametrize(
    ("a", "c", "bs", "api", "girth"),
    [(4, 16, 13.848, 11.205, 1.0898), (6, 24, 18.018, 12.248, 1.2859), (8, 80, 49.677, 18.012, 3.5499)],
)
def test_surface_cracks_in_a_pipe(a, c, bs, api, girth):
    assert reference_stress(AXIAL, a, c, {"pressure_range": 1}) == approx(bs, abs=5e-4)
    assert reference_stress(AXIAL, a, c, {"pressure_range": 1}, reference_stress="api579") == approx(api, abs=5e-4)
    assert reference_stress(GIRTH, a, c, {"membrane_range": 1}) == approx(girth, abs=5e-5)


def test_a_girth_crack_bears_the_peak_of_pressure_force_and_moment():
    load = {"pressure_range": 5, "force_range": 5e4, "moment_range": 1e7, "stress_ratio": 0.5}
    assert reference_stress(GIRTH, 6, 24, load) == approx(1.2859 * (62.777 + 60.356), rel=1e-4)


def test_an_outer_crack_takes_the_outer_radius():
    u, left, outer = 0.6, 1 - 0.6 / (1 + 10 / 24), {"side": "outer"}
    bulging, angle = np.sqrt(1 + 1.6 * 24**2 / 1100), 24 / 110
    axial = 12 * (1 - u / bulging) / (1 - u) + 1 / (3 * left**2)
    assert reference_stress(AXIAL | outer, 6, 24, {"pressure_range": 1}) == approx(axial)
    girth = (np.pi * (1 - u) + 2 * u * np.sin(angle)) / ((1 - u) * (np.pi - u * angle))
    assert reference_stress(GIRTH | outer, 6, 24, {"membrane_range": 1}) == approx(girth)


def test_through_cracks():
    axial = 12 * np.sqrt(1 + 1.6 * 40**2 / 1000) + 1 / 3
    assert reference_stress(AXIAL, 5, 40, {"pressure_range": 1}, through=True) == approx(axial)
    for angle in (0.4, 2):
        girth = np.pi / (np.pi - angle - 2 * np.arcsin(np.sin(angle) / 2))
        assert reference_stress(GIRTH, 5, 100 * angle, {"membrane_range": 1}, through=True) == approx(girth)
    load = {"membrane_range": 40, "bending_range": 50}
    assert reference_stress({"thickness": 10, "width": 100}, 5, 20, load, through=True) == approx(180 / (3 * 0.6))


@pytest.mark.parametrize(
    ("angle", "through", "limit"), [(0.25, False, 141.67), (0.25, True, 212.47), (0.999, False, 204.96)]
)
def test_a_girth_crack_under_a_moment_is_on_the_safe_side_of_a_limit_analysis(angle, through, limit):
    load = {"membrane_range": 50, "moment_range": 100 * np.pi * 105**2 * 10}
    assert limit < reference_stress(GIRTH, 5, 100 * np.pi * angle, load, through) < 2 * limit


@pytest.mark.parametrize(
    ("profile", "stress"),
    [
        ({"coefficients": [100, -60]}, lambda z: 100 - 60 * z),
        ({"coefficients": [200, -500, 300, 80]}, np.polynomial.Polynomial([200, -500, 300, 80])),
        (
            {"depths": [0, 1, 3, 10], "ranges": [300, 100, 50, -50]},
            lambda z: np.interp(z, [0, 0.1, 0.3, 1], [300, 100, 50, -50]),
        ),
        ({"depths": [0, 4, 20], "ranges": [20, 100, 180]}, lambda z: np.interp(z, [0, 0.4, 2], [20, 100, 180])),
    ],
)
def test_a_profile_is_the_membrane_and_bending_stress_of_the_same_force_and_moment(profile, stress):
    membrane, bending = (
        quad(f, 0, 1, points=(0.1, 0.3, 0.4))[0] for f in (stress, lambda z: 6 * (0.5 - z) * stress(z))
    )
    plain = {"membrane_range": membrane, "bending_range": abs(bending)}
    for through in (False, True):
        found, expected = (
            reference_stress({"thickness": 10}, 4, 10, x, through) for x in ({"profile": profile}, plain)
        )
        assert found == approx(expected)


def test_an_embedded_flaw_is_bounded_by_a_pin_jointed_surface_crack_as_high():
    plate, load = {"thickness": 20, "width": 200}, {"membrane_range": 80, "bending_range": 30}
    found = reference_stress(plate, 2, 10, load, crack={"kind": "embedded", "ligament": 5})
    assert found == approx(reference_stress(plate, 4, 10, load, pin_jointed=True))


def test_residual_stress_is_secondary():
    given = {"geometry": {"thickness": 20}, "cracks": [{"depth": 6, "half_length": 15}], "material": STRONG}
    given |= {"stop": DIAGRAM | {"toughness": 4000}, "model": {"solution": "fitted"}}
    load = {"membrane_range": 100}
    plain, welded = (
        first_cycle(load=x, **given) for x in (load, load | {"residual": {"weld": "seam", "yield_strength": 400}})
    )
    chi = 35.781 * plain["lr"][0] / 10.387
    rho = 0.1 * chi**0.714 - 0.007 * chi**2 + 3e-5 * chi**5
    assert welded["lr"][0] == plain["lr"][0]
    assert welded["kr"][0] == approx((10.387 + 35.781) * np.sqrt(1000) / 4000 + rho, rel=1e-4)


@pytest.mark.parametrize("backend", ["kernel", "reference"])
def test_a_girth_crack_leaks_and_then_collapses_where_the_closed_form_says(backend):
    stress, angle = 200, 1.2
    flow = stress * np.pi / (np.pi - angle - 2 * np.arcsin(np.sin(angle) / 2))
    case = {
        "geometry": GIRTH,
        "cracks": [{"depth": 4, "half_length": 8}],
        "load": {"membrane_range": stress},
        "law": STEEL,
    }
    case |= {"material": STRONG | {"yield_strength": 0.9 * flow, "tensile_strength": 1.1 * flow}, "stop": DIAGRAM}
    found = crackgrow.run(case | {"model": {"breakthrough": True}}, backend=backend).columns
    assert (found["critical_half_length"][0], found["final_half_length"][0]) == approx((120, 120), rel=1e-3)
    assert found["leaks_first"][0] == 1
