"""Holds a derived limit against the formulas themselves, evaluated exactly at huge parameters.

The derivation treats letters as smooth and generic. So the cases here are those in which that may
be wrong: every small residue class, the ways in which q = p^n can grow, and the small and the
special values of each free parameter. Nothing is built.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from copy import copy
from dataclasses import replace
from decimal import Context, Decimal, localcontext
from functools import cache
from itertools import count, islice, product, tee
from math import inf, lcm
from typing import Any, NamedTuple

from ..algebra.integers import floor_root, is_prime
from ..algebra.surds import Exact, Radical
from ..bounds import limiting_square
from ..errors import InputError, TooLargeError
from ..formulas.syntax import Node
from .case import Case
from .declaring import declare
from .parameters.sizes import SIZE, FieldSize, Values, field_values
from .parameters.spelling import assignments
from .paths import Path, path_of
from .resolve import MOST_FRUITLESS, size_in

# Where the growing letter starts. The small ones are for a letter that is an exponent.
_SCALES = (2**60, 2**30, 2**16, 240, 60, 15)
_SPARSE_SCALES = (2**20, 2**16, 2**8)  # for a path with so few cases that none is found up there
_MANY, _FEW = 24, 3  # cases at each scale: for the first values of the free parameters, and others
_MOST_SETTINGS = 150
SMALL = 8  # A free parameter takes every value under this.
_DIGITS, _RESOLUTION = Context(prec=400), Decimal("1e-350")
# The distance from the limit must shrink by this factor from one scale to the next, and be this
# small. The leading term must be right to within this share.
_SHRINKING, _NEAR, _TERM_SHARE = Decimal("0.9"), Decimal("0.05"), Decimal("0.25")


class Undecided(Exception):
    """Says why the formulas do not show the limit."""


class Derived(NamedTuple):
    """A derivation's result. Its two functions take the values of a case."""

    fields: dict[str, Any]  # of a `Limit`
    term_fields: dict[str, Any]  # the further ones, if the leading term is right
    limit_at: Callable[[Values], Decimal]
    term_at: Callable[[Values], Decimal] | None  # None if only its order is known
    special: set[int]  # values of a free parameter at which the leading term vanishes
    accuracy: Decimal  # of a limit that has no closed form, and otherwise 0


class _Point(NamedTuple):
    case: Case
    ratio: Decimal


class _Run(NamedTuple):
    """Cases that grow in one way: some large ones, and some that are far larger."""

    large: list[_Point]
    huge: list[_Point]


_Sizes = Callable[[int], Iterator[Values]]


def huge_runs(path: Path, special: Iterable[int] = ()) -> tuple[list[_Run], bool]:
    """Evaluate the ratio along a path. Also tell whether its cases are sparse.

    A claim that has no value there, or a path that ends, is an InputError.
    """
    if where := (family := path.family).where_at_any_size:
        path = replace(
            path, family=declare(family.builder, **{**family.declaration, "where": where})
        )
    runs: list[_Run] = []
    settings = _settings(path, set(special))
    for sizes, scales in _ways_to_grow(path):
        wanted = _MANY
        # Finding huge primes is slow, so every setting gets a copy of one iterator.
        sizes = _shared(sizes)
        for fixed in settings:
            # Few sizes may admit a special value, such as a K that must divide q − 1.
            tries = MOST_FRUITLESS // 4 if {*fixed.values()} & {*special} else 12 * wanted
            if run := _run(path, fixed, sizes, scales, wanted, tries):
                runs.append(run)
                wanted = _FEW
    if runs:
        return runs, False
    _require_no_upper_bound(path)
    for (sizes, scales), fixed in product(_ways_to_grow(path), settings[:4]):
        if scales == _SCALES and (
            run := _run(path, fixed, sizes, _SPARSE_SCALES, 1, MOST_FRUITLESS)
        ):
            return [run], True
    return [], True


def _shared(sizes: _Sizes) -> _Sizes:
    first = cache(lambda scale: tee(sizes(scale), 1)[0])
    return lambda scale: copy(first(scale))


