"""`crackgrow plot` and `crackgrow report`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from crackgrow.cli.options import Force, ShownUnits, UnitSystem
from crackgrow.cli.run import run_file
from crackgrow.cli.streams import say, show, warn
from crackgrow.errors import InputError
from crackgrow.report.writing import check_apart, check_writable, write_whole

if TYPE_CHECKING:
    from crackgrow.results.result import Result

Source = Annotated[Path, typer.Argument(metavar="RESULTS", help="A results file, or a case in .toml to run first.")]


def check_picture(path: Path, force: bool) -> None:
    """Refuses a picture's path before any work is done."""
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"{path}: a picture's name must end in .png, .svg or .pdf")
    check_writable(path, force)


def _result(source: Path) -> "Result":
    if source.suffix.lower() == ".toml":
        return run_file(source)
    from crackgrow.results.hdf5.contents import open_result

    return open_result(source)


def plot(
    source: Source,
    kind: Annotated[
        str | None, typer.Argument(metavar="[KIND]", help="Which picture. By default the first that is listed.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="A .png, .svg or .pdf. Leave it out to list the pictures."),
    ] = None,
    sample: Annotated[int | None, typer.Option(metavar="N", help="The sample to draw, from 0.")] = None,
    point: Annotated[int | None, typer.Option(metavar="N", help="The sweep's grid point to draw, from 0.")] = None,
    units: ShownUnits = UnitSystem.mm,
    force: Force = False,
) -> None:
    """Draw a picture of a result, or list those that it has."""
    if output is not None:
        check_apart(output, [source])
        check_picture(output, force)
    elif kind is not None:
        raise InputError("--output: name the file to draw in, ending in .png, .svg or .pdf")
    from crackgrow.report import figures
    from crackgrow.report.facts import table
    from crackgrow.report.terminal import Screen

    result = _result(source)
    if output is None:
        screen = Screen()
        rows = ([name, picture.caption] for name, picture in figures.available(result).items())
        screen.table(
            table("Pictures", ["kind", "shows"], rows, "ll", "Draw one with: crackgrow plot RESULTS KIND -o FILE")
        )
        show(screen.text())
        return
    figure = figures.result_figure(result, kind, units=units, sample=sample, point=point, title=result.case.title)
    figures.save(figure, output, force)
    warn(*result.warnings)
    say(f"Wrote {output}")


def report(
    source: Source,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="REPORT.html", help="By default, the name of RESULTS with .html."),
    ] = None,
    units: ShownUnits = UnitSystem.mm,
    force: Force = False,
) -> None:
    """Write one self-contained HTML page of a result, to hand on or print."""
    output = output or source.parent / f"{source.stem}.html"
    check_apart(output, [source])
    check_writable(output, force)
    from crackgrow.report.page import page

    result = _result(source)
    write_whole(output, page(result, units).encode(), force)
    warn(*result.warnings)
    say(f"Wrote {output}")
