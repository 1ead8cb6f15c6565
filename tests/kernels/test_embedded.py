"""Flaws under the surface and on the far face, alone and among others."""

import numpy as np
import pytest

import crackgrow
from crackgrow_kernels.cracks import Marks
from crackgrow_kernels.transitions import separation

PARIS = {"C": 1e-11, "m": 3, "rate_unit": "m/cycle", "k_unit": "MPa*m^0.5"}
WALKER = PARIS | {"kind": "walker", "n": 0.5}
PLATE = {"thickness": 30}
RING = {"kind": "pipe-circumferential", "side": "outer", "inner_radius": 100, "thickness": 30}
STRENGTHS = {"yield_strength": 355, "tensile_strength": 510}


def case(cracks, geometry=PLATE, load=None, law=PARIS, **tables):
    load = load or {"membrane_range": 100}
    return crackgrow.Case.model_validate({"geometry": geometry, "cracks": cracks, "load": load, "law": law} | tables)


def life(*given, backend="kernel", **tables):
    return float(crackgrow.run(case(*given, **tables), backend=backend).cycles[0])


def buried(ligament, position=0.0, depth=2.0, half_length=8.0, **keys):
    sizes = {"depth": depth, "half_length": half_length}
    return {"kind": "embedded", "ligament": ligament, "position": position} | sizes | keys


def surface(position=0.0, depth=2.0, half_length=6.0, **keys):
    return {"position": position, "depth": depth, "half_length": half_length} | keys


def changes(result):
    return list(result.table("changes")["change"])


def test_bounds_describe_every_kind_of_flaw():
    kinds = Marks(centre_depth=np.array([0.0, 0, 7, 7]), far_face=np.array([0.0, 1, 0, 1]))
    assert np.transpose(kinds.bounds(2.0, 30.0)).tolist() == [[0, 2], [28, 30], [5, 9], [21, 25]]


def test_flaws_join_when_both_gaps_are_half_the_greater_height():
    assert separation(2.0, (5.0, 9.0), (6.0, 7.0)) == 0
    assert separation(-3.0, (5.0, 9.0), (11.0, 12.0)) == 0
    assert separation(1.0, (5.0, 9.0), (13.0, 14.0)) == 1


@pytest.mark.parametrize("flaw", [buried(4.0), surface()], ids=["embedded", "surface"])
@pytest.mark.parametrize(
    ("near", "far"),
    [
        (
            {"depths": [0, 2, 9, 30], "ranges": [220, 130, 100, 40]},
            {"depths": [0, 21, 28, 30, 31], "ranges": [40, 100, 130, 220, 0]},
        ),
        ({"coefficients": [160, -150, 60]}, {"coefficients": [70, 30, 60]}),
    ],
    ids=["table", "polynomial"],
)
def test_mirroring_the_wall_changes_no_life(flaw, near, far):
    def of(profile, **side):
        residual = {"stresses" if key == "ranges" else key: value for key, value in profile.items()}
        return life([flaw | side], PLATE, {"profile": profile, "residual": residual}, WALKER, backend="reference")

    assert of(far, side="back") == pytest.approx(of(near), rel=1e-5)


@pytest.mark.parametrize("kind", ["pipe-axial", "pipe-circumferential"])
def test_a_flaw_in_a_pipe_is_the_same_from_either_side(kind):
    pipe, load = RING | {"kind": kind}, {"pressure_range": 30}
    inner = life([buried(4.0)], pipe | {"side": "inner"}, load)
    assert life([buried(22.0)], pipe, load) == pytest.approx(inner, rel=1e-4)
    assert life([buried(4.0, side="inner")], pipe, load) == pytest.approx(inner, rel=1e-4)


@pytest.mark.parametrize("flaw", [buried(4.0), surface()], ids=["embedded", "surface"])
def test_negative_bending_opens_the_far_face(flaw):
    def of(bending, **side):
        states = [{"membrane": 0, "bending": 0}, {"membrane": 20, "bending": bending}]
        return life([flaw | side], PLATE, {"blocks": [{"states": states, "cycles": 1}]}, backend="reference")

    assert of(-100, side="back") == pytest.approx(of(100), rel=1e-5)
    history = {"history": {"values": [0, -1], "bending_scale": 100}}
    assert life([flaw | {"side": "back"}], PLATE, history) == pytest.approx(
        life([flaw], PLATE, {"bending_range": 100}), rel=2e-4
    )


@pytest.mark.slow
def test_the_worst_depth_is_found_cycle_by_cycle_too():
    states = [{"membrane": 0, "bending": 0}, {"membrane": 200, "bending": -200}]
    given = [buried(10.0)], PLATE | {"kind": "embedded"}, {"blocks": [{"states": states, "cycles": 1}]}
    idle = {"retardation": {"model": "wheeler", "exponent": 0}, "material": {"yield_strength": 355}}
    assert life(*given, **idle) == pytest.approx(life(*given), rel=1e-3)