def _run(
    path: Path, fixed: dict[str, int], sizes: _Sizes, scales: Iterable[int], wanted: int, tries: int
) -> _Run | None:
    """Take the two largest scales at which the formulas' numbers are not too long."""
    found: list[list[_Point]] = []
    narrowed = path_of(path.family, path.text, *_equations(fixed), kind=path.kind)
    for scale in scales:
        points: list[_Point] = []
        try:
            for size in islice(sizes(scale), tries):
                if (case := _case_at(path, narrowed, size)) and (point := _point(case, path)):
                    points.append(point)
                    if len(points) == wanted:
                        break
        except (TooLargeError, OverflowError):
            if not points:
                continue
        if not points and scales is not _SPARSE_SCALES:
            return None
        found += [points] if points else []
        if len(found) == 2:
            return _Run(large=found[1], huge=found[0])
    return None


def _equations(values: Mapping[str, int]) -> list[str]:
    return [f"{name} = {value}" for name, value in values.items()]


def _case_at(path: Path, narrowed: Path, size: Values) -> Case | None:
    """Return the case at this size or, where the size is fixed, at this value of a choice."""
    family = path.family
    if SIZE in size:
        return narrowed.case_at(size)
    narrowed = path_of(family, narrowed.text, *_equations(size), kind=path.kind)
    given = {name: each.sides[1] for name, each in narrowed.equations.items()}
    try:
        return narrowed.case_at(size_in(family, given))
    except TooLargeError:
        raise
    except InputError:
        return None


def _point(case: Case, path: Path) -> _Point | None:
    """Divide the claim by the bound. Return None if the set is too small to have a bound."""
    family = case.family
    assert family.claim
    try:
        if (claim := family.claim.value(case.values)) < 0:
            raise InputError("it is negative, and ϑ_max is a magnitude")
    except TooLargeError:
        raise
    except InputError as error:
        raise InputError(
            f"{family.location or family.title}: cannot use the claim {family.claim.text} at "
            f"{assignments(case.params)}: {error}"
        ) from None
    square = limiting_square(case.shape, case.scope_with(path.kind), family.of_complete_codes)
    with localcontext(_DIGITS):
        return _Point(case, _decimal(claim) / _decimal(square).sqrt()) if square > 0 else None


def _decimal(number: Exact) -> Decimal:
    if isinstance(number, Radical):
        return _decimal(number.a) + _decimal(number.b) * _decimal(number.r).sqrt()
    return Decimal(number.numerator) / number.denominator


def _ways_to_grow(path: Path) -> list[tuple[_Sizes, tuple[int, ...]]]:
    """List the ways in which the path's size can grow, each with its scales."""
    size, growing = path.size, path.growing
    assert growing is not None
    # A run starts at a multiple of the formulas' numbers, where their remainders are 0.
    step = lcm(*(each for each in _numbers_in(path) if 0 < each < 2**20))

    def numbers(scale: int) -> Iterator[int]:
        return count(scale + (-scale % step if step < scale else 0))

    if path.family.choice(growing):
        return [(lambda scale: ({growing: each} for each in numbers(scale)), _SCALES)]
    if not isinstance(size, FieldSize):
        return [(lambda scale: map(size.at, filter(size.allows, numbers(scale))), _SCALES)]

    def of_degree(n: int) -> _Sizes:
        def sizes(scale: int) -> Iterator[Values]:
            primes = filter(is_prime, count(max(floor_root(scale, n), size.least_p)))
            return (field_values(p, n) for p in primes)

        return sizes

    def of_prime(p: int) -> _Sizes:
        return lambda scale: (field_values(p, n) for n in count(scale) if size.allows_n(n))

    degrees = [size.only_n] if size.only_n else islice(filter(size.allows_n, count(1)), 2)
    primes = [size.only_p] if size.only_p else islice(filter(size.allows_p, count(2)), 3)
    ways = [] if size.only_p else [(of_degree(n), _SCALES) for n in degrees]
    return ways + ([] if size.only_n else [(of_prime(p), _SCALES[-2:]) for p in primes])


