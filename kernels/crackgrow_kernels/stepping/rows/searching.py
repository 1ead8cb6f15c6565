"""Finds, for each tip in a straight row, a crack beyond the next that raises its K more, by the through cracks' factor.

A crack raises K at a tip as it would at a speck's from further away, because the tip's own crack screens it. That gap
over its half length is its remoteness, and the least remote is the strongest. The search ranks cracks as if they were
screened least, and works out one factor. Others are tried only if a second seems less remote than that one proves.
"""

from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from crackgrow_kernels.branching import Real, roughly
from crackgrow_kernels.cracks import Neighbour
from crackgrow_kernels.formulas.interaction import distant_tip
from crackgrow_kernels.simd.flow import (
    Variable,
    along,
    count_to,
    greatest,
    in_every_lane,
    in_order,
    repeat,
    when_any,
)
from crackgrow_kernels.simd.lanes import working
from crackgrow_kernels.stepping.rows import layout
from crackgrow_kernels.stepping.rows.magnification import keep_stronger, magnification_at
from crackgrow_kernels.stepping.rows.pairs import LEFT_SIDE, SIDES
from crackgrow_kernels.stepping.rows.slots import Area, Slots, each, planned_blocks
from crackgrow_kernels.stepping.view import View

# A crack of length L screens by at most the first of these times L, and by at least the second times
# L/(1 + the third times L/g).
_MOST_SCREENING, _LEAST_SCREENING, _FADING = 0.251, 0.249, 0.71
# The search looks at so many cracks at a time.
_LOOKED = 5
# Few tips feel their strongest crack from further than this. It only makes the search quick.
_USUAL_REMOTENESS = 10.0
# A little under its inverse, so that no rounding can end a search too soon.
_DISCOUNT = 0.999 / _USUAL_REMOTENESS
# Longer than any row.
_FARTHEST = 1e20


class _Distant(NamedTuple):
    """A crack beyond the next, and the slots that are to try it."""

    side: int
    gap: Real
    size: Real
    only: Any


def _try(slots: Slots, *cracks: _Distant) -> None:
    lengths = [(2 * slots.sizes[1], crack.gap, 2 * crack.size) for crack in cracks]
    planes = [None] * len(cracks)
    if slots.model.single_precision:
        with roughly(cracks[0].gap):
            quick = [distant_tip(*each) for each in lengths]
        doubts = [crack.only & ~is_good for crack, (_, is_good) in zip(cracks, quick, strict=True)]
        held = [Variable(plane) for plane, _ in quick]
        with when_any(reduce(np.bitwise_or, doubts)):
            for variable, own, doubt in zip(held, lengths, doubts, strict=True):
                variable.set(slots.physics.facing(*own)[0], only=doubt)
        planes = [variable.get() for variable in held]
    for crack, plane in zip(cracks, planes, strict=True):
        keep_stronger(slots, crack.side, Neighbour(crack.gap, 0.0, crack.size), crack.only, plane=plane)


def _remoteness(slots: Slots, side: int) -> Real:
    """Of the crack that gives this tip its factor so far."""
    factor = np.maximum(magnification_at(slots, side).near, 1 + 2e-7)
    with roughly(factor):
        root = np.sqrt((factor - 1) * (factor + 1))
        return 1 / (root * (root + factor))


class _Walk:
    """Goes along one side of the row, from the crack after the next."""

    def __init__(self, slots: Slots, side: int) -> None:
        self._slots, self._side, own = slots, side, 2 * slots.sizes[1]
        first = slots.shifted(side - 1).scratch[layout.APART] + self._at(1)[layout.PITCH + 2 * side]
        finite = np.minimum(first, _FARTHEST)
        with roughly(first):
            self.screening = _LEAST_SCREENING * own * finite / (finite + _FADING * own)
            # No crack is more remote than it seems by more than this factor.
            self.doubt = 1.001 + (_MOST_SCREENING * own - self.screening) / (finite + self.screening)
        self._screened = Variable(first + self.screening)

    def _at(self, distance: Any) -> Area:
        return self._slots.shifted(distance * (2 * self._side - 1)).scratch

    def step(self, distance: Any) -> tuple[Real, Real]:
        """Passes the crack so many slots away. Gives its gap with the least screening, and 1 over its half length."""
        screened, other = self._screened.get(), self._at(distance)
        self._screened.set(screened + other[layout.PITCH + 2 * self._side])
        return screened, other[layout.SMALLNESS]

    def may_find(self, distance: Any, remoteness: Real, longest: Real) -> Any:
        """The lanes in which a crack that is yet to be passed could seem less remote than this."""
        usual = np.minimum(remoteness, _USUAL_REMOTENESS)
        farthest = usual * self._at(distance)[layout.REACH + self._side] + (remoteness - usual) * longest
        return self._screened.get() < farthest


