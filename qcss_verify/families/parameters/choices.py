"""The parameters that are chosen once a family's size is known, such as K."""

from abc import ABC, abstractmethod
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from math import floor
from typing import Any, NamedTuple

import numpy as np

from ...algebra.integers import divisors
from ...errors import InputError, excerpt, whole_number
from ...formulas.formula import Formula, NoValueError
from .sizes import MAX_SIZE, Shape, SizeError, Values

Given = Mapping[str, object]

_MOST_TRIED = 2_000  # values on each side of an inadmissible one, for some to offer instead
_MOST_FACTORED = 2**64
_MIRRORED = {"<": ">", "≤": "≥", "=": "=", "≥": "≤", ">": "<"}


class Choice(ABC):
    """One parameter. A family settles its choices in order, so each may read the earlier ones."""

    name: str
    rule: str  # as `list` and the messages state it
    condition = ""  # the rule in brief, unless the family's `where` has it
    default: Formula | None = None
    required = False
    is_list = False
    may_be_list = False  # although it is taken for a number unless a list is given
    is_number = False  # one whole number, which a formula may give
    is_listable = False  # whether `options` can give every admissible value
    is_swept = False  # whether a sweep that omits it takes every admissible value
    is_searched = False  # whether `find` tries its options

    @abstractmethod
    def choose(self, v: Values, given: Given) -> Values:
        """Return `v` with this parameter added, as given or with its default."""

    def options(self, v: Values, most: int = MAX_SIZE) -> Iterable[int]:
        """List the admissible values in ascending order.

        Where they have no end, `most` are tried.
        """
        return ()

    def is_spelt(self, v: Values) -> bool:
        """Tell whether a case's params name this parameter.

        Stores key on those, so this must never change.
        """
        return True

    def is_usual(self, v: Values) -> bool:
        """Tell whether a parameter without a formula for its default has that default."""
        return not self.is_spelt(v)


class NumberError(SizeError):
    """A number breaks its conditions.

    Nearby values are found only when `nearby` is called, since that is slow and a search has no use
    for them.
    """

    def __init__(self, message: str, nearby: Callable[[], str]) -> None:
        super().__init__(message)
        self.nearby = nearby


class Default(NamedTuple):
    """The default of a number, and how the catalogue treats that number."""

    formula: str | int | None
    optional: bool = False  # a case's params leave the default out
    meaning: str = ""
    is_searched: bool = True  # by `find`; not where every value gives the same figures


