import numpy as np
import pytest

import crackgrow
import t_joint_densities
from crackgrow.resources import data_rows


def test_the_example_is_one_of_the_specimens(examples):
    (row,) = (row for row in data_rows("crack_t_joints.csv") if row["test_total_cycles"] == "1130000")
    case = crackgrow.Case.model_validate(t_joint_densities.scattered_case(row, 0.05, 200, stress_scatters=True))
    example = crackgrow.load(examples / "t-joint-scatter.toml")
    assert case.model_dump(exclude={"study"}) == example.model_dump(exclude={"study"})


@pytest.mark.slow
def test_more_cracks_and_scatter_in_stress_each_shorten_the_lives(capsys):
    t_joint_densities.main(["--samples", "20", "--densities", "0.05", "0.2"])
    lines = [line.split("|") for line in capsys.readouterr().out.splitlines()[-2:]]
    means = np.array([[float(cell.split()[0]) for cell in line[2:5:2]] for line in lines])
    assert np.all(means[1] < means[0])
    assert np.all(means[:, 0] < means[:, 1])
