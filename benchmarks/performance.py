"""Measures every table of docs/performance.md and draws its picture. It takes a few minutes, on an idle machine.

    python benchmarks/performance.py [--write] [TABLE ...]

With --write, the tables in the page are replaced. It needs a C compiler; damocles is timed if it is installed.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import cache, partial
from importlib.util import find_spec
from pathlib import Path

import accuracy
import feature_tables
import jobs
import numpy as np
import real_workloads
import retarded
import rivals
import weld_tables
import workloads

ROOT = Path(__file__).parents[1]
Table = Iterator[list[str]]
baseline = cache(workloads.build_baseline)


def _in_c(job: jobs.Job) -> Callable[[], np.ndarray]:
    return partial(baseline(), job.inputs, workloads.WIDTH[job.inputs["cracks.depth"].shape[1]])


def _python(*arguments: str, **environment: str) -> str:
    done = subprocess.run([sys.executable, *arguments], env=os.environ | environment, capture_output=True, text=True)
    if not done.stdout:
        raise RuntimeError(done.stderr)
    return done.stdout


def headline() -> Table:
    yield ["Cracks", "rtol", "A life", "In C", "Speed-up", "Of the medians", "Worst error", "In C"]
    for cracks, (rtol, _) in jobs.HEADLINE.items():
        job = jobs.tension(cracks)
        few, exact = job.first(max(job.samples // 100, 16)), job.exact()
        seconds = jobs.timings({"ours": job.runner(), "c": _in_c(few)}, rounds=30)
        ours, in_c = seconds["ours"] / job.samples, seconds["c"] / few.samples
        errors = jobs.worst_error(job.runner()(), exact), jobs.worst_error(_in_c(few)(), exact[: few.samples])
        ratios = f"**{in_c.min() / ours.min():.0f}×**", f"{np.median(in_c) / np.median(ours):.0f}×"
        yield [
            str(cracks),
            f"{rtol:.0e}",
            jobs.each(ours.min(), 1),
            jobs.each(in_c.min(), 1),
            *ratios,
            *map("{:.1e}".format, errors),
        ]


def others() -> Table:
    yield ["Method", "A life", "Times ours", "Worst error"]
    job = jobs.tension(1)
    few = job.first(10_000)
    calls = {"crackgrow": job.runner(), "NumPy, 12 steps of RK4": partial(rivals.numpy_rk4, few.inputs)}
    if find_spec("damocles"):
        calls["damocles, with a frozen shape"] = partial(rivals.with_damocles, few.inputs)
    best, exact = (
        {name: spent.min() / len(calls[name]()) for name, spent in jobs.timings(calls, 7).items()},
        job.exact(),
    )
    for name, seconds in best.items():
        lives = calls[name]()
        error = "another problem" if "damocles" in name else f"{jobs.worst_error(lives, exact[: len(lives)]):.1e}"
        yield [name, jobs.each(seconds, 1), f"{seconds / best['crackgrow']:.1f}", error]


def features() -> Table:
    yield ["One crack, rtol 1e-4", "A life", "Times tension", "Of the medians"]
    cases = {
        "Tension": jobs.tension(1),
        "Bending at a weld toe": jobs.welded_bending(),
        "64 levels, Paris": jobs.spectrum(None, 50_000),
        "64 levels, Paris with a threshold": jobs.spectrum(63, 2_000),
        "NASGRO": jobs.nasgro(),
    }
    seconds = jobs.timings({name: job.runner() for name, job in cases.items()}, 30)
    plain = seconds["Tension"] / cases["Tension"].samples
    for name, job in cases.items():
        each = seconds[name] / job.samples
        ratios = each.min() / plain.min(), np.median(each) / np.median(plain)
        yield [name, jobs.each(each.min(), 1), *map("{:.1f}".format, ratios)]


def cracks() -> Table:
    yield ["Cracks", "A life", "A crack", "Times a tenth as many"]
    cases = {count: jobs.tension(count) for count in (2, 20, 200, 2000)}
    seconds = jobs.timings({count: job.runner() for count, job in cases.items()}, 12)
    best = {count: seconds[count].min() / job.samples for count, job in cases.items()}
    for count, each in best.items():
        yield [
            f"{count:,}",
            jobs.each(each, 1),
            jobs.each(each, count),
            f"{each / best[count // 10]:.1f}" if count > 2 else "",
        ]


def samples() -> Table:
    yield ["Samples", "The whole call", "A life"]
    for count in (1, 1_000, 10_000, 100_000, 1_000_000):
        best = jobs.timings({count: jobs.tension(1, count).runner()}, 8)[count].min()
        yield [f"{count:,}", f"{best * 1e3:,.1f} ms", jobs.each(best, count)]


def threads() -> Table:
    yield ["Cracks", "Samples", "Two threads over one", "Of the medians"]
    for count, size in ((1, 1_000_000), (20, 16_000), (200, 1_280)):
        job = jobs.tension(count, size)
        one, two = jobs.timings({1: job.runner(1), 2: job.runner(2)}, 10).values()
        yield [str(count), f"{size:,}", f"{one.min() / two.min():.2f}×", f"{np.median(one) / np.median(two):.2f}×"]


def start() -> Table:
    yield ["`crackgrow run`", "Whole process", "Warm starts"]

    def seconds(example: str) -> float:
        began, case = time.perf_counter(), str(ROOT / f"examples/{example}.toml")
        _python("-m", "crackgrow", "run", case, NUMBA_CACHE_DIR=folder, PYTHONDONTWRITEBYTECODE="")
        return time.perf_counter() - began

    with tempfile.TemporaryDirectory() as folder:
        first, *later = (seconds("weld-row") for _ in range(8))
        spent = {"`weld-row`, from an empty cache": first, "The same again (median)": np.median(later)}
        spent |= {
            f"Then `{name}`, a further model": seconds(name) for name in ("t-joint", "three-cracks", "girth-weld")
        }
    for name, each in spent.items():
        yield [name, f"{each:.2f} s", f"{each / np.median(later):.1f}"]


def large() -> Table:
    yield ["1e8 lives to a file", "Measured"]
    printed = _python(str(ROOT / "benchmarks/large_study.py"))
    for stage, seconds in re.findall(r"^ *(\w+) +([\d.]+) s", printed, re.M):
        yield [stage.capitalize(), f"{float(seconds):.1f} s"]
    yield ["All else over the kernel", re.findall(r"kernel = ([\d.]+)", printed)[0]]
    yield ["Peak memory", re.findall(r"memory (.*)", printed)[0]]


def picture() -> None:
    """Error against time, for both steppers."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 3.6), layout="constrained")
    for axes, (count, size) in zip(figure.subplots(1, 2, sharey=True), ((1, 50_000), (20, 800)), strict=True):
        job = jobs.tension(count, size)
        exact = job.changed(solver={"rtol": 1e-10}).runner()()
        curves = {
            "adaptive, rtol 1e-2 to 1e-7": [(size, {"rtol": 10.0**-power}) for power in range(2, 8)],
            "fixed-ratio, α 0.03 to 0.001": [
                (size // 10, {"method": "fixed-ratio", "alpha": alpha}) for alpha in (0.03, 0.01, 0.003, 0.001)
            ],
        }
        runs = {
            label: [job.first(n).changed(solver=solver).runner() for n, solver in each]
            for label, each in curves.items()
        }
        for label, calls in (runs | {"C baseline": [_in_c(job.first(size // 20))]}).items():
            lives, seconds = [call() for call in calls], jobs.timings(dict(enumerate(calls)), 3).values()
            times = [spent.min() / len(found) * 1e6 for spent, found in zip(seconds, lives, strict=True)]
            axes.loglog(times, [jobs.worst_error(found, exact[: len(found)]) for found in lives], "o-", label=label)
        axes.set(title=f"{count} crack{'s' * (count > 1)}", xlabel="Time for a life [µs]")
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel("Worst relative error in life")
    figure.axes[0].legend(loc="lower right")
    figure.savefig(ROOT / "docs/images/error-against-time.png", dpi=110)


TABLES: dict[str, Callable[[], Table]] = {
    table.__name__: table for table in (headline, others, features, cracks, samples, threads, start, large)
} | {"accuracy": accuracy.table, "retardation": retarded.table, "real_jobs": real_workloads.table}
TABLES |= {name: getattr(weld_tables, name) for name in ("welds", "weld_samples", "random_law", "signal")}
TABLES |= {name: getattr(feature_tables, name) for name in ("rows", "structures", "questions", "small_calls")}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=f"any of {', '.join(TABLES)}, picture")
    parser.add_argument("--write", action="store_true")
    asked, page = parser.parse_args(), ROOT / "docs/performance.md"
    for name in asked.tables or [*TABLES, *["picture"] * asked.write]:
        if name == "picture":
            picture()
            continue
        head, *rows = (f"| {' | '.join(row)} |" for row in TABLES[name]())
        text = "\n".join([head, "|---" * (head.count("|") - 1) + "|", *rows])
        print(f"\n{name}\n{text}", flush=True)
        if asked.write:
            before, marker, after = page.read_text(encoding="utf-8").partition(f"<!-- {name} -->\n")
            page.write_text(before + marker + text + "\n" + re.sub(r"\A(\|.*\n)*", "", after), encoding="utf-8")


if __name__ == "__main__":
    main()
