"""Real processes are killed, and a real cluster loses a worker."""

import errno
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import crackgrow
from studies.cases import assert_identical, population, weld

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals and resource limits")

STUDY = {"samples": 60_000, "service_cycles": 1.5e6, "histories": 2}
# Runs the study, and at the moment named says so and waits for a line on standard input.
SCRIPT = f"""
import resource, signal, sys
import crackgrow
from crackgrow.results.hdf5.interruptions import Draft
from studies.cases import population

output, moment = sys.argv[1:]
# A shell's background job starts with Ctrl-C ignored.
signal.signal(signal.SIGINT, signal.default_int_handler)

def reach(name):
    if name == moment:
        print("reached", flush=True)
        if sys.stdin.readline() == "fill the disk\\n":
            resource.setrlimit(resource.RLIMIT_FSIZE, (4096, resource.RLIM_INFINITY))

# Stops in the middle of rewriting the file's structure, which can leave plain HDF5 unreadable.
def apply_in_halves(draft, file, apply=Draft.apply):
    writes = draft.writes
    draft.writes = writes[: len(writes) // 2]
    apply(draft, file)
    reach("finish" if any(b"format_version" in content for _, content in writes) else "layout")
    draft.writes = writes
    apply(draft, file)

Draft.apply = apply_in_halves
crackgrow.run(
    population(**{STUDY}), output=output, resume=True, threads=2, chunk_size=1000,
    progress=lambda done, total: reach(str(done)),
)
"""


@pytest.fixture(scope="module")
def undisturbed():
    return crackgrow.run(population(**STUDY))


def start(output, moment, preamble=""):
    command = [sys.executable, "-c", preamble + SCRIPT, output, moment]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    process = subprocess.Popen(command, cwd=Path(__file__).parents[2], text=True, **pipes)
    assert process.stdout.readline() == "reached\n", process.communicate()
    return process


def resume(output):
    """The result, and the samples that were already there."""
    seen = []
    result = crackgrow.run(population(**STUDY), output=output, resume=True, progress=lambda done, _: seen.append(done))
    assert [path.name for path in output.parent.iterdir()] == [output.name]
    return result, seen[0]


@pytest.mark.slow
def test_a_run_killed_again_and_again_resumes_to_the_same_results(tmp_path, undisturbed):
    for moment in "layout", "1000", "9000", "31000", "finish":
        with start(tmp_path / "out.h5", moment) as process:
            if moment == "9000":
                # Left to run on, so that the kill falls wherever it does among the writes.
                process.stdin.write("\n")
                process.stdin.flush()
            process.kill()
        assert process.returncode == -signal.SIGKILL
    result, kept = resume(tmp_path / "out.h5")
    assert kept == 60_000
    assert_identical(result, undisturbed)


def test_a_second_writer_is_refused_and_ctrl_c_loses_nothing(tmp_path, undisturbed):
    with start(tmp_path / "out.h5", "20000") as process:
        try:
            with pytest.raises(crackgrow.InputError, match="another run is writing"):
                crackgrow.run(population(**STUDY), output=tmp_path / "out.h5", force=True)
        finally:
            process.send_signal(signal.SIGINT)
        assert "KeyboardInterrupt" in process.communicate("\n")[1]
    result, kept = resume(tmp_path / "out.h5")
    assert 20_000 <= kept < 60_000
    assert_identical(result, undisturbed)


@pytest.mark.parametrize("moment", ["20000", "60000"])
def test_a_full_disk_loses_nothing(tmp_path, undisturbed, moment):
    with start(tmp_path / "out.h5", moment) as process:
        assert "run again with --resume" in process.communicate("fill the disk\n")[1]
    assert process.returncode == 1
    result, kept = resume(tmp_path / "out.h5")
    assert kept == int(moment)
    assert_identical(result, undisturbed)


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_same_results(tmp_path, undisturbed):
    distributed = pytest.importorskip("distributed")
    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**settings) as cluster, distributed.Client(cluster) as client:
        victims = [next(iter(cluster.workers.values())).pid]

        def progress(done, total):
            if done >= 20_000 and victims:
                os.kill(victims.pop(), signal.SIGKILL)

        result = crackgrow.run(
            population(**STUDY), output=tmp_path / "out.h5", client=client, chunk_size=2000, progress=progress
        )
        assert not victims
        assert_identical(result, undisturbed)
        case = weld(samples=100, service_cycles=2e6, inspection={"cycles": 1e6, "method": "visual"})
        assert_identical(crackgrow.run(case, scheduler=cluster.scheduler_address), crackgrow.run(case))


@pytest.mark.slow
@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK])
def test_a_file_system_without_locks_still_has_one_writer_and_resumes(tmp_path, undisturbed, monkeypatch, code):
    def flock(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr("fcntl.flock", flock)
    preamble = f"import fcntl\ndef flock(*_): raise OSError({code}, '')\nfcntl.flock = flock\n"
    with start(tmp_path / "out.h5", "20000", preamble) as process:
        try:
            with pytest.raises(crackgrow.InputError, match="another run is writing"):
                crackgrow.run(population(**STUDY), output=tmp_path / "out.h5", force=True)
        finally:
            process.kill()
    assert_identical(resume(tmp_path / "out.h5")[0], undisturbed)
