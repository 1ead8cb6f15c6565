import re

import numpy as np
import pandas as pd
import pint
import pytest

import crackgrow
from crackgrow.case.numbers import Quantity
from crackgrow.case.values import Values
from crackgrow.errors import InputError
from crackgrow.growth.readers.history import read_history
from crackgrow.growth.readers.load_columns import Loads
from crackgrow.growth.readers.scales import scaled
from crackgrow.growth.schema.load_sizes import largest_cycles
from growth_cases import case, through
from reading import read

KSI = 6.894757293


def peak(heading, value, bare="MPa", **scales):
    """The load at a history's one value, by each scale; and the warnings."""
    frame, loads = pd.DataFrame({heading: [0, value]}), Loads("compact" if bare == "N" else "surface")
    found, warnings, _ = read(lambda source: scaled(read_history(source, bare), scales, loads), frame)
    return [found["values"][1] * Quantity(bare).to_bare(found[name]) for name in scales] or [
        found["values"][1]
    ], warnings


@pytest.mark.parametrize(
    ("heading", "value", "scale", "stress"),
    [
        ("stress (ksi)", 15, None, 15 * KSI),
        ("stress (ksi)", 15, 1, 15 * KSI),
        ("stress (ksi)", 15, "1 ksi", 15 * KSI),
        ("stress (ksi)", 15, "2000 psi", None),
        ("stress (ksi)", 15, "2 ksi", 30 * KSI),
        ("stress (ksi)", 15, pint.Quantity(2, "ksi"), 30 * KSI),
        ("stress (ksi)", 15, "6.9 MPa", 103.5),
        ("stress (ksi)", 15, "150 %", 22.5 * KSI),
        ("stress (ksi)", 15, 6.895, None),
        ("stress (ksi)", 15, "1 MPa", None),
        ("stress (Pa)", 1e8, "1 Pa", 100),
        ("stress (Pa)", 1e8, 1e-6, None),
        ("stress (10^3 psi)", 15, None, 15 * KSI),
        ("stress (MPa)", 100, 1.5, 150),
        ("load (%)", 100, "3 MPa", 300),
        ("load (% of limit)", 100, 3, 300),
        ("load (%)", 100, "300 MPa", 300),
        ("load (%)", 100, "20 MPa", None),
        ("load (%)", 100, "20 MPa/%", 2000),
        ("strain (µε)", 500, "200 GPa", 100),
        ("strain (µε)", 500, 0.2, 100),
        ("gauge (µε)", 20_000, 0.2, 4000),
        ("strain (µε)", 500, "0.2 MPa/microstrain", 100),
        ("strain (%)", 0.05, 2000, 100),
        ("strain (%)", 0.01, "70 GPa", 7),
        ("strain (×10^-6)", 500, "200 GPa", 100),
        ("strain (mm/mm)", 5e-4, "200 GPa", 100),
        ("strain", 5e-4, "200 GPa", 100),
        ("force (kN)", 50, 2, 100),
        ("force (kN)", 50, "2 kPa/N", 100),
        ("moment (kN-m)", 2e4, 0.005, 100),
        ("signal (V)", 5, "20 MPa/V", 100),
        ("signal (V)", 5, None, None),
        ("force (kN)", 50, None, None),
    ],
)
def test_the_stress_that_a_unit_and_a_scale_give(heading, value, scale, stress):
    scales = {} if scale is None else {"scale": scale}
    if stress is None:
        with pytest.raises(InputError, match="scale"):
            peak(heading, value, **scales)
    else:
        assert peak(heading, value, **scales) == (pytest.approx([stress]), "")


def test_forces_follow_the_same_rule():
    assert peak("load (kN)", 5, "N")[0] == peak("load (kN)", 5, "N", force_scale="1 kN")[0] == [5000]
    assert peak("load (%)", 50, "N", force_scale="0.1 kN/%")[0] == pytest.approx([5000])
    for heading, scale in (("load (kN)", 1000), ("load (%)", "10 kN")):
        with pytest.raises(InputError, match="force_scale"):
            peak(heading, 5, "N", force_scale=scale)


def test_a_bare_factor_on_a_converted_column_is_pointed_out():
    stress, warnings = peak("stress (ksi)", 15, scale=2)
    assert stress == pytest.approx([30 * KSI]) and "multiplies it further" in warnings


def test_two_scales_must_be_read_alike():
    assert peak("stress (ksi)", 1, scale=0, bending_scale="2 ksi")[0] == pytest.approx([0, 2 * KSI])
    with pytest.raises(InputError, match="alike"):
        peak("stress (ksi)", 1, scale=1, bending_scale="2 ksi")


def test_the_advice_for_per_cent_gives_each_reading():
    with pytest.raises(InputError) as refusal:
        peak("load (%)", 100, scale=20)
    advised = re.findall(r'write "(.*?)"', str(refusal.value))
    assert [peak("load (%)", 100, scale=scale)[0][0] for scale in advised] == pytest.approx([2000, 20])


