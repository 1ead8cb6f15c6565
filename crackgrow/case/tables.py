"""What each kind of table means: its columns, their units and the rules between them.

Every reader returns bare-unit numbers, or raises InputError naming the file, the line and the cause.
"""

import re
import warnings
from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crackgrow import units
from crackgrow.case.measurements import Specimen, read_crack_lengths, read_tensile_curve
from crackgrow.case.numbers import Quantity
from crackgrow.errors import InputError, nearest
from crackgrow.files import headings
from crackgrow.files.headings import Column, key
from crackgrow.files.table import FilePath, Numbers, Table, read_table

__all__ = [
    "Specimen",
    "read_blocks",
    "read_crack_lengths",
    "read_cracks",
    "read_geometry_factors",
    "read_history",
    "read_inputs",
    "read_nodal_forces",
    "read_rate_table",
    "read_tensile_curve",
    "resolve",
]

Floats = NDArray[np.float64]

_FLAW = "(initial|measured)?(crack|flaw|defect|indication)?"
_CRACKS = {
    "depth": f"{_FLAW}((depth|height)(a0?)?|a0?(depth)?)|깊이|균열깊이|深さ|き裂深さ",
    "half_length": f"{_FLAW}((half|semi)(crack|surface)?length(c0?)?|c0?(halflength)?|lengthc)",
    "full_length": f"{_FLAW}((full|total)(crack|surface)?length(2c0?)?|((surface)?length)?2c0?|2c(full)?length)",
    "length": f"{_FLAW}(surface)?length|l|길이|균열길이|長さ|き裂長さ",
    "aspect_ratio": f"{_FLAW}(aspect(ratio)?(ac)?|a0?c0?)",
    "position": f"{_FLAW}(cent(re|er))?((position|location|pos)x?|x(position)?)|cent(re|er)|위치|位置",
}
_STRESS = "(membrane|nominal|axial)?(stress|sigma|s)?"
_BLOCKS = {
    "membrane_range": f"{_STRESS}range|(delta|d)(stress|sigma|s)m?|membrane(stress)?|rangemembrane",
    "bending_range": "bending(stress)?(range)?|(delta|d)(sigma|s)b|rangebending",
    "force_range": "forcerange|(delta|d)[pf]",
    "stress_ratio": "(stress|load|r)?ratior?|r",
    "max": f"{_STRESS}(max(imum)?|peak){_STRESS}",
    "min": f"{_STRESS}(min(imum)?|valley|trough){_STRESS}",
    "amplitude": f"{_STRESS}(amp(litude)?|alternating){_STRESS}|(s|sigma)a",
    "mean": f"{_STRESS}mean{_STRESS}|(s|sigma)m",
    "cycles": "(n|no|num|number)?(of)?(cycles?|counts?|occurrences|repeats)(count|n|perblock|perpass)?|ni?",
}
_RANGES = ("membrane_range", "bending_range", "force_range")
_HISTORY = {
    "stress": "(membrane|nominal|axial)?(stress|sigma)(history)?|s",
    "load": "load|value|signal|force|strain",
    "time": "(elapsed)?time(stamp)?|t|date(time)?|index|i|n|no|step|point|sample|id|seconds?",
}
_RATES = {
    "rate": "(crack)?(growth)?rate(dadn)?|dadn",
    "delta_k": "(delta|d)k|(k|sif|stressintensity(factor)?)range",
    "stress_ratio": _BLOCKS["stress_ratio"],
}
_FACTORS = {
    "size": "(crack)?(size|depth|halflength|length)a?|a",
    "factor": "(geometry|geometric|shape|correction)?factor(y|f|beta)?|y|f|beta|β",
}
_NODES = {
    "position": "(position|distance|coordinate|location)[sxyz]?|[sxyz]",
    "force": "(nodal)?forcef?|f",
    "moment": "(nodal)?(bending)?momentm?|m",
}


def resolve(name: FilePath, info: Any = None) -> Path:
    """Where a file named in a case is: relative to the case's folder in pydantic's context, else the working one."""
    folder = Path((getattr(info, "context", None) or {}).get("folder", ""))
    # A case written on Windows names its files with backslashes.
    as_written, portable = folder / name, folder / str(name).replace("\\", "/")
    try:
        return as_written if as_written.exists() else portable
    except OSError:
        return as_written


