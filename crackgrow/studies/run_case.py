"""Runs a case: one sample, a population, a sweep, or a population at each point of a sweep."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np

from crackgrow.case.base import Case
from crackgrow.case.batch import Batch, Options
from crackgrow.case.toml_file import as_case
from crackgrow.errors import InputError, nearest
from crackgrow.results import tallies
from crackgrow.results.files import check_apart
from crackgrow.results.gathering import FileStore, MemoryStore, Store
from crackgrow.results.raw_run import Record, describe
from crackgrow.results.result import Result
from crackgrow.studies.execution.chunks import LANES, gaps
from crackgrow.studies.execution.dispatch import Engine
from crackgrow.studies.execution.engine_in_parts import EngineInParts
from crackgrow.studies.execution.executors import MAX_THREADS, Executor, Threads
from crackgrow.studies.execution.kept_tables import kept_tables
from crackgrow.studies.execution.machine import available_cores
from crackgrow.studies.sampling.given_inputs import SAMPLES_FOR_CAUTIONS, check_inputs, from_table
from crackgrow.studies.sampling.plan import Plan
from crackgrow.studies.sampling.plans_in_parts import PlanInParts, plan_for

Progress = Callable[[int, int], None]
_BACKENDS = ("kernel", "reference")


def run(
    case: Case | Mapping[str, Any] | str | os.PathLike[str],
    inputs: Any = None,
    threads: int | None = None,
    backend: str = "kernel",
    output: str | os.PathLike[str] | None = None,
    *,
    columns: Mapping[str, Any] | None = None,
    force: bool = False,
    resume: bool = False,
    scheduler: str | None = None,
    client: Any = None,
    chunk_size: int | None = None,
    progress: Progress | None = None,
    notify: Callable[[str], None] | None = None,
    law: Callable[..., Any] | None = None,
    geometry: Callable[..., Any] | None = None,
) -> Result:
    """Runs a case, which may also be given as a dictionary or a file's path.

    No result depends on `threads`, `chunk_size` or the cluster.

    Args:
        case: A `Case`, a dictionary shaped like a case file, or the path of one.
        inputs: Dotted paths to arrays with one row a sample, in bare-number units. They replace the case's values.
            Or a pandas frame or a table's file, headed by those paths.
        threads: All available cores by default; one for the reference backend.
        backend: "kernel", or "reference" for NumPy and SciPy.
        output: An HDF5 file that the results are streamed to.
        columns: Which column of that frame or file gives which path.
        force: Overwrite `output`.
        resume: Finish an interrupted run to `output`.
        scheduler: The address of a Dask scheduler to run on.
        client: A Dask client to run on.
        chunk_size: Samples in a task; by default it follows the measured speed.
        progress: Called with the samples finished and their total, from any thread.
        notify: Called with a message before slow work, such as compiling.
        law: A growth rate as a function of ΔK and the stress ratio, in place of the case's law.
        geometry: A geometry of your own, for the reference backend.

    Returns:
        The lives and all else that the case asks for. Read its `warnings` before you use its numbers.

    Raises:
        InputError: The case or an argument cannot be used. One bad sample among many is only marked as invalid.
    """
    case = as_case(case)
    options = _options(backend, law, geometry, notify)
    _check_count("threads", threads, MAX_THREADS)
    _check_count("chunk_size", chunk_size, 2**24)
    if scheduler is not None and client is not None:
        raise InputError("scheduler: give a scheduler's address or a client, not both")
    if resume and output is None:
        raise InputError("resume: name the output file of the run to finish")
    case, inputs, index = from_table(case, inputs, columns)
    with case.unchanging():
        given = check_inputs(case, inputs)
        plan = plan_for(case, {path: array.shape for path, array in given.items()})
        if _asks_questions(case):
            from crackgrow.reliability import answering

            answering.check(plan)
        functions = [name for name in ("law", "geometry") if getattr(options, name)]
        describe_run = partial(describe, plan, backend=backend, functions=functions)
        draws_more = plan.study.rare_event or plan.study.sensitivity or plan.study.epistemic
        tasks = MAX_THREADS if draws_more else -(-plan.rows // (chunk_size or LANES))
        workers = min(threads or (available_cores() if backend == "kernel" and tasks > 1 else 1), tasks)

        def compute(store: Store) -> Record:
            with _executor_for(plan, options, workers, scheduler if client is None else client) as executor:
                engine = (EngineInParts if isinstance(plan, PlanInParts) else Engine)(executor, given, chunk_size)
                if functions and store.recovered:
                    _check_same_functions(engine, store)
                return _compute(engine, store, progress, notify)

        if output is None:
            return Result(compute(MemoryStore(plan, describe_run, given)), case, None, options, index, plan)

    from crackgrow.results.hdf5 import contents
    from crackgrow.results.hdf5.writer import ResultsWriter

    check_apart(Path(output), case.files_read())
    packed = contents.pack_case(case)
    identity = contents.identify(packed, given, backend, functions)
    with ResultsWriter(Path(output), identity, force=force, resume=resume) as writer:
        if not writer.finished:
            record = compute(FileStore(plan, describe_run, writer))
            found = tallies.find(record, plan, tallies.tally(record))
            writer.finish(partial(contents.complete, record, found, packed))
        record, _, found = contents.read_result(writer.path)
    return Result(record, case, found, options, index, plan)


@contextmanager
def _executor_for(plan: Plan, options: Options, threads: int, cluster: Any) -> Iterator[Executor]:
    """`cluster` is None, a Dask client, or a scheduler's address."""
    if cluster is None:
        yield Threads(plan, options, threads)
    else:
        from crackgrow.studies.execution.cluster import Cluster, connected

        with connected(cluster) as client:
            yield Cluster(plan, options, client)


