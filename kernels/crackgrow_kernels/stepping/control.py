"""What the adaptive stepper makes of `rtol`.

The shares were set so that the worst life error over large random populations stays well under `rtol`;
`benchmarks/accuracy.py` measures that on fresh ones.
"""

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.formulas.laws import POWER_LAWS
from crackgrow_kernels.model import Model

# No step of a lone crack is longer: beyond it the error estimate cannot be trusted.
LONGEST_STEP = 0.7
# Other models are too various to have had shares set for them, and take this part of the share.
_CAUTION = 0.2
# From this rtol up, single precision in K, which moves a life by about 1e-6, does not show.
_SINGLE_PRECISION_RTOL = 1e-4


def _plain(model: Model) -> bool:
    """A surface crack under a power law, with no threshold to magnify an error in K and at most a simple fit of Mk."""
    smooth = model.law in POWER_LAWS and "threshold" not in model.given and model.loading != "weibull"
    return smooth and model.geometry == "surface" and model.weld in ("none", "dijkstra")


def single_precision_serves(model: Model, rtol: Real) -> bool:
    """Decided by the case, never by a chunk's own numbers."""
    return _plain(model) and model.stepper == "adaptive" and np.ndim(rtol) == 0 and bool(rtol >= _SINGLE_PRECISION_RTOL)


def step_control(model: Model, rtol: Real) -> dict[str, Real]:
    """The error allowed in one step, and the length of the first."""
    # Above `trusted`, steps are so long that the estimate runs low, and the allowance grows more slowly than rtol.
    share, trusted = (0.12, 1e-3) if model.many else (0.35, 1e-4)
    if not _plain(model) or model.toughness_stops:
        share *= _CAUTION
    return {
        "step_error": share * np.minimum(rtol, np.sqrt(rtol * trusted)),
        "first_step": np.minimum(3.6 * np.power(rtol, 0.2), LONGEST_STEP),
    }
