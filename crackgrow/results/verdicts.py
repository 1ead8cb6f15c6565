"""Whether a result meets `[required]`.

It is never met while the solver's error, the sampling's, a flag or a doubt could overturn that. It is then undecided,
and has its `causes`.
"""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crackgrow.case.batch import STOP
from crackgrow.results.probabilities import holders_of
from crackgrow.results.raw_run import CODES, FLAG, Record

# From best to worst.
OUTCOMES = MET, UNDECIDED, NOT_MET = "met", "undecided", "not met"
_PROBABILITIES = ("failure_probability", "annual_failure_probability")
# Warnings that cannot make a life too long. Any other is a doubt.
_HARMLESS = re.compile(
    r"has no effect|does nothing|is not used|its life is 0|solver\.rtol:|study\.(samples|service_cycles)"
)
# Beyond these ranges a formula is held on its safe side.
SAFE_FLAGS = {"toe_proportions"}


def doubts_among(warnings: Iterable[str]) -> list[str]:
    """Of the warnings about a case, those that keep a verdict from being met."""
    return [warning for warning in warnings if not _HARMLESS.search(warning)]


def _verdict(required: Mapping[str, Any], outcome: str, flags: Iterable[str], *causes: str) -> dict[str, Any]:
    """The flags and the doubts are causes too."""
    flags = list(dict.fromkeys(flags))
    left = [f"a range of validity is left within the required life: {', '.join(flags)}"] * bool(flags)
    return {
        "outcome": outcome,
        "cycles": required["cycles"],
        "flags": flags,
        "causes": [*causes, *left, *required.get("doubts", ())] * (outcome == UNDECIDED),
        "unchecked": required.get("unchecked", []),
    }


def is_by_probability(required: Mapping[str, Any]) -> bool:
    """Otherwise every sample must reach the required life."""
    return any(required.get(key) for key in _PROBABILITIES)


def of_lives(record: Record, rows: slice) -> NDArray[np.intp]:
    """Each row's place in `OUTCOMES`."""
    required = record.description.required
    lives, stopped = record.arrays[record.description.result][rows], record.arrays[CODES][rows] == STOP["cycle_limit"]
    margin = required["tolerance"] * required["cycles"]
    met = np.where(stopped, lives >= required["cycles"], lives > required["cycles"] + margin)
    for name in record.description.flag_meanings.keys() - SAFE_FLAGS:
        met &= ~(record.arrays[FLAG + name][rows] <= required["cycles"])
    met &= not required.get("doubts")
    return np.select([met, ~stopped & (lives <= required["cycles"] - margin)], [0, 2], 1)


def of_life(required: Mapping[str, Any], outcome: int, life: float, sample: Mapping[str, Any]) -> dict[str, Any]:
    """`sample` has its stop reason and its flags."""
    causes = []
    if np.isnan(life):
        causes.append("there is no answer")
    elif sample["stop_reason"] == "cycle_limit":
        causes += ["the run was stopped before the required life; raise stop.cycles"] * (life < required["cycles"])
    elif abs(life / required["cycles"] - 1) <= required["tolerance"]:
        causes.append("the life is within the solver's error of the required one")
    return _verdict(required, OUTCOMES[outcome], ranges_left(required, sample["flags"]), *causes)


def ranges_left(required: Mapping[str, Any], flags: Mapping[str, Any]) -> list[str]:
    """Those left within the required life, on which a verdict therefore rests."""
    return [name for name, flag in flags.items() if flag["cycles"] <= required["cycles"] and name not in SAFE_FLAGS]


def of_all(required: Mapping[str, Any], outcomes: Mapping[str, int], flags: Iterable[str]) -> dict[str, Any]:
    """The verdict on several samples or points is that of the worst."""
    counts = {outcome: outcomes.get(outcome, 0) for outcome in OUTCOMES}
    worst = [outcome for outcome, count in counts.items() if count][-1]
    return _verdict(required, worst, flags, f"it is undecided for {counts[UNDECIDED]:,} of them") | {"counts": counts}


def of_points(required: Mapping[str, Any], verdicts: list[dict[str, Any]]) -> dict[str, Any]:
    """Of a sweep of populations."""
    flags = (name for each in verdicts for name in each["flags"])
    return of_all(required, Counter(each["outcome"] for each in verdicts), flags)


def _basis(point: Mapping[str, Any]) -> tuple[str, Mapping[str, Any]]:
    """The probabilities that take most into account."""
    *_, (kind, holder) = holders_of(point).items()
    if kind == "population" and (rare := point.get("rare_event")):
        return "rare event", {**point, "failure_probability": rare}
    return kind, holder


def _check(found: Mapping[str, Any], allowed: float) -> dict[str, Any]:
    """It is met only if the top of the interval is, with every sample that has no answer as a failure."""
    most, worst = 1.0 if found["upper"] is None else found["upper"], found["worst_case"] or 0.0
    most = max(most, worst) if found["value"] is None else min(most + max(worst - found["value"], 0), 1.0)
    outcome = MET if most <= allowed else NOT_MET if (found["lower"] or 0) > allowed else UNDECIDED
    kept = {key: found[key] for key in ("cycles", "value", "lower", "upper", "worst_case")}
    return {"outcome": outcome, "allowed": allowed, "at_most": most} | kept


def _worst(required: Mapping[str, Any], holder: Mapping[str, Any], key: str) -> dict[str, Any]:
    """Of the years, the worst stands for all."""
    unknown = {"cycles": required["cycles"]} | dict.fromkeys(["value", "lower", "upper", "worst_case"])
    entries = [
        found
        for found in holder.get(key, ())
        if found["cycles"] == required["cycles"] or (key.startswith("annual") and found["cycles"] < required["cycles"])
    ]
    checks = (_check(found, required[key]) for found in entries or [unknown])
    return max(checks, key=lambda each: (OUTCOMES.index(each["outcome"]), each["at_most"]))


def _flags_matter(required: Mapping[str, Any], outside: Mapping[str, Any] | None, keys: list[str]) -> bool:
    """Unless the probabilities are known to be allowed even if each sample fails as it leaves a range."""
    return outside is None or any(_worst(required, outside, key)["outcome"] != MET for key in keys)


def of_population(required: Mapping[str, Any], point: Mapping[str, Any], flags: Mapping[str, Any]) -> dict[str, Any]:
    """`point` has all of one grid point's answers, and `flags` are those of its population."""
    (basis, holder), keys = _basis(point), [key for key in _PROBABILITIES if required.get(key)]
    checks = {key: _worst(required, holder, key) for key in keys}
    outcome = max((each["outcome"] for each in checks.values()), key=OUTCOMES.index)
    causes = ["sampling error, or samples without an answer, could overturn it"] * (outcome == UNDECIDED)
    left = ranges_left(required, point["updated"]["flags"] if "updated" in point else flags)
    in_tail = [name for each in point.get("rare_event", ()) for name in ranges_left(required, each["flags"])]
    is_flagged = in_tail or (left and _flags_matter(required, point.get("outside_ranges"), keys))
    if outcome == MET and (is_flagged or required.get("doubts")):
        outcome = UNDECIDED
    return _verdict(required, outcome, [*left, *in_tail], *causes) | {"basis": basis, **checks}
