"""Reads a spectrum of blocks."""

import re

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.growth.load_kinds import KINDS
from crackgrow.growth.readers import spectrum_layouts
from crackgrow.growth.readers.load_columns import PLATE, Loads, kind_of, stated_kind, warn_of_pin
from crackgrow.tables.clocks import is_stamped
from crackgrow.tables.headings import Column, key, units_mentioned
from crackgrow.tables.roles import REVERSALS, SCALED_CYCLES, STRESS_RATIO, TIME, UNSIGNED, check_agreement, count_unit
from crackgrow.tables.source import Source, numbers_rows
from crackgrow.tables.table import Numbers, Table, listed

# For each kind of load: what may stand beside a word such as "max", and its symbol.
_NAMES = {
    "membrane": ("(membrane|nominal|axial|bypass)?(stress|sigma|s){0,2}", "(stress|sigma|s)"),
    "force": ("(pin|bearing|axial)?(load|force)?[pf]?", "[pf]"),
    "pressure": ("(internal)?(pressure)?p?", "(pressure|p)"),
    "moment": ("(bending)?moment", "(moment|m)"),
}
_HINTS = {
    "membrane": "^(delta|d|max|min)?s(max|min|a|m)?$",
    "force": "load|pin|bearing|^(delta|d|max|min)?[pf](max|min|a|m)?$",
    "pressure": "^(delta|d|max|min)?p(max|min|a|m)?$",
}
_RANGES = {kind.range_key: name for name, kind in KINDS.items()}
_LEVELS = ("max", "min", "amplitude", "mean")
_COUNTS = {
    "cycle_number": "cycle(no|nr|num|number|index|id)",
    "cycles": (
        "(n|no|num|number|applied|total)?(of)?(cycles?|counts?|occurrences|repeats|repetitions)(count|ni?|perblock|perpass)?"
        f"|ni?|{SCALED_CYCLES}"
    ),
    "whole_cycles": "(n|no|number)?(of)?(whole|full|complete|closed)(cycles?)?(count)?|cycles(whole|full)",
    "half_cycles": f"{REVERSALS}|(n|no|number)?(of)?(half|halves|residue|(residual|open)?halfcycles?)(count)?"
    "|cycleshalf",
    "cumulative_cycles": ".*(cumul|exceed).*|cum(cycles|count|n)",
}
_EDGES = {"range_from": "from|min(imum)?|low(er)?|start|left", "range_to": "to|max(imum)?|high|upper|end|right"}
_CUMULATIVE = r"cumul|exceed|summenh|[>≥]|(greater|more|larger) than|or (more|greater|above)|at least"
# A count that is in no column of counts would be lost, but these are no counts that act.
_LIKE_A_COUNT = "cycle|count|occur|number|repeat|half|revers|flights|blocks|events|times$|qty|quantity"
_NOT_APPLIED = "allow|permi|fail|life|endur|damage|usage|cum|exceed|percent|share|fraction|ratio"
_CLOSURES = {"full": 1.0, "whole": 1.0, "fullcycle": 1.0, "half": 0.5, "halfcycle": 0.5}
_LIKE_A_RANGE = "membrane|range|stress|ampl|pressure"


def _vocabulary(loads: Loads) -> dict[str, str]:
    """Levels such as "max" may be of any kind that the case takes. So may "range", where it does not say."""
    names = [_NAMES[kind] for kind in loads.kinds if kind in _NAMES]
    of, symbol = (f"({'|'.join(each)})" for each in zip(*names, strict=True))
    ranges = {
        "membrane_range": "(delta|d)(stress|sigma|s)m|membrane(stress)?(range)?|rangemembrane",
        "bending_range": "bending(stress)?(range)?|(delta|d)(sigma|s)b|rangebending",
        "force_range": "(pin|bearing|axial)?forcerange|(delta|d)" + ("f" if "pressure" in loads.kinds else "[pf]"),
        "pressure_range": "(internal)?pressurerange|(delta|d)pressure",
        "moment_range": "(bending)?momentrange|(delta|d)(moment|m)",
        "profile_scale": "profile(scale|factor)" + "|scale|factor" * (loads.profile == "profile"),
        "range": f"(half|full)?(cycle)?{of}?range|{of}?(delta|d){symbol}",
    }
    levels = {
        "max": f"{of}?(max(imum)?|peak){of}?",
        "min": f"{of}?(min(imum)?|valley|trough){of}?",
        "amplitude": f"{of}?(amp(l|litude)?|alt(ernating)?){of}?|{of}?{symbol}a",
        "mean": f"{of}?mean{of}?|{of}?{symbol}m",
    }
    edges = {
        role: f"{of}?range(bin)?({words})(edge|bound|limit)?|({words})(edge|bound|limit)?(of)?{of}?range"
        for role, words in _EDGES.items()
    }
    return ranges | {"stress_ratio": STRESS_RATIO} | levels | edges | _COUNTS | {"time": f"{TIME}|hour|day|week|month"}


