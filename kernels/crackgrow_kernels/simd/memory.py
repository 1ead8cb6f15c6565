"""Moves lanes to and from memory. Every array is passed as a pointer to doubles, whatever it holds."""

from typing import Any

from llvmlite import ir

from crackgrow_kernels.simd.emit import DOUBLE, INT32, INT64, Target, broadcast, converted, vector
from crackgrow_kernels.simd.lanes import Lanes, raw, where


class Index:
    """A whole number that is known only at run time, and is the same in every lane."""

    def __init__(self, value: Any) -> None:
        self.value: Any = value.value if isinstance(value, Index) else INT64(value) if isinstance(value, int) else value

    @property
    def known(self) -> int | None:
        """Its value, if that is a constant. Working those out here spares the compiler thousands of instructions."""
        return self.value.constant if isinstance(self.value, ir.Constant) else None

    def __add__(self, other: Any) -> "Index":
        if self.known is not None and (known := Index(other).known) is not None:
            return Index(self.known + known)
        return Index(Target.builder.add(self.value, Index(other).value))

    def __mul__(self, other: Any) -> "Index":
        if self.known is not None and (known := Index(other).known) is not None:
            return Index(self.known * known)
        return Index(Target.builder.mul(self.value, Index(other).value))

    def __floordiv__(self, other: Any) -> "Index":
        return Index(Target.builder.udiv(self.value, Index(other).value))

    def __and__(self, other: Any) -> "Index":
        return Index(Target.builder.and_(self.value, Index(other).value))

    @classmethod
    def of_first_lane(cls, lanes: Lanes) -> "Index":
        """The whole number that it holds."""
        return cls(Target.builder.fptosi(Target.builder.extract_element(lanes.value, INT32(0)), INT64))

    def at_most(self, other: "Index") -> "Index":
        """The less of the two."""
        b = Target.builder
        return Index(b.select(b.icmp_signed("<", self.value, other.value), self.value, other.value))

    def nonzero(self) -> Any:
        """A scalar condition."""
        return Target.builder.icmp_signed("!=", self.value, INT64(0))

    def in_lanes(self) -> Lanes:
        """As a float in every lane."""
        return Lanes(broadcast(Target.builder.sitofp(self.value, DOUBLE)))


class Counter:
    """An index that a loop may change."""

    def __init__(self, initial: Any) -> None:
        with Target.builder.goto_entry_block():
            self._slot = Target.builder.alloca(INT64)
        self.set(initial)

    def get(self) -> Index:
        """The present value."""
        return Index(Target.builder.load(self._slot, typ=INT64))

    def set(self, value: Any) -> None:
        """Changes it."""
        Target.builder.store(Index(value).value, self._slot)


def offset(pointer: Any, index: Any, element: Any = DOUBLE) -> Any:
    """The address of `pointer[index]`, for an array of this element."""
    typed = Target.builder.bitcast(pointer, element.as_pointer())
    return typed if Index(index).known == 0 else Target.builder.gep(typed, [Index(index).value], source_etype=element)


def integer_at(pointer: Any, index: Any) -> Index:
    """An item of an array of int64."""
    return Index(Target.builder.load(offset(pointer, index, INT64), typ=INT64))


def load(address: Any, element: Any) -> Lanes:
    """Consecutive items, one a lane."""
    kind = vector(element)
    return Lanes(Target.builder.load(Target.builder.bitcast(address, kind.as_pointer()), typ=kind, align=4))


def store(address: Any, element: Any, value: Any) -> None:
    """The reverse of `load`."""
    kind = vector(element)
    Target.builder.store(raw(value, element), Target.builder.bitcast(address, kind.as_pointer()), align=4)


def within(x: Any, low: Any, high: Any) -> Any:
    """x held between the limits. NaN gives `low`, so that an idle lane's index is safe too."""
    x = where(x > low, x, low)
    return where(x < high, x, high)


def look_up(pointer: Any, index: Any, further: int = 0) -> Lanes:
    """A table's item at `index + further`, in the working precision. The index may be lanes, holding it as a float."""
    builder = Target.builder
    if not isinstance(index, Lanes):
        place = Index(index if isinstance(index, Index) else int(index)) + further
        return Lanes(converted(broadcast(builder.load(offset(pointer, place), typ=DOUBLE)), Target.real))
    # Scalar loads are as fast as the gather instructions, which some processors run very slowly.
    whole, start = builder.fptosi(index.value, vector(INT32)), offset(pointer, further)
    found = vector()(ir.Undefined)
    for lane in map(INT32, range(Target.width)):
        address = offset(start, builder.zext(builder.extract_element(whole, lane), INT64))
        found = builder.insert_element(found, builder.load(address, typ=DOUBLE), lane)
    return Lanes(converted(found, Target.real))