def _read_roles(table: Table, wanted: Mapping[str, str]) -> tuple[dict[str, Floats], Numbers]:
    found = {role: column for role in wanted if (column := table.find(role))}
    numbers = table.numbers({column: wanted[role] for role, column in found.items()})
    return dict(zip(found, numbers.columns, strict=True)), numbers


def _as_rows(columns: Mapping[str, Floats]) -> list[dict[str, float]]:
    return [dict(zip(columns, row, strict=True)) for row in np.column_stack(list(columns.values())).tolist()]


def _check_agreement(table: Table, numbers: Numbers, given: Floats, implied: Floats, cause: str, slack: Any) -> None:
    """Refuses columns that say the same thing twice and differ by more than rounding."""
    table.check(np.abs(given - implied) > slack, numbers, cause)


def read_cracks(path: FilePath) -> list[dict[str, float]]:
    """The cracks of an inspection list: depth, half_length or aspect_ratio, and position, where each is given."""
    table = read_table(path, _CRACKS)
    table.refuse_lookalikes(
        {"position": "posit|locat|offset|distance|cent(re|er)|coord|start", "depth": "depth"}
        | ({} if table.find("full_length") or table.find("aspect_ratio") else {"half_length": "length"})
    )
    sizes = {"depth": "mm", "half_length": "mm", "full_length": "mm", "aspect_ratio": ""}
    if (length := table.find("length")) and not any(table.find(role) for role in list(sizes)[1:]):
        raise table.header_error(f"{length.label} may be c or 2c; call it 'half_length' or 'full_length'")
    if not any(map(table.find, sizes)):
        raise table.missing("depth")
    read, numbers = _read_roles(table, sizes | {"position": "mm"})
    for role in sizes:
        if role in read:
            table.check(read[role] <= 0, numbers, f"{role} must be above 0")
    if "full_length" in read:
        half = read.pop("full_length") / 2
        given = read.setdefault("half_length", half)
        _check_agreement(table, numbers, given, half, "full_length is not twice half_length", 0.05 * half)
    if read.keys() >= {"depth", "half_length", "aspect_ratio"}:
        ratio = read["depth"] / read["half_length"]
        cause = "aspect_ratio is not depth / half_length"
        _check_agreement(table, numbers, read.pop("aspect_ratio"), ratio, cause, 0.05 * ratio + 0.005)
    return _as_rows(read)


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
    read, numbers = _read_roles(table, dict.fromkeys(_BLOCKS, "MPa") | others)
    for role in (*_RANGES, "amplitude", "cycles"):
        if role in read:
            table.check(read[role] < 0, numbers, f"{role} must be at least 0")
    if "amplitude" in read:
        size = 2 * read["amplitude"]
        given = read.setdefault("membrane_range", size)
        _check_agreement(table, numbers, given, size, "the range is not twice the amplitude", 0.02 * size)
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
                _check_agreement(
                    table, numbers, read[role], implied, f"{role} disagrees with the other columns", within
                )
        read |= {"membrane_range": size, "stress_ratio": ratio}
    elif read.keys() & {"max", "min", "mean"} or not read.keys() & set(_RANGES):
        raise table.missing("the range (or max and min, or amplitude and mean)")
    if "stress_ratio" in read:
        table.check(read["stress_ratio"] >= 1, numbers, "stress_ratio must be below 1")
    kept = (*_RANGES, "stress_ratio", "cycles")
    return _as_rows({role: read[role] for role in kept if role in read})


def _only_rises(values: Floats) -> bool:
    return len(values) > 2 and bool(np.all(np.diff(values) > 0))


def _history_column(table: Table, choice: str | int | None) -> Column:
    if isinstance(choice, int):
        if not 1 <= choice <= len(table.columns):
            raise table.header_error(f"there is no column {choice}: they are numbered 1 to {len(table.columns)}")
        return table.columns[choice - 1]
    if choice is not None:
        if chosen := table.find("chosen"):
            return chosen
        raise table.missing(f"'{choice}'")
    for role in ("stress", "load"):
        if len(named := table.all_with(role)) == 1:
            return named[0]
        if named:
            break
    others = [column for column in table.numeric_columns() or table.columns if column.role != "time"]
    if len(others) == 2 and not others[0].role:
        clock = table.numbers({others[0]._replace(unit=None): ""}, gaps="any").columns[0]
        others = others[1:] if _only_rises(clock) else others
    if len(others) != 1:
        names = ", ".join(column.label for column in others[:12]) or "no column"
        raise table.header_error(f"which column holds the history is not clear ({names}); give `column`")
    return others[0]


