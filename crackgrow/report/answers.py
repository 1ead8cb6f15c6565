"""What a run found, as a few headline figures and the tables behind them."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from crackgrow.case.batch import RUN_OUTS, UNANSWERED
from crackgrow.display.text import counted, figure, printable
from crackgrow.display.unit_systems import Units
from crackgrow.report.facts import Fact, Table, table
from crackgrow.report.populations import Populations
from crackgrow.results.result import Result
from crackgrow.results.statistics import is_life

STOP_MEANINGS = {
    "depth": "a crack reached the limiting depth",
    "edge": "a crack reached the edge of the plate",
    "length": "a crack reached the limiting length",
    "fracture": "K reached the toughness",
    "fad": "the crack left the failure assessment diagram",
    "arrest": "the cracks stopped growing, a run-out",
    "cycle_limit": "the cycle limit came before failure, a run-out",
    "no_crack": "there is no crack, a run-out",
    "invalid": "the inputs are not valid, so there is no answer",
    "step_limit": "the solver ran out of steps, so there is no answer",
    "done": "the calculation is complete",
}
# Shown first, beside the main result, where an analysis gives them.
_HEADLINES = {
    "asme-nb3200": ("usage", "best_fit_cycles"),
    "asme-structural-stress": ("usage", "equivalent_range"),
    "ramberg-osgood": ("alpha",),
    "pipe-j": ("opening",),
    "notch": ("allowable_local_amplitude.goodman", "allowable_nominal_amplitude"),
}
_TITLES = {"cracks": "Final cracks", "front": "Along the front"}


class Answers(NamedTuple):
    """All of it is printable text."""

    title: str
    headline: list[Fact]
    tables: list[Table]
    notes: list[str]


def answers(result: Result, summary: Mapping[str, Any], units: Units) -> Answers:
    """`summary` is the result's own, in bare units."""
    if len(result) == 1 and not result.axes:
        headline = list(_single_headline(result, summary, units))
        tables = list(_single_tables(result, summary, units))
    elif result.samples == 1:
        headline = list(_sweep_headline(result, units))
        tables = [_sweep_table(result, summary, units), *_counts(summary, len(result))]
    else:
        populations = Populations(summary, units)
        headline = list(populations.headline())
        tables = [*populations.tables(), *_counts(summary, len(result))]
    title = printable(summary["title"]).strip() or summary["analysis"]
    return Answers(title, headline, [each for each in tables if each.rows], list(map(printable, summary["notes"])))


def _bound(name: str, reason: str) -> str:
    """A life that was cut short by the cycle limit is only a lower bound."""
    return "more than " * (reason == "cycle_limit" and (is_life(name) or name == "passes"))


def _single_headline(result: Result, summary: Mapping[str, Any], units: Units) -> Iterator[Fact]:
    reason, main = summary["stop_reason"], result.main_result
    growth = summary["analysis"] == "crack-growth"
    for name in dict.fromkeys(["cycles", "passes"] if growth else [main, *_HEADLINES.get(summary["analysis"], ())]):
        if name in result.columns:
            text = _bound(name, reason) + units.quantity(result.columns[name][0], result.units[name])
            label = {"cycles": "Life", "passes": "Passes"}.get(name, name)
            yield Fact(label, "no answer" if reason in UNANSWERED else text)
    if reason != "done":
        yield Fact("Stopped by", reason, STOP_MEANINGS.get(reason, ""))
    if growth and (merges := result.columns["merges"][0]) > 0:
        yield Fact("Coalescences", figure(merges), f"leaving {counted(len(summary['cracks']), 'crack')}")


def _single_tables(result: Result, summary: Mapping[str, Any], units: Units) -> Iterator[Table]:
    growth = summary["analysis"] == "crack-growth"
    yield table(
        "Outside a range of validity",
        ["flag", *["from cycle"] * growth, "meaning"],
        ([name, *[f"{flag['cycles']:,.0f}"] * growth, flag["meaning"]] for name, flag in summary["flags"].items()),
        "lrl" if growth else "ll",
    )
    if summary["stop_reason"] in UNANSWERED:
        return
    if not growth:
        rows = (
            [name, units.number(column[0], result.units[name]), units.symbol(result.units[name])]
            for name, column in result.columns.items()
        )
        yield table("Every step", ["quantity", "value", "unit"], rows, "lrl")
    tables = result.tables()
    for name in sorted(tables, key=lambda name: name == "cracks"):
        if name != "history" and not name.endswith("_curve"):
            yield _listed(name, tables[name], result.units, units)


