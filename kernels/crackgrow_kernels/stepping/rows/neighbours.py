"""Finds the crack that each tip feels, and writes what it does to FELT."""

from collections.abc import Callable
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.cracks import Neighbour
from crackgrow_kernels.formulas.interaction import distant_tip
from crackgrow_kernels.formulas.interaction_3d import Factors
from crackgrow_kernels.model import Model
from crackgrow_kernels.simd.flow import Variable, count_to, repeat, when_any
from crackgrow_kernels.simd.lanes import working
from crackgrow_kernels.stepping.rows import layout
from crackgrow_kernels.stepping.rows.pairs import LEFT_SIDE, RIGHT_SIDE, SIDES, largest_size, pairs
from crackgrow_kernels.stepping.rows.slots import Slots, each
from crackgrow_kernels.stepping.view import View

# A crack raises K at a tip as it would at a speck's from further away. The tip's own crack, of length L, screens it by
# at most the first of these times L, and by at least the second times L/(1 + the third times L/g).
_MOST_SCREENING, _LEAST_SCREENING, _FADING = 0.251, 0.249, 0.71
# The search looks at so many cracks after the next, and then glances at so many at a time.
_LOOKED, _GLANCED = 4, 4
# The near factor in three dimensions is at most this many times a speck's, times a/(a + g).
_MOST_IN_3D = 2.8


def _used(model: Model) -> tuple[bool, ...]:
    """Which of the `Factors` can differ from 1."""
    return model.interaction, model.three_d, model.three_d or (model.complete and "through" in model.marks)


def felt_at(slots: Slots, side: int) -> Factors:
    """As last written."""
    rows = range(layout.FELT + 3 * side, layout.FELT + 3 * side + 3)
    return Factors(*(slots.scratch[row] if used else 1.0 for row, used in zip(rows, _used(slots.model), strict=True)))


def _write(slots: Slots, side: int, factors: Factors, only: Any) -> None:
    for i, (factor, used) in enumerate(zip(factors, _used(slots.model), strict=True)):
        if used:
            slots.scratch[layout.FELT + 3 * side + i] = np.where(only, factor, 1.0)


def _next_to(slots: Slots, side: int) -> Neighbour:
    other, before = slots.shifted(2 * side - 1), slots.shifted(side - 1)
    gap = np.where(before.linked, before.scratch[layout.SIZE + 2], np.inf)
    return Neighbour(gap, *other.sizes, other.marks.through)


def faced(slots: Slots, side: int) -> Neighbour:
    """The crack that gives a tip its factor. Only a model whose rates jump keeps that. The gap may be inf."""
    if not (slots.model.complete or slots.model.is_scattered):
        return _next_to(slots, side)
    return Neighbour(*(slots.scratch[layout.FACED + 4 * side + i] for i in range(4)))


def _face(slots: Slots, side: int, neighbour: Neighbour, only: Any = True) -> None:
    for i, value in enumerate(neighbour if slots.model.jumps else ()):
        slots.scratch.put(layout.FACED + 4 * side + i, value, only)


def _feel_next(slots: Slots) -> None:
    """The two tips of a gap share most of the work."""
    physics, gap, ends = slots.physics, slots.scratch[layout.SIZE + 2], (slots, slots.next)
    planes = physics.facing(2 * slots.sizes[1], gap, 2 * slots.next.sizes[1])
    for own, other, side, plane in zip(ends, ends[::-1], (RIGHT_SIDE, LEFT_SIDE), planes, strict=True):
        neighbour = Neighbour(gap, *other.sizes, other.marks.through)
        felt = physics.felt(*own.sizes, own.marks.through, neighbour, plane)
        _write(own, side, felt, slots.linked)
        if slots.model.complete:
            own.scratch[layout.FROM_NEXT + layout.LEFT + side] = felt.near


