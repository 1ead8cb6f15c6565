"""The cost of a 50-point tolerable-flaw curve for examples/offshore-weld.toml, against 2,000 of its lives.

python benchmarks/questions.py [--threads N] [--count-only]
"""

import argparse
import time
import tomllib
from typing import Any
from unittest import mock

import crackgrow
from crackgrow import resources
from crackgrow.studies.execution import dispatch

POINTS, LIVES = 50, 2000
_REPEATS = 15


def _weld(**tables: Any) -> crackgrow.Case:
    given = tomllib.loads((resources.folder("examples") / "offshore-weld.toml").read_text(encoding="utf-8"))
    return crackgrow.Case.model_validate(given | tables)


def curve() -> crackgrow.Case:
    """The depth that lasts 25 years of 5e6 cycles, against the half length."""
    lengths = {"start": 1, "stop": 100, "count": POINTS, "spacing": "log"}
    return _weld(cracks=[{"depth": 0.5, "half_length": lengths}], solve={"for": "cracks.0.depth", "cycles": 1.25e8})


def population() -> crackgrow.Case:
    """Only the crack varies, as along the curve, so that neither has more to do for its load or its law."""
    depth = {"distribution": "lognormal", "median": 0.5, "sigma_ln": 0.3}
    return _weld(cracks=[{"depth": depth, "aspect_ratio": 0.2}], study={"samples": LIVES})


def counted(case: crackgrow.Case) -> tuple[crackgrow.Result, int, int]:
    """The result, the rounds of evaluation, and the samples in them. A round is one call here, in one chunk."""
    with mock.patch.object(dispatch, "evaluate", wraps=dispatch.evaluate) as calls:
        result = crackgrow.run(case, threads=1, chunk_size=2**16)
    return result, calls.call_count, sum(call.args[1].samples for call in calls.call_args_list)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--count-only", action="store_true", help="count the lives and calls, and time nothing")
    asked = parser.parse_args()
    cases = {"curve": curve(), "population": population()}
    result, rounds, lives = counted(cases["curve"])
    solved = int((result.solution.status == "solved").sum())
    print(f"{solved} of {POINTS} points solved from {lives} samples ({lives / POINTS:.1f} a point) in {rounds} rounds")
    if asked.count_only:
        return
    seconds: dict[str, list[float]] = {name: [] for name in cases}
    # In turn, so that both meet the same disturbances. The least of each leaves out compiling.
    for _ in range(_REPEATS):
        for name, case in cases.items():
            began = time.perf_counter()
            crackgrow.run(case, threads=asked.threads)
            seconds[name].append(time.perf_counter() - began)
    for_curve, for_lives = (min(each) for each in seconds.values())
    print(
        f"curve {1e3 * for_curve:.1f} ms, {LIVES:,} lives {1e3 * for_lives:.1f} ms: ratio {for_curve / for_lives:.2f}"
    )


if __name__ == "__main__":
    main()
