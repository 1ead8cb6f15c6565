"""Each way of averaging a spectrum, against a quadrature of the plain sum over its levels."""

from functools import partial

import jobs
import numpy as np
import pytest
from combinations import Combination, job_for
from pytest import approx

import crackgrow
from crackgrow.case.values import Values
from crackgrow.growth.averaging.strategies import averages
from crackgrow.growth.packing.packed import pack
from growth_cases import MM as UNITS
from growth_cases import through

RTOL, END = 1e-3, 30.0
MM = UNITS | {"intrinsic_size": 0}
PARIS = {"C": 3e-13, "m": 3, **MM}
KNEE = {"kind": "piecewise", "stages": [{"C": 4.8e-18, "m": 5.1}, {"C": 5.86e-13, "m": 2.88}], "threshold": 63, **MM}
SCHIJVE = {"kind": "hartman-schijve", "D": 2e-9, "p": 2, "threshold": 60, "toughness": 4000, **MM}


def paris(delta_k, m=3.0, threshold=63.0):
    return np.where(delta_k > threshold, 3e-13 * delta_k**m, 0)


def knee(delta_k):
    return np.where(delta_k > 63, np.minimum(4.8e-18 * delta_k**5.1, 5.86e-13 * delta_k**2.88), 0)


def schijve(delta_k, p=2):
    return 2e-9 * (np.maximum(delta_k - 60, 0) / np.sqrt(1 - delta_k / 4000)) ** p


def spectrum(levels):
    ranges = np.sort(np.random.default_rng(levels).uniform(2, 150, levels))
    # So few that their order does not matter.
    counts = (np.round(1e3 * np.exp(-ranges / 30)) + 1) * 1e-6
    blocks = [{"membrane_range": size, "cycles": count} for size, count in zip(ranges, counts, strict=True)]
    return {"blocks": blocks}, ranges, counts / counts.sum()


def integrated(rate, ranges, shares, end=END):
    """The life of a centre crack in an infinite plate, by the midpoint rule in ln c."""
    edges = np.linspace(0, np.log(end), 4001)
    sizes = np.exp(edges[1:] - edges[1] / 2)
    return (edges[1] * sizes / (rate(np.sqrt(np.pi * sizes)[:, None] * ranges) @ shares)).sum()


def first_way(given, inputs):
    case = crackgrow.Case(**given)
    with np.errstate(all="ignore"):
        return next(averages(pack(case, Values(case.fixed_values() | inputs, 3)))).loading.model.averaging


@pytest.mark.parametrize("levels", [5, 1500])
@pytest.mark.parametrize(
    ("law", "rate", "way"), [(KNEE, knee, "running-sums"), (SCHIJVE, schijve, "table")], ids=["knee", "schijve"]
)
def test_a_tabulated_spectrum_gives_the_life_of_its_levels(law, rate, way, levels):
    load, ranges, shares = spectrum(levels)
    given, scales = through(law=law, load=load, solver={"rtol": RTOL}), np.array([0.5, 1.0, 1.7])
    assert first_way(given, {"load.scale": scales}) == way
    expected = [integrated(rate, scale * ranges, shares) for scale in scales]
    assert crackgrow.run(given, {"load.scale": scales}).cycles == approx(expected, rel=RTOL)


def test_each_sample_may_have_its_own_exponent_and_threshold():
    load, ranges, shares = spectrum(300)
    given = through(law=PARIS | {"threshold": 63}, load=load, solver={"rtol": RTOL})
    inputs = {"law.m": np.array([2.3, 3.0, 3.77]), "law.threshold": np.array([150.0, 20.0, 90.0])}
    assert first_way(given, inputs) == "running-sums"
    expected = [
        integrated(lambda delta_k, own=own: paris(delta_k, *own), ranges, shares)
        for own in zip(*inputs.values(), strict=True)
    ]
    lives = crackgrow.run(given, inputs).cycles
    assert lives == approx(expected, rel=RTOL)
    np.testing.assert_array_equal(crackgrow.run(given, inputs, chunk_size=1).cycles, lives)


