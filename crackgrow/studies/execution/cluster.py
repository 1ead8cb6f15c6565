"""Runs tasks on a Dask cluster.

Jobs and tasks travel pickled, so that Dask does not take their tuples and dictionaries for parts of its graph, and so
that a worker can check its version before it unpacks them.
"""

import logging
import pickle
import queue
import threading
import time
import uuid
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import lru_cache
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crackgrow import version
from crackgrow.case.batch import Options
from crackgrow.errors import InputError
from crackgrow.studies.execution.executors import Done, Work, timed
from crackgrow.studies.sampling.plan import Plan

_SECONDS_BETWEEN_COUNTS = 1.0
_SECONDS_TO_CANCEL = 3.0
_RESUME = "if the run has an output file, its finished samples are kept: run it again with --resume"
# On a worker, the byte that stops each run's kernels.
_cancels: dict[str, NDArray[np.uint8]] = {}


def _cancel_byte(run: str) -> NDArray[np.uint8]:
    return _cancels.setdefault(run, np.zeros(1, np.uint8))


def _cancel(run: str) -> None:
    _cancel_byte(run)[0] = 1


@lru_cache(maxsize=2)
def _unpack(job: bytes) -> tuple[Plan, Options]:
    return pickle.loads(job)


def _serve(run: str, job: bytes, task: bytes) -> tuple[Any, float] | None:
    (plan, options), (work, numbers) = _unpack(job), pickle.loads(task)
    with suppress(InterruptedError):
        return timed(work, (plan, replace(options, cancel=_cancel_byte(run))), numbers)
    return None


def _checked(name: str) -> Callable[..., Any]:
    """Calls this module's function of that name on a worker, or gives text that says why it cannot.

    An inner function travels whole, and needs no package. Any other would kill a worker that could not import it.
    """
    wanted, module = version.__version__, __name__

    def crackgrow(*arguments: Any) -> Any:
        try:
            found = import_module("crackgrow.version").__version__
        except ImportError:
            return "cannot import crackgrow"
        return getattr(import_module(module), name)(*arguments) if found == wanted else f"has crackgrow {found}"

    return crackgrow


class Cluster:
    """An executor whose workers may come and go."""

    seconds = 1.0

    def __init__(self, plan: Plan, options: Options, client: Any) -> None:
        import cloudpickle

        self.plan, self.options, self._client = plan, options, client
        self._notify = options.notify or warnings.warn
        self._threads: int | None = None
        self._count_threads()
        with self._explained():
            # A task rather than scattered data, so that it is made again if its worker is lost.
            self._job = client.submit(bytes, cloudpickle.dumps((plan, replace(options, notify=None))), pure=False)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        """Turns Dask's failures into what the user can do about them. An analysis's own errors pass."""
        from distributed import KilledWorker
        from distributed.comm import CommClosedError

        try:
            yield
        except KilledWorker:
            raise ConnectionError(f"several Dask workers died at one task, perhaps out of memory; {_RESUME}") from None
        except Exception as error:
            if isinstance(error, CancelledError | CommClosedError) or self._client.status != "running":
                raise ConnectionError(f"the connection to the Dask scheduler was lost; {_RESUME}") from None
            raise

    def _count_threads(self) -> None:
        with self._explained():
            threads = sum(self._client.nthreads().values())
        if not threads and self._threads is None:
            self._notify("Waiting for Dask workers to join")
        elif not threads and self._threads:
            self._notify(f"Every Dask worker has gone. Waiting for others to join. You may stop with Ctrl-C; {_RESUME}")
        self._threads, self.workers, self._counted = threads, max(threads, 1), time.monotonic()

    def _stop(self, run: str, futures: list[Any]) -> None:
        """Dask cannot stop a task that has begun. A cluster that does not answer is not waited for."""

        def tell() -> None:
            with suppress(Exception):
                self._client.cancel(futures)
                self._client.run(_checked("_cancel"), run, on_error="ignore")

        telling = threading.Thread(target=tell, daemon=True)
        telling.start()
        telling.join(_SECONDS_TO_CANCEL)

    def run(self, work: Work, tasks: Iterator[Any], done: Done, is_brief: bool = False) -> None:
        import cloudpickle

        run, serve, flying = uuid.uuid4().hex, _checked("_serve"), dict[Any, Any]()
        ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
        try:
            while True:
                if time.monotonic() - self._counted > _SECONDS_BETWEEN_COUNTS:
                    self._count_threads()
                while len(flying) < 2 * self.workers and (task := next(tasks, None)) is not None:
                    arguments = run, self._job, cloudpickle.dumps((work, task))
                    with self._explained():
                        flying[future := self._client.submit(serve, *arguments, pure=False)] = task
                        future.add_done_callback(ended.put)
                if not flying:
                    return
                try:
                    future = ended.get(timeout=0.1)
                    with self._explained():
                        # The wait is long only if the result was lost with its worker, and is being computed again.
                        outcome = future.result(timeout=_SECONDS_BETWEEN_COUNTS)
                except queue.Empty:
                    continue
                except TimeoutError:
                    if future.status == "error":
                        raise
                    ended.put(future)
                    continue
                if isinstance(outcome, str):
                    raise InputError(f"scheduler: a Dask worker {outcome}; each needs crackgrow {version.__version__}")
                done(flying.pop(future), *outcome)
        finally:
            if flying:
                self._stop(run, list(flying))


@contextmanager
def _quietly() -> Iterator[None]:
    """Dask logs a lost connection as several tracebacks, which say no more than the error that follows."""
    loggers = [logging.getLogger(name) for name in ("distributed", "distributed.client")]
    levels = [each.level for each in loggers]
    for each in loggers:
        each.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for each, level in zip(loggers, levels, strict=True):
            each.setLevel(level)


@contextmanager
def connected(cluster: Any) -> Iterator[Any]:
    """A Dask client, from one that the caller has or from a scheduler's address."""
    if not isinstance(cluster, str):
        if not hasattr(cluster, "nthreads"):
            raise InputError(f"client: expected a Dask Client or an address, not {type(cluster).__name__}")
        yield cluster
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("scheduler: Dask is not installed; install crackgrow[cluster]") from None
    with _quietly():
        try:
            client = Client(cluster, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"scheduler: cannot reach a Dask scheduler at '{cluster}' ({error})") from None
        with client:
            yield client
