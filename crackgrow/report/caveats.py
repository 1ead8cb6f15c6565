"""The assumptions that a result rests on, for whoever signs it. Only those that apply to its case are listed."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from crackgrow.case.base import Case
from crackgrow.case.phases import phase_cases
from crackgrow.growth.method import given_paths, has_key, has_load, is_row
from crackgrow.growth.schema.defaults import is_retarded

NO_COMPLIANCE = (
    "No compliance with any standard or code is claimed. The formulas follow published papers and public "
    "transcriptions, and whoever signs this report answers for their fitness for the purpose."
)


def _of_structure(case: Any, given: set[str]) -> Iterator[str]:
    geometry = case.geometry.record
    yield from geometry.caveats
    if has_load(case, given, "moment"):
        yield "Every crack is taken to lie where the moment's stress is highest."
    if geometry.is_at_hole and "geometry.width" in given:
        yield "The width factor of a crack at a hole was not checked against an independent solution."
    if case.model.breakthrough and geometry.tips == 1:
        yield "No source was found for going on as a through crack of the same length: it is crackgrow's assumption."
    if case.load.profile or case.load.residual_profile:
        yield "Where a stress falls steeply from the surface, its small K at the deepest point may be too low."
    if case.load.residual_profile or "load.residual" in given:
        yield "The residual stress neither relaxes nor redistributes as a crack grows, and takes no part in Lr."
    elif case.weld and case.weld.stress_relieved:
        yield "The weld is taken to be free of residual stress."
    if case.weld and case.weld.model == "rounded":
        yield "The toe is a smooth arc without undercut, and Mk at a crack's tips rests on no three-dimensional model."
    if case.load.residual_profile and case.load.residual_profile.weld:
        yield "The weld's profile of residual stress is an envelope from one source, and is not a measurement."
    if case.law.kind == "hydrogen":
        yield "The hydrogen law is a design curve. The toughness, if any, must be that in the gas."


def _of_row(case: Any, given: set[str]) -> Iterator[str]:
    model = case.model
    if model.row == "complete" and case.geometry.record.has_sides and "geometry.width" in given:
        yield "The width factors for a crack off centre and for a row are crackgrow's own, and checked in tension only."
    if not is_row(case):
        return
    if model.row == "published":
        yield "The published model of a row judges each crack for failure by itself, however close its neighbours are."
    if model.interaction == "3d":
        yield "The three-dimensional interaction is that of a half-space in tension, with no back face."
    elif model.interaction:
        yield "The factor for through cracks overstates the interaction of surface cracks."
    if model.interaction and case.geometry.record.is_pipe:
        yield "Cracks in the pipe interact as they would in a flat plate."
    if "model.largest_offset" in given and has_key(given, "offset"):
        yield "The largest offset is the user's own and follows no code. Cracks within it count as in one plane."


def _of_growth(case: Any) -> Iterator[str]:
    given = given_paths(case)
    yield "Growth is by linear-elastic fracture mechanics, in the plane of each crack, under opening loads alone."
    if has_key(given, "initiation_cycles"):
        yield "Every crack is sharp. The times at which they start are inputs, and are not predicted."
    else:
        yield "Every crack is sharp and is there from the first cycle. No other crack starts."
    if "fracture" not in case.checks() and "collapse" in case.checks():
        yield "Fracture is not checked."
    if "collapse" not in case.checks():
        has_toughness = given & {"stop.toughness", "law.toughness"}
        yield (
            "Plastic collapse is not checked." if has_toughness else "Neither fracture nor plastic collapse is checked."
        )
    if "geometry.width" not in given and "geometry.width" in case.defaults() and "geometry.inner_radius" not in given:
        yield "The plate is infinitely wide."
    if "load.secondary_stress" in given:
        yield "The secondary stress acts on the assessment diagram, and not on the rate of growth."
    yield from _of_structure(case, given)
    yield from _of_row(case, given)
    retarded = is_retarded(case, case.law.kind == "custom")
    if (case.load.has_passes or case.load.weibull) and not retarded:
        yield "Large cycles neither slow nor hasten the growth under those that follow."
    if retarded:
        yield "Retardation lengthens the life, and holds only for the order of cycles that was given."
    if any(path in given for path in ("law.threshold", "law.delta_k0", "law.delta_k1")):
        yield "Cycles under the threshold grow nothing, though short cracks can grow under a long crack's threshold."
    yield "The environment, the temperature and the frequency act only through the law of growth."


def _of_phases(case: Any) -> Iterable[str]:
    return dict.fromkeys(line for own in phase_cases(case) for line in _of_growth(own))


def caveats(case: Case, summary: Mapping[str, Any]) -> list[str]:
    """The run's own notes are among them, and the last is always that no compliance is claimed."""
    found = []
    if case.analysis == "crack-growth":
        found = case.of_variants(_of_phases)
    if case.cycles_per.earlier:
        found.append("Each phase's cycles are turned into time at its own rate.")
    elif case.cycles_per:
        rates = " and ".join(f"{rate:,.10g} cycles in each {unit}" for unit, rate in case.cycles_per.items())
        is_steady = "" if getattr(case, "phases", None) else "the load does not change with age, and "
        found.append(f"{is_steady}there are {rates}.".capitalize())
    if case.study and any(each.method for each in case.study.detections().values()):
        found.append("The constants of the named inspection methods are second-hand, and do not qualify a procedure.")
    if case.solve:
        found.append(
            "The search for a solution samples its range, and could miss two solutions that lie close together."
        )
    if case.required:
        found.append("The verdict applies no safety factor beyond what the inputs and the required life hold.")
    notes = (note.removesuffix(".") + "." for note in summary["notes"])
    return list(dict.fromkeys([*found, *notes, NO_COMPLIANCE]))
