"""Retarded lives, beside a C program that applies every cycle and renews K after a growth of 1e-4."""

import ctypes
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import jobs
import numpy as np

import crackgrow

HERE = Path(__file__).parent
_THRESHOLD, _THICKNESS, _IN_C = 63, 20, 8


def _library() -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        binary, flags = Path(folder, "retarded.so"), ["-O3", "-march=native", "-ffast-math", "-fPIC"]
        subprocess.run(["cc", *flags, "-c", HERE / "retarded_baseline.c", "-o", f"{binary}.o"], check=True)
        subprocess.run(["cc", "-shared", f"{binary}.o", "-o", binary, "-lm"], check=True)
        return ctypes.CDLL(str(binary))


def gusts(rng: np.random.Generator, cycles_in_pass: int, samples: int) -> list[str]:
    """A surface crack under Willenborg's model, with random sizes, load, C and yield strength."""
    peaks = 0.3 + rng.exponential(0.08, cycles_in_pass)
    peaks /= peaks.max()
    spans, law = peaks - 0.05, {"kind": "walker", "C": 3e-13, "m": 3, "n": 0.6, "threshold": _THRESHOLD}
    case = crackgrow.Case(
        geometry={"thickness": _THICKNESS},
        cracks=[{"depth": 1, "half_length": 2}],
        load={"blocks": [{"membrane_range": x, "peak_stress": y, "cycles": 1} for x, y in np.c_[spans, peaks]]},
        law=law | {"intrinsic_size": 0, "rate_unit": "mm/cycle", "k_unit": "MPa*mm^0.5"},
        retardation={"model": "willenborg", "constraint": 2},
        material={"yield_strength": 400},
        solver={"rtol": 1e-3},
    )
    inputs = {
        "cracks.0.depth": rng.uniform(0.8, 1.5, samples),
        "cracks.0.half_length": rng.uniform(2, 4, samples),
        "load.scale": rng.uniform(230, 280, samples),
        "law.C": 3e-13 * rng.lognormal(0, 0.3, samples),
        "material.yield_strength": rng.normal(400, 15, samples),
    }
    few, theirs, lives = np.stack(list(inputs.values()), -1)[:_IN_C].copy(), np.empty(_IN_C), _library().lives
    constants, found = np.array([3, 0.6, _THRESHOLD, 3, 2, _THICKNESS, 0.8 * _THICKNESS]), []
    given = ctypes.c_long(_IN_C), few.ctypes, ctypes.c_long(len(peaks)), peaks.ctypes, spans.ctypes, constants.ctypes
    calls = {
        "ours": lambda: found.append(crackgrow.run(case, inputs, threads=1).cycles[:_IN_C]),
        "c": lambda: lives(*given, ctypes.c_double(1e-4), theirs.ctypes),
    }
    seconds = jobs.timings(calls, 1)
    ours, in_c = seconds["ours"].min() / samples, seconds["c"].min() / _IN_C
    passes, error = np.median(theirs) / cycles_in_pass, jobs.worst_error(found[0], theirs)
    return [f"{passes:,.0f}", jobs.each(ours, 1), f"**{in_c / ours:,.0f}×**", f"{error:.1e}"]


def fastener_hole(rng: np.random.Generator, samples: int) -> list[str]:
    """The example, with random sizes and load. It has no twin in C."""
    case, passes = crackgrow.load(HERE.parent / "examples/fastener-hole.toml"), []
    sizes = {f"cracks.0.{size}": rng.lognormal(0, 0.3, samples).clip(max=3) for size in ("depth", "half_length")}
    inputs = sizes | {"load.scale": rng.normal(1, 0.05, samples)}
    seconds = jobs.timings({"ours": lambda: passes.append(crackgrow.run(case, inputs, threads=1).columns["passes"])}, 1)
    return [f"{np.median(passes[0]):,.0f}", jobs.each(seconds["ours"].min(), samples), "", ""]


def table(seed: int = 0) -> Iterator[list[str]]:
    rng = np.random.default_rng(seed)
    yield ["Job", "Passes in a life", "A life", "Speed-up", "Worst difference from C"]
    for cycles_in_pass in (200, 2000):
        yield [f"Gusts, {cycles_in_pass:,} cycles in a pass", *gusts(rng, cycles_in_pass, 8192)]
    yield ["`examples/fastener-hole.toml`", *fastener_hole(rng, 8192)]
