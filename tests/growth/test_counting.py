from collections import Counter

import numpy as np
import pytest
import rainflow
from hypothesis import given, settings
from hypothesis import strategies as st

from crackgrow.errors import InputError
from crackgrow.growth.counting import count_cycles

EXAMPLE = [-2, 1, -3, 5, -1, 3, -4, 4, -2]
histories = st.lists(st.integers(-6, 6), min_size=3, max_size=60)
quick = settings(derandomize=True, deadline=None, max_examples=200)


def rows(cycles):
    return list(zip(*(column.tolist() for column in cycles), strict=True))


def tally(triples):
    total = Counter()
    for peak, valley, count in triples:
        if peak > valley:
            total[peak, valley] += count
    return total


def by_package(history):
    return tally((mean + size / 2, mean - size / 2, n) for size, mean, n, _, _ in rainflow.extract_cycles(history))


def test_the_textbook_example_once():
    halves = [(1, -2, 0.5), (1, -3, 0.5), (5, -3, 0.5), (5, -4, 0.5), (3, -1, 1), (4, -4, 0.5), (4, -2, 0.5)]
    assert rows(count_cycles(EXAMPLE, repeated=False)) == halves


def test_the_textbook_example_repeated_is_in_the_order_of_its_peaks():
    assert rows(count_cycles(EXAMPLE)) == [(1, -2, 1), (5, -4, 1), (3, -1, 1), (4, -3, 1)]


@quick
@given(histories)
def test_one_pass_agrees_with_the_rainflow_package(history):
    assert tally(rows(count_cycles(history, repeated=False))) == by_package(history)


@quick
@given(histories)
def test_a_repeated_history_counts_what_one_more_pass_adds(history):
    cycles = count_cycles(history)
    assert np.all(cycles.count == 1)
    assert tally(rows(cycles)) == by_package(history * 3) - by_package(history * 2)


@quick
@given(histories)
def test_peaks_come_in_load_order(history):
    remaining = iter(history)
    assert all(peak in remaining for peak in count_cycles(history).peak)


@quick
@given(histories, st.booleans())
def test_plateaus_and_points_on_the_way_change_nothing(history, repeated):
    dense = np.interp(np.arange(4 * len(history) - 3) / 4, np.arange(len(history)), history).repeat(2)
    assert rows(count_cycles(dense, repeated)) == rows(count_cycles(history, repeated))


@pytest.mark.parametrize("repeated", [True, False])
@pytest.mark.parametrize("history", [[], [3], [3, 3, 3]])
def test_no_cycles(history, repeated):
    assert rows(count_cycles(history, repeated)) == []


def test_two_points():
    assert rows(count_cycles([0, 1])) == [(1, 0, 1)]
    assert rows(count_cycles([0, 1], repeated=False)) == [(1, 0, 0.5)]


def test_a_long_decaying_history_nests_every_cycle():
    amplitude = np.arange(200_000, 0, -1.0)
    cycles = count_cycles(np.column_stack([amplitude, -amplitude]).ravel())
    assert np.array_equal(cycles.peak, amplitude) and np.array_equal(cycles.valley, -amplitude)


@pytest.mark.parametrize(("history", "cause"), [([0, np.nan], "item 1"), ([[0, 1]], "shape"), (["a"], "numbers")])
def test_refusals(history, cause):
    with pytest.raises(InputError, match=cause):
        count_cycles(history)


def test_a_masked_value_is_not_counted():
    with pytest.raises(InputError, match="masked"):
        count_cycles(np.ma.masked_equal([0, 5, -9999, 1, 4], -9999))
