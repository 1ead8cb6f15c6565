"""The `[crack_field]` table."""

from typing import Annotated, Self

from pydantic import model_validator

from crackgrow.case.numbers import Number, Quantity
from crackgrow.case.section import Section
from crackgrow.case.variation import Sweep
from crackgrow.growth.schema.cracks import CRACK_QUANTITIES

MAX_CRACKS = 10_000


class CrackField(Section):
    """Random cracks along a weld of some `length`, centred on the middle of the plate.

    There are `count` cracks, or a Poisson number with mean `density` × `length`. A distribution of any of the
    later keys is drawn afresh for each crack.
    """

    length: Annotated[Number, Quantity("mm", above=0)]
    count: Annotated[Number, Quantity(at_least=0, at_most=MAX_CRACKS)] | None = None
    density: Annotated[Number, Quantity("1/mm", at_least=0, usual=(0, 5))] | None = None
    depth: Annotated[Number, Quantity("mm", above=0)]
    aspect_ratio: Annotated[Number, Quantity(above=0)] | None = None
    half_length: Annotated[Number, Quantity("mm", above=0)] | None = None
    initiation_cycles: Annotated[Number, CRACK_QUANTITIES["initiation_cycles"]] | None = None
    stress_factor: Annotated[Number, CRACK_QUANTITIES["stress_factor"]] | None = None
    offset: Annotated[Number, CRACK_QUANTITIES["offset"]] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.count is None) == (self.density is None):
            raise ValueError("give either count or density")
        if (self.aspect_ratio is None) == (self.half_length is None):
            raise ValueError("give either aspect_ratio or half_length")
        counts = self.count.values if isinstance(self.count, Sweep) else [self.count]
        if any(isinstance(count, float) and not count.is_integer() for count in counts):
            raise ValueError("count must be a whole number")
        return self