def _asks_questions(case: Case) -> bool:
    """A run that asks none does not pay for importing them."""
    return case.study is not None or case.solve is not None or case.required is not None or case.sites is not None


def _options(backend: Any, law: Any, geometry: Any, notify: Any) -> Options:
    if backend not in _BACKENDS:
        raise InputError(f"backend: unknown backend '{backend}'; {nearest(str(backend), _BACKENDS)}")
    for name, function in ("law", law), ("geometry", geometry):
        if function is not None and not callable(function):
            raise InputError(f"{name}: expected a function, not {type(function).__name__}")
    if geometry is not None and backend != "reference":
        raise InputError('geometry: a Python geometry needs backend="reference"')
    return Options(backend=backend, law=law, geometry=geometry, notify=notify)


def _check_count(name: str, count: Any, most: int) -> None:
    if count is not None and (
        isinstance(count, bool) or not isinstance(count, Integral) or not 1 <= int(count) <= most
    ):
        raise InputError(f"{name}: must be a whole number from 1 to {most:,}, not {count!r}")


def _check_same_functions(engine: Engine, store: Store) -> None:
    """A function cannot be digested, so a few finished samples are computed again."""
    record, (start, stop) = store.record(), store.recovered[0]
    stop, name = min(stop, start + LANES), record.description.result
    again = engine.rows([(start, stop)], "none").columns[name]
    if not np.allclose(again, record.arrays[name][start:stop], rtol=1e-9, atol=0, equal_nan=True):
        raise InputError("cannot resume: the Python law or geometry has changed since this run began")


def _remarks(engine: Engine) -> tuple[list[str], list[str]]:
    """The warnings and the notes of one part of the plan, from the first samples of its first and last points."""
    plan, count = engine.plan, min(engine.plan.samples, SAMPLES_FOR_CAUTIONS)
    heads = [engine.values(first, first + count) for first in dict.fromkeys([0, plan.rows - plan.samples])]
    with plan.case.unchanging():
        cautions = [caution for values in heads for caution in plan.case.cautions(values)]
        return [*cautions, *_cautions(plan)], list(plan.case.notes(heads[0].take(slice(1))))


def _cautions(plan: Plan) -> Iterator[str]:
    if plan.given and plan.study.samples not in (None, plan.samples):
        yield f"study.samples is ignored: the inputs give {plan.samples:,} samples"
    elif plan.samples > 1 and plan.study.samples and not plan.given and not plan.is_random:
        yield "study.samples: no input is random, so all samples are the same"
    if plan.samples == 1 and plan.study.service_cycles and not plan.study.sizes:
        yield "study.service_cycles: one sample gives no failure probability"


def _compute(engine: Engine, store: Store, progress: Progress | None, notify: Callable[[str], None] | None) -> Record:
    plan = engine.plan
    finished = sum(stop - start for start, stop in store.recovered)
    kept = plan.kept_rows()
    # First, so that too many are refused before the population is computed.
    tables = kept_tables(engine, kept) if kept and (plan.rows > 1 or finished) else {}

    def keep(start: int, stop: int, batch: Batch, inputs: dict[str, Any]) -> None:
        nonlocal finished
        store.put(start, stop, batch, inputs)
        if plan.rows == 1:
            tables.update(batch.tables)
        finished += stop - start
        if progress:
            progress(finished, plan.rows)

    if progress:
        progress(finished, plan.rows)
    engine.stream(gaps(store.recovered, plan.rows), "full" if plan.rows == 1 else "none", keep)
    record = store.record()
    said = [((), ()) if part.plan.fault else _remarks(part) for part in engine.parts]
    record.remarks.add(*map(plan.case.attributed, zip(*said, strict=True)))
    record.remarks.add(notes=plan.case.choices.notes() if plan.case.choices else ())
    record.kept, record.tables = np.array(kept, dtype=np.int64), tables
    if _asks_questions(plan.case):
        from crackgrow.reliability import answering

        answering.answer(engine, record, notify, store.once)
    return record
