"""The cracked body: `[geometry]`."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import model_validator

from crackgrow.case.arrays import Array
from crackgrow.case.numbers import Length, Number, Quantity
from crackgrow.case.section import Section
from crackgrow.case.values import Fault, NotApplicable, Values, check_keys, settles
from crackgrow.growth.schema.factor_table import TABLE_KEYS, factor_table
from crackgrow.growth.schema.weld import Weld, weld_faults
from crackgrow_kernels import geometries
from crackgrow_kernels.geometries.tabulated import TWO_SIZES


class Geometry(Section):
    """The plate or pipe, and the kind of crack in it. A plate without a width is infinite."""

    kind: Literal[*geometries.GEOMETRIES] = "surface"  # type: ignore[valid-type]
    thickness: Annotated[Number, Quantity("mm", above=0, usual=(0.3, 2000))] | None = None
    width: Annotated[Number, Quantity("mm", above=0, usual=(2, 1e7))] | None = None
    centre_depth: Length | None = None
    hole_radius: Length | None = None
    inner_radius: Annotated[Number, Quantity("mm", above=0, usual=(2, 5e4))] | None = None
    side: Literal["inner", "outer"] | None = None
    sizes: Array | None = None
    factors: Array | None = None
    aspect_ratio: Array | None = None
    deepest: Array | None = None
    tip: Array | None = None

    @model_validator(mode="after")
    def _check_kind(self) -> Self:
        if self.record.is_pipe and self.side is None:
            raise ValueError('side is required for a pipe: "inner" or "outer", whichever surface is cracked')
        if self.record.is_tabulated:
            factor_table(self)
        elif any(getattr(self, key) is not None for key in TABLE_KEYS):
            raise ValueError('a table of factors needs kind = "table"')
        return self

    @property
    def record(self) -> geometries.Geometry:
        """All that is known of this kind of geometry."""
        record = geometries.GEOMETRIES[self.kind]
        return TWO_SIZES if record.is_tabulated and self.deepest is not None else record

    @property
    def faces(self) -> tuple[str, str]:
        """The names of the face that the case's depths are measured from, and of the other."""
        return {None: ("front", "back"), "inner": ("inner", "outer"), "outer": ("outer", "inner")}[self.side]

    def turned(self) -> Self:
        """The same body, cracked on its other face."""
        return self.model_copy(update={"side": self.side and self.faces[1]})

    def cracked_radius(self, values: Values) -> Any:
        """Of a pipe."""
        return values["geometry.inner_radius"] + values["geometry.thickness"] * (self.side == "outer")

    def edge(self, values: Values) -> Any:
        """How far from the origin a tip can get, or None. The origin is the middle, or the edge that is cracked."""
        if self.record.is_ring:
            return np.pi * self.cracked_radius(values)
        if "geometry.width" not in values:
            return None
        return self.record.reach * values["geometry.width"] - values.get("geometry.hole_radius", 0.0)


@settles
def body_faults(geometry: Geometry, weld: Weld | None, values: Values) -> Iterator[Fault]:
    """Rules that do not involve the cracks."""
    record = geometry.record
    check_keys(values, "geometry", f"the {geometry.kind} geometry", " ".join(record.needs), " ".join(record.takes))
    if geometry.side and not record.is_pipe:
        raise NotApplicable("geometry.side", f"is for a pipe, not for the {geometry.kind} geometry")
    if "geometry.centre_depth" in values:
        too_deep = values["geometry.centre_depth"] >= values["geometry.thickness"]
        yield Fault("geometry.centre_depth", too_deep, "must be less than the thickness")
    if record.is_at_hole and "geometry.width" in values:
        yield Fault("geometry.hole_radius", geometry.edge(values) <= 0, "must be less than half the width")
    yield from weld_faults(weld, record, values)
