"""The limits of a method, stated once, beside its formulas.

Called directly, a function raises at `refuse` and warns at `flag`. Inside `recording` both are noted sample by
sample instead, so that a study sets its bad samples aside and carries on.
"""

import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np

from crackgrow import units
from crackgrow.array_types import Floats
from crackgrow.case.numbers import Quantity
from crackgrow.case.values import Fault
from crackgrow.errors import InputError, RangeWarning, nearest

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


@dataclass
class Record:
    """What was refused, and for each flag where it is raised and what it means."""

    # Whether a sample that is loaded past the end of a curve takes the worst result, and is not refused.
    is_study: bool = False
    faults: list[Fault] = field(default_factory=list)
    flags: list[tuple[str, Any, str]] = field(default_factory=list)


_record: ContextVar[Record | None] = ContextVar("record", default=None)


@contextmanager
def recording(is_study: bool = False) -> Iterator[Record]:
    """Collects refusals and flags. The results of refused samples are then meaningless."""
    record = Record(is_study)
    token = _record.set(record)
    try:
        yield record
    finally:
        _record.reset(token)


def refuse(name: str, broken: Any, cause: str) -> None:
    """There is no answer where `broken` is true."""
    if (record := _record.get()) is not None:
        if np.any(broken):
            record.faults.append(Fault(name, broken, cause))
    elif np.any(broken):
        where = f" (first at index {np.argwhere(broken)[0].tolist()})" if np.size(broken) > 1 else ""
        raise InputError(f"{name}: {cause}{where}")


def flag(name: str, outside: Any, meaning: str) -> None:
    """The answer needs a caveat where `outside` is true."""
    if (record := _record.get()) is not None:
        record.flags.append((name, outside, meaning))
    elif np.any(outside):
        warnings.warn(meaning, RangeWarning, stacklevel=2)


def in_study() -> bool:
    """Whether the samples that are being recorded differ."""
    return (record := _record.get()) is not None and record.is_study


def overloaded(name: str, broken: Any, cause: str) -> Any:
    """Where the load is past the end of a curve, which the caller gives a life of 0. One case alone is refused.

    These are a study's worst samples, so leaving them out as invalid would lengthen its lives.
    """
    if in_study():
        flag("beyond_curve", broken, "the load is above the start of the fatigue curve, and the life is taken as 0")
    else:
        refuse(name, broken, cause)
    return broken


def number(name: str, given: Any, unit: str = "", **limits: Any) -> Floats:
    """An argument as floats in `unit`, refused unless finite and within the limits of a `Quantity`."""
    quantity = Quantity(unit, **limits)
    try:
        if isinstance(given, str):
            given = quantity.to_bare(given)
        elif units.unit_carried(given) is not None or np.ma.isMaskedArray(given):
            given = quantity.to_array(given)
        value = np.asarray(given, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name}: {error}") from None
    refuse(name, ~quantity.admits(value), quantity.requirement())
    return value


def choose(name: str, choice: str, options: Mapping[str, _Result]) -> _Result:
    """The option of that name."""
    if choice not in options:
        raise InputError(f"{name}: '{choice}' is not available; {nearest(str(choice), options)}")
    return options[choice]


def _unwrap(value: Any) -> Any:
    if isinstance(value, tuple) and hasattr(value, "_make"):
        return value._make(map(_unwrap, value))
    return value[()] if isinstance(value, np.ndarray) and not value.ndim else value


def vectorised(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Lets infinities and unused branches pass quietly, and answers plain numbers with plain numbers."""

    @wraps(function)
    def quiet(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        with np.errstate(all="ignore"):
            return _unwrap(function(*arguments, **keywords))

    return quiet
