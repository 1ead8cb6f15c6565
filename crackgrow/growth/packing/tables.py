"""The arrays that all samples share, laid end to end as `crackgrow_kernels.interpolation.Tables` reads them."""

from functools import cache
from itertools import chain
from typing import Any

import numpy as np

from crackgrow import resources, units
from crackgrow.array_types import Floats
from crackgrow.case.values import Values
from crackgrow.growth.loading.wall_stresses import Wall, wall_of
from crackgrow.growth.schema.case import GrowthCase
from crackgrow.growth.schema.factor_table import FactorTable, factor_table
from crackgrow.growth.schema.laws import K_UNIT, RATE_UNIT, Law
from crackgrow_kernels.formulas import pipes, weight_functions
from crackgrow_kernels.interpolation import TableSizes
from crackgrow_kernels.model import FAR

# Rm/t up to which Zahoor's formula holds for a through-wall crack.
_THINNEST_FITTED = 20.0
# Single precision serves a table unless its changes of slope, over its depth, are this many times its stresses.
_STEEPEST = 300.0
# Parts of a crack's depth, spread as the weight function at its deepest point is.
_LEAST_FELT = 0.25
_FELT_AT = 1 - np.linspace(1 / 16, 15 / 16, 8) ** 2
# Steps end at the knots of tables that have no more than these, and none sharper. Others take short steps throughout.
_MOST_JOINTS, _SHARPEST = 16, 15.0
# In the quadrature over a Weibull load, a law with knots needs many nodes; the others are smooth between its cuts.
_NODES, _NODES_WITH_KNOTS, _KNOTTED_LAWS = 48, 512, ("table", "hydrogen")
# Over √rtol: the nodes that err by about a tenth of rtol across a bend in R, and those whose ripples across a law's
# knots are too small to mislead the table of the mean rate. There are never more than the last.
_NODES_ACROSS_BENDS, _NODES_ACROSS_KNOTS, _MOST_NODES = 2.5, 16.0, 2048
# A table of rates is carried on to high R: 1 - R falls by this factor from column to column, down to the second number.
# Its rows stay apart by this part of their distance.
_RATIO_STEP, _LEAST_OPEN, _LEAST_RISE = 0.75, 0.005, 0.25
_EMPTY, _PADDING = np.zeros(0), np.zeros(1)


@cache
def pipe_planes(grid: pipes.Grid, side: str) -> tuple[Floats, Floats]:
    """Each tabulated t/Ri, and its plane of nodes: see `pipes.NODE_SIZE`."""
    ratios, depths = grid.ratios, grid.depths
    rows = [row for row in resources.data_rows(grid.file) if row["side"] == side]
    walls = sorted({float(row["t_over_ri"]) for row in rows})
    planes = np.full((len(walls), len(ratios), len(depths), 2, 3), np.nan)
    for row in rows:
        wall, r, u = (float(row[key]) for key in ("t_over_ri", "a_over_c", "a_over_t"))
        deepest, tip = weight_functions.plate(r, u)
        for i, (name, plate) in enumerate((("deep", deepest.y0), ("tip", tip.y0))):
            if row[f"Y0_{name}"]:
                y0, y1, moment = (float(row.get(f"{key}_{name}", 0)) for key in ("Y0", "Y1", "Yg"))
                planes[walls.index(wall), ratios.index(r), depths.index(u), i] = y0 / plate, y1 / y0, moment / y0
    # A full ring has no tips.
    planes[:, 0] = np.where(np.isnan(planes[:, 0]), planes[:, 1], planes[:, 0])
    return np.array(walls), planes.reshape(len(walls), -1)


@cache
def _thin_planes() -> tuple[Floats, Floats]:
    """Each Rm/t, and the worse surface's Y over the formula's, at each angle."""
    rows = [row for row in resources.data_rows("k_circ_through.csv") if float(row["ri_over_t"]) > _THINNEST_FITTED]
    thinness = [_THINNEST_FITTED, *sorted({float(row["ri_over_t"]) + 0.5 for row in rows})]
    planes = np.ones((len(thinness), len(pipes.THIN_ANGLES), 2))
    for row in rows:
        own, angle = float(row["ri_over_t"]) + 0.5, float(row["theta_over_pi"])
        worse = [max(float(row[f"{key}_{side}"]) for side in ("inner", "outer")) for key in ("Y", "Yg")]
        planes[thinness.index(own), pipes.THIN_ANGLES.index(angle)] = np.divide(
            worse, pipes.circumferential_through(angle, own)
        )
    return np.array(thinness), planes.reshape(len(thinness), -1)


