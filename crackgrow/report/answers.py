"""What a run found, as a few headline figures and the tables behind them."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from crackgrow.case import registry
from crackgrow.case.batch import RUN_OUTS, UNANSWERED
from crackgrow.display.text import counted, figure, printable
from crackgrow.display.unit_systems import Units
from crackgrow.report.facts import Fact, Table, table
from crackgrow.report.flaws import FlawCounts, can_leak, flaw_facts
from crackgrow.report.listings import listings
from crackgrow.report.populations import Populations
from crackgrow.report.questions import Questions
from crackgrow.report.samples import name_of
from crackgrow.report.shapes import Shapes
from crackgrow.report.sites import Sites
from crackgrow.report.updates import Updates
from crackgrow.report.verdict import Verdicts, verdict_of
from crackgrow.results.json_summary import points_of
from crackgrow.results.raw_run import BREAKTHROUGH, GOVERNING
from crackgrow.results.result import Result
from crackgrow.results.sites import listing
from crackgrow.results.statistics import is_life

STOP_MEANINGS = {
    "depth": "a crack reached the limiting depth",
    "edge": "a crack reached the edge of the plate, or ran right round the pipe",
    "length": "a crack reached the limiting length",
    "fracture": "K reached the toughness",
    "fad": "the crack left the failure assessment diagram",
    "collapse": "the section that is left collapsed",
    "extreme_load": "the highest load of a flight or a year broke the crack",
    "table_end": "the crack reached the end of the table of geometry factors",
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
# The answers that have headlines and tables of their own.
_WORDED = {"annual_failure_probability", "rare_event", "inspection", "updated", "hazard", "outside_ranges"}
_WORDED |= {"sensitivity", "sizes", "epistemic", "residual_strength", "solution"}
_WORST_SITES = 20
# The tables that are given once, for all the sites.
_COUNTED = ("Stop reasons", "Outside a range of validity", "Invalid samples")


class Answers(NamedTuple):
    """All of it is printable text."""

    title: str
    verdict: Fact | None
    headline: list[Fact]
    tables: list[Table]
    assumed: list[str]
    notes: list[str]
    # Of many sites, the list of them all, which is too long for `tables`.
    sites: Table | None = None


def answers(result: Result, summary: Mapping[str, Any], units: Units) -> Answers:
    """`summary` is the result's own, in bare units."""
    if "system" in summary:
        return _of_sites(result, summary, units)
    questions, updates = Questions(summary, units), Updates(summary, units)
    if len(result) == 1 and not result.axes:
        plain, size = list(_single_headline(result, summary, units)), []
        tables = [*questions.tables(), *_single_tables(result, summary, units)]
    elif result.samples == 1:
        plain, size = list(_sweep_headline(result, units)), [_sweep_size(result)]
        tables = [*questions.tables(), _sweep_table(result, summary, units)]
    else:
        populations = Populations(summary, units, partial(name_of, result))
        flaws = FlawCounts(summary, units, can_leak(result.case))
        plain, size = [*populations.headline(), *flaws.headline()], [populations.size()]
        tables = [Verdicts(summary, units).table(), *populations.tables(), *flaws.tables()]
        tables += [*updates.tables(), *questions.tables()]
    first = points_of(summary)[0]
    # These are not the answer that was asked for, and must not be taken for it.
    limits = [f"with {first['solution']['for']} as in the case"] if "solution" in first else []
    limits += ["before the observations"] * ("updated" in first)
    plain = [fact._replace(detail="; ".join(filter(None, [fact.detail, *limits]))) for fact in plain]
    headline = [*questions.solution_headline(result), *updates.headline(), *plain]
    headline += [*updates.annual_headline(), *questions.headline()]
    for key, kind in _shown_by_shape(result, first):
        headline += Shapes(summary, units).headline(key, kind)
        tables += Shapes(summary, units).tables(key, kind)
    tables = [*questions.solution_tables(), *tables, *_counts(summary, len(result), units)]
    return Answers(
        printable(summary["title"]).strip() or summary["analysis"],
        verdict_of(result, summary, units),
        [Fact(*map(printable, fact)) for fact in [*headline, *size]],
        [each for each in tables if each.rows],
        [printable(str(each)) for each in result.assumed],
        list(map(printable, summary["notes"])),
    )


def _of_sites(result: Result, summary: Mapping[str, Any], units: Units) -> Answers:
    """The whole, the list, and then all that was asked of the worst site."""
    sites = Sites(summary, units, listing(summary, result._plan))
    tables = [sites.listing(_WORST_SITES), *sites.tables()]
    if worst := sites.worst():
        own = result.site(worst["name"])
        tables += [
            replace(each, title=printable(f"{worst['name']}: {each.title[0].lower()}{each.title[1:]}"))
            for each in answers(own, own.summary(), units).tables
            if each.title not in _COUNTED
        ]
    return Answers(
        printable(summary["title"]).strip() or summary["analysis"],
        verdict_of(result, summary, units),
        [Fact(*map(printable, fact)) for fact in sites.headline()],
        [each for each in [*tables, *_counts(summary, len(result), units)] if each.rows],
        [printable(str(each)) for each in result.assumed],
        list(map(printable, summary["notes"])),
        sites.listing(),
    )


def _shown_by_shape(result: Result, point: Mapping[str, Any]) -> list[tuple[str, Any]]:
    """The key and the type of each answer that has no wording of its own."""
    if not result.case.study:
        return []
    from crackgrow.reliability.questions import QUESTIONS

    return [(key, each.answer_type) for key, each in QUESTIONS.items() if key in point and key not in _WORDED]


def _capital(name: str) -> str:
    return name[0].upper() + name[1:]


