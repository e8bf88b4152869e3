"""The parameter that a family grows with: a field size q = p^n, or one whole number."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from heapq import merge
from typing import Any, Literal, NamedTuple

from ... import limits
from ...algebra.integers import factors, floor_root, is_prime
from ...errors import InputError, TooLargeError, excerpt, whole_number
from ...formulas.formula import Formula

Shape = tuple[int, int, int]
Values = dict[str, Any]  # the parameters of one set, by their letters. They are never changed
SIZE = "the size"  # the key of q, or of the number that the family grows with

# A member of any family has at least q − 1 (or N) entries, so nothing larger is ever factored.
MAX_SIZE = limits.MAX_MEMBER_ENTRIES + 1
MAX_DEGREE = MAX_SIZE.bit_length() - 1


class SizeError(InputError):
    """No set of the family has this size."""


class SizeRange(NamedTuple):
    """Sizes that differ only in p, or in one whole number.

    K, N and the alphabet grow along them.
    """

    bases: range
    at: Callable[[int], Values]  # also takes a base that is not prime, so that a search can bisect
    allows: Callable[[int], bool]

    def sizes(self, backwards: bool = False) -> Iterator[Values]:
        return map(self.at, filter(self.allows, self.bases[:: -1 if backwards else 1]))


@dataclass(frozen=True)
class FieldSize:
    """q = p^n, given as p and n or as q."""

    least_p: int = 2
    only_p: int | None = None
    least_n: int = 1
    only_n: int | None = None
    even_n: bool = False
    n_not_multiple_of: int | None = None
    least_q: int = 2
    names: tuple[str, ...] = ("p", "n", "q")  # or q alone, for a builder that takes it so

    @property
    def condition(self) -> str:
        return "p prime" if "p" in self.names else "q a prime power"

    @property
    def rule(self) -> str:
        if self.only_n:
            return f"p is {self._p_rule}" + (f" and n is {self.only_n}" if self.only_n > 1 else "")
        if self.only_p:
            return f"q = {self.only_p}^n, where n is {self._n_rule}"
        least = f" ≥ {self.least_q}" if self.least_q > 2 else ""
        default = " (default 1)" if self.allows_n(1) and "n" in self.names else ""
        return f"q = p^n{least}, where p is {self._p_rule} and n is {self._n_rule}{default}"

    @property
    def _p_rule(self) -> str:
        named = {2: "a prime", 3: "an odd prime"}
        return str(self.only_p or named.get(self.least_p, f"a prime ≥ {self.least_p}"))

    @property
    def _n_rule(self) -> str:
        rule = "even and " * self.even_n + f"at least {self.least_n}"
        if self.n_not_multiple_of:
            rule += f" and no multiple of {self.n_not_multiple_of}"
        return str(self.only_n or rule)

    def missing(self, params: Mapping[str, object]) -> list[str]:
        if "q" in params:
            return []
        if "p" not in self.names:
            return ["q"]
        needed = ["p"] if self.allows_n(1) and not self.only_p else self._free
        return [name for name in needed if name not in params]

    def params(self, v: Values) -> dict[str, int]:
        return {name: v[name] for name in (self._free if "p" in self.names else self.names)}

    @property
    def _free(self) -> list[str]:
        return [name for name, only in (("p", self.only_p), ("n", self.only_n)) if not only]

    def read(self, params: Mapping[str, object]) -> Values:
        given = {name: whole_number(name, params[name]) for name in self.names if name in params}
        if "q" in given:
            p, n = _prime_power(given["q"])
            origin = f" (from q = {given['q']})"
            for name, value in (("p", p), ("n", n)):
                if given.get(name, value) != value:
                    raise InputError(
                        f"q = {given['q']} means p = {p} and n = {n}, but {name} = "
                        f"{excerpt(given[name])}. Give either q, or p and n."
                    )
        else:
            p, n, origin = given.get("p", self.only_p or 0), given.get("n", self.only_n or 1), ""
        _require_small("p", p)
        if not self.allows_p(p):
            raise SizeError(f"p must be {self._p_rule}, but p = {excerpt(p)}{origin}")
        if not self.allows_n(n):
            raise SizeError(f"n must be {self._n_rule}, but n = {excerpt(n)}{origin}")
        if n > MAX_DEGREE or p**n > MAX_SIZE:
            raise _too_large(f"q = p^n with p = {p} and n = {excerpt(n)}")
        if p**n < self.least_q:
            raise SizeError(f"q must be at least {self.least_q}, but q = {p**n}")
        return field_values(p, n)

    def allows_p(self, p: int) -> bool:
        return p >= self.least_p and self.only_p in (None, p) and is_prime(p)

    def allows_n(self, n: int) -> bool:
        if self.n_not_multiple_of and n % self.n_not_multiple_of == 0:
            return False
        return n >= self.least_n and self.only_n in (None, n) and not (self.even_n and n % 2)

    def size_ranges(self, least: int, most: int) -> list[SizeRange]:
        def of_degree(n: int) -> SizeRange:
            low = max(floor_root(max(least, self.least_q) - 1, n) + 1, self.only_p or self.least_p)
            high = min(floor_root(min(most, MAX_SIZE), n), self.only_p or MAX_SIZE)
            return SizeRange(range(low, high + 1), lambda p: field_values(p, n), self.allows_p)

        return [of_degree(n) for n in range(1, MAX_DEGREE + 1) if self.allows_n(n)]

    def neighbourhoods(self, params: Mapping[str, object]) -> tuple[int, list["Size"]]:
        """Return the size that was asked for, and the sizes that differ from it in one letter."""
        if "q" in params:
            return _clamped(params["q"], MAX_SIZE), [self]
        p = _clamped(params.get("p", self.only_p), MAX_SIZE)
        n = _clamped(params.get("n", self.only_n or 1), MAX_DEGREE + 1)
        same_n: list[Size] = [replace(self, only_n=n)] if self.allows_n(n) else []
        same_p: list[Size] = [replace(self, only_p=p)] if self.allows_p(p) else []
        return min(p**n, MAX_SIZE), same_n + same_p


@dataclass(frozen=True)
class WholeSize:
    """One whole number from `least` on. With a step of 2 it keeps the parity of `least`."""

    name: str
    least: int
    step: Literal[1, 2] = 1
    most: int = MAX_SIZE  # beyond it, one member passes the size limits

    @property
    def names(self) -> tuple[str, ...]:
        return (self.name,)

    @property
    def rule(self) -> str:
        return f"{self.name} is {self._condition}"

    condition = ""  # a whole number needs no remark

    @property
    def _condition(self) -> str:
        parity = ("even and ", "odd and ")[self.least % 2] if self.step == 2 else ""
        return f"{parity}at least {self.least}"

    def missing(self, params: Mapping[str, object]) -> list[str]:
        return [] if self.name in params else [self.name]

    def params(self, v: Values) -> dict[str, int]:
        return {self.name: v[SIZE]}

    def read(self, params: Mapping[str, object]) -> Values:
        size = whole_number(self.name, params[self.name])
        found = f"{self.name} = {excerpt(size)}"
        if not self.allows(size):
            raise SizeError(f"{self.name} must be {self._condition}, but {found}")
        if size > self.most:
            raise _too_large(found)
        return self.at(size)

    def allows(self, size: int) -> bool:
        return size >= self.least and (size - self.least) % self.step == 0

    def at(self, size: int) -> Values:
        return {self.name: size, SIZE: size}

    def size_ranges(self, least: int, most: int) -> list[SizeRange]:
        """Return odd and even sizes apart, since a family's alphabet may depend on the parity."""
        start = max(least, self.least)
        firsts = [first for first in (start, start + 1) if (first - self.least) % self.step == 0]
        stop = min(most, self.most) + 1
        return [SizeRange(range(first, stop, 2), self.at, lambda size: True) for first in firsts]

    def neighbourhoods(self, params: Mapping[str, object]) -> tuple[int, list["Size"]]:
        return _clamped(params[self.name], self.most), [self]


