"""The report describes the solution that was used, and no other."""

import pytest

import crackgrow
from crackgrow.growth.method import describe
from crackgrow.report.caveats import caveats
from crackgrow.report.methods import as_run


def said(case):
    return " ".join([*describe(case, "kernel"), *caveats(case, {"notes": []})])


@pytest.mark.parametrize(
    ("name", "present", "absent"),
    [
        ("stress-profile", ["weight functions", "own fit", "scaled by the membrane"], ["Newman", "residual"]),
        ("residual-stress", ["Newman", "K of the residual stress", "t-joint weld", "ASME XI"], ["the case's profile"]),
        ("hydrogen-pipe", ["axial cracks", "faces too", "N-513", "design curve"], ["Newman", "infinitely wide"]),
        ("girth-weld", ["Chapuliot", "three-dimensional", "a ring", "moment's stress"], ["faces too", "overstates"]),
        ("vessel-indications", ["embedded flaw", "as one flaw", "strongest", "follows no code"], ["by itself, how"]),
        ("fastener-hole", ["at the bore", "No source was found", "Willenborg"], ["Neighbours", "mean rate"]),
        ("three-cracks", ["nearest crack", "only while there is one crack"], ["strongest", "weight functions"]),
        ("t-joint-scatter", ["are not predicted", "takes the larger"], ["from the first cycle"]),
    ],
)
def test_the_examples(examples, name, present, absent):
    text = said(crackgrow.load(examples / f"{name}.toml"))
    assert ([part for part in present if part not in text], [part for part in absent if part in text]) == ([], [])


def test_what_only_the_inputs_give_is_described_too(examples):
    inputs = {"cracks.position": [[-30.0, 30.0]], "cracks.initiation_cycles": [[0.0, 1e3]]}
    case = crackgrow.load(examples / "stress-profile.toml").model_dump(exclude_none=True) | {"stop": {"cycles": 2e3}}
    text = said(as_run(crackgrow.run(case, inputs=inputs, backend="reference")))
    assert ("Neighbours raise K" in text, "from the first cycle" in text) == (True, False)
