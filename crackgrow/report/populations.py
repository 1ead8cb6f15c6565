"""The headline and the tables of a population, or of one at each point of a sweep."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

from crackgrow.case.batch import UNANSWERED
from crackgrow.display.text import counted
from crackgrow.display.unit_systems import Units
from crackgrow.report.facts import Fact, Table, table
from crackgrow.report.points import WORST_CASE_NOTE, Point, Points, chance, interval
from crackgrow.results.json_summary import statistics_of
from crackgrow.results.probabilities import holders_of, probabilities_of, worst_case_of

_MOMENTS = ("median", "mean", "std", "min", "max")
# These are counted in tables of their own.
_NO_QUANTITIES = ("governing_crack", "leaks_first")
_SCALES = {
    "log": "Shares of the variance of the logarithm.",
    "rank": "Shares of the variance of the rank, in which run-outs tie for last.",
}
_TITLES = {
    "with inspections": "Failure probability with inspections",
    "updated": "Updated failure probability",
    "updated, with inspections": "Updated failure probability with the inspections to come",
    "with the cheapest plan": "Failure probability with the cheapest plan",
}


def _longest(point: Point) -> Point:
    return point.get("inspection", {}).get("longest_interval", {})


def _best_estimates(point: Point) -> list[Point]:
    return point.get("rare_event") or point.get("failure_probability", [])


def _rank(found: Point) -> tuple[float, float]:
    """The longest service life first. A probability counts as its worst case; an unknown one as its upper limit."""
    known = next((found[key] for key in ("value", "upper") if found[key] is not None), 0.0)
    return found["cycles"], max(known, found.get("worst_case") or 0.0)


class Populations(Points):
    """Reads a summary. `name_of` gives a result's plain name."""

    def __init__(self, summary: Mapping[str, Any], units: Units, name_of: Callable[[str], str]) -> None:
        super().__init__(summary, units)
        self._main, self._unit = summary["result"], summary["units"][summary["result"]]
        self._name_of, self._noun = name_of, name_of(self._main)

    def headline(self) -> Iterator[Fact]:
        """The main answers; of a sweep, the extremes."""
        yield from self._sweep_headline() if self._axes else self._population_headline(self._points[0])
        if self._axes:
            yield from self._worst_probability()

    def size(self) -> Fact:
        """How many samples there are."""
        unanswered = sum(self._summary["stop_reasons"].get(reason, 0) for reason in UNANSWERED)
        details = [f"at each of {counted(len(self._points), 'point')}"] * bool(self._axes)
        details += [f"{unanswered:,} without an answer, left out"] * bool(unanswered)
        return Fact("Samples", f"{self._summary['samples']:,}", "; ".join(details))

    def _sweep_headline(self) -> Iterator[Fact]:
        medians = [(statistics_of(point, self._main)["median"], point) for point in self._points]
        known = [pair for pair in medians if pair[0] is not None]
        among = " known" * (len(known) < len(medians))
        for label, choose in (("Least", min), ("Greatest", max)) if known else ():
            median, point = choose(known, key=lambda pair: pair[0])
            yield Fact(
                f"{label}{among} median {self._noun}",
                self._units.result(median, self._unit, is_sampled=True),
                self._at(point),
            )

    def _worst_probability(self) -> Iterator[Fact]:
        found = [(each, point) for point in self._points for each in _best_estimates(point)]
        if found:
            worst, point = max(found, key=lambda pair: _rank(pair[0]))
            label = f"Greatest failure probability at {self._units.when(worst['cycles'])}"
            yield self._probability_fact(label, worst, f"{self._at(point)}; ")

    def _population_headline(self, point: Point) -> Iterator[Fact]:
        found = statistics_of(point, self._main)
        run_outs = counted(found["run_outs"], "run-out") if found.get("run_outs") else ""
        yield Fact(f"Median {self._noun}", self._units.result(found["median"], self._unit, is_sampled=True), run_outs)
        inspection = point.get("inspection", {})
        for label, each in (
            ("Failure probability", _best_estimates(point)),
            ("With inspections", inspection.get("failure_probability")),
        ):
            if each:
                last = max(each, key=lambda found: found["cycles"])
                yield self._probability_fact(f"{label} at {self._units.when(last['cycles'])}", last)
        if longest := _longest(point):
            text = "none found" if longest["interval"] is None else self._units.lasting(longest["interval"])
            target = f"for a probability of {longest['target_probability']:g}"
            yield Fact(
                "Longest inspection interval", text, target + " in the worst case" * bool(worst_case_of(longest))
            )

    def tables(self) -> Iterator[Table]:
        """Those that were not asked for have no rows."""
        yield from self._statistics()
        yield from self._probabilities()
        yield self._table(
            f"Sensitivity of {self._noun} (Sobol indices)",
            ["input", "first order", self._band, "total", self._band],
            self._indices,
            "l",
            _SCALES.get(self._points[0].get("sensitivity", {}).get("scale"), ""),
        )

    def _gaps(self, names: list[str]) -> Iterator[str]:
        """Why a result of breakthrough has statistics that are unknown, or are not of all the samples."""
        point = self._points[0]
        if "breakthrough" not in point:
            return
        if lacking := statistics_of(point, "breakthrough_cycles")["run_outs"]:
            yield (
                f"Nothing breaks through in {counted(lacking, 'sample')}, where the life to breakthrough counts as "
                "infinite, the life after it as 0, and the half length then is left out."
            )
        for name in names:
            if infinite := statistics_of(point, name).get("infinite"):
                yield f"The {self._name_of(name)} is infinite in {counted(infinite, 'sample')}."

    def _statistics(self) -> Iterator[Table]:
        units, unit_of = self._units, self._summary["units"]
        first = statistics_of(self._points[0], self._main)
        run_outs = any(statistics_of(point, self._main).get("run_outs") for point in self._points)
        unanswered = any(statistics_of(point, self._main)["unanswered"] for point in self._points)
        counts = ["run_outs"] * run_outs + ["unanswered"] * unanswered
        note = "Run-outs leave the mean, the spread and the longest lives unknown." * run_outs

        def moments(point: Point, name: str) -> list[str]:
            found = dict(statistics_of(point, name))
            # What is left of the spread of a constant is the solver's error.
            if found["cov"] is not None and found["cov"] < 1e-6:
                found["std"] = 0.0
            return [units.rounded(found[key], unit_of[name], is_sampled=True) for key in _MOMENTS]

        def main_row(point: Point) -> list[list[str]]:
            return [[*moments(point, self._main), *(f"{statistics_of(point, self._main)[key]:,}" for key in counts)]]

        def quantiles(key: str, point: Point) -> list[list[str]]:
            found = statistics_of(point, self._main)["quantiles"]
            return [[units.rounded(each.get(key, each["value"]), self._unit, is_sampled=True) for each in found]]

        subject = units.label(self._noun, self._unit)
        if self._axes:
            yield self._table(f"Statistics of {subject}", [*_MOMENTS, *counts], main_row, note=note)
        else:
            if first.get("mean_lower") is not None:
                low, high = (units.rounded(first[f"mean_{end}"], self._unit) for end in ("lower", "upper"))
                note = f"The {self._band} of the mean {self._noun} is {low} to {high}."
            names = [name for name in unit_of if name not in _NO_QUANTITIES or name == self._main]
            rows = (
                [units.label(self._name_of(name), unit_of[name]), *moments(self._points[0], name)] for name in names
            )
            note = " ".join([note, *self._gaps(names)]).strip()
            yield table("Statistics", ["result", *_MOMENTS], rows, "l", note)
        if header := [f"{100 * each['probability']:g} %" for each in first["quantiles"]]:
            yield self._table(f"Quantiles of {subject}", header, partial(quantiles, "value"))
            if any("worst_case" in statistics_of(point, self._main)["quantiles"][0] for point in self._points):
                title, note = f"Worst-case quantiles of {subject}", "Every sample without an answer counts as 0."
                yield self._table(title, header, partial(quantiles, "worst_case"), note=note)

    def _probabilities(self) -> Iterator[Table]:
        differs = any(worst_case_of(found) for point in self._points for _, found in probabilities_of(point))
        differs |= any(worst_case_of(_longest(point)) for point in self._points)
        worst = ["worst case"] * differs
        note = WORST_CASE_NOTE * differs

        def cells(found: Point) -> list[str]:
            index = "-" if found["reliability_index"] is None else f"{found['reliability_index']:.3f}"
            chances = [chance(found["value"]), *[chance(found.get("worst_case"))] * differs, interval(found)]
            return [self._time(found["cycles"]), *chances, index]

        def of_kind(kind: str, point: Point) -> Iterator[list[str]]:
            return map(cells, holders_of(point).get(kind, {}).get("failure_probability", ()))

        def longest(point: Point) -> Iterator[list[str]]:
            if found := _longest(point):
                target = chance(found["target_probability"])
                if found["interval"] is None:
                    yield [target, "none found", *["-"] * (3 + differs)]
                else:
                    yield [target, self._time(found["interval"]), str(found["inspections"]), *cells(found)[1:-1]]

        header = [self._units.clock, "probability", *worst, self._band, "reliability index"]
        yield self._table(
            "Failure probability",
            [*header, "failures"],
            lambda point: ([*cells(each), f"{each['failures']:,}"] for each in point.get("failure_probability", ())),
            note=note,
        )
        yield self._table(
            "Rare-event failure probability",
            [*header, "lives", "method"],
            lambda point: ([*cells(e), f"{e['lives']:,}", e["method"]] for e in point.get("rare_event", ())),
            "r" * (len(header) + 1) + "l",
        )
        yield self._table(
            "Outside a range of validity in the rare-event search",
            [self._units.clock, "flag", "failing samples", "meaning"],
            lambda point: (
                [self._time(each["cycles"]), name, f"{flag['count']:,} of {each['failures']:,}", flag["meaning"]]
                for each in point.get("rare_event", ())
                for name, flag in each.get("flags", {}).items()
            ),
            "rlrl",
        )
        yield self._design_points()
        kinds = {kind: holder for point in reversed(self._points) for kind, holder in holders_of(point).items()}
        for kind, holder in list(kinds.items())[1:]:
            if "plan" in kind:
                note = "Given what was seen." * ("updated" in kinds)
            elif "inspections" in kind:
                times = "; ".join(map(self._time, holder["cycles"]))
                note = f"Inspections at {times} {self._units.symbol('cycle')}."
            else:
                note = f"Given survival to {self._units.when(holder['cycles'])}, and what was seen."
                note = note if holder["cycles"] else "Given what was seen."
            yield self._table(_TITLES[kind], header, partial(of_kind, kind), note=note)
        header = ["target", self._units.label("interval", "cycle"), "inspections", *header[1:-1]]
        yield self._table("Longest inspection interval", header, longest)

    def _design_points(self) -> Table:
        def rows(point: Point) -> Iterator[list[str]]:
            for each in point.get("rare_event", ()):
                found = each.get("design_point") or {"inputs": {}}
                for path, own in sorted(found["inputs"].items(), key=lambda item: -item[1]["importance"]):
                    value, index = self._units.quantity(own["value"], own["unit"]), found["reliability_index"]
                    shares = f"{own['score']:+.2f}", f"{100 * own['importance']:.1f} %"
                    yield [self._time(each["cycles"]), f"{index:.3f}", path, value, *shares]

        header = [self._units.clock, "reliability index", "input", "value", "normal score", "importance"]
        note = "The likeliest inputs that fail, before any inspection or observation."
        return self._table("Design point", header, rows, "rrl", note)

    @staticmethod
    def _indices(point: Point) -> Iterator[list[str]]:
        for name, orders in point.get("sensitivity", {}).get("indices", {}).items():
            cells = [
                text
                for each in (orders["first_order"], orders["total"])
                for text in (f"{each['value']:.3f}", f"{each['lower']:.3f} to {each['upper']:.3f}")
            ]
            yield [name, *cells]
