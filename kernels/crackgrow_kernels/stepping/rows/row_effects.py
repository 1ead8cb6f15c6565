"""From the cracks in TRIAL to each one's `Setting`, and the factors by which its neighbours raise its K."""

from functools import partial
from typing import Any

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.cracks import Crack, Marks, Neighbour, Setting
from crackgrow_kernels.formulas.interaction import GAP_LIMITS
from crackgrow_kernels.physics import raised
from crackgrow_kernels.simd.flow import Variable, count_to, lanes_at_a_time, repeat, when_any
from crackgrow_kernels.simd.lanes import widen, working
from crackgrow_kernels.stepping.job import FIRST_MARK, used_marks
from crackgrow_kernels.stepping.rows import layout, magnification, neighbours
from crackgrow_kernels.stepping.rows.pairs import SIDES, note_bounds, walk
from crackgrow_kernels.stepping.rows.slots import Slots, each, planned_blocks
from crackgrow_kernels.stepping.view import View
from crackgrow_kernels.transitions import separation

# A margin is no lower than -1, so pairs that are looser than this do not show in it.
_LOOSEST = 1.3


def factors(slots: Slots) -> list[Real]:
    """M at the deepest point and the two tips."""
    return raised(*(magnification.magnification_at(slots, side) for side in SIDES))


def setting_of(slots: Slots, crack: Crack) -> Setting:
    """As last written."""
    model, scratch = slots.model, slots.scratch
    found = Setting(slots.marks, crack.centre, slots.alone, scratch[layout.SUMS], scratch[layout.SUMS + 1])
    if model.combines:
        found = found._replace(flaw=(scratch.crack(layout.FLAW), scratch.marks(layout.FLAW + FIRST_MARK)))
    if model.has_layers:
        found = found._replace(separation=scratch[layout.SEPARATION])
    return found._replace(loose=scratch[layout.LOOSE]) if model.is_scattered else found


def _size_up(view: View) -> None:
    for slots in each(view):
        crack = slots.scratch.crack(layout.TRIAL)
        slots.scratch.write(layout.SIZE, (crack.depth, crack.half_length))
        if view.model.many:
            slots.scratch[layout.SIZE + 2] = working(slots.next.scratch[layout.TRIAL + layout.LEFT] - crack.right)


def _sum_rows(view: View) -> None:
    """One slot at a time, so that a row's sums do not depend on where it lies."""
    rows = [layout.SUMS, layout.SUMS + 1][: 1 + view.model.has_net_section]
    for slots in each(view):
        slots.scratch.write(layout.SUMS, slots.physics.shares(*slots.sizes, slots.marks))
    start, blocks = planned_blocks(view)
    first, count = Slots.at(view, view.planned(start)), blocks * layout.BLOCK
    with lanes_at_a_time(1):
        totals = [Variable(working(0.0)) for _ in rows]
        for place in count_to(count):
            own = first.shifted(place).scratch
            for row, total in zip(rows, totals, strict=True):
                total.set(own[row] + np.where(own[layout.BEFORE] > 0, total.get(), 0.0))
                own[row] = total.get()
        for place in count_to(count):
            own = first.shifted(count + place * -1 + -1).scratch
            for row, total in zip(rows, totals, strict=True):
                total.set(own[row], only=own[layout.AFTER] == 0)
                own[row] = total.get()


def _flaw_rows(slots: Slots) -> list[int]:
    return [layout.FLAW + i for i in (*range(FIRST_MARK), *(FIRST_MARK + x for x in used_marks(slots.model)))]


def _flaw(slots: Slots) -> list[Real]:
    return [slots.scratch[row] for row in _flaw_rows(slots)]


def _is_within(slots: Slots, rule: str, slack: Real, other: Neighbour) -> Any:
    return other.gap <= GAP_LIMITS[rule](*slots.sizes, other.depth, other.half_length) + slack


