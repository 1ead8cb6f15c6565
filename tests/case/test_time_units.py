import numpy as np
import pytest

import crackgrow
from studies.cases import LIVES, centre, centre_life, scattered

YEARS = {"cycles_per": {"year": 5e4}}


def test_any_count_of_cycles_may_be_a_time():
    load = {"cycles_per": {"Years": "400 flights", "flight": 120, "pass": "2 kcycle"}}
    stop = {"cycles": {"distribution": "uniform", "min": "10 passes", "max": {"values": ["1 year", "2 Mcycle"]}}}
    case = crackgrow.Case(**centre(load=load, stop=stop, study={"service_cycles": ["25 year", "1/2 flight", "7"]}))
    assert case.cycles_per == {"year": 48_000, "flight": 120, "pass": 2000}
    assert case.study.service_cycles == (1.2e6, 60, 7)
    assert (case.stop.cycles.min, case.stop.cycles.max.values) == (2e4, (48_000, 2e6))
    assert crackgrow.Case.model_validate(case.model_dump()) == case


@pytest.mark.parametrize(
    ("per", "cycles", "said"),
    [
        (None, "25 years", "stop.cycles: 'years' is not a count of cycles, and the case has no load.cycles_per"),
        ({"hour": 60}, "25 years", "gives only hour"),
        ({"year": 0}, 1, "load.cycles_per: year must be a finite number above 0"),
        ({"year": {"values": [1, 2]}}, 1, "cannot be swept or random"),
        ({"year": 1, "years": 2}, 1, "given twice"),
        ({"cycle": 2}, 1, "cannot name a unit of time"),
        ({"=cmd()": 2}, 1, "cannot name a unit of time"),
        ({"day": "1 week", "week": "7 days"}, 1, "in terms of each other"),
        (5e6, 1, "must be a table"),
    ],
)
def test_a_time_is_never_guessed(per, cycles, said):
    with pytest.raises(crackgrow.InputError, match=said):
        crackgrow.run(centre(load={"cycles_per": per}, stop={"cycles": cycles}))


def test_one_case_leaves_no_units_to_the_next():
    crackgrow.Case(**centre(load=YEARS))
    with pytest.raises(ValueError, match=r"no load\.cycles_per"):
        crackgrow.Case(**centre(stop={"cycles": "1 year"}))


def test_lives_are_given_as_times():
    result = crackgrow.run(centre(load={"cycles_per": {"year": 5e4, "hour": 10}}))
    summary, years = result.summary(), centre_life() / 5e4
    assert (summary["time"], summary["time_unit"]) == (pytest.approx(years, rel=1e-4), "year")
    assert (result.time()[0], result.time("hours")[0]) == (summary["time"], summary["cycles"] / 10)
    assert result.to_pandas()["time"][0] == summary["time"]
    with pytest.raises(crackgrow.InputError, match="has no 'flight'"):
        result.time("flight")


def test_the_annual_probability_is_that_of_failing_in_a_year_given_survival():
    study = {"samples": 2**16, "sampling": "sobol", "service_cycles": "20.5 years"}
    summary = crackgrow.run(scattered(load=YEARS, study=study)).summary()
    years = summary["annual_failure_probability"]
    ends = np.array([year["time"] for year in years])
    assert list(ends) == [*range(1, 21), 20.5]
    exact = 1 - LIVES.sf(5e4 * ends) / LIVES.sf(5e4 * (ends - 1))
    assert [year["value"] for year in years] == pytest.approx(exact, abs=3e-4)
    assert all(year["lower"] <= truth <= year["upper"] for year, truth in zip(years, exact, strict=True))
    assert summary["life_time"]["median"] == summary["life"]["median"] / 5e4


def test_an_annual_probability_keeps_its_worst_case_and_is_unknown_past_a_cycle_limit():
    load = YEARS | {"stress_ratio": {"distribution": "uniform", "min": 0.1, "max": 1.1}}
    study = {"samples": 2**14, "sampling": "sobol", "service_cycles": "20 years"}
    years = crackgrow.run(scattered(load=load, stop={"cycles": "15 years"}, study=study)).summary()
    known, hidden = years["annual_failure_probability"][14:16]
    failing, alive = 0.9 * (LIVES.cdf(7.5e5) - LIVES.cdf(7e5)), 0.9 * LIVES.sf(7e5)
    assert (known["value"], known["worst_case"]) == pytest.approx(
        (failing / alive, (failing + 0.1) / (alive + 0.1)), 0.02
    )
    assert (hidden["value"], hidden["upper"], hidden["worst_case"]) == (None, 1, pytest.approx(1))
