"""Confidence intervals for probabilities and means."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def student(confidence: float, freedom: float) -> float:
    """The half-width of a two-sided interval, in standard errors."""
    from scipy.special import stdtrit

    return float(stdtrit(freedom, (1 + confidence) / 2))


def reliability_index(probability: float | None) -> float | None:
    """β = −Φ⁻¹(probability of failure)."""
    from scipy.special import ndtri

    return None if probability is None else 0.0 - float(ndtri(probability))


def binomial_interval(share: Any, samples: Any, confidence: float) -> tuple[Any, Any]:
    """Clopper and Pearson's interval. `samples` need not be whole."""
    from scipy.special import betaincinv

    hits, misses, tail = share * samples, (1 - share) * samples, (1 - confidence) / 2
    lower = np.where(share > 0, betaincinv(hits, misses + 1, tail), 0.0)
    return lower, np.where(share < 1, betaincinv(hits + 1, misses, 1 - tail), 1.0)


def variance_of_total(totals: NDArray[Any], sizes: NDArray[Any]) -> Any:
    """From the scatter between independent designs of these sizes, one a row of `totals`."""
    expected = np.multiply.outer(sizes, totals.sum(axis=0) / sizes.sum())
    return np.square(totals - expected).sum(axis=0) * len(sizes) / (len(sizes) - 1)


def share_interval(counts: NDArray[Any], sizes: NDArray[Any], stratified: bool, confidence: float) -> tuple[Any, Any]:
    """The interval of a share that was counted in blocks, one a row of `counts`.

    The blocks of a stratified sample are its independent designs. It is worth as many random samples as would give
    the variance seen between them. One count squared is added to that variance, as designs may agree by chance.
    """
    samples = sizes.sum()
    share = counts.sum(axis=0) / samples
    if stratified and len(sizes) > 1:
        widening = (student(confidence, len(sizes) - 1) / student(confidence, np.inf)) ** 2
        worth = share * (1 - share) * float(samples) ** 2 / ((variance_of_total(counts, sizes) + 1) * widening)
        samples = np.where(worth > 0, worth, samples)
    return binomial_interval(share, samples, confidence)


def weighted_interval(total: float, variance: float, confidence: float) -> tuple[float, float]:
    """The interval of a sum of weights up to 1, from gamma distributions. The upper one has a further weight of 1."""
    from scipy.special import gammaincinv

    def quantile(mean: float, spread: float, probability: float) -> float:
        return float(gammaincinv(mean**2 / spread, probability) * spread / mean) if mean * spread > 0 else mean

    return quantile(total, variance, (1 - confidence) / 2), quantile(total + 1, variance + 1, (1 + confidence) / 2)
