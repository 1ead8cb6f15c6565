import crackgrow
from crackgrow.display.unit_systems import Units
from crackgrow.procedures.biaxial.formulas import Material
from crackgrow.report.inputs import input_tables
from crackgrow.report.listings import listings
from growth_cases import MM, case, through


def rows(given):
    return {row[0]: row[1:] for row in input_tables(crackgrow.run(given), Units())[0].rows}


def test_defaults_are_listed_and_marked():
    listed = rows(case(geometry={"thickness": 20}, weld={"toe_angle": 45}))
    assert listed["weld.toe_angle"] == ["45", "deg", ""]
    assert listed["weld.surface_depth"] == ["0.15", "mm", "default"]
    assert listed["geometry.width"] == ["infinite", "", "default"]
    assert listed["stop.depth_fraction"] == ["0.8", "", "default"]
    assert listed["model.coalescence"] == ["touch", "", "default"]


def test_a_population_lists_the_study_that_it_never_wrote():
    listed = rows(through(load={"membrane_range": {"distribution": "normal", "mean": 100, "std": 5}}))
    assert (listed["study.samples"][0], listed["study.seed"][0]) == ("10000", "0")


def test_a_table_of_rates_is_listed_in_the_laws_units():
    law = {"kind": "table", "rates": [1e-7, 1e-2], "ratios": [0, 0.5], "delta_k": [[50, 40], [900, 800]], **MM}
    assert rows(through(law=law))["law.delta_k"] == ["50; 40 | 900; 800", "MPa*mm^0.5", ""]


def test_every_block_is_listed():
    result = crackgrow.run(through(load={"blocks": [{"membrane_range": 100, "cycles": 1}] * 150}))
    assert len(input_tables(result, Units())[-1].rows) == 150


def test_a_presets_constants_are_listed(examples):
    listed = rows(examples / "biaxial.toml")
    assert listed["material.modulus"][1:] == ["MPa", "default"]
    assert listed["material.poisson_ratio"][0] == "0.28"


def test_the_biaxial_defaults_are_those_of_its_formulas(examples):
    case = crackgrow.load(examples / "biaxial.toml")
    defaults = case.model_copy(update={"material": type(case.material)()}).defaults()
    for name in ("poisson_ratio", "plastic_poisson_ratio"):
        assert defaults[f"material.{name}"] == getattr(Material, name)


def test_a_through_crack_is_listed_with_its_one_size():
    *_, final = listings(crackgrow.run(through()), Units())
    assert (final.header, final.rows) == (["id", "half length [mm]"], [["0", "30"]])
