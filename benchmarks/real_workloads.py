"""Studies with all that a real job has, under default settings, beside the C program.

    python benchmarks/real_workloads.py [WORD ...]

C solves only each job's idealised twin: as many cracks at a weld toe, under constant amplitude, in the published
model. A speed-up of 10 thus says that the real job runs ten times faster than C runs the idealised one.
"""

import sys
import time
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import jobs
import numpy as np
import weld_workloads

import crackgrow

Jobs = Iterator[tuple[str, dict[str, Any]]]
RTOL = 1e-3
_STEEL = {"yield_strength": 355, "tensile_strength": 510, "modulus": 207_000}
_DIAGRAM = {"material": _STEEL, "stop": {"fad": True, "toughness": 4000}}
_SCATTERED_LAW, _NASGRO = {"preset": "bs7910-air-high-r-scatter"}, {"preset": "nasgro-2024-t3"}
_TABLE_OF_RATES = {
    "kind": "table",
    "rates": [1e-10, 1e-9, 1e-8, 1e-7, 1e-6, 1e-5],
    "ratios": [0, 0.4, 0.8],
    "delta_k": [[2.6, 2, 1.5], [3.6, 2.9, 2.2], [6.5, 5, 3.7], [11, 8.5, 6], [22, 16, 9.5], [38, 25, 12]],
    "threshold": 45,
    "rate_unit": "m/cycle",
    "k_unit": "MPa*m^0.5",
}
# A population grows until it takes so many seconds, or has so many samples.
_LEAST_SECONDS, _MOST_SAMPLES = 0.5, 400_000


def _lognormal(median: float, sigma: float) -> dict[str, Any]:
    return {"distribution": "lognormal", "median": median, "sigma_ln": sigma}


def _log(rng: np.random.Generator, mean: float, spread: float, scatter: float) -> dict[str, Any]:
    """A load that is a narrow-band history of 20,000 points, with a random scale."""
    x, noise = np.zeros(20_000), rng.normal(size=20_000)
    for i in range(2, len(x)):
        x[i] = 1.2 * x[i - 1] - 0.7 * x[i - 2] + noise[i]
    return {"history": {"values": mean + spread * x / x.std()}, "scale": _lognormal(1, scatter)}


def lone_cracks(rng: np.random.Generator) -> Jobs:
    crack = [{"depth": _lognormal(1, 0.3), "aspect_ratio": 0.4}]
    plate = {"geometry": {"thickness": 15, "width": 200}, "cracks": crack}
    pipe = {"geometry": {"kind": "pipe-axial", "side": "inner", "inner_radius": 300, "thickness": 12}, "cracks": crack}
    residual, scale = {"residual": {"depths": [0, 5, 15], "stresses": [90, 30, -10]}}, {"scale": _lognormal(1, 0.1)}
    stresses, sizes = _log(rng, 80, 20, 0.1), rng.uniform(5, 70, (64, 2))
    blocks = [
        {"membrane_range": m, "bending_range": b, "stress_ratio": r, "cycles": 1 + int(1e4 * np.exp(-(m + b) / 25))}
        for (m, b), r in zip(sizes, rng.uniform(-0.5, 0.6, 64), strict=True)
    ]
    pressures, seam = _log(rng, 6, 0.7, 0.05), {"residual": {"weld": "seam", "yield_strength": 400}}
    waves = {"membrane_range": 200, "weibull": {"shape": 0.9, "cycles": 1e7}} | scale
    hydrogen, leaks = {"kind": "hydrogen", "pressure": 10}, {"law": _SCATTERED_LAW, "model": {"breakthrough": True}}
    embedded = {
        "cracks": [{"kind": "embedded", "depth": _lognormal(1, 0.2), "half_length": 6, "ligament": 3}],
        "load": {"membrane_range": 90, "bending_range": 30},
    }
    yield "NASGRO, residual stress and a log", plate | {"load": stresses | residual, "law": _NASGRO}
    yield "A table of rates, residual stress and waves", plate | {"load": waves | residual, "law": _TABLE_OF_RATES}
    yield "NASGRO, 64 mixed blocks", plate | {"load": {"blocks": blocks} | scale, "law": _NASGRO}
    yield "A hydrogen pipe, a seam weld and a log", pipe | {"load": pressures | seam, "law": hydrogen}
    yield "A pipe, a log, the diagram and breakthrough", pipe | _DIAGRAM | leaks | {"load": pressures}
    yield "An embedded flaw that surfaces", plate | embedded | {"law": _SCATTERED_LAW}


