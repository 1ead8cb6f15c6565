"""The `s-n` analysis."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.case.batch import STOP, Batch, Options, Rows
from crackgrow.case.registry import Analysis
from crackgrow.case.values import Values
from crackgrow.growth.loading.spectra import Spectrum
from crackgrow.sn.curves import damage, sn_presets
from crackgrow.sn.miner import Ordered, Steady, level_sizes, miner
from crackgrow.sn.schema import SnCase
from crackgrow.sn.surface import at_surface

_NAMES = {"damage": ("Miner's sum at the required life", "D")}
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


def _along_life(total: Steady | Ordered, lives: Floats) -> Rows:
    """Miner's sum at evenly spaced times. An endless life has no rows."""
    ends = np.where(np.isfinite(lives), lives, 0.0)
    times = np.linspace(0, ends, _POINTS)
    columns = {"cycles": times, "sum": np.array([total.damage_after(time) for time in times])}
    offsets = _POINTS * np.r_[0, np.cumsum(ends > 0)]
    return Rows(offsets, {name: x.T[ends > 0].ravel() for name, x in columns.items()}, {"cycles": "cycle", "sum": ""})


def evaluate(case: SnCase, values: Values, options: Options) -> Batch:
    """Every range counts in full, whatever its mean."""
    with np.errstate(all="ignore"):
        load, stresses = at_surface(case, values)
        total = miner(load, stresses, case.curve.segments(values))
        columns = {"cycles": total.cycles_to(np.full(values.samples, values["stop.damage"]))}
        if load.pass_cycles is not None:
            columns["passes"] = columns["cycles"] / load.pass_cycles
        if case.required:
            columns["damage"] = total.damage_after(np.full(values.samples, case.required.cycles))
        is_low_cycle = np.broadcast_to(_is_low_cycle(case, values, load, stresses), values.samples)
        tables = {"damage_curve": _along_life(total, columns["cycles"])} if options.detail == "full" else {}
    return Batch(
        columns,
        {name: "cycle" * (name == "cycles") for name in columns},
        np.where(np.isinf(columns["cycles"]), STOP["arrest"], STOP["done"]).astype(np.uint8),
        {"low_cycle": np.where(is_low_cycle, 0.0, np.nan)},
        _MEANINGS,
        tables,
    )


def _describe(case: SnCase, backend: str) -> Iterator[str]:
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


ANALYSIS = Analysis(SnCase, evaluate, _describe, names=_NAMES)
