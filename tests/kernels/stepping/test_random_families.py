"""Rows, pipes, holes, profiles and changes of kind, drawn at random: the kernels against the reference."""

import numpy as np
import pytest
from pytest import approx

import crackgrow
from random_cases import FAMILIES, population

RTOL, SAMPLES, REFERRED = 1e-3, 40, 1


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
def test_lives_are_within_rtol_of_the_reference_and_do_not_depend_on_the_chunk(family):
    tables, inputs = population(family, SAMPLES, seed=2027)
    found, in_sevens = (
        crackgrow.run(tables | {"solver": {"rtol": RTOL}}, inputs, chunk_size=size) for size in (SAMPLES, 7)
    )
    np.testing.assert_array_equal(found.cycles, in_sevens.cycles)
    assert "step_limit" not in found.stop_reason

    growing = np.flatnonzero(found.cycles > 0)[:REFERRED]
    assert len(growing) == REFERRED
    few = {path: array[growing] for path, array in inputs.items()}
    exact = crackgrow.run(tables | {"solver": {"rtol": RTOL / 10}}, few, backend="reference")
    assert found.cycles[growing] == approx(exact.cycles, rel=RTOL)
    assert list(found.stop_reason[growing]) == list(exact.stop_reason)
