"""The changes of kind that a crack goes through. Each happens at a stop, after which the life goes on."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.cracks import Crack, Marks

# A flaw surfaces when its ligament is 0.4 of its half height, as in ASME XI. This is a over its centre's depth then.
SURFACING_RATIO = 1 / 1.4
# K of a through crack is infinite at the far edge; the life left at this part of the way is negligible.
THROUGH_EDGE = 0.999
# A flaw is nearer to the far face from this part of the thickness on, clear of rounding.
PAST_MIDDLE = 0.5 + 1e-9
# A kernel may have found a separation in single precision.
_ROUNDING = 1e-5


class Transition(NamedTuple):
    """`apply` takes the parameters, as columns, and the cracks of the samples that have reached `stop`.

    Those are arrays of (samples, cracks), with a depth of NaN where there is no crack. It gives which have changed, and
    all of them as they now are; one that comes back with a depth of NaN has been absorbed by another. A sample in which
    no transition changes a crack has ended.
    """

    name: str
    stop: str
    apply: Callable[[Any, Crack, Marks], tuple[Any, Crack, Marks]]


def _reached(margins: Any) -> Any:
    """The cracks that are at a stop. Rounding may leave even the one that set it off just short."""
    return margins >= np.minimum(np.fmax.reduce(margins, axis=1, keepdims=True), 0.0)


def _break_through(p: Any, crack: Crack, marks: Marks) -> tuple[Any, Crack, Marks]:
    breaks = _reached(np.where(marks.through + marks.centre_depth > 0, np.nan, crack.depth - p.stop_depth))
    depth, through = np.where(breaks, p.thickness, crack.depth), np.where(breaks, 1.0, marks.through)
    return breaks, crack._replace(depth=depth), marks._replace(through=through)


def _surfaced(p: Any, crack: Crack, marks: Marks, which: Any) -> tuple[Crack, Marks]:
    """Each reaches as deep as it did, and is at least as long as it is deep."""
    depth = np.where(which, np.minimum(crack.depth + marks.centre_depth, p.thickness), crack.depth)
    longer = np.where(which, np.maximum(depth / 2 - crack.half_length, 0.0), 0.0)
    centre_depth = np.where(which, 0.0, marks.centre_depth)
    return Crack(depth, crack.left - longer, crack.right + longer), marks._replace(centre_depth=centre_depth)


def _surface(p: Any, crack: Crack, marks: Marks) -> tuple[Any, Crack, Marks]:
    surfaces = _reached(np.where(marks.centre_depth > 0, crack.depth - SURFACING_RATIO * marks.centre_depth, np.nan))
    return surfaces, *_surfaced(p, crack, marks, surfaces)


def _pass_edge(p: Any, crack: Crack, marks: Marks) -> tuple[Any, Crack, Marks]:
    """A crack that is through the wall has cut the ligament beside it, and ends the life."""
    beyond = np.where([marks.left_edge > 0, marks.right_edge > 0], np.nan, [-crack.left, crack.right]) - p.edge
    is_through = marks.through > 0
    beyond = np.where(is_through, (beyond + p.edge) / THROUGH_EDGE - p.edge, beyond)
    left, right = np.split(_reached(np.hstack(list(beyond))), 2, axis=1)
    passes = (left | right) & ~np.any((left | right) & is_through, axis=1, keepdims=True)
    passes &= ~np.any(is_through & (marks.edges > 1), axis=1, keepdims=True)
    crack, marks = _surfaced(p, crack, marks, passes & (marks.centre_depth > 0))
    crack = Crack(crack.depth, np.where(left, -p.edge, crack.left), np.where(right, p.edge, crack.right))
    sides = {"left_edge": np.maximum(marks.left_edge, left), "right_edge": np.maximum(marks.right_edge, right)}
    return passes, crack, marks._replace(**sides)


def separation(gap: Real, first: tuple[Real, Real], second: tuple[Real, Real]) -> Real:
    """Of two flaws that may join, from their gap along the wall and their `Marks.bounds`; 0 when they join.

    That is when both their gaps, along the wall and through it, are within half the greater height.
    """
    between = np.maximum(first[0] - second[1], second[0] - first[1])
    return 2 * np.maximum(gap, between) / np.maximum(first[1] - first[0], second[1] - second[0]) - 1


def separations(p: Any, own: tuple[Crack, Marks], others: tuple[Crack, Marks], turn: Any) -> tuple[Any, Any]:
    """On arrays: the `separation`, or NaN where two cannot join; and the turns that bring each other crack nearest."""
    (crack, marks), (other, theirs) = own, others
    shift = 0.0 if turn is None else turn * np.round((crack.centre - other.centre) / turn)
    gap = np.maximum(other.left + shift - crack.right, crack.left - other.right - shift)
    found = separation(gap, marks.bounds(crack.depth, p.thickness), theirs.bounds(other.depth, p.thickness))
    may_join = (marks.apart(theirs) <= p.largest_offset) & marks.may_join(theirs)
    return np.where(may_join, found, np.nan), shift


def _enclosing(p: Any, crack: Crack, marks: Marks, members: Any) -> list[Any]:
    """The rows of the one flaw that encloses each sample's `members`."""

    def most(values: Any) -> Any:
        return np.max(values, axis=1, where=members, initial=-np.inf, keepdims=True)

    near, far = marks.bounds(crack.depth, p.thickness)
    near, far, joined = -most(-near), most(far), Marks(*map(most, marks))
    # One that is as near to both faces, as it is when it spans the wall, keeps the face of its tallest member.
    heights = np.where(marks.centre_depth > 0, 2 * crack.depth, crack.depth)
    was_far = most(np.where(heights == most(heights), marks.far_face, 0.0)) > 0
    is_far = near + far > 2 * np.where(was_far, 1 - PAST_MIDDLE, PAST_MIDDLE) * p.thickness
    ligament, height = np.where(is_far, p.thickness - far, near), np.minimum(far - near, p.thickness)
    centre_depth = np.where(ligament > 0, ligament + height / 2, 0.0)
    depth = np.where(ligament > 0, height / 2, height)
    joined = joined._replace(centre_depth=centre_depth, far_face=is_far, joined=np.ones_like(depth))
    return [depth, -most(-crack.left), most(crack.right), *joined]


