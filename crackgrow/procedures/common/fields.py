"""What the schemas of the procedures share: above all, tables that are filled from a file."""

from typing import Annotated

from crackgrow.case.numbers import Number, Quantity

PoissonRatio = Annotated[Number, Quantity(at_least=0, at_most=0.5)]
