"""One crack or two equal ones at a central hole, following public transcriptions of Newman and Raju (NASA TM-85793).

a runs along the bore, and c along the face from the hole's edge. `width` is full, and stresses are gross.
"""

from math import cos, pi

import numpy as np

from crackgrow_kernels.branching import Real, choose, kink
from crackgrow_kernels.formulas import newman_raju
from crackgrow_kernels.formulas.newman_raju import UnitK, secant_argument, surface_crack

# A hole's radius over c, at which its edge is as good as straight.
_VERY_LARGE = 1e9


def _two_cracks(z: Real) -> Real:
    return 1 + z * (0.358 + z * (1.425 + z * (-1.578 + 2.156 * z)))


def _ligament_angle(c: Real, radius: Real, width: Real, count: int) -> Real:
    """L. Written in 1/W, which is 0 for an infinite plate."""
    return pi / width * (radius + c) if count == 2 else pi / width * (radius + c / 2) / (1 - c / width)


def _width_factor(c: Real, u: Real, radius: Real, width: Real, count: int) -> Real:
    angle = secant_argument(_ligament_angle(c, radius, width, count) * np.sqrt(u))
    return 1 / np.sqrt(np.cos(pi / width * radius) * np.cos(angle))


def corner_crack(a: Real, c: Real, thickness: Real, radius: Real, width: Real, count: int) -> tuple[UnitK, UnitK]:
    """The end of the front on the bore, then that on the face."""
    u, r = a / thickness, np.minimum(a, c) / np.maximum(a, c)

    def cubic(g1: Real, g2: Real, g3: Real) -> Real:
        return 1 + u * (g1 + u * (g2 + u * g3))

    def shallow() -> tuple[Real, ...]:
        return (
            (1 + 0.04 * r) * (1 - 0.7 * (1 - u) * (r - 0.2) * (1 - r)),
            cubic(-1.5 - 0.04 * r - 1.73 * r**2, 1.71 - 3.17 * r + 6.84 * r**2, -1.28 + 2.71 * r - 5.22 * r**2),
            cubic(-0.43 - 0.74 * r - 0.84 * r**2, 1.25 - 1.19 * r + 4.39 * r**2, -1.94 + 4.22 * r - 5.51 * r**2),
        )

    def deep() -> tuple[Real, ...]:
        on_bore = cubic(-3.64 + 0.37 * r, 5.87 - 0.49 * r, -4.32 + 0.53 * r)
        return 1.13 - 0.09 * r, on_bore, cubic(-2.07 + 0.06 * r, 4.35 + 0.16 * r, -2.93 - 0.30 * r)

    def near_hole(cosine: Real) -> Real:
        z = 1 / (1 + c / radius * cosine)
        return _two_cracks(z) / (1 + 0.13 * z**2)

    shape, h_bore, h_face = choose(kink(a <= c), shallow, deep)
    area = a * c / (thickness * radius)
    single = np.sqrt((4 / pi + area / 2) / (4 / pi + area)) if count == 1 else 1.0
    common = shape * (0.85 + 0.15 * u**0.25) * _width_factor(c, u, radius, width, count) * single
    bore, face = (point.membrane * common for point in surface_crack(a, c, thickness, np.inf))
    bent = h_bore * near_hole(np.cos((0.85 - 0.25 * u**0.25) * (pi / 2)))
    bore, face = 1.1 * bore, face * near_hole(1.0)
    return UnitK(bore * near_hole(cos(0.85 * pi / 2)), bore * bent), UnitK(face, face * h_face)


def corrected_corner_crack(
    a: Real, c: Real, thickness: Real, radius: Real, width: Real, count: int
) -> tuple[UnitK, ...]:
    """The same, raised where it falls short of two exact limits.

    At a very large hole, K is three times that of a corner crack at a straight edge. And a very small crack feels the
    width as the hole's own concentration of stress does, which takes both secants of the through crack's factor.
    """
    u, plain = a / thickness, newman_raju.corner_crack(a, c, thickness, np.inf)
    cracked = _ligament_angle(c, radius, width, count) * np.sqrt(u)
    whole = cracked + pi / width * radius * (1 - np.sqrt(np.minimum(u, 1.0)))
    narrow = np.sqrt(np.cos(secant_argument(cracked)) / np.cos(secant_argument(whole)))
    found, at_large = [], corner_crack(a, c, thickness, _VERY_LARGE * c, np.inf, count)
    for k, large, exact in zip(corner_crack(a, c, thickness, radius, width, count), at_large, plain, strict=True):
        shortfall = 3 * exact.membrane / large.membrane
        factor = narrow * np.where(kink(shortfall > 1), shortfall, 1.0)
        found.append(UnitK(factor * k.membrane, factor * k.bending))
    return tuple(found)


def through_crack(c: Real, radius: Real, width: Real, count: int, thickness: Real = np.inf) -> UnitK:
    """K for unit bypass stress, and for a pin's unit force, which bears on 2Rt and is reacted at one end."""
    z = radius / (radius + c)
    if count == 1:
        y = 0.7071 + z * (0.7548 + z * (0.3415 + z * (0.642 + 0.9196 * z)))
        pin = y * radius / width + z * (0.078 + z * (0.7588 + z * (-0.4293 + z * (0.0644 + 0.651 * z))))
    else:
        angle = np.maximum(secant_argument(_ligament_angle(c, radius, width, count)), 1e-9)
        y = _two_cracks(z)
        pin = y * (radius / width + z / pi * np.exp(0.15 * z * (z - 2)) * angle / np.sin(angle))
    scale = np.sqrt(pi * c) * _width_factor(c, 1.0, radius, width, count)
    return UnitK(y * scale, 0.0, pin * scale / (2 * radius * thickness))
