"""The `[model]` table."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Literal

from crackgrow.case.batch import Assumption
from crackgrow.case.numbers import Number, Quantity
from crackgrow.case.section import Section
from crackgrow.case.values import Values
from crackgrow.errors import InputError

if TYPE_CHECKING:
    from crackgrow.growth.schema.case import GrowthCase

Rule = Literal["touch", "asme-1980", "pd6493", "half-depth"]


class ModelChoices(Section):
    """`coalescence` says when neighbours grow on as one crack, and `combination` when fracture judges them as one."""

    row: Literal["published", "complete"] = "complete"
    coalescence: Rule = "touch"
    combination: Rule = "asme-1980"
    interaction: bool | Literal["3d"] = True
    largest_offset: Annotated[Number, Quantity("mm", at_least=0)] | None = None
    surface_closure: bool = False
    solution: Literal["newman-raju", "fitted", "corrected"] | None = None
    breakthrough: bool = False
    # Where leak before break is judged; and whether a sequence has the order that it is given in.
    leak: Literal["through-wall", "at-breakthrough"] = "through-wall"
    load_order: Literal["given", "mixed"] = "given"
    past_edges: bool = False
    fixed_shape: bool = False
    sizing: Literal["margin", "scatter"] = "margin"


def check_choices(case: "GrowthCase", values: Values) -> None:
    """Each choice is for some geometries only."""
    kind, geometry, model = case.geometry.kind, case.geometry.record, case.model
    if model.surface_closure and not geometry.surface_points:
        raise InputError(f"model.surface_closure: is for surface and corner cracks, not for the {kind} geometry")
    if model.solution and model.solution not in geometry.solutions:
        own = f"has {' and '.join(geometry.solutions)}" if geometry.solutions else "has only one"
        raise InputError(
            f"model.solution: is for surface cracks in a plate and corner cracks at a hole; the {kind} geometry {own}"
        )
    if model.solution == "newman-raju" and (case.load.profile or case.load.profiles):
        raise InputError('model.solution: a profile needs the "fitted" solution, which is then the default')
    if "model.largest_offset" in values and not geometry.takes_rows:
        raise InputError(f"model.largest_offset: is for rows of cracks, not for the {kind} geometry")
    if model.past_edges and not (geometry.has_sides and "geometry.width" in values and model.row == "complete"):
        raise InputError('model.past_edges: is for surface cracks in a plate with a width, and needs row = "complete"')
    if model.fixed_shape and not geometry.is_elliptical:
        raise InputError(f"model.fixed_shape: a {kind} crack has one size, and no shape")
    if model.fixed_shape and (len(case.cracks) != 1 or model.past_edges or model.breakthrough):
        raise InputError("model.fixed_shape: is for one crack, with neither past_edges nor breakthrough")
    if model.fixed_shape and case.cracks[0].kind == "embedded" and not geometry.is_buried:
        raise InputError('model.fixed_shape: a flaw changes its shape as it surfaces; give geometry.kind = "embedded"')
    if not model.breakthrough:
        return
    if geometry.through is None:
        cause = "has no K once it is through" if geometry.is_elliptical else "is through already"
        raise InputError(f"model.breakthrough: a {kind} crack {cause}")
    if not geometry.through.takes_bending and "bending" in case.load.kinds(kind, values):
        raise InputError(f"model.breakthrough: there is no solution for bending once a {kind} crack is through")


def geometry_assumed(case: "GrowthCase", values: Values) -> Iterator[Assumption]:
    """The safe ends that the body and its flaws take."""
    geometry, far = case.geometry.record, case.geometry.faces[1]
    if geometry.is_tabulated:
        yield Assumption(
            "geometry.sizes", "Nothing is known of K beyond the table, so a crack that leaves it has failed"
        )
    if not (geometry.is_buried or any(crack.kind == "embedded" or crack.side == far for crack in case.cracks)):
        return
    if "bending" in case.load.kinds(case.geometry.kind, values):
        yield Assumption("load.profile", "Under a positive load, bending is tensile on each flaw's own face")
    if case.weld and case.weld.joint is None:
        yield Assumption("weld.joint", "The far face has the same weld toe, for the flaws that are nearer to it")
