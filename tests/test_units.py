import math
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pint
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crackgrow import units
from crackgrow.errors import InputError

KSI = 6.894757293168361
K = "MPa*mm^0.5"
SPELLINGS = {
    (K, math.sqrt(1000)): "MPa√m|MPa sqrt(m)|MPa*m^0.5|MPa*m**0.5|MPa·m^(1/2)|MPa m^1/2|MPa.m0.5|MPa-m½|MPasqrt(m)"
    "|mpa root m|MPAM^.5|MN/m^1.5|MN m^-3/2|MN·m⁻³⁄²|MPa √(m)|MPa\xa0m^{1/2}",
    (K, KSI * math.sqrt(25.4)): "ksi*in^0.5|ksi√in|KSI SQRT(IN)|ksi-in^1/2|ksi√in.",
    (K, 9.80665): "kgf/mm^1.5|kg/mm^(3/2)",
    ("MPa", 1): "N/mm²|N/mm2|N/mm^2|N mm-2|n/MM**2|Mpa|MPA|mpa|㎫|Ｎ／㎟|MN/m²|megapascals",
    ("MPa", KSI / 1000): "psig|PSIG|psi g|psi(g)|psia",
    ("MPa", 0.1): "barg|bar(g)|bar (g)|bar gauge|bara|bar abs",
    ("MPa", 1e-3): "kPag|kPa(g)|kPa-g",
    ("MPa", 0.0980665): "kg/cm2g|kgf/cm²G",
    ("mm", 1e-3): "µm|μm|um|microns|㎛|ΜM",
    ("mm", 25.4): 'in|inch|Inches|"|in.',
    ("mm", 1e-6): "nm|NM",
    ("N*mm", 1e3): "Nm|N m|N·m|N-m|N.m|NM|kNmm",
    ("N*mm", 1e6): "kN·m|kNm|KN*M",
    ("deg", 1): "°|º|deg|Degrees",
    ("deg", 180 / math.pi): "rad",
    ("", 0.01): "%|percent|％",
    ("", 1): "|-|1|mm/mm|in/in",
    ("", 1e-6): "µε|microstrain|um/m",
    ("mm/cycle", 1e3): "m/cycle|m/cyc|M/Cycle|m per cycle|m|m cycle^-1",
    ("mm/cycle", 25.4): "in/cycle|in./cycle",
    ("1/mm", 1e-3): "1/m|/m|m⁻¹|per m",
    ("N/mm", 1): "kN/m|kJ/m²",
    ("cycle", 1e3): "kcycles",
}


@pytest.mark.parametrize(
    ("text", "wanted", "value"), [(text, *key) for key, texts in SPELLINGS.items() for text in texts.split("|")]
)
def test_spellings(text, wanted, value):
    assert units.factor(text, wanted) == pytest.approx(value, rel=1e-13)


def test_sizes_agree_with_pints_own_registry():
    registry = pint.UnitRegistry()
    by_wanted = {
        "mm": "nm um cm dm m km in thou microinch ft yd",
        "N": "daN kN MN kgf tf lbf kip",
        "MPa": "Pa hPa mbar atm kPa GPa bar psi ksi Mpsi",
        "N*mm": "J kJ",
        "": "percent permille",
    }
    for wanted, names in by_wanted.items():
        for name in names.split():
            assert units.factor(name, wanted) == pytest.approx(registry(f"1 {name}").m_as(wanted), rel=1e-13), name


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("0.75 in", "mm", 19.05),
        ("3/4in", "mm", 19.05),
        ("−2\xa0cm", "mm", -20),
        ("２.５", "mm", 2.5),
        ("2/m", "1/mm", 2e-3),
    ],
)
def test_magnitudes(text, unit, value):
    assert units.magnitude(text, unit) == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "unit", "cause"),
    [
        ("30 %", "deg", "wrong dimension"),
        ("30 deg", "", "wrong dimension"),
        ("1 cycle", "deg", "wrong dimension"),
        ("1 mm/cycle", "mm", "wrong dimension"),
        ("1 m/s", "mm/cycle", "wrong dimension"),
        ("5 nm", "N*mm", "wrong dimension"),
        ("5 Nm", "mm", "wrong dimension"),
        ("100 mPa", "MPa", "write 'MPa'"),
        ("1,5 mm", "mm", "comma"),
        ("1 500 mm", "mm", "not part of a unit"),
        ("1 1/2 in", "mm", "not part of a unit"),
        ("1½ in", "mm", "not a decimal number"),
        ("10² mm", "mm", "not a decimal number"),
        ("2 1", "", "not a number"),
        ("2 furlong", "mm", "not a known unit"),
        ("1 m^9", "mm", "exponent"),
        ("1 ((m^6)^6)^6", "mm", "exponent"),
        ("1 m^1/0", "mm", "exponent"),
        ("1 m**2**2**2", "mm", "unit is missing"),
        ("1 (m", "mm", "bracket"),
        ("1 " + "m*" * 60, "mm", "too long"),
        ("nan mm", "mm", "not a number"),
    ],
)
def test_refusals(text, unit, cause):
    with pytest.raises(InputError, match=cause):
        units.magnitude(text, unit)


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.lists(st.sampled_from([*"mN/^*()√²-.1 6%", "mm", "MPa", "km", "0.5", "cycle"]), max_size=12))
def test_any_expression_gives_a_factor_or_an_input_error(parts):
    try:
        value = units.factor("".join(parts), "mm")
    except InputError:
        return
    assert 0 < value < math.inf


@pytest.mark.parametrize(
    ("name", "wanted", "value"),
    [
        ("cycle", "cycle", 1),
        ("kilocycle", "cycle", 1e3),
        ("thou", "mm", 0.0254),
        ("micron", "mm", 1e-3),
        ("ksi * inch**0.5", K, KSI * 25.4**0.5),
        ("kgf / mm**2", "MPa", 9.80665),
        ("inch / cycle", "mm/cycle", 25.4),
        ("1 / m", "1/mm", 1e-3),
        ("percent", "", 0.01),
        ("dimensionless", "", 1),
    ],
)
def test_the_units_of_pints_own_quantities(name, wanted, value):
    assert units.factor(units.unit_carried(pint.Quantity(2, name)), wanted) == pytest.approx(value)


def test_threads_share_the_registry():
    units._registry.cache_clear()
    units.factor.cache_clear()
    with ThreadPoolExecutor(8) as pool:
        factors = list(pool.map(units.factor, ["ksi", "GPa"] * 8, ["MPa"] * 16))
    assert factors == pytest.approx([KSI, 1000] * 8)


def test_a_metric_law_does_not_import_pint():
    code = (
        "import sys; from crackgrow.units import factor\n"
        "factor('m/cycle', 'mm/cycle'); factor('MPa*m^0.5', 'MPa*mm^0.5'); assert 'pint' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
