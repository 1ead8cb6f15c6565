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
def _link(cracks: Any, count: int, rules: Any, nearest: Any, least: Any) -> None:
    """Leaves each crack's link to the right in `nearest[1]`, and to the left in `nearest[0]`."""
    nearest[:], least[:] = _NONE, np.inf
    for first in range(count):
        for second in range(count):
            clearance = _clearance(cracks, first, second, rules)[0]
            if clearance < least[1, first]:
                nearest[1, first], least[1, first] = second, clearance
            if clearance < least[0, second]:
                nearest[0, second], least[0, second] = first, clearance
    for side in range(2):
        for crack in range(count):
            if nearest[side, crack] != _NONE and nearest[1 - side, nearest[side, crack]] != crack:
                nearest[side, crack] = _NONE


@inlined
def _chain(cracks: Any, count: int, rules: Any, nearest: Any, least: Any, order: Any) -> None:
    """Lists the chains one after another. One that closes round a pipe is cut at its widest gap."""
    placed = 0
    while placed < count:
        head = _NONE
        for crack in range(count):
            if least[0, crack] == least[0, crack] and (head == _NONE or least[0, crack] > least[0, head]):
                head = crack
            if least[0, crack] == least[0, crack] and nearest[0, crack] == _NONE:
                head = crack
                break
        while head != _NONE:
            order[placed], least[0, head], placed, following = head, np.nan, placed + 1, nearest[1, head]
            if following != _NONE and least[0, following] != least[0, following]:
                nearest[1, head] = following = _NONE
            cracks[LINK, head] = following != _NONE
            if following != _NONE:
                shift = _clearance(cracks, head, following, rules)[1]
                cracks[1, following] += shift
                cracks[2, following] += shift
            head = following


def _regroup(cracks: Any, counts: Any, rules: Any, order: Any, loosest: Any, nearest: Any, least: Any) -> None:
    for sample in range(len(counts)):
        own, count = cracks[:, sample], counts[sample]
        _link(own, count, rules[sample], nearest, least)
        _chain(own, count, rules[sample], nearest, least, order[sample])
        for first in range(count):
            for second in range(count):
                size = 0.5 * min(own[2, first] - own[1, first], own[2, second] - own[1, second])
                clearance = _clearance(own, first, second, rules[sample])[0] / size
                # A pair that overlaps ends the leg as soon as the linked ones have merged.
                if nearest[1, first] != second and clearance > _TOUCHING:
                    loosest[sample] = min(loosest[sample], clearance)


@cache
def _compiled(signature: tuple[Any, ...]) -> Any:
    return compile_once(_regroup, signature, lambda: None)


def regroup(
    cracks: NDArray[np.float64], counts: NDArray[np.int64], rule: str, largest_offset: Any, turn: Any
) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
    """Sets the links of a job's cracks, and moves some a `turn` round a pipe. Gives their order and `regroup_at`."""
    samples, widest = cracks.shape[1:]
    rules = np.empty((samples, 4))
    rules[:, :2] = GAP_LIMITS[rule](1.0, 0.0, 0.0, 0.0), GAP_LIMITS[rule](0.0, 1.0, 0.0, 0.0)
    rules[:, 2], rules[:, 3] = largest_offset, turn
    order, loosest = np.tile(np.arange(widest), (samples, 1)), np.full(samples, np.inf)
    arguments = cracks, counts, rules, order, loosest, np.empty((2, widest), np.int64), np.empty((2, widest))
    _compiled(tuple(map(numba.typeof, arguments)))(*arguments)
    return order, np.minimum(0.5 * loosest, _NEAR)
