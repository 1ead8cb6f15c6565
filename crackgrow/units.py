"""Unit conversion, by pint."""

import re
from functools import cache
from typing import Any

from crackgrow.errors import InputError

_NUMBER_AND_UNIT = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*")


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


@cache
def factor(given: str, wanted: str) -> float:
    """What a number in unit `given` is multiplied by to express it in `wanted`. "" is dimensionless."""
    try:
        return float(_registry().Quantity(1.0, given.replace("/cycle", "")).to(wanted.replace("/cycle", "")).magnitude)
    except Exception as error:
        raise InputError(f"'{given}' cannot be converted to {wanted or 'a pure number'}") from error


def magnitude(text: str, unit: str) -> float:
    """The value of a string such as "0.75 in", in `unit`. A bare number is taken to be in `unit` already."""
    match = _NUMBER_AND_UNIT.fullmatch(text)
    if not match:
        raise InputError(f"'{text}' is not a number with a unit")
    return float(match[1]) * (factor(match[2], unit) if match[2] else 1.0)
