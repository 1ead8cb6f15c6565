"""Bad input for rows and structures is refused, warned of, or set aside as an invalid sample."""

import re

import numpy as np
import pytest

import crackgrow
from growth_cases import THREE, case, through
from structure_cases import DIAGRAM, PROFILE, THROUGH, at_first, buried, flaw, hole, loaded, pipe

SHORT = {"profile": {"depths": [0, 17], "ranges": [100, 50]}}
ALONG = {"positions": [-20, 20], "factors": [2, 1]}
APART = [crack | {"offset": i} for i, crack in enumerate(THREE)]
GIRTH = {"weld": "girth", "yield_strength": 400}
LEAKING = case(model=THROUGH)


@pytest.mark.parametrize(
    ("given", "said"),
    [
        (case(cracks=buried(25)), "cracks.0.ligament: and the flaw's height together must be less than the thickness"),
        (case(cracks=flaw(ligament=3)), "cracks.0.ligament: must be 0 for a surface crack"),
        (case(cracks=flaw(kind="embedded")), "cracks.0.ligament: is required"),
        (
            case(cracks=flaw(sizing_error=25)),
            "cracks.0.depth: must be less than the thickness; the sizing error counts",
        ),
        (case(cracks=flaw(sizing_error=-1)), "sizing_error must be at least 0"),
        (case(cracks=flaw(initiation_cycles=-1)), "cracks.0.initiation_cycles: must be"),
        (case(cracks=flaw(stress_factor=0)), "cracks.0.stress_factor: must be"),
        (hole(cracks=flaw(kind="embedded")), "cracks.0.kind: the corner-hole geometry takes no embedded crack"),
        (case(load={"pressure_range": 5}), "load.pressure_range: does not apply to the surface geometry"),
        (pipe(load={"force_range": 5e4}), "load.force_range: does not apply to the pipe-axial geometry"),
        (hole(load={"force_range": 5e3}), "load.force_range: does not apply to the corner-hole geometry"),
        (pipe(side=None), "geometry: side is required for a pipe"),
        (pipe("circumferential", cracks=flaw(half_length=400)), "must be less than half the way round the pipe"),
        (hole(radius=50), "geometry.hole_radius: must be less than half the width"),
        (hole(stop={"fad": True, "toughness": 900}), "material.yield_strength: is required by"),
        (pipe(model=THROUGH), "stop.length: a through crack in an infinite pipe needs this"),
        (through(model=THROUGH), "model.breakthrough: a centre crack is through already"),
        (hole(model=THROUGH, load={"bending_range": 50}), "model.breakthrough: there is no solution for bending"),
        (case(load={"profile": PROFILE | {"depths": [1, 20]}}), "depths must begin at 0"),
        (case(load={"profile": PROFILE | {"depths": [0, 5, 20]}}), "must be lists of equal length"),
        (case(load={"profile": PROFILE | {"membrane": 50}, "bending_range": 9}), "load.profile: nothing scales it"),
        (case(load={"profile": PROFILE}, weld={"toe_angle": 45}), "weld: Mk cannot go with load.profile"),
        (case(load={"profile": PROFILE}, model={"solution": "newman-raju"}), "model.solution: a profile needs"),
        (hole(load={"profile": PROFILE}), "load.profile: there is no weight function"),
        (hole(load=loaded(along=ALONG)), "load.along: is for surface cracks"),
        (case(load=loaded(residual=GIRTH)), "load.residual_profile.heat_input: is required"),
        (case(load=loaded(residual={"weld": "seam"})), "yield_strength: give the weld's"),
        (pipe(load=loaded(residual=GIRTH)), 'give direction = "along"'),
        (case(stop={"reference_stress": "api579"}), "stop.reference_stress: api579 is for"),
        (case(load=loaded(weibull={"shape": 1, "scale": 9})), "load.membrane_range: does not apply to a Weibull"),
        (case(law={"kind": "hydrogen"}), "law.pressure: is required"),
        (pipe(law={"kind": "hydrogen", "pressure": 10, "fraction": 20}), "law.fraction: must be"),
        (LEAKING | {"study": {"result": "leak_cycles", "service_cycles": [9]}}, "study.result: leak_cycles is no life"),
        (
            LEAKING | {"study": {"result": "breakthrough_cycles"}, "solve": {"for": "load.scale", "cycles": 9}},
            "study.result: breakthrough_cycles is no life",
        ),
    ],
)
def test_what_cannot_be_is_refused(given, said):
    with pytest.raises(crackgrow.InputError, match=re.escape(said)):
        at_first(given)


