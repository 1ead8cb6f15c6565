"""How a formula says that it has branches or loops. These functions work on floats, arrays and lanes."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

# A float, a NumPy array or SIMD lanes.
Real = Any


class _Signature:
    """Sums the branches taken, with unlike weights, so that two evaluations can be told apart."""

    active: "_Signature | None" = None

    def __init__(self, total: Any) -> None:
        self.total, self.sites = total, 0

    def note(self, branch: Real) -> None:
        self.sites += 1
        total, weight = self.total.get(), math.log(1 + self.sites)
        is_condition = hasattr(branch, "any")
        self.total.set(np.where(branch, total + weight, total) if is_condition else total + weight * branch)


@contextmanager
def noting_kinks(total: Any) -> Iterator[None]:
    """While a kernel is written, adds each `kink` to the variable `total`; or, with None, to nothing."""
    outer, _Signature.active = _Signature.active, total and _Signature(total)
    try:
        yield
    finally:
        _Signature.active = outer


def _on_lanes(value: Real) -> bool:
    return not isinstance(value, np.ndarray | np.generic | bool | float | int)


def kink(branch: Real) -> Real:
    """Marks a condition, or a segment's index, at whose change a formula jumps or bends, and returns it.

    A high-order error estimate is blind to such a change, so the stepper judges a step across one more strictly.
    """
    if _on_lanes(branch) and _Signature.active:
        _Signature.active.note(branch)
    return branch


def choose(condition: Real, usual: Callable[[], tuple[Real, ...]], other: Callable[[], tuple[Real, ...]]) -> Any:
    """`usual()` where the condition holds and `other()` elsewhere, which is skipped if no sample needs it."""
    first = usual()
    if not _on_lanes(condition):
        if np.all(condition):
            return first
        return tuple(np.where(condition, x, y) for x, y in zip(first, other(), strict=True))
    from crackgrow_kernels.simd.flow import Variable, when_any

    chosen = [Variable(x) for x in first]
    with when_any(~condition):
        for variable, y in zip(chosen, other(), strict=True):
            variable.set(y, only=~condition)
    return tuple(variable.get() for variable in chosen)


@contextmanager
def roughly(like: Real) -> Iterator[None]:
    """For a small correction: a single-precision kernel may estimate quotients and roots, of positive numbers only."""
    if not _on_lanes(like):
        yield
        return
    from crackgrow_kernels.simd.emit import Target

    Target.rough = True
    try:
        yield
    finally:
        Target.rough = False


def fold(combine: Any, like: Real, count: int, term: Callable[[Any], Real]) -> Real:
    """Combines 0 with `term(i)` for each i under `count`, by `np.add` or `np.maximum`. A term is shaped as `like`."""
    if not _on_lanes(like):
        places = np.arange(count).reshape(-1, *[1] * np.ndim(like))
        return combine.reduce(term(places), axis=0, initial=0.0)
    from crackgrow_kernels.simd.flow import Variable, count_to
    from crackgrow_kernels.simd.lanes import working

    total = Variable(working(0.0))
    for place in count_to(count):
        total.set(combine(term(place), total.get()))
    return total.get()


def bisect(like: Real, is_past: Callable[[Real], Any], times: int) -> Real:
    """The point between 0 and 1 from which a condition holds, or 1, within 2 to the power minus `times`."""
    if not _on_lanes(like):
        high = np.ones_like(like)
        # Most often it holds all the way down, which one call on arrays can show.
        least = 0.5 ** np.arange(1, times + 1).reshape(-1, *[1] * high.ndim) * high
        if np.all(is_past(least)):
            return least[-1]
        for step in 0.5 ** np.arange(1, times + 1):
            high = np.where(is_past(high - step), high - step, high)
        return high
    from crackgrow_kernels.simd.flow import Variable, count_to

    end, width = Variable(1.0), Variable(0.5)
    for _ in count_to(times):
        end.set(end.get() - width.get(), only=is_past(end.get() - width.get()))
        width.set(0.5 * width.get())
    return end.get()
