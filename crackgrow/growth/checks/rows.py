"""The tested plates and T-joints under each model of a row, and each model of interaction."""

from typing import Any, NamedTuple

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.case.batch import Options
from crackgrow.case.screening import evaluate
from crackgrow.case.values import Values
from crackgrow.growth.checks import plates, t_joints
from crackgrow.growth.checks.columns import data_columns
from crackgrow.resources import data_rows
from crackgrow.validation.check import Check, Group
from crackgrow.validation.single_run import results_of

_NAME, _CONVERGED = "rows", 1e-4
_MODELS: dict[str, dict[str, Any]] = {
    "through-crack interaction": {},
    "no interaction": {"interaction": False},
    "3d interaction": {"interaction": "3d"},
    "complete row": {"row": "complete"},
    "complete row, 3d interaction": {"row": "complete", "interaction": "3d"},
}
_ENDS, _MEASURES = ("penetration", "coalescence"), ("RMS", "mean", "standard deviation")
# From an independent calculation, to two or three places: each measure of the error, to each end.
_ERRORS = {
    "through-crack interaction": ((0.288, -0.18, 0.23), (0.87, -0.62, 0.62)),
    "no interaction": ((0.267, -0.12, 0.24), (0.46, -0.14, 0.45)),
    "3d interaction": ((0.275, -0.15, 0.23), (0.61, -0.34, 0.52)),
}
_LAST_PLACE = 0.005
# From the same: the growth life to each end, rounded to whole cycles, with 3d interaction.
_LIVES_3D = {"6A3": (115732, 12676), "7A4": (109258, 31435), "8A4": (152840, 124811), "8B3": (276724, 94647)}


class Lives(NamedTuple):
    """Of growth alone, for each plate. A plate with one crack has NaN for the second."""

    penetration: Floats
    coalescence: Floats


def plate_lives(model: dict[str, Any]) -> Lives:
    """The plates run as one population, so that a model compiles one kernel."""
    rows = data_rows("crack_plates.csv")
    cases = [plates.specimen_case(row, model=model) for row in rows]
    numbers = [case.fixed_values() for case in cases]
    pair = next(case for case, own in zip(cases, numbers, strict=True) if "cracks.1.depth" in own)
    # A second crack that does not exist must still have a size.
    absent = pair.fixed_values() | {"load.membrane_range": 0.0, "load.bending_range": 0.0}
    given = {path: np.array([own.get(path, default) for own in numbers]) for path, default in absent.items()}
    given["cracks.count"] = np.array([1.0 + ("cracks.1.depth" in own) for own in numbers])
    batch = evaluate(pair, Values(given, len(rows)), Options(detail="full"))
    merges, merged = batch.tables["coalescences"], np.full(len(rows), np.nan)
    merged[np.diff(merges.offsets) > 0] = merges.columns["cycles"]
    return Lives(batch.columns["cycles"], merged)


def growth_errors(lives: Lives) -> list[tuple[float, float, float]]:
    """To each end, the measures of ln(predicted/tested), without the life to initiation."""
    table = data_columns("crack_plates.csv", "specimen", "load", "stop_reason")
    tested = (table[f"test_{key}_cycles"] - table["initiation_cycles"] for key in ("total", "coalescence"))
    logs = (np.log(ours / theirs)[np.isfinite(theirs)] for ours, theirs in zip(lives, tested, strict=True))
    return [(np.sqrt(np.mean(x**2)), x.mean(), x.std(ddof=1)) for x in logs]


def _check(name: str, expected: Any, actual: Any, tolerance: float = _CONVERGED, absolute: bool = False) -> Check:
    return Check(_NAME, name, float(expected), float(actual), tolerance, "independent", absolute)


def recompute() -> Group:
    """One crack in the middle must live as long under either model of a row."""
    lives, checks, caveats = {name: plate_lives(model) for name, model in _MODELS.items()}, [], []
    for name, own in lives.items():
        errors = dict(zip(_ENDS, growth_errors(own), strict=True))
        told = (f"{end} {rms:.3f} ({mean:+.2f}, {deviation:.2f})" for end, (rms, mean, deviation) in errors.items())
        caveats.append(f"With {name}: {'; '.join(told)}.")
        for end, expected in zip(_ENDS, _ERRORS.get(name, ()), strict=False):
            for measure, theirs, ours in zip(_MEASURES, expected, errors[end], strict=True):
                checks.append(_check(f"{name}: {measure} error to {end}", theirs, ours, _LAST_PLACE, True))

    listed: list[dict[str, str | float]] = []
    for i, row in enumerate(data_rows("crack_plates.csv")):
        name, life = row["specimen"], float(lives["complete row"].penetration[i])
        for end, cycles, column in zip(_ENDS, _LIVES_3D.get(name, ()), lives["3d interaction"], strict=False):
            within = float(np.ceil(_CONVERGED * cycles + 0.5))
            checks.append(_check(f"{name} growth life to {end}, 3d interaction", cycles, column[i], within, True))
        if not row["a2_mm"]:
            checks.append(_check(f"{name} growth life, complete row", row["converged_growth_cycles"], life))
        listed.append(_beside_test(name, "plate, complete", life, row))
    for row in data_rows("crack_t_joints.csv"):
        life = results_of(t_joints.specimen_case(row, model={"row": "complete"}))["cycles"]
        name = t_joints.specimen_name(row)
        checks.append(_check(f"{name} growth life, complete row", row["converged_growth_cycles"], life))
        listed.append(_beside_test(name, "T-joint, complete", life, row))

    heading = (
        "The plates' errors are of ln(predicted/tested), for growth alone: RMS (mean, standard deviation). "
        "Negative is safe. 29 plates reach penetration, and 17 coalesce."
    )
    claims = [
        "3d interaction gives a truer K, and less bias in the life to coalescence than the through-crack factor. The "
        "tests do not show less scatter or a better life to penetration, and do not prefer it to no interaction.",
        "The complete row has no outside value for the plates with two cracks. A T-joint has one crack in an infinite "
        "plate, so the two models of a row agree on it.",
    ]
    return Group(_NAME, checks, [heading, *caveats, *claims], tuple(listed))


def _beside_test(name: str, method: str, life: float, row: dict[str, str]) -> dict[str, str | float]:
    total = life + float(row["initiation_cycles"])
    return {"specimen": name, "method": method, "ours": total, "test": float(row["test_total_cycles"])}
