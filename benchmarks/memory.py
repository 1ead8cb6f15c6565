"""Measures the peak memory of each kind of job, at its usual size and at ten times that.

    python benchmarks/memory.py [JOB ...]

Each job is a command in a process of its own. It exits with 1 if any peaks above 1 GB. It needs Linux or macOS.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

MOST_BYTES = 1e9
LAW = '[law]\nm = 3\nrate_unit = "m/cycle"\nk_unit = "MPa*m^0.5"\n'
FIXED, RANDOM = LAW + "C = 1e-11\n", LAW + 'C = { distribution = "lognormal", median = 1e-11, sigma_ln = 0.3 }\n'
CRACK = "[geometry]\nthickness = 20\nwidth = 200\n[[cracks]]\ndepth = 0.5\nhalf_length = 1.5\n"
FIELD = """[geometry]
thickness = 20
[crack_field]
length = 2000
count = 200
aspect_ratio = 0.5
depth = { distribution = "lognormal", mean = 0.5, cov = 0.4 }
"""
LOAD = "[load]\nmembrane_range = 100\n"
SWEEP = "[load]\nmembrane_range = { start = 50, stop = 150, count = SIZE }\n"
STUDY = "[study]\nsamples = SIZE\nservice_cycles = [2e6]\n"
INSPECTION = '[study.inspection]\ncycles = [2e5, 4e5]\nmethod = "eddy-current-normal"\n'
HISTORIES = "[study]\nsamples = SIZE\nhistories = SIZE\n"
POPULATIONS = CRACK + SWEEP + RANDOM + STUDY.replace("SIZE", "100")
TO_FILE = ("run", "-o", "out.h5")


class Job(NamedTuple):
    """SIZE in the case stands for `usual`, or for ten times that."""

    case: str
    usual: int
    command: tuple[str, ...]


JOBS = {
    "population": Job(CRACK + LOAD + RANDOM + STUDY, 1_000_000, TO_FILE),
    "sweep": Job(CRACK + SWEEP + FIXED, 100_000, ("run",)),
    "sweep-json": Job(CRACK + SWEEP + FIXED, 100_000, ("run", "--json")),
    "sweep-report": Job(CRACK + SWEEP + FIXED, 100_000, ("report",)),
    "sweep-of-populations": Job(POPULATIONS, 1000, TO_FILE),
    "inspections": Job(CRACK + LOAD + RANDOM + STUDY + INSPECTION + "target_probability = 1e-3", 100_000, TO_FILE),
    "inspections-200-cracks": Job(FIELD + LOAD + RANDOM + STUDY + INSPECTION, 3000, TO_FILE),
    "histories": Job(CRACK + LOAD + RANDOM + HISTORIES, 1000, TO_FILE),
    "histories-200-cracks": Job(FIELD + LOAD + RANDOM + HISTORIES, 30, TO_FILE),
    "too-many-histories": Job(FIELD + LOAD + RANDOM + HISTORIES, 1000, TO_FILE),
}


def peak(job: Job, size: int) -> tuple[int, bool]:
    """The bytes, and whether the job was refused as too large."""
    with tempfile.TemporaryDirectory() as folder, Path(folder, "errors").open("w+") as errors:
        Path(folder, "case.toml").write_text(job.case.replace("SIZE", str(size)))
        command = [sys.executable, "-m", "crackgrow", *job.command, "case.toml"]
        with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=errors) as process:
            _, status, usage = os.wait4(process.pid, 0)
        errors.seek(0)
        if status and "the limit is" not in (message := errors.read()):
            raise RuntimeError(message)
    return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024), bool(status)


def main() -> int:
    highest = 0
    for name in sys.argv[1:] or JOBS:
        job, cells = JOBS[name], []
        # Compiling takes memory of its own, once.
        peak(job._replace(case=job.case.replace("1e-3", "0.5")), 20)
        for size in job.usual, 10 * job.usual:
            used, refused = peak(job, size)
            highest = max(highest, used)
            cells.append(f"{size:>11,}: {used / 1e6:5.0f} MB{' (refused)' * refused:10}")
        print(f"{name:24}", *cells, flush=True)
    return int(highest > MOST_BYTES)


if __name__ == "__main__":
    sys.exit(main())
