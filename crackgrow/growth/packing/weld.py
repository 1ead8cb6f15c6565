"""The numbers of a weld toe. Each is a float or has a value a sample."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.case.values import Values
from crackgrow.growth.schema.case import GrowthCase
from crackgrow.growth.schema.cracks import Shapes, per_sample
from crackgrow.growth.schema.weld import SEVEREST, SURFACE_DEPTH, TOE_QUANTITIES, Weld
from crackgrow_kernels.formulas import bowness_lee, rounded_toe, weld_toe


class ToeShape(NamedTuple):
    """The angle, and the radius and the attachment's length over the thickness."""

    angle: Any
    radius: Any
    length: Any


def toe_of(values: Values) -> ToeShape:
    """The weld's own."""
    thickness, length = values["geometry.thickness"], values.get("weld.attachment_length")
    angle, radius = (values.get(f"weld.{key}", SEVEREST[key]) for key in ("toe_angle", "toe_radius"))
    return ToeShape(angle, radius / thickness, SEVEREST["attachment_length"] if length is None else length / thickness)


@lru_cache(maxsize=4)
def _window_maxima(values: Any, sign: int) -> Floats:
    """Row k holds the highest of sign × the values over the 2^k points from each on."""
    rows = [sign * np.asarray(values)]
    while (width := 2 ** (len(rows) - 1)) * 2 <= len(values):
        rows.append(np.maximum(rows[-1], np.roll(rows[-1], -width)))
    return np.array(rows)


def _severest(positions: Floats, values: Any, sign: int, left: Floats, right: Floats) -> Floats:
    """The highest of sign × a scan's values between each two ends."""
    maxima = _window_maxima(values, sign)
    at_ends = np.maximum(*(np.interp(end, positions, maxima[0]) for end in (left, right)))
    first, last = np.searchsorted(positions, left), np.searchsorted(positions, right)
    row = np.log2(np.maximum(last - first, 1)).astype(np.intp)
    inside = np.maximum(maxima[row, np.minimum(first, len(positions) - 1)], maxima[row, last - 2**row])
    return np.where(last > first, np.maximum(at_ends, inside), at_ends)


def has_own_toes(case: GrowthCase, cracks: Shapes) -> bool:
    """Whether the toe may differ from crack to crack."""
    return case.weld is not None and bool(case.weld.scan or cracks.extras.keys() & TOE_QUANTITIES.keys())


def own_toes(case: GrowthCase, values: Values, cracks: Shapes) -> dict[str, Floats]:
    """Each crack's own angle and radius; or else the scan's, or the weld's; or NaN where the case says nothing."""
    scan, centres, found = case.weld.scan if case.weld else None, cracks.position, {}
    if scan and case.geometry.record.is_ring:
        turn, middle = 2 * per_sample(case.geometry.edge(values)), scan.positions[[0, -1]].mean()
        centres = centres - turn * np.round((centres - middle) / turn)
    for key, sign in ("toe_angle", 1), ("toe_radius", -1):
        toe = per_sample(values.get(f"weld.{key}", np.nan))
        if scan and key in scan.columns:
            left, right = centres - cracks.half_length, centres + cracks.half_length
            scanned = _severest(scan.positions, scan.columns[key], sign, left, right)
            (start, end), unseen = scan.positions[[0, -1]], sign * toe
            partly = np.where((right < start) | (left > end), unseen, np.maximum(scanned, unseen))
            toe = sign * np.where((left >= start) & (right <= end), scanned, partly)
        own = cracks.extras.get(key, np.nan)
        found[key] = np.where(np.isnan(own), toe, own)
    return found


def toe_marks(case: GrowthCase, values: Values, cracks: Shapes) -> dict[str, Floats]:
    """The `Marks` of cracks that have their own toes."""
    if not has_own_toes(case, cracks):
        return {}
    angle, radius = (np.nan_to_num(toe, nan=SEVEREST[key]) for key, toe in own_toes(case, values, cracks).items())
    return {"toe_angle": angle, "toe_sharpness": -radius}


def weld_parameters(weld: Weld | None, values: Values, is_marked: bool = False) -> dict[str, Any]:
    """What Mk needs, with all that is fixed for a sample worked out. If `is_marked`, cracks have their own toes."""
    if weld is None:
        return {}
    shape, u = toe_of(values), values.get("weld.surface_depth", SURFACE_DEPTH) / values["geometry.thickness"]
    if is_marked:
        return {"length_ratio": shape.length, "deepest_tip": u}
    if weld.model == "rounded":
        return rounded_toe.toe(rounded_toe.CONSTANTS[weld.joint or "any"], *shape)._asdict() | {"deepest_tip": u}
    if weld.model == "bowness-lee":
        return bowness_lee.attachment(shape.length)._asdict()
    if weld.model == "dijkstra":
        toe = weld_toe.dijkstra_toe(shape.angle, shape.radius)
        found, at_tips = toe._asdict(), weld_toe.dijkstra(u, toe, u)
    else:
        found, at_tips = {"length_ratio": shape.length}, weld_toe.maddox(u, shape.length)
    return found | dict(zip(("tip_mk_membrane", "tip_mk_bending"), at_tips, strict=True))
