"""Streams a large single-crack study to a file on one thread, and shows where the time and memory go.

    python benchmarks/large_study.py [--samples 1e8] [--folder DIR] [--sampling random]

The targets: a peak under 1 GB, and everything else together no slower than the kernel. It exits with 1 on a miss.
"""

import argparse
import resource
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any

import crackgrow
from crackgrow.results import tallies
from crackgrow.results.hdf5.writer import ResultsWriter
from crackgrow.studies.execution import dispatch
from crackgrow.studies.sampling.plan import Plan


def study(samples: int, sampling: str) -> crackgrow.Case:
    """Five random inputs, spread as in the single-crack workload."""
    return crackgrow.Case(
        geometry={"thickness": 20, "width": 200},
        cracks=[
            {
                "depth": {"distribution": "lognormal", "median": 0.5, "sigma_ln": 0.4, "max": 3},
                "aspect_ratio": {"distribution": "uniform", "min": 0.2, "max": 1},
            }
        ],
        load={"membrane_range": {"distribution": "normal", "mean": 120, "std": 10}},
        law={
            "kind": "paris",
            "C": {"distribution": "lognormal", "median": 3e-13, "sigma_ln": 0.3},
            "m": {"distribution": "normal", "mean": 3, "std": 0.05},
            "rate_unit": "mm/cycle",
            "k_unit": "MPa*mm^0.5",
        },
        stop={"depth_fraction": 0.85},
        study={"samples": samples, "sampling": sampling, "service_cycles": [2e5, 5e5]},
    )


def clock(owner: Any, name: str, seconds: dict[str, float], stage: str) -> None:
    """Adds the time spent in `owner.name` to a stage."""
    function: Callable[..., Any] = getattr(owner, name)

    def timed(*arguments: Any) -> Any:
        began = time.perf_counter()
        try:
            return function(*arguments)
        finally:
            seconds[stage] += time.perf_counter() - began

    setattr(owner, name, timed)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--samples", type=float, default=1e8)
    parser.add_argument("--folder", help="where the file goes; it is removed afterwards")
    parser.add_argument("--sampling", default="random", choices=["random", "latin-hypercube", "sobol"])
    asked = parser.parse_args()
    case = study(int(asked.samples), asked.sampling)

    seconds: dict[str, float] = defaultdict(float)
    with tempfile.TemporaryDirectory(dir=asked.folder) as folder:
        crackgrow.run(study(1000, asked.sampling), output=Path(folder, "warm-up.h5"))
        clock(dispatch, "evaluate", seconds, "kernel")
        clock(Plan, "values", seconds, "sampling")
        clock(tallies, "tally", seconds, "statistics")
        clock(tallies, "find", seconds, "statistics")
        clock(ResultsWriter, "put", seconds, "writing")
        clock(ResultsWriter, "finish", seconds, "flushing")
        began = time.perf_counter()
        result = crackgrow.run(case, threads=1, output=Path(folder, "study.h5"))
        total = time.perf_counter() - began
        size = Path(folder, "study.h5").stat().st_size
    seconds["other"] = total - sum(seconds.values())

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    overhead = total / seconds["kernel"] - 1
    print(f"{len(result):,} lives, median {result.summary()['life']['median']:,.0f} cycles, {size / 1e9:.2f} GB file")
    for stage, spent in [*seconds.items(), ("total", total)]:
        print(f"{stage:>12} {spent:8.2f} s {spent / len(result) * 1e9:7.1f} ns a life")
    print(f"all else / kernel = {overhead:.2f}; peak memory {peak / 1e6:.0f} MB")
    return int(overhead > 1 or peak > 1e9)


if __name__ == "__main__":
    sys.exit(main())
