"""The disk cache, and code for other processors. Each test runs a copy of the kernels in processes of its own."""

import json
import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

import crackgrow_kernels
from growth_cases import THREE, case, life

SCRIPT = """
import json, sys, crackgrow
notes = []
lives = [crackgrow.run(case, notify=notes.append).cycles[0] for case in json.loads(sys.argv[1])]
print(json.dumps({"lives": lives, "compiled": bool(notes)}))
"""


def run_apart(folder, cases, first="", **environment):
    settings = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"} | environment
    done = subprocess.run(
        [sys.executable, "-c", first + SCRIPT, json.dumps(cases)], cwd=folder, env=settings, capture_output=True
    )
    assert done.returncode == 0, done.stderr.decode()
    return json.loads(done.stdout)


@pytest.fixture
def kernels(tmp_path):
    ignore = shutil.ignore_patterns("__pycache__")
    return shutil.copytree(Path(crackgrow_kernels.__file__).parent, tmp_path / "crackgrow_kernels", ignore=ignore)


@pytest.mark.slow
def test_the_cache_serves_a_read_only_package_and_is_never_stale(kernels, tmp_path):
    # A file in the folder's place blocks it even for root, whom permissions do not.
    (kernels / "__pycache__").touch()
    home = {"HOME": str(tmp_path / "home"), "XDG_CACHE_HOME": str(tmp_path / "home")}
    first = run_apart(tmp_path, [case()], **home)
    assert first["compiled"]
    assert run_apart(tmp_path, [case()], **home) == first | {"compiled": False}

    (damaged,) = (tmp_path / "home").rglob("*_entry_*.nbc")
    damaged.write_bytes(damaged.read_bytes()[:100])
    assert run_apart(tmp_path, [case()], **home) == first

    laws = kernels / "formulas" / "laws.py"
    laws.write_text(
        laws.read_text("utf-8").replace("return p.C * cycle.delta_k", "return 2 * p.C * cycle.delta_k"), "utf-8"
    )
    assert run_apart(tmp_path, [case()], **home)["lives"][0] == approx(first["lives"][0] / 2, rel=1e-6)


@pytest.mark.slow
def test_an_update_under_an_open_interpreter_leaves_no_old_formula_for_later_runs(kernels, tmp_path):
    update = f"""
import pathlib, crackgrow_kernels.formulas.laws
laws = pathlib.Path({str(kernels / "formulas" / "laws.py")!r})
laws.write_bytes(laws.read_bytes().replace(b"return p.C * cycle.delta_k", b"return 2 * p.C * cycle.delta_k"))
"""
    (before,), (after,) = (run_apart(tmp_path, [case()], first)["lives"] for first in (update, ""))
    assert after == approx(before / 2, rel=1e-6)


@pytest.mark.slow
def test_the_kernels_run_without_the_options_and_names_that_numba_does_not_document(tmp_path):
    moved = """
from numba.core import cpu, funcdesc
del cpu.CPUTargetOptions
real = funcdesc.FunctionDescriptor.llvm_cfunc_wrapper_name
def hidden(self):
    if "crackgrow" in sys._getframe(1).f_globals["__name__"]:
        raise AttributeError
    return real.fget(self)
funcdesc.FunctionDescriptor.llvm_cfunc_wrapper_name = property(hidden)
"""
    cases = [case(), case(cracks=THREE)]
    found = run_apart(
        tmp_path, cases, "import sys, numba; numba.njit(lambda: 0)()" + moved, NUMBA_CACHE_DIR=str(tmp_path)
    )
    assert found["lives"] == [life(given) for given in cases]


@pytest.mark.slow
@pytest.mark.skipif(platform.machine() != "x86_64", reason="names x86 processors")
@pytest.mark.parametrize(
    ("processor", "features"), [("haswell", "+avx,+avx2,+fma"), ("x86-64", "")], ids=["avx2", "sse2"]
)
def test_narrower_processors_give_the_same_lives(tmp_path, processor, features):
    cases = [case(), case(cracks=THREE, weld={"toe_angle": 45}, solver={"rtol": 1e-6})]
    settings = {"NUMBA_CPU_NAME": processor, "NUMBA_CPU_FEATURES": features, "NUMBA_CACHE_DIR": str(tmp_path)}
    assert run_apart(tmp_path, cases, **settings)["lives"] == approx([life(given) for given in cases], rel=1e-6)