@pytest.mark.parametrize(
    ("heading", "value", "scale"),
    [
        ("stress (ksi)", 100 / KSI, {"values": ["1 ksi", "2 ksi"]}),
        ("strain (µε)", 500, {"values": ["200 GPa", "400 GPa"]}),
        ("force (kN)", 50, {"values": ["2 MPa/kN", "4 MPa/kN"]}),
    ],
)
def test_a_swept_scale_and_the_peak_in_the_result(heading, value, scale):
    result = crackgrow.run(through(load={"history": {"file": pd.Series([0, value], name=heading), "scale": scale}}))
    plain = crackgrow.run(through(load={"membrane_range": {"values": [100, 200]}}))
    np.testing.assert_allclose(result.cycles, plain.cycles, rtol=2e-4)
    assert any("peak membrane stress is 100 MPa" in note for note in result.notes) and not result.warnings


def test_a_random_modulus_is_still_a_modulus():
    scale = {"distribution": "normal", "mean": "200 GPa", "cov": 0.02}
    made = crackgrow.Case(**through(load={"history": {"file": pd.Series([0, 500], name="ε (µε)"), "scale": scale}}))
    assert made.load.history.values[1] * made.load.history.scale.mean == pytest.approx(100)


PIPE = {"kind": "pipe-circumferential", "side": "inner", "inner_radius": 100, "thickness": 10}
HOLE = {"geometry": {"kind": "hole", "hole_radius": 4, "thickness": 5}, "cracks": [{"depth": 1}], "stop": {"length": 9}}


def peaks(heading, scales, **tables):
    """By kind, of a column whose one value is 50; and the warnings."""
    load = tables.pop("load", {}) | {"history": {"file": pd.DataFrame({heading: [0, 50]}), **scales}}
    made = crackgrow.Case(**case(**({"geometry": PIPE} | tables), load=load))
    found = largest_cycles(made.load, made.geometry.kind, Values(made.fixed_values(), 1))
    return {name: each.peak for name, each in found.items()}, " ".join(made.data_files[0].warnings)


@pytest.mark.parametrize(
    ("heading", "scales", "expected"),
    [
        ("Pressure (bar)", {}, {"pressure": 5}),
        ("PT-101 (MPa)", {}, {"pressure": 50}),
        ("Stress (MPa)", {}, {"membrane": 50}),
        ("Axial force (kN)", {}, {"force": 5e4}),
        ("Moment (kN·m)", {}, {"moment": 5e7}),
        ("Pressure (bar)", {"pressure_scale": "2 bar"}, {"pressure": 10}),
        ("Pressure (bar)", {"pressure_scale": "1 bar", "moment_scale": "2 kN*m"}, {"pressure": 5, "moment": 1e8}),
        ("Pressure (bar)", {"pressure_scale": "1 bar", "bending_scale": 0.8}, {"pressure": 5, "bending": 40}),
        ("Stress (ksi)", {"pressure_scale": 0.1}, {"pressure": 5}),
        ("Level (m)", {"pressure_scale": "0.1 bar/m"}, {"pressure": 0.5}),
        ("Load (%)", {"pressure_scale": "1 bar/%"}, {"pressure": 5}),
        ("Moment (kN·m)", {"moment_scale": "3 kN*m"}, {"moment": 1.5e8}),
    ],
)
def test_a_pipes_history(heading, scales, expected):
    assert peaks(heading, scales) == (pytest.approx(expected), "")


@pytest.mark.parametrize(
    ("heading", "scales", "tables"),
    [
        ("Pressure (bar)", {"pressure_scale": 0.1}, {}),
        ("Load (%)", {"pressure_scale": "80 bar"}, {}),
        ("Pressure (bar)", {"pressure_scale": 1, "force_scale": "2 kN"}, {}),
        ("Pressure (bar)", {}, {"geometry": {"thickness": 20}}),
    ],
)
def test_a_doubtful_pressure_is_refused(heading, scales, tables):
    with pytest.raises(ValueError, match="scale"):
        peaks(heading, scales, **tables)


def test_a_pressure_that_is_scaled_to_a_stress_is_not_converted_too():
    assert peaks("Pressure (bar)", {"scale": 2}, geometry={"thickness": 20}) == ({"membrane": 100}, "")
    assert "does not act as a pressure" in peaks("Pressure (bar)", {"scale": 2})[1]


def test_a_force_at_a_hole_is_a_pins():
    assert peaks("Pin load (kN)", {}, **HOLE) == ({"force": 5e4}, "")
    assert "force of a pin" in peaks("Load (kN)", {}, **HOLE)[1]
    assert peaks("Load (kN)", {"scale": "2 MPa/kN"}, **HOLE) == ({"membrane": 100}, "")


def test_a_history_scales_a_profile():
    profile = {"depths": [0, 10], "ranges": [100, 0]}
    assert peaks("Load (%)", {}, load={"profile": profile})[0] == {"profile": 0.5}
    assert peaks("Load (kN)", {"profile_scale": "0.01/kN"}, load={"profile": profile})[0] == {"profile": 0.5}
    assert peaks("Load (kN)", {}, load={"profile": profile | {"force": 100}})[0] == {"force": 5e4}


def test_a_pipe_with_two_channels_needs_a_word():
    frame = pd.DataFrame({"time": [0, 1], "Pressure (bar)": [0, 50], "Stress (MPa)": [0, 9]})
    with pytest.raises(InputError, match="give `column`"):
        crackgrow.run(case(geometry=PIPE, load={"history": frame}))
