"""The elastic solver, against closed forms, outside values and the table that it made."""

import numpy as np
import pytest
from pytest import approx
from scipy.interpolate import CubicSpline
from scipy.special import ellipe

import interaction_table
from surface_cracks.mesh import Fineness, semi_ellipse
from surface_cracks.solver import pair_factors, stress_intensity


def whole_ellipse(depth, centre, fineness):
    half = semi_ellipse(depth, 1, centre, fineness)
    return [half, half.turned(centre)]


@pytest.mark.parametrize(("aspect", "worst"), [(1, 0.014), (0.5, 0.021), (0.2, 0.038)])
def test_an_embedded_ellipse_is_irwins(aspect, worst):
    fineness = Fineness(12, 41, 0)
    halves = whole_ellipse(aspect, 0, fineness)
    shape = (np.sin(halves[0].angles) ** 2 + (aspect * np.cos(halves[0].angles)) ** 2) ** 0.25
    exact = np.sqrt(np.pi * aspect) / ellipe(1 - aspect**2) * shape
    assert stress_intensity(halves, fineness, poisson=None)[0] == approx(exact, rel=worst)


def extrapolated(aspect):
    """Y at the deepest point and 3° from the surface, from two meshes."""

    def on(fineness):
        mesh = semi_ellipse(aspect, 1, 0, fineness)
        return CubicSpline(np.degrees(mesh.angles), stress_intensity([mesh], fineness)[0])([90, 3])

    return (2 * on(Fineness(16, 45, 0.9)) - on(Fineness(8, 23, 0.9))) / np.sqrt(np.pi * aspect)


def test_a_long_surface_crack_is_an_edge_crack():
    assert extrapolated(0.02)[0] == approx(1.1215, rel=0.002)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("aspect", "deepest", "tip"), [(0.2, 1.059, 0.521), (0.5, 0.896, 0.697), (1, 0.663, 0.729), (2, 0.421, 0.655)]
)
def test_a_surface_crack_is_near_newman_and_rajus(aspect, deepest, tip):
    found = extrapolated(aspect)
    assert found[0] == approx(deepest, rel=0.015)
    assert found[1] == approx(tip, rel=0.03)


@pytest.mark.slow
@pytest.mark.parametrize(("gap", "exact"), [(1, 1.0236), (0.5, 1.0644), (0.2, 1.1772), (0.1, 1.3194), (0.05, 1.5196)])
def test_two_pennies_against_their_greens_function(gap, exact):
    fineness = Fineness(12, 31, 0.9)
    one, other = (whole_ellipse(1, centre, fineness) for centre in (0, 2 + gap))
    together, alone = (stress_intensity(meshes, fineness, poisson=None)[0, 0] for meshes in (one + other, one))
    assert together / alone == approx(exact, rel=0.002)


@pytest.mark.slow
@pytest.mark.parametrize(("poisson", "near"), [(0.25, 1.36), (0.35, 1.29)])
def test_poissons_ratio_matters(poisson, near):
    assert pair_factors((1, 1), (1, 1), 0.1, poisson=poisson)[:, 0] == approx(near, abs=0.005)


@pytest.mark.slow
def test_the_command_regenerates_the_table(tmp_path, capsys):
    interaction_table.main(["--every", "44", "-o", str(tmp_path / "new.csv")])
    changes = [float(line.split()[-1]) for line in capsys.readouterr().out.splitlines()]
    assert changes == approx([0] * 7, abs=1.1e-5)
    new, old = (
        path.read_text(encoding="utf-8").splitlines() for path in (tmp_path / "new.csv", interaction_table.TABLE)
    )
    assert [line.split(",")[:6] for line in new] == [line.split(",")[:6] for line in old]
