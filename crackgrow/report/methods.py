"""The method behind a result, in a few sentences for whoever checks it."""

from collections.abc import Iterator, Mapping
from typing import Any

from crackgrow.case.base import Case
from crackgrow_kernels.model import ELLIPTICAL

_PROCEDURES = {
    "asme-nb3200": "Follows ASME III NB-3200: the alternating stress intensity, corrected by Ke and by the ratio of "
    "moduli, is read on a design fatigue curve, and usage is summed over the load pairs.",
    "asme-structural-stress": "Follows the structural stress method of ASME VIII-2: membrane and bending ranges are "
    "corrected by Neuber's rule, and for thickness, bending and mean stress, and read on the master curve.",
    "ramberg-osgood": "Ramberg-Osgood constants are fitted as in Huh, Kim, Kim, Choi and Yang (2003).",
    "pipe-j": "J and the opening of a through-wall crack in a bent pipe are estimated by GE/EPRI and by enhanced "
    "reference stress, with Ramberg-Osgood fits as in Huh, Kim, Kim, Choi and Yang (2003).",
    "notch": "The local fatigue strength follows from the stress gradient at the notch root, after Kwon (c. 1994), "
    "with the mean stress allowed for by Goodman, Gerber and Soderberg.",
    "biaxial": "Strain-life by von Mises, and by Fatemi-Socie and Smith-Watson-Topper on their critical planes, "
    "as in Kwon and Park (2004).",
}
_LAWS = {
    "paris": "the Paris law",
    "walker": "Walker's law",
    "elber": "Elber's law",
    "piecewise": "a piecewise Paris law",
    "nasgro": "the NASGRO equation",
    "hartman-schijve": "the Hartman-Schijve law",
    "table": "a table of rates",
    "custom": "a Python function",
}
_WELDS = {"dijkstra": "Dijkstra's fit", "bs7910-2d": "the 2-D fit in BS 7910", "bowness-lee": "Bowness and Lee's fit"}
_SAMPLING = {"random": "at random", "latin-hypercube": "by Latin hypercubes", "sobol": "by scrambled Sobol sequences"}


def _growth(case: Any, backend: str) -> Iterator[str]:
    kind = case.geometry.kind
    if kind in ELLIPTICAL:
        yield f"K of the {kind} crack is by Newman and Raju; the crack stays elliptical as it grows."
    else:
        yield "K is from the case's table of factors." if kind == "table" else f"K is that of the {kind} through crack."
    if case.weld:
        yield f"The weld toe raises K by Mk, from {_WELDS.get(case.weld.model, case.weld.model)}."
    if kind == "surface" and (len(case.cracks) > 1 or case.crack_field):
        felt = "raise K at each other's nearer tips" if case.model.interaction else "do not interact"
        yield f"Neighbours {felt}, and merge by the {case.model.coalescence} rule, after Kim, Lee and Hong (1996)."
    yield f"The growth rate is by {_LAWS.get(case.law.kind, case.law.kind)}."
    if case.law.preset:
        from crackgrow.case.laws import law_presets

        yield f"The preset {case.law.preset} follows: {law_presets()[case.law.preset]['origin']}."
    if case.load.history:
        yield "The load history repeats, and its cycles are counted by rainflow."
    if case.retardation:
        yield f"Cycles are applied in order, with {case.retardation.model.capitalize()} retardation where it acts."
    elif case.load.has_passes or case.load.weibull:
        yield "The spectrum's mean rate is integrated, so the order of its cycles plays no part."
    if case.solver.method == "fixed-ratio":
        yield "Growth is integrated by the published fixed-ratio scheme."
    elif not case.retardation:
        yield "Growth is integrated with error control; solver.rtol is the relative error in life that is accepted."
    if backend == "reference":
        yield "The run used the reference backend. Any Python law or geometry given to it replaces the one named here."


def method(case: Case, summary: Mapping[str, Any]) -> list[str]:
    """What was done for this case."""
    known = _PROCEDURES.get(case.analysis)
    lines = [known] if known else list(_growth(case, summary["backend"]))
    if "seed" in summary:
        drawn = _SAMPLING[summary["sampling"]]
        lines.append(f"Any distribution is sampled {drawn}, from seed {summary['seed']}.")
        lines.append("Intervals cover the error of sampling alone, not that of the model or of its inputs.")
    return lines
