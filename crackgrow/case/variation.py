"""Numbers that vary in a study: distributions and sweeps."""

from collections.abc import Callable
from typing import Any

from crackgrow.case.section import Section


class Variation(Section):
    """A number that differs from sample to sample."""


def parse_variation(given: Any, to_bare: Callable[[Any], float]) -> Variation:
    """A distribution or a sweep. `to_bare` converts one number or string to the field's bare unit."""
    raise ValueError("expected a number, a string with a unit, a distribution or a sweep")
