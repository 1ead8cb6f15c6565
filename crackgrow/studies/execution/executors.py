"""Runs tasks on threads or on a Dask cluster."""

import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, Protocol

import numpy as np

from crackgrow.case.batch import Options
from crackgrow.errors import InputError
from crackgrow.studies.sampling.plan import Plan

MAX_THREADS = 1024
_KEPT_BYTES = 16 << 20
# Computes one task, wherever it runs.
Work = Callable[[Plan, Options, Any], Any]
# Takes a task, its outcome and the seconds it took. Never called twice at once.
Done = Callable[[Any, Any, float], None]


class Executor(Protocol):
    """Holds a bounded number of tasks at a time, and takes each from the iterator only when it is needed."""

    plan: Plan
    workers: int
    # How long a task should take.
    seconds: float

    def run(self, work: Work, tasks: Iterator[Any], done: Done) -> None: ...


def available_cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _timed(work: Work, job: tuple[Plan, Options], task: Any) -> tuple[Any, float]:
    began = time.perf_counter()
    return work(*job, task), time.perf_counter() - began


class Threads:
    """The calling thread only waits, even beside one worker: inside a kernel it could not notice Ctrl-C."""

    seconds = 0.25

    def __init__(self, plan: Plan, options: Options, workers: int) -> None:
        self.plan, self._options, self.workers = plan, options, workers
        # Once glibc has freed a block this large it keeps smaller ones for reuse. Otherwise it returns every chunk's
        # arrays to the system, and faulting them in again costs a tenth of the kernel's time.
        np.empty(_KEPT_BYTES, np.uint8)

    def run(self, work: Work, tasks: Iterator[Any], done: Done) -> None:
        cancel = np.zeros(1, dtype=np.uint8)
        job = self.plan, replace(self._options, cancel=cancel)
        taking, giving = threading.Lock(), threading.Lock()
        ended = threading.Semaphore(0)
        failures: list[BaseException] = []

        def serve() -> None:
            try:
                while not cancel[0]:
                    with taking:
                        task = next(tasks, None)
                    if task is None:
                        break
                    outcome = _timed(work, job, task)
                    with giving:
                        if not cancel[0]:
                            done(task, *outcome)
                    del outcome
            except BaseException as failure:
                failures.append(failure)
                cancel[0] = 1
            finally:
                ended.release()

        threads = [threading.Thread(target=serve, name="crackgrow", daemon=True) for _ in range(self.workers)]
        try:
            for thread in threads:
                thread.start()
            for _ in threads:
                while not ended.acquire(timeout=0.1):
                    pass
        except BaseException:
            with giving:
                cancel[0] = 1
            # A thread that is compiling, or in a user's function, is left to end by itself.
            deadline = time.monotonic() + 1
            for thread in filter(threading.Thread.is_alive, threads):
                thread.join(max(deadline - time.monotonic(), 0))
            raise
        if failures:
            raise failures[0]


def _unpack(pickled: bytes) -> Any:
    import cloudpickle

    return cloudpickle.loads(pickled)


def _serve(work: Work, job: tuple[Plan, Options], task: bytes) -> tuple[Any, float]:
    return _timed(work, job, _unpack(task))


class Cluster:
    """Tasks travel pickled, so that Dask does not take their tuples and dictionaries for parts of its graph."""

    seconds = 1.0

    def __init__(self, plan: Plan, options: Options, client: Any) -> None:
        import cloudpickle

        self.plan, self._client = plan, client
        # A task rather than scattered data, so that it is made again if its worker is lost.
        self._job = client.submit(_unpack, cloudpickle.dumps((plan, replace(options, notify=None))), pure=False)
        if not self.workers_now() and options.notify:
            options.notify("Waiting for Dask workers to join")
        self.workers = max(self.workers_now(), 1)

    def workers_now(self) -> int:
        """The threads of the cluster, which may grow and shrink."""
        return sum(self._client.nthreads().values())

    def run(self, work: Work, tasks: Iterator[Any], done: Done) -> None:
        import cloudpickle
        from distributed import as_completed

        flying: dict[Any, Any] = {}
        counted = time.monotonic()
        try:
            while True:
                if time.monotonic() - counted > 2:
                    self.workers, counted = max(self.workers_now(), 1), time.monotonic()
                while len(flying) < 2 * self.workers and (task := next(tasks, None)) is not None:
                    flying[self._client.submit(_serve, work, self._job, cloudpickle.dumps(task), pure=False)] = task
                if not flying:
                    return
                # `wait` would need this client to be the default one.
                future = next(as_completed(list(flying), loop=self._client.loop))
                done(flying.pop(future), *future.result())
        finally:
            for future in flying:
                future.release()


@contextmanager
def executor_for(plan: Plan, options: Options, threads: int, cluster: Any) -> Iterator[Executor]:
    """`cluster` is None, a Dask client, or a scheduler's address."""
    if cluster is None:
        yield Threads(plan, options, threads)
    elif not isinstance(cluster, str):
        if not hasattr(cluster, "nthreads"):
            raise InputError(f"client: expected a Dask Client or an address, not {type(cluster).__name__}")
        yield Cluster(plan, options, cluster)
    else:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("scheduler: Dask is not installed; install crackgrow[cluster]") from None
        try:
            client = Client(cluster, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"scheduler: cannot reach a Dask scheduler at '{cluster}' ({error})") from None
        with client:
            yield Cluster(plan, options, client)
