"""What is timed, and how."""

import time
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import workloads

import crackgrow

PARIS = {"C": 3e-13, "m": 3, "rate_unit": "mm/cycle", "k_unit": "MPa*mm^0.5"}
# By the number of cracks: rtol, and samples for about a fifth of a second.
HEADLINE = {1: (1e-4, 300_000), 2: (1e-3, 80_000), 20: (1e-3, 4_000), 200: (1e-3, 320)}


class Job(NamedTuple):
    """A case and its population."""

    tables: dict[str, Any]
    inputs: dict[str, Any]

    @property
    def samples(self) -> int:
        return len(self.inputs["cracks.depth"])

    def first(self, samples: int) -> "Job":
        return self._replace(inputs={path: array[:samples] for path, array in self.inputs.items()})

    def changed(self, without: tuple[str, ...] = (), **tables: Any) -> "Job":
        return Job(self.tables | tables, {path: array for path, array in self.inputs.items() if path not in without})

    def runner(self, threads: int = 1, **options: Any) -> Callable[[], Any]:
        """The public call, from arrays to lives."""
        case = crackgrow.Case(**self.tables)
        return lambda: crackgrow.run(case, inputs=self.inputs, threads=threads, **options).cycles

    def exact(self) -> Any:
        return self.changed(solver={"rtol": 1e-8}).runner(threads=2)()


def tension(cracks: int, samples: int | None = None, rtol: float | None = None) -> Job:
    """One of the standard workloads."""
    usual_rtol, usual_samples = HEADLINE.get(cracks, (1e-3, 64))
    width = workloads.WIDTH.get(cracks)
    tables = {
        "geometry": {"thickness": workloads.THICKNESS, "width": width},
        "cracks": [{"depth": 1, "half_length": 1}],
        "load": {"membrane_range": 120},
        "law": PARIS,
        "model": {"row": "published"},
        "stop": {"depth_fraction": workloads.STOP},
        "solver": {"rtol": rtol or usual_rtol},
    }
    return Job(tables, workloads.population(samples or usual_samples, cracks))


def welded_bending(samples: int = 100_000) -> Job:
    """The single-crack workload at a weld toe, with its stress as bending."""
    job = tension(1, samples)
    job.inputs["load.bending_range"] = job.inputs.pop("load.membrane_range")
    return job.changed(load={"bending_range": 120}, weld={"model": "dijkstra", "toe_angle": 45, "toe_radius": 1})


def scaled(job: Job, load: dict[str, Any], **tables: Any) -> Job:
    """A standard workload under another load, with the same scatter in its size."""
    scale = {"load.scale": job.inputs["load.membrane_range"] / 120}
    return job._replace(inputs=job.inputs | scale).changed(("load.membrane_range",), load=load, **tables)


def spectrum(threshold: float | None, samples: int) -> Job:
    """64 levels from 10 to 250 MPa, the small ones commonest."""
    blocks = [{"membrane_range": size, "cycles": round(1e4 * np.exp(-size / 40))} for size in np.linspace(10, 250, 64)]
    return scaled(tension(1, samples), {"blocks": blocks}, law=PARIS | {"threshold": threshold})


def nasgro(samples: int = 40_000) -> Job:
    return tension(1, samples).changed(without=("law.C", "law.m"), law={"preset": "nasgro-2024-t3"})


def retarded(model: str, samples: int = 256) -> Job:
    """A random history of about 330 cycles, in order."""
    history = {"values": np.random.default_rng(0).uniform(0, 1, 1000), "scale": 250}
    job = scaled(
        tension(1, samples),
        {"history": history},
        law=PARIS | {"kind": "walker", "n": 0.6},
        retardation={"model": model, "exponent": 1.4 if model == "wheeler" else None},
        material={"yield_strength": 400},
    )
    job.inputs["law.C"] = job.inputs["law.C"] * 20
    return job


def timings(calls: Mapping[Any, Callable[[], Any]], rounds: int = 15) -> dict[Any, Any]:
    """The seconds of each call in every round. The calls take turns, so that a busy moment falls on all alike."""
    seconds: dict[Any, list[float]] = {name: [] for name in calls}
    for _ in range(rounds + 1):
        for name, call in calls.items():
            began = time.perf_counter()
            call()
            seconds[name].append(time.perf_counter() - began)
    return {name: np.array(spent[1:]) for name, spent in seconds.items()}


def each(seconds: float, samples: int) -> str:
    """The time for one, in words."""
    return f"{seconds / samples * 1e6:,.{2 if seconds / samples < 1e-5 else 0}f} µs"


def worst_error(lives: Any, exact: Any) -> float:
    """A crack that arrests in both has no error; one that arrests in only one fails."""
    with np.errstate(invalid="ignore"):
        return float(np.max(np.where(lives == exact, 0.0, np.abs(lives / exact - 1))))
