"""Solving, residual strength, sizes and inspections, for pipes, holes, profiles, lists and breakthrough."""

import math
from functools import partial

import numpy as np
import pytest

import crackgrow
from crackgrow.case.inspection import Observation
from crackgrow.reliability.cracks import Cracks
from crackgrow.reliability.questions import residual_strength
from growth_cases import case
from structure_cases import PROFILE, STEEL, THROUGH, buried, flaw, hole, loaded, pipe, roughly
from studies.cases import lognormal

TOUGHNESS = 900
PIPE = {"kind": "pipe-axial", "side": "inner", "inner_radius": 100, "thickness": 10}
PLATE = {"thickness": 20, "width": 200}
SEAM = {"weld": "seam", "yield_strength": 80}
WEIBULL = {"shape": 1, "scale": 10, "cycles": math.exp(15)}
slow = partial(pytest.param, marks=pytest.mark.slow)
pytestmark = pytest.mark.filterwarnings("ignore::crackgrow.RangeWarning")


@pytest.fixture(autouse=True)
def few_moments(monkeypatch):
    monkeypatch.setattr(residual_strength, "_STEPS", 6)


def strength(given, **stop):
    result = roughly(
        given
        | {"stop": {"toughness": TOUGHNESS} | stop, "study": {"residual_strength": True}, "solver": {"rtol": 1e-3}}
    )
    found = result.summary()["residual_strength"]
    return found, {key: np.array(column) for key, column in found["curve"].items()}, "\n".join(result.warnings)


def borne(curve, body, load, residual=None):
    """The factor on the load that takes K to the toughness, from the public K."""
    sizes = curve["depth"], curve["half_length"]
    fixed = np.array(crackgrow.stress_intensity(*sizes, **body, residual=residual)) if residual else 0
    return ((TOUGHNESS - fixed) / np.array(crackgrow.stress_intensity(*sizes, **body, **load))).min(axis=0)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("given", "body", "load", "residual", "peak"),
    [
        (
            case(load=loaded(residual=60), cracks=flaw(sizing_error=1, stress_factor=1.5)),
            PLATE,
            {"membrane": 150},
            60,
            100,
        ),
        slow(
            pipe(load={"pressure_range": 10, "stress_ratio": 0.5, "residual": SEAM}), PIPE, {"pressure": 20}, SEAM, 20
        ),
        slow(
            case(load={"profile": PROFILE}, cracks=flaw(initiation_cycles=1e5)), PLATE, {"profile": PROFILE}, None, None
        ),
        slow(hole(load={"weibull": WEIBULL}), hole()["geometry"], {"membrane": 150}, None, 150),
    ],
    ids=["margin", "pipe", "profile", "hole"],
)
def test_strength_scales_the_load_and_not_the_residual_stress(given, body, load, residual, peak):
    found, curve, _ = strength(given)
    assert len(curve["factor"]) > 3
    assert curve["factor"] == pytest.approx(borne(curve, body, load, residual), rel=1e-3)
    assert found["peak_load"] == pytest.approx(peak)


@pytest.mark.slow
def test_an_embedded_flaw_keeps_its_centre_and_is_judged_as_a_surface_crack_once_it_is_one():
    _, curve, _ = strength(case(cracks=buried(4)))
    inside = curve["depth"] < 5
    assert 0 < inside[1:].sum() < len(inside) - 1
    expected = np.where(
        inside,
        borne(
            curve | {"depth": np.minimum(curve["depth"], 4)},
            PLATE | {"kind": "embedded", "centre_depth": 5},
            {"membrane": 100},
        ),
        borne(curve, PLATE, {"membrane": 100}),
    )
    assert curve["factor"] == pytest.approx(expected, rel=1e-3)


@pytest.mark.slow
def test_a_crack_weakens_the_part_only_once_it_has_appeared():
    cracks = flaw(position=0) + flaw(depth=8, half_length=20, position=5000, initiation_cycles=3e5)
    _, curve, _ = strength(case(geometry={"thickness": 20}, cracks=cracks, model={"interaction": False}), cycles=4e5)
    assert curve["depth"][curve["cycles"] < 3e5].max() < 2
    assert curve["factor"] == pytest.approx(borne(curve, {"thickness": 20}, {"membrane": 100}), rel=1e-3)


@pytest.mark.slow
def test_the_curve_goes_on_after_breakthrough_and_the_critical_crack_is_through():
    found, curve, _ = strength(case(geometry={"thickness": 10}, model=THROUGH))
    through = curve["depth"] == 10
    before = {key: column[~through] for key, column in curve.items()}
    assert before["factor"] == pytest.approx(borne(before, {"thickness": 10}, {"membrane": 100}), rel=1e-3)
    assert curve["factor"][through] == pytest.approx(9 / np.sqrt(np.pi * curve["half_length"][through]), rel=1e-3)
    assert found["critical_size"]["half_length"] == pytest.approx((TOUGHNESS / 100) ** 2 / math.pi, rel=1e-3)


def test_a_crack_that_breaks_as_it_appears_is_said_to_be_past_its_critical_size():
    _, curve, said = strength(case(cracks=flaw(depth=15, half_length=60, initiation_cycles=1e3)))
    assert "past its critical size" in said
    assert curve["factor"] == pytest.approx(borne(curve, PLATE, {"membrane": 100}), rel=1e-3)


