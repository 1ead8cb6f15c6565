"""K against finite elements. A tolerance is the error that its formula is known to have, rounded up."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.errors import RangeWarning
from crackgrow.growth.checks.columns import data_columns
from crackgrow.growth.public_formulas import interaction_factor, stress_intensity
from crackgrow.resources import data_rows
from crackgrow.validation.check import Check, Group
from crackgrow_kernels.formulas import pipes, width_factors

_NAME = "stress-intensity"
_POWERS = range(5)
_ROOT_METRE = np.sqrt(1000)


def _checks(
    what: str, where: dict[str, Any], expected: Any, actual: Any, tolerance: Any, absolute: bool = False
) -> Iterator[Check]:
    for *places, theirs, ours, within in np.broadcast(*where.values(), expected, actual, tolerance):
        name = ", ".join([what, *(f"{key} = {place:g}" for key, place in zip(where, places, strict=True))])
        yield Check(_NAME, name, float(theirs), float(ours), float(within), "independent", absolute)


def influence(power: int, depth: Any, half_length: Any, **body: Any) -> Floats:
    """Y at the deepest point and at a tip, under the stress (x/a)^power in a unit wall."""
    k = stress_intensity(depth, half_length, 1.0, profile={"coefficients": [0.0] * power + [1.0]}, **body)
    return np.array(k) / (np.sqrt(np.pi * depth) * depth**power)


def _profiles() -> Iterator[Check]:
    """A surface crack's errors are measured against its Y0."""
    surface, edge = data_columns("k_surface_fe.csv"), data_columns("k_edge.csv")
    r, u = surface["a_over_c"], surface["a_over_t"]
    parts: list[Any] = [0.04, np.where(r < 0.25, 0.16, 0.05)]
    for n in _POWERS:
        for point, ours, part in zip(("deep", "tip"), influence(n, u, u / r), parts, strict=True):
            within = np.round(part * surface[f"Y0_{point}"], 4)
            yield from _checks(
                f"surface crack, Y{n} {point}", {"a/c": r, "a/t": u}, surface[f"Y{n}_{point}"], ours, within, True
            )
        ours = influence(n, edge["a_over_t"], None, kind="edge", width=1.0)[0]
        yield from _checks(f"edge crack, Y{n}", {"a/W": edge["a_over_t"]}, edge[f"Y{n}"], ours, 0.02)


def _off_centre() -> Iterator[Check]:
    through, surface = data_columns("k_eccentric.csv"), data_columns("k_off_centre_fe.csv")
    offset, reach = through["e"], through["c_over_b1"]
    half_length, within = reach * (1 - offset), np.select([reach <= 0.6, reach <= 0.8], [0.01, 0.03], 0.07)
    where = {key: surface[key] for key in ("a", "c", "b1", "b2")}
    a, c, nearer, farther = where.values()
    wide = stress_intensity(a, c, 1.0, membrane=1.0)
    for tip, part in ("near", 0.07), ("far", 0.10):
        load: dict[str, Any] = {"thickness": 1.0, "membrane": 1.0, "far_tip": tip == "far"}
        k = stress_intensity(None, half_length, width=2.0, position=offset, through=True, **load)
        ours = k.tip / np.sqrt(np.pi * half_length)
        yield from _checks(
            f"off-centre through crack, {tip} tip", {"e": offset, "c/b1": reach}, through[f"{tip}_tip"], ours, within
        )
        k = stress_intensity(a, c, width=nearer + farther, position=(farther - nearer) / 2, **load)
        yield from _checks(f"off-centre surface crack, {tip} tip", where, surface[f"{tip}_tip"], k.tip / wide.tip, part)
    yield from _checks("off-centre surface crack, deep", where, surface["deep"], k.deepest / wide.deepest, 0.10)


def _rows() -> Iterator[Check]:
    """The row has no edges, and the other cracks fill as much of it as all do."""
    table = data_columns("k_row_fe.csv")
    where = {key: table[key] for key in ("a", "c", "b")}
    a, c, b = where.values()
    deepest = width_factors.of_row(c * np.sqrt(a) / b)
    tip = deepest * interaction_factor(2 * c, 2 * (b - c), 2 * c)
    yield from _checks("endless row, deep", where, table["deep"], deepest, 0.12)
    yield from _checks("endless row, tip", where, table["tip"], tip, 0.14)


def _pipes() -> Iterator[Check]:
    pipe: dict[str, Any] = {"side": "inner", "inner_radius": 100.0, "pressure": 10.0}
    for row in data_rows("k_pipe_fe.csv"):
        a, c, force, moment = (float(row[key]) for key in ("a", "c", "force", "moment"))
        k = stress_intensity(a, c, 10.0, kind=row["kind"], force=force, moment=moment, **pipe)
        for point, ours, part in zip(("deep", "tip"), k, (0.025, 0.04), strict=True):
            yield from _checks(
                f"{row['kind']}, K {point}", {"a": a, "c": c}, float(row[f"K_{point}"]), ours / _ROOT_METRE, part
            )


def _through_pipes() -> Iterator[Check]:
    """Against the mean of the two surfaces, where the formulas hold. A thinner pipe's girth crack reads its table."""
    wall: dict[str, Any] = {"thickness": 1.0, "side": "inner", "membrane": 1.0, "through": True}
    axial, girth = data_columns("k_axial_through.csv"), data_columns("k_circ_through.csv")
    holds = axial["c_over_t"] <= pipes.LONGEST_AXIAL * np.sqrt(axial["ri_over_t"] + 0.5)
    radius, c, inner, outer = (column[holds] for column in axial.values())
    ours = stress_intensity(None, c, kind="pipe-axial", inner_radius=radius, **wall).tip / np.sqrt(np.pi * c)
    yield from _checks("axial through-wall crack", {"Ri/t": radius, "c/t": c}, (inner + outer) / 2, ours, 0.10)
    radius, angle, inner, outer, *_ = (column[girth["ri_over_t"] <= 20] for column in girth.values())
    k = stress_intensity(None, np.pi * angle * radius, kind="pipe-circumferential", inner_radius=radius, **wall)
    ours = k.tip / (np.pi * np.sqrt(angle * (radius + 0.5)))
    yield from _checks("girth through-wall crack", {"Ri/t": radius, "θ/π": angle}, (inner + outer) / 2, ours, 0.16)


def recompute() -> Group:
    """Some of the cracks are beyond a range on purpose."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RangeWarning)
        checks = [check for part in (_profiles, _off_centre, _rows, _pipes, _through_pipes) for check in part()]
    caveats = [
        "These formulas are approximations, and each tolerance is the error that its formula is known to have: "
        "from 1 % for an off-centre through crack to 16 % at the tips of a long surface crack.",
        "The finite elements were run for this project and are not published, but for Zang's through-wall cracks. "
        "The solid ones are good to about 1 % at the deepest point and 4 % at the tips. The edge crack's helped to fit "
        "the plate's K, and most of the rows' chose the exponent of the row's factor, so those are no blind test.",
        "A through-wall crack in a pipe is compared with the mean of its two surfaces. K at the worse surface is "
        "higher: the formula is up to 12 % under it for an axial crack, and up to 29 % for a girth crack.",
    ]
    return Group(_NAME, checks, caveats)
