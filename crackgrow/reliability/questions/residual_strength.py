"""The load that a part can still bear as its cracks grow, and the size at which that falls to the load it carries.

The cracks of each moment are put back into the case, and the factor on its load is found at which they fail at once.
"""

from collections.abc import Iterator
from typing import Annotated, Any, TypedDict

import numpy as np
from numpy.typing import NDArray

from crackgrow.array_types import Floats
from crackgrow.case.batch import STOP_REASONS, UNANSWERED, Batch
from crackgrow.case.values import Values
from crackgrow.errors import InputError
from crackgrow.growth.load_kinds import KINDS
from crackgrow.growth.schema.load_sizes import largest_cycles
from crackgrow.reliability import crossings
from crackgrow.reliability.crack_states import States, as_initial
from crackgrow.reliability.grid_point import GridPoint
from crackgrow.reliability.question import Question, check_cracks, notes_on_cracks
from crackgrow.reliability.trials import INSTANT, grown
from crackgrow.results.answers import Cycles, Flags, InOwnUnit, Length, Unit
from crackgrow.results.tallies import count_flag
from crackgrow.studies.execution.dispatch import Engine
from crackgrow.studies.sampling.plan import Plan

# The stops that depend on the load.
_BREAKS = ("fracture", "fad")
_STEPS = 30
_FACTORS = np.linspace(np.log(1e-3), np.log(1e4), 9)
# Where the cracks broke, they must bear about the load itself.
_AGREEMENT = 0.02
# The part of its cycles by which the curve stops short of a breakthrough.
_JUST_BEFORE = 2e-3


class CriticalSize(TypedDict):
    """Of the deepest crack, when the growing cracks break under the load itself."""

    depth: Length
    half_length: Length
    cycles: Cycles
    stop_reason: str


class Curve(TypedDict):
    """Columns, with a row for each moment."""

    cycles: Annotated[Floats, Unit("cycle")]
    depth: Annotated[Floats, Unit("mm")]
    half_length: Annotated[Floats, Unit("mm")]
    factor: Floats
    strength: Annotated[Floats, Unit(None)]
    stop_reason: list[str | None]


class Answer(TypedDict):
    """`unit` is that of the load."""

    peak_load: InOwnUnit
    unit: str
    critical_size: CriticalSize
    curve: Curve
    flags: Flags


def _check(plan: Plan) -> None:
    check_cracks(plan, "residual_strength")
    if plan.samples > 1 or plan.items.table or plan.given:
        raise InputError("study.residual_strength: follows one life, so it needs listed cracks and no population")
    if not any(path in plan.fixed or path in plan.axes for path in ("stop.toughness", "law.toughness")):
        raise InputError("study.residual_strength: needs stop.toughness, and stop.fad to allow for plastic collapse")
    if _breaks_through(plan) and dict(plan.case)["geometry"].kind == "embedded":
        raise InputError(
            'study.residual_strength: with model.breakthrough, list the flaw with kind = "embedded" and its ligament '
            "in the surface geometry"
        )


def _breaks_through(plan: Plan) -> bool:
    return dict(plan.case)["model"].breakthrough


def _unlimited(values: Values) -> Values:
    """Without the limits on length and cycles that the case chose."""
    return Values({path: x for path, x in values.items() if path not in ("stop.length", "stop.cycles")}, values.samples)


def _to_the_wall(plan: Plan, values: Values) -> Values:
    has_depth = "stop.depth_fraction" in plan.case.defaults()
    return Values(values | ({"stop.depth_fraction": 1.0} if has_depth else {}), values.samples)


def _times(history: dict[str, NDArray[Any]], end: float) -> Floats:
    """Even steps in cycles, and in the logarithm of the greatest depth, from the first crack to before `end`."""
    if not (kept := np.flatnonzero(history["cycles"] < end)).size:
        return np.zeros(0)
    kept = kept[np.argsort(history["cycles"][kept], kind="stable")]
    cycles, sizes = history["cycles"][kept], np.log(np.maximum.accumulate(history["depth"][kept]))
    by_size = np.interp(np.linspace(sizes[0], sizes[-1], _STEPS, endpoint=False)[1:], sizes, cycles)
    last = cycles[-1] if np.isinf(end) else max(end * (1 - _JUST_BEFORE), cycles[0])
    return np.unique(np.minimum([*np.linspace(cycles[0], last, _STEPS), *by_size], last))


def _at_once(engine: Engine, states: States, rows: NDArray[np.intp], factors: Floats) -> Iterator[tuple[Any, Batch]]:
    """Judges these states under these factors on the load. Gives the places in `rows` of each batch."""
    for number in np.unique(states.case_of[rows]):
        places = np.flatnonzero(states.case_of[rows] == number)
        values = states.values.take(rows[places])
        values["load.scale"] = values.get("load.scale", 1.0) * factors[places]
        yield places, grown(engine, values, 0.0, states.cases[number])


def _factors(engine: Engine, states: States, flags: dict[str, Any]) -> tuple[Floats, list[str | None]]:
    """The greatest factor on the load that each state bears, and what a greater one does. NaN if there is none."""
    factors: list[float] = []
    codes: dict[int, int] = {}
    left: dict[int, dict[str, float]] = {}
    meanings: dict[str, str] = {}

    def bears(rows: NDArray[np.intp], logs: Floats) -> tuple[Floats, Any]:
        lives = np.empty(len(rows))
        for places, batch in _at_once(engine, states, rows, np.exp(logs)):
            lives[places] = batch.columns["cycles"]
            meanings.update(batch.flag_meanings)
            for row, trial in enumerate((len(factors) + places).tolist()):
                codes[trial], left[trial] = batch.stop_codes[row], {name: at[row] for name, at in batch.flags.items()}
        factors.extend(np.exp(logs))
        return np.select([lives == 0, lives > 0], [-np.inf, np.inf], np.nan), np.ones(len(rows), bool)

    found = np.full(states.values.samples, np.nan)
    reasons: list[str | None] = [None] * states.values.samples
    for state, listed in enumerate(crossings.find(bears, _FACTORS, np.zeros(states.values.samples))):
        # The first, should a part that breaks under one load bear a greater.
        if listed and STOP_REASONS[codes[listed[0].below]] in _BREAKS:
            found[state], reasons[state] = factors[listed[0].above], STOP_REASONS[codes[listed[0].below]]
            for name, cycles in left[listed[0].above].items():
                count_flag(flags, name, meanings.get(name, name), np.array([cycles]))
    return found, reasons


