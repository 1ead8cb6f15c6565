"""Reads a table of the mean rate over all that a point can feel, and has its missing cells made on the way.

The table is a grid of binary trees. Each leaf, or cell, holds a polynomial for log2 of the rate of the levels that are
smooth across it, and lists the few that are not. `crackgrow.growth.averaging.rate_table` makes the cells.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.cracks import Point
from crackgrow_kernels.formulas.laws import Cycle
from crackgrow_kernels.levels import OneLevel
from crackgrow_kernels.model import Parameters
from crackgrow_kernels.physics import Physics
from crackgrow_kernels.simd import calls
from crackgrow_kernels.simd.emit import DOUBLE, Target
from crackgrow_kernels.simd.flow import Variable, count_to, lanes_at_a_time, repeat, when_any
from crackgrow_kernels.simd.lanes import widen, working
from crackgrow_kernels.simd.memory import Index, integer_at, load, look_up, offset, store, within
from crackgrow_kernels.stepping import job
from crackgrow_kernels.stepping import table_layout as at
from crackgrow_kernels.stepping.table_layout import Layout, powers
from crackgrow_kernels.stepping.view import View, in_double_precision

_LEAST_SIZE, _MOST_TURNS = 1e-30, 1000
# A law with an `exponent` is tabulated at this largest ΔK.
_USUAL_SIZE = 1024.0


class Cell(NamedTuple):
    """What the table holds for a point."""

    # The mean rate of the levels that are not listed.
    smooth: Real
    # How many are listed, and where their list begins.
    listed: Real
    start: Real
    items: Any

    def places(self) -> Iterator[tuple[Real, Any]]:
        """A loop over each lane's listed rows of the table of levels, with the lanes that still have one."""
        with repeat(2**31) as (leave_if, turn):
            remains = turn.in_lanes() < self.listed
            leave_if(remains.none())
            yield _item(self.items, np.where(remains, self.start + turn.in_lanes(), at.LISTED)), remains


def _item(items: Any, index: Real, further: int = 0) -> Real:
    with in_double_precision():
        return look_up(items, index, further)


def _is_a_k(name: str) -> bool:
    return name in (*at.THRESHOLDS, "critical_k") or name.startswith("knee_")


def _peak(physics: Physics, point: Point) -> Real:
    """The load's highest Kmax."""
    levels = OneLevel(physics.largest_level) if physics.model.loading == "weibull" else physics.levels
    (peak,) = levels.largest(lambda level: [physics.swing(point, level)[2]], 1)
    return peak + point.residual if physics.model.feels_residual else peak


def _spans(layout: Layout, p: Parameters) -> list[Real]:
    """About the largest range of each shape."""
    return [getattr(p, f"span_{i}") for i in range(layout.shapes)]


def _felt(layout: Layout, physics: Physics, point: Point, depth: Real) -> tuple[Real, list[Real]]:
    """About the largest ΔK, and the value that each of the axes stands for."""
    p, ranges = physics.p, [k * span for k, span in zip(point.k, _spans(layout, physics.p), strict=True)]
    size = sum(map(abs, ranges))
    inverse = 1 / size

    def value(name: str) -> Real:
        if name == "size":
            return size
        if name == "residual":
            return point.residual * inverse
        if name == "nearness":
            return point.relief * np.maximum(_peak(physics, point), at.LEAST_PEAK * size) / p.critical_k
        if name in at.THRESHOLDS:
            return physics.law.threshold(p, Cycle(size, working(0.0), depth, physics.tables)) * inverse
        if name.startswith("mix_"):
            return ranges[int(name.removeprefix("mix_"))] * inverse
        return getattr(p, name) * (inverse if _is_a_k(name) else 1.0)

    return size, [value(axis.name) for axis in layout.axes]


def _posed(view: View, values: dict[str, Real], sign: Real, at_surface: bool) -> tuple[Physics, Point]:
    """The reverse of `_felt`, for a law whose `factors` are 1. `values` has the law's constants too."""
    layout, size = view.model.table_layout, values.get("size", working(_USUAL_SIZE))
    values |= {name: size * x for name, x in values.items() if _is_a_k(name)}
    nearness = values.get("nearness")
    values = (
        {"intrinsic_size": 0.0, "sliver": 0.0, "critical_k": size}
        | dict.fromkeys(layout.factors, working(1.0))
        | values
    )
    for stage in range(1, sum(name.startswith("knee_") for name in values) + 1):
        step = values[f"knee_{stage}"] ** (values[f"m_{stage - 1}"] - values[f"m_{stage}"])
        values[f"C_{stage}"] = values[f"C_{stage - 1}"] * step
    physics = view.physics(lambda place, _: values[view.model.given[place]])
    mix = [values[f"mix_{i}"] for i in range(1, layout.shapes)]
    parts = zip((sign * (1 - sum(map(abs, mix))), *mix), _spans(layout, physics.p), strict=True)
    point = Point([part * size / span for part, span in parts], at_surface, residual=values.get("residual", 0.0) * size)
    if nearness is not None:
        point = point._replace(relief=nearness * size / np.maximum(_peak(physics, point), at.LEAST_PEAK * size))
    return physics, point


