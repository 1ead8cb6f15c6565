"""Growth laws, in mm/cycle and MPa√mm. `p` holds the sample's parameters under their names in the case."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from crackgrow_kernels.branching import Real, kink
from crackgrow_kernels.interpolation import interpolate

MOST_STAGES = 5
LEAST_MARGIN = 1e-6
_HIGHEST_RATIO, _LOWEST_CLOSURE_RATIO, ELBER_TURNING_RATIO = 1 - 1e-12, -2.0, -0.125
# Laws in which ΔK and R enter only as a product raised to the power m.
POWER_LAWS = ("paris", "walker", "elber", "asme-ferritic")


class Cycle(NamedTuple):
    """What one point of a crack front feels in one cycle."""

    delta_k: Real
    ratio: Real
    depth: Real
    tables: Any = None
    # What Kmax is multiplied by where it meets a toughness.
    relief: Real = 1.0

    @property
    def k_max(self) -> Real:
        """The cycle's highest K."""
        return self.delta_k / (1 - self.ratio)


def paris(p: Any, cycle: Cycle) -> Real:
    """Kim et al., eq. 13."""
    return p.C * cycle.delta_k**p.m


def walker(p: Any, cycle: Cycle) -> Real:
    """C·[Kmax·(1 - R)^n]^m, in logarithms, which saves a power."""
    return p.C * np.exp2(p.m * (np.log2(cycle.delta_k) + (p.n - 1) * np.log2(1 - cycle.ratio)))


def elber(p: Any, cycle: Cycle) -> Real:
    """C·[(0.5 + 0.4R)·ΔK]^m. Under the R at which that would begin to fall as compression is added, it is held."""
    ratio = np.where(kink(cycle.ratio < ELBER_TURNING_RATIO), ELBER_TURNING_RATIO, cycle.ratio)
    return p.C * ((0.5 + 0.4 * ratio) * (1 - ratio) * cycle.k_max) ** p.m


def _tensile_part(cycle: Cycle) -> tuple[Real, Real]:
    """ΔK and R of the part of a cycle that is above 0."""
    return np.minimum(cycle.delta_k, cycle.k_max), np.where(kink(cycle.ratio < 0), 0.0, cycle.ratio)


def asme_ferritic(p: Any, cycle: Cycle) -> Real:
    """C·[2.88·ΔK/(2.88 - R)]^m, the curve for ferritic steel in air that follows ASME XI."""
    delta_k, ratio = _tensile_part(cycle)
    return p.C * (2.88 * delta_k / (2.88 - ratio)) ** p.m


def fugacity_factor(pressure: Real, fraction: Real, kelvin: Real) -> Real:
    """φ of the hydrogen law, as in HELPR: the root of the gas's fugacity over that of pure hydrogen at 106 MPa."""
    return np.sqrt(fraction * pressure / 106 * np.exp(15.84 * (pressure - 106) / (8.31446 * kelvin)))


def hydrogen(p: Any, cycle: Cycle) -> Real:
    """Ferritic steel in hydrogen gas, following Code Cases 2938 and 220. The constants are for metres."""
    delta_k, ratio = _tensile_part(cycle)
    delta_k = delta_k / 1000**0.5
    low = 3.5e-14 * p.fugacity * (1 + 0.4286 * ratio) / (1 - ratio) * delta_k**6.5
    high, air = 1.5e-11 * (1 + 2 * ratio) / (1 - ratio) * delta_k**3.66, 6.89e-12 * delta_k**3
    gas = np.where(kink(low < high), low, high)
    return 1000 * p.C * np.where(kink(gas > air), gas, air)


def knees(p: Any) -> list[Real]:
    """The ΔK at which each later stage of a piecewise law takes over."""
    return [getattr(p, f"knee_{stage}") for stage in range(1, MOST_STAGES) if f"knee_{stage}" in p]


def piecewise(p: Any, cycle: Cycle) -> Real:
    """Paris lines, each taking over at its knee, where it crosses the one before."""
    coefficient, exponent = p.C_0, p.m_0
    for stage, knee in enumerate(knees(p), start=1):
        beyond = kink(cycle.delta_k > knee)
        coefficient = np.where(beyond, getattr(p, f"C_{stage}"), coefficient)
        exponent = np.where(beyond, getattr(p, f"m_{stage}"), exponent)
    return coefficient * cycle.delta_k**exponent


def closure_constants(alpha: Real, stress_over_flow: Real) -> tuple[Real, Real]:
    """A0 and A1 of Newman's crack-opening function."""
    a0 = (0.825 - 0.34 * alpha + 0.05 * alpha**2) * np.cos(np.pi / 2 * stress_over_flow) ** (1 / alpha)
    return a0, (0.415 - 0.071 * alpha) * stress_over_flow


def opening_ratio(ratio: Real, a0: Real, a1: Real) -> Real:
    """Newman's f = Kop/Kmax."""
    a3 = 2 * a0 + a1 - 1
    a2 = 1 - a0 - a1 - a3
    cubic = a0 + a1 * ratio + a2 * ratio**2 + a3 * ratio**3
    return np.where(ratio >= 0, np.maximum(ratio, cubic), a0 + a1 * np.maximum(ratio, _LOWEST_CLOSURE_RATIO))


