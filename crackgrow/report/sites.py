"""The headline and the tables of a run of many sites."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from crackgrow.display.text import counted, figure
from crackgrow.display.unit_systems import Units
from crackgrow.report.facts import Fact, Table, table
from crackgrow.report.points import Point, Points, chance, interval, with_worst_case
from crackgrow.results.probabilities import holders_of, probabilities_of, worst_case_of
from crackgrow.results.sites import Columns, deciding

_CHANCES = ("probability", "lower", "upper", "worst case", "the rest")


class Sites(Points):
    """`listed` has a row for each site, the worst first."""

    def __init__(self, summary: Mapping[str, Any], units: Units, listed: Columns) -> None:
        super().__init__(summary, units)
        self._system, self._listed = (
            summary["system"],
            {name: each for name, each in listed.items() if set(map(str, each[0])) != {""}},
        )
        self._required = summary.get("verdict", {}).get("cycles")
        self._decided = deciding(self._system, self._required) if "life" in self._system else None
        # The worst case is shown only where it differs.
        if "worst case" in listed and listed["worst case"][0] == listed["probability"][0]:
            del self._listed["worst case"]

    def worst(self) -> Point | None:
        """Of those that have an answer."""
        answered = (point for point in self._points if _has_answer(point))
        return min(answered, key=lambda point: point["rank"], default=None)

    def headline(self) -> Iterator[Fact]:
        """The whole, and then its worst site."""
        system, worst, units = self._system, self.worst(), self._units
        if self._decided:
            kind, found = self._decided
            label = f"Probability that any site fails by {units.when(found['cycles'])}"
            yield self._probability_fact(label, found, f"{kind}; " * (kind != "population"))
        if "life" in system:
            yield Fact("Median life to the first failure", units.life(system["life"]["median"], is_sampled=True))
        else:
            more = "more than " * (system["stop_reason"] == "cycle_limit")
            yield Fact("Life to the first failure", more + units.life(system["cycles"] or _unbounded(system)))
        if hazard := system.get("hazard"):
            yield self._probability_fact(f"Probability of a failure in the last {hazard[0]['per']}", hazard[0])
        if best := system.get("inspection", {}).get("best"):
            dates = "; ".join(map(self._time, best["cycles"]))
            text = f"inspect at {dates} {units.symbol('cycle')}" if dates else "no inspection"
            search = "every plan was tried" if best["exhaustive"] else "the best that a search found"
            cost = f"expected cost {figure(best['cost'], 3)}, against {figure(best['cost_without'], 3)} with none"
            yield Fact(
                "Cheapest plan", text if best["is_common"] else "each site's own, as listed", f"{cost}; {search}"
            )
        if worst:
            own = deciding(worst, self._required) if "life" in worst else None
            yield Fact("Worst site", worst["name"], f"its own probability is {with_worst_case(own[1])}" if own else "")
        yield Fact("Sites", f"{len(self._points):,}", "; ".join(self._counts()))

    def _counts(self) -> Iterator[str]:
        if self._summary["samples"] > 1:
            yield f"{counted(self._summary['samples'], 'sample')} each"
        if outcomes := Counter(point["verdict"]["outcome"] for point in self._points if "verdict" in point):
            yield "taken alone, " + ", ".join(f"{count:,} {outcome}" for outcome, count in outcomes.most_common())
        if lacking := sum(not _has_answer(point) for point in self._points):
            yield f"{lacking:,} without an answer"

    def _cell(self, name: str, value: Any, unit: str) -> str:
        if isinstance(value, list):
            return "; ".join(self._units.number(each, unit) for each in value) or "none"
        if name == "distance" and value is not None:
            return f"{value:,.3f}"
        if value is None or isinstance(value, str | bool):
            return "-" if value is None else str(value)
        if name.endswith("life"):
            return self._units.rounded(value, unit, is_sampled=name != "life")
        return figure(value, 3) if name in _CHANCES else self._units.number(value, unit)

    def listing(self, most: int | None = None) -> Table:
        """Of the `most` worst."""
        units, columns = self._units, {name: (values[:most], unit) for name, (values, unit) in self._listed.items()}
        cells = ([self._cell(name, value, unit) for value in values] for name, (values, unit) in columns.items())
        header = [units.label(name, unit) for name, (_, unit) in columns.items()]
        align = "".join("l" if any(isinstance(v, str) for v in values) else "r" for values, _ in columns.values())
        notes = []
        if self._decided:
            when = units.when(self._decided[1]["cycles"])
            notes.append(f"The probability is that of failing by {when}, and lower and upper are its {self._band}.")
            notes += ["The rest is that of any site further down the list."] * ("the rest" in columns)
            notes += ["The lives take no account of inspections or observations."] * (len(holders_of(self._system)) > 1)
        if most is not None and most < len(self._points):
            notes.append(f"The worst {most} of {len(self._points):,}; the report and `crackgrow table` list them all.")
        return table("Sites, the worst first", header, zip(*cells, strict=True), align, " ".join(notes))

    def tables(self) -> Iterator[Table]:
        """Those of the whole."""
        if "life" not in self._system:
            return
        found = list(probabilities_of(self._system))
        for kind, holder in holders_of(self._system).items():
            if years := holder.get("annual_failure_probability"):
                name = "worst year" + f", {kind}" * (kind != "population")
                found.append((name, max(years, key=lambda year: year["worst_case"] or 0)))
        differs = any(worst_case_of(each) for _, each in found)
        yield table(
            "Probability that any site fails",
            ["kind", self._units.clock, "probability", *["worst case"] * differs, self._band],
            (
                [kind, self._time(e["cycles"]), chance(e["value"]), *[chance(e["worst_case"])] * differs, interval(e)]
                for kind, e in found
            ),
            "l",
            "In the worst case, a site without an answer fails at once." * differs,
        )


def _unbounded(system: Point) -> float | None:
    """JSON has None both for an infinite life and for none."""
    return system["cycles"] if system["cycles"] == 0 or system["stop_reason"] == "invalid" else float("inf")


def _has_answer(point: Point) -> bool:
    return not set(point.get("stop_reasons") or [point["stop_reason"]]) <= {"invalid", "step_limit"}
