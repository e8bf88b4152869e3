"""Proposes formulas for one family: for all its cases, or else for classes of them.

A formula is chosen from the smaller cases of a class alone. It stands only if it then gives the
larger ones, which it has not seen. No claim of the family is ever read.
"""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from functools import cache
from itertools import combinations, permutations
from typing import Any, NamedTuple

import numpy as np

from ..claim import parse_claim, square_of
from ..errors import InputError
from ..families.case import Case
from ..families.parameters.sizes import SIZE
from ..formulas.formula import Formula
from ..formulas.syntax import Node, written
from ..verification.result import Result
from .fitting import Base, Fitter, factored

LEAST_TESTED = 2
# A formula for only some of the cases is one of many tries, and small whole numbers often agree by
# chance. So it needs a coarse split, and so many tests or so many different values.
_LEAST_TESTED_IN_PART = _MOST_CLASSES_IN_PART = 4
_MODULI = (2, 3, 4, 8)
_MOST_EXCEPTIONS = 2  # smallest sizes that a formula may leave out


@dataclass(frozen=True, kw_only=True)
class Conjecture:
    """A formula that fits the measurements. It is not proven. The fields are the JSON's keys.

    Attributes:
        row: The family.
        kind: The kind of correlation.
        claim: The formula for ϑ_max, or None if none was found.
        where: The cases that it covers, with the family's own conditions; None for all.
            Both `claim` and `where` can be given to `family`.
        fitted: The number of cases from which the formula was chosen, or else of all these cases.
        tested: The number of further cases, held out of the fit, that agree with it.
        distribution: A `value` and a `count` for each magnitude, as formulas; each is None if
            none was found. It is None if the store has no such distribution for these cases.

    Examples:
        >>> import qcss_verify as qv
        >>> summary = qv.sweep(17, N="3..11", db="row17.db")
        >>> qv.guess("row17.db")[0].claim
        'N'
    """

    row: int | str
    kind: str
    claim: str | None
    where: str | None
    fitted: int
    tested: int
    distribution: list[dict[str, str | None]] | None

    def to_json(self) -> dict[str, Any]:
        """Return the conjecture as `guess --json` prints it.

        Examples:
            >>> import qcss_verify as qv
            >>> summary = qv.sweep(17, N="3..11", db="row17.db")
            >>> qv.guess("row17.db")[0].to_json()["tested"]
            2
        """
        return asdict(self)


class _Fit(NamedTuple):
    formula: Formula
    fitted: int
    tested: int


Cases = tuple[int, ...]  # their numbers, by growing size
_Classes = dict[str, Cases]  # by the condition that they meet


