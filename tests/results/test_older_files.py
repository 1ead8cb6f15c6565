"""A file that release 0.1.0 wrote, beside the JSON that it printed."""

import json
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

import crackgrow

OLD = Path(__file__).with_name("0.1.0-reliability.h5")


def changed(result):
    return any("have changed" in warning for warning in result.warnings)


def test_it_opens_whole_and_is_reported(cli):
    result = crackgrow.open(OLD)
    assert result.summary() == {"assumed": []} | json.loads(OLD.with_suffix(".json").read_text(encoding="utf-8"))
    assert result.table("history")["cycles"].max() == pytest.approx(result.cycles[0])
    assert "rare event" in repr(result)
    assert cli("report", OLD, "-o", "old.html").status == 0
    assert "worst case" in Path("old.html").read_text(encoding="utf-8")


def test_its_samples_replay_to_the_same_lives():
    result = crackgrow.open(OLD)
    replays = [result.replay(sample) for sample in range(0, len(result), 4)]
    np.testing.assert_allclose([each.cycles[0] for each in replays], result.cycles[::4], rtol=2e-4)
    assert not any(map(changed, replays))


@pytest.mark.parametrize(("error", "warned"), [(1.9e-4, False), (-1.9e-4, False), (2.1e-4, True), (-2.1e-4, True)])
def test_a_replay_warns_only_beyond_twice_the_tolerance(error, warned):
    life = crackgrow.open(OLD).replay(1).cycles[0]
    with h5py.File(shutil.copy(OLD, "moved.h5"), "r+") as file:
        file["cycles"][1] = life * (1 + error)
    assert changed(crackgrow.open("moved.h5").replay(1)) == warned
