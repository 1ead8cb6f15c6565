"""The crack-growth analysis: from a case and its samples to a batch of results."""

from functools import partial

import numpy as np

from crackgrow.case.batch import RUN_OUTS, STOP, Batch, Options
from crackgrow.case.registry import Analysis
from crackgrow.case.values import Values
from crackgrow.display.picture import Picture
from crackgrow.errors import InputError
from crackgrow.growth import backends, histories, sample_physics, validity
from crackgrow.growth.method import describe
from crackgrow.growth.packing import Packed, pack
from crackgrow.growth.schema.case import GrowthCase
from crackgrow_kernels.model import ELLIPTICAL
from crackgrow_kernels.stepping.job import EFFORT, STOPS, SUMMARY_COLUMNS, Outcome

_CODES = np.array([STOP.get(name, STOP["step_limit"]) for name in STOPS], np.uint8)
_UNITS = {"cycles": "cycle", "final_depth": "mm", "final_half_length": "mm", "merges": "", "passes": ""}


def _check_functions(case: GrowthCase, options: Options) -> None:
    if case.law.kind == "custom" and options.law is None:
        raise InputError('law.kind: "custom" needs a function: run(case, backend="reference", law=...)')
    for name in ("law", "geometry"):
        if getattr(options, name) is not None and options.backend != "reference":
            raise InputError(f'{name}: a Python function needs backend="reference"')


def _settle(packed: Packed, out: Outcome) -> Batch:
    """Gives each stop its life: inf where nothing grows, the limit itself at a cycle limit, NaN with no answer."""
    codes, summary = _CODES.take(out.stops), out.summary[:EFFORT]
    cycles = summary[0]
    codes[packed.counts == 0] = STOP["no_crack"]
    if codes.any():
        cycles[(codes == STOP["arrest"]) | (codes == STOP["no_crack"])] = np.inf
        summary[:, codes == STOP["step_limit"]] = np.nan
        if "cycle_limit" in packed.parameters:
            np.copyto(cycles, packed.parameters["cycle_limit"], where=codes == STOP["cycle_limit"])
    columns = dict(zip(SUMMARY_COLUMNS, summary, strict=True))
    flags = dict(zip(packed.model.ranges, out.left_range, strict=True))
    if packed.load.pass_cycles is not None:
        columns["passes"] = cycles / packed.load.pass_cycles
        if packed.model.stepper != "cycle-by-cycle" and len(packed.load.table) > 1:
            failed = ~np.isin(codes, [STOP[name] for name in RUN_OUTS])
            flags["few_passes"] = np.where(failed & (columns["passes"] < validity.FEW_PASSES), 0.0, np.nan)
    return Batch(columns, {name: _UNITS[name] for name in columns}, codes, flags)


def evaluate(case: GrowthCase, values: Values, options: Options) -> Batch:
    """Grows every sample to its stop."""
    _check_functions(case, options)
    with np.errstate(all="ignore"):
        packed = pack(case, values, own_law=options.law is not None)
        if options.geometry is not None and "bending" in packed.parameters:
            raise InputError("geometry: a Python function gives K for membrane stress only, and the load has bending")
        physics_of = partial(
            sample_physics.sample_physics,
            packed,
            law=sample_physics.user_law(options.law, case.law) if options.law else None,
            geometry=sample_physics.user_geometry(options.geometry, case.geometry.kind) if options.geometry else None,
        )
        if options.backend == "reference":
            out = backends.by_reference(packed, options, physics_of)
        else:
            out = backends.by_kernel(packed, options)
        tables = {} if options.detail == "none" else {"cracks": histories.final_cracks(packed, out)}
        if options.detail == "full":
            tables["coalescences"] = histories.coalescences(packed, out)
            tables["history"] = histories.history(packed, out, physics_of)
        batch = _settle(packed, out)
    batch.tables = tables
    if options.geometry is not None:
        batch.flags = {name: flag for name, flag in batch.flags.items() if name not in validity.SHAPE_RANGES}
    batch.flags |= validity.flags_from_start(case, values, packed)
    batch.flag_meanings = validity.meanings(case.geometry.kind, batch.flags)
    batch.warnings, batch.notes = validity.warnings(case, values, packed), validity.notes(case, values, packed)
    if np.any(batch.columns["cycles"] == 0):
        batch.warnings.append("A crack is at or past a stop before it grows, so its life is 0")
    return batch


def _pictures() -> list[Picture]:
    from crackgrow.growth.pictures.fronts import beach_marks
    from crackgrow.growth.pictures.histories import aspect_ratio, crack_size, delta_k

    return [
        Picture(beach_marks, "Crack fronts across the section, true to scale"),
        Picture(crack_size, "Crack size against cycles"),
        Picture(aspect_ratio, "Aspect ratio against cycles", lambda result: result.case.geometry.kind in ELLIPTICAL),
        Picture(delta_k, "ΔK against cycles, at the load's largest range"),
    ]


ANALYSIS = Analysis(GrowthCase, evaluate, describe, _pictures)
