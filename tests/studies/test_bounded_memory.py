"""What would grow without bound is done in pieces, or refused at once. benchmarks/memory.py measures the peaks."""

import json
import tracemalloc

import numpy as np
import pytest

import crackgrow
from crackgrow.cli import run as run_command
from crackgrow.display.unit_systems import Units
from crackgrow.reliability import planning
from crackgrow.report.json_units import in_units
from crackgrow.studies.execution import kept_tables, machine
from studies.cases import lognormal, population, weld
from studies.toy import ToyCase


def test_a_summary_lists_the_points_asked_for(examples):
    for result in (
        crackgrow.run(examples / "sweep.toml"),
        crackgrow.run(ToyCase(x=lognormal(5), y={"values": [1, 2, 3]})),
    ):
        whole = result.summary()
        for points in slice(1, 3), slice(-1, None), slice(2, 1), slice(10**6):
            assert result.summary(points=points) == whole | {"points": whole["points"][points]}
    with pytest.raises(crackgrow.InputError, match="points: expected a slice"):
        result.summary(points=3)


@pytest.mark.parametrize("units", ["mm", "inch"])
@pytest.mark.parametrize("name", ["sweep", "population"])
def test_json_written_in_pieces_is_the_whole_summary(cli, edited, monkeypatch, name, units):
    monkeypatch.setattr(run_command, "_POINTS_AT_ONCE", 4)
    monkeypatch.setattr(run_command, "_POPULATIONS_AT_ONCE", 2)
    swept = "range = 100", "range = { values = [80, 90, 100] }", "200_000", "50"
    case = edited(name, 'title = "', 'title = "\\n  \\"points\\": []', *swept * (name == "population"))
    whole = in_units(crackgrow.run(case).summary(), Units(units))
    assert cli("run", case, "--json", "--units", units).out == json.dumps(whole, indent=2) + "\n"


def test_printing_a_sweep_takes_no_more_than_its_arrays(cli, tmp_path):
    def peak(points):
        (tmp_path / "case.toml").write_text(f'analysis = "toy"\nx = {{ start = 1, stop = 2, count = {points} }}')
        tracemalloc.start()
        try:
            assert f"The first 100 of {points:,} rows" in cli("run", "case.toml").out
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(1000)
    # A dictionary for each point would take over 1,000 bytes.
    assert peak(100_000) < 300 * 100_000


def test_too_many_histories_are_refused_before_the_population(tmp_path, monkeypatch):
    one = crackgrow.run(population(samples=2)).tables(0)
    size = sum(column.nbytes for table in one.values() for column in table.values())
    monkeypatch.setattr(kept_tables, "MOST_BYTES", 100 * size)
    assert len(crackgrow.run(population(histories=90)).kept_samples) == 90
    seen = []
    with pytest.raises(crackgrow.InputError, match=r"study.histories: the tables of 110 samples .* replayed"):
        crackgrow.run(population(histories=110), output="out.h5", progress=lambda done, _: seen.append(done))
    assert (any(seen), list(tmp_path.iterdir())) == (False, [])


def test_kept_histories_are_those_of_their_samples():
    result = crackgrow.run(weld(samples=40, histories=[0, 1, *range(5, 30), 39]))
    for sample in 0, 5, 17, 39:
        np.testing.assert_equal(result.tables(sample), result.replay(sample).tables())


def test_with_little_room_fewer_failures_stand_for_the_rest(monkeypatch):
    case = population(service_cycles=3e6, inspection={"target_probability": 0.1, "median_size": 4, "exponent": 1.5})
    whole = crackgrow.run(case).summary()["inspection"]["longest_interval"]
    monkeypatch.setattr(planning, "_MOST_NUMBERS", 300)
    thinned = crackgrow.run(case).summary()["inspection"]["longest_interval"]
    assert thinned["upper"] - thinned["lower"] > 2 * (whole["upper"] - whole["lower"])
    assert thinned["interval"] == pytest.approx(whole["interval"], rel=0.15)


def test_statistics_that_cannot_be_held_are_refused(monkeypatch):
    monkeypatch.setattr(machine, "available_memory", lambda: 16e9)
    study = {"samples": 2, "service_cycles": list(range(1, 1001))}
    case = ToyCase(x=lognormal(5), y={"start": 0, "stop": 1, "count": 100_000}, study=study)
    with pytest.raises(crackgrow.InputError, match="y: the statistics of 100,000 populations need about"):
        crackgrow.run(case, output="out.h5")
