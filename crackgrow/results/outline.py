"""The lines that a result shows of itself, at a prompt or in a notebook."""

from collections.abc import Iterator, Mapping
from typing import Any

from crackgrow.case.batch import RUN_OUTS, Assumption
from crackgrow.case.sites import some
from crackgrow.display.text import figure
from crackgrow.display.unit_systems import Units
from crackgrow.results.json_summary import points_of, statistics_of, summarise
from crackgrow.results.probabilities import probabilities_of, worst_case_of
from crackgrow.results.raw_run import GOVERNING, Record
from crackgrow.results.statistics import is_life

Line = tuple[str, str]
_MOST_POINTS = 24


def _probability(label: str, found: Mapping[str, Any], units: Units) -> Line:
    band = f"{figure(found['lower'])} to {figure(found['upper'])}"
    worst = f"; worst case {figure(found['worst_case'])}" if worst_case_of(found) else ""
    return f"{label} at {units.when(found['cycles'])}", f"{figure(found['value'])} ({band}){worst}"


def _answers(point: Mapping[str, Any], units: Units) -> Iterator[Line]:
    if verdict := point.get("verdict"):
        outside = f", outside {', '.join(verdict['flags'])}" * bool(verdict["flags"])
        yield f"required {units.when(verdict['cycles'])}", verdict["outcome"] + outside
    if found := point.get("solution"):
        value = "" if found["value"] is None else f"{units.quantity(found['value'], found['unit'])}, "
        yield f"solution for {found['for']}", value + found["status"]
    if (found := point.get("residual_strength")) and found["critical_size"]["depth"] is not None:
        depth, half_length = (units.quantity(found["critical_size"][key], "mm") for key in ("depth", "half_length"))
        yield "critical size", depth + f" deep, half length {half_length}" * (half_length != depth)
    if (found := point.get("updated", {}).get("next_inspection")) and found["cycles"] is not None:
        yield "next inspection", units.when(found["cycles"]) if found["needed"] else "none in service"


def _sweep(record: Record, points: list[dict[str, Any]], units: Units) -> Iterator[Line]:
    about = record.description
    unit = about.units[about.result]
    for row, point in enumerate(points):
        at = ", ".join(f"{path} = {units.quantity(point['at'][path], axis.unit)}" for path, axis in record.axes.items())
        if about.samples > 1:
            parts = [f"median {units.quantity(statistics_of(point, about.result)['median'], unit)}"]
        else:
            parts = [units.quantity(record.arrays[about.result][row : row + 1][0], unit)]
            parts += [point["stop_reason"]] * (point["stop_reason"] != "done")
        yield at, "; ".join([", ".join(parts), *(": ".join(line) for line in _answers(point, units))])
    if more := record.rows // about.samples - len(points):
        yield f"and {more:,} more points", "see to_pandas() or to_xarray()"


def outline(record: Record, facts: Mapping[str, Any]) -> list[Line]:
    """The main answers and every warning, as labels and text."""
    about, units = record.description, Units(cycles_per=record.description.calendar)
    summary = summarise(record, facts, range(min(record.rows // about.samples, _MOST_POINTS)))
    lines = list(_answers(summary, units))
    if record.rows == 1 and not record.axes:
        for name, unit in about.units.items():
            value = record.arrays[name][:][0]
            if name == GOVERNING:
                lines.append(("governing_flaw", summary["governing_flaw"] or "none"))
                continue
            time = f"({units.when(value)})" * units.is_timed
            lines.append((name, f"{figure(value)} {time if is_life(name) else unit}".strip()))
        reason = summary["stop_reason"]
        lines += [("stop_reason", reason + " (a run-out)" * (reason in RUN_OUTS))] * (reason != "done")
    else:
        lines += [(path, f"{len(axis.values):,} values") for path, axis in record.axes.items()]
        lines.append(("samples", f"{about.samples:,}" + " at each point" * bool(record.axes)))
        lines.append(("stop reasons", ", ".join(f"{name} {count:,}" for name, count in facts["stop_reasons"].items())))
    if system := summary.get("system"):
        lines += [_probability(f"any site, {kind}", found, units) for kind, found in probabilities_of(system)]
        lines += [("first failure", units.life(system["cycles"]))] if system.get("site") else []
        lines.append(("worst sites", some(summary["ranking"])))
    elif record.axes:
        lines += _sweep(record, points_of(summary), units)
    elif record.rows > 1:
        found, unit = facts["points"][0]["statistics"][about.result], about.units[about.result]
        moments = ", ".join(f"{key} {units.number(found[key], unit)}" for key in ("median", "mean", "std"))
        lines.append((units.label(about.result, unit) if units.is_timed else about.result, moments))
        lines += [_probability(*each, units) for each in probabilities_of(summary)]
    lines += [("assumed", str(Assumption(*each))) for each in record.remarks.assumed]
    return lines + [("warning", warning) for warning in facts["warnings"]]
