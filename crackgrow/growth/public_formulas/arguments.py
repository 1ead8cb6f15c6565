"""How the public formulas refuse bad arguments, and warn of those beyond a range."""

import warnings
from typing import Any

import numpy as np

from crackgrow import units
from crackgrow.array_types import Floats
from crackgrow.case.numbers import Quantity
from crackgrow.errors import InputError, RangeWarning

_LENGTH = Quantity("mm", above=0)


def number(name: str, given: Any, quantity: Quantity = _LENGTH) -> Floats:
    """An argument that is required, as an array."""
    if given is None:
        raise InputError(f"{name}: is required")
    if hasattr(given, "units") or units.unit_carried(given):
        raise InputError(f"{name}: expected bare numbers in {quantity.unit}, not a quantity with a unit")
    try:
        array = np.ma.filled(given.astype(float), np.nan) if np.ma.isMaskedArray(given) else np.asarray(given, float)
    except (TypeError, ValueError):
        raise InputError(f"{name}: expected numbers") from None
    if not quantity.admits(array).all():
        raise InputError(f"{name}: {quantity.requirement()}")
    return array


def common_shape(arguments: dict[str, Any]) -> tuple[int, ...]:
    """What they broadcast to."""
    shape: tuple[int, ...] = ()
    for name, array in arguments.items():
        try:
            shape = np.broadcast_shapes(shape, array.shape) if array.ndim else shape
        except ValueError:
            raise InputError(f"{name}: has the shape {array.shape}, which does not broadcast with {shape}") from None
    return shape


def refuse(broken: Any, message: str) -> None:
    """If any value is broken."""
    if np.count_nonzero(broken):
        raise InputError(message)


def warn(outside: dict[str, Any], meanings: dict[str, str]) -> None:
    """At the line that called the public function."""
    for name, meaning in meanings.items():
        if count := np.count_nonzero(outside[name]):
            warnings.warn(f"{meaning} ({count} of {np.size(outside[name])} values)", RangeWarning, stacklevel=3)
