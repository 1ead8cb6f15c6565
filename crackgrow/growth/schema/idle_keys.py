"""Keys that a crack-growth case accepts, though what else it says leaves them nothing to do."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from crackgrow.case.values import Values
from crackgrow.case.variation import Sweep

if TYPE_CHECKING:
    from crackgrow.growth.schema.case import GrowthCase


def _has_one_crack(case: "GrowthCase", values: Values) -> bool:
    several = any(
        path.startswith("cracks.") and np.ndim(value) == 2 and value.shape[1] > 1 for path, value in values.items()
    )
    return len(case.cracks) == 1 and not several


def _of_rows(case: "GrowthCase", values: Values) -> Iterator[tuple[str, str]]:
    has_offsets = any(path.startswith("crack") and path.endswith(".offset") for path in values)
    has_offsets |= any(each and each.offset is not None for each in (*case.cracks, case.crack_field))
    if has_offsets and "model.largest_offset" not in values:
        reason = "model.largest_offset is not given: all lie in one plane, where they interact and merge"
        yield "crack_field.offset" if case.crack_field else "cracks.offset", reason
    elif case.crack_field and isinstance(case.crack_field.offset, float | Sweep):
        yield "crack_field.offset", "it is the same for every crack; give it a distribution"
    if "model.largest_offset" in values and not has_offsets:
        yield "model.largest_offset", "no crack has an offset"
    if "combination" in case.model.changed():
        if case.model.row != "complete":
            yield "model.combination", 'it belongs to model.row = "complete"'
        elif not case.checks(values):
            yield "model.combination", "nothing is judged for fracture"


def _of_failure(case: "GrowthCase", values: Values) -> Iterator[tuple[str, str]]:
    checked = case.checks(values)
    if case.stop.pin_jointed and not case.geometry.record.may_rotate:
        yield "stop.pin_jointed", f"restraint plays no part in the collapse of the {case.geometry.kind} geometry"
    if "collapse" not in checked:
        reason = "stop.fad is false" if case.stop.fad is False else "material.yield_strength is not given"
        for key in case.material.changed() - {"yield_strength", "modulus" * ("weld.angular_misalignment" in values)}:
            if getattr(case.material, key):
                yield f"material.{key}", f"it is for plastic collapse, and {reason}"
    elif "fracture" not in checked and case.material.yield_plateau:
        yield "material.yield_plateau", "it is for the failure assessment diagram, and no toughness is given"
    if np.all(values.get("stop.toughness", 0.0) > values.get("law.toughness", np.inf)):
        yield "stop.toughness", "law.toughness is lower, and the crack fractures there first"


def idle_keys(case: "GrowthCase", values: Values) -> Iterator[tuple[str, str]]:
    """Each key's path, and why it does nothing. A key that is left at its default is not one."""
    kind, geometry = case.geometry.kind, case.geometry.record
    if (
        "geometry.thickness" in values
        and not geometry.is_elliptical
        and "force" not in case.load.kinds(kind, values)
        and not case.retardation
    ):
        yield "geometry.thickness", f"the {kind} geometry's crack is through the wall, and its load is a stress"
    if _has_one_crack(case, values):
        for key in case.model.changed() & {"coalescence", "interaction", "combination", "largest_offset"}:
            yield f"model.{key}", "there is only one crack"
        if case.cracks[0].offset or "cracks.offset" in values:
            yield "cracks.0.offset", "there is only one crack"
    else:
        yield from _of_rows(case, values)
    if case.model.sizing == "scatter" and all(crack.sizing_error is None for crack in case.cracks):
        yield "model.sizing", "no crack has a sizing_error"
    if "row" in case.model.changed() and not geometry.takes_rows:
        yield "model.row", f"the {kind} geometry takes one crack, in a fixed place"
    if case.weld and case.weld.stress_relieved and case.load.has_residual(values):
        yield "weld.stress_relieved", "load.residual says what stress is left"
    for name in (name for name in case.load.profiles or () if name not in case.load.profile_names):
        yield f"load.profiles.{name}", "no state and no history names it"
    if "law.intrinsic_size" in values and "law.threshold" not in values and case.law.kind != "nasgro":
        yield "law.intrinsic_size", "there is no threshold"
    if not case.stop.fad and np.all(values.get("stop.toughness", 0.0) > values.get("law.toughness", np.inf)):
        yield "stop.toughness", "the law's own toughness is lower, and ends the life first; change law.toughness"
    if case.solver.method != "fixed-ratio" and "alpha" in case.solver.changed():
        yield "solver.alpha", "it is the step of the fixed-ratio method"
    if case.solver.method == "fixed-ratio" and "rtol" in case.solver.changed():
        yield "solver.rtol", "the error of the fixed-ratio method is set by alpha"
    if "load.stress_ratio" in values and not case.load.takes_ratio:
        yield "load.stress_ratio", "every block has its own"
    yield from _of_failure(case, values)
