"""`weld_toe_factor`."""

import numpy as np
import pytest
from pytest import approx

from crackgrow import InputError, RangeWarning, weld_toe_factor

TOE = {"joint": "t-joint", "toe_angle": 30, "toe_radius": 1, "attachment_length": 22}


def test_the_rounded_toe_is_the_default():
    mk = weld_toe_factor([0, 0.05], 10, **TOE)
    assert np.array(mk) == approx(np.array([[1.88380, 1.70846], [1.99658, 1.81495]]), abs=1e-5)
    assert weld_toe_factor(0.05, 10, half_length=0.1, at_tip=True, **TOE) == approx((1.84305, 1.95455), abs=1e-5)


def test_what_is_left_out_takes_its_severe_end():
    severest = {"toe_angle": 75, "toe_radius": 0, "attachment_length": 40}
    cruciform, t_joint = (weld_toe_factor(0.2, 10, joint=joint, **severest) for joint in ("cruciform", "t-joint"))
    assert weld_toe_factor(0.2, 10) == (cruciform.membrane, t_joint.bending)


@pytest.mark.parametrize("sizes", [TOE, {"model": "bs7910-2d", "attachment_length": 22}])
def test_the_tips_of_a_deep_crack_take_mk_at_the_surface_depth(sizes):
    at_tip = weld_toe_factor([5, 6], 10, half_length=6, at_tip=True, surface_depth=0.2, **sizes)
    assert at_tip.membrane == approx([weld_toe_factor(0.2, 10, **sizes).membrane] * 2)


def test_it_warns_beyond_a_range():
    with pytest.warns(RangeWarning, match=r"over 75°.*1 of 2"):
        weld_toe_factor(1, 10, toe_angle=[75, 80])
    with pytest.warns(RangeWarning, match="rounded"):
        weld_toe_factor(0.1, 10, model="dijkstra", toe_angle=45)


@pytest.mark.parametrize(
    ("depth", "options", "message"),
    [
        (0, {}, "depth: must be above 0 at a sharp toe"),
        (1, {"at_tip": True}, "half_length: is required"),
        (0, {"at_tip": True, "half_length": 1, "toe_radius": [1, 0]}, "depth: must be above 0"),
        (1, {"joint": "tee"}, "joint: 'tee' is not known"),
        (1, {"model": "dijkstra", "toe_angle": 45, "joint": "butt"}, "^joint: Dijkstra's"),
        ([1, 2], {"toe_angle": [30, 40, 50]}, "toe_angle: has the shape"),
    ],
)
def test_bad_arguments(depth, options, message):
    with pytest.raises(InputError, match=message):
        weld_toe_factor(depth, 10, **options)
