"""What a run says of a list's flaws and of breakthrough, beyond the statistics that every result has."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from crackgrow.case.batch import RUN_OUTS, STOP, UNANSWERED
from crackgrow.results.raw_run import BREAKTHROUGH, CODES, GOVERNING, Record
from crackgrow.results.statistics import BLOCK

_NOT_FAILED = [STOP[name] for name in (*RUN_OUTS, *UNANSWERED)]


def governing_names(record: Record, rows: slice) -> NDArray[np.str_]:
    """Each row's, or "" where no flaw failed."""
    names = record.description.flaw_names
    return np.array([*names, ""])[np.nan_to_num(record.arrays[GOVERNING][rows], nan=len(names)).astype(np.intp)]


class _Derived:
    """An array that is worked out slice by slice."""

    def __init__(self, read: Any) -> None:
        self._read = read

    def __getitem__(self, rows: slice) -> NDArray[Any]:
        return self._read(rows)


def with_stops(record: Record, name: str) -> tuple[Any, Any]:
    """A column, and the stop codes that censor it. A cycle limit hides only a breakthrough that has not come."""
    column, codes = record.arrays[name], record.arrays[CODES]
    if name != BREAKTHROUGH:
        return column, codes

    def is_hidden(rows: slice) -> Any:
        return np.isinf(column[rows]) & (codes[rows] == STOP["cycle_limit"])

    return (
        _Derived(lambda rows: np.where(is_hidden(rows), record.arrays["cycles"][rows], column[rows])),
        _Derived(lambda rows: np.where(is_hidden(rows), STOP["cycle_limit"], STOP["depth"])),
    )


def _breakthroughs(record: Record, rows: slice) -> dict[str, Any]:
    arrays = record.arrays
    is_through, has_failed = np.isfinite(arrays[BREAKTHROUGH][rows]), ~np.isin(arrays[CODES][rows], _NOT_FAILED)
    found = {"breaks_through": is_through, "fails_before": has_failed & np.isinf(arrays[BREAKTHROUGH][rows])}
    if "leaks_first" in arrays:
        leaks = arrays["leaks_first"][rows]
        found |= {"leaks_first": leaks == 1, "breaks_first": has_failed & (leaks == 0)}
    return found


def counts(record: Record, start: int, stop: int) -> dict[str, Any]:
    """Of these rows: how often each flaw governs, the most often first; and how many break through."""
    names, found = record.description.flaw_names, {}
    governs, through = np.zeros(len(names), int), dict[str, int]()
    for first in range(start, stop, BLOCK):
        rows = slice(first, min(first + BLOCK, stop))
        if names:
            numbers = record.arrays[GOVERNING][rows]
            governs += np.bincount(numbers[~np.isnan(numbers)].astype(np.intp), minlength=len(names))
        for key, holds in _breakthroughs(record, rows).items() if BREAKTHROUGH in record.arrays else ():
            through[key] = through.get(key, 0) + int(np.count_nonzero(holds))
    if names:
        ranked = np.argsort(-governs, kind="stable")[: np.count_nonzero(governs)]
        found["governing_flaws"] = [{"crack": i, "name": names[i], "count": governs[i]} for i in ranked]
    return found | ({"breakthrough": through} if through else {})
