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


def version_1(group, quota, memory):
    cpu = {f"cpu,cpuacct/{group}cpu.cfs_quota_us": quota, f"cpu,cpuacct/{group}cpu.cfs_period_us": 100_000}
    return cpu | {f"memory/{group}memory.limit_in_bytes": memory}


@pytest.fixture
def lay_out(tmp_path, monkeypatch):
    def forget():
        machine._core_quota.cache_clear()
        machine.available_memory.cache_clear()

    def write(mounts, groups, limits):
        files = {f"sys/fs/cgroup/{name}": text for name, text in limits.items()}
        for name, text in (files | {"proc/self/mountinfo": mounts, "proc/self/cgroup": groups}).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")
        forget()

    monkeypatch.setattr(machine, "_ROOT", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(os, "sysconf", {"SC_PAGE_SIZE": 1000, "SC_PHYS_PAGES": 10**8}.get, raising=False)
    yield write
    forget()


@pytest.mark.parametrize(
    ("mounts", "groups", "limits", "cores", "memory"),
    [
        (V2, "0::/", {"cpu.max": "150000 100000", "memory.max": 10**9, "memory.high": "max"}, 2, 1e9),
        (V2, "0::/", {"cpu.max": "max 100000", "memory.max": "max"}, 64, 1e11),
        (V2, "0::/", {"cpu.max": "5000 50000", "memory.max": 10**9, "memory.high": 10**8}, 1, 1e8),
        (V2, "0::/job/step", {"job/cpu.max": "400000 100000", "job/step/memory.max": 10**9}, 4, 1e9),
        (V2, "0::/job/step", {"job/memory.max": 10**8, "job/step/memory.max": 10**9, "else/memory.max": 1}, 64, 1e8),
        (V1.format("/docker/ab"), V1_GROUPS, version_1("", 300_000, 10**9), 3, 1e9),
        (V1.format("/"), V1_GROUPS, version_1("docker/ab/", 300_000, 10**9), 3, 1e9),
        (V1.format("/") + V2, V1_GROUPS, version_1("docker/ab/", -1, 2**63 - 4096), 64, 1e11),
        (V2, "0::/", {"cpu.max": "", "memory.max": "?"}, 64, 1e11),
        ("", "", {}, 64, 1e11),
    ],
)
def test_the_tightest_limit_holds(lay_out, mounts, groups, limits, cores, memory):
    lay_out(mounts, groups, limits)
    assert (machine.available_cores(), machine.available_memory()) == (cores, memory)


def test_a_run_too_large_for_its_container_is_refused_unless_it_streams(lay_out):
    lay_out(V2, "0::/", {"memory.max": 10**7})
    case = ToyCase(x=lognormal(5), study={"samples": 500_000})
    with pytest.raises(crackgrow.InputError, match=r"study.samples: .* half of 0.01 GB\); stream them"):
        crackgrow.run(case)
    assert len(crackgrow.run(case, output="out.h5")) == 500_000
