"""Solves the pairs of cracks in data/interaction_3d.csv again, and says how far each is from the table.

python tools/interaction_table.py --every 22       # a dozen of them
python tools/interaction_table.py -o data/interaction_3d.csv
"""

import argparse
import csv
from pathlib import Path

from surface_cracks.solver import STATIONS, pair_factors

TABLE = Path(__file__).parents[1] / "data" / "interaction_3d.csv"
FACTORS = [f"{station}_{crack}" for crack in (1, 2) for station in STATIONS]
_SIZES = ("a1", "c1", "a2", "c2", "gap")
_DISTANT = 20


def regenerated(row: dict[str, str]) -> dict[str, str]:
    """The row with its factors worked out from its sizes."""
    a1, c1, a2, c2, gap = (float(row[key]) for key in _SIZES)
    factors = pair_factors((a1, c1), (a2, c2), gap).ravel()
    # Distant cracks need more places to show any factor at all.
    places = 9 if gap >= _DISTANT * max(c1, c2) else 5
    return row | {name: f"{factor:.{places}f}" for name, factor in zip(FACTORS, factors, strict=True)}


def main(arguments: list[str] | None = None) -> None:
    """Rows that are not solved are written as they were."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="solve only every Nth pair")
    parser.add_argument("-o", "--output", type=Path, help="write the new table here")
    options = parser.parse_args(arguments)
    if options.every < 1:
        parser.error("--every must be at least 1")
    lines = TABLE.read_text(encoding="utf-8").splitlines()
    remarks = [line for line in lines if line.startswith("#")]
    rows = list(csv.DictReader(lines[len(remarks) :]))
    for place in range(0, len(rows), options.every):
        old, rows[place] = rows[place], regenerated(rows[place])
        change = max(abs(float(rows[place][name]) - float(old[name])) for name in FACTORS)
        print(*(f"{key} = {old[key]}" for key in _SIZES), f"largest change {change:.1e}", sep=", ", flush=True)
    if options.output:
        table = [",".join(cells) for cells in (rows[0], *(row.values() for row in rows))]
        options.output.write_text("\n".join([*remarks, *table, ""]), encoding="utf-8")


if __name__ == "__main__":
    main()
