import pytest

import crackgrow
from crackgrow.case import toml_file
from crackgrow.errors import InputError

CASE = """title = "TITLE"
[geometry]
thickness = 20

[[cracks]]
depth = "500 µm"
half_length = 1.5

[load]
membrane_range = "100 N/mm²"

[law]
kind = "paris"
C = 1e-11
m = 3
rate_unit = "m/cycle"
k_unit = "MPa*m^0.5"
"""


@pytest.mark.parametrize(
    ("encoding", "title", "signs"),
    [
        ("utf-8-sig", "용접", "µ²"),
        ("utf-16", "용접", "µ²"),
        ("cp1252", "Prüfung à 20 °C", "µ²"),
        ("cp949", "용접부 균열", "μ²"),
        ("cp932", "溶接部の表", "μ2"),
    ],
)
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_encodings_and_line_endings(saved, encoding, title, signs, ending):
    text = CASE.replace("TITLE", title).translate(str.maketrans("µ²", signs)).replace("\n", ending)
    case = crackgrow.load(saved(text.encode(encoding), "case.toml"))
    assert case.title == title
    assert [case.cracks[0].depth, case.load.membrane_range] == pytest.approx([0.5, 100])


def test_text_copied_from_a_page(saved):
    copied = "```toml\n" + CASE.replace(" = ", "\xa0= ").replace("e-11", "e−11") + "```\n"
    assert crackgrow.load(saved(copied, "copied.toml")) == crackgrow.load(saved(CASE, "case.toml"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("thickness =", "thicknes =", r"^geometry: unknown key 'thicknes'; did you mean 'thickness'\?$"),
        ("= 20", '= "20 MPa"', r"^geometry\.thickness: 'MPa' has the wrong dimension[^\n]*$"),
        ('"500 µm"', "nan", r"^cracks\.0\.depth: must be a finite number above 0, not nan$"),
        ("m = 3", "m = -3", r"^law\.m: must be[^\n]*$"),
        ('"paris"', '"pari"', r"^law\.kind: .*did you mean 'paris'\?$"),
        ('k_unit = "MPa*m^0.5"', "", r"^law.*k_unit.*required"),
        ("[[cracks]]", "[cracks]", r"^cracks: must be a list; a list of tables is written \[\[cracks\]\]$"),
        ('"TITLE"', "5", r"^title: must be text in quotes, not 5$"),
        ("= 20", "= 20 mm", r"case\.toml, line 3: .* in quotes"),
        ("= 20", "= 20,5", r"line 3: .* decimal point"),
        ("= 20", "= .5", r"line 3: .* digit on each side"),
        ('"paris"', "paris", r"line 13: .* put text in quotes"),
        ('"paris"', "“paris”", r"line 13: .* straight quotation marks"),
        ('"TITLE"', r'"C:\data"', r"line 1: .* single quotes"),
        ("m = 3", "m = 3\nm = 4", r"line 16: .* given twice"),
        ("m = 3", "m = " + "[" * 5000, "nested too deeply"),
        (CASE, "# nothing\n", "empty"),
        (CASE, "\x01\x02\x03", "binary"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_problems_are_named(saved, old, new, message):
    with pytest.raises(InputError, match=message):
        crackgrow.load(saved(CASE.replace(old, new), "case.toml"))


def test_files_that_are_no_case(saved, tmp_path, monkeypatch):
    monkeypatch.setattr(toml_file, "MAX_BYTES", 100)
    results = saved(b"\x89HDF\r\n", "out.h5")
    for path, cause in (
        (tmp_path / "no.toml", "no such"),
        (tmp_path, "folder"),
        (results, "HDF5"),
        (saved(CASE), "limit"),
    ):
        with pytest.raises(InputError, match=cause):
            crackgrow.load(path)


def test_a_case_stands_without_its_side_files(saved):
    files = [saved("a (um);2c\n500;3,0\n", "cracks.csv"), saved("t,stress (GPa)\n0,0\n1,0.1\n2,0\n", "gauge.csv")]
    text = 'cracks_file = "cracks.csv"\n' + CASE.replace('[[cracks]]\ndepth = "500 µm"\nhalf_length = 1.5\n', "")
    case = crackgrow.load(saved(text.replace('membrane_range = "100 N/mm²"', 'history.file = "gauge.csv"'), "a.toml"))
    for file in files:
        file.unlink()
    assert crackgrow.Case.model_validate(case.model_dump(mode="json")) == case
    assert [case.cracks[0].depth, case.cracks[0].half_length] == pytest.approx([0.5, 1.5])
    assert case.load.history.values.tolist() == pytest.approx([0, 100, 0])
