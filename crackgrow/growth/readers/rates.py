"""Reads growth rates against ΔK: as a law's table, or as measurements to fit."""

import re
from typing import NamedTuple

import numpy as np

from crackgrow import units
from crackgrow.array_types import Floats
from crackgrow.tables.headings import Column, key
from crackgrow.tables.roles import SPECIMEN, STRESS_RATIO, row_names
from crackgrow.tables.source import Source
from crackgrow.tables.table import Table

_RATES = {
    "rate": "(crack)?(growth)?rate(dadn)?|dadn",
    "delta_k": "(applied)?(delta|d)k(applied)?|(k|sif|stressintensity(factor)?)range",
    "stress_ratio": STRESS_RATIO,
    "specimen": SPECIMEN,
}
_HAIR = 1e-4
_NUMBER = r"([-+]?\d*[.,]?\d+(?:[eE][-+]?\d+)?)"


class Rates(NamedTuple):
    """One specimen's measured rates. `ratios` are the stress ratios that the table gives it."""

    name: str
    delta_k: Floats
    rate: Floats
    ratios: frozenset[float]


def _ratio_in(column: Column) -> float | None:
    """The stress ratio in a heading such as 0.1, R=0.1 or ΔK (R = 0.1), but not in that of another quantity."""
    heading = column.said or column.heading
    if match := re.fullmatch(rf"{_NUMBER}\s*(?:[(\[].*)?", heading):
        return float(match[1].replace(",", "."))
    match = re.search(rf"(?i)(?<![a-z])r[ _=:]*{_NUMBER}", heading)
    if not match or re.search("max|eff|dadn|rate|th$", key(re.split(r"[(\[]", heading[: match.start()])[0])):
        return None
    return float(match[1].replace(",", "."))


def _rate_columns(table: Table) -> tuple[Column, list[Column], list[float | None]]:
    columns = table.numeric_columns()
    if not any(column.heading or column.said for column in columns) or len(columns) < 2:
        raise table.missing("the rate and ΔK; head them 'rate' and 'delta_k', or head each ΔK with its stress ratio")
    for role, unit in (("rate", "m/cycle"), ("delta_k", "MPa*m^0.5")):
        # A heading that is only a unit still says which of the two it is.
        alone = [
            each for each in table.unknown_columns() if each.unit == each.heading and units.converts(each.heading, unit)
        ]
        if len(alone) == 1 and not table.all_with(role):
            table.assign(alone[0], role)
    rate, columns = table.find("rate"), table.numeric_columns()
    graded = [column for column in columns if column != rate and _ratio_in(column) is not None]
    if not graded or any(column.said and column not in graded for column in table.all_with("delta_k")):
        return table.require("rate", "da/dN"), [table.require("delta_k", "the whole range of K, not Kmax")], [None]
    if rate is None and (columns[0].heading or columns[0] in graded):
        raise table.missing("the rate; a grid has a row for each rate and a column of ΔK for each stress ratio")
    # A bracket that holds the stress ratio is no unit.
    plain = [column._replace(unit=None) if re.match(r"(?i)r\b", column.unit or "") else column for column in graded]
    curves = [column._replace(role="delta_k", remark="") for column in plain]
    return rate or columns[0]._replace(role="rate"), curves, [_ratio_in(column) for column in graded]


def read_rate_table(source: Source, rate_unit: str, k_unit: str) -> tuple[Floats, Floats, Floats]:
    """Rising rates (n,), rising stress ratios (k,) and the ΔK (n, k) that gives each rate, in the units given.

    A lone curve that states no stress ratio is given R = 0.
    """
    table = source.open(_RATES, numbered=True)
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
    elif stated == [None]:
        table.notes.append("no column gives the stress ratio, so the rates are taken as those at R = 0")
    if np.any(ratios >= 1) or len(set(ratios)) < len(ratios):
        raise table.header_error("the stress ratios must differ and be below 1")
    if len(rates) < 2:
        raise table.error("a table of rates needs at least two rows")
    table.check((rates <= 0) | np.any(delta_k <= 0, axis=1), numbers, "rates and ΔK must be above 0")
    order = np.argsort(rates, kind="stable")
    rates, delta_k = rates[order], delta_k[order][:, np.argsort(ratios)]
    if len(rates) > 2:
        # A curve may stand upright at its threshold, and at fracture. It is leant by a hair.
        delta_k[0] *= np.where(delta_k[0] == delta_k[1], 1 - _HAIR, 1)
        delta_k[-1] *= np.where(delta_k[-1] == delta_k[-2], 1 + _HAIR, 1)
    falls = (np.diff(rates) == 0) | np.any(np.diff(delta_k, axis=0) <= 0, axis=1)
    cause = "ΔK and the rate must rise together; `crackgrow fit` makes a law of scattered measurements"
    table.check(falls, numbers._replace(lines=numbers.lines[order][1:]), cause)
    return rates, np.sort(ratios), np.ascontiguousarray(delta_k)


def read_measured_rates(source: Source, rate_unit: str, k_unit: str) -> list[Rates]:
    """Each specimen's rates, in the units given. Without specimens, the rows of each stress ratio stand for one."""
    table = source.open(_RATES, numbered=True)
    if not table.all_with("rate", "delta_k") and not any(_ratio_in(each) is not None for each in table.columns):
        raise table.missing("'rate' and 'delta_k', and crack sizes against cycles need a `geometry`")
    rate, curves, stated = _rate_columns(table)
    wanted = {rate: rate_unit} | dict.fromkeys(curves, k_unit)
    for column, unit in list(wanted.items())[:2]:
        if not table.unit_of(column, unit) and not table.first_unit(column):
            table.warnings.append(f"{column.label} states no unit, and is taken to be in {unit}")
    ratio_column = table.find("stress_ratio") if stated == [None] else None
    numbers = table.numbers(wanted | ({ratio_column: ""} if ratio_column else {}), gaps="blank")
    rates, delta_k = numbers.columns[0], numbers.columns[1 : 1 + len(curves)]
    table.check(np.any(np.array(delta_k) <= 0, axis=0), numbers, "ΔK must be above 0")
    if stated != [None]:
        return [Rates(f"R={r:g}", k, rates, frozenset([r or 0.0])) for r, k in zip(stated, delta_k, strict=True)]
    table.check(np.isnan(delta_k[0]) & np.isfinite(rates), numbers, "this rate has no ΔK")
    ratios = numbers.columns[-1] if ratio_column else np.zeros(len(rates))
    table.check(np.isnan(ratios) & (rates > 0), numbers, "the stress ratio is missing")
    names = row_names(table, numbers)
    if not table.find("specimen") and np.nanmax(ratios, initial=-np.inf) > np.nanmin(ratios, initial=np.inf):
        names = np.array([f"R={ratio:.2g}" for ratio in ratios])
    chosen = {name: names == name for name in dict.fromkeys(names.tolist())}
    return [
        Rates(name, delta_k[0][of], rates[of], frozenset(ratios[of & (rates > 0)].tolist()))
        for name, of in chosen.items()
    ]
