"""Run-time control flow for code that runs on `Lanes`. A plain Python `if` or `for` acts at compile time."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from crackgrow_kernels.simd.emit import INT32, INT64, SINGLE, Target, vector
from crackgrow_kernels.simd.lanes import Lanes, Mask, precision, raw, where
from crackgrow_kernels.simd.memory import Index


class Variable:
    """Lanes that a loop or a branch may change. They keep the precision that they begin with."""

    def __init__(self, initial: Any) -> None:
        self._element = precision(initial)
        with Target.builder.goto_entry_block():
            self._slot = Target.builder.alloca(vector(self._element))
        self.set(initial)

    def get(self) -> Any:
        """The present value."""
        return Lanes(Target.builder.load(self._slot, typ=vector(self._element)))

    def set(self, value: Any, only: Any = True) -> None:
        """Changes the lanes for which `only` is true."""
        value = Lanes(raw(value, self._element))
        Target.builder.store(where(only, value, self.get()).value, self._slot)


def when_any(mask: Mask) -> Any:
    """A block that is skipped when no lane needs it. What it does to the other lanes must still be masked."""
    return Target.builder.if_then(mask.any())


def count_to(stop: Any) -> Iterator[Index]:
    """`for i in count_to(n)` writes a run-time loop."""
    with cgutils.for_range(Target.builder, Index(stop).value) as loop:
        yield Index(loop.index)


@contextmanager
def lanes_at_a_time(width: int) -> Iterator[None]:
    """Writes narrower vectors for a while.

    Formulas want wide vectors, whose parts hide each other's latency. Bookkeeping has too many live values for that.
    """
    whole, Target.width = Target.width, width
    try:
        yield
    finally:
        Target.width = whole


@contextmanager
def repeat(most: Any) -> Iterator[tuple[Callable[[Any], None], Index]]:
    """A loop of bounded length. It gives a function that leaves the loop if a scalar condition holds, and the turn."""
    builder = Target.builder
    with cgutils.for_range(builder, Index(most).value) as loop:

        def leave_if(condition: Any) -> None:
            with builder.if_then(condition):
                loop.do_break()

        yield leave_if, Index(loop.index)


def greatest(x: Any) -> Any:
    """The greatest of the lanes, in every lane. None may be NaN."""
    for power in range(Target.width.bit_length() - 1):
        partners = vector(INT32)([lane ^ 1 << power for lane in range(Target.width)])
        other = Lanes(Target.builder.shuffle_vector(x.value, x.value, partners))
        x = where(other > x, other, x)
    return x


def in_order(x: Any, y: Any) -> tuple[Any, Any]:
    """The less and the greater of two that are not negative; NaN is greatest. As integers they use idler circuits."""
    b, kind = Target.builder, x.value.type
    first, second = (b.bitcast(z.value, vector(INT32 if precision(x) == SINGLE else INT64)) for z in (x, y))
    is_less = b.icmp_unsigned("<", first, second)
    less, greater = (b.bitcast(b.select(is_less, *pair), kind) for pair in ((first, second), (second, first)))
    return Lanes(less), Lanes(greater)


def along(x: Any, lanes: int) -> Any:
    """In each lane, the value so many lanes further on, or 0 if there are too few."""
    places = [place if 0 <= place < Target.width else Target.width for place in range(lanes, lanes + Target.width)]
    return Lanes(Target.builder.shuffle_vector(x.value, x.value.type(None), vector(INT32)(places)))


def lane_numbers() -> Any:
    """0 in the first lane, 1 in the next, and so on."""
    return Lanes(vector()(list(map(float, range(Target.width)))))


def in_every_lane(x: Any, lane: int = 0) -> Any:
    """One lane of a vector of any width."""
    return Lanes(Target.builder.shuffle_vector(x.value, x.value, vector(INT32)([lane] * Target.width)))


def subroutine(body: Callable[..., None], kinds: list[Any]) -> Callable[..., None]:
    """Writes `body` once as a function of its own, and returns a function that writes a call to it."""
    caller = Target.builder
    function = ir.Function(
        caller.module, ir.FunctionType(ir.VoidType(), kinds), caller.module.get_unique_name("routine")
    )
    function.linkage = "internal"
    function.attributes.add("noinline")
    # Otherwise every spilled vector straddles two cache lines.
    function.attributes.alignstack = 64
    Target.builder = ir.IRBuilder(function.append_basic_block("entry"))
    start = function.append_basic_block("start")
    Target.builder.branch(start)
    Target.builder.position_at_end(start)
    body(*function.args)
    Target.builder.ret_void()
    Target.builder = caller
    return lambda *arguments: Target.builder.call(function, arguments)