def _try(slots: Slots, side: int, neighbour: Neighbour, only: Any, is_next: Any = False, plane: Real = None) -> None:
    """Keeps each of this neighbour's factors that is the highest so far."""
    held, found = felt_at(slots, side), slots.physics.felt(*slots.sizes, slots.marks.through, neighbour, plane)
    _face(slots, side, neighbour, strongest := only & (found.near > held.near))
    slots.scratch.put(layout.FROM_NEXT + layout.LEFT + side, np.where(is_next, found.near, 1.0), strongest)
    _write(slots, side, Factors(*(np.where(only & (y > x), y, x) for x, y in zip(held, found, strict=True))), True)


class _Distant(NamedTuple):
    """A crack beyond the next, and the slots that are to try it."""

    side: int
    gap: Real
    size: Real
    only: Any


def _try_distant(slots: Slots, *cracks: _Distant) -> None:
    lengths = [(2 * slots.sizes[1], crack.gap, 2 * crack.size) for crack in cracks]
    planes = [None] * len(cracks)
    if slots.model.single_precision:
        quick = [distant_tip(*each) for each in lengths]
        doubts = [crack.only & ~is_good for crack, (_, is_good) in zip(cracks, quick, strict=True)]
        held = [Variable(plane) for plane, _ in quick]
        with when_any(reduce(np.bitwise_or, doubts)):
            for variable, own, doubt in zip(held, lengths, doubts, strict=True):
                variable.set(slots.physics.facing(*own)[0], only=doubt)
        planes = [variable.get() for variable in held]
    for crack, plane in zip(cracks, planes, strict=True):
        _try(slots, crack.side, Neighbour(crack.gap, 0.0, crack.size), crack.only, plane=plane)


class _Search:
    """One side's search for a stronger crack than the next, by the through cracks' factor.

    Further along, a crack with a higher ratio of length to gap is sure to be stronger. So the best so far is only held,
    and its factor is worked out at the end. Few others come so near it that theirs must be too.
    """

    def __init__(self, slots: Slots, side: int) -> None:
        self._slots, self._side, next_one = slots, side, _next_to(slots, side)
        factor, own = np.maximum(felt_at(slots, side).near, 1.0), 2 * slots.sizes[1]
        # A speck would feel this factor from a crack of this half length at a gap of 1.
        self._size = Variable(0.5 * ((factor + np.sqrt(factor * factor - 1)) ** 2 - 1))
        self._gap, self._screened = Variable(working(1.0)), Variable(working(1.0))
        passed = np.maximum(next_one.gap, 0.0) + 2 * next_one.half_length
        # Gaps are held with the least screening added. `_doubt` is how much more there can be.
        self._least = _LEAST_SCREENING * own / (1 + _FADING * own / passed)
        self._passed, self._doubt = Variable(passed + self._least), _MOST_SCREENING * own - self._least
        _face(slots, side, next_one)

    def _next(self, distance: Any) -> tuple[Real, Real]:
        """The gap to the crack so many slots away, and its half length."""
        other = self._slots.shifted(distance * (2 * self._side - 1))
        gap, size = self._passed.get() + other.shifted(-self._side).scratch[layout.APART], other.sizes[1]
        self._passed.set(gap + 2 * size)
        return gap, size

    def goes_on(self, longest: Real) -> Any:
        """The lanes in which a crack beyond those passed could still be stronger."""
        return longest * self._screened.get() > self._size.get() * self._passed.get()

    def look(self, distance: Any) -> None:
        """At the crack so many slots away."""
        gap, size = self._next(distance)
        screened = gap + self._doubt
        stronger = size * self._gap.get() > self._size.get() * screened
        unsure = ~stronger & (size * self._screened.get() > self._size.get() * gap)
        with when_any(unsure):
            _try_distant(self._slots, _Distant(self._side, gap - self._least, size, unsure))
        for variable, value in (self._size, size), (self._gap, gap), (self._screened, screened):
            variable.set(value, only=stronger)

    def glance(self, first: Any) -> None:
        """At several cracks from that distance on, which is quicker where none of them matters."""
        passed, held, screened = self._passed.get(), self._size.get(), self._screened.get()
        ahead = [self._next(first + i) for i in range(_GLANCED)]
        with when_any(reduce(np.bitwise_or, (size * screened > held * gap for gap, size in ahead))):
            self._passed.set(passed)
            for i in count_to(_GLANCED):
                self.look(first + i)

    @property
    def held(self) -> _Distant:
        """The best so far."""
        found = self._screened.get() > self._gap.get()
        return _Distant(self._side, self._gap.get() - self._least, self._size.get(), found)


