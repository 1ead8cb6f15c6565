"""Each flag, warning and note is given where it applies, and not in the nearest case where it does not."""

import math

import pytest

import crackgrow
from growth_cases import PARIS, THREE, case, through
from structure_cases import (
    DIAGRAM,
    PROFILE,
    STEEL,
    THROUGH,
    WALKER,
    at_first,
    buried,
    flaw,
    hole,
    loaded,
    pipe,
    roughly,
)

FITTED, DEEP, TOE = {"solution": "fitted"}, {"depth_fraction": 0.95}, {"toe_angle": 45}
THREE_D, PUBLISHED = {"interaction": "3d"}, {"solution": "newman-raju"}
HYDROGEN = {"kind": "hydrogen", "pressure": 10}
BLOCKS = {"blocks": [{"membrane_range": 100, "cycles": 9}, {"membrane_range": 150, "cycles": 1}]}
RETARDED = {"load": BLOCKS, "retardation": {"model": "wheeler", "exponent": 1}, "material": STEEL}


def leaking(kind, half_length, radius=100):
    cracks = flaw(depth=9, half_length=half_length)
    return pipe(kind, radius=radius, cracks=cracks, model=THROUGH, stop={"length": 900})


# A flag, a case for any value, a value that raises it at the first cycle, and one that does not.
FLAGS = [
    ("fitted_depth", lambda x: case(cracks=flaw(depth=x, half_length=20), model=FITTED, stop=DEEP), 16.5, 15.5),
    ("fitted_depth", lambda x: pipe(cracks=flaw(depth=x, half_length=20), stop=DEEP), 8.2, 7.8),
    ("stress_table", lambda x: case(load={"profile": PROFILE | {"depths": [0, x]}}), 0.9, 1.1),
    ("stress_ratio", lambda x: case(load=loaded(residual=x), law=WALKER | {"valid_ratios": [0, 0.5]}), 110, 90),
    ("underload", lambda x: case(**RETARDED | {"load": BLOCKS | {"stress_ratio": x}}), -0.2, -0.05),
    ("gas_temperature", lambda x: pipe(law=HYDROGEN | {"kelvin": x}), 335, 330),
    ("stress_ratio", lambda x: pipe(law=HYDROGEN, load=loaded(stress_ratio=x)), -0.1, 0),
    ("stress_ratio", lambda x: case(law={"kind": "asme-ferritic"}, load=loaded(stress_ratio=x)), -2.1, -2),
    ("hole_radius", lambda x: hole(radius=x), 2.4, 2.5),
    ("hole_radius", lambda x: hole(radius=x), 10.1, 10),
    ("small_at_hole", lambda x: hole(cracks=flaw(depth=x, half_length=1), model=PUBLISHED), 0.45, 0.55),
    ("small_at_hole", lambda x: hole(cracks=flaw(depth=0.45, half_length=1), model=x), PUBLISHED, {}),
    ("aspect_ratio", lambda x: hole(cracks=flaw(half_length=x)), 5.5, 4.5),
    ("width_ratio", lambda x: hole(cracks=flaw(half_length=x)), 22, 20),
    (
        "depth_ratio",
        lambda x: hole(cracks=flaw(depth=4.2, half_length=4), stop=DEEP, load=x),
        {"bending_range": 50},
        loaded(),
    ),
    ("aspect_ratio", lambda x: pipe(cracks=flaw(half_length=x)), 33, 31),
    ("aspect_ratio", lambda x: pipe("circumferential", cracks=flaw(half_length=x)), 0.9, 1.1),
    ("pipe_size", lambda x: pipe(radius=20, cracks=flaw(depth=x, half_length=9)), 4.1, 3.9),
    ("pipe_size", lambda x: pipe("circumferential", cracks=flaw(half_length=x)), 255, 245),
    ("pipe_wall", lambda x: pipe(radius=x), 9, 11),
    ("pipe_wall", lambda x: pipe("circumferential", radius=x), 45, 55),
    ("through_pipe", lambda x: leaking("axial", x), 155, 140),
    ("through_pipe", lambda x: leaking("circumferential", x), 180, 165),
    ("through_pipe", lambda x: leaking("circumferential", 30, x), 1100, 900),
    ("steep_profile", lambda x: case(load={"profile": {"depths": [0, x, 20], "ranges": [500, 0, 0]}}), 0.19, 0.21),
    (
        "interaction_shape",
        lambda x: case(cracks=flaw(half_length=x, position=0) + flaw(position=30), model=THREE_D),
        10.5,
        9.5,
    ),
    ("small_crack_arrest", lambda x: through(x, law=PARIS | {"threshold": 60}), 0.03, 0.05),
]


