"""The table of the mean rate, against the sum over every level and against the reference."""

import jobs
import numpy as np
import pytest
from combinations import Combination, job_for
from pytest import approx

import crackgrow
from crackgrow.growth.averaging import rate_table, strategies
from crackgrow.growth.averaging.cells import stencil
from crackgrow.growth.averaging.condensing import condensed
from crackgrow.growth.loading.level_table import LevelTable

slow = pytest.mark.slow


def summed(job, monkeypatch, rtol):
    with monkeypatch.context() as patch:
        patch.setattr(strategies, "STRATEGIES", strategies.STRATEGIES[-1:])
        return job.changed(solver={"rtol": rtol}).runner()()


def tabulated(job, **options):
    """From an empty table."""
    rate_table._kept.cache_clear()
    lives = job.runner(**options)()
    assert rate_table._kept.cache_info().currsize
    return lives


@pytest.mark.parametrize(
    "combination",
    [
        ("surface", "nasgro", "mixed blocks", "no weld", "residual profile"),
        ("surface", "table", "weibull", "no weld", "uniform residual"),
        pytest.param(("surface", "nasgro, random n", "signal", "no weld", "uniform residual"), marks=slow),
        pytest.param(("row", "hartman-schijve", "64 blocks", "no weld", "uniform residual"), marks=slow),
        pytest.param(("row", "nasgro", "weibull"), marks=slow),
        pytest.param(("surface", "two stages", "mixed blocks", "bowness-lee"), marks=slow),
        pytest.param(("pipe-axial", "hydrogen", "64 blocks", "no weld", "residual profile"), marks=slow),
        pytest.param(("surface", "walker, threshold", "64 blocks", "no weld", "residual profile"), marks=slow),
    ],
    ids=" ".join,
)
def test_lives_are_those_of_the_sum_whichever_samples_make_the_cells(combination, monkeypatch):
    job = job_for(Combination(*combination), 5, 32)
    lives = tabulated(job)
    assert lives == approx(summed(job, monkeypatch, 1e-4), rel=1e-3)
    backwards = job._replace(inputs={path: array[::-1] for path, array in job.inputs.items()})
    np.testing.assert_array_equal(tabulated(backwards, threads=2, chunk_size=7)[::-1], lives)


@pytest.mark.parametrize("law", sorted(rate_table.EXPONENTS))
def test_the_laws_with_an_exponent_scale_by_it(law):
    from crackgrow_kernels.formulas.laws import LAWS, Cycle
    from crackgrow_kernels.model import Model, Parameters

    def rate(scale):
        p = {"C": 1.0, "m": 3.1, "n": 2.2, "p": 0.7, "q": 0.4, "closure_a0": 0.3, "closure_a1": 0.1}
        p |= {"cth_positive": 1.5, "cth_negative": 0.1, "C_0": 1.0, "m_0": 5.0, "m_1": 3.0, "C_1": (9 * scale) ** 2}
        p |= {"threshold": 2 * scale, "delta_k0": 2 * scale, "critical_k": 90 * scale, "knee_1": 9 * scale}
        cycle = Cycle(scale * np.array([6.0, 20.0]), np.array([-0.5, 0.4]), 1.0)
        return LAWS[law].rate(Parameters(Model(tuple(p)), p.__getitem__), cycle), p[rate_table.EXPONENTS[law]]

    (once, exponent), (thrice, _) = rate(1), rate(3)
    assert thrice == approx(once * 3**exponent)


def test_a_crack_that_barely_grows_is_as_exact_as_any(monkeypatch):
    blocks = [{"membrane_range": size, "cycles": 1} for size in range(10, 101, 10)]
    law = {"kind": "hartman-schijve", "D": 2e-9, "p": 2, "threshold": 100, "toughness": 4000, "intrinsic_size": 0}
    tables = {"geometry": {"thickness": 20}, "cracks": [{"depth": 1, "half_length": 1}], "load": {"blocks": blocks}}
    tables |= {"law": law | {"rate_unit": "mm/cycle", "k_unit": "MPa*mm^0.5"}, "solver": {"rtol": 1e-3}}
    # The first four scales lie on either side of that at which the tips start.
    job = jobs.Job(tables, {"load.scale": np.array([0.7, 0.773, 0.774, 0.78, 1.5])})
    lives = tabulated(job)
    assert (np.isinf(lives[0]), np.isfinite(lives[3])) == (True, True)
    assert lives == approx(summed(job, monkeypatch, 1e-6), rel=1e-3)


