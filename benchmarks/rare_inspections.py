"""How few lives give a probability of about 1e-7 with inspections, against a quadrature, over many seeds.

python benchmarks/rare_inspections.py [--seeds N]

The must is a coefficient of variation of 10 % from 2,000 lives, and the goal is that from 500. Every life that is
grown counts, the population's and the search's alike.
"""

import argparse
import math
from typing import Any, NamedTuple
from unittest import mock

import numpy as np
from scipy import stats

import crackgrow
from crackgrow.studies.execution import dispatch

MUST, GOAL, MOST_COV = 2000, 500, 0.1
_POPULATION, _STRESS, _COEFFICIENT, _END = 16, 50.0, 1e-11, 20.0


class Job(NamedTuple):
    """A centre crack in an infinite plate. Each spread is that of an input's logarithm."""

    coefficient: float
    stresses: tuple[float, ...]
    size: float
    service: float
    inspections: int
    median_size: float


JOBS = {
    "one input, two inspections": Job(0.4, (), 0.0, 1.28e6, 2, 4.0),
    "three inputs, four inspections": Job(0.3, (0.1,), 0.3, 1.35e6, 4, 4.0),
    "five inputs, two inspections": Job(0.3, (0.06, 0.06, 0.05), 0.3, 8.3e5, 2, 4.0),
    "five inputs, nine fine inspections": Job(0.3, (0.06, 0.06, 0.05), 0.3, 3.2e6, 9, 3.0),
}


def _lognormal(median: float, spread: float) -> Any:
    return {"distribution": "lognormal", "median": median, "sigma_ln": spread} if spread else median


def case_of(job: Job, lives: int, seed: int) -> dict[str, Any]:
    """Its population and its search take so many lives together."""
    stress, scale, factor = (*job.stresses, 0.0, 0.0, 0.0)[:3]
    inspection = {"interval": job.service / (job.inspections + 1), "repair": "perfect"}
    return {
        "geometry": {"kind": "centre"},
        "cracks": [{"half_length": _lognormal(1.0, job.size), "stress_factor": _lognormal(1.0, factor)}],
        "load": {"membrane_range": _lognormal(_STRESS, stress), "scale": _lognormal(1.0, scale)},
        "law": {"C": _lognormal(_COEFFICIENT, job.coefficient), "m": 3, "rate_unit": "m/cycle", "k_unit": "MPa*m^0.5"},
        "stop": {"length": _END},
        "study": {
            "samples": _POPULATION,
            "seed": seed,
            "service_cycles": job.service,
            "rare_event": {"lives": lives - _POPULATION},
            "inspection": inspection | {"median_size": job.median_size, "exponent": 3, "size": "length"},
        },
    }


def exact(job: Job) -> float:
    """The rate's factors make one lognormal, so it is an integral over that and the initial size."""
    scores = np.linspace(-8, 9, 171) if job.size else np.zeros(1)
    start, shares = np.exp(job.size * scores)[:, None], stats.norm.pdf(scores) / stats.norm.pdf(scores).sum()
    span = np.maximum(start**-0.5 - _END**-0.5, 1e-12)
    median = 2 * span * 1e3**0.5 / (_COEFFICIENT * (_STRESS * math.sqrt(math.pi)) ** 3)
    spread = math.hypot(job.coefficient, *(3 * each for each in job.stresses))
    dates, (nodes, weights) = np.linspace(0, job.service, job.inspections + 2), np.polynomial.legendre.leggauss(60)
    total = 0.0
    for number in range(job.inspections + 1):
        half = (dates[number + 1] - dates[number]) / 2
        lives = dates[number] + half * (nodes + 1)
        density = stats.lognorm.pdf(lives, spread, scale=median)
        for date in dates[1 : number + 1]:
            density /= 1 + (2 * (start**-0.5 - span * date / lives) ** -2 / job.median_size) ** 3
        total += half * shares @ density @ weights
    return float(total)


class Measured(NamedTuple):
    """Over the seeds. The error is the root of the mean square about the exact value, so it takes in any bias."""

    error: float
    stated_cov: float
    covered: float
    lives: int


def measure(job: Job, lives: int, seeds: int) -> Measured:
    truth, rows = exact(job), []
    for seed in range(seeds):
        with mock.patch.object(dispatch, "evaluate", wraps=dispatch.evaluate) as calls:
            result = crackgrow.run(case_of(job, lives, seed), threads=1)
        found = result.summary()["inspection"]["failure_probability"][0]
        grown = sum(call.args[1].samples for call in calls.call_args_list)
        rows.append((found["value"], found["lower"], found["upper"], grown))
    values, lower, upper, grown = np.array(rows).T
    stated = np.median((upper - lower) / values) / (2 * stats.norm.ppf(0.975))
    error = math.sqrt(np.mean(np.square(values / truth - 1)))
    return Measured(error, float(stated), float(np.mean((lower <= truth) & (truth <= upper))), int(grown.max()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=100)
    seeds, missed = parser.parse_args().seeds, False
    print(f"{'job':36}{'exact':>9}{'lives':>7}{'error':>8}{'stated':>8}{'covered':>9}")
    for name, job in JOBS.items():
        for lives in MUST, GOAL:
            found = measure(job, lives, seeds)
            missed |= lives == MUST and (found.error > MOST_COV or found.lives > MUST)
            print(
                f"{name:36}{exact(job):9.1e}{found.lives:7}{found.error:8.1%}{found.stated_cov:8.1%}{found.covered:9.0%}"
            )
    raise SystemExit(missed)


if __name__ == "__main__":
    main()