def _combine(view: View) -> None:
    """Each crack takes in the flaws of those that are close to it, until none changes."""
    for slots in each(view):
        slots.scratch.write(layout.FLAW, (*slots.scratch.crack(layout.TRIAL), *slots.marks))
    with repeat(view.planned(layout.WIDEST)) as (leave_if, _), lanes_at_a_time(layout.STRIP):
        changes = Variable(0.0)
        for slots in each(view):
            own, held = slots.scratch.crack(layout.TRIAL), [Variable(x) for x in _flaw(slots)]
            is_close = partial(_is_within, slots, view.model.combination, 0.0)
            for facing in (facing for side in SIDES for facing in walk(slots, side, is_close)):
                with when_any(close := facing.seen & is_close(facing.neighbour)):
                    for i, (variable, value) in enumerate(zip(held, _flaw(facing.other), strict=True)):
                        outer = np.minimum if i == layout.LEFT else np.maximum
                        value = value + facing.shift if i in (layout.LEFT, layout.RIGHT) else value
                        variable.set(outer(variable.get(), value), only=close)
            found = [variable.get() for variable in held]
            if view.model.is_ring:
                # A flaw that closes the ring would go round for ever. Any that is longer than the ring counts as that.
                found[1:3] = (
                    np.maximum(found[1], own.right - 2 * slots.p.edge),
                    np.minimum(found[2], own.left + 2 * slots.p.edge),
                )
            for row, new in zip(_flaw_rows(slots), found, strict=True):
                changes.set(1.0, only=abs(new - slots.scratch[row]) > 1e-9)
                slots.scratch[row] = new
        leave_if((changes.get() > 0).none())


def _find_loose(slots: Slots) -> None:
    rule, least = slots.model.coalescence, Variable(working(np.inf))
    may_matter = partial(_is_within, slots, rule, _LOOSEST * slots.sizes[1])
    for facing in (facing for side in SIDES for facing in walk(slots, side, may_matter)):
        gap, depth, size, _ = facing.neighbour
        clearance = (gap - GAP_LIMITS[rule](*slots.sizes, depth, size)) / np.minimum(slots.sizes[1], size)
        least.set(np.minimum(least.get(), clearance), only=facing.seen & ~facing.linked)
    slots.scratch[layout.LOOSE] = least.get()


def _find_separation(slots: Slots) -> None:
    p, marks, least = slots.p, slots.marks, Variable(working(np.inf))
    bounds = marks.bounds(slots.sizes[0], p.thickness)

    def may_matter(other: Neighbour) -> Any:
        return other.gap <= 2 * _LOOSEST * np.maximum(slots.sizes[0], other.depth)

    for facing in (facing for side in SIDES for facing in walk(slots, side, may_matter)):
        with when_any(facing.faces & may_matter(facing.neighbour)):
            theirs = facing.other.marks
            found = separation(facing.neighbour.gap, bounds, theirs.bounds(facing.neighbour.depth, p.thickness))
            may_join = facing.faces & marks.may_join(theirs) & (marks.apart(theirs) <= p.largest_offset)
            least.set(np.minimum(least.get(), working(found)), only=may_join)
    slots.scratch[layout.SEPARATION] = least.get()


def survey_rows(view: View) -> None:
    """For the planned blocks. In a wide model, every slot of their rows must have its TRIAL."""
    model = view.model
    whole = view.with_size(view.planned(layout.WHOLE)) if model.is_wide else view
    _size_up(whole)
    if model.combines or model.is_scattered or neighbours.walks(model):
        note_bounds(whole)
    with lanes_at_a_time(layout.STRIP):
        if model.feels_edges or model.has_net_section:
            _sum_rows(whole)
        if model.combines:
            _combine(whole)
        for slots in each(view) if model.is_scattered else ():
            _find_loose(slots)
        for slots in each(view) if model.has_layers else ():
            _find_separation(slots)
        if model.interaction:
            neighbours.feel(view)


def note(view: View) -> None:
    """Writes NOTED, for the history."""
    for slots in each(view):
        crack = slots.scratch.crack(layout.TRIAL)
        setting = setting_of(slots, crack)
        flaw, marks = setting.flaw or (Crack(np.nan, np.nan, np.nan), Marks())
        slots.scratch.write(layout.NOTED, map(widen, (*factors(slots), setting.filled, setting.lost, *flaw, *marks)))
