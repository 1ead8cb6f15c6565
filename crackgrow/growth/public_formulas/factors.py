"""What a weld toe and a neighbour multiply K by."""

from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from crackgrow.array_types import Floats
from crackgrow.case.numbers import Quantity
from crackgrow.errors import nearest
from crackgrow.growth.findings.meanings import meanings
from crackgrow.growth.findings.validity import TOE_ANGLES, outside
from crackgrow.growth.public_formulas.arguments import common_shape, number, refuse, warn
from crackgrow.growth.schema.weld import LARGEST_TOE_RADIUS
from crackgrow_kernels import toes
from crackgrow_kernels.formulas import bowness_lee, interaction_3d, weld_toe
from crackgrow_kernels.formulas.interaction import facing_tips
from crackgrow_kernels.geometries.record import Flaw
from crackgrow_kernels.limits import INCLUSIVE

# What the three-dimensional factors were fitted on. They have the right limit for distant cracks.
_ASPECT_RATIOS, _LENGTH_RATIOS, _LEAST_GAP = (0.1, 30.0), (0.01, 100.0), 0.01
_BEYOND_FIT = {
    "shape": "a crack's a/c is outside 0.1 to 30, the range of the fit for three-dimensional interaction",
    "lengths": "the lengths differ by over 100 times, the range of the fit for three-dimensional interaction",
    "gap": "the gap is under 0.01 of the larger half length, where three-dimensional interaction is extrapolated",
}


class WeldToeFactor(NamedTuple):
    """Mk for the membrane and for the bending term."""

    membrane: Floats
    bending: Floats


class InteractionFactors(NamedTuple):
    """What multiplies K at the tip that faces the neighbour, at the deepest point, and at the other tip."""

    near: Floats
    deepest: Floats
    far: Floats


def weld_toe_factor(
    depth: ArrayLike,
    thickness: ArrayLike,
    *,
    model: str = "dijkstra",
    toe_angle: ArrayLike | None = None,
    toe_radius: ArrayLike = 0.0,
    attachment_length: ArrayLike | None = None,
    half_length: ArrayLike | None = None,
    at_tip: bool = False,
) -> WeldToeFactor:
    """Mk, the factor by which a weld toe raises the K of a crack at it. Sizes are in mm, and may be arrays.

    Args:
        depth: The crack's depth. For a tip's Mk by a model other than "bowness-lee", give 0.15.
        thickness: That of the cracked plate.
        model: "dijkstra", "bs7910-2d" or "bowness-lee".
        toe_angle: Between the plate and the weld's face, in degrees. "dijkstra" needs it.
        toe_radius: For "dijkstra".
        attachment_length: From toe to toe. The other two models need it.
        half_length: The crack's. "bowness-lee" needs it.
        at_tip: For "bowness-lee", gives Mk at a tip in place of the deepest point.

    Returns:
        The factors `membrane` and `bending`, one for each kind of stress.
    """
    models = ("dijkstra", "bs7910-2d", "bowness-lee")
    refuse(model not in models, f"model: '{model}' is not known; {nearest(model, models)}")
    refuse(at_tip and model != "bowness-lee", f"at_tip: the {model} model has no tip formula; give a depth of 0.15")
    a, t = number("depth", depth), number("thickness", thickness)
    refuse(a >= t, "depth: must be less than the thickness")
    if model == "dijkstra":
        angle = number("toe_angle", toe_angle, Quantity("deg", above=0, at_most=90))
        radius = number("toe_radius", toe_radius, Quantity("mm", at_least=0))
        refuse(radius > LARGEST_TOE_RADIUS * t, f"toe_radius: is over {LARGEST_TOE_RADIUS} of the thickness")
        warn({"toe_angle": outside(angle, TOE_ANGLES)}, meanings("surface", ["toe_angle"]))
        return WeldToeFactor(*weld_toe.dijkstra(a / t, weld_toe.dijkstra_toe(angle, radius / t), a / t))
    length_ratio = number("attachment_length", attachment_length) / t
    if model == "bs7910-2d":
        return WeldToeFactor(*weld_toe.maddox(a / t, length_ratio))
    c = number("half_length", half_length)
    margin = toes.RANGES["weld_range"].margin(Flaw(a, c, SimpleNamespace(thickness=t)))
    beyond = {"weld_range": margin > INCLUSIVE, "attachment_length": length_ratio < 0.5}
    warn(beyond, meanings("surface", beyond))
    factors = bowness_lee.factors(a / t, a / c, bowness_lee.attachment(length_ratio))
    return WeldToeFactor(*(factors[2:] if at_tip else factors[:2]))


def interaction_factor(length: ArrayLike, gap: ArrayLike, neighbour_length: ArrayLike) -> Floats:
    """What multiplies K at the tip that faces a collinear neighbour. Both lengths are full lengths, 2c."""
    own, other = number("length", length), number("neighbour_length", neighbour_length)
    return facing_tips(own, number("gap", gap), other)[0]


def interaction_factor_3d(
    depth: ArrayLike,
    half_length: ArrayLike,
    gap: ArrayLike,
    neighbour_depth: ArrayLike,
    neighbour_half_length: ArrayLike,
) -> InteractionFactors:
    """What a coplanar surface crack does to this one, across a gap along the surface of a half-space in tension.

    Sizes are in mm, and may be arrays. `gap` lies between the two facing tips.

    Returns:
        The factors on K at the facing tip, the deepest point and the other tip, as `near`, `deepest` and `far`.
    """
    given = {name: number(name, size) for name, size in locals().items()}
    shape = common_shape(given)
    a1, c1, g, a2, c2 = (np.broadcast_to(array, shape) for array in given.values())
    beyond = {
        "shape": outside(a1 / c1, _ASPECT_RATIOS) | outside(a2 / c2, _ASPECT_RATIOS),
        "lengths": outside(c2 / c1, _LENGTH_RATIOS),
        "gap": g < _LEAST_GAP * np.maximum(c1, c2),
    }
    warn(beyond, _BEYOND_FIT)
    return InteractionFactors(*interaction_3d.factors(a1, c1, g, a2, c2, facing_tips(2 * c1, g, 2 * c2)[0]))
