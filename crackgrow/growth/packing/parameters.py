"""The numbers of the law and the body, in mm and MPa. Each is a float or has a value a sample."""

import math
from typing import Any

import numpy as np

from crackgrow import units
from crackgrow.case.values import Values
from crackgrow.growth.loading.spectra import Spectrum
from crackgrow.growth.schema import defaults
from crackgrow.growth.schema.assessment import MODULUS, checks
from crackgrow.growth.schema.case import GrowthCase
from crackgrow.growth.schema.laws import K_UNIT, RATE_UNIT, Law
from crackgrow_kernels.formulas import assessment_diagram, laws, retardation
from crackgrow_kernels.transitions import THROUGH_EDGE

_OF_LAW = {key: f"law.{key}" for key in ("m", "n", "p", "q", "threshold", "delta_k0", "cth_positive", "cth_negative")}
_OF_LAW["critical_k"] = "law.toughness"


def _present(values: Values, **paths: str) -> dict[str, Any]:
    return {name: values[path] for name, path in paths.items() if path in values}


def law_parameters(law: Law, values: Values, own: Any = None) -> dict[str, Any]:
    """The law's constants, or a user's `own`. The unit of C depends on the exponent, so each sample's is converted."""
    rate_factor, log_k_factor = units.factor(law.rate_unit, RATE_UNIT), math.log(units.factor(law.k_unit, K_UNIT))

    def converted(coefficient: str, exponent: str) -> Any:
        given = values[f"law.{coefficient}"] * rate_factor if rate_factor != 1 else values[f"law.{coefficient}"]
        return given * np.exp(-log_k_factor * values[f"law.{exponent}"]) if log_k_factor else given

    found = _present(values, **_OF_LAW)
    if law.kind == "hartman-schijve":
        found["C"] = converted("D", "p")
    elif "law.C" in values:
        found["C"] = converted("C", "n" if law.kind == "nasgro" else "m")
    for i in range(len(law.stages or ())):
        found |= {f"C_{i}": converted(f"stages.{i}.C", f"stages.{i}.m"), f"m_{i}": values[f"law.stages.{i}.m"]}
    found |= {f"knee_{i}": np.exp(knee + log_k_factor) for i, knee in enumerate(law.log_knees(values), start=1)}
    if law.kind == "hydrogen":
        found["fugacity"] = laws.fugacity_factor(*(values[f"law.{key}"] for key in ("pressure", "fraction", "kelvin")))
    if law.kind == "nasgro":
        a0, a1 = laws.closure_constants(values["law.alpha"], values["law.stress_over_flow"])
        found |= {"closure_a0": a0, "closure_a1": a1}
        if "law.delta_k1" in values:
            found["delta_k0"] = values["law.delta_k1"] / (1 - a0) ** (1 + values["law.cth_positive"])
    if own is not None:
        found = {name: found[name] for name in ("threshold", "critical_k") if name in found} | own
    size = values.get("law.intrinsic_size", defaults.INTRINSIC_SIZE)
    if found.keys() & {"threshold", "delta_k0"} and (np.ndim(size) or size):
        found["intrinsic_size"] = size
    if "law.factor" in values:
        names = [name for name in found if name.startswith("C_")] or ["C"]
        found |= {name: found.get(name, 1.0) * values["law.factor"] for name in names}
    return found


def body_parameters(case: GrowthCase, values: Values) -> dict[str, Any]:
    """Its sizes, and where growth stops."""
    geometry = case.geometry
    found = _present(values, thickness="geometry.thickness", width="geometry.width", hole_radius="geometry.hole_radius")
    found |= _present(values, stop_length="stop.length", cycle_limit="stop.cycles")
    if (edge := geometry.edge(values)) is not None:
        found["edge"] = edge if geometry.record.is_elliptical else edge * THROUGH_EDGE
    if geometry.record.is_elliptical and "thickness" in found:
        found["stop_depth"] = found["thickness"] * values.get("stop.depth_fraction", defaults.DEPTH_FRACTION)
    if geometry.record.is_pipe:
        found["mean_radius"] = values["geometry.inner_radius"] + found["thickness"] / 2
        found["cracked_radius"] = geometry.cracked_radius(values)
    return found | _of_failure(case, values)


def _of_failure(case: GrowthCase, values: Values) -> dict[str, Any]:
    checked = checks(case, values)
    if "collapse" not in checked:
        return _present(values, toughness="stop.toughness")
    strength, modulus = values["material.yield_strength"], values.get("material.modulus", MODULUS)
    tensile = values.get("material.tensile_strength", strength)
    curve = assessment_diagram.diagram(strength, tensile, modulus, case.material.yield_plateau)
    if "fracture" not in checked:
        return {"yield_strength": strength, "fad_cut_off": curve.fad_cut_off}
    toughness = np.minimum(*(values.get(f"{table}.toughness", np.inf) for table in ("stop", "law")))
    found = curve._asdict() | {"yield_strength": strength, "fad_toughness": toughness}
    return found | _present(values, secondary_stress="load.secondary_stress")


def retardation_parameters(values: Values, load: Spectrum) -> dict[str, Any]:
    """The load starts at its first cycle."""
    return {
        "pass_cycles": load.pass_cycles,
        "first_level": 0.0,
        "first_done": 0.0,
        "zone_constraint": values.get("retardation.constraint", retardation.PLANE_STRAIN),
        "shut_off_ratio": values.get("retardation.shut_off_ratio", defaults.SHUT_OFF_RATIO),
    } | _present(
        values,
        yield_strength="material.yield_strength",
        wheeler_exponent="retardation.exponent",
    )


def ratio_span(law: Law) -> tuple[float, float] | None:
    """The least and the greatest R for which the law holds, if it has any."""
    spans = [(law.valid_ratios[0], np.nextafter(law.valid_ratios[1], -np.inf))] if law.valid_ratios else []
    if law.kind == "elber":
        spans.append((laws.ELBER_TURNING_RATIO, 1.0))
    if law.ratios is not None and len(law.ratios) > 1:
        spans.append((law.ratios[0] - 1e-9, law.ratios[-1] + 1e-9))
    return (max(low for low, _ in spans), min(high for _, high in spans)) if spans else None
