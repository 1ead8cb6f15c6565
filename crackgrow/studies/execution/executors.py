"""What runs tasks, and how threads do."""

import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, Protocol

import numpy as np

from crackgrow.case.batch import Options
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
    options: Options
    workers: int
    # How long a task should take.
    seconds: float

    def run(self, work: Work, tasks: Iterator[Any], done: Done, is_brief: bool = False) -> None: ...


def timed(work: Work, job: tuple[Plan, Options], task: Any) -> tuple[Any, float]:
    """The task's outcome, and the seconds that it took."""
    began = time.perf_counter()
    return work(*job, task), time.perf_counter() - began


class Threads:
    """The calling thread only waits, unless the work is brief: inside a kernel it could not notice Ctrl-C."""

    seconds = 0.25

    def __init__(self, plan: Plan, options: Options, workers: int) -> None:
        self.plan, self.options, self.workers = plan, options, workers
        # Once glibc has freed a block this large it keeps smaller ones for reuse. Otherwise it returns every chunk's
        # arrays to the system, and faulting them in again costs a tenth of the kernel's time.
        np.empty(_KEPT_BYTES, np.uint8)

    def run(self, work: Work, tasks: Iterator[Any], done: Done, is_brief: bool = False) -> None:
        for task in tasks if is_brief else ():
            done(task, *timed(work, (self.plan, self.options), task))
        if is_brief:
            return
        cancel = np.zeros(1, dtype=np.uint8)
        job = self.plan, replace(self.options, cancel=cancel)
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
                    outcome = timed(work, job, task)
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
