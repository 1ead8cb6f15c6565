"""The everyday weld studies of the benchmarks, against their C program at a small step."""

import shutil

import numpy as np
import pytest
import weld_workloads as weld
from numpy.testing import assert_allclose, assert_array_equal

RTOL = 1e-3


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
@pytest.mark.parametrize("load", weld.LOADS)
@pytest.mark.parametrize(("cracks", "samples"), [(1, 120), (20, 8)])
def test_the_same_lives_and_arrests_whatever_the_threads_and_chunks(load, cracks, samples):
    job = weld.study(load, cracks, samples, seed=7, rtol=RTOL)
    lives = job.runner()()
    assert_allclose(lives, weld.build_baseline(load)(job.inputs, 1e-4), rtol=RTOL, equal_nan=False)
    assert_array_equal(job.runner(2, chunk_size=7)(), lives)


def test_a_crack_that_nearly_arrests_is_told_from_one_that_does():
    """Stresses close on either side of the least at which the crack gets through."""
    job = weld.study("near-threshold", 1, 1).changed(
        cracks=[{"depth": 0.3, "half_length": 1}], without=("cracks.depth", "cracks.half_length", "cracks.position")
    )

    def lives(scales, rtol):
        return job._replace(inputs={"load.scale": scales}).changed(solver={"rtol": rtol}).runner()()

    low, high = 0.1, 3.0
    for _ in range(4):
        scales = np.linspace(low, high, 33)
        first = np.isfinite(lives(scales, 1e-7)).argmax()
        low, high = scales[first - 1 : first + 1]
    scales = high * (1 + np.array([-1e-2, -1e-3, -1e-4, 1e-4, 1e-3, 1e-2]))
    assert np.isfinite(lives(scales, RTOL)).tolist() == [False] * 3 + [True] * 3
    assert_allclose(lives(scales, RTOL), lives(scales, 1e-7), rtol=RTOL)
