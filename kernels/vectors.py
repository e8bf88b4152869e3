"""Scalars and vectors whose operators emit LLVM instructions.

The inner loops are written with these, inside functions marked `@emitted` (see emitting.py),
because Numba's auto-vectoriser cannot keep a tile of accumulators in registers. No instruction
carries a fastmath flag, so LLVM may not reassociate anything and the error bounds hold.
"""

from contextvars import ContextVar
from dataclasses import dataclass
from functools import reduce
from typing import Any

from llvmlite import ir
from numba.core import cgutils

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
        """A constant or a scalar, in this value's type."""
        if not isinstance(other, Value):
            other = constant(other, self.element)
        return other.splat(self.lanes) if self.is_vector and not other.is_vector else other

    def splat(self, lanes: int) -> "Value":
        builder = current_builder.get()
        blank = ir.Constant(ir.VectorType(self.element, lanes), ir.Undefined)
        one = builder.insert_element(blank, self.ir, INT32(0))
        return Value(builder.shuffle_vector(one, blank, ir.VectorType(INT32, lanes)(None)))

    def lane(self, index: int) -> "Value":
        return Value(current_builder.get().extract_element(self.ir, INT32(index)))

    def to(self, element: Any) -> "Value":
        """Converted to another element type: from an integer, or from one float to another."""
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
    """These lanes of a followed by b."""
    mask = ir.VectorType(INT32, len(lanes))([INT32(lane) for lane in lanes])
    return Value(current_builder.get().shuffle_vector(a.ir, b.ir, mask))


def transposed(rows: list[Value]) -> list[Value]:
    """A square matrix whose side is a power of 2, by that many rounds of perfect shuffles."""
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
    """a·b + c, fused where the processor can."""
    return _llvm_intrinsic("fmuladd", a, b, c)


def square_root(a: Value) -> Value:
    return _llvm_intrinsic("sqrt", a)


def popcount(a: Value) -> Value:
    return _llvm_intrinsic("ctpop", a)


def funnel_right(high: Value, low: Value, bits: Value) -> Value:
    """The low word of (high : low) >> bits."""
    return _llvm_intrinsic("fshr", high, low, bits)


@dataclass(frozen=True)
class Complex:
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
