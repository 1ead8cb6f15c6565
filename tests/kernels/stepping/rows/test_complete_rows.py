"""What the complete row model promises, and the flags with which the published one owns up."""

import numpy as np
import pytest

import crackgrow
from growth_cases import SCREENS, case, random_population
from random_cases import BENT, COMPLETE, TENSION, THRESHOLD, WELD

RTOL, SAMPLES = 1e-4, 400
KINDS = {
    "tension": {},
    "bending": {"load": BENT},
    "weld and threshold": {"load": BENT, "weld": WELD, "law": THRESHOLD},
}


def screened(result):
    flags = [np.isfinite(result.flags[name]) for name in SCREENS if name in result.flags]
    return np.any([np.zeros(len(result), bool), *flags], axis=0)


def with_and_without_one(tables, seed):
    """Lives of random rows of 1 to 5 cracks, and of the same rows with one more crack, of any size, anywhere."""
    rng, shape = np.random.default_rng(seed), (SAMPLES, 6)
    depth, count = np.exp(rng.uniform(np.log(0.05), np.log(4), shape)), rng.integers(1, 6, SAMPLES)
    inputs = {
        "cracks.depth": depth,
        "cracks.half_length": depth / rng.uniform(0.25, 1, shape),
        "cracks.position": rng.uniform(-50, 50, shape),
    }
    given = case(load=TENSION, solver={"rtol": RTOL}) | tables
    return [crackgrow.run(given, inputs | {"cracks.count": count + more}) for more in (1, 0)]


@pytest.mark.parametrize("kind", KINDS)
def test_no_added_crack_lengthens_a_life(kind):
    more, fewer = with_and_without_one(KINDS[kind] | {"model": COMPLETE}, seed=13)
    assert not np.flatnonzero(more.cycles > fewer.cycles * (1 + 2 * RTOL)).tolist()


def test_under_the_published_model_one_can_and_the_sample_is_flagged():
    more, fewer = with_and_without_one({}, seed=13)
    lengthened = more.cycles > 1.02 * fewer.cycles
    assert lengthened.any()
    assert screened(more)[lengthened].all()


@pytest.mark.parametrize("cracks", [1, 2, 3, 6])
def test_a_published_life_without_a_flag_is_near_the_complete_one(cracks):
    given, inputs = random_population(SAMPLES, cracks, seed=21)
    if cracks == 1:
        parts = np.random.default_rng(0).uniform(-0.3, 0.3, SAMPLES)
        inputs["cracks.position"] = (parts * inputs["geometry.width"])[:, None]
    published, complete = (crackgrow.run(given | tables, inputs) for tables in ({}, {"model": COMPLETE}))
    too_long, is_flagged = published.cycles / complete.cycles, screened(published)
    # The screens look for half a per cent in K.
    matters = too_long > 1.005 ** inputs["law.m"]
    assert matters.any()
    assert is_flagged[matters].all()
    assert not is_flagged.all()
    assert any('"complete"' in warning for warning in published.warnings)
    assert not screened(complete).any()


def test_the_complete_row_is_its_own_mirror_image():
    given, inputs = random_population(SAMPLES, 12, seed=4)
    given |= {"model": COMPLETE}
    mirrored = inputs | {"cracks.position": -inputs["cracks.position"]}
    np.testing.assert_allclose(crackgrow.run(given, mirrored).cycles, crackgrow.run(given, inputs).cycles, rtol=RTOL)
