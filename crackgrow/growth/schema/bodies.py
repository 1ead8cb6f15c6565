"""The cracked body: `[geometry]` and `[weld]`."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import model_validator

from crackgrow.case.arrays import Array
from crackgrow.case.numbers import Length, Number, Quantity
from crackgrow.case.section import Section
from crackgrow.case.values import Fault, NotApplicable, Values, check_keys, settles
from crackgrow.errors import InputError
from crackgrow_kernels.model import IN_ROWS, PIPES

# The keys that each kind needs, and those that it may have.
_GEOMETRY_KEYS = {
    "surface": ("thickness", "width"),
    "corner": ("thickness", "width"),
    "embedded": ("thickness", "width centre_depth"),
    "centre": ("", "thickness width"),
    "edge": ("", "thickness width"),
    "double-edge": ("", "thickness width"),
    "compact": ("thickness width", ""),
    "hole": ("hole_radius", "thickness width"),
    "double-hole": ("hole_radius", "thickness width"),
    "corner-hole": ("hole_radius thickness", "width"),
    "double-corner-hole": ("hole_radius thickness", "width"),
    "pipe-axial": ("inner_radius thickness", ""),
    "pipe-circumferential": ("inner_radius thickness", ""),
    "table": ("", "thickness"),
}
_WELD_KEYS = {
    "dijkstra": ("toe_angle", "toe_radius surface_depth"),
    "bs7910-2d": ("attachment_length", "surface_depth"),
    "bowness-lee": ("attachment_length", ""),
}
LARGEST_TOE_RADIUS = 0.125


class Geometry(Section):
    """The plate or pipe, and the kind of crack in it. A plate without a width is infinite."""

    kind: Literal[
        "surface",
        "corner",
        "embedded",
        "centre",
        "edge",
        "double-edge",
        "compact",
        "hole",
        "double-hole",
        "table",
        "corner-hole",
        "double-corner-hole",
        "pipe-axial",
        "pipe-circumferential",
    ] = "surface"
    thickness: Annotated[Number, Quantity("mm", above=0, usual=(0.3, 2000))] | None = None
    width: Annotated[Number, Quantity("mm", above=0, usual=(2, 1e7))] | None = None
    centre_depth: Length | None = None
    hole_radius: Length | None = None
    inner_radius: Annotated[Number, Quantity("mm", above=0, usual=(2, 5e4))] | None = None
    side: Literal["inner", "outer"] | None = None
    sizes: Array | None = None
    factors: Array | None = None

    @model_validator(mode="after")
    def _check_kind(self) -> Self:
        if self.kind in PIPES and self.side is None:
            raise ValueError('side is required for a pipe: "inner" or "outer", whichever surface is cracked')
        if self.kind != "table":
            if self.sizes is not None or self.factors is not None:
                raise ValueError('a table of factors needs kind = "table"')
        elif self.sizes is None or self.factors is None:
            raise ValueError("a table needs sizes and factors, or a file")
        elif self.sizes.ndim != 1 or self.sizes.shape != self.factors.shape or len(self.sizes) < 2:
            raise ValueError("sizes and factors must be lists of equal length, with at least two numbers")
        elif self.sizes[0] < 0 or np.any(np.diff(self.sizes) <= 0) or np.any(self.factors <= 0):
            raise ValueError("sizes must rise from 0 or more, and factors must be above 0")
        return self

    def cracked_radius(self, values: Values) -> Any:
        """Of a pipe."""
        return values["geometry.inner_radius"] + values["geometry.thickness"] * (self.side == "outer")

    def edge(self, values: Values) -> Any:
        """How far from the origin a tip can get, or None. The origin is the middle, or the edge that is cracked."""
        if self.kind == "pipe-circumferential":
            return np.pi * self.cracked_radius(values)
        if "geometry.width" not in values:
            return None
        reach = values["geometry.width"] * (1.0 if self.kind in ("corner", "edge", "compact") else 0.5)
        return reach - values["geometry.hole_radius"] if "hole" in self.kind else reach


class Weld(Section):
    """A weld toe along the line of the cracks."""

    model: Literal["dijkstra", "bs7910-2d", "bowness-lee"] = "dijkstra"
    toe_angle: Annotated[Number, Quantity("deg", above=0, at_most=90, usual=(2, 90))] | None = None
    toe_radius: Annotated[Number, Quantity("mm", at_least=0, usual=(0.01, 100))] | None = None
    attachment_length: Length | None = None
    surface_depth: Length | None = None
    stress_relieved: bool = False


@settles
def body_faults(geometry: Geometry, weld: Weld | None, values: Values) -> Iterator[Fault]:
    """Rules that do not involve the cracks."""
    check_keys(values, "geometry", f"the {geometry.kind} geometry", *_GEOMETRY_KEYS[geometry.kind])
    if geometry.side and geometry.kind not in PIPES:
        raise NotApplicable("geometry.side", f"is for a pipe, not for the {geometry.kind} geometry")
    if "geometry.centre_depth" in values:
        too_deep = values["geometry.centre_depth"] >= values["geometry.thickness"]
        yield Fault("geometry.centre_depth", too_deep, "must be less than the thickness")
    if "hole" in geometry.kind and "geometry.width" in values:
        yield Fault("geometry.hole_radius", geometry.edge(values) <= 0, "must be less than half the width")
    if weld is None:
        return
    if geometry.kind not in IN_ROWS:
        raise InputError(f"weld: Mk is for surface cracks, not for the {geometry.kind} geometry")
    check_keys(values, "weld", f"the {weld.model} model", *_WELD_KEYS[weld.model])
    too_round = values.get("weld.toe_radius", 0.0) > LARGEST_TOE_RADIUS * values["geometry.thickness"]
    yield Fault(
        "weld.toe_radius", too_round, f"is over {LARGEST_TOE_RADIUS} of the thickness, where the fit for Mk fails"
    )
