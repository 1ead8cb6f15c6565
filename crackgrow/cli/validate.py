"""`crackgrow validate`."""

from pathlib import Path
from typing import Annotated

import typer

from crackgrow.cli.options import Force, Json
from crackgrow.cli.pictures import check_picture
from crackgrow.cli.streams import say, show, show_json

# The other groups' lives are listed with --all.
_ALWAYS_LISTED = ("plates", "t-joints")


def validate(
    names: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[GROUP]...",
            help="Any of plates, t-joints, asme, ramberg-osgood, notch, biaxial, rows, hydrogen, stress-intensity. "
            "All by default.",
        ),
    ] = None,
    as_json: Json = False,
    everything: Annotated[bool, typer.Option("--all", help="List every check and every life.")] = False,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw predicted against tested life, as PNG, SVG or PDF.")
    ] = None,
    force: Force = False,
) -> None:
    """Recompute the published tables and compare. The exit status is 1 if a check fails."""
    from crackgrow import validation
    from crackgrow.report import checks
    from crackgrow.report.terminal import Screen

    if plot is not None:
        check_picture(plot, force)
    say("Recomputing. The first time, this compiles several kernels.")
    groups = validation.validate(names or ())
    every = [check for group in groups for check in group.checks]
    failed = [check for check in every if not check.passed]
    if plot is not None:
        from crackgrow.report import figures

        figures.save(figures.validation_figure(groups), plot, force)
    if as_json:
        show_json(checks.as_json(groups))
    else:
        screen = Screen()
        for group in groups:
            if group.rows and (everything or names or group.name in _ALWAYS_LISTED):
                screen.table(checks.lives(group))
            if everything:
                screen.table(checks.listing(f"{group.name}: checks", group.checks))
            screen.items(f"{group.name}: caveats", group.caveats)
        screen.table(checks.tally(groups))
        if failed:
            screen.table(checks.listing("Failed checks", failed))
        show(screen.text())
    if failed:
        say(f"{len(failed)} of {len(every)} checks failed", "error: ")
        raise typer.Exit(1)
