"""`crackgrow calibrate` and `crackgrow sn-curve`."""

import csv
import io
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from crackgrow.cli.options import Force, Json, ShownUnits, UnitSystem
from crackgrow.cli.pictures import check_picture
from crackgrow.cli.streams import say, show, show_json, warn
from crackgrow.display.text import counted, figure
from crackgrow.display.unit_systems import Units
from crackgrow.errors import InputError
from crackgrow.report.facts import Fact, table
from crackgrow.results.files import check_apart, check_writable, write_whole

if TYPE_CHECKING:
    from crackgrow.calibration.result import Calibration
    from crackgrow.calibration.sn_curves import SnCurve
    from crackgrow.case.base import Case

_CaseFile = Annotated[Path, typer.Argument(metavar="CASE", help="A crack-growth or s-n case.")]
_Tests = Annotated[Path | None, typer.Option(metavar="TABLE", help="Tested lives, with their run-outs and ranges.")]
_Where = Annotated[
    list[str] | None, typer.Option(metavar="HEADING=CELL", help="Use only such rows of the table; may be repeated.")
]
_Encoding = Annotated[str | None, typer.Option(metavar="NAME", help="Of the table, if it is misjudged.")]
_Columns = Annotated[
    list[str] | None, typer.Option(metavar="NAME=HEADING", help="Say which column is which; may be repeated.")
]
_Samples = Annotated[int | None, typer.Option(metavar="N", help="Of the case's random inputs.")]
_Plot = Annotated[Path | None, typer.Option(metavar="FILE", help="Draw the comparison, as PNG, SVG or PDF.")]
# The terminal shows a curve between these lives.
_SHOWN_LIVES = (1e4, 1e9)


def _checked_case(path: Path, read: list[Path | None], written: Path | None, plot: Path | None, force: bool) -> "Case":
    """Refuses the files to be written before any work is done."""
    from crackgrow.case.toml_file import load

    case = load(path)
    read = [*read, *case.files_read()]
    if written is not None:
        check_apart(written, [*read, plot])
        check_writable(written, force)
    if plot is not None:
        check_apart(plot, read)
        check_picture(plot, force)
    return case


def _reading(column: list[str] | None, where: list[str] | None, encoding: str | None) -> dict[str, Any]:
    from crackgrow.tables.naming import from_options

    chosen: dict[str, list[str]] = {}
    for heading, sign, cell in (option.partition("=") for option in where or ()):
        if not sign:
            raise InputError(f"--where: expected HEADING=CELL, not '{heading}'")
        chosen.setdefault(heading, []).append(cell)
    return {"columns": from_options(column or ()), "where": chosen or None, "encoding": encoding}


def _calibration_text(found: "Calibration") -> str:
    from crackgrow.report.terminal import Screen

    screen, run_out = Screen(), found.comparison.get("run_out")
    rows = (
        [f"{path} [{x.unit}]" if x.unit else path, *(figure(n, 4) for n in (x.start, x.value, x.low, x.high))]
        for path, x in found.inputs.items()
    )
    screen.table(table("Fitted inputs", ["input", "start", "fitted", "95 % from", "to"], rows, "l"))
    facts = [Fact("Misfit", figure(found.misfit, 2), "RMS of the difference in reliability index")]
    if run_out is not None:
        facts = [
            Fact("Tests", f"{counted(int((~run_out).sum()), 'failure')} and {counted(int(run_out.sum()), 'run-out')}"),
            Fact("Misfit", figure(found.misfit, 2), "RMS of log10 of predicted over tested life"),
        ]
    screen.heading("The fit")
    screen.facts([*facts, Fact("Added scatter", figure(found.scatter, 2), "standard deviation of log10 life")])
    return screen.text()