class Guesser:
    """The measured cases of one family and one kind."""

    def __init__(self, measured: Sequence[tuple[Case, Result]]) -> None:
        ordered = sorted(measured, key=lambda each: (each[0].values[SIZE], each[0].shape))
        self._cases, self._results = zip(*ordered, strict=True)
        self._family = family = self._cases[0].family
        letters = dict.fromkeys(("q", *family.parameters, "p", "n"))
        self._letters = {
            name: np.array([case.values[name] for case in self._cases])
            for name in letters
            if name in family.scope and family.scope[name] is None
            if all(type(case.values.get(name)) is int for case in self._cases)
        }
        self._sizes = np.array([case.values[SIZE] for case in self._cases])
        bases = self._bases()
        self._fitters = [Fitter(bases, len(ordered), roots) for roots in (False, True)]
        self._theta = np.array([each.theta_max for each in self._results])
        self._slack = np.array([each.upper - each.lower for each in self._results])
        self._maximum_in = cache(self._fit_maximum)

    def _bases(self) -> dict[str, Base]:
        """Return what a formula is made of: the letters, and the parts of the family's shape."""
        first = next(iter(self._letters))
        costs = {
            name: 0.0 if name == first else 2.0 if name == "n" else 0.5 for name in self._letters
        }
        for side in self._family.shape:
            for node, cost in [
                *((power, 0.0) for power in _exponentials(side.tree)),
                (side.tree, 3),
            ]:
                if node.operands and {*node.letters} <= self._letters.keys():
                    costs.setdefault(f"({written(node)})", cost)
        bases = {}
        for text, cost in costs.items():
            values = (Formula(text, self._family.scope).value(each.values) for each in self._cases)
            bases[text] = Base(np.array([*map(_as_float, values)]), cost)
        # Of the constant letters only p is of use, as in q/√p.
        useful = (text for text, (v, _) in bases.items() if (np.ptp(v) or text == "p"))
        return {text: bases[text] for text in useful if (abs(bases[text].values) < 1e20).all()}

    def _fit(self, y: np.ndarray, slack: np.ndarray, cases: Cases, roots: bool) -> _Fit | None:
        """Choose a formula from the smaller cases, and return it if it gives the others too."""
        fitter, numbers = self._fitters[roots], np.array(cases, int)
        if len(cases) <= LEAST_TESTED or fitter.simplest(y, slack, numbers) is None:
            return None
        for is_fitted in self._partitions(numbers):
            if (text := fitter.simplest(y, slack, numbers[is_fitted])) is None:
                continue
            formula = Formula(text, self._family.scope)
            found = np.array([self._value(formula, n) for n in cases])
            # A case is no test if the formula cannot tell it from one that was fitted.
            names = sorted(formula.parameters)
            fitted, tested = (
                {tuple(map(self._cases[n].values.get, names)) or self._cases[n].shape for n in part}
                for part in (numbers[is_fitted], numbers[~is_fitted])
            )
            agrees = (abs(found - y[numbers]) <= slack[numbers] + 1e-14 * found).all()
            if agrees and len(tested - fitted) >= LEAST_TESTED:
                return _Fit(formula, int(is_fitted.sum()), int((~is_fitted).sum()))
        return None

    def _partitions(self, numbers: np.ndarray) -> Iterator[np.ndarray]:
        """Mark the cases to fit: all but those with the largest values of one letter."""
        for values in (self._sizes, *self._letters.values()):
            levels = np.unique(values[numbers])
            for count in dict.fromkeys((max(len(levels) // 3, LEAST_TESTED), LEAST_TESTED)):
                if count < len(levels):
                    yield values[numbers] < levels[-count]
        yield np.arange(len(numbers)) < len(numbers) - LEAST_TESTED

    def _value(self, formula: Formula, n: int) -> float:
        try:
            return float(square_of(formula, self._cases[n].values)) ** 0.5
        except InputError:  # It could not be a claim at this case.
            return np.nan

    def _fit_maximum(self, cases: Cases) -> _Fit | None:
        fit = self._fit(self._theta, self._slack, cases, roots=True)
        for n in cases if fit else ():  # Where a closed form is proven, the match must be exact.
            if fit and (exact := self._results[n].theta_exact):
                ours, proven = (
                    square_of(fit.formula, self._cases[n].values),
                    parse_claim(exact).square,
                )
                is_same = (ours.a, ours.b**2 * ours.c) == (proven.a, proven.b**2 * proven.c)
                fit = fit if is_same else None
        return fit

    def _splits(self) -> Iterator[_Classes]:
        """Yield the ways to divide the cases into classes, the simplest first."""
        tests = [[""]]
        tests += ([f"{x} mod {m} = {r}" for r in range(m)] for m in _MODULI for x in self._letters)
        tests += (
            [f"{x} mod {m} = 0", f"{x} mod {m} ≠ 0"] for m in (3, 5, 7) for x in self._letters
        )
        tests += ([f"{x} = {v.min()}", f"{x} > {v.min()}"] for x, v in self._letters.items())
        tests += ([f"2{x} ≤ {y}", f"2{x} > {y}"] for x, y in permutations(self._letters, 2))
        tests += (
            [f"{x} mod 2 = {r} and {y} mod 2 = {s}" for r in (0, 1) for s in (0, 1)]
            for x, y in combinations(self._letters, 2)
        )
        seen = set()
        for conditions in tests:
            classes = {text: cases for text in conditions if (cases := self._meeting(text))}
            if (key := frozenset(classes.values())) not in seen:
                seen.add(key)
                yield classes

    def _meeting(self, condition: str) -> Cases:
        formula = Formula(condition or "0 = 0", self._family.scope)
        return tuple(n for n, case in enumerate(self._cases) if formula.holds(case.values))

    def _without_exceptions(self, classes: _Classes) -> _Classes:
        """Part off the smallest sizes of a class, where only they stand in the way of a formula."""
        parted: _Classes = {}
        letter = next(x for x, v in self._letters.items() if (v == self._sizes).all())
        for text, cases in classes.items():
            parts, sizes = {text: cases}, np.unique(self._sizes[list(cases)])
            for least in () if self._maximum_in(cases) else sizes[_MOST_EXCEPTIONS:0:-1]:
                large = tuple(n for n in cases if self._sizes[n] >= least)
                if not self._maximum_in(large) and len(large) > 2 * LEAST_TESTED:
                    break
                if self._maximum_in(large):
                    small = tuple(n for n in cases if n not in large)
                    parts = {_both(text, f"{letter} ≥ {least}"): large}
                    parts[_both(text, f"{letter} < {least}")] = small
            parted |= parts
        return parted

    def _fits_of(self, classes: _Classes) -> dict[str, _Fit]:
        fits = {text: fit for text, cases in classes.items() if (fit := self._maximum_in(cases))}
        return {
            text: fit
            for text, fit in fits.items()
            if len(fits) == len(classes)
            or fit.tested >= _LEAST_TESTED_IN_PART
            or len({*self._theta[list(classes[text])]}) >= _LEAST_TESTED_IN_PART
        }

    def conjectures(self) -> list[Conjecture]:
        """Return one for each class of the split that explains the most cases."""
        best: _Classes = {}
        most = -1.0
        for split in self._splits():
            classes = self._without_exceptions(split)
            # Exceptions within a split that leaves whole classes open would let us fit anything.
            is_whole = len(self._fits_of(classes)) == len(split)
            classes = classes if is_whole else split
            # Each further formula has to earn its place with more than one case.
            explained = sum(len(classes[text]) - 1.5 for text in self._fits_of(classes))
            if explained > most and (is_whole or len(split) <= _MOST_CLASSES_IN_PART):
                best, most = classes if explained else split, explained
            if most >= len(self._cases) - 3:
                break
        fits = self._fits_of(best)
        return [self._conjecture(text, cases, fits.get(text)) for text, cases in best.items()]

    def _conjecture(self, condition: str, cases: Cases, fit: _Fit | None) -> Conjecture:
        family = self._family
        clauses = [
            f"({each})" if each.tree.operator == "or" else each.text for each in family.where
        ]
        clauses += condition.split(" and ")
        for name, values in self._letters.items():
            # Nothing is known of the values of a parameter that were never tried.
            if fit and len(tried := {*values[list(cases)].tolist()}) == 1:
                clauses.append(f"{name} = {tried.pop()}")
        return Conjecture(
            row=family.row,
            kind=self._results[0].kind,
            claim=fit.formula.text if fit else None,
            where=_both(*dict.fromkeys(clauses)) or None,
            fitted=fit.fitted if fit else len(cases),
            tested=fit.tested if fit else 0,
            distribution=self._distribution(cases),
        )

    def _distribution(self, cases: Cases) -> list[dict[str, str | None]] | None:
        """Fit the least magnitude of every case, then the second, and so on, with their counts."""
        lists = {n: bins for n in cases if (bins := self._results[n].distribution)}
        if not lists or any(each.low < each.high for bins in lists.values() for each in bins):
            return None
        # In a small set two magnitudes may be one, or a count may be 0.
        length = max(map(len, lists.values()))
        full = tuple(n for n in lists if len(lists[n]) == length)
        if len(full) <= LEAST_TESTED:
            return None
        found = []
        for place in range(length):
            values, counts = np.zeros((2, len(self._cases)))
            for n in full:
                values[n], counts[n] = lists[n][place].low, lists[n][place].count
            # A stored magnitude is rounded to what the kernel's error bound allows.
            value = self._fit(values, 1e-9 * (1 + self._theta), full, roots=True)
            found.append((value.formula if value else None, self._count(counts, full)))
        if any(not self._gives(found, n) for n in lists if n not in full):
            return None
        return [{"value": a.text if a else None, "count": b.text if b else None} for a, b in found]

    def _count(self, counts: np.ndarray, cases: Cases) -> Formula | None:
        """Fit a count. Most have the factor M or M − 1, without which they are much shorter."""
        M, _, N = (f"({side.text})" for side in self._family.shape)
        for text in ("1", M, f"{M}*({M}-1)", f"{M}*({N}-1)", f"{M}*{N}"):
            factor = Formula(text, self._family.scope)
            sizes = np.array([factor.whole(case.values) for case in self._cases], float)
            if factor.parameters <= self._letters.keys() and sizes[list(cases)].all():
                fit = self._fit(counts / np.maximum(sizes, 1), np.zeros_like(counts), cases, False)
                if fit:
                    return Formula(
                        factored(f"{text}*({fit.formula.text})".removeprefix("1*")),
                        self._family.scope,
                    )
        return None

    def _gives(self, found: Sequence[tuple[Formula | None, Formula | None]], n: int) -> bool:
        """Tell whether these formulas give the distribution of a case that has fewer magnitudes."""
        left = {each.low: float(each.count) for each in self._results[n].distribution or ()}
        for value, count in found:
            if not (value and count):
                return False
            size, times = self._value(value, n), self._value(count, n)
            left[min(left, key=lambda each: abs(each - size))] -= times
            if times and not min(abs(each - size) for each in left) < 1e-6:
                return False
        return all(abs(each) < 0.5 for each in left.values())


def _both(*conditions: str) -> str:
    return " and ".join(filter(None, conditions))


def _as_float(value: Any) -> float:
    return float(value) if abs(value) < 1e300 else np.inf


def _exponentials(node: Node) -> Iterator[Node]:
    """Yield the powers such as 2^m, whose exponent has a letter."""
    if node.operator == "^" and node.operands[1].letters:
        yield node
    for operand in node.operands:
        yield from _exponentials(operand)
