"""Every geometry, weld model and law: against the reference, and against rates worked by hand."""

import numpy as np
import pytest
from pytest import approx

import crackgrow
from crackgrow.growth.schema.laws import law_presets
from growth_cases import MM, ONE, PARIS, THREE, both, case, life, through

KSI, KSI_ROOT_INCH = 6.894757293168, 6.894757293168 * 25.4**0.5
BENT = {"membrane_range": 70, "bending_range": 60, "stress_ratio": 0.2}
TABLE = {
    "kind": "table",
    "rates": [1e-8, 1e-6, 1e-5, 1e-2],
    "ratios": [0, 0.5],
    "delta_k": [[60, 40], [150, 100], [300, 250], [3000, 2000]],
    **MM,
}


def rate(law, delta_k, ratio=0.0, size=1000.0):
    """The growth rate, from the life of a long through crack over a very short distance."""
    load = {"membrane_range": delta_k / np.sqrt(np.pi * size), "stress_ratio": ratio}
    return 1e-6 * size / life(through(size, law=law, load=load, stop={"length": size * (1 + 1e-6)}))


@pytest.mark.slow
@pytest.mark.parametrize(
    "tables",
    [
        {
            "geometry": {"kind": "corner", "thickness": 20, "width": 30},
            "load": BENT,
            "model": {"surface_closure": True},
        },
        {"geometry": {"kind": "corner", "thickness": 20}, "cracks": [{"depth": 2, "aspect_ratio": 1.9}]},
        {"geometry": {"kind": "embedded", "thickness": 20, "width": 100, "centre_depth": 14}},
        {"geometry": {"kind": "centre", "width": 100}, "cracks": [{"half_length": 2}]},
        {"geometry": {"kind": "edge", "width": 50}, "cracks": [{"depth": 2}], "load": BENT},
        {"geometry": {"kind": "double-edge", "width": 50}, "cracks": [{"depth": 2}]},
        {
            "geometry": {"kind": "compact", "width": 50, "thickness": 12},
            "cracks": [{"depth": 12}],
            "load": {"force_range": "5 kN"},
        },
        {"geometry": {"kind": "hole", "hole_radius": 3}, "cracks": [{"depth": 0.2}], "stop": {"length": 20}},
        {"geometry": {"kind": "double-hole", "hole_radius": 3}, "cracks": [{"depth": 0.2}], "stop": {"length": 20}},
        {
            "geometry": {"kind": "table", "sizes": [0, 2, 5, 9], "factors": [2, 1.1, 1, 1.6]},
            "cracks": [{"depth": 0.2}],
            "stop": {"length": 12},
        },
    ],
    ids=lambda tables: tables["geometry"]["kind"],
)
def test_geometries(tables):
    kernel, _ = both(case(**tables))
    assert 0 < kernel.cycles[0] < np.inf


def test_a_constant_table_of_factors_scales_the_through_crack():
    table = through(geometry={"kind": "table", "sizes": [0, 20], "factors": [2, 2]}, cracks=[{"depth": 1}])
    result = crackgrow.run(table)
    assert result.cycles[0] == approx(life(through(stop={"length": 20})) / 8, rel=1e-4)
    assert result.stop_reason[0] == "table_end"


@pytest.mark.slow
@pytest.mark.parametrize("cracks", [[{"depth": 0.2, "half_length": 0.5}], THREE], ids=["one", "three"])
@pytest.mark.parametrize("model", ["bs7910-2d", "bowness-lee"])
def test_weld_models(model, cracks):
    kernel, _ = both(case(cracks=cracks, load=BENT, weld={"model": model, "attachment_length": 30}))
    assert kernel.cycles[0] < life(case(cracks=cracks, load=BENT))


@pytest.mark.slow
@pytest.mark.parametrize("cracks", [ONE, THREE], ids=["one", "three"])
@pytest.mark.parametrize(
    "law",
    [
        PARIS | {"kind": "walker", "n": 0.6, "threshold": 150},
        PARIS | {"kind": "elber"},
        {"preset": "bs7910-air-low-r-mean"},
        {"preset": "nasgro-7050-t7451"},
        {"preset": "hartman-schijve-7050-t7451"},
        TABLE,
    ],
    ids=lambda law: law.get("preset") or law["kind"],
)
def test_laws(law, cracks):
    kernel, _ = both(case(cracks=cracks, law=law, load=BENT))
    assert 0 < kernel.cycles[0] < np.inf