def _kind(table: Table, column: Column, loads: Loads) -> str:
    unit = column.unit or table.first_unit(column)
    if column.role and "/" in column.role:
        unit = unit or next(iter(units_mentioned([column.heading])), None)
    kind = kind_of(column, unit, loads)
    if unit or stated_kind(column, unit):
        return kind
    # Without a unit, a symbol or the word "load" may still say.
    fitting = (name for name in loads.kinds if name in _HINTS and re.search(_HINTS[name], key(column.heading)))
    return next(fitting, kind)


def _open(source: Source, loads: Loads, most: int | None, numbered: bool = False) -> tuple[Table, str]:
    """The table, and the range key of the load that its levels are of."""
    vocabulary = _vocabulary(loads)
    corners = spectrum_layouts.corners(vocabulary)
    table = source.open(vocabulary | corners, numbered, most)
    for column in table.all_with("range"):
        table.assign(column, KINDS[_kind(table, column, loads)].range_key)
    kinds = list(dict.fromkeys(_kind(table, column, loads) for column in table.all_with(*_LEVELS, *_EDGES, *corners)))
    if len(kinds) > 1:
        raise table.header_error(
            f"it has levels of {' and of '.join(KINDS[kind].words for kind in kinds)}; where several loads act, "
            "give the range of each, and one stress_ratio for them all"
        )
    ranged = [kind for kind in loads.kinds if kind != "bending" and table.all_with(KINDS[kind].range_key)]
    return table, KINDS[[*kinds, *ranged, *loads.kinds][0]].range_key


def _refuse_lookalikes(table: Table, direct: str, loads: Loads) -> None:
    for kind, stem in {"moment": "moment", "bending": "bend", "pressure": "pressure", "force": "force"}.items():
        if kind in loads.kinds and KINDS[kind].range_key != direct:
            table.refuse_lookalikes(KINDS[kind].range_key, stem, f"max less min, of the {KINDS[kind].words}")
    if not table.all_with(direct, "amplitude", "max", *_EDGES):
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


def _refuse_other_counts(table: Table, counts: list[Column]) -> None:
    """Each row's own count is all that is read, so a running total, or a count elsewhere, cannot pass."""
    is_plain = not table.all_with("cumulative_cycles")
    for column in [] if any(each.said for each in counts) else [*counts, *table.all_with(*_RANGES, *_LEVELS)]:
        if words := table.calls(column, _CUMULATIVE, is_plain):
            raise table.ambiguous(
                f"the counts seem to be cumulative ('{words}'); give each row's own count, and name it 'cycles'"
            )
    for column in table.unknown_columns():
        name, first = key(column.heading), table.peek(column)
        is_other_half = [each.role for each in counts] in (["half_cycles"], ["whole_cycles"]) and not np.any(
            first % 1 > 0
        )
        is_like = re.search(_LIKE_A_COUNT, name) or is_other_half
        if is_like and not (re.search(_NOT_APPLIED, name) or column.unit == "%" or numbers_rows(table, column)):
            raise table.ambiguous(f"{column.label} may add to the cycles: 'whole_cycles', 'half_cycles' or 'unused'")


def _count_columns(table: Table) -> list[Column]:
    """None where each row is one cycle."""
    _tell_counts_from_row_numbers(table)
    labels = table.all_with("cycle_number")
    table.set_aside(*labels)
    if counts := [column for role in ("cycles", "whole_cycles", "half_cycles") if (column := table.find(role))]:
        _refuse_other_counts(table, counts)
        return [count_unit(column) for column in counts]
    if cumulative := table.find("cumulative_cycles"):
        raise table.header_error(f"no column gives cycles: {cumulative.label} is cumulative; give each row's own count")
    unknown = [column for column in table.unknown_columns() if not numbers_rows(table, column)]
    # A counter may list each cycle's range, with nothing beside it but its time.
    is_list = (
        sum(
            each.role != "time" and not set(map(key, table.head(each))) <= _CLOSURES.keys() and not table.is_empty(each)
            for each in table.columns
        )
        == 1
    )
    if unknown or not (labels or (table.find("max") and table.find("min")) or is_list):
        raise table.missing("cycles (how many of each row, not a running total)")
    if not any(label.said for label in labels):
        reason = f"{labels[0].label} numbers the rows" if labels else "no column gives cycles"
        table.warnings.append(f"{reason}, so each row is taken as one cycle, unless it is called a half")
    return []