def test_a_part_whose_crack_starts_after_the_last_cycle_has_no_curve():
    assert len(strength(case(cracks=flaw(initiation_cycles=1e6)), cycles=1e3)[1]["factor"]) == 0


@pytest.mark.slow
def test_a_row_in_the_diagram_ends_at_the_load_that_breaks_it():
    cracks = flaw(depth=3, position=-3, stress_factor=1.2) + flaw(depth=3, position=3) + buried(8, position=60)
    given = case(cracks=cracks, load=loaded(residual=50), model={"row": "complete"}, material=STEEL)
    _, curve, _ = strength(given, fad=True)
    assert curve["factor"][-1] == pytest.approx(1, rel=2e-3)
    assert np.all(np.diff(curve["factor"]) < 1e-3)


def solved(given, **solve):
    return roughly(given | {"solve": solve, "solver": {"rtol": 1e-3}})


@pytest.mark.slow
def test_the_critical_depth_in_a_pipe_with_residual_stress_is_the_measured_one():
    given = pipe(cracks=flaw(half_length=30, sizing_error=0.5), load={"pressure_range": 10, "residual": 80})
    depth = solved(given | {"stop": {"toughness": TOUGHNESS}}, cycles=0, **{"for": "cracks.0.depth"}).solution.value
    k = crackgrow.stress_intensity(depth + 0.5, 30.25, **PIPE, pressure=10, residual=80)
    assert max(k) == pytest.approx(TOUGHNESS, rel=2e-3)


@pytest.mark.parametrize(
    ("given", "path"),
    [
        slow(pipe(model=THROUGH, stop={"length": 30}), "load.pressure_range"),
        slow(case(cracks=buried(), load={"profile": PROFILE}), "load.scale"),
        (hole(cracks=flaw(stress_factor=1)), "cracks.0.stress_factor"),
    ],
)
def test_the_load_for_an_eighth_of_the_life_is_twice_as_large(given, path):
    own = given["load"].get("pressure_range", 1)
    life = roughly(given | {"solver": {"rtol": 1e-3}}).cycles[0]
    found = solved(given, cycles=life / 8, between=[own, 4 * own], **{"for": path})
    assert found.solution.value == pytest.approx(2 * own, rel=2e-3)


def test_a_solution_that_the_rest_of_the_case_does_not_fit_is_warned_of():
    said = solved(case(), cycles=1e20, between=[1e-30, 1e-9], **{"for": "law.C"}).warnings
    assert any(warning.startswith("at the solution: law.C") for warning in said)


def test_a_crack_that_starts_late_has_no_critical_size_at_the_start():
    with pytest.raises(crackgrow.InputError, match=r"leave out cracks\.0\.initiation_cycles"):
        solved(case(cracks=flaw(initiation_cycles=5)), cycles=0, **{"for": "cracks.0.depth"})


def test_a_late_crack_has_no_size_and_then_that_of_one_as_old():
    def sizes(given, cycles):
        found = roughly(given | {"study": {"sizes": {"cycles": cycles}}}).summary()["sizes"]
        return [entry["median"] for entry in found["entries"]]

    late = sizes(case(cracks=flaw(initiation_cycles=1e5)), [5e4, 3e5])
    assert late == pytest.approx([0, *sizes(case(), [2e5])], rel=1e-3)


@pytest.mark.parametrize(
    ("cracks", "curve", "missed"),
    [
        (flaw(), {"method": "eddy-current-good"}, 1 / (1 + 2.5**1.43)),
        (buried(), {"method": "eddy-current-good"}, 1),
        (buried(), {"median_size": 0.5, "exponent": 2}, 0.2),
        (flaw(initiation_cycles=9), {"median_size": 0.5, "exponent": 2}, 1),
    ],
)
def test_an_inspection_finds_only_what_it_can_see(cracks, curve, missed):
    study = {"samples": 2, "service_cycles": [1e9], "inspection": {"cycles": [1], "repair": "perfect"} | curve}
    result = roughly(case(cracks=cracks, load=loaded(scale=lognormal(1, 0.05)), study=study))
    assert result.summary()["inspection"]["failure_probability"][0]["value"] == pytest.approx(missed, rel=1e-4)
    assert ("until it surfaces" in "\n".join(result.notes)) == ("kind" in cracks[0])


def test_what_a_surface_method_saw_says_nothing_of_a_buried_flaw():
    sizes = {"depth": 3.0, "half_length": 9.0, "surface_depth": 0.4, "surface_half_length": 1.0}
    cracks = Cracks([1.0], {key: np.array([[size]]) for key, size in sizes.items()}, 2)
    seen = {"cycles": 1, "method": "eddy-current-good"}
    assert cracks.likelihood(Observation(**seen, found=False)) == pytest.approx([0.5])
    assert cracks.likelihood(Observation(**seen, length=2, sizing_std=1)) == pytest.approx([0.5])
    assert cracks.likelihood(Observation(cycles=1, length=18, sizing_std=1)) == pytest.approx([1])
