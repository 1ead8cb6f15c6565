"""The tables of docs/performance.md that are about models of a row, structures and small calls."""

from collections.abc import Callable, Iterator
from functools import partial

import jobs
import numpy as np
import weld_workloads as weld
import workloads

import crackgrow

Table = Iterator[list[str]]
_PROFILE = {"depths": [0, 0.4, 1, 2, 4, 8, 14, 20], "ranges": [260, 190, 150, 125, 105, 80, 45, 15]}
_PIPE = {"side": "inner", "inner_radius": 200, "thickness": workloads.THICKNESS}


def rows() -> Table:
    yield ["Over the published model", "20 cracks", "200 cracks"]
    models = {
        "published": {},
        '`row = "complete"`': {"row": "complete"},
        '`interaction = "3d"`': {"interaction": "3d"},
        "Both": {"row": "complete", "interaction": "3d"},
    }
    found = []
    for job in jobs.tension(20, 600), jobs.tension(200, 50):
        calls = {name: job.changed(model=model).runner() for name, model in models.items()}
        narrow = {"thickness": workloads.THICKNESS, "width": 30 * job.inputs["cracks.depth"].shape[1]}
        calls['`row = "complete"`, with a width'] = job.changed(geometry=narrow, model={"row": "complete"}).runner()
        both = {name: calls[name] for name in ("published", "Both")}
        seconds = (
            jobs.timings({name: call for name, call in calls.items() if name != "Both"}, 80),
            jobs.timings(both, 8),
        )
        # The median of the rounds' own ratios, since the least times of two calls may come from unlike moments.
        found.append({name: np.median(own[name] / own["published"]) for own in seconds for name in list(own)[1:]})
    for name in found[0]:
        yield [name, *(f"{each[name]:.2f}" for each in found)]


def structures() -> Table:
    yield ["One crack, rtol 1e-4", "A life", "Times a plate in tension"]
    plate = jobs.tension(1, 50_000)
    centred = plate.changed(without=("cracks.position",))
    axial = jobs.scaled(centred, {"pressure_range": 11}, geometry=_PIPE | {"kind": "pipe-axial"})
    walls = {"geometry.thickness": np.random.default_rng(0).normal(20, 1, plate.samples)}
    cases = {
        "Plate": plate,
        "Plate, fitted K": plate.changed(model={"solution": "fitted"}),
        "Plate, eight-point profile": jobs.scaled(plate, {"profile": _PROFILE}),
        "Pipe, axial": axial,
        "Pipe, axial, random thickness": axial._replace(inputs=axial.inputs | walls),
        "Pipe, girth": jobs.scaled(
            centred, {"pressure_range": 10, "moment_range": 2e8}, geometry=_PIPE | {"kind": "pipe-circumferential"}
        ),
    }
    seconds = jobs.timings({name: job.runner() for name, job in cases.items()}, 25)
    for name, spent in seconds.items():
        yield [name, jobs.each(spent.min(), plate.samples), f"{spent.min() / seconds['Plate'].min():.1f}"]


def _least(call: Callable[[], object], rounds: int) -> float:
    """Of calls that follow each other, as an optimiser's do."""
    return jobs.timings({0: call}, rounds)[0].min()


def small_calls() -> Table:
    yield ["Call", "Takes", "In C's lives", "Speed-up"]
    plain, in_c = jobs.tension(1, 1_000), partial(workloads.build_baseline(), width=workloads.WIDTH[1])
    one, row = plain.first(1), weld.study("waves", 20, 1)
    calls = {
        "`run`, 1,000 samples": (plain.runner(), plain, in_c),
        "`prepare`, one sample": (partial(crackgrow.prepare(one.tables), one.inputs), one, in_c),
        "`run`, one sample with its history": (one.runner(), one, in_c),
        "`run`, one row of 20 cracks under waves": (row.runner(), row, weld.build_baseline("waves")),
    }
    for name, (ours, job, theirs) in calls.items():
        # The C program is given many samples where it can be, so that calling it costs it nothing.
        many = job if job is row else plain
        turns = [(_least(ours, 30), _least(partial(theirs, many.inputs), 1)) for _ in range(8)]
        own, lives = np.min(turns, axis=0)
        cost = own / (lives / many.samples)
        yield [name, f"{own * 1e3:.2f} ms", f"{cost:.1f}", f"{job.samples / cost:.2g}×"]
