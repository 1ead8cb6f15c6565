"""K of one crack."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from crackgrow.array_types import Floats
from crackgrow.case.values import Values
from crackgrow.growth.findings.meanings import meanings
from crackgrow.growth.findings.validity import outside_from_start
from crackgrow.growth.packing.packed import pack
from crackgrow.growth.packing.sample_physics import Functions, physics_of
from crackgrow.growth.public_formulas.arguments import refuse, warn
from crackgrow.growth.public_formulas.posing import pose
from crackgrow.growth.schema.case import GrowthCase
from crackgrow_kernels import ranges
from crackgrow_kernels.cracks import Crack, Marks, Setting
from crackgrow_kernels.limits import INCLUSIVE
from crackgrow_kernels.stepping.job import FIRST_MARK, LINK

# A table of stresses takes memory for each of its knots in each sample.
_CHUNK = 8192


class StressIntensity(NamedTuple):
    """K in MPa√mm at the deepest point and at a tip. For a through crack the two are the same."""

    deepest: Floats
    tip: Floats


def _at_front(case: GrowthCase, values: Values, far_tip: bool) -> dict[str, Any]:
    """K at the two points, and by the name of each range whether it is left."""
    packed, samples, through = pack(case, values, relaxes=False), np.arange(values.samples), case.model.breakthrough
    outside = outside_from_start(case, values, packed)
    physics, crack = physics_of(packed, samples, Functions()), Crack(*packed.cracks[:3, :, 0])
    a = np.full(values.samples, physics.p.thickness) if through else crack.depth
    # Not from the tips, whose rounding could take a circle to the other branch of a formula.
    c = np.full(values.samples, values.get("cracks.0.half_length", a))
    setting = Setting(
        Marks(*packed.cracks[FIRST_MARK:LINK, :, 0])._replace(through=np.float64(through)), np.abs(crack.centre)
    )
    front = [point.k[0] + point.residual for point in physics.front(a, c, setting)]
    tip = front[1 if far_tip and packed.model.many else -1]
    margins = ranges.of_shape(physics, a, c, setting)
    outside |= {name: margins[name] > INCLUSIVE for name in packed.model.ranges if name in margins}
    found = {"deepest": tip if through else front[0], "tip": tip} | outside
    return {name: np.full(values.samples, column) for name, column in found.items()}


def stress_intensity(
    depth: ArrayLike | None = None,
    half_length: ArrayLike | None = None,
    thickness: ArrayLike | None = None,
    *,
    width: ArrayLike | None = None,
    membrane: ArrayLike = 0.0,
    bending: ArrayLike = 0.0,
    force: ArrayLike = 0.0,
    kind: str = "surface",
    hole_radius: ArrayLike | None = None,
    inner_radius: ArrayLike | None = None,
    side: str | None = None,
    centre_depth: ArrayLike | None = None,
    pressure: ArrayLike = 0.0,
    moment: ArrayLike = 0.0,
    profile: Mapping[str, Any] | None = None,
    residual: ArrayLike | Mapping[str, Any] | None = None,
    solution: str | None = None,
    position: ArrayLike | None = None,
    far_tip: bool = False,
    through: bool = False,
) -> StressIntensity:
    """K of one crack under all the loads given, without Mk or interaction. The names are those of a case.

    `force`, in N, loads the compact specimen, a pin in a hole or a pipe along its axis. `profile` and `residual` are
    as in `[load]`. A crack at a `position` off the middle has its `tip` toward the nearer edge, unless `far_tip`.
    `through` takes a surface crack in a plate or a pipe through the wall; it then has no `depth`.
    A value beyond a formula's range gives a `RangeWarning`. Sizes are in mm, stresses in MPa and `moment` in N·mm,
    and any of them may be an array.

    Returns:
        K in MPa√mm, as `deepest` and `tip`. For a through crack the two are the same.
    """
    case, values, shape = pose(locals())
    refuse(far_tip and position is None, "far_tip: needs a position")
    with np.errstate(all="ignore"):
        starts = range(0, values.samples, _CHUNK)
        chunks = [values.take(slice(start, start + _CHUNK)) for start in starts] if len(starts) > 1 else [values]
        parts = [_at_front(case, chunk, far_tip) for chunk in chunks]
    found = {name: np.concatenate([part[name] for part in parts]).reshape(shape)[()] for name in parts[0]}
    k = StressIntensity(found.pop("deepest"), found.pop("tip"))
    warn(found, meanings(kind, found))
    return k
