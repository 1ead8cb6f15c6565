"""Huh, Kim, Kim, Choi and Yang (2003): Ramberg-Osgood fits, and J of a cracked pipe."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import Any

from crackgrow.case.base import Case
from crackgrow.procedures.ramberg_osgood import formulas as ramberg_osgood
from crackgrow.resources import data_rows
from crackgrow.validation.check import Check, Group
from crackgrow.validation.single_run import results_of

# At the limit moment, from Table 1's printed constants; largest first, which is the paper's ranking.
_J_BY_FIT = {"A": 1301, "C": 681.6, "B": 527.5, "D": 336.3, "E": 335.1}
_CAVEATS = [
    "The paper prints no tensile curve, so its regression fits A, B and C cannot be recomputed.",
    "It prints no uniform strain either: Fit D is only a round trip from the strain that its printed n implies.",
    "Its Table 2 holds the authors' finite-element results and cannot be recomputed.",
    "It prints no J or opening: these are compared with an independent calculation by the same formulas and tables.",
    "h2 was computed for this project. The reference-stress formulas and the form of the opening are unsourced.",
]

_paper = partial(Check, "ramberg-osgood", basis="paper")
_independent = partial(Check, "ramberg-osgood", basis="independent")


def _fit_checks() -> Iterator[Check]:
    rows = zip(data_rows("ramberg_osgood_paper_fits.csv"), data_rows("ramberg_osgood_independent.csv"), strict=True)
    for printed, other in rows:
        name = f"{printed['material']} at {printed['temperature_C']} °C"
        steel = 1e3 * float(printed["E_GPa"]), float(printed["yield_MPa"]), float(printed["tensile_MPa"])
        d: Any = ramberg_osgood.fit_d(*steel, float(other["uniform_strain"]))
        e: Any = ramberg_osgood.fit_e(*steel)
        for key, actual, tolerance in (("alpha_D", d.alpha, 0.005), ("alpha_E", e.alpha, 0.005), ("n_E", e.n, 0.01)):
            yield _paper(f"Table 1, {name}: {key}", float(printed[key]), float(actual), tolerance, absolute=True)
        yield _independent(f"{name}: n_D, round trip", float(printed["n_D"]), float(d.n), 0.01, absolute=True)
        ours: dict[str, Any] = {
            "alpha": e.alpha,
            "n_eq11": e.n,
            "n_eq10": ramberg_osgood.fit_eq10(*steel).n,
            "n_eq9": ramberg_osgood.fit_eq9(*steel).n,
        }
        for key, actual in ours.items():
            yield _independent(f"{name}: {key}", float(other[key]), float(actual), 1e-3)


def _pipe(moment: float, **fit: float) -> dict[str, float]:
    case = {
        "analysis": "pipe-j",
        "geometry": {"mean_radius": 200, "thickness": 20, "half_angle": 22.5},
        "material": {"modulus": 206e3, "yield_strength": 234.5, "tensile_strength": 547.7, **fit},
        "load": {"moment": moment},
    }
    return results_of(Case.model_validate(case))


def _pipe_checks() -> Iterator[Check]:
    limit = _pipe(0)["limit_moment"]
    rows = data_rows("pipe_j_independent.csv")
    for ratio in list(rows[0])[1:]:
        ours = _pipe(float(ratio) * limit)
        for row in rows:
            yield _independent(
                f"Pipe at M/M_L = {ratio}: {row['result']}", float(row[ratio]), ours[row["result"]], 1e-3
            )
    printed = data_rows("ramberg_osgood_paper_fits.csv")[0]
    j = {
        fit: _pipe(limit, alpha=float(printed[f"alpha_{fit}"]), n=float(printed[f"n_{fit}"]))["J"] for fit in _J_BY_FIT
    }
    for fit, expected in _J_BY_FIT.items():
        yield _independent(f"Pipe at the limit moment: J by the printed Fit {fit}", expected, j[fit], 1e-3)
    in_order = sum(j[higher] > j[lower] for higher, lower in pairwise("ACBD"))
    yield _paper("Steps of the ranking A > C > B > D in J", 3, in_order, 0, absolute=True)


def recompute() -> Group:
    """Table 1's fits D and E, and the independent calculation."""
    return Group("ramberg-osgood", [*_fit_checks(), *_pipe_checks()], _CAVEATS)
