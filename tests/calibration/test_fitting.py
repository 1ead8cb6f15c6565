"""Calibration, against regression in closed form and against populations whose inputs are known."""

import tomllib

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import crackgrow
from growth_cases import PARIS, case

LINE = {"analysis": "s-n", "curve": {"log_a": 12, "m": 3}, "load": {"membrane_range": 100}}
RANGES = np.tile([80.0, 120.0, 180.0, 260.0], 3)
LOGS = 12.3 - 3.2 * np.log10(RANGES) + np.random.default_rng(0).normal(0, 0.15, len(RANGES))
TESTS = pd.DataFrame({"range": RANGES, "cycles": 10**LOGS})
DEPTH = {"distribution": "lognormal", "median": 0.3, "sigma_ln": 0.5}
FLAWED = case(cracks=[{"depth": DEPTH, "aspect_ratio": 0.5}])
WAVES = {"weibull": {"shape": 0.9, "scale": 12}, "cycles_per": {"year": 5e6}}
NAMED = {"profiles": {"hot": {"coefficients": [50]}}, "blocks": [{"cycles": 1, "states": [{"hot": 0}, {"hot": 1}]}]}


def grown_tests(given, count, seed=1):
    ranges = np.random.default_rng(seed).choice([100.0, 150.0, 200.0], count)
    lives = crackgrow.run(given | {"study": {"seed": seed}}, {"load.membrane_range": ranges}).cycles
    return pd.DataFrame({"range": ranges, "cycles": lives})


def test_a_line_through_failures_is_that_of_least_squares():
    found = crackgrow.calibrate(LINE, ["curve.log_a", "curve.m"], tests=TESTS)
    line = stats.linregress(np.log10(RANGES), LOGS)
    log_a, m = found.inputs.values()
    assert (log_a.value, m.value) == approx((line.intercept, -line.slope), rel=1e-4)
    assert (log_a.standard_error, m.standard_error) == approx((line.intercept_stderr, line.stderr), rel=5e-3)
    assert found.scatter == approx(np.std(LOGS - line.intercept - line.slope * np.log10(RANGES), ddof=2), rel=1e-3)
    assert found.correlation[0, 1] > 0.99


def test_the_calibrated_case_has_the_predictive_distribution():
    found = crackgrow.calibrate(LINE, "curve.life_factor", tests=TESTS[:5])
    residuals = np.log(TESTS.cycles[:5] * RANGES[:5] ** 3 / 1e12)
    predictive = stats.t(4, residuals.mean(), residuals.std() * np.sqrt(1 + 1 / 5))
    again = tomllib.loads(found.to_toml()) | {"study": {"samples": 2**14, "sampling": "sobol"}}
    logs = np.log(crackgrow.run(again).cycles / 1e6)
    assert np.nanquantile(logs, [0.01, 0.5]) == approx(predictive.ppf([0.01, 0.5]), abs=0.02)
    factor = found.inputs["curve.life_factor"]
    interval = stats.t.interval(0.95, 4, residuals.mean(), residuals.sem())
    assert np.log([factor.low, factor.high]) == approx(interval, abs=1e-3)


def test_run_outs_are_censored():
    logs = np.random.default_rng(2).normal(np.log(2e6), 0.5, 40)
    ran_out = logs > np.log(2.5e6)
    tests = pd.DataFrame({"cycles": np.minimum(np.exp(logs), 2.5e6), "runout": ran_out})
    found = crackgrow.calibrate(LINE, "curve.life_factor", tests=tests)
    mean, deviation = stats.norm.fit(stats.CensoredData.right_censored(np.log(tests.cycles), ran_out))
    failures = np.sum(~ran_out)
    assert found.inputs["curve.life_factor"].value == approx(np.exp(mean) / 1e6, rel=1e-3)
    assert found.scatter * np.log(10) == approx(deviation * np.sqrt(failures / (failures - 1)), rel=1e-3)


def test_a_known_scatter_lets_one_test_serve():
    found = crackgrow.calibrate(LINE, "curve.life_factor", tests=TESTS[:1], scatter=0.2)
    assert found.inputs["curve.life_factor"].value == approx(TESTS.cycles[0] * 80**3 / 1e12, rel=1e-3)
    assert found.case.curve.life_factor.sigma_ln == approx(0.2 * np.log(10) * np.sqrt(2), rel=1e-3)


def test_c_is_recovered_and_the_service_load_is_kept():
    tests = grown_tests(case(law=PARIS | {"C": 7e-13}), 4)
    service = case(load=WAVES | {"scale": 1.4}, required={"cycles": "25 years"})
    found = crackgrow.calibrate(service, "LAW.c", tests=tests)
    assert found.inputs["law.C"].value == approx(7e-13, rel=1e-3)
    assert found.comparison["predicted"] == approx(tests.cycles, rel=1e-3)
    assert "give it required.failure_probability" in found.warnings[-1]
    assert (found.case.load, found.case.required) == (
        crackgrow.Case(**service).load,
        crackgrow.Case(**service).required,
    )


