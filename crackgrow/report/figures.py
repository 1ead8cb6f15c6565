"""Whole figures for files and pages: which pictures a result has, and how they are saved. Needs no display."""

import inspect
import io
import textwrap
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from crackgrow.case.sites import AXIS
from crackgrow.display.text import printable
from crackgrow.errors import InputError, nearest
from crackgrow.report import plots
from crackgrow.report.plots._questions import has_solution_picture
from crackgrow.report.plots.fonts import fallback_fonts, missing_letters
from crackgrow.report.plots.growth.wall import has_wall_picture
from crackgrow.report.plots.style import LITERAL, SIZE, SQUARE, WIDE
from crackgrow.report.samples import first_point, summary_of, usual_sample
from crackgrow.results.files import write_whole
from crackgrow.results.result import Result
from crackgrow.results.statistics import is_life
from crackgrow.validation.check import Group

if TYPE_CHECKING:
    from crackgrow.calibration.result import Calibration
    from crackgrow.calibration.sn_curves import SnCurve
    from crackgrow.growth.fitting import Fit

# Matplotlib has one set of settings for all threads.
_SETTINGS = threading.RLock()
# Without a date, the same result gives the same file.
_METADATA: dict[str, dict[str, Any]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


class Picture(NamedTuple):
    """A plot, and the results that it suits."""

    draw: Callable[..., Any]
    caption: str
    suits: Callable[[Result], Any]

    def takes(self, option: str) -> bool:
        """Whether the plot has this keyword."""
        return option in inspect.signature(self.draw).parameters


def of_analysis(*names: str) -> Callable[[Result], bool]:
    """Suits every result of these analyses."""
    return lambda result: result.case.analysis in names


def _has(key: str) -> Callable[[Result], bool]:
    return lambda result: key in first_point(result)


def _is_assessed(result: Result) -> bool:
    return "history.kr" in result.units and "assessment_curve.kr" in result.units


def _is_ring(result: Result) -> bool:
    case: Any = result.case
    return case.analysis == "crack-growth" and case.geometry.record.is_ring


def _is_elliptical(result: Result) -> bool:
    case: Any = result.case
    return case.analysis == "crack-growth" and case.geometry.record.is_elliptical


# The most telling first.
PICTURES = [
    Picture(plots.worst_sites, "The worst sites", lambda r: AXIS in r.axes and "system" in summary_of(r)),
    Picture(
        plots.system_probability,
        "The probability that any site fails",
        lambda r: AXIS in r.axes and "life" in summary_of(r).get("system", ()),
    ),
    Picture(
        plots.solution, "The input that just meets the target", lambda r: AXIS not in r.axes and has_solution_picture(r)
    ),
    Picture(plots.sweep, "The result along the sweep", lambda r: r.axes and AXIS not in r.axes),
    Picture(plots.sweep_map, "The result over two swept inputs", lambda r: len(r.axes) > 1),
    Picture(plots.distribution, "The distribution of the result", lambda r: r.samples > 1),
    Picture(
        plots.failure_probability, "The probability of failure", lambda r: r.samples > 1 and is_life(r.main_result)
    ),
    Picture(plots.hazard, "The probability of failing in one flight or year", _has("hazard")),
    Picture(plots.annual_probability, "The annual probability of failure", _has("annual_failure_probability")),
    Picture(plots.updated_inputs, "What the observations say of the inputs", _has("updated")),
    Picture(plots.epistemic_band, "The probability of failure, over what is not known", _has("epistemic")),
    Picture(plots.size_bands, "The size of the largest crack", _has("sizes")),
    Picture(plots.sensitivity, "Which inputs cause the scatter", _has("sensitivity")),
    Picture(plots.strength_by_size, "Residual strength against crack size", _has("residual_strength")),
    Picture(plots.strength_by_time, "Residual strength over the life", _has("residual_strength")),
    Picture(plots.assessment_diagram, "The path on the failure assessment diagram", _is_assessed),
    Picture(plots.beach_marks, "Crack fronts across the section, true to scale", of_analysis("crack-growth")),
    Picture(plots.crack_size, "Crack size against cycles", of_analysis("crack-growth")),
    Picture(plots.aspect_ratio, "Aspect ratio against cycles", _is_elliptical),
    Picture(plots.delta_k, "ΔK against cycles, at the load's largest range", of_analysis("crack-growth")),
    Picture(plots.ring, "Crack fronts round the pipe, true to scale", _is_ring),
    Picture(plots.wall_stress, "The stress through the uncracked wall", lambda r: has_wall_picture(r.case)),
    Picture(plots.miners_sum, "Miner's sum over the life", of_analysis("s-n")),
    Picture(plots.design_curve, "The load on the design curve", of_analysis("asme-nb3200")),
    Picture(plots.master_curve, "The load on the master curve", of_analysis("asme-structural-stress")),
    Picture(plots.j_moment, "J against bending moment", of_analysis("pipe-j")),
    Picture(plots.stress_strain, "Ramberg-Osgood fits", of_analysis("pipe-j", "ramberg-osgood")),
    Picture(plots.haigh, "The Haigh diagram at the notch root", of_analysis("notch")),
    Picture(plots.plane_damage, "Damage against the plane's angle", of_analysis("biaxial")),
]


def available(result: Result) -> dict[str, Picture]:
    """By name, the most telling first."""
    return {each.draw.__name__.replace("_", "-"): each for each in PICTURES if each.suits(result)}


@contextmanager
def own_style() -> Iterator[None]:
    """A file looks the same whatever the user's settings, some of which would need LaTeX or a display."""
    own = {"svg.hashsalt": "crackgrow", "font.family": ["sans-serif", *fallback_fonts()]}
    with _SETTINGS, matplotlib.style.context(["default", own]), warnings.catch_warnings():
        # Matplotlib would warn of each letter, and `save` warns once.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def _blank(size: tuple[float, float]) -> tuple[Figure, Axes]:
    figure = Figure(size, layout="constrained")
    return figure, figure.add_subplot()


def _add_title(figure: Figure, title: str) -> None:
    lines = textwrap.wrap(printable(title), int(9 * figure.get_figwidth()), max_lines=2, placeholder="...")
    figure.suptitle("\n".join(lines), x=0.01, ha="left", fontweight="bold", **LITERAL)
    figure.set_figheight(figure.get_figheight() + 0.25 * len(lines))


@own_style()
def result_figure(result: Result, kind: str | None, *, units: str, title: str = "", **chosen: int | None) -> Figure:
    """One of `available`, by default the first that takes the `sample` or the `point` chosen."""
    pictures = available(result)
    if not pictures:
        raise InputError("this result has no pictures")
    options: dict[str, Any] = {key: value for key, value in chosen.items() if value is not None}
    if kind is None:
        kind = next((name for name, each in pictures.items() if all(map(each.takes, options))), next(iter(pictures)))
    name = kind.strip().lower().replace("_", "-")
    if name not in pictures:
        raise InputError(f"this result has no picture '{kind}'; {nearest(name, pictures)}")
    picture = pictures[name]
    for option in options:
        if not picture.takes(option):
            raise InputError(f"--{option}: does not apply to the picture '{name}'")
    if picture.takes("point"):
        options.setdefault("point", result.governing_point)
    if picture.takes("sample") and result.axes.keys() & {"geometry.kind", AXIS}:
        result = result.replay(options.pop("sample", usual_sample(result)))
    figure, ax = _blank({plots.beach_marks: WIDE, plots.ring: SQUARE}.get(picture.draw, SIZE))
    picture.draw(result, ax, **options, **({"units": units} if picture.takes("units") else {}))
    if picture.draw is plots.beach_marks:
        # The section fills the width, and its labels and scale take a fixed height.
        shape = np.ptp(ax.get_ylim()) / np.ptp(ax.get_xlim())
        figure.set_figheight(min(0.93 * WIDE[0] * shape, 4.6) + 1.55)
    if printable(title).strip():
        _add_title(figure, title)
    return figure


@own_style()
def validation_figure(groups: Sequence[Group]) -> Figure:
    """A panel for the growing cracks, and one for each other group with tested lives."""
    panels = [[group for group in groups if group.name in ("plates", "t-joints")]]
    panels += [[group] for group in groups if group.rows and group not in panels[0]]
    panels = [panel for panel in panels if panel] or [[]]
    figure = Figure((0.9 * SQUARE[0] * len(panels), 0.9 * SQUARE[1]), layout="constrained")
    for place, panel in enumerate(panels, 1):
        plots.predicted_life(panel, figure.add_subplot(1, len(panels), place))
    return figure


@own_style()
def fit_figure(fit: "Fit") -> Figure:
    """Measured rates and the fitted law."""
    figure, ax = _blank(SIZE)
    plots.growth_rates(fit, ax)
    return figure


@own_style()
def calibration_figure(found: "Calibration") -> Figure:
    """The calibrated case against its tests or its class."""
    figure, ax = _blank(SQUARE if "tested" in found.comparison else SIZE)
    plots.calibration(found, ax)
    return figure


@own_style()
def sn_curve_figure(curve: "SnCurve", units: str) -> Figure:
    """A case's S-N curve."""
    figure, ax = _blank(SIZE)
    plots.sn_curve(curve, ax, units=units)
    return figure


@own_style()
def encoded(figure: Figure, form: str) -> bytes:
    """As "png", "svg" or "pdf". Letters that no font here has stay text in an SVG, for the viewer's fonts to draw."""
    content = io.BytesIO()
    with matplotlib.rc_context({"svg.fonttype": "none" if missing_letters(figure) else "path"}):
        figure.savefig(content, format=form, dpi=180, bbox_inches="tight", metadata=_METADATA.get(form))
    return content.getvalue()


def save(figure: Figure, path: Path, force: bool) -> list[str]:
    """In the form that the name ends with. Gives any warning."""
    form = path.suffix.lower()[1:]
    write_whole(path, encoded(figure, form), force)
    if form == "svg" or not (missing := missing_letters(figure)):
        return []
    return [f"{path}: no installed font has the letters {missing[:20]}; install Noto Sans CJK, or write an .svg"]
