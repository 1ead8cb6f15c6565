"""What each model of a weld toe costs, over Bowness and Lee's: python benchmarks/toe_models.py"""

from collections.abc import Iterator
from typing import Any

import jobs
import numpy as np
import weld_workloads

_BOWNESS_LEE = {"model": "bowness-lee", "attachment_length": 40}
_ROUNDED = {"joint": "t-joint", "toe_angle": 45, "toe_radius": 1, "attachment_length": 40}
_BENT = {"membrane_range": 120, "bending_range": 40}


def _jobs() -> dict[str, jobs.Job]:
    found = {}
    for cracks, samples in (1, 20_000), (20, 400):
        found[f"{cracks}, Paris's law"] = jobs.tension(cracks, samples).changed(load=_BENT)
        found[f"{cracks}, two stages under waves"] = weld_workloads.study("waves", cracks, samples // 2)
    return found


def _welds(job: jobs.Job) -> dict[str, jobs.Job]:
    def at(weld: dict[str, Any]) -> jobs.Job:
        return job.changed(without=tuple(path for path in job.inputs if path.startswith("weld.")), weld=weld)

    rng, shape, own = np.random.default_rng(0), job.inputs["cracks.depth"].shape, at(_ROUNDED)
    own.inputs.update({"cracks.toe_angle": rng.uniform(30, 60, shape), "cracks.toe_radius": rng.uniform(0.2, 2, shape)})
    return {"bowness-lee": at(_BOWNESS_LEE), "Rounded": at(_ROUNDED), "Nothing said": at({}), "Each its own toe": own}


def toes() -> Iterator[list[str]]:
    """The median of the rounds' own ratios."""
    for row, (name, job) in enumerate(_jobs().items()):
        seconds = jobs.timings({model: each.runner() for model, each in _welds(job).items()}, 7)
        theirs = seconds.pop("bowness-lee")
        if not row:
            yield ["Cracks and load", "A life by Bowness and Lee", *seconds]
        yield [name, jobs.each(theirs.min(), job.samples), *(f"{np.median(x / theirs):.2f}" for x in seconds.values())]


if __name__ == "__main__":
    print(*(f"| {' | '.join(row)} |" for row in toes()), sep="\n")