def test_the_flaws_distribution_is_recovered():
    truth = {"median": 0.8, "sigma_ln": 0.9, "max": 10}
    tests = grown_tests(case(cracks=[{"depth": DEPTH | truth, "aspect_ratio": 0.5}]), 120)
    start = case(cracks=[{"depth": DEPTH | {"max": 10}, "aspect_ratio": 0.5}])
    found = crackgrow.calibrate(start, ["cracks.0.depth.median", "cracks.0.depth.sigma_ln"], tests=tests)
    for name, fitted in zip(truth, found.inputs.values(), strict=False):
        assert fitted.low < truth[name] < fitted.high < 1.5 * fitted.low


@pytest.mark.slow
def test_a_class_is_matched_from_a_thousandth_to_its_median():
    """The flaw explains only some of the class's scatter. One that explained it all would fix the curve's shape."""
    given = case(cracks=[{"depth": DEPTH | {"sigma_ln": 0.2}, "aspect_ratio": 0.5}], load=WAVES)
    found = crackgrow.calibrate(given, "cracks.0.depth.median", sn_class="dnv-air-F")
    study = {"samples": 2**14, "sampling": "sobol", "seed": 5}
    on_class = {"analysis": "s-n", "curve": {"preset": "dnv-air-F", "thickness": 20, "scatter": True}, "load": WAVES}
    ours, theirs = (crackgrow.run(x | {"study": study}).cycles for x in (tomllib.loads(found.to_toml()), on_class))
    assert np.quantile(ours, [0.003, 0.023, 0.5]) == approx(np.quantile(theirs, [0.003, 0.023, 0.5]), rel=0.04)
    assert not found.warnings


def test_tests_set_the_phases_aside_and_a_class_follows_them():
    phased = case(load=WAVES, phases=[{"cycles": 1e5, "load": {"membrane_range": 150}}, {}])
    found = crackgrow.calibrate(phased, "law.C", tests=grown_tests(case(law=PARIS | {"C": 7e-13}), 4))
    assert found.inputs["law.C"].value == approx(7e-13, rel=1e-3) and len(found.case.phases) == 2
    on_class = {"analysis": "s-n", "curve": {"preset": "dnv-air-F", "thickness": 20, "life_factor": 10**0.4}}
    median = crackgrow.run(on_class | {key: phased[key] for key in ("load", "phases")}).cycles
    found = crackgrow.calibrate(phased, "law.C", sn_class="dnv-air-F")
    assert found.comparison["cycles"][-1] == approx(median, rel=1e-3)


def test_a_case_that_cannot_reach_its_class_is_warned_of():
    narrow = case(load=WAVES, law=PARIS | {"C": {"distribution": "lognormal", "median": 1e-15, "sigma_ln": 0.1}})
    found = crackgrow.calibrate(narrow, "law.C.sigma_ln", sn_class="dnv-air-F", samples=256)
    assert "times the case's" in found.warnings[0]


@pytest.mark.parametrize(
    ("given", "fit", "options", "message"),
    [
        (case(), "law.C", {}, "give either tests or an S-N class"),
        (case(), "law.K", {"tests": TESTS}, "fit: 'law.K' is not an input"),
        (FLAWED, "cracks.0.depth", {"tests": TESTS}, "is random; fit cracks.0.depth.median or"),
        (case(), "law.threshold", {"tests": TESTS}, "needs a value above 0 in the case"),
        (case(), "load.membrane_range", {"tests": TESTS}, "is replaced by the table"),
        (case(), ["law.C", "law.factor"], {"tests": TESTS}, "cannot be told apart"),
        (case(stop={"length": 90}), "stop.length", {"tests": TESTS}, "stop.length hardly changes these lives"),
        (case(), "law.C", {"tests": TESTS[:1]}, "1 failed, which is too few"),
        (case(), "law.C", {"tests": TESTS, "scatter": -1}, "scatter: is the standard deviation"),
        (case(), "law.C", {"tests": TESTS, "samples": 10**7}, "samples: must be"),
        (case(law=PARIS | {"threshold": 170}), "law.C", {"tests": TESTS}, "predicts that it never does"),
        (case(law=PARIS | {"m": {"values": [3, 4]}}), "law.C", {"tests": TESTS}, "law.m: is swept"),
        (case(), "law.C", {"sn_class": "iiw-90"}, "scatter needs log_std.*give an s-n case"),
        (case(phases=[{"law": {"m": 4}}]), "law.C", {"sn_class": "dnv-air-F"}, "phases.0.law: one class cannot"),
        (case(phases=[{"law": {"factor": 2}}]), "law.C", {"tests": TESTS}, "phases.0.law.factor: would take"),
        (LINE | {"load": NAMED}, "curve.m", {"tests": TESTS}, "load.profiles: a nominal stress range"),
        (LINE | {"sites": {"rows": [{"name": "A"}]}}, "curve.m", {"tests": TESTS}, "sites: tests and classes"),
        (case(), "law.C", {"sn_class": LINE}, "has no probability against time"),
        (case(), "law.C", {"sn_class": "dnv-air-F", "scatter": 0.2}, "scatter: goes with tests"),
    ],
)
def test_what_cannot_be_calibrated_is_refused(given, fit, options, message):
    with pytest.raises(crackgrow.InputError, match=message):
        crackgrow.calibrate(given, fit, **options)
