import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import crackgrow
from crackgrow.case.detection import Detection
from crackgrow.case.inspection import Inspection
from studies.cases import scattered


def found(sizes, **keys):
    return 1 - Detection(**keys).detection_curve().chance_of_missing(np.array(sizes, float))


@settings(max_examples=30, derandomize=True)
@given(st.sampled_from(["lognormal", "log-logistic"]), st.floats(0.1, 50), st.floats(1.05, 20), st.floats(0.1, 1))
def test_a_quoted_curve_passes_through_its_two_sizes_and_rises_to_its_plateau(kind, a50, ratio, plateau):
    curve = {"kind": kind, "a50": a50, "a90": a50 * ratio, "plateau": plateau}
    assert found([0, a50, a50 * ratio, 1e30], detection=curve) == pytest.approx(np.multiply([0, 0.5, 0.9, 1], plateau))


def test_the_exponential_curve_and_a_table():
    assert found([0, 2], detection={"kind": "exponential", "mean": "0.2 cm"}) == pytest.approx([0, 1 - np.exp(-1)])
    table = {"kind": "table", "sizes": [1, 3], "probabilities": [0.2, 0.8]}
    assert found([0.99, 1, 2, 30], detection=table) == pytest.approx([0, 0.2, 0.5, 0.8])


def test_a_curve_with_the_numbers_of_a_named_one_still_sees_buried_flaws():
    named, own = Detection(method="eddy-current-good"), Detection(median_size=0.40, exponent=1.43)
    assert (named.detection_curve().sees_buried, own.detection_curve().sees_buried) == (False, True)
    assert not Detection(median_size=1, exponent=1, sees_buried=False).detection_curve().sees_buried


@pytest.mark.parametrize(
    ("keys", "dates"), [({}, [0.1, 0.2]), ({"first": 0.05}, [0.05, 0.15, 0.25]), ({"first": 0.3}, [])]
)
def test_an_interval_gives_the_dates_before_the_service_life(keys, dates):
    visits = Inspection(method="visual", interval=0.1, **keys).visits(0.1 * 3)
    assert [cycles for cycles, _ in visits] == pytest.approx(dates)


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"detection": {"kind": "lognormal", "a50": 2}}, "takes a50 and a90"),
        ({"detection": {"kind": "lognormal", "a50": 2, "a90": 1}}, "larger than a50"),
        ({"detection": {"kind": "lognormal", "a50": 0.1, "a90": "0.3 in"}}, "a50 has no unit"),
        ({"detection": {"kind": "table", "sizes": [1, 2], "probabilities": [0.5]}}, "one probability for each"),
        ({"detection": {"kind": "table", "sizes": [2, 1], "probabilities": [0.5, 0.6]}}, "must rise"),
        ({"detection": {"kind": "table", "sizes": [1, 2], "probabilities": [50, 90]}}, "probabilities"),
        ({"detection": {"kind": "exponential", "mean": 1}, "method": "visual"}, "one or the other"),
        ({"method": "visual", "interval": 1}, "cycles or an interval"),
        ({"method": "visual", "cycles": [], "interval": 1e-300}, "at most 256 inspections"),
        ({"method": "visual", "candidates": [2e5]}, "candidates need costs"),
        ({"method": "visual", "costs": {"repair": 1, "failure": 1}}, "give costs.inspection"),
        (
            {"method": "visual", "costs": dict.fromkeys(["inspection", "repair", "failure", "discount_rate"], 0.1)},
            "year",
        ),
        ({"method": "visual", "repair": "perfect", "repair_flaw": {"depth": 1}}, "leaves no flaw"),
        ({"method": "visual", "repair_flaw": {"depth": 1}}, "repair_flaw.half_length: is required"),
    ],
)
def test_what_is_unclear_is_refused(keys, said):
    with pytest.raises(crackgrow.InputError, match=said):
        crackgrow.run(scattered(study={"service_cycles": 1e6, "inspection": {"cycles": 1e5} | keys}))
