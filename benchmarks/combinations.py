"""A seeded sweep over geometry, law, load and weld: errors against the reference, and costs against plain Paris.

    python benchmarks/combinations.py [--seed N] [--part I/N] [--only TEXT] [errors] [costs]

Every law meets every load on a lone surface crack and on a row, with a weld drawn at random, and every other geometry
meets four such pairs. Each law that feels R meets every load once more, with a residual stress.

The first samples of each are run on the reference backend, however long that takes, and all are compared with the
kernel at a hundredth of the tolerance. The errors take half an hour or more, much of it compiling, and may be split
into parts that run side by side. The costs then take a few minutes, and need an idle machine.
"""

import argparse
import time
from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import jobs
import numpy as np
from weld_workloads import signal

from crackgrow_kernels import geometries

MM = {"rate_unit": "mm/cycle", "k_unit": "MPa*mm^0.5"}
RTOL, SAMPLES, ROW, DEAR = 1e-3, 512, 4, 30
# If the first 32 tighter lives take more seconds than this, they stand for all.
_PATIENCE = 1.0
_TABLE = {
    "kind": "table",
    "rates": [1e-8, 1e-6, 1e-5, 1e-2],
    "ratios": [0, 0.5],
    "delta_k": [[60, 40], [150, 100], [300, 250], [3000, 2000]],
    **MM,
}
# Each law, and the constants that differ between its samples, with their medians and spreads.
LAWS: dict[str, tuple[dict[str, Any], dict[str, tuple[float, float]]]] = {
    "paris": (jobs.PARIS, {"law.m": (3, 0.03)}),
    "paris, threshold": (jobs.PARIS | {"threshold": 120}, {"law.m": (3, 0.03), "law.threshold": (120, 0.2)}),
    "walker, threshold": (jobs.PARIS | {"kind": "walker", "n": 0.6, "threshold": 100}, {}),
    "elber": (jobs.PARIS | {"kind": "elber"}, {}),
    "two stages": ({"preset": "bs7910-air-high-r-mean"}, {"law.stages.0.C": (4.8e-18, 0.7)}),
    "nasgro": ({"preset": "nasgro-2024-t3"}, {"law.toughness": (1150, 0.1)}),
    "nasgro, random n": ({"preset": "nasgro-7050-t7451"}, {"law.n": (2.1, 0.03)}),
    "hartman-schijve": ({"preset": "hartman-schijve-7050-t7451"}, {"law.threshold": (40, 0.3)}),
    "table": (_TABLE | {"threshold": 70}, {}),
    "asme-ferritic": ({"kind": "asme-ferritic"}, {}),
    "hydrogen": ({"kind": "hydrogen", "pressure": 10}, {"law.pressure": (10, 0.2)}),
}
WELDS = {
    "no weld": None,
    "rounded": {"toe_angle": 45, "toe_radius": 1},
    "dijkstra": {"model": "dijkstra", "toe_angle": 45, "toe_radius": 1},
    "bs7910-2d": {"model": "bs7910-2d", "attachment_length": 30},
    "bowness-lee": {"model": "bowness-lee", "attachment_length": 30},
}
LOADS = ("constant", "weibull", "3 blocks", "64 blocks", "mixed blocks", "signal")
GEOMETRIES: dict[str, dict[str, Any]] = {
    "corner": {"thickness": 20, "width": 100},
    "embedded": {"thickness": 20, "width": 200},
    "centre": {"width": 200},
    "edge": {"width": 60},
    "double-edge": {"width": 100},
    "compact": {"width": 12, "thickness": 10},
    "hole": {"hole_radius": 4},
    "double-hole": {"hole_radius": 4},
    "table": {"sizes": [0, 2, 5, 9, 30], "factors": [1.6, 1.1, 0.7, 1, 1.6]},
    "corner-hole": {"hole_radius": 8, "thickness": 10, "width": 120},
    "double-corner-hole": {"hole_radius": 8, "thickness": 10},
    "pipe-axial": {"side": "inner", "inner_radius": 200, "thickness": 20},
    "pipe-circumferential": {"side": "outer", "inner_radius": 200, "thickness": 20},
}
RESIDUALS: dict[str, dict[str, Any]] = {
    "no residual": {},
    "uniform residual": {"residual": 100},
    "residual profile": {"residual": {"depths": [0, 5, 12, 20, 60], "stresses": [300, 0, -60, 50, 50]}},
}
_FEELING_RATIO = ("walker, threshold", "elber", "nasgro", "hartman-schijve", "table", "asme-ferritic", "hydrogen")
# The load of those that take no membrane stress, and how much of it gives about 1 MPa.
_LOADED_BY = {"compact": ("force", 12.0), "pipe-axial": ("pressure", 0.1), "pipe-circumferential": ("force", 26e3)}


class Combination(NamedTuple):
    """`geometry` may also be "surface" or "row"."""

    geometry: str
    law: str
    load: str
    weld: str = "no weld"
    residual: str = "no residual"


def _load(name: str, geometry: str) -> dict[str, Any]:
    bends = geometry in ("surface", "row", "corner", "edge")
    kind, unit = _LOADED_BY.get(geometry, ("membrane", 1.0))
    direct = f"{kind}_range"

    def ranges(size: float, bent: float = 0.4) -> dict[str, float]:
        return {direct: size * (1 - bent), "bending_range": size * bent} if bends else {direct: size * unit}

    if name == "constant":
        return ranges(90) | {"stress_ratio": 0.2}
    if name == "weibull":
        return ranges(180) | {"stress_ratio": 0.1, "weibull": {"shape": 0.9, "cycles": 1e7}}
    if name == "signal":
        return {"history": {"values": signal() - 90, "scale" if kind == "membrane" else f"{kind}_scale": unit}}
    rng, count = np.random.default_rng(1), {"3 blocks": 3, "64 blocks": 64, "mixed blocks": 12}[name]
    return {
        "blocks": [
            ranges(size, rng.uniform() if name == "mixed blocks" else 0.4)
            | {"cycles": round(3e3 * np.exp(-size / 20)) + 1, "stress_ratio": rng.uniform(-0.3, 0.5 - size / 400)}
            for size in np.linspace(20, 140, count)
        ]
    }


