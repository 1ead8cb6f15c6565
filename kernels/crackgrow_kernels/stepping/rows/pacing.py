"""How long each sample's next step is, and how far ahead it takes merges in."""

from typing import Any

import numpy as np

from crackgrow_kernels.stepping.rows.bench import ADAPTIVE, CYCLE_BY_CYCLE, greater, lesser
from crackgrow_kernels.stepping.scalar import inlined

FOR_EVER = np.inf
_SAFETY, _LEAST_CHANGE, _MOST_CHANGE = 0.8, 0.1, 2.0
# A step covers at most this part of the time to a merge.
_APPROACH = 0.75
# The life is taken to be the cycles so far and this part of the time to a stop at the present speeds. A merge can reach
# a sudden stop, such as fracture, at any time, and less is then counted on.
_LIFE_AHEAD, _LIFE_AHEAD_OF_SUDDEN = 0.25, 0.02
# The horizon is no more than this share of the time to a stop, unless that is under so many rtol of the life.
_STOP_SHARE, _LEAST_REACH = 0.25, 0.02


@inlined
def _to_stop(sample: Any) -> float:
    return lesser(1 / sample.urgency, sample.cycle_limit - sample.cycles)


@inlined
def life(bench: Any, sample: Any) -> float:
    """A low estimate, against which errors are weighed."""
    return sample.cycles + (_LIFE_AHEAD_OF_SUDDEN if bench.sudden_stops else _LIFE_AHEAD) * _to_stop(sample)


@inlined
def horizon(bench: Any, sample: Any) -> float:
    """A gap that is due within this many cycles is closed now. A merge can bring on another at the same moment."""
    if bench.method != ADAPTIVE or sample.soonest == np.inf:
        return 0.0
    clear = greater(_STOP_SHARE * _to_stop(sample), _LEAST_REACH * sample.rtol * sample.cycles)
    ahead = greater(lesser(sample.reach * life(bench, sample), clear), (sample.merges_end - sample.cycles) * 1.000001)
    return lesser(ahead, lesser(sample.deadline, sample.cycle_limit) - sample.cycles)


@inlined
def resize(sample: Any, error: float) -> None:
    """Sets the longest next step from the last one's error, which goes as its fourth power."""
    change = lesser(greater(_SAFETY / np.sqrt(np.sqrt(np.float32(error))), _LEAST_CHANGE), _MOST_CHANGE)
    sample.step = sample.span * change


@inlined
def next_span(bench: Any, sample: Any) -> float:
    """In cycles."""
    if bench.method == CYCLE_BY_CYCLE:
        return 1.0
    span = lesser(sample.longest / sample.speed, sample.cycle_limit - sample.cycles)
    if bench.method != ADAPTIVE:
        return span
    step = sample.step if sample.step > 0 else lesser(sample.first_step / sample.speed, 0.5 * sample.soonest)
    return lesser(lesser(step, _APPROACH * sample.soonest), span)
