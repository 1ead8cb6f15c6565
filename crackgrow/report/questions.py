"""The headline and the tables of solutions, residual strengths, sizes at a time and epistemic bands."""

from collections.abc import Iterator

import numpy as np

from crackgrow.case.batch import UNANSWERED
from crackgrow.display.text import figure
from crackgrow.report.facts import Fact, Table
from crackgrow.report.plans import Plans
from crackgrow.report.points import WORST_CASE_NOTE, Point, Points, chance, interval, with_worst_case
from crackgrow.results.probabilities import worst_case_of
from crackgrow.results.result import Result

_STRENGTH_ROWS = 10
_WITHOUT_VALUE = {
    "always met": "none: met throughout",
    "never met": "none: never met",
    "no answer": "no answer",
    "several": "several values",
}


class Questions(Points):
    """What was not asked gives no facts, and tables without rows."""

    def _target(self, found: Point) -> str:
        when = self._units.when(found["cycles"])
        if "target_probability" in found:
            return f"for a failure probability of {found['target_probability']:g} at {when}"
        return f"for a life of {when}" if found["cycles"] else "for no failure at once"

    def _range(self, ends: list[float], unit: str) -> str:
        return f"{self._units.number(ends[0], unit)} to {self._units.quantity(ends[1], unit)}"

    def _solution_fact(self, found: Point) -> Fact:
        units, unit, details = self._units, found["unit"], [self._target(found)]
        if found["value"] is None:
            values = "; ".join(units.quantity(each["value"], unit) for each in found["crossings"])
            details.append(f"at {values}" if values else f"searched from {self._range(found['searched'], unit)}")
            return Fact(f"Solution for {found['for']}", _WITHOUT_VALUE[found["status"]], "; ".join(details))
        if found["status"] == "jump":
            details.append("at a jump in the life")
        if not found["cycles"] and "stop_reason" in found:
            details.append(f"limited by {found['stop_reason']}")
        if "lower" in found:
            details.append(f"{self._band}: {self._range([found['lower'], found['upper']], unit)}")
            details += ["in the worst case"] * bool(worst_case_of(found["failure_probability"]))
        details += [f"outside {name}" for name in found["flags"]]
        extreme = "Greatest" if found["met"] == "below" else "Least"
        return Fact(f"{extreme} {found['for']}", units.quantity(found["value"], unit), "; ".join(details))

    def solution_headline(self, result: Result) -> Iterator[Fact]:
        """Of a sweep, the range of the solutions, over all its points."""
        if (found := self._points[0].get("solution")) is None:
            return
        if not self._axes:
            yield self._solution_fact(found)
            return
        values, statuses = result.solution.value, result.solution.status
        known = values[~np.isnan(values)]
        text = self._range([known.min(), known.max()], found["unit"]) if len(known) else "none"
        counts = ", ".join(
            f"{count:,} {status}" for status, count in zip(*np.unique(statuses, return_counts=True), strict=True)
        )
        target = [self._target(found)] * (not any(path.startswith("solve.") for path in self._axes))
        yield Fact(f"Solutions for {found['for']}", text, "; ".join([*target, f"of the points, {counts}"]))

    def _strength(self, found: Point, factor: float | None) -> str:
        if factor is None or found["peak_load"] is None:
            return "unknown" if factor is None else f"{figure(factor, 4)} times the load"
        return self._units.quantity(factor * found["peak_load"], found["unit"])

    def headline(self) -> Iterator[Fact]:
        """A sweep has only tables."""
        point, units = {} if self._axes else self._points[0], self._units
        given = "given the observations" * ("updated" in point)
        yield from Plans(self._summary, units).headline()
        if found := point.get("residual_strength"):
            critical = found["critical_size"]
            if critical["depth"] is None:
                text = "unknown" if critical["stop_reason"] in UNANSWERED else "not reached"
                yield Fact("Critical size", text, f"growth ends with {critical['stop_reason']}")
            else:
                length = f"half length {units.quantity(critical['half_length'], 'mm')}; "
                detail = length * (critical["half_length"] != critical["depth"])
                detail += f"by {critical['stop_reason']}, at {units.when(critical['cycles'])}"
                yield Fact("Critical size", units.quantity(critical["depth"], "mm"), detail)
            if factors := found["curve"]["factor"]:
                detail = f"{self._strength(found, factors[-1])} at {units.when(found['curve']['cycles'][-1])}"
                yield Fact("Residual strength at the start", self._strength(found, factors[0]), detail)
        if found := point.get("sizes"):
            last = max(found["entries"], key=lambda entry: entry["cycles"])
            name = f"Median {found['size']}" if self._summary["samples"] > 1 else found["size"].capitalize()
            size = self._size(last, last["median"], 0.5)
            yield Fact(
                f"{name} at {units.when(last['cycles'])}",
                size + f" {units.symbol('mm')}" * (last["median"] is not None),
                given,
            )
        if found := point.get("epistemic"):
            last = max(found["failure_probability"], key=lambda entry: entry["cycles"])
            worst = worst_case_of({"value": last["upper"], "worst_case": last["worst_case"]})
            detail = f"{100 * found['band']:g} % of the values of {', '.join(found['inputs'])}" + f", {given}" * bool(
                given
            )
            detail += f"; in the worst case up to {chance(worst)}" * bool(worst)
            yield Fact(f"Epistemic band at {units.when(last['cycles'])}", interval(last), detail)

    def _size(self, entry: Point, value: float | None, probability: float) -> str:
        if value is None:
            return "failed" if (entry["failed"]["value"] or 0) > 1 - probability - 1e-12 else "unknown"
        return self._units.number(value, "mm")

    def solution_tables(self) -> Iterator[Table]:
        """A row for each crossing of the target, and for each point without one."""
        if (first := self._points[0].get("solution")) is None:
            return
        units, unit, is_population = self._units, first["unit"], "target_probability" in first

        def rows(point: Point) -> Iterator[list[str]]:
            found = point["solution"]
            outcome = ", ".join([found["status"], *(f"outside {name}" for name in found["flags"])])
            middle = ["-", "-"]
            if found["value"] is not None and is_population:
                ends = " to ".join(units.number(found[end], unit) for end in ("lower", "upper"))
                middle = [ends, with_worst_case(found["failure_probability"])]
            elif found["value"] is not None:
                middle = ["-" if found["life"] is None else self._time(found["life"]), found["stop_reason"]]
            for each in found["crossings"]:
                yield [units.number(each["value"], unit), each["met"], *middle, outcome]
            if not found["crossings"]:
                yield ["none", "-", *middle, outcome]

        middle = [self._band, "failure probability"] if is_population else [units.label("life", "cycle"), "ends by"]
        header = [units.label(first["for"], unit), "met", *middle, "outcome"]
        note = "The target is met below or above the value, as shown."
        yield self._table("Solution", header, rows, "rlrrl" if is_population else "rlrll", note)

    def tables(self) -> Iterator[Table]:
        """Those of the keys of `[study]`."""
        first = self._points[0]
        yield from Plans(self._summary, self._units).tables()
        if "residual_strength" in first:
            yield from self._strength_tables(first["residual_strength"])
        if "sizes" in first:
            yield from self._size_tables(first["sizes"])
        if "epistemic" in first:
            yield self._epistemic_table(first["epistemic"])

    def _strength_tables(self, first: Point) -> Iterator[Table]:
        units, unit = self._units, first["unit"]
        sizes = [units.label("depth", "mm"), units.label("half length", "mm")]

        def critical(point: Point) -> list[list[str]]:
            found = point["residual_strength"]["critical_size"]
            numbers = [self._time(found["cycles"]), *(units.number(found[k], "mm") for k in ("depth", "half_length"))]
            return [[*(["-"] * 3 if found["depth"] is None else numbers), found["stop_reason"]]]

        def along(point: Point) -> Iterator[list[str]]:
            curve = point["residual_strength"]["curve"]
            count = len(curve["cycles"])
            for i in np.unique(np.linspace(0, count - 1, 2 if self._axes else _STRENGTH_ROWS).round().astype(int))[
                :count
            ]:
                size = (units.number(curve[key][i], "mm") for key in ("depth", "half_length"))
                strength = [units.number(curve["strength"][i], unit)] * bool(unit)
                reason = curve["stop_reason"][i] or "-"
                yield [self._time(curve["cycles"][i]), *size, figure(curve["factor"][i], 4), *strength, reason]

        if self._axes:
            yield self._table("Critical size", [units.clock, *sizes, "growth ends by"], critical, "rrrl")
        header = [units.clock, *sizes, "factor on the load", *[units.label("strength", unit)] * bool(unit)]
        note = "The factor multiplies the largest primary load, and leaves any secondary stress as it is."
        yield self._table("Residual strength", [*header, "breaks by"], along, "r" * len(header) + "l", note)

    def _size_tables(self, first: Point) -> Iterator[Table]:
        units, quantiles = self._units, first["entries"][0]["quantiles"]

        def sizes(point: Point, key: str = "value") -> Iterator[list[str]]:
            for entry in point["sizes"]["entries"]:
                cells = [self._size(entry, q.get(key, q["value"]), q["probability"]) for q in entry["quantiles"]]
                yield [self._time(entry["cycles"]), *(cells or [self._size(entry, entry["median"], 0.5)])]

        def exceeding(point: Point) -> Iterator[list[str]]:
            for entry in point["sizes"]["entries"] if self._summary["samples"] > 1 else ():
                events = [(f"over {units.quantity(each['size'], 'mm')}, or failed", each) for each in entry["exceeds"]]
                for event, found in [*events, ("failed", entry["failed"])]:
                    yield [self._time(entry["cycles"]), event, with_worst_case(found), interval(found)]

        subject = units.label(f"the largest crack's {first['size']}", "mm")
        header = [
            units.clock,
            *(
                [f"{100 * each['probability']:g} %" for each in quantiles]
                or ["median" if self._summary["samples"] > 1 else first["size"]]
            ),
        ]
        yield self._table(f"Size at a time: {subject}", header, sizes)
        if any("worst_case" in each for point in self._points for each in point["sizes"]["entries"][-1]["quantiles"]):
            title = f"Worst-case size at a time: {subject}"
            yield self._table(title, header, lambda point: sizes(point, "worst_case"), note=WORST_CASE_NOTE)
        header = [units.clock, first["size"], "probability", self._band]
        yield self._table("Probability of exceeding a size", header, exceeding, "rl")

    def _epistemic_table(self, first: Point) -> Table:
        entries = [each for point in self._points for each in point["epistemic"]["failure_probability"]]
        differs = any(worst_case_of(each | {"value": each["upper"]}) for each in entries)
        keys = ["lower", "median", "upper", *["worst_case"] * differs, "mean"]
        low, high = (f"{50 * (1 + side * first['band']):g} %" for side in (-1, 1))
        return self._table(
            f"Failure probability over the unknown {', '.join(first['inputs'])}",
            [self._units.clock, low, "median", high, *[f"{high}, worst case"] * differs, "mean"],
            lambda point: (
                [self._time(each["cycles"]), *(chance(each[key]) for key in keys)]
                for each in point["epistemic"]["failure_probability"]
            ),
            note=f"From {first['draws']:,} draws of {first['samples']:,} samples each, so a probability under "
            f"{1 / first['samples']:.2g} shows as 0.",
        )