def job_for(combination: Combination, seed: int, samples: int = SAMPLES) -> jobs.Job:
    """Its case and its population."""
    rng, (geometry, (law, spreads)) = np.random.default_rng(seed), (combination.geometry, LAWS[combination.law])
    shape = samples, ROW if geometry == "row" else 1
    depth = np.exp(rng.uniform(np.log(0.3), np.log(3), shape)) + 2.4 * (geometry == "compact")
    half_length = depth / rng.uniform(0.2, 1.2, shape)
    right = np.cumsum(2 * half_length + np.exp(rng.uniform(np.log(0.3), np.log(12), shape)), axis=1)
    sizes = {"depth": depth, "half_length": half_length, "position": right - half_length - right[:, -1:] / 2}
    keys = {"row": sizes, "centre": ["half_length"]}.get(geometry, ["depth"])
    keys = ["depth", "half_length"] if geometry != "row" and geometries.GEOMETRIES[geometry].is_elliptical else keys
    inputs = {f"cracks.{key}": sizes[key] for key in keys}
    for path, (median, spread) in (spreads | {"load.scale": (1.0, 0.25)}).items():
        inputs[path] = median * np.exp(spread * rng.standard_normal(samples))
    if combination.residual == "uniform residual":
        inputs["load.residual"] = rng.normal(100, 60, samples)
    tables = {
        "geometry": {"kind": geometry} | GEOMETRIES[geometry]
        if geometry in GEOMETRIES
        else {"thickness": 20, "width": 400},
        "weld": WELDS[combination.weld],
        "cracks": [dict.fromkeys(list(keys)[:2], 3)],
        "load": _load(combination.load, geometry) | RESIDUALS[combination.residual],
        "law": law,
        "stop": {"length": 25} if geometry in ("hole", "double-hole", "table") else {},
        "solver": {"rtol": RTOL},
    }
    return jobs.Job(tables, inputs)


def combinations(seed: int) -> Iterator[Combination]:
    """In a fixed order."""
    rng, pairs = np.random.default_rng(seed), list(product(LAWS, LOADS))
    for geometry, pair in product(("surface", "row"), pairs):
        yield Combination(geometry, *pair, str(rng.choice(list(WELDS))))
    for geometry in GEOMETRIES:
        for place in rng.choice(len(pairs), 4, replace=False):
            yield Combination(geometry, *pairs[place])
    for pair in product(_FEELING_RATIO, LOADS):
        geometry, residual = rng.choice(["surface", "row", "edge", "pipe-axial"]), rng.choice(list(RESIDUALS)[1:])
        yield Combination(str(geometry), *pair, residual=str(residual))


def errors(combination: Combination, seed: int, referred: int, rtol: float) -> str:
    """The worst, in rtols, against the reference and against the tighter kernel."""
    job = job_for(combination, seed).changed(solver={"rtol": rtol})
    tight = job.changed(solver={"rtol": rtol / 100})
    tight.first(1).runner()()
    began = time.perf_counter()
    for size in (32, SAMPLES):
        exact = tight.first(size).runner()()
        if time.perf_counter() - began > _PATIENCE:
            break
    lives, few = job.first(size).runner()(), job.first(referred).changed(solver={"rtol": rtol / 10})
    tighter = jobs.worst_error(lives, exact) / rtol
    reference = jobs.worst_error(lives[:referred], few.runner(backend="reference")()) / rtol if referred else np.nan
    return f"reference {reference:5.2f}  tighter {tighter:5.2f} of {size:3}" + " WRONG" * bool(
        (referred and not reference <= 1) or not tighter <= 1
    )


def cost(combination: Combination, seed: int) -> str:
    """Over that of the same cracks under Paris's law at constant amplitude."""
    plain = combination._replace(law="paris", load="constant", residual="no residual")
    job, twin = job_for(combination, seed), job_for(plain, seed)
    # The fixed cost of a call would hide the twin's.
    many = twin._replace(inputs={path: np.concatenate([array] * 16) for path, array in twin.inputs.items()})
    seconds = jobs.timings({"own": job.runner(), "twin": many.runner()}, 2)
    ratio = 16 * seconds["own"].min() / seconds["twin"].min()
    return f"cost {ratio:7.1f}" + " DEAR" * bool(ratio > DEAR)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("measures", nargs="*", metavar="errors|costs", default=["errors", "costs"])
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--referred", type=int, default=2, help="samples to run on the reference backend")
    parser.add_argument("--rtol", type=float, default=RTOL, help="for the errors")
    parser.add_argument("--part", default="0/1", help="every Nth combination, from the Ith")
    parser.add_argument("--only", default="", help="those whose name holds this text")
    asked = parser.parse_args()
    first, stride = map(int, asked.part.split("/"))
    measures = {"errors": partial(errors, referred=asked.referred, rtol=asked.rtol), "costs": cost}
    for place, combination in list(enumerate(combinations(asked.seed)))[first::stride]:
        if asked.only in (name := " | ".join(combination)):
            found = (measures[measure](combination, asked.seed + place) for measure in asked.measures)
            print(f"{name:84}", *found, sep="  ", flush=True)


if __name__ == "__main__":
    main()
