"""Bowness and Lee's three-dimensional Mk for a sharp 45° toe, before the floor at 1.

u = a/t, r = a/c and s = c/a. The g's are numbered as in the fits.
"""

from typing import NamedTuple

import numpy as np

from crackgrow_kernels.branching import Real, kink


class Attachment(NamedTuple):
    """The g's that depend on the attachment alone, for the deepest point or the surface, in membrane or bending."""

    dm_g5: Real
    dm_g6: Real
    dm_g7: Real
    dm_g8: Real
    db_g6: Real
    db_g7: Real
    db_g8: Real
    db_g9: Real
    sm_g2: Real
    sm_g3: Real
    sm_g4: Real
    sm_g6: Real
    sm_g7: Real
    sm_g8: Real
    sm_g11: Real
    sm_g12: Real
    sb_g2: Real
    sb_g3: Real
    sb_g4: Real
    sb_g6: Real
    sb_g7: Real
    sb_g8: Real
    sb_g12: Real
    sb_g13: Real


def attachment(length_ratio: Real) -> Attachment:
    """From attachment length over thickness, which is held within the fit's range."""
    w = np.minimum(np.maximum(length_ratio, 0.5), 2.75)
    return Attachment(
        dm_g5=-0.015647 * w**3 + 0.090889 * w**2 - 0.17180 * w - 0.24587,
        dm_g6=-0.20136 * w**2 + 0.93311 * w - 0.41496,
        dm_g7=0.20188 * w**2 - 0.97857 * w + 0.068225,
        dm_g8=-0.027338 * w**2 + 0.12551 * w - 11.218,
        db_g6=-0.059798 * w**3 + 0.38091 * w**2 - 0.8022020 * w + 0.31906,
        db_g7=-0.35848 * w**2 + 1.3975 * w - 1.7535,
        db_g8=0.31288 * w**2 - 1.3599 * w + 1.6611,
        db_g9=-0.001470 * w**2 - 0.0025074 * w - 0.0089846,
        sm_g2=-0.000054546 * w**2 + 0.00013651 * w - 0.00047844,
        sm_g3=0.00049192 * w**2 - 0.0013595 * w + 0.011400,
        sm_g4=0.0071654 * w**2 - 0.033399 * w - 0.25064,
        sm_g6=-0.0016713 * w**2 + 0.0090620 * w - 0.016479,
        sm_g7=-0.0031615 * w**2 - 0.010944 * w + 0.13967,
        sm_g8=-0.045206 * w**3 + 0.32380 * w**2 - 0.68935 * w + 1.4954,
        sm_g11=-0.10553 * w**3 + 0.59894 * w**2 - 1.0942 * w - 1.2650,
        sm_g12=0.043891 * w**3 - 0.24898 * w**2 + 0.44732 * w + 0.60136,
        sb_g2=-0.000044010 * w**2 + 0.00014425 * w - 0.00086706,
        sb_g3=0.00039951 * w**2 - 0.0013715 * w + 0.014251,
        sb_g4=0.0046169 * w**2 - 0.017917 * w - 0.16335,
        sb_g6=-0.00037981 * w**2 + 0.0025078 * w + 0.00014693,
        sb_g7=-0.0038508 * w**2 + 0.0023212 * w - 0.026862,
        sb_g8=-0.011911 * w**3 + 0.082625 * w**2 - 0.16086 * w + 1.2302,
        sb_g12=-0.14895 * w**3 + 0.815 * w**2 - 1.4795 * w - 0.89808,
        sb_g13=0.055459 * w**3 - 0.30180 * w**2 + 0.54154 * w + 0.53433,
    )


def deepest_membrane(u: Real, r: Real, w: Attachment) -> Real:
    """Mk at the deepest point in tension."""
    g1 = -1.0343 * r**2 - 0.15657 * r + 1.3409
    g2 = 1.3218 * r**-0.61153
    g3 = -0.87238 * r + 1.2788
    g4 = -0.46190 * r**3 + 0.67090 * r**2 - 0.37571 * r + 4.6511
    f1 = 0.43358 * u ** (g1 + (g2 * u) ** g3) + 0.93163 * np.exp(u**-0.050966) + g4
    f2 = -0.21521 * (1 - u) ** 176.4199 + 2.8141 * u ** (-0.10740 * u)
    f3 = 0.33994 * u**w.dm_g5 + 1.9493 * u**0.23003 + w.dm_g6 * u**2 + w.dm_g7 * u + w.dm_g8
    return f1 + f2 + f3


