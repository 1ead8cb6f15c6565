"""The things of which one sample holds several, such as cracks, as the drawing of samples sees them."""

from collections.abc import Callable, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from crackgrow.array_types import Floats
from crackgrow.case.values import Values
from crackgrow.case.variation import Random

# The greatest value that an input takes; of a random one, its quantile at the probability given.
Largest = Callable[[str, float], float]


class Draws(NamedTuple):
    """Independent uniform numbers: one a sample for each name, and on request a (samples, items) array."""

    by_name: dict[str, Floats]
    for_items: Callable[[str, int], Floats]


class Items:
    """Items that a case lists, `usual` to a sample. A subclass draws them at random."""

    # The table of the case that they are drawn from.
    table = ""
    # The inputs that are drawn afresh for each item.
    random: Mapping[str, Random] = MappingProxyType({})
    # What `draw` asks of `Draws.by_name` and of `Draws.for_items`, and which of its arrays a result keeps.
    names: Sequence[str] = ()
    item_names: Sequence[str] = ()
    recorded: Sequence[str] = ()
    # A number of drawn items that a sample all but never exceeds.
    most = 0

    def __init__(self, usual: float = 1) -> None:
        self.usual = usual

    def draw(
        self, values: Values, draws: Draws, quantiles: Mapping[str, Callable[[Floats], Floats]]
    ) -> dict[str, Floats]:
        """The items' arrays. `quantiles` holds the inverse distribution function of each of `random`."""
        return {}
