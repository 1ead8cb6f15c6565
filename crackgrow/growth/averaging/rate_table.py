"""For any law and load: a table of the mean rate over all that a point can feel. See the kernels' `rate_table`.

A cell is made when a crack first comes to it. It depends on the case alone, so no life depends on which samples came
before, or on the thread.
"""

import ctypes
import threading
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from math import comb
from typing import Any, NamedTuple

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.growth.averaging.cells import Fit, stencil
from crackgrow.growth.loading.level_table import LevelTable
from crackgrow.growth.packing.packed import Packed
from crackgrow.growth.packing.sample_physics import Functions, physics_of
from crackgrow_kernels.cracks import Point
from crackgrow_kernels.formulas.laws import POWER_LAWS
from crackgrow_kernels.model import Parameters
from crackgrow_kernels.stepping import table_layout as at
from crackgrow_kernels.stepping.table_layout import Axis, Layout

# Multiplying every K in these laws by one number multiplies the rate by that to this exponent.
EXPONENTS = dict.fromkeys(POWER_LAWS, "m") | {"piecewise": "m_0", "nasgro": "n", "hartman-schijve": "p"}
# The constants that may be 0 or negative.
_SIGNED = ("n", "p", "q", "ratio", "cth_positive", "cth_negative", "closure_a1")
# The polynomials' degree, by the number of axes.
_DEGREES = (0, 6, 5, 4, 3, 3, 3)
_MOST_ROOTS = 2**18
# The longest list of a cell that has been halved so often along its worst axis. Beyond these it is halved no more.
_LONGEST_LISTS = (1, 2, 2, 3, 3, 3, 4, 6, 8, 16, 32, 64)
# A Weibull load's quadrature has ripples of its own, which a tight tolerance would chase into countless cells. Under
# each of these tolerances, its cells are halved at most so many times in all.
_MOST_HALVINGS = ((3e-6, 12), (3e-5, 18))
# A fit's errors have no mean, so a growing crack averages them. Its cells may err by this many times the tolerance; and
# by more after each halving in K, where each of many levels leaves a ripple as it passes a threshold or a knee.
_AVERAGED, _RIPPLES, _MANY_LEVELS = 2.0, (1.0, 1.25, 1.75, 2.5, 3.5, 4.0), 512
# Where K runs to infinity, a law without an exponent is read far beyond its data. Over this rate, in mm a cycle, a cell
# may err in proportion, up to the second number. No life of more than the third many cycles can feel that.
_RUNAWAY, _MOST_ERROR, SHORT_LIFE = 1.0, 0.03, 1000.0
# A wide cell whose coarsest levels err by so many times the tolerance is halved without a look at the others.
_STILL_WIDE, _HOPELESS = 2, 20
_POINTER, _INTEGER = ctypes.c_void_p, ctypes.c_int64
_RATES = ctypes.CFUNCTYPE(None, *[_POINTER] * 3, _INTEGER, _INTEGER, _POINTER, _POINTER)
_MAKER = ctypes.CFUNCTYPE(None, ctypes.POINTER(ctypes.c_double), _INTEGER, *[_POINTER] * 4)

_read_by: dict[Any, list[str]] = {}


def _names_read(packed: Packed) -> list[str]:
    """The parameters on which a point's mean rate depends, found by working one out."""
    if packed.model not in _read_by:
        physics, names, one = physics_of(packed, 0, Functions(), peaks_only=True), set(), np.ones(1)

        def fetch(name: str) -> Any:
            names.add(name)
            return getattr(physics.p, name)

        point = Point([one] * len(packed.model.shapes), residual=one)
        replace(physics, p=Parameters(packed.model, fetch)).untorn_rate(point, one)
        _read_by[packed.model] = sorted(names)
    return _read_by[packed.model]


def _axis_of_constant(name: str) -> Axis:
    return Axis(name, "signed", -4.0, 0.5, 16) if name in _SIGNED else Axis(name, "log", -64.0, 1.0, 128)


