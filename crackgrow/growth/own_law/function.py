"""What stands in for the case's law: the function as it is, the formula traced from it, or Paris's law."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from crackgrow import units
from crackgrow.case.values import Values
from crackgrow.errors import InputError
from crackgrow.growth.own_law.tracing import traced
from crackgrow.growth.schema.laws import K_UNIT, RATE_UNIT, Law
from crackgrow_kernels.formulas import laws
from crackgrow_kernels.formulas.traced import FASTEST, OPERATIONS, Formula, evaluated

UNDEFINED_RATE = "law: the function returned a negative number or NaN"


class OwnLaw(NamedTuple):
    """`kind` and `formula` are those of the `Model`. The reference backend has the function itself, as `on_arrays`."""

    kind: str
    formula: Formula
    parameters: dict[str, Any]
    feels_ratio: bool
    on_arrays: laws.Law | None = None


class _Power(NamedTuple):
    """A number times ΔK to a power, which is None where ΔK plays no part."""

    factor: Any
    exponent: Any = None


def _of_powers(name: str) -> Callable[..., _Power | None]:
    def operation(*given: _Power | None) -> _Power | None:
        if None in given:
            return None
        factors, exponents = zip(*given, strict=True)
        factor = OPERATIONS[name](*factors)
        if all(exponent is None for exponent in exponents):
            return _Power(factor)
        if name == "sqrt" or (name == "power" and exponents[1] is None):
            return _Power(factor, exponents[0] * (0.5 if name == "sqrt" else factors[1]))
        if name not in ("multiply", "divide"):
            return None
        first, second = (0.0 if exponent is None else exponent for exponent in exponents)
        return _Power(factor, first + second if name == "multiply" else first - second)

    return operation


_OF_POWERS = {name: _of_powers(name) for name in OPERATIONS} | {"number": _Power}


def _as_paris(formula: Formula, constants: dict[str, Any]) -> dict[str, Any] | None:
    """C and m, if it is a power of ΔK. A spectrum then costs no more than one cycle, as under the built-in law."""
    inputs = {name: _Power(value) for name, value in constants.items()} | {"delta_k": _Power(np.float64(1), 1.0)}
    found = evaluated(formula, inputs.get, _OF_POWERS)
    if found is None or found.exponent is None:
        return None
    if not np.all(found.factor >= 0):
        raise InputError(UNDEFINED_RATE)
    return {"C": np.asarray(found.factor)[()], "m": np.asarray(found.exponent)[()]}


def checked(name: str, result: Any, shape: tuple[int, ...]) -> Any:
    """What a user's function returned, as an array of this shape."""
    try:
        array = np.broadcast_to(np.asarray(result, dtype=np.float64), shape)
    except (TypeError, ValueError):
        raise InputError(f"{name}: the function must return numbers, in the shape of its arguments") from None
    if not np.all(array >= 0):
        raise InputError(f"{name}: the function returned a negative number or NaN")
    return array


def _on_arrays(function: Callable[..., Any], names: list[str]) -> laws.Law:
    """It sees only ranges above 0."""

    def rate(p: Any, cycle: laws.Cycle) -> Any:
        delta_k, ratio = np.broadcast_arrays(cycle.delta_k, cycle.ratio)
        opens, rates = np.isfinite(delta_k) & (delta_k > 0) & (ratio < 1), np.zeros(delta_k.shape)
        constants = (np.broadcast_to(x, opens.shape)[opens] if np.ndim(x := getattr(p, name)) else x for name in names)
        if opens.any():
            rates[opens] = function(delta_k[opens], ratio[opens], *constants)
        return np.minimum(p.C * rates, FASTEST)

    return laws.Law(rate)


def _check_signature(function: Any, names: list[str]) -> None:
    if not callable(function):
        raise InputError(f"law: must be a function, not {type(function).__name__}")
    try:
        with suppress(ValueError):
            inspect.signature(function).bind(0, 0, **dict.fromkeys(names))
    except TypeError as error:
        raise InputError(
            f"law: the function must take delta_k, stress_ratio and, by name, each of law.constants: {error}"
        ) from None


def own_law(function: Callable[..., Any], law: Law, values: Values, backend: str) -> OwnLaw:
    """`function(delta_k, stress_ratio, **constants)` works in the law's units. It is traced afresh for every run."""
    keys = list(law.constants or ())
    constants = {f"constant_{i}": values[f"law.constants.{key}"] for i, key in enumerate(keys)}
    rate_factor, k_factor = units.factor(law.rate_unit, RATE_UNIT), units.factor(law.k_unit, K_UNIT)
    _check_signature(function, keys)

    def rate(delta_k: Any, ratio: Any, *own: Any) -> Any:
        found = function(delta_k / k_factor, ratio, **dict(zip(keys, own, strict=True)))
        return rate_factor * (checked("law", found, delta_k.shape) if type(delta_k) is np.ndarray else found)

    try:
        formula = traced(rate, ["delta_k", "ratio", *constants])
    except InputError:
        if backend != "reference":
            raise
        return OwnLaw("custom", (), constants, True, _on_arrays(rate, list(constants)))
    # R is the second step.
    feels_ratio = any(step[0] not in ("number", "input") and 1 in step[1:] for step in formula)
    if backend == "reference":
        return OwnLaw("custom", (), constants, feels_ratio, _on_arrays(rate, list(constants)))
    if paris := _as_paris(formula, constants):
        return OwnLaw("paris", (), paris, False)
    return OwnLaw("custom", formula, constants, feels_ratio)
