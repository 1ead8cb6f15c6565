"""Lays out the row stepper's workspace."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from crackgrow_kernels.cracks import Marks
from crackgrow_kernels.model import NEGLECTED
from crackgrow_kernels.stepping.control import affected_slots, is_plain
from crackgrow_kernels.stepping.job import STOPS, stays_double, used_marks
from crackgrow_kernels.stepping.kernel import Kernel
from crackgrow_kernels.stepping.rows import layout as at
from crackgrow_kernels.stepping.rows.state import CONTROLS, METHODS, RUN, SAMPLE
from crackgrow_kernels.stepping.scalar import aligned_rows

# The life is taken to be the cycles so far and this part of the time to a stop at the present speeds. A merge can reach
# a sudden stop, such as fracture, at any time, and less is then counted on.
_LIFE_AHEAD, _LIFE_AHEAD_OF_SUDDEN = 0.4, 0.02
# Where rates are smooth, the first step is a trapezoid that is far better than its prediction from a guessed trend.
_FIRST_ERROR = 0.65


def _labels(model: Kernel, varying: list[str], recorded: bool) -> list[tuple[int, bool]]:
    """The rows that move with a crack and that no step writes, and whether each is single."""
    single = model.single_precision
    labels = [(at.LINKED, single)] * model.many + [(at.ALONE, single)] * (
        model.many and ("width" in model.given or model.is_ring or model.three_d)
    )
    labels += [(row, False) for row in (at.IDENTITY, at.RECORDED, at.RECORDED + 1)] * recorded
    labels += [(at.MARKS + i, False) for i in used_marks(model)]
    return labels + [(at.PARAMETERS + i, single and not stays_double(name)) for i, name in enumerate(varying)]


class RowWorkspace:
    """All that a run needs besides its job. It can serve one run after another."""

    def __init__(self, model: Kernel, varying: list[str], recorded: bool) -> None:
        self.model, self.room, stride = model, at.USUAL_ROOM, at.stride(model.long_rows)
        # More lanes than the hardware has: the parts of a vector hide each other's latency.
        self.width = 32 if model.single_precision else 16
        area = at.PARAMETERS + len(varying)
        shared = [name for name in model.given if name not in varying]
        first_shared = at.FIRST_AREA + 2 * area
        self.work = aligned_rows(first_shared + len(shared), stride)
        self.shared_rows = dict(zip(shared, range(first_shared, len(self.work)), strict=True))
        self.plan = np.zeros(at.MOVES + 3 * stride, np.int64)
        for place, name in enumerate(model.given):
            where = (at.PARAMETERS + varying.index(name), -1) if name in varying else (self.shared_rows[name], 0)
            self.plan[at.PARAMETER_PLAN + 2 * place :][:2] = where
        self.plan[at.IN_ORDER : at.TO_SURVEY] = at.BLOCK * np.arange(at.TO_SURVEY - at.IN_ORDER)
        for area_row in (at.FIRST_AREA, at.FIRST_AREA + area):
            self.work[area_row + at.MARKS :][: at.MARK_ROWS] = np.array(Marks())[:, None]
        labels = _labels(model, varying, recorded)
        self.plan[at.LABEL_COUNT], self.plan[at.LABELS :][: 2 * len(labels)] = len(labels), np.ravel(labels)
        self._stop_codes = np.array([STOPS.index(name) for name in model.stops], np.int64)
        self._samples, self._order = np.zeros(self.room, SAMPLE), np.arange(self.room)
        self._run = np.zeros(1, RUN)
        arrays = {"plan": self.plan, "work": self.work, "stop_codes": self._stop_codes}
        settings = {name: array.ctypes.data for name, array in arrays.items()} | {
            "method": METHODS.index(model.stepper),
            "single": model.single_precision,
            "points": model.points,
            "stops": len(model.stops),
            "ranges": len(model.ranges),
            "jumps": model.jumps,
            "timed": "extreme_power" in model.given,
            "life_ahead": _LIFE_AHEAD_OF_SUDDEN if model.toughness_stops or "length" in model.stops else _LIFE_AHEAD,
            "first_error": _FIRST_ERROR if is_plain(model) else 1.0,
            "meet_at_tips": model.coalescence == "touch",
            "affected_slots": affected_slots(model),
            "wide": model.is_wide,
            "watched": sum(1 << NEGLECTED.index(name) for name in model.neglected),
            "stride": stride,
            "present": at.FIRST_AREA,
            "spare": at.FIRST_AREA + area,
        }
        for name, value in settings.items():
            self._run[name] = value

    def arguments(self, routines: int, parameters: Mapping[str, Any]) -> tuple[Any, ...]:
        """The driver's, up to the job."""
        self.work[at.LEAD] = at.NOT_NEW
        self._run["routines"], self._run["wary"] = routines, parameters["wary"]
        self._run["hands_on"] = parameters["hands_on"]
        given = [parameters.get(name, np.inf) for name in CONTROLS]
        controls = np.empty((max(getattr(own, "size", 1) for own in given), len(CONTROLS)))
        for place, own in enumerate(given):
            controls[:, place] = own
        return self._run, self._samples, self._order, controls, self.room