def _largest(states: Batch) -> dict[str, Floats]:
    return {key: states.columns[f"final_{key}"] for key in ("depth", "half_length")}


def _ends_at_a_jump(life: Batch) -> bool:
    """Whether it ends as cracks merge, or as one appears, surfaces or breaks through."""
    events = (life.tables[name].columns["cycles"] for name in ("coalescences", "changes") if name in life.tables)
    return any(np.any(cycles >= life.columns["cycles"][0] * (1 - 1e-9)) for cycles in events)


def _critical(engine: Engine, values: Values, flags: dict[str, Any], warnings: list[str]) -> Any:
    free = _unlimited(values if _breaks_through(engine.plan) else _to_the_wall(engine.plan, values))
    batch = engine.evaluate(free, "full")
    reason = STOP_REASONS[batch.stop_codes[0]]
    # A crack that breaks before it grows is past its critical size, and not at it.
    is_found = reason in _BREAKS and batch.columns["cycles"][0] > 0
    for name, cycles in batch.flags.items() if is_found else ():
        count_flag(flags, name, batch.flag_meanings.get(name, name), cycles)
    if not is_found:
        why = "the cracks break before they grow" if reason in _BREAKS else f"growth ends with '{reason}' first"
        warnings.append(f"critical size: none is reached, as {why}; [solve] with cycles = 0 finds it for a given shape")
    elif _ends_at_a_jump(batch):
        warnings.append(
            "critical size: the crack breaks as it merges, appears, surfaces or goes through the wall, so it is past "
            "its critical size, and a smaller one may break too"
        )
    found = _largest(batch) | {"cycles": batch.columns["cycles"]}
    return {key: column[0] if is_found else None for key, column in found.items()} | {"stop_reason": reason}


def _curve(engine: Engine, values: Values, flags: dict[str, Any], warnings: list[str]) -> Any:
    """A through crack cannot be put back into its case, so this ends before the first."""
    plan, life = engine.plan, engine.evaluate(values, "full")
    reason, end = STOP_REASONS[life.stop_codes[0]], life.columns.get("breakthrough_cycles", [np.inf])[0]
    if np.isfinite(end):
        warnings.append(
            "residual strength: the curve ends at breakthrough, after which the strength is lower; "
            "critical_half_length says which through crack bears the load"
        )
    if reason in UNANSWERED or not len(times := _times(life.tables["history"].columns, end)):
        return {key: np.zeros(0) for key in ("cycles", "depth", "half_length", "factor")} | {"stop_reason": []}
    copies, broke = np.zeros(len(times), np.intp), reason in _BREAKS and np.isinf(end)
    # A crack is there only after the cycle of its start.
    limited = Values(values.take(copies) | {"stop.cycles": np.maximum(times * (1 + 1e-12), INSTANT)}, len(times))
    # The last is the life's own end, which a cycle limit would only come near.
    limited["stop.cycles"][-1] *= 2 if broke else 1
    moments, free = engine.evaluate(limited, "cracks"), _unlimited(_to_the_wall(plan, values)).take(copies)
    states = as_initial(plan.case, free, moments.tables["cracks"], life.tables["coalescences"].columns)
    factors, reasons = _factors(engine, states, flags)
    if broke and times[-1] > 0 and factors[-1] > 1 + _AGREEMENT:
        warnings.append(
            "residual strength: the final cracks, taken as initial ones, bear more than the load that broke them, "
            "so the curve is too high; do not rely on it"
        )
    if np.isnan(factors).any():
        warnings.append("residual strength: is unknown for some sizes, at which no load is just borne")
    return {"cycles": times, **_largest(moments), "factor": factors, "stop_reason": reasons}


def _peak_load(plan: Plan, values: Values) -> tuple[float, str] | None:
    """One sample's nominal peak and its unit. None for a profile that is its own load, or for several kinds at once."""
    case: Any = plan.case
    cycles = largest_cycles(case.load, case.geometry.kind, values)
    acting = [name for name, cycle in cycles.items() if np.any(cycle.range)]
    if len(acting) != 1 or acting == ["profile"]:
        return None
    return float(np.ravel(cycles[acting[0]].peak)[0]), KINDS[acting[0]].unit


def _answer(point: GridPoint) -> Answer:
    engine, warnings = point.engine, point.warnings
    values, flags = engine.values(point.index, point.index + 1), {}  # type: ignore[var-annotated]
    peak, unit = _peak_load(engine.plan, values) or (None, "")
    critical, curve = _critical(engine, values, flags, warnings), _curve(engine, values, flags, warnings)
    curve |= {"strength": curve["factor"] * (peak or np.nan), "stop_reason": curve.pop("stop_reason")}
    point.warn_of_flags("residual strength", flags)
    return {"peak_load": peak, "unit": unit, "critical_size": critical, "curve": curve, "flags": flags}


QUESTION = Question("residual_strength", Answer, _answer, check=_check, notes=notes_on_cracks)
