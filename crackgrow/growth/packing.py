"""A case and its samples as the kernels and the reference take them: a model, and arrays in mm and MPa."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crackgrow import units
from crackgrow.case.values import Values
from crackgrow.growth import spectra
from crackgrow.growth.averaging.equivalent_range import equivalent
from crackgrow.growth.level_table import LevelTable
from crackgrow.growth.schema.bodies import Weld, shapes
from crackgrow.growth.schema.case import GrowthCase
from crackgrow.growth.schema.laws import K_UNIT, RATE_UNIT, Law
from crackgrow.growth.spectra import Spectrum
from crackgrow_kernels.formulas import assessment_diagram, bowness_lee, laws, weld_toe
from crackgrow_kernels.model import ELLIPTICAL, Model

Floats = NDArray[np.float64]

DEFAULT_DEPTH_FRACTION = 0.8
DEFAULT_SURFACE_DEPTH = 0.15
# Polynomial logarithms and elliptic integrals limit the kernels to about this error in life.
TIGHTEST_RTOL = 1e-10
_LOOSEST_RTOL = 1e-2
_DEFAULT_INTRINSIC_SIZE = 0.0381
_DEFAULT_SHUT_OFF_RATIO = 3.0
# K of a through crack is infinite at the far edge; the life left at this part of the way is negligible.
_THROUGH_EDGE = 0.999
_MAX_STEPS = {"adaptive": 2e6, "fixed-ratio": 2e7, "cycle-by-cycle": 2e8}
_WELDS = {"dijkstra": "dijkstra", "bs7910-2d": "maddox", "bowness-lee": "bowness-lee"}


@dataclass(frozen=True)
class Packed:
    """A parameter is a float or has a value a sample."""

    model: Model
    parameters: dict[str, Any]
    # (3, samples, cracks): depth, left tip and right tip, sorted by left tip; and each one's place as given.
    cracks: Floats
    order: NDArray[np.intp] | None
    counts: NDArray[np.int64]
    # The levels that are integrated, and the user's tables of rates and factors, end to end.
    table: LevelTable
    tables: Floats
    # As the case gives it.
    load: Spectrum


def retardation_acts(case: GrowthCase, own_law: bool) -> bool:
    """Retardation needs cycles that differ. Willenborg's model only lowers R, so it needs a law that feels R."""
    if case.retardation is None or not case.load.has_passes:
        return False
    return case.retardation.model == "wheeler" or case.law.feels_ratio or own_law


def counts_compression(case: GrowthCase, own_law: bool) -> bool:
    """An as-welded toe is held in tension, so under a law that ignores R every range counts in full."""
    return False


def _has_equivalent_range(case: GrowthCase, values: Values, load: Spectrum, own_law: bool) -> bool:
    if load.kind == "constant" or case.law.kind not in laws.POWER_LAWS or "law.threshold" in values or own_law:
        return False
    return load.proportional and (load.kind == "weibull" or not case.model.surface_closure)


def _present(values: Values, **paths: str) -> dict[str, Any]:
    return {name: values[path] for name, path in paths.items() if path in values}


def law_parameters(law: Law, values: Values) -> dict[str, Any]:
    """The law's constants. The unit of C depends on the exponent, so it is converted sample by sample."""
    rate_factor, log_k_factor = units.factor(law.rate_unit, RATE_UNIT), np.log(units.factor(law.k_unit, K_UNIT))

    def converted(coefficient: str, exponent: str) -> Any:
        given = values[f"law.{coefficient}"] * rate_factor
        return given * np.exp(-log_k_factor * values[f"law.{exponent}"]) if log_k_factor else given

    shared = ("m", "n", "p", "q", "threshold", "delta_k0", "cth_positive", "cth_negative")
    found = _present(values, critical_k="law.toughness", **{key: f"law.{key}" for key in shared})
    if law.kind == "hartman-schijve":
        found["C"] = converted("D", "p")
    elif "law.C" in values:
        found["C"] = converted("C", "n" if law.kind == "nasgro" else "m")
    for i in range(len(law.stages or ())):
        found |= {f"C_{i}": converted(f"stages.{i}.C", f"stages.{i}.m"), f"m_{i}": values[f"law.stages.{i}.m"]}
    found |= {f"knee_{i}": np.exp(knee + log_k_factor) for i, knee in enumerate(law.log_knees(values), start=1)}
    if law.kind == "nasgro":
        a0, a1 = laws.closure_constants(values["law.alpha"], values["law.stress_over_flow"])
        found |= {"closure_a0": a0, "closure_a1": a1}
        found["intrinsic_size"] = values.get("law.intrinsic_size", _DEFAULT_INTRINSIC_SIZE)
        if "law.delta_k1" in values:
            found["delta_k0"] = values["law.delta_k1"] / (1 - a0) ** (1 + values["law.cth_positive"])
    return found


def _weld_parameters(weld: Weld | None, values: Values) -> dict[str, Any]:
    if weld is None:
        return {}
    thickness = values["geometry.thickness"]
    u = values.get("weld.surface_depth", DEFAULT_SURFACE_DEPTH) / thickness
    if weld.model == "dijkstra":
        toe = weld_toe.dijkstra_toe(values["weld.toe_angle"], values.get("weld.toe_radius", 0.0) / thickness)
        found, at_tips = toe._asdict(), weld_toe.dijkstra(u, toe, u)
    elif weld.model == "bowness-lee":
        return bowness_lee.attachment(values["weld.attachment_length"] / thickness)._asdict()
    else:
        found = {"length_ratio": values["weld.attachment_length"] / thickness}
        at_tips = weld_toe.maddox(u, found["length_ratio"])
    return found | dict(zip(("tip_mk_membrane", "tip_mk_bending"), at_tips, strict=True))