def calibrate(
    case: _CaseFile,
    fit: Annotated[
        list[str], typer.Option(metavar="PATH", help="An input to fit, such as cracks.0.depth.mean; may be repeated.")
    ],
    tests: _Tests = None,
    sn_class: Annotated[
        str | None, typer.Option("--class", metavar="NAME", help="An S-N class, such as dnv-air-F, or an s-n case.")
    ] = None,
    scatter: Annotated[
        float | None, typer.Option(metavar="SD", help="The added scatter in log10 life, if it is known.")
    ] = None,
    column: _Columns = None,
    where: _Where = None,
    encoding: _Encoding = None,
    samples: _Samples = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="OUT.toml", help="Write the calibrated case.")
    ] = None,
    plot: _Plot = None,
    as_json: Json = False,
    force: Force = False,
) -> None:
    """Fit inputs of a case to tested lives, or to an S-N class's probability of failure against time."""
    from crackgrow.calibration import fitting
    from crackgrow.results.tallies import strict

    given = _checked_case(case, [tests, Path(sn_class) if sn_class else None], output, plot, force)
    options: dict[str, Any] = _reading(column, where, encoding) | {"samples": samples}
    found = fitting.calibrate(given, fit, tests=tests, sn_class=sn_class, scatter=scatter, **options)
    if output is not None:
        write_whole(output, found.to_toml().encode(), force)
    if plot is not None:
        from crackgrow.report import figures

        warn(*figures.save(figures.calibration_figure(found), plot, force))
    if as_json:
        inputs = {path: each._asdict() for path, each in found.inputs.items()}
        show_json(strict(vars(found) | {"inputs": inputs, "case": found.to_toml()}))
    else:
        show(_calibration_text(found))
    warn(*found.warnings)
    for path in filter(None, (output, plot)):
        say(f"Wrote {path}")


def _columns(curve: "SnCurve", shown: Units) -> dict[str, Any]:
    lives = dict(zip(("2.3 %", "median", "97.7 %"), curve.cycles, strict=True))
    lives |= {f"{curve.sn_class} {name}": cycles for name, cycles in curve.class_cycles.items()}
    return {shown.label("range", "MPa"): shown.convert(curve.ranges, "MPa")} | lives


def _curve_text(curve: "SnCurve", shown: Units) -> str:
    from crackgrow.report.terminal import Screen

    screen, columns = Screen(), _columns(curve, shown)
    low, median, high = (figure(shown.convert(limit, "MPa"), 3) for limit in curve.fatigue_limit)
    band = f"2.3 to 97.7 %: {low} to {high}" * (low != high)
    screen.facts([Fact(shown.label("Fatigue limit", "MPa"), median if curve.fatigue_limit.median else "none", band)])
    in_view = (curve.cycles.high > _SHOWN_LIVES[0]) & (curve.cycles.low < _SHOWN_LIVES[1])
    rows = ([f"{x:.3g}" for x in row] for row in zip(*(x[in_view][::-1] for x in columns.values()), strict=True))
    screen.table(table(f"Cycles at R = {figure(curve.stress_ratio, 2)}", list(columns), rows))
    return screen.text()


def sn_curve(
    case: _CaseFile,
    sn_class: Annotated[
        str | None, typer.Option("--class", metavar="NAME", help="An S-N class to set beside it, such as dnv-air-F.")
    ] = None,
    tests: _Tests = None,
    column: _Columns = None,
    where: _Where = None,
    encoding: _Encoding = None,
    samples: _Samples = None,
    plot: _Plot = None,
    lives: Annotated[Path | None, typer.Option("--csv", metavar="OUT.csv", help="Write the curves.")] = None,
    units: ShownUnits = UnitSystem.mm,
    as_json: Json = False,
    force: Force = False,
) -> None:
    """Draw a case's S-N curve, with its scatter band and fatigue limit, beside a class and tests."""
    from crackgrow.calibration import sn_curves
    from crackgrow.results.tallies import strict

    given, shown = _checked_case(case, [tests], lives, plot, force), Units(units)
    options: dict[str, Any] = _reading(column, where, encoding) | {"samples": samples}
    found = sn_curves.sn_curve(given, sn_class=sn_class, tests=tests, **options)
    if lives is not None:
        columns, text = _columns(found, shown), io.StringIO()
        csv.writer(text, lineterminator="\n").writerows([columns, *zip(*columns.values(), strict=True)])
        write_whole(lives, text.getvalue().encode(), force)
    if plot is not None:
        from crackgrow.report import figures

        warn(*figures.save(figures.sn_curve_figure(found, units), plot, force))
    if as_json:
        bands = {name: getattr(found, name)._asdict() for name in ("cycles", "fatigue_limit")}
        show_json(strict(vars(found) | bands | {"units": {"ranges": "MPa", "fatigue_limit": "MPa"}}))
    else:
        show(_curve_text(found, shown))
    warn(*found.warnings)
    for path in filter(None, (lives, plot)):
        say(f"Wrote {path}")
