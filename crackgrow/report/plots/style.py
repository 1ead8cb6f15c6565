"""The look that all pictures share. Matplotlib's own settings are left alone."""

import math
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.ticker import Formatter, LogLocator, MaxNLocator, NullFormatter

from crackgrow.display.text import printable
from crackgrow.report.plots.fonts import fallback_fonts

# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555")
BLUE, ORANGE, GREEN = COLOURS[:3]
INK, GREY, ALERT = "#1f2933", "#7b8794", "#c81e1e"
DASHES = ("-", "--", "-.", ":")
SIZE, WIDE, SQUARE = (6.4, 4.0), (10.0, 4.2), (5.6, 5.4)
_LONGEST_LABEL = 30
# Keyword arguments under which text is drawn as it stands.
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}


def literal() -> dict[str, Any]:
    """The same for a name of the user's, which may be in any alphabet."""
    return LITERAL | {"fontfamily": [*matplotlib.rcParams["font.family"], *fallback_fonts()]}


def start(ax: Axes | None, x: str, y: str, size: tuple[float, float] = SIZE) -> Axes:
    """Labelled axes, new unless they are given."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=size, layout="constrained")[1]
    ax.set_xlabel(printable(x), **LITERAL)
    ax.set_ylabel(printable(y), **LITERAL)
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(GREY)
    ax.tick_params(which="both", color=GREY, labelsize=9)
    ax.grid(color="#e4e7eb", linewidth=0.6)
    ax.set_axisbelow(True)
    return ax


def remark(ax: Axes, *parts: str) -> None:
    """A small line above the axes, on what is and is not shown."""
    if text := "; ".join(filter(None, parts)):
        ax.set_title(printable(text), loc="right", fontsize=8.5, color="#52606d", wrap=True, **literal())


def legend(ax: Axes, **options: Any) -> None:
    """Of whatever has a label."""
    if ax.get_legend_handles_labels()[0]:
        made = ax.legend(**{"fontsize": 8.5, "title_fontsize": 8.5, "edgecolor": "none", "framealpha": 0.85} | options)
        for text in [*made.get_texts(), made.get_title()]:
            text.set(**literal())


def _as_power(value: float) -> str:
    mantissa, exponent = f"{value:.5e}".split("e")
    return f"{mantissa.rstrip('0').rstrip('.')}e{int(exponent)}".removesuffix("e0")


def _is_plain(value: float) -> bool:
    return not value or not math.isfinite(value) or 0.999e-3 < abs(value) < 1e5


def short(value: float, _: Any = None) -> str:
    """Such as 2,500 and 1.5e6."""
    return f"{value:,.6g}" if _is_plain(value) else _as_power(value)


class _Ticks(Formatter):
    """An axis has plain numbers throughout, or else powers of ten throughout, written as in a case file."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return short(x)

    def format_ticks(self, values: Any) -> list[str]:
        low, high = sorted(self.axis.get_view_interval())  # type: ignore[union-attr]
        # What should be 0 on a linear axis may be a rounding error.
        is_linear = self.axis.get_scale() == "linear"  # type: ignore[union-attr]
        values = [0.0 if is_linear and abs(value) < 1e-12 * (high - low) else value for value in values]
        plain = all(_is_plain(value) for value in values if low <= value <= high)
        return [f"{value:,.6g}" if plain else _as_power(value) for value in values]


def number_ticks(axis: Any, *, log: bool = False) -> None:
    """The one style of tick, on an axis whose data are drawn, however few decades it spans."""
    low, high = sorted(axis.get_view_interval())
    if log and low > 0:
        if high < 4 * low:
            axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        elif high < 1e3 * low:
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_minor_formatter(NullFormatter())
    axis.set_major_formatter(_Ticks())


def shortened(name: str) -> str:
    """To fit in a picture."""
    return name if len(name) <= _LONGEST_LABEL else f"{name[: _LONGEST_LABEL - 1]}…"


def mark_times(ax: Axes, times: Any, label: str, dashes: str = ":") -> None:
    """Upright lines across the axes."""
    ax.vlines(times, 0, 1, transform=ax.get_xaxis_transform(), color=GREY, linestyle=dashes, linewidth=1, label=label)  # type: ignore[arg-type]