@pytest.mark.parametrize(
    ("said", "doubtful", "sound"),
    [
        ("the reference stress takes the last", case(load=SHORT, **DIAGRAM), case(load=SHORT)),
        ("a through crack takes the last", LEAKING | {"load": SHORT}, LEAKING | {"load": {"profile": PROFILE}}),
        (
            "an embedded flaw takes the last",
            case(load=SHORT, cracks=buried()),
            case(load={"profile": PROFILE}, cracks=buried()),
        ),
        ("beyond the wall's 10", pipe(load={"profile": PROFILE}), case(load={"profile": PROFILE})),
        (
            "opens no crack",
            case(load={"profile": PROFILE | {"ranges": [-100, -50]}}),
            case(load={"profile": PROFILE | {"ranges": [100, -50]}}),
        ),
        (
            "takes the factor at the nearer end",
            case(load=loaded(along=ALONG), cracks=flaw(position=-50)),
            case(load=loaded(along=ALONG), cracks=flaw(position=-19)),
        ),
        (
            "takes the last factor",
            pipe("circumferential", load=loaded(along=ALONG), cracks=flaw(position=-50)),
            pipe("circumferential", load=loaded(along=ALONG), cracks=flaw(position=620)),
        ),
        (
            "more than once round",
            pipe("circumferential", cracks=flaw(position=700)),
            pipe(cracks=flaw(position=700)),
        ),
        (
            "give a stress only once",
            case(load=loaded(residual=50, secondary_stress=50), **DIAGRAM),
            case(load=loaded(residual=50), **DIAGRAM),
        ),
        (
            "load.weibull: its largest range",
            case(load={"weibull": {"shape": 1, "scale": 2e4}}),
            case(load={"weibull": {"shape": 1, "scale": 20}}),
        ),
        (
            "3 flaws are called 'A'",
            case(cracks=[crack | {"name": "A"} for crack in THREE]),
            case(cracks=[crack | {"name": str(crack["depth"])} for crack in THREE]),
        ),
        ("cracks.offset: has no effect", case(cracks=APART), case(cracks=APART, model={"largest_offset": 1})),
        (
            "model.largest_offset: has no effect",
            case(cracks=THREE, model={"largest_offset": 1}),
            case(cracks=APART, model={"largest_offset": 1}),
        ),
        (
            "model.combination: has no effect",
            case(cracks=THREE, model={"combination": "pd6493"}, **DIAGRAM),
            case(cracks=THREE, model={"combination": "pd6493", "row": "complete"}, **DIAGRAM),
        ),
        (
            "model.sizing: has no effect",
            case(model={"sizing": "scatter"}, study={"samples": 2}),
            case(model={"sizing": "scatter"}, study={"samples": 2}, cracks=flaw(sizing_error=0.1)),
        ),
    ],
)
def test_what_is_doubtful_is_warned_of(said, doubtful, sound):
    assert said in "\n".join(at_first(doubtful).warnings)
    assert said not in "\n".join(at_first(sound).warnings)


@pytest.mark.parametrize(
    ("given", "path", "good", "bad"),
    [
        (case(cracks=buried()), "cracks.ligament", 5, [-1, 20]),
        (case(), "cracks.0.ligament", 0, [1]),
        (case(), "cracks.sizing_error", 1, []),
        (case(), "cracks.stress_factor", 2, [0, -1]),
        (case(), "cracks.0.initiation_cycles", 0.5, [-1]),
        (case(), "load.residual", -50, []),
        (case(cracks=APART), "model.largest_offset", 0, [-1]),
        (pipe(), "geometry.inner_radius", 50, [0]),
        (pipe(), "load.pressure_range", 5, [-1]),
        (hole(), "geometry.hole_radius", 4, [50, 60]),
        (pipe(law={"kind": "hydrogen", "pressure": 10}), "law.fraction", 0.2, [1.1]),
    ],
)
def test_a_bad_sample_is_invalid_and_spares_the_rest(given, path, good, bad):
    result = at_first(given, inputs={path: [*bad, np.nan, np.inf, good]})
    assert result.stop_reason.tolist() == ["invalid"] * (len(bad) + 2) + ["cycle_limit"]
    assert sum(result.summary()["invalid_causes"].values()) == len(bad) + 2


def test_inputs_cannot_change_what_a_profile_stands_for():
    with pytest.raises(crackgrow.InputError, match=r"load\.profile\.membrane: says what the profile stands for"):
        at_first(case(load=loaded(profile=PROFILE)), inputs={"load.profile.membrane": [80]})
