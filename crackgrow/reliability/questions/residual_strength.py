"""The load that a part can still bear as its cracks grow, and the size at which that falls to the load it carries.

The life is grown again with the cracks judged under a multiple of the peak load. It ends when they just bear that.
"""

from typing import Annotated, Any, TypedDict

import numpy as np

from crackgrow.array_types import Floats, Indices
from crackgrow.case.batch import STOP, STOP_REASONS, UNANSWERED, Batch
from crackgrow.case.phases import periods, phase_cases
from crackgrow.case.values import Values
from crackgrow.errors import InputError
from crackgrow.growth.extreme_loads import without_extremes
from crackgrow.growth.load_kinds import KINDS
from crackgrow.growth.schema.load_sizes import largest_cycles
from crackgrow.reliability import crossings
from crackgrow.reliability.grid_point import GridPoint
from crackgrow.reliability.question import Question, check_cracks, notes_on_cracks
from crackgrow.reliability.trials import INSTANT
from crackgrow.results.answers import Cycles, Flags, InOwnUnit, Length, Unit
from crackgrow.results.tallies import count_flag
from crackgrow.studies.execution.dispatch import Engine
from crackgrow.studies.sampling.plan import Plan

# The stops that depend on the load.
_BREAKS = ("fracture", "fad", "collapse")
_STEPS = 60
_FACTORS = np.linspace(np.log(1e-3), np.log(1e4), 9)
# Lives that differ by less than so many times the solver's tolerance end at the same moment.
_SAME = 4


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
    case: Any = plan.case
    if not case.checks([*plan.fixed, *plan.axes]):
        raise InputError("study.residual_strength: needs stop.toughness for fracture, or the strengths for collapse")


def _breaks_through(plan: Plan) -> bool:
    return dict(plan.case)["model"].breakthrough


def _unlimited(values: Values) -> Values:
    """Without the limits on length and cycles that the case chose."""
    return Values({path: x for path, x in values.items() if path not in ("stop.length", "stop.cycles")}, values.samples)


def _to_the_wall(plan: Plan, values: Values) -> Values:
    has_depth = "stop.depth_fraction" in plan.case.defaults()
    return Values(values | ({"stop.depth_fraction": 1.0} if has_depth else {}), values.samples)


def _largest(states: Batch) -> dict[str, Floats]:
    return {key: states.columns[f"final_{key}"] for key in ("depth", "half_length")}


def _at_a_jump(life: Batch, cycles: Floats, tolerance: float) -> Any:
    """Whether each of these moments is one at which cracks merge, or one appears, surfaces or breaks through."""
    events = [life.tables[name].columns["cycles"] for name in ("coalescences", "changes") if name in life.tables]
    return np.isclose(cycles[:, None], np.concatenate([*events, []]), rtol=tolerance, atol=0).any(axis=1)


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
    elif _at_a_jump(batch, batch.columns["cycles"], 1e-9)[0]:
        warnings.append(
            "critical size: the crack breaks as it merges, appears, surfaces or goes through the wall, so it is past "
            "its critical size, and a smaller one may break too"
        )
    found = _largest(batch) | {"cycles": batch.columns["cycles"]}
    return {key: column[0] if is_found else None for key, column in found.items()} | {"stop_reason": reason}


def _judged(engine: Engine, values: Values, factors: Floats) -> tuple[Batch, Any]:
    """The life under each factor on the peak, and whether that load breaks the cracks."""
    copies = values.take(np.zeros(len(factors), np.intp))
    batch = engine.evaluate(Values(copies | {"assessed_load": factors}, len(factors)))
    return batch, np.isin(batch.stop_codes, [STOP[name] for name in _BREAKS])


def _ends(engine: Engine, values: Values, start: float, count: int) -> list[float]:
    """The least factors that break the cracks as the first appears, and within the life; or `count` of these."""
    tried: list[float] = []

    def bears(which: Indices, logs: Floats) -> tuple[Floats, Any]:
        batch, breaks = _judged(engine, values, np.exp(logs))
        tried.extend(np.exp(logs))
        breaks &= (which == 1) | (batch.columns["cycles"] <= start * (1 + 1e-9))
        return np.where(breaks, -np.inf, np.inf), np.ones(len(logs), bool)

    return [tried[found[0].below] for found in crossings.find(bears, _FACTORS, np.zeros(count)) if found]