def _numbers_in(path: Path) -> set[int]:
    """Collect the whole numbers that are written in the family's formulas and in the path."""

    def within(node: Node) -> Iterator[int]:
        if node.text.isdigit():
            yield int(node.text)
        for operand in node.operands:
            yield from within(operand)

    family = path.family
    formulas = (*family.shape, family.claim, family.zone, family.doppler, *family.where)
    every = filter(None, (*formulas, *path.equations.values()))
    return {number for formula in every for number in within(formula.tree)}


def _settings(path: Path, special: set[int]) -> list[dict[str, int]]:
    """List values for the free parameters: small ones, and those beside the formulas' numbers."""
    free = [
        each.name
        for each in path.family.choices
        if each.required and each.name not in (*path.given, path.growing)
    ]
    beside = {number + step for number in _numbers_in(path) for step in (-1, 0, 1)}
    beside |= {*range(SMALL)}
    values = sorted(each for each in beside | special if 0 <= each < 2**12 or each in special)
    while len(values) ** len(free) > _MOST_SETTINGS and len(values) > 2:
        values.pop()
    return [dict(zip(free, each, strict=True)) for each in product(values, repeat=len(free))]


def _require_no_upper_bound(path: Path) -> None:
    """Refuse a path along which a choice runs out of values, or an inequality stops the size."""
    family, growing = path.family, path.growing
    assert growing is not None
    huge = [next(sizes(scales[0])) for sizes, scales in _ways_to_grow(path)]
    bounds = [each for each in family.size_conditions if each.tree.operator in "<≤>≥"]
    if family.choice(growing) or any(not any(map(each.holds, huge)) for each in bounds):
        raise InputError(f"{family.title} has no large admissible case along {path.name}")


def checked(derived: Derived, runs: list[_Run]) -> dict[str, Any]:
    """Return the derived fields if the ratios bear them out, and otherwise raise Undecided.

    A leading term that they do not bear out is left out.
    """
    if not runs:
        raise Undecided("too few large cases were found to check the limit against the formula")
    has_term = True
    with localcontext(_DIGITS):
        for run in runs:
            limit = derived.limit_at(run.huge[0].case.values)
            fits = all(_fits_term(each, limit, derived) for each in run.huge)
            _require_approach(run, limit, derived.accuracy, fits and derived.term_at is not None)
            has_term &= fits
    return derived.fields | (derived.term_fields if has_term else {})


def _require_approach(run: _Run, limit: Decimal, accuracy: Decimal, is_explained: bool) -> None:
    """The ratios must come nearer, and be near unless the leading term explains their distance."""

    def distance(point: _Point) -> Decimal:
        if limit.is_infinite():
            return 1 / point.ratio if point.ratio else Decimal(inf)
        return abs(point.ratio - limit) / max(limit, Decimal(1))

    worst = max(run.huge, key=distance)
    is_nearer = distance(worst) <= max(
        _SHRINKING * max(map(distance, run.large)), accuracy, _RESOLUTION
    )
    # A ratio that grows may still be small, as that of a small multiple of N is.
    is_near = worst.ratio > 0 if limit.is_infinite() else is_explained or distance(worst) < _NEAR
    if not (is_nearer and is_near):
        size = worst.case.family.size.names
        at = {
            k: v if k not in size or v < 10**6 else f"{v:.3g}" for k, v in worst.case.params.items()
        }
        raise Undecided(
            f"the derivation gives {'∞' if limit.is_infinite() else f'{float(limit):.6g}'}, but at "
            f"{assignments(at)} the formula's ratio is {float(worst.ratio):.6g}"
        )


def _fits_term(point: _Point, limit: Decimal, derived: Derived) -> bool:
    if derived.term_at is None:
        return True
    term = derived.term_at(point.case.values)
    found = point.ratio if limit.is_infinite() else point.ratio - limit
    allowed = max(_TERM_SHARE * abs(term), _RESOLUTION)
    # A coefficient may vanish at one value of a free parameter.
    return term == 0 or (term.is_finite() and abs(found - term) <= allowed)
