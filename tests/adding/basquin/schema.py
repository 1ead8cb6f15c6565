from typing import Annotated, Literal

from crackgrow.case.base import Case
from crackgrow.case.numbers import Number, Quantity
from crackgrow.case.values import Fault


class BasquinCase(Case):
    analysis: Literal["basquin"] = "basquin"
    amplitude: Annotated[Number, Quantity("MPa", above=0)]
    # The amplitude that breaks the part in one cycle.
    strength: Annotated[Number, Quantity("MPa", above=0)]
    slope: Annotated[Number, Quantity(above=0)] = 3.0

    def faults(self, values):
        yield Fault("amplitude", values["amplitude"] > values["strength"], "is above the strength")