def _join(p: Any, crack: Crack, marks: Marks) -> tuple[Any, Crack, Marks]:
    """One crack at a time against all the others, so that the memory does not go as the square of their number."""
    state, turn = np.array([*crack, *marks]), 2 * p.edge if "edge" in p and "cracked_radius" in p else None
    crack, marks, places = Crack(*state[:3]), Marks(*state[3:]), np.arange(state.shape[2])

    def from_crack(i: Any) -> tuple[Any, Any]:
        found, shift = separations(p, (Crack(*state[:3, :, [i]]), Marks(*state[3:, :, [i]])), (crack, marks), turn)
        return np.where(places == i, np.nan, found), shift

    nearest = np.array([np.fmin.reduce(from_crack(i)[0], axis=1) for i in places]).T
    limit = np.maximum(np.fmin.reduce(nearest, axis=1, keepdims=True), 0.0) + _ROUNDING
    changed = np.zeros(nearest.shape, bool)
    for i in np.flatnonzero((nearest <= limit).any(axis=0)):
        found, shift = from_crack(i)
        close = found <= limit
        members, rows = close | (places == i), close.any(axis=1)
        whole = _enclosing(p, Crack(crack.depth, crack.left + shift, crack.right + shift), marks, members)
        state[:, rows, i] = np.array(whole)[:, rows, 0]
        state[0, close] = np.nan
        changed |= members & rows[:, None]
    return changed, crack, marks


BREAKING_THROUGH = Transition("breaks through", "depth", _break_through)
SURFACING = Transition("surfaces", "surfacing", _surface)
JOINING = Transition("joins", "joining", _join)
PASSING_EDGE = Transition("reaches an edge", "edge", _pass_edge)
