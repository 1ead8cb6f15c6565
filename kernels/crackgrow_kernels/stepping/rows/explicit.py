"""The two first-order methods: the published fixed-ratio scheme, and one cycle at a time in load order."""

from collections.abc import Callable

import numpy as np

from crackgrow_kernels.cracks import outward
from crackgrow_kernels.stepping.rows import gaps, layout, rates
from crackgrow_kernels.stepping.rows.appraisal import margins_of, note_events
from crackgrow_kernels.stepping.rows.slots import Area, Slots, each, try_present
from crackgrow_kernels.stepping.view import LaneLevels, View


def _note_merges(view: View, area: Callable[[Slots], Area]) -> None:
    for slots in each(view):
        area(slots)[layout.DUE] = gaps.time_to_merge(slots, area(slots), area(slots.next))


def _take_rates(view: View, evaluate: Callable[[View], None], area: Callable[[Slots], Area]) -> None:
    evaluate(view)
    for slots in each(view):
        crack, found = slots.scratch.crack(layout.TRIAL), slots.scratch.crack(layout.FOUND)
        for i, rate in enumerate(found):
            # A survey's blocks hold slots of other samples too.
            area(slots).put(layout.RATE + i, rate, (slots.scratch[layout.LEAD] >= 0) | (area is _stepped))
        slots.scratch[layout.SPEED] = crack.relative_speed(outward(list(found)))
        note_events(slots, margins_of(slots, crack))


def _present(slots: Slots) -> Area:
    return slots.present


def _stepped(slots: Slots) -> Area:
    return slots.stepped


def survey(view: View, evaluate: Callable[[View], None]) -> None:
    """Finds the cracks that touch, and for the fixed-ratio scheme the rates."""
    try_present(view.with_size(view.planned(layout.WHOLE)))
    if view.model.stepper == "fixed-ratio":
        _take_rates(view, evaluate, _present)
    for slots in each(view):
        due = gaps.time_to_merge(slots, slots.present, slots.next.present)
        slots.present.put(layout.DUE, due, slots.scratch[layout.LEAD] >= 0)


def fixed_ratio(view: View, evaluate: Callable[[View], None]) -> None:
    """Kim et al., eqs. 16-18. The driver chooses the span in which the fastest point grows by α of its size."""
    for slots in each(view):
        change = outward([slots.scratch[layout.SPAN] * rate for rate in slots.present.crack(layout.RATE)])
        grown = list(map(np.add, slots.present.crack(layout.STATE), change))
        slots.scratch.write(layout.TRIAL, grown)
        slots.stepped.write(layout.STATE, grown)
    _take_rates(view, evaluate, _stepped)
    _note_merges(view, _stepped)


def one_cycle(view: View, survey_rows: Callable[[View], None]) -> None:
    """Applies the level in LIFE. The margins are those before it, at its own peak."""
    try_present(view)
    survey_rows(view)
    for slots in each(view):
        crack, level = slots.present.crack(layout.STATE), LaneLevels(view, slots.p).at(slots.scratch[layout.LIFE])
        note_events(slots, margins_of(slots, crack, level))
        points = enumerate(rates.points_of(slots, *slots.sizes))
        grown = [
            slots.physics.retarded_growth(x, level, crack.depth, slots.present[layout.ZONE + i]) for i, x in points
        ]
        change = outward([advance for advance, _ in grown])
        slots.stepped.write(layout.ZONE, (ahead for _, ahead in grown))
        slots.stepped.write(layout.STATE, map(np.add, crack, change))
        slots.scratch[layout.SPEED] = crack.relative_speed(change)
    _note_merges(view, _stepped)