def _write_rates(view: View, at_surface: bool, first: Any, count: Any, given: Any, rates: Any) -> None:
    """Fills (count, nodes) with the share × rate of levels, from (sign, constants and axes; nodes)."""
    layout = view.model.table_layout
    for strip in count_to(layout.nodes // at.STRIP):
        start = strip * at.STRIP
        names = "sign", *layout.constants, *(axis.name for axis in layout.axes)
        values = {name: load(offset(given, start + row * layout.nodes), DOUBLE) for row, name in enumerate(names)}
        physics, point = _posed(view, values, values["sign"], at_surface)
        if view.model.loading == "weibull":
            store(offset(rates, start), DOUBLE, physics.untorn_rate(point, working(1.0)))
            continue
        for row in count_to(count):
            level = physics.table_of_levels.at(row + first)  # type: ignore[attr-defined]
            rate = level.share * physics.growth(physics.cycle(point, level, working(1.0)))
            store(offset(rates, start + row * layout.nodes), DOUBLE, rate)


def _rates_routine(view: View, at_surface: bool) -> Any:
    """The maker of cells calls this, so that it needs no compiled code of its own."""

    def body(plan: Any, levels: Any, tables: Any, *arguments: Any) -> None:
        with lanes_at_a_time(at.STRIP), in_double_precision():
            own = replace(view, plan=plan, levels=levels, tables=tables)
            _write_rates(own, at_surface, *arguments)

    like = view.plan, view.levels, view.tables, Index(0).value, Index(0).value, view.tables, view.tables
    return calls.function_named(f"rates_{at_surface}", body, like)


def _find(view: View, slot: Real, offsets: list[Real], at_surface: bool) -> tuple[Any, Real, list[Real]]:
    """From a root and the place in it: the table's items, the start of the cell, and the place in that."""
    head = calls.pointer_at(view.planned(job.RATE_TABLE))
    slots, entry, found = Variable(slot), Variable(0.0), [Variable(working(x)) for x in offsets]
    with repeat(_MOST_TURNS) as (leave_if, _):
        entry.set(own := _item(calls.pointer_at(integer_at(head, at.ITEMS)), slots.get()))
        leave_if((own >= 0).none())
        with when_any(own == 0):
            asked = calls.in_memory(slots.get()), Index(Target.width).value, _rates_routine(view, at_surface)
            calls.call(integer_at(head, at.MAKER), *asked, view.plan, view.levels, view.tables)
        # Where the slot holds no halves, this names no axis.
        child = np.floor(own * (1 / at.MOST_AXES))
        split, along = working(np.minimum(own - at.MOST_AXES * child, own - 1)), working(0.0)
        is_split = [split == axis for axis in range(len(found))]
        for place, chosen in zip(found, is_split, strict=True):
            along = np.where(chosen, place.get(), along)
        upper = np.where(along >= 0, working(1.0), 0.0)
        for place, chosen in zip(found, is_split, strict=True):
            place.set(2 * (along - upper) + 1, only=chosen)
        slots.set(child + widen(upper), only=own > 0)
    items = calls.pointer_at(integer_at(head, at.ITEMS))
    return items, np.maximum(-entry.get(), at.EMPTY), [widen(place.get()) for place in found]


def _polynomial(terms: list[tuple[int, ...]], coefficient: Callable[[tuple[int, ...]], Real], x: list[Real]) -> Real:
    """By Horner's rule along each axis in turn."""
    if not x:
        return coefficient(terms[0])
    total: Real = 0.0
    for power in sorted({term[-len(x)] for term in terms}, reverse=True):
        total = total * x[0] + _polynomial([term for term in terms if term[-len(x)] == power], coefficient, x[1:])
    return total


def read(view: View, physics: Physics, point: Point, depth: Real) -> Cell:
    """`depth` is that of the point's crack."""
    layout, at_surface = view.model.table_layout, point.at_surface and view.model.surface_closure
    size, values = _felt(layout, physics, point, depth)
    coordinates = [widen(axis.coordinate(x)) for axis, x in zip(layout.axes, values, strict=True)]
    root, offsets = np.where(point.k[0] < 0, 1.0, 0.0) + 2 * at_surface, list[Real]()
    for axis, coordinate in zip(layout.axes, coordinates, strict=True):
        place = within((coordinate - axis.start) * (1 / axis.width), 0.0, axis.roots - 1e-9)
        root, offsets = root * axis.roots + np.floor(place), [*offsets, 2 * (place - np.floor(place)) - 1]
    # An idle lane may hold anything.
    acts = (size > _LEAST_SIZE) & (abs(sum(coordinates, widen(size))) < np.inf)
    items, start, offsets = _find(view, np.where(acts, root + at.ROOTS, at.NO_GROWTH), offsets, at_surface)
    terms = powers(len(layout.axes), layout.degree)
    row = calls.rows_at(items, start, at.COEFFICIENTS + len(terms))
    log = _polynomial(terms, lambda term: row[at.COEFFICIENTS + terms.index(term)], offsets)
    scaled = log + getattr(physics.p, layout.exponent) * np.log2(size * (1 / _USUAL_SIZE)) if layout.exponent else log
    smooth = np.exp2(working(scaled))
    for name in layout.factors:
        smooth = smooth * getattr(physics.p, name)
    smooth = np.where(log > at.NOTHING / 2, smooth, np.where(acts | (size <= _LEAST_SIZE), working(0.0), np.nan))
    return Cell(smooth, row[at.LISTED], row[at.LIST], items)