def deepest_bending(u: Real, r: Real, w: Attachment) -> Real:
    """Mk at the deepest point in bending."""
    g1 = -0.014992 * r**2 - 0.021401 * r - 0.23851
    g2 = 0.61775 * r**-1.0278
    g3 = 0.00013242 * r - 1.4744
    g4 = -0.28783 * r**3 + 0.58706 * r**2 - 0.37198 * r - 0.89887
    g5 = -17.195 * u**2 + 12.468 * u - 0.51662
    f1 = 0.065916 * u ** (g1 + (g2 * u) ** g3) + 0.52086 * np.exp(u**-0.10364) + g4
    f2 = -0.021950 * (1 - u) ** 2.8086 + 0.021403 * u**g5
    f3 = 0.23344 * u**w.db_g6 - 0.14827 * u**-0.20077 + w.db_g7 * u**2 + w.db_g8 * u + w.db_g9
    return f1 + f2 + f3


def surface_membrane(u: Real, r: Real, w: Attachment) -> Real:
    """Mk at the surface tips in tension."""
    s = 1 / r
    g1 = 0.0078157 * s**2 - 0.070664 * s + 1.8508
    g5 = -0.018640 * s**2 + 0.24311 * s - 1.7644
    g9 = -0.25473 * r**2 + 0.40928 * r + 0.0021892
    g10 = 37.423 * r**2 - 15.741 * r + 64.903
    g13 = -0.011411 * r**2 + 0.004369 * r + 0.51732
    f1 = g1 * u ** (w.sm_g2 * s**2 + w.sm_g3 * s + w.sm_g4) + g5 * (1 - u) ** (w.sm_g6 * s**2 + w.sm_g7 * s + w.sm_g8)
    f2 = (-0.28639 * r**2 + 0.35411 * r + 1.6430) * u**g9 + 0.27449 * (1 - u) ** g10
    f3 = w.sm_g11 * u**0.75429 + w.sm_g12 * np.exp(u**g13)
    return f1 * f2 * f3


def surface_bending(u: Real, r: Real, w: Attachment) -> Real:
    """Mk at the surface tips in bending."""
    s = 1 / r
    g1 = 0.0023232 * s**2 - 0.00037156 * s + 4.5985
    g5 = -0.018524 * s**2 + 0.27810 * s - 5.4253
    g9 = 0.27798 * u**3 - 1.2144 * u**2 - 2.4680 * u + 0.099981
    g10 = -0.25922 * r**2 + 0.39566 * r + 0.011759
    g11 = 6.5964 * r**2 + 55.787 * r + 37.053
    g14 = -0.01343 * r**2 + 0.0066702 * r + 0.75939
    f1 = (
        g1 * u ** (w.sb_g2 * s**2 + w.sb_g3 * s + w.sb_g4)
        + g5 * (1 - u) ** (w.sb_g6 * s**2 + w.sb_g7 * s + w.sb_g8)
        + g9
    )
    f2 = (-0.35006 * r**2 + 0.40768 * r + 1.7053) * u**g10 + 0.24988 * (1 - u) ** g11
    f3 = w.sb_g12 * u**0.94761 + w.sb_g13 * np.exp(u**g14)
    return f1 * f2 * f3


def factors(u: Real, r: Real, w: Attachment) -> list[Real]:
    """Membrane and bending Mk at the depth, then at the tips. Shapes beyond the fit take its nearest edge."""
    u = np.where(kink(u > 0.9), 0.9, u)
    r = np.where(kink(r < 0.1), 0.1, np.minimum(r, 1.0))
    fits = (
        deepest_membrane(u, r, w),
        np.where(u > 0.5, 0.0, deepest_bending(u, r, w)),
        surface_membrane(u, r, w),
        surface_bending(u, r, w),
    )
    return [np.where(kink(mk < 1), 1.0, mk) for mk in fits]
