"""Lives against published and converged values, and the kernel against the reference."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from jobs import tension
from pytest import approx

import crackgrow
from crackgrow.growth.checks import plates, t_joints
from crackgrow.resources import data_rows
from growth_cases import PARIS, THREE, both, case, dated_flags, life, random_population, through

quick = settings(max_examples=15, deadline=None, derandomize=True)
BACKENDS = ["kernel", pytest.param("reference", marks=pytest.mark.slow)]


@pytest.mark.parametrize("backend", BACKENDS)
def test_plates(backend):
    for row in data_rows("crack_plates.csv"):
        found = crackgrow.run(plates.specimen_case(row), backend=backend).summary()
        assert found["cycles"] == approx(float(row["converged_growth_cycles"]), rel=1e-4)
        assert found["cycles"] == approx(float(row["paper_total_cycles"]) - float(row["initiation_cycles"]), rel=0.03)
        assert found["final_half_length"] == approx(float(row["converged_final_half_length_mm"]), rel=2e-4)
        assert found["stop_reason"] == row["stop_reason"]
        if row["a2_mm"]:
            assert found["coalescences"][0]["cycles"] == approx(float(row["converged_growth_to_coalescence"]), rel=2e-4)


@pytest.mark.parametrize("backend", BACKENDS)
def test_t_joints(backend):
    for row in data_rows("crack_t_joints.csv"):
        found = crackgrow.run(t_joints.specimen_case(row), backend=backend).cycles[0]
        assert found == approx(float(row["converged_growth_cycles"]), rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("weld", [False, True])
@pytest.mark.parametrize("cracks", range(1, 7))
def test_random_cases_are_within_rtol_of_the_reference(cracks, weld):
    given, inputs = random_population(25 // cracks + 2, cracks, seed=100 + cracks, weld=weld)
    exact = crackgrow.run(given | {"solver": {"rtol": 1e-7}}, inputs, backend="reference")
    for rtol in (1e-2, 1e-3, 1e-4, 1e-6):
        found = crackgrow.run(given | {"solver": {"rtol": rtol}}, inputs)
        assert found.cycles == approx(exact.cycles, rel=rtol)
    assert list(found.stop_reason) == list(exact.stop_reason)
    for name, first in dated_flags(exact).items():
        assert found.flags[name] == approx(first, rel=1e-4, nan_ok=True)


@pytest.mark.slow
def test_long_row_is_within_rtol_of_the_reference():
    given, inputs = random_population(2, 60, seed=7)
    exact = crackgrow.run(given | {"solver": {"rtol": 1e-5}}, inputs, backend="reference")
    for rtol in (1e-3, 1e-4):
        assert crackgrow.run(given | {"solver": {"rtol": rtol}}, inputs).cycles == approx(exact.cycles, rel=rtol)


@pytest.mark.parametrize(("cracks", "weld"), [(1, False), (1, True), (2, False), (6, True), (40, False)])
def test_a_result_depends_on_nothing_but_its_sample(cracks, weld):
    given, inputs = random_population(150, cracks, seed=3, weld=weld)
    given["solver"] = {"rtol": 1e-3}

    def everything(result):
        return np.array([*result.columns.values(), *result.flags.values()])

    plain = everything(crackgrow.run(given, inputs, threads=1, chunk_size=150))
    for threads, chunk_size in ((2, None), (3, 7), (1, 1), (2, 33)):
        np.testing.assert_array_equal(everything(crackgrow.run(given, inputs, threads, chunk_size=chunk_size)), plain)
    order = np.random.default_rng(0).permutation(150)
    shuffled = crackgrow.run(given, {path: array[order] for path, array in inputs.items()})
    np.testing.assert_array_equal(everything(shuffled), plain[:, order])


@pytest.mark.parametrize("backend", ["kernel", "reference"])
@pytest.mark.parametrize("m", [1.5, 3, 8])
@pytest.mark.parametrize("rtol", [1e-4, 1e-8])
def test_through_crack_matches_its_closed_form(backend, m, rtol):
    given = through()
    given["law"] = given["law"] | {"m": m}
    exact = (30 ** (1 - m / 2) - 1) / ((1 - m / 2) * 3e-13 * (100 * np.sqrt(np.pi)) ** m)
    assert life(given, rtol, backend=backend) == approx(exact, rel=rtol)


@pytest.mark.parametrize("start", [29, 29.999, 29.9999999])
def test_a_very_short_life_keeps_its_relative_accuracy(start):
    exact = 2 * (start**-0.5 - 30**-0.5) / (3e-13 * (100 * np.sqrt(np.pi)) ** 3)
    assert life(through(start)) == approx(exact, rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("rule", ["touch", "asme-1980", "pd6493", "half-depth"])
@pytest.mark.parametrize("interaction", [True, False])
def test_coalescence_rules(rule, interaction):
    cracks = [crack | {"position": 1.8 * crack["position"]} for crack in THREE]
    kernel, reference = both(case(cracks=cracks, model={"coalescence": rule, "interaction": interaction}))
    merges = [result.summary()["coalescences"] for result in (kernel, reference)]
    assert [merge["cycles"] for merge in merges[0]] == approx([merge["cycles"] for merge in merges[1]], rel=2e-4)
    history, first = kernel.table("history"), merges[0][0]
    (a1, l1, r1), (a2, l2, r2) = (
        [history[key][history["crack"] == first[side]][-1] for key in ("depth", "left_tip", "right_tip")]
        for side in ("left", "right")
    )
    limit = {"touch": 0, "asme-1980": 2 * max(a1, a2), "pd6493": (r1 - l1 + r2 - l2) / 2, "half-depth": max(a1, a2) / 2}
    assert l2 - r1 == approx(limit[rule], abs=2e-3)
    assert (first["depth"], first["half_length"]) == approx((max(a1, a2), (r2 - l1) / 2))


@pytest.mark.parametrize("cracks", [THREE[:1], THREE])
def test_fixed_ratio_is_first_order_and_long(cracks):
    given = case(cracks=cracks)
    exact = life(given, 1e-8)
    coarse = both(given | {"solver": {"method": "fixed-ratio"}}, 1e-8)[0].cycles[0]
    fine = life(given | {"solver": {"method": "fixed-ratio", "alpha": 0.001}})
    assert 0.004 < coarse / exact - 1 < 0.02
    assert 0.0004 < fine / exact - 1 < 0.002


@quick
@given(st.floats(0.2, 5), st.floats(0.1, 10), st.floats(0.2, 5))
def test_scaling_laws(stress, coefficient, size):
    scaled = case(
        geometry={"thickness": 20 * size, "width": 200 * size},
        cracks=[{key: value * size for key, value in crack.items()} for crack in THREE],
        load={"membrane_range": 100 * stress},
    )
    scaled["law"] = scaled["law"] | {"C": 3e-13 * coefficient}
    assert life(scaled) == approx(life(case(cracks=THREE)) / (stress**3 * coefficient * size**0.5), rel=1e-6)


@quick
@given(st.integers(0, 1000), st.integers(2, 6))
def test_mirror_symmetry_and_order(seed, cracks):
    given, inputs = random_population(4, cracks, seed)
    mirrored = inputs | {"cracks.position": -inputs["cracks.position"]}
    assert crackgrow.run(given, mirrored).cycles == approx(crackgrow.run(given, inputs).cycles, rel=2e-5)


def test_distant_cracks_grow_as_if_alone():
    alone = case(geometry={"thickness": 20})
    pair = alone | {"cracks": [alone["cracks"][0] | {"position": x} for x in (-1e5, 1e5)]}
    assert life(pair, 1e-7) == approx(life(alone, 1e-7), rel=3e-7)


def test_units_change_nothing():
    ksi, root_inch = 6.894757293168, 25.4**0.5
    inches = case(
        geometry={"thickness": f"{20 / 25.4} in", "width": "0.2 m"},
        load={"membrane_range": f"{100 / ksi} ksi"},
        law={"C": 3e-13 / 25.4 * (ksi * root_inch) ** 3, "m": 3, "rate_unit": "in/cycle", "k_unit": "ksi*in^0.5"},
    )
    assert life(inches) == approx(life(case()), rel=1e-7)


def test_c_is_converted_with_each_samples_own_m():
    m = np.array([2.5, 3.5])
    metres = case(law={"C": 1e-11, "m": 3, "rate_unit": "m/cycle", "k_unit": "MPa*m^0.5"})
    expected = crackgrow.run(case(), {"law.m": m, "law.C": 1e-8 / 1000 ** (m / 2)}).cycles
    assert crackgrow.run(metres, {"law.m": m}).cycles == approx(expected, rel=1e-9)


@pytest.mark.parametrize("law", [{"preset": "nasgro-7050-t7451"}, PARIS], ids=["nasgro", "paris"])
@pytest.mark.parametrize("cracks", [3, 6])
def test_equal_cracks_that_all_meet_at_once(law, cracks):
    rng = np.random.default_rng(cracks)
    depth, ratio, spacing = (rng.uniform(*ends, (400, 1)) for ends in ((0.2, 1), (0.3, 0.9), (7, 12)))
    inputs = {
        "cracks.depth": depth.repeat(cracks, axis=1),
        "cracks.half_length": (depth / ratio).repeat(cracks, axis=1),
        "cracks.position": spacing * (np.arange(cracks) - (cracks - 1) / 2),
    }
    given = case(geometry={"thickness": 20}, load={"membrane_range": 140}, law=law)
    exact = crackgrow.run(given | {"solver": {"rtol": 1e-7}}, inputs)
    for rtol in (1e-3, 1e-4):
        assert crackgrow.run(given | {"solver": {"rtol": rtol}}, inputs).cycles == approx(exact.cycles, rel=rtol)


def test_semicircles_that_start_on_the_joint_of_the_two_branches():
    depth = np.random.default_rng(0).uniform(0.5, 3, 200)
    inputs = {"cracks.0.depth": depth, "cracks.0.half_length": depth, "cracks.0.position": np.linspace(-30, 30, 200)}
    given = case(geometry={"thickness": 20}, solver={"rtol": 1e-6})
    centred = crackgrow.run(given, inputs | {"cracks.0.position": 0 * depth}).cycles
    assert crackgrow.run(given, inputs).cycles == approx(centred, rel=1e-6)


@pytest.mark.parametrize(("row", "sample"), [("published", 14_662), ("complete", 7_210)])
def test_a_merge_beside_a_gap_does_not_hasten_its_closing(row, sample):
    job = tension(20, 20_000).changed(model={"row": row})
    job = job._replace(inputs={path: array[[sample] * 2] for path, array in job.inputs.items()})
    assert job.runner()() == approx(job.changed(solver={"rtol": 1e-6}).runner()(), rel=0.5e-3)