class Number(Choice):
    """A whole number from 1 that satisfies its clauses. A clause such as s ≥ 0 admits 0 too.

    `dividing` has formulas that must be whole. One such as (q − 1)/K bounds K as a clause would.
    A user's parameter that no formula reads `may_be_list` instead.
    """

    is_number = True

    def __init__(
        self,
        name: str,
        clauses: Sequence[Formula],
        default: Formula | None,
        treatment: Default,
        dividing: Iterable[Formula],
        may_be_list: bool,
    ) -> None:
        self.name, self.treatment, self.may_be_list = name, treatment, may_be_list
        self._clauses = clauses
        self._least = (
            0 if any(each.text in (f"{name} ≥ 0", f"0 ≤ {name}") for each in clauses) else 1
        )
        self._bounds = [bound for each in (*clauses, *dividing) if (bound := self._bound_in(each))]
        # A clause such as K = (p − 1)/2 leaves one value, which need not be typed.
        self.default = default or next((bound for sign, bound in self._bounds if sign == "="), None)
        self.required = self.is_swept = self.default is None
        self.is_searched = treatment.is_searched
        self.is_listable = any(relation in "|<≤=" for relation, _ in self._bounds)

    def _bound_in(self, formula: Formula) -> tuple[str, Formula] | None:
        """If the formula relates this number to the earlier parameters, return the relation and the
        bound.
        """
        relation, sides = formula.tree.operator, formula.sides
        if relation == "=" and sides[0].tree.operator == "mod" and sides[1].text == "0":
            relation, sides = "|", sides[0].sides[::-1]
        elif relation == "/":
            relation, sides = "|", sides[::-1]
        elif relation in _MIRRORED and sides[1].text == self.name:
            relation, sides = _MIRRORED[relation], sides[::-1]
        is_bound = relation in ("|", *_MIRRORED) and sides[0].text == self.name
        earlier = list(formula.scope)[: list(formula.scope).index(self.name)]
        return (relation, sides[1]) if is_bound and sides[1].parameters <= {*earlier} else None

    @cached_property
    def rule(self) -> str:  # type: ignore[override]
        clauses = " and ".join(_bracketed(clause) for clause in self._clauses)
        meaning = self.treatment.meaning or "a whole number" + (" from 1" if self._least else "")
        default = f" (default {self.default.text})" if self.default else ""
        return f"{self.name} is {meaning}{f' with {clauses}' if clauses else ''}{default}"

    def _candidates(self, v: Values) -> Sequence[int]:
        """List the values within the number's bounds. The other clauses may exclude more."""
        low, high, multiple = self._least, MAX_SIZE**2, 0
        try:
            for relation, bound in self._bounds:
                if relation == "|":
                    multiple = abs(bound.whole(v)) or multiple
                    continue
                below, above = floor(bound.value(v)), -floor(-bound.value(v))
                low = max(low, {">": below + 1, "≥": above, "=": above}.get(relation, low))
                high = min(high, {"<": above - 1, "≤": below, "=": below}.get(relation, high))
        except NoValueError:
            return ()
        if 0 < multiple < _MOST_FACTORED:
            return [each for each in divisors(multiple) if low <= each <= high]
        return range(min(low, high + 1), high + 1)

    def _admissible(self, v: Values, values: Iterable[int]) -> Iterator[int]:
        return (each for each in values if self._allows(v | {self.name: each}))

    def _allows(self, v: Values) -> bool:
        return v[self.name] >= self._least and all(clause.holds(v) for clause in self._clauses)

    def options(self, v: Values, most: int = MAX_SIZE) -> Iterable[int]:
        return self._admissible(v, self._candidates(v)[: MAX_SIZE if self.is_listable else most])

    def choose(self, v: Values, given: Given) -> Values:
        if self.may_be_list and isinstance(given.get(self.name), list | tuple | range | np.ndarray):
            return v | {self.name: tuple(listed(self.name, given[self.name]))}
        if self.name in given:
            value = whole_number(self.name, given[self.name])
        elif self.default:
            try:
                value = self.default.whole(v)
            except NoValueError as error:
                raise SizeError(
                    f"{self.name} = {self.default} cannot be used here: {error}"
                ) from None
        else:
            raise InputError(f"{self.name} is missing: {self.rule}.{self._nearby(v, 0)}")
        chosen = v | {self.name: value}
        if not self._allows(chosen):
            message = f"{self.rule}, but {self.name} = {excerpt(value)}"
            raise NumberError(message, lambda: self._nearby(v, value))
        return chosen

    def _nearby(self, v: Values, value: int) -> str:
        candidates = self._candidates(v)
        place = bisect_left(candidates, value)
        sides = (
            candidates[max(place - _MOST_TRIED, 0) : place][::-1],
            candidates[place:][:_MOST_TRIED],
        )
        nearby = (each for side in sides for each in islice(self._admissible(v, side), 2))
        return nearby_text(value, sorted(nearby))

    def is_spelt(self, v: Values) -> bool:
        return not (
            self.treatment.optional and self.default and v[self.name] == self.default.value(v)
        )


def _bracketed(clause: Formula) -> str:
    return f"({clause.text})" if clause.tree.operator == "or" else clause.text


@dataclass(frozen=True)
class NumberList(Choice):
    """Whole numbers that each pass `allows`, in the order given. `usual` is a tuple or range."""

    name: str
    rule: str
    allows: Callable[[Values, int], bool]
    usual: Callable[[Values], Sequence[int]]  # the default
    any_length: bool = False  # else as many as the default has
    may_repeat: bool = False
    # The letters by which the formulas know the list, such as its length.
    letters: Callable[[Values, Sequence[int]], Values] = lambda v, chosen: {}
    is_list = True

    def choose(self, v: Values, given: Given) -> Values:
        chosen = self.usual(v)
        if self.name in given:
            value = given[self.name]
            # A command line cannot tell a list of one number from the number.
            entries = listed(self.name, [value] if isinstance(value, int | np.integer) else value)
            if fault := self._fault(v, entries):
                raise InputError(f"{self.rule}, but it {fault}")
            if len(entries) != len(chosen) or entries != list(chosen):
                chosen = tuple(entries)
        return v | {self.name: chosen} | self.letters(v, chosen)

    def _fault(self, v: Values, entries: list[int]) -> str | None:
        count = len(self.usual(v))
        if self.any_length and not entries:
            return "is empty"
        if not self.any_length and len(entries) != count:
            return f"has {len(entries)} entries instead of {count}"
        seen = set()
        for entry in entries:
            if not self.allows(v, entry):
                return f"contains {excerpt(entry)}"
            if entry in seen and not self.may_repeat:
                return f"repeats {entry}"
            seen.add(entry)
        return None

    def is_spelt(self, v: Values) -> bool:
        return bool(v[self.name] != self.usual(v))


