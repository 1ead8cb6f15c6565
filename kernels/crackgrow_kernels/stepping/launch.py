"""Runs a model on a run of samples: the kernels' one entry point."""

import os
import threading
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from crackgrow_kernels.stepping import compiling
from crackgrow_kernels.stepping.compiling import Notify
from crackgrow_kernels.stepping.control import ARREST_RTOL, share_at_knots, single_precision_serves, step_control
from crackgrow_kernels.stepping.job import (
    ALONE,
    ARREST,
    DIVISORS,
    FIRST_MARK,
    IDENTITY,
    REDO,
    STEP_LIMIT,
    THROUGH,
    Job,
    Outcome,
    stays_double,
)
from crackgrow_kernels.stepping.kernel import Kernel
from crackgrow_kernels.stepping.rows.layout import USUAL_ROOM

# Only the driver reads these.
_DRIVERS_OWN = ("longest", "leniency")
# Single precision holds a growth law's coefficient, with room for the products, between these.
_LEAST_COEFFICIENT, _MOST_COEFFICIENT = 1e-30, 1e5
_MOST_IDLE = 8
# Over √rtol: the steps after which a sample is stiff, and the more for each crack of a row. Its sliver, in rtols.
_USUAL_STEPS, _STEPS_A_CRACK, _SLIVER = 60.0, 10.0, 0.25

_idle: list[tuple[Any, Any]] = []
_lending = threading.Lock()


def _renew_lock() -> None:
    global _lending
    _lending = threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)


class Loading(NamedTuple):
    """A model's numbers. Each parameter is a float or has a value a sample; `levels` is (1 or samples, levels, 4)."""

    model: Kernel
    parameters: Mapping[str, Any]
    levels: NDArray[np.float64]
    tables: NDArray[np.float64]
    # The head of the plan: see `job.PLAN_HEAD`.
    plan: tuple[int, ...]
    # The part of rtol that is left for the stepper.
    share: float = 1.0
    # Whether a sample that comes near to arrest is to be run again.
    wary: bool = False
    allows_single: bool = True


@cache
def _stepper(in_rows: bool) -> tuple[Any, Any]:
    if in_rows:
        from crackgrow_kernels.stepping.rows import driver as row_driver
        from crackgrow_kernels.stepping.rows import workspace as row_workspace

        return row_workspace.RowWorkspace, row_driver.drive
    from crackgrow_kernels.stepping.lanes import driver, workspace

    return workspace.LaneWorkspace, driver.drive


class _Kept:
    """A workspace, and the parameters that it holds for all samples."""

    def __init__(self, model: Kernel, varying: list[str], recorded: bool) -> None:
        def is_single(name: str) -> bool:
            return model.single_precision and not stays_double(name)

        self.workspace, self.varying = _stepper(model.in_rows)[0](model, varying, recorded), varying
        self.is_single = np.array(list(map(is_single, varying)), np.bool_)
        rows = {name: self.workspace.work[row, :64] for name, row in self.workspace.shared_rows.items()}
        self.shared_rows = {name: row.view(np.float32) if is_single(name) else row for name, row in rows.items()}
        self.held: list[float] = []


def _borrow(key: tuple[Kernel, list[str], bool, int, int]) -> _Kept:
    """Laying one out costs far more than a life, so a few idle ones are kept. A thread has its own while it runs."""
    with _lending:
        for place, (own, kept) in enumerate(_idle):
            if own == key:
                del _idle[place]
                return kept
    return _Kept(*key[:3])


@lru_cache(maxsize=512)
def _variant(model: Kernel, single: bool, long_rows: bool) -> Kernel:
    given = (*model.given, *(name for name in step_control(model, 1.0) if name not in _DRIVERS_OWN))
    return model.but(
        given=(*given, *(f"1/{name}" for name in DIVISORS if name in given)),
        single_precision=single,
        long_rows=long_rows,
    )


_shared_control = lru_cache(maxsize=512)(step_control)


