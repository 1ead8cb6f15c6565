"""How far a population of lives lies from tests, or from a class's probabilities of failure.

Lives are in natural logarithms, with a row for each condition and a column for each sample. Each sample stands for a
normal distribution about it, of standard deviation `scatter`: what the case's own random inputs leave unexplained.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_ndtr, logsumexp, ndtr, ndtri_exp

from crackgrow.array_types import Floats

# A life of 0 or an endless one counts as this far from what it is set against, in its logarithm.
_FAR = 10.0


def bounded(lives: Floats, against: Floats) -> Floats:
    """The logarithms of lives, kept finite so that a search can leave a place where cracks arrest. NaN counts as 0."""
    with np.errstate(divide="ignore"):
        return np.clip(np.log(np.nan_to_num(lives, posinf=np.inf)), against.min() - _FAR, against.max() + _FAR)


class Likelihood(NamedTuple):
    """Of tested lives, of which the run-outs are censored. `rows` gives each test's condition."""

    log_cycles: Floats
    run_out: NDArray[np.bool_]
    rows: NDArray[np.intp]

    def cost(self, logs: Floats, scatter: float) -> float:
        """Its negative logarithm, but for a constant."""
        z = (logs[self.rows] - self.log_cycles[:, None]) / scatter
        failures = logsumexp(-0.5 * z[~self.run_out] ** 2, axis=1) - np.log(scatter)
        return -float(failures.sum() + logsumexp(log_ndtr(z[self.run_out]), axis=1).sum())


class ReliabilityMatch(NamedTuple):
    """The class fails by `log_cycles` with the probabilities whose normal scores are `scores`."""

    log_cycles: Floats
    scores: Floats

    def residuals(self, logs: Floats, scatter: float) -> Floats:
        """The case's score less the class's, at each time. Each is worked out from its smaller tail."""
        z = (self.log_cycles[:, None] - logs) / scatter
        failed, sound = (logsumexp(log_ndtr(sign * z), axis=1) - np.log(logs.size) for sign in (1, -1))
        return np.where(failed < sound, 1, -1) * ndtri_exp(np.minimum(failed, sound)) - self.scores

    def cost(self, logs: Floats, scatter: float) -> float:
        """Half the sum of their squares."""
        return 0.5 * float(np.sum(self.residuals(logs, scatter) ** 2))

    def sampling_covariance(self, logs: Floats, scatter: float) -> Floats:
        """Of the residuals, from the finite number of samples."""
        scores = self.residuals(logs, scatter) + self.scores
        density = np.exp(-0.5 * scores**2) / np.sqrt(2 * np.pi)
        return np.cov(ndtr((self.log_cycles[:, None] - logs) / scatter) / density[:, None], ddof=0) / logs.size
