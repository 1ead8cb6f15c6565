"""Every snippet in the manual runs, and every link leads somewhere."""

import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import crackgrow

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
pages = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    return tmp_path


def succeeds(*arguments):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
def test_python(page, folder):
    succeeds("-c", "\n".join(blocks(page, "python")))


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if "\ncrackgrow " in "\n".join(["", *blocks(page, "sh")])],
    ids=lambda page: page.name,
)
def test_commands(page, folder):
    for line in "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines():
        # A cluster's commands wait for other machines.
        if line.startswith("crackgrow ") and "--scheduler" not in line:
            succeeds("-m", *shlex.split(line, comments=True))


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "toml")], ids=lambda page: page.name)
def test_cases(page, folder):
    """A block that is not a whole case must make one when its tables replace those of an example."""
    for block in blocks(page, "toml"):
        given = tomllib.loads(block)
        base = tomllib.loads((ROOT / "examples/population.toml").read_text(encoding="utf-8"))
        base.pop("cracks" if given.keys() & {"crack_field", "cracks_file"} else "study")
        whole = given if "analysis" in given else base | given
        assert crackgrow.Case.model_validate(whole).analysis == given.get("analysis", "crack-growth")


@pages
def test_links(page):
    for target in re.findall(r"\]\((?!http)([^)]+)\)", page.read_text(encoding="utf-8")):
        name, _, anchor = target.partition("#")
        linked = page.parent / name if name else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings], target
