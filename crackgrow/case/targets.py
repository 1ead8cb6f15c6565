"""The `[solve]`, `[required]` and `[report]` tables."""

import datetime
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import BeforeValidator, Field, create_model, model_validator

from crackgrow.case.numbers import Number, Quantity
from crackgrow.case.section import Section
from crackgrow.case.settings import Cycles, Probability
from crackgrow.case.variation import Random

if TYPE_CHECKING:
    _KeyFor = Section
else:
    # `for` cannot be written as a field of a class.
    _KeyFor = create_model("_KeyFor", __base__=Section, **{"for": (str, ...)})


def _two_ends(given: Any) -> Any:
    if not isinstance(given, list | tuple) or len(given) != 2 or any(isinstance(end, bool) for end in given):
        raise ValueError("give the two ends of the range to search, as in [0.1, 10]")
    return given


class Solve(_KeyFor):
    """Finds the input `for` at which the life, or the probability of failing within it, is just met."""

    cycles: Annotated[Number, Quantity("cycle", at_least=0)]
    failure_probability: Annotated[Number, Quantity(above=0, below=1)] | None = None
    # In the unit of the input, which is not known here.
    between: Annotated[tuple[float | str, float | str], BeforeValidator(_two_ends)] | None = None

    @property
    def path(self) -> str:
        """The dotted path of the input, as it was written."""
        return getattr(self, "for").strip()

    @model_validator(mode="after")
    def _check(self) -> Self:
        if isinstance(self.cycles, Random) or isinstance(self.failure_probability, Random):
            raise ValueError("a target may be swept, but cannot be random")
        return self


class Required(Section):
    """What the part must achieve, which the verdict is given against."""

    cycles: Cycles
    failure_probability: Probability | None = None
    annual_failure_probability: Probability | None = None


def _as_text(given: Any) -> Any:
    """TOML reads a bare date or number as one."""
    is_plain = isinstance(given, datetime.date | int) and not isinstance(given, bool)
    return str(given) if is_plain else given


_Line = Annotated[str, Field(max_length=500), BeforeValidator(_as_text)]


class SignOff(Section):
    """Who answers for a report."""

    author: _Line | None = None
    checker: _Line | None = None
    date: _Line | None = None
    reference: _Line | None = None