def _run(loading: Loading, single: bool, job: Job, out: Outcome, notify: Notify, hands_on: bool = False) -> None:
    rtol = loading.parameters["rtol"] * loading.share * share_at_knots(loading.model, loading.parameters)
    parameters = {
        **loading.parameters,
        **(step_control if type(rtol) is np.ndarray else _shared_control)(loading.model, rtol),
    }
    parameters |= {"wary": loading.wary, "hands_on": hands_on}
    if loading.model.stepper == "fixed-ratio":
        parameters["longest"] = parameters["alpha"]
    model = _variant(loading.model, single, loading.model.in_rows and job.cracks.shape[2] > USUAL_ROOM + 64)
    parameters |= {f"1/{name}": 1 / parameters[name] for name in DIVISORS if name in parameters}
    varying = [name for name in model.given if isinstance(own := parameters[name], np.ndarray) and own.ndim]
    # Idle lanes go on reading where their last samples did, so a workspace serves tables of one size only.
    key = model, varying, out.cracks.shape[1:] == job.cracks.shape[1:], job.levels.size, job.tables.size
    # It is not given back after an error, which may have left it in any state.
    kept = _borrow(key)
    _drive(kept, loading, parameters, job, out, notify)
    with _lending:
        _idle[:] = [(key, kept), *_idle[: _MOST_IDLE - 1]]


def _drive(kept: _Kept, loading: Loading, parameters: dict[str, Any], job: Job, out: Outcome, notify: Notify) -> None:
    workspace, model = kept.workspace, kept.workspace.model
    workspace.plan[: len(loading.plan)] = loading.plan
    if kept.held != (shared := [parameters[name] for name in kept.shared_rows]):
        for row, value in zip(kept.shared_rows.values(), shared, strict=True):
            row[:] = value
        kept.held = shared
    varying = np.array([parameters[name] for name in kept.varying], np.float64).reshape(-1, len(job.counts))
    job = Job(job.cracks, job.counts, varying, kept.is_single, *job[4:])

    def arguments(routines: int = 0) -> tuple[Any, ...]:
        return *workspace.arguments(routines, parameters), job, out

    def other_code() -> None:
        compiling.routines(model, workspace.width, notify)
        if parameters["hands_on"]:
            lone = loading._replace(model=loading.model.alone)
            _run(lone, model.single_precision, job._replace(counts=0 * job.counts), out, notify)

    drive = compiling.driver(_stepper(model.in_rows)[1], arguments, notify, other_code if model.in_rows else None)
    if not drive(*arguments(compiling.routines(model, workspace.width, notify))):
        raise InterruptedError("the run was cancelled")


def _by_kind(loading: Loading, single: bool, job: Job, out: Outcome, notify: Notify) -> None:
    """Lone cracks that are through the wall have a kernel of their own, so that none works out both kinds of K."""
    is_through = job.cracks[FIRST_MARK + THROUGH, :, 0] > 0
    for kind in False, True:
        if (counts := job.counts * (is_through == kind)).any():
            own = loading._replace(model=loading.model.but(all_through=kind))
            _run(own, single, job._replace(counts=counts), out, notify)


def _grow(loading: Loading, single: bool, job: Job, out: Outcome, notify: Notify) -> None:
    """A row that has become one crack goes on in the lanes, whose long steps are several times cheaper."""
    model = loading.model
    if not model.many and "through" in model.marks:
        return _by_kind(loading, single, job, out, notify)
    if not model.many or (lone := model.alone).in_rows or model.feels_edges or model.stepper != "adaptive":
        return _run(loading, single, job, out, notify)
    lone_cracks = out.cracks if out.cracks.size else np.empty((*job.cracks.shape[:2], 1))
    _run(loading, single, job, out._replace(cracks=lone_cracks), notify, hands_on=True)
    if (counts := (out.stops == ALONE).astype(np.int64)).any():
        job = job._replace(cracks=lone_cracks, counts=counts)
        _run(loading._replace(model=lone), single, job, out._replace(resumed=out.summary), notify)


