"""The life of a pipe of hydrogen, in a verification case of Sandia's HELPR.

HELPR holds a/c fixed and grows the deepest point alone, so the crack is posed as a table of geometry factors.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.case.base import Case
from crackgrow.case.batch import Options
from crackgrow.case.screening import evaluate
from crackgrow.case.values import Values
from crackgrow.growth.checks.columns import data_columns
from crackgrow.growth.public_formulas import stress_intensity
from crackgrow.validation.check import Check, Group
from crackgrow_kernels.formulas.newman_raju import shape_factor

_WALL, _INNER_RADIUS, _PRESSURE, _RATIO, _ASPECT_RATIO = 12.7, 149.352, 19.9948, 0.5, 3.175 / 20
_ROOT_METRE = np.sqrt(1000)
# In a/t. The life is summed over these slices, in each of which a residual stress can stand for a constant K.
_SLICES = np.linspace(0.25, 0.8, 221)
_QUOTED = np.array([0.3, 0.5, 0.8])
# An independent integration gave whole cycles. The spreadsheet is not converged.
_WHOLE_CYCLE, _SPREADSHEET = 1.0, 0.01


def _helpr_k(depth: Floats) -> Floats:
    """HELPR's default K, for a unit pressure."""
    thinness, e = _INNER_RADIUS / _WALL + 0.5, 2 * depth / (_ASPECT_RATIO * _WALL)
    factor = 1.12 + 0.053 * e + 0.0055 * e**2 + (1 + 0.02 * e + 0.0191 * e**2) * (20 - thinness) ** 2 / 1400
    return thinness * np.sqrt(np.pi * depth / shape_factor(_ASPECT_RATIO)) * factor


def _own_k(depth: Floats) -> Floats:
    pipe: dict[str, Any] = {"kind": "pipe-axial", "side": "inner", "inner_radius": _INNER_RADIUS}
    return stress_intensity(depth, depth / _ASPECT_RATIO, _WALL, pressure=1.0, **pipe).deepest


def _cycles_to(fractions: Floats, unit_k: Callable[[Floats], Floats], residual_k: float) -> Floats:
    """To each a/t. The pressure stands as the table's membrane stress."""
    depths = _SLICES * _WALL
    case = Case.model_validate(
        {
            "geometry": {"kind": "table", "sizes": depths, "factors": unit_k(depths) / np.sqrt(np.pi * depths)},
            "cracks": [{"depth": depths[0]}],
            "load": {"membrane_range": _PRESSURE * (1 - _RATIO), "stress_ratio": _RATIO},
            "law": {"kind": "hydrogen", "pressure": _PRESSURE},
            "stop": {"length": depths[-1]},
        }
    )
    residual = residual_k * _ROOT_METRE / unit_k((depths[:-1] + depths[1:]) / 2)
    slices = {"cracks.0.depth": depths[:-1], "stop.length": depths[1:], "load.residual": residual}
    cycles = evaluate(case, Values(case.fixed_values() | slices, len(residual)), Options()).columns["cycles"]
    return np.interp(fractions, _SLICES, np.append(0, np.cumsum(cycles)))


def recompute() -> Group:
    """H1 has HELPR's K, H2 this program's K for a pipe, and H3 is H1 with a residual K of 10 MPa√m."""
    checks: list[Check] = []

    def compare(
        what: str, fractions: Floats, expected: Any, actual: Floats, within: float, absolute: bool = False
    ) -> None:
        checks.extend(
            Check("hydrogen", f"{what} a/t = {u:g}", float(theirs), float(ours), within, "independent", absolute)
            for u, theirs, ours in zip(fractions, expected, actual, strict=True)
        )

    sheet = data_columns("hydrogen_pipe_life.csv")
    fractions = sheet["a_over_t"]
    compare(
        "H1 Kmax, spreadsheet, at",
        fractions,
        sheet["Kmax"],
        _PRESSURE * _helpr_k(fractions * _WALL) / _ROOT_METRE,
        1e-3,
    )
    lives = _cycles_to(fractions[1:], _helpr_k, 0.0)
    compare("H1 cycles, spreadsheet, to", fractions[1:], sheet["cycles"][1:], lives, _SPREADSHEET)
    ends = {}
    for name, unit_k, residual_k, converged in (
        ("H1", _helpr_k, 0.0, (291, 725, 841)),
        ("H2", _own_k, 0.0, (382, 930, 1056)),
        ("H3", _helpr_k, 10.0, (204, 529, 625)),
    ):
        lives = _cycles_to(_QUOTED, unit_k, residual_k)
        compare(f"{name} cycles, converged, to", _QUOTED, converged, lives, _WHOLE_CYCLE, True)
        ends[name] = lives[-1]
    caveats = [
        "These are comparisons with another program and with an independent integration, not with tests. "
        "a/c is held fixed and fracture is ignored, as in HELPR's case.",
        f"With this program's K for a pipe (H2) the life is {ends['H2']:,.0f} cycles. HELPR gives 973 from the same "
        "table of K, which it interpolates otherwise, and 838 with its default K.",
    ]
    return Group("hydrogen", checks, caveats)
