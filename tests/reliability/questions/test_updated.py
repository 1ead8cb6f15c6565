"""Observations against quadrature over the one random input of a centre crack."""

import numpy as np
import pytest
from scipy import optimize, stats

import crackgrow
from studies.cases import LIVES, centre, centre_life, centre_size, chance_of_missing, lognormal, over_lives, scattered

CURVE = {"median_size": 4, "exponent": 3, "size": "length"}
SEEN = {
    "survived": ([{"cycles": 4e5}], lambda life: 1 + 0 * life),
    "nothing": ([{"cycles": 4e5, "found": False, **CURVE}], lambda life: chance_of_missing(2 * centre_size(4e5, life))),
    "found": (
        [{"cycles": 4e5, "found": True, **CURVE}],
        lambda life: 1 - chance_of_missing(2 * centre_size(4e5, life)),
    ),
    "measured": (
        [{"cycles": 4e5, "half_length": 3, "sizing_std": 0.5}],
        lambda life: stats.norm.pdf(centre_size(4e5, life), 3, 0.5),
    ),
    "two methods": (
        [
            {"cycles": 4e5, "length": "0.6 cm", "sizing_std": "1 mm"},
            {"cycles": 2e5, "found": False, "method": "visual"},
        ],
        lambda life: (
            stats.norm.pdf(2 * centre_size(4e5, life), 6, 1)
            * chance_of_missing(2 * centre_size(2e5, life), 37.15, 0.954)
        ),
    ),
}


def exact(name, cycles, since=4e5):
    likelihood = SEEN[name][1]
    return over_lives(likelihood, since, cycles) / over_lives(likelihood, since, cycles, 1e8)


def run(name, load=None, **study):
    study = {"samples": 2**15, "sampling": "sobol", "service_cycles": 7e5, "observations": SEEN[name][0]} | study
    return crackgrow.run(scattered(load=load or {}, study=study))


@pytest.mark.parametrize("name", SEEN)
def test_the_probability_lives_and_inputs_match_quadrature(name):
    found, likelihood = run(name).updated, SEEN[name][1]
    total = over_lives(likelihood, 4e5, 2e6, 1e8)
    assert found.failure_probability[0]["value"] == pytest.approx(exact(name, 7e5), rel=3e-3)
    assert exact(name, found.life["median"]) == pytest.approx(0.5, abs=2e-3)
    mean = over_lives(lambda life: 1e-11 * centre_life() / life * likelihood(life), 4e5, 2e6, 1e8) / total
    assert found.inputs["law.C"]["mean"] == pytest.approx(mean, rel=2e-3)
    assert found.inputs["law.C"]["prior"]["median"] == pytest.approx(1e-11, rel=1e-3)
    squares = over_lives(lambda life: likelihood(life) ** 2, 4e5, 2e6, 1e8)
    assert found.effective_samples == pytest.approx(2**15 * total**2 / squares, rel=0.01)


def coverage(name, trials, **study):
    truth = exact(name, study.get("service_cycles", 7e5))
    found = (run(name, seed=seed, **study).updated.failure_probability[0] for seed in range(trials))
    return np.mean([each["lower"] <= truth <= each["upper"] for each in found])


def test_intervals_cover_at_their_rate():
    # Three standard deviations of the coverage seen in 100 trials.
    assert 0.81 <= coverage("measured", 100, samples=3000, sampling="random", confidence=0.9) <= 0.99


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "study"),
    [
        ("nothing", {"samples": 10_000}),
        ("measured", {"samples": 10_000}),
        ("two methods", {"samples": 10_000, "service_cycles": 1.2e6}),
        ("measured", {"samples": 500}),
        ("measured", {"samples": 300, "effective_samples": 0}),
        ("nothing", {"samples": 4096, "sampling": "latin-hypercube"}),
    ],
)
def test_intervals_cover_at_about_their_rate_in_many_trials(name, study):
    """The allowance for one more sample widens an interval most where its error is that of few samples."""
    covered = coverage(name, 1000, **{"sampling": "random"} | study)
    print(f"{name} {study}: {covered:.3f}")
    assert 0.93 <= covered <= (0.98 if study.get("sampling") is None else 0.995)


def test_more_samples_are_drawn_when_few_are_effective_and_a_warning_says_if_that_is_not_enough():
    drawn = run("measured", samples=500, sampling="random")
    assert drawn.updated.samples > 500
    assert (drawn.updated.effective_samples >= 1000, drawn.warnings) == (True, [])
    held = run("measured", samples=100, effective_samples=0)
    assert held.updated.samples == 100
    assert "effective samples" in held.warnings[0]


def test_given_inputs_are_weighed_and_never_drawn_again():
    study = {"service_cycles": 7e5, "observations": SEEN["measured"][0]}
    coefficients = 1e-11 * np.exp(0.5 * stats.norm.ppf((np.arange(2000) + 0.5) / 2000))
    found = crackgrow.run(centre(study=study), {"law.C": coefficients}).updated
    assert (found.samples, found.failure_probability[0]["value"]) == (2000, pytest.approx(exact("measured", 7e5), 0.01))


