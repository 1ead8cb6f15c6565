"""Reads a table of fatigue tests: each one's life, whether it ran out, and what it was tested under."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from crackgrow.array_types import Floats
from crackgrow.case.numbers import Quantity
from crackgrow.errors import nearest
from crackgrow.growth.load_kinds import KINDS
from crackgrow.tables.headings import Column, key
from crackgrow.tables.roles import REVERSALS, SCALED_CYCLES, SPECIMEN, STRESS_RATIO, count_unit
from crackgrow.tables.source import Source
from crackgrow.tables.table import Numbers, Table

MOST_TESTS = 10_000
RANGES = frozenset(f"load.{kind.range_key}" for kind in KINDS.values())
_RAN_OUT = "r[au]nouts?|ro|censored|suspended|suspension|survived|survivor|unbroken|no(tbroken|failure)|intact"
_FAILED = "fail(ed|ure)?|broken?|fractured?|cracked"
_VOCABULARY = {
    "cycles": "(tested|test|measured|total)?((n|no|number)?(of)?cycles?(tofailure)?(nf?)?|(fatigue)?life(cycles)?(nf?)?"
    f"|endurance|nf?)|{SCALED_CYCLES}",
    "reversals": REVERSALS,
    "run_out": f"(is)?({_RAN_OUT})(flag|inferred)?",
    "failed": f"(is|has)?({_FAILED})(flag)?",
    "outcome": "(test)?(outcome|status|result|remarks?|comments?|notes?)",
    "range": "(nominal|applied)?((stress)?range|(stress)?(range)?(delta|d)(stress|sigma|s)(nom)?)|sr",
    "amplitude": "(nominal|applied)?((stress)?amp(litude)?(sa)?|(stress)?(s|sigma)a)",
    "peak": "(max(imum)?|peak)stress|(s|sigma|stress)max",
    "stress": "(nominal|applied)?(stress|sigma|s)",
    "load_type": "load(ing)?(type|kind|mode)?",
    "series": "(test)?series(id|no|number|name)?",
    "specimen": SPECIMEN,
}
# Inputs that need not be headed by their whole paths.
_SHORT_NAMES = {
    "load.stress_ratio": STRESS_RATIO,
    "load.membrane_range": "(membrane|axial)(stress)?range",
    "load.bending_range": "bending(stress)?range",
    "load.force_range": "(force|load)range",
    "load.pressure_range": "pressurerange",
    "geometry.thickness": "(plate|wall)?thickness|t",
    "curve.thickness": "(plate|wall)?thickness|t",
    "geometry.width": "(plate|specimen)?width",
    "weld.toe_angle": "(weld)?(toe|flank)angle",
    "weld.toe_radius": "(weld)?toeradius",
    "weld.attachment_length": "attachmentlength",
}
_YES, _NO = "1|true|yes|y|x", "|0|false|no|n"
_IS_BENDING = {True: "(3|4|three|four)?(point|pt)?bend(ing)?", False: "axial|membrane|tension|tensile"}


class TestedLives(NamedTuple):
    """A value for each test. `inputs` are by the case's dotted paths, and `places` name the rows in messages."""

    cycles: Floats
    run_out: NDArray[np.bool_]
    # The nominal range, and whether it is of bending stress, where the table says.
    ranges: Floats | None
    bending: NDArray[np.bool_] | None
    inputs: dict[str, Floats]
    places: list[str]
    warnings: tuple[str, ...]


def _choice(table: Table, column: Column, numbers: Numbers, words: Mapping[bool, str], wanted: str) -> Any:
    """A column of words, each of which must mean one of two things."""
    cells = [key(re.sub(r"[.,]0*$", "", cell)) for cell in table.texts(column)]
    yes, no = (np.array([re.fullmatch(words[side], cell) is not None for cell in cells]) for side in (True, False))
    table.check(~yes & ~no, numbers, f"{column.label} must be {wanted}")
    return yes


def _run_outs(table: Table, numbers: Numbers) -> NDArray[np.bool_]:
    """A test ran out if any column says so."""
    found = np.zeros(len(numbers.lines), bool)
    for column in table.all_with("run_out", "failed"):
        yes, no = (_YES, _NO) if column.role == "run_out" else (_NO.lstrip("|"), _YES)
        words = {True: f"{yes}|{_RAN_OUT}", False: f"{no}|{_FAILED}"}
        found |= _choice(table, column, numbers, words, "yes or no, 1 or 0, or 'failed' or 'run-out'")
    for column in table.all_with("outcome"):
        if column in table.numeric_columns():
            raise table.ambiguous(f"in {column.label}, 1 may be a 'run_out' or a test that 'failed'")
        cells = [cell.lower() for cell in table.texts(column)]
        found |= [bool(re.fullmatch(_RAN_OUT, key(cell)) or re.match(r"run.?out\b", cell)) for cell in cells]
    return found


