import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crackgrow.reliability import crossings

NODES = np.linspace(-6, 6, 13)


def found(function):
    """The x above zero and the x not above it at each crossing, and the rounds that it took."""
    tried, rounds = [], []

    def measure(rows, x):
        tried.extend(x)
        rounds.append(len(x))
        return function(x), np.ones(len(x), bool)

    (listed,) = crossings.find(measure, NODES, np.array([1e-6]))
    return [(tried[each.above], tried[each.below]) for each in listed], len(rounds)


@settings(derandomize=True, deadline=None)
@given(st.floats(-5.9, 5.9), st.floats(0.1, 5), st.sampled_from([-1, 1]), st.floats(0, 3))
def test_a_smooth_crossing_is_found_from_the_side_above_zero(root, slope, sign, bend):
    def function(x):
        return sign * (slope * (x - root) + bend * np.tanh(x - root))

    ((above, _),), rounds = found(function)
    assert 0 < function(above) <= 1e-6 or abs(above - root) <= 1e-5
    assert rounds <= 8


@settings(derandomize=True, deadline=None)
@given(st.floats(-5.9, 5.9), st.sampled_from([1.0, 1e6, np.inf]), st.sampled_from([-1e-3, -np.inf]))
def test_a_jump_is_narrowed(place, high, low):
    ((above, below),), _ = found(lambda x: np.where(x < place, high, low))
    assert above < place <= below <= above + 1e-5


def test_two_crossings_between_neighbouring_nodes_are_found():
    listed, _ = found(lambda x: (x - 0.3) ** 2 - 0.01)
    assert [above for above, _ in listed] == pytest.approx([0.2, 0.4], abs=1e-4)


def test_a_crossing_beside_the_end_of_the_values_is_found():
    listed, _ = found(lambda x: np.where(x < 2.4, x - 2.3, np.nan))
    assert listed[0][0] == pytest.approx(2.3, abs=1e-5)


def test_noise_at_a_crossing_makes_no_second_one():
    listed, _ = found(lambda x: 1e-4 * (x - 0.123) + 2e-6 * np.sin(1e5 * x))
    assert [above for above, _ in listed] == pytest.approx([0.123], abs=0.05)


def test_a_value_that_is_not_sure_is_asked_for_again_and_settles_nothing():
    tried = []

    def measure(rows, x):
        is_rough = not tried
        tried.extend(x)
        # Roughly, the node at 0 seems to be a crossing.
        return x - 1e-3 + is_rough * (1e-3 + 5e-7), ~(is_rough & (np.abs(x) < 0.5))

    ((crossing,),) = crossings.find(measure, NODES, np.array([1e-6]), is_cheap=True)
    assert tried.count(0.0) == 2
    assert 0 < tried[crossing.above] - 1e-3 <= 1e-6