class OwnList(Choice):
    """A user's parameter that is any list of whole numbers. Only the builder reads it."""

    is_list = True

    def __init__(self, name: str, usual: tuple[int, ...] | None) -> None:
        self.name, self._usual = name, usual
        self.required = self.is_swept = usual is None
        default = f" (default {','.join(map(str, usual))})" if usual else ""
        self.rule = f"{name} is a list of whole numbers{default}"

    def options(self, v: Values, most: int = MAX_SIZE) -> Iterable[Any]:
        return [[1, 0]]  # which serves only to show in a message how a list is written

    def choose(self, v: Values, given: Given) -> Values:
        if (value := given.get(self.name, self._usual)) is None:
            raise InputError(f"{self.name} is missing: {self.rule}, as in {self.name}=2,0,1")
        # A command line cannot tell a list of one number from the number.
        entries = listed(self.name, [value] if isinstance(value, int | np.integer) else value)
        return v | {self.name: tuple(entries)}

    def is_spelt(self, v: Values) -> bool:
        return bool(v[self.name] or self._usual != ())

    def is_usual(self, v: Values) -> bool:
        return bool(v[self.name] == self._usual)


@dataclass(frozen=True)
class Switch(Choice):
    """True or false, or 1 or 0. It is off by default."""

    name: str
    rule: str

    def choose(self, v: Values, given: Given) -> Values:
        value = given.get(self.name, False)
        if not isinstance(value, int | np.integer | np.bool_) or value not in (0, 1):
            raise InputError(f"{self.name} must be true or false, not {excerpt(value)}")
        return v | {self.name: bool(value)}

    def is_spelt(self, v: Values) -> bool:
        return bool(v[self.name])


def nearby_text(value: int, options: Sequence[int], what: str = "admissible values") -> str:
    """Write a sentence that offers up to two of the ascending options on each side of the value."""
    place = bisect_left(options, value)
    nearby = options[max(place - 2, 0) : place + 2]
    return f" Nearby {what}: {', '.join(map(str, nearby))}." if nearby else ""


def listed(name: str, value: object, in_order: bool = True) -> list[int]:
    """Read the whole numbers of a list or an array, or of a set if their order does not matter."""
    unordered = isinstance(value, Mapping) or (in_order and isinstance(value, Set))
    scalar = isinstance(value, str | bytes) or getattr(value, "ndim", 1) == 0
    if unordered or scalar or not isinstance(value, Iterable):
        raise InputError(f"{name} must be a list of whole numbers, not {excerpt(value)}")
    return [whole_number(f"each entry of {name}", entry) for entry in value]


# --- The paper's parameters that have rules of their own: K, subset and ρ.

_MOST_OFFERED = 32  # entries of a list that a message spells out


@dataclass(frozen=True)
class InterleavedFlock(Choice):
    """The K of an interleaved row, which must divide the period of the sequences."""

    sequence_shape: Callable[[Values], Shape]
    condition: str
    name, rule = "K", "K divides the period of the sequences"
    required = is_number = is_listable = is_swept = True

    def options(self, v: Values, most: int = MAX_SIZE) -> Sequence[int]:
        M, _, period = self.sequence_shape(v)
        if period > MAX_SIZE**2:  # `limit` tries such sizes, and has no use for their factors
            return []
        return [K for K in divisors(period)[1:-1] if v["phases"] <= K < v["phases"] * M]

    def choose(self, v: Values, given: Given) -> Values:
        K = whole_number("K", given.get("K", 0))
        broken = self._broken_rule(v, K)
        if broken is None:
            return v | {"K": K}
        message = (
            f"{broken}, but K = {excerpt(K)}" if "K" in given else f"K is missing: {self.rule}"
        )
        if options := self.options(v):
            raise InputError(f"{message}.{nearby_text(K, options)}")
        raise SizeError(f"{message}, and no K fits these parameters")

    def _broken_rule(self, v: Values, K: int) -> str | None:
        M, _, period = self.sequence_shape(v)
        if K < 2:
            return "K must be at least 2"
        if period % K:
            return f"K must divide the period {period}"
        if period == K:
            return f"K must be less than the period {period}, so that N > 1"
        if v["phases"] > K:
            return f"K must be at least phases = {excerpt(v['phases'])}"
        if v["phases"] * M <= K:
            remedy = f" (phases={K // M + 1} would give enough members)" if M > 1 else ""
            return f"K must be less than the set size M = {v['phases'] * M}{remedy}"
        return None


