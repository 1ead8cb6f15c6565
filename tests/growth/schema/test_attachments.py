"""What a case makes of its tables, where that takes more than one table's own cells."""

from pathlib import Path

import numpy as np
import pint
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import crackgrow
from crackgrow.errors import InputError
from growth_cases import case, through

# Two cycles in a day.
LOG = "Time,Stress (MPa)\n" + "".join(
    f"2025-03-0{1 + hour // 24} {hour % 24:02}:00,{value}\n"
    for hour, value in zip(range(0, 25, 6), [0, 100, 20, 80, 0], strict=True)
)


def logged(content=LOG, load=None, history=None, **tables):
    Path("log.csv").write_text(content, encoding="utf-8")
    return through(load={"history": {"file": "log.csv"} | (history or {})} | (load or {}), **tables)


def test_a_logs_timestamps_give_the_life_in_years():
    result = crackgrow.run(logged(required={"cycles": "25 years"}))
    summary = result.summary()
    assert result.time()[0] == pytest.approx(summary["passes"] / 365.25) and summary["time_unit"] == "year"
    assert result.case.required.cycles == 2 * 365.25 * 25
    assert any(each["key"] == "load.cycles_per" and "takes 1 days" in each["text"] for each in summary["assumed"])
    assert crackgrow.Case(**result.case.model_dump()) == result.case


def test_the_cases_own_word_on_time_comes_first():
    assert crackgrow.Case(**logged(load={"cycles_per": {"flight": 2}})).cycles_per == {"flight": 2}
    assert crackgrow.Case(**logged(history={"duration": "1 week"})).cycles_per["day"] == pytest.approx(2 / 7)
    assert crackgrow.Case(**logged("Time,Stress\n0,0\n1,100\n")).cycles_per == {}
    with pytest.raises(InputError, match="duration: must be a time"):
        crackgrow.run(logged(history={"duration": 7}))


@settings(derandomize=True, deadline=None, max_examples=30, suppress_health_check=list(HealthCheck))
@given(st.lists(st.sampled_from([0, 20, 50, 50.5, 100]), min_size=2, max_size=12).filter(lambda each: np.ptp(each) > 0))
def test_the_rate_counts_the_cycles_that_rainflow_finds(values):
    made = crackgrow.Case(**logged("Stress (MPa)\n" + "\n".join(map(str, values)), history={"duration": "1 h"}))
    assert made.cycles_per["hour"] == crackgrow.count_cycles(values).count.sum()


def test_a_pint_year_counts_as_the_cases_year():
    made = crackgrow.Case(**logged(stop={"length": 30, "cycles": pint.Quantity(2, "year")}))
    assert made.stop.cycles == pytest.approx(2 * 2 * 365.25)


def test_a_gauge_pressure_log_is_its_clean_twin():
    Path("log.csv").write_text("Tag;Zeit;Druck barg\nA;1;50,5\nB;1;2\nA;2;-9999\nA;3;81,0\nA;4;40,5\nA;5;60\n")
    pipe = {"kind": "pipe-axial", "side": "outer", "inner_radius": 250, "thickness": 8}
    load = {"history": {"file": "log.csv", "where": {"Tag": "A"}}}
    history = crackgrow.Case(**case(geometry=pipe, load=load)).load.history
    assert history.values.tolist() == pytest.approx([5.05, 8.1, 4.05, 6])


@pytest.mark.parametrize(
    ("thickness", "depth"), [("0.5 in", 3.175), ({"distribution": "normal", "mean": 12, "std": 1}, None)]
)
def test_depth_in_per_cent_takes_the_cases_wall(thickness, depth):
    Path("list.csv").write_text("ID,Depth (%WT),2c (mm)\nF1,25,30\n")
    given = case(geometry={"thickness": thickness}, cracks=None, cracks_file="list.csv")
    if depth:
        assert crackgrow.Case(**given).cracks[0].depth == pytest.approx(depth)
    else:
        with pytest.raises(InputError, match=r"needs one geometry\.thickness"):
            crackgrow.run(given)


def test_a_path_in_metres_is_seen_against_a_random_wall_too():
    Path("path.csv").write_text("X,S22\n0,240\n0.016,70\n")
    geometry = {"thickness": {"distribution": "normal", "mean": 16, "std": 0.5}}
    with pytest.raises(InputError, match="as if in metres"):
        crackgrow.run(case(geometry=geometry, load={"profile": "path.csv"}))


def test_the_encoding_may_be_given():
    Path("blocks.csv").write_bytes("Размах;Циклы\n80;5\n".encode("cp1251"))
    load = {"blocks_file": "blocks.csv", "encoding": "cp1251", "columns": {"range": "Размах", "cycles": "Циклы"}}
    assert crackgrow.Case(**through(load=load)).load.blocks[0].membrane_range == 80


@pytest.mark.parametrize("name", [r"data\blocks.csv", r"data\new.csv", r"data\loads.csv", r"C:\Users\me\b.csv"])
def test_a_backslash_between_double_quotes_gets_a_hint(name):
    Path("case.toml").write_text(f'[load]\nblocks_file = "{name}"\n')
    with pytest.raises(InputError, match=r"backslash .* single quotes"):
        crackgrow.load("case.toml")


@pytest.mark.parametrize("content", ["0\n1\n0.2\n", "Nz\n1\n6.5\n-1\n", "Load (%)\n0\n100\n", "Strain (µε)\n0\n900\n"])
def test_a_normalised_history_needs_its_scale(content):
    with pytest.raises(InputError, match=r"load\.history\.scale: is required"):
        crackgrow.run(logged(content))
    assert crackgrow.Case(**logged(content, load={"scale": 100})).load.scale == 100


def test_a_small_history_in_a_unit_needs_none():
    assert crackgrow.Case(**logged("Stress (MPa)\n0\n5\n")).load.history.values.tolist() == [0, 5]
