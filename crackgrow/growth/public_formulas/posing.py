"""Poses the arguments of `stress_intensity` as a case, so that its K comes from the code that a run uses."""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from pydantic import ValidationError

from crackgrow.case.numbers import Quantity
from crackgrow.case.problems import explain
from crackgrow.case.section import Section
from crackgrow.case.values import Fault, Values
from crackgrow.errors import InputError, nearest
from crackgrow.growth.load_kinds import KINDS
from crackgrow.growth.public_formulas.arguments import common_shape, number, refuse
from crackgrow.growth.schema.bodies import Geometry
from crackgrow.growth.schema.case import GrowthCase
from crackgrow.growth.schema.choices import ModelChoices
from crackgrow.growth.schema.cracks import Crack, oversize_faults, shapes
from crackgrow.growth.schema.laws import K_UNIT, RATE_UNIT, Law
from crackgrow.growth.schema.loads import Load
from crackgrow_kernels.geometries import GEOMETRIES

_GEOMETRIES = tuple(kind for kind, record in GEOMETRIES.items() if not record.is_tabulated)
_LOADS = tuple(name for name in KINDS if name != "profile")
_PATHS = (
    {name: f"geometry.{name}" for name in ("thickness", "width", "hole_radius", "inner_radius", "centre_depth")}
    | {name: f"cracks.0.{name}" for name in ("depth", "half_length", "position")}
    | {name: f"load.{KINDS[name].range_key}" for name in _LOADS}
    | {"residual": "load.residual"}
)
_SECTIONS = re.compile(r"\b(?:geometry|cracks\.0|load|model)\.|(?<=residual)_profile|, or material\.yield_strength")


class Posed(NamedTuple):
    """A sample for each item of the arguments, which broadcast to `shape`."""

    case: GrowthCase
    values: Values
    shape: tuple[int, ...]


def _in_own_words(message: str) -> InputError:
    """With a case's keys named as the arguments that they came from."""
    return InputError(_SECTIONS.sub("", message))


def _section(schema: type[Section], **given: Any) -> Any:
    try:
        return schema.model_validate(given)
    except ValidationError as error:
        raise _in_own_words(explain(error, given)) from None


@cache
def _plain_case(kind: str, side: Any, solution: Any, is_placed: bool, through: bool) -> tuple[GrowthCase, Any]:
    """Its rules between fields are checked later, on the samples. The law and the stop are there to satisfy them."""
    case = GrowthCase.model_construct(
        geometry=_section(Geometry, kind=kind, side=side),
        model=_section(
            ModelChoices, solution=solution, row="complete" if is_placed else "published", breakthrough=through
        ),
        cracks=[Crack()],
        load=Load(),
        law=Law(C=1.0, m=3.0, rate_unit=RATE_UNIT, k_unit=K_UNIT),
    )
    # An embedded flaw takes the worst stress up to its stop, and so here only that on itself.
    return case, case.fixed_values() | {"stop.length": np.inf} | (
        {"stop.depth_fraction": 0.0} if case.geometry.record.is_buried else {}
    )


def _with_profiles(case: GrowthCase, profiles: dict[str, Any]) -> tuple[GrowthCase, dict[str, float]]:
    case = case.model_copy(update={"load": _section(Load, **profiles)})
    fixed = case.fixed_values()
    for path, field in case.numbers().items():
        if field.value is not None and path not in fixed:
            raise _in_own_words(f"{path}: must be one number")
    return case, fixed


def _sizes(kind: str, through: bool, loads: list[str], given: Mapping[str, Any]) -> dict[str, Any]:
    """The first four are ignored where they are not needed. The case refuses any other that does not apply."""
    record = GEOMETRIES[kind]
    needed = {
        "depth": "depth" in record.sizes and not through,
        "thickness": "thickness" in record.needs or "force" in loads,
        "half_length": "half_length" in record.sizes,
        "hole_radius": record.is_at_hole,
        "width": "width" in record.needs or given["width"] is not None,
        "inner_radius": record.is_pipe or given["inner_radius"] is not None,
        "centre_depth": given["centre_depth"] is not None,
    }
    found = {name: number(name, given[name]) for name, is_needed in needed.items() if is_needed}
    if given["position"] is not None:
        refuse(not record.has_sides, f"position: is for surface cracks in a plate, not for the {kind} geometry")
        refuse("width" not in found, "width: is required by position, which is measured from its middle")
        found["position"] = number("position", given["position"], Quantity("mm"))
    return found


def _faults(case: GrowthCase, values: Values) -> Iterator[Fault]:
    yield from case.faults(values)
    yield from oversize_faults(case.geometry, shapes(case.geometry, case.cracks, values), values)


def _check_faults(case: GrowthCase, values: Values) -> None:
    try:
        fault = next((fault for fault in _faults(case, values) if np.count_nonzero(fault.broken)), None)
    except InputError as error:
        raise _in_own_words(str(error)) from None
    if fault is None:
        return
    is_wide = fault.field != "cracks.0.position" and "plate's width" in fault.cause
    raise _in_own_words("width: is too small for the crack" if is_wide else f"{fault.field}: {fault.cause}")


def pose(given: Mapping[str, Any]) -> Posed:
    """From the arguments by name. A case has no crack that is through from the start, so a shallower one stands in."""
    kind, through, residual = given["kind"], bool(given["through"]), given["residual"]
    for name in ("kind", "side", "solution"):
        refuse(not isinstance(given[name], str | None), f"{name}: expected one name in quotes")
    if kind not in _GEOMETRIES:
        raise InputError(f"kind: '{kind}' is not known; {nearest(str(kind), _GEOMETRIES)}")
    record = GEOMETRIES[kind]
    refuse(through and not record.takes_rows, f"through: is for surface cracks and pipes, not for the {kind} geometry")
    refuse(through and given["depth"] is not None, "depth: does not apply to a crack that is through the wall")
    case, fixed = _plain_case(kind, given["side"], given["solution"], given["position"] is not None, through)
    is_profile = isinstance(residual, Mapping | Section)
    if given["profile"] is not None or is_profile:
        case, own = _with_profiles(
            case, {"profile": given["profile"], "residual_profile": residual if is_profile else None}
        )
        fixed = fixed | own

    arrays = {name: number(name, given[name], Quantity(KINDS[name].unit)) for name in _LOADS}
    acting = [name for name in _LOADS if arrays[name].any()]
    for name in acting:
        refuse(name not in record.loads, f"{name}: does not apply to the {kind} geometry")
    arrays = _sizes(kind, through, acting, given) | arrays
    if residual is not None and not is_profile:
        refuse("membrane" not in record.loads, "residual: does not apply to the compact geometry")
        arrays["residual"] = number("residual", residual, Quantity("MPa"))
    shape, unused = common_shape(arrays), set(_LOADS) - {*acting, case.load.usual_kind(kind)}
    if through:
        arrays["depth"] = arrays["thickness"] / 2
    numbers = {
        _PATHS[name]: np.broadcast_to(array, shape).ravel() if array.ndim else float(array)
        for name, array in arrays.items()
        if name not in unused
    }
    values = Values(fixed | numbers, int(np.prod(shape)))
    _check_faults(case, values)
    return Posed(case, values, shape)
