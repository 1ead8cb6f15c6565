"""Reads a table of growth rates."""

import re

import numpy as np
from numpy.typing import NDArray

from crackgrow.tables.headings import Column
from crackgrow.tables.reader import FilePath, Table, read_table
from crackgrow.tables.roles import STRESS_RATIO

Floats = NDArray[np.float64]

_RATES = {
    "rate": "(crack)?(growth)?rate(dadn)?|dadn",
    "delta_k": "(delta|d)k|(k|sif|stressintensity(factor)?)range",
    "stress_ratio": STRESS_RATIO,
}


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
