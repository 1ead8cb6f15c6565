"""Runge-Kutta pairs whose last stage is the step's result, with their interpolants."""

from math import prod
from typing import NamedTuple


class Tableau(NamedTuple):
    """`inside[j]` holds the coefficients of θ, θ², … in stage j's weight at fraction θ of the step."""

    stages: tuple[tuple[float, ...], ...]
    error: tuple[float, ...]
    inside: tuple[tuple[float, ...], ...]
    order: int
    # Two inner stages, spaced so that a jump anywhere in the step moves one of them well off the chord.
    probes: tuple[int, int]

    @property
    def third_difference(self) -> list[float]:
        """Weights on the ends and the probes that vanish for slopes quadratic in the step."""
        used = (0, *self.probes, len(self.stages) - 1)
        weights = {j: 1 / prod(self.node(j) - self.node(k) for k in used if k != j) for j in used}
        return [weights.get(j, 0.0) for j in range(len(self.stages))]

    def node(self, stage: int) -> float:
        """The fraction of the step at which a stage is taken."""
        return sum(self.stages[stage])


def _hermite(weights: tuple[float, ...], quartic: tuple[float, ...]) -> tuple[tuple[float, ...], ...]:
    """The cubic through both ends and their slopes, plus θ²(1 - θ)² times `quartic`."""
    rows = []
    for j, (b, d) in enumerate(zip((*weights, 0.0), quartic, strict=True)):
        first, last = float(j == 0), float(j == len(weights))
        rows.append((first, 3 * b - 2 * first - last + d, first + last - 2 * b - 2 * d, d))
    return tuple(rows)


_FIFTH = (35 / 384, 0.0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84)
DORMAND_PRINCE = Tableau(
    stages=(
        (),
        (1 / 5,),
        (3 / 40, 9 / 40),
        (44 / 45, -56 / 15, 32 / 9),
        (19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729),
        (9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656),
        _FIFTH,
    ),
    error=(71 / 57600, 0.0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40),
    inside=_hermite(
        _FIFTH,
        (
            -12715105075 / 11282082432,
            0.0,
            87487479700 / 32700410799,
            -10690763975 / 1880347072,
            701980252875 / 199316789632,
            -1453857185 / 822651844,
            69997945 / 29380423,
        ),
    ),
    order=5,
    probes=(2, 3),
)
