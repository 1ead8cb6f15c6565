"""A row never outlives one of its flaws."""

import numpy as np
import pytest
from pytest import approx

import crackgrow
from growth_cases import PARIS

TOE = {"toe_angle": 45, "toe_radius": 1, "stress_relieved": True}
BURIED = {"name": "A", "position": 0, "kind": "embedded", "depth": 2.9, "half_length": 7, "ligament": 9.3}
# Each is a case of one flaw, and a flaw whose merging with it would make it milder.
CASES = {
    "a speck on the other face takes it through the wall": (
        {"cracks": [BURIED], "weld": TOE, "model": {"breakthrough": True}, "load": {"membrane_range": 82}}
        | {"law": {"preset": "hartman-schijve-7050-t7451"}},
        {"depth": 0.4, "half_length": 0.75, "position": 3.5},
    ),
    "a join takes it into compression": (
        {"cracks": [BURIED | {"depth": 1.3, "half_length": 1.7, "ligament": 7.9, "side": "back"}]}
        | {"load": {"profile": {"depths": [0, 6.7, 20], "ranges": [230, 42, -65]}, "stress_ratio": 0.1}}
        | {"law": PARIS | {"C": 3e-13, "threshold": 120}},
        {"depth": 1.1, "half_length": 2.1, "position": -11, "side": "back"},
    ),
    "an overlap flattens its tips": (
        {
            "cracks": [{"name": "A", "position": 0, "depth": 2.6, "half_length": 2.6}],
            "weld": TOE,
            "load": {"membrane_range": 100},
        }
        | {"stop": {"toughness": 507}},
        {"depth": 1, "half_length": 6, "position": 1},
    ),
}


def _cases(name):
    alone, other = CASES[name]
    alone = {"geometry": {"thickness": 20, "width": 300}, "law": PARIS} | alone
    return alone, alone | {"cracks": [other | {"name": "B"}, *alone["cracks"]]}


@pytest.mark.parametrize("name", CASES)
def test_a_flaw_that_would_make_another_milder_does_not_lengthen_its_life(name):
    alone, both = map(crackgrow.run, _cases(name))
    assert np.isfinite(alone.cycles[0])
    assert both.cycles[0] == approx(alone.cycles[0], rel=2e-4)
    assert (both.stop_reason[0], both.columns["governing_crack"][0]) == (alone.stop_reason[0], 1)
    assert both.table("history")["cycles"].max() <= both.cycles[0]
    assert any("by itself" in note for note in both.notes)


def test_such_a_flaw_does_not_leak_first():
    _, both = _cases("a speck on the other face takes it through the wall")
    assert crackgrow.run(both).columns["leaks_first"][0] == 0


def test_only_the_samples_that_need_it_are_cut_short():
    _, both = _cases("an overlap flattens its tips")
    toughnesses = np.array([507.0, 2000.0, 490.0, 300.0])
    together = crackgrow.prepare(both)({"stop.toughness": toughnesses})
    assert list(together) == [crackgrow.run(both, {"stop.toughness": [x]}).cycles[0] for x in toughnesses]
    assert crackgrow.run(both, backend="reference").cycles == approx(together[:1], rel=2e-4)
