"""The 29 plates of Iida et al. (1980), as predicted by Kim, Lee and Hong (1996)."""

from typing import Any

import numpy as np

from crackgrow.case.base import Case
from crackgrow.case.batch import STOP
from crackgrow.resources import data_rows
from crackgrow.validation.check import Check, Group
from crackgrow.validation.single_run import batch_of, results_of

_CONVERGED, _PAPER = 1e-4, 0.03


def specimen_case(row: dict[str, str], **tables: Any) -> Case:
    """One row of the table as a case of the published model. A pair of cracks is centred on the plate."""
    offset = float(row["centre_distance_mm"] or 0) / 2
    cracks = [
        {"depth": float(row[f"a{i}_mm"]), "half_length": float(row[f"c{i}_mm"]), "position": position}
        for i, position in ((1, -offset), (2, offset))
        if row[f"a{i}_mm"]
    ]
    stress = "membrane_range" if row["load"] == "tension" else "bending_range"
    given = {
        "geometry": {"thickness": float(row["thickness_mm"]), "width": float(row["width_mm"])},
        "cracks": cracks,
        "load": {stress: f"{row['stress_range_kgf_mm2']} kgf/mm^2"},
        "law": {"C": float(row["C"]), "m": float(row["m"]), "rate_unit": "mm/cycle", "k_unit": "kgf/mm^1.5"},
        "stop": {"depth_fraction": 0.85},
    }
    return Case.model_validate(given | tables | {"model": {"row": "published"} | tables.get("model", {})})


def spread(ratios: Any) -> str:
    """The mean and the standard deviation."""
    return f"{np.mean(ratios):.3f} ± {np.std(ratios, ddof=1):.3f}"


def recompute() -> Group:
    """Growth lives against an independent integration and against the paper, and total lives beside the tests."""
    checks: list[Check] = []
    rows: list[dict[str, str | float]] = []
    total, growth, closed_total, closed_growth, merging, edges, wide = [], [], [], [], [], 0, 0
    for row in data_rows("crack_plates.csv"):
        name, start, tested = row["specimen"], float(row["initiation_cycles"]), float(row["test_total_cycles"])
        result = batch_of(specimen_case(row))
        life, paper = float(result.columns["cycles"][0]), float(row["paper_total_cycles"])
        converged = float(row["converged_growth_cycles"])
        checks.append(Check("plates", f"{name} growth life, converged", converged, life, _CONVERGED, "independent"))
        checks.append(Check("plates", f"{name} growth life, paper", paper - start, life, _PAPER, "paper"))
        if row["test_coalescence_cycles"]:
            merged = result.tables["coalescences"].columns["cycles"][0]
            merging.append((merged + start) / float(row["test_coalescence_cycles"]))
        closed = results_of(specimen_case(row, model={"surface_closure": True}))["cycles"]
        total.append((life + start) / tested)
        growth.append(life / (tested - start))
        closed_total.append((closed + start) / tested)
        closed_growth.append(closed / (tested - start))
        edges += result.stop_codes[0] == STOP["edge"]
        wide += bool(np.isfinite(result.flags["width_ratio"][0]))
        rows.append({"specimen": name, "method": row["load"], "ours": life + start, "paper": paper, "test": tested})
    caveats = [
        f"Predicted over tested total life is {spread(total)} (the paper: 0.91 ± 0.10); "
        f"for coalescence, {spread(merging)} (0.83 ± 0.13).",
        f"Total lives include the measured initiation life, which flatters them: growth alone gives {spread(growth)}.",
        f"With surface closure, total life gives {spread(closed_total)} and growth alone {spread(closed_growth)}: "
        "less biased, but no longer on the safe side.",
        f"{edges} thick plates in bending reach the edge before a/t = 0.85, and {wide} of the {len(rows)} end beyond "
        "Newman and Raju's c/b < 0.5. The paper mentions neither.",
    ]
    return Group("plates", checks, caveats, tuple(rows))
