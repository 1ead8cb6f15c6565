"""Reads a spectrum of blocks."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from crackgrow.tables.reader import FilePath, read_table
from crackgrow.tables.roles import STRESS_RATIO, as_rows, check_agreement, read_roles

Floats = NDArray[np.float64]

_STRESS = "(membrane|nominal|axial)?(stress|sigma|s)?"
_BLOCKS = {
    "membrane_range": f"{_STRESS}range|(delta|d)(stress|sigma|s)m?|membrane(stress)?|rangemembrane",
    "bending_range": "bending(stress)?(range)?|(delta|d)(sigma|s)b|rangebending",
    "force_range": "forcerange|(delta|d)[pf]",
    "stress_ratio": STRESS_RATIO,
    "max": f"{_STRESS}(max(imum)?|peak){_STRESS}",
    "min": f"{_STRESS}(min(imum)?|valley|trough){_STRESS}",
    "amplitude": f"{_STRESS}(amp(litude)?|alternating){_STRESS}|(s|sigma)a",
    "mean": f"{_STRESS}mean{_STRESS}|(s|sigma)m",
    "cycles": "(n|no|num|number)?(of)?(cycles?|counts?|occurrences|repeats)(count|n|perblock|perpass)?|ni?",
}
_RANGES = ("membrane_range", "bending_range", "force_range")


def _block_extremes(read: Mapping[str, Floats]) -> tuple[Floats, Floats] | None:
    """The maximum and minimum stress, from any two columns that fix them."""
    size, peak, valley, mean, ratio = map(read.get, ("membrane_range", "max", "min", "mean", "stress_ratio"))
    if peak is not None:
        if valley is not None:
            return peak, valley
        if size is not None:
            return peak, peak - size
        if mean is not None:
            return peak, 2 * mean - peak
        if ratio is not None:
            return peak, peak * ratio
    elif size is not None:
        if valley is not None:
            return valley + size, valley
        if mean is not None:
            return mean + size / 2, mean - size / 2
    return None


def read_blocks(path: FilePath) -> list[dict[str, float]]:
    """The blocks of a spectrum: cycles, and the three ranges and stress_ratio, where each is given."""
    table = read_table(path, _BLOCKS)
    lookalikes = {"bending_range": "bend"}
    if not any(map(table.find, ("membrane_range", "force_range", "amplitude", "max"))):
        lookalikes["membrane_range"] = "membrane|range|stress|ampl"
    if not any(map(table.find, ("stress_ratio", "max", "min", "mean"))):
        lookalikes |= {"stress_ratio": "ratio(?!n)|^rval", "mean": "mean", "max": "max", "min": "^min|min$"}
    table.refuse_lookalikes(lookalikes)
    table.require("cycles")
    others = {"force_range": "N", "stress_ratio": "", "cycles": "cycle"}
    read, numbers = read_roles(table, dict.fromkeys(_BLOCKS, "MPa") | others)
    for role in (*_RANGES, "amplitude", "cycles"):
        if role in read:
            table.check(read[role] < 0, numbers, f"{role} must be at least 0")
    if "amplitude" in read:
        size = 2 * read["amplitude"]
        given = read.setdefault("membrane_range", size)
        check_agreement(table, numbers, given, size, "the range is not twice the amplitude", 0.02 * size)
    if extremes := _block_extremes(read):
        peak, valley = extremes
        size = peak - valley
        if "bending_range" in read:
            raise table.header_error("with bending_range, give membrane_range and stress_ratio, not max, min or mean")
        table.check(size < 0, numbers, "the maximum is below the minimum")
        table.check(
            (peak <= 0) & (size > 0), numbers, "the block is wholly compressive, so it has no stress ratio below 1"
        )
        ratio = np.divide(valley, peak, out=np.zeros_like(peak), where=size > 0)
        slack = 0.02 * (np.abs(peak) + np.abs(valley))
        for role, implied, within in (
            ("membrane_range", size, slack),
            ("mean", (peak + valley) / 2, slack),
            ("stress_ratio", ratio, np.where(size > 0, 0.02 * (1 + np.abs(ratio)), np.inf)),
        ):
            if role in read:
                check_agreement(table, numbers, read[role], implied, f"{role} disagrees with the other columns", within)
        read |= {"membrane_range": size, "stress_ratio": ratio}
    elif read.keys() & {"max", "min", "mean"} or not read.keys() & set(_RANGES):
        raise table.missing("the range (or max and min, or amplitude and mean)")
    if "stress_ratio" in read:
        table.check(read["stress_ratio"] >= 1, numbers, "stress_ratio must be below 1")
    kept = (*_RANGES, "stress_ratio", "cycles")
    return as_rows({role: read[role] for role in kept if role in read})
