"""What each kind of table means."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from crackgrow.case.attachments import resolve
from crackgrow.case.numbers import Quantity
from crackgrow.errors import InputError
from crackgrow.growth.readers.blocks import read_blocks
from crackgrow.growth.readers.crack_lengths import read_crack_lengths
from crackgrow.growth.readers.cracks import read_cracks
from crackgrow.growth.readers.factors import read_geometry_factors
from crackgrow.growth.readers.history import read_history
from crackgrow.growth.readers.rates import read_rate_table
from crackgrow.procedures.ramberg_osgood.reader import read_tensile_curve
from crackgrow.procedures.structural_stress.reader import read_nodal_forces
from crackgrow.studies.sampling.inputs_table import read_inputs

INPUTS = {
    "load.membrane_range": Quantity("MPa"),
    "law.C": Quantity(),
    "law.m": Quantity(),
    "cracks.0.depth": Quantity("mm"),
}


def read_samples(path):
    return read_inputs(path, INPUTS)


def read_rates(path):
    return read_rate_table(path, "mm/cycle", "MPa*m^0.5")


def test_paths_are_relative_to_the_case(tmp_path):
    info = SimpleNamespace(context={"folder": tmp_path})
    assert resolve("data\\a.csv", info) == tmp_path / "data" / "a.csv"
    assert str(resolve("a.csv", SimpleNamespace(context=None))) == "a.csv"


def test_cracks_by_aspect_ratio(saved):
    assert read_cracks(saved("a (in),a/c\n1,0.5\n")) == [{"depth": 25.4, "aspect_ratio": 0.5}]
    assert read_cracks(saved("a,c,2c,a/c\n1,3,6,0.33\n")) == [{"depth": 1, "half_length": 3}]


@pytest.mark.parametrize(
    "content",
    [
        "membrane_range,stress_ratio,cycles\n80,0.2,12000\n",
        "Δσ (N/mm²),R,n\n80,0.2,1.2e4\n",
        'Stress range,R,No. of cycles\n80,0.2,"12,000"\n',
        "σmax;σmin;Cycles\n100,0;20,0;12.000\n",
        "Max stress (GPa),Min stress (GPa),Count\n0.1,0.02,12000\n",
        "amplitude,mean,cycles\n40,60,12000\n",
        "range,mean,cycles\n80,60,12000\n",
        "max,R,cycles\n100,0.2,12000\n",
        "block,max,min,range,mean,R,cycles,duration\n1,100,20,80,60,0.2,12000,5\n",
    ],
)
def test_blocks(saved, content):
    expected = {"membrane_range": 80, "stress_ratio": 0.2, "cycles": 12000}
    assert read_blocks(saved(content)) == [pytest.approx(expected)]


def test_blocks_hold_only_what_is_given(saved):
    assert read_blocks(saved("bending_range,cycles\n50,3\n")) == [{"bending_range": 50, "cycles": 3}]
    assert read_blocks(saved("ΔP (kN),cycles\n5,3\n")) == [{"force_range": 5000, "cycles": 3}]


def test_a_history_of_forces(saved):
    assert read_history(saved("load (kN)\n1\n2\n"), unit="N").tolist() == [1000, 2000]


@pytest.mark.parametrize(
    "content",
    [
        "# Units: dadn (m),  delta_K (MPa m^0.5)\n# Version 2\n      0.0   0.5\n1.0E-9\t\t3\t2\n1.0E-6\t\t20\t10\n",
        "da/dN (m/cycle),R=0.5,R=0\n1e-6,10,20\n1e-9,2,3\n",
        "rate (m/cycle),ΔK (R = 0),ΔK (R = 0.5) (MPa√m)\n1e-9,3,2\n1e-6,20,10\n",
        "rate;0;0,5\n1e-6;3;2\n0,001;20;10\n",
        ",0,0.5\n1e-6,3,2\n1e-3,20,10\n",
    ],
)
def test_a_grid_of_rates(saved, content):
    rates, ratios, delta_k = read_rates(saved(content))
    assert_allclose(rates, [1e-6, 1e-3])
    assert_allclose(ratios, [0, 0.5])
    assert_allclose(delta_k, [[3, 2], [20, 10]])


def test_one_curve_of_rates(saved):
    rates, ratios, delta_k = read_rates(saved("ΔK (ksi√in),da/dN (in/cycle),R\n1,1e-8,0.1\n10,1e-5,0.1\n"))
    assert_allclose(rates, [25.4e-8, 25.4e-5])
    assert_allclose(delta_k, [[1.098843], [10.98843]], rtol=1e-6)
    assert ratios.tolist() == [0.1]


@pytest.mark.parametrize("content", ["Y,a (cm)\n1.5,2\n1.12,0.1\n", "1 1.12\n20 1.5\n"])
def test_geometry_factors(saved, content):
    assert_allclose(read_geometry_factors(saved(content)), [[1, 20], [1.12, 1.5]])


def test_nodal_forces(saved):
    read = read_nodal_forces(saved("Node,Position,Force (kN),Moment (N·m)\n7,2,3,4\n9,0,1,2\n"))
    assert_allclose([read["position"], read["force"], read["moment"]], [[0, 2], [1e3, 3e3], [2e3, 4e3]])


def test_a_bad_sample_keeps_its_row(saved):
    read = read_samples(
        saved("id,LOAD.Membrane_Range (GPa),law.m,cracks.0.depth_cm\nA,0.1,3,1\nB,oops,4,2\nC,0.2,,3\n")
    )
    assert_allclose(read["load.membrane_range"], [100, np.nan, 200])
    assert_allclose(read["law.m"], [3, 4, np.nan])
    assert_allclose(read["cracks.0.depth"], [10, 20, 30])
    assert_allclose(read_samples(saved('law.m\n""\n3\n""\n'))["law.m"], [np.nan, 3, np.nan])


def test_an_unrelated_column_of_samples_is_ignored_aloud(saved):
    with pytest.warns(UserWarning, match="'weight' is not an input"):
        assert list(read_samples(saved("weight,law.m\n1,3\n"))) == ["law.m"]


@pytest.mark.parametrize(
    "content",
    [
        "specimen,cycles,a\nA,0,9\nA,100,10\nB,0,9\nB,150,10\nB,200,11\n",
        "Specimen,N,2a (cm)\nA,0,1.8\n,100,2\nB,0,1.8\n,150,2\n,200,2.2\n",
        "a_mm,s1,s2\n9,0,0\n10,100,150\n11,,200\n",
        "half_length,1,2\n9,0,0\n10,100,150\n11,n/a,200\n",
        "N (kcycles),A (cm),B (cm)\n0,0.9,0.9\n0.1,1,\n0.15,,1\n0.2,,1.1\n",
        "cycles,A,B\n0,9,9\n100,10,\n150,,10\n200,,11\n",
        "N1,a1,N2,a2\n0,9,0,9\n100,10,150,10\n,,200,11\n",
    ],
)
def test_crack_lengths(saved, content):
    first, second = read_crack_lengths(saved(content))
    assert_allclose([first.cycles, first.size], [[0, 100], [9, 10]])
    assert_allclose([second.cycles, second.size], [[0, 150, 200], [9, 10, 11]])


def test_a_bare_length_can_be_explained(saved):
    path = saved("cycles,crack length\n0,18\n10,20\n")
    assert read_crack_lengths(path, "2a")[0].size.tolist() == [9, 10]
    assert read_crack_lengths(path, "a")[0].size.tolist() == [18, 20]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("strain,stress\n0.001,200\n0.1,400\n", {}),
        ("strain,stress\n%,GPa\n0.1,0.2\n10,0.4\n", {}),
        ("strain stress\n% GPa\n0.1 0.2\n10 0.4\n", {}),
        ("strain %,stress\n0.1,200\n10,400\n", {}),
        ("strain,stress\n0.1,200\n10,400\n", {"strain_unit": "%"}),
        ("strain,force (kN)\n0.001,2\n0.1,4\n", {"area": 10}),
        ("extension,force (kN)\n0.05,2\n5,4\n", {"area": 10, "gauge_length": 50}),
        (f"true strain,true stress\n{math.log(1.001)},200.2\n{math.log(1.1)},440\n", {}),
        ("Specimen : Final area,9,mm^2\nSpecimen : Area,0.1,cm^2\nLoad,Strain\n2000,0.001\n4000,0.1\n", {}),
        ("Width: 5 mm\nThickness = 2 mm\nLoad,Strain\n2000,0.001\n4000,0.1\n", {}),
        ("Load,Strain,Original Diameter (mm),Final Diameter\n2000,0.001,3.568248232,2\n4000,0.1,,\n", {}),
        ("Load,Tensile strain (Strain 1),Tensile stress\n(N),(%),(MPa)\n7,0.1,200\n9,10,400\n", {}),
    ],
)
def test_tensile_curves(saved, content, options):
    assert_allclose(read_tensile_curve(saved(content), **options), [[0.001, 0.1], [200, 400]])


@pytest.mark.parametrize(
    ("read", "content", "message"),
    [
        (read_cracks, "depth,Length (mm)\n1,3\n", "line 1: .* may be c or 2c"),
        (read_cracks, "depth,c\n1,3\n0,3\n", "line 3: depth must be above 0"),
        (read_cracks, "depth,c,2c\n1,3,3\n", "line 2: full_length is not twice"),
        (read_blocks, "range\n80\n", "no column gives cycles"),
        (read_blocks, "range,cumulative cycles\n80,5\n", "no column gives cycles"),
        (read_blocks, "max,cycles\n80,5\n", "no column gives the range"),
        (read_blocks, "range,bendng range,cycles\n80,5,5\n", "'bendng range' is not known"),
        (read_blocks, "max,min,cycles\n10,20,5\n", "line 2: the maximum is below"),
        (read_blocks, "max,min,cycles\n-10,-20,5\n", "line 2: .* wholly compressive"),
        (read_blocks, "max,min,range,cycles\n100,20,40,5\n", "line 2: membrane_range disagrees"),
        (read_blocks, "range,R,cycles\n80,1,5\n", "line 2: stress_ratio must be below 1"),
        (read_rates, "1e-9 3\n1e-6 20\n", "head them"),
        (read_rates, "delta_k,0,0.5\n3,1e-9,2e-9\n20,1e-6,2e-6\n", "a row for each rate"),
        (read_rates, "rate,delta_k\n1e-9,3\n1e-6,2\n", "line 3: .* rise together"),
        (read_rates, "rate,delta_k,R\n1e-9,3,0\n1e-6,5,0.5\n", "line 3: the stress ratio changes"),
        (read_geometry_factors, "a/W,Y\n0.1,1.1\n0.2,1.2\n", "no column gives size"),
        (read_geometry_factors, "a,Y\n1,1.1\n1,1.2\n", "line 3: this size is given twice"),
        (read_nodal_forces, "x,F,Mz\n0,1,2\n1,1,2\n", "'Mz' is not known"),
        (read_samples, "law.m,load.membrane_rnage\n3,1\n", "did you mean 'load.membrane_range'"),
        (read_samples, "law.m,depth\n3,1\n", "cracks.0.depth"),
        (read_samples, "law.m,law.C\n3,\n4,\n", "'law.C' holds no numbers"),
        (read_crack_lengths, "cycles,length\n0,9\n", "may be a or 2a"),
        (read_crack_lengths, "cycles,a\n0,9\n10,10\n0,9\n", "line 4: the cycle count falls"),
        (read_crack_lengths, "a,s1,s2\n9,0,0\n,5,6\n", "line 3: column 'a' has no number"),
        (read_tensile_curve, "strain,stress\n0.1,200\n10,400\n", "line 1: .* may be in percent"),
        (read_tensile_curve, "strain,stress\n0.1,200\n0.8,400\n", "may be in percent"),
        (read_tensile_curve, "strain,load\n0.001,200\n", "give `area`"),
    ],
)
def test_refusals(saved, read, content, message):
    with pytest.raises(InputError, match=message):
        read(saved(content))
