import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from crackgrow import InputError
from crackgrow.procedures import RangeWarning, notch
from crackgrow.procedures.notch.formulas import Modes


def bar(**changes):
    given = {"kt": Modes(2), "gradient": Modes(1), "root_radius": 2, "tensile_strength": 670, "yield_strength": 300}
    return notch.assess(Modes(50), **given | changes)


def test_gradients_of_the_four_geometries():
    assert notch.gradients("notched-plate", 2, 10) == (1, 1.2, None)
    assert notch.gradients("shouldered-plate", 2, 10, 30) == (1, 1.1, None)
    assert notch.gradients("grooved-shaft", 2, 10) == (1, 1.2, 0.7)
    assert notch.gradients("shouldered-shaft", 2, 10, 30) == (1, 1.1, 0.6)


def test_a_boundary_takes_the_lower_band_except_400():
    found = bar(tensile_strength=[399, 400, 500, 501, 1400, 1401])
    assert found.local_fatigue_strength.tolist() == [195, 245, 245, 295, 585, 655]


def test_gradient_limits():
    with pytest.raises(InputError, match="cap_gradient"):
        bar(gradient=Modes(10.1))
    with pytest.warns(RangeWarning, match="taken as 10"):
        assert bar(gradient=Modes(40), cap_gradient=True).local_fatigue_strength == 335 + 45
    with pytest.warns(RangeWarning, match="0.02512"):
        found = bar(gradient=Modes(0), mean=Modes(10))
    assert (found.local_fatigue_strength, found.local_tensile_strength) == approx((335 - 1.6 * 45, 670))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"tensile_strength": 1801}, "at most 1800"),
        ({"tensile_strength": 1750}, "neuber_length must be given"),
        ({"mean": Modes(-5)}, "mean.tension"),
        ({"mean": Modes(torsion=5)}, "kt.torsion: is required"),
        ({"kt": Modes(0.9)}, "at least 1"),
        ({"yield_strength": 700}, "must not exceed"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(InputError, match=message):
        bar(**changes)


def test_a_given_neuber_length():
    assert bar(tensile_strength=1750, neuber_length=2).Kb == 1.5


def test_yielding_is_flagged_and_allowables_stop_at_zero():
    with pytest.warns(RangeWarning, match="yields"):
        assert bar(mean=Modes(600)).allowable_local_amplitude == (0, 0, 0)
    assert bar(cyclic_yield_strength=200).elastic_ratio == 0.5


@settings(derandomize=True, deadline=None)
@given(st.integers(0, 90), st.floats(0.03, 10))
def test_the_rules_keep_their_order_and_the_nominal_one_solves_its_equation(mean, gradient):
    found = bar(mean=Modes(mean), gradient=Modes(gradient))
    goodman, gerber, soderberg = found.allowable_local_amplitude
    assert soderberg <= goodman <= gerber <= found.local_fatigue_strength
    allowed = found.allowable_nominal_amplitude
    assert allowed * (allowed + mean) == approx(found.nominal_strength_by_kb**2)


def test_a_given_gradient_needs_no_geometry(single):
    gradient = {"tension": "2000 /m", "bending": 2.1, "torsion": 1.1}
    found = single("notch", {"geometry.kind": None, "geometry.net_size": None, "geometry.gradient": gradient})
    assert found["local_fatigue_strength"] == approx(594.83, rel=2e-4)
    assert single("notch", {"geometry.gradient": 1})["local_fatigue_strength"] == approx(585)


def test_no_amplitude_gives_no_fatigue_check(single):
    found = single("notch", {"load.amplitude": {}})
    assert np.isnan(found["safety_factor.goodman"])
    assert found["flags"] == {"no_amplitude"}
    assert found["elastic_ratio"] == approx(245.96 / 1050, rel=1e-4)


@pytest.mark.parametrize("changes", [{}, {"load.mean": None}])
def test_the_haigh_curve_passes_through_the_allowable(example, batch, changes):
    found = batch(example("notch", changes), detail="full")
    curve = found.tables["haigh_curve"].columns
    for rule in ("goodman", "gerber", "soderberg"):
        on_curve = np.interp(found.columns["local_mean"], curve["mean"], curve[rule])
        assert on_curve == approx(found.columns[f"allowable_local_amplitude.{rule}"], rel=2e-4)
        assert curve[rule][-1] == 0
