"""K, Mk and the interaction factor as vectorised functions. Arguments broadcast; units are mm, MPa and degrees."""

import warnings
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from crackgrow.case.numbers import Quantity
from crackgrow.errors import InputError, RangeWarning, nearest
from crackgrow.growth.findings.meanings import meanings
from crackgrow.growth.findings.validity import TOE_ANGLES
from crackgrow.growth.schema.bodies import LARGEST_TOE_RADIUS, distance_to_edge
from crackgrow.growth.schema.loads import BENT
from crackgrow_kernels.formulas import bowness_lee, weld_toe
from crackgrow_kernels.formulas.interaction import facing_tips
from crackgrow_kernels.fronts import GEOMETRIES
from crackgrow_kernels.limits import INCLUSIVE, shape_ranges
from crackgrow_kernels.model import ELLIPTICAL, Model, Parameters

Floats = NDArray[np.float64]
_KINDS = ("surface", "corner", "embedded", "centre", "edge", "double-edge", "compact", "hole", "double-hole")
_LENGTH, _ANY = Quantity("mm", above=0), Quantity("MPa")


class StressIntensity(NamedTuple):
    """K in MPa√mm at the deepest point and at a tip. For a through crack the two are the same."""

    deepest: Floats
    tip: Floats


class WeldToeFactor(NamedTuple):
    """Mk for the membrane and for the bending term."""

    membrane: Floats
    bending: Floats


def _number(name: str, given: Any, quantity: Quantity = _LENGTH) -> Floats:
    if given is None:
        raise InputError(f"{name}: is required")
    if hasattr(given, "units"):
        raise InputError(f"{name}: expected bare numbers in {quantity.unit}, not a quantity with a unit")
    try:
        array = np.asarray(given, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{name}: expected numbers") from None
    if not np.all(quantity.admits(array)):
        raise InputError(f"{name}: {quantity.requirement()}")
    return array


def _refuse(broken: Any, message: str) -> None:
    if np.any(broken):
        raise InputError(message)


def _warn(kind: str, outside: dict[str, Any]) -> None:
    for name, meaning in meanings(kind, outside).items():
        if count := np.count_nonzero(outside[name]):
            warnings.warn(f"{meaning} ({count} of {np.size(outside[name])} values)", RangeWarning, stacklevel=3)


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
) -> StressIntensity:
    """K of one crack, centred in the plate, without Mk or interaction. `kind` and the sizes are as in a case.

    `force`, in N, loads the compact specimen. A value beyond a formula's range gives a `RangeWarning`.
    """
    _refuse(kind not in _KINDS, f"kind: '{kind}' is not known; {nearest(kind, _KINDS)}")
    a = c = _number("half_length", half_length) if kind == "centre" else _number("depth", depth)
    given: dict[str, Any] = {}
    if kind in (*ELLIPTICAL, "compact"):
        given["thickness"] = _number("thickness", thickness)
    if kind in ELLIPTICAL:
        c, given["centre_depth"] = _number("half_length", half_length), given["thickness"] / 2
        wall = given["centre_depth" if kind == "embedded" else "thickness"]
        _refuse(a >= wall, "depth: takes the crack through the thickness")
    if "hole" in kind:
        given["hole_radius"] = _number("hole_radius", hole_radius)
        _refuse(width is not None, f"width: the {kind} geometry is an infinite plate")
    elif width is not None or kind == "compact":
        given["width"] = _number("width", width)
        _refuse(c >= distance_to_edge(kind, given["width"]), "width: is too small for the crack")
    loads = {
        name: _number(name, load, _ANY)
        for name, load in {"membrane": membrane, "bending": bending, "force": force}.items()
    }
    direct = loads.pop("force" if kind == "compact" else "membrane")
    bent = loads.pop("bending") if kind in BENT else 0.0
    for name, load in loads.items():
        _refuse(load != 0, f"{name}: does not apply to the {kind} geometry")
    model = Model(tuple(given), geometry=kind)
    p = Parameters(model, given.__getitem__)
    margins = shape_ranges(kind, a, c, p, None)
    _warn(kind, {name: margins[name] > INCLUSIVE for name in model.ranges})
    points = [point.under(direct, bent) for point in GEOMETRIES[kind](a, c, p.width, p, None)]
    return StressIntensity(points[0], points[-1])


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
    """Mk at a depth. `half_length` and `at_tip` belong to "bowness-lee"; the others give a tip's Mk at 0.15 mm."""
    models = ("dijkstra", "bs7910-2d", "bowness-lee")
    _refuse(model not in models, f"model: '{model}' is not known; {nearest(model, models)}")
    _refuse(at_tip and model != "bowness-lee", f"at_tip: the {model} model has no tip formula; give a depth of 0.15")
    a, t = _number("depth", depth), _number("thickness", thickness)
    _refuse(a >= t, "depth: must be less than the thickness")
    if model == "dijkstra":
        angle = _number("toe_angle", toe_angle, Quantity("deg", above=0, at_most=90))
        radius = _number("toe_radius", toe_radius, Quantity("mm", at_least=0))
        _refuse(radius > LARGEST_TOE_RADIUS * t, f"toe_radius: is over {LARGEST_TOE_RADIUS} of the thickness")
        _warn("surface", {"toe_angle": (angle < TOE_ANGLES[0]) | (angle > TOE_ANGLES[1])})
        return WeldToeFactor(*weld_toe.dijkstra(a / t, weld_toe.dijkstra_toe(angle, radius / t), a / t))
    length_ratio = _number("attachment_length", attachment_length) / t
    if model == "bs7910-2d":
        return WeldToeFactor(*weld_toe.maddox(a / t, length_ratio))
    c = _number("half_length", half_length)
    margin = shape_ranges("surface", a, c, Parameters(Model(("thickness",)), lambda _: t), None)["weld_range"]
    _warn("surface", {"weld_range": margin > INCLUSIVE, "attachment_length": length_ratio < 0.5})
    factors = bowness_lee.factors(a / t, a / c, bowness_lee.attachment(length_ratio))
    return WeldToeFactor(*(factors[2:] if at_tip else factors[:2]))


def interaction_factor(length: ArrayLike, gap: ArrayLike, neighbour_length: ArrayLike) -> Floats:
    """What multiplies K at the tip that faces a collinear neighbour. Both lengths are full lengths, 2c."""
    own, other = _number("length", length), _number("neighbour_length", neighbour_length)
    return facing_tips(own, _number("gap", gap), other)[0]
