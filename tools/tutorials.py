"""Follows the tutorials as a reader would, and redraws their pictures: python tools/tutorials.py [NAME]...

A page's blocks are taken in order. `sh` and `python` are run. A block with a title changes the file of that name: TOML
table by table, and anything else whole. A `text` block quotes what the code before it printed, and any other block
quotes a file of its type. A quoted line may be cut short with an ellipsis. A number in bold repeats one of the last
quotation. tests/tools/test_tutorials.py holds the pages to all of that.
"""

import argparse
import contextlib
import io
import re
import shlex
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib
from matplotlib import pyplot

from crackgrow.cli.app import invoke
from small_png import save_small

PAGES = sorted((Path(__file__).parents[1] / "docs" / "tutorials").glob("*.md"))
_BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```\n(.*?)(?=^```|\Z)', re.S | re.M)


class Quotation(NamedTuple):
    """What the page quotes, what it quotes from, and the page's words from there to its next quotation."""

    quoted: str
    source: str
    prose: str


def with_tables(case: str, change: str) -> str:
    """Each table of the change replaces those that have its heading, or is added."""

    def tables(text: str) -> dict[str, str]:
        found: dict[str, str] = {}
        for part in filter(str.strip, re.split(r"(?m)^(?=\[)", text)):
            heading = part.splitlines()[0] if part.startswith("[") else ""
            found[heading] = f"{found.get(heading, '')}{part.rstrip()}\n\n"
        return found

    return "".join(({"": ""} | tables(case) | tables(change)).values())


def commands(script: str) -> Iterator[list[str]]:
    """The words of each line."""
    return filter(None, (shlex.split(line, comments=True) for line in script.replace("\\\n", " ").splitlines()))


def _run(language: str, code: str, names: dict[str, Any]) -> str:
    """What the code prints, on either stream."""
    with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.redirect_stderr(printed):
        if language == "python":
            exec(code, names)
        else:
            for words in commands(code):
                if words[0] != "crackgrow" or invoke(words[1:]):
                    raise RuntimeError(f"{shlex.join(words)} failed:\n{printed.getvalue()}")
    return printed.getvalue()


def follow(page: Path) -> list[Quotation]:
    """Does all that the page says, in the current folder."""
    found: list[Quotation] = []
    names: dict[str, Any] = {}
    printed = ""
    for language, title, code, prose in _BLOCK.findall(page.read_text(encoding="utf-8")):
        if title:
            old = Path(title).read_text(encoding="utf-8") if Path(title).exists() else ""
            Path(title).write_text(with_tables(old, code) if language == "toml" else code, encoding="utf-8")
        elif language == "text":
            found.append(Quotation(code, printed, ""))
        elif language in ("sh", "python"):
            printed = _run(language, code, names)
        else:
            files = (path.read_text(encoding="utf-8") for path in sorted(Path().glob(f"*.{language}")))
            found.append(Quotation(code, "\n".join(files), ""))
        if found:
            found[-1] = found[-1]._replace(prose=found[-1].prose + prose)
    pyplot.close("all")
    return found


def pictures(page: Path) -> list[str]:
    """The names of the files that the page's code draws and the page shows."""
    return re.findall(r"\]\(images/(.+?)\)", page.read_text(encoding="utf-8"))


def main() -> None:
    """Also prints the whole source of each quotation, from which to bring a page up to date."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="all by default")
    names = parser.parse_args().names
    if unknown := set(names) - {page.stem for page in PAGES}:
        parser.error(f"there is no tutorial {min(unknown)}; choose from {', '.join(page.stem for page in PAGES)}")
    matplotlib.use("agg")
    for page in (page for page in PAGES if not names or page.stem in names):
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            for quotation in follow(page):
                print(f"--- {page.name}\n{quotation.source}")
            for name in pictures(page):
                save_small(Path(name), page.parent / "images" / name)


if __name__ == "__main__":
    main()
