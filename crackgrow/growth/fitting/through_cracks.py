"""Fits a through crack, whose ΔK depends on its one size."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from crackgrow.array_types import Floats
from crackgrow.errors import InputError
from crackgrow.growth.fitting.curves import Scales, check_readings, fit_curve, growth_of
from crackgrow.growth.fitting.result import Fitted
from crackgrow.growth.readers.crack_lengths import Specimen
from crackgrow_kernels.formulas import through_cracks


class _Geometry(NamedTuple):
    solution: Callable[..., Any]
    sizes: tuple[str, ...]
    loads: tuple[str, ...] = ("membrane_range",)
    # The crack size, over the width, at which nothing is left of the section.
    reach: float = 1.0


GEOMETRIES = {
    "centre": _Geometry(through_cracks.centre_crack, ("width",), reach=0.5),
    "edge": _Geometry(through_cracks.edge_crack, ("width",), ("membrane_range", "bending_range")),
    "double-edge": _Geometry(through_cracks.double_edge_crack, ("width",), reach=0.5),
    "compact": _Geometry(through_cracks.compact_specimen, ("width", "thickness"), ("force_range",)),
    "hole": _Geometry(through_cracks.hole_crack, ("hole_radius",)),
    "double-hole": _Geometry(through_cracks.double_hole_crack, ("hole_radius",)),
}


def fit_through(specimen: Specimen, kind: str, given: Mapping[str, float], scales: Scales, m: float | None) -> Fitted:
    """`given` holds the geometry's sizes and loads."""
    geometry, (name, cycles, size, _) = GEOMETRIES[kind], specimen
    if "width" in given and size.max(initial=0) >= geometry.reach * given["width"]:
        raise InputError(f"specimen {name}: a size of {size.max():g} mm leaves nothing of the width")
    check_readings(name, cycles, size, m)

    def delta_k(a: Floats) -> Floats:
        unit = geometry.solution(a, *(given[key] for key in geometry.sizes))
        return unit.under(given.get(geometry.loads[0], 0.0), given.get("bending_range", 0.0))

    fitted = fit_curve(name, cycles, [growth_of(size, delta_k)], scales, m)
    if kind == "compact" and size.min() < 0.2 * given["width"]:
        fitted.doubts.append("a / width is below 0.2, outside the range of the formula for K")
    return fitted
