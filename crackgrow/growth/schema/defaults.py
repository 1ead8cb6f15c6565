"""What a crack-growth case takes for the keys that it leaves out, where that depends on its other keys."""

from typing import TYPE_CHECKING, Any

from crackgrow.growth.load_kinds import KINDS
from crackgrow.growth.schema.assessment import MODULUS
from crackgrow.growth.schema.cracks import EXTRAS
from crackgrow.growth.schema.weld import TOE_QUANTITIES

if TYPE_CHECKING:
    from crackgrow.growth.schema.case import GrowthCase

DEPTH_FRACTION = 0.8
INTRINSIC_SIZE = 0.0381
SHUT_OFF_RATIO = 3.0
WELD_OVERMATCH = 69.0
# The yield strength up to which the presets for steel hold.
STRONGEST_WELD = 700.0
MAX_STEPS = {"adaptive": 2e6, "fixed-ratio": 2e7, "cycle-by-cycle": 2e8}


def is_retarded(case: "GrowthCase", feels_ratio: bool | None = None) -> bool:
    """Retardation needs cycles that differ. Willenborg's model only lowers R, so it needs a law that feels R."""
    if case.retardation is None or not case.load.has_passes:
        return False
    return case.retardation.model == "wheeler" or (case.law.feels_ratio if feels_ratio is None else feels_ratio)


def is_as_welded(case: "GrowthCase") -> bool:
    """Whether there is a toe that keeps the residual stress of welding."""
    return case.weld is not None and not case.weld.stress_relieved


def solution_of(case: "GrowthCase") -> str:
    """See `Model.solution`."""
    is_weighed = (
        case.geometry.record.is_pipe or case.load.profile or case.load.profiles or case.model.solution == "fitted"
    )
    return "weights" if is_weighed else "closed"


def _of_cracks(case: "GrowthCase") -> dict[str, Any]:
    """For each key that some cracks have and others may lack."""
    absent = {key: value for key, (_, value) in EXTRAS.items()} | {"kind": "surface"}
    absent |= dict.fromkeys(TOE_QUANTITIES, "the weld's")
    keys = [key for key in absent if len(case.cracks) > 1 and any(getattr(x, key) is not None for x in case.cracks)]
    return {f"cracks.{i}.{key}": absent[key] for key in keys for i in range(len(case.cracks))}


def defaults(case: "GrowthCase") -> dict[str, Any]:
    """By dotted path, whether or not the case gives the key. Text stands for a value that is no number."""
    kind, load, weld, history = case.geometry.kind, case.load, case.weld, case.load.history
    is_unscaled = history and all(getattr(history, each.scale_key) is None for each in KINDS.values())
    geometry, residual = case.geometry.record, load.residual_profile
    checked, solution = (
        case.checks(),
        "fitted" if load.profile or load.profiles else next(iter(geometry.solutions), None),
    )
    applies = {
        "geometry.width": ("infinite", "width" in geometry.takes),
        "geometry.centre_depth": ("half the thickness", geometry.is_buried and case.cracks[0].ligament is None),
        "cracks.0.position": (0.0, geometry.takes_rows and len(case.cracks) == 1),
        "load.stress_ratio": (0.0, load.takes_ratio),
        "load.scale": (1.0, True),
        "load.secondary_stress": (0.0, len(checked) == 2),
        "stop.pin_jointed": (True, "collapse" in checked and geometry.may_rotate),
        "material.modulus": (MODULUS, len(checked) == 2),
        f"load.history.{KINDS[load.usual_kind(kind)].scale_key}": (1.0, is_unscaled),
        "load.residual_profile.yield_strength": (f"the plate's + {WELD_OVERMATCH:g} MPa", residual and residual.weld),
        "load.residual_profile.scale": (1.0, residual),
        "load.residual": ("at yield" if is_as_welded(case) else "none", not residual and "membrane" in geometry.loads),
        "model.largest_offset": ("none: all cracks lie in one plane", len(case.cracks) > 1 or case.crack_field),
        "crack_field.initiation_cycles": (0.0, case.crack_field),
        "crack_field.stress_factor": (1.0, case.crack_field),
        "model.solution": (solution, geometry.solutions),
        "law.threshold": ("none", case.law.kind != "nasgro"),
        "law.intrinsic_size": (INTRINSIC_SIZE, case.law.kind == "nasgro" or case.law.threshold is not None),
        "law.pressure": ("the load's peak", case.law.kind == "hydrogen"),
        "retardation.constraint": ("from the thickness", case.retardation),
        "retardation.shut_off_ratio": (SHUT_OFF_RATIO, case.retardation and case.retardation.model == "willenborg"),
        "stop.depth_fraction": (DEPTH_FRACTION, geometry.is_elliptical and case.geometry.thickness is not None),
        "stop.toughness": ("none", True),
        "solver.max_steps": (MAX_STEPS["cycle-by-cycle" if is_retarded(case) else case.solver.method], True),
    }
    found = {path: value for path, (value, is_taken) in applies.items() if is_taken}
    return found | (weld.defaults() if weld else {}) | _of_cracks(case)
