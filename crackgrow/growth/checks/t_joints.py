"""The 13 T-joints of Vosikovsky et al. (1985), as predicted by Kim, Lee and Hong (1996)."""

from typing import Any

import numpy as np

from crackgrow.case.base import Case
from crackgrow.growth.checks.plates import spread
from crackgrow.resources import data_rows
from crackgrow.validation.check import Check, Group
from crackgrow.validation.single_run import results_of

_CONVERGED = 1e-4
# Of predicted over tested total life with the rounded toe, from an independent calculation to two places.
_MEAN, _DEVIATION, _LAST_PLACE = 0.95, 0.22, 0.005


def specimen_case(row: dict[str, str], weld_model: str = "dijkstra", **tables: Any) -> Case:
    """One row of the table as a case. The table gives no attachment length."""
    toe = {"toe_angle": float(row["toe_angle_deg"]), "toe_radius": float(row["toe_radius_mm"])}
    given = {
        "geometry": {"thickness": float(row["thickness_mm"])},
        "weld": {"model": weld_model, "joint": "t-joint"} | toe,
        "cracks": [{"depth": float(row["a0_mm"]), "aspect_ratio": 1}],
        "load": {"bending_range": float(row["bending_range_MPa"]), "stress_ratio": 0.05},
        "law": {"C": 1e-11, "m": 3, "rate_unit": "m/cycle", "k_unit": "MPa*m^0.5"},
        "stop": {"depth_fraction": 0.5},
    }
    return Case.model_validate(given | tables)


def specimen_name(row: dict[str, str]) -> str:
    """The paper gives none."""
    return f"{row['thickness_mm']} mm, {row['bending_range_MPa']} MPa"


def recompute() -> Group:
    """Growth lives against an independent integration. The paper's are shown, but cannot serve as a check."""
    checks, to_paper, to_test, by_default = [], [], [], []
    rows: list[dict[str, str | float]] = []
    for row in data_rows("crack_t_joints.csv"):
        name, start = specimen_name(row), float(row["initiation_cycles"])
        life = results_of(specimen_case(row))["cycles"]
        paper, tested, converged = (
            float(row[f"{key}_cycles"]) for key in ("paper_total", "test_total", "converged_growth")
        )
        checks.append(Check("t-joints", f"{name} growth life, converged", converged, life, _CONVERGED, "independent"))
        to_paper.append(life / (paper - start))
        to_test.append((life + start) / tested)
        rows.append({"specimen": name, "method": "bending", "ours": life + start, "paper": paper, "test": tested})
        rounded = results_of(specimen_case(row, "rounded"))["cycles"] + start
        by_default.append(rounded / tested)
        rows.append({"specimen": name, "method": "rounded toe", "ours": rounded, "paper": paper, "test": tested})
    for name, expected, actual in ("mean", _MEAN, np.mean(by_default)), ("SD", _DEVIATION, np.std(by_default, ddof=1)):
        label = f"rounded toe: {name} of predicted over tested life"
        checks.append(Check("t-joints", label, expected, float(actual), _LAST_PLACE, "independent", True))
    caveats = [
        "The paper gives neither the initial shape nor Mk at the surface, so its lives cannot be reproduced exactly. "
        f"With a/c = 1 and Mk at 0.15 mm, growth lives are {min(to_paper):.2f} to {max(to_paper):.2f} of the paper's. "
        "Those two settings were chosen on these same specimens.",
        f"With Dijkstra's Mk, predicted over tested total life is {spread(to_test)} (the paper: 1.13 ± 0.18): on the "
        "unsafe side. The paper blames its own excess on modelling one crack where the welds had many.",
        f"With the rounded toe, which is the default, it is {spread(by_default)}. {sum(x > 1 for x in by_default)} of "
        f"the {len(by_default)} are too long, the worst by {max(by_default):.2f} times. That Mk was not fitted to "
        "these tests, but the greatest depth at which the tips take it, 0.15 mm, was chosen on them.",
    ]
    return Group("t-joints", checks, caveats, tuple(rows))
