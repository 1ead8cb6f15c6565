import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import crackgrow
from crackgrow.errors import InputError
from crackgrow.growth.readers.angles import Ring
from crackgrow.growth.readers.paths import read_wall_path, read_weld_path
from crackgrow.growth.readers.walls import Wall
from growth_cases import case
from reading import read

PATH = np.array([[0, 2, 10], [300, 100, -50]])
PLAIN = "Depth (mm),Stress (MPa)\n0,300\n2,100\n10,-50\n"


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (PLAIN, {}),
        ("0 300\n2 100\n10 -50\n", {}),
        ("\tLength [m]\tValue [Pa]\n1\t0.\t3.e+008\n2\t2.e-003\t1.e+008\n3\t1.e-002\t-5.e+007\n", {}),
        ("   X      S22\n\n  0.   300.\n  2.   100.\n  2.   100.\n 10.   -50.\n", {}),
        ("Node,x,y,z,True distance,Hoop stress\n7,5,0,1,0,300\n9,5,2,1,2,100\n3,5,10,1,10,-50\n", {}),
        ("Distance,Δσ\n10,-50\n2,100\n1e-9,300\n", {}),
        ("Distance,Stress\n0,300\n-2,100\n-10,-50\n", {}),
        ("Radius (cm),Stress\n10,300\n10.2,100\n11,-50\n", {"surface": 100}),
        ("Distance,Stress\n0,-50\n8,100\n10,300\n", {"surface": 10, "outer": True}),
        ("Depth,SX,SY,Mises\n0,1,300,9\n2,1,100,9\n10,1,-50,9\n", {"columns": {"stress": "SY"}}),
        (PLAIN, {"outer": True}),
        ("X S22\n0 300\n2 104\n2 96\n10 -50\n", {"wall": Wall(10)}),
        ("x/t,Stress\n0,300\n0.2,100\n1,-50\n", {"wall": Wall(10)}),
        ("Normalized distance,Stress\n0,300\n0.2,100\n1,-50\n", {"wall": Wall(10)}),
        ("Depth (% of wall),Stress\n0,300\n20,100\n100,-50\n", {"wall": Wall(10)}),
        ("Units: N, m, s\nX,S22\n0,3e8\n0.002,1e8\n0.01,-5e7\n", {"wall": Wall(10)}),
        ("X,S22\n0,300\n0.002,100\n0.01,-50\n", {"wall": Wall(10), "columns": {"distance (m)": 1}}),
        ("Mises is in the other file\nX,S22\n0,300\n2,100\n10,-50\n", {}),
    ],
)
def test_one_path_in_many_forms(content, options):
    found, warnings, notes = read(read_wall_path, content, **options)
    assert np.array(found) == pytest.approx(PATH)
    assert not warnings and "surface is read as 300 MPa" in notes


@pytest.mark.parametrize("end", [0.016, 0.63, 1, 1.6])
def test_a_path_without_a_unit_must_fit_the_wall(end):
    for reader, value in ((read_wall_path, "S22"), (read_weld_path, "Factor")):
        with pytest.raises(InputError, match=r"has no unit, .* as if in metres"):
            read(reader, f"X,{value}\n0,9\n{end},1\n", wall=Wall(16))
        assert read(reader, f"X (mm),{value}\n0,9\n{end},1\n", wall=Wall(16)).found[0][-1] == end


