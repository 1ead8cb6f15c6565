"""Joins the commands, and turns every failure into a message and an exit status."""

import errno
import os
from collections.abc import Sequence
from typing import Annotated, Any

import typer

from crackgrow.cli import calibrate, example, fit, pictures, presets, run, validate
from crackgrow.cli.streams import say, show
from crackgrow.errors import InputError
from crackgrow.version import __version__

# Typer does not export it, and takes it from Click or from its own copy, by version.
_UsageError: Any = typer.BadParameter.__base__
_BAD_PATHS = (errno.ENOENT, errno.ENOTDIR, errno.EISDIR, errno.ENAMETOOLONG, errno.ELOOP)

app = typer.Typer(add_completion=False, rich_markup_mode=None, context_settings={"help_option_names": ["-h", "--help"]})
_FROM_RESULTS = (pictures.plot, pictures.report, pictures.table)
_FROM_TESTS = (fit.fit, calibrate.calibrate, calibrate.sn_curve)
for command in (run.run, example.example, *_FROM_RESULTS, *_FROM_TESTS, presets.presets, validate.validate):
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        show(f"crackgrow {__version__}\n")
        raise typer.Exit


@app.callback()
def _crackgrow(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Fatigue growth of interacting, coalescing cracks, for one case or a whole population.

    \b
    To start:
      crackgrow example three-cracks
      crackgrow run three-cracks.toml

    The exit status is 0 for success, 2 for bad input and 1 otherwise.
    """


def _explain(error: Exception) -> tuple[str, int]:
    if isinstance(error, _UsageError):
        name = error.ctx.command_path if error.ctx else "crackgrow"
        return f"{error.format_message()} (see '{name} --help')", 2
    if isinstance(error, InputError):
        return str(error), 2
    if isinstance(error, OSError):
        place = f"{error.filename}: " * bool(error.filename)
        return place + (error.strerror or str(error)), 2 if error.errno in _BAD_PATHS else 1
    if isinstance(error, MemoryError):
        return "out of memory; stream a large study to a file with -o", 1
    return f"{type(error).__name__}: {error} (set CRACKGROW_DEBUG=1 to see where)", 1


def invoke(arguments: Sequence[str]) -> int:
    """Runs one command line, and returns its exit status."""
    commands = typer.main.get_command(app)
    try:
        with commands.make_context("crackgrow", list(arguments) or ["--help"]) as context:
            commands.invoke(context)
    except typer.Exit as done:
        return done.exit_code
    except Exception as error:
        if os.environ.get("CRACKGROW_DEBUG"):
            raise
        message, status = _explain(error)
        # A reader that has seen enough, such as `head`, needs no telling.
        if not isinstance(error, BrokenPipeError):
            say(message, "error: ")
        return status
    return 0