def _one_each(table: Table, rows: int) -> Floats:
    """The counts of a list of cycles, where a column of words or the range's heading may say that some are halves."""
    for column in table.columns:
        if set(map(key, table.head(column))) <= _CLOSURES.keys():
            return np.array([_CLOSURES.get(key(cell), 1.0) for cell in table.texts(column)])
    return np.full(rows, 0.5 if any("halfcycle" in key(each.heading) for each in table.used.values()) else 1.0)


def _cycles(table: Table, numbers: Numbers, read: dict[str, Floats]) -> Floats:
    """Each row's count, of whole and half cycles together."""
    count, whole, half = map(read.get, ("cycles", "whole_cycles", "half_cycles"))
    parts = (0 if whole is None else whole) + (0 if half is None else half / 2)
    if count is None:
        count = _one_each(table, len(numbers.lines)) if whole is None and half is None else np.asarray(parts)
    elif whole is not None:
        cause = "the cycles are not the whole ones and half of the half ones"
        check_agreement(table, numbers, count, np.asarray(parts), cause, 0.02 * count if half is not None else np.inf)
    elif half is not None and not np.allclose(count, parts):
        column = table.require("cycles")
        if not re.search("total", key(column.heading)):
            table.assume("columns", f"{column.label} holds whole cycles only, and the half cycles are added.")
            count = count + parts
    return count


def _refuse_other_than_cycles(table: Table, read: dict[str, Floats]) -> None:
    """Two columns of minima and maxima may as well be the edges of bins, or the extremes of each period of a log."""
    ends = table.all_with("min", "max")
    if not read.keys() >= {"min", "max"} or all(column.said for column in ends):
        return
    if read["min"].min() >= 0 and (name := table.calls(ends[0], UNSIGNED, is_plain=True)):
        raise table.ambiguous(f"a '{name}' stress has no sign; give signed extremes, and name them 'min' and 'max'")
    lows, highs = np.unique([read["min"], read["max"]], axis=1)
    gaps, is_counted = lows[1:] - highs[:-1], bool(read.keys() & _COUNTS.keys())
    if is_counted and len(gaps) and np.all(gaps >= 0) and (len(gaps) > 1 or gaps[0] == 0 or np.ptp(highs - lows) == 0):
        raise table.ambiguous(
            f"the rows of {listed(ends)} do not overlap, so they may be the edges of a histogram's bins "
            "('range_from' and 'range_to'), or each cycle's 'min' and 'max'"
        )
    is_dated = any(is_stamped(table, column) for column in table.columns) or (not is_counted and table.all_with("time"))
    if highs.max() - lows.min() > 1.1 * np.max(highs - lows) and (
        is_dated or not (is_counted or table.all_with("cycle_number"))
    ):
        raise table.ambiguous(
            "the load swings further between the rows than within any, and that would be lost; give a dated log as "
            "load.history, or name these columns 'min' and 'max' if each row is all that there is of its cycle"
        )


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


def _others(read: dict[str, Floats], direct: str) -> list[str]:
    """The ranges of further loads."""
    return [role for role in _RANGES if role in read and role != direct]


def _from_extremes(
    table: Table, numbers: Numbers, read: dict[str, Floats], direct: str, peak: Floats, valley: Floats
) -> dict[str, Floats]:
    size = peak - valley
    for other in _others(read, direct):
        raise table.header_error(f"with {other}, give {direct} and stress_ratio, not max, min or mean")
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
    refused = ratio >= 1 if _others(read, direct) else ratio == 1
    table.check(refused, numbers, "stress_ratio must be below 1")
    if not np.any(ratio > 1):
        return {}
    table.warnings.append(f"a stress_ratio above 1, such as {ratio.max():g}, is taken as a wholly compressive cycle")
    return {"peak_stress": np.where(ratio > 1, read[direct] / (1 - ratio), np.nan)}


