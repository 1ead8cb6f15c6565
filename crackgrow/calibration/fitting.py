"""Calibrates a case: to tested lives by their likelihood, or to an S-N class by its probability against time."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import stats
from scipy.optimize import approx_fprime
from scipy.special import ndtr

from crackgrow.array_types import Floats
from crackgrow.calibration import specimens
from crackgrow.calibration.mismatch import Likelihood, ReliabilityMatch
from crackgrow.calibration.result import Calibration, FittedInput
from crackgrow.calibration.search import Optimum, Search
from crackgrow.calibration.tested_lives import RANGES, TestedLives, read_tested_lives
from crackgrow.calibration.unknowns import Unknown, unknowns_of
from crackgrow.case.base import Case
from crackgrow.case.numbers import Quantity
from crackgrow.case.toml_file import as_case
from crackgrow.case.variation import Distribution
from crackgrow.errors import InputError
from crackgrow.sn.curves import DESIGN_DEVIATIONS
from crackgrow.studies.prepared import prepare

_SAMPLES_A_TEST, _SAMPLES_FOR_A_CLASS, _SAMPLES_OF_THE_CLASS = 512, 8192, 2**16
_MOST_LIVES = 10_000_000
# A class is matched at these normal scores: from a probability of 0.1 % to its median.
_SCORES = np.linspace(stats.norm.ppf(0.001), 0, 12)
# In ln life, for one life and for a population, whose samples it smooths into a density.
_LEAST_SCATTER = {False: 1e-3, True: 0.1}
_FEW_FAILURES = 10
# In ln life over the scatter, for second differences.
_CURVATURE_STEP = 1e-2


class _Fitted(NamedTuple):
    """`covariance` is of the coordinates. With `freedom`, the scatter was estimated, and errors follow Student's t."""

    optimum: Optimum
    covariance: Floats
    scatter: float
    freedom: float
    misfit: float
    comparison: dict[str, Any]
    warnings: list[str]


def _curvature(cost: Callable[[Floats], float], steps: Floats) -> Floats:
    """The Hessian at 0, by central differences."""
    shifts = np.diag(steps)
    crossed = [[cost(x + y) - cost(x - y) - cost(y - x) + cost(-x - y) for y in shifts] for x in shifts]
    return np.array(crossed) / (4 * np.outer(steps, steps))


def _search(
    case: Case, unknowns: list[Unknown], samples: int, conditions: Mapping[str, Floats], target: Any, known: Any = None
) -> Search:
    """A spread that is fitted does the scatter's work, and could not be told from it."""
    prepared, tests = prepare(case), len(getattr(target, "rows", [0]))
    samples = samples if prepared.is_random else 1
    if samples * tests > _MOST_LIVES:
        raise InputError(f"samples: {samples:,} for each of {tests:,} tests; the limit is {_MOST_LIVES:,} in all")
    least = max(_LEAST_SCATTER[samples > 1], known or 0.0)
    is_fixed = known or any(each.is_spread for each in unknowns)
    return Search(prepared, samples, conditions, unknowns, target, (least, least if is_fixed else np.inf))


def _specimen(case: Any, tests: TestedLives, is_scaled: bool) -> tuple[Any, dict[str, Floats]]:
    """The case as the tests' specimen, and its inputs in each. A table without a load was tested under the case's."""
    ranges = {path.removeprefix("load."): x for path, x in tests.inputs.items() if path in RANGES}
    if tests.ranges is not None:
        shares: dict[str, Any] = specimens.stress_shares(case)
        if tests.bending is not None:
            shares = {"membrane_range": ~tests.bending, "bending_range": tests.bending}
        ranges = {key: tests.ranges * share for key, share in shares.items() if np.any(share)}
    if ranges:
        case = specimens.under_constant_amplitude(case, ranges, is_scaled)
    return case, tests.inputs | {f"load.{key}": x for key, x in ranges.items()}


def _check_predictions(tests: TestedLives, lives: Floats) -> None:
    """A test that the model cannot give at all would only swell the scatter."""
    for broken, cause in (
        (np.isnan(lives), "the case is not valid under this test's inputs; run it with them to see why"),
        (lives == 0, "the case predicts a life of 0 for this test"),
        (np.isinf(lives) & ~tests.run_out[:, None], "this test failed, but the case predicts that it never does"),
    ):
        for row in np.flatnonzero(broken.mean(axis=1) > 0.5):
            raise InputError(f"{tests.places[row]}: {cause}")


