"""Which kinds of failure a case is judged for. All that its numbers allow are, unless `stop.fad` is false."""

from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING

from crackgrow.case.batch import Assumption
from crackgrow.case.values import Fault, Values
from crackgrow.errors import InputError
from crackgrow_kernels.formulas.assessment_diagram import PLATEAU_YIELD_LIMIT

if TYPE_CHECKING:
    from crackgrow.growth.schema.case import GrowthCase

# Steel's, in MPa. A stiffer metal has the lower curve.
MODULUS = 210_000.0
_TOUGHNESSES = ("stop.toughness", "law.toughness")
_ASSUMED = {
    "stop.pin_jointed": "Nothing restrains the cracked section from bending, which gives the higher reference stress",
    "material.tensile_strength": "The metal does not harden, so the section collapses at the yield strength",
    "material.modulus": f"The assessment diagram is that of a metal as stiff as steel, {MODULUS / 1000:g} GPa",
    "material.yield_plateau": "The assessment diagram is the lower of those with and without a yield plateau",
}


def checks(case: "GrowthCase", given: Collection[str]) -> set[str]:
    """Of "fracture" and "collapse", from the paths of the numbers that there are. Both make the assessment diagram."""
    # Retardation needs a yield strength for its own sake, so there that alone asks for no check.
    is_asked = case.retardation is None or "material.tensile_strength" in given
    found = {
        "fracture": any(path in given for path in _TOUGHNESSES),
        "collapse": "material.yield_strength" in given and (is_asked if case.stop.fad is None else case.stop.fad),
    }
    return {name for name, is_checked in found.items() if is_checked}


def assessment_faults(case: "GrowthCase", values: Values) -> Iterator[Fault]:
    """Keys that would do nothing are refused."""
    stop, geometry, checked = case.stop, case.geometry.record, checks(case, values)
    if stop.fad and len(checked) < 2:
        path = "material.yield_strength" if "fracture" in checked else "stop.toughness"
        raise InputError(f"{path}: is required by the failure assessment diagram")
    if stop.reference_stress == "api579" and not ("collapse" in checked and geometry.is_pipe and not geometry.is_ring):
        raise InputError("stop.reference_stress: api579 is for the collapse of an axial crack in a pipe")
    if "load.secondary_stress" in values and len(checked) < 2:
        raise InputError(
            "load.secondary_stress: acts only on the failure assessment diagram, which needs stop.toughness and "
            "material.yield_strength"
        )
    if "collapse" not in checked:
        if stop.pin_jointed:
            raise InputError("stop.pin_jointed: acts only on plastic collapse, which needs material.yield_strength")
        return
    if geometry.reference_stress is None:
        raise InputError(f"stop.fad: the {geometry.name} geometry has no reference stress; set this to false")
    strength = values["material.yield_strength"]
    if "material.tensile_strength" in values:
        is_weaker = values["material.tensile_strength"] <= strength
        yield Fault("material.tensile_strength", is_weaker, "must be above the yield strength")
    if case.material.yield_plateau:
        cause = f"must be below {PLATEAU_YIELD_LIMIT:g} MPa for the curve with a yield plateau"
        yield Fault("material.yield_strength", strength >= PLATEAU_YIELD_LIMIT, cause)


def assessment_assumed(case: "GrowthCase", values: Values) -> Iterator[Assumption]:
    """The severe ends that collapse and the diagram take."""
    checked, hardens = checks(case, values), "material.tensile_strength" in values
    is_taken = {
        "stop.pin_jointed": case.stop.pin_jointed is None and case.geometry.record.may_rotate,
        "material.tensile_strength": not hardens,
        "material.modulus": "fracture" in checked and "material.modulus" not in values,
        "material.yield_plateau": "fracture" in checked and hardens and case.material.yield_plateau is None,
    }
    return (Assumption(key, text) for key, text in _ASSUMED.items() if "collapse" in checked and is_taken[key])
