"""A model, and arrays in mm and MPa."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crackgrow.array_types import Floats
from crackgrow.case.values import Values
from crackgrow.errors import InputError
from crackgrow.growth.loading.level_table import SHARE, LevelTable, of_samples
from crackgrow.growth.loading.spectra import Spectrum
from crackgrow.growth.own_law.function import OwnLaw
from crackgrow.growth.packing import parameters as of_case
from crackgrow.growth.packing.far_face import far_parameters
from crackgrow.growth.packing.load import packed_load, resolved
from crackgrow.growth.packing.tables import tables
from crackgrow.growth.packing.through_wall import through_parameters
from crackgrow.growth.packing.weld import has_own_toes, toe_marks, weld_parameters
from crackgrow.growth.schema.assessment import checks
from crackgrow.growth.schema.case import GrowthCase
from crackgrow.growth.schema.cracks import Shapes, per_sample, shapes
from crackgrow.growth.schema.defaults import MAX_STEPS, is_retarded, solution_of
from crackgrow_kernels.cracks import Marks
from crackgrow_kernels.geometries.plates import SURFACE
from crackgrow_kernels.geometries.record import Geometry
from crackgrow_kernels.model import Model, model_for
from crackgrow_kernels.stepping.job import CRACK_ROWS, FIRST_MARK
from crackgrow_kernels.transitions import PAST_MIDDLE

# Polynomial logarithms and elliptic integrals limit the kernels to about this error in life.
TIGHTEST_RTOL = 1e-10
_LOOSEST_RTOL = 1e-2
# A flaw that was drawn beyond a face has its centre this part of its half height under it, and surfaces at once.
_LEAST_COVER = 1e-3


@dataclass(frozen=True)
class Packed:
    """A parameter is a float or has a value a sample."""

    model: Model
    parameters: dict[str, Any]
    # See `Job.cracks`; and each one's place as given.
    cracks: Floats
    order: NDArray[np.intp] | None
    counts: NDArray[np.int64]
    # The levels that are integrated, and the shared tables, end to end.
    table: LevelTable
    tables: Floats
    # As the case gives it.
    load: Spectrum
    # (samples, cracks), or None: when each crack appears.
    starts: Floats | None = None
    # The `Relaxation.part` of the residual stress.
    relaxed: Any = 0.0

    def take(self, rows: NDArray[np.intp], cracks: Floats, counts: NDArray[np.int64]) -> "Packed":
        """Some of the samples, with other cracks, which are all there from the start."""
        own = {name: of_samples(value, rows) for name, value in self.parameters.items()}
        table, load = self.table.take(rows), self.load.take(rows)
        return Packed(self.model, own, cracks, None, counts, table, self.tables, load)

    def from_cycle(self, cycles: Floats) -> "Packed":
        """With a load that is applied in order begun where it is after so many cycles."""
        if self.model.stepper != "cycle-by-cycle":
            return self
        counts, done = self.table.rows[..., SHARE], np.floor(cycles % self.parameters["pass_cycles"])
        before = np.cumsum(counts, axis=1) - counts
        is_shared = len(before) == 1
        levels = (np.searchsorted(before[0], done, "right") if is_shared else (before <= done[:, None]).sum(axis=1)) - 1
        done -= before[0 if is_shared else np.arange(len(done)), levels]
        return self.changed(first_level=levels.astype(np.float64), first_done=done)

    def changed(self, model: Model | None = None, without: tuple[str, ...] = (), **parameters: Any) -> "Packed":
        """With other parameters."""
        parameters = {name: value for name, value in self.parameters.items() if name not in without} | parameters
        return replace(self, model=(model or self.model).but(given=tuple(sorted(parameters))), parameters=parameters)


def _without_unused(case: GrowthCase, values: Values, terms: dict[str, Any]) -> dict[str, Any]:
    """Of the stresses through the wall."""
    unused = ("residual_pm", "residual_pb") + ("_pm", "_pb") * ("collapse" not in checks(case, values))
    unused += ("_through", "_bent") + ("_through_moment",) * (not case.model.breakthrough)
    return {name: term for name, term in terms.items() if not name.endswith(unused)}


def _marks(case: GrowthCase, values: Values, given: Shapes) -> tuple[str, ...]:
    has_offsets = "offset" in given.extras and "model.largest_offset" in values
    used = {"stress": "stress_factor" in given.extras, "through": case.model.breakthrough, "offset": has_offsets}
    used["centre_depth"], used["far_face"] = given.embedded is not None, given.far_face is not None
    used["joined"] = used["far_face"]
    used["toe_angle"] = used["toe_sharpness"] = has_own_toes(case, given)
    used["left_edge"] = used["right_edge"] = case.model.past_edges
    return tuple(name for name, applies in used.items() if applies)


def _in_wall(given: Shapes, thickness: Any) -> dict[str, Any]:
    """The marks that say where each flaw lies. An embedded one belongs to the nearer face, however it is listed."""
    if given.embedded is None:
        return {} if given.far_face is None else {"far_face": given.far_face}
    is_past = given.embedded & (given.centre_depth > PAST_MIDDLE * thickness)
    own = np.maximum(np.where(is_past, thickness - given.centre_depth, given.centre_depth), _LEAST_COVER * given.depth)
    return {"centre_depth": given.embedded * own, "far_face": is_past != given.far_face}


def _within_body(given: Shapes, geometry: Geometry, parameters: dict[str, Any]) -> Shapes:
    """A sample may have drawn a crack that is larger than its body. That is at a stop, and has no K beyond it."""
    depth, half_length = given.depth, given.half_length
    if "edge" in parameters:
        half_length = np.minimum(half_length, per_sample(parameters["edge"]))
    if not geometry.is_elliptical:
        depth = half_length
    elif "thickness" in parameters:
        depth = np.minimum(depth, per_sample(parameters["thickness"]))
    return given._replace(depth=depth, half_length=half_length)


def _cracks(case: GrowthCase, given: Shapes, values: Values, is_marked: bool) -> dict[str, Any]:
    """The fields of `Packed` that are about the cracks, which are sorted by left tip."""
    shape = values.samples, given.depth.shape[1]
    cracks = np.empty((len(CRACK_ROWS) if is_marked else FIRST_MARK, *shape))
    cracks[0] = given.depth
    np.subtract(given.position, given.half_length, out=cracks[1])
    np.add(given.position, given.half_length, out=cracks[2])
    if is_marked:
        offset = given.extras.get("offset", 0.0)
        marks = Marks(given.extras.get("stress_factor", 1.0), below=-offset, above=offset)
        marks = marks._replace(**toe_marks(case, values, given))
        marks = marks._replace(**_in_wall(given, per_sample(values.get("geometry.thickness", np.inf))))
        for row, mark in enumerate((*marks, 1.0), FIRST_MARK):
            cracks[row] = mark
    found: dict[str, Any] = {"cracks": cracks}
    if "initiation_cycles" in given.extras:
        found["starts"] = np.broadcast_to(given.extras["initiation_cycles"], shape)
    key, order = cracks[1] if given.exists is True else np.where(given.exists, cracks[1], np.inf), None
    if shape[1] > 1 and not np.all(key[:, 1:] >= key[:, :-1]):
        order = np.argsort(key, axis=1, kind="stable")
        found = {name: array[..., np.arange(shape[0])[:, None], order] for name, array in found.items()}
    return found | {"order": order, "counts": np.full(shape[0], values.get("cracks.count", shape[1]), np.int64)}


def _is_row(case: GrowthCase, values: Values, given: Shapes) -> bool:
    """In the complete model, one crack that is off centre grows unlike at its two tips, as the cracks of a row do."""
    if given.depth.shape[1] > 1 or "cracks.count" in values or case.model.past_edges:
        return True
    position = values.get("cracks.position", values.get("cracks.0.position", 0.0))
    is_placed = isinstance(position, np.ndarray) or position != 0
    return is_placed and case.model.row == "complete" and case.geometry.record.has_sides and "geometry.width" in values


def pack(case: GrowthCase, values: Values, own_law: OwnLaw | None = None, relaxes: bool = True) -> Packed:
    """`own_law` stands in for the rate of the case's law. `relaxes` lets the load relax a residual stress."""
    choices, law = case.model, case.law
    feels_ratio = (own_law or law).feels_ratio
    retarded = is_retarded(case, feels_ratio)
    stepper = "cycle-by-cycle" if retarded else case.solver.method
    feels_mean = feels_ratio or retarded or choices.surface_closure
    values = resolved(case, values, feels_mean)
    load = packed_load(case, values, retarded, feels_mean, relaxes)
    geometry, given = case.geometry.record, shapes(case.geometry, case.cracks, values)
    many, marks = _is_row(case, values, given), _marks(case, values, given)
    is_scattered = many and ("offset" in marks or "far_face" in marks or geometry.is_ring)
    rtol = values["solver.rtol"]
    of_tables, shared, parameters = tables(case, values, load.walls, "far_face" in marks, own_law is not None)
    terms = {f"{name}_{key}": term for name, (own, _) in load.walls.items() for key, term in own.items()}
    if "far_face" in marks:
        terms |= far_parameters(case, values, load)
    parameters |= {
        **of_case.body_parameters(case, values),
        **weld_parameters(case.weld, values, "toe_angle" in marks),
        **of_case.law_parameters(law, values, own_law and own_law.parameters),
        **load.parameters,
        **_without_unused(case, values, terms),
        **(through_parameters(load) if choices.breakthrough else {}),
        **(of_case.retardation_parameters(values, load.spectrum) if retarded else {}),
        "rtol": min(max(rtol, TIGHTEST_RTOL), _LOOSEST_RTOL)
        if type(rtol) is float
        else np.clip(rtol, TIGHTEST_RTOL, _LOOSEST_RTOL),
        "alpha": values["solver.alpha"],
        "step_limit": values.get("solver.max_steps", MAX_STEPS[stepper]),
    }
    given = _within_body(given, geometry, parameters)
    placed = _cracks(case, given, values, bool(marks) or is_scattered)
    if geometry.is_buried and choices.breakthrough:
        geometry = SURFACE
    elif geometry.is_buried:
        own = placed["cracks"][CRACK_ROWS.index("centre_depth"), :, 0]
        parameters["stop_depth"] = own * (parameters["stop_depth"] / parameters["thickness"])
    if choices.fixed_shape:
        if many:
            raise InputError("model.fixed_shape: is for one crack, in the middle of its plate")
        parameters["aspect_ratio"] = np.full(values.samples, (given.depth / given.half_length)[:, 0])
    if is_scattered:
        parameters |= {"regroup_at": 0.0, "largest_offset": values.get("model.largest_offset", np.inf)}
    if load.shifts_ratio and (span := of_case.ratio_span(law)):
        parameters["least_ratio"], parameters["most_ratio"] = span
    model = model_for(
        given=tuple(sorted(parameters)),
        geometry=geometry,
        solution=solution_of(case),
        joint=case.weld.joint if case.weld and case.weld.joint and "toe_angle" in marks else "any",
        two_toes="far_face" in marks and case.weld is not None and case.weld.joint != "t-joint",
        as_published=geometry.is_at_hole and choices.solution == "newman-raju",
        weld=case.weld.model if case.weld else "none",
        law=own_law.kind if own_law else "smooth-" * law.smooth_threshold + law.kind,
        formula=own_law.formula if own_law else (),
        retardation=case.retardation.model if case.retardation and retarded else "none",
        stepper=stepper,
        many=many,
        interaction=many and bool(choices.interaction),
        three_d=many and choices.interaction == "3d",
        complete=many and choices.row == "complete" and geometry.takes_rows,
        coalescence=choices.coalescence if many else "touch",
        combination=choices.combination if many and choices.row == "complete" else "touch",
        marks=tuple(name for name in marks if many or name != "offset"),
        surface_closure=choices.surface_closure,
        pinned="fad_cut_off" in parameters and case.stop.pin_jointed is not False,
        reference_stress=case.stop.reference_stress,
        **of_tables,
        **load.choices,
    )
    placed["relaxed"] = load.relaxation.part
    return Packed(model, parameters, table=load.spectrum.table, tables=shared, load=load.spectrum, **placed)
