"""The emitter: Python operators that write LLVM instructions, so that a·b + c becomes vector code.

The inner loops are written with it, because Numba's auto-vectoriser cannot keep a tile of sums in
registers. No instruction carries a fastmath flag, so LLVM may not reorder a sum, and the error
bounds hold. docs/kernels.md works through a small kernel.

A function that is marked `@emitted` runs once, at compile time, and its Python loops are unrolled.
`loop`, `shared_loop` and `when` become the loops and branches of the machine code. A value that
changes across those lives in a `Cell`, which LLVM turns into a register.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import reduce
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from .compiling import address_of, compiling_emitted_code, optimise_once

# --- Scalars and vectors whose operators emit LLVM instructions.

current_builder: ContextVar[Any] = ContextVar("builder")
INT32, INT64 = ir.IntType(32), ir.IntType(64)
FLOATS = {32: ir.FloatType(), 64: ir.DoubleType()}


def _binary(on_integers: str, on_floats: str = "") -> Any:
    def operator(self: "Value", other: "Operand") -> "Value":
        emit = getattr(current_builder.get(), on_floats if self.is_float else on_integers)
        return Value(emit(self.ir, self.like(other).ir))

    return operator


def _comparison(symbol: str) -> Any:
    def operator(self: "Value", other: "Operand") -> "Value":
        builder = current_builder.get()
        emit = builder.fcmp_ordered if self.is_float else builder.icmp_signed
        return Value(emit(symbol, self.ir, self.like(other).ir))

    return operator


class Value:
    """A number or a vector of numbers. A scalar on the right of a vector is broadcast."""

    def __init__(self, llvm_value: Any) -> None:
        self.ir = llvm_value
        self.is_vector = isinstance(llvm_value.type, ir.VectorType)
        self.lanes: int = llvm_value.type.count if self.is_vector else 1
        self.element = llvm_value.type.element if self.is_vector else llvm_value.type
        self.is_float = not isinstance(self.element, ir.IntType)

    __add__ = __radd__ = _binary("add", "fadd")
    __sub__ = _binary("sub", "fsub")
    __mul__ = __rmul__ = _binary("mul", "fmul")
    __truediv__ = _binary("", "fdiv")
    __floordiv__, __mod__ = _binary("udiv"), _binary("urem")  # operands are never negative
    __and__, __or__, __xor__ = _binary("and_"), _binary("or_"), _binary("xor")
    __lshift__, __rshift__ = _binary("shl"), _binary("lshr")
    __lt__, __le__ = _comparison("<"), _comparison("<=")
    __gt__, __ge__ = _comparison(">"), _comparison(">=")
    equals = _comparison("==")

    def __neg__(self) -> "Value":
        return Value(current_builder.get().fneg(self.ir)) if self.is_float else self.like(0) - self

    def __invert__(self) -> "Value":
        return self ^ -1

    def __bool__(self) -> bool:
        raise TypeError("an emitted value is not known yet: use `when` or `select`")

    def like(self, other: "Operand") -> "Value":
        """Return a constant or a scalar in this value's type, broadcast if this is a vector."""
        if not isinstance(other, Value):
            other = constant(other, self.element)
        return other.splat(self.lanes) if self.is_vector and not other.is_vector else other

    def splat(self, lanes: int) -> "Value":
        """Return a vector that has this scalar in every lane."""
        builder = current_builder.get()
        blank = ir.Constant(ir.VectorType(self.element, lanes), ir.Undefined)
        one = builder.insert_element(blank, self.ir, INT32(0))
        return Value(builder.shuffle_vector(one, blank, ir.VectorType(INT32, lanes)(None)))

    def lane(self, index: int) -> "Value":
        return Value(current_builder.get().extract_element(self.ir, INT32(index)))

    def bits_as(self, element: Any) -> "Value":
        """Read the bits of a vector as another element type of the same width."""
        return Value(current_builder.get().bitcast(self.ir, ir.VectorType(element, self.lanes)))

    def to(self, element: Any) -> "Value":
        """Convert to another element type: from an integer, or from one float to another."""
        builder = current_builder.get()
        target = ir.VectorType(element, self.lanes) if self.is_vector else element
        if element == self.element:
            return self
        if self.is_float:
            resize = builder.fpext if element == FLOATS[64] else builder.fptrunc
            return Value(resize(self.ir, target))
        if not isinstance(element, ir.IntType):
            return Value(builder.sitofp(self.ir, target))
        resize = builder.sext if element.width > self.element.width else builder.trunc
        return Value(resize(self.ir, target))


Operand = Value | int | float


def constant(number: int | float, element: Any = INT64) -> Value:
    return Value(ir.Constant(element, number if isinstance(element, ir.IntType) else float(number)))


