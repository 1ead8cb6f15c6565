"""Compiles one model's vector routines into a C function that the driver calls."""

from collections.abc import Callable
from typing import Any, NamedTuple

from numba import types
from numba.extending import intrinsic

from crackgrow_kernels.model import Model
from crackgrow_kernels.simd.emit import INT64, Target
from crackgrow_kernels.stepping import caching, layout


def _write(model: Model, routine: Any, size: Any, *pointers: Any) -> None:
    # Imported here: a kernel that is on disk needs none of this.
    from crackgrow_kernels.stepping import adaptive, closing, events, explicit, slopes, survey
    from crackgrow_kernels.stepping.workspace import Cracks, Rows, Workspace

    outer = Workspace(model, Rows(pointers[0]), pointers[1], pointers[2], set())
    evaluate, measure = outer.shared(slopes.evaluate), outer.shared(events.measure)

    bodies: dict[int, Callable[[Workspace, Cracks], None]] = {
        layout.SURVEY: lambda work, cracks: survey.survey(work, cracks, evaluate, measure)
    }
    if model.stepper == "adaptive":
        bodies[layout.ADVANCE] = lambda work, cracks: adaptive.advance(work, cracks, evaluate, measure)
        bodies[layout.LOOK] = adaptive.look
    else:
        bodies[layout.ADVANCE] = explicit.fixed_ratio if model.stepper == "fixed-ratio" else explicit.cycle_by_cycle
    if model.many:
        bodies[layout.MERGE] = lambda work, _: closing.Merger(work, evaluate, measure).merge()
    bodies[layout.PREPARE] = lambda work, _: work.invert_divisors()
    for code, body in bodies.items():
        call = outer.shared(lambda work, _, size, body=body: body(work, work.row(size)))  # type: ignore[misc]
        with Target.builder.if_then(Target.builder.icmp_signed("==", routine, INT64(code))):
            call(outer, outer.row(size), size)


def _written_for(model: Model, width: int) -> Any:
    @intrinsic
    def written(typing_context: Any, routine: Any, size: Any, lane: Any, levels: Any, tables: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            Target.builder, Target.lanes, Target.width = builder, width, width
            _write(model, *arguments)
            return context.get_dummy_value()

        return types.none(routine, size, lane, levels, tables), lower

    return written


# Stands for the model's own code in `_entry`; each compiled copy has its own.
_WRITTEN: Any = None


def _entry(routine: int, size: int, lane: Any, levels: Any, tables: Any) -> None:
    _WRITTEN(routine, size, lane, levels, tables)


class Routines(NamedTuple):
    """The C function's address, and what keeps it alive."""

    address: int
    owner: Any


def compiled(model: Model, width: int, announce: Callable[[], None]) -> Routines:
    """From the disk cache, if they are there."""
    doubles = types.CPointer(types.float64)
    signature = types.void(types.int64, types.int64, doubles, doubles, doubles)
    entry = caching.keyed_copy(_entry, f"{model!r} {width}", _WRITTEN=_written_for(model, width))
    function = caching.compile_once(entry, signature, announce, no_cpython_wrapper=True, no_cfunc_wrapper=False)
    result = function.overloads[signature.args]
    return Routines(result.library.get_pointer_to_function(result.fndesc.llvm_cfunc_wrapper_name), function)
