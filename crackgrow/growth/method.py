"""The method behind a crack-growth result, in a few sentences for whoever checks it."""

from collections.abc import Iterator
from typing import Any

from crackgrow.case.phases import phase_cases
from crackgrow.growth.schema.defaults import is_retarded, solution_of
from crackgrow.growth.schema.laws import law_presets
from crackgrow_kernels.geometries.plates import EMBEDDED, SURFACE
from crackgrow_kernels.geometries.record import PLATE_FIT

_LAWS = {
    "paris": "the Paris law",
    "walker": "Walker's law",
    "elber": "Elber's law",
    "piecewise": "a piecewise Paris law",
    "nasgro": "the NASGRO equation",
    "hartman-schijve": "the Hartman-Schijve law",
    "table": "a table of rates",
    "custom": "a Python function",
    "asme-ferritic": "the law for ferritic steel in air that follows ASME XI",
    "hydrogen": "the law for ferritic steel in hydrogen that follows Code Cases 2938 and 220, in HELPR's form",
}
_WELDS = {
    "rounded": "crackgrow's own fit to plane finite elements of a rounded toe",
    "dijkstra": "Dijkstra's fit",
    "bs7910-2d": "the 2-D fit in BS 7910",
    "bowness-lee": "Bowness and Lee's fit",
}


def given_paths(case: Any) -> set[str]:
    """Of the numbers that the case has, fixed or not."""
    return {path for path, field in case.numbers().items() if field.value is not None}


def has_key(given: set[str], key: str) -> bool:
    """Whether any table has it."""
    return any(path.endswith(f".{key}") for path in given)


def has_load(case: Any, given: set[str], kind: str) -> bool:
    """Whether the load holds this kind."""
    return kind in case.load.kinds(case.geometry.kind, dict.fromkeys(given, 1.0))


def is_row(case: Any) -> bool:
    """Whether there may be several cracks."""
    return case.geometry.record.takes_rows and (len(case.cracks) > 1 or case.crack_field is not None)


def _of_k(case: Any, given: set[str]) -> Iterator[str]:
    geometry, side = case.geometry.record, case.geometry.side
    if geometry.is_buried or any(crack.kind == "embedded" for crack in case.cracks):
        yield EMBEDDED.method
    if geometry.is_buried and case.model.breakthrough:
        # It is a surface crack on the way.
        geometry = SURFACE
    if geometry.unit_k and geometry.weights and solution_of(case) == "weights":
        yield f"K of the {geometry.name} crack is by weight functions, fixed by {PLATE_FIT}."
    elif not geometry.is_buried:
        yield geometry.method.format(side=side)
    if side == "inner" and has_load(case, given, "pressure"):
        yield "The pressure acts on the crack's faces too."
    if geometry.is_at_hole and has_load(case, given, "force"):
        yield "The force is that of a pin in the hole, and the membrane stress is what passes it by."
    if "corrected" in geometry.solutions and case.model.solution != "newman-raju":
        yield "It is raised where it falls short of its exact limits for a large hole and for a small crack."
    if geometry.is_elliptical:
        yield f"A part-through crack stays elliptical{', and keeps its a/c,' * case.model.fixed_shape} as it grows."
    if case.model.past_edges:
        yield "A crack that reaches a side of the plate goes on as a corner crack."
    if case.weld:
        yield f"The weld toe raises K by Mk, from {_WELDS.get(case.weld.model, case.weld.model)}."
    if case.model.surface_closure:
        yield "Closure slows the growth where the front meets a free surface."
    if case.model.breakthrough:
        yield f"At the stop in depth a crack breaks through, and its K is then {geometry.through.method}."


def _of_stress(case: Any, given: set[str]) -> Iterator[str]:
    load, residual = case.load, case.load.residual_profile
    if load.profile:
        role = "a load of its own" if load.profile.kind == "profile" else f"scaled by the {load.profile.kind} load"
        yield f"The stress through the uncracked wall is the case's profile, which is {role}."
    if load.along:
        yield "Each crack takes the highest factor of load.along over its length."
    if has_key(given, "axial_misalignment") or has_key(given, "angular_misalignment"):
        yield "Misalignment adds a bending stress in proportion to the membrane stress, by beam theory."
    if case.weld and case.weld.scan:
        yield "A crack starts with the steepest angle and the smallest radius that the scan has along its length."
    if case.weld and (case.weld.scan or any(path.startswith("crack") and ".toe_" in path for path in given)):
        yield "Each crack keeps its own toe, and a merged crack takes the steeper angle and the smaller radius."
    if has_key(given, "stress_factor"):
        yield "A crack's stress factor multiplies its applied stress, and a merged crack takes the larger."
    if residual and residual.weld:
        yield f"The residual stress is HELPR's as-welded profile for a {residual.weld} weld, after API 579-1."
    if residual and solution_of(case) == "closed" and not case.geometry.record.is_buried:
        yield f"K of the residual stress is by weight functions, fixed by {PLATE_FIT}."
    if residual or "load.residual" in given:
        yield "The residual K does not cycle: it shifts R at each point, and adds to the peak K."


