"""What holds for every geometry."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crackgrow import stress_intensity
from crackgrow_kernels.geometries import GEOMETRIES

pytestmark = pytest.mark.filterwarnings("ignore::crackgrow.RangeWarning")
BODY = {"thickness": 10.0, "width": 100.0, "hole_radius": 8.0, "inner_radius": 100.0}


@pytest.mark.parametrize("record", [each for each in GEOMETRIES.values() if not each.is_tabulated], ids=repr)
@settings(max_examples=8, derandomize=True, deadline=None)
@given(depth=st.floats(0.1, 4), half_length=st.floats(2, 15), scale=st.floats(0.2, 50))
def test_k_goes_as_the_root_of_the_size(record, depth, half_length, scale):
    crack = {"depth": depth, "half_length": half_length}
    sizes = {key: size for key, size in (BODY | crack).items() if key in (*record.needs, *record.takes, *record.sizes)}

    def k(factor):
        load = {"membrane": 100} if "membrane" in record.loads else {"force": 1e3 * factor**2}
        scaled = {key: factor * size for key, size in sizes.items()}
        return np.array(stress_intensity(kind=record.name, side="inner" if record.is_pipe else None, **scaled, **load))

    assert k(scale) == pytest.approx(np.sqrt(scale) * k(1.0), rel=1e-6)
