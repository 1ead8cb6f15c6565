"""`crackgrow fit`."""

import csv
import io
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from crackgrow.cli.options import Force, Json
from crackgrow.cli.pictures import check_picture
from crackgrow.cli.streams import show, show_json, warn
from crackgrow.display.text import csv_text, printable
from crackgrow.results.files import check_apart, check_writable, write_whole

if TYPE_CHECKING:
    from crackgrow.growth.fitting import Fit


def _measure(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def _as_json(found: "Fit") -> dict[str, Any]:
    from crackgrow.results.tallies import strict

    return strict(vars(found) | {"specimens": [each._asdict() for each in found.specimens], "toml": found.to_toml()})


def _as_toml(found: "Fit") -> str:
    """The specimens go in comments, so that the whole output pastes into a case."""
    names = [printable(each.name) for each in found.specimens]
    width = max(map(len, ["specimen", *names]))
    lines = [f"# {'specimen':<{width}}  {'C':>10}  {'m':>7}  {'misfit':>8}"]
    for name, each in zip(names, found.specimens, strict=True):
        lines.append(f"# {name:<{width}}  {each.C:>10.4e}  {each.m:>7.4f}  {100 * each.misfit:>6.2f} %")
    return "\n".join([*lines, "", found.to_toml()])


def _rates(found: "Fit") -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["specimen", printable(f"delta_k [{found.k_unit}]"), printable(f"rate [{found.rate_unit}]")])
    for each in found.specimens:
        writer.writerows([csv_text(each.name), *pair] for pair in zip(each.delta_k, each.rate, strict=True))
    return text.getvalue().encode()


def fit(
    data: Annotated[Path, typer.Argument(metavar="TABLE", help="Crack size against cycles, or da/dN against ΔK.")],
    geometry: Annotated[
        str | None,
        _measure("KIND", "centre, edge, double-edge, compact, hole, double-hole or surface; none for rates."),
    ] = None,
    width: Annotated[str | None, _measure("LENGTH", "The full width.")] = None,
    thickness: Annotated[str | None, _measure("LENGTH", "Of a compact specimen, or a surface crack's plate.")] = None,
    hole_radius: Annotated[str | None, _measure("LENGTH", "Of the hole that the crack starts from.")] = None,
    aspect_ratio: Annotated[float | None, _measure("A/C", "At the first reading, if that has only one size.")] = None,
    membrane_range: Annotated[str | None, _measure("STRESS", "Max less min.")] = None,
    bending_range: Annotated[str | None, _measure("STRESS", "On an edge or a surface crack.")] = None,
    force_range: Annotated[str | None, _measure("FORCE", "On a compact specimen.")] = None,
    m: Annotated[float | None, typer.Option("--m", metavar="M", help="Fix the exponent, and fit only C.")] = None,
    specimen: Annotated[list[str] | None, _measure("NAME", "Use this specimen only; may be repeated.")] = None,
    min_size: Annotated[str | None, _measure("LENGTH", "Leave out smaller cracks.")] = None,
    max_size: Annotated[str | None, _measure("LENGTH", "Leave out larger cracks.")] = None,
    min_delta_k: Annotated[str | None, _measure("K", "Leave out measured rates at a lower ΔK.")] = None,
    max_delta_k: Annotated[str | None, _measure("K", "Leave out measured rates at a higher ΔK.")] = None,
    column: Annotated[list[str] | None, _measure("NAME=HEADING", "Say which column is which; may be repeated.")] = None,
    encoding: Annotated[str | None, _measure("NAME", "Of the table, such as cp1251, if it is misjudged.")] = None,
    rate_unit: Annotated[str, _measure("UNIT", "Of C and the rates.")] = "m/cycle",
    k_unit: Annotated[str, _measure("UNIT", "Of K in the law.")] = "MPa*m^0.5",
    as_json: Json = False,
    rates: Annotated[Path | None, typer.Option("--csv", metavar="OUT.csv", help="Write the growth rates.")] = None,
    plot: Annotated[Path | None, _measure("FILE", "Draw the rates and the law, as PNG, SVG or PDF.")] = None,
    force: Force = False,
) -> None:
    """Fit the Paris law to measured crack sizes or growth rates, and print TOML to paste into a case.

    Bare numbers are mm, MPa and N; any may have a unit, as in --width "6 in". A bare ΔK is in --k-unit.
    """
    from crackgrow.growth.fitting import fit as fit_paris
    from crackgrow.tables.naming import from_options

    if rates is not None:
        check_apart(rates, [data, plot])
        check_writable(rates, force)
    if plot is not None:
        check_apart(plot, [data])
        check_picture(plot, force)
    found = fit_paris(
        data,
        geometry,
        width=width,
        thickness=thickness,
        hole_radius=hole_radius,
        aspect_ratio=aspect_ratio,
        membrane_range=membrane_range,
        bending_range=bending_range,
        force_range=force_range,
        m=m,
        specimens=specimen or None,
        min_size=min_size,
        max_size=max_size,
        min_delta_k=min_delta_k,
        max_delta_k=max_delta_k,
        columns=from_options(column or ()),
        encoding=encoding,
        rate_unit=rate_unit,
        k_unit=k_unit,
    )
    if rates is not None:
        write_whole(rates, _rates(found), force)
    if plot is not None:
        from crackgrow.report import figures

        figures.save(figures.fit_figure(found), plot, force)
    if as_json:
        show_json(_as_json(found))
    else:
        show(_as_toml(found))
    warn(*found.warnings)
