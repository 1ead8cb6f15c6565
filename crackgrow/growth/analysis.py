"""The crack-growth analysis: from a case and its samples to a batch of results."""

from functools import cache, partial
from importlib import import_module
from typing import Any

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.case.batch import RUN_OUTS, SAVE_AT, STOP, Batch, Options, Rows
from crackgrow.case.registry import Analysis
from crackgrow.case.values import Values
from crackgrow.errors import InputError
from crackgrow.growth.findings import along_life, assumptions, flaws, histories, leak, of_load, validity, weld
from crackgrow.growth.findings.meanings import FEW_PASSES, SHAPE_RANGES, meanings
from crackgrow.growth.life import fixed_shape, state
from crackgrow.growth.life.state import Life
from crackgrow.growth.method import describe
from crackgrow.growth.own_law.function import UNDEFINED_RATE, own_law
from crackgrow.growth.packing.packed import Packed, pack
from crackgrow.growth.packing.sample_physics import Functions, user_geometry, with_constraint
from crackgrow.growth.schema.case import GrowthCase
from crackgrow_kernels.stepping.job import EFFORT, SAVED_COLUMNS, STOPS, SUMMARY_COLUMNS, Outcome

_CODES = np.array([STOP.get(name, STOP["step_limit"]) for name in STOPS], np.uint8)
_UNITS = {"cycles": "cycle", "final_depth": "mm", "final_half_length": "mm"} | leak.UNITS


def _packed(case: GrowthCase, values: Values, options: Options) -> tuple[Packed, Functions]:
    if case.law.kind == "custom" and options.law is None:
        raise InputError('law.kind: "custom" needs a function: run(case, law=...)')
    if options.geometry is not None and options.backend != "reference":
        raise InputError('geometry: a Python function needs backend="reference"')
    law = None if options.law is None else own_law(options.law, case.law, values, options.backend)
    geometry = user_geometry(options.geometry, case.geometry.record) if options.geometry else None
    packed, functions = pack(case, values, law), Functions(law.on_arrays if law else None, geometry)
    is_thin = "geometry.thickness" in values and not case.geometry.record.is_elliptical
    if packed.model.retardation != "none" and "retardation.constraint" not in values and is_thin:
        packed = with_constraint(packed, functions)
    is_at_hole = case.geometry.record.is_at_hole
    if functions.geometry and any(map(packed.model.carries, ["bending", *["force"] * is_at_hole])):
        raise InputError("geometry: a Python function gives K for membrane stress only, not for bending or a pin")
    if functions.geometry and (packed.model.solution != "closed" or packed.model.buries):
        raise InputError("geometry: a Python function cannot stand in for a pipe, a profile or a list's embedded flaw")
    return packed, functions


@cache
def _backend(name: str) -> Any:
    """Each is imported only if it is used."""
    return import_module(f"crackgrow.growth.{'on_kernels' if name == 'kernel' else 'reference.samples'}").grow


def _grow(packed: Packed, options: Options, functions: Functions, detail: str, save_at: Floats | None = None) -> Life:
    backend = partial(_backend(options.backend), options=options, functions=functions)

    def in_shape(segment: Packed, out: Outcome) -> Outcome:
        return fixed_shape.with_lengths(segment, backend(segment, out))

    return state.grow(
        packed, in_shape if packed.model.has_fixed_shape else backend, options.backend == "kernel", detail, save_at
    )


def _saved(life: Life, order: Any) -> dict[str, Floats]:
    """In the order in which the times were given."""
    found = np.take_along_axis(life.out.saved[..., 1:], np.argsort(order)[..., None], axis=1)
    return dict(zip(SAVED_COLUMNS[1:], np.moveaxis(found, 2, 0), strict=True))


