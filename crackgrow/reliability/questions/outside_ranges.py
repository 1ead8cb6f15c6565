"""The failure probability if every sample fails as it leaves a range of validity, which bounds what a flag can hide."""

from dataclasses import replace
from functools import partial, reduce

import numpy as np

from crackgrow.reliability import years
from crackgrow.reliability.blocks import Block
from crackgrow.reliability.grid_point import GridPoint
from crackgrow.reliability.question import Question
from crackgrow.reliability.samples import WeightedSamples
from crackgrow.results.verdicts import SAFE_FLAGS
from crackgrow.studies.sampling.plan import Plan


def _ended_by_flags(earliest: float, block: Block) -> Block:
    flags = (cycles for name, cycles in block.flags().items() if name not in SAFE_FLAGS)
    left = reduce(np.fmin, flags, np.full(len(block), np.inf))
    return replace(block, lives=np.minimum(block.lives, np.maximum(left, earliest)))


def ended_by_flags(point: GridPoint) -> WeightedSamples:
    """Every sample is known to have been whole at the last observation."""
    return point.updated_population.mapped(partial(_ended_by_flags, point.last_seen * (1 + 1e-9)))


def _answer(point: GridPoint) -> years.OverLife | None:
    """With the observations and the inspections that the verdict takes. None if no sample leaves a range in service."""
    samples, last = point.updated_population, point.last_seen
    if not samples.flags(point.record.description.flag_meanings, point.service).keys() - SAFE_FLAGS:
        return None
    samples = ended_by_flags(point)
    if (schedule := point.schedule.after(last)).visits:
        samples = samples.inspected(schedule)
    found = years.over_life(point.plan, samples, [], last)
    del found["curve"]
    return found


def _is_asked(plan: Plan) -> bool:
    required = plan.case.required
    return bool(required and (required.failure_probability or required.annual_failure_probability))


QUESTION = Question("outside_ranges", years.OverLife | None, _answer, asked_by=_is_asked)
