"""What holds for every procedure as an analysis."""

import numpy as np
import pytest

import crackgrow
from crackgrow.case.batch import STOP
from crackgrow.procedures.common import worksheet
from crackgrow.validation import validate

FRONT = {"position": [0, 1, 3], "force": [500, 1700, 900], "moment": [15e3, 50e3, 30e3]}
SQUARE = {
    "axial_strain": [0.004, 0.004, -0.004, -0.004],
    "shear_strain": [0.005, -0.005, -0.005, 0.005],
    "axial_stress": [300, 280, -300, -280],
    "shear_stress": [190, -200, -190, 200],
}
# An example, changes to it, and an input with a range for it.
VARIED = [
    ("asme-nb3200", {}, "load.alternating_intensity", 20, 1500),
    ("asme-usage", {}, "load_pairs.0.principal_stresses.first.0", 0, 1500),
    ("asme-structural-stress", {}, "load.bending_range", 0, 1500),
    ("asme-structural-stress", {"load": {"nodal_forces": FRONT}}, "load.nodal_forces.scale", 0, 2),
    ("ramberg-osgood", {}, "material.modulus", 190e3, 210e3),
    ("pipe-j", {}, "material.yield_strength", 150, 400),
    ("pipe-j", {"material": {"tensile_curve": "tensile-curve.csv"}}, "load.moment", 0, 3e9),
    ("notch", {}, "geometry.root_radius", 0.3, 5),
    ("biaxial", {}, "load.phase", 0, 180),
    ("biaxial", {"load": {"cycle": SQUARE}}, "material.modulus", 190e3, 210e3),
]


@pytest.mark.parametrize("module", ["asme", "ramberg-osgood", "notch", "biaxial"])
def test_validation_passes(module):
    (group,) = validate(module)
    assert len(group.checks) > 100
    assert [check for check in group.checks if not check.passed] == []
    assert {check.basis for check in group.checks} == {"independent"} | ({"paper"} if module != "notch" else set())


@pytest.mark.parametrize(("name", "changes", "path", "low", "high"), VARIED)
def test_a_sample_does_not_depend_on_its_company(example, batch, monkeypatch, name, changes, path, low, high):
    case, values = example(name, changes), np.linspace(low, high, 23)
    whole = batch(case, {path: values}, detail="full")
    assert np.isfinite(whole.columns[case.main_result][1:]).all()
    monkeypatch.setattr(worksheet, "_BLOCK", 4)
    for rows in (slice(0, 0), slice(7, 8), slice(3, 20)):
        part = batch(case, {path: values[rows]}, detail="full")
        assert (part.units, part.flag_meanings, part.notes) == (whole.units, whole.flag_meanings, whole.notes)
        for key, column in (whole.columns | whole.flags).items():
            np.testing.assert_array_equal((part.columns | part.flags)[key], column[rows], err_msg=key)
        for key, table in whole.tables.items():
            start, stop = table.offsets[[rows.start, rows.stop]]
            assert part.tables[key].offsets[-1] == stop - start
            for column, numbers in table.columns.items():
                np.testing.assert_allclose(part.tables[key].columns[column], numbers[start:stop], rtol=1e-12)


@pytest.mark.parametrize(("name", "changes"), [varied[:2] for varied in VARIED])
def test_a_case_stands_without_its_files(example, name, changes):
    case = example(name, changes)
    assert crackgrow.Case.model_validate(case.model_dump(mode="json")) == case


@pytest.mark.parametrize(("name", "changes"), [varied[:2] for varied in VARIED])
def test_extreme_inputs_give_an_answer_a_flag_or_an_invalid_sample(example, batch, name, changes):
    case = example(name, changes)
    for path in case.fixed_values():
        found = batch(case, {path: [0, -1, 1e-30, 1e-3, 1e9, 1e30, np.nan, np.inf]})
        flagged = np.any([column == 0 for column in found.flags.values()], axis=0)
        silent = np.isnan(found.columns[case.main_result]) & (found.stop_codes == STOP["done"]) & ~flagged
        assert not silent.any(), path


