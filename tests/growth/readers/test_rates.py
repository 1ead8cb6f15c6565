import pytest
from numpy.testing import assert_allclose

from crackgrow.errors import InputError
from crackgrow.growth.readers.rates import read_rate_table
from reading import read


def read_rates(content, **options):
    return read(read_rate_table, content, "mm/cycle", "MPa*m^0.5", **options)


@pytest.mark.parametrize(
    "content",
    [
        "# Units: dadn (m),  delta_K (MPa m^0.5)\n# Version 2\n      0.0   0.5\n1.0E-9\t\t3\t2\n1.0E-6\t\t20\t10\n",
        "da/dN (m/cycle),R=0.5,R=0\n1e-6,10,20\n1e-9,2,3\n",
        "rate (m/cycle),ΔK (R = 0),ΔK (R = 0.5) (MPa√m)\n1e-9,3,2\n1e-6,20,10\n",
        "rate;0;0,5\n1e-6;3;2\n0,001;20;10\n",
        ",0,0.5\n1e-6,3,2\n1e-3,20,10\n",
        "da/dN (10^-9 m/cycle),R=0,R=0.5\n1,3,2\n1000,20,10\n",
    ],
)
def test_a_grid_of_rates(content):
    (rates, ratios, delta_k), warnings, _ = read_rates(content)
    assert_allclose(rates, [1e-6, 1e-3])
    assert_allclose(ratios, [0, 0.5])
    assert_allclose(delta_k, [[3, 2], [20, 10]])
    assert not warnings


def test_one_curve_of_rates():
    rates, ratios, delta_k = read_rates("ΔK (ksi√in),da/dN (in/cycle),R\n1,1e-8,0.1\n10,1e-5,0.1\n").found
    assert_allclose(rates, [25.4e-8, 25.4e-5])
    assert_allclose(delta_k, [[1.098843], [10.98843]], rtol=1e-6)
    assert ratios.tolist() == [0.1]


def test_a_grid_without_headings_can_be_named():
    found = read_rates("1e-6 2 3\n1e-3 10 20\n", columns={"rate": 1, "R=0.5": 2, "R=0": 3}).found
    assert found[2].tolist() == [[3, 2], [20, 10]]


def test_kmax_is_not_delta_k():
    found, warnings, _ = read_rates("rate,ΔK,Kmax (R=0.5)\n1e-6,2,4\n1e-3,10,20\n")
    assert found[2].tolist() == [[2], [10]] and "Kmax" in warnings


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1e-9 3\n1e-6 20\n", "head them"),
        ("delta_k,0,0.5\n3,1e-9,2e-9\n20,1e-6,2e-6\n", "a row for each rate"),
        ("rate,delta_k\n1e-9,3\n1e-6,2\n", "line 3: .* rise together; `crackgrow fit`"),
        ("rate,delta_k,R\n1e-9,3,0\n1e-6,5,0.5\n", "line 3: the stress ratio changes"),
        ("da/dN ×10^6 (mm/cycle),ΔK\n1,3\n9,5\n", "may multiply or divide"),
    ],
)
def test_refusals(content, message):
    with pytest.raises(InputError, match=message):
        read_rates(content)


@pytest.mark.parametrize(
    "header", ["#UNITS= mpa_mm\ndK da/dN", "Units: N-mm\ndK da/dN", "#MPa*Sqrt(mm)  mm/cycle", "dK da/dN\nN/mm^1.5 mm"]
)
def test_units_that_stand_apart_from_the_names(header):
    found = read(read_rate_table, f"{header}\n100 1e-6\n1000 1e-3\n", "m/cycle", "MPa*m^0.5").found
    assert_allclose([found[0], found[2][:, 0]], [[1e-9, 1e-6], [10**0.5, 10**1.5]])


def test_a_curve_may_stand_upright_at_its_ends():
    delta_k = read_rates("dK,da/dN\n3,1e-10\n3,3e-7\n40,6e-4\n40,1\n").found[2][:, 0]
    assert_allclose(delta_k, [3, 3, 40, 40], rtol=2e-4)
    assert delta_k[0] < delta_k[1] and delta_k[2] < delta_k[3]
