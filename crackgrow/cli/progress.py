"""A run's progress on standard error: a bar in a terminal, and a line now and then in a log."""

import sys
import threading
import time
from datetime import timedelta
from typing import Any, Self

from crackgrow.cli.streams import say

_QUIET_SECONDS = 0.5
_SECONDS_BETWEEN_LINES = 10.0


class ProgressDisplay:
    """Shows nothing for a short run."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._is_terminal = sys.stderr is not None and sys.stderr.isatty()
        self._bar: Any = None
        # When the first chunk came in, and the samples done then: compiling and resumed samples set no pace.
        self._first: tuple[float, int] | None = None
        self._calls, self._said = 0, ""
        self._last_line = time.monotonic()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        with self._lock:
            self._close()
            self._is_terminal = False

    def _close(self) -> None:
        if self._bar is not None:
            self._bar.stop()
            self._bar = None

    def notify(self, message: str) -> None:
        """Says what slow work has begun."""
        with self._lock:
            self._close()
            if message != self._said:
                say(message)
            self._said = message

    def advance(self, done: int, total: int) -> None:
        """Called from any thread: once before the work, then after each chunk."""
        with self._lock:
            now = time.monotonic()
            self._calls += 1
            if self._calls == 2:
                self._first = now, done
            if self._first is None or now - self._first[0] < _QUIET_SECONDS or done == self._first[1]:
                return
            seconds = (total - done) * (now - self._first[0]) / (done - self._first[1])
            status = f"{done:,} of {total:,} samples, {timedelta(seconds=round(seconds))} remaining"
            if done == total:
                status = f"{total:,} samples done; finding their statistics"
            if self._is_terminal:
                self._draw(done, total, status)
            elif now - self._last_line >= _SECONDS_BETWEEN_LINES:
                self._last_line = now
                say(status)

    def _draw(self, done: int, total: int, status: str) -> None:
        if self._bar is None:
            from rich.console import Console
            from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

            columns = BarColumn(24), TaskProgressColumn(), TextColumn("{task.description}", markup=False)
            self._bar = Progress(
                *columns, console=Console(stderr=True), transient=True, auto_refresh=False, redirect_stdout=False
            )
            self._bar.add_task(status, total=total, completed=done)
            self._bar.start()
        self._bar.update(self._bar.task_ids[0], completed=done, description=status, refresh=True)
