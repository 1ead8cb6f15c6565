"""A real scheduler and real workers, on the loopback address, as they go wrong."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest

import crackgrow
from site_cases import CURVE, RANGES, hot_spots
from studies.cases import assert_identical

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals")
LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
TEXT = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}


def wait_until(condition):
    for _ in range(3000):
        if condition():
            return
        time.sleep(0.04)
    raise AssertionError("it never happened")


class Farm:
    """Python looks for a package in the folder that a process starts in before anywhere else."""

    def __init__(self):
        self._processes = []

    def _start(self, *arguments, **options):
        options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL} | options
        self._processes.append(subprocess.Popen([sys.executable, "-m", *map(str, arguments)], **options))
        return self._processes[-1]

    def scheduler(self, folder=None):
        file = Path("scheduler.json").resolve()
        started = self._start("dask", "scheduler", *LOCAL, "--port", 0, "--scheduler-file", file, cwd=folder)
        wait_until(lambda: file.exists() and file.read_text().strip().endswith("}"))
        self.address = json.loads(file.read_text())["address"]
        return started

    def worker(self, folder=None):
        return self._start("dask", "worker", self.address, *LOCAL, "--no-nanny", "--nthreads", 1, cwd=folder)

    def run(self, *arguments):
        def hear_ctrl_c():
            signal.signal(signal.SIGINT, signal.SIG_DFL)

        return self._start("crackgrow", "run", *arguments, "--scheduler", self.address, preexec_fn=hear_ctrl_c, **TEXT)

    def close(self):
        for process in self._processes:
            process.kill()
            process.communicate()


@pytest.fixture
def farm():
    yield (made := Farm())
    made.close()


@pytest.fixture
def other_package(tmp_path):
    ignore = shutil.ignore_patterns("__pycache__")
    return shutil.copytree(Path(crackgrow.__file__).parent, tmp_path / "other" / "crackgrow", ignore=ignore)


def assert_refused(running, status, message):
    out, err = running.communicate(timeout=120)
    assert (running.returncode, out, "Traceback" in err) == (status, "", False), err
    assert message in err


def test_a_worker_of_another_version_is_refused(farm, other_package, examples):
    (other_package / "version.py").write_text('__version__ = "9.9"\n')
    farm.scheduler()
    farm.worker(other_package.parent)
    assert_refused(farm.run(examples / "notch.toml"), 2, "a Dask worker has crackgrow 9.9")


def test_a_worker_without_the_package_is_refused_and_lives_on(farm, other_package, examples):
    (other_package / "__init__.py").write_text("__path__ = []\n")
    farm.scheduler()
    worker = farm.worker(other_package.parent)
    assert_refused(farm.run(examples / "notch.toml"), 2, "a Dask worker cannot import crackgrow")
    assert worker.poll() is None


def test_the_scheduler_needs_no_package(farm, other_package, examples, cli):
    (other_package / "__init__.py").write_text("__path__ = []\n")
    farm.scheduler(other_package.parent)
    farm.worker()
    out, err = farm.run(examples / "sweep.toml").communicate(timeout=120)
    assert out == cli("run", examples / "sweep.toml").out, err


@pytest.mark.slow
def test_losing_every_worker_and_then_the_scheduler_is_told_and_loses_nothing(farm, edited):
    case, journal = edited("population", "200_000", "3_000_000"), Path("out.h5.journal")
    scheduler, worker = farm.scheduler(), farm.worker()
    running = farm.run(case, "-o", "out.h5")
    wait_until(lambda: journal.exists() and journal.read_bytes().count(b"\n") > 2)
    worker.kill()
    assert any("Every Dask worker has gone" in line for line in running.stderr)
    scheduler.kill()
    assert_refused(running, 1, "scheduler was lost; if the run has an output file")
    assert_identical(crackgrow.run(case, output="out.h5", resume=True), crackgrow.run(case))


@pytest.mark.slow
def test_ctrl_c_stops_the_workers(farm, edited):
    # In millions of steps that each sum thousands of levels, this life would take an hour.
    case, values = Path("slow.toml"), np.random.default_rng(0).uniform(0, 150, 20_000).tolist()
    case.write_text(
        f"""
        geometry = {{ thickness = 20 }}
        cracks = [{{ depth = 1, half_length = 2 }}]
        load = {{ history = {{ values = {values} }} }}
        law = {{ preset = "nasgro-2024-t3" }}
        solver = {{ method = "fixed-ratio", alpha = 1e-6 }}
        """
    )
    crackgrow.run(case, {"solver.alpha": 0.1})
    farm.scheduler()
    worker = psutil.Process(farm.worker().pid)
    running = farm.run(case)
    wait_until(lambda: worker.cpu_times().user > 5 or running.poll() is not None)
    running.send_signal(signal.SIGINT)
    assert_refused(running, 1, "Interrupted")
    # The worker has one thread, so it is free only if the first run has stopped.
    assert farm.run(edited("notch")).wait(timeout=120) == 0


@pytest.mark.slow
def test_a_sweep_of_choices_is_solved_as_on_threads(farm, examples):
    case = crackgrow.load(examples / "choices.toml").model_dump() | {"solve": {"for": "cracks.0.depth", "cycles": 1e6}}
    farm.scheduler()
    farm.worker()
    assert_identical(crackgrow.run(case, scheduler=farm.address), crackgrow.run(case))


def test_sites_and_their_questions_are_as_on_threads(farm):
    seen = [CURVE | {"site": "A", "cycles": 1e5, "found": False}]
    case = hot_spots(RANGES | {"bad": -1.0}, samples=500, observations=seen, inspection=CURVE | {"cycles": [3e5]})
    farm.scheduler()
    farm.worker()
    assert_identical(crackgrow.run(case, scheduler=farm.address), crackgrow.run(case))
