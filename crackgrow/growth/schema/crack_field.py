"""The `[crack_field]` table, and the drawing of its cracks."""

import math
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np
from pydantic import model_validator

from crackgrow.array_types import Floats
from crackgrow.case.items import Draws, Items, Largest
from crackgrow.case.numbers import Number, Quantity
from crackgrow.case.section import Section
from crackgrow.case.values import Values
from crackgrow.case.variation import Random, Sweep
from crackgrow.errors import InputError
from crackgrow.growth.schema.cracks import CRACK_QUANTITIES
from crackgrow.growth.schema.weld import TOE_QUANTITIES

MAX_CRACKS = 10_000
COUNT = "cracks.count"
_SIZES = ("crack_field.depth", "crack_field.aspect_ratio", "crack_field.half_length")
_FURTHER = tuple(f"crack_field.{key}" for key in ("initiation_cycles", "stress_factor", "offset", *TOE_QUANTITIES))
_POSITION = "crack_field.position"
# Fills the places of cracks that do not exist, in mm.
_PADDING = 1e-3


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
    toe_angle: Annotated[Number, CRACK_QUANTITIES["toe_angle"]] | None = None
    toe_radius: Annotated[Number, CRACK_QUANTITIES["toe_radius"]] | None = None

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


def poisson_quantile(probability: Any, mean: Any) -> Floats:
    """The least count whose cumulative probability reaches `probability`: a Cornish-Fisher guess, then steps."""
    from scipy.special import ndtri, pdtr

    score = ndtri(probability)
    count = np.maximum(np.round(mean + np.sqrt(mean) * score + (score**2 - 1) / 6), 0)
    while (short := pdtr(count, mean) < probability).any():
        count += short
    while (over := (count > 0) & (pdtr(np.maximum(count - 1, 0), mean) >= probability)).any():
        count -= over
    return count


class FieldCracks(Items):
    """A number of cracks, or a Poisson number of them, at random places."""

    table, recorded = "crack_field", (COUNT,)

    def __init__(self, is_poisson: bool, random: Mapping[str, Random], largest: Largest) -> None:
        self.random = {path: random[path] for path in (*_SIZES, *_FURTHER) if path in random}
        self.names, self.item_names = [COUNT] * is_poisson, [*self.random, _POSITION]

        def mean_count(probability: float) -> float:
            keys = ("density", "length") if is_poisson else ("count",)
            return math.prod(largest(f"crack_field.{key}", probability) for key in keys)

        self.usual, self._extreme_mean = max(mean_count(0.99), 1 + is_poisson), mean_count(1 - 1e-10)
        if self.usual + is_poisson * 8 * math.sqrt(self.usual) > MAX_CRACKS:
            raise InputError(f"crack_field: about {self.usual:,.0f} cracks a sample; the limit is {MAX_CRACKS:,}")

    @cached_property
    def most(self) -> int:  # type: ignore[override]
        count = min(max(self._extreme_mean, 0), MAX_CRACKS)
        if self.names:
            count = float(poisson_quantile(np.array([1 - 1e-13]), count)[0])
        return min(max(round(count), 2), MAX_CRACKS)

    def draw(
        self, values: Values, draws: Draws, quantiles: Mapping[str, Callable[[Floats], Floats]]
    ) -> dict[str, Floats]:
        if "crack_field.count" in values:
            count = np.round(np.broadcast_to(values["crack_field.count"], values.samples))
        else:
            mean = np.nan_to_num(values["crack_field.density"] * values["crack_field.length"])
            count = poisson_quantile(draws.by_name[COUNT], np.clip(mean, 0, 2 * MAX_CRACKS))
        unusable = ~((count >= 0) & (count <= MAX_CRACKS))
        count = np.where(unusable, 0, count)
        # Never one column by chance: a sample must take the same path through the kernel in any chunk.
        is_fixed = isinstance(values.get("crack_field.count"), float)
        width = max(1 if is_fixed else 2, int(count.max()))

        def size(path: str) -> Any:
            return (
                quantiles[path](draws.for_items(path, width))
                if path in quantiles
                else np.reshape(values[path], (-1, 1))
            )

        depth, ratio, half = _SIZES
        with np.errstate(all="ignore"):
            depths = size(depth)
            half_lengths = size(half) if half in values or half in quantiles else depths / size(ratio)
            room = np.maximum(np.reshape(values["crack_field.length"], (-1, 1)) - 2 * half_lengths, 0)
            positions = (draws.for_items(_POSITION, width) - 0.5) * room
        exists = np.arange(width) < count[:, None]
        further = (path for path in _FURTHER if path in values or path in quantiles)
        return {
            **{path.replace("crack_field", "cracks"): np.where(exists, size(path), 1.0) for path in further},
            "cracks.depth": np.where(exists, depths, _PADDING),
            "cracks.half_length": np.where(exists, half_lengths, _PADDING),
            "cracks.position": np.where(exists, positions, 0.0),
            COUNT: np.where(unusable, np.nan, count),
        }
