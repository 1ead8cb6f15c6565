"""The crack-growth analysis: from a case and its samples to a batch of results."""

from collections.abc import Iterable, Sequence
from functools import cache, partial
from importlib import import_module
from typing import Any

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.case.batch import SAVE_AT, STOP, Assumption, Batch, Options, Rows
from crackgrow.case.phases import Period, periods
from crackgrow.case.registry import Analysis
from crackgrow.case.values import Values
from crackgrow.errors import InputError
from crackgrow.growth.extreme_loads import evaluate_under, lives_under
from crackgrow.growth.findings import along_life, assumptions, flaws, histories, leak, of_load, validity, weld
from crackgrow.growth.findings.meanings import SHAPE_RANGES, meanings
from crackgrow.growth.life import each_alone, fixed_shape, order
from crackgrow.growth.life.phases import Phase, grow, with_origins
from crackgrow.growth.life.state import Life
from crackgrow.growth.method import describe
from crackgrow.growth.own_law.function import UNDEFINED_RATE, own_law
from crackgrow.growth.packing.load import RELAXED
from crackgrow.growth.packing.packed import Packed, pack
from crackgrow.growth.packing.sample_physics import Functions, user_geometry, with_constraint
from crackgrow.growth.schema.case import GrowthCase
from crackgrow_kernels.stepping.job import EFFORT, SAVED_COLUMNS, STOPS, SUMMARY_COLUMNS, Outcome

_CODES = np.array([STOP.get(name, STOP["step_limit"]) for name in STOPS], np.uint8)
_UNITS = {"cycles": "cycle", "final_depth": "mm", "final_half_length": "mm"} | leak.UNITS
_IN_ORDER = Assumption(
    "model.load_order", "The load is long against the life, and comes in the order that it is given in."
)
_FAILED_ALONE = "A flaw would fail sooner by itself than it does among the others, so the life ends when it would"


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


def _phases(parts: list[Period], options: Options) -> tuple[list[Phase], Functions]:
    """The end of the last one, if it has any, is a limit on the cycles."""
    found, relaxed, last_cycle = [], dict[Any, Any](), parts[-1].until
    for case, values, until in parts:
        if (residual := (id(case.load.residual), id(case.load.residual_profile))) in relaxed:
            values[RELAXED] = relaxed[residual]
        packed, functions = _packed(case, values, options)
        model, relaxed[residual] = packed.model, packed.relaxed
        if type(last_cycle) is not float or last_cycle < np.inf:
            packed = packed.changed(cycle_limit=np.minimum(packed.parameters.get("cycle_limit", np.inf), last_cycle))
        is_averaged = len(packed.table) > 1 and model.stepper == "adaptive" and not model.enveloped
        in_order = packed.load.in_order if is_averaged and case.model.load_order == "given" else None
        found.append(Phase(packed, until, in_order and cache(partial(_table_of, in_order))))
    laws = {(x.law.rate_unit, x.law.k_unit, *(x.law.constants or ())) for x, _, _ in parts} if options.law else {}
    if len(laws) > 1:
        raise InputError(
            "phases: a Python function is the law of every phase, so they need the same units and constants"
        )
    return found, functions


def _table_of(in_order: Any) -> Any:
    load = in_order()
    return order.without_repeats(load.table) if load.kind == "levels" else load.table


@cache
def _backend(name: str) -> Any:
    """Each is imported only if it is used."""
    return import_module(f"crackgrow.growth.{'on_kernels' if name == 'kernel' else 'reference.samples'}").grow


def _grow(
    phases: list[Phase], options: Options, functions: Functions, detail: str, save_at: Floats | None = None
) -> Life:
    backend = partial(_backend(options.backend), options=options, functions=functions)

    def in_shape(segment: Packed, out: Outcome) -> Outcome:
        return fixed_shape.with_lengths(segment, backend(segment, out))

    def run(own: Sequence[Phase], is_whole: bool) -> Life:
        chosen = in_shape if own[0].packed.model.has_fixed_shape else backend
        return grow(own, chosen, options.backend == "kernel", *((detail, save_at) if is_whole else ("none", None)))

    return each_alone.grow_row(phases, run)


def _saved(life: Life, times: Floats) -> dict[str, Floats]:
    """In the order in which the times were given."""
    found = life.out.saved[..., 1:]
    if not np.all(times[:, 1:] >= times[:, :-1]):
        found = np.take_along_axis(found, np.argsort(np.argsort(times))[..., None], axis=1)
    return dict(zip(SAVED_COLUMNS[1:], np.moveaxis(found, 2, 0), strict=True))


