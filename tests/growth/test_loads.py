"""Spectra, histories and retardation."""

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, special

import crackgrow
from growth_cases import MM, ONE, PARIS, THREE, both, case, life, through

BLOCKS = [
    {"membrane_range": 200, "cycles": 10, "stress_ratio": -0.5},
    {"membrane_range": 90, "cycles": 30, "stress_ratio": 0.5},
    {"membrane_range": 50, "cycles": 90},
]
WALKER = PARIS | {"kind": "walker", "n": 0.5}
FAST = WALKER | {"C": 2e-9}
OVERLOADS = {"blocks": [{"membrane_range": 160, "cycles": 1}, {"membrane_range": 100, "cycles": 40}]}
WHEELER, WILLENBORG = {"model": "wheeler", "exponent": 1.4, "constraint": 2}, {"model": "willenborg", "constraint": 2}
YIELD = {"yield_strength": 350}


def test_blocks_equal_their_equivalent_range():
    equivalent = (
        sum(b["cycles"] * (b["membrane_range"] / (1 - b.get("stress_ratio", 0)) ** 0.5) ** 3 for b in BLOCKS) / 130
    ) ** (1 / 3)
    expected = life(case(load={"membrane_range": equivalent}), 1e-7)
    # A threshold of 0 changes nothing, but makes the kernel sum the levels itself.
    for law in (WALKER, WALKER | {"threshold": 0}):
        result = crackgrow.run(case(load={"blocks": BLOCKS}, law=law))
        assert result.cycles[0] == approx(expected, rel=1e-4)
        assert result.columns["passes"][0] == approx(expected / 130, rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("cracks", [ONE, THREE], ids=["one", "three"])
@pytest.mark.parametrize(
    "law", [PARIS | {"threshold": 200}, {"preset": "nasgro-7075-t651"}], ids=["threshold", "nasgro"]
)
def test_spectra(law, cracks):
    both(case(cracks=cracks, law=law, load={"blocks": [*BLOCKS, {"bending_range": 120, "cycles": 20}]}))


@pytest.mark.parametrize("law", [PARIS, PARIS | {"threshold": 0}])
def test_fracture_is_at_the_spectrums_peak(law):
    unused = {"membrane_range": 900, "cycles": 0}
    result = crackgrow.run(through(law=law, load={"blocks": [*BLOCKS, unused], "scale": 2}, stop={"toughness": 2000}))
    assert 360 * np.sqrt(np.pi * result.columns["final_half_length"][0]) == approx(2000, rel=1e-5)


@pytest.mark.parametrize("law", [PARIS, PARIS | {"threshold": 150}])
def test_blocks_may_differ_between_samples(law):
    ranges, counts = [150.0, 250.0, 80.0], [5.0, 50.0, 500.0]
    given = case(law=law, load={"blocks": BLOCKS}, solver={"rtol": 1e-7})
    found = crackgrow.run(given, {"load.blocks.0.membrane_range": ranges, "load.blocks.2.cycles": counts})
    for i in range(3):
        blocks = [BLOCKS[0] | {"membrane_range": ranges[i]}, BLOCKS[1], BLOCKS[2] | {"cycles": counts[i]}]
        assert found.cycles[i] == approx(life(given | {"load": {"blocks": blocks}}), rel=1e-6)


@pytest.mark.parametrize("shape", [0.7, 1, 2])
@pytest.mark.parametrize("law", [PARIS, PARIS | {"threshold": 0}])
def test_weibull_load_has_the_gamma_functions_mean(shape, law):
    load = {"membrane_range": 400, "weibull": {"shape": shape, "cycles": 1e12}}
    equivalent = 400 / np.log(1e12) ** (1 / shape) * special.gamma(1 + 3 / shape) ** (1 / 3)
    assert life(through(law=law, load=load)) == approx(
        life(through(load={"membrane_range": equivalent}), 1e-7), rel=1e-4
    )


def test_weibull_load_with_a_threshold_and_a_knee():
    top = np.log(1e7)

    def mean_rate(a):
        k = 400 * np.sqrt(np.pi * a) / top

        def rate(x):
            return min(4.8e-18 * (k * x) ** 5.1, 5.86e-13 * (k * x) ** 2.88)

        return integrate.quad(lambda x: rate(x) * np.exp(-x), 63 / k, top, points=[195.6 / k])[0] + rate(top) / 1e7

    exact = integrate.quad(lambda a: 1 / mean_rate(a), 1, 30)[0]
    load = {"membrane_range": 400, "stress_ratio": 0.5, "weibull": {"shape": 1, "cycles": 1e7, "capped": True}}
    kernel, _ = both(through(law={"preset": "bs7910-air-high-r-mean", "intrinsic_size": 0}, load=load))
    assert kernel.cycles[0] == approx(exact, rel=1e-4)


def test_a_history_is_its_rainflow_cycles():
    # ASTM E1049's example, which repeated closes into ranges of 3, 4, 7 and 9.
    history = {"values": [-2, 1, -3, 5, -1, 3, -4, 4, -2], "scale": 20}
    cycles = ((1, -2), (3, -1), (4, -3), (5, -4))
    blocks = [{"membrane_range": 20 * (top - low), "stress_ratio": low / top, "cycles": 1} for top, low in cycles]
    expected = life(case(law=WALKER, load={"blocks": blocks}))
    assert life(case(law=WALKER, load={"history": history})) == approx(expected, rel=1e-9)
    padded = history | {"values": np.interp(np.arange(0, 8.01, 0.25), range(9), history["values"]).repeat(2)}
    assert life(case(law=WALKER, load={"history": padded})) == approx(expected, rel=1e-9)


@pytest.mark.parametrize(("values", "reason"), [([50, 50], "constant"), ([-10, -100], "wholly compressive")])
@pytest.mark.parametrize("tables", [{}, {"retardation": WHEELER, "material": YIELD}])
def test_a_history_that_grows_nothing_says_why(values, reason, tables):
    kernel, _ = both(case(load={"history": {"values": values}}, **tables))
    assert kernel.stop_reason[0] == "arrest"
    assert any(reason in warning for warning in kernel.warnings)


def counted_by_hand(model):
    """The textbook statement of each model, with the overload's own K, size and zone."""
    a, cycles, (k_overload, a_overload, r_overload) = 1.0, 0, (0.0, 0.0, 0.0)
    while a < 30:
        k = (160 if cycles % 41 == 0 else 100) * np.sqrt(np.pi * a)
        r, step = (k / 350) ** 2 / (2 * np.pi), 2e-9 * k**3
        if a + r >= a_overload + r_overload:
            k_overload, a_overload, r_overload = k, a, r
        elif model == "wheeler":
            step *= (r / (a_overload + r_overload - a)) ** 1.4
        else:
            k_r = (k_overload * np.sqrt(1 - (a - a_overload) / r_overload) - k) / 2
            step = 2e-9 * ((k - k_r) * (1 + k_r / (k - k_r)) ** 0.5) ** 3
        a, cycles = a + step, cycles + 1
    return cycles


@pytest.mark.parametrize("retardation", [WHEELER, WILLENBORG], ids=["wheeler", "willenborg"])
def test_retardation(retardation):
    tables = {"law": FAST, "load": OVERLOADS, "retardation": retardation, "material": YIELD}
    assert life(through(**tables)) == counted_by_hand(retardation["model"])
    for cracks in (ONE, THREE):
        kernel, _ = both(case(cracks=cracks, **tables))
        assert kernel.cycles[0] > life(case(cracks=cracks, law=FAST, load=OVERLOADS))


def test_mean_rate_agrees_with_cycle_by_cycle_over_many_passes():
    history = {"values": np.random.default_rng(5).uniform(0, 1, 300), "scale": 200}
    given = case(cracks=THREE, law=WALKER | {"C": 6e-13}, load={"history": history})
    in_order = crackgrow.run(given | {"retardation": WHEELER | {"exponent": 0}, "material": YIELD})
    assert in_order.columns["passes"][0] > 200
    assert life(given) == approx(in_order.cycles[0], rel=0.005)


def test_retarded_lives_do_not_depend_on_the_chunk():
    given = case(cracks=THREE, law=FAST, load=OVERLOADS, retardation=WHEELER, material=YIELD)
    inputs = {"load.scale": np.linspace(0.3, 1, 40), "load.blocks.1.cycles": np.arange(1.0, 41)}
    lives = [crackgrow.run(given, inputs, chunk_size=size).columns["final_depth"] for size in (40, 3)]
    np.testing.assert_array_equal(*lives)


@pytest.mark.parametrize(
    ("tables", "reason"),
    [
        ({"load": OVERLOADS}, "only lowers R"),
        ({"law": {"kind": "elber", "C": 3e-13, "m": 3, **MM}}, "constant amplitude"),
    ],
)
def test_retardation_that_does_nothing_says_so(tables, reason):
    result = crackgrow.run(case(**tables, retardation=WILLENBORG, material=YIELD))
    assert result.cycles[0] == life(case(**tables))
    assert any(reason in warning for warning in result.warnings)


@pytest.mark.slow
def test_weibull_ranges_whose_ratio_a_residual_stress_takes_through_a_laws_bends():
    law, shape, cycles, residual = {"preset": "nasgro-2024-t3"}, 0.9, 1e7, -60
    edges = np.linspace(0, np.log(cycles), 9001)
    exceeded = np.exp(-edges)
    middles = (edges[1:] + edges[:-1]) / 2
    ranges, counts = 180 * np.r_[middles / edges[-1], 1] ** (1 / shape), np.r_[-np.diff(exceeded), exceeded[-1]]
    blocks = [{"membrane_range": size, "cycles": 1e12 * count} for size, count in zip(ranges, counts, strict=True)]
    given = through(law=law, stop={"length": 1.2}, solver={"rtol": 1e-5}, model={"load_order": "mixed"})
    waves = {"membrane_range": 180, "weibull": {"shape": shape, "cycles": cycles, "capped": True}}
    found, summed = (life(given | {"load": load | {"residual": residual}}) for load in (waves, {"blocks": blocks}))
    assert found == approx(summed, rel=1e-5)
