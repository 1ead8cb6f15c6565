"""The numbers of rows and structures can be swept, drawn and given, and come back from a results file."""

import copy
import math

import pytest
from scipy import stats

import crackgrow
from growth_cases import THREE, case
from structure_cases import DIAGRAM, PROFILE, STEEL, THROUGH, WALKER, buried, flaw, hole, loaded, pipe, roughly
from studies.cases import lognormal, normal, plate

SOON = {"stop": {"cycles": 2e4}}
APART = case(cracks=[crack | {"offset": 0.0} for crack in THREE[:2]], model={"largest_offset": 1}, **SOON)
FIELD = {"length": 30, "count": 1, "depth": 1, "aspect_ratio": 0.5}
WELDED = loaded(residual_profile={"weld": "girth", "yield_strength": 400, "heat_input": 500})
NUMBERS = [
    (case(law=WALKER, **SOON), "load.residual", 50),
    (case(law=WALKER, load=WELDED, **SOON), "load.residual_profile.yield_strength", 300),
    (case(law=WALKER, load=WELDED, **SOON), "load.residual_profile.scale", 0.5),
    (case(load={"profile": {"coefficients": [100, 0]}}, **SOON), "load.profile.coefficients.1", 80),
    (case(load=loaded(profile=PROFILE | {"membrane": 1}), **SOON), "load.profile.membrane", 80),
    (case(load={"weibull": {"shape": 1, "scale": 1}}, **SOON), "load.weibull.scale", 50),
    (case(**SOON), "cracks.0.stress_factor", 1.2),
    (case(**SOON), "cracks.0.initiation_cycles", 5e3),
    (case(**SOON), "cracks.0.sizing_error", 0.2),
    (case(cracks=buried()) | SOON, "cracks.0.ligament", 0.6),
    (APART, "cracks.0.offset", 0.8),
    (APART | {"cracks": [THREE[0] | {"offset": 1}, THREE[1]]}, "model.largest_offset", 0.8),
    (case(cracks=[], crack_field=FIELD, **SOON), "crack_field.stress_factor", 1.2),
    (case(cracks=[], crack_field=FIELD, **SOON), "crack_field.initiation_cycles", 5e3),
    (pipe(**SOON), "geometry.inner_radius", 80),
    (pipe("circumferential", **SOON), "load.moment_range", 2e7),
    (
        pipe(law={"kind": "hydrogen", "pressure": 20}, load={"pressure_range": 20}, stop={"cycles": 1e3}),
        "law.fraction",
        0.4,
    ),
    (hole(**SOON), "geometry.hole_radius", 4),
]


def with_value(given, path, value):
    table = given = copy.deepcopy(given)
    *tables, key = (int(part) if part.isdigit() else part for part in path.split("."))
    for name in tables:
        table = table[name]
    table[key] = value
    return given


def sizes(result):
    return result.columns["final_half_length"]


@pytest.mark.parametrize(("given", "path", "value"), NUMBERS, ids=[row[1] for row in NUMBERS])
def test_a_number_is_the_same_fixed_swept_given_or_drawn(given, path, value):
    given, both = given | {"study": {"samples": 1}}, [value, 2 * value]
    fixed = [sizes(roughly(with_value(given, path, each)))[0] for each in both]
    assert fixed[0] != pytest.approx(fixed[1], rel=1e-6)
    assert sizes(roughly(with_value(given, path, {"values": both}))) == pytest.approx(fixed, rel=1e-7)
    assert sizes(roughly(given, inputs={path: both})) == pytest.approx(fixed, rel=1e-7)
    narrow = with_value(given, path, normal(2 * value, 1e-9 * value))
    assert sizes(roughly(narrow)) == pytest.approx(fixed[1:], rel=1e-7)


