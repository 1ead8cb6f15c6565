"""The assumptions that a result rests on, for whoever signs it. Only those that apply to its case are listed."""

from collections.abc import Iterator, Mapping
from typing import Any

from crackgrow.case.base import Case
from crackgrow.case.choices import attributed

NO_COMPLIANCE = (
    "No compliance with any standard or code is claimed. The formulas follow published papers and public "
    "transcriptions, and whoever signs this report answers for their fitness for the purpose."
)


def _of_growth(case: Any) -> Iterator[str]:
    given = {path for path, field in case.numbers().items() if field.value is not None}
    yield "Growth is by linear-elastic fracture mechanics, in the plane of each crack, under opening loads alone."
    if not any(path.endswith(".initiation_cycles") for path in given):
        yield "Every crack is sharp and is there from the first cycle. No other crack starts."
    if not case.stop.fad:
        has_toughness = given & {"stop.toughness", "law.toughness"}
        yield (
            "Plastic collapse is not checked." if has_toughness else "Neither fracture nor plastic collapse is checked."
        )
    if "geometry.width" not in given and "geometry.width" in case.defaults() and "geometry.inner_radius" not in given:
        yield "The plate is infinitely wide."
    if "load.secondary_stress" in given:
        yield "The secondary stress acts on the assessment diagram, and not on the rate of growth."
    if case.weld and not getattr(case.load, "residual", None):
        yield "Residual stress from welding acts on growth only through the stress ratio and the law that were chosen."
    if (case.load.has_passes or case.load.weibull) and not case.retardation:
        yield "Large cycles neither slow nor hasten the growth under those that follow."
    if case.retardation:
        yield "Retardation lengthens the life, and holds only for the order of cycles that was given."
    if any(path in given for path in ("law.threshold", "law.delta_k0", "law.delta_k1")):
        yield "Cycles under the threshold grow nothing, though short cracks can grow under a long crack's threshold."
    yield "The environment, the temperature and the frequency act only through the law of growth."


def caveats(case: Case, summary: Mapping[str, Any]) -> list[str]:
    """The run's own notes are among them, and the last is always that no compliance is claimed."""
    found = []
    if case.analysis == "crack-growth":
        found = attributed(case.choices, list(map(_of_growth, case.choices.cases if case.choices else [case])))
    if case.cycles_per:
        rates = " and ".join(f"{rate:,.10g} cycles in each {unit}" for unit, rate in case.cycles_per.items())
        found.append(f"The load does not change with age, and there are {rates}.")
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
