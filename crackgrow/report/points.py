"""The grid points of a summary, and the wording that their tables share."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from crackgrow.display.text import figure
from crackgrow.display.unit_systems import Units
from crackgrow.report.facts import Fact, Table, table
from crackgrow.results.json_summary import points_of
from crackgrow.results.probabilities import DIGITS, worst_case_of

Point = Mapping[str, Any]
WORST_CASE_NOTE = "The worst case counts every sample without an answer as a failure."


def chance(value: float | None) -> str:
    """A probability."""
    return figure(value, DIGITS)


def interval(found: Point) -> str:
    """That of a probability."""
    return "unknown" if found["lower"] is None else f"{chance(found['lower'])} to {chance(found['upper'])}"


def with_worst_case(found: Point) -> str:
    """A probability, and its worst case where that differs."""
    worst = worst_case_of(found)
    return chance(found["value"]) + f", worst case {chance(worst)}" * bool(worst)


class Points:
    """Without a sweep, the summary is its own only point."""

    def __init__(self, summary: Mapping[str, Any], units: Units) -> None:
        self._summary, self._units = summary, units
        self._points: list[Point] = points_of(summary)
        self._axes = {path: axis["unit"] for path, axis in summary.get("axes", {}).items()}
        self._band = f"{100 * summary.get('confidence', 0):g} % interval"

    def _at(self, point: Point) -> str:
        places = (f"{path} = {self._units.quantity(point['at'][path], unit)}" for path, unit in self._axes.items())
        return f"at {', '.join(places)}"

    def _time(self, cycles: float | None) -> str:
        return self._units.number(cycles, "cycle")

    def _probability_fact(self, label: str, found: Point, place: str = "") -> Fact:
        band = self._band + " of the estimate" * bool(worst_case_of(found))
        return Fact(label, with_worst_case(found), f"{place}{band}: {interval(found)}")

    def _table(
        self,
        title: str,
        header: list[str],
        rows: Callable[[Point], Iterable[list[str]]],
        align: str = "",
        note: str = "",
    ) -> Table:
        """It starts with the sweep's axes, if there are any."""
        units, axes = self._units, self._axes
        found = ((point, row) for point in self._points for row in rows(point))
        total = sum(1 for point in self._points for _ in rows(point))
        if unlisted := math.prod(len(self._summary["axes"][path]["values"]) for path in axes) - len(self._points):
            note = f"{unlisted:,} further points are in the results file. {note}".strip()
        lines = ([*(units.number(point["at"][path], axes[path]) for path in axes), *row] for point, row in found)
        header = [*(units.label(path, unit) for path, unit in axes.items()), *header]
        return table(title, header, lines, self._axes_align() + align, note, total)

    def _axes_align(self) -> str:
        return "".join("l" if isinstance(self._points[0]["at"][path], str) else "r" for path in self._axes)
