"""What the cracks of one row do to each other, by looking at every pair. `state` has the CRACK_ROWS but the link."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from crackgrow.array_types import Floats
from crackgrow_kernels import edges
from crackgrow_kernels.cracks import Crack, Marks, Neighbour, Setting
from crackgrow_kernels.formulas.interaction import GAP_LIMITS
from crackgrow_kernels.formulas.interaction_3d import Factors
from crackgrow_kernels.model import NEGLECTED
from crackgrow_kernels.physics import Physics, raised
from crackgrow_kernels.stepping.job import NOTICEABLE
from crackgrow_kernels.transitions import separations

_TOUCHING = 1e-11


class Pairs(NamedTuple):
    """The places of cracks whose right tip faces another, and of those others; and both as they then lie."""

    firsts: NDArray[np.intp]
    seconds: NDArray[np.intp]
    first: Crack
    second: Crack

    @property
    def gaps(self) -> Floats:
        """From tip to tip."""
        return self.second.left - self.first.right

    def within(self, rule: str) -> Floats:
        """How far the gaps are over a rule's limit."""
        sizes = (size for crack in (self.first, self.second) for size in (crack.depth, crack.half_length))
        return self.gaps - GAP_LIMITS[rule](*sizes)


def pairs(physics: Physics, state: Floats, every: bool) -> Pairs:
    """In a row that is not scattered, only each crack and the next, unless `every` pair is wanted."""
    model, count, shifts = physics.model, state.shape[1], 0.0
    if not model.is_scattered:
        firsts, seconds = np.triu_indices(count, 1) if every else (np.arange(count - 1), np.arange(1, count))
    else:
        firsts, seconds = np.nonzero(~np.eye(count, dtype=bool))
        apart = Crack(*state[:3, seconds]).centre - Crack(*state[:3, firsts]).centre
        faces = model.is_ring | (apart > 0) | ((apart == 0) & (firsts < seconds))
        faces &= physics.in_one_plane(Marks(*state[3:, firsts]), Marks(*state[3:, seconds]))
        firsts, seconds = firsts[faces], seconds[faces]
        if model.is_ring:
            shifts = -2 * physics.p.edge * np.floor(apart[faces] / (2 * physics.p.edge))
    return Pairs(firsts, seconds, Crack(*state[:3, firsts]), Crack(state[0, seconds], *(state[1:3, seconds] + shifts)))


def clearances(physics: Physics, state: Floats) -> tuple[Pairs, Floats]:
    """The pairs that may merge, and how near each is to it, as a part of their length."""
    found = pairs(physics, state, False)
    return found, found.within(physics.model.coalescence) / (
        2 * (found.first.half_length + found.second.half_length)
    ) - _TOUCHING


def factors(physics: Physics, state: Floats) -> list[Any]:
    """M at the three points."""
    model, count, sides = physics.model, state.shape[1], []
    if not model.interaction or count == 1:
        return [np.ones(count)] * 3
    found = pairs(physics, state, model.complete)
    a, c, through = state[0], Crack(*state[:3]).half_length, Marks(*state[3:]).through
    for own, other in (found.seconds, found.firsts), (found.firsts, found.seconds):
        gaps, strongest = found.gaps, np.ones((3, count))
        if not model.complete:
            np.minimum.at(nearest := np.full(count, np.inf), own, gaps)
            own, other, gaps = (x[gaps == nearest[own]] for x in (own, other, gaps))
        felt = physics.magnification(a[own], c[own], through[own], Neighbour(gaps, a[other], c[other], through[other]))
        for held, factor in zip(strongest, felt, strict=True):
            np.maximum.at(held, own, factor)
        sides.append(Factors(*strongest))
    return raised(*sides)


def _flaws(physics: Physics, state: Floats) -> tuple[Crack, Marks]:
    """The envelope of each crack's group of close ones."""
    found, count = pairs(physics, state, True), state.shape[1]
    close = found.within(physics.model.combination) <= 0
    links = coo_array((np.ones(close.sum()), (found.firsts[close], found.seconds[close])), shape=(count, count))
    groups, flaws = connected_components(links, directed=False)[1], state.copy()
    for group in np.flatnonzero(np.bincount(groups) > 1):
        members = state[:, groups == group]
        if physics.model.is_ring:
            # The group begins at the one left tip that nothing in it is close to; there is none if it closes the ring.
            turn, covered = 2 * physics.p.edge, found.seconds[close & (found.gaps > -2 * found.second.half_length)]
            heads = state[1, np.setdiff1d(np.flatnonzero(groups == group), covered)]
            start = _ring_start(members, turn) if len(heads) else members[1, 0]
            members[1:3] -= turn * np.floor((members[1] - start) / turn)
            members[2, 0] = members[2, 0] if len(heads) else start + turn
        flaws[:, groups == group] = np.r_[members[0].max(), members[1].min(), members[2:].max(axis=1)][:, None]
    return Crack(*flaws[:3]), Marks(*flaws[3:])


def _ring_start(members: Floats, turn: float) -> float:
    """The left tip from which these cracks reach least far round."""
    reaches = ((members[1] - members[1][:, None]) % turn + members[2] - members[1]).max(axis=1)
    return float(members[1, np.argmin(reaches)])


def setting(physics: Physics, state: Floats) -> Setting:
    """Of every crack."""
    model, crack, marks = physics.model, Crack(*state[:3]), Marks(*state[3:])
    found = Setting(marks, crack.centre, state.shape[1] == 1)
    if model.feels_edges or model.has_net_section:
        filled, lost = map(np.sum, physics.shares(crack.depth, crack.half_length, marks))
        found = found._replace(filled=filled, lost=lost)
    if model.has_layers:
        own, turn = (
            (Crack(*state[:3, :, None]), Marks(*state[3:, :, None])),
            2 * physics.p.edge if model.is_ring else None,
        )
        each = separations(physics.p, own, (crack, marks), turn)[0]
        np.fill_diagonal(each, np.inf)
        found = found._replace(separation=np.fmin.reduce(each, axis=1))
    return found._replace(flaw=_flaws(physics, state)) if model.combines else found


def neglected(physics: Physics, state: Floats, known: int, at_end: bool) -> int:
    """Adds to `known` a bit for each of the model's neglected effects that matters in this state."""
    complete, crack = replace(physics, model=replace(physics.model, complete=True)), Crack(*state[:3])

    def matters(name: str) -> Any:
        if name == "hidden_neighbour":
            return np.divide(factors(complete, state), factors(physics, state)) > 1 + NOTICEABLE
        if name == "row_width":
            widths = edges.width_factors_of(complete, crack.depth, crack.half_length, setting(complete, state))
            return np.array(widths) > 1 + 2 * NOTICEABLE
        return at_end and pairs(physics, state, False).within("asme-1980") <= 0

    for name in physics.model.neglected if state.shape[1] > 1 else ():
        if not known & (bit := 1 << NEGLECTED.index(name)) and np.any(matters(name)):
            known |= bit
    return known
