"""K of corner cracks and through cracks at a hole."""

import numpy as np
import pytest
from pytest import approx

from crackgrow import stress_intensity
from outside_values import assert_percent_within, k_in_metres

pytestmark = pytest.mark.filterwarnings("ignore::crackgrow.RangeWarning")
CORNER, THROUGH = {1: "corner-hole", 2: "double-corner-hole"}, {1: "hole", 2: "double-hole"}
PLATE = {"thickness": 5, "hole_radius": 4, "width": 40}


def published(count):
    return {"kind": CORNER[count], "solution": "newman-raju"}


counts = pytest.mark.parametrize("count", [1, 2])


@pytest.mark.parametrize(
    ("a", "count", "membrane", "bending"),
    [
        (1, 2, (12.842, 6.469), (7.459, 5.553)),
        (1, 1, (12.574, 6.333), (7.303, 5.437)),
        (3, 2, (15.359, 14.242), (1.315, 10.116)),
        (3, 1, (14.492, 13.438), (1.241, 9.545)),
    ],
)
def test_a_corner_crack_on_the_bore_and_the_face(a, count, membrane, bending):
    assert k_in_metres(a, 2, **published(count), membrane=100, **PLATE) == approx(membrane, abs=5e-4)
    assert k_in_metres(a, 2, **published(count), bending=100, **PLATE) == approx(bending, abs=5e-4)


@pytest.mark.parametrize(("count", "bypass", "pin"), [(1, 15.463, 4.272), (2, 17.307, 4.661)])
def test_a_through_crack(count, bypass, pin):
    found = k_in_metres(3, kind=THROUGH[count], membrane=[100, 0, 100], force=[0, 4000, 4000], **PLATE)[1]
    assert found == approx([bypass, pin, bypass + pin], abs=1e-3)


def test_wichita_states_example():
    """In inches and ksi, since K is homogeneous."""
    plate = {"thickness": 0.125, "hole_radius": 0.1875, "width": 5, "membrane": 8}
    found = [stress_intensity(0.02, 0.08, **published(count), **plate).deepest for count in (2, 1)]
    assert found == approx([5.5647, 5.4919], abs=5e-5)
    assert stress_intensity(0.08, kind="hole", **plate).tip == approx(7.4729, abs=5e-5)


@pytest.mark.parametrize(
    ("aspects", "u", "bounds"),
    [
        ([0.2, 1, 2], 1e-4, (90, 91)),
        ([0.2, 1, 2], 0.02, (94, 96)),
        ([0.2, 1, 2], 0.2, (98, 100)),
        (0.5, 1e-4, (81, 81)),
        (0.5, 0.02, (85, 85)),
        (0.5, 0.2, (90, 91)),
    ],
)
def test_a_large_hole_is_an_edge_under_three_times_the_stress(aspects, u, bounds):
    sizes = u, u / np.array(aspects), 1
    at_hole = stress_intensity(*sizes, **published(1), hole_radius=1e6, membrane=1)
    assert_percent_within(np.divide(at_hole, stress_intensity(*sizes, kind="corner", membrane=3)), *bounds)


@counts
def test_the_branches_meet_at_a_circle_but_for_the_known_jump(count):
    u = np.array([0.1, 0.4, 0.8])
    (tension, bending), (deep_tension, deep_bending) = (
        [stress_intensity(u, c, 1, **published(count), hole_radius=1, **{load: 1}) for load in ("membrane", "bending")]
        for c in (u, u - 1e-12)
    )
    assert np.array(deep_tension) == approx(np.array(tension), rel=0.0025)
    assert deep_bending.tip / deep_tension.tip - bending.tip / tension.tip == approx(0.06 * u**2)


@pytest.mark.parametrize(("width", "lower"), [(8, 4), (4, 16)])
def test_a_shallow_corner_crack_feels_the_width_as_a_through_crack_does_unless_as_published(width, lower):
    def narrowing(**kind):
        body = kind | {"hole_radius": 1, "membrane": 1}
        wide, narrow = (stress_intensity(1e-9, 1e-9, 1, **body, width=x) for x in (1e9, width))
        return narrow.tip / wide.tip

    assert narrowing(kind="double-corner-hole") == approx(narrowing(kind="double-hole"), rel=1e-4)
    assert_percent_within(1 - narrowing(**published(2)) / narrowing(kind="double-hole"), lower, lower)


@counts
def test_the_corrected_corner_crack_meets_its_limit_and_is_never_the_lower(count):
    u, aspect = np.meshgrid([1e-4, 0.02, 0.2], [0.2, 0.5, 1, 2])
    at_hole = stress_intensity(u, u / aspect, 1, kind=CORNER[count], hole_radius=1e6, membrane=1)
    assert_percent_within(np.divide(at_hole, stress_intensity(u, u / aspect, 1, kind="corner", membrane=3)), 100, 100)
    sizes = 4 * u / 0.2, 4 * u / 0.2 / aspect
    corrected = stress_intensity(*sizes, kind=CORNER[count], membrane=1, **PLATE | {"width": 80})
    assert np.all(
        np.divide(corrected, stress_intensity(*sizes, **published(count), membrane=1, **PLATE | {"width": 80})) >= 1
    )


@pytest.mark.parametrize(
    ("count", "tension", "pin", "pin_errors"),
    [
        (
            1,
            (3.293, 2.773, 1.728, 1.306, 0.930, 0.779),
            (0.869, 0.663, 0.325, 0.190, 0.0621, 0.0135),
            (0.27, 0.27, 0.115, 0.05, 0.05, 0.05),
        ),
        (2, (3.293, 2.787, 1.833, 1.472, 1.164, 1.049), (0.869, 0.667, 0.347, 0.221, 0.0918, 0.0304), 0.065),
    ],
)
def test_a_through_crack_against_a_dislocation_solution(count, tension, pin, pin_errors):
    c = np.array([0.01, 0.1, 0.5, 1, 3, 10])
    plate = {"kind": THROUGH[count], "thickness": 1, "hole_radius": 1}
    assert stress_intensity(c, membrane=1, width=1e9, **plate).tip / np.sqrt(np.pi * c) == approx(tension, rel=0.006)
    assert np.all(np.abs(stress_intensity(c, force=2, **plate).tip / np.sqrt(np.pi * c) / pin - 1) < pin_errors)


@counts
@pytest.mark.parametrize(("aspect", "bounds"), [(2, (106, 114)), (1, (101, 108)), (0.5, (85, 88)), (0.2, (60, 61))])
def test_the_jump_in_k_when_a_corner_crack_breaks_through(count, aspect, bounds):
    plate = {"hole_radius": [0.5, 1, 2], "width": 1e9, "membrane": 1}
    before = stress_intensity(1 - 1e-9, 1 / aspect, 1, **published(count), **plate).tip
    assert_percent_within(before / stress_intensity(1 / aspect, kind=THROUGH[count], **plate).tip, *bounds)