@pytest.mark.parametrize(("flag", "posed", "outside", "inside"), FLAGS, ids=[row[0] for row in FLAGS])
def test_a_flag(flag, posed, outside, inside):
    result = at_first(posed(outside))
    assert result.summary()["flags"][flag]["meaning"] in result.warnings
    assert flag not in at_first(posed(inside)).summary()["flags"]


def test_a_weibull_cap_is_flagged_where_it_lengthens_the_life():
    def posed(quoted, capped=True):
        return through(load=loaded(weibull={"shape": 1, "cycles": quoted, "capped": capped}))

    assert "weibull_cap" in roughly(posed(1e3)).summary()["flags"]
    assert "weibull_cap" not in roughly(posed(1e8)).summary()["flags"]
    assert "weibull_cap" not in roughly(posed(1e3, capped=False)).summary()["flags"]


def test_a_capped_peak_is_flagged_from_when_a_higher_one_is_due():
    load = {"weibull": {"shape": 1, "scale": 7, "cycles": 1e7, "capped": True}}
    (cycles,) = roughly(through(load=load, stop={"length": 30, "toughness": 9000})).flags["weibull_cap"]
    # The range that is exceeded once in n cycles is the scale times ln n.
    assert cycles == pytest.approx(math.exp(1.05 * math.log(1e7)))


@pytest.mark.parametrize("backend", ["kernel", "reference"])
def test_a_long_crack_is_outside_the_3d_interaction_only_while_it_has_a_neighbour(backend):
    def flags(*more):
        cracks = flaw(depth=0.5, half_length=3, position=-3.01) + flaw(depth=0.5, half_length=3, position=3.01)
        return crackgrow.run(case(cracks=[*cracks, *more], model=THREE_D), backend=backend).summary()["flags"]

    assert "interaction_shape" not in flags()
    assert "interaction_shape" in flags(*flaw(position=40))


@pytest.mark.parametrize(
    ("said", "given", "other"),
    [
        ("because the paris law ignores R", case(load=loaded(residual=50)), case(load=loaded(residual=50), law=WALKER)),
        ("material.yield_strength is not given", case(material={"tensile_strength": 500}), case(material=STEEL)),
    ],
)
def test_a_warning(said, given, other):
    assert said in "\n".join(at_first(given).warnings)
    assert said not in "\n".join(at_first(other).warnings)


@pytest.mark.parametrize(
    ("said", "given", "other"),
    [
        ("on the nearer face", case(cracks=buried()), case(geometry={"kind": "embedded", "thickness": 20})),
        ("takes the worst stress", case(cracks=buried(), load={"profile": PROFILE}), case(cracks=buried())),
        ("takes the worst stress", pipe(cracks=buried(3)), pipe()),
        ("reference stress is a bound", case(cracks=buried(), **DIAGRAM), case(**DIAGRAM)),
        ("first grown to the far face", case(model=THROUGH), case()),
        ("no concentration of stress", case(model=THROUGH, weld=TOE), case(model=THROUGH)),
        ("11 of 17", case(cracks=THREE, model=THREE_D | {"surface_closure": True}), case(cracks=THREE, model=THREE_D)),
        ("10 % too low", hole(model=PUBLISHED), hole()),
        ("the mean over the wall", leaking("axial", 30), pipe()),
        ("follows BS 7910", pipe(**DIAGRAM), pipe()),
        (
            "follows API 579",
            pipe(material=STEEL, stop=DIAGRAM["stop"] | {"reference_stress": "api579"}),
            pipe(**DIAGRAM),
        ),
        ("as a margin", case(cracks=flaw(sizing_error=0.1)), case(cracks=THREE)),
        (
            "as normal scatter",
            case(cracks=flaw(sizing_error=0.1), model={"sizing": "scatter"}, study={"samples": 2}),
            case(cracks=flaw(sizing_error=0.1)),
        ),
        ("state their accuracy", case(stop=DEEP), case(stop=DEEP, model=FITTED)),
        (
            "in addition to the membrane stress",
            case(load=loaded(profile=PROFILE)),
            case(load=loaded(profile=PROFILE | {"membrane": 100})),
        ),
        (
            "faces is added",
            pipe(load={"pressure_range": 9, "profile": {"coefficients": [100], "pressure": 10}}),
            pipe(side="outer", load={"pressure_range": 9, "profile": {"coefficients": [100], "pressure": 10}}),
        ),
    ],
)
def test_a_note(said, given, other):
    assert said in "\n".join(at_first(given).notes)
    assert said not in "\n".join(at_first(other).notes)