Size = FieldSize | WholeSize


def field_values(p: int, n: int) -> Values:
    return {"p": p, "n": n, "q": p**n, SIZE: p**n}


def size_of(
    letters: Sequence[str], parameters: Sequence[str], clauses: Sequence[Formula], most: int | None
) -> tuple[Size, list[Formula]]:
    """Make the size with these letters.

    Return it with the clauses that it does not check itself.

    A size takes over the simplest clauses, such as p ≥ 5. It can then name them in its messages,
    and a search can step over the values that break them.
    """
    others = list(clauses)

    def stated(pattern: str) -> int | None:
        """Take out the first clause of this form, and return the number in it."""
        for clause in others:
            if match := re.fullmatch(pattern.replace("#", "([0-9]+)"), clause.text):
                others.remove(clause)
                return int(match[1])
        return None

    def least(letter: str, otherwise: int) -> int:
        if (above := stated(f"{letter} > #")) is not None:
            return max(above + 1, otherwise)
        bound = stated(f"{letter} ≥ #")
        return otherwise if bound is None else bound

    if "p" not in letters:
        [name] = letters
        start, parity = least(name, 1), stated(f"{name} mod 2 = ([01])")
        if parity is None:
            return WholeSize(name, start, 1, most or MAX_SIZE), others
        return WholeSize(name, start + (start - parity) % 2, 2, most or MAX_SIZE), others
    is_odd = stated("[pq] mod 2 = (1)") or stated("p ≠ (2)")
    size = FieldSize(
        least_p=max(least("p", 2), 3 if is_odd else 2),
        only_p=stated("p = ([1-9][0-9]*)"),
        least_n=max(least("n", 1), 1),
        only_n=1 if letters == ["p"] else stated("n = ([1-9][0-9]*)"),
        even_n=bool(stated("n mod (2) = 0")),
        n_not_multiple_of=stated("n mod ([1-9][0-9]*) ≠ 0"),
        least_q=max(least("q", 2), 2),
    )
    return size if "p" in parameters else replace(size, names=("q",)), others


def ascending(size: Size, least: int = 0) -> Iterator[Values]:
    size_ranges = size.size_ranges(least, MAX_SIZE)
    return merge(*(size_range.sizes() for size_range in size_ranges), key=lambda v: v[SIZE])


def descending(size: Size, most: int) -> Iterator[Values]:
    sizes = (size_range.sizes(backwards=True) for size_range in size.size_ranges(0, most))
    return merge(*sizes, key=lambda v: -v[SIZE])


def _prime_power(q: int) -> tuple[int, int]:
    _require_small("q", q)
    if q < 2 or len(found := factors(q)) > 1:
        raise SizeError(f"q must be a power of a prime, but q = {excerpt(q)}")
    return found[0]


def _require_small(name: str, value: int) -> None:
    if value > MAX_SIZE:
        raise _too_large(f"{name} = {excerpt(value)}")


def _too_large(what: str) -> TooLargeError:
    limit = limits.MAX_MEMBER_ENTRIES
    return TooLargeError(
        f"too large: {what} puts the size K·N of one member above the limit of "
        f"2^{limit.bit_length() - 1} = {limit}"
    )


def _clamped(value: object, most: int) -> int:
    return min(max(whole_number("a size", value), 0), most)
