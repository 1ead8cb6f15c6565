"""Exact statistics of one grid point's population, read in fixed blocks so that memory stays bounded."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.case.batch import STOP
from crackgrow.results import intervals
from crackgrow.results.probabilities import Tally, entries, estimate

BLOCK = 2**18
# A large population is sketched by one in this many of each sorted block's values.
_STRIDE = 128
_CURVE_POINTS = 101
_NONE = np.empty(0)


def is_life(name: str) -> bool:
    """Whether a column counts cycles to failure."""
    return name.endswith("cycles")


@dataclass
class _Moments:
    answered: int = 0
    finite: int = 0
    mean: float = 0.0
    squares: float = 0.0
    least: float = math.inf
    least_positive: float = math.inf
    greatest: float = -math.inf
    # The shortest life at which a sample was stopped unbroken.
    horizon: float = math.inf

    def add(self, finite: Floats) -> None:
        """Merges in sorted values by Chan's formula."""
        mean, total = float(finite.mean()), self.finite + len(finite)
        shift = mean - self.mean
        self.squares += float(np.square(finite - mean).sum()) + shift * shift * self.finite * len(finite) / total
        self.mean += shift * len(finite) / total
        self.finite = total
        self.least, self.greatest = min(self.least, float(finite[0])), max(self.greatest, float(finite[-1]))
        if finite[-1] > 0:
            self.least_positive = min(self.least_positive, float(finite[finite.searchsorted(0, "right")]))


