"""Scans of a weld's toe."""

import numpy as np
import pytest
from pytest import approx

from crackgrow import InputError
from crackgrow.growth.readers import toe_scans
from crackgrow.growth.readers.angles import Ring
from crackgrow.growth.schema.weld import MOST_SCANNED, SEVEREST, TOE_QUANTITIES
from crackgrow.tables.source import Source


def read_toe_scan(source, ring=None):
    return toe_scans.read_toe_scan(source, TOE_QUANTITIES, SEVEREST, MOST_SCANNED, ring)


@pytest.fixture
def source(tmp_path):
    def write(text):
        (tmp_path / "toe.csv").write_text(text.replace(" / ", "\n") + "\n", encoding="utf-8")
        return Source(tmp_path / "toe.csv")

    return write


@pytest.mark.parametrize(
    "text",
    [
        "position,toe_angle,toe_radius / 0,30,1.5 / 20,45,0.5",
        "x [m];Flank angle [°];ρ [µm] / 0,02;45;500 / 0;30;1500",
        "Distance (mm),Radius (mm),Angle (rad) / 0,1.5,0.52359878 / 20,0.5,0.78539816",
    ],
)
def test_the_same_scan_in_several_layouts(source, text):
    found = read_toe_scan(source(text))
    columns = np.array([found[key] for key in ("positions", "toe_angles", "toe_radii")])
    assert columns == approx(np.array([[0, 20], [30, 45], [1.5, 0.5]]))


def test_a_blank_cell_takes_the_severe_end(source):
    scan = source("position,angle,radius / 0,30, / 5,,2 / 9,35,1")
    found = read_toe_scan(scan)
    assert (list(found["toe_angles"]), list(found["toe_radii"])) == ([30, 75, 35], [0, 2, 1])
    assert len(scan.account().assumed) == 2


def test_round_a_pipe_a_plain_angle_is_a_position(source):
    found = read_toe_scan(source("azimuth (deg),toe angle / 0,30 / 90,45"), Ring(100))
    assert (list(found["positions"]), list(found["toe_angles"])) == (approx([0, 50 * np.pi]), [30, 45])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("position,angle / 0,0.5 / 5,0.8", "as if in radians"),
        ("position,angle / 0,150 / 5,135", "line 2: column 'angle' must be"),
        ("position,angle,radious / 0,30,1 / 5,35,2", "'radious' is not known"),
        ("position,left angle,right angle / 0,30,40 / 5,35,45", "is not known"),
        ("position,height / 0,3 / 5,4", "no column gives toe_angle or toe_radius"),
        ("position,angle / 0,30 / 0,45", "position is given twice"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_refused(source, text, message):
    with pytest.raises(InputError, match=message):
        read_toe_scan(source(text))
