"""Confidence intervals hold the answer of a quadrature at about their stated rate."""

import numpy as np
import pytest
from scipy import stats

import crackgrow
from studies.cases import LIVES, centre_size, chance_of_missing, over_lives, scattered

TRIALS = 200
CURVE = {"median_size": 2, "exponent": 3}
DATE, SERVICE = 3e5, 7e5
MEASURED = [{"cycles": DATE, "half_length": 2.5, "sizing_std": 0.5}]


def missed(life):
    return np.where(life > DATE, chance_of_missing(centre_size(DATE, life), 2), 1.0)


def likelihood(life):
    return stats.norm.pdf(centre_size(DATE, life), 2.5, 0.5)


def renewed():
    """A part that is found starts again, and fails if its life is shorter than what is left."""
    again = over_lives(lambda life: 1 - missed(life), DATE, SERVICE - DATE)
    return over_lives(missed, 1e4, DATE, SERVICE) + again


def cost():
    return LIVES.sf(DATE) + 5 * over_lives(lambda life: 1 - missed(life), DATE, 2e6, 1e8) + 100 * renewed()


def exceeding():
    limit = 5e5 * (1 - 20**-0.5) / (1 - 6**-0.5)
    return over_lives(likelihood, DATE, limit) / over_lives(likelihood, DATE, limit, 1e8)


def rare_after():
    return over_lives(missed, 1e5, 1.3e5) / LIVES.sf(1e5)


INSPECTION = {"cycles": DATE, **CURVE}
COSTS = {"costs": {"inspection": 1, "repair": 5, "failure": 100}}
ASKED = {
    "inspected": ({"inspection": INSPECTION}, "inspection.failure_probability.0", renewed),
    "cost": ({"inspection": INSPECTION | COSTS}, "inspection.listed", cost),
    "updated sizes": (
        {"observations": MEASURED, "sizes": {"cycles": 5e5, "exceeds": 6}},
        "sizes.entries.0.exceeds.0",
        exceeding,
    ),
    "rare and updated": (
        {"observations": [{"cycles": 1e5}], "service_cycles": 1.3e5, "rare_event": {"lives": 1000}},
        "updated.failure_probability.0",
        rare_after,
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", ASKED)
def test_intervals_cover_at_about_their_rate(name, monkeypatch):
    monkeypatch.setattr("crackgrow.reliability.questions.sizes._CURVE_POINTS", 1)
    (study, path, exact), covered = ASKED[name], 0
    truth = exact()
    for seed in range(TRIALS):
        case = scattered(study={"samples": 4000, "seed": seed, "service_cycles": SERVICE} | study)
        found = crackgrow.run(case, threads=1).summary()
        for key in path.split("."):
            found = found[int(key) if key.isdigit() else key]
        covered += found.get("lower", found.get("cost_lower")) <= truth <= found.get("upper", found.get("cost_upper"))
    print(f"{name}: {covered / TRIALS:.3f}")
    # Three standard deviations of the coverage seen in so many trials.
    assert covered / TRIALS == pytest.approx(0.95, abs=3 * (0.95 * 0.05 / TRIALS) ** 0.5)