def _open_fraction(p: Any, ratio: Real) -> Real:
    return (1 - opening_ratio(ratio, p.closure_a0, p.closure_a1)) / (1 - ratio)


def _margin_to_fracture(p: Any, cycle: Cycle) -> Real:
    """1 - Kmax/Kc. The floor serves a ligament between two cracks, which tears without ending the run."""
    margin = 1 - cycle.relief * cycle.k_max / p.critical_k
    return np.where(kink(margin < LEAST_MARGIN), LEAST_MARGIN, margin)


def short_crack(p: Any, depth: Real) -> Real:
    """El Haddad's factor on a long crack's threshold."""
    return np.sqrt(depth / (depth + p.intrinsic_size)) if "intrinsic_size" in p else 1.0


def fixed_threshold(p: Any, cycle: Cycle) -> Real:
    """The same at every R."""
    return p.threshold * short_crack(p, cycle.depth)


def nasgro_threshold(p: Any, cycle: Cycle) -> Real:
    """ΔKth, from its long-crack value ΔK0 at R = 0."""
    c_th = np.where(cycle.ratio >= 0, p.cth_positive, p.cth_negative)
    closure = (_open_fraction(p, cycle.ratio) / (1 - p.closure_a0)) ** (1 + c_th * cycle.ratio)
    return p.delta_k0 * short_crack(p, cycle.depth) / closure


def nasgro(p: Any, cycle: Cycle) -> Real:
    """The Forman-Mettu equation with Newman's closure."""
    near_threshold = np.maximum(1 - nasgro_threshold(p, cycle) / cycle.delta_k, 0.0)
    effective = _open_fraction(p, cycle.ratio) * cycle.delta_k
    return p.C * np.exp2(p.n * np.log2(effective) - p.q * np.log2(_margin_to_fracture(p, cycle))) * near_threshold**p.p


def hartman_schijve_threshold(p: Any, cycle: Cycle) -> Real:
    """The full range whose tensile part equals the threshold."""
    return fixed_threshold(p, cycle) * np.maximum(1 - cycle.ratio, 1.0)


def hartman_schijve(p: Any, cycle: Cycle) -> Real:
    """D·[(ΔK - ΔKthr)/√(1 - Kmax/A)]^p, where ΔK is the tensile part of the cycle."""
    excess = np.minimum(cycle.delta_k, cycle.k_max) - fixed_threshold(p, cycle)
    return p.C * (np.maximum(excess, 0.0) / np.sqrt(_margin_to_fracture(p, cycle))) ** p.p


def tabulated(p: Any, cycle: Cycle) -> Real:
    """Linear in ln ΔK, ln rate and R."""
    knots = cycle.tables.log_delta_k_at(cycle.ratio)
    return p.C * np.exp(interpolate(np.log(cycle.delta_k), knots, cycle.tables.log_rates))


class Law(NamedTuple):
    """A rate, and the ΔK up to which there is no growth, which must not depend on the cycle's own ΔK."""

    rate: Callable[[Any, Cycle], Real]
    threshold: Callable[[Any, Cycle], Real] = fixed_threshold


LAWS = {
    "paris": Law(paris),
    "walker": Law(walker),
    "elber": Law(elber),
    "piecewise": Law(piecewise),
    "nasgro": Law(nasgro, nasgro_threshold),
    "hartman-schijve": Law(hartman_schijve, hartman_schijve_threshold),
    "table": Law(tabulated),
    "asme-ferritic": Law(asme_ferritic),
    "hydrogen": Law(hydrogen),
}


def _smooth(law: Law) -> Law:
    """Less its own rate at the threshold, so that it rises from 0 there: for Paris's law, C·(ΔK^m - ΔKth^m)."""
    return Law(lambda p, x: np.maximum(law.rate(p, x) - law.rate(p, x._replace(delta_k=law.threshold(p, x))), 0.0))


LAWS |= {f"smooth-{name}": _smooth(LAWS[name]) for name in (*POWER_LAWS, "piecewise")}


def shifted(delta_k: Real, peak: Real) -> tuple[Real, Real]:
    """ΔK and R of a cycle whose Kmax, with that of any residual stress, is `peak`. Both are 0 if it stays shut."""
    opens = kink((peak > 0) & (delta_k > 0))
    ratio = np.where(opens, np.minimum(1 - delta_k / peak, _HIGHEST_RATIO), 0.0)
    # Laws bend at these ratios, which only a residual stress makes a crack pass.
    kink(ratio < 0)
    kink(ratio < _LOWEST_CLOSURE_RATIO)
    return np.where(opens, delta_k, 0.0), ratio


def surface_closure(ratio: Real) -> Real:
    """β_R, which multiplies ΔK at a surface tip."""
    positive = np.minimum(np.maximum(ratio, 0.0), 1.0)
    return 0.9 + 0.2 * positive**2 - 0.1 * positive**4