def _coarsened(axes: list[Axis]) -> tuple[Axis, ...]:
    while Layout(tuple(axes)).roots > _MOST_ROOTS:
        place = max(range(len(axes)), key=lambda i: axes[i].roots)
        axes[place] = axes[place]._replace(width=2 * axes[place].width, roots=-(-axes[place].roots // 2))
    return tuple(axes)


def layout_for(packed: Packed) -> tuple[Layout, dict[str, Any], Any] | None:
    """With the parameters that it needs, and the samples whose constants lie on it. None if it has too many axes."""
    model, table, given, names = packed.model, packed.table, packed.parameters, _names_read(packed)
    exponent, shapes = EXPONENTS.get(model.law.removeprefix("smooth-"), ""), len(model.shapes)
    axes = [at.threshold_axis(name) for name in names if name in at.THRESHOLDS or name.startswith("knee_")]
    axes += [Axis("size", "log", -32.0, 1.0, 64)] * (not exponent)
    axes += [Axis("residual", "residual", -32.0, 2.0, 32)] * model.feels_residual
    if "critical_k" in names:
        axes.append(Axis("critical_k", "log", -8.0, 1.0, 32) if model.uncapped else at.nearness_axis(model.interaction))
    axes += [Axis(f"mix_{i}", "linear", -1.0, 0.5, 4) for i in range(1, shapes)]
    factors = tuple(name for name in names if name in ("C", "C_0"))
    # The later stages' coefficients follow from the knees, and the size of the crack acts through the threshold.
    placed = {"intrinsic_size", "critical_k", "range", *factors, *(axis.name for axis in axes)}
    others = [name for name in names if name not in placed and not name.startswith("C_")]
    varied = [_axis_of_constant(name) for name in others if np.ndim(given[name])]
    if (count := len(axes) + len(varied)) >= len(_DEGREES):
        return None
    serves: Any = True
    for axis in varied:
        place = (axis.coordinate(given[axis.name]) - axis.start) / axis.width
        serves = serves & (place >= 0) & (place < axis.roots)
    spans = table.derived("spans", lambda: _spans(table)) if model.loading == "levels" else [given.get("range", 1.0)]
    own = {f"span_{i}": span for i, span in enumerate(spans)}
    constants = (*(name for name in others if not np.ndim(given[name])), *own, *{"range"} & set(names))
    nodes = at.STRIP * -(-(2 * comb(count + _DEGREES[count], count) + 2**count + 4 * count) // at.STRIP)
    return Layout(_coarsened(axes + varied), _DEGREES[count], nodes, shapes, constants, factors, exponent), own, serves


def _spans(table: LevelTable) -> list[float]:
    """A shape that hardly cycles is measured by its size."""
    if not table.states:
        return [float(table.sizes.max())]
    amounts = table.amounts[0]
    spans = np.maximum(np.ptp(amounts, axis=1).max(axis=0), np.abs(amounts).max(axis=(0, 1)) / 8)
    return np.where(spans > 0, spans, 1.0).tolist()


class _Box(NamedTuple):
    """The sign of K; and along each axis, the coordinate of the middle and how often the root has been halved."""

    sign: float
    middle: Floats
    halvings: Any
    # The sets of levels that are still in question.
    sets: list[tuple[int, int]]


class RateTable:
    """`sets` has the first row and the length of each set of levels, from the coarsest to the load's own."""

    def __init__(self, layout: Layout, constants: Floats, sets: list[tuple[int, int]], tolerance: float, ripples: bool):
        self._layout, self._sets, self._tolerance, self._ripples = layout, sets, tolerance, ripples
        self._stencil = stencil(len(layout.axes), layout.degree, layout.nodes)
        self._starts, self._widths = (np.array([getattr(x, key) for x in layout.axes]) for key in ("start", "width"))
        self._given = np.r_[0.0, constants, self._starts][:, None].repeat(layout.nodes, axis=1)
        self._follows_k = np.array([x.scale == "threshold" or x.name == "size" for x in layout.axes], bool)
        self._boxes: dict[int, _Box] = {}
        self._making, self._showing = threading.Lock(), threading.Lock()
        self._maker = _MAKER(self._make_all)
        self._head = np.array([0, ctypes.cast(self._maker, _POINTER).value], np.int64)
        # Another thread may still be reading an array that has been outgrown.
        self._arrays, self._used = [np.zeros(0)], at.ROOTS + layout.roots
        first, count = sets[-1]
        self._every_level = self._add(np.arange(first, first + count))
        self._arrays[-1][[at.EMPTY + at.COEFFICIENTS, at.NO_GROWTH]] = at.NOTHING, -at.EMPTY
        self.failure: BaseException | None = None

    @property
    def address(self) -> int:
        """Of its head, for the kernel's plan."""
        return self._head.ctypes.data

    def _add(self, numbers: Any) -> int:
        """Gives their start, which suits a vector."""
        start = -(-self._used // 4) * 4
        self._used = start + len(numbers)
        if self._used + 4 > len(old := self._arrays[-1]):
            self._arrays.append(np.zeros(self._used + max(self._used - self._layout.roots, 2**17)))
            self._arrays[-1][: len(old)] = old
            with self._showing:
                self._head[at.ITEMS] = self._arrays[-1].ctypes.data
        self._arrays[-1][start : self._used] = numbers
        return start

    def _make_all(self, slots: Any, lanes: int, routine: int, *arrays: int) -> None:
        """Called by the kernel. An exception cannot pass through that, so it is kept, and nothing more grows."""
        with self._making, np.errstate(all="ignore"):
            for slot in set(map(int, slots[:lanes])):
                if not self._arrays[-1][slot]:
                    entry = self._arrays[-1][at.NO_GROWTH]
                    try:
                        entry = entry if self.failure else self._made(slot, _RATES(routine), arrays)
                    except BaseException as error:
                        self.failure = error
                    # Kernels read without a lock. Taking this one puts the cell in memory before its slot.
                    with self._showing:
                        pass
                    with self._showing:
                        self._arrays[-1][slot] = entry

    def _root(self, slot: int) -> _Box:
        kind, *places = np.unravel_index(slot - at.ROOTS, (at.KINDS_OF_POINT, *(x.roots for x in self._layout.axes)))
        middle = self._starts + (np.array(places) + 0.5) * self._widths
        return _Box(1.0 - 2 * (kind % 2), middle, np.zeros(len(places), np.intp), self._sets)

    def _rates(self, box: _Box, routine: Any, arrays: tuple[int, ...]) -> tuple[_Box, Floats, Floats]:
        """The rates of the coarsest set that agrees with the next, as (levels, nodes), and their sum.

        The box comes back with that set alone, which then serves its halves too. A hopeless one gets no rates.
        """
        axes, given, found = self._layout.axes, self._given, None
        coordinates = box.middle + self._stencil.nodes * (self._widths * 0.5 ** (box.halvings + 1))
        given[0] = box.sign
        for i, axis in enumerate(axes):
            given[i - len(axes)] = axis.value(coordinates[:, i])
        for first, count in box.sets:
            rates = np.empty((max(count, 1), self._layout.nodes))
            routine(*arrays, first, count, given.ctypes.data, rates.ctypes.data)
            total = rates.sum(axis=0)
            if found and (np.abs(found[2] - total) <= self._allowed(box) * total).all():
                break
            found = box._replace(sets=[(first, count)]), rates, total
            may_skip = count < box.sets[-1][1] and box.halvings.max(initial=0) <= _STILL_WIDE
            if may_skip and self._stencil.fit(total, total, []).error > _HOPELESS * self._allowed(box):
                return box, rates[:0], total
        assert found
        return found

    def _allowed(self, box: _Box) -> float:
        """The root mean square of a cell's errors."""
        halvings = box.halvings.max(initial=0, where=self._follows_k) * (self._sets[-1][1] > _MANY_LEVELS)
        return self._tolerance * (_AVERAGED * _RIPPLES[min(halvings, len(_RIPPLES) - 1)] if self._ripples else 1.0)

    def _made(self, slot: int, routine: Any, arrays: tuple[int, ...]) -> float:
        """What the slot is to hold."""
        box = self._boxes.pop(slot) if slot in self._boxes else self._root(slot)
        box, rates, total = self._rates(box, routine, arrays)
        fit, allowed, first = self._stencil.fit(total, total, []), self._allowed(box), box.sets[0][0]
        if not self._layout.exponent:
            allowed = max(min(allowed * total.min() / _RUNAWAY, _MOST_ERROR), allowed)
        if fit.error <= allowed:
            return self._cell(fit, first)
        axis, count = self._stencil.worst_axis(total), self._sets[-1][1]
        is_tiny = not count and any(allowed < tight and box.halvings.sum() >= most for tight, most in _MOST_HALVINGS)
        if is_tiny or box.halvings[axis] >= len(_LONGEST_LISTS) or not np.isfinite(total).all():
            nothing = self._stencil.fit(0 * self._given[0], total, []).coefficients
            return -self._add(np.r_[max(count, 1), self._every_level, nothing])
        if count and len(rates):
            fit = self._stencil.with_list(rates, fit, _LONGEST_LISTS[box.halvings[axis]], allowed)
            # A jump that has been listed must not go on hiding a bend along another axis.
            if fit.error > allowed and (rest := rates.sum(axis=0)).any():
                axis = min(axis, self._stencil.worst_axis(rest), key=box.halvings.__getitem__)
        return self._cell(fit, first) if fit.error <= allowed else self._halved(box, axis)

    def _cell(self, fit: Fit, first: int) -> float:
        listed = self._add(np.add(fit.listed, first)) if fit.listed else 0
        return -self._add(np.concatenate([[len(fit.listed), listed], fit.coefficients]))

    def _halved(self, box: _Box, axis: int) -> float:
        start, along = self._add([0.0, 0.0]), np.arange(len(box.middle)) == axis
        step = along * self._widths * 0.5 ** (box.halvings + 2)
        for half, sign in enumerate((-1, 1)):
            self._boxes[start + half] = box._replace(middle=box.middle + sign * step, halvings=box.halvings + along)
        return start * at.MOST_AXES + axis


# A load that is taken in order has a table for each of its stretches.
@lru_cache(maxsize=160)
def _kept(*key: Any) -> list[RateTable]:
    return []


def table_for(
    packed: Packed, layout: Layout, given: Mapping[str, Any], sets: Any, tolerance: float, ripples: bool
) -> RateTable:
    """The latest are kept, from chunk to chunk and run to run."""
    is_unit = ("range", "span_0") * (packed.model.loading == "weibull")
    constants = tuple(1.0 if name in is_unit else float(given[name]) for name in layout.constants)
    kept = _kept(packed.table, packed.model, layout, constants, packed.tables.tobytes(), tolerance, ripples)
    if not kept or kept[-1].failure:
        kept.append(RateTable(layout, np.array(constants), sets, tolerance, ripples))
    return kept[-1]