def _curve(engine: Engine, values: Values, flags: dict[str, Any], warnings: list[str]) -> Any:
    """At even steps in the logarithm of the strength, but for those that the cracks pass in a jump."""
    life, factors = engine.evaluate(values, "full"), np.zeros(0)
    reason, end = STOP_REASONS[life.stop_codes[0]], life.columns["cycles"][0]
    moments, tolerance = life.tables["history"].columns["cycles"], _SAME * float(np.max(values["solver.rtol"]))
    # Under a load that has no cap, the life ends under another peak than the one that is quoted.
    is_own_peak = reason in _BREAKS and not any(
        x.load.weibull or x.load.sea_states for x in phase_cases(engine.plan.case)
    )
    if reason in _BREAKS and not is_own_peak:
        values = Values(values | {"stop.cycles": max(end, INSTANT)}, 1)
    if reason not in UNANSWERED and (moments <= end).any():
        if len(ends := _ends(engine, values, moments.min(), count := 1 if is_own_peak else 2)) < count:
            warnings.append("residual strength: is unknown, as no load within 1e-3 to 1e4 times the peak is just borne")
        else:
            last = min(1.0 if is_own_peak else ends[1], ends[0])
            factors = np.geomspace(ends[0], last, _STEPS if last < ends[0] * (1 - tolerance) else 1)
    if not len(factors):
        return dict.fromkeys(("cycles", "depth", "half_length", "factor"), factors) | {"stop_reason": []}
    batch, kept = _judged(engine, values, factors)
    kept[1:-1] &= ~_at_a_jump(life, batch.columns["cycles"][1:-1], tolerance)
    for name, cycles in batch.flags.items():
        count_flag(flags, name, batch.flag_meanings.get(name, name), cycles[kept])
    found = {"cycles": batch.columns["cycles"], **_largest(batch), "factor": factors}
    reasons = [STOP_REASONS[code] for code in batch.stop_codes[kept]]
    return {key: column[kept] for key, column in found.items()} | {"stop_reason": reasons}


def _peak_load(case: Any, values: Values) -> tuple[float, str] | None:
    """One sample's nominal peak and its unit. None for a profile that is its own load, or for several kinds at once."""
    cycles = largest_cycles(case.load, case.geometry.kind, values)
    acting = [name for name, cycle in cycles.items() if np.any(cycle.range)]
    if len(acting) != 1 or acting == ["profile"]:
        return None
    return float(np.ravel(cycles[acting[0]].peak)[0]), KINDS[acting[0]].unit


def _answer(point: GridPoint) -> Answer:
    engine, warnings = point.engine, point.warnings
    values, flags = without_extremes(engine.values(point.index, point.index + 1)), {}  # type: ignore[var-annotated]
    parts = periods(engine.plan.case, values)
    peaks, units = zip(*(_peak_load(part.case, part.values) or (np.nan, "") for part in parts), strict=True)
    peak, unit = (max(peaks), units[0]) if len(set(units)) == 1 and units[0] else (None, "")
    critical, curve = _critical(engine, values, flags, warnings), _curve(engine, values, flags, warnings)
    # A factor is on the peak of the phase that the moment is in.
    then = np.take(peaks, np.searchsorted([np.ravel(x.until)[0] for x in parts[:-1]], curve["cycles"], "right"))
    curve |= {"strength": curve["factor"] * (then if peak else np.nan), "stop_reason": curve.pop("stop_reason")}
    point.warn_of_flags("residual strength", flags)
    return {"peak_load": peak, "unit": unit, "critical_size": critical, "curve": curve, "flags": flags}


QUESTION = Question("residual_strength", Answer, _answer, check=_check, notes=notes_on_cracks)
