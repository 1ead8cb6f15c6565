"""Blocks that are long against the life, against closed forms in which they are taken one by one."""

import numpy as np
import pytest
from pytest import approx

import crackgrow
from growth_cases import PARIS, THREE, both, case, through

TO_FAIL = 2 * (1 - 30**-0.5) / np.pi**1.5 / PARIS["C"]


def blocks(*parts):
    return {"blocks": [{"membrane_range": size, "cycles": cycles} for size, cycles in parts]}


def in_order(sizes, cycles, scale=1.0):
    """Under Paris's law, when the sum of the cubes of the ranges reaches what the crack can take."""
    damage = np.r_[0, np.cumsum(np.power(sizes, 3.0) * cycles)]
    passes, rest = np.divmod(TO_FAIL / scale**3, damage[-1])
    return passes * np.sum(cycles) + np.interp(rest, damage, np.r_[0, np.cumsum(cycles)])


@pytest.mark.parametrize("parts", [[(150, 1e5), (40, 1e6)], [(40, 1e6), (150, 1e5)], [(60, 2e5), (0, 1e6), (90, 3e4)]])
def test_lives_of_a_part_of_a_pass_to_hundreds(parts):
    scales = np.geomspace(0.25, 3, 200)
    found = crackgrow.run(through(load=blocks(*parts)), {"load.scale": scales}).cycles
    exact = in_order(*np.transpose(parts), scales)
    assert found == approx(exact, rel=5e-3)
    assert np.all(found < exact * (1 + 1e-3))
    assert np.median(np.abs(found / exact - 1)) < 2e-5


def test_splitting_a_block_does_not_change_which_lives_are_taken_in_order():
    inputs = {"load.scale": np.geomspace(0.25, 1, 60)}
    whole, split = blocks((150, 2e3), (40, 2e4)), blocks((150, 2e3), (40, 1e3), (40, 1.9e4))
    found, expected = (crackgrow.run(through(load=load), inputs).cycles for load in (split, whole))
    assert found == approx(expected, rel=1e-4)


def test_each_sample_has_its_own_blocks_and_its_life_depends_on_no_other():
    lengths = np.random.default_rng(1).uniform(0, 4e5, 40)
    given, inputs = through(load=blocks((150, 1), (100, 1e6))), {"load.blocks.0.cycles": np.r_[0, lengths]}
    found = crackgrow.run(given, inputs).cycles
    assert found == approx([in_order([150, 100], [n, 1e6]) for n in np.r_[0, lengths]], rel=2e-4)
    assert found[7] == crackgrow.run(given, {"load.blocks.0.cycles": [0, lengths[6]]}).cycles[1]


def test_the_mean_rate_is_kept_for_blocks_that_are_said_to_be_mixed():
    given = through(load=blocks((150, 1e6), (40, 1e7)), model={"load_order": "mixed"})
    assert crackgrow.run(given).cycles == approx(TO_FAIL / ((150**3 + 10 * 40**3) / 11), rel=1e-4)


def test_a_log_that_is_longer_than_the_life_is_taken_in_order():
    sizes = np.r_[np.full(150, 2000.0), np.linspace(100, 300, 20_000)]
    log = {"values": np.column_stack([sizes, 0 * sizes]).ravel(), "scale": 1}
    assert crackgrow.run(through(load={"history": log})).cycles == approx(
        in_order(sizes, np.ones_like(sizes)), rel=0.02
    )


def test_a_run_that_is_cut_short_sees_the_blocks_so_far():
    given = through(load=blocks((150, 1e6), (10, 1e9)))
    assert crackgrow.run(given | {"stop": {"length": 30, "cycles": 5e5}}).stop_reason[0] == "length"
    depth = crackgrow.run(given | {"stop": {"length": 30, "cycles": 1e5}}).columns["final_depth"]
    assert depth == approx((1 - 1e5 * PARIS["C"] * (150 * np.pi**0.5) ** 3 / 2) ** -2, rel=1e-4)


@pytest.mark.slow
def test_blocks_in_order_are_phases_for_a_row_with_a_threshold():
    law, parts = PARIS | {"threshold": 130}, [(40, 1e6), (160, 4e4)]
    kernel, _ = both(case(cracks=THREE, law=law, load=blocks(*parts)), 1e-3)
    phases = [{"cycles": cycles, "load": {"membrane_range": size}} for size, cycles in parts * 4]
    assert kernel.cycles == approx(crackgrow.run(case(cracks=THREE, law=law, phases=phases)).cycles, rel=1e-3)
    history = kernel.table("history")
    assert history["cycles"].max() == kernel.cycles[0]
    assert len(kernel.summary()["coalescences"]) == 2


def test_a_block_that_is_split_in_two_gives_the_same_life():
    """Early passes are taken at the mean rate, and how many must not depend on how the blocks are written."""

    def life(*parts):
        return crackgrow.run(case(load=blocks(*parts), law={"preset": "nasgro-2024-t3"})).cycles[0]

    split = [(90, 50)] * 10 + [(40, 900)] * 10
    assert life((90, 500), (40, 9000)) == approx(life(*split), rel=1e-6)
