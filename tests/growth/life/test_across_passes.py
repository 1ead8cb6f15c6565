"""Retarded lives of many passes, against every cycle applied in turn."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import crackgrow
from crackgrow.growth.life import across_passes
from growth_cases import MM, THREE, case

WALKER = {"kind": "walker", "C": 3e-13, "m": 3, "n": 0.6, "threshold": 63, "intrinsic_size": 0, **MM}
MODELS = {"willenborg": {"model": "willenborg"}, "wheeler": {"model": "wheeler", "exponent": 1.43}}
GUSTS = 0.3 + np.random.default_rng(0).exponential(0.08, 60)
SEQUENCE = [{"membrane_range": 250 * (x - 0.05), "peak_stress": 250 * x, "cycles": 1} for x in GUSTS / GUSTS.max()]
MIXED = [
    {"membrane_range": membrane, "bending_range": bending, "stress_ratio": ratio, "cycles": cycles}
    for membrane, bending, ratio, cycles in [(40, 10, 0.3, 300), (100, 90, 0.1, 1), (20, 50, 0.5, 100), (70, 5, 0, 30)]
]
BLOCKS = [{"membrane_range": 250, "cycles": 1}, {"membrane_range": 140, "cycles": 99}]


def retarded(model="willenborg", factor=1.0, **tables):
    return {
        "geometry": {"thickness": 20},
        "cracks": [{"depth": 1, "half_length": 2}],
        "load": {"blocks": BLOCKS},
        "law": WALKER | {"C": factor * WALKER["C"]},
        "retardation": MODELS[model] | {"constraint": 2},
        "material": {"yield_strength": 400},
    } | tables


def every_cycle(given, monkeypatch, inputs=None):
    """With no leap, and so tight a tolerance that a step is hardly more than a cycle."""
    with monkeypatch.context() as patch:
        patch.setattr(across_passes, "_LONGEST_LEAP", 0.0)
        return crackgrow.run(given | {"solver": {"rtol": 1e-9}}, inputs)


@pytest.mark.parametrize(
    ("model", "cycles_in_pass", "expected"),
    [
        ("willenborg", 100, 1_208_935),
        ("wheeler", 100, 3_387_510),
        ("willenborg", 2000, 1_294_023),
        ("wheeler", 2000, 4_387_038),
    ],
)
def test_lives_under_a_periodic_overload_are_those_of_a_separate_program(model, cycles_in_pass, expected):
    half = cycles_in_pass // 2
    peaks = (250 / 1.8, half), (250, 1), (250 / 1.8, half - 1)
    blocks = [{"membrane_range": peak - 12.5, "peak_stress": peak, "cycles": cycles} for peak, cycles in peaks]
    assert crackgrow.run(retarded(model, load={"blocks": blocks})).cycles[0] == approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    "given",
    [
        retarded("wheeler", 30, load={"blocks": SEQUENCE}),
        retarded("willenborg", 10, load={"blocks": MIXED}, stop={"toughness": 1300}),
        retarded("wheeler", 10, load={"blocks": BLOCKS, "residual": {"depths": [0, 5, 20], "stresses": [60, 10, 0]}}),
        retarded("willenborg", 10, cracks=THREE),
    ],
    ids=["sequence", "mixed", "residual", "row"],
)
def test_a_population_is_within_rtol_or_a_pass_and_does_not_depend_on_the_chunk(given, monkeypatch):
    inputs = {"load.scale": np.linspace(0.9, 1.3, 5)}
    exact, found = every_cycle(given, monkeypatch, inputs), crackgrow.run(given, inputs)
    assert found.stop_reason.tolist() == exact.stop_reason.tolist()
    assert exact.columns["passes"].min() > 100
    # Growth comes in bursts, so the least error can move a stop to the next pass.
    errors = abs(found.columns["passes"] - exact.columns["passes"])
    assert (errors <= np.maximum(1e-4 * exact.columns["passes"], 1.0)).all()
    assert np.median(errors / exact.columns["passes"]) < 1e-4
    assert crackgrow.run(given, inputs, chunk_size=2).cycles.tolist() == found.cycles.tolist()
    for name, first in exact.flags.items():
        assert found.flags[name] == approx(first, rel=2e-3, nan_ok=True)


def test_a_history_has_close_rows_within_the_leaps(monkeypatch):
    given = retarded(factor=3)
    found, exact = (run.table("history") for run in (crackgrow.run(given), every_cycle(given, monkeypatch)))
    depths, cycles = np.asarray(found["depth"]), np.asarray(found["cycles"])
    assert (np.diff(cycles) > 0).all()
    assert 0 <= np.diff(np.log(depths)).min() <= np.diff(np.log(depths)).max() < 0.05
    assert depths == approx(np.interp(cycles, exact["cycles"], exact["depth"]), rel=2e-3)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.integers(1, 1_000_000))
def test_a_limit_on_cycles_ends_at_that_cycle_on_the_same_course(limit):
    stopped = crackgrow.run(retarded(stop={"cycles": limit}))
    assert (stopped.stop_reason[0], stopped.cycles[0]) == ("cycle_limit", limit)
    depth = stopped.columns["final_depth"][0]
    assert crackgrow.run(retarded(stop={"depth_fraction": depth / 20})).cycles[0] == approx(limit, rel=2e-4, abs=100)


def test_a_life_of_ten_thousand_million_cycles_takes_few_rounds(monkeypatch):
    rounds, advance = [], across_passes._Rounds.advance
    monkeypatch.setattr(across_passes._Rounds, "advance", lambda self: rounds.append(advance(self)))
    slow, slower = (crackgrow.run(retarded(factor=factor)).cycles[0] for factor in (1e-3, 1e-4))
    assert slower > 1e10
    assert slower == approx(10 * slow, rel=3e-4)
    assert len(rounds) < 200


def test_growth_that_fades_to_a_threshold_is_an_arrest():
    given = case(
        geometry={"kind": "table", "sizes": [1, 2, 10], "factors": [1, 0.3, 0.05]},
        cracks=[{"depth": 1}],
        load={"blocks": [{"membrane_range": 90, "cycles": 1}, {"membrane_range": 80, "cycles": 20}]},
        law={"preset": "nasgro-7075-t651"},
        retardation=MODELS["wheeler"],
        material={"yield_strength": 500},
    )
    assert crackgrow.run(given).stop_reason[0] == "arrest"
