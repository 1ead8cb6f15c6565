"""The report: one HTML page that needs no other file and no network."""

from base64 import b64encode
from collections.abc import Iterator, Mapping
from hashlib import sha256
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import numpy as np
from pydantic import ValidationError

from crackgrow.case.problems import explain
from crackgrow.case.sites import AXIS
from crackgrow.case.targets import SignOff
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
from crackgrow.results.sites import listing
from crackgrow.results.statistics import is_life
from crackgrow.results.table_export import as_csv
from crackgrow.version import __version__

# A picture that is heavier as lines goes in as pixels.
_MOST_SVG_BYTES = 250_000
_SITES_DRAWN = 3


class _Image(NamedTuple):
    """Without a source, the caption says why."""

    caption: str
    source: str = ""
    wide: bool = False


def _image(result: Result, name: str, caption: str, units: str, sample: int | None = None) -> _Image:
    try:
        figure = figures.result_figure(result, name, units=units, sample=sample)
    except InputError as error:
        return _Image(f"{caption}: not drawn, as {printable(error)}.")
    kind, content = "svg+xml", figures.encoded(figure, "svg")
    if len(content) > _MOST_SVG_BYTES and not missing_letters(figure):
        kind, content = "png", figures.encoded(figure, "png")
    caption = printable(caption.replace("against cycles", "against time" if result.cycles_per else "against cycles"))
    return _Image(caption, f"data:image/{kind};base64,{b64encode(content).decode()}", name == "beach-marks")


def _images(result: Result, units: str) -> Iterator[_Image]:
    """Of a sweep or of many sites, one that shows a single point shows the point that governs."""
    for name, picture in figures.available(result).items():
        # A population has no sample that stands for it, unless the case keeps one.
        is_shown = len(result.kept_samples) or (
            result.samples == 1 and is_life(result.main_result) and not result.case.solve
        )
        if not picture.takes("sample") or (is_shown and AXIS not in result.axes):
            yield _image(result, name, picture.caption, units)
    if "system" in (summary := summary_of(result)):
        yield from _images_of_sites(result, summary["ranking"], units)


def _images_of_sites(result: Result, ranking: list[str], units: str) -> Iterator[_Image]:
    """The worst sites' own first pictures: of a population, those of the sample with the median life."""
    cases = result.case.site_cases
    bad = {cases.names[index] for index in cases.faults} if cases else ()
    for name in [name for name in ranking if name not in bad][:_SITES_DRAWN]:
        try:
            site = result.site(name)
        except InputError as error:
            yield _Image(printable(f"{name}: not drawn, as {error}."))
            continue
        median = int(np.argsort(site.cycles)[(np.count_nonzero(~np.isnan(site.cycles)) - 1) // 2])
        label = name + ", in its sample of median life" * (result.samples > 1)
        for kind, picture in [each for each in figures.available(site).items() if each[1].takes("sample")][:1]:
            yield _image(site, kind, f"{label}. {picture.caption}", units, median)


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
        sites_csv=b64encode(as_csv(listing(summary, result._plan), shown)).decode() if "system" in summary else "",
        sorting=(sorting := files("crackgrow.report").joinpath("sorting.js").read_text(encoding="utf-8")),
        sorting_digest=b64encode(sha256(sorting.encode()).digest()).decode(),
        version=__version__,
    )


def write_page(result: Result, path: Path, units: str, force: bool, sign_off: Mapping[str, Any]) -> None:
    """An older file of that name survives a failure."""
    check_writable(path, force)
    write_whole(path, page(result, units, sign_off).encode(), force)
