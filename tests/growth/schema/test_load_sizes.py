import pytest

import crackgrow
from crackgrow.case.values import Values
from growth_cases import through


def blocks(*sizes, **keys):
    return {"blocks": [{"membrane_range": size, "cycles": 1} for size in sizes], **keys}


@pytest.mark.parametrize(
    ("load", "count"),
    [
        (blocks(100, 0.01, 0.02), 0),
        (blocks(1, 0.3, scale=200), 0),
        (blocks(1, 0.3), 1),
        (blocks(1e8, 5e7), 1),
        ({"history": {"values": [0, 5e-4], "scale": "200 GPa"}}, 0),
        ({"history": {"values": [0, 500], "scale": "200 GPa"}}, 1),
    ],
)
def test_a_sequence_is_judged_by_its_largest_scaled_range(load, count):
    case = crackgrow.Case(**through(load=load))
    assert ["implausible" in each for each in case.cautions(Values(case.fixed_values(), 1))] == [True] * count
