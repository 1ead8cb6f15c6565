"""Sets examples/t-joint-scatter.toml beside the 13 tested T-joints, over a range of crack densities.

Each specimen gives its own joint, load and initial depth. Its cracks start between its measured life to initiation and
twice that. The rest is the example's, and is assumed. The table is in docs/validation.md.
"""

import argparse
import tomllib
from typing import Any

import numpy as np

import crackgrow
from crackgrow import resources
from crackgrow.growth.checks.plates import spread
from crackgrow.growth.checks.t_joints import specimen_case

DENSITIES = (0.02, 0.05, 0.1, 0.2, 0.4)
_LATEST_START = 2.0


def scattered_case(row: dict[str, str], density: float, samples: int, stress_scatters: bool) -> dict[str, Any]:
    """The example, as one of the specimens."""
    case = tomllib.loads((resources.folder("examples") / "t-joint-scatter.toml").read_text(encoding="utf-8"))
    start, field = float(row["initiation_cycles"]), case["crack_field"]
    field |= {"density": density, "depth": float(row["a0_mm"])}
    field["initiation_cycles"] |= {"min": start, "max": _LATEST_START * start}
    if not stress_scatters:
        del field["stress_factor"]
    specimen = specimen_case(row).model_dump(include={"geometry", "weld", "load"}, exclude_none=True)
    return case | specimen | {"study": {"samples": samples}}


def median_life(case: dict[str, Any]) -> float:
    """A sample without a crack lives for ever, and one without an answer is refused."""
    cycles = crackgrow.run(case).cycles
    if unanswered := np.count_nonzero(np.isnan(cycles)):
        raise SystemExit(f"{unanswered} of {len(cycles)} samples have no answer")
    return float(np.median(cycles))


def _cells(rows: list[dict[str, str]], lives: list[float]) -> str:
    tested = np.array([float(row["test_total_cycles"]) for row in rows])
    return f"{spread(lives / tested)} | {np.count_nonzero(lives > tested)}"


def main(arguments: list[str] | None = None) -> None:
    """Prints predicted over tested total life, and how many specimens are predicted to outlive their tests."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=200, help="for each specimen and density")
    parser.add_argument("--densities", type=float, nargs="+", default=DENSITIES, help="in cracks a millimetre")
    options, rows = parser.parse_args(arguments), resources.data_rows("crack_t_joints.csv")
    print("| Cracks a mm | Predicted/tested | Too long | The same, with no scatter in stress | Too long |")
    print("|---" * 5 + "|")
    alone = [crackgrow.run(specimen_case(row)).cycles[0] + float(row["initiation_cycles"]) for row in rows]
    print(f"| One crack | | | {_cells(rows, alone)} |")
    for density in options.densities:
        lives = (
            [median_life(scattered_case(row, density, options.samples, scatters)) for row in rows]
            for scatters in (True, False)
        )
        print(f"| {density:g} | {' | '.join(_cells(rows, each) for each in lives)} |", flush=True)


if __name__ == "__main__":
    main()