def test_what_is_likely_and_not_certain_is_said():
    assert "'LC3' is taken as the stress" in read(read_wall_path, "Depth,LC3\n0,9\n2,1\n").warnings
    assert "where its stress is the higher" in read(read_wall_path, "Distance,Stress\n0,9\n2,1\n", outer=True).notes
    with pytest.raises(InputError, match="`surface = 2` if it runs from the bore"):
        read(read_wall_path, "Distance,Stress\n0,1\n2,9\n", outer=True)
    assert "'Strain (%)' is not used" in read(read_wall_path, "Depth,Stress,Strain (%)\n0,9,1\n2,1,1\n").warnings


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Distance,S11,S22\n0,9,8\n2,1,1\n", "'S11' and 'S22' may each be 'stress'"),
        ("Distance,Stress,Step 2\n0,9,8\n2,1,1\n", "may each be 'stress'"),
        ("Distance,Max,Min\n0,9,8\n2,1,1\n", "may each be 'stress'"),
        ("Distance,Equivalent (von-Mises) Stress\n0,9\n2,1\n", "is not the stress normal"),
        ("Equivalent (von Mises) stress\nLength [mm],Value [MPa]\n0,9\n2,1\n", "is not the stress normal"),
        ("Shear stress along path 1\nDistance,Stress\n0,9\n2,1\n", "is not the stress normal"),
        ("Distance (in),Stress\n0,9\n2,1\n", "'Stress' has no unit"),
        ("Distance,Stress\n0,9\n2,1\n0,8.5\n2,1\n", "given twice"),
        ("node length dat(ds)\n4 0 9\n5 2 1\n", r'`columns`, as in "stress \(MPa\)" = 3'),
        ("Distance,S12\n0,9\n2,1\n", "is not the stress normal"),
        ("Distance,Stress amplitude\n0,9\n2,1\n", "whole range"),
        ("Distance,Stress\n0.5,9\n2,1\n", "runs from 0.5 to 2 mm, so it does not start at 0"),
        ("Distance,Stress\n-1,9\n0,5\n1,1\n", "does not start at 0"),
        ("x/t,Stress\n0,9\n1,1\n", "is a ratio"),
        ("x,y,z,Stress\n0,0,0,9\n1,1,0,1\n", "no column gives depth"),
        ("Distance,Stress\n0,9\n1,2\n1,6\n2,1\n", "line 4: this distance is given twice"),
        ("Distance,Stress\n0,9\n", "at least two rows"),
        ("Distance,Stress (kN)\n0,9\n2,1\n", "wrong dimension"),
        ("0,9,8\n2,1,1\n", "add a header"),
    ],
)
def test_refusals(content, message):
    with pytest.raises(InputError, match=message):
        read(read_wall_path, content)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("Position (cm),SCF\n-1,1\n3,1.5\n", {}),
        ("30 1.5\n-10 1\n", {}),
        ("x,Stress (kPa)\n-10,80e3\n30,120e3\n", {"nominal": 80}),
        ("Angular position,Factor\n-10,1\n30,1.5\n", {"ring": Ring(180 / math.pi)}),
    ],
)
def test_along_a_weld(content, options):
    found, warnings, _ = read(read_weld_path, content, **options)
    assert np.array(found) == pytest.approx(np.array([[-10, 30], [1, 1.5]])) and not warnings


@pytest.mark.parametrize(
    ("content", "message"),
    [("x,Stress\n0,80\n9,90\n", "give `nominal`"), ("x,Factor\n0,1\n9,-1\n", "line 3: factor must be at least 0")],
)
def test_refusals_along_a_weld(content, message):
    with pytest.raises(InputError, match=message):
        read(read_weld_path, content)


@pytest.mark.parametrize(
    ("load", "table", "key"),
    [
        ({"profile": "path.csv"}, "profile", "ranges"),
        ({"profile": {"file": "path.csv", "membrane": 100, "surface": "0 in"}}, "profile", "ranges"),
        ({"residual": "path.csv"}, "residual_profile", "stresses"),
        ({"Residual": {"File": "path.csv", "scale": 0.5}}, "residual_profile", "stresses"),
        ({"residual": pd.DataFrame(PATH.T, columns=["depth", "stress"])}, "residual_profile", "stresses"),
        ({"residual": 20, "residual_profile": "path.csv"}, "residual_profile", "stresses"),
    ],
)
def test_a_case_keeps_the_path_and_the_record_of_it(load, table, key):
    Path("path.csv").write_text(PLAIN)
    made = crackgrow.Case(**case(load={"membrane_range": 100} | load))
    Path("path.csv").unlink()
    again = crackgrow.Case(**made.model_dump())
    assert again == made and [each.key for each in again.data_files] == [f"load.{table}.file"]
    assert list(getattr(getattr(again.load, table), key)) == list(PATH[1])
