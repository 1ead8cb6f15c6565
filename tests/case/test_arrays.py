import copy
import json
import pickle

import numpy as np
import pytest
from pydantic import ValidationError

from crackgrow.case.arrays import Array
from crackgrow.case.section import Section


class Holder(Section):
    points: Array | None = None


def test_a_section_keeps_its_own_read_only_copy():
    source = np.array([1.0, 2.0])
    held = Holder(points=source)
    source[0] = 9
    assert held.points.tolist() == [1, 2]
    with pytest.raises(ValueError, match="read-only"):
        held.points[0] = 9


def test_sections_compare_as_values():
    held = Holder(points=[[1, 2], [3, 4]])
    dumped = json.loads(held.model_dump_json())
    assert dumped == {"points": [[1, 2], [3, 4]]}
    for same in (Holder(**dumped), Holder(**held.model_dump()), pickle.loads(pickle.dumps(held)), copy.deepcopy(held)):
        assert same == held and hash(same) == hash(held) and not same.points.flags.writeable
    assert held != Holder(points=[[1, 2], [3, 5]]) and held != Holder(points=[1]) and held != Holder()


def test_arithmetic_gives_plain_arrays():
    points = Holder(points=[1, 1, 2]).points
    assert type(points * 2) is np.ndarray and type(points.max()) is np.float64
    assert (points[1:] == points[:-1]).tolist() == [True, False]
    assert (points == 1).tolist() == [True, True, False]


@pytest.mark.parametrize(
    "given", [[1, np.nan], [[1], [1, 2]], ["1"], 3, "file.csv", [True], np.ma.masked_equal([1], 1)]
)
def test_refusals(given):
    with pytest.raises(ValidationError):
        Holder(points=given)
