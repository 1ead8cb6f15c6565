"""How large a load comes out once it is scaled, which is where a wrong unit or scale shows."""

from collections.abc import Iterator
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from crackgrow.case.values import Fault, Values
from crackgrow.errors import InputError, nearest
from crackgrow.growth.load_kinds import KINDS
from crackgrow.growth.schema.loads import Load, is_by_scale
from crackgrow.growth.schema.sea_states import sea_mixture

# For the largest range of a sequence, by its kind. A normalised one that lacks its scale reaches 2.
_USUAL = {
    "membrane": (2, 5000),
    "force": (20, 1e8),
    "pressure": (0.005, 1000),
    "moment": (1e3, 1e13),
    "profile": (0, 20),
}
_USUAL_LIFE = 1e8


class Largest(NamedTuple):
    """Of one kind of load. In a sequence the two may belong to different cycles."""

    range: Any
    peak: Any


def block_amounts(load: Load, place: int, name: str, values: Values) -> list[Any]:
    """Of one load in each of a block's states. One that is given by its ranges has its peak and its valley."""
    block = f"load.blocks.{place}"
    if states := load.blocks and load.blocks[place].states:
        return [values.get(f"{block}.states.{j}.{name}", 0.0) for j in range(len(states))]
    size = values.get(f"{block}.{KINDS[name].range_key}", 0.0) if name in KINDS else 0.0
    ratio = values.get(f"{block}.stress_ratio", values.get("load.stress_ratio", 0.0))
    peak = values.get(f"{block}.peak_stress" * (name == "membrane"), size / (1 - ratio))
    return [peak, peak - size]


def _of_blocks(load: Load, name: str, values: Values) -> Largest:
    ranges, peaks = [], []
    for place in range(len(load.blocks or ())):
        amounts, occurs = block_amounts(load, place, name, values), values[f"load.blocks.{place}.cycles"] > 0
        peak = reduce(np.maximum, amounts)
        ranges.append((peak - reduce(np.minimum, amounts)) * occurs)
        peaks.append(np.where(occurs, peak, -np.inf))
    return Largest(reduce(np.maximum, ranges), reduce(np.maximum, peaks))


def largest_cycles(load: Load, geometry: str, values: Values) -> dict[str, Largest]:
    """By kind. Those of a Weibull load are exceeded once in its `cycles`; without these, the range is its scale."""
    if load.blocks:
        found = {name: _of_blocks(load, name, values) for name in load.kinds(geometry, values)}
    elif columns := load.histories:
        found = {name: Largest(np.ptp(columns[name]), np.max(columns[name])) for name in load.kinds(geometry, values)}
    else:
        if load.history:
            unit = Largest(np.ptp(load.history.values), np.max(load.history.values))
        else:
            top = np.log(values.get("load.weibull.cycles", np.e)) if is_by_scale(values) else 1.0
            size = (
                sea_mixture(load.sea_states, values).quoted
                if load.sea_states
                else top ** (1 / values.get("load.weibull.shape", 1.0))
            )
            unit = Largest(size, size / (1 - values.get("load.stress_ratio", 0.0)))
        found = {name: Largest(unit.range * x, unit.peak * x) for name, x in load.sizes(geometry, values).items()}
    scale = values.get("load.scale", 1.0)
    return {name: Largest(each.range * scale, each.peak * scale) for name, each in found.items()}


def gas_pressure(load: Load, geometry: str, values: Values) -> Any:
    """The highest total pressure of a gas: the law's, or the load's own peak if that is higher."""
    peak = largest_cycles(load, geometry, values).get("pressure", Largest(0.0, 0.0)).peak
    return np.maximum(values.get("law.pressure", 0.0), peak)


