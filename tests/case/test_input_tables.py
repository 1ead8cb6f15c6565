import numpy as np
import pytest
from numpy.testing import assert_allclose

from crackgrow.case.input_tables import read_inputs
from crackgrow.case.numbers import Quantity
from crackgrow.errors import InputError
from reading import read

INPUTS = {
    "load.membrane_range": Quantity("MPa"),
    "law.C": Quantity(),
    "law.m": Quantity(),
    "cracks.0.depth": Quantity("mm"),
}


def test_a_bad_sample_keeps_its_row():
    content = "id,LOAD.Membrane_Range (GPa),law.m,cracks.0.depth_cm\nA,0.1,3,1\nB,oops,4,2\nC,0.2,,3\n"
    found, warnings, _ = read(read_inputs, content, INPUTS)
    assert_allclose(found["load.membrane_range"], [100, np.nan, 200])
    assert_allclose(found["law.m"], [3, 4, np.nan])
    assert_allclose(found["cracks.0.depth"], [10, 20, 30])
    assert not warnings
    assert_allclose(read(read_inputs, 'law.m\n""\n3\n""\n', INPUTS).found["law.m"], [np.nan, 3, np.nan])


def test_an_unrelated_column_is_ignored_aloud():
    found, warnings, _ = read(read_inputs, "weight,law.m\n1,3\n", INPUTS)
    assert list(found) == ["law.m"] and "'weight' is not used" in warnings


def test_columns_can_be_named():
    columns = {"load.membrane_range": "S", "unused": "load case"}
    found, warnings, _ = read(read_inputs, "load case,S (GPa)\n4,0.1\n", INPUTS, columns=columns)
    assert found["load.membrane_range"] == pytest.approx([100]) and not warnings


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("law.m,load.membrane_rnage\n3,1\n", "did you mean 'load.membrane_range'"),
        ("law.m,load.membrane_amplitude\n3,1\n", "twice the amplitude"),
        ("law.m,depth\n3,1\n", "cracks.0.depth"),
        ("law.m,law.C\n3,\n4,\n", "'law.C' holds no numbers"),
        ("3,1\n4,2\n", "add a header"),
    ],
)
def test_refusals(content, message):
    with pytest.raises(InputError, match=message):
        read(read_inputs, content, INPUTS)
