"""A case's own S-N curve: its lives under constant amplitude, with their scatter band and its fatigue limit."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr

from crackgrow.array_types import Floats
from crackgrow.calibration import specimens
from crackgrow.calibration.tested_lives import TestedLives, read_tested_lives
from crackgrow.case.base import Case
from crackgrow.case.toml_file import as_case
from crackgrow.errors import InputError
from crackgrow.sn.curves import DESIGN_DEVIATIONS
from crackgrow.studies.prepared import prepare
from crackgrow.studies.run_case import run

_SAMPLES = 512
# In MPa, twenty to a decade; and the ends between which a fatigue limit is looked for.
_RANGES, _LIMITS = np.geomspace(10, 1000, 41), (0.1, 1e4)
# They find the limit within 0.02 %.
_BISECTIONS = 16
_PROBABILITIES = ndtr([-DESIGN_DEVIATIONS, 0, DESIGN_DEVIATIONS])


class Band(NamedTuple):
    """The quantiles of 2.3, 50 and 97.7 %: two standard deviations either side, as for a design curve."""

    low: Any
    median: Any
    high: Any


@dataclass(frozen=True, repr=False)
class SnCurve:
    """Life against the nominal stress range, in cycles and MPa.

    Attributes:
        ranges: Rising, and of membrane and bending stress together.
        cycles: The lives at each, as `low`, `median` and `high`. They are infinite under the fatigue limit.
        fatigue_limit: The range under which cracks arrest, likewise; 0 if they never do.
        stress_ratio: That of the cycles.
        sn_class: The name of the class that is set beside it, if any.
        class_cycles: That class's `design` life at each range and, where its scatter is known, its `mean` life.
        tests: Arrays of the tests' `ranges`, `cycles` and `run_out`, if any were given.
        warnings: Those of a run at the range whose life is nearest to a million cycles, and those of the table.
    """

    ranges: Floats
    cycles: Band
    fatigue_limit: Band
    stress_ratio: float
    sn_class: str | None
    class_cycles: dict[str, Floats]
    tests: dict[str, Any]
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<SnCurve at {len(self.ranges)} ranges, with a fatigue limit of {self.fatigue_limit.median:.3g} MPa>"


def _lives_at(case: Any, shares: Mapping[str, float], samples: int) -> Callable[[Floats], Floats]:
    """A function from ranges to a row of lives for each. A sample without an answer counts as a life of 0."""
    prepared = prepare(case)

    def lives(ranges: Floats) -> Floats:
        inputs = {f"load.{key}": share * ranges for key, share in shares.items()}
        return np.nan_to_num(prepared.populations(inputs, samples if prepared.is_random else 1), posinf=np.inf)

    return lives


def _band(lives: Floats) -> Floats:
    return np.quantile(lives, _PROBABILITIES, axis=1, method="inverted_cdf")


def _fatigue_limits(lives_at: Callable[[Floats], Floats]) -> Floats:
    """The highest range at which each quantile of life is endless."""
    low, high = (np.full(len(_PROBABILITIES), end) for end in _LIMITS)
    for _ in range(_BISECTIONS):
        middle = np.sqrt(low * high)
        endless = np.isinf(np.diag(_band(lives_at(middle))))
        low, high = np.where(endless, middle, low), np.where(endless, high, middle)
    return np.where(low == _LIMITS[0], 0.0, np.where(high == _LIMITS[1], np.inf, low))


def _of_class(case: Any, name: str, shares: Mapping[str, float], ranges: Floats) -> tuple[str, dict[str, Floats]]:
    sn_case: Any = specimens.on_class(specimens.replaced(case, specimens.medians(case)), name, scatter=False)
    design = _lives_at(sn_case, shares, 1)(ranges)[:, 0]
    deviation = sn_case.curve.deviation
    mean = {"mean": design * 10 ** (DESIGN_DEVIATIONS * deviation)} if deviation else {}
    return sn_case.curve.preset, {"design": design} | mean


def _tests_shown(tests: TestedLives) -> dict[str, Any]:
    own = [tests.inputs[path] for path in ("load.membrane_range", "load.bending_range") if path in tests.inputs]
    if tests.ranges is None and not own:
        raise InputError("tests: no column gives the stress range")
    return {"ranges": sum(own) if own else tests.ranges, "cycles": tests.cycles, "run_out": tests.run_out}


def sn_curve(
    case: Case | Mapping[str, Any] | str | os.PathLike[str],
    *,
    sn_class: str | None = None,
    tests: Any = None,
    columns: Mapping[str, Any] | None = None,
    where: Mapping[str, Any] | None = None,
    encoding: str | None = None,
    samples: int | None = None,
) -> SnCurve:
    """The S-N curve that a case's cracks give, to set beside a class and tests. `plot.sn_curve` draws it.

    The cycles have the stress ratio and the share of bending of the load's largest cycle.

    Args:
        case: A crack-growth or s-n case under membrane and bending stress, as `run` takes it.
        sn_class: A class's name, such as "dnv-air-F". It is corrected for the case's thickness.
        tests: A file or a pandas frame of tests, as `calibrate` takes it.
        columns: Which column of the table is which.
        where: Chooses its rows by their cells, as in {"series": "A"}.
        encoding: That of its file, if it is misjudged.
        samples: Of the case's random inputs, at each range: 512 by default.
    """
    specimens.check_samples(samples)
    bare = specimens.run_to_failure(as_case(case))
    shares = specimens.stress_shares(bare)
    specimen = specimens.under_constant_amplitude(bare, shares)
    shown, warnings = {}, []
    if tests is not None:
        read = read_tested_lives(tests, specimens.inputs_of(specimen), columns=columns, where=where, encoding=encoding)
        shown, warnings = _tests_shown(read), list(read.warnings)
    lives_at = _lives_at(specimen, shares, samples or _SAMPLES)
    limits = _fatigue_limits(lives_at)
    ranges = np.unique([*_RANGES, *(1.001 * limits[(limits > _RANGES[0]) & (limits < _RANGES[-1])])])
    cycles = Band(*_band(lives_at(ranges)))
    name, of_class = _of_class(specimen, sn_class, shares, ranges) if sn_class else (None, {})
    usual = ranges[np.argmin(np.abs(np.log(np.clip(cycles.median, 1, 1e12) / 1e6)))]
    at_usual = {f"load.{key}": share * usual for key, share in shares.items()}
    few = {"study": None} if not prepare(specimen).is_random else {"study.samples": _SAMPLES}
    warnings += run(specimens.replaced(specimen, at_usual | few)).warnings
    if bare.load.scale is not None:
        warnings.append("load.scale: is left out, since the curve is against the range that acts")
    ratio = specimens.medians(specimen).get("load.stress_ratio", 0.0)
    return SnCurve(ranges, cycles, Band(*limits.tolist()), ratio, name, of_class, shown, tuple(warnings))