def _body_parameters(case: GrowthCase, values: Values) -> dict[str, Any]:
    geometry = case.geometry
    found = _present(values, **{key: f"geometry.{key}" for key in ("thickness", "width", "hole_radius")})
    found |= _present(values, stop_length="stop.length", cycle_limit="stop.cycles")
    if "width" in found:
        found["edge"] = geometry.edge(values) * (1.0 if geometry.kind in ELLIPTICAL else _THROUGH_EDGE)
    if geometry.kind in ELLIPTICAL:
        found["stop_depth"] = geometry.wall(values) * values.get("stop.depth_fraction", DEFAULT_DEPTH_FRACTION)
    if geometry.kind == "embedded":
        found["centre_depth"] = geometry.wall(values)
    if not case.stop.fad:
        return found | _present(values, toughness="stop.toughness")
    material = [values[f"material.{key}"] for key in ("yield_strength", "tensile_strength", "modulus")]
    found |= assessment_diagram.diagram(material[0], material[1], material[2], case.material.yield_plateau)._asdict()
    return found | _present(
        values,
        fad_toughness="stop.toughness",
        yield_strength="material.yield_strength",
        secondary_stress="load.secondary_stress",
    )


def _retardation_parameters(values: Values, load: Spectrum) -> dict[str, Any]:
    return {
        "pass_cycles": load.pass_cycles,
        "shut_off_ratio": values.get("retardation.shut_off_ratio", _DEFAULT_SHUT_OFF_RATIO),
    } | _present(
        values,
        yield_strength="material.yield_strength",
        zone_constraint="retardation.constraint",
        wheeler_exponent="retardation.exponent",
    )


def _tables(case: GrowthCase) -> tuple[tuple[int, int, int], Floats]:
    law, geometry = case.law, case.geometry
    rates: Any = ()
    ratios: Any = ()
    delta_k: Any = ()
    if law.rates is not None and law.delta_k is not None:
        rates = np.log(law.rates * units.factor(law.rate_unit, RATE_UNIT))
        ratios = np.zeros(1) if law.ratios is None else law.ratios
        delta_k = np.log(law.delta_k * units.factor(law.k_unit, K_UNIT)).ravel()
    sizes, factors = (() if part is None else part for part in (geometry.sizes, geometry.factors))
    return (len(rates), len(ratios), len(sizes)), np.concatenate([rates, ratios, delta_k, sizes, factors, [0.0]])


def _cracks(case: GrowthCase, values: Values) -> tuple[Floats, NDArray[np.intp] | None, NDArray[np.int64]]:
    given = shapes(case.geometry.kind, case.cracks, values)
    size = given.depth.shape[1]
    cracks = np.empty((3, values.samples, size))
    cracks[0] = given.depth
    np.subtract(given.position, given.half_length, out=cracks[1])
    np.add(given.position, given.half_length, out=cracks[2])
    counts = np.full(values.samples, values.get("cracks.count", size), np.int64)
    key = cracks[1] if given.exists is True else np.where(given.exists, cracks[1], np.inf)
    if size == 1 or np.all(key[:, 1:] >= key[:, :-1]):
        return cracks, None, counts
    order = np.argsort(key, axis=1, kind="stable")
    return np.take_along_axis(cracks, order[None], axis=2), order, counts


def pack(case: GrowthCase, values: Values, own_law: bool = False) -> Packed:
    """`own_law` says that a user's function will stand in for the case's law."""
    retarded = retardation_acts(case, own_law)
    stepper = "cycle-by-cycle" if retarded else case.solver.method
    load = spectra.spectrum(case, values, retarded, counts_compression(case, own_law))
    integrated = load
    if not retarded and values.samples and _has_equivalent_range(case, values, load, own_law):
        integrated = equivalent(load, case.law.kind, values["law.m"], values.get("law.n", 1.0))
    cracks, order, counts = _cracks(case, values)
    table_shape, tables = _tables(case)
    parameters = {
        **_body_parameters(case, values),
        **_weld_parameters(case.weld, values),
        **law_parameters(case.law, values),
        **integrated.parameters,
        **(_retardation_parameters(values, load) if retarded else {}),
        "rtol": np.clip(values["solver.rtol"], TIGHTEST_RTOL, _LOOSEST_RTOL),
        "alpha": values["solver.alpha"],
        "step_limit": values.get("solver.max_steps", _MAX_STEPS[stepper]),
    }
    many = cracks.shape[2] > 1 or "cracks.count" in values
    model = Model(
        given=tuple(sorted(parameters)),
        geometry=case.geometry.kind,
        weld=_WELDS[case.weld.model] if case.weld else "none",
        law=case.law.kind,
        loading=integrated.kind,
        retardation=case.retardation.model if case.retardation and retarded else "none",
        stepper=stepper,
        many=many,
        interaction=many and case.model.interaction,
        coalescence=case.model.coalescence if many else "touch",
        surface_closure=case.model.surface_closure,
        pinned=case.stop.pin_jointed,
        table_shape=table_shape,
    )
    return Packed(model, parameters, cracks, order, counts, integrated.table, tables, load)
