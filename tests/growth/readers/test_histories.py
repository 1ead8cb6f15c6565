import pytest
from pytest import approx

import crackgrow
from growth_cases import case

LOG = "Time (s),Membrane (kPa),Shock,{}\n0,0,1,7\n10,90000,0,8\n20,10000,0.5,7\n30,80000,1,9\n"


def read(tmp_path, last, **keys):
    (tmp_path / "log.csv").write_text(LOG.format(last))
    (tmp_path / "shock.csv").write_text("depth,stress\n0,100\n10,0\n20,-40\n")
    load = {
        "profiles": {"Shock": str(tmp_path / "shock.csv")},
        "histories": {"file": str(tmp_path / "log.csv"), **keys},
    }
    return crackgrow.run(case(load=load)).case


def test_columns_and_profiles_go_by_their_names(tmp_path):
    found = read(tmp_path, "Bending stress")
    assert {name: list(column) for name, column in found.load.histories.items()} == {
        "membrane": approx([0, 90, 10, 80]),
        "bending": [7, 8, 7, 9],
        "shock": [1, 0, 0.5, 1],
    }
    assert list(found.load.profiles["shock"].stresses) == [100, 0, -40]
    assert found.load.cycles_per["hour"] == approx(2 * 3600 / 30)
    assert [each.key for each in found.data_files] == ["load.profiles.shock.file", "load.histories.file"]
    assert crackgrow.Case.model_validate(found.model_dump()) == found


def test_no_column_of_numbers_is_dropped_unasked(tmp_path):
    with pytest.raises(crackgrow.InputError, match="'Gauge 3' may be a load"):
        read(tmp_path, "Gauge 3")
    assert len(read(tmp_path, "Gauge 3", columns={"unused": "Gauge 3"}).load.histories) == 2
    assert len(read(tmp_path, "Gauge 3", columns={"bending": "Gauge 3"}).load.histories) == 3