def _feel_strongest_in_line(view: View) -> None:
    longest = largest_size(view, layout.SIZE + 1)
    for slots in each(view):
        searches = [_Search(slots, side) for side in SIDES]
        for distance in count_to(_LOOKED):
            for search in searches:
                search.look(distance + 2)
        for search in searches:
            with repeat(view.planned(layout.WIDEST)) as (leave_if, turn):
                leave_if(search.goes_on(longest()).none())
                search.glance(turn * _GLANCED + (2 + _LOOKED))
        _try_distant(slots, *(search.held for search in searches))


def _may_be_stronger(slots: Slots, side: int, neighbour: Neighbour) -> Any:
    """By a speck's factor, which is under 1 + (c/g)²/2."""
    held, (gap, depth, size, _) = felt_at(slots, side), neighbour
    gap = np.maximum(gap, 1e-9 * size)
    most = 0.5 * (size / gap) ** 2
    if "through" in slots.model.marks:
        return most > np.minimum(held.near, np.minimum(held.far, held.deepest if slots.model.three_d else np.inf)) - 1
    if not slots.model.three_d:
        return most > held.near - 1
    least = np.minimum((held.near - 1) / _MOST_IN_3D, np.minimum(held.deepest, held.far) - 1)
    return most * depth > least * (depth + gap)


def _feel_strongest(slots: Slots, deepest: Callable[[], Real], longest: Callable[[], Real]) -> None:
    def beyond(side: int, gap: Real) -> Any:
        return ~_may_be_stronger(slots, side, Neighbour(gap, deepest(), longest()))

    for pair in pairs(slots, beyond):
        for side, facing in enumerate(pair.sides):
            with when_any(may := facing.felt & _may_be_stronger(slots, side, facing.neighbour)):
                _try(slots, side, facing.neighbour, may, facing.linked)


def _feel_nearest(slots: Slots) -> None:
    nearest = [[Variable(working(x)) for x in (np.inf, 1.0, 1.0, 0.0)] for _ in SIDES]
    for pair in pairs(slots, lambda *_: False):
        for held, facing in zip(nearest, pair.sides, strict=True):
            nearer = facing.felt & (facing.neighbour.gap < held[0].get())
            for variable, value in zip(held, facing.neighbour, strict=True):
                variable.set(value, only=nearer)
    for side, held in enumerate(nearest):
        _try(slots, side, Neighbour(*(variable.get() for variable in held)), held[0].get() < np.inf)


def feel(view: View) -> None:
    """From SIZE."""
    model = view.model
    if not (model.is_scattered or (model.complete and any(_used(model)[1:]))):
        for slots in each(view, view.width):
            _feel_next(slots)
        if model.complete:
            _feel_strongest_in_line(view)
        return
    deepest, longest = (largest_size(view, layout.SIZE + i) for i in (0, 1))
    for slots in each(view):
        for side in SIDES:
            _write(slots, side, Factors(1.0, 1.0, 1.0), True)
            _face(slots, side, Neighbour(np.inf, 1.0, 1.0))
            slots.scratch[layout.FROM_NEXT + layout.LEFT + side] = 1.0
        if model.complete:
            _feel_strongest(slots, deepest, longest)
        else:
            _feel_nearest(slots)