def _blocks(
    table: Table, numbers: Numbers, read: dict[str, Floats], direct: str, loads: Loads
) -> list[dict[str, float]]:
    for role in (*_RANGES, "amplitude", "cycles"):
        if role in read:
            table.check(read[role] < 0, numbers, f"{role} must be at least 0")
    if "amplitude" in read:
        size = 2 * read["amplitude"]
        given = read.setdefault(direct, size)
        check_agreement(table, numbers, given, size, "the range is not twice the amplitude", 0.02 * size)
    if extremes := _extremes(read.get(direct), read):
        read |= _from_extremes(table, numbers, read, direct, *extremes)
    elif read.keys() & {"max", "min", "mean"} or not read.keys() & _RANGES.keys():
        raise table.missing("the range (or max and min, or amplitude and mean)")
    elif "stress_ratio" in read:
        read |= _from_ratio(table, numbers, read, direct)
    is_pressed = np.atleast_1d(read.get("peak_stress", np.nan)) <= 0
    if direct != "membrane_range" and "membrane" in loads.kinds:
        table.check(is_pressed, numbers, "a cycle that is never above 0 can be given only as a membrane stress")
    if "force_range" in read:
        warn_of_pin(table, (table.all_with("force_range", *_LEVELS) or table.columns)[0], loads)
    kept = [role for role in (*_RANGES, "stress_ratio", "cycles") if role in read]
    blocks = [dict(zip(kept, row, strict=True)) for row in np.column_stack([read[role] for role in kept]).tolist()]
    for at in np.flatnonzero(is_pressed):
        del blocks[at]["stress_ratio"]
        # A compact specimen has no weld, so a force that never pulls does nothing to it.
        blocks[at] |= (
            {"force_range": 0.0} if direct == "force_range" else {"peak_stress": float(read["peak_stress"][at])}
        )
    return blocks


def _in_columns(table: Table, direct: str, loads: Loads) -> spectrum_layouts.Found:
    _refuse_lookalikes(table, direct, loads)
    # A bending stress that the geometry cannot take is read, so that the case refuses it.
    kinds = [*loads.kinds, *["bending"] * ("membrane" in loads.kinds)]
    units = {KINDS[kind].range_key: KINDS[kind].unit for kind in kinds}
    if direct in units:
        units |= dict.fromkeys([*_LEVELS, *_EDGES], units[direct])
    if not table.all_with(*units) and (other := table.all_with(*_RANGES, *_LEVELS)):
        takes = KINDS[loads.kinds[0]].range_key
        raise table.header_error(f"{other[0].label} cannot load this geometry, which takes {takes}")
    wanted = {column: unit for role, unit in (units | {"stress_ratio": ""}).items() if (column := table.find(role))}
    counts = _count_columns(table)
    if not wanted:
        raise table.missing("the range (or max and min, or amplitude and mean)")
    # Of whole and half cycles, a blank cell is none.
    numbers = table.numbers(wanted | dict.fromkeys(counts if len(counts) == 1 else (), "cycle"))
    split = table.numbers(dict.fromkeys(counts, "cycle"), gaps="blank").columns if len(counts) > 1 else []
    roles = [str(column.role) for column in (*wanted, *counts)]
    read = dict(zip(roles, [*numbers.columns, *map(np.nan_to_num, split)], strict=True))
    _refuse_other_than_cycles(table, read)
    table.set_aside(*table.all_with("time"))
    if read.keys() >= _EDGES.keys() and direct not in read:
        read[direct] = (read["range_from"] + read["range_to"]) / 2
        table.notes.append("is read as a histogram, with each range at the middle of its bin")
    read["cycles"] = _cycles(table, numbers, read)
    return numbers, read


def read_blocks(
    source: Source, loads: Loads = PLATE, in_order: bool = False, most: int | None = None
) -> list[dict[str, float]]:
    """The blocks of a spectrum, with the keys of `[[load.blocks]]`. `in_order` says that their order will matter."""
    table, direct = _open(source, loads, most)
    found = spectrum_layouts.counted_rows(table, KINDS[_RANGES[direct]].unit)
    if not found and not table.all_with(*_COUNTS):
        table, direct = _open(source, loads, most, numbered=True)
        if not (found := spectrum_layouts.matrix(table, direct, KINDS[_RANGES[direct]].unit)):
            table, direct = _open(source, loads, most)
        elif in_order:
            table.warnings.append("a matrix has no order, which retardation needs; its cells are taken row by row")
    blocks = _blocks(table, *(found or _in_columns(table, direct, loads)), direct, loads)
    if "pressure" in loads.kinds:
        kinds = (KINDS[kind].words for role, kind in _RANGES.items() if role in blocks[0])
        table.notes.append(f"is read as ranges of {' and '.join(kinds)}")
    return blocks