def vector(scalars: list[Value]) -> Value:
    result = ir.Constant(ir.VectorType(scalars[0].element, len(scalars)), ir.Undefined)
    for index, scalar in enumerate(scalars):
        result = current_builder.get().insert_element(result, scalar.ir, INT32(index))
    return Value(result)


def lane_numbers(lanes: int) -> Value:
    return Value(ir.VectorType(INT32, lanes)([INT32(lane) for lane in range(lanes)]))


def shuffled(a: Value, b: Value, lanes: list[int]) -> Value:
    """Return the listed lanes of the vector that is a followed by b."""
    mask = ir.VectorType(INT32, len(lanes))([INT32(lane) for lane in lanes])
    return Value(current_builder.get().shuffle_vector(a.ir, b.ir, mask))


def transposed(rows: list[Value]) -> list[Value]:
    """Transpose a square matrix whose side is a power of 2, by rounds of perfect shuffles."""
    n, half = len(rows), len(rows) // 2
    low = [lane // 2 + n * (lane % 2) for lane in range(n)]
    high = [lane + half for lane in low]
    for _ in range(n.bit_length() - 1):
        rows = [
            shuffled(rows[i], rows[i + half], mask) for i in range(half) for mask in (low, high)
        ]
    return rows


def select(condition: Value, chosen: Value, otherwise: Operand) -> Value:
    return Value(current_builder.get().select(condition.ir, chosen.ir, chosen.like(otherwise).ir))


def maximum(a: Value, b: Operand) -> Value:
    return select(a > b, a, b)


def minimum(a: Value, b: Operand) -> Value:
    return select(a < b, a, b)


def largest_lane(a: Value) -> Value:
    return reduce(maximum, map(a.lane, range(a.lanes)))


def any_lane(condition: Value) -> Value:
    bits = current_builder.get().bitcast(condition.ir, ir.IntType(condition.lanes))
    return ~Value(bits).equals(0)


def _llvm_intrinsic(name: str, first: Value, *others: Operand) -> Value:
    builder = current_builder.get()
    operands = [first.ir] + [first.like(other).ir for other in others]
    suffix = (f"v{first.lanes}" if first.is_vector else "") + first.element.intrinsic_name
    signature = ir.FunctionType(first.ir.type, [first.ir.type] * len(operands))
    function = cgutils.get_or_insert_function(builder.module, signature, f"llvm.{name}.{suffix}")
    return Value(builder.call(function, operands))


def fma(a: Value, b: Operand, c: Operand) -> Value:
    """Return a·b + c, as one fused operation where the processor has it."""
    return _llvm_intrinsic("fmuladd", a, b, c)


def square_root(a: Value) -> Value:
    return _llvm_intrinsic("sqrt", a)


def popcount(a: Value) -> Value:
    return _llvm_intrinsic("ctpop", a)


def funnel_right(high: Value, low: Value, bits: Value) -> Value:
    """Shift the double word (high : low) right by `bits`, and return its low word."""
    return _llvm_intrinsic("fshr", high, low, bits)


@dataclass(frozen=True)
class Complex:
    """A complex number, or a vector of them, held as separate real and imaginary parts."""

    re: Value
    im: Value

    def __add__(self, other: "Complex") -> "Complex":
        return Complex(self.re + other.re, self.im + other.im)

    def __sub__(self, other: "Complex") -> "Complex":
        return Complex(self.re - other.re, self.im - other.im)

    def __mul__(self, other: "Complex") -> "Complex":
        return Complex(
            fma(self.re, other.re, -(self.im * other.im)),
            fma(self.re, other.im, self.im * other.re),
        )

    def conjugate(self) -> "Complex":
        return Complex(self.re, -self.im)

    def times_minus_i(self) -> "Complex":
        return Complex(self.im, -self.re)

    def scaled(self, factor: Operand) -> "Complex":
        return Complex(self.re * factor, self.im * factor)

    def plus_scaled(self, other: "Complex", factor: Operand) -> "Complex":
        return Complex(fma(other.re, factor, self.re), fma(other.im, factor, self.im))

    def zero(self) -> "Complex":
        return Complex(self.re.like(0), self.re.like(0))


# --- Memory and control flow for emitted code, and the decorator that makes it callable from Numba.


def _index(operand: Operand) -> Value:
    return operand.to(INT64) if isinstance(operand, Value) else constant(operand)


class Pointer:
    """An address in an array. Offsets count elements."""

    def __init__(self, address: Any, element: Any) -> None:
        self._address, self.element = address, element

    @classmethod
    def to(cls, element: Any, address: Value) -> "Pointer":
        return cls(current_builder.get().inttoptr(address.ir, element.as_pointer()), element)

    @property
    def address(self) -> Value:
        return Value(current_builder.get().ptrtoint(self._address, INT64))

    @property
    def item_bytes(self) -> int:
        return 4 if self.element in (INT32, FLOATS[32]) else 8

    def __add__(self, offset: Operand) -> "Pointer":
        address = current_builder.get().gep(self._address, [_index(offset).ir])
        return Pointer(address, self.element)

    def __getitem__(self, offset: Operand) -> Value:
        return Value(current_builder.get().load((self + offset)._address))

    def __setitem__(self, offset: Operand, value: Value) -> None:
        builder = current_builder.get()
        address = builder.bitcast((self + offset)._address, value.ir.type.as_pointer())
        builder.store(value.ir, address, align=1)

    def vector(self, lanes: int, offset: Operand = 0) -> Value:
        builder = current_builder.get()
        target = ir.VectorType(self.element, lanes).as_pointer()
        return Value(builder.load(builder.bitcast((self + offset)._address, target), align=1))

    def complex(self, index: Operand) -> Complex:
        """Load one number from an array of (re, im) pairs."""
        pair = self + _index(index) * 2
        return Complex(pair[0], pair[1])

    def prefetch(self) -> None:
        """Asks for this address to be brought into the L2 cache."""
        builder = current_builder.get()
        address = builder.bitcast(self._address, ir.IntType(8).as_pointer())
        kind = ir.FunctionType(ir.VoidType(), [address.type, INT32, INT32, INT32])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        to_read, second_level, as_data = INT32(0), INT32(2), INT32(1)
        builder.call(function, [address, to_read, second_level, as_data])

    def shared_value(self) -> Value:
        """Load the number at this address, which other threads may overwrite with `share`."""
        return Value(current_builder.get().load_atomic(self._address, "monotonic", self.item_bytes))

    def share(self, value: Value) -> None:
        current_builder.get().store_atomic(value.ir, self._address, "monotonic", self.item_bytes)

    def fetch_and_increment(self) -> Value:
        return Value(current_builder.get().atomic_rmw("add", self._address, INT64(1), "monotonic"))


def on_stack(*values: Value) -> Pointer:
    """Store numbers or vectors of one type in a row on the stack, and return their address."""
    builder, lanes = current_builder.get(), values[0].lanes
    room = cgutils.alloca_once(builder, ir.ArrayType(values[0].ir.type, len(values)))
    start = Pointer(builder.bitcast(room, values[0].element.as_pointer()), values[0].element)
    for n, value in enumerate(values):
        start[n * lanes] = value
    return start


class ComplexVectors:
    """A run of complex vectors, each stored as its real lanes and then its imaginary lanes."""

    def __init__(self, start: Pointer, lanes: int) -> None:
        self.start, self.lanes = start, lanes

    def __add__(self, count: Operand) -> "ComplexVectors":
        return ComplexVectors(self.start + _index(count) * (2 * self.lanes), self.lanes)

    def __getitem__(self, index: Operand) -> Complex:
        at = (self + index).start
        return Complex(at.vector(self.lanes), at.vector(self.lanes, self.lanes))

    def __setitem__(self, index: Operand, value: Complex) -> None:
        at = (self + index).start
        at[0], at[self.lanes] = value.re, value.im

    def lane(self, index: Operand, lane: Operand) -> Complex:
        at = (self + index).start + lane
        return Complex(at[0], at[self.lanes])


class Array:
    """A C-contiguous array. Indices are not checked."""

    def __init__(self, data: Pointer, shape: list[Value]) -> None:
        self._data, self.shape, self.element = data, shape, data.element

    def at(self, *indices: Operand) -> Pointer:
        """The address of an element; omitted indices are 0."""
        offset = constant(0)
        for axis, extent in enumerate(self.shape):
            offset = offset * extent + _index(indices[axis] if axis < len(indices) else 0)
        return self._data + offset

    def __getitem__(self, indices: Operand | tuple[Operand, ...]) -> Value:
        return self.at(*(indices if isinstance(indices, tuple) else (indices,)))[0]


class Cell:
    """A variable of the machine code, which can be changed inside an emitted loop or branch."""

    def __init__(self, initial: Value) -> None:
        self._slot = cgutils.alloca_once(current_builder.get(), initial.ir.type)
        self.value = initial

    @property
    def value(self) -> Value:
        return Value(current_builder.get().load(self._slot))

    @value.setter
    def value(self, new: Value) -> None:
        current_builder.get().store(new.ir, self._slot)


class ComplexCell:
    def __init__(self, initial: Complex) -> None:
        self._re, self._im = Cell(initial.re), Cell(initial.im)

    @property
    def value(self) -> Complex:
        return Complex(self._re.value, self._im.value)

    @value.setter
    def value(self, new: Complex) -> None:
        self._re.value, self._im.value = new.re, new.im


def _while(advance: Callable[[], Value], stop: Operand) -> Iterator[Value]:
    builder = current_builder.get()
    head, body, end = (builder.append_basic_block(name) for name in ("head", "body", "end"))
    builder.branch(head)
    builder.position_at_end(head)
    index = advance()
    builder.cbranch((index < _index(stop)).ir, body, end)
    builder.position_at_end(body)
    yield index
    # Register tiles are unrolled by hand; more of it only lengthens the compilation.
    module = builder.module
    hints = module.add_metadata([ir.MetaDataString(module, f"loop.{len(module.metadata)}")])
    no_unrolling = module.add_metadata([ir.MetaDataString(module, "llvm.loop.unroll.disable")])
    hints.operands = (hints, no_unrolling)
    builder.branch(head).set_metadata("llvm.loop", hints)
    builder.position_at_end(end)


def loop(start: Operand, stop: Operand, step: Operand = 1) -> Iterator[Value]:
    """`for i in loop(...)` emits its body once, as a run-time loop."""
    counter = Cell(_index(start))
    for index in _while(lambda: counter.value, stop):
        yield index
        counter.value = index + _index(step)


def shared_loop(cursor: Array, count: Operand) -> Iterator[Value]:
    """Emit a loop over 0..count−1 that the threads share.

    Each takes the next number when it is free.
    """
    return _while(cursor.at().fetch_and_increment, count)


def when(condition: Value) -> AbstractContextManager[Any]:
    """Emit the body of a `with` block so that it runs only if the condition holds."""
    return current_builder.get().if_then(condition.ir)


def either(condition: Value) -> Iterator[bool]:
    """Emit the body of `for is_so in either(...)` twice, for True and for False.

    One of the two runs.
    """
    for is_so in (True, False):
        with when(condition if is_so else ~condition):
            yield is_so


def _wrapped(context: Any, numba_type: Any, value: Any) -> Any:
    """Wrap an argument of Numba's as an Array, a Value or a tuple of those."""
    builder = current_builder.get()
    if numba_type == types.none:
        return None
    if isinstance(numba_type, types.Array):
        if numba_type.layout != "C":
            raise TypeError("emitted code takes C-contiguous arrays only")
        array = context.make_array(numba_type)(context, builder, value)
        shape = [Value(extent) for extent in cgutils.unpack_tuple(builder, array.shape)]
        return Array(Pointer(array.data, context.get_data_type(numba_type.dtype)), shape)
    if isinstance(numba_type, types.BaseTuple):
        parts = zip(numba_type, cgutils.unpack_tuple(builder, value), strict=True)
        items = [_wrapped(context, *part) for part in parts]
        named = isinstance(numba_type, types.BaseNamedTuple)
        return numba_type.instance_class(*items) if named else tuple(items)
    if isinstance(numba_type, types.Integer):
        value = context.cast(builder, value, numba_type, types.int64)
    return Value(value)


@contextmanager
def _emitting(builder: Any) -> Iterator[None]:
    # Otherwise LLVM spills vectors to places that straddle two cache lines.
    builder.function.attributes.alignstack = 64
    token = current_builder.set(builder)
    try:
        yield
    finally:
        current_builder.reset(token)


def emitted(function: Callable[..., None]) -> Any:
    """Lets a Numba kernel call `function`, with its arguments packed into one tuple."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.function.attributes.add("noinline")  # or its wrappers would each compile a copy
        optimise_once(context.active_code_library)
        with _emitting(builder):
            function(*_wrapped(context, signature.args[0], arguments[0]))
        return context.get_dummy_value()

    return intrinsic(lambda typing_context, arguments: (types.void(arguments), generate))


def routine(name: str, function: Callable[..., None], arguments: int) -> int:
    """Compile a function of so many integers by itself, and return its address for `call`.

    Kernels that share a routine do not each compile it again. The name must tell it from any other.
    """

    def emit_into(module: Any) -> None:
        code = ir.Function(module, ir.FunctionType(ir.VoidType(), [INT64] * arguments), name)
        builder = ir.IRBuilder(code.append_basic_block())
        with _emitting(builder):
            function(*map(Value, code.args))
        builder.ret_void()

    with compiling_emitted_code():
        return address_of(name, emit_into)


def call(address: Value, *integers: Operand) -> None:
    """Calls a routine."""
    builder, kind = current_builder.get(), ir.FunctionType(ir.VoidType(), [INT64] * len(integers))
    builder.call(builder.inttoptr(address.ir, kind.as_pointer()), [_index(n).ir for n in integers])
