"""Other ways to get the single-crack workload's lives."""

from typing import Any

import numpy as np
from workloads import STOP, THICKNESS, WIDTH

from crackgrow_kernels.formulas.newman_raju import surface_crack


def numpy_rk4(inputs: dict[str, Any], steps: int = 12) -> Any:
    """Classical Runge-Kutta in ln a, with every sample in one array and no error control."""
    stress, coefficient, m = inputs["load.membrane_range"], inputs["law.C"], inputs["law.m"]

    def slopes(log_a: Any, y: Any) -> Any:
        a, c = np.exp(log_a), np.exp(y[0])
        deepest, tip = (point.membrane for point in surface_crack(a, c, THICKNESS, WIDTH[1]))
        return np.array([(tip / deepest) ** m * a / c, a / (coefficient * (stress * deepest) ** m)])

    x = np.log(inputs["cracks.depth"][:, 0])
    y, h = np.array([np.log(inputs["cracks.half_length"][:, 0]), 0 * x]), (np.log(STOP * THICKNESS) - x) / steps
    for _ in range(steps):
        k1 = slopes(x, y)
        k2 = slopes(x + h / 2, y + h / 2 * k1)
        k3 = slopes(x + h / 2, y + h / 2 * k2)
        x, y = x + h, y + h / 6 * (k1 + 2 * (k2 + k3) + slopes(x + h, y + h * k3))
    return y[1]


def with_damocles(inputs: dict[str, Any]) -> Any:
    """A simpler problem: one frozen shape and one exponent for all samples. It takes metres and the half width."""
    from damocles.fracture import ParisLaw, grow
    from damocles.newman_raju import NewmanRajuSurfaceCrack

    geometry = NewmanRajuSurfaceCrack(thickness=THICKNESS / 1000, width=WIDTH[1] / 2000, aspect=0.8)
    stress, last = inputs["load.membrane_range"], np.array([STOP * THICKNESS / 1000])
    # It stops only at a toughness, so each sample is given the K that it has at the final depth.
    toughness = geometry.y(last) * stress * np.sqrt(np.pi * last)
    law = ParisLaw(inputs["law.C"] * 1000**0.5, 3.0)
    return grow(inputs["cracks.depth"][:, 0] / 1000, stress, geometry, law, toughness).cycles_to_failure