def test_an_observation_that_no_sample_agrees_with_gives_no_number():
    result = run("measured", samples=64, observations=[{"cycles": 1e3, "half_length": 15, "sizing_std": 0.1}])
    assert result.updated.failure_probability[0]["value"] is None
    assert "no sample agrees" in result.warnings[0]
    result.report("report.html")


def test_a_cycle_limit_before_the_service_life_hides_nothing():
    study = {"samples": 2**14, "sampling": "sobol", "service_cycles": 7e5, "observations": SEEN["nothing"][0]}
    found = crackgrow.run(scattered(stop={"cycles": 3e5}, study=study)).updated
    assert found.failure_probability[0]["value"] == pytest.approx(exact("nothing", 7e5), rel=0.01)


def test_samples_without_an_answer_keep_their_worst_case():
    study = {"samples": 2**14, "sampling": "sobol", "service_cycles": 7e5, "observations": SEEN["nothing"][0]}
    # A tenth of the stress ratios are 1 or more, and Paris's law ignores the others.
    ratio = {"distribution": "uniform", "min": 0.1, "max": 1.1}
    result = crackgrow.run(scattered(load={"stress_ratio": ratio}, study=study))
    (found,), likelihood = result.updated.failure_probability, SEEN["nothing"][1]
    failing, total = (0.9 * over_lives(likelihood, 4e5, 7e5, end) for end in (7e5, 1e8))
    assert (found["value"], found["worst_case"]) == pytest.approx(
        (failing / total, (failing + 0.1) / (total + 0.1)), 0.02
    )
    assert any(warning.startswith("updated at") and "worst case" in warning for warning in result.warnings)


def test_the_ranges_that_the_weighed_samples_left_are_reported():
    study = {"samples": 2000, "service_cycles": 7e5, "observations": SEEN["survived"][0]}
    result = crackgrow.run(scattered(law={"valid_ratios": [0.5, 1]}, study=study))
    assert result.updated.flags["stress_ratio"]["share"] == pytest.approx(1)
    assert any(warning.startswith("updated, in some samples") for warning in result.warnings)


def test_the_next_inspection_is_when_the_target_is_reached():
    found = run("nothing", next_inspection={"failure_probability": 0.01}).updated.next_inspection
    date = optimize.brentq(lambda cycles: exact("nothing", cycles) - 0.01, 4.1e5, 7e5)
    assert found["cycles"] == pytest.approx(date, rel=2e-3)
    assert found["lower_cycles"] < date < found["upper_cycles"]
    assert run("nothing", next_inspection={"failure_probability": 0.1}).updated.next_inspection["needed"] is False


def test_the_next_inspection_by_an_annual_target():
    asked = {"annual_failure_probability": 0.01}
    found = run("nothing", {"cycles_per": {"year": 5e4}}, next_inspection=asked).updated
    annual = [exact("nothing", end, end - 5e4) for end in np.arange(4.5e5, 7.1e5, 5e4)]
    assert [year["value"] for year in found.annual_failure_probability] == pytest.approx(annual, rel=0.03)
    assert found.next_inspection["time"] == 8 + np.argmax(np.array(annual) > 0.01) > 8


def test_a_target_beyond_the_effective_samples_gets_no_date():
    result = run("nothing", samples=256, next_inspection={"failure_probability": 1e-4})
    assert result.updated.next_inspection["cycles"] is None
    assert any("needs 100,000 effective samples" in warning for warning in result.warnings)


@pytest.mark.parametrize("samples", [2**15, 2**9])
def test_only_the_inspections_still_to_come_follow_the_observations(samples):
    study = {"samples": samples, "effective_samples": 5000, "inspection": {"cycles": [3e5, 5e5], **CURVE}}
    found, likelihood = run("nothing", **study).updated.inspection, SEEN["nothing"][1]
    missed = over_lives(lambda life: likelihood(life) * chance_of_missing(2 * centre_size(5e5, life)), 5e5, 7e5)
    expected = (over_lives(likelihood, 4e5, 5e5) + missed) / over_lives(likelihood, 4e5, 2e6, 1e8)
    assert (found["cycles"], found["failure_probability"][0]["value"]) == ([5e5], pytest.approx(expected, rel=0.03))


def test_each_point_of_a_sweep_is_updated():
    study = {"samples": 2**13, "sampling": "sobol", "service_cycles": 7e5, "observations": SEEN["survived"][0]}
    result = crackgrow.run(scattered(law={"C": lognormal({"values": [2e-11, 1e-11]}, 0.5)}, study=study))
    expected = [1 - LIVES.sf(7e5 * faster) / LIVES.sf(4e5 * faster) for faster in (2, 1)]
    assert [each[0]["value"] for each in result.updated.failure_probability] == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(
    ("seen", "said"),
    [
        ({"found": False}, "give a method"),
        ({"method": "visual"}, "say what the inspection saw"),
        ({"depth": 2}, "sizing_std, go together"),
        ({"depth": 2, "length": 4, "sizing_std": 1}, "give one of"),
        ({"depth": 2, "sizing_std": 1, "found": False}, "cannot be false"),
        ({"cycles": 8e5}, "after the longest service life"),
    ],
)
def test_an_observation_that_is_unclear_is_refused(seen, said):
    with pytest.raises(crackgrow.InputError, match=f"study.observations.*{said}"):
        run("survived", observations=[{"cycles": 4e5} | seen])
