"""What states, sea states, phases and a law of the user's own cost, each against the plain job that it is measured by.

python benchmarks/load_costs.py [NAME ...]
"""

import sys
from collections.abc import Callable
from typing import Any

import jobs
import numpy as np

SAMPLES = 8192
OWN = {"kind": "custom", "rate_unit": jobs.PARIS["rate_unit"], "k_unit": jobs.PARIS["k_unit"]}
SHOCK = {"depths": [0, 3, 8, 15, 30, 45, 60], "stresses": [180, 135, 80, 30, -25, -48, -55], "secondary": True}
Pair = tuple[Callable[[], Any], Callable[[], Any]]


def _own(function: Callable[..., Any]) -> Pair:
    plain = jobs.tension(1, 8 * SAMPLES)
    inputs = {path.replace("law.", "law.constants.").lower(): array for path, array in plain.inputs.items()}
    own = jobs.Job(plain.tables | {"law": OWN | {"constants": {"c": 1, "m": 3}}}, inputs)
    return own.runner(law=function), plain.runner()


def _states(law: dict[str, Any]) -> Pair:
    rng = np.random.default_rng(1)
    states = [{"pressure": rng.uniform(0, 11), "shock": rng.uniform(-0.5, 1)} for _ in range(200)]
    blocks = [{"states": states[2 * i : 2 * i + 2], "cycles": int(rng.integers(1, 100))} for i in range(100)]
    tables = {
        "geometry": {"kind": "pipe-axial", "side": "inner", "inner_radius": 750, "thickness": 60},
        "cracks": [{"depth": 10, "half_length": 30}],
        "load": {"pressure_range": 11},
        "law": law,
    }
    plain = jobs.Job(tables, {"cracks.depth": rng.uniform(2, 12, SAMPLES)})
    return plain.changed(load={"profiles": {"shock": SHOCK}, "blocks": blocks}).runner(), plain.runner()


def _seas(threshold: float | None) -> Pair:
    seas = [{"rms": rms, "frequency": 0.15, "share": np.exp(-rms / 6) / 6} for rms in np.arange(1.0, 41)]
    loads = {"sea_states": seas}, {"weibull": {"shape": 0.9, "scale": 16}}
    law = jobs.PARIS | {"threshold": threshold}
    found, plain = (jobs.scaled(jobs.tension(1, SAMPLES), load, law=law).runner() for load in loads)
    return found, plain


def _phases(cracks: int) -> Pair:
    """Most lives reach the last phase."""
    plain = jobs.tension(cracks, 8 * SAMPLES // cracks**2)
    third = float(np.quantile(plain.runner()(), 0.1)) / 3
    phases = [{"cycles": third, "load": {"stress_ratio": 0.5}}, {"cycles": third}, {"law": {"factor": 1.5}}]
    return plain.changed(phases=phases).runner(), plain.runner()


# What is measured, what it is measured by, and the most that it should cost.
COSTS: dict[str, tuple[Callable[[], Pair], str, float | None]] = {
    "own-paris": (lambda: _own(lambda dk, ratio, c, m: c * dk**m), "the built-in Paris law", 2),
    "own-forman": (lambda: _own(lambda dk, ratio, c, m: c * dk**m / (1 - ratio - dk / 1e4)), "the same", None),
    "states": (lambda: _states(jobs.PARIS), "constant amplitude in the same pipe", 20),
    "states-asme": (lambda: _states({"kind": "asme-ferritic"}), "the same", 20),
    "seas": (lambda: _seas(None), "one Weibull load", 2),
    "seas-threshold": (lambda: _seas(63), "the same", 2),
    "phases": (lambda: _phases(1), "the same crack in one phase", 2),
    "phases-row": (lambda: _phases(20), "the same row in one phase", 2),
}


def main(names: list[str]) -> int:
    """Nonzero if any costs more than it should."""
    missed = 0
    for name in names or COSTS:
        pair, against, most = COSTS[name]
        calls = dict(enumerate(pair()))
        samples = len(calls[1]())
        found, plain = (seconds.min() for seconds in jobs.timings(calls, rounds=3).values())
        is_missed = bool(most and found > most * plain)
        missed += is_missed
        print(
            f"{name}: {jobs.each(found, samples)}, {found / plain:.1f} times {against}" + f"; over {most}" * is_missed
        )
    return missed


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
