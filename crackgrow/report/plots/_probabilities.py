"""The probability of failure: in all, year by year, after observations, and over what is not known."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from crackgrow.display.text import printable
from crackgrow.display.unit_systems import Units
from crackgrow.errors import InputError
from crackgrow.report.plots.style import (
    ALERT,
    BLUE,
    COLOURS,
    GREEN,
    GREY,
    INK,
    LITERAL,
    ORANGE,
    legend,
    mark_times,
    number_ticks,
    remark,
    start,
)
from crackgrow.report.samples import one_answer, one_point, summary_of, units_of
from crackgrow.results.probabilities import AT_SOLUTION, holders_of, probabilities_of, worst_case_of
from crackgrow.results.result import Result
from crackgrow.results.statistics import is_life

Point = Mapping[str, Any]
_COLOURS = {
    "population": BLUE,
    "with inspections": GREEN,
    "updated": COLOURS[3],
    "updated, with inspections": COLOURS[4],
    "with the cheapest plan": ORANGE,
}
_MOST_INPUTS = 12


def _numbers(rows: Sequence[Point] | Point, shown: Units) -> list[Any]:
    keys = ("cycles", "value", "lower", "upper")
    columns = [np.array(rows[k] if isinstance(rows, Mapping) else [row[k] for row in rows], float) for k in keys]
    return [shown.convert(columns[0], "cycle"), *columns[1:]]


def _band(ax: Axes, numbers: list[Any], colour: str, label: str, marker: str = "") -> None:
    cycles, value, lower, upper = numbers
    ax.fill_between(cycles, np.maximum(lower, 1e-300), upper, color=colour, alpha=0.2, linewidth=0)
    ax.plot(cycles, np.where(value > 0, value, np.nan), color=colour, label=label, marker=marker, markersize=3)


def _estimates(ax: Axes, numbers: list[Any], colour: str, marker: str, label: str | None) -> None:
    cycles, value, lower, upper = numbers
    if (seen := value > 0).any():
        errors = np.maximum([value - lower, upper - value], 0)[:, seen]
        ax.errorbar(cycles[seen], value[seen], errors, fmt=marker, color=colour, markersize=4, capsize=2, label=label)
    if (bounded := ~seen & (upper < 1)).any():
        label = None if "upper limit only" in ax.get_legend_handles_labels()[1] else "upper limit only"
        ax.plot(cycles[bounded], upper[bounded], "v", color=colour, fillstyle="none", label=label)


def _finish(ax: Axes, result: Result, facts: Point, entries: list[Point], targets: Mapping[str, Any]) -> None:
    """Marks the worst cases, the inspections and the targets, and keeps to the service life."""
    shown, study = units_of(result), result.case.study
    if worst := [(shown.convert(e["cycles"], "cycle"), e["worst_case"]) for e in entries if worst_case_of(e)]:
        ax.plot(*np.transpose(worst), "x", color=ALERT, label="worst case")
    inspection = facts.get("inspection", {})
    if planned := inspection.get("best", inspection).get("cycles"):
        mark_times(ax, shown.convert(np.array(planned), "cycle"), "inspections")
    if study and study.observations:
        mark_times(ax, [shown.convert(seen.cycles, "cycle") for seen in study.observations], "observations", "-.")
    targets = {label: target for label, target in targets.items() if target}
    for (label, target), dashes in zip(targets.items(), ("--", "-.", ":"), strict=False):
        ax.axhline(target, color=INK, linewidth=0.8, linestyle=dashes, label=label)
    least = min(
        [1 / result.samples, *targets.values(), *filter(None, (e["value"] or worst_case_of(e) for e in entries))]
    )
    ax.set(yscale="log", ylim=(least / 4, 1.5))
    if service := [each["cycles"] for each in facts["failure_probability"]]:
        ax.set_xlim(0, 1.03 * shown.convert(max(service), "cycle"))
    else:
        ax.set_xscale("log")
    number_ticks(ax.xaxis, log=not service)
    number_ticks(ax.yaxis, log=True)
    legend(ax, loc="best")


def _next_target(facts: Point, is_annual: bool) -> dict[str, Any]:
    found = facts.get("updated", {}).get("next_inspection")
    return (
        {"target of the next inspection": found["target_probability"]} if found and found["annual"] == is_annual else {}
    )


def _confidence(result: Result) -> str:
    return f"{100 * summary_of(result)['confidence']:g} % confidence"


def failure_probability(result: Result, ax: Axes | None = None, *, point: int = 0) -> Axes:
    """The probability of failure with its confidence band, as far as the service life; with any inspections too."""
    shown = units_of(result)
    facts, place = one_point(result, point, shown)
    if not is_life(result.main_result):
        raise InputError(f"the result '{result.main_result}' is not a life, so it has no failure probability")
    curve = result.failure_curve(point)
    if not (curve["level"] > 0).any() and not facts["failure_probability"]:
        raise InputError("no sample failed after its first cycle, so there is no failure probability to draw")
    own = {"curve": curve | {"cycles": curve["level"], "value": curve["probability"]}}
    return draw_probabilities(result, start(ax, shown.clock, "probability of failure"), {**own, **facts}, place)


def draw_probabilities(result: Result, ax: Axes, facts: Point, place: str) -> Axes:
    """Each kind that a grid point, or the whole of many sites, has."""
    shown, holders = units_of(result), holders_of(facts)
    for kind, holder in holders.items():
        own = holder.get("curve") or facts["curve"]
        label = "without inspections" if kind == "population" and len(holders) > 1 else kind
        _band(ax, _numbers(own, shown), _COLOURS[kind], label)
        _estimates(ax, _numbers(holder["failure_probability"], shown), _COLOURS[kind], "o", None)
    _estimates(ax, _numbers(facts.get("rare_event", []), shown), ORANGE, "D", "rare-event estimate")
    targets = {
        "allowed": result.case.required and result.case.required.failure_probability,
        "target": facts.get("inspection", {}).get("longest_interval", {}).get("target_probability"),
    }
    entries: list[Point] = [found for kind, found in probabilities_of(facts) if kind != AT_SOLUTION]
    _finish(ax, result, facts, entries, targets | _next_target(facts, False))
    remark(ax, place, _confidence(result))
    return ax


def annual_probability(result: Result, ax: Axes | None = None, *, point: int = 0) -> Axes:
    """The probability of failing in each year, given survival to its start."""
    shown = units_of(result)
    facts, place = one_point(result, point, shown)
    years = {kind: holder.get("annual_failure_probability") for kind, holder in holders_of(facts).items()}
    if not any(years.values()):
        raise InputError("this picture needs study.service_cycles, and a year in load.cycles_per")
    ax, entries = start(ax, shown.clock, "annual probability of failure"), list[Point]()
    for kind, listed in years.items():
        label = "without inspections" if kind == "population" and len(years) > 1 else kind
        _band(ax, _numbers(listed or [], shown), _COLOURS[kind], label, "o")
        entries += listed or []
    targets = {"allowed": result.case.required and result.case.required.annual_failure_probability}
    _finish(ax, result, facts, entries, targets | _next_target(facts, True))
    ax.set_ylim(top=min(1.5, 10 * max(each["upper"] for each in entries)))
    remark(ax, place, "in the year that ends then", _confidence(result))
    return ax


def hazard(result: Result, ax: Axes | None = None, *, point: int = 0) -> Axes:
    """The probability of failing in each flight or year under an extreme load, which each inspection brings down."""
    shown = units_of(result)
    facts, place = one_point(result, point, shown)
    if not (listed := facts.get("hazard")):
        raise InputError("this picture needs load.extreme and study.service_cycles in the case")
    ax = start(ax, shown.clock, f"probability of failing in one {printable(listed[0]['per'])}")
    _band(ax, numbers := _numbers(listed[-1]["curve"], shown), BLUE, "given survival until then")
    _estimates(ax, _numbers([listed[-1]["highest"]], shown), ALERT, "o", "greatest")
    _finish(ax, result, facts, listed, {})
    top = max(np.nanmax(numbers[1], initial=0), listed[-1]["highest"]["value"] or 0) or 1.0
    ax.set_ylim(top * 1e-6, min(10 * top, 1.5))
    remark(ax, place, _confidence(result))
    return ax


def epistemic_band(result: Result, ax: Axes | None = None, *, point: int = 0) -> Axes:
    """The band of failure probabilities that the epistemic inputs leave open."""
    shown = units_of(result)
    found, place = one_answer(result, "epistemic", point, shown)
    curve = found["curve"]
    ax = start(ax, shown.clock, "probability of failure")
    cycles, *_ = numbers = _numbers(curve | {"value": curve["median"]}, shown)
    _band(ax, numbers, BLUE, f"median, within {100 * found['band']:g} % of the draws")
    mean, worst = (np.array(curve[key], float) for key in ("mean", "worst_case"))
    ax.plot(cycles, np.where(mean > 0, mean, np.nan), "--", color=ORANGE, label="mean: all inputs taken as scatter")
    if (worst > 1.001 * np.nan_to_num(numbers[3])).any():
        ax.plot(cycles, np.where(worst > 0, worst, np.nan), ":", color=ALERT, label="top of the band, worst case")
    ax.set(yscale="log", ylim=(1 / found["samples"], 1.5), xlim=(0, 1.03 * cycles[-1]))
    number_ticks(ax.xaxis)
    number_ticks(ax.yaxis, log=True)
    legend(ax, loc="best")
    remark(ax, place, f"unknown: {', '.join(found['inputs'])}")
    return ax


def updated_inputs(result: Result, ax: Axes | None = None, *, point: int = 0) -> Axes:
    """Each random input before and after the observations, in standard deviations of its own scatter before."""
    found, place = one_answer(result, "updated", point, units_of(result))
    inputs = {path: each for path, each in found["inputs"].items() if each["prior"]["std"]}
    if not inputs:
        raise InputError("no input was updated")

    def moved(path: str) -> float:
        after, before = inputs[path], inputs[path]["prior"]
        return (abs(after["mean"] - before["mean"]) + abs(after["std"] - before["std"])) / before["std"]

    paths = sorted(inputs, key=moved, reverse=True)[:_MOST_INPUTS]
    ax = start(ax, "standard deviations from the mean before", "")
    for label, colour, shift in ("before", GREY, -0.13), ("after", _COLOURS["updated"], 0.13):
        spans = []
        for after in map(inputs.__getitem__, paths):
            before = after["prior"]
            quantiles = (before if label == "before" else after)["quantiles"]
            spans.append([(each["value"] - before["mean"]) / before["std"] for each in quantiles])
        low, median, high = np.transpose(spans)
        style: Any = {"fmt": "o", "color": colour, "capsize": 3, "label": label}
        ax.errorbar(median, np.arange(len(paths)) + shift, xerr=[median - low, high - median], **style)
    ax.set_yticks(range(len(paths)), list(map(printable, paths)), **LITERAL)
    ax.set_ylim(len(paths) - 0.4, -0.6)
    ax.grid(False, axis="y")
    number_ticks(ax.xaxis)
    legend(ax, loc="best")
    remark(ax, place, "median, within 5 % to 95 %", f"the {len(paths)} that moved most" * (len(paths) < len(inputs)))
    return ax