def _between_planes(name: str, x: Any, nodes: Floats, planes: Floats) -> tuple[Floats, dict[str, Any]]:
    """One plane for all samples; or all of them, and where each sample lies."""
    place = np.interp(x, nodes, np.arange(len(nodes)))
    first = np.minimum(place.astype(np.intp), len(nodes) - 2)
    if not np.ndim(x):
        return planes[first] + (place - first) * (planes[first + 1] - planes[first]), {}
    start = first * float(planes.shape[1])
    return planes.ravel(), {
        f"{name}_plane": start,
        f"{name}_following": start + planes.shape[1],
        f"{name}_fraction": place - first,
    }


def _with_far_face(near: tuple[Floats, dict[str, Any]], far: Floats) -> tuple[Floats, dict[str, Any]]:
    """The two faces' planes, one after the other. They have the same nodes."""
    own = near[1] or dict.fromkeys(("pipe_plane", "pipe_following", "pipe_fraction"), 0.0)
    return np.r_[near[0], far], own | {FAR + name: own[name] + len(far) for name in ("pipe_plane", "pipe_following")}


def _of_pipe(case: GrowthCase, values: Values, two_faces: bool) -> tuple[list[Floats], dict[str, Any]]:
    if (grid := case.geometry.record.grid) is None:
        return [_EMPTY] * 2, {}
    wall = values["geometry.thickness"] / values["geometry.inner_radius"]
    surface, parameters = _between_planes("pipe", wall, *pipe_planes(grid, case.geometry.side))
    if two_faces:
        far = _between_planes("pipe", wall, *pipe_planes(grid, case.geometry.turned().side))[0]
        surface, parameters = _with_far_face((surface, parameters), far)
    if not (case.geometry.record.is_ring and case.model.breakthrough):
        return [surface, _EMPTY], parameters
    through, more = _between_planes("thin", 1 / wall + 0.5, *_thin_planes())
    return [surface, through], parameters | more


def _sharpness(depths: Floats, stresses: Floats, bends: Floats) -> float:
    """The greatest of the knots' changes of slope, times its depth, over about the stress that opens a crack there.

    It counts twice where the stress changes sign, since K may then be a small difference.
    """
    felt = np.interp(depths[1:, None] * _FELT_AT, depths, stresses).mean(axis=1)
    scales = np.maximum(np.abs(felt), _LEAST_FELT * np.abs(stresses).max() or 1.0)
    return float(np.max(np.abs(bends * depths)[1:] / scales) * (2 if np.min(stresses) < 0 < np.max(stresses) else 1))


def _of_walls(walls: dict[str, Wall]) -> tuple[dict[str, Any], dict[str, Any]]:
    given = [(own.depths, own.stresses, own.bends) for _, own in walls.values() if len(own.depths)]
    if not given:
        return {}, {}
    found = {"knot_sharpness": max(_sharpness(*x) for x in given)}
    if ends := [own.depths[-1] for name, (_, own) in walls.items() if len(own.depths) and name != "residual"]:
        found["table_end"] = min(ends)
    is_long = sum(len(depths) for depths, _, _ in given) > _MOST_JOINTS
    is_steep = any(np.abs(bends).sum() * depths[-1] > _STEEPEST * np.abs(own).max() for depths, own, bends in given)
    return found, {"rough_table": found["knot_sharpness"] > _SHARPEST or is_long, "steep_table": is_steep}


def _along(case: GrowthCase) -> list[tuple[Floats, Floats]]:
    if (along := case.load.along) is None:
        return [(_EMPTY, _EMPTY)] * 2
    rises = np.diff(along.factors, prepend=-np.inf, append=-np.inf)
    is_peak = (rises[:-1] > 0) & (rises[1:] <= 0)
    return [(along.positions, along.factors), (along.positions[is_peak], along.factors[is_peak])]


