"""The tables of docs/performance.md that are about the weld studies."""

from collections.abc import Iterator
from functools import partial

import jobs
import numpy as np
import weld_workloads as weld

import crackgrow
from crackgrow.case.batch import Options
from crackgrow.case.values import Values
from crackgrow.growth import on_kernels
from crackgrow.growth.life.outcomes import empty_outcome
from crackgrow.growth.packing.packed import pack
from crackgrow_kernels.stepping.job import EFFORT

Table = Iterator[list[str]]
_SAMPLES = {1: 20_000, 20: 1_000}
_STUDIES = [(load, cracks) for load in weld.LOADS for cracks in _SAMPLES]


def _seconds_a_life(cases: dict[str, jobs.Job], rounds: int = 7) -> dict[str, float]:
    seconds = jobs.timings({name: job.runner() for name, job in cases.items()}, rounds)
    return {name: seconds[name].min() / job.samples for name, job in cases.items()}


def welds() -> Table:
    yield ["Load", "1 crack: a life", "Speed-up", "20 cracks: a life", "Speed-up"]
    for load in weld.LOADS:
        cells, in_c = [], weld.build_baseline(load)
        for cracks, samples in _SAMPLES.items():
            job = weld.study(load, cracks, samples)
            few = job.first(samples // 50)
            ours, theirs = jobs.timings({"ours": job.runner(), "c": partial(in_c, few.inputs)}, 9).values()
            cells += [jobs.each(ours.min(), samples), f"**{50 * theirs.min() / ours.min():.0f}×**"]
        yield [load, *cells]


def _efforts(job: jobs.Job) -> np.ndarray:
    """Each sample's steps, times the cracks in them."""
    case = crackgrow.Case(**job.tables)
    with np.errstate(all="ignore"):
        packed = pack(case, Values(case.fixed_values() | job.inputs, job.samples))
        return on_kernels.grow(packed, empty_outcome(packed, "none"), Options()).summary[EFFORT]


def weld_samples() -> Table:
    yield ["Load", "Cracks", "Error against C", "Unanswered", "Slowest over median", "Work at 1e-4", "Work at 1e-6"]
    for load, cracks in _STUDIES:
        job = weld.study(load, cracks, 10_000, seed=1)
        lives, efforts, few = job.runner(2)(), _efforts(job), job.first(400 // cracks)
        error = jobs.worst_error(lives[: few.samples], weld.build_baseline(load)(few.inputs, 1e-4))
        tighter = [_efforts(few.changed(solver={"rtol": rtol})).sum() for rtol in (1e-4, 1e-6)]
        work = [f"{effort / efforts[: few.samples].sum():.1f}" for effort in tighter]
        slowest = efforts.max() / np.median(efforts[np.isfinite(lives)])
        yield [load, str(cracks), f"{error:.1e}", str(np.isnan(lives).sum()), f"{slowest:.1f}", *work]


def _with_random_law(job: jobs.Job) -> jobs.Job:
    rng = np.random.default_rng(5)
    drawn = {f"law.stages.{i}.m": rng.normal(m, 0.01 * m, job.samples) for i, m in enumerate(weld.EXPONENTS)}
    drawn["law.threshold"] = weld.THRESHOLD * np.exp(0.15 * rng.standard_normal(job.samples))
    return job._replace(inputs=job.inputs | drawn)


def random_law() -> Table:
    yield ["Load", "1 crack", "20 cracks"]
    for load in weld.LOADS:
        pairs = [weld.study(load, cracks, samples) for cracks, samples in _SAMPLES.items()]
        found = [_seconds_a_life({"fixed": job, "random": _with_random_law(job)}, 5) for job in pairs]
        yield [load, *(f"{each['random'] / each['fixed']:.1f}" for each in found)]


def signal() -> Table:
    yield ["Law", "rtol", "Constant amplitude", "20,000 points", "Ratio"]
    for preset in ("nasgro-2024-t3", "nasgro-7050-t7451", "hartman-schijve-7050-t7451"):
        for rtol in (1e-3, 1e-4):
            constant = jobs.nasgro().changed(law={"preset": preset}, solver={"rtol": rtol})
            history = jobs.scaled(constant, {"history": {"values": weld.signal() - 90}})
            found = _seconds_a_life({"constant": constant, "history": history}, 5)
            times = [jobs.each(seconds, 1) for seconds in found.values()]
            yield [preset, f"{rtol:.0e}", *times, f"{found['history'] / found['constant']:.1f}"]
