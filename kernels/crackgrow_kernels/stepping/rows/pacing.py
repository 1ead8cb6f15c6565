"""How long each sample's next step is, and how far ahead it takes merges in."""

from typing import Any

from crackgrow_kernels.stepping.rows.bench import ADAPTIVE, CYCLE_BY_CYCLE, greater, lesser
from crackgrow_kernels.stepping.scalar import inlined

_SAFETY, _LEAST_TREND, _LEAST_CHANGE, _MOST_CHANGE = 0.84, 0.7, 0.1, 2.0
# A step covers at most this part of the time to a merge.
_APPROACH = 0.75
_LONGEST_HORIZON = 1e300
# A trend is trusted for so many of the longest steps that its error allows.
_TRUSTED = 2.5
# The horizon is no more than this share of the time to a stop, unless that is under so many rtol of the life.
_STOP_SHARE, _LEAST_REACH = 0.1, 0.02


@inlined
def resize(sample: Any) -> None:
    """Sets the longest next step from the last one's error."""
    fit = sample.span / sample.error
    # Where the step that fits is falling, as it does toward a merge, expect it to go on falling.
    trend = greater(lesser(fit / sample.last_fit, 1.0), _LEAST_TREND) if sample.error <= 1 else 1.0
    sample.step = lesser(greater(_SAFETY * trend * fit, _LEAST_CHANGE * sample.span), _MOST_CHANGE * sample.span)
    sample.last_fit = fit if sample.error <= 1 else sample.last_fit


@inlined
def look_ahead(bench: Any, sample: Any) -> None:
    """Sets the next step, a low estimate of the life, and the horizon."""
    to_limit = sample.cycle_limit - sample.cycles
    to_stop, longest = lesser(sample.to_stop, to_limit), lesser(sample.longest / sample.speed, to_limit)
    if bench.method != ADAPTIVE:
        sample.next_span = 1.0 if bench.method == CYCLE_BY_CYCLE else longest
        sample.life, sample.horizon = sample.level, 0.0
        return
    sample.life = sample.cycles + bench.life_ahead * to_stop
    clear = greater(_STOP_SHARE * to_stop, _LEAST_REACH * sample.rtol * sample.cycles)
    # The points around a merge are carried to it on their trends, which no error estimate checks.
    clear = lesser(clear, _TRUSTED * sample.last_fit) if sample.last_fit else clear
    # A merge can bring on another at its own moment.
    ahead = greater(lesser(sample.reach * sample.life, clear), (sample.merges_end - sample.cycles) * 1.000001)
    sample.horizon = lesser(lesser(ahead, sample.deadline - sample.cycles), lesser(to_limit, _LONGEST_HORIZON))
    sample.next_span = lesser(lesser(sample.step, _APPROACH * sample.soonest), longest)


@inlined
def choose_first_step(sample: Any) -> None:
    """For a row whose rates have no history."""
    sample.step, sample.last_fit = lesser(sample.first_step / sample.speed, 0.5 * sample.soonest), 0.0
