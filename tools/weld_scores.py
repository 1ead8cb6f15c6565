"""Scores the default model of a weld on a table of fatigue tests, beside the mean curve of each joint's S-N class.

python tools/weld_scores.py TESTS.csv

The table has the columns series, group (the laboratory), joint (butt, cruciform, transverse_attachment or
longitudinal_attachment), thickness_mm, load (axial or bending), R, stress_range_MPa, cycles, runout and perhaps
runout_inferred. r is log10(predicted/tested life), so a negative one is safe. The figures are in docs/validation.md.
"""

import argparse
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import crackgrow
from crackgrow.array_types import Floats
from crackgrow.sn.curves import DESIGN_DEVIATIONS, Curve

SCORED_LIVES, CALIBRATING_TESTS = (1e4, 1e7), 3
# The mean initial crack of the JCSS Probabilistic Model Code, and the mean law for welds in air.
CRACK, LAW = {"depth": 0.15, "aspect_ratio": 0.62}, {"preset": "bs7910-air-high-r-mean"}
# By the joint: its name in a case, its attachment's length over the thickness, and its class up to 25 mm and beyond.
JOINTS = {
    "butt": ("butt", 1.0, ("D", "D")),
    "cruciform": ("cruciform", 2.0, ("E", "F")),
    "transverse_attachment": (None, 2.0, ("E", "F")),
    "longitudinal_attachment": (None, 4.0, ("F1", "F1")),
}


def failures(path: Path) -> pd.DataFrame:
    """The tests that are scored."""
    table = pd.read_csv(path)
    needed = {"series", "group", "joint", "thickness_mm", "load", "R", "stress_range_MPa", "cycles", "runout"}
    if missing := needed - set(table):
        raise SystemExit(f"{path}: lacks the columns {', '.join(sorted(missing))}")
    for column, known in ("joint", set(JOINTS)), ("load", {"axial", "bending"}):
        if unknown := set(table[column]) - known:
            raise SystemExit(f"{path}: {column} is '{unknown.pop()}', and not one of {', '.join(sorted(known))}")
    return table[~table.filter(like="runout").any(axis=1) & table.cycles.between(*SCORED_LIVES)]


def _loads(tests: pd.DataFrame) -> dict[str, Floats]:
    ranges, is_bent = tests.stress_range_MPa.to_numpy(float), (tests.load == "bending").to_numpy()
    return {"load.membrane_range": ranges * ~is_bent, "load.bending_range": ranges * is_bent}


def _grown(tests: pd.DataFrame, weld: dict[str, Any], law: dict[str, Any], length_ratio: float | None = None) -> Floats:
    thickness = tests.thickness_mm.to_numpy(float)
    inputs = _loads(tests) | {"geometry.thickness": thickness}
    if length_ratio:
        weld, inputs = weld | {"attachment_length": 10}, inputs | {"weld.attachment_length": length_ratio * thickness}
    case = {"geometry": {"thickness": 10}, "weld": weld, "cracks": [CRACK], "load": {"membrane_range": 100}, "law": law}
    return crackgrow.prepare(case)(inputs)


def by_default(tests: pd.DataFrame, joint: str) -> Floats:
    """Nothing is said of the weld."""
    return _grown(tests, {}, LAW)


def with_a_usual_toe(tests: pd.DataFrame, joint: str) -> Floats:
    """A sharp toe at 45°, on the joint that was tested."""
    name, length_ratio, _ = JOINTS[joint]
    return _grown(tests, {"toe_angle": 45, "toe_radius": 0, "joint": name}, LAW, length_ratio)


def by_maddox(tests: pd.DataFrame, joint: str) -> Floats:
    """The same toe by the two-dimensional solution, with a long crack's threshold."""
    return _grown(tests, {"model": "bs7910-2d"}, LAW | {"intrinsic_size": 0}, JOINTS[joint][1])


def on_the_mean_curve(tests: pd.DataFrame, joint: str) -> Floats:
    """Of DNV-RP-C203 in air."""
    lives, thickness = [], tests.thickness_mm.to_numpy(float)
    for preset in (f"dnv-air-{name}" for name in JOINTS[joint][2]):
        mean = 10 ** (DESIGN_DEVIATIONS * Curve(preset=preset).constants["log_std"])
        curve = {"preset": preset, "thickness": 25, "life_factor": mean}
        case = {"analysis": "s-n", "curve": curve, "load": {"membrane_range": 100}}
        lives.append(crackgrow.prepare(case)(_loads(tests) | {"curve.thickness": thickness}))
    return np.where(thickness <= 25, *lives)


MODELS: dict[str, Callable[[pd.DataFrame, str], Floats]] = {
    "The default, with nothing said of the weld": by_default,
    "The default, with the joint named and a sharp toe at 45°": with_a_usual_toe,
    "`bs7910-2d`": by_maddox,
    "The mean curve of the joint's class": on_the_mean_curve,
}


def errors(tests: pd.DataFrame, model: Callable[[pd.DataFrame, str], Floats]) -> pd.Series:
    """r of each test. It is infinite where the crack is predicted to arrest."""
    lives = pd.concat(pd.Series(model(own, str(joint)), own.index) for joint, own in tests.groupby("joint"))
    return np.log10(lives / tests.cycles)


def calibrated_error(r: pd.Series, series: pd.Series) -> float:
    """The RMS of r once a factor on life has been fitted to three tests of a series, over the series's other tests.

    It is the mean over every choice of the three, for which the variance of the series is enough.
    """
    own = r.groupby(series).agg(["var", "count"]).query(f"count > {CALIBRATING_TESTS}")
    return float(
        np.sqrt(np.average(own["var"], weights=own["count"] - CALIBRATING_TESTS) * (1 + 1 / CALIBRATING_TESTS))
    )


def mean_interval(r: pd.Series, groups: pd.Series) -> Floats:
    """Of 95 %, by drawing the laboratories again."""
    own = r.groupby(groups).agg(["sum", "count"]).to_numpy()
    sums = own[np.random.default_rng(0).integers(len(own), size=(10_000, len(own)))].sum(axis=1)
    return np.quantile(sums[:, 0] / sums[:, 1], [0.025, 0.975])


def scores(tests: pd.DataFrame) -> Iterator[list[str]]:
    """The rows of the table. Tests that are predicted never to fail count as too long, and in no other figure."""
    yield ["Model", "Mean r (95 %)", "SD", "Too long", "Never fail", "RMS after three tests"]
    for name, model in MODELS.items():
        every = errors(tests, model)
        if every.isna().any():
            raise SystemExit(f"{name}: {every.isna().sum()} tests have no answer; check their thicknesses and ranges")
        r = every[np.isfinite(every)]
        low, high = mean_interval(r, tests.group)
        cells = f"{r.mean():+.2f} ({low:+.2f} to {high:+.2f})", f"{r.std():.2f}", f"{100 * (every > 0).mean():.0f} %"
        yield [name, *cells, str(len(every) - len(r)), f"{calibrated_error(r, tests.series):.3f}"]


def main(arguments: list[str] | None = None) -> None:
    """Prints the table in Markdown."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("tests", type=Path)
    if not (path := parser.parse_args(arguments).tests).is_file():
        parser.error(f"there is no file {path}")
    tests = failures(path)
    print(f"{len(tests):,} failures in {tests.series.nunique()} series, from {tests.group.nunique()} groups\n")
    head, *rows = scores(tests)
    print(*(f"| {' | '.join(row)} |" for row in (head, ["---"] * len(head), *rows)), sep="\n")


if __name__ == "__main__":
    main()
