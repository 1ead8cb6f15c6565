import pytest

from crackgrow.case.advice import hint


@pytest.mark.parametrize(
    ("word", "near", "caution"),
    [
        ("full_length", "half_length", "half the length"),
        ("length", "half_length", "half the length"),
        ("hole_diameter", "hole_radius", "half the diameter"),
        ("half_width", "width", "the full width"),
        ("bending_amplitude", "bending_range", "twice the amplitude"),
        ("membrane_max", "membrane_range", "less the minimum"),
    ],
)
def test_another_measure_is_never_offered_as_a_spelling(word, near, caution):
    assert caution in hint(word, [near, "kind"])


@pytest.mark.parametrize(("word", "near"), [("half_lenght", "half_length"), ("halflength", "half_length")])
def test_a_spelling_needs_no_caution(word, near):
    assert hint(word, [near]) == f"did you mean '{near}'?"
