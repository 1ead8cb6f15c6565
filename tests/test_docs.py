"""Every snippet in the manual runs, and every link leads somewhere. The tutorials have tests of their own."""

import re
import shutil
import tomllib
from pathlib import Path

import pytest
from matplotlib import pyplot

import crackgrow
import tutorials

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


@pytest.fixture
def folder(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    return tmp_path


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
def test_python(page, folder):
    exec("\n".join(blocks(page, "python")), {})
    pyplot.close("all")


def our_commands(page):
    # A cluster's commands wait for other machines.
    lines = tutorials.commands("".join(blocks(page, "sh")))
    return [words[1:] for words in lines if words[0] == "crackgrow" and "--scheduler" not in words]


@pytest.mark.parametrize("page", list(filter(our_commands, PAGES)), ids=lambda page: page.name)
def test_commands(page, folder, cli):
    for arguments in our_commands(page):
        ran = cli(*arguments)
        assert ran.status == 0, ran.err


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "toml")], ids=lambda page: page.name)
def test_cases(page, folder):
    """A block that is not a whole case must make one when its tables replace those of an example."""
    for block in blocks(page, "toml"):
        given = tomllib.loads(block)
        base = tomllib.loads((ROOT / "examples/population.toml").read_text(encoding="utf-8"))
        base.pop("cracks" if given.keys() & {"crack_field", "cracks_file"} else "study")
        whole = given if "analysis" in given else base | given
        assert crackgrow.Case.model_validate(whole).analysis == given.get("analysis", "crack-growth")


@pytest.mark.parametrize("page", [*PAGES, *tutorials.PAGES, *ROOT.glob("C*.md")], ids=lambda page: page.name)
def test_links(page):
    for target in re.findall(r"\]\((?!http)([^)]+)\)", page.read_text(encoding="utf-8")):
        name, _, anchor = target.partition("#")
        linked = page.parent / name if name else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings], target


def test_the_api_reference_has_every_public_name():
    page = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    listed = re.findall(r"(?:^:::|heading:) crackgrow\.(\w+)$", page, re.M)
    assert {*crackgrow.__all__, "open"} - set(listed) == {"__version__"}
