"""What a weld toe and a neighbour multiply K by."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from crackgrow.array_types import Floats
from crackgrow.case.numbers import Quantity
from crackgrow.case.values import Values
from crackgrow.errors import nearest
from crackgrow.growth.findings.meanings import meanings
from crackgrow.growth.findings.weld import outside, outside_fit
from crackgrow.growth.packing.weld import toe_of, weld_parameters
from crackgrow.growth.public_formulas.arguments import common_shape, number, refuse, warn
from crackgrow.growth.schema.weld import JOINTS, SURFACE_DEPTH, TOE_QUANTITIES, WELD_KEYS, Weld
from crackgrow_kernels import toes
from crackgrow_kernels.cracks import Marks, Piece
from crackgrow_kernels.formulas import interaction_3d
from crackgrow_kernels.formulas.interaction import facing_tips
from crackgrow_kernels.geometries.record import Flaw
from crackgrow_kernels.limits import INCLUSIVE
from crackgrow_kernels.model import Model, Parameters

_LENGTH = Quantity("mm", above=0)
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
    model: str = "rounded",
    joint: str | None = None,
    toe_angle: ArrayLike | None = None,
    toe_radius: ArrayLike = 0.0,
    attachment_length: ArrayLike | None = None,
    half_length: ArrayLike | None = None,
    at_tip: bool = False,
    surface_depth: ArrayLike = SURFACE_DEPTH,
) -> WeldToeFactor:
    """Mk, the factor by which a weld toe raises the K of a crack at it. Sizes are in mm, and may be arrays.

    The names are those of a case's `[weld]`. In the "rounded" model, whatever is not given takes its severe end.

    Args:
        depth: The crack's depth. At 0, a toe that has a radius gives its Kt by the "rounded" model.
        thickness: That of the cracked plate.
        model: "rounded", "dijkstra", "bs7910-2d" or "bowness-lee".
        joint: For "rounded": "t-joint", "cruciform" or "butt".
        toe_angle: Between the plate and the weld's face, in degrees. For "rounded", and "dijkstra" needs it.
        toe_radius: For the same two.
        attachment_length: From toe to toe. For "rounded", and the last two models need it.
        half_length: The crack's. "bowness-lee" needs it, and so does a tip by "rounded".
        at_tip: Gives Mk at a tip in place of the deepest point.
        surface_depth: The depth at which the tips take their Mk; by "rounded", the greatest.

    Returns:
        The factors `membrane` and `bending`, one for each kind of stress.
    """
    refuse(model not in WELD_KEYS, f"model: '{model}' is not known; {nearest(str(model), WELD_KEYS)}")
    refuse(joint not in (None, *JOINTS), f"joint: '{joint}' is not known; {nearest(str(joint), JOINTS)}")
    weld, (needed, optional) = Weld.model_construct(model=model, joint=joint), WELD_KEYS[model]
    is_shaped = model == "bowness-lee" or (at_tip and model == "rounded")
    given = {
        "depth": number("depth", depth, Quantity("mm", at_least=0) if model == "rounded" else _LENGTH),
        "thickness": number("thickness", thickness),
        "half_length": number("half_length", half_length) if is_shaped else np.ones(()),
    }
    sizes = {"toe_angle": toe_angle, "toe_radius": toe_radius, "attachment_length": attachment_length}
    for key, size in (sizes | {"surface_depth": surface_depth}).items():
        if key in needed.split() or (key in optional.split() and size is not None):
            given[key] = number(key, size, TOE_QUANTITIES.get(key, _LENGTH))
    shape = common_shape(given)
    a, t, c = given.pop("depth"), given.pop("thickness"), given.pop("half_length")
    refuse(a >= t, "depth: must be less than the thickness")
    refuse((a == 0) & (given.get("toe_radius", 1.0) == 0), "depth: must be above 0 at a sharp toe, which has no Kt")
    values = Values({f"weld.{key}": size for key, size in given.items()} | {"geometry.thickness": t}, 1)
    for field, broken, cause in weld.toe_faults(values):
        refuse(broken, f"{field.removeprefix('weld.')}: {cause}")
    parameters = weld_parameters(weld, values) | {"thickness": t}
    posed = Model(tuple(parameters), weld=model)
    flaw = Flaw(a, c, Parameters(posed, parameters.__getitem__), model=posed)
    beyond = {name: each.margin(flaw) > INCLUSIVE for name, each in toes.RANGES.items() if each.applies(posed)}
    beyond |= outside_fit(model, toe_of(values), a / t)
    warn(beyond, meanings("surface", beyond))
    found = toes.toe_factors(flaw, Marks(), Piece(a, a / c))[bool(at_tip)]
    return WeldToeFactor(*(mk + np.zeros(shape) for mk in found))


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
