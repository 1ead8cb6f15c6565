"""`crackgrow run`."""

from collections.abc import Mapping
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from crackgrow.cli.options import Force, Json, ShownUnits, UnitSystem
from crackgrow.cli.progress import ProgressDisplay
from crackgrow.cli.streams import say, show, show_json, show_long_json, warn
from crackgrow.display.unit_systems import Units
from crackgrow.errors import InputError
from crackgrow.results.files import check_apart, check_writable

if TYPE_CHECKING:
    from crackgrow.results.result import Result

_POINTS_AT_ONCE, _POPULATIONS_AT_ONCE = 20_000, 200


class Backend(StrEnum):
    """What grows the cracks."""

    kernel = "kernel"
    reference = "reference"


def run_file(path: Path, table: Path | None = None, *, target: Path | None, **options: Any) -> "Result":
    """Runs a case file, with its progress on standard error. `target` is a file that is to be written afterwards."""
    from crackgrow.case.toml_file import load
    from crackgrow.studies import run_case

    if path.suffix.lower() in (".h5", ".hdf5"):
        raise InputError(f"{path}: is a results file, not a case; see it with 'crackgrow report' or 'crackgrow plot'")
    case = load(path)
    if target is not None:
        check_apart(target, case.files_read())
    with ProgressDisplay() as display:
        return run_case.run(case, table, progress=display.advance, notify=display.notify, **options)


def _show_summary(result: "Result", units: Units) -> None:
    """A sweep is written a few points at a time: whole, its JSON can take gigabytes."""
    from crackgrow.report.json_units import in_units

    def part(start: int, stop: int) -> dict[str, Any]:
        return in_units(result.summary(points=slice(start, stop)), units)

    if not result.axes:
        show_json(part(0, 1))
        return
    step = _POINTS_AT_ONCE if result.samples == 1 else _POPULATIONS_AT_ONCE
    key = "sites" if result.case.sites else "points"
    blocks = (part(start, start + step)[key] for start in range(0, len(result) // result.samples, step))
    show_long_json(part(0, 0), key, blocks)


def _laid_out(result: "Result", summary: Mapping[str, Any], units: Units) -> str:
    from crackgrow.report.answers import answers
    from crackgrow.report.terminal import Screen

    found, screen = answers(result, summary, units), Screen()
    screen.heading(found.title)
    screen.facts([*filter(None, [found.verdict]), *found.headline])
    for table in found.tables:
        screen.table(table)
    screen.items("Assumed", found.assumed)
    screen.items("Notes", found.notes)
    return screen.text()


def _status(summary: Mapping[str, Any]) -> int:
    """A run in which no sample has an answer is not a success."""
    from crackgrow.results.json_summary import points_of

    reasons = set(summary.get("stop_reasons") or [points_of(summary)[0]["stop_reason"]])
    if reasons == {"invalid"}:
        say("no sample has valid inputs, so there is no answer", "error: ")
        return 2
    if reasons <= {"invalid", "step_limit"}:
        say("the solver ran out of steps, so there is no answer; raise solver.max_steps", "error: ")
        return 1
    return 0


def run(
    case: Annotated[Path, typer.Argument(metavar="CASE", help="A case file in TOML.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="OUT.h5", help="Write the results to this HDF5 file.")
    ] = None,
    as_json: Json = False,
    csv: Annotated[
        Path | None, typer.Option(metavar="OUT.csv", help="Write a row for each sample, in mm and MPa.")
    ] = None,
    inputs: Annotated[
        Path | None,
        typer.Option(metavar="TABLE", help="A table of samples, headed by dotted paths such as load.membrane_range."),
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="PATH=HEADING", help="Say which column of --inputs gives a path; may be repeated."),
    ] = None,
    units: ShownUnits = UnitSystem.mm,
    threads: Annotated[int | None, typer.Option(metavar="N", help="Use N threads, and not every core.")] = None,
    backend: Annotated[
        Backend, typer.Option(case_sensitive=False, help="The compiled kernels, or NumPy and SciPy as a slow check.")
    ] = Backend.kernel,
    resume: Annotated[bool, typer.Option("--resume", help="Finish an interrupted run to OUT.h5.")] = False,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler.")] = None,
    force: Force = False,
) -> None:
    """Run a case: one life, a sweep, a study or a procedure."""
    from crackgrow.tables.naming import from_options

    if csv is not None:
        check_apart(csv, [case, inputs, output])
        check_writable(csv, force)
    try:
        result = run_file(
            case,
            inputs,
            target=csv,
            columns=from_options(column or ()),
            threads=threads,
            backend=backend.value,
            output=output,
            force=force,
            resume=resume,
            scheduler=scheduler,
        )
    except KeyboardInterrupt:
        if output is not None:
            say("The finished samples are kept: run the same command with --resume.")
        raise
    from crackgrow.report.samples import summary_of, units_of

    summary = result.summary(points=slice(1)) if as_json else summary_of(result)
    try:
        if as_json:
            _show_summary(result, Units(units))
        else:
            show(_laid_out(result, summary, units_of(result, units)))
    finally:
        # Neither is lost to a closed pipe.
        warn(*summary["warnings"])
        if csv is not None:
            result.to_csv(csv, force=force)
    raise typer.Exit(_status(summary))
