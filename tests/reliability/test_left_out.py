"""Samples without an answer are often the worst, so every probability carries its worst case."""

import tomllib

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import crackgrow
from crackgrow.case.batch import STOP
from crackgrow.report.page import page
from crackgrow.studies.execution import dispatch
from studies.cases import LAW, MEDIAN, lognormal, normal, plate, population
from studies.toy import ToyCase


def rare(case):
    return crackgrow.run(case).summary()["rare_event"][0]


def partly_invalid(share, **study):
    """This share of the stress ratios is 1 or more."""
    load = {"membrane_range": 100, "stress_ratio": normal(0.5, 0.5 / stats.norm.isf(share))}
    return plate(load=load, law=LAW | {"C": lognormal(1e-11)}, study=study)


@pytest.mark.parametrize("seed", range(3))
def test_a_rare_event_counts_invalid_samples_that_the_population_never_meets(seed):
    result = crackgrow.run(
        partly_invalid(6.9e-6, samples=100, seed=seed, service_cycles=3.7e5, rare_event={"lives": 10_000})
    )
    found = result.summary()["rare_event"][0]
    assert "invalid" not in result.stop_reason
    assert found["value"] < 1e-9
    assert found["worst_case"] == approx(6.9e-6, rel=0.1)
    assert any("rare event" in warning and "worst case" in warning for warning in result.warnings)
    assert "worst case" in repr(result)


@pytest.mark.parametrize("distance", [2, 4, 6])
def test_invalid_samples_are_found_where_no_short_life_leads(distance):
    # z has no effect on the life, and is invalid under -100.
    study = {"samples": 1000, "service_cycles": np.exp(-5), "rare_event": True}
    found = rare(ToyCase(x=lognormal(1, 1), z=normal(0, 100 / distance), study=study))
    assert found["worst_case"] == approx(stats.norm.sf(5) + stats.norm.sf(distance), rel=0.1)


def test_a_crack_field_s_rare_crack_through_the_wall_is_counted():
    field = {"length": 1e6, "count": 5, "depth": lognormal(0.5, np.log(40) / 4.5), "aspect_ratio": 1}
    study = {"samples": 16, "service_cycles": 1e-3, "rare_event": {"lives": 10_000}}
    found = rare(
        plate(geometry={"thickness": 20}, cracks=None, crack_field=field, stop={"depth_fraction": 0.99}, study=study)
    )
    # Subset simulation is good to some tens of per cent.
    assert found["worst_case"] == approx(5 * stats.norm.sf(4.5), rel=0.5)


def test_a_rare_event_s_worst_case_is_its_value_where_every_sample_is_valid():
    case = ToyCase(x=lognormal(1, 1), study={"service_cycles": np.exp(-5), "rare_event": True})
    result = crackgrow.run(case)
    found = result.summary()["rare_event"][0]
    assert (found["worst_case"], result.warnings) == (found["value"], [])


def test_tail_samples_that_run_out_of_steps_count_in_the_worst_case(monkeypatch):
    evaluate = dispatch.evaluate

    def stalling(*arguments):
        batch = evaluate(*arguments)
        stalled = batch.columns["cycles"] < np.exp(-4.5)
        batch.stop_codes[stalled], batch.columns["cycles"] = (
            STOP["step_limit"],
            np.where(stalled, np.nan, batch.columns["cycles"]),
        )
        return batch

    monkeypatch.setattr(dispatch, "evaluate", stalling)
    found = rare(ToyCase(x=lognormal(1, 1), study={"samples": 100, "service_cycles": np.exp(-4.4), "rare_event": True}))
    assert found["value"] == approx(stats.norm.sf(4.4) - stats.norm.sf(4.5), rel=0.1)
    assert found["worst_case"] == approx(stats.norm.sf(4.4), rel=0.05)


def test_flags_are_counted_among_the_failures_of_the_tail():
    cracks = [{"depth": 0.5, "half_length": lognormal(3, 0.7)}]
    study = {"samples": 100, "service_cycles": 7e5, "rare_event": {"lives": 10_000}}
    result = crackgrow.run(plate(cracks=cracks, study=study))
    assert "width_ratio" not in result.summary()["flags"]
    assert result.summary()["rare_event"][0]["flags"]["width_ratio"]["count"] > 0
    assert any(warning.startswith("rare event") and "c/b" in warning for warning in result.warnings)
    assert "in the rare-event search" in page(result)


