"""The validation, as tables and as JSON."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import Any

from crackgrow.display.text import figure
from crackgrow.report.facts import Table, table
from crackgrow.results.tallies import strict
from crackgrow.validation.check import Check, Group

BASES = {"paper": "matches the paper", "independent": "matches an independent calculation"}


def as_json(groups: Sequence[Group]) -> dict[str, Any]:
    """A check's tolerance is relative to the expected value, unless it is "absolute"."""
    checks = [asdict(check) | {"passed": check.passed} for group in groups for check in group.checks]
    return strict(
        {
            "passed": all(check["passed"] for check in checks),
            "checks": checks,
            "groups": [{"name": group.name, "caveats": group.caveats, "lives": group.rows} for group in groups],
        }
    )


def tally(groups: Sequence[Group]) -> Table:
    """The checks passed in each group, for each basis apart."""

    def passed(group: Group, basis: str) -> str:
        outcomes = [check.passed for check in group.checks if check.basis == basis]
        return f"{sum(outcomes)} of {len(outcomes)}" if outcomes else "no checks"

    rows = ([group.name, *(passed(group, basis) for basis in BASES)] for group in groups)
    return table("Checks passed", ["group", *BASES.values()], rows, "l")


def listing(title: str, checks: Iterable[Check]) -> Table:
    """Each check on a line."""
    rows = (
        [
            check.group,
            check.name,
            check.basis,
            figure(check.expected, 7),
            figure(check.actual, 7),
            f"± {check.tolerance:g}" if check.absolute else f"± {100 * check.tolerance:g} %",
            "ok" if check.passed else "FAILED",
        ]
        for check in checks
    )
    return table(title, ["group", "check", "basis", "expected", "ours", "tolerance", "outcome"], rows, "lllrrrl")


def lives(group: Group) -> Table:
    """Ours beside the paper's and the tests'."""
    rows: Any = group.rows
    others = [key for key in ("paper", "test") if any(key in row for row in rows)]
    cells = (
        [
            row["specimen"],
            row["method"],
            *(f"{row[key]:,.0f}" for key in ("ours", *others)),
            *(f"{row['ours'] / row[key]:.3f}" for key in others),
        ]
        for row in rows
    )
    header = ["specimen", "method", "ours", *others, *(f"ours / {key}" for key in others)]
    return table(f"{group.name}: lives in cycles", header, cells, "ll")
