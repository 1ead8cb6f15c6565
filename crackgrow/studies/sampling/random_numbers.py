"""Uniform random numbers that depend on the seed and the sample's index alone."""

import hashlib
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from crackgrow.case.variation import EDGE

# A stratified sample is at least this many independent designs, whose scatter measures its error.
REPLICATES = 16
_LARGEST_DESIGN = 2**16
_CRACKS_A_STREAM = 32


def generator(seed: int, *purpose: object) -> np.random.Generator:
    """A stream of its own for each purpose, so that a new random input leaves the others as they were."""
    key = int.from_bytes(hashlib.sha256(" ".join(map(str, purpose)).encode()).digest()[:16], "little")
    return np.random.Generator(np.random.PCG64(np.random.SeedSequence(seed, spawn_key=(key,))))


def inside(probabilities: NDArray[np.float64]) -> NDArray[np.float64]:
    """The same array, kept off 0 and 1."""
    return np.clip(probabilities, EDGE, 1 - EDGE, out=probabilities)


def _stream(seed: int, name: str, start: int, stop: int) -> NDArray[np.float64]:
    source = generator(seed, name)
    source.bit_generator.advance(int(start))  # type: ignore[attr-defined]
    return inside(source.random(stop - start))


def crack_uniforms(seed: int, name: str, start: int, stop: int, cracks: int) -> NDArray[np.float64]:
    """A crack's number does not depend on how many cracks are asked for."""
    width = _CRACKS_A_STREAM
    groups = [
        _stream(seed, f"{name} {first}", start * width, stop * width).reshape(-1, width)[:, : cracks - first]
        for first in range(0, cracks, width)
    ]
    return np.hstack(groups)


def replicate_size(method: str, samples: int) -> int | None:
    """The number of samples in each independent design; None where every sample is independent."""
    size = min(samples // REPLICATES, _LARGEST_DESIGN)
    if method == "random" or size < 2:
        return None
    return 1 << (size.bit_length() - 1) if method == "sobol" else size


@lru_cache(maxsize=8)
def _design(method: str, seed: int, index: int, dimensions: int, size: int, is_shuffled: bool) -> NDArray[np.float64]:
    from scipy.stats import qmc

    source = generator(seed, method, index)
    if method == "sobol":
        points = qmc.Sobol(dimensions, bits=52, rng=source).random_base2((size - 1).bit_length())[:size]
    else:
        points = qmc.LatinHypercube(dimensions, rng=source).random(size)
    return inside(np.ascontiguousarray((source.permutation(points) if is_shuffled else points).T))


def uniforms(
    method: str, seed: int, samples: int, names: Sequence[str], start: int, stop: int, is_shuffled: bool = False
) -> dict[str, NDArray[np.float64]]:
    """The numbers of samples `start:stop` in a population of `samples`.

    Sobol designs of different seeds are alike in their order, so one that goes beside another must be shuffled.
    """
    size = replicate_size(method, samples)
    if size is None or not names:
        return {name: _stream(seed, name, start, stop) for name in names}
    pieces = []
    for first in range(start - start % size, stop, size):
        design = _design(method, seed, first // size, len(names), min(size, samples - first), is_shuffled)
        pieces.append(design[:, max(start - first, 0) : stop - first])
    return dict(zip(names, np.hstack(pieces), strict=True))
