"""Compiles one model's vector routines into a C function that the driver calls."""

from collections.abc import Callable
from typing import Any

import numba
from numba import types
from numba.extending import intrinsic

from crackgrow_kernels.model import Model
from crackgrow_kernels.simd.emit import INT64, Target
from crackgrow_kernels.stepping import caching, layout


def _write(model: Model, routine: Any, size: Any, lane: Any, levels: Any, tables: Any) -> None:
    # Imported here: a kernel that is on disk needs none of this.
    from crackgrow_kernels.stepping import adaptive, events, explicit, gaps, slopes, survey
    from crackgrow_kernels.stepping.workspace import Rows, Workspace

    work = Workspace(model, Rows(lane), levels, tables)
    cracks = work.row(size)
    evaluate, measure = work.shared("evaluate", slopes.evaluate), work.shared("measure", events.measure)
    bodies: dict[int, Callable[[], None]] = {layout.SURVEY: lambda: survey.survey(work, cracks, evaluate, measure)}
    if model.stepper == "adaptive":
        stepper = adaptive.Stepper(work, cracks, evaluate, measure)
        bodies[layout.ADVANCE] = stepper.advance
        bodies[layout.LOOK] = lambda: stepper.show(work.lane[layout.KEPT] * work.lane[layout.LOOK_AT])
    else:
        advance = explicit.fixed_ratio if model.stepper == "fixed-ratio" else explicit.cycle_by_cycle
        bodies[layout.ADVANCE] = lambda: advance(work, cracks)
    if model.many:
        bodies[layout.MERGE] = lambda: gaps.merge(work, evaluate, measure)
    for code, body in bodies.items():
        with Target.builder.if_then(Target.builder.icmp_signed("==", routine, INT64(code))):
            body()


def _written_for(model: Model, width: int) -> Any:
    @intrinsic
    def written(typing_context: Any, routine: Any, size: Any, lane: Any, levels: Any, tables: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            Target.builder, Target.width = builder, width
            _write(model, *arguments)
            return context.get_dummy_value()

        return types.none(routine, size, lane, levels, tables), lower

    return written


# Stands for the model's own code in `_entry`; each compiled copy has its own.
_WRITTEN: Any = None


def _entry(routine: int, size: int, lane: Any, levels: Any, tables: Any) -> None:
    _WRITTEN(routine, size, lane, levels, tables)


def compiled(model: Model, width: int, announce: Callable[[], None]) -> Any:
    """The routines as a Numba `cfunc`, from the disk cache if they are there."""
    doubles = types.CPointer(types.float64)
    signature = types.void(types.int64, types.int64, doubles, doubles, doubles)
    entry = caching.keyed_copy(_entry, f"{model!r} {width}", _WRITTEN=_written_for(model, width))
    return caching.compile_once(lambda cache: numba.cfunc(signature, cache=cache, error_model="numpy")(entry), announce)
