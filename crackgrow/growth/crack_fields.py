"""Draws the cracks of a random crack field."""

import math
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.case.items import Draws, Items, Largest
from crackgrow.case.values import Values
from crackgrow.case.variation import Random
from crackgrow.errors import InputError
from crackgrow.growth.schema.crack_field import MAX_CRACKS

COUNT = "cracks.count"
_SIZES = ("crack_field.depth", "crack_field.aspect_ratio", "crack_field.half_length")
_FURTHER = ("crack_field.initiation_cycles", "crack_field.stress_factor", "crack_field.offset")
_POSITION = "crack_field.position"
# Fills the places of cracks that do not exist, in mm.
_PADDING = 1e-3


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
