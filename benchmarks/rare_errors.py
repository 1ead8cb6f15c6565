"""Two searches for errors that strike one sample in thousands, over harsh random jobs.

    python benchmarks/rare_errors.py properties [FIRST_SEED [JOBS]] [--alike N] [--report-every N] [--keep FOLDER]
    python benchmarks/rare_errors.py stepping [FIRST_SEED [JOBS]]

`properties` changes each job in ways that must leave its lives alone, or may only shorten them, and sends one of its
samples through the terminal and the report. `--keep` writes the case files of what it finds. Most of a job's time is
compiling, so with `--alike` that many jobs in turn have the same features, with numbers of their own.

`stepping` holds each job against a far tighter run. A job is one of `combinations`, with a residual stress, a model of
the row and other features drawn at random. Both runs are on the kernel, so this finds no fault of a formula.

A job takes a few seconds.
"""

import argparse
import sys
import time
from pathlib import Path
from typing import Any

import jobs
import numpy as np
from combinations import LAWS, WELDS, Combination, job_for
from properties import as_toml, findings, random_case

from crackgrow import InputError

SAMPLES, RTOLS, TIGHT = 1000, (1e-3, 1e-4), 1e-6
# A sample that needs more steps is counted as unanswered. A job keeps as many samples as take about so many seconds.
_MOST_STEPS, _SECONDS = 20_000, 5.0
_GEOMETRIES = ("surface", "surface", "row", "row", "row", "row", "edge", "pipe-axial", "corner-hole", "embedded")
_LOADS = ("constant", "constant", "3 blocks", "3 blocks", "64 blocks", "mixed blocks", "weibull")


def _pick(rng: np.random.Generator, *choices: Any) -> Any:
    return choices[rng.integers(len(choices))]


def _vary_row(job: jobs.Job, rng: np.random.Generator) -> None:
    half_lengths = job.inputs["cracks.half_length"]
    job.tables["model"] |= {
        "row": _pick(rng, "published", "complete"),
        "interaction": _pick(rng, True, True, "3d", False),
        "coalescence": _pick(rng, "touch", "touch", "touch", "asme-1980", "pd6493", "half-depth"),
    }
    if rng.random() < 0.4:
        right = np.cumsum(2 * half_lengths + 10 ** rng.uniform(-6, 1, half_lengths.shape), axis=1)
        job.inputs["cracks.position"] = right - half_lengths - right[:, -1:] / 2
    if rng.random() < 0.4:
        job.inputs["cracks.offset"], job.tables["model"]["largest_offset"] = rng.normal(0, 1, half_lengths.shape), 1.5
    if rng.random() < 0.3:
        job.inputs["cracks.stress_factor"] = rng.lognormal(0, 0.2, half_lengths.shape)
    if rng.random() < 0.2:
        job.inputs["cracks.initiation_cycles"] = rng.exponential(3e5, half_lengths.shape)


def harsh_job(seed: int) -> tuple[Combination, jobs.Job]:
    """What it started from, and the job."""
    rng = np.random.default_rng(seed)
    geometry = _pick(rng, *_GEOMETRIES)
    in_plate = geometry in ("surface", "row")
    weld = _pick(rng, *WELDS) if in_plate and rng.random() < 0.5 else "no weld"
    combination = Combination(geometry, _pick(rng, *LAWS), _pick(rng, *_LOADS), weld)
    job = job_for(combination, seed, SAMPLES).changed(model={"surface_closure": in_plate and rng.random() < 0.25})
    if (draw := rng.random()) < 0.3:
        job.tables["load"]["residual"], job.inputs["load.residual"] = 20, rng.normal(20, 80, SAMPLES)
    elif draw < 0.7 and geometry not in ("corner-hole", "embedded"):
        depths, stresses = rng.uniform([2, 8], [6, 14]), rng.uniform([100, -50, -300, 0], [350, 100, -50, 200])
        job.tables["load"]["residual"] = {"depths": [0, *depths, 20, 60], "stresses": [*stresses, 0]}
    if rng.random() < 0.3:
        job.tables["stop"]["toughness"] = rng.uniform(1200, 2500)
    if geometry == "row":
        _vary_row(job, rng)
    return combination, job


def searched(job: jobs.Job) -> str:
    """For each rtol: the worst error as a part of it, that sample, and how many samples are beyond it."""

    def lives(rtol: float, samples: int) -> Any:
        return job.first(samples).changed(solver={"rtol": rtol, "max_steps": _MOST_STEPS}).runner()()

    lives(TIGHT, 2)
    began = time.perf_counter()
    lives(TIGHT, 24)
    samples = int(np.clip(24 * _SECONDS / (time.perf_counter() - began), 48, SAMPLES))
    exact, found = lives(TIGHT, samples), f"samples {samples:4}"
    for rtol in RTOLS:
        own = lives(rtol, samples)
        with np.errstate(invalid="ignore", divide="ignore"):
            # A life of under one cycle is a fracture at once, however it is counted.
            skipped = (own == exact) | np.isnan(own + exact) | (np.maximum(own, exact) < 1)
            errors = np.where(skipped, 0.0, np.abs(own / exact - 1) / rtol)
        found += f" | worst {errors.max():.2f} at {errors.argmax()}, beyond {np.sum(errors > 1)}"
    return found + f" | unanswered {np.isnan(own).sum()}"


def search_properties(seeds: range, alike: int, report_every: int, folder: Path | None) -> None:
    found = refused = 0
    for seed in seeds:
        print(f"job {seed}", end="\r", file=sys.stderr)
        case = random_case(seed, seed // alike)
        try:
            for number, (what, cases) in enumerate(findings(case, seed, seed // alike, seed % report_every == 0)):
                found += 1
                print(f"{seed:4}.{number} {what}", flush=True)
                for one, letter in zip(cases if folder else (), "ab", strict=False):
                    Path(folder or "", f"{seed}.{number}{letter}.toml").write_text(as_toml(one), encoding="utf-8")
        except InputError as error:
            refused += 1
            print(f"{seed:4} is refused: {error}", flush=True)
    print(f"{len(seeds) - refused} jobs were run and {refused} refused, with {found} findings")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("search", choices=["properties", "stepping"])
    parser.add_argument("first_seed", type=int, nargs="?", default=0)
    parser.add_argument("jobs", type=int, nargs="?", default=200)
    parser.add_argument("--report-every", type=int, default=1)
    parser.add_argument("--alike", type=int, default=1)
    parser.add_argument("--keep", type=Path)
    asked = parser.parse_args()
    seeds = range(asked.first_seed, asked.first_seed + asked.jobs)
    if asked.search == "properties":
        search_properties(seeds, asked.alike, asked.report_every, asked.keep)
        return
    for seed in seeds:
        combination, job = harsh_job(seed)
        print(f"{seed:4} {' | '.join(combination[:4]):64}", searched(job), flush=True)


if __name__ == "__main__":
    main()
