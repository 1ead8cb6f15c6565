"""The `[model]` table."""

from typing import TYPE_CHECKING, Annotated, Literal

from crackgrow.case.numbers import Number, Quantity
from crackgrow.case.section import Section
from crackgrow.case.values import Values
from crackgrow.errors import InputError

if TYPE_CHECKING:
    from crackgrow.growth.schema.case import GrowthCase

Rule = Literal["touch", "asme-1980", "pd6493", "half-depth"]


class ModelChoices(Section):
    """`coalescence` says when neighbours grow on as one crack, and `combination` when fracture judges them as one."""

    row: Literal["published", "complete"] = "published"
    coalescence: Rule = "touch"
    combination: Rule = "asme-1980"
    interaction: bool | Literal["3d"] = True
    largest_offset: Annotated[Number, Quantity("mm", at_least=0)] | None = None
    surface_closure: bool = False
    solution: Literal["newman-raju", "fitted"] | None = None
    breakthrough: bool = False
    sizing: Literal["margin", "scatter"] = "margin"


def check_choices(case: "GrowthCase", values: Values) -> None:
    """Each choice is for some geometries only."""
    kind, geometry, model = case.geometry.kind, case.geometry.record, case.model
    if model.surface_closure and not geometry.surface_points:
        raise InputError(f"model.surface_closure: is for surface and corner cracks, not for the {kind} geometry")
    if model.solution and model.solution not in geometry.solutions:
        raise InputError(f"model.solution: is for surface cracks in a plate, not for the {kind} geometry")
    if model.solution == "newman-raju" and case.load.profile:
        raise InputError('model.solution: a profile needs the "fitted" solution, which is then the default')
    if "model.largest_offset" in values and not geometry.takes_rows:
        raise InputError(f"model.largest_offset: is for rows of cracks, not for the {kind} geometry")
    if not model.breakthrough:
        return
    if geometry.through is None:
        raise InputError(f"model.breakthrough: a {kind} crack is through already")
    if not geometry.through.takes_bending and "bending" in case.load.kinds(kind, values):
        raise InputError(f"model.breakthrough: there is no solution for bending once a {kind} crack is through")
