"""Fits a through crack, whose ΔK depends on its one size."""

from collections.abc import Mapping

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.errors import InputError
from crackgrow.growth.fitting.curves import Scales, check_readings, fit_curve, growth_of
from crackgrow.growth.fitting.result import Fitted
from crackgrow.growth.readers.crack_lengths import Specimen
from crackgrow_kernels.geometries import GEOMETRIES
from crackgrow_kernels.geometries.record import Flaw
from crackgrow_kernels.model import Model, Parameters

# The geometries whose one size a formula of their own covers. At a hole, the plate is taken as wide.
SIZES = {
    name: record.needs or ("width",)
    for name, record in GEOMETRIES.items()
    if not (record.is_elliptical or record.is_tabulated)
}


def loads_of(kind: str) -> tuple[str, ...]:
    """The keys that may give a specimen's load."""
    first, *others = GEOMETRIES[kind].loads
    return (f"{first}_range", *["bending_range"] * ("bending" in others))


def fit_through(specimen: Specimen, kind: str, given: Mapping[str, float], scales: Scales, m: float | None) -> Fitted:
    """`given` holds the geometry's sizes and loads."""
    geometry, (name, cycles, size, _, load) = GEOMETRIES[kind], specimen
    if "width" in given and size.max(initial=0) >= geometry.reach * given["width"]:
        raise InputError(f"specimen {name}: a size of {size.max():g} mm leaves nothing of the width")
    check_readings(name, cycles, size, m)

    model = Model(SIZES[kind], geometry)
    p = Parameters(model, given.__getitem__)

    def delta_k(a: Floats) -> Floats:
        (unit,) = geometry.unit_k(Flaw(a, a, p, None, model, p.width))  # type: ignore[misc]
        return unit.under(*(given.get(f"{load}_range", 0.0) for load in unit._fields))

    def under_logged_load(a: Floats) -> Floats:
        if load is None or not (known := np.isfinite(load.values)).any():
            return delta_k(a)
        logged = np.interp(a, np.maximum.accumulate(size[known]), load.values[known])
        return delta_k(a) * logged / given[loads_of(kind)[0]]

    fitted = fit_curve(name, cycles, [growth_of(size, under_logged_load)], scales, m)
    for each in model.shape_ranges.values():
        if np.any(each.margin(Flaw(size, size, p)) > 0):
            fitted.doubts.append(each.meaning)
    return fitted
