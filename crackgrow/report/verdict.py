"""The verdict against the required life, in words."""

from collections.abc import Iterator, Mapping
from typing import Any

from crackgrow.display.text import counted, figure
from crackgrow.display.unit_systems import Units
from crackgrow.report.facts import Fact, Table
from crackgrow.report.points import Point, Points, chance, interval, with_worst_case
from crackgrow.results.result import Result
from crackgrow.results.verdicts import MET, UNDECIDED

_CHECKS = {"failure_probability": "failure probability", "annual_failure_probability": "annual failure probability"}


def _of_one_life(life: float, reason: str, verdict: Point, units: Units) -> list[str]:
    if reason == "cycle_limit":
        return [f"the run was stopped unbroken at {units.when(life)}"]
    if life == float("inf"):
        return ["the life is infinite"]
    return [f"the life is {units.life(life)}, {figure(life / verdict['cycles'], 3)} times as long"] * (life == life)


def _of_probabilities(verdict: Point, units: Units) -> Iterator[str]:
    for key, name in _CHECKS.items():
        if found := verdict.get(key):
            when = f" in the year to {units.when(found['cycles'])}" * key.startswith("annual")
            yield f"the {name}{when} is {with_worst_case(found)} ({interval(found)}), against {found['allowed']:g}"
    if verdict["basis"] != "population":
        yield f"basis: {verdict['basis']}"


def verdict_of(result: Result, summary: Mapping[str, Any], units: Units) -> Fact | None:
    """None if the case requires nothing."""
    if (verdict := summary.get("verdict")) is None:
        return None
    if "counts" in verdict:
        total = sum(verdict["counts"].values())
        noun = "sample" if result.samples > 1 and total == len(result) else "site" if "sites" in summary else "point"
        counts = ", ".join(f"{count:,} {outcome}" for outcome, count in verdict["counts"].items() if count)
        details = [f"of {counted(total, noun)}: {counts}"]
    elif "basis" in verdict:
        details = list(_of_probabilities(verdict, units))
    else:
        details = _of_one_life(float(result.cycles[0]), summary["stop_reason"], verdict, units)
    text = verdict["outcome"].capitalize()
    details += verdict.get("causes", ())
    if verdict["flags"] and verdict["outcome"] != UNDECIDED:
        details.append(f"see the warnings on {', '.join(verdict['flags'])}")
    if unchecked := " and ".join(verdict.get("unchecked", ())):
        text += f", with {unchecked} not checked" * (verdict["outcome"] == MET)
        details += [f"{unchecked} not checked"] * (verdict["outcome"] != MET)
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
