"""Reads a spectrum of blocks."""

import re

import numpy as np

from crackgrow.growth.readers import spectrum_layouts
from crackgrow.tables.headings import Column, key
from crackgrow.tables.roles import REVERSALS, SCALED_CYCLES, STRESS_RATIO, check_agreement, count_unit
from crackgrow.tables.source import Source, numbers_rows
from crackgrow.tables.table import Floats, Numbers, Table

_STRESS = "(membrane|nominal|axial)?(stress|sigma|s){0,2}"
_FORCE = "(load|force)?[pf]?"
_COUNTS = {
    "cycle_number": "cycle(no|nr|num|number|index|id)",
    "cycles": (
        "(n|no|num|number|applied)?(of)?(cycles?|counts?|occurrences|repeats|repetitions)(count|ni?|perblock|perpass)?"
        f"|ni?|{SCALED_CYCLES}"
    ),
    "half_cycles": REVERSALS,
    "cumulative_cycles": ".*(cumul|exceed).*|cum(cycles|count|n)",
}
_LIKE_A_RANGE = "membrane|range|stress|ampl"


def _vocabulary(direct: str) -> dict[str, str]:
    """A compact specimen's spectrum is one of forces, and any other's one of stresses."""
    of, symbol = (_FORCE, "[pf]") if direct == "force_range" else (_STRESS, "(stress|sigma|s)")
    ranges = {
        "membrane_range": "(delta|d)(stress|sigma|s)m|membrane(stress)?|rangemembrane",
        "bending_range": "bending(stress)?(range)?|(delta|d)(sigma|s)b|rangebending",
        "force_range": "forcerange|(delta|d)[pf]",
    }
    ranges[direct] += f"|{of}range|{of}(delta|d){symbol}"
    levels = {
        "max": f"{of}(max(imum)?|peak){of}",
        "min": f"{of}(min(imum)?|valley|trough){of}",
        "amplitude": f"{of}(amp(l|litude)?|alt(ernating)?){of}|{of}{symbol}a",
        "mean": f"{of}mean{of}|{of}{symbol}m",
    }
    return ranges | {"stress_ratio": STRESS_RATIO} | levels | _COUNTS


def _refuse_lookalikes(table: Table, direct: str) -> None:
    if direct == "membrane_range":
        table.refuse_lookalikes("bending_range", "bend", "max less min, of the bending stress")
    if not table.all_with(direct, "amplitude", "max"):
        for column in table.unknown_columns():
            if re.search(_LIKE_A_RANGE, key(column.heading)):
                raise table.ambiguous(
                    f"{column.label} may be '{direct}' (max less min), 'amplitude' (half of that) or 'max'"
                )
    if not table.all_with("stress_ratio", "min", "mean"):
        table.refuse_lookalikes("stress_ratio", "ratio(?!n)|^rval", "min over max")
        for role, stem in {"mean": "mean", "max": "max", "min": "^min|min$"}.items():
            table.refuse_lookalikes(role, stem, "of each cycle")


def _tell_counts_from_row_numbers(table: Table) -> None:
    """A column "Cycle" or "N" may count the cycles of each row, or number rows that are one cycle each."""
    counts = [column for column in table.all_with("cycles") if not column.said]
    for column in counts:
        name, first = key(column.heading), table.peek(column)
        is_singular, steps = name == "cycle", np.diff(first)
        if table.counts_rows(column) and (is_singular or len(table.all_with("cycles")) > 1):
            table.assign(column, "cycle_number")
            continue
        from_the_start = table.counts_rows(column, least=3) and first[0] <= 1
        is_even = len(steps) > 1 and steps[0] > 0 and np.all(steps == steps[0])
        if (from_the_start and (name == "n" or len(first) > 3)) or (is_even and is_singular):
            raise table.ambiguous(
                f"{column.label} rises evenly, so it may be 'cycles' (how many of each row) "
                "or 'cycle_number' (each row is one cycle)"
            )
        if table.counts_rows(column, least=3) or (is_singular and len(steps) and np.all(steps > 0)):
            table.guess(f"{column.label} is taken as 'cycles', though it rises as a 'cycle_number' would")


def _count_column(table: Table) -> Column | None:
    """None where each row is one cycle."""
    _tell_counts_from_row_numbers(table)
    labels = table.all_with("cycle_number")
    if count := table.find("cycles") or table.find("half_cycles"):
        table.set_aside(*labels)
        return count_unit(count)
    if cumulative := table.find("cumulative_cycles"):
        raise table.header_error(f"no column gives cycles: {cumulative.label} is cumulative; give each row's own count")
    unknown = [column for column in table.unknown_columns() if not numbers_rows(table, column)]
    if unknown or not (labels or (table.find("max") and table.find("min"))):
        raise table.missing("cycles (how many of each row, not a running total)")
    if not any(label.said for label in labels):
        reason = f"{labels[0].label} numbers the rows" if labels else "no column gives cycles"
        table.warnings.append(f"{reason}, so each row is taken as one cycle")
    table.set_aside(*labels)
    return None


def _extremes(size: Floats | None, read: dict[str, Floats]) -> tuple[Floats, Floats] | None:
    """The maximum and the minimum, from any two columns that fix them."""
    peak, valley, mean, ratio = map(read.get, ("max", "min", "mean", "stress_ratio"))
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


