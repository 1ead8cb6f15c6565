"""The tables of docs/performance.md that are about models of a row, structures, solving and small calls."""

from collections.abc import Callable, Iterator
from functools import partial

import jobs
import numpy as np
import questions as of_questions
import weld_workloads as weld
import workloads

import crackgrow

Table = Iterator[list[str]]
_PROFILE = {"depths": [0, 0.4, 1, 2, 4, 8, 14, 20], "ranges": [260, 190, 150, 125, 105, 80, 45, 15]}
_ZIGZAG = {"depths": [0, 1, 2, 4, 6, 9, 13, 20], "ranges": [100, 100, 170, 120, 160, 60, 100, 20]}
_PIPE = {"side": "inner", "inner_radius": 200, "thickness": workloads.THICKNESS}


def _ratio(job: jobs.Job, other: jobs.Job, rounds: int) -> str:
    """The median of the rounds' own ratios, since the least times of two calls may come from unlike moments."""
    own, theirs = jobs.timings({"own": job.runner(), "other": other.runner()}, rounds).values()
    return f"{np.median(own / theirs):.2f}"


def rows() -> Table:
    yield ["Over the published model", "20 cracks", "200 cracks"]
    published, complete, three_d = (
        (jobs.tension(20, 1_000), jobs.tension(200, 80)),
        {"row": "complete"},
        {"row": "published", "interaction": "3d"},
    )
    for name, model, rounds in (
        ('`row = "complete"`', complete, 20),
        ('`interaction = "3d"`', three_d, 20),
        ("Both", three_d | complete, 5),
    ):
        yield [name, *(_ratio(job.changed(model=model), job, rounds) for job in published)]
    plates = [{"thickness": workloads.THICKNESS, "width": width} for width in (600, 6_000)]
    narrow = [job.changed(geometry=plate) for job, plate in zip(published, plates, strict=True)]
    yield [
        '`row = "complete"`, in a plate with a width',
        *(_ratio(job.changed(model=complete), job, 15) for job in narrow),
    ]


def structures() -> Table:
    yield ["One crack, rtol 1e-4", "A life", "Times a plate in tension"]
    plate = jobs.tension(1, 50_000)
    centred = plate.changed(without=("cracks.position",))
    axial = jobs.scaled(centred, {"pressure_range": 11}, geometry=_PIPE | {"kind": "pipe-axial"})
    walls = {"geometry.thickness": np.random.default_rng(0).normal(20, 1, plate.samples)}
    cases = {
        "Plate": plate,
        "Plate, fitted K": centred.changed(model={"solution": "fitted"}),
        "Plate, off centre, in the default model": plate.changed(model={}),
        "Plate, eight-point profile": jobs.scaled(plate, {"profile": _PROFILE}),
        "Pipe, axial": axial,
        "Pipe, axial, random thickness": axial._replace(inputs=axial.inputs | walls),
        "Pipe, girth": jobs.scaled(
            centred, {"pressure_range": 10, "moment_range": 2e8}, geometry=_PIPE | {"kind": "pipe-circumferential"}
        ),
        "Plate, eight points in a zigzag": jobs.scaled(plate, {"profile": _ZIGZAG}),
    }
    seconds = jobs.timings({name: job.runner() for name, job in cases.items()}, 15)
    for name, spent in seconds.items():
        yield [name, jobs.each(spent.min(), plate.samples), f"{spent.min() / seconds['Plate'].min():.1f}"]


def questions() -> Table:
    yield ["`examples/offshore-weld.toml`", "Takes"]
    cases = {"The tolerable depth at 50 lengths": of_questions.curve(), "2,000 lives": of_questions.population()}
    seconds = jobs.timings({name: partial(crackgrow.run, case, threads=1) for name, case in cases.items()}, 60)
    yield from ([name, f"{spent.min() * 1e3:.1f} ms"] for name, spent in seconds.items())
    yield ["The median of their ratios", f"{np.median(np.divide(*seconds.values())):.2f}"]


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
