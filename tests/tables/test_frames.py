import numpy as np
import pandas as pd
import pytest

from crackgrow.errors import InputError
from crackgrow.growth.readers.cracks import read_cracks
from reading import read

PLAIN = pd.DataFrame({"depth": [1.234, 2], "c": [3, 4]})
WITH_ATTRS = PLAIN / 10
WITH_ATTRS.attrs["units"] = {"depth": "cm", "c": "cm"}


@pytest.mark.parametrize(
    "frame",
    [
        PLAIN,
        PLAIN.set_axis([7, 3]),
        PLAIN.set_index("depth"),
        PLAIN.convert_dtypes(),
        PLAIN.astype(object),
        PLAIN.astype(str),
        PLAIN.astype("category"),
        WITH_ATTRS,
        (PLAIN / 10).add_suffix(" (cm)"),
        (PLAIN / 10).set_axis(pd.MultiIndex.from_product([["depth", "c"], ["cm"]]), axis=1),
        pd.DataFrame({"depth": ["1234 µm", 2.0], "2c": ["0,6 cm", "8"]}),
    ],
)
def test_forms(frame):
    before = frame.copy()
    found, warnings, _ = read(read_cracks, frame)
    assert found == [pytest.approx({"depth": 1.234, "half_length": 3}), {"depth": 2, "half_length": 4}]
    assert not warnings and frame.equals(before)


def test_columns_without_labels_are_numbered_from_one():
    assert read(read_cracks, pd.DataFrame([[3, 1]]), columns={"c": 1, "a": 2}).found == [{"depth": 1, "half_length": 3}]


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (pd.DataFrame({"depth": [1, np.nan], "c": 3}, ["A1", "A2"]), "index A2: column 'depth': the value is missing"),
        (pd.DataFrame({"depth": [1, np.inf], "c": 3}), "index 1: .* not finite"),
        (pd.DataFrame({"depth": [1, "deep"], "c": 3}), "'deep' is not a finite number"),
        (pd.DataFrame({"depth": [True], "c": 3}), "'True' is not a finite number"),
        (pd.DataFrame({"depth (MPa)": [1], "c": 3}), "wrong dimension"),
        (pd.DataFrame([[1, 2, 3]], columns=["a", "a", "c"]), "both give depth"),
        (PLAIN[:0], "empty"),
    ],
)
def test_refusals(frame, message):
    with pytest.raises(InputError, match=message):
        read(read_cracks, frame)
