"""What only a real process shows: its streams, its signals and its imports."""

import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from crackgrow.cli import progress

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")


def test_a_run_imports_no_heavy_library(process, examples):
    process("run", examples / "three-cracks.toml")
    ran = process("run", examples / "three-cracks.toml", flags=["-X", "importtime"])
    imported = set(re.findall(r"\| +(\S+)$", ran.err, re.MULTILINE))
    assert "numba" in imported
    # Numba itself imports the top of SciPy.
    heavy = {"pandas", "xarray", "matplotlib", "h5py", "pint", "jinja2", "dask", "scipy.stats", "scipy.special"}
    assert not imported & heavy


def test_a_scheduler_address_gives_the_local_result(process, cli, edited):
    distributed = pytest.importorskip("distributed")
    case = edited("population", "200_000", "2000")
    local = {"processes": False, "protocol": "tcp", "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **local) as cluster:
        ran = process("run", case, "--json", "--scheduler", cluster.scheduler_address)
    assert ran.status == 0, ran.err
    assert ran.json == cli("run", case, "--json").json


def test_an_ascii_terminal(process):
    ran = process("presets", env={"PYTHONIOENCODING": "ascii"})
    assert (ran.status, ran.out.isascii(), "R >= 0.5" in ran.out) == (0, True, True)


@posix
@pytest.mark.parametrize("arguments", [["example"], ["--help"]])
def test_a_closed_pipe(process, arguments):
    reader, writer = os.pipe()
    os.close(reader)
    ran = process(*arguments, stdout=writer)
    os.close(writer)
    assert (ran.status, ran.err) == (1, "")


@posix
@pytest.mark.parametrize("arguments", [[], ["-o", "out.h5"], ["--csv", "out.csv"]])
def test_a_full_disk(process, examples, arguments):
    import resource

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200))

    with Path("shown.txt").open("w") as file:
        stdout = subprocess.PIPE if arguments else file
        env = {"PYTHONDONTWRITEBYTECODE": "1"}
        ran = process("run", examples / "notch.toml", *arguments, stdout=stdout, preexec_fn=limit, env=env)
    assert (ran.status, len(ran.err.splitlines())) == (1, 1)
    assert ran.err.startswith(f"error: {Path('out.h5').resolve() if '-o' in arguments else ''}")
    assert f"{arguments[1] if arguments else 'standard output'}: cannot be written" in ran.err
    assert not Path("out.csv").exists()


@posix
def test_ctrl_c_exits_1_and_says_how_to_resume(edited):
    case = edited("crack-density", "samples = 1000", "samples = 1_000_000")
    command = [sys.executable, "-m", "crackgrow", "run", case, "-o", "out.h5", "--threads", "1"]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as running:
        while not Path("out.h5.journal").exists() and running.poll() is None:
            time.sleep(0.02)
        running.send_signal(signal.SIGINT)
        out, err = running.communicate(timeout=120)
    assert (running.returncode, out) == (1, "")
    assert "--resume" in err
    assert "Traceback" not in err


@pytest.mark.parametrize("terminal", [False, True])
def test_time_remaining_leaves_out_compiling_and_resumed_samples(capsys, monkeypatch, terminal):
    clock = iter([0, 0, 100, 120])
    monkeypatch.setattr(progress, "time", type("Clock", (), {"monotonic": lambda: next(clock)}))
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    monkeypatch.setenv("TERM", "xterm")
    with progress.ProgressDisplay() as display:
        for done in (500, 600, 700):
            display.advance(done, 1000)
    out, err = capsys.readouterr()
    assert (out, "700 of 1,000 samples, 0:01:00 remaining" in err) == ("", True)
