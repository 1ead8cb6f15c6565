"""`crackgrow example`."""

import os
import shlex
import subprocess
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from crackgrow import resources
from crackgrow.cli.options import Force
from crackgrow.cli.streams import say, show
from crackgrow.display.text import printable
from crackgrow.errors import InputError, nearest
from crackgrow.report.facts import table
from crackgrow.results.files import check_apart, check_writable, write_whole


def _read(path: Path) -> dict[str, Any]:
    return tomllib.loads(path.read_text(encoding="utf-8"))


def _side_files(value: Any, folder: Path) -> Iterator[Path]:
    """The bundled files that a case names."""
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _side_files(item, folder)
    elif isinstance(value, str):
        yield from (path for path in folder.iterdir() if path.name == value and path.is_file())


def _quoted(word: str, system: str) -> str:
    """For the shell of that `os.name`. Windows' takes only double quotes."""
    return subprocess.list2cmdline([word]) if system == "nt" else shlex.quote(word)


def _list(cases: dict[str, Path], data: dict[str, Path]) -> None:
    from crackgrow.report.terminal import Screen

    rows = []
    for name, path in cases.items():
        case = _read(path)
        rows.append([name, case.get("analysis", "crack-growth"), case.get("title", "")])
    note = f"Write one out with: crackgrow example NAME. The other files can be named too: {', '.join(data)}."
    screen = Screen()
    screen.table(table("Examples", ["name", "analysis", "title"], rows, "lll", note))
    show(screen.text())


def example(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="Leave it out to list them.")] = None,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="PATH", help="A folder, or a name for the case file.")
    ] = Path(),
    force: Force = False,
) -> None:
    """List the bundled cases, or write one out to start from."""
    folder = resources.folder("examples")
    files = sorted(path for path in folder.iterdir() if path.is_file())
    cases = {path.stem: path for path in files if path.suffix == ".toml"}
    data = {path.name: path for path in files if path.suffix != ".toml"}
    if name is None:
        _list(cases, data)
        return
    source = (cases | data).get(name.strip().lower().removesuffix(".toml"))
    if source is None:
        raise InputError(f"there is no example '{name}'; {nearest(name, cases | data)}")
    target = output if output.suffix and not output.is_dir() else output / source.name
    copies = {target: source}
    for side in _side_files(_read(source), folder) if source.suffix == ".toml" else ():
        place = target.with_name(side.name)
        check_apart(place, [target])
        if not (place.is_file() and place.read_bytes() == side.read_bytes()):
            copies[place] = side
    if not target.parent.exists():
        target.parent.mkdir(parents=True)
    for place in copies:
        check_writable(place, force)
    for place, origin in copies.items():
        write_whole(place, origin.read_bytes(), force)
    show("".join(f"{printable(place)}\n" for place in copies))
    if source.suffix == ".toml":
        say(f"Run it with: crackgrow run {_quoted(str(target), os.name)}")