def forget(out: Outcome, samples: NDArray[np.bool_]) -> None:
    """Drops the flags, the cracks and the history rows of samples that will be run again."""
    out.left_range[:, samples] = np.nan
    if out.cracks[IDENTITY:].size:
        out.cracks[IDENTITY, samples] = -1.0
    rows = int(out.history_rows[0])
    if 0 < rows <= len(out.history):
        kept = out.history[:rows][~samples[out.history[:rows, 0].astype(np.intp)]]
        out.history[: len(kept)], out.history_rows[0] = kept, len(kept)


def _as_taken(array: NDArray[Any]) -> NDArray[Any]:
    """The drivers are compiled for arrays that are contiguous and may be written."""
    return array if array.flags.carray else array.copy()


@lru_cache(maxsize=512)
def _coefficients(model: Kernel) -> list[str]:
    return [name for name in model.given if name == "C" or "C_" in name]


def _beyond_single(model: Kernel, parameters: Mapping[str, Any], out: Outcome) -> Any:
    # Without a threshold, an arrest may be a rate that has underflowed. From a table, it may only be near.
    beyond = (out.stops == ARREST) if "threshold" not in parameters or model.averaging == "table" else False
    for name in _coefficients(model):
        beyond = beyond | (parameters[name] < _LEAST_COEFFICIENT) | (parameters[name] > _MOST_COEFFICIENT)
    return beyond


def _precisely(loading: Loading, job: Job, out: Outcome, notify: Notify) -> None:
    """Samples that single precision cannot hold, or that come near to arrest, are run again more exactly."""
    model, parameters, counts = loading.model, loading.parameters, job.counts
    single = loading.allows_single and single_precision_serves(model, parameters["rtol"])
    wary = model.jumps and bool(np.ndim(parameters["rtol"]) or parameters["rtol"] > ARREST_RTOL)
    _grow(loading._replace(wary=True) if wary else loading, single, job, out, notify)
    if not (single or wary):
        return
    redo = out.stops == REDO
    if single:
        redo |= _beyond_single(model, parameters, out)
    if np.count_nonzero(redo) and (redo := redo & (counts > 0)).any():
        forget(out, redo)
        careful = {"rtol": np.minimum(parameters["rtol"], ARREST_RTOL)}
        _grow(
            loading._replace(parameters={**parameters, **careful}),
            False,
            job._replace(counts=counts * redo),
            out,
            notify,
        )


def launch(
    loading: Loading,
    cracks: NDArray[np.float64],
    counts: NDArray[np.int64],
    *,
    out: Outcome,
    cancel: NDArray[np.uint8] | None = None,
    notify: Notify = None,
) -> None:
    """Fills `out` for the samples whose count is not 0.

    One that takes very many steps under a rate that `fades` is run again with a jump there.
    """
    model, parameters = loading.model, loading.parameters
    cracks, levels, tables = (_as_taken(x) for x in (cracks, loading.levels, loading.tables))
    cancel = np.zeros(1, np.uint8) if cancel is None else cancel
    job = Job(cracks, _as_taken(counts), cancel, cancel, levels, tables, cancel)
    if not model.fades:
        return _precisely(loading, job, out, notify)
    rtol = parameters["rtol"]
    usual = (_USUAL_STEPS + _STEPS_A_CRACK * job.counts if model.many else _USUAL_STEPS) / np.sqrt(rtol)
    limit = np.minimum(parameters["step_limit"], usual)
    _precisely(loading._replace(parameters={**parameters, "step_limit": limit}), job, out, notify)
    if (is_stiff := (out.stops == STEP_LIMIT) & (counts > 0)).any():
        forget(out, is_stiff)
        sliding = model.but(given=(*model.given, "sliver"))
        loading = loading._replace(model=sliding, parameters={**parameters, "sliver": _SLIVER * rtol})
        _precisely(loading, job._replace(counts=counts * is_stiff), out, notify)
