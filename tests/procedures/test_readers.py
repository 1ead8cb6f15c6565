import math

import pytest
from numpy.testing import assert_allclose

from crackgrow.errors import InputError
from crackgrow.procedures.biaxial.reader import read_cycle
from crackgrow.procedures.nb3200.reader import read_sn_curve
from crackgrow.procedures.ramberg_osgood.reader import read_tensile_curve
from crackgrow.procedures.structural_stress.reader import read_nodal_forces
from reading import read


def test_nodal_forces():
    found, warnings, _ = read(read_nodal_forces, "Node,Position,Force (kN),Moment M (N·m)\n7,2,3,4\n9,0,1,2\n")
    assert_allclose([found["position"], found["force"], found["moment"]], [[0, 2], [1e3, 3e3], [2e3, 4e3]])
    assert not warnings


@pytest.mark.parametrize(
    "content",
    [
        "Cycles N,Stress amplitude Sa (MPa)\n1000,400\n1e6,100\n",
        "N (10^3),Stress range (GPa)\n1,0.8\n1000,0.2\n",
        "Reversals 2Nf,Sa\n2000,400\n2e6,100\n",
    ],
)
def test_sn_curves(content):
    found, warnings, _ = read(read_sn_curve, content)
    assert_allclose([found["cycles"], found["amplitude"]], [[1e3, 1e6], [400, 100]])
    assert not warnings


def test_a_cycle_names_the_channel_that_it_leaves():
    header = "Time,Axial strain ε (%),Shear strain γ (%),Strain (hoop) (%),Axial stress σ (MPa),Shear stress τ (MPa)"
    found, warnings, _ = read(read_cycle, f"{header}\n0,0.5,1,-0.2,300,200\n")
    assert_allclose(list(found.values()), [[0.005], [0.01], [300], [200]])
    assert warnings == "table.csv: column 'Strain (hoop) (%)' is not used"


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
        ("strain,Stress (true) (MPa)\n0.001,200.2\n0.1,440\n", {}),
        ("Specimen : Final area,9,mm^2\nSpecimen : Area,0.1,cm^2\nLoad,Strain\n2000,0.001\n4000,0.1\n", {}),
        ("Width: 5 mm\nThickness = 2 mm\nLoad,Strain\n2000,0.001\n4000,0.1\n", {}),
        ("Load,Strain,Original Diameter (mm),Final Diameter\n2000,0.001,3.568248232,2\n4000,0.1,,\n", {}),
        ("Load,Tensile strain (Strain 1),Tensile stress\n(N),(%),(MPa)\n7,0.1,200\n9,10,400\n", {}),
        ("Tensile strain (Extension) (%),Tensile stress (MPa)\n0.1,200\n10,400\n", {}),
        ("Strain ε (%),Stress σ (MPa)\n0.1,200\n10,400\n", {}),
        ("Strain 1,Strain 2,Stress\n0.001,0.002,200\n0.1,0.2,400\n", {"columns": {"strain": "Strain 1"}}),
    ],
)
def test_tensile_curves(content, options):
    assert_allclose(read(read_tensile_curve, content, **options).found, [[0.001, 0.1], [200, 400]])


@pytest.mark.parametrize(
    ("other", "axial", "sign"),
    [
        ("Strain(Rig:Transverse) (%)", "Strain(Rig:Axial) (%)", -1),
        ("Lateral strain (%)", "Strain (%)", 1),
        ("Strain (crosshead) (%)", "Strain (extensometer) (%)", 1),
        ("Strain 1 (%)", "Strain 2 (%)", -1),
    ],
)
def test_of_two_strains_the_axial_one_is_taken_and_the_other_named(other, axial, sign):
    content = f"{other},{axial},Stress\n{sign * 0.03},0.1,200\n{sign * 4},10,400\n"
    (strain, _), warnings, _ = read(read_tensile_curve, content)
    assert_allclose(strain, [0.001, 0.1])
    assert f"'{other}' is not used" in warnings


@pytest.mark.parametrize("option", [{"area": 10}, {"gauge_length": 50}, {"strain_unit": "%"}])
def test_an_option_that_the_curve_does_not_need(option):
    warnings = read(read_tensile_curve, "strain (%),stress\n0.1,200\n10,400\n", **option).warnings
    assert f"{next(iter(option))} has no effect" in warnings


@pytest.mark.parametrize(
    ("reader", "content", "message"),
    [
        (read_nodal_forces, "x,F,Mz\n0,1,2\n1,1,2\n", "'Mz' is not known"),
        (read_nodal_forces, "x,y,F\n0,1,2\n1,1,2\n", "distance along the weld"),
        (read_sn_curve, "N,Stress S (MPa)\n10,400\n", "may be an amplitude or a range"),
        (read_cycle, "strain,εxy,stress,tau\n0.01,0.01,1,1\n", "half the engineering shear strain"),
        (read_tensile_curve, "strain,stress\n0.1,200\n10,400\n", "line 1: .* may be in percent"),
        (read_tensile_curve, "strain,stress\n0.1,200\n0.8,400\n", "may be in percent"),
        (read_tensile_curve, "strain,load\n0.001,200\n", "give `area`"),
        (read_tensile_curve, "Strain 1,Strain 2,Stress\n0.001,0.002,200\n", "both give strain"),
        (read_tensile_curve, "Strain (plastic) (%),Stress\n0.1,200\n", "no column gives strain"),
    ],
)
def test_refusals(reader, content, message):
    with pytest.raises(InputError, match=message):
        read(reader, content)
