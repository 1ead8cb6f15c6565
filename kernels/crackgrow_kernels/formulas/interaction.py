"""Two collinear cracks: how they raise each other's K, and when they become one."""

from collections.abc import Callable

import numpy as np

from crackgrow_kernels.branching import Real

# K and (K - E)/k² each have the form A(p) - B(p)·ln p, with p = 1 - k². These least-squares fits of A and B,
# lowest power first, give their ratio within 1e-10 for every p.
_FIRST_KIND = (
    (1.3862943611198906, 0.09657412873707526, 0.030990257262615145, 0.017413442456959506, 0.020408648256712562,
     0.01643547436889063, 0.0026800145899484595),
    (0.5, 0.12499992663991141, 0.0702892443590085, 0.047953206329578085, 0.029802145822664997,
     0.009658837857128764, 0.0006827442703330909),
)  # fmt: skip
_DIFFERENCE = (
    (0.3862943611198906, 0.039727343463039536, 0.015027494176684003, 0.03519997867455567, 0.1388735535998311,
     0.14528313012565958, 0.02499230221468865),
    (0.5, 0.37499909737984166, 0.3512890311345997, 0.33175060021793845, 0.24948537962523698,
     0.08785523457925312, 0.006390919003461663),
)  # fmt: skip


def _horner(x: Real, coefficients: tuple[float, ...]) -> Real:
    total: Real = coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        total = total * x + coefficient
    return total


def elliptic_ratio(p: Real) -> Real:
    """(1 - E/K)/k² for the complete elliptic integrals of parameter k² = 1 - p."""
    log = np.log(p)
    difference, first_kind = (_horner(p, a) - log * _horner(p, b) for a, b in (_DIFFERENCE, _FIRST_KIND))
    return difference / first_kind


def facing_tips(
    left: Real, gap: Real, right: Real, ratio: Callable[[Real], Real] = elliptic_ratio
) -> tuple[Real, Real]:
    """M at the inner tips of the left and the right crack, from their full lengths (Kim et al., eqs. 9-11).

    (L + g)/L·(1 - E/K) is written N/(N + g)·(1 - E/K)/k², which does not cancel for distant cracks.
    """
    left_open, right_open = gap / (left + gap), gap / (right + gap)
    shared = ratio(left_open + right_open * (1 - left_open))
    return (1 - (1 - right_open) * shared) / np.sqrt(right_open), (1 - (1 - left_open) * shared) / np.sqrt(left_open)


def distant_tip(own: Real, gap: Real, other: Real) -> tuple[Real, Real]:
    """The first of `facing_tips` by one of Landen's steps, which is quicker; and whether that is good to 3e-6.

    It is written as an excess over 1, so that rough roots and quotients serve.
    """
    root, whole = np.sqrt(gap * (own + gap + other)), np.sqrt((own + gap) * (other + gap))
    k, opened = own * other / (whole + root) ** 2, np.sqrt(gap * (gap + other))
    square = k * k
    screened = k * (1 / 4 + square * (1 / 32 + square * (1 / 64 + square * (41 / 4096 + square * 0.0085))))
    return 1 + other / opened * (other / (4 * (gap + opened) + 2 * other) - screened), k < 0.5


def outer_tip(own: Real, gap: Real, other: Real, ratio: Callable[[Real], Real] = elliptic_ratio) -> Real:
    """M at the tip of a through crack that faces away from its neighbour."""
    own_open, other_open = gap / (own + gap), gap / (other + gap)
    shared = ratio(own_open + other_open * (1 - own_open))
    return np.sqrt((own + gap) / (own + gap + other)) * (1 + other / (own + gap) * shared)


# The gap at which two cracks merge, from their depths and half lengths (Kim et al., eq. 12).
GAP_LIMITS: dict[str, Callable[[Real, Real, Real, Real], Real]] = {
    "touch": lambda a1, c1, a2, c2: 0.0,
    "asme-1980": lambda a1, c1, a2, c2: 2 * np.maximum(a1, a2),
    "pd6493": lambda a1, c1, a2, c2: c1 + c2,
    "half-depth": lambda a1, c1, a2, c2: 0.5 * np.maximum(a1, a2),
}
