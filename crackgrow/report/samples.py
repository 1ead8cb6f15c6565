"""The parts of a result that a picture needs, without reading a large population."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from crackgrow.case import registry
from crackgrow.case.sites import AXIS
from crackgrow.display.text import MOST_ROWS
from crackgrow.display.unit_systems import Units
from crackgrow.errors import InputError
from crackgrow.results.json_summary import points_of
from crackgrow.results.result import Result

# The columns of a run with more rows are not read for the sake of one sample.
_MOST_ROWS_READ = 2**21
_ASKED_BY = {"solution": "[solve]", "updated": "[[study.observations]]"}
# Of results whose analysis does not name them, and whose key would not do.
_PLAIN_NAMES = {
    "cycles": "life",
    "breakthrough_cycles": "life to breakthrough",
    "breakthrough_half_length": "half length at breakthrough",
    "leak_half_length": "half length when it leaks",
    "leak_cycles": "life while it leaks",
    "governing_crack": "governing flaw",
}
_summaries: WeakKeyDictionary[Result, dict[str, Any]] = WeakKeyDictionary()


def summary_of(result: Result) -> Mapping[str, Any]:
    """Made once for all that is shown of a result. A sweep without populations lists only a table's worth of points."""
    if result not in _summaries:
        _summaries[result] = result.summary(
            points=slice(MOST_ROWS) if result.samples == 1 and AXIS not in result.axes else None
        )
    return _summaries[result]


def first_point(result: Result) -> Mapping[str, Any]:
    """The summary of a grid point that shows what was asked: of sites the worst, and of a sweep the first."""
    return points_of(summary_of(result))[result.governing_point if AXIS in result.axes else 0]


@dataclass(frozen=True)
class Sample:
    """One sample's inputs and results by name, its tables, and the cycles at which it left each range."""

    numbers: dict[str, float]
    tables: dict[str, dict[str, NDArray[Any]]]
    flags: dict[str, float]
    stop_reason: str
    # Which sample this is, where there are several.
    name: str
    # With this sample's own choices, where those are swept.
    case: Any


def units_of(result: Result, system: str = "mm") -> Units:
    """With the case's unit of time, if it has one."""
    return Units(system, result.cycles_per)


def name_of(result: Result, key: str) -> str:
    """The plain name of a result or of a table's column, to stand inside a sentence."""
    names = registry.named(result.case.analysis).names
    return names[key][0] if key in names else _PLAIN_NAMES.get(key, key.replace("_", " "))


def usual_sample(result: Result) -> int:
    """The first sample of the governing point whose tables were kept, or else its first."""
    first = result.governing_point * result.samples
    return next((int(row) for row in result.kept_samples if first <= row < first + result.samples), first)


def _sample_name(result: Result, sample: int) -> str:
    if not (result.axes and 0 <= sample < len(result)):
        return f"sample {sample}" * (len(result) > 1)
    places, units = np.unravel_index(sample, result.shape), units_of(result)
    axes = zip(result.axes.items(), places, strict=False)
    at = (f"{path} = {units.quantity(values[place].item(), result.units[path])}" for (path, values), place in axes)
    return f"sample {sample}, at {', '.join(at)}"


def one_sample(result: Result, sample: int | None, table: str | None = None) -> Sample:
    """By default `usual_sample`. It must have rows in `table`."""
    sample = usual_sample(result) if sample is None else sample
    name, row = _sample_name(result, sample), sample
    if len(result) > _MOST_ROWS_READ or sample not in result.kept_samples or result.case.choices or result.case.sites:
        whole, result, row = result, result.replay(sample), 0
        if "geometry.kind" in whole.axes:
            raise InputError(f"this sweep is over kinds of geometry; draw result.replay({sample}) in its place")
    tables, reason = result.tables(row), str(result.stop_reason[row])
    if table is not None and table not in tables:
        raise InputError(f"this picture needs a {table.replace('_', ' ')}, which {result.case.analysis} does not give")
    if reason in ("invalid", "no_crack") or (table is not None and not len(next(iter(tables[table].values())))):
        raise InputError(f"{name or 'the run'} ended as '{reason}', which leaves nothing to draw")
    varying = {key: array[row] for key, array in (*result.inputs.items(), *result.columns.items()) if array.ndim == 1}
    for key, array in result.inputs.items():
        if array.ndim == 2 and array.shape[1] == 1:
            varying[key.replace("cracks.", "cracks.0.", 1)] = array[row, 0]
    flags = {key: float(array[row]) for key, array in result.flags.items() if not np.isnan(array[row])}
    return Sample(result.case.fixed_values() | varying, tables, flags, reason, name, result.case)


def one_point(result: Result, point: int, units: Units) -> tuple[Mapping[str, Any], str]:
    """The summary of one grid point's population, and where it is."""
    if result.samples == 1:
        raise InputError("this picture needs a population; make an input random")
    return _point(result, point, units)


def one_answer(result: Result, key: str, point: int, units: Units) -> tuple[Mapping[str, Any], str]:
    """One of the answers in a grid point's summary, and where the point is."""
    facts, place = _point(result, point, units)
    if key not in facts:
        raise InputError(f"this picture needs {_ASKED_BY.get(key, f'study.{key}')} in the case")
    return facts[key], place


def _point(result: Result, point: int, units: Units) -> tuple[Mapping[str, Any], str]:
    if not 0 <= point < (count := len(result) // result.samples):
        raise InputError(f"point: {point} is not between 0 and {count - 1}")
    summary = summary_of(result)
    points = points_of(summary)
    facts = points[point] if point < len(points) else points_of(result.summary(points=slice(point, point + 1)))[0]
    at = facts.get("at", {})
    return facts, ", ".join(f"{path} = {units.quantity(at[path], result.units[path])}" for path in at)


def result_label(result: Result, units: Units, prefix: str = "") -> str:
    """The main result, for an axis."""
    return units.label(prefix + name_of(result, result.main_result), result.units[result.main_result])


def by_crack(history: Mapping[str, NDArray[Any]]) -> list[dict[str, NDArray[Any]]]:
    """Each crack's rows of a history, in order of its number."""
    finite = np.isfinite(history["cycles"])
    cuts = np.flatnonzero(np.diff(history["crack"][finite])) + 1
    pieces = zip(*(np.split(column[finite], cuts) for column in history.values()), strict=True)
    return [dict(zip(history, piece, strict=True)) for piece in pieces]