def _to_high_ratios(ratios: Floats, log_delta_k: Floats) -> tuple[Floats, Floats]:
    """With more columns, in which each rate's ΔK goes on falling as in Walker's law, fitted to the last two."""
    further = (1 - ratios[-1]) * _RATIO_STEP ** np.arange(
        1, np.log(_LEAST_OPEN / (1 - ratios[-1])) / np.log(_RATIO_STEP)
    )
    powers = np.clip(np.diff(log_delta_k[:, -2:]) / np.diff(np.log(1 - ratios[-2:])), 0, 1)
    columns = log_delta_k[:, -1:] + powers * np.log(further / (1 - ratios[-1]))
    # Where a higher rate's ΔK falls faster, it takes the lower rates' down before it.
    steps = _LEAST_RISE * log_delta_k[:, -1:]
    columns = np.minimum.accumulate((columns - steps)[::-1])[::-1] + steps
    return np.r_[ratios, 1 - further], np.hstack([log_delta_k, columns])


def _of_rates(law: Law) -> list[Floats]:
    if law.rates is None or law.delta_k is None:
        return [_EMPTY] * 3
    ratios, log_delta_k = np.zeros(1), np.log(law.delta_k * units.factor(law.k_unit, K_UNIT))
    if law.ratios is not None and len(law.ratios) > 1:
        ratios, log_delta_k = _to_high_ratios(law.ratios, log_delta_k)
    return [np.log(law.rates * units.factor(law.rate_unit, RATE_UNIT)), ratios, log_delta_k.ravel()]


@cache
def _gauss_nodes(count: int) -> tuple[Floats, Floats]:
    """With their weights, on (0, 1) and cubed: they crowd toward the threshold, where a rate may rise as a root."""
    t, weights = np.polynomial.legendre.leggauss(count)
    t = (t + 1) / 2
    return t**3, 1.5 * t**2 * weights


def _weibull_nodes(case: GrowthCase, values: Values, is_own_law: bool) -> tuple[Floats, Floats]:
    """With a residual stress, R differs from range to range, and most laws bend at some R."""
    law, rtol = case.law, values["solver.rtol"]
    has_knots = is_own_law or law.kind in _KNOTTED_LAWS
    bends = (law.feels_ratio and law.kind != "walker") or case.model.surface_closure
    if not (has_knots or (bends and case.load.has_residual(values))):
        return _gauss_nodes(_NODES)
    across = _NODES_ACROSS_KNOTS if has_knots else _NODES_ACROSS_BENDS
    needed = _MOST_NODES if np.ndim(rtol) else 2 ** np.ceil(np.log2(across / np.sqrt(rtol)))
    return _gauss_nodes(int(np.clip(needed, _NODES_WITH_KNOTS if has_knots else _NODES, _MOST_NODES)))


def tables(
    case: GrowthCase, values: Values, walls: dict[str, Wall], two_faces: bool, is_own_law: bool
) -> tuple[dict[str, Any], Floats, dict[str, Any]]:
    """What the `Model` says of them, their contents, and the parameters that go with them."""
    law, geometry, load = case.law, case.geometry, case.load
    ramps = {name: own for name, (terms, own) in walls.items() if "table" in terms}
    is_smooth = load.weibull or load.sea_states
    if not (ramps or load.along or is_smooth or geometry.side) and law.rates is None and geometry.sizes is None:
        return {}, _PADDING, {}
    rates = _of_rates(law)
    factors = factor_table(geometry) if geometry.record.is_tabulated else FactorTable(_EMPTY, _EMPTY, _EMPTY)
    curves: list[Any] = [
        (factors.sizes, factors.values.ravel()),
        *_along(case),
        _weibull_nodes(case, values, is_own_law) if is_smooth else (_EMPTY, _EMPTY),
    ]
    planes, of_pipe = _of_pipe(case, values, two_faces)
    planes.append(factors.shapes)
    # No crack reaches a knot at the far face.
    wall = np.inf if np.ndim(wall := wall_of(case, values)) else wall
    bent = {name: (x.depths[x.depths < wall], x.bends[x.depths < wall]) for name, x in ramps.items()}
    sizes = TableSizes(*map(len, (*rates[:2], *(knots for knots, _ in curves), *planes)))  # type: ignore[arg-type]
    sizes = sizes._replace(walls=tuple((name, len(depths)) for name, (depths, _) in bent.items()))
    joined = np.concatenate([*rates, *chain(*curves), *planes, *chain(*bent.values()), _PADDING])
    parameters, choices = _of_walls(walls)
    return choices | {"table_sizes": sizes}, joined, parameters | of_pipe
