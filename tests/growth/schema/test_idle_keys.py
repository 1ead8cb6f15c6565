"""A key that is said to have no effect has none, and the same key is not warned of where it acts."""

import tomllib

import numpy as np
import pytest

import crackgrow
from crackgrow.case.values import Values
from crackgrow.resources import folder
from growth_cases import THREE, case, through

STEEL = {"yield_strength": 350, "tensile_strength": 500, "modulus": 2e5}
BLOCKS = {"blocks": [{"membrane_range": 400, "stress_ratio": 0.1, "cycles": 5}]}
RETARDED = through(load=BLOCKS, retardation={"model": "wheeler", "exponent": 1}, material={"yield_strength": 350})


def example(name, **tables):
    return tomllib.loads((folder("examples") / f"{name}.toml").read_text(encoding="utf-8")) | tables


def with_key(given, path, value):
    name, _, rest = path.partition(".")
    return given | {name: with_key(given.get(name, {}), rest, value) if rest else value}


def idle(given):
    made = crackgrow.Case(**given)
    return [path for path, _ in made.idle_keys(Values(made.fixed_values(), 1))]


@pytest.mark.parametrize(
    ("given", "path", "value"),
    [
        (through(geometry={"kind": "hole", "hole_radius": 5}, cracks=[{"depth": 1}]), "geometry.thickness", 9),
        (through(), "geometry.thickness", 9),
        (case(), "model.coalescence", "pd6493"),
        (case(), "model.interaction", False),
        (case(), "solver.alpha", 0.1),
        (case(solver={"method": "fixed-ratio"}), "solver.rtol", 1e-2),
        (through(load=BLOCKS), "load.stress_ratio", 0.5),
        (through(stop={"fad": True, "toughness": 3000}, material=STEEL), "stop.pin_jointed", True),
        (case(), "material.yield_plateau", True),
        (RETARDED, "material.modulus", 7e4),
        (case(), "study.seed", 5),
        (case(), "study.confidence", 0.9),
        (example("asme-usage"), "material.tensile_strength", 600),
        (example("notch"), "geometry.outer_size", 90),
        (example("notch", load={"amplitude": {"tension": 9, "bending": 9}}), "geometry.kt.torsion", 3),
        (
            example("biaxial", load={"axial_strain_amplitude": 0.005, "axial_stress": {"max": 300}}),
            "load.phase",
            90,
        ),
    ],
)
def test_an_idle_key_is_warned_of_and_changes_nothing(given, path, value):
    plain, result = crackgrow.run(given), crackgrow.run(with_key(given, path, value))
    assert any(warning.startswith(f"{path}: has no effect") for warning in result.warnings)
    np.testing.assert_array_equal(result.columns[result.main_result], plain.columns[plain.main_result])


@pytest.mark.parametrize(
    "given",
    [
        case(cracks=THREE, model={"coalescence": "pd6493", "interaction": False}),
        case(solver={"method": "fixed-ratio", "alpha": 0.1}),
        through(load={"stress_ratio": 0.5, "blocks": [{"membrane_range": 100, "cycles": 5}]}),
        case(stop={"fad": True, "toughness": 3000, "pin_jointed": True}, material=STEEL | {"yield_plateau": True}),
        crackgrow.Case(**case()).model_dump(),
    ],
)
def test_a_key_that_acts_or_holds_its_default_is_not(given):
    assert idle(given) == []


@pytest.mark.parametrize("path", sorted(folder("examples").glob("*.toml")), ids=lambda path: path.stem)
def test_no_example_has_one(path):
    # A key that acts at any site is not idle.
    cases = crackgrow.load(path).variants()
    assert (
        set.intersection(*({key for key, _ in each.idle_keys(Values(each.fixed_values(), 1))} for each in cases))
        == set()
    )