def test_close_flaws_become_the_one_that_encloses_them():
    whole = life([buried(8.0, depth=3.5, half_length=16.5)])
    assert life([buried(8.0, -8.5), buried(11.0, 8.5)]) == pytest.approx(whole, rel=2e-4)


def test_flaws_join_as_they_grow_and_not_if_the_wall_parts_them():
    joined = crackgrow.run(case([buried(8.0, -10.0), buried(8.0, 10.0)]))
    assert changes(joined) == ["joins", "joins", "surfaces"]
    assert joined.table("changes")["cycles"][0] > 0
    assert joined.cycles[0] < 0.9 * life([buried(8.0)])
    apart = crackgrow.run(case([surface(), buried(24.0, depth=0.3, half_length=0.5)], stop={"depth_fraction": 0.4}))
    assert changes(apart) == []
    assert apart.cycles[0] == pytest.approx(life([surface()], stop={"depth_fraction": 0.4}), rel=2e-4)


def test_cracks_on_both_faces_meet_in_the_wall():
    result = crackgrow.run(case([surface(), surface(side="back")]))
    assert (changes(result), result.stop_reason[0]) == (["joins", "joins"], "depth")
    assert result.cycles[0] == pytest.approx(life([surface()], stop={"depth_fraction": 0.4}), rel=2e-4)


def test_a_rings_datum_does_not_part_two_flaws():
    turn, flaws = 2 * np.pi * 130, [buried(5.0, -10.0), buried(5.0, 10.0)]
    moved = [buried(5.0, turn - 10), flaws[1]]
    assert life(moved, RING) == pytest.approx(life(flaws, RING), rel=2e-4)


def test_embedded_flaws_count_in_the_net_section():
    flaws = [buried(9.0, position, depth=6.0, half_length=15.0) for position in (-80, -40, 0, 40, 80)]
    # They take 0.236 of the section, which then collapses, pin-jointed, at 0.565 of the flow stress of 432.5 MPa.
    lost = 5 * np.pi * 6 * 15 / (30 * 200)
    limit = 432.5 * (np.hypot(lost, 1 - lost) - lost)
    lives = [
        life(flaws, PLATE | {"width": 200}, {"membrane_range": part * limit}, material=STRENGTHS, backend="reference")
        for part in (0.995, 1.005)
    ]
    assert lives[0] > lives[1] == 0


def test_a_flaw_feels_the_toe_of_its_own_face():
    weld, flaw = {"model": "bs7910-2d", "attachment_length": 60}, buried(1.0, depth=0.5, half_length=3.0)

    def to_surface(flaw, **tables):
        return crackgrow.run(case([flaw], **tables)).table("changes")["cycles"][0]

    # Mk at the ligament's depth rises from 1.76 to 2.4 as that shrinks.
    assert 1.76**3 < to_surface(flaw) / to_surface(flaw, weld=weld) < 2.4**3


@pytest.mark.parametrize("geometry", [PLATE | {"width": 300}, RING], ids=["plate", "ring"])
def test_mixed_lists_agree_with_the_reference(geometry):
    rng, far = np.random.default_rng(5), "inner" if "side" in geometry else "back"
    cracks = [surface(-40.0), surface(0.0, side=far), *(buried(8.0, 20.0 * i) for i in range(1, 4))]
    inputs = {
        "cracks.position": rng.uniform(-60, 60, (6, 5)),
        "cracks.depth": rng.uniform(0.5, 2.5, (6, 5)),
        "cracks.ligament": rng.uniform(0.5, 24, (6, 5)) * [0, 0, 1, 1, 1],
    }
    both = case(cracks, geometry, {"profile": {"depths": [0, 5, 30], "ranges": [140, 100, 120]}})
    kernel, reference = (crackgrow.run(both, inputs=inputs, backend=name).cycles for name in ("kernel", "reference"))
    assert kernel == pytest.approx(reference, rel=1e-4)


@pytest.mark.parametrize(
    ("geometry", "side", "message"),
    [(PLATE, "inner", '"front" and "back"'), (RING, "back", '"outer" and "inner"')],
)
def test_a_side_must_be_one_of_the_bodys(geometry, side, message):
    with pytest.raises(ValueError, match=f"cracks.0.side.*{message}"):
        case([surface(side=side)], geometry)


def test_a_flaw_that_has_joined_a_speck_still_joins_its_next_neighbour():
    flaws = [surface(9.5, 1.4, 4.8), buried(1.1, 0.0, 1.6, 2.7)]
    assert life([*flaws, surface(-1.9, 0.4, 0.6)]) < life(flaws)


def test_a_flaw_between_two_surface_cracks_joins_them_alike_in_a_mirror():
    row = [(-9.0, 1.5, 4.0), (8.5, 1.0, 3.0)]
    lives = [life([buried(1.0, 0.0, 1.6, 4.5), *(surface(side * x, a, c) for x, a, c in row)]) for side in (1, -1)]
    assert lives[0] == pytest.approx(lives[1], rel=2e-4)
