"""The method behind a result, in a few sentences for whoever checks it."""

from collections.abc import Mapping
from typing import Any

from crackgrow.case import registry
from crackgrow.case.base import Case

_SAMPLING = {"random": "at random", "latin-hypercube": "by Latin hypercubes", "sobol": "by scrambled Sobol sequences"}


def method(case: Case, summary: Mapping[str, Any]) -> list[str]:
    """What was done for this case."""
    lines = list(registry.named(case.analysis).method(case, summary["backend"]))
    if "seed" in summary:
        drawn = _SAMPLING[summary["sampling"]]
        lines.append(f"Any distribution is sampled {drawn}, from seed {summary['seed']}.")
        lines.append("Intervals cover the error of sampling alone, not that of the model or of its inputs.")
    return lines
