"""The array field, in which a case keeps what it read from a file, so that it stands without the file."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic_core import core_schema

from crackgrow import units


class _Held(np.ndarray):
    """A read-only array that compares and hashes as one value with another of its kind, as a model's field must.

    Anything computed or sliced from it is a plain array, and it compares elementwise with anything else.
    """

    def __eq__(self, other: Any) -> Any:
        if other is None:
            return False
        return np.array_equal(self, other) if isinstance(other, _Held) else np.asarray(self) == other

    def __ne__(self, other: Any) -> Any:
        return np.logical_not(self == other)

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(self.shape)

    def __getitem__(self, index: Any) -> Any:
        return np.asarray(self)[index]

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return np.asarray(array)[()] if return_scalar else np.asarray(array)

    def __reduce_ex__(self, protocol: Any) -> Any:
        return _hold, (np.asarray(self),)

    def __deepcopy__(self, memo: Any) -> Any:
        return self

    def __repr__(self) -> str:
        return repr(np.asarray(self))


def _hold(given: Any) -> _Held:
    if isinstance(given, _Held) and not given.flags.writeable:
        return given
    if units.unit_carried(given) or units.unit_carried(
        getattr(given, "data", None) if hasattr(given, "dims") else None
    ):
        raise ValueError("expected bare numbers, not a quantity with a unit")
    if np.ma.is_masked(given):
        raise ValueError("every number must be given, but some are masked")
    try:
        array = np.asarray(given)
    except ValueError:
        raise ValueError("expected rows of equal length") from None
    if array.ndim == 0 or array.dtype.kind not in "iuf":
        raise ValueError("expected a list of bare numbers")
    array = np.array(array, dtype=np.float64, order="C")
    if not np.isfinite(array).all():
        first = np.argwhere(~np.isfinite(array))[0]
        raise ValueError(f"item {'.'.join(map(str, first))} must be a finite number, not {array[tuple(first)]}")
    array.flags.writeable = False
    return array.view(_Held)


@dataclass(frozen=True)
class _ArraySchema:
    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        def dump(value: Any, info: Any) -> Any:
            return value.tolist() if info.mode_is_json() and isinstance(value, np.ndarray) else value

        serialization = core_schema.plain_serializer_function_ser_schema(dump, info_arg=True)
        return core_schema.no_info_plain_validator_function(_hold, serialization=serialization)


Array = Annotated[NDArray[np.float64], _ArraySchema()]
