"""For a piecewise power law, running sums of share × range^m over the rising ranges give the mean rate exactly."""

from typing import Any, NamedTuple

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.growth.averaging.grids import Shelf, Tabulated, columns_for, shelved, spacing_for
from crackgrow.growth.averaging.power_laws import STAGED_LAWS, stages, unit_rate
from crackgrow.growth.loading.level_table import RATIO, SHARE, SIZE, LevelTable
from crackgrow_kernels.formulas.laws import surface_closure
from crackgrow_kernels.model import Model

# The guide has this many cells for each range, within limits. Each starts its search this far early, in octaves, since
# the kernel's logarithms are rounded.
_CELLS_A_RANGE, _FEWEST_CELLS, _MOST_CELLS, _GUIDE_SLACK = 8, 256, 2**16, 1e-4
_LARGEST_EXPONENT, _LARGEST_LOGIT = 30, 120.0
# A single holds whole numbers up to this, and the kernel's indices are floats.
_MOST_ITEMS = 2**24


class Ranges(NamedTuple):
    """The distinct ranges, rising, with a 0 before and an inf after; each level's place among them; and a guide."""

    felt: Floats
    sizes: Floats
    places: Any
    guide: Floats
    guide_from: float
    guide_scale: float
    search_steps: int


def _ranges(table: LevelTable, closed: bool) -> Ranges:
    levels = table.acting
    felt = levels[:, SIZE] * (surface_closure(levels[:, RATIO]) if closed else 1.0)
    sizes, places = np.unique(felt, return_inverse=True)
    logs, cells = np.log2(sizes), int(np.clip(_CELLS_A_RANGE * len(sizes), _FEWEST_CELLS, _MOST_CELLS))
    # Ranges far under the largest are rarely near a threshold, and share the first cell.
    edges = np.linspace(max(logs[0], logs[-1] - 16) - 0.01, logs[-1] + 0.01, cells + 1)
    first = np.searchsorted(logs, np.r_[-np.inf, edges[1:-1]] - _GUIDE_SLACK)
    widest = int((np.searchsorted(logs, edges[1:] + _GUIDE_SLACK) - first).max())
    return Ranges(
        felt, np.r_[0, sizes, np.inf], places, first * 1.0, edges[0], 1 / (edges[1] - edges[0]), widest.bit_length()
    )


def ranges_of(table: LevelTable, prefix: str) -> Ranges:
    """As they are felt by the points whose parameters begin with this prefix."""
    return table.derived(("ranges", prefix), lambda: _ranges(table, closed=bool(prefix)))


def searched(ranges: Ranges, prefix: str, shelf: Shelf) -> dict[str, Any]:
    """The parameters by which the kernel searches them."""
    found = {
        "sizes": shelf.add(ranges.sizes),
        "size_count": len(ranges.sizes) - 2.0,
        "guide": shelf.add(ranges.guide),
        "guide_from": ranges.guide_from,
        "guide_scale": ranges.guide_scale,
        "guide_end": len(ranges.guide) - 1.0,
    }
    return {prefix + name: value for name, value in found.items()}


def _sums(table: LevelTable, ranges: Ranges, law: str, m: float, n: float) -> tuple[Floats, Floats]:
    """Below and above each cut."""
    levels = table.acting
    terms = np.bincount(ranges.places, levels[:, SHARE] * unit_rate(law, ranges.felt, levels[:, RATIO], m, n))
    return np.r_[0, np.cumsum(terms)], np.r_[np.cumsum(terms[::-1])[::-1], 0]


def _shares(below: Floats, above: Floats) -> tuple[Floats, float]:
    """In the form that the kernel reads, which keeps the sign of a share of 0 above the last cut; and the total."""
    return np.where(below < above, below, -np.maximum(above, 1e-37 * above[0])) / above[0], above[0]


def _logits(below: Floats, above: Floats) -> Floats:
    """log2 of below over above, which is smooth in m; then log2 of the total."""
    return np.r_[np.clip(np.log2(below) - np.log2(above), -_LARGEST_LOGIT, _LARGEST_LOGIT), np.log2(above[0])]


def running_sums(
    model: Model, given: dict[str, Any], table: LevelTable, tolerance: float, shelf: Shelf
) -> Tabulated | None:
    """An exponent that differs between samples is interpolated, within the tolerance."""
    if model.loading != "levels" or model.law not in STAGED_LAWS or model.feels_residual:
        return None
    n, lines, spacing = given.get("n", 1.0), stages(given), spacing_for(20 * tolerance)
    varied = sum(np.ndim(m) for _, m in lines)
    if np.ndim(n) or 2 * (len(lines) + varied * _LARGEST_EXPONENT / spacing) * len(table) > _MOST_ITEMS * (
        1 if varied else 1e3
    ):
        return None
    found: dict[str, Any] = {}
    serves, steps = True, 0
    for prefix in ("", "surface_")[: 1 + model.surface_closure]:
        ranges, own = ranges_of(table, prefix), dict[str, Any]()
        steps = max(steps, ranges.search_steps)
        found |= searched(ranges, prefix, shelf)
        for i, (coefficient, m) in enumerate(lines):
            stage, stage_serves = _stage(table, ranges, (model.law, prefix, n), m, spacing, tolerance, shelf)
            own |= {f"mean_C_{i}": coefficient * stage.pop("total")} | {f"sums_{i}{key}": x for key, x in stage.items()}
            found[f"exponent_{i}"], serves = m, serves & stage_serves
        found |= {prefix + name: value for name, value in own.items()}
    return Tabulated("running-sums", found, serves, min(varied, 1), steps)


def _stage(
    table: LevelTable,
    ranges: Ranges,
    kind: tuple[str, str, float],
    m: Any,
    spacing: float,
    tolerance: float,
    shelf: Shelf,
) -> tuple[dict[str, Any], Any]:
    law, _, n = kind
    if not np.ndim(m):
        shares, total = table.derived(("shares", kind, m), lambda: _shares(*_sums(table, ranges, law, m, n)))
        return {"_start": shelf.add(shares), "total": total}, True

    def logits(m: float) -> Floats:
        return _logits(*_sums(table, ranges, law, m, n))

    def is_good(m: float, guess: Floats) -> bool:
        return table.derived(("error", kind, m, spacing), lambda: np.abs(guess - logits(m)).max()) <= tolerance

    columns = columns_for(m, spacing, lambda m: table.derived(("logits", kind, m), lambda: logits(m)), is_good)
    return shelved("", columns, shelf) | {"total": np.exp2(columns.read(-1))}, columns.serves
