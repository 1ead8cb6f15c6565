"""Draws the cracks of a random crack field."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crackgrow.case.values import Values
from crackgrow.growth.schema.crack_field import MAX_CRACKS
from crackgrow.studies.sampling.given_inputs import COUNT
from crackgrow.studies.sampling.random_numbers import Draws

_SIZES = ("crack_field.depth", "crack_field.aspect_ratio", "crack_field.half_length")
_FURTHER = ("crack_field.initiation_cycles", "crack_field.stress_factor", "crack_field.offset")
# Drawn for each crack.
PER_CRACK = (*_SIZES, *_FURTHER)
POSITION = "crack_field.position"
# Fills the places of cracks that do not exist, in mm.
_PADDING = 1e-3


def poisson_quantile(probability: Any, mean: Any) -> NDArray[np.float64]:
    """The least count whose cumulative probability reaches `probability`: a Cornish-Fisher guess, then steps."""
    from scipy.special import ndtri, pdtr

    score = ndtri(probability)
    count = np.maximum(np.round(mean + np.sqrt(mean) * score + (score**2 - 1) / 6), 0)
    while (short := pdtr(count, mean) < probability).any():
        count += short
    while (over := (count > 0) & (pdtr(np.maximum(count - 1, 0), mean) >= probability)).any():
        count -= over
    return count


def draw_cracks(
    values: Values, draws: Draws, quantiles: Mapping[str, Callable[[NDArray[np.float64]], NDArray[np.float64]]]
) -> dict[str, NDArray[np.float64]]:
    """The `cracks.*` arrays. `quantiles` holds the inverse distribution function of each size that is random."""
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
            quantiles[path](draws.for_cracks(path, width)) if path in quantiles else np.reshape(values[path], (-1, 1))
        )

    depth, ratio, half = _SIZES
    with np.errstate(all="ignore"):
        depths = size(depth)
        half_lengths = size(half) if half in values or half in quantiles else depths / size(ratio)
        room = np.maximum(np.reshape(values["crack_field.length"], (-1, 1)) - 2 * half_lengths, 0)
        positions = (draws.for_cracks(POSITION, width) - 0.5) * room
    exists = np.arange(width) < count[:, None]
    further = (path for path in _FURTHER if path in values or path in quantiles)
    return {
        **{path.replace("crack_field", "cracks"): np.where(exists, size(path), 1.0) for path in further},
        "cracks.depth": np.where(exists, depths, _PADDING),
        "cracks.half_length": np.where(exists, half_lengths, _PADDING),
        "cracks.position": np.where(exists, positions, 0.0),
        COUNT: np.where(unusable, np.nan, count),
    }