def test_an_error_while_a_cell_is_made_is_raised_and_spoils_no_later_run(monkeypatch):
    job = job_for(Combination("surface", "nasgro", "mixed blocks", "no weld", "residual profile"), 5, 4)
    lives = tabulated(job)
    with monkeypatch.context() as patch:
        patch.setattr(rate_table.RateTable, "_cell", lambda *_: np.empty(2**60))
        with pytest.raises((MemoryError, ValueError)):
            tabulated(job)
    np.testing.assert_array_equal(job.runner()(), lives)


def test_a_cell_lists_the_levels_that_jump_in_it_and_no_others():
    cell = stencil(2, 5, 64)
    x, y = cell.nodes.T
    rates = np.array([np.exp2(0.3 * x + 0.01 * i * y) for i in range(20)])
    rates[7] *= x > 0.1
    rates[12] *= x + y < 0.4
    total = rates.sum(axis=0)
    fit = cell.with_list(rates, cell.fit(total, total, []), 4, 1e-6)
    assert (sorted(fit.listed), fit.error < 1e-6) == ([7, 12], True)


@pytest.mark.parametrize("axis", range(3))
def test_a_cell_is_halved_across_its_bend(axis):
    cell = stencil(3, 4, 96)
    assert cell.worst_axis(np.exp2(3 * cell.nodes.sum(axis=1) + 0.01 * abs(cell.nodes[:, axis]))) == axis


def test_condensed_levels_keep_the_largest_and_the_cube_of_the_ranges():
    rng = np.random.default_rng(0)
    size = rng.rayleigh(30, 50_000)
    peak = size / 2 + rng.normal(20, 15, len(size))
    sets = condensed(LevelTable(np.stack([size, 1 - size / peak, peak, np.ones(len(size))], axis=1)[None]))
    assert len(sets) > 2
    for own in sets:
        assert (own[:, 0].max(), own[:, 2].max()) == (size.max(), peak.max())
        assert own[:, 3] @ own[:, 0] ** 3 == approx((size**3).sum())


@slow
def test_a_very_long_history_gives_the_life_of_all_its_cycles(monkeypatch):
    history = {"values": np.random.default_rng(1).normal(60, 25, 200_000)}
    job = job_for(Combination("surface", "nasgro", "signal", "no weld", "uniform residual"), 5, 3)
    job = job.changed(load={"history": history, "residual": 50})
    assert tabulated(job) == approx(summed(job, monkeypatch, 2e-4), rel=1e-3)


@slow
@pytest.mark.parametrize(
    "load",
    [
        {"sea_states": [{"rms": rms, "frequency": 0.2, "share": share} for rms, share in ((9, 0.9), (30, 0.1))]},
        {"bending_range": 250, "stress_ratio": -0.5, "weibull": {"shape": 1.1, "cycles": 1e7, "capped": True}},
        {"blocks": [{"bending_range": size, "stress_ratio": -2, "cycles": 1} for size in range(100, 400, 30)]},
    ],
    ids=["sea states", "capped", "both signs"],
)
def test_other_loads_agree_with_the_reference(load):
    tables = {
        "geometry": {"thickness": 10},
        "cracks": [{"depth": 1, "half_length": 2}],
        "load": load | {"residual": 120},
        "law": jobs.PARIS | {"kind": "walker", "n": 0.6, "threshold": 80},
        "model": {"surface_closure": True},
        "stop": {"length": 30},
        "solver": {"rtol": 1e-3},
    }
    job = jobs.Job(tables, {"load.scale": np.array([0.8, 1.3])})
    assert tabulated(job) == approx(crackgrow.run(tables, job.inputs, backend="reference").cycles, rel=1e-3)
