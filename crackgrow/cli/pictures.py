"""`crackgrow plot`, `crackgrow report` and `crackgrow table`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from crackgrow.cli.options import Force, ShownUnits, UnitSystem
from crackgrow.cli.run import run_file
from crackgrow.cli.streams import say, show, warn
from crackgrow.errors import InputError
from crackgrow.results.files import check_apart, check_writable

if TYPE_CHECKING:
    from crackgrow.results.result import Result

Source = Annotated[Path, typer.Argument(metavar="RESULTS", help="A results file, or a case in .toml to run first.")]


def check_picture(path: Path, force: bool) -> None:
    """Refuses a picture's path before any work is done."""
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"{path}: a picture's name must end in .png, .svg or .pdf")
    check_writable(path, force)


def _result(source: Path, output: Path | None) -> "Result":
    if source.suffix.lower() == ".toml":
        return run_file(source, target=output)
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
    from crackgrow.report import facts, figures
    from crackgrow.report.terminal import Screen

    result = _result(source, output)
    if output is None:
        screen = Screen()
        rows = ([name, picture.caption] for name, picture in figures.available(result).items())
        screen.table(
            facts.table("Pictures", ["kind", "shows"], rows, "ll", "Draw one with: crackgrow plot RESULTS KIND -o FILE")
        )
        show(screen.text())
        return
    figure = figures.result_figure(result, kind, units=units, sample=sample, point=point, title=result.case.title)
    warn(*figures.save(figure, output, force), *result.warnings)
    say(f"Wrote {output}")


def report(
    source: Source,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="REPORT.html", help="By default, the name of RESULTS with .html."),
    ] = None,
    author: Annotated[str | None, typer.Option(metavar="NAME", help="Who made the assessment.")] = None,
    checker: Annotated[str | None, typer.Option(metavar="NAME", help="Who checks it.")] = None,
    date: Annotated[str | None, typer.Option(metavar="TEXT", help="The date to print.")] = None,
    reference: Annotated[str | None, typer.Option(metavar="TEXT", help="The document's number.")] = None,
    site: Annotated[str | None, typer.Option(metavar="NAME", help="Report on this one of many sites.")] = None,
    units: ShownUnits = UnitSystem.mm,
    force: Force = False,
) -> None:
    """Write one self-contained HTML page of a result, to hand on or print."""
    output = output or source.parent / f"{source.stem}.html"
    check_apart(output, [source])
    check_writable(output, force)
    result = _result(source, output)
    result = result if site is None else result.site(site)
    result.report(output, units=units, force=force, author=author, checker=checker, date=date, reference=reference)
    warn(*result.warnings)
    say(f"Wrote {output}")


def table(
    source: Source,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="OUT.csv", help="The file to write.")],
    name: Annotated[
        str | None,
        typer.Argument(
            metavar="[NAME]", help="Such as history, sites, cracks, coalescences, sizes or residual-strength."
        ),
    ] = None,
    sample: Annotated[int | None, typer.Option(metavar="N", help="The sample whose table it is, from 0.")] = None,
    point: Annotated[int | None, typer.Option(metavar="N", help="The grid point whose curve it is, from 0.")] = None,
    units: ShownUnits = UnitSystem.mm,
    force: Force = False,
) -> None:
    """Write crack size against cycles, or another table of a result, as CSV."""
    check_apart(output, [source])
    check_writable(output, force)
    result = _result(source, output)
    name = name or ("sites" if result.case.sites and sample is None else "history")
    result.table_to_csv(output, name, sample=sample, point=point, units=units, force=force)
    warn(*result.warnings)
    say(f"Wrote {output}")
