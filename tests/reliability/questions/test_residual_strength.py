import math

import numpy as np
import pytest

import crackgrow
from studies.cases import centre, centre_life, centre_size, plate, scattered

ASKED = {"residual_strength": True}
BLOCKS = [{"membrane_range": 50, "cycles": 100}, {"membrane_range": 100, "peak_stress": 160, "cycles": 1}]


def found_for(case):
    result = crackgrow.run(case)
    found = result.summary()["residual_strength"]
    return found, {key: np.array(column) for key, column in found["curve"].items()}, result.warnings


def test_strength_against_size_and_time_and_the_critical_size_beyond_the_stop():
    found, curve, warnings = found_for(centre(load={"stress_ratio": 0.5}, stop={"toughness": 2000}, study=ASKED))
    assert (found["peak_load"], warnings) == (200, [])
    assert curve["strength"] == pytest.approx(2000 / np.sqrt(np.pi * curve["depth"]), rel=1e-4)
    assert curve["depth"] == pytest.approx(centre_size(curve["cycles"], centre_life()), rel=2e-3)
    assert curve["depth"][[0, -1]] == pytest.approx([1, 20], rel=1e-3)
    critical = found["critical_size"]
    assert (critical["depth"], critical["cycles"]) == pytest.approx(
        (100 / math.pi, centre_life(end=100 / math.pi)), 1e-3
    )


@pytest.mark.parametrize(
    ("load", "peak", "retarded"),
    [
        ({"blocks": BLOCKS, "scale": 0.5}, 80, False),
        ({"blocks": BLOCKS}, 160, True),
        ({"history": {"values": [0, 1, -2, 3], "scale": 50}}, 150, False),
    ],
)
def test_a_spectrum_is_borne_at_its_peak(load, peak, retarded):
    case = centre(load={"membrane_range": None} | load, law={"C": 1e-9}, stop={"toughness": 1000}, study=ASKED)
    if retarded:
        # Taken cycle by cycle, a crack passes each strength by one cycle's growth, which must be small.
        case["law"]["C"] = 1e-10
        case |= {"retardation": {"model": "wheeler", "exponent": 1}, "material": {"yield_strength": 400}}
    found, curve, _ = found_for(case)
    assert found["peak_load"] == peak
    assert curve["strength"] == pytest.approx(1000 / np.sqrt(np.pi * curve["depth"]), rel=1e-4)


@pytest.mark.slow
def test_cracks_that_merge_end_at_the_load_that_breaks_them(examples):
    case = crackgrow.load(examples / "three-cracks.toml").model_dump(exclude_none=True)
    case["load"]["bending_range"] = 20
    found, curve, warnings = found_for(case | {"stop": {"toughness": 700}, "study": ASKED})
    assert found["peak_load"] is None
    assert [warning for warning in warnings if "close cracks may fail as one flaw" not in warning] == []
    assert curve["factor"][-1] == pytest.approx(1, rel=1e-3)
    assert np.all(np.diff(curve["factor"]) < 1e-4)


def test_a_crack_that_goes_through_first_has_no_critical_size():
    found, curve, warnings = found_for(plate(stop={"toughness": 5000}, study=ASKED))
    assert (found["critical_size"]["depth"], found["critical_size"]["stop_reason"]) == (None, "depth")
    assert curve["factor"].min() > 1
    assert "none is reached" in warnings[0]


@pytest.mark.parametrize("tables", [{"law": {"threshold": 500}}, {"cracks": [{"half_length": 19}]}])
def test_a_crack_that_never_grows_has_one_strength(tables):
    found, curve, _ = found_for(centre(stop={"toughness": 700}, study=ASKED, **tables))
    assert curve["strength"] == pytest.approx(700 / np.sqrt(np.pi * curve["depth"][:1]), rel=1e-4)
    assert found["critical_size"]["depth"] is None


def test_it_needs_a_toughness_and_one_life():
    with pytest.raises(crackgrow.InputError, match=r"needs stop\.toughness"):
        crackgrow.run(centre(study=ASKED))
    with pytest.raises(crackgrow.InputError, match="no population"):
        crackgrow.run(scattered(stop={"toughness": 900}, study=ASKED))


def test_a_crack_that_only_fracture_can_stop_has_its_curve():
    _, curve, _ = found_for(centre(stop={"toughness": 700, "length": None}, study=ASKED))
    assert curve["strength"][[0, -1]] == pytest.approx([700 / math.sqrt(math.pi), 100], rel=1e-4)
