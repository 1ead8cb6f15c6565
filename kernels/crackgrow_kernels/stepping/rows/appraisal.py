"""What the driver needs to know of each crack: its margins, its speed, and how soon it may reach a stop."""

from functools import reduce

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.cracks import Crack
from crackgrow_kernels.interpolation import next_knot
from crackgrow_kernels.levels import Cycles
from crackgrow_kernels.limits import margins
from crackgrow_kernels.simd.flow import count_to, lanes_at_a_time
from crackgrow_kernels.simd.lanes import working
from crackgrow_kernels.stepping.control import LONGEST_ROW_STEP
from crackgrow_kernels.stepping.rows import layout, rates, row_effects
from crackgrow_kernels.stepping.rows.slots import Slots
from crackgrow_kernels.stepping.view import View, in_double_precision

_MEASURED_AT_A_TIME = 8
# A step covers this part of the way to the next knot of a table of factors, and so many rtol of the size more.
_KNOT_SHARE, _KNOT_SLACK = 0.8, 0.05


def margins_of(slots: Slots, crack: Crack, now: Cycles | None = None) -> dict[str, Real]:
    """The margins that depend on the crack. The driver minds the limit on cycles."""
    found = margins(slots.physics, crack, row_effects.setting_of(slots, crack), slots.scratch[layout.MOMENT], now)
    return found | {"cycle_limit": -1.0} if "cycle_limit" in found else found


def note_events(slots: Slots, found: dict[str, Real]) -> None:
    """Writes EVENTS."""
    bits: Real = working(0.0)
    for place, margin in enumerate(found.values()):
        bits = np.where(margin >= 0, bits + 2.0**place, bits)
    slots.scratch[layout.EVENTS] = bits


def appraise(slots: Slots, crack: Crack, driven: list[Real]) -> dict[str, Real]:
    """Writes EVENTS, SPEED and URGENCY, from the rates of the crack's `own_points`. Gives the margins."""
    model, p, a, c = slots.model, slots.p, working(crack.depth), working(crack.half_length)
    found = margins_of(slots, crack)
    note_events(slots, found)
    speed = rates.calm_speed(slots, driven, a, c)
    distances = (
        -working(found[name]) * (p.edge / c if name == "edge" else 1.0)
        for name in model.stops
        if name not in ("cycle_limit", "regroup")
    )
    slots.scratch[layout.URGENCY] = speed / np.maximum(reduce(np.minimum, distances, working(1.0)), 1e-15)
    longest: Real = LONGEST_ROW_STEP
    if model.toughness_stops:
        # K can rise and fall again within a step, by about the step's square. That must not hide a stop.
        nearest = reduce(np.maximum, (found[name] for name in model.toughness_stops))
        longest = np.minimum(np.sqrt(np.maximum(-nearest, p.rtol)), longest)
    if model.geometry.is_tabulated:
        # Nor may a peak or a dip of K at a knot be stepped over.
        to_knot = next_knot(a, slots.physics.tables.factors.knots) / a - 1
        longest = np.minimum(_KNOT_SHARE * to_knot + _KNOT_SLACK * p.rtol, longest)
    # A speed that has overflowed must not pass for rest.
    slots.scratch[layout.SPEED] = np.where(speed < np.inf, speed * (LONGEST_ROW_STEP / longest), np.inf)
    return found


def measure(view: View) -> None:
    """Writes to MARGIN the margins at TRIAL of the slots from `view.size` on, in double precision."""
    with lanes_at_a_time(_MEASURED_AT_A_TIME), in_double_precision():
        for part in count_to((view.planned(layout.MEASURED) + (_MEASURED_AT_A_TIME - 1)) // _MEASURED_AT_A_TIME):
            slots = Slots.at(view, part * _MEASURED_AT_A_TIME + view.size)
            slots.scratch.write(layout.MARGIN, margins_of(slots, slots.scratch.crack(layout.TRIAL)).values())
