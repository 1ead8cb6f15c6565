"""The tutorials run, and print and draw what their pages say."""

import re
import tomllib
from pathlib import Path

import pytest

import tutorials

NUMBER = re.compile(r"(?<![\w.-])-?\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]?\d+)?")
# Another processor may move a life by the solver's tolerance, and a sample from one side of a limit to the other.
CLOSE = 2e-3


def numbers(text):
    return [float(found.replace(",", "")) for found in NUMBER.findall(text)]


def says_the_same(quoted, printed):
    if quoted.endswith(" …"):
        quoted = quoted.removesuffix(" …")
        printed = " ".join(printed.split()[: len(quoted.split())])
    words = [NUMBER.sub("#", line).split() for line in (quoted, printed)]
    return words[0] == words[1] and numbers(quoted) == pytest.approx(numbers(printed), rel=CLOSE)


def unfounded(prose, quoted):
    """The numbers in bold that are not a quoted number, rounded."""
    for bold in re.findall(r"\*\*(.+?)\*\*", prose, re.S):
        known = [number * (100 if "%" in bold else 1) for number in numbers(quoted)]
        for figure in NUMBER.findall(bold):
            whole, _, decimals = figure.replace(",", "").partition(".")
            places = len(decimals) or len(whole.rstrip("0")) - len(whole)
            if numbers(figure)[0] not in [round(number, places) for number in known]:
                yield figure


@pytest.mark.parametrize("page", tutorials.PAGES, ids=lambda page: page.stem)
def test_a_tutorial_gives_its_figures_pictures_and_report(page):
    quotations = tutorials.follow(page)
    assert quotations
    for quoted, printed, prose in quotations:
        lines = iter(printed.splitlines())
        for line in filter(str.strip, quoted.splitlines()):
            assert any(says_the_same(line, other) for other in lines), f"{line}\nis not in\n{printed}"
        assert not list(unfounded(prose, quoted))
    assert tutorials.pictures(page)
    assert all(Path(name).exists() for name in tutorials.pictures(page))
    (report,) = Path().glob("*.html")
    assert "not drawn, as" not in report.read_text(encoding="utf-8")


def test_a_stale_figure_is_caught():
    assert says_the_same("Life  32.388 years (161,940,884 cycles)", "  Life 32.39 years (161,950,000 cycles)")
    assert not says_the_same("Life 32.388 years", "Life 32.6 years")
    assert not says_the_same("Met 32.388", "Not met 32.388")
    assert says_the_same("Met 32.388 …", "Met 32.388 of 25")
    assert not says_the_same("Met 32.388", "Met 32.388 of 25")
    prose = "**32.4 years**, **32.3 years**, **1.5 %**, **1.6 %**, **18,800 flights** and **18,700**"
    assert list(unfounded(prose, "32.388 0.01455 18,809")) == ["32.3", "1.6", "18,700"]


def test_a_table_replaces_its_namesakes_or_is_added():
    case = 'title = "t"\n[[cracks]]\ndepth = 1\n[[cracks]]\ndepth = 2\n[load]\nscale = 1\n'
    changed = tutorials.with_tables(case, "[[cracks]]\ndepth = 3\n\n[stop]\nfad = true\n")
    assert tomllib.loads(changed) == {
        "title": "t",
        "cracks": [{"depth": 3}],
        "load": {"scale": 1},
        "stop": {"fad": True},
    }


def test_every_picture_belongs_to_one_tutorial():
    shown = [name for page in tutorials.PAGES for name in tutorials.pictures(page)]
    assert sorted(shown) == sorted(path.name for path in (tutorials.PAGES[0].parent / "images").iterdir())
