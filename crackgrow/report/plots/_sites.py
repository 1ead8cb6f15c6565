"""Many sites: which are the worst, and the probability that any fails."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from crackgrow.display.text import printable
from crackgrow.errors import InputError
from crackgrow.report.plots._probabilities import draw_probabilities
from crackgrow.report.plots.style import ALERT, BLUE, INK, legend, literal, number_ticks, remark, shortened, start
from crackgrow.report.samples import summary_of, units_of
from crackgrow.results.result import Result
from crackgrow.results.sites import deciding


def _summary(result: Result) -> Mapping[str, Any]:
    if "system" not in (summary := summary_of(result)):
        raise InputError("this picture needs [sites] in the case, and a life at each")
    return summary


def system_probability(result: Result, ax: Axes | None = None) -> Axes:
    """The probability that any site has failed, with its confidence band; with any inspections too."""
    if "life" not in (system := _summary(result)["system"]):
        raise InputError("this picture needs a population; make an input random")
    return draw_probabilities(result, start(ax, units_of(result).clock, "probability that any site fails"), system, "")


def worst_sites(result: Result, ax: Axes | None = None, *, count: int = 20) -> Axes:
    """The worst sites' probabilities of failure with their intervals; or their lives, where no probability is asked."""
    sites, shown, required = _summary(result)["sites"], units_of(result), result.case.required
    worst = sorted(sites, key=lambda site: site["rank"])[:count]
    found = [deciding(site, required.cycles if required else None) if "life" in site else None for site in worst]
    if first := next(filter(None, found), None):
        label, limit = (
            f"probability of failing by {shown.when(first[1]['cycles'])}",
            required and required.failure_probability,
        )
        rows = [[each[1][key] if each else None for key in ("value", "lower", "upper")] for each in found]
    else:
        label = shown.label("median life" if result.samples > 1 else "life", "cycle")
        lives = (site["life"]["median"] if "life" in site else site[result.main_result] for site in worst)
        rows, limit = (
            [[shown.convert(life, "cycle")] * 3 for life in lives],
            required and shown.convert(required.cycles, "cycle"),
        )
    value, lower, upper = np.array(rows, float).T
    places, is_seen, is_unknown = np.arange(len(worst)), value > 0, np.isnan(value)
    ax = start(ax, label, "")
    errors = np.maximum([value - lower, upper - value], 0)[:, is_seen]
    ax.errorbar(value[is_seen], places[is_seen], xerr=errors, fmt="o", color=BLUE, markersize=4, capsize=2)
    if (is_bounded := (value == 0) & (upper > 0)).any():
        ax.plot(upper[is_bounded], places[is_bounded], "<", color=BLUE, fillstyle="none", label="upper limit only")
    for place, site in zip(places[~is_seen & ~is_bounded], np.array(worst)[~is_seen & ~is_bounded], strict=True):
        words = "no answer" if "invalid" in (site.get("stop_reasons") or [site["stop_reason"]]) else "no failure"
        style: Any = {"color": ALERT, "fontsize": 8, "va": "center", "transform": ax.get_yaxis_transform()}
        ax.text(0.01, place, words if is_unknown[place] else "fails at once", **style)
    if limit:
        ax.axvline(limit, color=INK, linewidth=0.8, linestyle="--", label="allowed" if first else "required")
    if (is_seen | is_bounded).any():
        ax.set_xscale("log")
    ax.set_ylim(len(worst) - 0.5, -0.5)
    ax.set_yticks(places, [shortened(printable(site["name"])) for site in worst], fontsize=8, **literal())
    number_ticks(ax.xaxis, log=ax.get_xscale() == "log")
    legend(ax, loc="best")
    remark(ax, f"the worst {len(worst)} of {len(sites):,}" * (len(worst) < len(sites)))
    return ax
