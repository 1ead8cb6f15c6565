"""A model, and arrays in mm and MPa."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crackgrow.array_types import Floats
from crackgrow.case.values import Values
from crackgrow.growth.loading import spectra, wall_stresses
from crackgrow.growth.loading.level_table import SHARE, LevelTable, of_samples
from crackgrow.growth.loading.spectra import Spectrum
from crackgrow.growth.loading.wall_stresses import Wall
from crackgrow.growth.packing import parameters as of_case
from crackgrow.growth.packing.tables import tables
from crackgrow.growth.packing.weld import weld_parameters
from crackgrow.growth.schema.case import GrowthCase
from crackgrow.growth.schema.cracks import Shapes, shapes
from crackgrow.growth.schema.defaults import MAX_STEPS, is_retarded, solution_of
from crackgrow_kernels.cracks import Marks
from crackgrow_kernels.geometries.plates import SURFACE
from crackgrow_kernels.model import Model, model_for
from crackgrow_kernels.stepping.job import CRACK_ROWS, FIRST_MARK

# Polynomial logarithms and elliptic integrals limit the kernels to about this error in life.
TIGHTEST_RTOL = 1e-10
_LOOSEST_RTOL = 1e-2
_WELDS = {"dijkstra": "dijkstra", "bs7910-2d": "maddox", "bowness-lee": "bowness-lee"}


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
    # (samples, cracks), or None: when each crack appears; and the depth of its centre if it is embedded, or else 0.
    starts: Floats | None = None
    centre_depths: Floats | None = None
    # The stresses through the wall, by the name that their parameters begin with.
    walls: dict[str, Wall] = field(default_factory=dict)

    def take(self, rows: NDArray[np.intp], cracks: Floats, counts: NDArray[np.int64]) -> "Packed":
        """Some of the samples, with other cracks, which are all there from the start."""
        own = {name: of_samples(value, rows) for name, value in self.parameters.items()}
        walls = {
            name: ({key: of_samples(term, rows) for key, term in terms.items()}, ramps)
            for name, (terms, ramps) in self.walls.items()
        }
        table, load = self.table.take(rows), self.load.take(rows)
        return Packed(self.model, own, cracks, None, counts, table, self.tables, load, walls=walls)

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


def counts_compression(case: GrowthCase, values: Values, own_law: bool) -> bool:
    """An as-welded toe is held in tension, so under a law that ignores R every range counts in full.

    Where a residual stress is given, it decides which cycles open the crack.
    """
    as_welded = case.weld is not None and not case.weld.stress_relieved
    return case.load.has_residual(values) or (as_welded and not (case.law.feels_ratio or own_law))


def _wall_parameters(case: GrowthCase, walls: dict[str, Wall]) -> dict[str, Any]:
    unused = ("pm", "pb") * (not case.stop.fad) + ("through", "through_moment") * (not case.model.breakthrough)
    return {
        f"{name}_{key}": term
        for name, (terms, _) in walls.items()
        for key, term in terms.items()
        if key not in unused + ("pm", "pb") * (name == "residual")
    }


def _marks(case: GrowthCase, values: Values, given: Shapes) -> tuple[str, ...]:
    has_offsets = "offset" in given.extras and "model.largest_offset" in values
    used = {"stress": "stress_factor" in given.extras, "through": case.model.breakthrough, "offset": has_offsets}
    return tuple(name for name, applies in used.items() if applies)


def _cracks(given: Shapes, values: Values, is_marked: bool) -> dict[str, Any]:
    """The fields of `Packed` that are about the cracks, which are sorted by left tip."""
    shape = values.samples, given.depth.shape[1]
    cracks = np.empty((len(CRACK_ROWS) if is_marked else FIRST_MARK, *shape))
    cracks[0] = given.depth
    np.subtract(given.position, given.half_length, out=cracks[1])
    np.add(given.position, given.half_length, out=cracks[2])
    if is_marked:
        offset = given.extras.get("offset", 0.0)
        marks = Marks(given.extras.get("stress_factor", 1.0), below=-offset, above=offset)
        for row, mark in enumerate((*marks, 1.0), FIRST_MARK):
            cracks[row] = mark
    found: dict[str, Any] = {"cracks": cracks}
    if "initiation_cycles" in given.extras:
        found["starts"] = np.broadcast_to(given.extras["initiation_cycles"], shape)
    if given.embedded is not None:
        found["centre_depths"] = np.broadcast_to(np.where(given.embedded, given.centre_depth, 0.0), shape)
    key, order = cracks[1] if given.exists is True else np.where(given.exists, cracks[1], np.inf), None
    if shape[1] > 1 and not np.all(key[:, 1:] >= key[:, :-1]):
        order = np.argsort(key, axis=1, kind="stable")
        found = {name: array[..., np.arange(shape[0])[:, None], order] for name, array in found.items()}
    return found | {"order": order, "counts": np.full(shape[0], values.get("cracks.count", shape[1]), np.int64)}


def _is_row(case: GrowthCase, values: Values, given: Shapes) -> bool:
    """In the complete model, one crack that is off centre grows unlike at its two tips, as the cracks of a row do."""
    if given.depth.shape[1] > 1 or "cracks.count" in values:
        return True
    position = values.get("cracks.position", values.get("cracks.0.position", 0.0))
    is_placed = isinstance(position, np.ndarray) or position != 0
    return is_placed and case.model.row == "complete" and case.geometry.record.has_sides and "geometry.width" in values


def pack(case: GrowthCase, values: Values, own_law: bool = False) -> Packed:
    """`own_law` says that a user's function will stand in for the case's law.

    An embedded crack is packed as one of a row of surface cracks: see `embedded` for its own model.
    """
    retarded, choices, law = is_retarded(case, own_law), case.model, case.law
    stepper = "cycle-by-cycle" if retarded else case.solver.method
    held_open = counts_compression(case, values, own_law)
    load = spectra.spectrum(case.load, case.geometry.kind, values, retarded, held_open)
    walls = wall_stresses.walls(case, values, load.shapes)
    feels_residual = "residual" in walls and (law.feels_ratio or own_law or retarded or choices.surface_closure)
    least, most = load.ratios
    may_reverse = case.load.profile and (np.ndim(least) or least < 0 or most > 1)
    geometry, given = case.geometry.record, shapes(case.geometry, case.cracks, values)
    many, marks = _is_row(case, values, given), _marks(case, values, given)
    is_scattered = many and ("offset" in marks or geometry.is_ring)
    rtol = values["solver.rtol"]
    of_tables, shared, parameters = tables(case, values, walls)
    parameters |= {
        **of_case.body_parameters(case, values),
        **weld_parameters(case.weld, values),
        **of_case.law_parameters(law, values),
        **load.parameters,
        **_wall_parameters(case, walls),
        **(of_case.retardation_parameters(values, load) if retarded else {}),
        "rtol": min(max(rtol, TIGHTEST_RTOL), _LOOSEST_RTOL)
        if type(rtol) is float
        else np.clip(rtol, TIGHTEST_RTOL, _LOOSEST_RTOL),
        "alpha": values["solver.alpha"],
        "step_limit": values.get("solver.max_steps", MAX_STEPS[stepper]),
    }
    if is_scattered:
        parameters |= {"regroup_at": 0.0, "largest_offset": values.get("model.largest_offset", np.inf)}
    if feels_residual and (span := of_case.ratio_span(law)):
        parameters["least_ratio"], parameters["most_ratio"] = span
    model = model_for(
        given=tuple(sorted(parameters)),
        geometry=SURFACE if geometry.is_buried else geometry,
        solution=solution_of(case),
        weld=_WELDS[case.weld.model] if case.weld else "none",
        law=law.kind,
        loading=load.kind,
        shapes=tuple(walls)[: len(load.shapes)],
        states=load.table.states,
        retardation=case.retardation.model if case.retardation and retarded else "none",
        stepper=stepper,
        many=many,
        interaction=many and bool(choices.interaction),
        three_d=many and choices.interaction == "3d",
        complete=many and choices.row == "complete" and geometry.takes_rows,
        coalescence=choices.coalescence if many else "touch",
        combination=choices.combination if many and choices.row == "complete" else "touch",
        marks=tuple(name for name in marks if many or name != "offset"),
        feels_residual=feels_residual,
        held_open=held_open,
        reverses=bool(may_reverse),
        surface_closure=choices.surface_closure,
        pinned=case.stop.pin_jointed,
        reference_stress=case.stop.reference_stress,
        **of_tables,
    )
    placed = _cracks(given, values, bool(marks) or is_scattered)
    return Packed(model, parameters, table=load.table, tables=shared, load=load, walls=walls, **placed)
