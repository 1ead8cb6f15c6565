"""The `[weld]` table."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self, get_args

import numpy as np
from pydantic import model_validator

from crackgrow.case.arrays import Array
from crackgrow.case.numbers import Length, Number, Quantity
from crackgrow.case.section import Section
from crackgrow.case.values import Fault, NotApplicable, Values, check_keys
from crackgrow.errors import InputError
from crackgrow_kernels.formulas.rounded_toe import ANGLES, LENGTHS
from crackgrow_kernels.geometries import Geometry

# The keys that each model needs, and those that it may have.
WELD_KEYS = {
    "rounded": ("", "toe_angle toe_radius attachment_length surface_depth"),
    "dijkstra": ("toe_angle", "toe_radius surface_depth"),
    "bs7910-2d": ("attachment_length", "surface_depth"),
    "bowness-lee": ("attachment_length", ""),
}
_Joint = Literal["t-joint", "cruciform", "butt"]
JOINTS = get_args(_Joint)
TOE_QUANTITIES = {
    "toe_angle": Quantity("deg", above=0, at_most=90, usual=(2, 90)),
    "toe_radius": Quantity("mm", at_least=0, usual=(0.01, 100)),
}
SURFACE_DEPTH, MOST_SCANNED = 0.15, 200_000
# What a toe that is not described takes: the severe end of each range of the fit. The length is over the thickness.
SEVEREST = {"toe_angle": ANGLES[1], "toe_radius": 0.0, "attachment_length": LENGTHS[1]}
_LARGEST_DIJKSTRA_RADIUS = 0.125
_MISALIGNMENTS, _SPANS = ("axial_misalignment", "angular_misalignment"), ("span", "far_span")


class ToeScan(Section):
    """The toe's angle, its radius or both, at positions along the weld. They run straight between these."""

    positions: Array
    toe_angles: Array | None = None
    toe_radii: Array | None = None

    @property
    def columns(self) -> dict[str, Any]:
        """Those that it has, by the key that each stands for."""
        found = {"toe_angle": self.toe_angles, "toe_radius": self.toe_radii}
        return {key: values for key, values in found.items() if values is not None}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.columns:
            raise ValueError("give toe_angles, toe_radii or both")
        if self.positions.ndim != 1 or not 2 <= len(self.positions) <= MOST_SCANNED:
            raise ValueError(f"positions must be a list of 2 to {MOST_SCANNED:,} numbers")
        if np.any(np.diff(self.positions) <= 0):
            raise ValueError("positions must rise")
        for key, values in self.columns.items():
            if values.shape != self.positions.shape or not TOE_QUANTITIES[key].admits(values).all():
                raise ValueError(f"each position needs one {key}, which {TOE_QUANTITIES[key].requirement()}")
        return self


class Weld(Section):
    """A weld toe along the line of the cracks."""

    model: Literal["rounded", "dijkstra", "bs7910-2d", "bowness-lee"] = "rounded"
    joint: _Joint | None = None
    toe_angle: Annotated[Number, TOE_QUANTITIES["toe_angle"]] | None = None
    toe_radius: Annotated[Number, TOE_QUANTITIES["toe_radius"]] | None = None
    attachment_length: Length | None = None
    surface_depth: Length | None = None
    axial_misalignment: Annotated[Number, Quantity("mm")] | None = None
    angular_misalignment: Annotated[Number, Quantity("deg", at_least=-45, at_most=45)] | None = None
    # From the joint to the support: on the cracked side, and on the other where that differs.
    span: Length | None = None
    far_span: Length | None = None
    ends: Literal["pinned", "fixed"] | None = None
    scan: ToeScan | None = None
    stress_relieved: bool = False

    def defaults(self) -> dict[str, Any]:
        """For the keys that its model may leave out."""
        found = SEVEREST | {"attachment_length": f"{LENGTHS[1]:g} times the thickness", "surface_depth": SURFACE_DEPTH}
        own = {f"weld.{key}": found[key] for key in WELD_KEYS[self.model][1].split()}
        own |= {"weld.ends": "pinned"} if self.angular_misalignment is not None else {}
        return own | ({"weld.joint": "the most severe under each load"} if self.model == "rounded" else {})

    def toe_faults(self, values: Values) -> Iterator[Fault]:
        """Where a model's Mk fails outright."""
        if self.model == "dijkstra":
            cause = f"Dijkstra's Mk is for T-joints, and up to 55 % too low for a {self.joint} joint"
            yield Fault("weld.joint", self.joint not in (None, "t-joint"), f'{cause}; use model = "rounded"')
            too_round = values.get("weld.toe_radius", 0.0) > _LARGEST_DIJKSTRA_RADIUS * values["geometry.thickness"]
            cause = f"is over {_LARGEST_DIJKSTRA_RADIUS} of the thickness, where Dijkstra's fit for Mk fails"
            yield Fault("weld.toe_radius", too_round, cause)


def _check_misalignment(weld: Weld, geometry: Geometry, given: set[str]) -> None:
    for key in given.intersection(_MISALIGNMENTS) if geometry.is_pipe else ():
        raise InputError(f"weld.{key}: is for flat plates; in a pipe, give the bending stress that it causes as a load")
    for key in [*given.intersection(_SPANS), *["ends"] * bool(weld.ends)] if given.isdisjoint(_MISALIGNMENTS) else ():
        raise InputError(f"weld.{key}: needs axial_misalignment or angular_misalignment")
    for key in given & {"angular_misalignment", "far_span"} if "span" not in given else ():
        raise InputError(f"weld.span: is required by {key}; it runs from the joint to the support")


def weld_faults(weld: Weld | None, geometry: Geometry, values: Values) -> Iterator[Fault]:
    """Its rules."""
    if weld is None or weld.model != "rounded":
        own = (path for path in values if path.startswith("crack") and path.endswith(tuple(TOE_QUANTITIES)))
        for path in [*own, *["weld.scan"] * bool(weld and weld.scan)]:
            raise InputError(f'{path}: needs a [weld] with model = "rounded", whose toe may vary')
    if weld is None:
        return
    if not geometry.takes_rows:
        raise InputError(f"weld: Mk is for surface cracks, not for the {geometry.name} geometry")
    if weld.joint and weld.model not in ("rounded", "dijkstra"):
        raise NotApplicable("weld.joint", f"does not apply to the {weld.model} model, which is for one joint")
    needed, optional = WELD_KEYS[weld.model]
    check_keys(values, "weld", f"the {weld.model} model", needed, " ".join([optional, *_MISALIGNMENTS, *_SPANS]))
    _check_misalignment(weld, geometry, values.keys_in("weld"))
    yield from weld.toe_faults(values)
