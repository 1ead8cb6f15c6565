import tomllib

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.integrate import quad

import crackgrow
from crackgrow.errors import InputError
from crackgrow.resources import folder

SIZE = np.linspace(5, 30, 12)
WIDE = {"geometry": "centre", "width": 1e9, "membrane_range": 100}
EXAMPLE = {"data": folder("examples") / "crack-lengths.csv", "geometry": "centre", "width": 160, "membrane_range": 60}


def closed_form(c, m):
    """Cycles to each size in an infinite plate at 100 MPa, with C in m/cycle and MPa√m."""
    power = 1 - m / 2
    return ((SIZE / 1e3) ** power - (SIZE[0] / 1e3) ** power) / (power * c * (100 * np.sqrt(np.pi)) ** m)


@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.floats(-13, -9), st.floats(2.1, 6))
def test_the_closed_form_gives_its_constants_back(log_c, m):
    fit = crackgrow.fit((closed_form(10**log_c, m), SIZE), **WIDE)
    assert fit.m == pytest.approx(m, rel=1e-6)
    assert np.log10(fit.C) == pytest.approx(log_c, abs=1e-5)
    assert fit.specimens[0].misfit < 1e-7 and not fit.warnings


def test_the_curve_starts_at_the_first_reading():
    slow_start = closed_form(1e-11, 3) + 5000 + 20_000 * (SIZE[0] < SIZE)
    assert crackgrow.fit((slow_start, SIZE), **WIDE).specimens[0].fitted_cycles[0] == 5000


def test_rates_and_constants_are_in_the_units_asked_for():
    fit = crackgrow.fit((closed_form(1e-11, 3), SIZE), **WIDE, m=3, rate_unit="in/cycle", k_unit="ksi√in")
    np.testing.assert_allclose(fit.C, 1e-11 / 0.0254 * 1.098843**3, rtol=1e-5)
    one = fit.specimens[0]
    np.testing.assert_allclose(one.rate, fit.C * one.delta_k**3, rtol=0.025)
    assert tomllib.loads(fit.to_toml())["law"]["k_unit"] == "ksi√in"


@pytest.mark.parametrize(
    ("arguments", "delta_k"),
    [
        # Published factors at a/W = 0.5, and at a/R = 1 for the hole.
        ({"geometry": "edge", "width": 20, "membrane_range": 1}, 2.8266 * np.sqrt(np.pi * 10)),
        ({"geometry": "edge", "width": 20, "bending_range": 1}, 1.4752 * np.sqrt(np.pi * 10)),
        ({"geometry": "Compact", "width": "2 cm", "thickness": 5, "force_range": "1 kN"}, 9.66 * 200 / np.sqrt(20)),
        ({"geometry": "hole", "hole_radius": 10, "membrane_range": 1}, 1.3075 * np.sqrt(np.pi * 10)),
    ],
)
def test_geometries(arguments, delta_k):
    fit = crackgrow.fit(([0, 100], [9, 11]), m=3, k_unit="MPa*mm^0.5", **arguments)
    assert fit.specimens[0].delta_k == pytest.approx([delta_k], rel=2e-4)


def test_few_readings_close_to_the_edge():
    def cycles_per_mm(a):
        x = a / 50
        return 1e-3 / (
            1e-11 * (100 * (1 - 0.025 * x**2 + 0.06 * x**4) * np.sqrt(np.pi * a / 1e3 / np.cos(np.pi * x / 2))) ** 3
        )

    size = [1, 10, 30, 48]
    fit = crackgrow.fit(([quad(cycles_per_mm, 1, a)[0] for a in size], size), "centre", width=100, membrane_range=100)
    assert fit.m == pytest.approx(3, rel=1e-6)


def test_scatter_is_that_of_the_specimens():
    c, m = np.array([1e-11, 3e-11, 2e-11, 5e-12]), np.array([3.0, 2.7, 2.9, 3.2])
    fit = crackgrow.fit({name: (closed_form(c[i], m[i]), SIZE) for i, name in enumerate("abcd")}, **WIDE)
    expected = [np.log(c).mean(), m.mean(), np.log(c).std(ddof=1), m.std(ddof=1), np.corrcoef(np.log(c), m)[0, 1]]
    assert [np.log(fit.C), fit.m, fit.sigma_ln_C, fit.std_m, fit.correlation] == pytest.approx(expected, rel=1e-5)
    law = tomllib.loads(fit.to_toml())["law"]
    assert (law["m"]["std"], law["m"]["degrees_of_freedom"]) == (pytest.approx(1.25**0.5 * fit.std_m), 3)


@pytest.mark.parametrize("count", [4, 8])
def test_a_pasted_fit_predicts_the_life_of_one_more_specimen(count):
    """For ln N that is normal, the prediction interval of a further test is mean + t s √(1 + 1/n)."""
    rng = np.random.default_rng(count)
    m = rng.normal(3, 0.1, count)
    c = 1e-11 * 18 ** (3 - m) * rng.lognormal(0, 0.15, count)
    tests = {str(i): (closed_form(c[i], m[i]), SIZE) for i in range(count)}
    rest = {"geometry": {"kind": "centre"}, "cracks": [{"half_length": 5}], "stop": {"length": 30}}
    pasted = tomllib.loads(crackgrow.fit(tests, **WIDE).to_toml())
    pasted["study"] |= {"samples": 2**17, "sampling": "sobol"}
    lives = crackgrow.run(rest | {"load": {"membrane_range": 100}} | pasted).cycles
    tested = np.log([cycles[-1] for cycles, _ in tests.values()])
    further = stats.t(count - 1, tested.mean(), tested.std(ddof=1) * np.sqrt(1 + 1 / count))
    for probability in (0.001, 0.01, 0.1, 0.5):
        assert np.mean(lives < np.exp(further.ppf(probability))) == pytest.approx(probability, rel=0.15)


