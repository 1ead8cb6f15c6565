"""The finite elements of a weld toe, against outside values and the table and constants that they made."""

import numpy as np
import pytest
from pytest import approx

import toe_table
from crackgrow.resources import data_rows
from crackgrow_kernels.formulas import rounded_toe, weld_toe
from weld_toes import fit


@pytest.fixture
def solver():
    return pytest.importorskip("weld_toes.solver", reason="the mesh needs the triangle package")


def test_a_sharp_cruciform_joint_is_maddoxs(solver):
    depths = (0.005, 0.02, 0.05)
    found = solver.factors(solver.Joint("cruciform", 45, 0, 2), depths)[1:]
    assert found == approx(np.transpose(weld_toe.maddox(np.array(depths), 2.0)), rel=0.08)


def test_the_table_is_made_again(solver):
    rows = data_rows("toe_mk.csv")[134:136]
    for new, old in zip(toe_table.regenerated(rows), rows, strict=True):
        assert [float(new[name]) for name in fit.depths(old)] == approx(
            [float(old[name]) for name in fit.depths(old)], abs=0.003
        )


@pytest.mark.parametrize("joint", fit.JOINTS)
def test_the_constants_are_the_fit_to_the_table(joint):
    for load, constants in zip(fit.LOADS, rounded_toe.CONSTANTS[joint], strict=True):
        points = fit.points(data_rows("toe_mk.csv"), joint, load)
        assert np.concatenate(fit.fit(points)) == approx(np.concatenate(constants), abs=0.0015)
        errors = np.expm1(fit.errors(constants, points))
        assert np.sqrt(np.mean(errors**2)) < 0.01
        assert errors.min() > -0.04 and errors.max() < 0.05