def test_each_sample_may_have_its_own_exponent_in_a_table():
    load, ranges, shares = spectrum(40)
    given, inputs = through(law=SCHIJVE, load=load, solver={"rtol": RTOL}), {"law.p": np.array([1.7, 2.0, 2.45])}
    assert first_way(given, inputs) == "table"
    lives = crackgrow.run(given, inputs).cycles
    assert lives == approx([integrated(partial(schijve, p=p), ranges, shares) for p in inputs["law.p"]], rel=RTOL)
    np.testing.assert_array_equal(crackgrow.run(given, inputs, chunk_size=1).cycles, lives)


@pytest.mark.parametrize("threshold", [70, pytest.param(None, marks=pytest.mark.slow)])
def test_a_table_whose_lines_part_is_tabulated(threshold):
    load, ranges, shares = spectrum(40)
    is_high = np.arange(len(ranges)) % 2 == 1
    blocks = [block | {"stress_ratio": 0.5 * high} for block, high in zip(load["blocks"], is_high, strict=True)]
    # Two straight lines: ΔK^3 at R = 0, and ΔK^4 at R = 0.5.
    law = {"kind": "table", "rates": [1e-12, 1], "ratios": [0, 0.5], "delta_k": [[1, 2], [1e4, 2e3]], **MM}
    given = through(law=law | {"threshold": threshold}, load={"blocks": blocks}, solver={"rtol": RTOL})
    scales = {"load.scale": np.array([0.5, 1.0, 1.7])}

    def rate(delta_k):
        return 1e-12 * np.where(is_high, (delta_k / 2) ** 4, delta_k**3) * (delta_k > (threshold or 0))

    assert first_way(given, scales) == "table"
    expected = [integrated(rate, scale * ranges, shares) for scale in scales["load.scale"]]
    assert crackgrow.run(given, scales).cycles == approx(expected, rel=RTOL)


@pytest.mark.parametrize(
    ("levels", "threshold", "exponents"),
    [(300, 63, None), pytest.param(40, 0, [2.4, 3.0, 3.7], marks=pytest.mark.slow)],
    ids=["threshold", "random m"],
)
def test_a_residual_stress_shifts_each_levels_ratio(levels, threshold, exponents):
    load, ranges, shares = spectrum(levels)
    law = PARIS | {"kind": "walker", "n": 0.6, "threshold": threshold or None}
    given = through(law=law, load=load | {"residual": 1}, solver={"rtol": RTOL})
    # The first shuts the small levels, and the last leaves the largest so nearly shut.
    inputs = {"load.residual": np.array([-30, 200, -0.97 * ranges[-1]])}
    inputs |= {"law.m": np.array(exponents)} if exponents else {}

    def rate(residual, m, delta_k):
        peak = np.maximum(delta_k * (1 + residual / ranges), 0)
        return np.where(delta_k > threshold, 3e-13 * (peak**0.4 * delta_k**0.6) ** m, 0)

    assert first_way(given, inputs) == "table"
    pairs = zip(inputs["load.residual"], exponents or [3] * 3, strict=True)
    lives = crackgrow.run(given, inputs).cycles
    assert lives == approx([integrated(partial(rate, *pair), ranges, shares) for pair in pairs], rel=RTOL)
    np.testing.assert_array_equal(crackgrow.run(given, inputs, chunk_size=1).cycles, lives)


def test_a_brief_life_feels_the_ripples_of_its_levels():
    load, ranges, shares = spectrum(1500)
    law, scales = SCHIJVE | {"p": 0.25}, np.linspace(0.26, 0.5, 5)
    given = through(law=law, load=load, solver={"rtol": RTOL / 10}, stop={"length": 1.0001})
    expected = [integrated(partial(schijve, p=0.25), scale * ranges, shares, 1.0001) for scale in scales]
    assert crackgrow.run(given, {"load.scale": scales}).cycles == approx(expected, rel=RTOL / 10)


@pytest.mark.slow
def test_a_small_run_after_a_large_one_reads_its_own_levels_only():
    job = jobs.spectrum(63, 60_000).changed(solver={"rtol": 1e-2}, stop={"depth_fraction": 0.16})
    job.inputs["load.blocks.0.cycles"] = np.full(job.samples, 100.0)
    lives = job.runner(chunk_size=job.samples)()
    np.testing.assert_array_equal(job.first(2).runner()(), lives[:2])


