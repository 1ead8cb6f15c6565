"""The headline and the tables of what observations changed, and of the annual failure probability."""

from collections.abc import Iterator

from crackgrow.display.text import figure
from crackgrow.report.facts import Fact, Table
from crackgrow.report.points import Point, Points, chance, interval, with_worst_case
from crackgrow.results.probabilities import holders_of

_ANNUAL = "annual_failure_probability"


def _years(point: Point) -> dict[str, list[Point]]:
    """By kind, with the one that takes most into account last."""
    return {kind: holder[_ANNUAL] for kind, holder in holders_of(point).items() if _ANNUAL in holder}


def _worst_year(years: list[Point]) -> Point:
    return max(years, key=lambda year: year["worst_case"] or 0)


class Updates(Points):
    """What was not asked gives no facts, and tables without rows."""

    def headline(self) -> Iterator[Fact]:
        """A sweep has only tables."""
        point, units = {} if self._axes else self._points[0], self._units
        updated = point.get("updated", {})
        for label, holder in ("Updated probability", updated), ("Updated, with inspections", updated.get("inspection")):
            if holder:
                last = max(holder["failure_probability"], key=lambda found: found["cycles"])
                yield self._probability_fact(f"{label} at {units.when(last['cycles'])}", last)
        if found := updated.get("next_inspection"):
            text = units.when(found["cycles"]) if found["needed"] is not False else "none in service"
            detail = f"for {'an annual' if found['annual'] else 'a'} probability of {found['target_probability']:g}"
            if found["cycles"] is not None and (found["needed"] or found["lower_cycles"] < found["cycles"]):
                detail += f"; {self._band}: {self._time(found['lower_cycles'])} to {units.when(found['upper_cycles'])}"
            yield Fact("Next inspection by", text, detail)

    def annual_headline(self) -> Iterator[Fact]:
        """The worst year, of the probabilities that take most into account, and the worst flight under extremes."""
        for found in [] if self._axes else self._points[0].get("hazard", [])[-1:]:
            place = f"in the {found['per']} to {self._units.when(found['highest']['cycles'])}; "
            yield self._probability_fact(f"Greatest probability in one {found['per']}", found["highest"], place)
        for kind, years in [] if self._axes else list(_years(self._points[0]).items())[-1:]:
            worst = _worst_year(years)
            place = f"in the year to {self._units.when(worst['cycles'])}; " + f"{kind}; " * (kind != "population")
            yield self._probability_fact("Greatest annual probability", worst, place)

    def tables(self) -> Iterator[Table]:
        """The updated probabilities are among the others."""
        if "updated" in self._points[0]:
            yield from self._updated()
        if kinds := list(dict.fromkeys(kind for point in self._points for kind in _years(point))):
            yield self._annual(kinds)
        if "hazard" in self._points[0]:
            yield self._hazard(self._points[0]["hazard"][0]["per"])
        yield self._outside_ranges()

    def _hazard(self, per: str) -> Table:
        def rows(point: Point) -> Iterator[list[str]]:
            for each in point.get("hazard", ()):
                highest = with_worst_case(each["highest"]), self._time(each["highest"]["cycles"])
                yield [self._time(each["cycles"]), with_worst_case(each), interval(each), *highest]

        header = [self._units.clock, "probability", self._band, "greatest until then", self._units.label("at", "cycle")]
        note = f"For the {per} that ends then, given survival to its start, with any observations and inspections."
        return self._table(f"Probability of failing in one {per}", header, rows, note=note)

    def _outside_ranges(self) -> Table:
        def rows(point: Point) -> Iterator[list[str]]:
            found = point.get("outside_ranges") or {}
            for each in found.get("failure_probability", ()):
                yield [self._time(each["cycles"]), "in all", with_worst_case(each), interval(each)]
            for each in [_worst_year(found[_ANNUAL])] if _ANNUAL in found else ():
                yield [self._time(each["cycles"]), "in the worst year", with_worst_case(each), interval(each)]

        title = "Failure probability if each sample fails as it leaves a range of validity"
        note = "The verdict is met only if these are allowed too."
        return self._table(title, [self._units.clock, "of failing", "probability", self._band], rows, "rl", note)

    def _updated(self) -> Iterator[Table]:
        units, first = self._units, self._points[0]

        def lives(point: Point) -> Iterator[list[str]]:
            found = point["updated"]
            if life := found["life"]:
                cells = (self._time(each["value"]) for each in life["quantiles"])
                yield [*cells, f"{found['effective_samples']:,.0f} of {found['samples']:,}"]
            else:
                yield [*["unknown"] * len(first["life"]["quantiles"]), "no sample agrees"]

        def inputs(point: Point) -> Iterator[list[str]]:
            for path, found in point["updated"]["inputs"].items():
                cells = (
                    units.number(each[key], found["unit"])
                    for key in ("mean", "std")
                    for each in (found["prior"], found)
                )
                yield [units.label(path, found["unit"]), *cells]

        def next_inspection(point: Point) -> Iterator[list[str]]:
            if (found := point["updated"].get("next_inspection")) and self._axes:
                date = self._time(found["cycles"]) if found["needed"] is not False else "none in service"
                ends = f"{self._time(found['lower_cycles'])} to {self._time(found['upper_cycles'])}"
                yield [chance(found["target_probability"]) + " a year" * found["annual"], date, ends]

        def flags(point: Point) -> Iterator[list[str]]:
            for name, flag in point["updated"]["flags"].items():
                yield [name, f"{figure(100 * flag['share'], 3)} %", self._time(flag["cycles"]), flag["meaning"]]

        header = [f"{100 * each['probability']:g} %" for each in first["life"]["quantiles"]]
        note = "Lives count from the first cycle."
        yield self._table(
            units.label("Updated quantiles of life", "cycle"), [*header, "effective samples"], lives, note=note
        )
        yield self._table(
            "Updated inputs", ["input", "mean before", "mean after", "std before", "std after"], inputs, "l"
        )
        yield self._table("Next inspection", ["target", units.label("by", "cycle"), self._band], next_inspection)
        header = ["flag", "share", units.label("earliest", "cycle"), "meaning"]
        yield self._table("Outside a range of validity, after the observations", header, flags, "lrrl")

    def _annual(self, kinds: list[str]) -> Table:
        def rows(point: Point) -> Iterator[list[str]]:
            found = _years(point)
            by_end = [{year["cycles"]: year for year in found.get(kind, ())} for kind in kinds]
            ends = sorted({end for years in by_end for end in years})
            if self._axes and by_end[-1]:
                ends = [_worst_year(found[kinds[-1]])["cycles"]]
            for end in ends:
                cells = (with_worst_case(years[end]) if end in years else "-" for years in by_end)
                yield [self._time(end), *cells, interval(by_end[-1][end]) if end in by_end[-1] else "-"]

        note = "The probability of failing in the year that ends then, given survival to its start."
        note += " Each point has its worst year." * bool(self._axes) + " The interval is that of the last column." * (
            len(kinds) > 1
        )
        return self._table("Annual failure probability", [self._units.clock, *kinds, self._band], rows, note=note)
