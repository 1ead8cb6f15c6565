"""Which flaw governs, where it stands on the assessment diagram, and whether it leaks before it breaks."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from crackgrow.case.batch import RUN_OUTS
from crackgrow.display.text import figure
from crackgrow.display.unit_systems import Units
from crackgrow.growth.findings.names import crack_names, last_points
from crackgrow.report.facts import Fact, Table
from crackgrow.report.points import Point, Points
from crackgrow.results.result import Result

_MOST_NAMED = 4
LEAK_CAVEAT = "leak rates are not covered"
_OUTCOMES = {
    "breaks_through": "a crack breaks through",
    "fails_before": "fails before any breaks through",
    "leaks_first": "leaks before it breaks",
    "breaks_first": "breaks with no time of leaking",
}


def can_leak(case: Any) -> bool:
    """A crack at a corner or a hole is in no wall that holds anything."""
    cases = case.choices.cases if case.choices else [case]
    return case.analysis == "crack-growth" and any(
        each.geometry.record.takes_rows or each.geometry.record.is_buried for each in cases
    )


def _some(names: list[str]) -> str:
    if len(names) > _MOST_NAMED:
        names = [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1:,} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _governing(result: Result, flaws: Mapping[str, Any]) -> Iterator[Fact]:
    if len(flaws["crack"]) > 1 and flaws["governs"].any():
        is_other = (flaws["governs"] > 0) & (flaws["crack"] != result.columns["governing_crack"][0])
        how = "as one with" if result.cycles[0] else "at once, with"
        others = f"; it fails {how} {_some(flaws['name'][is_other].tolist())}" if is_other.any() else ""
        yield Fact("Governing flaw", result.governing_flaw[0], f"of {len(flaws['crack']):,} listed{others}")


def _leak(found: Mapping[str, Any], reason: str) -> Fact:
    if found["leaks_first"]:
        return Fact("Leak before break", "yes, by this model", LEAK_CAVEAT)
    if np.isfinite(found["breakthrough_cycles"]):
        return Fact("Leak before break", "no", "it is critical, or at a stop, by the time that it leaks")
    if reason in RUN_OUTS:
        return Fact("Leak before break", "not decided", "nothing breaks through or fails")
    return Fact("Leak before break", "no", "the life ends before a crack is through the wall")


def _breakthrough(result: Result, units: Units) -> Iterator[Fact]:
    found, reason = {name: column[0] for name, column in result.columns.items()}, result.stop_reason[0]
    if np.isfinite(found["breakthrough_cycles"]):
        length = units.quantity(found["breakthrough_half_length"], "mm")
        yield Fact("Breakthrough", units.life(found["breakthrough_cycles"]), f"at a half length of {length}")
        if np.isfinite(leaking := found.get("leak_half_length", np.nan)):
            yield Fact("Half length when it leaks", units.quantity(leaking, "mm"))
        yield Fact(
            "Life while it leaks", "more than " * (reason == "cycle_limit") + units.lasting(found["leak_cycles"])
        )
    else:
        yield Fact("Breakthrough", "none", "no crack is through the wall at the end")
    if "critical_half_length" in found:
        critical = found["critical_half_length"]
        text = units.quantity(critical, "mm") if np.isfinite(critical) else "none short of the edge"
        yield Fact("Critical half length", text, "of a lone through crack, under the highest load")
        if can_leak(result.case):
            yield _leak(found, reason)


def flaw_facts(result: Result, units: Units) -> Iterator[Fact]:
    """Of a single life. Each is given only where the run holds it."""
    tables = result.tables()
    if "governing_crack" in result.columns:
        yield from _governing(result, tables["flaws"])
    if rows := last_points(tables):
        history, names, row = tables["history"], crack_names(result.case, tables), rows[0]
        text = f"Kr = {figure(history['kr'][row], 3)}, Lr = {figure(history['lr'][row], 3)}"
        which = f"{_some([names[crack] for crack in history['crack'][rows]])}, " * (len(names) > 1)
        yield Fact("On the assessment diagram", text, f"{which}at {units.when(history['cycles'][row])}")
    if "breakthrough_cycles" in result.columns:
        yield from _breakthrough(result, units)


class FlawCounts(Points):
    """The same of a population, or of one at each point of a sweep."""

    def __init__(self, summary: Mapping[str, Any], units: Units, leaks: bool) -> None:
        super().__init__(summary, units)
        self._outcomes = [key for key in self._points[0].get("breakthrough", ()) if leaks or "first" not in key]

    def _share(self, count: int) -> str:
        return f"{figure(100 * count / self._summary['samples'], 4)} %"

    def headline(self) -> Iterator[Fact]:
        """A sweep has tables only."""
        if ranked := self._summary.get("governing_flaws"):
            yield Fact("Governs most often", ranked[0]["name"], f"in {self._share(ranked[0]['count'])} of the samples")
        if not self._axes and "leaks_first" in self._outcomes:
            found = self._summary["breakthrough"]
            detail = f"{self._share(found['breaks_first'])} break first; {LEAK_CAVEAT}"
            yield Fact("Leak before break", f"in {self._share(found['leaks_first'])} of the samples", detail)

    def tables(self) -> Iterator[Table]:
        """Those that do not apply have no rows."""

        def row(words: str, count: int) -> list[str]:
            return [words, f"{count:,}", self._share(count)]

        def governing(point: Point) -> list[list[str]]:
            return [row(each["name"], each["count"]) for each in point.get("governing_flaws", ())]

        def outcomes(point: Point) -> list[list[str]]:
            return [row(_OUTCOMES[key], point["breakthrough"][key]) for key in self._outcomes]

        note = "Of flaws that fail as one, the one that reached deepest at the start is counted."
        yield self._table("How often each flaw governs", ["flaw", "samples", "share"], governing, "l", note)
        yield self._table("Breakthrough", ["outcome", "samples", "share"], outcomes, "l")
