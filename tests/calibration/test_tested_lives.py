"""Tables of fatigue tests, as laboratories write them."""

import pandas as pd
import pytest
from pytest import approx

import crackgrow
from crackgrow.calibration.specimens import inputs_of
from crackgrow.calibration.tested_lives import read_tested_lives
from growth_cases import case

INPUTS = inputs_of(crackgrow.Case(**case(weld={})))


@pytest.fixture
def read(tmp_path):
    def reading(text, **options):
        (tmp_path / "tests.csv").write_text(text.replace(" / ", "\n") + "\n", encoding="utf-8")
        return read_tested_lives(tmp_path / "tests.csv", INPUTS, **options)

    return reading


@pytest.mark.parametrize(
    "text",
    [
        "stress range,cycles,runout / 200,150000,0 / 120,900000,0 / 80,5000000,1",
        "Specimen;Δσ (MPa);Nf;Run-out / A1;200;1,5e5;no / A2;120;9e5; / A3;80;5e6;yes",
        "Stress amplitude [MPa],Cycles to failure,Failed / 100,1.5e5,1 / 60,9e5,1 / 40,5e6,0",
        "Stress range,Life (kcycles),Remarks / 200,150,at the toe / 120,900, / 80,5000,Run-out",
        "range,reversals,status / 200,3e5,failed / 120,1.8e6,failed / 80,1e7,unbroken",
        "Max stress,R,N / 400,0.5,150000 / 60,-1,900000 / 80,0,>5000000",
        "range,N,runout,runout_inferred / 200,1.5e5,0,0 / 120,9e5,0,0 / 80,5e6,0,1",
    ],
)
def test_the_same_tests_in_several_layouts(read, text):
    tests = read(text)
    assert (list(tests.ranges), list(tests.cycles)) == (approx([200, 120, 80]), approx([1.5e5, 9e5, 5e6]))
    assert list(tests.run_out) == [False, False, True]
    assert not tests.warnings


def test_a_frame_with_booleans():
    frame = pd.DataFrame({"range": [200, 80.0], "cycles": [1.5e5, 5e6], "run_out": [False, True]})
    assert list(read_tested_lives(frame, INPUTS).run_out) == [False, True]


def test_any_input_may_have_a_column(read):
    tests = read("bending range (ksi),thickness (in),weld.toe_angle,N / 10,1,30,1e5 / 20,2,40,2e4")
    assert tests.ranges is None
    assert tests.inputs["load.bending_range"] == approx([68.9476, 137.895], rel=1e-5)
    assert (list(tests.inputs["geometry.thickness"]), tests.inputs["weld.toe_angle"][1]) == ([25.4, 50.8], 40)


def test_series_are_chosen_by_name(read):
    text = "series,load,range,N / a,axial,200,1e5 / a,Bending,150,3e5 / b,axial,100,1e6"
    assert list(read(text, where={"series": "a"}).bending) == [False, True]
    assert "one kind of joint" in read(text).warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("stress,N / 200,1e5 / 100,1e6", "may be a 'range', an 'amplitude' or a 'peak'"),
        ("max stress,N / 200,1e5 / 100,1e6", "no column gives the stress ratio"),
        ("level,N / 200,1e5 / 100,1e6", "no column gives the stress range"),
        ("range,N,status / 200,1e5,1 / 100,1e6,0", "1 may be a 'run_out' or a test that 'failed'"),
        ("range,N,runout / 200,1e5,0 / 100,1e6,maybe", "line 3: column 'runout' must be yes or no"),
        ("range,N,runout / 200,1e5,0 / 100,1e6,10", "line 3: column 'runout' must be yes or no"),
        ("range,N,runot / 200,1e5,0 / 100,1e6,1", "'runot' is not known"),
        ("range,N,geometry.thicknes / 200,1e5,10 / 100,1e6,20", "is not an input of this case"),
        ("range,N,load / 200,1e5,axial / 100,1e6,torsion", "line 3: column 'load' must be axial or bending"),
        ("range,N / 200,1e5 / 100,0", "line 3: cycles must be above 0"),
        ("range,N,R / 200,1e5,0.1 / 100,1e6,1", "line 3: column 'R' must be a finite number below 1"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_refused(read, text, message):
    with pytest.raises(crackgrow.InputError, match=message):
        read(text)
