"""`prepare` gives what `run` gives."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import crackgrow
from growth_cases import THREE, case, random_population

STRESS = "load.membrane_range"


@pytest.mark.parametrize("cracks", [1, 3])
def test_one_sample_at_a_time_or_all_at_once(cracks):
    given, inputs = random_population(12, cracks, seed=1)
    lives, expected = crackgrow.prepare(given), crackgrow.run(given, inputs).cycles
    assert_array_equal(lives(inputs), expected)
    assert_array_equal([lives({path: x[i : i + 1] for path, x in inputs.items()})[0] for i in range(12)], expected)


def test_without_inputs_it_is_the_case_itself():
    assert_array_equal(crackgrow.prepare(case())(), crackgrow.run(case()).cycles)


def test_lists_whole_numbers_and_frames_are_taken():
    lives, expected = crackgrow.prepare(case()), crackgrow.run(case(), {STRESS: [80.0, 90.0]}).cycles
    for inputs in {STRESS: [80, 90]}, {STRESS: np.array([80, 90])}, pd.DataFrame({STRESS: [80, 90]}):
        assert_array_equal(lives(inputs), expected)


@pytest.mark.parametrize(
    ("path", "good", "bad"),
    [
        (STRESS, 100.0, np.nan),
        (STRESS, 100.0, np.inf),
        ("cracks.0.depth", 1.0, -1.0),
        ("law.m", 3.0, 0.0),
        ("load.stress_ratio", 0.0, 1.0),
    ],
)
def test_a_bad_sample_is_screened_even_after_good_ones(path, good, bad):
    lives = crackgrow.prepare(case())
    for values in [good, good], [good, bad], [bad, bad], [good, good]:
        inputs = {path: np.array(values)}
        assert_array_equal(lives(inputs), crackgrow.run(case(), inputs).cycles)
        assert_array_equal(np.isnan(lives(inputs)), np.not_equal(values, good))


@pytest.mark.parametrize(
    ("path", "fits", "does_not"),
    [
        ("cracks.0.depth", 1, 25),
        ("cracks.0.half_length", 2, 150),
        ("geometry.thickness", 20, 0.5),
        ("geometry.width", 200, 3),
    ],
)
def test_a_crack_that_is_larger_than_its_body_has_no_life(path, fits, does_not):
    lasts, fails = crackgrow.prepare(case())({path: np.array([fits, does_not], float)})
    assert (lasts > 0, fails) == (True, 0)


def test_threads_share_it():
    given, inputs = random_population(200, 3, seed=2)
    lives = crackgrow.prepare(given)
    with ThreadPoolExecutor(4) as pool:
        found = pool.map(lambda i: lives({path: x[i : i + 2] for path, x in inputs.items()}), range(0, 200, 2))
    assert_array_equal(np.concatenate(list(found)), crackgrow.run(given, inputs).cycles)


def test_it_pickles_and_a_later_call_leaves_an_earlier_answer_alone():
    lives = crackgrow.prepare(case(cracks=THREE))
    first = lives({STRESS: np.array([80.0])})
    assert lives({STRESS: np.array([160.0])}) == pytest.approx(first / 8, rel=1e-4)
    assert_array_equal(pickle.loads(pickle.dumps(lives))({STRESS: np.array([80.0])}), first)


def test_what_varies_in_the_case_must_be_given():
    random = {"distribution": "normal", "mean": 100, "std": 5}
    lives = crackgrow.prepare(case(load={"membrane_range": random}, study={"samples": 10}))
    assert_array_equal(lives({STRESS: [100]}), crackgrow.run(case()).cycles)
    with pytest.raises(crackgrow.InputError, match=r"load\.membrane_range: varies in the case"):
        lives({"law.m": [3]})
    with pytest.raises(crackgrow.InputError, match="membrane_range"):
        lives({"load.membrane_rang": [100]})


def test_correlated_inputs_may_be_given(examples):
    inputs = {"law.C": np.array([1e-11, 2e-11]), "law.m": np.array([3.0, 3.0])}
    first, second = crackgrow.prepare(examples / "correlated.toml")(inputs)
    assert first == pytest.approx(2 * second, rel=1e-4)


def test_a_procedure_gives_its_main_result(examples):
    given = crackgrow.load(examples / "asme-structural-stress.toml")
    assert_array_equal(crackgrow.prepare(given)(), crackgrow.run(given).cycles)
