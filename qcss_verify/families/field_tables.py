"""`field`: the tables of GF(q) for builders, in a type wide enough for their arithmetic."""

from functools import cached_property, lru_cache, reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..algebra import fields
from ..algebra.fields import ring_traces
from ..algebra.integers import divisors
from ..errors import InputError, whole_number
from .parameters.sizes import FieldSize

Integers = NDArray[np.int64]


class FieldTables:
    """GF(q) for q = p^n. The element Σ c_i·α^i is the integer Σ c_i·p^i, as in galois.

    α is the root of the Conway polynomial. Every table is a read-only array of int64.

    Examples:
        >>> F = field(2, 3)
        >>> F.p, F.n, F.q
        (2, 3, 8)
    """

    def __init__(self, p: int, n: int) -> None:
        self.p, self.n, self.q = p, n, p**n
        self._narrow = fields.field(p, n)

    @cached_property
    def powers(self) -> Integers:
        """α^t for t < q − 1.

        Examples:
            >>> field(8).powers.tolist()
            [1, 2, 4, 3, 6, 7, 5]
        """
        return _wide(self._narrow.powers)

    @cached_property
    def logs(self) -> Integers:
        """The logarithm of each element to base α, with log 0 = 0.

        Examples:
            >>> field(8).logs.tolist()
            [0, 0, 1, 3, 2, 6, 4, 5]
        """
        return _wide(self._narrow.logs)

    @cached_property
    def traces(self) -> Integers:
        """Tr(α^t) for t < q − 1, where Tr is the trace to GF(p).

        Examples:
            >>> field(8).traces.tolist()
            [1, 0, 0, 1, 0, 1, 1]
        """
        return _wide(self._narrow.traces)

    @cached_property
    def ring_traces(self) -> Integers:
        """For p = 2, the traces T(β^t) to Z_4, where β lifts α to the Galois ring GR(4, n).

        Raises:
            InputError: If p is not 2.

        Examples:
            >>> field(8).ring_traces.tolist()
            [3, 2, 2, 1, 2, 1, 1]
        """
        if self.p != 2:
            raise InputError(f"ring_traces needs p = 2, but p = {self.p}")
        return _wide(ring_traces(self._narrow))

    def add(self, x: ArrayLike, y: ArrayLike) -> Integers:
        """Return the sums of the elements x and y, which are broadcast against each other.

        Raises:
            InputError: If an element is not an integer from 0 to q − 1.

        Examples:
            >>> field(9).add([1, 2, 5], 1).tolist()
            [2, 0, 3]
        """
        return self._narrow.add(*np.broadcast_arrays(self._elements(x), self._elements(y)))  # type: ignore[return-value]

    def multiply(self, x: ArrayLike, y: ArrayLike) -> Integers:
        """Return the products of the elements x and y, which are broadcast against each other.

        Raises:
            InputError: If an element is not an integer from 0 to q − 1.

        Examples:
            >>> field(8).multiply([0, 2, 4], 2).tolist()
            [0, 4, 3]
        """
        x, y = self._elements(x), self._elements(y)
        return self.powers[(self.logs[x] + self.logs[y]) % (self.q - 1)] * ((x != 0) & (y != 0))

    def trace(self, x: ArrayLike, to: int | None = None) -> Integers:
        """Return Tr(x) for the elements x: to GF(p), or the relative trace to the subfield GF(to).

        A relative trace is an element of this field, like x.

        Raises:
            InputError: If an element is not an integer from 0 to q − 1, or there is no subfield of
                order `to`.

        Examples:
            >>> field(8).trace([0, 1, 2]).tolist()
            [0, 1, 0]
            >>> sorted(set(field(16).trace(range(16), to=4).tolist()))
            [0, 1, 6, 7]
        """
        x = self._elements(x)
        if to is None:
            return self.traces[self.logs[x]] * (x != 0)
        degrees = {self.p**m: m for m in divisors(self.n)}
        if whole_number("to", to) not in degrees:
            orders = ", ".join(map(str, degrees))
            raise InputError(f"the subfields of GF({self.q}) have the orders {orders}, not {to}")
        steps = (pow(int(to), i, self.q - 1) for i in range(self.n // degrees[to]))
        conjugates = (self.powers[self.logs[x] * step % (self.q - 1)] for step in steps)
        return reduce(self.add, conjugates) * (x != 0)

    @cached_property
    def GF(self) -> Any:
        """The `galois` class of this field, with the same integers and the same α.

        Examples:
            >>> F = field(8)
            >>> int(F.GF(4) * F.GF.primitive_element)
            3
        """
        import galois  # slow to load

        return galois.GF(self.q)

    def _elements(self, x: ArrayLike) -> Integers:
        # A negative index would silently count from the end of a table.
        array = np.asarray(x)
        if array.dtype.kind not in "iu" or (
            array.size and not 0 <= array.min() <= array.max() < self.q
        ):
            raise InputError(f"the elements of GF({self.q}) are the integers 0..{self.q - 1}")
        return array.astype(np.int64, copy=False)

    def __reduce__(self) -> tuple[object, tuple[int, int]]:
        return field, (self.p, self.n)

    def __repr__(self) -> str:
        return f"field({self.p}, {self.n})"


def field(q: int, n: int = 1) -> FieldTables:
    """Return the tables of GF(q^n), for a prime or a prime power q. The catalogue uses the same.

    Raises:
        InputError: If q is not a prime power, or the field is too large.

    Examples:
        >>> F = field(3, 5)
        >>> F is field(243), int((242 * F.traces).max())
        (True, 484)
    """
    base = FieldSize().read({"q": q})
    whole = FieldSize().read({"p": base["p"], "n": base["n"] * whole_number("n", n, least=1)})
    return _tables(whole["p"], whole["n"])


_tables = lru_cache(maxsize=4)(FieldTables)


def _wide(table: np.ndarray) -> Integers:
    wide = table.astype(np.int64)
    wide.flags.writeable = False
    return wide