def _settle(packed: Packed, life: Life) -> Batch:
    """Gives each stop its life: inf where nothing grows, the limit itself at a cycle limit, NaN with no answer."""
    codes, summary = _CODES.take(life.out.stops), life.out.summary[:EFFORT]
    cycles = summary[0]
    if np.count_nonzero(packed.counts) < len(codes):
        codes[packed.counts == 0] = STOP["no_crack"]
    if np.count_nonzero(codes):
        cycles[(codes == STOP["arrest"]) | (codes == STOP["no_crack"])] = np.inf
        summary[:, codes == STOP["step_limit"]] = np.nan
        if "cycle_limit" in packed.parameters:
            np.copyto(cycles, packed.parameters["cycle_limit"], where=codes == STOP["cycle_limit"])
    columns, flags = dict(zip(SUMMARY_COLUMNS, summary, strict=True)), life.flags
    if packed.model.formula and not np.isnan(flags.pop("undefined_rate")).all():
        raise InputError(UNDEFINED_RATE)
    if packed.load.pass_cycles is not None:
        columns["passes"] = cycles / packed.load.pass_cycles
        if packed.model.stepper != "cycle-by-cycle" and len(packed.load.table) > 1:
            failed = ~np.isin(codes, [STOP[name] for name in RUN_OUTS])
            flags["few_passes"] = np.where(failed & (columns["passes"] < FEW_PASSES), 0.0, np.nan)
    return Batch(columns, {}, codes, flags)


def _tables(packed: Packed, life: Life, functions: Functions, detail: str) -> dict[str, Rows]:
    tables = {} if detail == "none" else {"cracks": histories.final_cracks(packed, life)}
    if detail == "full":
        tables["coalescences"] = histories.coalescences(packed, life)
        if packed.starts is not None or packed.model.transitions:
            tables["changes"] = histories.changes(packed, life)
        tables["history"] = histories.history(packed, life, functions)
        if "fad" in packed.model.stops:
            curve = along_life.assessment_curve(packed)
            owners = np.indices(curve["lr"].shape)[0].ravel()
            tables["assessment_curve"] = histories.rows_of(
                len(packed.counts), owners, {x: curve[x].ravel() for x in curve}
            )
    return tables


def lives(case: GrowthCase, values: Values, options: Options) -> Any:
    """As `evaluate`, with nothing but the cycles."""
    with np.errstate(all="ignore"):
        packed, functions = _packed(case, values, options)
        return _settle(packed, _grow(packed, options, functions, "none")).columns["cycles"]


def evaluate(case: GrowthCase, values: Values, options: Options) -> Batch:
    """Grows every sample to its stop."""
    with np.errstate(all="ignore"):
        packed, functions = _packed(case, values, options)
        is_list = flaws.is_list(case, packed)
        detail, times = "cracks" if is_list and options.detail == "none" else options.detail, values.get(SAVE_AT)
        life = _grow(packed, options, functions, detail, None if times is None else np.sort(np.fmin(times, np.inf)))
        tables = _tables(packed, life, functions, options.detail)
        raised = validity.outside_from_start(case, values, packed) | assumptions.doubts(
            case, values, packed, life, functions
        )
        raised |= of_load.doubts(case, values, packed, life.out, functions)
        governs = flaws.governing(packed, life, functions) if is_list else None
        batch = _settle(packed, life)
        if "through" in packed.model.marks:
            batch.columns |= leak.columns(packed, life, batch.columns["cycles"], functions)
        if governs is not None:
            batch.columns["governing_crack"] = flaws.first_of(packed, governs)
        if governs is not None and options.detail == "full":
            tables["flaws"] = flaws.own_lives(
                case, packed, governs, lambda own: _settle(own, _grow(own, options, functions, "none"))
            )
    batch.tables, batch.units = tables, {name: _UNITS.get(name, "") for name in batch.columns}
    if times is not None:
        batch.saved = _saved(life, np.argsort(times))
    if functions.geometry:
        batch.flags = {name: flag for name, flag in batch.flags.items() if name not in SHAPE_RANGES}
    for name, when in raised.items():
        batch.flags[name] = np.full(
            values.samples, np.where(when, 0.0, np.nan) if np.asarray(when).dtype == bool else when
        )
    batch.flag_meanings = meanings(case.geometry.kind, batch.flags)
    batch.warnings, batch.notes = (list(said(case, values, packed)) for said in (validity.warnings, validity.notes))
    batch.assumed += weld.toe_assumptions(case, values)
    batch.warnings += of_load.warnings(case, values, packed, batch.columns["cycles"])
    batch.assumed += of_load.assumed(case, values, packed)
    if np.any(batch.columns["cycles"] == 0):
        batch.warnings.append("A crack is at or past a stop before it grows, so its life is 0")
    return batch


ANALYSIS = Analysis(GrowthCase, evaluate, describe, shortcut=lives)