def _from_extremes(
    table: Table, numbers: Numbers, read: dict[str, Floats], direct: str, peak: Floats, valley: Floats
) -> dict[str, Floats]:
    size = peak - valley
    if "bending_range" in read:
        raise table.header_error("with bending_range, give membrane_range and stress_ratio, not max, min or mean")
    table.check(size < 0, numbers, "the maximum is below the minimum")
    has_ratio = (size > 0) & (peak != 0)
    ratio = np.divide(valley, peak, out=np.zeros_like(peak), where=has_ratio)
    slack = 0.02 * (np.abs(peak) + np.abs(valley))
    for role, implied, within in (
        (direct, size, slack),
        ("mean", (peak + valley) / 2, slack),
        ("stress_ratio", ratio, np.where(has_ratio, 0.02 * (1 + np.abs(ratio)), np.inf)),
    ):
        if role in read:
            check_agreement(table, numbers, read[role], implied, f"{role} disagrees with the other columns", within)
    return {direct: size, "stress_ratio": ratio, "peak_stress": np.where((peak <= 0) & (size > 0), peak, np.nan)}


def _from_ratio(table: Table, numbers: Numbers, read: dict[str, Floats], direct: str) -> dict[str, Floats]:
    """R is above 1 where both ends of a cycle are compressive."""
    ratio = read["stress_ratio"]
    refused = ratio >= 1 if "bending_range" in read else ratio == 1
    table.check(refused, numbers, "stress_ratio must be below 1")
    if not np.any(ratio > 1):
        return {}
    table.warnings.append(f"a stress_ratio above 1, such as {ratio.max():g}, is taken as a wholly compressive cycle")
    return {"peak_stress": np.where(ratio > 1, read[direct] / (1 - ratio), np.nan)}


def _blocks(table: Table, numbers: Numbers, read: dict[str, Floats], direct: str) -> list[dict[str, float]]:
    for role in (direct, "bending_range", "amplitude", "cycles"):
        if role in read:
            table.check(read[role] < 0, numbers, f"{role} must be at least 0")
    if "amplitude" in read:
        size = 2 * read["amplitude"]
        given = read.setdefault(direct, size)
        check_agreement(table, numbers, given, size, "the range is not twice the amplitude", 0.02 * size)
    if extremes := _extremes(read.get(direct), read):
        read |= _from_extremes(table, numbers, read, direct, *extremes)
    elif read.keys() & {"max", "min", "mean"} or not read.keys() & {direct, "bending_range"}:
        raise table.missing("the range (or max and min, or amplitude and mean)")
    elif "stress_ratio" in read:
        read |= _from_ratio(table, numbers, read, direct)
    kept = [role for role in (direct, "bending_range", "stress_ratio", "cycles") if role in read]
    blocks = [dict(zip(kept, row, strict=True)) for row in np.column_stack([read[role] for role in kept]).tolist()]
    for at in np.flatnonzero(read.get("peak_stress", np.nan) <= 0):
        del blocks[at]["stress_ratio"]
        # A compact specimen has no weld, so a force that never pulls does nothing to it.
        blocks[at] |= (
            {"force_range": 0.0} if direct == "force_range" else {"peak_stress": float(read["peak_stress"][at])}
        )
    return blocks


def read_blocks(source: Source, compact: bool = False, in_order: bool = False) -> list[dict[str, float]]:
    """The blocks of a spectrum, with the keys of `[[load.blocks]]`. `in_order` says that their order will matter."""
    direct, unit = ("force_range", "N") if compact else ("membrane_range", "MPa")
    vocabulary = _vocabulary(direct)
    corners = spectrum_layouts.corners(vocabulary, direct)
    table = source.open(vocabulary | corners)
    if found := spectrum_layouts.counted_rows(table, unit):
        return _blocks(table, *found, direct)
    if not table.all_with(*_COUNTS):
        if found := spectrum_layouts.matrix(table := source.open(vocabulary | corners, numbered=True), direct, unit):
            if in_order:
                table.warnings.append("a matrix has no order, which retardation needs; its cells are taken row by row")
            return _blocks(table, *found, direct)
        table = source.open(vocabulary | corners)
    _refuse_lookalikes(table, direct)
    units = dict.fromkeys([direct, "max", "min", "amplitude", "mean"], unit) | {"stress_ratio": ""}
    units |= {} if compact else {"bending_range": unit}
    if not table.all_with(*units) and (other := table.all_with("membrane_range", "bending_range", "force_range")):
        raise table.header_error(f"{other[0].label} cannot load this geometry, which takes {direct}")
    wanted = {column: units[role] for role in units if (column := table.find(role))}
    count = _count_column(table)
    if not wanted:
        raise table.missing("the range (or max and min, or amplitude and mean)")
    wanted |= {count: "cycle"} if count else {}
    numbers = table.numbers(wanted)
    read = {str(column.role): values for column, values in zip(wanted, numbers.columns, strict=True)}
    read.setdefault("cycles", read["half_cycles"] / 2 if "half_cycles" in read else np.ones(len(numbers.lines)))
    return _blocks(table, numbers, read, direct)