def _settle(phases: list[Phase], life: Life) -> Batch:
    """Gives each stop its life: inf where nothing grows, the limit itself at a cycle limit, NaN with no answer."""
    codes, summary = _CODES.take(life.out.stops), life.out.summary[:EFFORT]
    packed, cycles = life.packed, summary[0]
    if np.count_nonzero(packed.counts) < len(codes):
        codes[packed.counts == 0] = STOP["no_crack"]
    if np.count_nonzero(codes):
        cycles[(codes == STOP["arrest"]) | (codes == STOP["no_crack"])] = np.inf
        summary[:, codes == STOP["step_limit"]] = np.nan
        if "cycle_limit" in packed.parameters:
            np.copyto(cycles, packed.parameters["cycle_limit"], where=codes == STOP["cycle_limit"])
    columns = dict(zip(SUMMARY_COLUMNS, summary, strict=True))
    if "undefined_rate" in life.flags and not np.isnan(life.flags.pop("undefined_rate")).all():
        raise InputError(UNDEFINED_RATE)
    if len(phases) == 1 and packed.load.pass_cycles is not None:
        columns["passes"] = cycles / packed.load.pass_cycles
    return Batch(columns, {}, codes, life.flags)


def _tables(phases: list[Phase], life: Life, functions: Functions, detail: str) -> dict[str, Rows]:
    packed = life.packed
    tables = {} if detail == "none" else {"cracks": histories.final_cracks(packed, life)}
    if detail == "full":
        tables["coalescences"] = histories.coalescences(packed, life)
        if packed.starts is not None or packed.model.transitions:
            tables["changes"] = histories.changes(packed, life)
        tables["history"] = histories.history(phases, life, functions)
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
        phases, functions = _phases(periods(case, values), options)
        return _settle(phases, _grow(phases, options, functions, "none")).columns["cycles"]


def _flags(parts: list[Period], phases: list[Phase], life: Life, functions: Functions) -> dict[str, Floats]:
    """Those that the backend does not watch. What holds in a phase counts from its start, if the life gets there."""
    found: dict[str, Floats] = {}
    for (case, values, _), ((packed, _, _), start) in zip(parts, with_origins(phases), strict=True):
        raised = validity.outside_from_start(case, values, packed)
        raised |= assumptions.doubts(case, values, packed, life, functions)
        for name, when in (raised | of_load.doubts(case, values, packed, life.out, functions)).items():
            when = start + (np.where(when, 0.0, np.nan) if np.asarray(when).dtype == bool else when)
            when = np.where(life.cycles < start, np.nan, when)
            found[name] = np.fmin(found[name], when) if name in found else when
    return found


def _add(said: list[Any], more: Iterable[Any]) -> None:
    said += [each for each in more if each not in said]


def evaluate(case: GrowthCase, values: Values, options: Options) -> Batch:
    """Grows every sample to its stop."""
    parts = periods(case, values)
    with np.errstate(all="ignore"):
        phases, functions = _phases(parts, options)
        packed, times = phases[0].packed, values.get(SAVE_AT)
        is_list = flaws.is_list(case, packed)
        detail = "cracks" if is_list and options.detail == "none" else options.detail
        life = _grow(phases, options, functions, detail, None if times is None else np.sort(np.fmin(times, np.inf)))
        tables, raised = _tables(phases, life, functions, options.detail), _flags(parts, phases, life, functions)
        governs = flaws.governing(phases, life, functions) if is_list else None
        through_wall = case.model.leak == "through-wall"
        of_leak = leak.columns(phases, life, functions, through_wall) if "through" in packed.model.marks else {}
        batch = _settle(phases, life)
        batch.columns |= of_leak
        if governs is not None:
            batch.columns["governing_crack"] = flaws.first_of(packed, governs)
        if governs is not None and options.detail == "full":
            tables["flaws"] = flaws.own_lives(
                case, phases, governs, lambda own: _settle(own, _grow(own, options, functions, "none"))
            )
    batch.tables, batch.units = tables, {name: _UNITS.get(name, "") for name in batch.columns}
    if times is not None:
        batch.saved = _saved(life, times)
    if functions.geometry:
        batch.flags = {name: flag for name, flag in batch.flags.items() if name not in SHAPE_RANGES}
    batch.flags |= raised
    batch.flag_meanings = meanings(case.geometry.kind, batch.flags)
    batch.assumed += [*weld.toe_assumptions(case, values), *[_IN_ORDER] * life.is_ordered]
    batch.notes += [_FAILED_ALONE] * bool(len(life.failed_alone[0]))
    for part, (phase, start) in zip(parts, with_origins(phases), strict=True):
        own, lasted = (part.case, part.values, phase.packed), np.minimum(batch.columns["cycles"], phase.until) - start
        _add(batch.warnings, [*validity.warnings(*own), *of_load.warnings(*own, lasted)])
        _add(batch.notes, validity.notes(*own))
        _add(batch.assumed, of_load.assumed(*own))
    if np.any(batch.columns["cycles"] == 0):
        batch.warnings.append("A crack is at or past a stop before it grows, so its life is 0")
    return batch


ANALYSIS = Analysis(
    GrowthCase, partial(evaluate_under, evaluate, lives), describe, shortcut=partial(lives_under, evaluate, lives)
)
