"""How `stress_intensity` takes its arguments, and that its K is a run's."""

import warnings

import numpy as np
import pytest
from pytest import approx

from crackgrow import InputError, RangeWarning, stress_intensity
from crackgrow.growth.load_kinds import KINDS
from outside_values import first_cycle, first_delta_k

PIPE = {"kind": "pipe-axial", "side": "inner", "inner_radius": 100}
GIRTH = PIPE | {"kind": "pipe-circumferential"}
TABLE = {"depths": [0, 1, 3, 10], "ranges": [300, 100, 50, -50]}


@pytest.mark.parametrize(
    ("geometry", "loads", "profile"),
    [
        ({"width": 60}, {"membrane": 50, "bending": 20}, TABLE),
        (PIPE, {"pressure": 5, "bending": 20}, None),
        (PIPE, {"pressure": 5}, TABLE | {"pressure": 10}),
        (GIRTH | {"side": "outer", "inner_radius": 130}, {"pressure": 5, "force": 1e4, "moment": 1e7}, TABLE),
        ({"kind": "corner-hole", "hole_radius": 6, "width": 80}, {"membrane": 50, "bending": 20}, None),
        ({"kind": "embedded", "centre_depth": 4}, {"membrane": 50, "bending": 20}, None),
    ],
)
def test_k_is_that_of_a_runs_first_cycle(geometry, loads, profile):
    load = {KINDS[name].range_key: size for name, size in loads.items()} | {"profile": profile}
    history = first_cycle(geometry=geometry | {"thickness": 10}, cracks=[{"depth": 2, "half_length": 5}], load=load)
    assert stress_intensity(2, 5, 10, profile=profile, **geometry, **loads) == approx(first_delta_k(history)[:2])


def test_arguments_broadcast_over_more_than_one_chunk():
    depths, radii = np.linspace(1, 7, 3000)[:, None], np.array([60, 100, 400])
    given = PIPE | {"profile": TABLE, "pressure": 3}
    found = stress_intensity(depths, 12, 10, **given | {"inner_radius": radii})
    assert found.tip.shape == found.deepest.shape == (3000, 3)
    one = stress_intensity(7, 12, 10, **given | {"inner_radius": 400})
    assert isinstance(one.tip, float)
    assert (found.deepest[-1, -1], found.tip[-1, -1]) == approx(one)
    assert stress_intensity([], 12, 10, **given).tip.shape == (0,)


@pytest.mark.parametrize(
    ("sizes", "given", "words"),
    [
        ((2, [4, 1.5], 10), GIRTH, r"a/c is over 1.*1 of 2"),
        ((1, 40, 10), PIPE, "outside 1/32 to 2"),
        ((4, 8, 10), PIPE | {"inner_radius": 15}, "series for the hoop stress"),
        ((2, 4, 10), GIRTH | {"inner_radius": 40}, r"t/Ri is over 0\.2"),
        ((None, 200, 10), PIPE | {"through": True}, "through-wall crack is too long"),
        ((4, 8, 20), {"profile": {"depths": [0, 3], "ranges": [1, 1]}}, "deeper than a table"),
        ((9, 12, 10), {"residual": {"coefficients": [1, 1]}}, r"a/t is over 0\.8"),
        ((2, 6, 10), {"width": 100, "position": -40}, r"c/b is over 0\.5"),
        ((2, 3, 10), {"kind": "corner-hole", "hole_radius": 2}, "hole's radius"),
        ((0.5, 0.5, 10), {"kind": "corner-hole", "hole_radius": 8, "solution": "newman-raju"}, "too low"),
        ((2, 3, 10), {"kind": "corner-hole", "hole_radius": 8, "width": 40}, "over half the width"),
    ],
)
def test_a_range_that_is_left_is_warned_of_at_the_callers_line(sizes, given, words):
    with pytest.warns(RangeWarning, match=words) as caught:
        stress_intensity(*sizes, membrane=1, **given)
    assert [each.filename for each in caught] == [__file__]


@pytest.mark.parametrize("given", [{}, PIPE, GIRTH, {"profile": TABLE}, {"kind": "corner-hole", "hole_radius": 8}])
def test_nothing_is_warned_of_inside_the_ranges(given):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        stress_intensity([2, 8], 8, 10, membrane=1, **given)
    assert caught == []


@pytest.mark.parametrize(
    ("given", "start"),
    [
        ({"kind": "pipe"}, "kind:"),
        ({"kind": "table"}, "kind:"),
        ({"kind": ["surface"]}, "kind:"),
        (PIPE | {"side": None}, "side"),
        (PIPE | {"side": "middle"}, "side:"),
        ({"side": "inner"}, "side"),
        (PIPE | {"inner_radius": None}, "inner_radius: is required"),
        (PIPE | {"width": 100}, "width: does not apply"),
        (PIPE | {"moment": 1}, "moment: does not apply"),
        (PIPE | {"solution": "fitted"}, "solution:"),
        (PIPE | {"position": 3}, "position:"),
        (GIRTH | {"half_length": 400}, "half_length:"),
        ({"inner_radius": 100}, "inner_radius: does not apply"),
        ({"centre_depth": 5}, "centre_depth: does not apply"),
        ({"kind": "embedded", "centre_depth": 9}, "depth:"),
        ({"pressure": 1}, "pressure: does not apply"),
        ({"solution": "exact"}, "solution:"),
        ({"solution": "newman-raju", "profile": TABLE}, "solution:"),
        ({"position": 3}, "width: is required"),
        ({"position": 48, "width": 100}, "position:"),
        ({"far_tip": True}, "far_tip:"),
        ({"through": True}, "depth: does not apply"),
        ({"through": True, "depth": None, "kind": "corner"}, "through:"),
        ({"profile": [1, 2]}, "profile:"),
        ({"profile": {"depths": [1, 2], "ranges": [1, 1]}}, "profile: depths must begin at 0"),
        ({"profile": {"coefficients": [{"values": [1, 2]}]}}, "profile.coefficients.0: must be one number"),
        ({"profile": TABLE, "kind": "corner"}, "profile: there is no weight function"),
        ({"profile": TABLE, "kind": "edge"}, "width: is required"),
        ({"residual": {"weld": "seam"}}, "residual.yield_strength: give the weld's$"),
        ({"residual": np.nan}, "residual:"),
        ({"residual": 1, "kind": "compact", "width": 50}, "residual: does not apply"),
        ({"kind": "hole", "hole_radius": 30, "width": 50}, "hole_radius:"),
        ({"kind": "hole", "hole_radius": 24, "width": 50}, "width:"),
        ({"kind": "hole", "hole_radius": 4, "force": 1, "thickness": None}, "thickness: is required"),
        ({"depth": [1, 2], "membrane": [1, 2, 3]}, "membrane:"),
    ],
)
def test_bad_input_is_named(given, start):
    with pytest.raises(InputError, match=f"^{start}"):
        stress_intensity(**{"depth": 2, "half_length": 5, "thickness": 10} | given)