def rows(rng: np.random.Generator) -> Jobs:
    field = {
        "count": 20,
        "length": 200,
        "depth": _lognormal(0.25, 0.55) | {"max": 3},
        "aspect_ratio": {"distribution": "uniform", "min": 0.15, "max": 0.8},
    }
    scale = _lognormal(rng.uniform(1, 1.2), 0.2)
    load = {"membrane_range": 20, "bending_range": 60, "stress_ratio": 0.5, "scale": scale}
    toe = {
        "geometry": {"thickness": 25, "width": 600},
        "weld": {"model": "bowness-lee", "attachment_length": 40},
        "crack_field": field,
        "load": load,
        "law": _SCATTERED_LAW,
    }
    scattered = field | {
        "initiation_cycles": {"distribution": "uniform", "min": 0, "max": 5e5},
        "stress_factor": _lognormal(1, 0.1),
        "offset": {"distribution": "normal", "mean": 0, "std": 0.5},
    }
    waves = {"membrane_range": 100, "bending_range": 100, "stress_ratio": 0, "weibull": {"shape": 0.9, "cycles": 1e8}}
    in_3d, in_planes = {"model": {"interaction": "3d"}}, {"model": {"interaction": "3d", "largest_offset": 1}}
    girth = {
        "geometry": {"kind": "pipe-circumferential", "side": "outer", "inner_radius": 150, "thickness": 20},
        "crack_field": field | {"length": 600},
        "load": _log(rng, 60, 30, 0.1) | {"residual": {"weld": "girth", "heat_input": 1200, "yield_strength": 420}},
        "law": {"kind": "asme-ferritic"},
    }
    yield "A weld toe in a plate with a width", toe
    yield 'The same with `"3d"`', toe | in_3d
    yield '`"3d"`, scattered in start, stress and plane', toe | in_planes | {"crack_field": scattered}
    yield '`"3d"`, waves and the diagram', toe | in_3d | _DIAGRAM | {"load": load | waves}
    yield "A girth weld, residual stress and a log", girth


def _seconds(job: Callable[[], Any]) -> float:
    start = time.process_time()
    job()
    return time.process_time() - start


def a_life(tables: dict[str, Any]) -> float:
    """Seconds a sample. Each run draws new samples, and makes the cells of a table of rates that only those reach."""

    def timed(samples: int) -> float:
        case = crackgrow.Case(**tables, study={"samples": samples}, solver={"rtol": RTOL})
        return _seconds(lambda: crackgrow.run(case, threads=1))

    timed(samples := 32)
    while (spent := min(timed(samples), timed(samples))) < _LEAST_SECONDS and samples < _MOST_SAMPLES:
        samples = min(_MOST_SAMPLES, int(samples * min(30, 1.5 * _LEAST_SECONDS / spent)))
    return spent / samples


@cache
def in_c(cracks: int) -> float:
    """Seconds a sample."""
    job, baseline = weld_workloads.study("constant", cracks, 1000 // cracks), weld_workloads.build_baseline("constant")
    return min(_seconds(lambda: baseline(job.inputs)) for _ in range(3)) / job.samples


def table(*words: str) -> Iterator[list[str]]:
    """Of the jobs whose names hold any of these words, or of all."""
    yield ["Job", "Cracks", "A life", "Speed-up"]
    for cracks, made in (1, lone_cracks), (20, rows):
        for name, tables in made(np.random.default_rng(0)):
            if any(word in name for word in words or [""]):
                ours = a_life(tables)
                yield [name, str(cracks), jobs.each(ours, 1), f"**{in_c(cracks) / ours:.0f}×**"]


if __name__ == "__main__":
    for row in table(*sys.argv[1:]):
        print(*row, sep=" | ", flush=True)