def shed(stresses, columns):
    """A test whose range falls evenly with the crack's size, between these two stresses."""
    stress = np.linspace(*stresses, len(SIZE))

    def per_mm(a):
        return 1e-3 / (1e-11 * (np.interp(a, SIZE, stress) * np.sqrt(np.pi * a / 1e3)) ** 3)

    cycles = [quad(per_mm, SIZE[0], a)[0] for a in SIZE]
    return pd.DataFrame({"N": cycles, "a": SIZE} | {name: factor * stress for name, factor in columns.items()})


@pytest.mark.parametrize(
    "columns",
    [
        {"Stress range (MPa)": 1},
        {"Maximum Axial Stress (GPa)": 1 / 900, "Minimum Axial Stress (GPa)": 1 / 9000},
        {"Stress amplitude (kPa)": 500, "Max force (kN)": 0.3},
    ],
)
def test_a_load_that_is_shed_is_followed(columns):
    fit = crackgrow.fit(shed((100, 60), columns), **WIDE)
    assert (fit.C * 1e11, fit.m) == pytest.approx((1, 3), rel=1e-5)


@pytest.mark.parametrize(
    ("stresses", "columns", "message"),
    [
        ((100, 60), {"Pmax (kN)": 0.3}, "varies from 18000 to 30000"),
        ((100, 60), {"Kraft (kN)": 0.3}, "varies"),
        ((100, 60), {"Stress range": 1}, "varies from 60 to 100; give its range in MPa"),
        ((80, 80), {"Stress range (MPa)": 1}, "is 100, but by column 'Stress range .MPa.' it is 80"),
    ],
)
def test_a_load_that_cannot_be_the_one_given_is_refused(stresses, columns, message):
    with pytest.raises(InputError, match=message):
        crackgrow.fit(shed(stresses, columns), **WIDE)
    assert crackgrow.fit(shed(stresses, columns), **WIDE, columns={"unused": list(columns)}).m > 0


def test_a_fixed_exponent_leaves_only_c_to_scatter():
    pasted = tomllib.loads(crackgrow.fit(**EXAMPLE, m=3.1).to_toml())
    assert pasted["law"]["m"] == 3.1 and pasted["law"]["C"]["sigma_ln"] > 0 and "study" not in pasted


def test_choosing_specimens_and_sizes():
    fit = crackgrow.fit(**EXAMPLE, specimens=["P2", "P5"], min_size="1 cm", max_size=40)
    assert [(one.name, one.size[0], one.size[-1]) for one in fit.specimens] == [("P2", 10, 40), ("P5", 10, 40)]
    assert np.isnan(fit.sigma_ln_C) and isinstance(tomllib.loads(fit.to_toml())["law"]["C"], float)


def test_a_pasted_fit_gives_the_lives_that_were_measured():
    fit = crackgrow.fit(**EXAMPLE)
    rest = """
        geometry = { kind = "centre", width = 160 }
        cracks = [{ half_length = 8 }]
        load = { membrane_range = 60 }
        stop = { length = 48 }
        [study]
        samples = 4000
    """
    lives = crackgrow.run(crackgrow.Case.model_validate(tomllib.loads(rest + fit.to_toml(predictive=False)))).cycles
    measured = np.array([one.cycles[-1] for one in fit.specimens])
    assert lives.mean() == pytest.approx(measured.mean(), rel=0.01)
    assert lives.std() == pytest.approx(measured.std(ddof=1), rel=0.05)


def test_doubts_are_voiced():
    short = crackgrow.fit(([0, 100, 190], [5, 5.2, 5.4]), "compact", width=50, thickness=10, force_range=1e3)
    assert any("under 0.2" in warning for warning in short.warnings)
    assert any("little about m" in warning for warning in short.warnings)
    assert "misses" in crackgrow.fit((closed_form(1e-11, 6), SIZE), **WIDE, m=1).warnings[0]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"geometry": "centr"}, "did you mean 'centre'"),
        ({"width": None}, "width: is required"),
        ({"width": 50}, "leaves nothing of the width"),
        ({"width": "5 MPa"}, "width: .* wrong dimension"),
        ({"membrane_range": 0}, "membrane_range: is required"),
        ({"force_range": 5}, "force_range: does not apply"),
        ({"k_unit": "MPa"}, "k_unit: "),
        ({"specimens": ["2"]}, "there is no '2'"),
        ({"max_size": 8}, "at least 3 points"),
        ({"data": ([0, 1, 2], [3, 2, 1])}, "does not grow"),
        ({"data": ([0, 1, 10], [1, 2, 3])}, "no m from"),
        ({"data": ([0, 1, np.nan], [1, 2, 3])}, "finite"),
        ({"data": ([0, 1], [1, 2, 3])}, "shapes"),
        ({"data": 5}, "data: expected"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(InputError, match=message):
        crackgrow.fit(**{"data": (closed_form(1e-11, 3), SIZE)} | WIDE | changes)