def _to_tests(case: Any, unknowns: list[Unknown], tests: TestedLives, samples: int, known: float | None) -> _Fitted:
    failures, count = int(np.sum(~tests.run_out)), len(unknowns)
    if failures < count + (known is None):
        rest = "" if known else " and the scatter; or give `scatter`, if it is known"
        raise InputError(f"tests: {failures} failed, which is too few to fit {count} input(s){rest}")
    case, inputs = _specimen(case, tests, any(each.path.startswith("load.scale") for each in unknowns))
    for each in (each for each in unknowns if each.path in inputs or each.path not in case.input_quantities()):
        raise InputError(f"fit: {each.path} is replaced by the table of tests")
    table = np.column_stack([np.zeros(len(tests.cycles)), *inputs.values()])
    distinct, rows = np.unique(table, axis=0, return_inverse=True)
    target = Likelihood(np.log(tests.cycles), tests.run_out, rows.ravel())
    search = _search(case, unknowns, samples, dict(zip(inputs, distinct.T[1:], strict=True)), target, known)
    found = search.optimum()
    _check_predictions(tests, found.lives[target.rows])

    steps = found.scatter / np.sqrt(np.mean(found.slopes**2, axis=(0, 1)))
    is_scatter_free = bool(found.scatter > 1.01 * search.scatters[0])
    curvature = _curvature(found.nearby(target.cost), _CURVATURE_STEP * np.r_[steps, [1.0] * is_scatter_free])
    if np.linalg.eigvalsh(curvature)[0] <= 0:
        raise InputError(f"fit: these tests do not fix {' and '.join(x.path for x in unknowns)}; fit fewer or others")
    # The likeliest scatter is too small, since the inputs were fitted to the same tests.
    freedom, unbiased = (np.inf, 1.0) if known else (failures - count, failures / (failures - count))
    scatter = found.scatter * np.sqrt(unbiased)
    low, predicted, high = np.exp(found.quantiles(ndtr([-DESIGN_DEVIATIONS, 0, DESIGN_DEVIATIONS]), scatter))
    shown = {"predicted": predicted[target.rows], "low": low[target.rows], "high": high[target.rows]}
    misfit = np.sqrt(np.mean(np.log10(shown["predicted"] / tests.cycles)[~tests.run_out] ** 2))
    warnings = list(tests.warnings)
    if not known and failures < _FEW_FAILURES:
        warnings.append(f"the scatter comes from only {failures} failures, so the calibrated case has long tails")
    comparison = {"tested": tests.cycles, "run_out": tests.run_out} | shown
    covariance = unbiased * np.linalg.inv(curvature)[:count, :count]
    return _Fitted(found, covariance, scatter, freedom, misfit, comparison, warnings)


def _class_case(case: Any, given: Any) -> Case:
    if isinstance(given, str) and Path(given).suffix.lower() != ".toml":
        return specimens.on_class(case, given, scatter=True)
    if (found := as_case(given)).analysis != "s-n":
        raise InputError('sn_class: expected the name of a class, or a case with analysis = "s-n"')
    return found


def _to_class(case: Any, unknowns: list[Unknown], sn_case: Case, samples: int) -> _Fitted:
    of_class = prepare(specimens.run_to_failure(sn_case))
    if not of_class.is_random:
        raise InputError("sn_class: has no probability against time; give it curve.scatter = true")
    cycles = np.quantile(of_class.populations({}, _SAMPLES_OF_THE_CLASS), ndtr(_SCORES), method="inverted_cdf")
    if not np.all(np.isfinite(cycles) & (cycles > 0)):
        raise InputError("sn_class: gives no finite life under this load, so there is nothing to match")
    target = ReliabilityMatch(np.log(cycles), _SCORES)
    found = _search(case, unknowns, samples, {}, target).optimum()
    residuals = target.residuals(found.logs, found.scatter)
    shifts = np.linalg.pinv(approx_fprime(np.zeros(len(unknowns)), found.nearby(target.residuals), 1e-6))
    covariance = shifts @ target.sampling_covariance(found.logs, found.scatter) @ shifts.T
    comparison = {"cycles": cycles, "class_probability": ndtr(_SCORES), "probability": ndtr(_SCORES + residuals)}
    warnings = []
    if (shortfall := np.max(comparison["class_probability"] / comparison["probability"])) > 2:
        warnings.append(f"the class's probability of failure is up to {shortfall:.2g} times the case's; fit others")
    return _Fitted(found, covariance, found.scatter, np.inf, np.sqrt(np.mean(residuals**2)), comparison, warnings)