def _of_row(case: Any, given: set[str]) -> Iterator[str]:
    model, is_complete = case.model, case.model.row == "complete"
    if is_row(case):
        felt = "raise K at each other's nearer tips, by the factor for through cracks" if model.interaction else None
        if model.interaction == "3d":
            felt = "raise K at each other's tips and deepest points, by a fit to three-dimensional elastic solutions"
        yield f"Neighbours {felt or 'do not interact'}."
        yield f"They merge by the {model.coalescence} rule, after Kim, Lee and Hong (1996)."
        if model.interaction:
            yield f"A crack feels the {'strongest of all the cracks' if is_complete else 'nearest crack'} on each side."
        if is_complete and case.checks() and model.combination != "touch":
            yield f"Cracks that are close by the {model.combination} rule are also judged for failure as one flaw."
        if any(crack.kind == "embedded" or crack.side for crack in case.cracks):
            yield "Flaws that share no face become one when both their gaps are within half the greater height."
        if case.geometry.record.is_ring:
            yield "The row is a ring, in which the last crack faces the first."
        if "model.largest_offset" in given and has_key(given, "offset"):
            yield "Cracks whose planes are farther apart than model.largest_offset neither interact nor merge."
    if case.geometry.record.has_sides and "geometry.width" in given:
        if is_complete:
            yield (
                "Each crack has a width factor for its place in the plate"
                + ", and the row another" * is_row(case)
                + "."
            )
        elif is_row(case):
            yield "The plate's width raises K only while there is one crack, which is taken as centred."
    if has_key(given, "initiation_cycles"):
        yield "A crack appears at its initiation_cycles, unless it lies wholly within another by then."


def _of_growth(case: Any) -> Iterator[str]:
    yield f"The growth rate is by {_LAWS.get(case.law.kind, case.law.kind)}."
    if case.law.preset:
        yield f"The preset {case.law.preset} follows: {law_presets()[case.law.preset]['origin']}."
    if case.load.has_states:
        yield "At each point of a front, a cycle runs from the lowest K of its states to the highest."
    if case.load.sea_states:
        yield "The ranges in each sea state follow Rayleigh's distribution."
    if case.load.history or case.load.histories:
        yield "The load history repeats, and its cycles are counted by rainflow."
    if retarded := is_retarded(case):
        yield f"Cycles are applied in order, with {case.retardation.model.capitalize()} retardation where it acts."
    elif case.load.has_passes and case.model.load_order == "given":
        yield "The spectrum's mean rate is integrated, but blocks that are long against the life are taken in order."
    elif case.load.has_passes or case.load.weibull or case.load.sea_states:
        yield "The spectrum's mean rate is integrated, so the order of its cycles plays no part."
    if case.solver.method == "fixed-ratio":
        yield "Growth is integrated by the published fixed-ratio scheme."
    elif not retarded:
        yield "Growth is integrated with error control; solver.rtol is the relative error in life that is accepted."


def describe(case: Any, backend: str) -> Iterator[str]:
    """What was done for this case."""
    if case.phases:
        yield f"The life is in {len(case.phases)} phases, through which a sample keeps its cracks and its draws."
    yield from dict.fromkeys(line for own in phase_cases(case) for line in _of_phase(own, backend))


def _of_phase(case: Any, backend: str) -> Iterator[str]:
    given = given_paths(case)
    for part in (_of_k, _of_stress, _of_row):
        yield from part(case, given)
    yield from _of_growth(case)
    if "collapse" in (checked := case.checks()):
        if "fracture" in checked:
            yield "Fracture and collapse are judged on the Option 1 failure assessment diagram, following BS 7910."
        else:
            yield "The section collapses when its reference stress reaches the mean of the two strengths."
        if is_row(case) and ("geometry.width" in given or case.geometry.record.is_ring):
            yield "Lr is at least that of the net section that the whole row leaves."
    if backend == "reference":
        yield "The run used the reference backend. Any Python law or geometry given to it replaces the one named here."
