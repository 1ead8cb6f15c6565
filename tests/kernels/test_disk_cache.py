"""A cache file may be damaged, and Numba may change. Neither may change an answer."""

import json
import os
import random
import subprocess
import sys

import numba
import pytest
from numba.core import caching as numba_caching

from crackgrow_kernels import disk_cache
from crackgrow_kernels.stepping import caching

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
        assert caching.compile_once(caching.keyed_copy(cube, variant), SIGNATURE, lambda: told.append(1))(2.0) == 8.5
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


@pytest.mark.parametrize(
    ("owner", "name"),
    [
        (numba_caching, "CompileResultCacheImpl"),
        (numba_caching.CacheImpl, "locator"),
        (numba_caching.CompileResultCacheImpl, "rebuild"),
        (numba_caching.CompileResultCacheImpl, "reduce"),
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
