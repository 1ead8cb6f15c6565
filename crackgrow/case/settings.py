"""The fields that set a question: numbers that all samples share."""

from numbers import Real
from typing import Annotated, Any

from pydantic import BeforeValidator

from crackgrow.case.numbers import Quantity


def _not_a_switch(given: Any) -> Any:
    if isinstance(given, bool):
        raise ValueError("expected a whole number, not true or false")
    return given


def listed(given: Any) -> Any:
    """One item stands for a list of one."""
    return [given] if isinstance(given, Real | str) else given


def switched(given: Any) -> Any:
    """True stands for a table of defaults, and false for none."""
    return ({} if given else None) if isinstance(given, bool) else given


Whole = Annotated[int, BeforeValidator(_not_a_switch)]
Cycles = Annotated[float, Quantity("cycle", above=0, varies=False)]
CycleList = Annotated[tuple[Cycles, ...], BeforeValidator(listed)]
Probability = Annotated[float, Quantity(above=0, below=1, varies=False)]
Size = Annotated[float, Quantity("mm", above=0, varies=False)]
