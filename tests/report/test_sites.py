import base64
import re
from pathlib import Path

import pytest

import crackgrow
from crackgrow.display.unit_systems import Units
from site_cases import SERVICE, hot_spots
from studies.cases import centre, lognormal

AWKWARD = "=</script><b>"


def test_the_page_lists_every_site_worst_first_and_holds_the_same_csv(cli):
    ranges = {f"S{number}": 60.0 + number / 4 for number in range(120)} | {AWKWARD: 130.0}
    case = hot_spots(ranges, samples=200) | {"required": {"cycles": SERVICE, "failure_probability": 0.01}}
    result = crackgrow.run(case, output="out.h5")
    assert cli("report", "out.h5").status == cli("table", "out.h5", "-o", "sites.csv").status == 0
    page = Path("out.html").read_text(encoding="utf-8")
    listed = page[page.index('id="sites"') : page.index("<script>")]
    assert (listed.count("<tr>"), page.count("</script>"), "not drawn" in page) == (122, 1, False)
    assert "Probability that any site fails by 3 years" in page and "Not met" in page
    written = Path("sites.csv").read_bytes()
    assert base64.b64decode(re.search(r'text/csv;base64,([^"]*)', page)[1]) == written
    assert written.decode().splitlines()[1].startswith(f"1,'{AWKWARD},not met,")
    assert f"worst sites: {AWKWARD}" in repr(result)
    assert cli("report", "out.h5", "--site", "S7", "-o", "one.html").status == 0


def test_the_terminal_and_json_in_inches(cli, examples):
    case = examples / "dig-list.toml"
    assert cli("run", case, "-o", "out.h5").out.count("\n") < 150
    bare, inch = (cli("run", case, "-o", "out.h5", "--resume", "--json", "--units", x).json for x in ("mm", "inch"))
    depths = (each["sites"][3]["statistics"]["final_depth"]["median"] for each in (bare, inch))
    assert next(depths) == pytest.approx(25.4 * next(depths))


@pytest.mark.parametrize("scatter", [{}, {"C": lognormal(1e-11)}])
def test_a_sweep_shows_the_point_that_governs(scatter, cli):
    case = centre(load={"membrane_range": {"values": [60, 140, 100]}}, law=scatter)
    result = crackgrow.run(case | ({"study": {"samples": 50}} if scatter else {}), output="out.h5")
    assert result.governing_point == 1
    assert cli("plot", "out.h5", "distribution" if scatter else "crack-size", "-o", "shown.svg").status == 0
    assert "load.membrane_range = 140 MPa" in Path("shown.svg").read_text(encoding="utf-8")


def test_lives_are_rounded_down_to_the_digits_that_mean_something():
    lives = [2_509_936.5, 999_999.9, 1e6, 12.3456, 0.0, float("inf"), None]
    expected = [
        "2,509,000 cycles",
        "999,900 cycles",
        "1,000,000 cycles",
        "12.34 cycles",
        "0 cycles",
        "infinite",
        "unknown",
    ]
    assert [Units().life(life) for life in lives] == expected
    assert Units(cycles_per={"year": 1000}).life(32_388, is_sampled=True) == "32.3 years"
    assert Units().result(1.23456, "mm") == "1.2346 mm"


def test_sites_without_a_life_are_shown_as_a_sweep_is(cli, edited):
    case = edited("notch", "analysis =", 'sites = { rows = [{ name = "left" }, { name = "right" }] }\nanalysis =')
    shown = cli("run", case)
    assert (shown.status, "left" in shown.out, cli("report", case).status) == (0, True, 0)
