"""The load that a part can still bear as its cracks grow, and the size at which that falls to the load it carries.

The cracks of each moment are put back into the case, and the factor on its load is found at which they fail at once.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from crackgrow.case.batch import STOP, STOP_REASONS, UNANSWERED, Batch
from crackgrow.case.values import Values
from crackgrow.errors import InputError
from crackgrow.results.tallies import count_flag
from crackgrow.studies.execution.dispatch import Engine
from crackgrow.studies.reliability import crossings
from crackgrow.studies.reliability.peak_load import peak_load
from crackgrow.studies.reliability.trials import INSTANT, Floats, grown, warn_of_flags
from crackgrow.studies.sampling.plan import Plan

# The stops that depend on the load.
_BREAKS = ("fracture", "fad")
_STEPS = 30
_FACTORS = np.linspace(np.log(1e-3), np.log(1e4), 9)
# Where the cracks broke, they must bear about the load itself.
_AGREEMENT = 0.02


def check(plan: Plan) -> None:
    """Refuses what cannot be answered, before any work is done."""
    if plan.samples > 1 or plan.has_field or plan.given:
        raise InputError("study.residual_strength: follows one life, so it needs listed cracks and no population")
    if not any(path in plan.fixed or path in plan.axes for path in ("stop.toughness", "law.toughness")):
        raise InputError("study.residual_strength: needs stop.toughness, and stop.fad to allow for plastic collapse")


def _unbounded(plan: Plan, values: Values) -> Values:
    """Without the limits on size and cycles that the case chose."""
    free = {path: value for path, value in values.items() if path not in ("stop.length", "stop.cycles")}
    if "stop.depth_fraction" in plan.case.defaults():
        free["stop.depth_fraction"] = 1.0
    return Values(free, values.samples)


def _times(history: dict[str, NDArray[Any]]) -> Floats:
    """Even steps in cycles, and in the logarithm of the greatest depth."""
    finite = np.isfinite(history["cycles"])
    order = np.argsort(history["cycles"][finite], kind="stable")
    cycles, sizes = history["cycles"][finite][order], np.log(np.maximum.accumulate(history["depth"][finite][order]))
    by_size = np.interp(np.linspace(sizes[0], sizes[-1], _STEPS, endpoint=False)[1:], sizes, cycles)
    return np.unique([*np.linspace(0, cycles[-1], _STEPS), *by_size])


def _as_initial(plan: Plan, values: Values, states: Batch, merges: dict[str, NDArray[Any]]) -> Values:
    """Each state's cracks in place of the case's. Cracks that have merged each take the shape of what they became."""
    cracks, listed = states.tables["cracks"], len(dict(plan.case)["cracks"])
    heirs = dict(zip([*merges["left"].tolist(), *merges["right"].tolist()], 2 * merges["merged"].tolist(), strict=True))
    columns = cracks.columns | {"aspect_ratio": cracks.columns["depth"] / cracks.columns["half_length"]}
    rows = np.full((len(states.stop_codes), listed), -1)
    for state, (start, stop) in enumerate(zip(cracks.offsets[:-1], cracks.offsets[1:], strict=True)):
        present = dict(zip(columns["id"][start:stop].tolist(), range(start, stop), strict=True))
        for crack in range(listed):
            heir = crack
            while heir not in present and heir in heirs:
                heir = heirs[heir]
            rows[state, crack] = present.get(heir, -1)
    placed = {path: value for path, value in values.items() if not path.endswith(".initiation_cycles")}
    for crack, own in enumerate(rows.T):
        for key in ("depth", "half_length", "aspect_ratio", *["position"] * (listed > 1)):
            if (path := f"cracks.{crack}.{key}") in placed:
                placed[path] = np.where(own < 0, placed[path], columns[key][own])
    return Values(placed, len(rows))


def _factors(engine: Engine, states: Values, flags: dict[str, Any]) -> tuple[Floats, list[str | None]]:
    """The greatest factor on the load that each state bears, and what a greater one does. NaN if there is none."""
    factors: list[float] = []
    codes: list[int] = []
    left: list[dict[str, float]] = []
    meanings: dict[str, str] = {}

    def bears(rows: NDArray[np.intp], places: Floats) -> Floats:
        values = states.take(rows)
        values["load.scale"] = values.get("load.scale", 1.0) * np.exp(places)
        batch = grown(engine, values, 0.0)
        factors.extend(np.exp(places))
        codes.extend(batch.stop_codes)
        left.extend({name: at[row] for name, at in batch.flags.items()} for row in range(len(rows)))
        meanings.update(batch.flag_meanings)
        lives = batch.columns["cycles"]
        return np.select([lives == 0, lives > 0], [-np.inf, np.inf], np.nan)

    found = np.full(states.samples, np.nan)
    reasons: list[str | None] = [None] * states.samples
    for state, listed in enumerate(crossings.find(bears, _FACTORS, np.zeros(states.samples))):
        # The first, should a part that breaks under one load bear a greater.
        if listed and STOP_REASONS[codes[listed[0].below]] in _BREAKS:
            found[state], reasons[state] = factors[listed[0].above], STOP_REASONS[codes[listed[0].below]]
            for name, cycles in left[listed[0].above].items():
                count_flag(flags, name, meanings.get(name, name), np.array([cycles]))
    return found, reasons


def _largest(states: Batch) -> dict[str, Floats]:
    return {key: states.columns[f"final_{key}"] for key in ("depth", "half_length")}


def _critical(engine: Engine, free: Values, flags: dict[str, Any]) -> dict[str, Any]:
    batch = engine.evaluate(free)
    reason = STOP_REASONS[batch.stop_codes[0]]
    # A crack that breaks before it grows is past its critical size, and not at it.
    is_found = reason in _BREAKS and batch.columns["cycles"][0] > 0
    for name, cycles in batch.flags.items() if is_found else ():
        count_flag(flags, name, batch.flag_meanings.get(name, name), cycles)
    found = _largest(batch) | {"cycles": batch.columns["cycles"]}
    return {key: column[0] if is_found else None for key, column in found.items()} | {"stop_reason": reason}


def residual_strength(engine: Engine, point: int, warnings: list[str]) -> dict[str, Any]:
    """Along the life of one grid point."""
    plan, values, flags = engine.plan, engine.values(point, point + 1), {}  # type: ignore[var-annotated]
    life, free = engine.evaluate(values, "full"), _unbounded(engine.plan, values)
    peak, unit = peak_load(plan, values) or (None, "")
    found: dict[str, Any] = {"peak_load": peak, "unit": unit, "critical_size": _critical(engine, free, flags)}
    curve: dict[str, Any] = {key: [] for key in ("cycles", "depth", "half_length", "factor", "strength", "stop_reason")}
    if life.stop_codes[0] not in [STOP[name] for name in UNANSWERED]:
        times = _times(life.tables["history"].columns)
        copies = np.zeros(len(times), np.intp)
        limited = Values(values.take(copies) | {"stop.cycles": np.maximum(times, INSTANT)}, len(times))
        # The last is the life's own end, which a cycle limit would only come near.
        limited["stop.cycles"][-1] *= 2 if STOP_REASONS[life.stop_codes[0]] in _BREAKS else 1
        states = engine.evaluate(limited, "cracks")
        placed = _as_initial(plan, free.take(copies), states, life.tables["coalescences"].columns)
        factors, reasons = _factors(engine, placed, flags)
        curve = {"cycles": times, **_largest(states), "factor": factors, "strength": factors * (peak or np.nan)}
        curve["stop_reason"] = reasons
        broke = STOP_REASONS[life.stop_codes[0]] in _BREAKS and times[-1] > 0
        if broke and factors[-1] > 1 + _AGREEMENT:
            warnings.append(
                "residual strength: the final cracks, taken as initial ones, bear more than the load that broke them, "
                "so the curve is too high; do not rely on it"
            )
        if np.isnan(factors).any():
            warnings.append("residual strength: is unknown for some sizes, at which no load is just borne")
    if found["critical_size"]["depth"] is None:
        reason = found["critical_size"]["stop_reason"]
        why = "the cracks break before they grow" if reason in _BREAKS else f"growth ends with '{reason}' first"
        warnings.append(f"critical size: none is reached, as {why}; [solve] with cycles = 0 finds it for a given shape")
    warn_of_flags("residual strength", flags, warnings)
    return found | {"curve": curve, "flags": flags}
