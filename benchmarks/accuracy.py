"""The worst error in life, as a part of rtol, over random populations that played no part in setting the step control.

python benchmarks/accuracy.py
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import jobs
import numpy as np

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from growth_cases import random_population

_FAMILIES = ((1, False, 100_000), (1, True, 100_000), (2, False, 20_000), (6, True, 5_000), (40, False, 1_000))
_RTOLS = (1e-2, 1e-3, 1e-4, 1e-6)


def table() -> Iterator[list[str]]:
    yield ["Cracks", "Weld", "Samples", *(f"rtol {rtol:.0e}" for rtol in _RTOLS)]
    for cracks, weld, samples in _FAMILIES:
        job = jobs.Job(*random_population(samples, cracks, seed=2026, weld=weld))
        exact = job.changed(solver={"rtol": 1e-9}).runner(threads=2)()
        errors = [np.abs(job.changed(solver={"rtol": rtol}).runner(threads=2)() / exact - 1) / rtol for rtol in _RTOLS]
        cells = [f"{np.max(error):.2f} ({np.quantile(error, 0.99):.2f})" for error in errors]
        yield [str(cracks), "yes" if weld else "no", f"{samples:,}", *cells]


if __name__ == "__main__":
    for row in table():
        print(*row, sep="\t")