def _doubts(case: Case, unknowns: list[Unknown], optimum: Optimum) -> Iterator[str]:
    if (required := case.required) and not (required.failure_probability or required.annual_failure_probability):
        yield "the calibrated case is random, so give it required.failure_probability before you run it"
    if not optimum.has_converged:
        yield "the search did not settle; fit fewer inputs, or start them nearer"
    for each, place in zip(unknowns, optimum.place, strict=True):
        if np.min(np.abs(np.subtract(each.bounds, place))) < 1e-3:
            yield f"{each.path} has ended at the limit of its range; fit another input"


def _calibration(case: Any, unknowns: list[Unknown], fitted: _Fitted) -> Calibration:
    optimum, errors = fitted.optimum, np.sqrt(np.diag(fitted.covariance))
    inputs = {}
    for each, place, error in zip(unknowns, optimum.place, errors, strict=True):
        low, high = each.at(np.clip(place + error * np.array(stats.t.interval(0.95, fitted.freedom)), *each.bounds))
        value, spread = float(each.at(place)), float(error * each.slope(place))
        inputs[each.path] = FittedInput(value, spread, float(low), float(high), float(each.start), each.unit)
    unsure = np.einsum("csi,ij,csj->cs", optimum.slopes, fitted.covariance, optimum.slopes).mean()
    changes: dict[str, Any] = {path: each.value for path, each in inputs.items()}
    changes[case.life_factor] = Distribution(
        distribution="lognormal",
        median=changes.get(case.life_factor, case.fixed_values().get(case.life_factor, 1.0)),
        sigma_ln=float(np.sqrt(fitted.scatter**2 + unsure)),
        degrees_of_freedom=fitted.freedom if np.isfinite(fitted.freedom) else None,
    )
    return Calibration(
        inputs,
        fitted.covariance / np.outer(errors, errors) if errors.all() else np.eye(len(errors)),
        float(fitted.scatter / np.log(10)),
        float(fitted.misfit),
        fitted.comparison,
        specimens.replaced(case, changes),
        (*fitted.warnings, *_doubts(case, unknowns, optimum)),
    )


def calibrate(
    case: Case | Mapping[str, Any] | str | os.PathLike[str],
    fit: str | Iterable[str],
    *,
    tests: Any = None,
    sn_class: Any = None,
    scatter: float | None = None,
    columns: Mapping[str, Any] | None = None,
    where: Mapping[str, Any] | None = None,
    encoding: str | None = None,
    samples: int | None = None,
) -> Calibration:
    """Fits chosen inputs of a case to tested lives, or to an S-N class's probability of failure against time.

    Args:
        case: A crack-growth or s-n case, as `run` takes it. Its own values are where the search starts.
        fit: Dotted paths of numbers or of distributions' parameters, such as "law.C" and "cracks.0.depth.mean".
        tests: A file or a pandas frame with a row for each test: its cycles, whether it ran out, and its stress range
            or any other input of the case.
        sn_class: In place of tests: a class's name, such as "dnv-air-F", or an s-n case with scatter.
        scatter: The standard deviation of log10 life beyond that of the case's random inputs, where it is known.
            Otherwise it is estimated from the tests.
        columns: Which column of the table is which.
        where: Chooses its rows by their cells, as in {"series": "A"}.
        encoding: That of its file, if it is misjudged.
        samples: Of the case's random inputs: 512 for each test, or 8,192 for a class.

    Returns:
        The fitted inputs with their uncertainty, and the calibrated case.

    Raises:
        InputError: An argument cannot be used, or the tests do not fix the inputs.
    """
    if (tests is None) == (sn_class is None):
        raise InputError("tests: give either tests or an S-N class to calibrate to")
    for name, value in {"scatter": scatter, "columns": columns, "where": where, "encoding": encoding}.items():
        if value and tests is None:
            raise InputError(f"{name}: goes with tests, not with an S-N class")
    if scatter is not None and not (isinstance(scatter, int | float) and Quantity(above=0, at_most=2).admits(scatter)):
        raise InputError("scatter: is the standard deviation of log10 life, above 0 and at most 2")
    specimens.check_samples(samples)
    given = as_case(case)
    bare = specimens.without_scatter(specimens.run_to_failure(given))
    unknowns = unknowns_of(bare, fit)
    if tests is None:
        fitted = _to_class(bare, unknowns, _class_case(bare, sn_class), samples or _SAMPLES_FOR_A_CLASS)
    else:
        read = read_tested_lives(tests, specimens.inputs_of(bare), columns=columns, where=where, encoding=encoding)
        fitted = _to_tests(bare, unknowns, read, samples or _SAMPLES_A_TEST, scatter and scatter * np.log(10))
    return _calibration(specimens.without_scatter(given), unknowns, fitted)
