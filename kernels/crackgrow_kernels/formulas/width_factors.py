"""What the edges of a plate do to a crack that is off centre, or one of a row.

`size` is a through crack's half length, or a surface crack's c√(a/t), as in Newman and Raju's own factor.
"""

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.formulas.newman_raju import secant_argument


def off_centre(size: Real, nearer: Real, farther: Real) -> tuple[Real, Real]:
    """At the tip toward the nearer edge and at the other, from the centre's distances to the edges (NASGRO's TC23)."""
    share = nearer / (nearer + farther)
    first = secant_argument(np.pi / 2 * size / nearer)
    cosine, even = np.cos(first), np.sin(np.pi * share)
    near = (even + (1 - even) * 0.25 * (1 + cosine**0.25) ** 2) / np.sqrt(cosine)
    # sin(8·atan t), by doubling the angle.
    t = np.maximum(1 - 2 * share, 0.0) ** 0.9
    sine, cosine = (part / (1 + t * t) for part in (2 * t, 1 - t * t))
    wave = 4 * sine * cosine * (cosine * cosine - sine * sine)
    return near, 1 + (1 / np.sqrt(np.cos(first * (4 / 7 + 3 / 7 * nearer / farther))) - 1) / (1 + 0.21 * wave)


def of_row(others: Real) -> Real:
    """At every point of a crack. `others` is twice the sum of the other cracks' sizes, over the width."""
    return 1 / np.cos(secant_argument(np.pi / 2 * others)) ** 0.25
