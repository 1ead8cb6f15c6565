"""Solves the joints in data/toe_mk.csv again, and fits the rounded toe's constants to the table.

python tools/toe_table.py --every 45       # a dozen of them, each with its distance from the table
python tools/toe_table.py -o data/toe_mk.csv
python tools/toe_table.py --fit            # only the constants, and the errors that they leave
"""

import argparse
import csv
from itertools import product
from pathlib import Path

import numpy as np

from weld_toes import fit

TABLE = Path(__file__).parents[1] / "data" / "toe_mk.csv"


def regenerated(rows: list[dict[str, str]]) -> list[dict[str, str]]:
    """A joint's row for each load, with the factors worked out from its sizes."""
    from weld_toes.solver import Joint, factors

    columns, joint = fit.depths(rows[0]), Joint(rows[0]["joint"], *(float(rows[0][key]) for key in fit.SIZES))
    found = factors(joint, tuple(columns.values())[1:]).T
    cells = ({name: f"{factor:.3f}" for name, factor in zip(columns, own, strict=True)} for own in found)
    return [row | own for row, own in zip(rows, cells, strict=True)]


def _solve(rows: list[dict[str, str]], every: int) -> None:
    for first in range(0, len(rows), every * len(fit.LOADS)):
        own = slice(first, first + len(fit.LOADS))
        old, rows[own] = rows[own], regenerated(rows[own])
        pairs = [(row[name], was[name]) for row, was in zip(rows[own], old, strict=True) for name in fit.depths(row)]
        change = max((abs(float(new) - float(was)) for new, was in pairs if new != was), default=0.0)
        sizes = (f"{key} = {old[0][key]}" for key in fit.SIZES)
        print(old[0]["joint"], *sizes, f"largest change {change:.3f}", sep=", ", flush=True)


def _fit(rows: list[dict[str, str]]) -> None:
    for joint, load in product(fit.JOINTS, fit.LOADS):
        constants = fit.fit(points := fit.points(rows, joint, load))
        percent = 100 * np.expm1(fit.errors(constants, points))
        print(
            f"{joint}, {load}: {np.sqrt(np.mean(percent**2)):.1f} % RMS, {percent.min():.1f} to {percent.max():+.1f} %"
        )
        print(*(f"    {tuple(part)}," for part in constants), sep="\n")


def main(arguments: list[str] | None = None) -> None:
    """Joints that are not solved are written as they were."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="solve only every Nth joint")
    parser.add_argument("--fit", action="store_true", help="solve none, and fit the table as it is")
    parser.add_argument("-o", "--output", type=Path, help="write the new table here")
    options = parser.parse_args(arguments)
    if options.every < 1:
        parser.error("--every must be at least 1")
    lines = TABLE.read_text(encoding="utf-8").splitlines()
    remarks = [line for line in lines if line.startswith("#")]
    rows = list(csv.DictReader(lines[len(remarks) :]))
    if options.fit:
        return _fit(rows)
    _solve(rows, options.every)
    if options.output:
        table = [",".join(cells) for cells in (rows[0], *(row.values() for row in rows))]
        options.output.write_text("\n".join([*remarks, *table, ""]), encoding="utf-8")
    return None


if __name__ == "__main__":
    main()
