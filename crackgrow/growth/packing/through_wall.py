"""The stress that opens a crack which has broken through: the wall's membrane and bending stress on its worse face."""

from typing import Any

import numpy as np

from crackgrow.growth.loading.level_table import SHARE, LevelTable
from crackgrow.growth.packing.load import PackedLoad
from crackgrow_kernels.levels import Cycles, Transient, from_row

# Damage goes about as this power of a stress. So many of a shared table's levels stand for all.
_EXPONENT, _MOST_LEVELS = 3, 64


def _most_damaging(table: LevelTable) -> Any:
    order = np.argsort(-table.rows[0, :, SHARE] * table.sizes[0] ** _EXPONENT, kind="stable")
    return table.rows[:, order[:_MOST_LEVELS]]


def _cycles(load: PackedLoad) -> Cycles:
    """With the levels down the first axis. A load of one shape is taken by its extremes."""
    table = load.spectrum.table
    if not table.states:
        return Transient([[np.atleast_2d(end)] for end in load.spectrum.extents()[0]], 1.0)
    is_cut = len(table.rows) == 1 and len(table) > _MOST_LEVELS
    rows = table.derived("most damaging", lambda: _most_damaging(table)) if is_cut else table.rows
    return from_row(list(rows.T), table.states, load.choices["enveloped"])


def _damage(load: PackedLoad, cycles: Cycles, stresses: list[Any], residual: Any) -> Any:
    """Of the part of each cycle in which a face with these stresses is open."""
    size, _, peak = cycles.swing([load.parameters.get("load_scale", 1.0) * stress for stress in stresses])
    if load.choices["feels_residual"] or not load.choices["held_open"]:
        size = np.clip(peak + residual, 0.0, size)
    return np.add.accumulate(cycles.share * size**_EXPONENT)[-1]


def through_parameters(load: PackedLoad) -> dict[str, Any]:
    """Where either face may be the worse, each shape has a `through_turn` too: the other face's stress less its own."""
    means, bends = ({x: terms.get(key, 0.0) for x, (terms, _) in load.walls.items()} for key in ("through", "bent"))
    found = {f"{x}_through": means[x] + np.abs(bends[x]) for x in load.walls}
    shapes = load.choices["shapes"]
    if not (load.choices["states"] or load.choices["reverses"]) or all("bent" not in load.walls[x][0] for x in shapes):
        return found
    cycles, residual = _cycles(load), found.get("residual_through", 0.0)
    front, back = (_damage(load, cycles, [means[x] + face * bends[x] for x in shapes], residual) for face in (1, -1))
    face = np.where(front >= back, 1.0, -1.0)
    face = face if len(face) > 1 else face[0]
    for x in shapes:
        found |= {f"{x}_through": means[x] + face * bends[x], f"{x}_through_turn": -2 * face * bends[x]}
    return found