def _listed(name: str, columns: Mapping[str, Any], unit_of: Mapping[str, str], units: Units) -> Table:
    note, total = "", len(next(iter(columns.values())))
    if name == "cracks" and total > 1:
        order = np.argsort(-columns["depth"], kind="stable")
        columns, note = {key: column[order] for key, column in columns.items()}, "The deepest is first."
    if name == "coalescences":
        note = "Each row gives the crack that two became. The case's cracks are numbered from 0."
    bare = [unit_of.get(f"{name}.{key}", "") for key in columns]
    header = [units.label(key, unit) for key, unit in zip(columns, bare, strict=True)]
    rows = (list(map(units.number, row, bare)) for row in zip(*columns.values(), strict=True))
    return table(_TITLES.get(name, name.replace("_", " ").capitalize()), header, rows, note=note, total=total)


def _sweep_headline(result: Result, units: Units) -> Iterator[Fact]:
    name, unit_of = result.main_result, result.units
    values = result.columns[name]
    noun = "life" if name == "cycles" else name
    if not np.isnan(values).all():
        for label, row in (("Least", np.nanargmin(values)), ("Greatest", np.nanargmax(values))):
            at = ", ".join(
                f"{path} = {units.quantity(result.inputs[path][row], unit_of[path])}" for path in result.axes
            )
            text = _bound(name, result.stop_reason[row]) + units.quantity(values[row], unit_of[name])
            yield Fact(f"{label} {noun}", text, f"at {at}")
    unanswered = int(np.isnan(values).sum())
    yield Fact("Sweep", counted(len(result), "point"), f"{unanswered:,} without an answer" * bool(unanswered))


def _sweep_table(result: Result, summary: Mapping[str, Any], units: Units) -> Table:
    unit_of, main = result.units, result.main_result
    growth = summary["analysis"] == "crack-growth"
    wanted = result.columns if growth else (main, *_HEADLINES.get(summary["analysis"], ()))
    names = [name for name in dict.fromkeys(wanted) if name in result.columns]
    rows = (
        [
            *(units.number(value, unit_of[path]) for path, value in point["at"].items()),
            *(_bound(n, point["stop_reason"]) + units.number(result.columns[n][row], unit_of[n]) for n in names),
            ", ".join([point["stop_reason"], *(f"outside {flag}" for flag in point["flags"])]),
        ]
        for row, point in enumerate(summary["points"])
    )
    header = [units.label(name, unit_of[name]) for name in (*result.axes, *names)]
    return table("Sweep", [*header, "outcome"], rows, "r" * len(header) + "l", total=len(result))


def _counts(summary: Mapping[str, Any], rows: int) -> Iterator[Table]:
    if rows == 1:
        return
    growth = summary["analysis"] == "crack-growth"

    def share(count: int) -> list[str]:
        return [f"{count:,}", f"{figure(100 * count / rows, 4)} %"]

    reasons = summary["stop_reasons"]
    yield table(
        "Stop reasons",
        ["reason", "samples", "share", "meaning"],
        ([name, *share(count), STOP_MEANINGS.get(name, "")] for name, count in reasons.items()),
        "lrrl",
        "Run-outs are censored, not dropped." * bool(reasons.keys() & set(RUN_OUTS)),
    )
    yield table(
        "Outside a range of validity",
        ["flag", "samples", "share", *["earliest cycle"] * growth, "meaning"],
        (
            [name, *share(flag["count"]), *[f"{flag['cycles']:,.0f}"] * growth, flag["meaning"]]
            for name, flag in summary["flags"].items()
        ),
        "lrr" + "r" * growth + "l",
    )
    causes = ([cause, *share(count)] for cause, count in summary["invalid_causes"].items())
    yield table("Invalid samples", ["cause", "samples", "share"], causes, "l")