def _bound(name: str, reason: str) -> str:
    """A life that was cut short by the cycle limit is only a lower bound."""
    return "more than " * (reason == "cycle_limit" and (is_life(name) or name == "passes"))


def _cell(result: Result, name: str, row: int, units: Units) -> str:
    """One result at one point of a sweep."""
    value, reason = result.columns[name][row], result.stop_reason[row]
    if name == GOVERNING:
        return result.governing_flaw[row] or "-"
    if name == "leaks_first" and not np.isnan(value):
        return "yes" if value else "-" if reason in RUN_OUTS else "no"
    if name.startswith("breakthrough") and np.isinf(result.columns[BREAKTHROUGH][row]):
        return "-"
    return _bound(name, reason) * (name != BREAKTHROUGH) + units.rounded(value, result.units[name])


def _single_headline(result: Result, summary: Mapping[str, Any], units: Units) -> Iterator[Fact]:
    reason, main = summary["stop_reason"], result.main_result
    growth = summary["analysis"] == "crack-growth"
    for name in dict.fromkeys(["cycles", "passes"] if growth else [main, *_HEADLINES.get(summary["analysis"], ())]):
        if name in result.columns:
            text = _bound(name, reason) + units.result(result.columns[name][0], result.units[name])
            is_time = units.is_timed and result.units[name] == "cycle" and np.isfinite(result.columns[name][0])
            detail = units.in_cycles().life(result.columns[name][0]) * bool(is_time)
            yield Fact(_capital(name_of(result, name)), "no answer" if reason in UNANSWERED else text, detail)
    if reason != "done":
        yield Fact("Stopped by", reason, STOP_MEANINGS.get(reason, ""))
    if growth and reason not in UNANSWERED:
        yield from flaw_facts(result, units)
    if growth and (merges := result.columns["merges"][0]) > 0:
        yield Fact("Coalescences", figure(merges), f"leaving {counted(len(summary['cracks']), 'crack')}")


def _single_tables(result: Result, summary: Mapping[str, Any], units: Units) -> Iterator[Table]:
    growth = summary["analysis"] == "crack-growth"
    yield table(
        "Outside a range of validity",
        ["flag", *[units.label("from", "cycle")] * growth, "meaning"],
        (
            [name, *[units.number(flag["cycles"], "cycle")] * growth, flag["meaning"]]
            for name, flag in summary["flags"].items()
        ),
        "lrl" if growth else "ll",
    )
    if summary["stop_reason"] in UNANSWERED:
        return
    if not growth:
        names, unit_of = registry.named(summary["analysis"]).names, result.units
        rows = (
            [*names.get(name, (name, "")), units.number(column[0], unit_of[name]), units.symbol(unit_of[name])]
            for name, column in result.columns.items()
        )
        yield table("Every step", ["quantity", "symbol", "value", "unit"], rows, "llrl")
    yield from listings(result, units)


def _sweep_headline(result: Result, units: Units) -> Iterator[Fact]:
    name, unit_of = result.main_result, result.units
    values = result.columns[name]
    noun = name_of(result, name)
    if not np.isnan(values).all():
        for label, row in (("Least", np.nanargmin(values)), ("Greatest", np.nanargmax(values))):
            at = ", ".join(
                f"{path} = {units.quantity(result.inputs[path][row], unit_of[path])}" for path in result.axes
            )
            text = _bound(name, result.stop_reason[row]) * (name != BREAKTHROUGH) + units.result(
                values[row], unit_of[name]
            )
            yield Fact(f"{label} {noun}", text, f"at {at}")


def _sweep_size(result: Result) -> Fact:
    unanswered = int(np.isnan(result.columns[result.main_result]).sum())
    return Fact("Sweep", counted(len(result), "point"), f"{unanswered:,} without an answer" * bool(unanswered))


def _sweep_table(result: Result, summary: Mapping[str, Any], units: Units) -> Table:
    unit_of, main = result.units, result.main_result
    growth = summary["analysis"] == "crack-growth"
    wanted = result.columns if growth else (main, *_HEADLINES.get(summary["analysis"], ()))
    names = [name for name in dict.fromkeys(wanted) if name in result.columns]
    names = [name for name in names if name != "leaks_first" or can_leak(result.case)]
    verdict = ["required life"] * ("verdict" in summary)
    rows = (
        [
            *(units.number(value, unit_of[path]) for path, value in point["at"].items()),
            *(_cell(result, name, row, units) for name in names),
            *[point["verdict"]["outcome"] for _ in verdict],
            ", ".join([point["stop_reason"], *(f"outside {flag}" for flag in point["flags"])]),
        ]
        for row, point in enumerate(points_of(summary))
    )
    header = [units.label(path, unit_of[path]) for path in result.axes]
    header += [units.label(name_of(result, name), unit_of[name]) for name in names]
    align = "".join("l" if axis.dtype.kind == "U" else "r" for axis in result.axes.values()) + "r" * len(names)
    title = "Sweep" + ", with the case's own value of the input solved for" * bool(result.case.solve)
    return table(title, [*header, *verdict, "outcome"], rows, align + "l" * (len(verdict) + 1), total=len(result))


def _counts(summary: Mapping[str, Any], rows: int, units: Units) -> Iterator[Table]:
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
        ["flag", "samples", "share", *[units.label("earliest", "cycle")] * growth, "meaning"],
        (
            [name, *share(flag["count"]), *[units.number(flag["cycles"], "cycle")] * growth, flag["meaning"]]
            for name, flag in summary["flags"].items()
        ),
        "lrr" + "r" * growth + "l",
    )
    causes = ([cause, *share(count)] for cause, count in summary["invalid_causes"].items())
    yield table("Invalid samples", ["cause", "samples", "share"], causes, "l")
