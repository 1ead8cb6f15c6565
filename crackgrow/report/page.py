"""The report: one HTML page that needs no other file, no network and no script."""

from base64 import b64encode
from collections.abc import Iterator, Mapping
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
from pydantic import ValidationError

from crackgrow.case.targets import SignOff
from crackgrow.case.toml_file import explain
from crackgrow.display.text import printable
from crackgrow.errors import InputError
from crackgrow.report import figures
from crackgrow.report.answers import answers
from crackgrow.report.caveats import caveats
from crackgrow.report.inputs import input_tables
from crackgrow.report.methods import as_run, method
from crackgrow.report.plots.fonts import missing_letters
from crackgrow.report.samples import summary_of, units_of
from crackgrow.results.files import check_writable, write_whole
from crackgrow.results.result import Result
from crackgrow.version import __version__

# A picture that is heavier as lines goes in as pixels.
_MOST_SVG_BYTES = 250_000


class _Image(NamedTuple):
    """Without a source, the caption says why."""

    caption: str
    source: str = ""
    wide: bool = False


def _images(result: Result, units: str) -> Iterator[_Image]:
    for name, picture in figures.available(result).items():
        # Replaying a sample may take as long as a compilation, and may need the user's own functions.
        if picture.takes("sample") and not len(result.kept_samples):
            continue
        try:
            figure = figures.result_figure(result, name, units=units)
        except InputError as error:
            yield _Image(f"{picture.caption}: not drawn, as {printable(error)}.")
            continue
        kind, content = "svg+xml", figures.encoded(figure, "svg")
        if len(content) > _MOST_SVG_BYTES and not missing_letters(figure):
            kind, content = "png", figures.encoded(figure, "png")
        caption = picture.caption.replace("against cycles", "against time" if result.cycles_per else "against cycles")
        yield _Image(caption, f"data:image/{kind};base64,{b64encode(content).decode()}", name == "beach-marks")


def _signed(result: Result, given: Mapping[str, Any]) -> dict[str, str]:
    """The case's `[report]`, under what is given now."""
    try:
        now = SignOff.model_validate(given)
    except ValidationError as error:
        raise InputError(explain(error, given)) from None
    return {key: printable(text) for each in (result.case.report or (), now) for key, text in each if text}


def page(result: Result, units: str = "mm", sign_off: Mapping[str, Any] | None = None) -> str:
    """The verdict and the answer; then warnings, pictures, tables, inputs, the method, caveats and signatures."""
    summary, shown, signed = summary_of(result), units_of(result, units), _signed(result, sign_off or {})
    case = as_run(result)
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    template = environment.from_string(files("crackgrow.report").joinpath("page.html").read_text(encoding="utf-8"))
    return template.render(
        answers=answers(result, summary, shown),
        summary=summary,
        warnings=[printable(warning) for warning in summary["warnings"]],
        images=list(_images(result, units)),
        inputs=input_tables(result, shown),
        method=[printable(line) for line in method(case, summary)],
        caveats=[printable(line) for line in caveats(case, summary)],
        signed=signed,
        version=__version__,
    )


def write_page(result: Result, path: Path, units: str, force: bool, sign_off: Mapping[str, Any]) -> None:
    """An older file of that name survives a failure."""
    check_writable(path, force)
    write_whole(path, page(result, units, sign_off).encode(), force)
