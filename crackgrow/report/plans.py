"""The headline and the tables of the cheapest plan of inspections, and of what a listed one costs."""

from collections.abc import Iterator

from crackgrow.display.text import counted, figure
from crackgrow.report.facts import Fact, Table
from crackgrow.report.points import Point, Points

# The size that sets the scale of each kind of detection curve.
_SCALES = {"median_size": "50 % at", "a50": "50 % at", "mean": "63 % at"}


def _priced(point: Point) -> Point:
    found = point.get("inspection", {})
    return found.get("best") or found.get("listed") or {}


def _money(cost: float | None) -> str:
    return figure(cost, 4)


def _search(best: Point) -> str:
    return f"the best of {'all ' * best['exhaustive']}{counted(best['plans'], 'plan')}" + " tried" * (
        not best["exhaustive"]
    )


class Plans(Points):
    """What was not asked gives no facts, and tables without rows."""

    def _dates(self, best: Point) -> str:
        return ", ".join(map(self._time, best["cycles"])) + f" {self._units.symbol('cycle')}" if best["cycles"] else ""

    def headline(self) -> Iterator[Fact]:
        """A sweep has only tables."""
        if self._axes or not (found := _priced(self._points[0])):
            return
        detail = f"{self._band}: {_money(found['cost_lower'])} to {_money(found['cost_upper'])}"
        if "plans" in found:
            details = [f"at {self._dates(found)}"] * bool(found["cycles"]) + [_search(found)]
            details += ["not shown to meet the targets"] * (not found["meets_targets"])
            yield Fact("Cheapest plan", counted(len(found["cycles"]), "inspection"), "; ".join(details))
            last = max(found["failure_probability"], key=lambda each: each["cycles"])
            yield self._probability_fact(f"With that plan at {self._units.when(last['cycles'])}", last)
            detail += f"; {_money(found['cost_without'])} with none of the candidates"
        yield Fact("Expected cost", _money(found["cost"]), detail)

    def _method(self, visit: Point) -> str:
        scales = (f"{words} {self._units.quantity(visit[key], 'mm')}" for key, words in _SCALES.items() if key in visit)
        plateau = f", times {visit['plateau']:g}" * (visit["plateau"] < 1)
        return f"{visit['kind']} in {visit['size']}" + "".join(f", {each}" for each in scales) + plateau

    def tables(self) -> Iterator[Table]:
        """The plan's probabilities are among the others."""

        def visits(point: Point) -> Iterator[list[str]]:
            return ([self._time(each["cycles"]), self._method(each)] for each in _priced(point).get("schedule", ()))

        def costs(point: Point) -> Iterator[list[str]]:
            if found := _priced(point):
                ends = f"{_money(found['cost_lower'])} to {_money(found['cost_upper'])}"
                yield [*map(_money, [*found["costs"].values(), found["cost"]]), ends]

        yield self._table("The cheapest plan", [self._units.clock, "detection"], visits, "rl")
        is_fresh = _priced(self._points[0]).get("fresh_samples")
        note = "The plan is scored on samples that played no part in choosing it." * bool(is_fresh)
        yield self._table("Expected cost", ["inspections", "repairs", "failure", "total", self._band], costs, note=note)
