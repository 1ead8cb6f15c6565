"""The verdict against the required life, in words."""

from collections.abc import Iterator, Mapping
from typing import Any

from crackgrow.display.text import counted, figure
from crackgrow.display.unit_systems import Units
from crackgrow.report.facts import Fact, Table
from crackgrow.report.points import Point, Points, chance, interval, with_worst_case
from crackgrow.results.result import Result
from crackgrow.results.verdicts import UNDECIDED

_CHECKS = {"failure_probability": "failure probability", "annual_failure_probability": "annual failure probability"}


def _of_one_life(result: Result, reason: str, verdict: Point, units: Units) -> str:
    life = result.cycles[0]
    if life != life:
        return "there is no answer"
    if reason == "cycle_limit":
        return f"the run was stopped unbroken at {units.when(life)}" + "; raise stop.cycles" * (
            life < verdict["cycles"]
        )
    if life == float("inf"):
        return "the life is infinite"
    ratio = f"the life is {units.when(life)}, {figure(life / verdict['cycles'], 3)} times as long"
    return ratio + ", which is within the solver's error of it" * (verdict["outcome"] == UNDECIDED)


def _of_probabilities(verdict: Point, units: Units) -> Iterator[str]:
    for key, name in _CHECKS.items():
        if found := verdict.get(key):
            when = f" in the year to {units.when(found['cycles'])}" * key.startswith("annual")
            yield f"the {name}{when} is {with_worst_case(found)} ({interval(found)}), against {found['allowed']:g}"
    if verdict["basis"] != "population":
        yield f"basis: {verdict['basis']}"
    if verdict["outcome"] == UNDECIDED:
        yield "sampling error, or samples without an answer, could overturn it"


def verdict_of(result: Result, summary: Mapping[str, Any], units: Units) -> Fact | None:
    """None if the case requires nothing."""
    if (verdict := summary.get("verdict")) is None:
        return None
    if "counts" in verdict:
        total = sum(verdict["counts"].values())
        noun = "sample" if result.samples > 1 and total == len(result) else "point"
        counts = ", ".join(f"{count:,} {outcome}" for outcome, count in verdict["counts"].items() if count)
        details = [f"of {counted(total, noun)}: {counts}"]
    elif "basis" in verdict:
        details = list(_of_probabilities(verdict, units))
    else:
        details = [_of_one_life(result, summary["stop_reason"], verdict, units)]
    text = verdict["outcome"].capitalize()
    if verdict["flags"]:
        text += ", outside a range of validity"
        details.append(f"see the warnings on {', '.join(verdict['flags'])}")
    return Fact(f"Required life of {units.when(verdict['cycles'])}", text, "; ".join(details))


class Verdicts(Points):
    """Those of a sweep of populations."""

    def table(self) -> Table:
        """It has no rows for any other result."""

        def rows(point: Point) -> Iterator[list[str]]:
            verdict = point.get("verdict", {}) if self._axes and self._summary["samples"] > 1 else {}
            for key, name in _CHECKS.items():
                if found := verdict.get(key):
                    yield [name, found["outcome"], with_worst_case(found), interval(found), chance(found["allowed"])]
            if counts := verdict.get("counts"):
                yield ["every life", verdict["outcome"], f"{counts['met']:,} met", "-", "-"]

        return self._table("Verdicts", ["check", "verdict", "value", self._band, "allowed"], rows, "ll")
