from types import SimpleNamespace

import numpy as np
import pytest

from crackgrow.growth.findings.chains import envelopes
from crackgrow.growth.reference.rows import setting
from crackgrow_kernels.geometries import GEOMETRIES
from crackgrow_kernels.model import Model


def chains(state, owners, geometry="surface", rule="asme-1980", **parameters):
    model = Model(("critical_k",), GEOMETRIES[geometry], many=True, complete=True, combination=rule, marks=("offset",))
    return envelopes(SimpleNamespace(model=model, parameters=parameters), np.array(owners), state), model


def cracks(*rows):
    """From depth, left tip, right tip and offset."""
    return np.array([[a, left, right, 1, 0, -offset, offset] for a, left, right, offset in rows], float).T


def test_a_chain_skips_another_plane_and_stays_in_its_sample():
    state = cracks((1, 0, 4, 0), (1, 3, 5, 9), (2, 7, 9, 1), (1, 12, 14, 0), (1, 20, 22, 0), (1, 23, 25, 0))
    found = chains(state, [0, 0, 0, 0, 0, 1], largest_offset=2.0)[0]
    assert found[:3].T.tolist() == [[2, 0, 14], [1, 3, 5], [2, 0, 14], [2, 0, 14], [1, 20, 22], [1, 23, 25]]


def test_a_chain_crosses_the_origin_of_a_ring_or_closes_it():
    state = cracks((1, -49, -45, 0), (1, -2, 2, 0), (1, 3, 6, 0), (1, 46, 50, 0), (9, -40, 0, 0), (9, 10, 50, 0))
    found = chains(state, [0, 0, 0, 0, 1, 1], "pipe-circumferential", edge=50.0)[0]
    assert (found[2] - found[1]).tolist() == [9, 8, 8, 9, 100, 100]
    assert (found[1, :4] % 100).tolist() == [46, 98, 98, 46]


@pytest.mark.parametrize("rule", ["asme-1980", "pd6493", "half-depth"])
def test_random_rows_have_the_envelopes_that_end_their_lives(rule):
    rng = np.random.default_rng(1)
    for _ in range(20):
        centres, halves = np.sort(rng.uniform(0, 80, 9)), rng.uniform(0.5, 3, 9)
        state = cracks(*zip(rng.uniform(0.5, 3, 9), centres - halves, centres + halves, [0] * 9, strict=True))
        found, model = chains(state, [0] * 9, rule=rule)
        physics = SimpleNamespace(model=model, in_one_plane=lambda *marks: True)
        assert found[:3] == pytest.approx(np.array(setting(physics, state).flaw[0]))