WHOLE = {
    "list": pipe(
        "circumferential",
        cracks=flaw(name="A", position=0, offset=normal(0, 1), sizing_error=0.2, stress_factor=lognormal(1, 0.1))
        + buried(3, name="B", position=90, initiation_cycles=lognormal(1e4)),
        load={
            "pressure_range": 20,
            "moment_range": "20 kN*m",
            "force_range": "100 kN",
            "along": {"positions": [-300, 0, 300], "factors": [1, 1.3, 1]},
            "residual": {"weld": "girth", "heat_input": "1 kJ/mm", "scale": normal(0.3, 0.05)},
        },
        model=THROUGH | {"row": "complete", "interaction": "3d", "largest_offset": 1, "sizing": "scatter"},
        law={"kind": "asme-ferritic"},
        **DIAGRAM,
    ),
    "profiles": case(
        load={
            "profile": PROFILE | {"membrane": 80},
            "weibull": {"shape": 1, "scale": lognormal(30)},
            "residual": normal(50, 9),
            "residual_profile": {"depths": [0, 20], "stresses": [90, 0]},
        },
        stop={"length": 3},
    ),
    "field": case(
        cracks=[],
        crack_field=FIELD
        | {"count": 2, "offset": normal(), "stress_factor": lognormal(1), "initiation_cycles": lognormal(1e4)},
        weld={"toe_angle": 45, "stress_relieved": True},
        model={"largest_offset": 1, "row": "complete", "combination": "pd6493"},
        stop={"toughness": 400},
    ),
    "hydrogen": pipe(
        load={"history": {"values": [0, 1, 0.5, 0.8], "pressure_scale": lognormal(10, 0.01)}},
        law={"kind": "hydrogen", "pressure": 11, "fraction": 0.2, "kelvin": 280},
        material=STEEL,
        stop=DIAGRAM["stop"] | {"reference_stress": "api579", "length": 3},
    ),
}


@pytest.mark.parametrize("name", WHOLE)
def test_a_case_survives_its_dump_and_its_results_file(name):
    given = with_value(WHOLE[name], "stop.cycles", 2e4)
    made = crackgrow.Case(**given, solver={"rtol": 1e-2}, study={"samples": 2})
    assert crackgrow.Case.model_validate(made.model_dump()).model_dump_json() == made.model_dump_json()
    grown = sizes(crackgrow.run(made, backend="reference", output="results.h5"))
    assert grown.min() < grown.max()
    again = crackgrow.open("results.h5")
    assert again.case.model_dump_json() == made.model_dump_json()
    assert sizes(again.replay(1))[0] == pytest.approx(grown[1], rel=1e-9)


def toe(**field):
    """One crack in an endless plate: its life is its start, plus that at a factor of 1 over the factor cubed."""
    given = plate(geometry={"thickness": 20}, cracks=None, crack_field=FIELD | field).model_dump()
    plain = given | {"crack_field": FIELD | {"stress_factor": 1, "initiation_cycles": 1}, "study": {"samples": 1}}
    return given, crackgrow.run(plain).cycles[0] - 1


@pytest.mark.slow
def test_a_rare_event_reaches_the_tail_of_a_draw_for_each_crack():
    given, life = toe(stress_factor=lognormal(1, 0.1), initiation_cycles=1)
    study = {"samples": 256, "service_cycles": [life * math.exp(-0.3 * 4.5)], "rare_event": True}
    (found,) = crackgrow.run(given | {"study": study}).summary()["rare_event"]
    assert found["lower"] / 1.2 < stats.norm.cdf(-4.5) < 1.2 * found["upper"] < 3 * found["lower"]


@pytest.mark.slow
def test_sensitivity_counts_the_draws_for_each_crack_as_the_fields():
    given, _ = toe(stress_factor=lognormal(1, 0.1), initiation_cycles=lognormal(1))
    given["law"]["C"] = lognormal(1e-11, 0.6)
    found = crackgrow.run(given | {"study": {"samples": 16, "sensitivity": {"samples": 2048}}}).summary()
    shares = {name: index["total"]["value"] for name, index in found["sensitivity"]["indices"].items()}
    assert shares == pytest.approx({"law.C": 0.8, "crack_field": 0.2}, abs=0.04)
