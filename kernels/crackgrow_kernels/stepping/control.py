"""What the adaptive steppers make of `rtol`.

The shares were set so that the worst life error over large random populations stays well under `rtol`;
`benchmarks/accuracy.py` measures that on fresh ones.
"""

from collections.abc import Mapping
from functools import reduce
from typing import Any

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.formulas.laws import POWER_LAWS
from crackgrow_kernels.stepping.kernel import Kernel

# No step is longer, in relative growth: beyond it the error estimate cannot be trusted.
LONGEST_STEP, LONGEST_ROW_STEP = 0.7, 0.15
# A tip can run on just short of the toughness. An error may be this part of its margin, so as not to carry it over.
_NEAR_FRACTURE = 0.01
# From this rtol up, single precision in K, which moves a life by about 1e-6, does not show.
_SINGLE_PRECISION_RTOL = 1e-4
# Whether a crack that all but stops goes on is decided at this rtol, since the life then jumps with the least error.
ARREST_RTOL = 1e-5
# Merges are taken in this many rtol of the life ahead, for a plain model and for any other, and never more than this.
_REACH, _ROUGH_REACH, _LONGEST_REACH = 4.5, 2.0, 0.01
# Likewise where a merge hastens tips far from it, where the last of a gap is less sure, and where a merge can at once
# bring another crack to fracture.
_COMPLETE_REACH, _THREE_D_REACH, _SHORT_REACH = 3.5, 3.0, 0.3
# And where a rare peak of the load may tear the ligament at any moment before it closes.
_TEARING_REACH = 0.6
# Merges use up most of rtol in a long row. A short one has few, and its steps may err by this over its cracks more.
# That slack shrinks under the second number, as rtol does.
_LENIENCY, _LENIENT_RTOL = 2.0, 1e-3
_AFFECTED_SLOTS = 8
# A table of stress with sharper knots than this leaves the steps less of rtol; short steps need no less than this part.
_MILD_KNOTS, _LEAST_ROW_SHARE = 1.5, 0.6


def _is_smooth(model: Kernel) -> bool:
    """A power law, with no threshold to magnify an error in K, and at most a simple fit of Mk."""
    law = model.law in POWER_LAWS and "threshold" not in model.given and not model.feels_residual
    load = model.loading != "weibull" and not model.table_sizes.along
    return law and load and model.weld in ("none", "dijkstra", "rounded") and not model.toughness_stops


def is_plain(model: Kernel) -> bool:
    """Surface cracks in one line, by Newman and Raju's K."""
    return _is_smooth(model) and model.geometry.has_sides and model.solution == "closed" and not model.is_scattered


def affected_slots(model: Kernel) -> int:
    """How many cracks to each side of a merge have their rates changed enough by it to be given them afresh."""
    return _AFFECTED_SLOTS if model.complete and model.interaction else int(model.three_d)


def single_precision_serves(model: Kernel, rtol: Real) -> bool:
    """Decided by the case, never by a chunk's own numbers. A law that fades to its threshold magnifies rounding."""
    steady = model.law in (*POWER_LAWS, "piecewise") and model.geometry.takes_rows and model.stepper == "adaptive"
    steady = steady and not model.feels_residual and not model.steep_table
    if model.averaging == "table":
        # So long as many levels act, none of them does.
        steady = model.loading == "levels" and model.geometry.takes_rows and model.law != "custom"
        steady = steady and not (model.many or model.jumps or model.steep_table)
    if model.stepper == "cycle-by-cycle":
        # The rounding in each of a pass's many cycles or steps averages out.
        steady = not (model.many or model.is_weighed or model.law == "custom")
    return steady and not getattr(rtol, "ndim", 0) and bool(rtol >= _SINGLE_PRECISION_RTOL)


def share_at_knots(model: Kernel, parameters: Mapping[str, Any]) -> float:
    """The part of rtol that the steps get. The sharper the knots, the less of a step's error its estimate sees."""
    share = _MILD_KNOTS / max(parameters.get("knot_sharpness", 0.0), _MILD_KNOTS)
    return 1.0 if model.rough_table else max(share, _LEAST_ROW_SHARE * model.in_rows)


def step_control(model: Kernel, rtol: Real) -> dict[str, Real]:
    """The error allowed in one step and the length of the first; for rows, also the longest and the horizon."""
    plain = is_plain(model)
    if model.in_rows:
        # Many small bends, which are not followed one by one, add up.
        is_rough = model.rough_table or model.shuts
        is_rough = is_rough or (model.loading == "weibull" and bool(model.formula))
        error = (0.6 if plain and model.weld == "none" else 0.15 if is_rough else 0.25) * rtol
        # So do the errors of steps over many jumps, which fall only as about the square of the step.
        doubt = {"jump_doubt": 3.0 / np.clip(np.sqrt(rtol / 1e-3), 0.03, 1.0)} if model.jump_keys else {}
        reach = _SHORT_REACH if model.is_wide and model.toughness_stops else _REACH if plain else _ROUGH_REACH
        reach = min(reach, _THREE_D_REACH if model.three_d else _COMPLETE_REACH if model.complete else reach)
        if "critical_k" in model.given and model.loading != "constant":
            reach = min(reach, _TEARING_REACH)
        # Where cracks feel the edges, the last one stays on this stepper, and its errors go on adding up.
        is_lenient = plain and model.weld == "none" and not (model.three_d or model.feels_edges)
        return doubt | {
            "leniency": is_lenient * _LENIENCY * np.minimum(rtol / _LENIENT_RTOL, 1.0),
            "step_error": error,
            "first_step": (1.6 if plain else 0.7) * np.sqrt(error),
            "reach": np.minimum(reach * rtol, _LONGEST_REACH),
            "longest": LONGEST_ROW_STEP,
        }
    # Most models are too various to have had shares set for them, and take a fifth of the plain one's.
    share = 0.07
    if plain or (_is_smooth(model) and model.is_weighed):
        share = 0.14 if model.geometry.is_pipe else 0.35
    # Above 1e-4, steps are so long that the estimate runs low, and the allowance grows more slowly than rtol.
    return {
        "step_error": share * np.minimum(rtol, np.sqrt(rtol * 1e-4)),
        "first_step": np.minimum(3.6 * np.power(rtol, 0.2), LONGEST_STEP),
    }


def allowed_error(p: Any, toughness_margins: list[Real]) -> Real:
    """In one step."""
    if not toughness_margins:
        return p.step_error
    nearest = reduce(np.maximum, toughness_margins)
    return np.minimum(p.step_error, _NEAR_FRACTURE * np.maximum(abs(nearest), p.step_error))
