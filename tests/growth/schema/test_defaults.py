import numpy as np
import pytest

import crackgrow
from crackgrow.case.values import Values
from crackgrow.growth.packing.packed import pack
from growth_cases import case

NASGRO = {
    "law": {"preset": "nasgro-2024-t3"},
    "load": {"history": {"values": [0, 100, 20, 60]}},
    "retardation": {"model": "willenborg"},
    "material": {"yield_strength": 350},
}


@pytest.mark.parametrize(
    "tables",
    [
        {"weld": {"toe_angle": 45}},
        {"weld": {"model": "bs7910-2d", "attachment_length": 20}, "solver": {"method": "fixed-ratio"}},
        NASGRO,
    ],
)
def test_the_listed_defaults_are_those_that_the_kernels_get(tables):
    made = crackgrow.Case(**case(**tables))
    own = made.fixed_values()
    defaults = {path: value for path, value in made.defaults().items() if isinstance(value, float)}
    left_out, stated = (pack(made, Values(values, 1)).parameters for values in (own, defaults | own))
    assert len(defaults.keys() - own.keys()) > 3
    np.testing.assert_equal(stated, left_out)