def read_history(path: FilePath, column: str | int | None = None, unit: str = "MPa") -> Floats:
    """A load history, in `unit` if the file states one. `column` is a heading, or a number from 1."""
    if isinstance(column, bool) or not isinstance(column, str | int | None):
        raise InputError("column: must be a heading in quotes, or a whole number from 1")
    chosen = {"chosen": re.escape(key(column))} if isinstance(column, str) else {}
    table = read_table(path, chosen | _HISTORY)
    found = _history_column(table, column)
    if isinstance(column, str) and found.unit is None:
        # A name given with its unit matches whole, so the unit is still to be read.
        found = found._replace(unit=headings.column(found.place, found.heading, {}).unit)
    if found.unit is None and found.heading and units.converts(found.heading, unit):
        found = found._replace(unit=found.heading)
    stated = found.unit or table.first_unit(found)
    is_plain = bool(stated and units.converts(stated, ""))
    if stated and not is_plain and not units.converts(stated, unit):
        advice = f"a history converts to {unit} or has no unit; to scale other values, remove the unit from the file"
        raise table.header_error(f"{found.label} is in '{stated}': {advice}")
    history = table.numbers({found: "" if is_plain else unit}).columns[0]
    if column is None and len(table.columns) > 1 and _only_rises(history):
        raise table.header_error(f"{found.label} only rises, like a time; give `column` to say which is the history")
    return history


def _ratio_in(column: Column) -> float | None:
    """The stress ratio in a heading such as 0.1, R=0.1 or ΔK (R = 0.1)."""
    number = r"([-+]?\d*[.,]?\d+(?:[eE][-+]?\d+)?)"
    match = re.fullmatch(rf"{number}\s*(?:[(\[].*)?", column.heading) or re.search(
        rf"(?i)(?<![a-z])r[ _=:]*{number}", column.heading
    )
    return float(match[1].replace(",", ".")) if match else None


def _rate_columns(table: Table) -> tuple[Column, list[Column], list[float | None]]:
    columns = table.numeric_columns()
    if not table.has_header or len(columns) < 2:
        raise table.missing("the rate and ΔK; head them 'rate' and 'delta_k', or head each ΔK with its stress ratio")
    rate = table.find("rate")
    graded = [column for column in columns if column != rate and _ratio_in(column) is not None]
    if not graded:
        return table.require("rate"), [table.require("delta_k")], [None]
    if rate is None and (columns[0].heading or columns[0] in graded):
        raise table.missing("the rate; a grid has a row for each rate and a column of ΔK for each stress ratio")
    # A bracket that holds the stress ratio is no unit.
    plain = [column._replace(unit=None) if re.match(r"(?i)r\b", column.unit or "") else column for column in graded]
    return rate or columns[0], plain, [_ratio_in(column) for column in graded]


def read_rate_table(path: FilePath, rate_unit: str, k_unit: str) -> tuple[Floats, Floats, Floats]:
    """Rising rates (n,), rising stress ratios (k,) and the ΔK (n, k) that gives each rate, in the units given.

    A lone curve that states no stress ratio is given R = 0.
    """
    table = read_table(path, _RATES, numbered=True)
    rate, curves, stated = _rate_columns(table)
    ratio_column = table.find("stress_ratio") if stated == [None] else None
    numbers = table.numbers(
        {rate: rate_unit} | dict.fromkeys(curves, k_unit) | ({ratio_column: ""} if ratio_column else {})
    )
    rates, delta_k = numbers.columns[0], np.column_stack(numbers.columns[1 : 1 + len(curves)])
    ratios = np.array([ratio or 0.0 for ratio in stated])
    if ratio_column:
        ratios = numbers.columns[-1][:1]
        cause = "the stress ratio changes; give a row for each rate and a column of ΔK for each stress ratio"
        table.check(numbers.columns[-1] != ratios[0], numbers, cause)
    if np.any(ratios >= 1) or len(set(ratios)) < len(ratios):
        raise table.header_error("the stress ratios must differ and be below 1")
    if len(rates) < 2:
        raise table.error("a table of rates needs at least two rows")
    table.check((rates <= 0) | np.any(delta_k <= 0, axis=1), numbers, "rates and ΔK must be above 0")
    order = np.argsort(rates, kind="stable")
    rates, delta_k = rates[order], delta_k[order][:, np.argsort(ratios)]
    falls = (np.diff(rates) == 0) | np.any(np.diff(delta_k, axis=0) <= 0, axis=1)
    table.check(falls, numbers._replace(lines=numbers.lines[order][1:]), "ΔK and the rate must rise together")
    return rates, np.sort(ratios), np.ascontiguousarray(delta_k)