class SubsetSize(Choice):
    """The K of row 9, which is the size of a subset of GF(q)."""

    name, rule = "K", "K is in 2..q − 1 (default ⌊q/2⌋, or the size of the subset)"
    condition = "1 < K < q"
    is_number = is_listable = is_swept = True

    def options(self, v: Values, most: int = MAX_SIZE) -> Sequence[int]:
        return range(2, v["q"])

    def choose(self, v: Values, given: Given) -> Values:
        default = (
            len(listed("subset", given["subset"], in_order=False))
            if "subset" in given
            else v["q"] // 2
        )
        K = whole_number("K", given.get("K", default))
        if not 1 < K < v["q"]:
            message = f"K must be at least 2 and less than M = q = {v['q']}, but K = {excerpt(K)}"
            message += "" if "K" in given else " by default"
            if options := self.options(v):
                raise InputError(f"{message}.{nearby_text(K, options)}")
            raise SizeError(message)
        return v | {"K": K}


class Subset(Choice):
    """The subset of GF(q) that gives row 9 its rows."""

    name, rule = "subset", "subset lists K elements of GF(q) as integers (default 0..K − 1)"
    is_list = True

    def choose(self, v: Values, given: Given) -> Values:
        if "subset" not in given:
            return v | {"subset": ()}
        rule = f"subset must list K = {v['K']} different numbers in 0..{v['q'] - 1}"
        subset = sorted(
            _distinct(listed("subset", given["subset"], in_order=False), v["K"], v["q"], rule)
        )
        return v | {"subset": () if subset[-1] == v["K"] - 1 else tuple(subset)}

    def is_spelt(self, v: Values) -> bool:
        return bool(v["subset"])


class Permutation(Choice):
    """The permutation ρ of rows 17 and 18."""

    name, rule = "rho", "rho (ρ) is a permutation of 0..N − 1 (default the identity)"
    is_list = True

    def choose(self, v: Values, given: Given) -> Values:
        if "rho" not in given:
            return v | {"rho": ()}
        rule = f"rho must be a permutation of 0..{v['N'] - 1}"
        rho = _distinct(listed("rho", given["rho"]), v["N"], v["N"], rule)
        return v | {"rho": () if rho == sorted(rho) else tuple(rho)}

    def is_spelt(self, v: Values) -> bool:
        return bool(v["rho"])


def _distinct(entries: list[int], count: int, bound: int, rule: str) -> list[int]:
    def refusal(fault: str) -> InputError:
        return InputError(f"{rule}, but it {fault}.{_mended_text(entries, count, bound)}")

    if len(entries) != count:
        raise refusal(f"has {len(entries)} entries instead of {count}")
    for entry, times in Counter(entries).items():
        if not 0 <= entry < bound:
            raise refusal(f"contains {excerpt(entry)}")
        if times > 1:
            raise refusal(f"repeats {entry}")
    return entries


def _mended_text(entries: list[int], count: int, bound: int) -> str:
    """Write a sentence that offers the list with its faulty entries replaced."""
    if len(entries) == count and sorted(entries) == list(range(1, bound + 1)):
        return " Entries count from 0: subtract 1 from each."
    unseen = {entry for entry in entries[:count] if 0 <= entry < bound}
    used = frozenset(unseen)
    unused = (number for number in range(bound) if number not in used)
    if count > _MOST_OFFERED:
        return "" if len(used) == count else f" The least number that it lacks is {next(unused)}."
    mended = []
    for entry in [*entries, *[-1] * count][:count]:
        mended.append(entry if entry in unseen else next(unused))
        unseen.discard(entry)
    return f" A nearby admissible list: {','.join(map(str, mended))}."
