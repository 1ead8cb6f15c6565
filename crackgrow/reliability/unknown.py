"""The input that `[solve]` looks for, and the range in which it looks."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from crackgrow.case.advice import hint
from crackgrow.case.numbers import Quantity
from crackgrow.case.time_units import counting_in
from crackgrow.case.variation import Distribution, parameter_unit
from crackgrow.errors import InputError
from crackgrow.studies.sampling.plan import Plan

# Without `between`, the search runs this factor either way from the case's own value.
_REACH = 1000.0
_NOT_INPUTS = ("solve.", "solver.", "stop.cycles")
# A thousand times these is too many cracks, and the limits of a distribution must not pass each other.
_NEEDS_A_RANGE = ("crack_field.count", "crack_field.density", "crack_field.length", ".min", ".max")


class Unknown(NamedTuple):
    """A positive input is searched in its logarithm, and any other as a share of the range."""

    path: str
    unit: str
    low: float
    high: float

    def nodes(self, count: int) -> NDArray[np.float64]:
        """Evenly spaced over the range, in the coordinate of the search."""
        first, last = (math.log(self.low), math.log(self.high)) if self.low > 0 else (0.0, 1.0)
        return np.linspace(first, last, count)

    def at(self, place: NDArray[np.float64]) -> NDArray[np.float64]:
        """The input at these values of that coordinate."""
        value = np.exp(place) if self.low > 0 else self.low + place * (self.high - self.low)
        return np.clip(value, self.low, self.high)


def _candidates(plan: Plan) -> dict[str, tuple[Quantity, float | None]]:
    """Each number that could be solved for, with the case's own value."""
    found: dict[str, tuple[Quantity, float | None]] = {}
    defaults = plan.case.defaults()
    for path, (quantity, value) in plan.case.numbers().items():
        own = defaults.get(path) if value is None else value
        if not path.startswith(_NOT_INPUTS):
            found[path] = quantity, own if isinstance(own, float) else None
        for name, parameter in value if isinstance(value, Distribution) else ():
            if isinstance(parameter, float) or f"{path}.{name}" in plan.axes:
                is_signed = name in ("location", "min", "max") or (name == "mean" and quantity.admits(-1e-9))
                limits = Quantity(parameter_unit(name, quantity.unit), above=None if is_signed else 0)
                found[f"{path}.{name}"] = limits, parameter if isinstance(parameter, float) else None
    return found


def _given_range(plan: Plan, quantity: Quantity, between: tuple[float | str, float | str]) -> list[float]:
    try:
        with counting_in(plan.case.cycles_per or None):
            ends = sorted(map(quantity.to_bare, between))
    except ValueError as error:
        raise InputError(f"solve.between: {error}") from None
    if not quantity.spans(*ends):
        raise InputError(f"solve.between: each end {quantity.requirement()}")
    if ends[0] == ends[1]:
        raise InputError("solve.between: the two ends are the same")
    return ends


def _check_size(plan: Plan, path: str, high: float) -> None:
    """Refuses a range at whose far end a sample would hold too many cracks."""
    owner, _, parameter = path.rpartition(".")

    def largest(asked: str, probability: float) -> float:
        if asked == owner and owner in plan.random:
            swept = {name: max(sweep.values) for name, sweep in plan.random[owner].sweeps().items()}
            return float(plan.random[owner].quantile(np.array([probability]), swept | {parameter: high})[0])
        return high if asked == path else plan.largest(asked, probability)

    try:
        plan.case.sample_items(plan.given, {**plan.random, **plan.items.random}, largest)
    except InputError as error:
        raise InputError(f"solve.between: at its far end, {error}") from None


def unknown_of(plan: Plan) -> Unknown:
    """Refuses an input that cannot be solved for."""
    solve, candidates = plan.case.solve, _candidates(plan)
    assert solve is not None
    path = (
        solve.path if solve.path in candidates else {each.lower(): each for each in candidates}.get(solve.path.lower())
    )
    if path is None:
        raise InputError(f"solve.for: '{solve.path}' is not an input to solve for; {hint(solve.path, candidates)}")
    if path in plan.axes or any(plan.case.is_overridden(each, plan.given) for each in (path, path.rpartition(".")[0])):
        raise InputError(f"solve.for: {path} is also swept or given in the inputs; give it one value to start from")
    if path in plan.random or path in plan.items.random:
        parameters = " or ".join(each for each in candidates if each.startswith(f"{path}."))
        raise InputError(f"solve.for: {path} is random; solve for {parameters or 'an input that is not'}")
    quantity, own = candidates[path]
    if solve.between:
        low, high = _given_range(plan, quantity, solve.between)
        _check_size(plan, path, high)
        return Unknown(path, quantity.unit, low, high)
    needs_range = any(f"{each}." in f"{path}." for each in _NEEDS_A_RANGE)
    if not own or quantity.admits(-1e-9) or needs_range:
        raise InputError(f"solve.between: is required for {path}, as no range to search follows from the case")
    low = max(own / _REACH, quantity.at_least or 0, (quantity.above or 0) * (1 + 1e-9))
    high = min(own * _REACH, quantity.at_most or math.inf, (quantity.below or math.inf) * (1 - 1e-9))
    return Unknown(path, quantity.unit, low, high)
