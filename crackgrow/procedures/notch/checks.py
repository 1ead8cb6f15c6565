"""Kwon (c. 1994): notch strength by stress gradient. The paper prints no result, so every check is independent."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from crackgrow.case.base import Case
from crackgrow.procedures.notch.formulas import neuber_length
from crackgrow.resources import data_rows
from crackgrow.validation.check import Check, Group
from crackgrow.validation.single_run import results_of

_INPUTS = ("geometry.", "material.", "load.")
# Example 1 at the two ends of SS50's range: local fatigue strength and allowable nominal amplitude.
_SS50_ENDS = {490: (238.32, 200.99), 608: (328.56, 276.42)}
_CAVEATS = [
    "The paper prints no computed result and its figures are lost: these checks test the arithmetic, not the method.",
    "Its only tests were two SS50 specimens in reversed bending. Combined loads were never tested.",
    "The base of its logarithms, and which gradient belongs to which geometry, are inferred.",
]

_independent = partial(Check, "notch", basis="independent")


def _run(inputs: dict[str, Any]) -> dict[str, float]:
    case: dict[str, Any] = {"analysis": "notch"}
    for path, value in inputs.items():
        *tables, key = path.split(".")
        table = case
        for name in tables:
            table = table.setdefault(name, {})
        table[key] = value
    return results_of(Case.model_validate(case))


def _example_checks(example: str, column: dict[str, str]) -> Iterator[Check]:
    inputs = {key: text for key, text in column.items() if key.startswith(_INPUTS)}
    ours = _run(inputs)
    for key, text in column.items():
        if key not in inputs:
            yield _independent(f"Example {example}: {key}", float(text), ours[key], 2e-4)
    for strength, expected in _SS50_ENDS.items() if example == "1" else ():
        ours = _run(inputs | {"material.tensile_strength": strength})
        for key, value in zip(("local_fatigue_strength", "allowable_nominal_amplitude"), expected, strict=True):
            yield _independent(f"Example 1 at {strength} MPa: {key}", value, ours[key], 2e-4)


def _neuber_checks() -> Iterator[Check]:
    for row in data_rows("notch_neuber_constant.csv"):
        strength = float(row["Su_MPa"])
        # Above 180 ksi the cubic departs from the table by up to 22 %, which moves Kb by about 1 %.
        tolerance = 0.045 if float(row["Su_ksi"]) <= 180 else 0.22
        ours = float(neuber_length(strength) ** 0.5)
        yield _independent(f"Neuber constant at {strength:g} MPa", float(row["sqrt_a_sqrt_mm"]), ours, tolerance)


def recompute() -> Group:
    """Four worked examples, and the default Neuber constant against its table."""
    rows = data_rows("notch_independent.csv")
    checks: list[Check] = []
    for example in list(rows[0])[1:]:
        checks += _example_checks(example, {row["key"]: row[example] for row in rows if row[example]})
    return Group("notch", [*checks, *_neuber_checks()], _CAVEATS)
