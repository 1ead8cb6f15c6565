import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

import crackgrow
from studies.cases import plate
from studies.toy import ToyCase


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.lists(st.floats(), min_size=1, max_size=8))
def test_a_csv_file_gives_back_every_number_exactly(numbers):
    result = crackgrow.run(ToyCase(), {"x": numbers, "y": np.resize([1.0, -1.0, 3.0], len(numbers))})
    result.to_csv("rows.csv", force=True)
    read, frame = pd.read_csv("rows.csv", dtype=str), result.to_pandas()
    for written, held in zip(read, frame, strict=True):
        cells = read[written].tolist()
        np.testing.assert_array_equal(cells if held == "stop_reason" else [*map(float, cells)], frame[held].tolist())


def test_names_stay_text_in_a_csv_file(monkeypatch):
    monkeypatch.setattr("crackgrow.results.export._CSV_CELLS", 1)
    cracks = [{"name": '=a,"b"', "depth": 1, "half_length": 3}]
    case = plate(cracks=cracks, model={"coalescence": {"values": ["touch", "pd6493"]}})
    result = crackgrow.run(case, {"load.membrane_range": np.linspace(50, 99, 70)})
    result.to_csv("rows.csv")
    read = pd.read_csv("rows.csv")
    assert set(read["governing_flaw"]) == {'\'=a,"b"'}
    assert read["model.coalescence"].tolist() == ["touch"] * 70 + ["pd6493"] * 70
    assert read["sample"].tolist() == [*range(70)] * 2
