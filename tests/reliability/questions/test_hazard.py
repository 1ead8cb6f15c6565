"""Extreme loads and proof loads on a centre crack, against a sum over every flight and a quadrature over C."""

import numpy as np
import pytest
from scipy import stats

import crackgrow
from studies.cases import LIVES, centre, centre_life, centre_size, chance_of_missing, lognormal, over_lives, scattered

FLIGHT, TOUGHNESS = 1000, 1000
EXTREME = {"per": "flight", "distribution": "gumbel", "location": 120, "scale": 14}
LOAD = {"cycles_per": {"flight": FLIGHT}, "extreme": EXTREME}
CURVE = {"median_size": 3, "exponent": 3}


def by_flight(flights, visits=(), renews=True, seen=0, spread=0.5):
    """The probability of having failed by the end of each flight after `seen`, and of failing in it."""
    scores = np.linspace(-8, 6, 1401)
    lives, shares = centre_life() * np.exp(spread * scores), stats.norm.pdf(scores)
    stories, failing = {0: shares / shares.sum()}, []
    for flight in range(1, flights + 1):
        before = sum(stories.values()).sum()
        for start, weights in stories.items():
            strength = TOUGHNESS / np.sqrt(np.pi * centre_size((flight - start - 0.5) * FLIGHT, lives))
            weights *= stats.gumbel_r.cdf(strength, 120, 14) * (lives > (flight - start) * FLIGHT)
        failing.append(before - sum(stories.values()).sum())
        if flight == seen:
            stories[0] *= chance_of_missing(centre_size(seen * FLIGHT, lives), 3)
            stories[0] /= stories[0].sum()
            failing = []
        if flight in visits:
            found = 0 * shares
            for start, weights in stories.items():
                found += (own := weights * (1 - chance_of_missing(centre_size((flight - start) * FLIGHT, lives), 3)))
                weights -= own
            stories |= {flight: found} if renews else {}
    failed = np.cumsum(failing)
    return failed, failing / (1 - failed + failing)


def run(flights, samples=2**13, law=None, **study):
    study = {"samples": samples, "sampling": "sobol", "service_cycles": f"{flights} flights"} | study
    return crackgrow.run(scattered(load=LOAD, law=law or {}, stop={"toughness": TOUGHNESS}, study=study))


@pytest.mark.slow
def test_the_lives_and_the_hazard_take_the_extremes_in():
    result, (failed, hazard) = run(450), by_flight(450)
    summary = result.summary()
    assert summary["failure_probability"][0]["value"] == pytest.approx(failed[-1], rel=0.01)
    assert summary["hazard"][0]["value"] == pytest.approx(hazard[-1], rel=0.01)
    assert failed[-1] > 1.3 * LIVES.cdf(450 * FLIGHT) and "extreme_load" in result.stop_reason
    curve = summary["hazard"][0]["curve"]
    assert curve["value"][30:] == pytest.approx(np.interp(curve["time"][30:], np.arange(1, 451), hazard), rel=0.1)
    assert (
        result.replay(7).cycles[0] == crackgrow.run(result.case, threads=1, chunk_size=48).cycles[7] == result.cycles[7]
    )


@pytest.mark.slow
@pytest.mark.slow
@pytest.mark.parametrize("repair", ["perfect", "renewal"])
def test_inspections_make_a_sawtooth(repair):
    result = run(900, 2**14, inspection={"interval": "300 flights", "repair": repair, **CURVE})
    summary, (failed, hazard) = result.summary(), by_flight(900, (300, 600), repair == "renewal")
    assert summary["inspection"]["failure_probability"][0]["value"] == pytest.approx(failed[-1], rel=0.02)
    (found,) = summary["hazard"]
    assert (found["value"], found["highest"]["value"]) == pytest.approx((hazard[-1], hazard.max()), rel=0.03)
    after = found["curve"]["value"][found["curve"]["time"].index(601)]
    assert after == pytest.approx(hazard[600], rel=0.1) and after < hazard[599] / 5
    result.report("hazard.html")


def test_a_rare_hazard_after_an_observation_and_with_renewal():
    seen = [{"cycles": "100 flights", "found": False, **CURVE}]
    study = {"rare_event": {"lives": 10_000}, "observations": seen, "inspection": {"cycles": "150 flights", **CURVE}}
    summary = run(250, 2**10, {"C": lognormal(1e-11, 0.25)}, **study).summary()
    failed, hazard = by_flight(250, (150,), seen=100, spread=0.25)
    assert summary["updated"]["inspection"]["failure_probability"][0]["value"] == pytest.approx(failed[-1], rel=0.1)
    assert summary["hazard"][0]["value"] == pytest.approx(hazard[-1], rel=0.1) and hazard[-1] < 1e-6


@pytest.mark.slow
@pytest.mark.slow
def test_a_crack_that_does_not_grow_breaks_at_a_steady_rate():
    case = centre(cracks=[{"half_length": 10}], load=LOAD, law={"threshold": 900}, stop={"toughness": TOUGHNESS})
    quantiles = np.array([0.01, 0.5, 0.99])
    rate = -stats.gumbel_r.logcdf(TOUGHNESS / np.sqrt(10 * np.pi), 120, 14)
    exact = -np.log1p(-quantiles) / rate * FLIGHT
    lives = crackgrow.prepare(case)({"load.extreme.quantile": quantiles})
    assert np.all(lives <= exact) and lives == pytest.approx(exact, rel=0.03)


def test_a_part_that_bore_a_proof_load_has_no_crack_that_it_would_have_broken():
    seen = [{"cycles": 4e5, "proof_load": {"membrane": "0.25 GPa"}}]
    study = {"samples": 2**14, "sampling": "sobol", "service_cycles": 7e5, "observations": seen}
    found = crackgrow.run(scattered(stop={"toughness": TOUGHNESS}, study=study)).updated
    shortest = 4e5 * (1 - 20**-0.5) / (1 - 250 * np.sqrt(np.pi) / TOUGHNESS)
    exact = over_lives(np.ones_like, shortest, 7e5) / LIVES.sf(shortest)
    assert found.failure_probability[0]["value"] == pytest.approx(exact, rel=5e-3)


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        ({"load": LOAD, "stop": {}}, "load.extreme: needs stop.toughness"),
        ({"load": {"extreme": EXTREME}}, "load.cycles_per has no 'flight'"),
        ({"load": LOAD | {"extreme": EXTREME | {"of": "pressure"}}}, "has no pressure part"),
        ({"load": LOAD | {"extreme": {"per": "flight"}}}, "give the distribution"),
        ({"load": LOAD | {"extreme": EXTREME | {"scale": {"values": [1, 2]}}}}, "not swept"),
        ({"study": {"service_cycles": 9, "observations": [{"cycles": 0, "proof_load": {"pressure": 9}}]}}, "one kind"),
    ],
)
def test_a_further_load_that_is_unclear_is_refused(tables, said):
    with pytest.raises(crackgrow.InputError, match=said):
        crackgrow.run(scattered(**{"stop": {"toughness": TOUGHNESS}} | tables))
