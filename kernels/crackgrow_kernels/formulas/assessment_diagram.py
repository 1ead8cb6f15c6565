"""The Option 1 failure assessment diagram, following public transcriptions of BS 7910."""

from typing import NamedTuple

import numpy as np

from crackgrow_kernels.branching import Real

# In MPa. A stronger steel has no yield plateau.
PLATEAU_YIELD_LIMIT = 946.0


class Diagram(NamedTuple):
    """The constants of one material's curve. `fad_knee` is f just past Lr = 1."""

    fad_mu: Real
    fad_knee: Real
    fad_exponent: Real
    fad_cut_off: Real


def _before_yield(lr: Real, mu: Real) -> Real:
    return (0.3 + 0.7 * np.exp(-mu * lr**6)) / np.sqrt(1 + lr**2 / 2)


def diagram(yield_strength: Real, tensile_strength: Real, modulus: Real, plateau: bool | None) -> Diagram:
    """For continuous yielding; for a yield plateau, where μ = 0 leaves the plain first branch; or the lower one."""
    hardening = 0.3 * (1 - yield_strength / tensile_strength)
    mu = 0.0 if plateau else np.minimum(0.001 * modulus / yield_strength, 0.6)
    knee = _before_yield(1.0, mu)
    if plateau is not False:
        lam = 1 + modulus * 0.0375 * (1 - 0.001 * np.minimum(yield_strength, PLATEAU_YIELD_LIMIT)) / yield_strength
        dropped = np.where(yield_strength < PLATEAU_YIELD_LIMIT, (lam + 1 / (2 * lam)) ** -0.5, knee)[()]
        knee = dropped if plateau else np.minimum(knee, dropped)
    cut_off = (yield_strength + tensile_strength) / (2 * yield_strength)
    # A metal that does not harden is cut off before the exponent counts.
    return Diagram(mu, knee, (hardening - 1) / (2 * np.maximum(hardening, 1e-3)), cut_off)


def allowed_kr(lr: Real, curve: Diagram) -> Real:
    """f(Lr), continued past the cut-off, which is tested apart."""
    return np.where(lr < 1, _before_yield(lr, curve.fad_mu), curve.fad_knee * np.maximum(lr, 1.0) ** curve.fad_exponent)


def lost_to_surface_crack(a: Real, c: Real, thickness: Real, width: Real) -> Real:
    """α."""
    return a / thickness * np.maximum(c / (c + thickness), 2 * c / width)


def surface_reference_stress(lost: Real, membrane: Real, bending: Real, pinned: bool) -> Real:
    """A plate that has lost this part of its section, on one face."""
    left = np.maximum(1 - lost, 1e-6)
    x = bending + (3 * membrane * lost if pinned else 0.0)
    return (x + np.sqrt(x**2 + 9 * membrane**2 * left**2)) / (3 * left**2)


def through_reference_stress(lost: Real, membrane: Real, bending: Real) -> Real:
    """A plate that has lost this part of its width."""
    return (bending + np.sqrt(bending**2 + 9 * membrane**2)) / (3 * np.maximum(1 - lost, 1e-6))


def plasticity_term(chi: Real, lr: Real) -> Real:
    """ρ, from χ = K_secondary·Lr/K_primary. The fit holds up to χ = 4 and is held there beyond."""
    chi = np.minimum(chi, 4.0)
    rho1 = 0.1 * chi**0.714 - 0.007 * chi**2 + 3e-5 * chi**5
    return rho1 * np.minimum(np.maximum(4 * (1.05 - lr), 0.0), 1.0)
