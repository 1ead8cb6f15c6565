"""The numeric field: its unit, its hard limits and its plausible range."""

import math
import operator
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel
from pydantic_core import core_schema

from crackgrow import units
from crackgrow.array_types import Floats
from crackgrow.case.time_units import to_cycles
from crackgrow.case.variation import Variation, parse_variation
from crackgrow.errors import InputError


@dataclass(frozen=True)
class Quantity:
    """Marks a field as a number: `Annotated[Number, Quantity("mm", above=0)]`.

    `usual` is the range beyond which a value is probably in the wrong unit. With `varies=False` a
    distribution or sweep is refused, and the field is not an input of the population.
    """

    unit: str = ""
    above: float | None = None
    at_least: float | None = None
    below: float | None = None
    at_most: float | None = None
    usual: tuple[float, float] | None = None
    varies: bool = True
    # Where a sample has a value for each of its items, such as cracks, the most that it may have.
    most_items: int = 0

    def admits(self, value: Any) -> Any:
        """Whether each value is finite and within the hard limits."""
        good = np.isfinite(value)
        for limit, holds in self._limits.values():
            good = good & holds(value, limit)
        return good

    def spans(self, low: float, high: float) -> bool:
        """Whether everything from `low` to `high` is admitted."""
        return bool(self._open_ends[0] < low and high < self._open_ends[1])

    @cached_property
    def _open_ends(self) -> tuple[float, float]:
        lows = self.above, None if self.at_least is None else math.nextafter(self.at_least, -math.inf), -math.inf
        highs = self.below, None if self.at_most is None else math.nextafter(self.at_most, math.inf), math.inf
        return max(x for x in lows if x is not None), min(x for x in highs if x is not None)

    def requirement(self) -> str:
        """The hard limits in words."""
        limits = " and ".join(f"{words} {limit:g}" for words, (limit, _) in self._limits.items())
        return f"must be a finite number {limits}".strip()

    def to_bare(self, given: Any) -> float:
        """One number, string with a unit, or pint quantity, in this field's unit. Limits are not checked."""
        if hasattr(given, "magnitude") and hasattr(given, "units"):
            return float(self.to_array(given))
        if isinstance(given, str):
            return to_cycles(given) if self.unit == "cycle" else units.magnitude(given, self.unit)
        if isinstance(given, bool) or not isinstance(given, Real):
            raise ValueError(f"expected a number or a string with a unit, not {type(given).__name__}")
        try:
            return float(given)
        except OverflowError:
            return math.inf

    def to_array(self, given: Any) -> Floats:
        """Numbers in this field's unit, from that which pint, pandas or xarray gives them. A masked one is NaN."""
        if type(given) is np.ndarray and given.dtype == np.float64:
            return given
        if hasattr(given, "dims") and hasattr(given.data, "magnitude"):
            given = given.data
        unit, given = units.unit_carried(given), given.magnitude if hasattr(given, "unit_items") else given
        try:
            array = np.asarray(given)
        except ValueError:
            raise ValueError("its rows differ in length") from None
        if array.dtype.kind not in "fiu":
            kind = {"U": "text", "S": "text", "O": "other objects"}.get(array.dtype.kind, array.dtype.name)
            raise ValueError(f"expected real numbers, not {kind}")
        array = array.astype(np.float64, copy=False)
        if np.ma.isMaskedArray(given):
            array = np.where(np.ma.getmaskarray(given), np.nan, array)
        if unit is None:
            return array
        return array * (to_cycles(f"1 {unit}") if self.unit == "cycle" else units.factor(unit, self.unit))

    def checked(self, name: str, given: Any) -> float:
        """As `to_bare`, within the hard limits, for a number that is no field of a case and is called `name`."""
        try:
            value = self.to_bare(given)
        except ValueError as error:
            raise InputError(f"{name}: {error}") from None
        if not self.admits(value):
            raise InputError(f"{name}: {self.requirement()}, not {value:g}")
        return value

    @cached_property
    def _limits(self) -> dict[str, tuple[float, Any]]:
        limits: dict[str, tuple[float | None, Any]] = {
            "above": (self.above, operator.gt),
            "at least": (self.at_least, operator.ge),
            "below": (self.below, operator.lt),
            "at most": (self.at_most, operator.le),
        }
        return {words: (limit, holds) for words, (limit, holds) in limits.items() if limit is not None}

    def validate(self, given: Any) -> float | Variation:
        """A number within the limits, in this field's unit; or a distribution or a sweep of such numbers."""
        if self.varies and not isinstance(given, str | Real) and not hasattr(given, "magnitude"):
            return parse_variation(given, self.to_bare)
        value = self.to_bare(given)
        if not self.admits(value):
            raise ValueError(f"{self.requirement()}, not {value:g}")
        return value

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        def dump(value: Any, info: Any) -> Any:
            return value.model_dump(mode=info.mode, exclude_none=True) if isinstance(value, BaseModel) else value

        serialization = core_schema.plain_serializer_function_ser_schema(dump, info_arg=True)
        return core_schema.no_info_plain_validator_function(self.validate, serialization=serialization)


Number = float | Variation

Length = Annotated[Number, Quantity("mm", above=0)]
Stress = Annotated[Number, Quantity("MPa", usual=(0, 1e4))]
StressRange = Annotated[Number, Quantity("MPa", at_least=0, usual=(0, 1e4))]
Strength = Annotated[Number, Quantity("MPa", above=0, usual=(5, 1e4))]
Modulus = Annotated[Number, Quantity("MPa", above=0, usual=(1e3, 1.3e6))]
Positive = Annotated[Number, Quantity(above=0)]
StressRatio = Annotated[Number, Quantity(below=1)]
PoissonRatio = Annotated[Number, Quantity(at_least=0, at_most=0.5)]
