"""The `[weld]` table."""

from collections.abc import Iterator
from typing import Annotated, Literal

from crackgrow.case.numbers import Length, Number, Quantity
from crackgrow.case.section import Section
from crackgrow.case.values import Fault, Values, check_keys
from crackgrow.errors import InputError
from crackgrow_kernels.geometries import Geometry

# The keys that each model needs, and those that it may have.
_WELD_KEYS = {
    "dijkstra": ("toe_angle", "toe_radius surface_depth"),
    "bs7910-2d": ("attachment_length", "surface_depth"),
    "bowness-lee": ("attachment_length", ""),
}
LARGEST_TOE_RADIUS = 0.125


class Weld(Section):
    """A weld toe along the line of the cracks."""

    model: Literal["dijkstra", "bs7910-2d", "bowness-lee"] = "dijkstra"
    toe_angle: Annotated[Number, Quantity("deg", above=0, at_most=90, usual=(2, 90))] | None = None
    toe_radius: Annotated[Number, Quantity("mm", at_least=0, usual=(0.01, 100))] | None = None
    attachment_length: Length | None = None
    surface_depth: Length | None = None
    stress_relieved: bool = False


def weld_faults(weld: Weld | None, geometry: Geometry, values: Values) -> Iterator[Fault]:
    """Its rules."""
    if weld is None:
        return
    if not geometry.takes_rows:
        raise InputError(f"weld: Mk is for surface cracks, not for the {geometry.name} geometry")
    check_keys(values, "weld", f"the {weld.model} model", *_WELD_KEYS[weld.model])
    too_round = values.get("weld.toe_radius", 0.0) > LARGEST_TOE_RADIUS * values["geometry.thickness"]
    yield Fault(
        "weld.toe_radius", too_round, f"is over {LARGEST_TOE_RADIUS} of the thickness, where the fit for Mk fails"
    )
