"""Formulas against values from outside: finite elements, closed forms and separately computed tables."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import special

import crackgrow
from crackgrow.errors import RangeWarning
from crackgrow.growth.schema.laws import law_presets
from crackgrow_kernels.formulas import assessment_diagram, bowness_lee, laws, retardation, width_factors
from crackgrow_kernels.formulas.interaction import elliptic_ratio, outer_tip
from crackgrow_kernels.stepping.lanes.runge_kutta import PAIR
from outside_values import quick


def normalised(aspect, u, load="membrane", kind="surface"):
    """K/(S·√(πa/Q)) at the tip and at the deepest point."""
    k = crackgrow.stress_intensity(u, u / aspect, 1.0, kind=kind, **{load: 1.0})
    scale = np.sqrt(np.pi * u / (1 + 1.464 * min(aspect, 1 / aspect) ** 1.65))
    return k.tip / scale, k.deepest / scale


@pytest.mark.parametrize(
    ("kind", "load", "aspect", "u", "equation", "finite_elements"),
    [
        ("surface", "membrane", 0.2, 0.2, (0.5871, 1.1784), (0.617, 1.173)),
        ("surface", "membrane", 0.2, 0.8, (1.1489, 1.9404), (1.190, 1.851)),
        ("surface", "membrane", 0.4, 0.4, (0.9017, 1.2334), (0.896, 1.225)),
        ("surface", "membrane", 1, 0.2, (1.1674, 1.0479), (1.174, 1.049)),
        ("surface", "membrane", 1, 0.8, (1.4903, 1.1256), (1.464, 1.112)),
        ("surface", "membrane", 2, 0.4, (0.8156, 0.5113), (0.848, 0.501)),
        ("surface", "bending", 0.2, 0.2, (0.5446, 0.8983), (0.572, 0.862)),
        ("surface", "bending", 1, 0.2, (1.0623, 0.7658), (1.076, 0.742)),
        ("surface", "bending", 1, 0.6, (0.9835, 0.2035), (1.003, 0.207)),
        ("corner", "membrane", 1, 0.2, (1.1668, 1.1562), (1.1480, 1.1653)),
        ("corner", "membrane", 1, 0.5, (1.3313, 1.2608), None),
        ("corner", "membrane", 0.4, 0.5, (0.9791, 1.4662), None),
        ("corner", "bending", 0.2, 0.2, (0.5189, 0.9493), None),
        ("corner", "bending", 1, 0.5, (1.0318, 0.4350), None),
    ],
)
def test_newman_raju(kind, load, aspect, u, equation, finite_elements):
    assert normalised(aspect, u, load, kind) == approx(equation, abs=6e-5)
    if finite_elements:
        assert normalised(aspect, u, load, kind) == approx(finite_elements, rel=0.05)


@pytest.mark.parametrize(
    ("aspect", "f", "h"), [(0.5, (0.9748, 1.1926), (0.8420, 0.5027)), (1.5, (0.9599, 0.6892), (0.8550, 0.3765))]
)
def test_both_branches(aspect, f, h):
    assert normalised(aspect, 0.4) == approx(f, abs=6e-5)
    assert np.divide(normalised(aspect, 0.4, "bending"), normalised(aspect, 0.4)) == approx(h, abs=6e-5)


@pytest.mark.parametrize(("kind", "jump"), [("surface", 0.0025), ("corner", 0.02)])
@pytest.mark.parametrize("load", ["membrane", "bending"])
def test_branches_meet_at_a_circle(kind, jump, load):
    assert normalised(1 + 1e-9, 0.5, load, kind) == approx(normalised(1, 0.5, load, kind), rel=jump)


def test_finite_width():
    wide, narrow = (crackgrow.stress_intensity(5, 20, 20, width=width, membrane=1) for width in (None, 100))
    assert narrow.tip / wide.tip == approx(np.cos(np.pi * 0.2 * 0.5) ** -0.5)


@pytest.mark.parametrize("aspect", [0.25, 1, 2])
def test_small_embedded_crack_is_irwins_ellipse(aspect):
    a, c = 1.0, 1 / aspect
    minor, major = sorted((a, c))
    sharp = np.sqrt(np.pi * minor) / special.ellipe(1 - (minor / major) ** 2)
    expected = (sharp, sharp * np.sqrt(minor / major))
    k = crackgrow.stress_intensity(a, c, 1e4, membrane=1, kind="embedded")
    assert k == approx(expected if a <= c else expected[::-1], rel=1e-3)


@pytest.mark.parametrize(
    ("kind", "options", "factor", "within"),
    [
        ("edge", {"width": 2, "membrane": 1}, 2.8266, 5e-5),
        ("edge", {"width": 2, "bending": 1}, 1.4752, 5e-5),
        ("edge", {"membrane": 1}, 1.122, 1e-6),
        ("double-edge", {"membrane": 1}, 1.122, 1e-6),
        ("double-edge", {"width": 4, "membrane": 1}, 1.184, 1e-3),
        ("centre", {"width": 4, "membrane": 1}, 1.1867, 1e-3),
        ("compact", {"width": 2, "thickness": 1, "force": 1}, 9.66 / np.sqrt(2 * np.pi), 2e-4),
        ("hole", {"hole_radius": 1, "membrane": 1}, 1.3075, 5e-5),
        ("hole", {"hole_radius": 1e-9, "membrane": 1}, 0.707, 2e-4),
        ("double-hole", {"hole_radius": 1, "membrane": 1}, 0.9439 + 0.6865 / 1.2772, 1e-9),
    ],
)
def test_through_cracks(kind, options, factor, within):
    assert crackgrow.stress_intensity(1, 1, kind=kind, **options).tip / np.sqrt(np.pi) == approx(factor, rel=within)


@pytest.mark.parametrize(
    ("u", "sharp", "rounded"),
    [
        (0.005, (2.0629, 2.4535), (1.5598, 1.7036)),
        (0.02, (1.4058, 1.6195), (1.3296, 1.4501)),
        (0.05, (1.1770, 1.3128), (1.1739, 1.2967)),
    ],
)
def test_dijkstra(u, sharp, rounded):
    assert crackgrow.weld_toe_factor(u, 1, model="dijkstra", toe_angle=45) == approx(sharp, abs=6e-5)
    assert crackgrow.weld_toe_factor(u, 1, model="dijkstra", toe_angle=45, toe_radius=0.05) == approx(rounded, abs=6e-5)


def test_dijkstra_ends():
    assert crackgrow.weld_toe_factor(1e-12, 1, model="dijkstra", toe_angle=70) == approx((4.5, 5.5), abs=2e-3)
    assert crackgrow.weld_toe_factor(0.4, 1, model="dijkstra", toe_angle=45) == (1, 1)


def test_maddox():
    mk = crackgrow.weld_toe_factor([0.01, 0.9], 1, model="bs7910-2d", attachment_length=1)
    assert np.array(mk) == approx(np.array([[2.1260, 1], [1.8759, 1]]), abs=6e-5)


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        ((0.01, 0.2, 1), (1.8853, 1.8795, 4.6786, 4.6725)),
        ((0.05, 0.2, 1), (1.2240, 1.2089, 2.8845, 2.9777)),
        ((0.1, 0.5, 1.25), (1.0736, 1.0334, 2.0770, 2.1351)),
        ((0.2, 0.5, 2), (0.9630, 0.8562, 1.7294, 1.7640)),
        ((0.02, 1, 2.75), (1.6343, 1.6784, 3.2688, 3.4519)),
        ((0.4, 0.1, 0.5), (0.9371, 0.9829, 1.6276, 1.6548)),
    ],
)
def test_bowness_lee(where, expected):
    fits = (
        bowness_lee.deepest_membrane,
        bowness_lee.deepest_bending,
        bowness_lee.surface_membrane,
        bowness_lee.surface_bending,
    )
    assert [fit(*where[:2], bowness_lee.attachment(where[2])) for fit in fits] == approx(expected, abs=6e-5)
    u, r, length = where
    floored = crackgrow.weld_toe_factor(u, 1, model="bowness-lee", half_length=u / r, attachment_length=length)
    assert floored == approx(np.maximum(expected[:2], 1), abs=6e-5)


def test_interaction_table():
    length, gap, neighbour = np.array([(2, 2, 2), (2, 0.2, 2), (2, 0.02, 2), (2, 1, 6), (6, 1, 2), (2, 200, 2)]).T
    expected = [1.047959977, 1.491428315, 3.004418305, 1.392870475, 1.094115111, 1.000012315]
    assert crackgrow.interaction_factor(length, gap, neighbour) == approx(expected, abs=1e-9)


def test_the_outer_tip_of_a_through_crack():
    assert outer_tip(2, np.array([2, 1]), np.array([2, 6])) == approx([1.027953, 1.215286], abs=5e-7)


@pytest.mark.parametrize(
    ("a", "c", "b", "deepest", "tip"),
    [
        (0.2, 0.4, 0.5, 1.0426, 1.2813),
        (0.5, 1, 2, 1.0416, 1.0915),
        (0.5, 1, 1.25, 1.1222, 1.3791),
        (0.8, 2, 4, 1.0699, 1.1212),
        (0.8, 2, 2.5, 1.2334, 1.5158),
        (0.8, 0.8, 1, 1.2334, 1.5158),
    ],
)
def test_an_endless_row_at_the_pitch_2b(a, c, b, deepest, tip):
    row, pair = width_factors.of_row(c * np.sqrt(a) / b), crackgrow.interaction_factor(2 * c, 2 * (b - c), 2 * c)
    assert (row, row * pair) == approx((deepest, tip), abs=5e-5)


def test_elliptic_polynomials():
    p = np.concatenate([np.geomspace(1e-30, 0.01, 200), np.linspace(0.01, 0.999, 500)])
    assert elliptic_ratio(p) == approx((1 - special.ellipe(1 - p) / special.ellipkm1(p)) / (1 - p), rel=1e-10)


@quick
@given(st.floats(0.05, 0.7), st.floats(0.21, 2), st.floats(0.01, 100))
def test_k_scales_with_the_root_of_size(u, aspect, size):
    small, large = (
        crackgrow.stress_intensity(u * s, u * s / aspect, s, width=40 * s, membrane=70, bending=30) for s in (1, size)
    )
    assert large == approx(np.array(small) * np.sqrt(size))


def test_nasgro_closure():
    a0, a1 = laws.closure_constants(2, 0.3)
    assert (a0, a1) == approx((0.325656, 0.0819), abs=1e-6)
    assert laws.opening_ratio(np.array([0.5, -1, -3]), a0, a1) == approx([0.54807, a0 - a1, a0 - 2 * a1], abs=1e-5)


def test_surface_closure():
    assert laws.surface_closure(np.array([-1, 0, 0.5, 1])) == approx([0.9, 0.9, 0.94375, 1])


def test_assessment_diagram():
    curve = assessment_diagram.diagram(355, 510, 207000, plateau=False)
    assert assessment_diagram.allowed_kr(np.array([0.5, 1, 1.1]), curve) == approx(
        [0.93682, 0.56397, 0.35072], abs=1e-5
    )
    assert curve.fad_cut_off == approx(1.21831, abs=1e-5)
    plateau = assessment_diagram.diagram(355, 510, 207000, plateau=True)
    assert assessment_diagram.allowed_kr(np.array([0.5, 1.0]), plateau) == approx([1.125**-0.5, 0.25703], abs=1e-5)
    assert assessment_diagram.plasticity_term(1.0, np.array([0.5, 0.925, 1.1])) == approx([0.09303, 0.046515, 0])


def test_reference_stress_by_hand():
    # α = 0.5/(1 + 20/20) = 0.25 in a wide plate, and 0.5·40/50 = 0.4 in a narrow one.
    wide, narrow = (assessment_diagram.lost_to_surface_crack(10, 20, 20, width) for width in (np.inf, 50))
    stress = assessment_diagram.surface_reference_stress
    assert stress(wide, 100, 0, False) == approx(100 / 0.75)
    assert stress(narrow, 0, 100, False) == approx(200 / (3 * 0.36))
    assert stress(wide, 100, 0, True) == approx((75 + np.hypot(75, 225)) / (3 * 0.75**2))


def test_retardation_by_hand():
    assert retardation.plastic_zone(600, 300, 2) == approx(2 / np.pi)
    assert retardation.wheeler_factor(1.0, np.array([0.5, 4.0]), 1.5) == approx([1, 0.125])
    # Just after an overload of the shut-off ratio, the whole of Kmax is taken away.
    assert retardation.willenborg_reduction(100, 1.0, 9.0, 0.0, 3.0) == approx(100)


@pytest.mark.parametrize(
    ("name", "transitions"),
    {
        "air-low-r": (363, 315),
        "air-high-r": (196, 144),
        "sea-free-low-r": (1336, 993),
        "sea-free-high-r": (1098, 748),
        "sea-850mv-low-r": (462, 434),
        "sea-850mv-high-r": (323, 290),
        "sea-1100mv-low-r": (576, 514),
        "sea-1100mv-high-r": (517, 415),
    }.items(),
)
def test_presets_cross_at_the_printed_transitions(name, transitions):
    for basis, printed in zip(("mean", "upper"), transitions, strict=True):
        first, second = law_presets()[f"bs7910-{name}-{basis}"]["law"]["stages"]
        assert (second["C"] / first["C"]) ** (1 / (first["m"] - second["m"])) == approx(printed, abs=0.51)


def test_runge_kutta_weights_integrate_polynomials():
    pair = PAIR
    nodes, weights = np.array([pair.node(j) for j in range(7)]), np.array([*pair.stages[-1], 0])
    inside = np.array(pair.inside) @ 0.37 ** np.arange(1, 5)
    for power in range(4):
        assert inside @ nodes**power == approx(0.37 ** (power + 1) / (power + 1))
        assert np.array(pair.error) @ nodes**power == approx(0, abs=1e-14)
    assert weights @ nodes**4 == approx(1 / 5)


def test_functions_warn_outside_their_range():
    with pytest.warns(RangeWarning, match=r"a/c is over 2.*1 of 2"):
        crackgrow.stress_intensity([1, 3], 1, 20, membrane=1)
    with pytest.warns(RangeWarning, match="toe angle"):
        crackgrow.weld_toe_factor(1, 20, model="dijkstra", toe_angle=80)


@pytest.mark.parametrize(
    ("call", "field"),
    [
        (lambda: crackgrow.stress_intensity(21, 30, 20), "depth"),
        (lambda: crackgrow.stress_intensity(1, np.nan, 20), "half_length"),
        (lambda: crackgrow.stress_intensity(1, 30, 20, width=50), "width"),
        (lambda: crackgrow.stress_intensity(1, 1, 20, kind="centre", bending=1), "bending"),
        (lambda: crackgrow.weld_toe_factor(1, 20, model="dijkstra", toe_angle=45, toe_radius=3), "toe_radius"),
        (lambda: crackgrow.interaction_factor(1, 0, 1), "gap"),
    ],
)
def test_functions_refuse_bad_input(call, field):
    with pytest.raises(crackgrow.InputError, match=f"^{field}:"):
        call()