class Population:
    """Rows `first:first + samples` of a column. In a column of lives, samples stopped by a cycle limit are censored."""

    def __init__(self, column: Any, codes: Any, first: int, samples: int, lives: bool, replicate: int | None) -> None:
        self._column, self._codes, self._first, self._samples = column, codes, first, samples
        self._lives, self._replicate = lives, replicate

    def _unsorted(self, start: int, stop: int) -> tuple[Floats, Floats]:
        rows = slice(self._first + start, self._first + min(stop, self._samples))
        values = self._column[rows]
        if self._lives and (stopped := self._codes[rows] == STOP["cycle_limit"]).any():
            return np.where(stopped, np.inf, values), values[stopped]
        return values, _NONE

    def _read(self, start: int, stop: int) -> tuple[Floats, Floats]:
        values, censored = self._unsorted(start, stop)
        if values[0] != values[-1] or values.min() != values.max():
            values = np.sort(values)
        return values[: values.searchsorted(np.nan)], np.sort(censored)

    @cached_property
    def _whole(self) -> tuple[Floats, Floats]:
        return self._read(0, self._samples)

    def _blocks(self, size: int | None = None) -> Iterator[tuple[Floats, Floats]]:
        """Sorted values, without NaN and with inf for the censored; and the sorted lives at which those stopped."""
        size = size or BLOCK
        for start in range(0, self._samples, size):
            yield self._whole if self._samples <= size else self._read(start, start + size)

    @cached_property
    def _survey(self) -> tuple[_Moments, Floats]:
        # One buffer: many small arrays between the blocks would keep their memory from being used again.
        moments, sketch = _Moments(), bytearray()
        for values, censored in self._blocks():
            moments.answered += len(values)
            finite = values[values.searchsorted(-np.inf, "right") : values.searchsorted(np.inf)]
            if len(finite):
                with np.errstate(over="ignore", invalid="ignore"):
                    moments.add(finite)
            if len(censored):
                moments.horizon = min(moments.horizon, float(censored[0]))
            sketch += values[_STRIDE - 1 :: _STRIDE].astype(np.float64).tobytes()
        return moments, np.sort(np.frombuffer(sketch))

    def _order_statistics(self, ranks: Sequence[int]) -> list[float]:
        """The sketch brackets each rank; one more pass collects the few values inside the bracket."""
        moments = self._survey[0]
        if moments.finite == moments.answered and moments.least == moments.greatest:
            return [moments.least] * len(ranks)
        if self._samples <= BLOCK:
            return [float(self._whole[0][rank]) for rank in ranks]
        sketch = np.concatenate([[-np.inf], self._survey[1], [np.inf]])
        places = np.array(ranks, dtype=int) // _STRIDE + 1
        lows = sketch[np.clip(places - math.ceil(self._samples / BLOCK), 0, len(sketch) - 2)]
        highs = sketch[np.minimum(places, len(sketch) - 1)]
        limits = list(zip(lows.tolist(), highs.tolist(), strict=True))
        passed, between = dict.fromkeys(limits, 0), {each: bytearray() for each in limits}
        for start in range(0, self._samples, BLOCK):
            values = self._unsorted(start, start + BLOCK)[0].astype(np.float64, copy=False)
            for low, high in between:
                passed[low, high] += int(np.count_nonzero(before := values <= low))
                between[low, high] += values[(values < high) > before].tobytes()
        found = []
        for rank, (low, high) in zip(ranks, limits, strict=True):
            bracket = np.concatenate([[low], np.sort(np.frombuffer(between[low, high])), [high]])
            found.append(float(bracket[np.clip(rank - passed[low, high] + 1, 0, len(bracket) - 1)]))
        return found

    def _quantiles(self, probabilities: Sequence[float], at_zero: int = 0) -> list[float | None]:
        """Interpolated as NumPy does. None for one that is beyond the sample's reach or hidden by censoring.

        `at_zero` further samples count as lives of 0.
        """
        moments = self._survey[0]
        if not moments.answered:
            return [None] * len(probabilities)
        samples = moments.answered + at_zero
        places = [probability * (samples - 1) for probability in probabilities]
        ranks = [rank - at_zero for place in places for rank in (math.floor(place), math.ceil(place))]
        found = self._order_statistics([max(rank, 0) for rank in ranks])
        found = [value if rank >= 0 else 0.0 for rank, value in zip(ranks, found, strict=True)]
        quantiles: list[float | None] = []
        for probability, place, low, high in zip(probabilities, places, found[::2], found[1::2], strict=True):
            in_reach = probability == 0.5 or samples * min(probability, 1 - probability) > 0.999
            known = in_reach and high <= moments.horizon and math.isfinite(high)
            quantiles.append(low + (high - low) * (place % 1) if known else None)
        return quantiles

    def describe(self, probabilities: Sequence[float]) -> dict[str, Any]:
        """With any run-out the mean, spread and maximum are infinite or unknown, and so None."""
        moments = self._survey[0]
        median, *quantiles = self._quantiles([0.5, *probabilities])
        whole = 0 < moments.finite == moments.answered
        std = math.sqrt(moments.squares / (moments.finite - 1)) if whole and moments.finite > 1 else None
        described: dict[str, Any] = {
            "mean": moments.mean if whole else None,
            "median": median,
            "std": std,
            "cov": std / abs(moments.mean) if std is not None and moments.mean else None,
            "min": moments.least if moments.least <= moments.horizon else None,
            "max": moments.greatest if whole else None,
            "quantiles": [{"probability": p, "value": q} for p, q in zip(probabilities, quantiles, strict=True)],
            "unanswered": self._samples - moments.answered,
        }
        if self._lives:
            described["failures"], described["run_outs"] = moments.finite, moments.answered - moments.finite
            described["mean_of_failures"] = moments.mean if moments.finite else None
        if self._lives and described["unanswered"]:
            worst = self._quantiles(probabilities, described["unanswered"])
            for quantile, value in zip(described["quantiles"], worst, strict=True):
                quantile["worst_case"] = value
        return described

    @property
    def infinite(self) -> int:
        """How many values are."""
        return self._survey[0].answered - self._survey[0].finite

    def _levels(self) -> Floats:
        moments = self._survey[0]
        if self._lives and moments.least_positive < math.inf:
            return np.geomspace(moments.least_positive, moments.greatest, _CURVE_POINTS)
        if moments.finite:
            return np.linspace(moments.least, moments.greatest, _CURVE_POINTS)
        return np.full(_CURVE_POINTS, np.nan)

    def distribution(self, service: Sequence[float], confidence: float) -> tuple[dict[str, Any], dict[str, Any]]:
        """The mean's interval and the failure probability at each service life; and the arrays for plots."""
        moments, levels = self._survey[0], self._levels()
        at = np.concatenate([levels, service])
        blocks = [
            (len(values), values.searchsorted(at, "right"), censored.searchsorted(at), values.sum())
            for values, censored in self._blocks(self._replicate)
            if len(values)
        ]
        nothing = (0, np.zeros(len(at), dtype=int), np.zeros(len(at), dtype=int), np.nan)
        sizes, failed, undecided, sums = (np.array(part) for part in zip(*blocks or [nothing], strict=True))
        stratified = self._replicate is not None
        tally = Tally(failed, sizes[:, None], self._samples - moments.answered, undecided, stratified)
        found, failed = estimate(tally, confidence), failed.sum(axis=0)
        found |= {
            "reliability_index_lower": intervals.reliability_index(found["upper"]),
            "reliability_index_upper": intervals.reliability_index(found["lower"]),
            "failures": failed,
            "undecided": undecided.sum(axis=0),
        }
        probabilities = entries({"cycles": service} | {key: column[_CURVE_POINTS:] for key, column in found.items()})
        margin = math.nan
        if 1 < moments.finite == moments.answered:
            if stratified and len(sizes) > 1:
                variance, freedom = intervals.variance_of_total(sums, sizes), len(sizes) - 1
            else:
                variance, freedom = moments.squares * moments.finite / (moments.finite - 1), moments.finite - 1
            margin = intervals.student(confidence, freedom) * math.sqrt(variance) / moments.finite
        curve = slice(_CURVE_POINTS)
        counts = np.diff(failed[curve][2::2], prepend=0) * (moments.finite > 0)
        shown = np.where(np.isnan(levels), np.nan, 1.0)
        return (
            {"mean_lower": moments.mean - margin, "mean_upper": moments.mean + margin, "probabilities": probabilities},
            {
                "level": levels,
                "probability": found["value"][curve] * shown,
                "lower": found["lower"][curve] * shown,
                "upper": found["upper"][curve] * shown,
                "count": counts,
            },
        )
