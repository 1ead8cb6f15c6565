import pytest

from crackgrow.errors import InputError
from crackgrow.growth.readers.cracks import read_cracks
from crackgrow.tables.naming import from_options
from reading import read

GERMAN = "Prüfbericht 7\nTiefe (cm);Länge;Prüfer\n0,2;8;3\n"


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        (GERMAN, {"depth": "Tiefe", "2c": "länge", "unused": "Prüfer"}),
        (GERMAN, {"a": "Tiefe (cm)", "full_length": 2, "Unused": [3]}),
        (GERMAN, {"depth (cm)": "1", "2c": "2", "unused": "3"}),
        ("0.2 0.4\n", {"depth (cm)": 1, "c (cm)": 2}),
        ("depth,c\n4,2\n", {"depth": "c", "c": "depth"}),
        ("Depth (left),c\n2,4\n", {"depth (mm)": 1}),
        ("depth,c,positon\n2,4,9\n", {"unused": "positon"}),
    ],
)
def test_the_user_says_which_is_which(content, columns):
    assert read(read_cracks, content, columns=columns)[:2] == ([{"depth": 2, "half_length": 4}], "")


def test_a_column_that_loses_its_role_is_named():
    found, warnings, _ = read(read_cracks, "depth,recheck,c\n1,2,4\n", columns={"depth": "recheck"})
    assert found[0]["depth"] == 2 and "'depth' is not used" in warnings


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        (["depth"], "must be a table"),
        ({"depth": True}, "must be a heading"),
        ({"dpth": 1}, "'dpth' is not a column of this kind of table; it has depth"),
        ({"depth": "Höhe"}, "no column is headed 'Höhe'; found columns 'Tiefe"),
        ({"depth": 0}, "numbered 1 to 3"),
        ({"depth": 1, "c": "Tiefe"}, "named twice"),
        ({"depth (in)": 1}, "is in 'cm'"),
        ({"depth": [1, 2]}, "both give depth"),
    ],
)
def test_refusals(columns, message):
    with pytest.raises(InputError, match=message):
        read(read_cracks, GERMAN, columns=columns)


def test_a_command_line():
    options = ["a=P1", "a=P2", "cycles (10^3) = 1", "R=0.1=ΔK (R=0.1)"]
    assert from_options(options) == {"a": ["P1", "P2"], "cycles (10^3)": ["1"], "R=0.1": ["ΔK (R=0.1)"]}
    with pytest.raises(InputError, match="NAME=HEADING"):
        from_options(["cycles"])