@pytest.mark.slow
def test_many_large_jumps_do_not_add_up():
    job = job_for(Combination("surface", "paris, threshold", "64 blocks"), 77, 3000)
    assert job.runner()() == approx(job.changed(solver={"rtol": 1e-5}).runner()(), rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("law", "load", "weld", "samples", "rtol"),
    [
        # Tips that race on just short of the toughness.
        ("hartman-schijve", "64 blocks", "bs7910-2d", 600, 1e-3),
        # Levels whose rates rise from the threshold as a fourth root.
        ("nasgro", "64 blocks", "bs7910-2d", 300, 1e-4),
        # Thousands of small jumps.
        ("paris, threshold", "signal", "bowness-lee", 600, 1e-5),
        # An axis for a random constant.
        ("nasgro, random n", "signal", "no weld", 700, 1e-3),
    ],
)
def test_a_hard_spectrum_is_within_rtol_of_a_far_tighter_run(law, load, weld, samples, rtol):
    job = job_for(Combination("surface", law, load, weld), 45, samples)
    found, exact = (job.changed(solver={"rtol": own}).runner()() for own in (rtol, rtol / 50))
    assert found == approx(exact, rel=rtol)


@pytest.mark.slow
def test_a_long_history_in_a_residual_profile_is_within_rtol_of_the_sum_of_its_levels():
    job = job_for(Combination("surface", "asme-ferritic", "signal", residual="residual profile"), 219, 200)
    exact = job.first(2).changed(solver={"rtol": RTOL / 10}).runner(backend="reference")()
    assert job.runner()()[:2] == approx(exact, rel=RTOL)


@pytest.mark.slow
def test_rows_whose_ligaments_tear_under_a_rare_wave():
    job = job_for(Combination("row", "nasgro", "weibull"), 97, 2000)
    found, exact = (job.changed(solver={"rtol": rtol}).runner()() for rtol in (1e-3, 1e-5))
    assert found == approx(exact, rel=1e-3)


@pytest.mark.slow
def test_a_torn_ligament_does_not_fling_the_next_tip():
    sizes = {
        "depth": [0.5394783, 0.43060796, 2.59393865, 1.34911804],
        "half_length": [0.85413854, 0.5256499, 4.68873041, 1.90723852],
        "position": [-5.5719466, -3.78752041, 2.12740467, 10.58350681],
    }
    inputs = {f"cracks.{key}": [row] for key, row in sizes.items()} | {"law.toughness": [1078.83325787]}
    job = job_for(Combination("row", "nasgro", "64 blocks", "bowness-lee"), 0)._replace(
        inputs=inputs | {"load.scale": [1.2250327]}
    )
    exact = job.changed(solver={"rtol": 1e-7}).runner()()
    for rtol in 3e-5, 1.1e-5, 1e-5:
        assert job.changed(solver={"rtol": rtol}).runner()() == approx(exact, rel=rtol)


def test_a_stop_close_to_where_a_level_passes_the_threshold():
    ranges, counts, ends = np.array([20.0, 140.0]), np.array([1000, 1]), np.linspace(9.9, 10.1, 201)
    threshold = 20 * np.sqrt(np.pi * 10)
    load = {"blocks": [{"membrane_range": size, "cycles": count} for size, count in zip(ranges, counts, strict=True)]}
    given = through(law=PARIS | {"threshold": threshold}, load=load, solver={"rtol": 1e-5})
    before, after = 3e-13 * np.pi**1.5 * np.cumsum((ranges**3 * counts / counts.sum())[::-1])
    expected = 2 * (1 - np.minimum(ends, 10) ** -0.5) / before + 2 * (10**-0.5 - np.maximum(ends, 10) ** -0.5) / after
    assert crackgrow.run(given, {"stop.length": ends}).cycles == approx(expected, rel=1e-5)


@pytest.mark.slow
def test_the_depth_passes_a_levels_threshold_just_beyond_its_stop():
    sizes = {"cracks.depth": 1.71060494, "cracks.half_length": 4.7975664, "load.scale": 1.1567518}
    inputs = {
        path: np.full(40, x) for path, x in (sizes | {"law.m": 3.04649082, "law.threshold": 113.10114367}).items()
    }
    job = job_for(Combination("surface", "paris, threshold", "3 blocks"), 0)
    job = job._replace(inputs=inputs | {"stop.depth_fraction": np.linspace(0.78, 0.81, 40)})
    found, exact = (job.changed(solver={"rtol": rtol}).runner()() for rtol in (1e-4, 1e-8))
    assert found == approx(exact, rel=1e-4)
