"""Confidence intervals for probabilities and means."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def student(confidence: float, freedom: Any) -> Any:
    """The half-width of a two-sided interval, in standard errors."""
    from scipy.special import stdtrit

    return stdtrit(freedom, (1 + confidence) / 2)


def reliability_index(probability: Any) -> Any:
    """β = −Φ⁻¹(probability of failure)."""
    from scipy.special import ndtri

    return 0.0 - ndtri(probability)


def binomial_interval(share: Any, samples: Any, confidence: float) -> tuple[Any, Any]:
    """Clopper and Pearson's interval. `samples` need not be whole."""
    from scipy.special import betaincinv

    hits, misses, tail = share * samples, (1 - share) * samples, (1 - confidence) / 2
    lower = np.where(share > 0, betaincinv(hits, misses + 1, tail), 0.0)
    return lower, np.where(share < 1, betaincinv(hits + 1, misses, 1 - tail), 1.0)


def weighted_interval(total: Any, variance: Any, confidence: float) -> tuple[Any, Any]:
    """The interval of a sum of weights, from gamma distributions. The upper one has a further weight of 1."""
    from scipy.special import gammaincinv

    def quantile(mean: Any, spread: Any, probability: float) -> Any:
        return np.where(mean * spread > 0, gammaincinv(mean**2 / spread, probability) * spread / mean, mean)

    return quantile(total, variance, (1 - confidence) / 2), quantile(total + 1, variance + 1, (1 + confidence) / 2)


def variance_of_total(totals: NDArray[Any], sizes: NDArray[Any]) -> Any:
    """From the scatter between independent replicates of these sizes, which are the rows of both arrays."""
    replicates, expected = np.count_nonzero(sizes, axis=0), sizes * (totals.sum(axis=0) / sizes.sum(axis=0))
    return np.square(totals - expected).sum(axis=0) * replicates / np.maximum(replicates - 1, 1)
