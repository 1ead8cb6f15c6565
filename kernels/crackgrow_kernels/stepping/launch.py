"""Runs a model on a run of samples: the kernels' one entry point."""

import os
import threading
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from crackgrow_kernels.model import Model
from crackgrow_kernels.stepping import caching, driver, layout, routines
from crackgrow_kernels.stepping.control import single_precision_serves, step_control
from crackgrow_kernels.stepping.job import Job, Outcome
from crackgrow_kernels.stepping.merging import links_for

_compiled: dict[Any, Any] = {}
_compiling = threading.Lock()


def _renew_lock() -> None:
    global _compiling
    _compiling = threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)


def _width(model: Model) -> int:
    """Lanes. More than the hardware has: LLVM splits a vector, and the parts hide each other's latency.

    Rows of cracks take fewer, to stay in cache; so does a long explicit run, which may well be of one sample.
    """
    if model.many or model.stepper != "adaptive":
        return 16
    return 64 if model.single_precision and caching.has_avx512() else 32


def _workspace(model: Model, cracks: int) -> NDArray[np.float64]:
    width = _width(model)
    rows = layout.ROW_START + (cracks + 1) * layout.CRACK_ROWS
    memory = np.zeros(rows * width + 8)
    start = -memory.ctypes.data % 64 // 8
    return memory[start : start + rows * width].reshape(rows, width)


def _kernels(model: Model, arguments: tuple[Any, ...], notify: Callable[[str], None] | None) -> tuple[Any, Any]:
    told = False

    def announce() -> None:
        nonlocal told
        if notify and not told:
            notify("Compiling the kernel for this kind of case. It is kept for later runs.")
        told = True

    with _compiling:
        if "driver" not in _compiled:
            signature = tuple(map(numba.typeof, (0, True, *arguments)))
            _compiled["driver"] = caching.compile_once(caching.keyed_copy(driver.drive), signature, announce)
        if model not in _compiled:
            _compiled[model] = routines.compiled(model, _width(model), announce)
    return _compiled["driver"], _compiled[model]


def launch(
    model: Model,
    parameters: Mapping[str, Any],
    cracks: NDArray[np.float64],
    counts: NDArray[np.int64],
    levels: NDArray[np.float64],
    tables: NDArray[np.float64],
    *,
    out: Outcome,
    cancel: NDArray[np.uint8] | None = None,
    notify: Callable[[str], None] | None = None,
) -> None:
    """Fills `out`. Each parameter is a float or has a value a sample; `levels` is (1 or samples, levels, 4)."""
    control = step_control(model, parameters["rtol"])
    single = single_precision_serves(model, parameters["rtol"])
    model, parameters = (
        replace(model, given=(*model.given, *control), single_precision=single),
        {**parameters, **control},
    )
    work = _workspace(model, cracks.shape[2])
    work[layout.LEVEL_COUNT] = levels.shape[1]
    varying = {}
    for row, name in enumerate(model.given, start=layout.PARAMETERS):
        if np.ndim(parameters[name]):
            varying[row] = parameters[name]
        else:
            work[row] = parameters[name]
    job = Job(
        np.require(cracks, np.float64, ["C", "W"]),
        np.require(counts, np.int64, ["C", "W"]),
        np.array(list(varying.values()), np.float64).reshape(len(varying), len(counts)),
        np.array(list(varying), np.int64),
        np.require(levels, np.float64, ["C", "W"]),
        np.require(tables, np.float64, ["C", "W"]),
        np.zeros(1, np.uint8) if cancel is None else cancel,
    )
    first_row = layout.ZONE if len(out.cracks) or model.retardation != "none" else layout.STATE
    arguments = work, links_for(work.shape[1], cracks.shape[2], first_row), job, out
    drive, routine = _kernels(model, arguments, notify)
    if not drive(routine.address, model.stepper == "adaptive", *arguments):
        raise InterruptedError("the run was cancelled")
