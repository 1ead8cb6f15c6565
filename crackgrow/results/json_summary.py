"""The dictionary that `--json` prints."""

from collections.abc import Iterable, Iterator, Mapping
from functools import reduce
from operator import getitem
from typing import Any

import numpy as np

from crackgrow.case.batch import STOP_REASONS
from crackgrow.case.sites import AXIS
from crackgrow.results import flaws, verdicts
from crackgrow.results.raw_run import CODES, FLAG, Record
from crackgrow.results.tallies import strict
from crackgrow.results.times import with_times


def _nested(flat: Mapping[str, Any]) -> dict[str, Any]:
    nested: dict[str, Any] = {}
    for name, value in flat.items():
        *parents, leaf = name.split(".")
        place = nested
        for parent in parents:
            place = place.setdefault(parent, {})
        place[leaf] = value
    return nested


def statistics_of(point: Mapping[str, Any], name: str) -> Mapping[str, Any]:
    """The statistics of one result in a summary, by its dotted name."""
    return reduce(getitem, name.split("."), point["statistics"])


def _samples(record: Record, rows: slice) -> Iterator[dict[str, Any]]:
    """Each row's own results."""
    meanings = record.description.flag_meanings
    columns = {name: record.arrays[name][rows].tolist() for name in record.description.units}
    flags = {name: record.arrays[FLAG + name][rows].tolist() for name in meanings}
    required = record.description.required
    outcomes = verdicts.of_lives(record, rows).tolist() if required else []
    governing = flaws.governing_names(record, rows).tolist() if record.description.flaw_names else []
    for row, code in enumerate(record.arrays[CODES][rows].tolist()):
        raised = {name: flag[row] for name, flag in flags.items() if flag[row] == flag[row]}
        found: dict[str, Any] = _nested({name: column[row] for name, column in columns.items()}) | {
            "stop_reason": STOP_REASONS[code],
            "flags": {name: {"cycles": cycles, "meaning": meanings[name]} for name, cycles in raised.items()},
        }
        if governing:
            found["governing_flaw"] = governing[row] or None
        if required:
            found["verdict"] = verdicts.of_life(required, outcomes[row], columns[record.description.result][row], found)
        yield found


def _points(record: Record, facts: Mapping[str, Any], listed: range) -> Iterator[dict[str, Any]]:
    rows = slice(listed.start, listed.stop)
    populations = (point | {"statistics": _nested(point["statistics"])} for point in facts["points"][rows])
    for index, point in zip(listed, populations if facts["points"] else _samples(record, rows), strict=True):
        yield point | record.further[index] if record.further else point


def points_of(summary: Mapping[str, Any]) -> Any:
    """The sites, or the points of a sweep. Any other summary is its own only point."""
    return summary.get("sites", summary.get("points", [summary]))


def _of_sites(record: Record, facts: Mapping[str, Any], listed: range, points: Iterable[Any]) -> dict[str, Any]:
    names, ranks = record.axes[AXIS].values, facts.get("ranks")
    whole = {"system": facts["system"], "ranking": names[np.argsort(ranks)]} if ranks else {}
    columns = {"name": names, "rank": ranks, "rest": facts.get("rest")}
    own = ({key: column[index] for key, column in columns.items() if column is not None} for index in listed)
    return whole | {"sites": (each | point for each, point in zip(own, points, strict=True))}


def summarise(record: Record, facts: Mapping[str, Any], listed: range) -> dict[str, Any]:
    """Strict JSON: a single run's results, a population's statistics, or either for the `listed` points of a sweep."""
    about, points = record.description, _points(record, facts, listed if record.axes else range(1))
    summary: dict[str, Any] = {"analysis": about.analysis, "title": about.title, "samples": about.samples}
    units: dict[str, Any] = dict(about.units)
    if about.samples > 1:
        summary |= {"seed": about.seed, "sampling": about.sampling, "confidence": facts["confidence"]}
    if record.rows > 1:
        summary |= {"result": about.result, "stop_reasons": facts["stop_reasons"], "flags": facts["flags"]}
    if "verdict" in facts:
        summary["verdict"] = facts["verdict"]
    if record.axes:
        summary["axes"] = {path: {"values": axis.values, "unit": axis.unit} for path, axis in record.axes.items()}
        swept = record.swept(listed.start * about.samples, listed.stop * about.samples, about.samples)
        at = (dict(zip(swept, place, strict=True)) for place in zip(*(v.tolist() for v in swept.values()), strict=True))
        points = ({"at": place} | point for place, point in zip(at, points, strict=True))
        summary |= _of_sites(record, facts, listed, points) if AXIS in record.axes else {"points": points}
    else:
        summary |= next(points)
    if record.rows == 1:
        for name, table in record.tables.items():
            if name != "history":
                cells = zip(*table.columns.values(), strict=True)
                summary[name] = [dict(zip(table.columns, row, strict=True)) for row in cells]
                units |= {f"{name}.{column}": unit for column, unit in table.units.items()}
    for unit in list(about.cycles_per)[:1]:
        summary |= {"time_unit": unit, "cycles_per": about.cycles_per}
    return finished(
        record,
        summary
        | {"invalid_causes": dict(sorted(record.remarks.invalid_causes.items())), "units": units}
        | {"warnings": facts["warnings"], "notes": record.remarks.notes}
        | {"assumed": [{"key": key, "text": text} for key, text in record.remarks.assumed]}
        | {"backend": about.backend, "version": about.version},
    )


def finished(record: Record, part: dict[str, Any]) -> dict[str, Any]:
    """A part of a summary as strict JSON, with times where the case has a unit of them."""
    calendar = record.description.calendar
    return with_times(strict(part), calendar) if calendar else strict(part)
