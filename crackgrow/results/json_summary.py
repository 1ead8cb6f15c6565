"""The dictionary that `--json` prints, and the lines that a result shows of itself."""

from collections.abc import Iterator, Mapping
from typing import Any

from crackgrow.case.batch import RUN_OUTS, STOP_REASONS
from crackgrow.results.probabilities import probabilities_of, worst_case_of
from crackgrow.results.raw_run import CODES, FLAG, Record
from crackgrow.results.statistics import is_life
from crackgrow.results.tallies import strict


def _nested(flat: Mapping[str, Any]) -> dict[str, Any]:
    nested: dict[str, Any] = {}
    for name, value in flat.items():
        *parents, leaf = name.split(".")
        place = nested
        for parent in parents:
            place = place.setdefault(parent, {})
        place[leaf] = value
    return nested


def _samples(record: Record, rows: slice) -> Iterator[dict[str, Any]]:
    """Each row's own results."""
    meanings = record.description.flag_meanings
    columns = {name: record.arrays[name][rows].tolist() for name in record.description.units}
    flags = {name: record.arrays[FLAG + name][rows].tolist() for name in meanings}
    for row, code in enumerate(record.arrays[CODES][rows].tolist()):
        raised = {name: flag[row] for name, flag in flags.items() if flag[row] == flag[row]}
        yield _nested({name: column[row] for name, column in columns.items()}) | {
            "stop_reason": STOP_REASONS[code],
            "flags": {name: {"cycles": cycles, "meaning": meanings[name]} for name, cycles in raised.items()},
        }


def _points(record: Record, facts: Mapping[str, Any], listed: range) -> Iterator[dict[str, Any]]:
    rows = slice(listed.start, listed.stop)
    populations = (point | {"statistics": _nested(point["statistics"])} for point in facts["points"][rows])
    for index, point in zip(listed, populations if facts["points"] else _samples(record, rows), strict=True):
        yield point | record.further[index] if record.further else point


def summarise(record: Record, facts: Mapping[str, Any], listed: range) -> dict[str, Any]:
    """Strict JSON: a single run's results, a population's statistics, or either for the `listed` points of a sweep."""
    about, points = record.description, _points(record, facts, listed if record.axes else range(1))
    summary: dict[str, Any] = {"analysis": about.analysis, "title": about.title, "samples": about.samples}
    units: dict[str, Any] = dict(about.units)
    if about.samples > 1:
        summary |= {"seed": about.seed, "sampling": about.sampling, "confidence": facts["confidence"]}
    if record.rows > 1:
        summary |= {"result": about.result, "stop_reasons": facts["stop_reasons"], "flags": facts["flags"]}
    if record.axes:
        summary["axes"] = {path: {"values": axis.values, "unit": axis.unit} for path, axis in record.axes.items()}
        swept = record.swept(listed.start * about.samples, listed.stop * about.samples, about.samples)
        at = (dict(zip(swept, place, strict=True)) for place in zip(*(v.tolist() for v in swept.values()), strict=True))
        summary["points"] = ({"at": place} | point for place, point in zip(at, points, strict=True))
    else:
        summary |= next(points)
    if record.rows == 1:
        for name, table in record.tables.items():
            if name != "history":
                cells = zip(*table.columns.values(), strict=True)
                summary[name] = [dict(zip(table.columns, row, strict=True)) for row in cells]
                units |= {f"{name}.{column}": unit for column, unit in table.units.items()}
    return strict(
        summary
        | {"invalid_causes": dict(sorted(record.remarks.invalid_causes.items())), "units": units}
        | {"warnings": facts["warnings"], "notes": record.remarks.notes}
        | {"backend": about.backend, "version": about.version}
    )


def _figure(value: float | None) -> str:
    if value is None:
        return "unknown"
    return f"{value:,.0f}" if 1e4 <= abs(value) < 1e12 else f"{value:.5g}"


def _probability(label: str, found: Mapping[str, Any]) -> tuple[str, str]:
    band = f"{_figure(found['lower'])} to {_figure(found['upper'])}"
    worst = f"; worst case {_figure(found['worst_case'])}" if worst_case_of(found) else ""
    return f"{label} at {_figure(found['cycles'])} cycles", f"{_figure(found['value'])} ({band}){worst}"


def outline(record: Record, facts: Mapping[str, Any]) -> list[tuple[str, str]]:
    """The main answers and every warning, as labels and text."""
    about, lines = record.description, []
    if record.rows == 1:
        reason = STOP_REASONS[record.arrays[CODES][:][0]]
        for name, unit in about.units.items():
            lines.append((name, f"{_figure(record.arrays[name][:][0])} {'' if is_life(name) else unit}".strip()))
        lines += [("stop_reason", reason + " (a run-out)" * (reason in RUN_OUTS))] * (reason != "done")
    else:
        lines += [(path, f"{len(axis.values):,} values") for path, axis in record.axes.items()]
        lines.append(("samples", f"{about.samples:,}" + " at each point" * bool(record.axes)))
        lines.append(("stop reasons", ", ".join(f"{name} {count:,}" for name, count in facts["stop_reasons"].items())))
    if record.rows > 1 and not record.axes:
        point, further = facts["points"][0], (record.further or [{}])[0]
        found = point["statistics"][about.result]
        lines.append((about.result, ", ".join(f"{key} {_figure(found[key])}" for key in ("median", "mean", "std"))))
        lines += [_probability(*each) for each in probabilities_of(point | further)]
    return lines + [("warning", warning) for warning in facts["warnings"]]
