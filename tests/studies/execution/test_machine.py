"""Control groups as Docker, Kubernetes and Slurm lay them out, in a folder that stands for the root."""

import os

import pytest

import crackgrow
from crackgrow.studies.execution import machine
from studies.cases import lognormal
from studies.toy import ToyCase

V2 = "30 23 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n"
V1 = (
    "33 32 0:30 {0} /sys/fs/cgroup/cpu,cpuacct ro - cgroup cgroup rw,cpu,cpuacct\n"
    "36 32 0:33 {0} /sys/fs/cgroup/memory ro - cgroup cgroup rw,memory\n"
)
V1_GROUPS = "4:memory:/docker/ab\n2:cpu,cpuacct:/docker/ab\n0::/\n"


def version_1(group, memory):
    return {f"memory/{group}memory.limit_in_bytes": memory}


@pytest.fixture
def lay_out(tmp_path, monkeypatch):
    def forget():
        machine.available_memory.cache_clear()

    def write(mounts, groups, limits):
        files = {f"sys/fs/cgroup/{name}": text for name, text in limits.items()}
        for name, text in (files | {"proc/self/mountinfo": mounts, "proc/self/cgroup": groups}).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")
        forget()

    monkeypatch.setattr(machine, "_ROOT", tmp_path)
    monkeypatch.setattr(os, "sysconf", {"SC_PAGE_SIZE": 1000, "SC_PHYS_PAGES": 10**8}.get, raising=False)
    yield write
    forget()


@pytest.mark.parametrize(
    ("mounts", "groups", "limits", "memory"),
    [
        (V2, "0::/", {"memory.max": 10**9, "memory.high": "max"}, 1e9),
        (V2, "0::/", {"memory.max": "max"}, 1e11),
        (V2, "0::/", {"memory.max": 10**9, "memory.high": 10**8}, 1e8),
        (V2, "0::/job/step", {"job/step/memory.max": 10**9}, 1e9),
        (V2, "0::/job/step", {"job/memory.max": 10**8, "job/step/memory.max": 10**9, "else/memory.max": 1}, 1e8),
        (V1.format("/docker/ab"), V1_GROUPS, version_1("", 10**9), 1e9),
        (V1.format("/"), V1_GROUPS, version_1("docker/ab/", 10**9), 1e9),
        (V1.format("/") + V2, V1_GROUPS, version_1("docker/ab/", 2**63 - 4096), 1e11),
        (V2, "0::/", {"memory.max": "?"}, 1e11),
        ("", "", {}, 1e11),
    ],
)
def test_the_tightest_limit_holds(lay_out, mounts, groups, limits, memory):
    lay_out(mounts, groups, limits)
    assert machine.available_memory() == memory


def test_a_run_too_large_for_its_container_is_refused_unless_it_streams(lay_out):
    lay_out(V2, "0::/", {"memory.max": 10**7})
    case = ToyCase(x=lognormal(5), study={"samples": 500_000})
    with pytest.raises(crackgrow.InputError, match=r"study.samples: .* half of 0.01 GB\); stream them"):
        crackgrow.run(case)
    assert len(crackgrow.run(case, output="out.h5")) == 500_000
