"""A cache file may be damaged, and Numba may change. Neither may change an answer."""

import json
import os
import random
import subprocess
import sys

import numba
import pytest
from numba.core import compiler

import crackgrow_kernels
from crackgrow_kernels import disk_cache
from crackgrow_kernels.stepping import compiling

SIGNATURE = (numba.float64,)


def cube(x):
    return x**3 + 0.5


@pytest.fixture
def compiles(tmp_path, monkeypatch):
    """Gets a function through a cache of its own, checks it, and says whether it had to be compiled."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))

    def get(variant=""):
        told = []
        assert compiling.compile_once(cube, SIGNATURE, lambda: told.append(1), variant)(2.0) == 8.5
        return bool(told)

    return get


def test_any_damage_to_a_file_is_noticed_and_mended(compiles, tmp_path):
    assert (compiles(), compiles()) == (True, False)
    (file,) = tmp_path.rglob("*.nbc")
    whole = file.read_bytes()
    places = [0, len(whole) - 1, *random.Random(0).sample(range(len(whole)), 6)]
    flipped = [whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :] for at in places]
    for damaged in [*flipped, b"", whole[:-1], whole + b"\0", whole[:512] + bytes(512) + whole[1024:]]:
        file.write_bytes(damaged)
        assert (compiles(), compiles()) == (True, False)


def test_a_whole_file_under_another_name_is_not_loaded(compiles, tmp_path):
    compiles("one")
    (first,) = tmp_path.rglob("*.nbc")
    compiles("other")
    (second,) = set(tmp_path.rglob("*.nbc")) - {first}
    second.write_bytes(first.read_bytes())
    assert (compiles("one"), compiles("other")) == (False, True)


def test_nothing_is_kept_once_the_sources_have_changed_under_the_interpreter(compiles, tmp_path, monkeypatch):
    compiles("before")
    monkeypatch.setattr(crackgrow_kernels, "digest_of_sources", lambda: "updated")
    assert (compiles("before"), compiles("after"), compiles("after")) == (False, True, True)


def test_the_features_that_numba_is_told_to_use_are_part_of_the_key(compiles, monkeypatch):
    compiles()
    monkeypatch.setattr(disk_cache.codegen, "get_host_cpu_features", lambda: "-avx")
    assert compiles()


def test_a_folder_that_cannot_be_written_is_still_read(compiles, tmp_path, monkeypatch):
    compiles("installed")
    installed, own = disk_cache.writable_folder(), tmp_path / "own"
    own.mkdir()
    monkeypatch.setattr(disk_cache, "_folders", lambda: [installed, own])
    monkeypatch.setattr(disk_cache, "writable_folder", lambda: own)
    assert (compiles("installed"), compiles("new"), compiles("new")) == (False, True, False)


def test_a_run_says_when_nothing_can_be_kept(compiles, monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setattr(disk_cache, "_folders", lambda: [tmp_path / "file"])
    compiling._announce((told := []).append)
    assert (compiles(), compiles()) == (True, True)
    assert "cannot be kept" in told[0]


def test_files_of_other_sources_and_the_oldest_of_too_many_are_pruned(compiles, monkeypatch):
    folder = disk_cache.writable_folder()
    for name in ("older-sources.drive.nbc", "notes.txt"):
        (folder / name).touch()
    monkeypatch.setattr(disk_cache, "_MOST_FILES", 2)
    for variant in "abc":
        compiles(variant)
    assert sorted(path.suffix for path in folder.iterdir()) == [".nbc", ".nbc", ".txt"]
    assert (compiles("c"), compiles("b"), compiles("a")) == (False, False, True)


@pytest.mark.parametrize(
    ("owner", "name"),
    [
        (compiler.CompileResult, "_rebuild"),
        (compiler.CompileResult, "_reduce"),
        # As if a dispatcher called its cache by other names.
        (disk_cache._SealedFile, "load_overload"),
        (disk_cache._SealedFile, "save_overload"),
    ],
)
def test_a_private_name_that_has_moved_costs_only_time(compiles, monkeypatch, owner, name):
    monkeypatch.setattr(owner, name, None)
    assert (compiles(), compiles()) == (True, True)


@pytest.mark.slow
def test_a_damaged_rainflow_kernel_is_compiled_again(tmp_path):
    def ranges():
        script = "import crackgrow; c = crackgrow.count_cycles([0, 5, 2, 4]); print((c.peak - c.valley).tolist())"
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        return json.loads(subprocess.check_output([sys.executable, "-c", script], env=environment))

    assert ranges() == [5, 2]
    (file,) = (path for path in tmp_path.rglob("*") if path.is_file())
    written = file.stat().st_mtime_ns
    assert (ranges(), file.stat().st_mtime_ns) == ([5, 2], written)
    file.write_bytes(damaged := file.read_bytes()[:4096] + bytes(4096) + file.read_bytes()[8192:])
    assert ranges() == [5, 2]
    assert file.read_bytes() != damaged


def test_without_the_compiler_the_message_leads_to_a_run_that_works(process, cli, edited):
    given = edited("population", "membrane_range = 100", "history = { values = [0, 100, 20, 60] }", "200_000", "1")
    refused = process("run", given, env={"NUMBA_DISABLE_JIT": "1"})
    assert (refused.status, refused.err.count("\n")) == (1, 1)
    assert refused.err.startswith("error: NUMBA_DISABLE_JIT is set")
    ran = process("run", given, "--json", "--backend", "reference", env={"NUMBA_DISABLE_JIT": "1"})
    assert ran.json["cycles"] == pytest.approx(cli("run", given, "--json").json["cycles"], rel=2e-4)