def history_notes(load: Load, geometry: str, values: Values) -> Iterator[str]:
    """The peak and the trough of a history."""
    for name, scale in load.sizes(geometry, values).items() if load.history else ():
        assert load.history is not None
        scale = scale * values.get("load.scale", 1.0)
        ends = (end(load.history.values) * np.ravel(scale)[0] + 0.0 for end in (np.max, np.min))
        peak, trough = (f"{end:.6g} {KINDS[name].unit}".strip() for end in ends)
        first = ", in the first sample" * bool(np.ndim(scale))
        yield f"load.history: the peak {KINDS[name].words} is {peak}, and the lowest {trough}{first}"


def _in_a_life(load: Load, geometry: str, values: Values) -> dict[str, Largest]:
    """Of a Weibull load, before `load.scale`."""
    own = {"load.weibull.cycles": _USUAL_LIFE} | values | {"load.scale": 1.0}
    return largest_cycles(load, geometry, Values(own, values.samples))


def sequence_cautions(load: Load, geometry: str, values: Values) -> Iterator[str]:
    """Any sequence has small ranges, so it is judged by its largest."""
    sizes: dict[str, Any] = {}
    if load.history:
        path, span = "load.history", np.ptp(load.history.values)
        sizes = {name: span * scale for name, scale in load.sizes(geometry, values).items()}
    elif load.blocks:
        path, blocks = "load.blocks", range(len(load.blocks))
        for name in load.kinds(geometry, values):
            cells = [values.get(f"{path}.{i}.{KINDS[name].range_key}", 0.0) for i in blocks]
            cells += [_of_blocks(load, name, values).range] if load.has_states else []
            sizes[name] = max(cell if type(cell) is float else np.max(cell) for cell in cells)
    elif load.histories or load.sea_states:
        path, unscaled = (
            "load.histories" if load.histories else "load.sea_states",
            Values(values | {"load.scale": 1.0}, values.samples),
        )
        sizes = {name: x.range for name, x in largest_cycles(load, geometry, unscaled).items()}
    elif is_by_scale(values):
        path, sizes = "load.weibull", {name: x.range for name, x in _in_a_life(load, geometry, values).items()}
    if "bending" in sizes:
        sizes["membrane"] = (np.maximum if load.blocks else np.add)(sizes.get("membrane", 0.0), sizes.pop("bending"))
    for name, size in sizes.items():
        largest, (low, high) = np.max(size * values.get("load.scale", 1.0)), _USUAL[name]
        if largest > high or 0 < largest <= low:
            amount = f"{largest:g} {KINDS[name].unit}".strip()
            yield f"{path}: its largest range, {amount}, is implausible; check its unit and scale"


def peak_of(case: Any, values: Values, kind: str) -> Any:
    """The load of this kind under which a crack is judged in service."""
    return largest_cycles(case.load, case.geometry.kind, values)[kind].peak


def check_judged(case: Any, given: Any, path: str) -> None:
    """Refuses a further load at `path` that could break nothing, or that has no one peak to be compared with."""
    if not case.checks(given):
        raise InputError(f"{path}: needs stop.toughness, or the material's strengths, to break a crack")
    if case.phases:
        raise InputError(f"{path}: cannot be combined with phases, each of which has a peak of its own")


def extreme_faults(case: Any, values: Values) -> Iterator[Fault]:
    """Of `load.extreme`."""
    if (extreme := case.load.extreme) is None:
        return
    check_judged(case, values, "load.extreme")
    if extreme.per not in case.cycles_per:
        hint = nearest(extreme.per, case.cycles_per) if case.cycles_per else "give it"
        raise InputError(f"load.extreme.per: load.cycles_per has no '{extreme.per}'; {hint}")
    if extreme.of not in (kinds := largest_cycles(case.load, case.geometry.kind, values)):
        raise InputError(
            f"load.extreme.of: the load has no {extreme.of} part; say which of {', '.join(kinds)} is meant"
        )
    yield Fault("load.extreme", kinds[extreme.of].peak <= 0, f"needs a {extreme.of} load whose peak is above 0")