def _sorted_by_first(table: Table, numbers: Numbers, name: str) -> list[Floats]:
    if len(numbers.lines) < 2:
        raise table.error("at least two rows are needed")
    order = np.argsort(numbers.columns[0], kind="stable")
    repeats = np.diff(numbers.columns[0][order]) == 0
    table.check(repeats, numbers._replace(lines=numbers.lines[order][1:]), f"this {name} is given twice")
    return [column[order] for column in numbers.columns]


def read_geometry_factors(path: FilePath) -> tuple[Floats, Floats]:
    """Rising crack sizes, and the geometry factor at each."""
    table = read_table(path, _FACTORS)
    by_place = not table.has_header and len(table.columns) == 2
    size, factor = table.columns if by_place else (table.require("size"), table.require("factor"))
    numbers = table.numbers({size: "mm", factor: ""})
    table.check(numbers.columns[0] < 0, numbers, "size must be at least 0")
    table.check(numbers.columns[1] <= 0, numbers, "factor must be above 0")
    sizes, factors = _sorted_by_first(table, numbers, "size")
    return sizes, factors


def read_nodal_forces(path: FilePath) -> dict[str, Floats]:
    """The position, force and moment of each node along a front, in order of position. An absent moment is 0."""
    table = read_table(path, _NODES)
    table.refuse_lookalikes({"moment": "mom|^r?m[xyz123]$"})
    wanted = {table.require("position"): "mm", table.require("force"): "N"}
    if moment := table.find("moment"):
        wanted[moment] = "N*mm"
    columns = _sorted_by_first(table, table.numbers(wanted), "position")
    return {"moment": np.zeros_like(columns[0])} | dict(zip(_NODES, columns, strict=False))


def _check_unknown_input(table: Table, column: Column, paths: list[str]) -> None:
    name = re.split(r"[(\[]", column.heading)[0].strip()
    words = {word for path in paths for word in re.split(r"[._]", path.lower())}
    spelled = re.findall(r"[^\W\d_]+", name.lower())
    if re.search(r"\w\.\w", name) or any(get_close_matches(word, words, cutoff=0.8) for word in spelled):
        ending = [path for path in paths if key(path.rsplit(".")[-1]) == key(name)]
        raise table.header_error(f"{column.label} is not an input of this case; {nearest(name, ending or paths)}")
    is_label = re.fullmatch(r"|(sample|run|case|row)?(id|no|number|index|name)?|unnamed\d*|i", key(name))
    if not is_label and column in table.numeric_columns():
        warnings.warn(f"{table.name}: {column.label} is not an input of this case and is ignored", stacklevel=3)


def read_inputs(path: FilePath, quantities: Mapping[str, Quantity]) -> dict[str, Floats]:
    """The samples in a table whose headings are dotted paths. A cell that is no number is NaN: its row stays."""
    table = read_table(path, {name: re.escape(key(name)) for name in quantities})
    if not table.has_header:
        raise table.missing("an input of this case, such as " + next(iter(quantities), "load.membrane_range"))
    for column in table.columns:
        if not column.role:
            _check_unknown_input(table, column, list(quantities))
    found = {column.role: table.require(column.role) for column in table.columns if column.role}
    if not found:
        raise table.missing("an input of this case, such as " + next(iter(quantities), "load.membrane_range"))
    numbers = table.numbers({column: quantities[name].unit for name, column in found.items()}, gaps="any")
    for column, values in zip(found.values(), numbers.columns, strict=True):
        if np.isnan(values).all():
            raise table.header_error(f"{column.label} holds no numbers")
    return dict(zip(found, numbers.columns, strict=True))