def test_quantiles_of_life_have_the_worst_case_of_lives_of_zero():
    lives = np.random.default_rng(0).lognormal(size=5000)
    lives[:100] = np.nan
    for found in crackgrow.run(ToyCase(), {"x": lives}).summary()["life"]["quantiles"]:
        assert found["value"] == approx(np.nanquantile(lives, found["probability"]))
        assert found["worst_case"] == approx(np.quantile(np.nan_to_num(lives), found["probability"]))


def inspected(invalid, **inspection):
    """The same 5,000 lives, and so many invalid samples."""
    constants = stats.lognorm.ppf((np.arange(5000) + 0.5) / 5000, 0.3, scale=1e-11)
    case = plate(study={"service_cycles": 2e6, "inspection": {"median_size": 2, "exponent": 1.5} | inspection})
    return crackgrow.run(case, {"law.C": np.append(constants, [np.nan] * invalid)})


def test_no_inspection_catches_a_sample_that_was_left_out():
    found = inspected(50, cycles=[5e5, 1e6]).summary()["inspection"]
    last = found["failure_probability"][0]
    assert last["worst_case"] == approx((5000 * last["value"] + 50) / 5050)
    assert found["curve"]["worst_case"][-1] == approx(last["worst_case"])


def test_a_target_is_met_only_in_the_worst_case():
    clean, some, many = (inspected(count, target_probability=0.01) for count in (0, 30, 60))
    loose, tight, none = (each.summary()["inspection"]["longest_interval"] for each in (clean, some, many))
    assert tight["interval"] < loose["interval"]
    assert tight["value"] + 30 / 5030 == approx(0.01, rel=0.05)
    assert tight["worst_case"] <= 0.01
    assert none["interval"] is None
    assert any("no interval is known to meet" in warning for warning in many.warnings)


def test_an_inspected_worst_case_counts_samples_stopped_by_a_cycle_limit():
    study = {"service_cycles": 2e6, "inspection": {"cycles": 1e6, "median_size": 1e6, "exponent": 5}}
    case = plate(law=LAW | {"C": lognormal(1e-11)}, stop={"cycles": MEDIAN / 2}, study=study)
    found = crackgrow.run(case).summary()["inspection"]["failure_probability"][0]
    assert (found["value"], found["worst_case"]) == (None, approx(1))


def test_the_headline_shows_a_worst_case_only_where_it_differs(cli):
    def headline(case, name):
        crackgrow.run(case, output=name)
        assert cli("report", name).status == 0
        return page(crackgrow.open(name)).partition('id="warnings"')[0]

    study = {"service_cycles": 2e6, "inspection": {"cycles": 1e6, "method": "visual"}}
    assert headline(partly_invalid(0.01, **study), "left-out.h5").count("worst case") == 2
    assert "worst case" not in headline(population(**study), "whole.h5")


def test_a_sweep_leads_with_the_point_whose_worst_case_is_worst():
    z = {"distribution": "uniform", "min": {"values": [0, -200]}, "max": 100}
    case = ToyCase(x=lognormal(10), y={"values": [1, -1]}, z=z, study={"samples": 3000, "service_cycles": 5})
    headline = page(crackgrow.run(case)).partition('id="warnings"')[0].partition("Greatest failure")[2]
    assert "z.min = -200" in headline
    assert "worst case 0.3" in headline


def test_stresses_above_the_nb3200_curve_count_as_failures(examples):
    case = tomllib.loads((examples / "asme-nb3200.toml").read_text(encoding="utf-8"))
    single = crackgrow.run(case).summary()
    # The ferritic curve starts at 3,999 MPa and 10 cycles.
    top = 3999 * single["alternating_intensity"] / single["corrected_intensity"]
    case["load"]["alternating_intensity"] = lognormal(top / np.exp(2 * 0.3))
    study = {"samples": 2**14, "sampling": "sobol", "service_cycles": 9, "rare_event": {"lives": 10_000}}
    result = crackgrow.run(case | {"study": study})
    plain, tail = result.summary()["failure_probability"][0], result.summary()["rare_event"][0]
    assert plain["value"] == plain["worst_case"] == (approx(stats.norm.sf(2), rel=0.02))
    assert tail["value"] == tail["worst_case"] == (approx(stats.norm.sf(2), rel=0.05))