def _lives(table: Table) -> tuple[Numbers, NDArray[np.bool_]]:
    """The cycles, and which of them are written as a bound, as in ">2e6"."""
    column = count_unit(table.find("cycles") or table.find("reversals") or table.require("cycles", "each test's life"))
    is_bound = np.array([cell.startswith((">", "≥")) for cell in table.texts(column)], bool)
    if is_bound.any():
        rows = (row._replace(cells=[cell.lstrip(">≥= ") for cell in row.cells]) for row in table.rows())
        numbers = table.cell_by_cell(rows, {column: "cycle"})
    else:
        numbers = table.numbers({column: "cycle"})
    table.check(numbers.columns[0] <= 0, numbers, "cycles must be above 0")
    return numbers._replace(columns=[numbers.columns[0] / (2 if column.role == "reversals" else 1)]), is_bound


def _inputs(table: Table, quantities: Mapping[str, Quantity]) -> dict[str, Floats]:
    found = {}
    for path in (path for path in quantities if table.all_with(path)):
        column, quantity = table.require(path), quantities[path]
        numbers = table.numbers({column: quantity.unit})
        table.check(~quantity.admits(numbers.columns[0]), numbers, f"{column.label} {quantity.requirement()}")
        found[path] = numbers.columns[0]
    return found


def _ranges(table: Table, ratios: Floats | None) -> Floats | None:
    said = [column for column in table.all_with("range", "amplitude", "peak") if column.said]
    column = next(iter(said), None) or table.find("range") or table.find("amplitude") or table.find("peak")
    if not column:
        if vague := table.find("stress"):
            raise table.ambiguous(f"{vague.label} may be a 'range', an 'amplitude' or a 'peak'")
        return None
    if column.role == "peak" and ratios is None:
        raise table.missing(f"the stress ratio, without which {column.label} gives no range")
    table.set_aside(*table.all_with("range", "amplitude", "peak"))
    numbers = table.numbers({column: "MPa"})
    table.check(numbers.columns[0] <= 0, numbers, f"{column.label} must be above 0")
    if ratios is not None and column.role == "peak":
        return numbers.columns[0] * (1 - ratios)
    return numbers.columns[0] * (2 if column.role == "amplitude" else 1)


def read_tested_lives(data: Any, quantities: Mapping[str, Quantity], **reading: Any) -> TestedLives:
    """`quantities` are the case's inputs, any of which may have a column. `reading` are the options of a `Source`."""
    source = Source(data, how="`columns` (--column NAME=HEADING)", **reading)
    of_case = {path: "|".join(filter(None, [re.escape(key(path)), _SHORT_NAMES.get(path)])) for path in quantities}
    table = source.open(_VOCABULARY | of_case, most_rows=MOST_TESTS)
    table.consequences["series"] = "all the tests are taken as of one kind of joint; `where` (--where) chooses some"
    table.set_aside(*table.all_with("specimen"))
    table.refuse_lookalikes("run_out", "run|censor|surviv|brok|fail", "1 for a test that did not fail")
    for column in (column for column in table.unknown_columns() if re.search(r"[a-z]\.[a-z0-9]", column.heading)):
        advice = nearest(column.heading, quantities)
        raise table.ambiguous(f"{column.label} is not an input of this case, and may be 'unused'; {advice}")
    (numbers, is_bound), inputs = _lives(table), _inputs(table, quantities)
    has_own_load = not RANGES.isdisjoint(inputs)
    ranges = None if has_own_load else _ranges(table, inputs.get("load.stress_ratio"))
    if ranges is None and not has_own_load and (unknown := table.unknown_columns()):
        raise table.ambiguous(f"no column gives the stress range, and {unknown[0].label} may be 'range' or 'unused'")
    kind = table.find("load_type") if ranges is not None else None
    bending = _choice(table, kind, numbers, _IS_BENDING, "axial or bending") if kind else None
    run_out = is_bound | _run_outs(table, numbers)
    places = [f"{table.name}, {table.place_of(line)}" for line in numbers.lines]
    return TestedLives(numbers.columns[0], run_out, ranges, bending, inputs, places, source.account().warnings)