class _Ranking:
    """The two cracks on one side that seem least remote, if they seem less so than the next crack is."""

    def __init__(self, slots: Slots, side: int) -> None:
        self._slots, self._side, self._walk, self._of_next = slots, side, _Walk(slots, side), _remoteness(slots, side)
        self._best, self._second = Variable(self._of_next), Variable(working(np.inf))
        self._screened = Variable(self._walk.screening + self._of_next)

    def look(self, first: Any, longest: Real) -> Any:
        """At several cracks from that distance on. Gives the lanes in which one beyond them could matter."""
        for i in range(_LOOKED):
            screened, smallness = self._walk.step(first + i)
            seems, best = screened * smallness, self._best.get()
            less, greater = in_order(best, seems)
            self._best.set(less)
            self._second.set(in_order(self._second.get(), greater)[0])
            self._screened.set(screened, only=seems < best)
        to_beat = np.minimum(self._of_next, self._walk.doubt * self._best.get())
        return self._walk.may_find(first + _LOOKED, to_beat, longest)

    def write(self) -> None:
        """To RANKED."""
        screened, best, second = self._screened.get(), self._best.get(), self._second.get()
        size = np.where(best < self._of_next, screened / best, 0.0)
        found = screened - self._walk.screening, size, np.where(second < self._of_next, second, np.inf)
        self._slots.scratch.write(layout.RANKED + 3 * self._side, found)


def _settle(slots: Slots, longest: Real) -> None:
    """Tries the best on each side, and any other that may be as strong."""
    ranked = [[slots.scratch[layout.RANKED + 3 * side + i] for i in range(3)] for side in SIDES]
    _try(slots, *(_Distant(side, gap, size, size > 0) for side, (gap, size, _) in enumerate(ranked)))
    # A speck feels a factor M from a remoteness r where (M² - 1)·r·(r + 2) is 1.
    factors, seconds = [magnification_at(slots, side).near for side in SIDES], [own[2] for own in ranked]
    doubts = [(m * m - 1) * (r * (r + 2)) < 1 for m, r in zip(factors, seconds, strict=True)]
    with when_any(doubts[0] | doubts[1]):
        for side, unsure in enumerate(doubts):
            walk, least = _Walk(slots, side), _remoteness(slots, side)
            with repeat(slots.view.planned(layout.WIDEST)) as (leave_if, turn):
                leave_if((unsure & walk.may_find(turn + 2, least, longest)).none())
                screened, smallness = walk.step(turn + 2)
                with when_any(may := unsure & ((seems := screened * smallness) < least)):
                    _try(slots, _Distant(side, screened - walk.screening, screened / seems, may))


def _lay_out(view: View) -> Real:
    """Writes the rows that a `_Walk` reads, and gives the greatest c of all.

    REACH is carried from strip to strip. Within a strip, each turn doubles the distance that it covers.
    """
    start, blocks = planned_blocks(view)
    first, strips = Slots.at(view, view.planned(start)), blocks * (layout.BLOCK // layout.STRIP)
    *carried, longest = (Variable(working(0.0)) for _ in range(3))

    for strip in count_to(strips):
        found = []
        for side, place in zip(SIDES, (strip, strips + strip * -1 + -1), strict=True):
            slots, way = first.shifted(place * layout.STRIP), 2 * side - 1
            scratch, gap = slots.scratch, slots.shifted(side - 1).scratch[layout.SIZE + 2]
            size, has_others = abs(scratch[layout.SIZE + 1]), scratch[layout.BEFORE + side] > 0
            gap = np.where(has_others, np.maximum(gap, 0.0), np.inf)
            reach, passed = size, (pitch := gap + 2 * size) * _DISCOUNT
            for distance in 1, 2, 4, 8:
                reach = np.maximum(reach, along(reach, way * distance) - passed)
                passed = passed + along(passed, way * distance)
            reach = np.maximum(reach, carried[side].get() - passed)
            carried[side].set(in_every_lane(reach, layout.STRIP - 1 if side == LEFT_SIDE else 0))
            longest.set(np.maximum(longest.get(), size), only=has_others)
            found += [(scratch, layout.REACH + side, reach), (scratch, layout.PITCH + 2 * side, pitch)]
        for area, row, value in *found, (scratch, layout.APART, gap), (scratch, layout.SMALLNESS, 1 / size):
            area[row] = value
    return greatest(longest.get())


def search(view: View) -> None:
    """MAGNIFICATION must hold what the next cracks do."""
    longest = _lay_out(view.with_size(view.planned(layout.WHOLE)))
    for slots in each(view):
        rankings = [_Ranking(slots, side) for side in SIDES]
        with repeat(view.planned(layout.WIDEST)) as (leave_if, turn):
            left, right = (ranking.look(turn * _LOOKED + 2, longest) for ranking in rankings)
            leave_if((left | right).none())
        for ranking in rankings:
            ranking.write()
    for slots in each(view, view.width):
        _settle(slots, in_every_lane(longest))
