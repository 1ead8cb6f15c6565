"""The method behind a crack-growth result, in a few sentences for whoever checks it."""

from collections.abc import Iterator
from typing import Any

from crackgrow.growth.schema.laws import law_presets
from crackgrow_kernels.model import ELLIPTICAL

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


def describe(case: Any, backend: str) -> Iterator[str]:
    """What was done for this case."""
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