@pytest.mark.parametrize(
    ("law", "delta_k", "ratio", "expected"),
    [
        (PARIS | {"kind": "walker", "n": 0.5}, 200, 0.75, 3e-13 * 400**3),
        (PARIS | {"kind": "elber"}, 200, 0.5, 3e-13 * 140**3),
        ({"preset": "bs7910-air-high-r-upper"}, 100, 0.5, 2.10e-17 * 100**5.1),
        ({"preset": "bs7910-air-high-r-upper"}, 200, 0.5, 1.29e-12 * 200**2.88),
        ({"preset": "bs7910-air-high-r-upper"}, 62, 0.5, 0),
        ({"preset": "nasgro-2024-t3"}, 10 * KSI_ROOT_INCH, 0, 25.4 * 3.810e-6),
        ({"preset": "nasgro-2024-t3"}, 10 * KSI_ROOT_INCH, 0.5, 25.4 * 1.194e-5),
        ({"preset": "walker-2024-t3"}, 10 * KSI_ROOT_INCH, 0.5, 25.4 * 7.45e-6),
        ({"preset": "hartman-schijve-7050-t7451"}, 10 * 1000**0.5, 0.5, 7e-7 * 9.9**2 / (1 - 20 / 47)),
        ({"preset": "hartman-schijve-7050-t7451"}, 10 * 1000**0.5, -1, 7e-7 * 4.9**2 / (1 - 5 / 47)),
        (TABLE, 150, 0, 1e-6),
        (TABLE, (150 * 100 * 300 * 250) ** 0.25, 0.25, 10**-5.5),
    ],
)
def test_rates(law, delta_k, ratio, expected):
    assert rate(law, delta_k, ratio) == approx(expected, rel=1e-3, abs=0)


@pytest.mark.parametrize(("ratio", "threshold"), [(0, 2.914), (0.5, 1.821)])
def test_nasgro_threshold_comes_from_delta_k1(ratio, threshold):
    law = {"preset": "nasgro-2024-t3"}
    assert rate(law, 0.999 * threshold * KSI_ROOT_INCH, ratio) == 0
    assert rate(law, 1.001 * threshold * KSI_ROOT_INCH, ratio) > 0


def test_a_laws_toughness_is_a_stop():
    kernel, _ = both(through(law={"preset": "nasgro-7050-t7451"}, stop={}))
    assert kernel.stop_reason[0] == "fracture"
    assert 100 * np.sqrt(np.pi * kernel.columns["final_half_length"][0]) == approx(0.999 * 32 * KSI_ROOT_INCH, rel=1e-4)


def test_a_table_says_when_it_is_left():
    flags = crackgrow.run(through(0.05, law=TABLE, stop={"length": 400})).summary()["flags"]
    assert flags.keys() == {"below_law_table", "above_law_table"}


@pytest.mark.parametrize("name", law_presets())
def test_every_preset_is_a_valid_law_that_survives_a_dump(name):
    made = crackgrow.Case(**case(law={"preset": name}))
    assert crackgrow.Case(**made.model_dump(exclude_none=True)) == made


def test_a_users_law_is_in_the_cases_units():
    custom = case(cracks=THREE, law={"kind": "custom", "rate_unit": "m/cycle", "k_unit": "MPa*m^0.5"}, load=BENT)
    walker = custom | {"law": custom["law"] | {"kind": "walker", "C": 1e-11, "m": 3, "n": 0.5}}
    own = life(custom, backend="reference", law=lambda delta_k, ratio: 1e-11 * (delta_k / np.sqrt(1 - ratio)) ** 3)
    assert own == approx(life(walker), rel=1e-4)
    with pytest.raises(crackgrow.InputError, match="negative"):
        life(custom, backend="reference", law=lambda delta_k, ratio: -delta_k)
    with pytest.raises(crackgrow.InputError, match="needs a function"):
        life(custom)


def test_a_users_geometry():
    assert life(through(), backend="reference", geometry=lambda a, c: 2.0) == approx(life(through()) / 8, rel=1e-4)
