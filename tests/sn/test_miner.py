"""Miner's sum under each kind of load, against sums that are done the long way."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import quad
from scipy.special import ndtr

import crackgrow

# Its knee is at 50 MPa and its cut-off at 20.
CURVE = {"fat": 100, "knee_cycles": 1.6e7, "m2": 5, "cutoff_cycles": 1.6e7 * 2.5**5}


def harm(size):
    return np.where(size >= 50, (size / 100) ** 3 / 2e6, np.where(size >= 20, (size / 50) ** 5 / 1.6e7, 0.0))


def case(load, **tables):
    return {"analysis": "s-n", "curve": CURVE, "load": load} | tables


def life(load, **tables):
    return crackgrow.run(case(load, **tables)).cycles[0]


def in_order(sizes, counts, goal=1.0):
    sums = np.r_[0, np.cumsum(counts * harm(sizes))]
    passes = np.ceil(goal / sums[-1]) - 1
    last = np.searchsorted(sums, goal - passes * sums[-1]) - 1
    return passes * counts.sum() + counts[:last].sum() + (goal - passes * sums[-1] - sums[last]) / harm(sizes[last])


def blocks(sizes, counts):
    return {"blocks": [{"membrane_range": s, "cycles": n} for s, n in zip(sizes, counts, strict=True)]}


def test_membrane_and_bending_add_and_the_mean_plays_no_part():
    assert life({"membrane_range": 60, "bending_range": 40, "stress_ratio": -3}) == approx(2e6)
    assert life({"blocks": [{"membrane_range": 100, "peak_stress": -5, "cycles": 10}]}) == approx(2e6)


def test_long_blocks_are_taken_in_order():
    assert life(blocks([200, 10], [1e6, 1e9])) == approx(2.5e5)
    assert life(blocks([10, 200], [1e9, 1e6])) == approx(1e9 + 2.5e5)


@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.integers(0, 2**32), st.integers(2, 60), st.floats(1, 7))
def test_random_blocks(seed, count, log_cycles):
    rng = np.random.default_rng(seed)
    sizes, counts = np.r_[80, rng.uniform(5, 150, count)], rng.uniform(0, 10**log_cycles, count + 1)
    scales = np.array([0.7, 1.0, 1.9])
    lives = crackgrow.prepare(case(blocks(sizes, counts)))({"load.scale": scales})
    assert lives == approx([in_order(sizes * scale, counts) for scale in scales], rel=1e-4)
    own = crackgrow.prepare(case(blocks(sizes, counts)))({"load.blocks.0.membrane_range": np.array([80.0, 120.0])})
    assert own == approx([lives[1], in_order(np.r_[120, sizes[1:]], counts)], rel=2e-4)


def test_blocks_whose_bending_is_not_in_proportion():
    mixed = [{"membrane_range": 30, "bending_range": 70, "cycles": 10}, {"membrane_range": 40, "cycles": 500}]
    assert life({"blocks": mixed}) == approx(life(blocks([100, 40], [10, 500])))


def test_a_history_is_counted_by_rainflow():
    history = np.random.default_rng(0).normal(0, 30, 5000)
    peak, valley, count = crackgrow.count_cycles(history)
    given = case({"history": {"values": history, "scale": 1.5}}, required={"cycles": 1e5})
    result = crackgrow.run(given).summary()
    assert result["cycles"] == approx(in_order(1.5 * (peak - valley), count), rel=1e-4)
    assert in_order(1.5 * (peak - valley), count, result["damage"]) == approx(1e5, rel=3e-4)


@pytest.mark.parametrize(("shape", "scale"), [(0.8, 6.0), (2.0, 60.0), (1.0, 0.7)])
def test_a_weibull_load(shape, scale):
    def density(z):
        return np.exp(-z) * harm(scale * z ** (1 / shape))

    ends = [min((size / scale) ** shape, 50) for size in (20, 50, 1e9)]
    mean = sum(quad(density, *span, epsabs=0)[0] for span in pairwise(ends))
    assert life({"weibull": {"shape": shape, "scale": scale}}) == approx(1 / mean, rel=1e-6)


def test_a_weibull_load_may_be_capped():
    capped = life({"membrane_range": 50, "weibull": {"shape": 1, "cycles": 1e4, "capped": True}})
    scale, top = 50 / np.log(1e4), np.log(1e4)
    mean = quad(lambda z: np.exp(-z) * harm(scale * z), 20 / scale, top, epsabs=0)[0] + 1e-4 * harm(50)
    assert capped == approx(1 / mean, rel=1e-6)


def test_sea_states_add_by_their_cycles():
    states = [{"rms": 5, "frequency": 0.2, "share": 0.75}, {"rms": 20, "frequency": 0.1, "share": 0.25}]
    calm, rough = (1 / life({"weibull": {"shape": 2, "scale": np.sqrt(8) * rms}}) for rms in (5, 20))
    lives = crackgrow.prepare(case({"sea_states": states}))({"load.scale": np.ones(2)})
    assert lives == approx(0.175 / (0.15 * calm + 0.025 * rough))


def test_a_cycle_through_states_spans_the_stress_at_the_surface():
    states = [{"membrane": 10}, {"membrane": 50, "thermal": 2}, {"membrane": 30, "thermal": -1}]
    load = {"profiles": {"thermal": {"coefficients": [25, -50]}}, "blocks": [{"states": states, "cycles": 1}]}
    assert life(load) == approx(1 / harm(95), abs=1)


def test_histories_of_several_loads_add_before_they_are_counted():
    membrane, bending = np.random.default_rng(3).normal(0, 30, (2, 500))
    summed = life({"history": {"values": membrane + bending, "scale": 2}})
    assert life({"histories": {"membrane": membrane, "bending": bending}, "scale": 2}) == approx(summed)


def test_a_profile_and_factors_along_the_weld_act_at_their_worst_place():
    profile = {"depths": [0, 2, 20], "ranges": [25, 10, 5], "pressure": 2}
    along = {"positions": [-5, 0, 5], "factors": [1, 2, 1]}
    assert life({"pressure_range": 4, "profile": profile, "along": along}) == approx(2e6)


@pytest.mark.parametrize("load", [{"membrane_range": 19}, {"membrane_range": 0}, blocks([19, 0], [5, 5])])
def test_ranges_under_the_cut_off_last_for_ever(load):
    result = crackgrow.run(case(load, required={"cycles": 1e9}))
    assert (result.cycles[0], result.summary()["damage"]) == (np.inf, 0)


def test_the_sum_at_failure_scales_the_life():
    assert life({"membrane_range": 100}, stop={"damage": 0.5}) == approx(1e6)


def test_scatter_gives_a_probability_against_time():
    curve = {"preset": "dnv-air-D", "thickness": 25, "scatter": True}
    study = {"samples": 2**15, "sampling": "sobol", "service_cycles": ["10 years", "25 years"]}
    result = crackgrow.run(case({"membrane_range": 90, "cycles_per": {"year": 2e5}}, curve=curve, study=study))
    design = 10**12.164 / 90**3
    expected = ndtr(np.log10(np.array([2e6, 5e6]) / design) / 0.2 - 2)
    assert [np.mean(result.cycles <= cycles) for cycles in (2e6, 5e6)] == approx(expected, rel=0.02)


def test_lives_do_not_depend_on_chunks():
    load = {"history": {"values": np.random.default_rng(1).normal(0, 300, 3000), "scale": 1}}
    given = case(load | {"scale": {"distribution": "lognormal", "mean": 1, "cov": 0.5}}, study={"samples": 300})
    assert np.array_equal(crackgrow.run(given, chunk_size=7).cycles, crackgrow.run(given, chunk_size=300).cycles)


def test_a_range_above_the_curve_is_flagged():
    flags = crackgrow.run(case({"membrane_range": 100}), {"load.membrane_range": np.array([580.0, 590.0])}).flags
    assert list(flags["low_cycle"] == 0) == [False, True]


def test_a_load_that_is_no_stress_is_refused_and_an_idle_one_is_named():
    with pytest.raises(crackgrow.InputError, match="load: an S-N curve needs stresses, not a pressure"):
        life({"pressure_range": 5})
    assert "load.residual: has no effect" in crackgrow.run(case({"membrane_range": 90, "residual": 200})).warnings[0]


def test_each_site_has_its_own_class_and_load():
    Path("spots.csv").write_text("site,curve.preset,load.membrane_range [MPa]\nA,dnv-air-D,100\nB,dnv-air-F,90\n")
    found = crackgrow.run({"analysis": "s-n", "curve": {"thickness": 20}, "sites": {"file": "spots.csv"}}).summary()
    assert found["ranking"] == ["B", "A"]
    assert found["system"]["cycles"] == approx(10**11.855 / 90**3)
