"""Lays out the row stepper's workspace."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from crackgrow_kernels.model import Model
from crackgrow_kernels.stepping.job import STOPS, stays_double
from crackgrow_kernels.stepping.rows import layout as at
from crackgrow_kernels.stepping.rows.bench import BENCH, CONTROLS, METHODS, SAMPLE
from crackgrow_kernels.stepping.scalar import aligned_rows

# Enough slots to keep the vectors full, and few enough to stay near the first cache.
_USUAL_ROOM = 256


def width(model: Model) -> int:
    """The lanes of the formulas' vectors. More than the hardware has: the parts hide each other's latency."""
    return 32 if model.single_precision else 16


def _moved_rows(model: Model, varying: list[str], recorded: bool) -> tuple[list[int], list[int]]:
    """The rows that a step writes, and the others, that this model needs to keep."""
    variables = [at.DEPTH, at.RIGHT, at.LEFT][: model.points]
    stepped = [*range(at.STATE, at.STATE + 3), *[at.DUE] * model.many]
    if model.stepper == "adaptive":
        trends = [row + i for row in (at.RATE, at.RISE, at.BEND) for i in variables + [at.GAP] * model.singular_gaps]
        stepped += [*trends, at.LAST_SPAN, at.SPAN_RATIO, *[at.WAIT + i for i in variables] * model.many]
        stepped += [row + i for row in (at.EXCESS, at.KEY)[: model.jumps + model.jump_keys] for i in variables]
    else:
        stepped += [(at.RATE if model.stepper == "fixed-ratio" else at.ZONE) + i for i in variables]
    labels = [at.LINKED] * model.many + [at.ALONE] * (model.many and "width" in model.given)
    labels += [at.IDENTITY, at.RECORDED, at.RECORDED + 1] * recorded
    return stepped, labels + list(range(at.PARAMETERS, at.PARAMETERS + len(varying)))


class Workspace:
    """All that a run needs besides its job. It can serve one run after another."""

    def __init__(self, model: Model, varying: list[str], cracks: int, recorded: bool) -> None:
        self.model, self.room = model, _USUAL_ROOM
        slots = max(cracks, self.room) + 3 * at.BLOCK
        # An odd number of cache lines, so that the rows do not compete for a few of the cache's sets.
        stride = slots // 16 * 16 + 8
        area = at.PARAMETERS + len(varying)
        shared = [name for name in model.given if name not in varying]
        first_shared = at.FIRST_AREA + 2 * area
        self.work = aligned_rows(first_shared + len(shared), stride)
        self.shared_rows = dict(zip(shared, range(first_shared, len(self.work)), strict=True))
        self.plan = np.zeros(at.BLOCKS + slots // at.BLOCK + 2, np.int64)
        self.plan[at.STRIDE] = stride
        for place, name in enumerate(model.given):
            where = (at.PARAMETERS + varying.index(name), -1) if name in varying else (self.shared_rows[name], 0)
            self.plan[at.PARAMETER_PLAN + 2 * place :][:2] = where
        stepped, labels = _moved_rows(model, varying, recorded)
        working = {*range(at.FIRST_WORKING_KEPT, at.FIRST_DOUBLE_LABEL)}
        working |= {at.PARAMETERS + i for i, name in enumerate(varying) if not stays_double(name)}
        self._moved = np.array([(row, model.single_precision and row in working) for row in stepped + labels], np.int64)
        self._moves = np.zeros((slots, 3), np.int64)
        self._stop_codes = np.array([STOPS.index(name) for name in model.stops], np.int64)
        self._samples, self._order = np.zeros(self.room, SAMPLE), np.arange(self.room)
        self._bench = np.zeros(1, BENCH)
        arrays = {"plan": self.plan, "work": self.work, "moved": self._moved, "moves": self._moves}
        settings = {name: array.ctypes.data for name, array in (arrays | {"stop_codes": self._stop_codes}).items()} | {
            "method": METHODS.index(model.stepper),
            "single": model.single_precision,
            "points": model.points,
            "stops": len(model.stops),
            "ranges": len(model.ranges),
            "jumps": model.jumps,
            "sudden_stops": bool(model.toughness_stops) or "length" in model.stops,
            "meet_at_tips": model.coalescence == "touch",
            "stride": stride,
            "present": at.FIRST_AREA,
            "spare": at.FIRST_AREA + area,
            "moved_count": len(self._moved),
            "stepped_count": len(stepped),
        }
        for name, value in settings.items():
            self._bench[name] = value

    def arguments(self, routines: int, parameters: Mapping[str, Any], levels: Any, tables: Any) -> tuple[Any, ...]:
        """The driver's, up to the job."""
        self.work[at.LEAD] = -1.0
        for name, address in ("routines", routines), ("levels", levels.ctypes.data), ("tables", tables.ctypes.data):
            self._bench[name] = address
        controls = np.broadcast_arrays(*(np.atleast_1d(parameters.get(name, np.inf)) for name in CONTROLS))
        return self._bench, self._samples, self._order, np.stack(controls, axis=1, dtype=np.float64), self.room
