"""Constants that were measured at a low R give far too long a life at a high one, which is therefore refused."""

from collections.abc import Iterator
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from crackgrow.case.values import Fault, Values
from crackgrow.growth.counting import count_cycles
from crackgrow.growth.schema.defaults import is_as_welded
from crackgrow.growth.schema.laws import Law, law_presets
from crackgrow.growth.schema.load_sizes import largest_cycles

if TYPE_CHECKING:
    from crackgrow.growth.schema.case import GrowthCase


def _advice(law: Law) -> str:
    if (twin := (law.preset or "").replace("low-r", "high-r")) != law.preset and twin in law_presets():
        return f"use the preset {twin}"
    return "give rates for a high R too" if law.kind == "table" else "use constants for a high R, or a high-r preset"


@lru_cache(maxsize=4)
def _highest_in(history: Any) -> float:
    peak, valley, _ = count_cycles(history)
    return np.max(valley[peak > 0] / peak[peak > 0], initial=-np.inf)


def _ratios(case: "GrowthCase", values: Values) -> Iterator[tuple[str, Any]]:
    """Each key that sets an R, and the highest that it may give."""
    load, residual = case.load, case.load.residual_profile
    if is_as_welded(case) and not load.has_residual(values):
        yield "weld", 1.0
    if residual and residual.may_pull:
        yield "load.residual_profile", 1.0
    if "load.residual" in values:
        cycles, left_in = largest_cycles(load, case.geometry.kind, values), values["load.residual"]
        is_plain = list(cycles) == ["membrane"] and not (load.has_passes or load.weibull or load.sea_states)
        shifted = 1 - np.divide(cycles["membrane"].range, cycles["membrane"].peak + left_in) if is_plain else 1.0
        yield "load.residual", np.where(left_in > 0, shifted, -np.inf)
    if load.has_states:
        yield "load.histories" if load.histories else "load.blocks", 1.0
    if load.history:
        history: Any = load.history.values
        yield "load.history", _highest_in(history)
    if load.takes_ratio:
        yield "load.stress_ratio", values.get("load.stress_ratio", 0.0)
    for block in (f"load.blocks.{i}" for i in range(len(load.blocks or ()))):
        if f"{block}.stress_ratio" in values:
            yield f"{block}.stress_ratio", values[f"{block}.stress_ratio"]
        elif f"{block}.peak_stress" in values:
            peak, size = values[f"{block}.peak_stress"], values.get(f"{block}.membrane_range", 0.0)
            yield f"{block}.peak_stress", np.where((peak > 0) & (size > 0), 1 - np.divide(size, peak), -np.inf)


def ratio_faults(case: "GrowthCase", values: Values) -> Iterator[Fault]:
    """`law.valid_ratios` overrides what a preset or a table says."""
    if (highest := case.law.highest_ratio) is not None:
        cause = f"may give a stress ratio over the {highest:.3g} that the law is for; {_advice(case.law)}"
        for path, ratio in _ratios(case, values):
            yield Fault(path, ratio > highest, "as welded, its residual stress " * (path == "weld") + cause)
