"""The `s-n` analysis."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.case.batch import STOP, Batch, Options, Rows
from crackgrow.case.phases import periods, phase_cases
from crackgrow.case.registry import Analysis
from crackgrow.case.values import Values
from crackgrow.growth.loading.spectra import Spectrum
from crackgrow.sn.curves import damage, sn_presets
from crackgrow.sn.miner import Phased, level_sizes, miner
from crackgrow.sn.schema import SnCase
from crackgrow.sn.surface import at_surface

_NAMES = {"cycles": ("life", "N"), "damage": ("Miner's sum at the required life", "D")}
_LEAST_CYCLES, _POINTS = 1e4, 201
_MEANINGS = {
    "low_cycle": f"the largest range would last under {_LEAST_CYCLES:,.0f} cycles, or lies above the curve's first "
    "point; the curve's line was extended to it"
}


def _is_low_cycle(case: SnCase, values: Values, load: Spectrum, stresses: list[Any]) -> Any:
    p = load.parameters
    if load.pass_cycles is None:
        largest = np.abs(stresses[0]) * p["peak"] * (1 - p["ratio"])
    else:
        largest = level_sizes(load, stresses).max(axis=1)
    least = _LEAST_CYCLES if case.curve.cycles is None else case.curve.cycles.min() * (1 - 1e-9)
    rate = damage(case.curve.segments(values), largest * p.get("load_scale", 1.0))
    return rate * values.get(case.life_factor, 1.0) * least > 1


def _along_life(total: Phased, lives: Floats) -> Rows:
    """Miner's sum at evenly spaced times. An endless life has no rows."""
    ends = np.where(np.isfinite(lives), lives, 0.0)
    times = np.linspace(0, ends, _POINTS)
    columns = {"cycles": times, "sum": np.array([total.damage_after(time) for time in times])}
    offsets = _POINTS * np.r_[0, np.cumsum(ends > 0)]
    return Rows(offsets, {name: x.T[ends > 0].ravel() for name, x in columns.items()}, {"cycles": "cycle", "sum": ""})


def evaluate(case: SnCase, values: Values, options: Options) -> Batch:
    """Every range counts in full, whatever its mean."""
    total, end, low_cycle = Phased([]), 0.0, np.full(values.samples, np.nan)
    with np.errstate(all="ignore"):
        for own, numbers, until in periods(case, values):
            load, stresses = at_surface(own, numbers)
            start, end = end, until
            total.parts.append((miner(load, stresses, own.curve.segments(numbers)), start, end))
            low_cycle = np.fmin(low_cycle, np.where(_is_low_cycle(own, numbers, load, stresses), start, np.nan))
        lives = total.cycles_to(np.full(values.samples, values["stop.damage"]))
        columns = {"cycles": np.minimum(lives, end)}
        if load.pass_cycles is not None and not case.phases:
            columns["passes"] = columns["cycles"] / load.pass_cycles
        if case.required:
            columns["damage"] = total.damage_after(np.full(values.samples, case.required.cycles))
        tables = {"damage_curve": _along_life(total, columns["cycles"])} if options.detail == "full" else {}
    stops = np.select(
        [np.isfinite(lives), np.isfinite(columns["cycles"])], [STOP["done"], STOP["cycle_limit"]], STOP["arrest"]
    )
    return Batch(
        columns,
        {name: "cycle" * (name == "cycles") for name in columns},
        stops.astype(np.uint8),
        {"low_cycle": np.where(low_cycle <= lives, low_cycle, np.nan)},
        _MEANINGS,
        tables,
    )


def _method(case: SnCase) -> Iterator[str]:
    yield "The life ends when Miner's sum reaches stop.damage. Membrane and bending ranges add, and count in full."
    if case.curve.preset:
        row = sn_presets()[case.curve.preset.lower()]
        yield (
            f"The design curve is class {row['class']} of {row['standard']} ({row['environment']}), from public "
            "transcriptions; the standard itself was not read."
        )
    if case.curve.thickness is not None:
        yield "A plate over the reference thickness has its ranges raised by their ratio to the thickness exponent."
    if case.curve.scatter:
        yield "Life is lognormal about the mean curve, which lies two standard deviations above the design curve."
    if case.load.has_passes:
        yield "The load's blocks or rainflow cycles are taken in order, and repeat."


def _describe(case: SnCase, backend: str) -> Iterator[str]:
    yield from dict.fromkeys(line for own in phase_cases(case) for line in _method(own))
    if case.phases:
        yield "The sum runs on through the phases, each under its own load and curve."


ANALYSIS = Analysis(SnCase, evaluate, _describe, names=_NAMES)
