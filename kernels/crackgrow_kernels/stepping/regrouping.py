"""Orders a scattered row for the row stepper, which closes gaps only between cracks that are linked in next slots.

Two cracks are linked if each is the other's nearest. They still interact with all the rest.
"""

from functools import cache
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from crackgrow_kernels.formulas.interaction import GAP_LIMITS
from crackgrow_kernels.stepping.compiling import compile_once
from crackgrow_kernels.stepping.job import CRACK_ROWS, LINK
from crackgrow_kernels.stepping.scalar import inlined

# The order is made again when a pair that is not linked has come this near, in half lengths, or twice as near as now.
_NEAR, _TOUCHING = 0.2, 1e-9
_BELOW, _ABOVE = CRACK_ROWS.index("below"), CRACK_ROWS.index("above")
_CENTRE_DEPTH, _FAR_FACE = CRACK_ROWS.index("centre_depth"), CRACK_ROWS.index("far_face")
_NONE = -1
# Cracks are looked at so many places on, and further while they are close. In a row of more than twice that, whose
# chains run past each other, a loose link is cut at every so many places, so that the slots stay nearly in order.
_WINDOW, _CUT_EVERY = 12, 8


@inlined
def _clearance(cracks: Any, first: int, second: int, rules: Any) -> tuple[float, float]:
    """From the first crack's right tip, or inf; and how far round the pipe the second was moved to be seen."""
    by_depth, by_length, largest_offset, turn = rules[0], rules[1], rules[2], rules[3]
    apart, shift = cracks[1, second] - cracks[1, first], 0.0
    if turn < np.inf:
        shift = turn if apart == 0 and second < first else -turn * np.floor(apart / turn)
    elif apart < 0 or (apart == 0 and second < first):
        return np.inf, shift
    planes = min(cracks[_ABOVE, first] + cracks[_BELOW, second], cracks[_ABOVE, second] + cracks[_BELOW, first])
    is_buried = cracks[_CENTRE_DEPTH, first] + cracks[_CENTRE_DEPTH, second] > 0
    if (
        first == second
        or -planes > largest_offset
        or is_buried
        or cracks[_FAR_FACE, first] != cracks[_FAR_FACE, second]
    ):
        return np.inf, shift
    lengths = cracks[2, first] - cracks[1, first] + cracks[2, second] - cracks[1, second]
    limit = by_depth * max(cracks[0, first], cracks[0, second]) + by_length * 0.5 * lengths
    return cracks[1, second] + shift - cracks[2, first] - limit, shift


@inlined
def _window(cracks: Any, count: int, first: int, rules: Any, reach: float) -> int:
    """How many places on from this crack another may be its nearest, or loose. `reach` is a gap that is neither."""
    most = count - 1 if rules[3] < np.inf else count - 1 - first
    places = min(_WINDOW, most)
    while places < most:
        last = first + places
        if (cracks[1, last] if last < count else cracks[1, last - count] + rules[3]) - cracks[2, first] > reach:
            break
        places += 1
    return places


@inlined
def _looseness(cracks: Any, first: int, second: int, rules: Any) -> float:
    size = 0.5 * min(cracks[2, first] - cracks[1, first], cracks[2, second] - cracks[1, second])
    return _clearance(cracks, first, second, rules)[0] / size


@inlined
def _link(cracks: Any, count: int, rules: Any, reach: float, nearest: Any, least: Any) -> None:
    """Leaves each crack's link to the right in `nearest[1]`, and to the left in `nearest[0]`."""
    for crack in range(count):
        nearest[0, crack], nearest[1, crack], least[0, crack], least[1, crack] = _NONE, _NONE, np.inf, np.inf
    for first in range(count):
        for place in range(first + 1, first + 1 + _window(cracks, count, first, rules, reach)):
            second = place if place < count else place - count
            clearance = _clearance(cracks, first, second, rules)[0]
            if clearance < least[1, first]:
                nearest[1, first], least[1, first] = second, clearance
            if clearance < least[0, second]:
                nearest[0, second], least[0, second] = first, clearance
    is_tangled = False
    for first in range(count if count > 2 * _WINDOW else 0):
        is_tangled |= nearest[1, first] > first + 1
    for first in range(count):
        second = nearest[1, first]
        is_cut = is_tangled and second != _NONE and first // _CUT_EVERY != second // _CUT_EVERY
        if second == _NONE or nearest[0, second] != first or (is_cut and _looseness(cracks, first, second, rules) > 2):
            nearest[1, first] = _NONE
    for second in range(count):
        if nearest[0, second] != _NONE and nearest[1, nearest[0, second]] != second:
            nearest[0, second] = _NONE


@inlined
def _chain(count: int, nearest: Any, least: Any, order: Any) -> None:
    """Lists the chains one after another. One that closes round a pipe is cut at its widest gap."""
    while True:
        placed, widest = 0, _NONE
        for head in range(count):
            crack = head if nearest[0, head] == _NONE else _NONE
            while crack != _NONE:
                order[placed], least[0, crack], placed, crack = crack, -np.inf, placed + 1, nearest[1, crack]
        if placed == count:
            return
        for crack in range(count):
            widest = crack if widest == _NONE or least[0, crack] > least[0, widest] else widest
        nearest[1, nearest[0, widest]] = _NONE
        nearest[0, widest] = _NONE


def _regroup(cracks: Any, counts: Any, rules: Any, order: Any, loosest: Any, nearest: Any, least: Any) -> None:
    for sample in range(len(counts)):
        own, count, rule, reach = cracks[:, sample], counts[sample], rules[sample], 0.0
        for crack in range(count):
            reach = max(reach, rule[0] * own[0, crack] + (rule[1] + _NEAR) * (own[2, crack] - own[1, crack]))
        _link(own, count, rule, reach, nearest, least)
        _chain(count, nearest, least, order[sample])
        for first in range(count):
            for place in range(first + 1, first + 1 + _window(own, count, first, rule, reach)):
                second = place if place < count else place - count
                looseness = _looseness(own, first, second, rule)
                # A pair that overlaps ends the run as soon as the linked ones have merged.
                if nearest[1, first] != second and looseness > _TOUCHING:
                    loosest[sample] = min(loosest[sample], looseness)
        for place in range(count):
            first = order[sample, place]
            second = nearest[1, first]
            own[LINK, first] = second != _NONE
            if second != _NONE:
                shift = _clearance(own, first, second, rule)[1]
                own[1, second], own[2, second] = own[1, second] + shift, own[2, second] + shift


@cache
def _compiled(signature: tuple[Any, ...]) -> Any:
    return compile_once(_regroup, signature, lambda: None)


def regroup(
    cracks: NDArray[np.float64], counts: NDArray[np.int64], rule: str, largest_offset: Any, turn: Any
) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
    """Sets the links of a job's cracks, and moves some a `turn` round a pipe. Gives their order and `regroup_at`.

    They must be in order of their left tips, and these within one turn.
    """
    samples, widest = cracks.shape[1:]
    rules = np.empty((samples, 4))
    rules[:, :2] = GAP_LIMITS[rule](1.0, 0.0, 0.0, 0.0), GAP_LIMITS[rule](0.0, 1.0, 0.0, 0.0)
    rules[:, 2], rules[:, 3] = largest_offset, turn
    order, loosest = np.tile(np.arange(widest), (samples, 1)), np.full(samples, np.inf)
    arguments = cracks, counts, rules, order, loosest, np.empty((2, widest), np.int64), np.empty((2, widest))
    _compiled(tuple(map(numba.typeof, arguments)))(*arguments)
    return order, np.minimum(0.5 * loosest, _NEAR)