@pytest.mark.parametrize(
    ("name", "path", "good", "bad", "cause"),
    [
        ("pipe-j", "material.yield_strength", 200, 500, "material.n: the exponent"),
        ("notch", "geometry.root_radius", 1, 0.1, "geometry.gradient: the equivalent gradient"),
    ],
)
def test_beyond_a_method_a_case_is_refused_and_a_sample_set_aside(example, batch, name, path, good, bad, cause):
    with pytest.raises(crackgrow.InputError, match=cause):
        batch(example(name, {path: bad}))
    found = batch(example(name), {path: [good, bad, good]}, detail="full")
    assert found.stop_codes.tolist() == [STOP["done"], STOP["invalid"], STOP["done"]]
    assert all(np.isnan(column[1]) for column in (found.columns | found.flags).values())
    assert all(table.offsets[1] == table.offsets[2] for table in found.tables.values())
    assert [(key.startswith(cause), count) for key, count in found.invalid_causes.items()] == [(True, 1)]


@pytest.mark.parametrize(
    ("name", "path", "good", "bad", "cause"),
    [
        ("asme-nb3200", "load.alternating_intensity", 600, 3000, "load.alternating_intensity: the corrected"),
        ("biaxial", "load.axial_strain_amplitude", 0.005, 0.5, "load: the von_mises parameter"),
    ],
)
def test_above_a_curve_a_case_is_refused_and_a_sample_has_no_life(example, name, path, good, bad, cause):
    with pytest.raises(crackgrow.InputError, match=cause):
        crackgrow.run(example(name, {path: bad}))
    result = crackgrow.run(example(name), inputs={path: [good, bad, good]})
    lives = result.to_pandas()[result.case.main_result]
    assert lives[1] == 0 < lives[0] and "invalid" not in result.stop_reason
    assert "beyond_curve" in result.summary()["flags"]


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("asme-nb3200", {"load": None}, "either"),
        ("asme-nb3200", {"load.principal_stresses": [1, 2, 3]}, "either alternating_intensity or"),
        ("asme-nb3200", {"material.tensile_strength": 600}, "552"),
        ("asme-nb3200", {"material.steel": None}, "material.steel"),
        ("asme-nb3200", {"best_fit": "nureg-cr-6909"}, "austenitic steel only"),
        ("asme-nb3200", {"curve": {"cycles": [1, 9], "amplitude": [1, 9], "modulus": 2e5}}, "must fall"),
        ("asme-structural-stress", {"curve": "3sigma"}, "unknown curve"),
        ("asme-structural-stress", {"load.nodal_forces": FRONT}, "either"),
        ("asme-structural-stress", {"load": {"nodal_forces": "absent.csv"}}, "absent.csv"),
        ("ramberg-osgood", {"material.yield_strength": 300}, "found from tensile_curve"),
        ("pipe-j", {"fit": "a"}, "fit A needs"),
        ("pipe-j", {"fit": "D"}, "uniform_strain"),
        ("pipe-j", {"material.n": 5}, "together"),
        ("pipe-j", {"material.tensile_strength": 200}, "above yield_strength"),
        ("pipe-j", {"geometry.thickness": 5}, "geometry.thickness"),
        ("notch", {"geometry.kind": "notched-plate"}, "torsion is not defined"),
        ("notch", {"geometry.kind": "shouldered-shaft"}, "outer_size: is required"),
        ("notch", {"geometry.kt.bending": None}, "kt.bending: is required"),
        ("notch", {"geometry.kind": None}, "geometry.kind"),
        ("biaxial", {"load.shear_stress": None}, "shear_stress: is required"),
        ("biaxial", {"load.cycle": SQUARE}, "replaces"),
        ("biaxial", {"material.preset": None}, "material.modulus: is required"),
        ("biaxial", {"material.ductility_exponent": -0.05}, "must be below"),
    ],
)
def test_bad_cases_name_the_fault(example, name, changes, message):
    with pytest.raises(ValueError, match=message):
        example(name, changes)
