import numpy as np
import pytest
from pytest import approx

from crackgrow import InputError
from crackgrow.procedures import RangeWarning, nb3200


def test_ke_rises_from_1_at_3sm_to_1_over_n_at_3m_sm():
    assert nb3200.ke_factor([0, 300, 600, 900, 5000], 100, m=3, n=0.2) == approx([1, 1, 3, 5, 5])


def test_alternating_intensity_follows_directions_not_sizes():
    assert nb3200.alternating_intensity([[100, 0, 0], [0, 100, 0]]) == 100
    assert nb3200.alternating_intensity([[50, 50, 50], [-9, -9, -9]]) == 0
    with pytest.raises(InputError, match="two instants"):
        nb3200.alternating_intensity([100, 0, 0])


def test_design_curve_is_log_log_between_its_points():
    assert nb3200.design_curve("carbon").life([3999, 572, (572 * 441) ** 0.5]) == approx([10, 1000, 1000 * 2**0.5])


def test_design_curve_is_not_extrapolated():
    curve = nb3200.design_curve("austenitic")
    with pytest.raises(InputError, match=r"above the curve's start.*index \[1\]"):
        curve.life([500, 6001])
    with pytest.warns(RangeWarning, match="more than the 1e\\+11"):
        assert curve.life([0, 93]).tolist() == [1e11, 1e11]


def test_a_flat_stretch_gives_its_shortest_life():
    assert nb3200.SNCurve([1e8, 1e3, 1e6], [100, 500, 100], 2e5).life(100) == approx(1e6)


def test_best_fit_curves():
    assert nb3200.best_fit_cycles(0.005 * 195e3, "austenitic", "nureg-cr-6909") == approx(6056, abs=1)
    assert nb3200.best_fit_cycles(0.001 * 195e3, "austenitic", "nureg-cr-6909") == np.inf
    assert nb3200.best_fit_cycles(149, "carbon") == np.inf
    for unsourced in (("low-alloy", "langer"), ("carbon", "nureg-cr-6909")):
        with pytest.raises(InputError, match="not available"):
            nb3200.best_fit_cycles(500, *unsourced)


def test_arguments_may_carry_units():
    import pint

    assert nb3200.ke_factor(pint.Quantity([0.6], "GPa"), "0.1 GPa", m=3, n=0.2) == approx([3])


def test_principal_stresses_in_a_case(single):
    changes = {"load.alternating_intensity": None, "load.principal_stresses": [1315.19, 212.22, 1.34]}
    assert single("asme-nb3200", changes)["design_cycles"] == approx(117.5, rel=1e-3)


def test_usage_sums_over_load_pairs(example, batch):
    pairs = [
        {"alternating_intensity": 572, "primary_secondary_range": 0, "cycles": 500},
        {"alternating_intensity": 262, "primary_secondary_range": 0, "cycles": 7500},
    ]
    found = batch(example("asme-nb3200", {"load": None, "load_pairs": pairs, "material.modulus": 207e3}), detail="full")
    assert found.tables["load_pairs"].columns["usage"] == approx([0.5, 0.75])
    assert found.columns["usage"] == approx([1.25])
    assert found.columns["design_cycles"] == approx([8000 / 1.25])
    assert found.flags["usage_above_1"][0] == 0
    assert nb3200.usage([500, 7500, 9], [1e3, 1e4, np.inf]) == 1.25


@pytest.mark.parametrize(
    "text", ["N,Sa (MPa)\n100,1000\n1000000,100\n", "Stress range [GPa];Cycles\n0,2;1000000\n2,0;100\n"]
)
def test_own_curve_from_a_file(single, tmp_path, text):
    (tmp_path / "curve.csv").write_text(text)
    changes = {
        "curve": {"file": str(tmp_path / "curve.csv"), "modulus": 202e3},
        "load": {"alternating_intensity": 1e5**0.5, "primary_secondary_range": 0},
    }
    assert single("asme-nb3200", changes)["design_cycles"] == approx(1e4)


def test_own_curve_must_say_amplitude_or_range(example, tmp_path):
    (tmp_path / "curve.csv").write_text("cycles,stress\n100,1000\n1000000,100\n")
    with pytest.raises(ValueError, match="amplitude or a range"):
        example("asme-nb3200", {"curve": {"file": str(tmp_path / "curve.csv"), "modulus": 2e5}})
